//! A whole study read back, compactly enough for a million runs.

use std::collections::HashMap;

use super::{Conclusion, Description, Phase, RunId, Store, damaged, fact};
use crate::error::Result;
use crate::runner::Failure;
use crate::space::{Domain, Settings, Value};
use crate::tuner::Standing;

const FAILURES_KEPT: usize = 20;

#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub id: RunId,
    /// Infinite if the run failed or was rejected.
    pub cost: f64,
    pub seconds: f64,
    pub reported_time: Option<f64>,
    pub steps: Option<u32>,
    pub rejected: bool,
    pub failed: bool,
}

pub struct Record {
    pub description: Description,
    pub standing: Standing,
    pub conclusion: Conclusion,
    pub gantt: Option<String>,
    /// By slot, then candidate.
    pub train: Vec<Run>,
    pub test: Vec<Run>,
    pub sensitivity: Vec<Run>,
    /// The first few.
    pub failures: Vec<(RunId, Failure)>,
    domains: Vec<Domain>,
    /// Per candidate, where its tuned parameters' coordinates start.
    rows: HashMap<u32, usize>,
    coordinates: Vec<f64>,
    store: Store,
}

impl Store {
    pub fn settings(&self, candidate: u32) -> Result<Settings> {
        let json: String = self.check(self.connection.query_row(
            "SELECT parameters FROM candidates WHERE id = ?",
            [candidate],
            |row| row.get(0),
        ))?;
        self.parse(&json)
    }

    pub fn runs(&self, phase: Phase) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        let sql = "SELECT slot, candidate, instance, seed, cost, seconds, reported_time, steps, rejected, failure IS NOT NULL FROM runs WHERE phase = ? ORDER BY slot, candidate";
        self.each_row(sql, [phase as u8], |row| {
            let (slot, candidate, instance, seed, cost, seconds, reported_time, steps, rejected, failed) =
                self.check(row.try_into())?;
            let (cost, steps): (Option<f64>, Option<i64>) = (cost, steps);
            let (id, steps) = (
                RunId { phase, slot, candidate, instance, seed },
                steps.map(|steps| steps.try_into().unwrap_or(u32::MAX)),
            );
            runs.push(Run {
                id,
                cost: cost.unwrap_or(f64::INFINITY),
                seconds,
                reported_time,
                steps,
                rejected,
                failed,
            });
            Ok(())
        })?;
        Ok(runs)
    }
}

impl Record {
    pub fn read(store: Store) -> Result<Self> {
        let description: Description = store.require(fact::DESCRIPTION)?;
        let mut record = Self {
            domains: description.tuned.iter().map(|tuned| tuned.domain()).collect(),
            description,
            standing: store.get(fact::STANDING)?.unwrap_or_default(),
            conclusion: store.get(fact::CONCLUSION)?.unwrap_or_default(),
            gantt: store.get(fact::GANTT)?.flatten(),
            train: store.runs(Phase::Train)?,
            test: store.runs(Phase::Test)?,
            sensitivity: store.runs(Phase::Sensitivity)?,
            failures: Vec::new(),
            rows: HashMap::new(),
            coordinates: Vec::new(),
            store,
        };
        record.read_candidates()?;
        for run in record.train.iter().chain(&record.test).filter(|run| run.failed).take(FAILURES_KEPT) {
            let sql = "SELECT failure FROM runs WHERE phase = ? AND slot = ? AND candidate = ?";
            let json: String = record.store.check(record.store.connection.query_row(
                sql,
                [run.id.phase as u32, run.id.slot, run.id.candidate],
                |row| row.get(0),
            ))?;
            record.failures.push((run.id, record.store.parse(&json)?));
        }
        record.ensure_consistent().map(|()| record)
    }

    fn read_candidates(&mut self) -> Result<()> {
        let Self { store, description, domains, rows, coordinates, .. } = self;
        store.each_candidate(|id, json| {
            let settings: Settings = store.parse(json)?;
            rows.insert(id, coordinates.len());
            let coordinate = |(name, domain): (&String, &Domain)| domain.coordinate(settings.get(name)?).ok();
            coordinates.extend(
                description
                    .tuned
                    .iter()
                    .map(|tuned| &tuned.name)
                    .zip(domains.iter())
                    .map(|pair| coordinate(pair).unwrap_or(f64::NAN)),
            );
            Ok(())
        })
    }

    /// Reports index by these, so a file that SQLite finds sound must not be able to crash them.
    fn ensure_consistent(&self) -> Result<()> {
        let Description { train, test, entrants, sensitivity, confidence, .. } = &self.description;
        let known = |candidate: u32| {
            if self.is_comparison() {
                (candidate as usize) < entrants.len()
            } else {
                self.rows.contains_key(&candidate)
            }
        };
        let sound =
            self.train.iter().all(|run| (run.id.instance as usize) < train.len() && known(run.id.candidate))
                && self.test.iter().all(|run| (run.id.instance as usize) < test.len())
                && self.sensitivity.iter().all(|run| {
                    (run.id.instance as usize) < train.len() * sensitivity.len() && known(run.id.candidate)
                })
                && self.conclusion.winner.is_none_or(known)
                && (0.5..1.0).contains(confidence);
        if sound { Ok(()) } else { Err(damaged("its runs do not fit its description", &self.store.path)) }
    }

    pub fn is_comparison(&self) -> bool {
        self.description.strategy == "compare"
    }

    /// The coordinate of a candidate's `index`-th tuned parameter; `None` where it is inactive.
    pub fn coordinate(&self, candidate: u32, index: usize) -> Option<f64> {
        Some(self.coordinates[self.rows.get(&candidate)? + index]).filter(|coordinate| !coordinate.is_nan())
    }

    pub fn value(&self, candidate: u32, index: usize) -> Option<Value> {
        self.coordinate(candidate, index).map(|coordinate| self.domains[index].value(coordinate))
    }

    /// Every active parameter, fixed ones too.
    pub fn settings(&self, candidate: u32) -> Result<Settings> {
        self.store.settings(candidate)
    }

    /// Visits the candidate, instance and convergence curve of each training run that has one.
    pub fn each_curve(&self, mut visit: impl FnMut(u32, u32, Vec<f64>)) -> Result<()> {
        self.store.each_row("SELECT candidate, instance, curve FROM runs WHERE phase = 0 AND curve IS NOT NULL ORDER BY slot, candidate", [], |row| {
            let (candidate, instance, curve): (u32, u32, String) = self.store.check(row.try_into())?;
            self.store.parse(&curve).map(|curve| visit(candidate, instance, curve))
        })
    }
}
