//! `init`: a commented study that fits the instances and the time allowed, or a plant file that fits an order file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_core::plural::counted;
use shoptune_core::shell::shell_word;
use shoptune_planning::instance::{PLANT_FILE, plant_near};
use shoptune_planning::plant::draft::{self, Drafted};
use shoptune_planning::plant::questions;
use shoptune_sheets as table;
use shoptune_sheets::Decimal;

use super::reading::ReadingFlags;
use super::{confirming, console, span};
use crate::targets::draft::{StudyRequest, study};

#[derive(clap::Args)]
pub struct Arguments {
    /// An order file to draft a plant file from; or for a study, a folder of instances or orders, or one with the
    /// folders train and test [default: write an example study]
    #[arg(value_name = "FILE|FOLDER")]
    folder: Option<PathBuf>,
    /// The wall time that tuning may take, such as 10m or 8h
    #[arg(long, value_parser = span, default_value = "10m", requires = "folder")]
    time: Duration,
    /// The CPU time that a daily solve will get [default: what leaves room for a thousand runs]
    #[arg(long, value_parser = span, value_name = "TIME", requires = "folder")]
    run_time: Option<Duration>,
    /// The solver to tune
    #[arg(long, value_name = "NAME", default_value = "auto", requires = "folder")]
    solver: String,
    /// The file to write [default: study.yaml, or plant.yaml beside the order file]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Take every guess of a drafted plant file as confirmed
    #[arg(long, short, requires = "folder")]
    yes: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let plant = arguments.reading.plant.as_deref();
    // An order file that has its plant file already is the one instance of a study.
    let orders = arguments.folder.as_deref().filter(|path| {
        path.is_file() && table::is_table(path) && plant.is_none() && plant_near(path).is_none()
    });
    let usual = || orders.map_or_else(|| "study.yaml".into(), |orders| orders.with_file_name(PLANT_FILE));
    let out = arguments.out.clone().unwrap_or_else(usual);
    if out.exists() {
        return Err(
            Error::input("the file exists already", "remove it, or choose another --out").in_file(&out)
        );
    }
    if let Some(orders) = orders {
        let drafted = console::showing_notices(|notices| {
            draft::write_and_try(orders, &out, arguments.reading.loader(decimal, notices))
        })?;
        return print_draft(orders, &out, drafted, arguments.yes);
    }
    let text = match &arguments.folder {
        Some(folder) => study_for(folder, &out, arguments, decimal)?,
        None => include_str!("example-study.yaml").to_owned(),
    };
    output::write(&out, text)?;
    console::result(format_args!(
        "Wrote {}. Next:\n  shoptune tune {}",
        out.display(),
        shell_word(&out.to_string_lossy())
    ))
}

fn print_draft(orders: &Path, out: &Path, drafted: Drafted, is_confirmed: bool) -> Result<()> {
    let (word, name) = (|path: &Path| shell_word(&path.to_string_lossy()).into_owned(), out.display());
    let finding = match &drafted.trial {
        Ok(instance) => {
            let (size, has_stages) = (instance.size(), !instance.is_job_shop());
            format!(
                "With it, the file has {} and {}.",
                counted(size.jobs, "order"),
                counted(size.machines, if has_stages { "stage" } else { "machine" })
            )
        }
        Err(error) => format!("It does not read the orders yet:\n{error}"),
    };
    let plant = if out == orders.with_file_name(PLANT_FILE) {
        String::new()
    } else {
        format!(" --plant {}", word(out))
    };
    console::result(format_args!("Wrote {name}. {finding}"))?;
    for finding in &drafted.findings {
        console::result(format_args!("  {:<13}{}", finding.topic, finding.text))?;
    }
    let open = if is_confirmed {
        console::showing_notices(|notices| questions::confirm(out, &drafted.questions, notices))?;
        Vec::new()
    } else {
        confirming::ask_at_terminal(out, drafted.questions)?
    };
    if !open.is_empty() {
        console::result(
            "`solve` waits until you have corrected each of these lines, or deleted its CONFIRM comment:",
        )?;
        open.iter().try_for_each(|question| console::result(format_args!("  {question}")))?;
    }
    console::result(format_args!(
        "Add your machines and shifts at the lines marked CHECK. Next:\n  \
         shoptune solve {}{plant} --start tomorrow --time auto --out plan",
        word(orders)
    ))
}

fn study_for(folder: &Path, out: &Path, arguments: &Arguments, decimal: Option<Decimal>) -> Result<String> {
    let flags = &arguments.reading;
    if flags.sheet.is_some() || flags.start.is_some() || flags.dates.is_some() {
        return Err(Error::input(
            "a study cannot keep --sheet, --start or --dates",
            "give `sheet`, `start` or `dates` in the plant file",
        ));
    }
    let Arguments { solver, time, run_time, .. } = arguments;
    let request = StudyRequest { folder, out, solver, time: *time, run_time: *run_time };
    console::showing_notices(|notices| study(&request, flags.loader(decimal, notices)))
}
