//! The best slot for a job where lanes cannot be used: what a slot cannot change is decoded once, and a
//! slot is given up as soon as it cannot win.

use shoptune_core::budget::Meter;

use super::decoder::{RANK, RANK_BITS, StageKind, sort_nearly_sorted};
use super::stage::Stage;
use super::{Batch, Direction, Finish, HybridShop};
use crate::{Job, Time};

/// A stage part of the way through decoding.
#[derive(Default)]
struct Progress {
    stage: usize,
    machines: Stage,
}

impl Progress {
    fn resume_from(&mut self, other: &Self) {
        self.stage = other.stage;
        self.machines.resume_from(&other.machines);
    }

    /// Turns jobs with their ready times into jobs with their ends.
    #[inline]
    fn run(&mut self, shop: &HybridShop, queue: &mut [Time]) {
        for waiting in queue {
            let (job, ready) = ((*waiting & RANK) as Job, *waiting >> RANK_BITS);
            let (time, size) = (shop.time(job, self.stage), shop.size(job, self.stage));
            let start = self.machines.place(ready, time, size);
            *waiting = (start + time) << RANK_BITS | Time::from(job);
        }
    }
}

/// Agrees with a [`super::Decoder`] that breaks ties by job.
pub struct Prefix<'a> {
    shop: &'a HybridShop,
    kinds: Vec<StageKind>,
    /// With an instant operation, a job behind the slot could reach any stage first.
    has_instants: bool,
    /// Per step of decoding, what the jobs before the slot have settled.
    settled: Vec<Progress>,
    /// Per step, the jobs that have settled there and not yet at the next, in order of their ends.
    passed: Vec<Vec<Time>>,
    trial: Progress,
    queue: Vec<Time>,
}

impl<'a> Prefix<'a> {
    pub fn new(shop: &'a HybridShop) -> Self {
        Self {
            shop,
            kinds: (0..shop.stages).map(|stage| StageKind::of(shop, stage)).collect(),
            has_instants: shop.times.contains(&0),
            settled: (0..shop.stages).map(|_| Progress::default()).collect(),
            passed: vec![Vec::new(); shop.stages],
            trial: Progress::default(),
            queue: Vec::new(),
        }
    }

    /// As [`Batch::best_insertion`].
    pub fn best_insertion(
        &mut self,
        (factory, direction): (usize, Direction),
        order: &[Job],
        job: Job,
        meter: &mut Meter,
    ) -> (Finish, usize) {
        for (step, (progress, passed)) in self.settled.iter_mut().zip(&mut self.passed).enumerate() {
            progress.stage = direction.stage(step, self.shop.stages);
            let backfills = step > 0 && self.kinds[progress.stage].backfills;
            progress.machines.reset(self.shop.machines[factory][progress.stage], backfills);
            passed.clear();
        }
        let (mut best, mut best_slot) = (Finish::WORST, 0);
        for slot in 0..=order.len() {
            if let Some(finish) = self.finish(job, &order[slot..], best.makespan, meter)
                && finish < best
            {
                (best, best_slot) = (finish, slot);
            }
            match order.get(slot) {
                Some(&next) if !meter.exhausted() => self.settle(next),
                _ => break,
            }
        }
        (best, best_slot)
    }

    /// Appends `job` to the prefix, and decodes each stage as far as no later job can change it.
    fn settle(&mut self, job: Job) {
        self.queue.clear();
        self.queue.push(Time::from(job));
        let mut earliest_start = 0;
        for (step, (progress, passed)) in self.settled.iter_mut().zip(&mut self.passed).enumerate() {
            progress.run(self.shop, &mut self.queue);
            for waiting in self.queue.drain(..) {
                passed.insert(passed.partition_point(|&other| other < waiting), waiting);
            }
            earliest_start = progress.machines.first_free().max(earliest_start);
            if !self.has_instants && step + 1 < self.shop.stages {
                let certain = passed.partition_point(|waiting| waiting >> RANK_BITS <= earliest_start);
                self.queue.extend(passed.drain(..certain));
            }
        }
    }

    /// Decodes `job` and `rest` after the prefix, unless the makespan must exceed `limit`.
    fn finish(&mut self, job: Job, rest: &[Job], limit: Time, meter: &mut Meter) -> Option<Finish> {
        let Self { shop, settled, passed, trial, queue, .. } = self;
        queue.clear();
        queue.extend([job].iter().chain(rest).map(|&job| Time::from(job)));
        for (step, passed) in passed.iter().enumerate() {
            meter.charge(queue.len());
            trial.resume_from(&settled[step]);
            trial.run(shop, queue);
            let needed = if step + 1 < shop.stages { passed.len() } else { Batch::LAST.min(passed.len()) };
            queue.splice(..0, passed[passed.len() - needed..].iter().copied());
            sort_nearly_sorted(queue);
            let least_end = |waiting: &Time| {
                let later =
                    settled[step + 1..].iter().map(|next| shop.time((waiting & RANK) as Job, next.stage));
                (waiting >> RANK_BITS) + later.sum::<Time>()
            };
            if queue.iter().rev().take(Batch::LAST).any(|waiting| least_end(waiting) > limit) {
                return None;
            }
        }
        let last_ends = queue.iter().rev().take(Batch::LAST).map(|waiting| waiting >> RANK_BITS);
        Some(Finish { makespan: last_ends.clone().next()?, last_ends: last_ends.sum() })
    }
}
