//! Dispatching rules: stage by stage, the machine that is free first takes the job that its rule likes best.

mod atcs;
mod kin;

use std::cmp::Reverse;

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::{Aversions, Floor, Objective, Placer, Queues};

use self::atcs::{Atcs, Queueing};
use self::kin::Kin;
use super::settings::RuleChoice;
use super::{Settings, Solution, bottleneck, starts};
use crate::auto::span::Span;

/// The plain rules may take so much of the budget. On a very large plant they would not finish in less.
const PLAIN_RULES_SHARE: f64 = 0.6;
/// From so many open jobs on, a plant has long queues. In a smaller one, the searches that follow leave no trace of the start.
const MANY_JOBS: usize = 250;
/// Outweighs any other term of a rule.
const OVERRIDING: f64 = 1e6;
/// A job without a due date is taken to be due so many mean processing times after the last that has one.
const UNDATED_SLACK: f64 = 100.0;

#[derive(Clone, Copy)]
enum Rule {
    /// Of the jobs that are there, the one that is due first.
    DueDate,
    Atcs(Atcs),
}

impl Rule {
    fn queueing(self) -> Option<Queueing> {
        match self {
            Self::DueDate => None,
            Self::Atcs(weights) => weights.queueing,
        }
    }
}

/// An operation as the rules see it. Times are on the floor's clock.
#[derive(Clone, Copy, Default)]
struct Candidate {
    lead: usize,
    job: usize,
    family: usize,
    ready: Time,
    due: f64,
    /// On its fastest machine.
    shortest: f64,
    /// The shortest times at later stages.
    tail: f64,
    weight: f64,
    /// ln(work left / weight).
    length: f64,
    /// When the job must be at its next pin.
    deadline: Option<Time>,
}

pub struct Rules<'a> {
    floor: &'a Floor<'a>,
    choice: RuleChoice,
    aversions: Aversions,
    /// Per stage.
    candidates: Vec<Vec<Candidate>>,
    /// Per stage, as a share of the highest.
    loads: Vec<f64>,
    per_time: f64,
    per_changeover: f64,
    longest_changeover: Time,
    /// The best weights so far, and what they gave.
    atcs: Atcs,
    by_atcs: Option<Solution>,
    /// Those to try before any are varied.
    untried: Vec<Atcs>,
}

impl<'a> Rules<'a> {
    pub fn new(floor: &'a Floor<'a>, settings: &Settings) -> Self {
        let last_due = floor.jobs.iter().map(|job| job.due).filter(|&due| due < Time::MAX).max();
        let undated = last_due.map_or(0.0, |due| due as f64 + UNDATED_SLACK * floor.mean_time);
        let is_weighted = floor.shop.objectives[0] != Objective::TotalFlowtime;
        let mut candidates = vec![Vec::new(); floor.shop.layout.stages];
        for job in floor.open_jobs() {
            // A job of weight 0 counts as a very light one.
            let weight = if is_weighted { (floor.jobs[job].weight as f64).max(0.01) } else { 1.0 };
            let (due, mut tail) = ((floor.jobs[job].due as f64).min(undated), 0.0);
            for lead in floor.leads(job).rev() {
                let (seat, shortest) = (&floor.seats[lead], floor.shortest_time(lead) as f64);
                let (length, deadline) =
                    (libm::log((1.0 + shortest + tail) / weight), starts::deadline(floor, lead));
                let family = seat.family;
                candidates[seat.stage].push(Candidate {
                    lead,
                    job,
                    family,
                    ready: 0,
                    due,
                    shortest,
                    tail,
                    weight,
                    length,
                    deadline,
                });
                tail += shortest;
            }
        }
        let atcs = Atcs::first(floor, settings);
        let queueings = match settings.rule {
            _ if floor.open_jobs().count() < MANY_JOBS => Vec::new(),
            RuleChoice::Both => Queueing::FIRST.map(Some).to_vec(),
            // Named alone, ATCS keeps to its own terms.
            RuleChoice::Atcs | RuleChoice::DueDate => vec![None],
        };
        Self {
            floor,
            choice: settings.rule,
            aversions: settings.aversions(floor),
            candidates,
            loads: bottleneck::loads(floor),
            per_time: 1.0 / floor.mean_time,
            per_changeover: 1.0 / floor.shop.changeovers.mean(),
            longest_changeover: floor.shop.changeovers.times.iter().copied().max().unwrap_or(0),
            atcs,
            by_atcs: None,
            untried: queueings.into_iter().map(|queueing| atcs.for_long_queues(floor, queueing)).collect(),
        }
    }

    /// Tries each of the chosen rules once.
    pub fn try_each(&mut self, best: &mut Solution, run: &mut Run) {
        run.meter.pause_at(PLAIN_RULES_SHARE);
        if self.choice != RuleChoice::DueDate {
            self.by_atcs = self.dispatch(Rule::Atcs(self.atcs), run);
            if let Some(solution) = &self.by_atcs {
                best.consider(solution);
            }
        }
        if self.choice != RuleChoice::Atcs
            && let Some(solution) = self.dispatch(Rule::DueDate, run)
        {
            best.consider(&solution);
        }
    }

    /// Climbs in the weights of ATCS for as long as the span lasts.
    pub fn vary(&mut self, best: &mut Solution, span: &Span, run: &mut Run) {
        while self.by_atcs.is_some() && !span.is_over(&mut run.meter) {
            let varied = self.untried.last().copied().unwrap_or_else(|| self.atcs.varied(&mut run.random));
            let Some(solution) = self.dispatch(Rule::Atcs(varied), run) else { return };
            self.untried.pop();
            if self.by_atcs.as_ref().is_some_and(|known| solution.rank < known.rank) {
                best.consider(&solution);
                (self.atcs, self.by_atcs) = (varied, Some(solution));
            }
        }
    }

    /// `None` if the budget ends first.
    fn dispatch(&self, rule: Rule, run: &mut Run) -> Option<Solution> {
        let mut pass = Pass {
            placer: Placer::recording(self.floor),
            ready: self.floor.jobs.iter().map(|job| job.ready).collect(),
            factories: vec![None; self.floor.jobs.len()],
            priced_work: self.priced_work(rule),
            kin: Kin::default(),
        };
        for stage in 0..self.candidates.len() {
            self.dispatch_stage(rule, stage, &mut pass, run)?;
        }
        let queues: Queues = pass.placer.into_queues();
        Some(Solution::new(self.floor, queues, run))
    }

    /// What a unit of time at a stage counts as, if the rule tells the stages apart.
    fn price(&self, rule: Rule, stage: usize) -> Option<f64> {
        let machines = self.floor.shop.layout.at_stage(stage).count().max(1);
        Some(libm::pow(self.loads[stage], rule.queueing()?.sharpness) / machines as f64)
    }

    /// Per job, at all its stages.
    fn priced_work(&self, rule: Rule) -> Vec<f64> {
        let mut work = vec![0.0; self.floor.jobs.len()];
        for (stage, candidates) in self.candidates.iter().enumerate() {
            let price = self.price(rule, stage).unwrap_or(0.0);
            for candidate in candidates {
                work[candidate.job] += price * candidate.shortest;
            }
        }
        work
    }

    /// The operations of a stage that are not pinned. The first to arrive are last, where they are looked at first and cheap to remove.
    fn queue(&self, rule: Rule, stage: usize, pass: &mut Pass) -> Vec<Candidate> {
        /// Keeps the logarithm finite for a job with no work left.
        const LEAST_WORK: f64 = 1e-3;
        let (mut waiting, price) = (Vec::new(), self.price(rule, stage));
        for mut candidate in self.candidates[stage].iter().copied() {
            if let Some(price) = price {
                let left = &mut pass.priced_work[candidate.job];
                candidate.length = libm::log(left.max(LEAST_WORK) / candidate.weight);
                *left -= price * candidate.shortest;
            }
            match self.floor.seats[candidate.lead].pin {
                Some(pin) => pass.ready[candidate.job] = pin.to,
                None => waiting.push(Candidate { ready: pass.ready[candidate.job], ..candidate }),
            }
        }
        waiting.sort_by_key(|candidate| (candidate.deadline.is_some(), Reverse(candidate.ready)));
        waiting
    }

    fn dispatch_stage(&self, rule: Rule, stage: usize, pass: &mut Pass, run: &mut Run) -> Option<()> {
        let floor = self.floor;
        let mut waiting = self.queue(rule, stage, pass);
        pass.kin = Kin::new(waiting.iter().map(|candidate| (candidate.ready, candidate.family)));
        let floor_cost =
            waiting.iter().map(|candidate| self.own_cost(rule, candidate)).fold(f64::INFINITY, f64::min);
        let mut machines: Vec<usize> = floor.shop.layout.at_stage(stage).collect();
        while let Some(turn) = (0..machines.len()).min_by_key(|&turn| pass.placer.states[machines[turn]].free)
        {
            run.meter.charge(machines.len());
            if run.meter.exhausted() {
                return None;
            }
            let machine = machines[turn];
            pass.kin.admit(pass.placer.states[machine].free);
            let Some(chosen) = self.choose(rule, machine, &waiting, floor_cost, pass, &mut run.meter) else {
                machines.swap_remove(turn);
                continue;
            };
            let Candidate { lead, job, ready, family, .. } = waiting.remove(chosen);
            pass.kin.leave(family);
            let factory = floor.machines[machine].factory;
            pass.factories[job] = Some(factory);
            pass.ready[job] = match floor.seats[lead].size {
                1 => pass.placer.place_on(lead, &[machine], ready),
                _ => pass.placer.place_best(lead, factory, ready, self.aversions),
            };
        }
        Some(())
    }

    /// The part of a candidate's cost that depends neither on the machine nor on the time. The rest is 0 or more.
    #[inline]
    fn own_cost(&self, rule: Rule, candidate: &Candidate) -> f64 {
        match rule {
            Rule::DueDate => candidate.due * self.per_time,
            Rule::Atcs(weights) => {
                weights.length * candidate.length - weights.tail * candidate.tail * self.per_time
            }
        }
    }

    /// The index of the best candidate that the machine can run. None has an own cost below `floor_cost`.
    fn choose(
        &self,
        rule: Rule,
        machine: usize,
        waiting: &[Candidate],
        floor_cost: f64,
        pass: &Pass,
        meter: &mut Meter,
    ) -> Option<usize> {
        let (floor, state) = (self.floor, &pass.placer.states[machine]);
        let factory = floor.machines[machine].factory;
        let per_idling =
            self.per_time * if let Rule::Atcs(weights) = rule { weights.idling } else { OVERRIDING };
        let idling = |candidate: &Candidate, changeover: Time| {
            (candidate.ready - state.free - changeover).max(0) as f64 * per_idling
        };
        let (mut best, mut least) = (None, f64::INFINITY);
        for (index, candidate) in waiting.iter().enumerate().rev() {
            // The rest arrive later still, and waiting for them costs more than the best.
            if candidate.deadline.is_none() && floor_cost + idling(candidate, self.longest_changeover) > least
            {
                break;
            }
            meter.charge(1);
            let job = candidate.job;
            let is_here =
                pass.factories[job].map_or_else(|| floor.allows(job, factory), |own| own == factory);
            let Some(time) = floor.time(job, machine).filter(|_| is_here) else { continue };
            let changeover = floor.changeover(state.row(), candidate.family);
            let mut cost = self.own_cost(rule, candidate) + idling(candidate, changeover);
            if let Rule::Atcs(weights) = rule {
                let slack = (candidate.due - weights.allowance * candidate.tail - (state.free + time) as f64)
                    .max(0.0);
                let (mut leisure, mut changing) =
                    (weights.slack * slack, weights.changeover * changeover as f64);
                if let Some(Queueing { batching, ceiling, .. }) = weights.queueing {
                    leisure /= 1.0 + leisure * self.per_time / ceiling;
                    changing /= 1.0 + batching * pass.kin.waiting(candidate.family);
                }
                cost += (leisure + weights.slowness * (time as f64 - candidate.shortest)) * self.per_time
                    + changing * self.per_changeover;
            }
            if let Some(deadline) = candidate.deadline {
                cost = OVERRIDING * (deadline as f64 * self.per_time - OVERRIDING);
            }
            if best.is_none() || cost < least {
                (best, least) = (Some(index), cost);
            }
        }
        best
    }
}

/// A schedule in the making.
struct Pass<'a> {
    placer: Placer<'a>,
    /// Per job.
    ready: Vec<Time>,
    factories: Vec<Option<usize>>,
    /// What is left of it, for a rule that prices the stages.
    priced_work: Vec<f64>,
    /// At the present stage.
    kin: Kin,
}

#[cfg(test)]
mod tests {
    use shoptune_core::budget::Budget;
    use shoptune_shop::plant::samples;
    use shoptune_shop::{Form, check};

    use super::*;
    use crate::auto::SOLVER;

    #[test]
    fn the_terms_for_long_queues_give_any_plant_a_valid_schedule() {
        let defaults = SOLVER.complete(Form::Plant, &Default::default()).unwrap();
        let settings: Settings = crate::settings::typed(&defaults).unwrap();
        let (mut run, mut checked) = (Run::new(Budget::Work(u64::MAX), 6), 0);
        for _ in 0..2000 {
            let shop = samples::maybe_resumed(12, &mut run.random);
            let floor = Floor::for_search(&shop);
            let rules = Rules::new(&floor, &settings);
            let weights = rules.atcs.for_long_queues(&floor, Some(Queueing::FIRST[0]));
            let solution = rules.dispatch(Rule::Atcs(weights), &mut run).unwrap();
            assert_eq!(solution.queues.iter().flatten().count(), floor.seats.len(), "{shop:?}");
            if solution.rank.missed == 0 {
                let instance = samples::instance(shop.clone());
                let measures = check::measures(&instance, &solution.schedule(&shop)).unwrap();
                assert_eq!(measures.ranked(instance.objectives()), solution.rank.values);
                checked += 1;
            }
        }
        assert!(checked > 100, "{checked}");
    }
}
