//! Judges a stored schedule, from any program and edited or not, by its times alone.

use shoptune_core::error::{Error, Result};
use shoptune_core::text::Contents;
use shoptune_sheets::is_table;
use shoptune_shop::{Instance, Schedule, Scorecard, check};

use crate::earlier::{self, ReplanOptions};
use crate::events::amend_calendars;
use crate::floor::edited::{Edited, Purpose};
use crate::instance::{Loader, Source};
use crate::plan_state::PlanState;
use crate::plant::{Rounding, TableOptions};
use crate::schedule::{ScheduleFile, fit_changeovers};

pub enum Feasibility {
    /// The instance is in the ticks that the scorecard counts.
    Feasible {
        instance: Box<Instance>,
        scorecard: Scorecard,
        schedule: Schedule,
    },
    Infeasible {
        rule: String,
    },
}

pub fn verify(
    instance: &Source,
    schedule: &Contents,
    loader: &Loader,
    replan: &ReplanOptions,
) -> Result<Feasibility> {
    let with = |rounding| {
        let mut loader = loader.clone();
        loader.tables.rounding = rounding;
        verify_as_read(instance, schedule, &replan.guide(loader)?, replan)
    };
    let found = with(Rounding::Down)?;
    // A stored plan for a table of orders may have times that were rounded to the nearest, and is as good for that.
    if matches!(found, Feasibility::Infeasible { .. })
        && is_table(instance.path())
        && let Ok(feasible @ Feasibility::Feasible { .. }) = with(Rounding::Nearest)
    {
        return Ok(feasible);
    }
    Ok(found)
}

fn verify_as_read(
    instance: &Source,
    contents: &Contents,
    loader: &Loader,
    replan: &ReplanOptions,
) -> Result<Feasibility> {
    let (path, notices) = (&contents.path, &loader.notices);
    // A replanned schedule goes on from the state that it carries, unless the options give the past.
    let has_own_past = !replan.are_given();
    // The schedule's times count from its own start.
    let load = |start: Option<String>, state: Option<&PlanState>, likely_reading, likely_part| {
        let tables = TableOptions {
            start: loader.tables.start.clone().or(start),
            present: state.map(PlanState::present).or(loader.tables.present.clone()),
            added_orders: state.map_or(&loader.tables.added_orders, |it| &it.added_orders).clone(),
            ..loader.tables.clone()
        };
        let loader = Loader { likely_reading, likely_part, tables, ..loader.clone() };
        let mut loaded = instance.load(&loader)?;
        replan.apply(&loader, std::slice::from_mut(&mut loaded))?;
        if let Some(state) = state {
            loaded.instance = state.admitted_to(&loaded.instance).map_err(|error| error.in_file(path))?;
            amend_calendars(&mut loaded, &state.events).map_err(|error| error.in_file(path))?;
        }
        Ok::<_, Error>(loaded)
    };
    let (file, state, mut loaded) = if is_table(path) {
        let edited = Edited::read(contents, loader.tables.decimal, notices)?;
        let state = if has_own_past { edited.plan_state()? } else { None };
        let loaded = load(edited.start(), state.as_ref(), None, None)?;
        (
            ScheduleFile::from_entries(
                edited.entries(&loaded.instance, Purpose::Checking)?,
                &loaded.instance,
            ),
            state,
            loaded,
        )
    } else {
        let mut file = ScheduleFile::read(contents, notices)?;
        let state = file.plan_state.take().filter(|_| has_own_past);
        let loaded = load(file.start(), state.as_ref(), file.reading, file.part())?;
        (file, state, loaded)
    };
    loaded.instance = file.refine(&loaded.instance).map_err(|error| error.in_file(path))?;
    let mut schedule = file.resolve(&loaded.instance).map_err(|error| error.in_file(path))?;
    if let Some(state) = &state {
        earlier::restore(&mut loaded, state, &schedule, notices).map_err(|error| error.in_file(path))?;
    }
    let instance = &loaded.instance;
    if is_table(path) {
        fit_changeovers(instance, &mut schedule);
    }
    loaded.ensure_within_shifts(&schedule).map_err(|error| error.in_file(path))?;
    let verdict = if file.objective.is_some() {
        check::verified_measures(instance, &schedule)
    } else {
        check::measures(instance, &schedule)
    };
    Ok(match verdict {
        Ok(measures) => Feasibility::Feasible {
            scorecard: Scorecard::new(instance, &schedule, measures),
            instance: Box::new(loaded.instance),
            schedule,
        },
        Err(rule) => Feasibility::Infeasible { rule },
    })
}
