//! Drives a strategy on simulated workers and a simulated clock, for tests and benchmarks.

use std::collections::{HashMap, VecDeque};

use shoptune_core::error::Result;
use shoptune_core::space::{Configuration, Space};

use super::{Allowance, Inheritance, Pairs, Rules, StandIn, Step, Tuning, TuningInputs};
use crate::record::{
    Answer, Conclusion, Failure, Measures, Observations, Outcome, Request, Run, RunKey, Standing,
};

pub struct Simulation<'a> {
    pub space: &'a Space,
    pub rules: Rules,
    pub pairs: Pairs,
    pub allowance: Allowance,
    pub initial: Vec<Configuration>,
    pub prior: Option<StandIn<Configuration>>,
    pub workers: usize,
    /// In simulated seconds.
    pub wall_limit: Option<f64>,
    /// What a run reports beside its cost.
    pub measures: &'a dyn Fn(&SimulatedRun) -> Measures,
}

/// A run as the simulated target sees it.
pub struct SimulatedRun<'a> {
    pub configuration: &'a Configuration,
    pub instance: usize,
    pub seed: u64,
    pub bound: Option<f64>,
    /// Of its fidelity; 1 for a full run.
    pub scale: f64,
}

pub struct Reply {
    /// Infinite for a failure; NaN for a rejection.
    pub cost: f64,
    /// What the run takes, and reports.
    pub time: f64,
}

pub struct Simulated {
    pub winner: Configuration,
    pub conclusion: Conclusion,
    pub standing: Standing,
    /// In the order asked, after those that were inherited.
    pub runs: Vec<Run>,
    pub bounds: Vec<Option<f64>>,
    pub configurations: Vec<(u32, Configuration)>,
    pub observed: HashMap<RunKey, Observations>,
    pub wall_time: f64,
    /// The workers' share of it in runs that were told.
    pub busy: f64,
}

struct Open {
    run: Run,
    ends_at: f64,
}

impl<'a> Simulation<'a> {
    /// On one worker.
    pub fn new(space: &'a Space, rules: Rules, instances: usize, seed: u64, runs: u64) -> Self {
        let (pairs, allowance) = (Pairs::new(instances, seed), Allowance::of_runs(runs));
        Self {
            space,
            rules,
            pairs,
            allowance,
            initial: Vec::new(),
            prior: None,
            workers: 1,
            wall_limit: None,
            measures: &|_| Measures::new(),
        }
    }

    /// The allowance comes on top of the `earlier` runs.
    pub fn go_on(
        &self,
        earlier: Option<&Simulated>,
        target: &mut dyn FnMut(&SimulatedRun) -> Reply,
    ) -> Result<Simulated> {
        let mut runs = earlier.map_or(Vec::new(), |earlier| earlier.runs.clone());
        let mut configurations = earlier.map_or(Vec::new(), |earlier| earlier.configurations.clone());
        runs.sort_by_cached_key(|run| (run.id.pair, run.id.candidate));
        configurations.sort_by_cached_key(|(number, _)| *number);
        let mut observed = earlier.map_or(HashMap::new(), |earlier| earlier.observed.clone());
        let inheritance = Inheritance {
            candidates: configurations.clone(),
            runs: runs.clone(),
            first_candidate: configurations.last().map_or(0, |(last, _)| last + 1),
            leader: earlier.and_then(|earlier| earlier.conclusion.winner),
            prior: self.prior.clone(),
            observations: runs
                .iter()
                .filter_map(|run| Some((run.id, observed.get(&run.id.key())?.clone())))
                .collect(),
        };
        let max_runs =
            (self.allowance.reported_time.is_none()).then_some(self.allowance.runs + runs.len() as u64);
        let design = self.rules.candidates(self.space, &self.pairs, max_runs)?;
        let allowance = Allowance { wall_limited: self.wall_limit.is_some(), ..self.allowance };
        let inputs = TuningInputs {
            space: self.space,
            rules: &self.rules,
            pairs: self.pairs.clone(),
            allowance,
            design: &design,
            initial: &self.initial,
        };
        let mut tuning = Tuning::new(inputs, inheritance);
        let most_open = if self.rules.asynchronous { self.workers } else { self.rules.window(max_runs) };
        let mut known: std::collections::HashSet<u32> =
            configurations.iter().map(|(number, _)| *number).collect();
        let (mut open, mut bounds) = (VecDeque::<Open>::new(), Vec::new());
        let (mut free_at, mut now, mut in_runs, mut is_done) =
            (vec![0.0_f64; self.workers], 0.0_f64, 0.0, false);
        'study: loop {
            while !is_done && open.len() < most_open {
                let request = match tuning.ask()? {
                    Step::Run(request) => request,
                    Step::Wait | Step::Score(_) => break,
                    Step::Done if !self.rules.asynchronous => {
                        is_done = true;
                        break;
                    }
                    Step::Done | Step::Halt => break 'study,
                };
                let configuration = tuning.configuration(request.id.candidate);
                if known.insert(request.id.candidate) {
                    configurations.push((request.id.candidate, configuration.clone()));
                }
                let (run, measures) = self.make(&request, configuration, target);
                if !measures.is_empty() {
                    observed.insert(run.id.key(), Observations { measures, curve: Vec::new() });
                }
                let worker = super::index_of_least(&free_at);
                free_at[worker] = free_at[worker].max(now) + run.seconds;
                open.push_back(Open { run, ends_at: free_at[worker] });
                runs.push(run);
                bounds.push(request.bound);
            }
            let ends: Vec<f64> = open.iter().map(|open| open.ends_at).collect();
            let next = if self.rules.asynchronous { super::index_of_least(&ends) } else { 0 };
            let Some(Open { run, ends_at }) = open.remove(next) else {
                assert!(is_done, "the strategy waits for no run");
                break;
            };
            now = now.max(ends_at);
            in_runs += run.seconds;
            if let Some(observations) = observed.get(&run.id.key()) {
                tuning.observe(run.id, observations.clone());
            }
            tuning.tell(&run, self.wall_limit.map(|limit| now / limit));
        }
        let conclusion = tuning.conclude()?;
        Ok(Simulated {
            winner: tuning.configuration(conclusion.winner.unwrap_or(0)).clone(),
            standing: tuning.standing().clone(),
            busy: in_runs / (now * self.workers as f64),
            wall_time: now,
            conclusion,
            runs,
            bounds,
            configurations,
            observed,
        })
    }

    fn make(
        &self,
        &Request { id, bound }: &Request,
        configuration: &Configuration,
        target: &mut dyn FnMut(&SimulatedRun) -> Reply,
    ) -> (Run, Measures) {
        let run = SimulatedRun {
            configuration,
            instance: id.instance as usize,
            seed: id.seed.into(),
            bound,
            scale: id.budget.scale,
        };
        let Reply { cost, time } = target(&run);
        let answer = match cost {
            _ if cost.is_nan() => Answer::Rejected,
            _ if cost.is_infinite() => Answer::Failed(Box::<Failure>::default()),
            _ => Answer::Cost(cost),
        };
        let outcome = Outcome {
            seconds: time,
            reported_time: Some(time),
            measures: (self.measures)(&run),
            ..Outcome::new(answer)
        };
        let cap = self.rules.cutoff().and(bound);
        let outcome = self.rules.criterion.judge(outcome, cap, self.rules.cutoff());
        (Run::new(id, &outcome, cap), outcome.measures)
    }
}
