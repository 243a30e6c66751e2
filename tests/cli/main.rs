//! The command line, through the binary.
//!
//! Modules that send signals or set permissions are for Unix. Of the others, those whose targets are shell scripts
//! compile on Windows and fail there, so `.ci/windows` names the ones that it runs.

mod answers;
mod asking;
mod bad_input;
mod chains;
mod changeover_tables;
mod charts;
mod classes;
mod clock_times;
mod comparing;
#[cfg(target_os = "linux")]
mod containers;
mod contenders;
mod drafted_job_shops;
mod events;
mod exact_models;
mod exports;
mod extending;
#[cfg(unix)]
mod faults;
mod fuzzing;
mod generating;
mod job_shops;
mod judging_init;
mod manual;
mod manuscripts;
mod measures;
mod messy_files;
mod misread_tables;
mod mixtures;
#[cfg(unix)]
mod outages;
mod own_pools;
mod parts_in_tables;
mod paths;
mod plant;
#[cfg(unix)]
mod processes;
#[cfg(unix)]
mod programs;
mod public_files;
mod reading_flags;
mod real_folders;
mod real_plants;
mod replanned_days;
mod replanned_job_shops;
mod replanning;
#[cfg(unix)]
mod resuming;
mod routes;
mod rules_in_tables;
mod running_time;
mod sameness;
mod shop_floor;
#[cfg(unix)]
mod slurm;
mod solving;
mod spaces;
mod stand_ins;
mod stated_units;
mod stored;
mod stored_plans;
mod support;
mod table_support;
mod tuning;
#[cfg(unix)]
mod until_stalled;
mod verdicts;
#[cfg(unix)]
mod whole_runs;
#[cfg(windows)]
mod windows;
mod workbook_formats;
#[cfg(unix)]
mod workers;
