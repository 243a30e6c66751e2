use std::path::PathBuf;

use super::reading::ReadingFlags;
use crate::console;
use crate::error::{Error, Result};
use crate::formats::instance::Loader;
use crate::formats::schedule::ScheduleFile;
use crate::formats::table::Decimal;
use crate::shop::check;

#[derive(clap::Args)]
pub struct Arguments {
    /// Any readable instance
    instance: PathBuf,
    /// A schedule in JSON, from shoptune or any other program
    schedule: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let (file, document) = ScheduleFile::read(&arguments.schedule)?;
    let loader = Loader { likely_reading: file.reading, ..arguments.reading.loader(decimal) };
    let instance =
        file.refine(loader.load(&arguments.instance)?.instance).map_err(|error| document.placed(error))?;
    let schedule = file.resolve(&instance).map_err(|error| error.in_file(&arguments.schedule))?;
    let verdict = if file.objective.is_some() {
        check::verify(&instance, &schedule)
    } else {
        check::objective(&instance, &schedule)
    };
    match verdict {
        Ok(objective) => {
            let unit = instance.scale.unit.map(|unit| format!(" {}", unit.name())).unwrap_or_default();
            console::result(format_args!(
                "feasible: {} {}{unit}",
                instance.form().objective(),
                instance.scale.text(objective)
            ))
        }
        Err(rule) => {
            console::result(format_args!("infeasible: {rule}"))?;
            Err(Error::failure("the schedule breaks a rule", "").in_file(&arguments.schedule))
        }
    }
}
