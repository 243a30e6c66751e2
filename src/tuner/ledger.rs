//! A strategy's view of the world: its candidates, the costs it has been told, and what is left to spend.

use std::collections::HashMap;

use super::standing::Round;
use super::{Candidate, Capping, Slots, Standing};
use crate::error::Result;
use crate::space::{Configuration, Space};

pub struct Task<'a> {
    pub candidate: Candidate,
    pub configuration: &'a Configuration,
    pub slot: usize,
    pub instance: usize,
    pub seed: u64,
    /// The run time after which the target should give up.
    pub bound: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Observation {
    /// Infinite if the run failed.
    pub cost: f64,
    pub time: f64,
    /// The target has ruled the configuration out.
    pub rejected: bool,
}

pub trait Evaluator {
    fn evaluate(&mut self, tasks: &[Task]) -> Result<Vec<Observation>>;

    /// Whether costs depend on the field, so that [`Self::score`] must follow the runs.
    fn scores_fields(&self) -> bool {
        false
    }

    /// Sets the costs of a whole field of candidates on one slot, reused runs included.
    fn score(&mut self, _field: &[Task], _observations: &mut [Observation]) -> Result<()> {
        Ok(())
    }

    fn checkpoint(&mut self, _standing: &Standing, _planned_runs: u64) -> Result<()> {
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Allowance {
    pub runs: u64,
    /// A limit on the sum of the runs' times.
    pub time: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub candidate: Candidate,
    pub slot: usize,
    pub bound: Option<f64>,
}

pub struct Ledger<'a> {
    pub space: &'a Space,
    pub slots: Slots,
    pub allowance: Allowance,
    pub standing: Standing,
    evaluator: &'a mut dyn Evaluator,
    configurations: Vec<Configuration>,
    identities: HashMap<u128, Candidate>,
    rejected: Vec<bool>,
    /// Cost and time by candidate and slot.
    results: HashMap<(u32, u32), (f64, f64)>,
    time_used: f64,
}

impl<'a> Ledger<'a> {
    pub fn new(
        space: &'a Space,
        slots: Slots,
        allowance: Allowance,
        evaluator: &'a mut dyn Evaluator,
    ) -> Self {
        let (standing, configurations, identities, rejected, results) = Default::default();
        Self {
            space,
            slots,
            allowance,
            standing,
            evaluator,
            configurations,
            identities,
            rejected,
            results,
            time_used: 0.0,
        }
    }

    /// Equal configurations are one candidate.
    pub(super) fn enrol(&mut self, configuration: Configuration) -> Candidate {
        *self.identities.entry(configuration.identity()).or_insert_with(|| {
            self.configurations.push(configuration);
            self.rejected.push(false);
            self.configurations.len() - 1
        })
    }

    pub fn configuration(&self, candidate: Candidate) -> &Configuration {
        &self.configurations[candidate]
    }

    /// Those of `ranking` that are the first in it to hold some value of a tunable parameter.
    pub(super) fn champions(&self, ranking: &[Candidate]) -> Vec<Candidate> {
        let positions = self.space.tunable();
        super::first_in_some_class(ranking.iter().copied(), |&candidate| {
            let configuration = self.configuration(candidate);
            positions.iter().filter_map(|&position| Some((position, configuration.get(position)?.to_bits())))
        })
    }

    pub(super) fn is_rejected(&self, candidate: Candidate) -> bool {
        self.rejected[candidate]
    }

    pub(super) fn forbids(&self, configuration: &Configuration) -> bool {
        self.identities.get(&configuration.identity()).is_some_and(|&candidate| self.rejected[candidate])
    }

    pub(super) fn has(&self, candidate: Candidate, slot: usize) -> bool {
        self.results.contains_key(&(candidate as u32, slot as u32))
    }

    pub(super) fn cost(&self, candidate: Candidate, slot: usize) -> f64 {
        self.results.get(&(candidate as u32, slot as u32)).map_or(f64::INFINITY, |result| result.0)
    }

    pub(super) fn time(&self, candidate: Candidate, slot: usize) -> f64 {
        self.results.get(&(candidate as u32, slot as u32)).map_or(0.0, |result| result.1)
    }

    /// Every (slot, candidate) that has run, in order.
    pub(super) fn completed(&self) -> Vec<(usize, Candidate)> {
        let mut completed: Vec<_> =
            self.results.keys().map(|&(candidate, slot)| (slot as usize, candidate as Candidate)).collect();
        completed.sort_unstable();
        completed
    }

    pub(super) fn used(&self) -> u64 {
        self.results.len() as u64
    }

    /// The runs that may still be made. Under a time limit this is an estimate from the pace so far.
    pub(super) fn remaining(&self) -> usize {
        let runs = self.allowance.runs.saturating_sub(self.used());
        let timed = self.allowance.time.filter(|_| self.time_used > 0.0);
        timed.map_or(runs, |time| runs.min(((time / self.time_used - 1.0) * self.used() as f64) as u64))
            as usize
    }

    pub(super) fn planned(&self) -> u64 {
        self.used() + self.remaining() as u64
    }

    /// Runs `pilot` a few times, so that a time limit can be turned into runs.
    pub(super) fn measure_pace(&mut self, pilot: Candidate, capping: Option<&Capping>) -> Result<()> {
        const PILOT_RUNS: usize = 2;
        let slots = PILOT_RUNS.min(self.slots.limit()).min(self.remaining());
        self.run_all(&[pilot], 0..slots, capping)
    }

    /// Every candidate on every slot, without adaptive bounds.
    pub(super) fn run_all(
        &mut self,
        candidates: &[Candidate],
        slots: impl IntoIterator<Item = usize>,
        capping: Option<&Capping>,
    ) -> Result<()> {
        let bound = capping.map(|capping| capping.bound_max);
        let requests = slots
            .into_iter()
            .flat_map(|slot| candidates.iter().map(move |&candidate| Request { candidate, slot, bound }));
        self.run(&requests.collect::<Vec<_>>(), capping)
    }

    /// Makes the runs not made yet. Requests are distinct, and those of one slot stand together.
    pub(super) fn run(&mut self, requests: &[Request], capping: Option<&Capping>) -> Result<()> {
        let instances: Vec<usize> =
            requests.iter().map(|request| self.slots.instance(request.slot)).collect();
        let task = |(&Request { candidate, slot, bound }, &instance): (&Request, &usize)| Task {
            candidate,
            configuration: &self.configurations[candidate],
            slot,
            instance,
            seed: self.slots.run_seed(slot),
            bound,
        };
        let fresh: Vec<Task> = requests
            .iter()
            .zip(&instances)
            .filter(|(request, _)| !self.has(request.candidate, request.slot))
            .map(task)
            .collect();
        debug_assert!(self.used() + fresh.len() as u64 <= self.allowance.runs, "a strategy overspent");
        let observations = self.evaluator.evaluate(&fresh)?;
        let mut record = |results: &mut HashMap<_, (f64, f64)>, task: &Task, observation: &Observation| {
            let cost = capping
                .zip(task.bound)
                .map_or(observation.cost, |(capping, bound)| capping.penalised(observation.cost, bound));
            let earlier = results.insert((task.candidate as u32, task.slot as u32), (cost, observation.time));
            self.time_used += observation.time - earlier.map_or(0.0, |earlier| earlier.1);
            self.rejected[task.candidate] |= observation.rejected;
        };
        fresh
            .iter()
            .zip(&observations)
            .for_each(|(task, observation)| record(&mut self.results, task, observation));
        if self.evaluator.scores_fields() {
            let all: Vec<Task> = requests.iter().zip(&instances).map(task).collect();
            for field in all.chunk_by(|a, b| a.slot == b.slot) {
                let known = |task: &Task| self.results[&(task.candidate as u32, task.slot as u32)];
                let mut observations: Vec<_> = field
                    .iter()
                    .map(known)
                    .map(|(cost, time)| Observation { cost, time, rejected: false })
                    .collect();
                self.evaluator.score(field, &mut observations)?;
                field
                    .iter()
                    .zip(&observations)
                    .for_each(|(task, observation)| record(&mut self.results, task, observation));
            }
        }
        Ok(())
    }

    /// The costs of `candidates`, slot by slot.
    pub(super) fn table(
        &self,
        candidates: &[Candidate],
        slots: impl IntoIterator<Item = usize>,
    ) -> Vec<Vec<f64>> {
        slots
            .into_iter()
            .map(|slot| candidates.iter().map(|&candidate| self.cost(candidate, slot)).collect())
            .collect()
    }

    pub(super) fn note(&mut self, note: String) -> Result<()> {
        self.standing.notes.push(note);
        self.checkpoint()
    }

    pub(super) fn record_round(
        &mut self,
        pairs: usize,
        alive: usize,
        dropped_by_test: usize,
        dropped_by_budget: usize,
    ) {
        self.standing.rounds.push(Round {
            runs: self.used(),
            pairs,
            alive,
            dropped_by_test,
            dropped_by_budget,
        });
    }

    /// Makes `leader` the best so far.
    pub(super) fn lead(&mut self, leader: Candidate) -> Result<()> {
        self.standing.leader = Some(leader);
        self.checkpoint()
    }

    fn checkpoint(&mut self) -> Result<()> {
        self.evaluator.checkpoint(&self.standing, self.planned())
    }
}
