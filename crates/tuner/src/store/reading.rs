//! From a store to the whole record of its study.

use shoptune_core::error::Result;

use super::{Epoch, Showcase, Store, Stored, damaged};
use crate::record::{Candidates, Curve, Description, Observations, Phase, Record, RunId};

/// A report shows no more failures than this.
const FAILURES_KEPT: usize = 20;

impl Store {
    pub fn record(&self) -> Result<Record> {
        let description: Description = self.require()?;
        let mut record = Record {
            candidates: Candidates::new(&description.tuned),
            description,
            standing: self.get()?.unwrap_or_default(),
            conclusion: self.get()?.unwrap_or_default(),
            usage: self.get()?.unwrap_or_default(),
            gantt: self.get::<Showcase>()?.and_then(|showcase| showcase.0),
            classes: self.get()?,
            ..Record::default()
        };
        self.each_candidate(|candidate, settings| {
            record.candidates.add(candidate, settings);
            Ok(())
        })?;
        for phase in Phase::ALL {
            self.each_run(phase, |stored| self.take_in(stored, &mut record))?;
        }
        // The winner's run comes first on each pair.
        let winner = record.conclusion.winner;
        record.test.sort_by_cached_key(|run| (run.id.pair, Some(run.id.candidate) != winner));
        if is_consistent(&record) { Ok(record) } else { Err(self.misfit()) }
    }

    /// The error for a file that SQLite finds sound, and whose parts contradict each other.
    pub fn misfit(&self) -> shoptune_core::error::Error {
        damaged("its runs do not fit its description", &self.path)
    }

    fn take_in(&self, Stored { run, epoch, details, .. }: Stored, record: &mut Record) -> Result<()> {
        let observations = self.observations(&details)?;
        let (length, Observations { measures, curve }) = (observations.length(), observations);
        let measures = (!measures.is_empty()).then_some((run.id.key(), measures));
        if run.id.phase == Phase::Test && is_of_ablation(record, run.id) {
            record.ablation_runs.push(run);
        }
        match run.id.phase {
            Phase::Train => {
                let runs =
                    if run.id.budget.is_as_stated() { &mut record.train } else { &mut record.short_runs };
                runs.push(run);
                record.train_measures.extend(measures);
                if epoch == Epoch::IMPORTED {
                    record.imported_runs += 1;
                } else {
                    record.spent_runs += run.id.budget.scale * length;
                    record.reported_time += run.reported_time.unwrap_or(0.0);
                }
            }
            Phase::Test if !run.id.budget.is_as_stated() => {
                record.longer_runs.extend(Some(run).filter(|run| serves_the_verdict(record, run.id)));
            }
            Phase::Test if serves_the_verdict(record, run.id) => {
                record.test.push(run);
                record.test_measures.extend(measures);
            }
            Phase::Test if is_of_front(record, run.id) => {
                record.front_runs.push(run);
                record.test_measures.extend(measures);
            }
            Phase::Test if is_of_control(record, run.id) => record.control_runs.push(run),
            Phase::Test => return Ok(()),
            Phase::Sensitivity => record.sensitivity.push(run),
        }
        if !curve.is_empty() && run.id.phase == Phase::Train {
            record.curves.push(Curve { id: run.id, costs: curve });
        }
        if let Some(failure) = details.failure.filter(|_| record.failures.len() < FAILURES_KEPT) {
            record.failures.push((run.id, self.parse(&failure)?));
        }
        Ok(())
    }
}

/// An extended study also holds the test runs of its earlier winners.
fn serves_the_verdict(record: &Record, id: RunId) -> bool {
    let contestants = [record.conclusion.winner, record.conclusion.default];
    contestants.contains(&Some(id.candidate)) && (id.pair as usize) < record.description.test_pairs
}

fn is_of_front(record: &Record, id: RunId) -> bool {
    let mut members = record.standing.front.iter().flat_map(|front| &front.members);
    members.any(|member| member.candidate == id.candidate)
        && (id.pair as usize) < record.description.test_pairs
}

fn is_of_ablation(record: &Record, id: RunId) -> bool {
    let is_on_path = record.conclusion.ablation.iter().any(|stop| stop.candidate == id.candidate);
    is_on_path
        && !serves_the_verdict(record, id)
        && id.budget.is_as_stated()
        && (id.pair as usize) < record.description.test_pairs
}

fn is_of_control(record: &Record, id: RunId) -> bool {
    record.conclusion.controls.iter().any(|control| control.candidate == id.candidate)
        && (id.pair as usize) < record.description.test_pairs
}

/// Findings index by these, so a damaged file must not be able to crash them.
fn is_consistent(record: &Record) -> bool {
    let Description { train, test, budgets, test_budgets, entrants, sensitivity, confidence, .. } =
        &record.description;
    let objectives = record.description.criterion.objectives.len();
    let known = |candidate: u32| {
        if record.description.is_comparison() {
            (candidate as usize) < entrants.len()
        } else {
            record.candidates.contains(candidate)
        }
    };
    let fits = |id: RunId, instances: usize| {
        let levels = if id.phase == Phase::Test { test_budgets.len() } else { budgets.len() };
        (id.instance as usize) < instances
            && usize::from(id.budget.level) < levels.max(1)
            && known(id.candidate)
    };
    record.train.iter().chain(&record.short_runs).all(|run| fits(run.id, train.len()))
        && record
            .test
            .iter()
            .chain(&record.control_runs)
            .chain(&record.front_runs)
            .chain(&record.ablation_runs)
            .chain(&record.longer_runs)
            .all(|run| fits(run.id, test.len()))
        && record.sensitivity.iter().all(|run| fits(run.id, train.len() * sensitivity.len()))
        && record.conclusion.winner.is_none_or(known)
        && objectives > 0
        && record.standing.front.iter().all(|front| {
            front.default.iter().all(|values| values.len() == objectives)
                && front
                    .members
                    .iter()
                    .all(|member| known(member.candidate) && member.values.len() == objectives)
        })
        && (0.5..1.0).contains(confidence)
}
