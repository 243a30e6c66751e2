//! The command line: a file per command.

mod analyze;
mod answers;
mod check;
mod compare;
mod confirming;
mod console;
mod convert;
mod execution;
mod flags;
mod generate;
mod init;
pub mod inquiry;
mod irace_flags;
pub mod log;
mod one_of;
mod pick;
mod progress;
mod reading;
mod replanning;
mod schema;
mod serve;
mod signals;
mod solve;
mod solvers;
mod tune;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use shoptune_core::error::{Kind, Result};
use shoptune_core::{os, text};
use shoptune_report as report;
use shoptune_sheets::Decimal;
use shoptune_tuner::runner;

pub use self::progress::Progress;

use crate::targets;

/// A study and its workers must agree in this.
const BUILD: &str = concat!(env!("CARGO_PKG_VERSION"), "+", env!("SHOPTUNE_SOURCE_DIGEST"));

const GETTING_STARTED: &str = "\
Try it in an empty folder:
  shoptune init && shoptune tune study.yaml

Exit status: 0 success, 2 bad input or usage, 1 any other failure, 130 interrupted.";

/// An algorithm configurator with embedded solvers for distributed shop scheduling
#[derive(Parser)]
#[command(name = "shoptune", version, after_help = GETTING_STARTED, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// The decimal mark, where a table's numbers could be read either way (1,250)
    #[arg(long, global = true, value_name = "MARK", value_parser = one_of::one_of::<Decimal>(), help_heading = "Reading files")]
    decimal: Option<Decimal>,
    /// The code page of text that is not UTF-8 or UTF-16 [default: windows-1252]
    #[arg(long, global = true, value_name = "LABEL", help_heading = "Reading files")]
    encoding: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Find the best configuration: run a YAML study or an irace scenario
    Tune(tune::Arguments),
    /// Schedule instance files, folders or tables of orders
    Solve(solve::Arguments),
    /// Plan, tune and watch studies in a browser
    Serve(serve::Arguments),
    /// Verify a schedule from its times alone, and print its objective or the broken rule
    Check(check::Arguments),
    /// Say why orders of a plan are late: what their time goes to, and whom they wait for
    Why(answers::WhyArguments),
    /// Find the earliest date for an order that costs no other its own, and what an earlier one would cost
    Promise(answers::PromiseArguments),
    /// Compare what an extra shift, another machine or a breakdown would do
    WhatIf(answers::WhatIfArguments),
    /// Show a plan's load per machine and day
    Bottleneck(answers::BottleneckArguments),
    /// Run solvers or configurations side by side, with statistical tests
    Compare(compare::Arguments),
    /// ANOVA of any table of results: main effects and two-way interactions
    Analyze(analyze::Arguments),
    /// Rebuild the report of a finished or running study
    Report {
        /// The study's output folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// Print the summary as JSON
        #[arg(long)]
        json: bool,
    },
    /// Choose from a finished study: a member of its front by a limit, or the configuration for an instance
    Pick(pick::Arguments),
    /// Make instances with a paper's distribution, or like a plant's own
    Generate(Box<generate::Arguments>),
    /// Turn any readable instance into the JSON format, or into an exact model
    Convert(convert::Arguments),
    /// List the solvers, or one solver's parameters, domains and defaults
    Solvers(solvers::Arguments),
    /// Draft a plant file from an order file, or a study for a folder of instances, or an example
    Init(init::Arguments),
    /// Print the JSON Schema of a file format
    Schema(schema::Arguments),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Serve runs on standard input and output; --slurm and --launcher start this
    #[command(hide = true)]
    Worker {
        /// Runs at once
        #[arg(long, value_name = "N", default_value_t = 1, value_parser = workers)]
        jobs: usize,
    },
    /// End the runs and launchers of the shoptune that started this, once that has ended
    #[command(hide = true)]
    Watchdog,
}

/// The command line.
pub fn main() -> ExitCode {
    exit_status(std::env::args_os().collect()).into()
}

/// Runs a command. The first argument is the program's name.
pub fn exit_status(arguments: Vec<OsString>) -> u8 {
    shoptune_core::front_end::spell_arguments(flags::spelling);
    let is_double_click = arguments.len() <= 1 && os::console::was_started_by_double_click();
    let command = || {
        if is_double_click { serve::on_double_click().map(|()| 0) } else { run(Cli::parse_from(arguments)) }
    };
    match os::process::guard(command) {
        Ok(status) => status,
        Err(error) => {
            let label = if error.kind() == Kind::Interrupted { "" } else { "error: " };
            console::status(format_args!("{label}{error}"));
            error.exit_status()
        }
    }
}

/// Returns the exit status.
fn run(Cli { command, decimal, encoding }: Cli) -> Result<u8> {
    encoding.as_deref().map(text::assume_encoding).transpose()?;
    let done = match command {
        Command::Tune(arguments) => return tune::run(arguments, decimal),
        Command::Pick(arguments) => pick::run(&arguments, decimal),
        Command::Solve(arguments) => solve::run(&arguments, decimal),
        Command::Serve(arguments) => serve::run(&arguments, decimal),
        Command::Check(arguments) => check::run(&arguments, decimal),
        Command::Why(arguments) => answers::why(&arguments, decimal),
        Command::Promise(arguments) => answers::promise(&arguments, decimal),
        Command::WhatIf(arguments) => answers::what_if(&arguments, decimal),
        Command::Bottleneck(arguments) => answers::bottleneck(&arguments, decimal),
        Command::Compare(arguments) => compare::run(&arguments, decimal),
        Command::Analyze(arguments) => analyze::run(&arguments, decimal),
        Command::Report { folder, json } => {
            execution::print(&report::publish(&folder, targets::find_solver)?, json)
        }
        Command::Generate(arguments) => generate::run(*arguments, decimal),
        Command::Convert(arguments) => convert::run(&arguments, decimal),
        Command::Solvers(arguments) => solvers::run(&arguments),
        Command::Init(arguments) => init::run(&arguments, decimal),
        Command::Schema(arguments) => schema::run(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "shoptune", &mut script);
            console::result(String::from_utf8_lossy(&script).trim_end())
        }
        Command::Worker { jobs } => {
            runner::remote::worker::serve(BUILD, jobs, targets::read_instance, &signals::listen())
        }
        Command::Watchdog => {
            // It must outlive a signal that is sent to all of a job's processes.
            signals::listen();
            os::process::serve_as_watchdog();
            Ok(())
        }
    };
    done.map(|()| 0)
}

/// A span of time on the command line.
fn span(text: &str) -> std::result::Result<std::time::Duration, String> {
    shoptune_core::duration::parse(text).map_err(|error| error.to_string())
}

/// A count from 1 that may be written with an exponent, as in 5e7.
pub fn amount(text: &str) -> std::result::Result<u64, String> {
    let number = text.replace('_', "").parse::<f64>().ok().filter(|number| (1.0..1e18).contains(number));
    number.map(|number| number as u64).ok_or_else(|| "give a number from 1, such as 5000 or 5e7".to_owned())
}

pub fn workers(text: &str) -> std::result::Result<usize, String> {
    match text.parse::<usize>() {
        Ok(count) if (1..=shoptune_core::limits::WORKERS as usize).contains(&count) => Ok(count),
        _ if text == "all" => Ok(runner::default_threads()),
        _ => Err(format!(
            "give a whole number from 1 to {}, or `all` for one per core",
            shoptune_core::limits::WORKERS
        )),
    }
}
