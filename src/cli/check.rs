use std::path::PathBuf;

use super::reading::ReadingFlags;
use super::replanning::ReplanningFlags;
use crate::console;
use crate::error::{Error, Result};
use crate::formats::instance::Loader;
use crate::formats::schedule::ScheduleFile;
use crate::formats::table::Decimal;
use crate::shop::{Form, check};

#[derive(clap::Args)]
pub struct Arguments {
    /// Any readable instance
    instance: PathBuf,
    /// A schedule in JSON, from shoptune or any other program
    schedule: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    replanning: ReplanningFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let (file, document) = ScheduleFile::read(&arguments.schedule)?;
    let loader = Loader { likely_reading: file.reading, ..arguments.reading.loader(decimal) };
    let mut loaded = [loader.load(&arguments.instance)?];
    arguments.replanning.apply(&mut loaded)?;
    let instance = file.refine(&loaded[0].instance).map_err(|error| document.placed(error))?;
    let schedule = file.resolve(&instance).map_err(|error| error.in_file(&arguments.schedule))?;
    let verdict = if file.objective.is_some() {
        check::verified_measures(&instance, &schedule)
    } else {
        check::measures(&instance, &schedule)
    };
    match verdict {
        Ok(measures) => {
            let first = instance.objectives()[0];
            console::result(format_args!("feasible: {}", instance.describe(first, measures[first])))?;
            if instance.form() == Form::Plant {
                console::result(format_args!("measures: {}", instance.describe_all(&measures)))?;
            }
            Ok(())
        }
        Err(rule) => {
            console::result(format_args!("infeasible: {rule}"))?;
            Err(Error::failure("the schedule breaks a rule", "").in_file(&arguments.schedule))
        }
    }
}
