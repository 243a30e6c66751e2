//! A plan as JSON, and as the files that a planner gets.

use std::path::{Path, PathBuf};

use serde_json::json;
use shoptune_core::budget::Budget;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::output;
use shoptune_sheets::Dialect;
use shoptune_shop::plant::{Measures, Objective};
use shoptune_shop::{Instance, Schedule, check};

use super::{Plan, Request};
use crate::floor::workbook::Heading;
use crate::floor::{DispatchLists, csv, workbook};
use crate::plan_state::PlanState;
use crate::schedule::ScheduleFile;
use crate::{gantt, summary, timeline};

/// Where and how a plan's files are written.
pub struct Destination<'a> {
    pub folder: &'a Path,
    /// The files are `STEM.schedule.json` and so on.
    pub stem: &'a str,
    /// Of the CSV.
    pub dialect: Dialect,
}

impl Plan<'_> {
    /// On one line. `label` is what the user calls the instance.
    pub fn to_json(&self, label: &str) -> String {
        let Request { loaded, solver, budget, seed, replanning, .. } = self.request;
        let (instance, scale) = (self.instance(), self.instance().scale);
        let simple_measures = self
            .simple
            .iter()
            .map(|(rule, it)| (rule.words().replace(' ', "_"), measures_by_name(instance, &it.measures)));
        let facts = [
            ("measures", measures_by_name(instance, &self.scorecard.measures)),
            ("simple_plans", if self.simple.is_empty() { json!(null) } else { simple_measures.collect() }),
            ("now", json!(replanning.map(|replanning| scale.number(replanning.now)))),
            ("changes", self.changes_as_json()),
            ("instance", json!(label)),
            ("solver", json!(solver.solver.name)),
            ("class", json!(self.class)),
            ("seed", json!(seed)),
            ("unit", json!(scale.unit)),
            ("lower_bound", json!(scale.number(self.lower_bound))),
            ("gap_percent", json!(self.gap_percent().map(|gap| (gap * 1e4).round() / 1e4))),
            ("work", json!(self.effort.work)),
            ("steps", json!(self.effort.steps)),
            // Under a work budget the output repeats byte for byte.
            (
                "cpu_seconds",
                json!(matches!(budget, Budget::Cpu(_)).then_some(self.effort.cpu_time.as_secs_f64())),
            ),
        ];
        let mut file = ScheduleFile::new(instance, &self.schedule);
        file.reading = loaded.reading;
        file.plan_state = self.state();
        file.facts = facts
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(name, value)| (name.to_owned(), value))
            .collect();
        serde_json::to_string(&file).unwrap_or_default()
    }

    /// What its files carry for the next replanning. `None` for a first plan.
    pub fn state(&self) -> Option<PlanState> {
        let Request { loaded, replanning, .. } = self.request;
        let mut state = PlanState::of(self.instance())?;
        if let Some(replanning) = replanning {
            state.events.clone_from(&replanning.events);
            state.pins.clone_from(&replanning.pins);
        }
        state.added_orders = loaded.table.iter().flat_map(|table| table.added_orders.clone()).collect();
        Some(state)
    }

    fn changes_as_json(&self) -> serde_json::Value {
        let mut changes = json!(self.changes);
        if let Some(differences) = &self.differences {
            let (names, scale) = (&self.instance().names, self.instance().scale);
            let later = differences.later_orders.iter().map(|it| {
                json!({"job": names.jobs[it.job], "earlier_end": scale.number(it.earlier_end), "end": scale.number(it.end)})
            });
            changes["waiting"] = json!(differences.waiting);
            changes["resequenced"] = json!(differences.resequenced);
            changes["frozen"] = json!(differences.frozen);
            changes["later_orders"] = later.collect();
        }
        changes
    }

    /// JSON, CSV and a workbook, and Gantt charts in SVG and HTML. A file that cannot be written, as when Excel has it
    /// open, does not keep the others back.
    pub fn write_files(&self, label: &str, to: &Destination, notices: &Notices) -> Result<()> {
        output::write(&to.path("json"), self.to_json(label) + "\n")?;
        self.write_for_people(label, to, notices)
    }

    /// All its files but the JSON.
    pub fn write_for_people(&self, label: &str, to: &Destination, notices: &Notices) -> Result<()> {
        let state = self.state();
        let heading = Heading {
            title: label,
            scorecard: &self.scorecard,
            simple_plans: &self.simple,
            differences: self.differences.as_ref(),
            state: state.as_ref(),
        };
        write_for_people(self.instance(), &self.schedule, &heading, to, notices)
    }
}

impl Destination<'_> {
    pub fn path(&self, extension: &str) -> PathBuf {
        self.folder.join(format!("{}.schedule.{extension}", self.stem))
    }
}

/// The CSV, the workbook and the Gantt charts of a feasible schedule.
pub fn write_for_people(
    instance: &Instance,
    schedule: &Schedule,
    heading: &Heading,
    to: &Destination,
    notices: &Notices,
) -> Result<()> {
    let label = heading.title;
    let mut written = vec![
        csv::write(&to.path("csv"), instance, schedule, heading.state, to.dialect),
        output::write(&to.path("svg"), gantt::full_chart(instance, schedule, label)),
    ];
    if let Some(lists) = DispatchLists::new(instance, schedule) {
        let summary = summary::in_one_line(instance, heading.scorecard);
        written.push(output::write(&to.path("html"), timeline::page(&lists, schedule, label, &summary)));
        written.push(workbook::write(&to.path("xlsx"), &lists, heading));
    } else {
        notices.warn(format!("{label} has too many machines or operations for a workbook or an HTML chart"));
    }
    let mut failures: Vec<_> = written.into_iter().filter_map(Result::err).collect();
    let last = failures.pop();
    failures.iter().for_each(|failure| notices.warn(failure.to_string()));
    last.map_or(Ok(()), Err)
}

fn measures_by_name(instance: &Instance, measures: &Measures) -> serde_json::Value {
    let named = |&objective: &Objective| {
        (objective.name().to_owned(), json!(instance.scale.number(measures[objective])))
    };
    check::measured(instance).iter().map(named).collect()
}
