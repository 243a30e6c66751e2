//! One factory as a chain of jobs per machine, annealed on a soft makespan.
//!
//! The soft makespan is τ·ln Z, where Z sums exp(length / τ) over all paths through the schedule. So every
//! path that is nearly critical counts. Each path crosses each stage, and Z is linear in the sums of the
//! paths into and out of an operation, which prices a move at one stage exactly in O(1).
//!
//! A sweep times the stages in turn, and tries moves among the next jobs of two machines as it goes. It
//! leaves everything reversed, so its sums of paths in are the next sweep's sums of paths out.

use shoptune_core::run::Run;
use shoptune_shop::hybrid::{HybridShop, Timetable};
use shoptune_shop::{Job, Time};

use crate::auto::noise;

/// Moves tried per operation and sweep.
const TRIES: usize = 2;
/// The makespan may be so many times τ before the sums leave the range of a float.
const SHARPEST: f64 = 1000.0;

/// Takes the next jobs off two machines, and deals them out again.
struct Deal {
    taken: [usize; 2],
    /// Positions among the jobs taken, for each machine.
    dealt: [&'static [usize]; 2],
}

const fn deal(taken: [usize; 2], own: &'static [usize], other: &'static [usize]) -> Deal {
    Deal { taken, dealt: [own, other] }
}

const DEALS: [Deal; 16] = [
    deal([2, 0], &[1, 0], &[]),
    deal([3, 0], &[1, 2, 0], &[]),
    deal([3, 0], &[2, 0, 1], &[]),
    deal([0, 0], &[], &[]),
    deal([1, 0], &[], &[0]),
    deal([0, 1], &[0], &[]),
    deal([1, 1], &[1], &[0]),
    deal([1, 1], &[], &[1, 0]),
    deal([1, 1], &[0, 1], &[]),
    deal([2, 0], &[1], &[0]),
    deal([1, 2], &[2], &[1, 0]),
    deal([1, 2], &[2], &[0, 1]),
    deal([2, 1], &[0, 2], &[1]),
    deal([2, 1], &[2], &[0, 1]),
    deal([2, 1], &[1, 2], &[0]),
    deal([2, 2], &[2, 1], &[0, 3]),
];
/// The first moves stay on one machine.
const MOVES_WITHIN: usize = 3;

/// Jobs are numbered within the factory. One past the last ends a chain.
#[derive(Clone, Copy, Default)]
struct Link {
    time: Time,
    end: Time,
    weight: f64,
    next: usize,
}

/// Where a sweep stands on a machine.
#[derive(Clone, Copy, Default)]
struct Front {
    next: usize,
    last: usize,
    free_at: Time,
    paths: f64,
}

struct Stage {
    index: usize,
    links: Vec<Link>,
    /// Per job, the sum over the paths that start with its operation; once swept, that end with it.
    paths: Vec<f64>,
    fronts: Vec<Front>,
    skipping: Vec<usize>,
}

/// The sums of paths at the neighbouring stages.
#[derive(Clone, Copy)]
struct Neighbours<'a> {
    before: &'a [f64],
    after: &'a [f64],
}

pub struct Chains<'a> {
    shop: &'a HybridShop,
    factory: usize,
    jobs: &'a [Job],
    stages: Vec<Stage>,
    /// Stands for the stages before the first and after the last, and centres the sums in a float's range.
    outside: Vec<f64>,
    ready: Vec<Time>,
    /// Whether the last sweep ran from the last stage to the first.
    backwards: bool,
    pub makespan: Time,
}

impl<'a> Chains<'a> {
    /// No job may hold more than one machine at once.
    pub fn new(shop: &'a HybridShop, factory: usize, jobs: &'a [Job], timetable: &Timetable) -> Self {
        let none = jobs.len();
        let stage = |index: usize| {
            let (mut present, skipping): (Vec<_>, _) =
                (0..none).partition(|&job| shop.size(jobs[job], index) > 0);
            let mut links = vec![Link { next: none, ..Link::default() }; none + 1];
            for (link, &job) in links.iter_mut().zip(jobs) {
                link.time = shop.time(job, index);
                link.end = timetable.start(job, index) + link.time;
            }
            present.sort_by_key(|&job| (links[job].end - links[job].time, links[job].time));
            let idle = Front { next: none, last: none, ..Front::default() };
            let mut fronts = vec![idle; shop.machines[factory][index].min(none.max(1))];
            for job in present {
                if let Some(front) = fronts.iter_mut().min_by_key(|front| front.free_at) {
                    *if front.last == none { &mut front.next } else { &mut links[front.last].next } = job;
                    (front.last, front.free_at) = (job, links[job].end);
                }
            }
            Stage { index, links, paths: vec![0.0; none + 1], fronts, skipping }
        };
        let stages: Vec<Stage> = (0..shop.stages).map(stage).collect();
        let makespan = stages.iter().flat_map(|stage| &stage.links).map(|link| link.end).max().unwrap_or(0);
        let (outside, ready) = (vec![0.0; none + 1], vec![0; none]);
        Self { shop, factory, jobs, stages, outside, ready, backwards: true, makespan }
    }

    /// Sets τ, which takes a sweep without moves.
    pub fn soften(&mut self, softness: f64, run: &mut Run) -> Option<()> {
        let softness = softness.max(self.makespan as f64 / SHARPEST);
        self.outside.fill(libm::exp(-0.5 * self.makespan as f64 / softness));
        for link in self.stages.iter_mut().flat_map(|stage| &mut stage.links) {
            link.weight = libm::exp(link.time as f64 / softness);
        }
        self.sweep(0, 0.0, run)
    }

    /// A move passes if it raises Z by less than about `heat` of itself. If the budget ends in mid-sweep,
    /// the chains are of no further use.
    pub fn anneal(&mut self, heat: f64, run: &mut Run) -> Option<()> {
        self.sweep(TRIES, heat, run)
    }

    fn sweep(&mut self, tries: usize, heat: f64, run: &mut Run) -> Option<()> {
        self.ready.fill(0);
        for position in 0..self.stages.len() {
            let (earlier, rest) = self.stages.split_at_mut(position);
            let (stage, later) = rest.split_first_mut()?;
            let neighbours = Neighbours {
                before: earlier.last().map_or(&self.outside, |stage| &stage.paths),
                after: later.first().map_or(&self.outside, |stage| &stage.paths),
            };
            stage.sweep(neighbours, &mut self.ready, (tries, heat), run)?;
        }
        self.stages.reverse();
        self.backwards = !self.backwards;
        self.makespan = self.ready.iter().copied().max().unwrap_or(0);
        Some(())
    }

    /// Writes the times of the last sweep.
    pub fn enter(&self, timetable: &mut Timetable) {
        for stage in &self.stages {
            for (&job, link) in self.jobs.iter().zip(&stage.links) {
                timetable.set(job, self.factory, stage.index, link.end - link.time);
            }
        }
        if self.backwards {
            timetable.mirror(self.shop, self.jobs, self.makespan);
        }
    }

    #[cfg(test)]
    pub fn path_sum(&self) -> f64 {
        self.stages[0].paths.iter().sum()
    }
}

impl Stage {
    fn sweep(
        &mut self,
        neighbours: Neighbours,
        ready: &mut [Time],
        (tries, heat): (usize, f64),
        run: &mut Run,
    ) -> Option<()> {
        let none = ready.len();
        let mut total: f64 = self.paths.iter().zip(neighbours.before).map(|(out, into)| out * into).sum();
        for front in &mut self.fronts {
            *front = Front { next: front.next, last: none, ..Front::default() };
        }
        for _ in self.skipping.len()..none {
            run.meter.charge((1 + tries) * (2 + self.fronts.len() / 2));
            if run.meter.exhausted() {
                return None;
            }
            let mut machine = self.earliest(ready);
            for _ in 0..tries {
                let tolerance = total * heat * f64::from(noise::exponential(&mut run.random));
                if let Some(rise) = self.try_move(machine, neighbours, tolerance, run) {
                    total += rise;
                    machine = self.earliest(ready);
                }
            }
            let front = &mut self.fronts[machine];
            let (job, link) = (front.next, &mut self.links[front.next]);
            link.end = front.free_at.max(ready[job]) + link.time;
            self.paths[job] = link.weight * (front.paths + neighbours.before[job]);
            let next = std::mem::replace(&mut link.next, front.last);
            *front = Front { next, last: job, free_at: link.end, paths: self.paths[job] };
            ready[job] = link.end;
        }
        for &job in &self.skipping {
            (self.paths[job], self.links[job].end) = (neighbours.before[job], ready[job]);
        }
        self.fronts.iter_mut().for_each(|front| front.next = front.last);
        Some(())
    }

    /// The machine whose next job starts first.
    #[inline]
    fn earliest(&self, ready: &[Time]) -> usize {
        let start = |front: &Front| ready.get(front.next).map_or(Time::MAX, |&at| at.max(front.free_at));
        self.fronts.iter().enumerate().min_by_key(|(_, front)| start(front)).map_or(0, |(machine, _)| machine)
    }

    /// Returns the rise in Z, if the move was made.
    #[inline]
    fn try_move(&mut self, machine: usize, around: Neighbours, tolerance: f64, run: &mut Run) -> Option<f64> {
        let (none, alone) = (self.links.len() - 1, self.fronts.len() == 1);
        let machines = [machine, run.random.other_than(machine, self.fronts.len())];
        let drawn = run.random.below(if alone { MOVES_WITHIN } else { 2 * DEALS.len() });
        let Deal { taken, dealt } = &DEALS[drawn % DEALS.len()];
        let mut rests = machines.map(|machine| self.fronts[machine].next);
        let (mut jobs, mut count, mut rise) = ([none; 4], 0, 0.0);
        for side in 0..2 {
            rise -= self.fronts[machines[side]].paths * self.paths[rests[side]];
            for _ in 0..taken[side] {
                let job = Some(rests[side]).filter(|&job| job != none)?;
                rise -= around.before[job] * self.paths[job];
                (jobs[count], rests[side]) = (job, self.links[job].next);
                count += 1;
            }
        }
        // The two machines may also trade all that follows.
        if drawn >= DEALS.len() || count == 0 {
            rests.swap(0, 1);
        }
        let mut paths = [0.0; 4];
        for side in 0..2 {
            let mut following = if alone && side == 1 {
                self.paths[self.fronts[machine].next]
            } else {
                self.paths[rests[side]]
            };
            for &position in dealt[side].iter().rev() {
                let job = jobs[position];
                following = self.links[job].weight * (following + around.after[job]);
                paths[position] = following;
                rise += around.before[job] * following;
            }
            rise += self.fronts[machines[side]].paths * following;
        }
        (rise <= tolerance).then(|| {
            // On a lone machine both sides are the same, and its own comes last.
            for side in [1, 0] {
                for &position in dealt[side].iter().rev() {
                    let job = jobs[position];
                    self.paths[job] = paths[position];
                    self.links[job].next = std::mem::replace(&mut rests[side], job);
                }
                self.fronts[machines[side]].next = rests[side];
            }
            rise
        })
    }
}
