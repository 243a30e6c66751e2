use std::path::PathBuf;

use shoptune_core::console;
use shoptune_core::error::{Error, Result};
use shoptune_planning::floor::edited::Edited;
use shoptune_planning::instance::Loader;
use shoptune_planning::plan_state::PlanState;
use shoptune_planning::plant::{Rounding, TableOptions};
use shoptune_planning::schedule::ScheduleFile;
use shoptune_planning::{earlier, plans};
use shoptune_sheets as table;
use shoptune_sheets::Decimal;
use shoptune_shop::{Form, Scorecard, check};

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
    judge(arguments, decimal, Rounding::Down)
}

/// A stored plan for a table of orders may have times that were rounded to the nearest, and is as good for that.
fn judge(arguments: &Arguments, decimal: Option<Decimal>, rounding: Rounding) -> Result<()> {
    let path = &arguments.schedule;
    let mut loader = arguments.reading.loader(decimal);
    loader.tables.rounding = rounding;
    let loader = arguments.replanning.guide(loader)?;
    // A replanned schedule goes on from the state that it carries, unless the flags give the past.
    let has_own_past = !arguments.replanning.are_given();
    // The schedule's times count from its own start.
    let load = |start: Option<String>, state: Option<&PlanState>, likely_reading, likely_part| {
        let tables = TableOptions {
            start: loader.tables.start.clone().or(start),
            present: state.map(PlanState::present).or(loader.tables.present.clone()),
            ..loader.tables.clone()
        };
        let loader = Loader { likely_reading, likely_part, tables, ..loader.clone() };
        let mut loaded = loader.load(&arguments.instance)?;
        arguments.replanning.apply(&loader, std::slice::from_mut(&mut loaded))?;
        if let Some(state) = state {
            loaded.instance = state.admitted_to(&loaded.instance).map_err(|error| error.in_file(path))?;
        }
        Ok::<_, Error>(loaded)
    };
    let (file, state, mut loaded) = if table::is_table(path) {
        let edited = Edited::read(path, decimal)?;
        let state = if has_own_past { edited.plan_state()? } else { None };
        let loaded = load(edited.start(), state.as_ref(), None, None)?;
        (ScheduleFile::from_entries(edited.entries(&loaded.instance)?, &loaded.instance), state, loaded)
    } else {
        let (mut file, _) = ScheduleFile::read(path)?;
        let state = file.plan_state.take().filter(|_| has_own_past);
        let loaded = load(file.start(), state.as_ref(), file.reading, file.part())?;
        (file, state, loaded)
    };
    loaded.instance = file.refine(&loaded.instance).map_err(|error| error.in_file(path))?;
    let schedule = file.resolve(&loaded.instance).map_err(|error| error.in_file(path))?;
    if let Some(state) = &state {
        earlier::restore(&mut loaded, state, &schedule).map_err(|error| error.in_file(path))?;
    }
    let instance = &loaded.instance;
    loaded.ensure_within_shifts(&schedule).map_err(|error| error.in_file(path))?;
    let verdict = if file.objective.is_some() {
        check::verified_measures(instance, &schedule)
    } else {
        check::measures(instance, &schedule)
    };
    match verdict {
        Ok(measures) => {
            let first = instance.objectives()[0];
            console::result(format_args!("feasible: {}", instance.describe(first, measures[first])))?;
            if instance.form() == Form::Plant {
                console::result(format_args!("measures: {}", instance.describe_all(&measures)))?;
                console::result(plans::in_one_line(
                    instance,
                    &Scorecard::new(instance, &schedule, measures),
                ))?;
            }
            Ok(())
        }
        Err(rule) => {
            if rounding == Rounding::Down {
                if table::is_table(&arguments.instance)
                    && judge(arguments, decimal, Rounding::Nearest).is_ok()
                {
                    return Ok(());
                }
                console::result(format_args!("infeasible: {rule}"))?;
            }
            Err(Error::failure("the schedule breaks a rule", "").in_file(&arguments.schedule))
        }
    }
}
