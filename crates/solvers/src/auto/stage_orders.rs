//! Hybrid shops, finely: an order at every stage. Some optimal schedule is always of this form.

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::{Batch, Finish, HybridShop, Machines, Timetable};
use shoptune_shop::{Job, Schedule, Time};

use super::hybrid::{Timed, weigh};
use super::workspace::{Attempt, Pressure, Workspace, random_place};
use crate::place::rearrange;

/// The share of the attempts that justify a factory: every operation to the right, then back to the left.
const JUSTIFICATIONS: f64 = 0.02;
/// A job passes one of its next so many, since a longer jump at some stages only makes the others wait.
const NEIGHBOURS: usize = 3;
/// The share of the moves after which the later stages take their jobs in order of readiness again.
const RESORTED: f64 = 0.15;

/// The stages at which two jobs trade places or pass each other, given one stage that was drawn.
#[derive(Clone, Copy, PartialEq)]
enum Stages {
    All,
    ThisOne,
    FromThisOne,
    UpToThisOne,
}

#[derive(Default)]
pub struct Factory {
    /// Stage by stage, each with all of the factory's jobs.
    orders: Vec<Job>,
    finish: Finish,
}

impl Clone for Factory {
    fn clone(&self) -> Self {
        Self { orders: self.orders.clone(), finish: self.finish }
    }

    fn clone_from(&mut self, source: &Self) {
        self.orders.clone_from(&source.orders);
        self.finish = source.finish;
    }
}

pub struct StageOrders<'a> {
    timer: Timer<'a>,
    factories: Vec<Factory>,
    trials: [Factory; 2],
}

struct Timer<'a> {
    shop: &'a HybridShop,
    machines: Machines,
    /// Per job, when its last timed operation ends.
    ends: Vec<Time>,
}

impl Timer<'_> {
    /// Times one stage's `order`, given the ends of the stage before.
    #[inline]
    fn run_stage(&mut self, factory: usize, stage: usize, order: &[Job]) {
        self.machines.run(self.shop, (factory, stage), order, &mut self.ends);
    }

    /// Stages from `derived` on are first put in order of readiness.
    fn time(&mut self, index: usize, factory: &mut Factory, derived: usize, meter: &mut Meter) {
        let count = factory.orders.len() / self.shop.stages;
        meter.charge(factory.orders.len() + (self.shop.stages - derived) * count);
        for &job in &factory.orders[..count] {
            self.ends[job as usize] = 0;
        }
        for (stage, order) in factory.orders.chunks_exact_mut(count.max(1)).enumerate() {
            if stage >= derived {
                order.sort_by_key(|&job| self.ends[job as usize]);
            }
            self.run_stage(index, stage, order);
        }
        // The latest ends in descending order: each end is passed down the list, and leaves the larger at each place.
        let mut last = [0; Batch::LAST];
        for &job in &factory.orders[..count] {
            last.iter_mut()
                .fold(self.ends[job as usize], |end, kept| std::mem::replace(kept, end.max(*kept)).min(end));
        }
        factory.finish = Finish { makespan: last[0], last_ends: last.iter().sum() };
    }

    /// Schedules each stage backwards by descending end, and takes the order of the mirrored starts. Never worse.
    fn justify(&mut self, index: usize, factory: &mut Factory, meter: &mut Meter) {
        let count = (factory.orders.len() / self.shop.stages).max(1);
        meter.charge(6 * factory.orders.len());
        for backwards in [false, true] {
            factory.orders.iter().take(count).for_each(|&job| self.ends[job as usize] = 0);
            for done in 0..factory.orders.len() / count {
                let stage = if backwards { self.shop.stages - 1 - done } else { done };
                let order = &mut factory.orders[stage * count..][..count];
                self.run_stage(index, stage, order);
                order.reverse();
                order.sort_by_key(|&job| -self.ends[job as usize]);
            }
        }
    }
}

impl Factory {
    fn take_out(&mut self, job: Job) {
        self.orders.retain(|&other| other != job);
    }

    /// At every stage just before `anchor`, or last.
    fn put_before(&mut self, job: Job, anchor: Option<Job>, stages: usize) {
        let count = self.orders.len() / stages;
        for stage in (0..stages).rev() {
            let position = self.orders[stage * count..][..count]
                .iter()
                .position(|&other| Some(other) == anchor)
                .unwrap_or(count);
            self.orders.insert(stage * count + position, job);
        }
    }

    fn exchange(&mut self, first: Job, second: Job) {
        self.orders.iter_mut().for_each(|job| {
            *job = if *job == first {
                second
            } else if *job == second {
                first
            } else {
                *job
            }
        });
    }
}

impl<'a> StageOrders<'a> {
    pub fn new(Timed { shop, jobs, timetable }: Timed<'a>, run: &mut Run) -> Self {
        let mut timer = Timer { shop, machines: Machines::default(), ends: vec![0; shop.jobs] };
        let factory = |(index, mut jobs): (usize, Vec<Job>)| {
            let mut factory = Factory::default();
            for stage in 0..shop.stages {
                jobs.sort_by_key(|&job| (timetable.start(job, stage), shop.time(job, stage)));
                factory.orders.extend(&jobs);
            }
            timer.time(index, &mut factory, shop.stages, &mut run.meter);
            factory
        };
        let factories = jobs.into_iter().enumerate().map(factory).collect();
        Self { timer, factories, trials: Default::default() }
    }

    fn count(&self, factory: &Factory) -> usize {
        factory.orders.len() / self.timer.shop.stages
    }

    fn energy_of(&self, pressure: &Pressure, factory: &Factory) -> f32 {
        weigh(&pressure.among(self.factories.len()), factory.finish, self.count(factory))
    }

    /// Changes the first trial. Returns the stage from which orders are to follow readiness.
    fn change_within(&mut self, home: usize, position: usize, attempt: &Attempt, run: &mut Run) -> usize {
        let (stages, count) = (self.timer.shop.stages, self.count(&self.factories[home]));
        let (trial, stage) = (&mut self.trials[0], run.random.below(stages));
        if run.random.chance(JUSTIFICATIONS) {
            self.timer.justify(home, trial, &mut run.meter);
            return stages;
        }
        let nearby = (position + 1 + run.random.below(NEIGHBOURS)).min(count - 1);
        let (from, to) = if run.random.chance(0.5) { (position, nearby) } else { (nearby, position) };
        let job = trial.orders[stage * count + from];
        let kind = run.random.pick(&[Stages::All, Stages::ThisOne, Stages::FromThisOne, Stages::UpToThisOne]);
        let other = trial.orders[stage * count
            + if kind == Stages::All { attempt.near(from, count, &mut run.random) } else { to }];
        let span = match kind {
            Stages::All => 0..stages,
            Stages::ThisOne => stage..stage + 1,
            Stages::FromThisOne => stage..stages,
            Stages::UpToThisOne => 0..stage + 1,
        };
        for order in trial.orders.chunks_exact_mut(count).take(span.end).skip(span.start) {
            if let Some((from, to)) =
                order.iter().position(|&one| one == job).zip(order.iter().position(|&one| one == other))
            {
                rearrange(order, from, to, attempt.swap);
            }
        }
        if run.random.chance(RESORTED) { span.start + 1 } else { stages }
    }

    /// Changes both trials, if the jobs fit.
    fn change_between(
        &mut self,
        [home, away]: [usize; 2],
        position: usize,
        attempt: &Attempt,
        run: &mut Run,
    ) -> bool {
        let (shop, count, [own, other]) =
            (self.timer.shop, self.count(&self.factories[away]), &mut self.trials);
        let (job, slot) = (own.orders[position], run.random.below(count + 1));
        let partner = other.orders[..count].get(slot).copied();
        match partner.filter(|_| attempt.swap) {
            Some(partner) if shop.fits(job, away) && shop.fits(partner, home) => {
                own.exchange(job, partner);
                other.exchange(job, partner);
            }
            None if shop.fits(job, away) => {
                own.take_out(job);
                other.put_before(job, partner, shop.stages);
            }
            _ => return false,
        }
        true
    }
}

impl Workspace for StageOrders<'_> {
    type Layout = Vec<Factory>;

    fn save(&self, layout: &mut Self::Layout) {
        layout.clone_from(&self.factories);
    }

    fn load(&mut self, layout: &Self::Layout, _: &mut Meter) {
        self.factories.clone_from(layout);
    }

    fn schedule(&mut self) -> Schedule {
        let shop = self.timer.shop;
        let mut timetable = Timetable::new(shop);
        self.timer.ends.fill(0);
        for (index, factory) in self.factories.iter().enumerate() {
            for (stage, order) in
                factory.orders.chunks_exact((factory.orders.len() / shop.stages).max(1)).enumerate()
            {
                self.timer.run_stage(index, stage, order);
                order.iter().for_each(|&job| {
                    timetable.set(job, index, stage, self.timer.ends[job as usize] - shop.time(job, stage))
                });
            }
        }
        timetable.schedule(shop)
    }

    fn items(&self) -> usize {
        self.timer.shop.jobs
    }

    fn unit(&self) -> f32 {
        self.timer.shop.mean_time() as f32
    }

    fn objective(&self) -> Time {
        self.factories.iter().map(|factory| factory.finish.makespan).max().unwrap_or(0)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        self.factories.iter().map(|factory| f64::from(self.energy_of(pressure, factory))).sum()
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let (home, position) =
            random_place(self.factories.iter().map(|factory| self.count(factory)), &mut run.random);
        let pair = [home, run.random.other_than(home, self.factories.len())];
        let touched = &pair[..if attempt.between && pair[1] != home { 2 } else { 1 }];
        touched
            .iter()
            .zip(&mut self.trials)
            .for_each(|(&index, trial)| trial.clone_from(&self.factories[index]));
        let derived = match touched.len() {
            1 => self.change_within(home, position, attempt, run),
            _ if self.change_between(pair, position, attempt, run) => {
                run.random.pick(&[1, self.timer.shop.stages])
            }
            _ => return false,
        };
        touched
            .iter()
            .zip(&mut self.trials)
            .for_each(|(&index, trial)| self.timer.time(index, trial, derived, &mut run.meter));
        let rise: f32 = touched
            .iter()
            .zip(&self.trials)
            .map(|(&index, trial)| {
                self.energy_of(&attempt.pressure, trial)
                    - self.energy_of(&attempt.pressure, &self.factories[index])
            })
            .sum();
        let accepted = rise <= attempt.tolerance(&mut run.random);
        if accepted {
            touched
                .iter()
                .zip(&mut self.trials)
                .for_each(|(&index, trial)| std::mem::swap(&mut self.factories[index], trial));
        }
        accepted
    }
}
