//! The command line, through the binary.

mod bad_input;
mod classes;
mod comparing;
mod exports;
mod extending;
mod faults;
mod fuzzing;
mod manual;
mod messy_files;
mod outages;
mod plant;
mod processes;
mod programs;
mod public_files;
mod real_folders;
mod real_plants;
mod resuming;
mod running_time;
mod shop_floor;
mod slurm;
mod solving;
mod stored;
mod support;
mod tuning;
mod verdicts;
mod workers;
