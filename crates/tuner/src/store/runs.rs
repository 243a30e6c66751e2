//! The tables of runs and of the candidates that they ran.

use rusqlite::params;
use shoptune_core::error::Result;
use shoptune_core::space::Settings;

use super::{Store, damaged};
use crate::record::{Measures, Observations, Outcome, Phase, Run, RunBudget, RunId, Status};

/// A row of the table of runs.
pub struct Stored {
    pub run: Run,
    pub epoch: u32,
    /// Its status is an evaluator's, given after the run.
    pub scored: bool,
    pub details: Details,
}

/// The parts of an outcome beside its status, as JSON.
#[derive(Default)]
pub struct Details {
    pub(super) curve: Option<String>,
    pub(super) failure: Option<String>,
    pub(super) measures: Option<String>,
}

impl Details {
    pub fn has_curve(&self) -> bool {
        self.curve.is_some()
    }

    pub fn set_measures(&mut self, measures: &Measures) {
        self.measures = (!measures.is_empty()).then(|| serde_json::json!(measures).to_string());
    }

    pub fn of(outcome: &Outcome) -> Self {
        Self {
            curve: (!outcome.curve.is_empty()).then(|| serde_json::json!(outcome.curve).to_string()),
            failure: outcome.failure().map(|failure| serde_json::json!(failure).to_string()),
            measures: (!outcome.measures.is_empty()).then(|| serde_json::json!(outcome.measures).to_string()),
        }
    }
}

/// The inverse of [`Status::name`].
pub(super) fn status_from(name: &str, cost: Option<f64>) -> Option<Status> {
    match (name, cost.filter(|cost| cost.is_finite())) {
        ("ok", Some(cost)) => Some(Status::Cost(cost)),
        ("capped", Some(cost)) => Some(Status::Capped(cost)),
        ("unscored", _) => Some(Status::Unscored),
        ("rejected", _) => Some(Status::Rejected),
        ("failed", _) => Some(Status::Failed),
        _ => None,
    }
}

impl Store {
    pub fn add_run(&self, Stored { run, epoch, scored, details }: &Stored) -> Result<()> {
        let values = params![
            run.id.phase as u8,
            run.id.pair,
            run.id.candidate,
            run.id.budget.scale,
            run.id.instance,
            run.id.seed,
            run.id.budget.level,
            epoch,
            run.status.name(),
            run.status.number(),
            details.measures,
            scored,
            run.seconds,
            run.reported_time,
            run.steps,
            details.curve,
            details.failure,
        ];
        self.write("INSERT INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)
    }

    pub fn observations(&self, details: &Details) -> Result<Observations> {
        Ok(Observations {
            measures: details
                .measures
                .as_deref()
                .map(|json| self.parse(json))
                .transpose()?
                .unwrap_or_default(),
            curve: details.curve.as_deref().map(|json| self.parse(json)).transpose()?.unwrap_or_default(),
        })
    }

    /// Gives a run the status that an evaluator found.
    pub fn set_score(&self, id: RunId, status: Status, details: &Details) -> Result<()> {
        self.write(
            "UPDATE runs SET status = ?, cost = ?, failure = ?, scored = 1 WHERE phase = ? AND pair = ? AND candidate = ? AND budget_scale = ?",
            params![status.name(), status.number(), details.failure, id.phase as u8, id.pair, id.candidate, id.budget.scale],
        )
    }

    /// Forgets a run, so that it is made again.
    pub fn remove_run(&self, id: RunId) -> Result<()> {
        self.write(
            "DELETE FROM runs WHERE phase = ? AND pair = ? AND candidate = ? AND budget_scale = ?",
            params![id.phase as u8, id.pair, id.candidate, id.budget.scale],
        )
    }

    /// Moves all test runs to places beyond the `pairs` of a verdict, where they are kept but do not count.
    pub fn retire_test_runs(&self, pairs: usize) -> Result<()> {
        let mut beyond_all = pairs as u32;
        self.each_run(Phase::Test, |Stored { run, .. }| {
            beyond_all = beyond_all.max(run.id.pair.saturating_add(1));
            Ok(())
        })?;
        self.write("UPDATE runs SET pair = pair + ? WHERE phase = ?", params![beyond_all, Phase::Test as u8])
    }

    /// By pair, then candidate.
    pub fn each_run(&self, phase: Phase, mut visit: impl FnMut(Stored) -> Result<()>) -> Result<()> {
        let sql = "SELECT pair, candidate, budget_scale, instance, seed, budget_level, epoch, cost, measures, scored,
                          seconds, reported_time, steps, curve, failure, status
                   FROM runs WHERE phase = ? ORDER BY pair, candidate, budget_scale";
        self.each_row(sql, [phase as u8], |row| {
            let (
                pair,
                candidate,
                scale,
                instance,
                seed,
                level,
                epoch,
                cost,
                measures,
                scored,
                seconds,
                reported_time,
                steps,
                curve,
                failure,
            ) = self.check(row.try_into())?;
            let name = self.check(row.get_ref("status").and_then(|name| Ok(name.as_str()?)))?;
            let status = status_from(name, cost).ok_or_else(|| damaged("a run has no status", &self.path))?;
            let id = RunId { phase, pair, candidate, instance, seed, budget: RunBudget { level, scale } };
            let run = Run { id, status, seconds, reported_time, steps };
            visit(Stored { run, epoch, scored, details: Details { curve, failure, measures } })
        })
    }

    /// `parameters` are its settings as JSON.
    pub fn add_candidate(&self, candidate: u32, parameters: &str) -> Result<()> {
        self.write("INSERT INTO candidates VALUES (?, ?)", params![candidate, parameters])
    }

    /// In the order of their numbers, with their settings as JSON.
    pub fn each_candidate_text(&self, mut visit: impl FnMut(u32, &str) -> Result<()>) -> Result<()> {
        self.each_row("SELECT id, parameters FROM candidates ORDER BY id", [], |row| {
            visit(self.check(row.get(0))?, self.check(row.get_ref(1).and_then(|text| Ok(text.as_str()?)))?)
        })
    }

    pub fn each_candidate(&self, mut visit: impl FnMut(u32, Settings) -> Result<()>) -> Result<()> {
        self.each_candidate_text(|candidate, json| visit(candidate, self.parse(json)?))
    }

    pub fn each_candidate_below(
        &self,
        end: u32,
        mut visit: impl FnMut(u32, Settings) -> Result<()>,
    ) -> Result<()> {
        self.each_candidate_text(
            |candidate, json| if candidate < end { visit(candidate, self.parse(json)?) } else { Ok(()) },
        )
    }

    pub fn settings(&self, candidate: u32) -> Result<Settings> {
        let sql = "SELECT parameters FROM candidates WHERE id = ?";
        let json: String = self.check(self.connection.query_row(sql, [candidate], |row| row.get(0)))?;
        self.parse(&json)
    }

    pub(super) fn find_candidate(&self, settings: &Settings) -> Result<Option<u32>> {
        let mut found = None;
        self.each_candidate(|candidate, stored| {
            if stored == *settings {
                found.get_or_insert(candidate);
            }
            Ok(())
        })?;
        Ok(found)
    }

    /// The number of the candidate with these settings, which is added if there is none.
    pub fn number_of(&self, settings: &Settings) -> Result<u32> {
        if let Some(candidate) = self.find_candidate(settings)? {
            return Ok(candidate);
        }
        let sql = "SELECT coalesce(max(id) + 1, 0) FROM candidates";
        let next = self.check(self.connection.query_row(sql, [], |row| row.get(0)))?;
        self.add_candidate(next, &serde_json::json!(settings).to_string()).map(|()| next)
    }
}
