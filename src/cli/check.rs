use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::text::Contents;
use shoptune_planning::instance::Source;
use shoptune_planning::summary;
use shoptune_planning::verify::{Feasibility, verify};
use shoptune_sheets::Decimal;

use super::console;
use super::reading::ReadingFlags;
use super::replanning::ReplanningFlags;

#[derive(clap::Args)]
pub struct Arguments {
    /// Any readable instance
    instance: PathBuf,
    /// A schedule in JSON, from shoptune or any other program; or its CSV or workbook, edited or not
    schedule: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    replanning: ReplanningFlags,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let found = console::showing_notices(|notices| {
        let (loader, replan) = (arguments.reading.loader(decimal, notices), arguments.replanning.options()?);
        verify(
            &Source::File(arguments.instance.clone()),
            &Contents::of_file(&arguments.schedule)?,
            &loader,
            &replan,
        )
    })?;
    match found {
        Feasibility::Feasible { instance, scorecard, .. } => {
            let (first, measures) = (instance.objectives()[0], scorecard.measures);
            console::result(format_args!("feasible: {}", instance.describe(first, measures[first])))?;
            if instance.form().is_plant() {
                console::result(format_args!("measures: {}", instance.describe_all(&measures)))?;
                console::result(summary::in_one_line(&instance, &scorecard))?;
            }
            Ok(())
        }
        Feasibility::Infeasible { rule } => {
            console::result(format_args!("infeasible: {rule}"))?;
            let remedy = "change its times or machines so that the rule holds, or solve the instance again";
            Err(Error::failure("the schedule breaks a rule", remedy).in_file(&arguments.schedule))
        }
    }
}
