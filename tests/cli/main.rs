//! The command line, through the binary.

mod bad_input;
mod comparing;
mod faults;
mod fuzzing;
mod messy_files;
mod plant;
mod programs;
mod resuming;
mod slurm;
mod solving;
mod support;
mod tuning;
mod workers;
