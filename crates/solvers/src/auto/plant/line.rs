//! The coarse encoding of a line with one machine per stage, for makespan. Heads and tails price every place of a
//! job or a block in one pass (Taillard 1990, here with changeovers and releases).

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::{Aversions, Floor, Objective, Queues, Route, Tally};

use super::encoding::{Encoding, MoveKind, RemovedJob, Style};
use super::energy::{Energy, Priced};
use super::listing;

/// The line keeps its own copy of the changeovers, stage beside stage, and not one of more entries than this.
const MOST_CHANGEOVERS: usize = 1 << 23;
/// A block is offered so many places on either side.
const PLACES_EACH_WAY: usize = 100;
/// The most jobs that move together.
const LARGEST_BLOCK: usize = 6;

/// The jobs' times, a row of one per stage each.
struct Rows {
    stages: usize,
    families: usize,
    times: Vec<Time>,
    /// `[previous family, or one more for the start][next family]`
    changeovers: Vec<Time>,
    family: Vec<usize>,
    ready: Vec<Time>,
}

impl Rows {
    #[inline(always)]
    fn times(&self, job: usize) -> &[Time] {
        &self.times[job * self.stages..][..self.stages]
    }

    #[inline(always)]
    fn changeovers(&self, previous: Option<usize>, next: usize) -> &[Time] {
        let previous = previous.map_or(self.families, |job| self.family[job]);
        &self.changeovers[(previous * self.families + self.family[next]) * self.stages..][..self.stages]
    }

    /// Turns the ends of `previous` into those of `job`, which follows it.
    #[inline(always)]
    fn advance(&self, head: &mut [Time], previous: Option<usize>, job: usize) {
        let mut end = self.ready[job];
        for ((free, changeover), time) in
            head.iter_mut().zip(self.changeovers(previous, job)).zip(self.times(job))
        {
            end = end.max(*free + changeover) + time;
            *free = end;
        }
    }

    /// Turns the tail of `next` into that of `job`, which precedes it.
    ///
    /// A tail holds, per stage, the longest path from the job's start there to the end. Its last entry is the
    /// longest path that begins with the release of this job or a later one.
    #[inline(always)]
    fn retreat(&self, tail: &mut [Time], job: usize, next: Option<usize>) {
        let (paths, released) = tail.split_at_mut(self.stages);
        let (changeovers, counted) =
            (self.changeovers(Some(job), next.unwrap_or(job)), Time::from(next.is_some()));
        let mut length = 0;
        for ((path, changeover), time) in paths.iter_mut().zip(changeovers).zip(self.times(job)).rev() {
            length = length.max(*path + changeover * counted) + time;
            *path = length;
        }
        released[0] = released[0].max(self.ready[job] + length);
    }

    /// The makespan with `job` between a head and a tail, unless it is above `limit`.
    #[inline(always)]
    fn join(&self, head: Side, job: usize, tail: Side, limit: Time) -> Option<Time> {
        let (before, times) = (self.changeovers(head.job, job), self.times(job));
        let (after, counted) =
            (self.changeovers(Some(job), tail.job.unwrap_or(job)), Time::from(tail.job.is_some()));
        let (mut end, mut makespan) = (self.ready[job], tail.row[self.stages]);
        for stage in 0..self.stages {
            end = end.max(head.row[stage] + before[stage]) + times[stage];
            makespan = makespan.max(end + after[stage] * counted + tail.row[stage]);
        }
        (makespan <= limit).then_some(makespan)
    }
}

/// A head or a tail, and the job at its edge.
#[derive(Clone, Copy)]
struct Side<'a> {
    row: &'a [Time],
    job: Option<usize>,
}

/// A block of the order, and where its first job is to be.
struct Proposal {
    block: Range<usize>,
    to: usize,
    makespan: Time,
}

pub struct Line<'a> {
    floor: &'a Floor<'a>,
    rows: Rows,
    order: Vec<usize>,
    /// Per position, the ends of the jobs before it; the last row is after all.
    heads: Vec<Time>,
    /// Per position, the tail of its job; the last row is zeros.
    tails: Vec<Time>,
    proposal: Option<Proposal>,
    /// Rows passed since the last charge.
    work: usize,
    rolling: Vec<Time>,
    passing: Vec<Time>,
}

impl<'a> Line<'a> {
    pub fn suits(floor: &Floor) -> bool {
        let (shop, stages) = (floor.shop, floor.shop.layout.stages);
        shop.objectives[0] == Objective::Makespan
            && floor.machines.len() == stages
            && floor.seats.len() == shop.jobs() * stages
            && floor.is_plain()
            && (shop.changeovers.families + 1) * shop.changeovers.families * stages <= MOST_CHANGEOVERS
    }

    /// Starts with the order that `start` has on the last machine.
    pub fn new(floor: &'a Floor<'a>, start: &Queues) -> Self {
        let order: Vec<usize> =
            start[start.len() - 1].iter().map(|&seat| floor.seats[seat as usize].job).collect();
        let (shop, stages, families) = (floor.shop, floor.machines.len(), floor.shop.changeovers.families);
        let row = |previous: usize, stage: usize| {
            if previous < families {
                floor.row_after(stage, previous)
            } else {
                floor.machines[stage].first_row
            }
        };
        let pairs = (0..=families).flat_map(|previous| (0..families).map(move |next| (previous, next)));
        let changeovers = pairs.flat_map(|(previous, next)| {
            (0..stages).map(move |stage| floor.changeover(row(previous, stage), next))
        });
        let rows = Rows {
            stages,
            families,
            times: floor.times.clone(),
            changeovers: changeovers.collect(),
            family: shop.orders.iter().map(|order| order.family).collect(),
            ready: floor.jobs.iter().map(|job| job.ready).collect(),
        };
        let first_head: Vec<Time> = floor.machines.iter().map(|machine| machine.free).collect();
        let mut line = Self {
            floor,
            rows,
            order: order.clone(),
            heads: first_head.repeat(order.len() + 1),
            tails: vec![0; (order.len() + 1) * (stages + 1)],
            proposal: None,
            work: 0,
            rolling: vec![0; stages + 1],
            passing: vec![0; stages],
        };
        line.refresh(0..order.len());
        line
    }

    fn job(&self, position: usize) -> Option<usize> {
        self.order.get(position).copied()
    }

    fn head(&self, position: usize) -> Side<'_> {
        let stages = self.rows.stages;
        Side { row: &self.heads[position * stages..][..stages], job: self.job(position.wrapping_sub(1)) }
    }

    fn tail(&self, position: usize) -> Side<'_> {
        let length = self.rows.stages + 1;
        Side { row: &self.tails[position * length..][..length], job: self.job(position) }
    }

    /// Renews the heads and tails that depend on the `changed` positions.
    fn refresh(&mut self, changed: Range<usize>) {
        let (stages, count) = (self.rows.stages, self.order.len());
        for position in changed.start..count {
            let (previous, job) = (self.job(position.wrapping_sub(1)), self.order[position]);
            self.heads.copy_within(position * stages..(position + 1) * stages, (position + 1) * stages);
            self.rows.advance(&mut self.heads[(position + 1) * stages..][..stages], previous, job);
        }
        for position in (0..changed.end).rev() {
            let (next, at) = (self.job(position + 1), position * (stages + 1));
            self.tails.copy_within(at + stages + 1..at + 2 * (stages + 1), at);
            self.rows.retreat(&mut self.tails[at..=at + stages], self.order[position], next);
        }
        self.work += count - changed.start + changed.end;
    }

    /// The makespan with a block between a head and a tail, unless it is above `limit`.
    #[inline(always)]
    fn join(
        &self,
        head: Side,
        block: &[usize],
        tail: Side,
        limit: Time,
        passing: &mut [Time],
    ) -> Option<Time> {
        let (last, others) = block.split_last()?;
        if others.is_empty() {
            return self.rows.join(head, *last, tail, limit);
        }
        passing.copy_from_slice(head.row);
        let mut previous = head.job;
        for &job in others {
            self.rows.advance(passing, previous.replace(job), job);
        }
        self.rows.join(Side { row: passing, job: previous }, *last, tail, limit)
    }

    /// Proposes the best of the `places` for a block's first job, other than its own. Chance decides a tie.
    fn propose_best(&mut self, block: Range<usize>, places: Range<usize>, random: &mut Random) {
        let (mut rolling, mut passing) =
            (std::mem::take(&mut self.rolling), std::mem::take(&mut self.passing));
        let (stages, jobs) = (self.rows.stages, &self.order[block.clone()]);
        let mut best = Best { place: None, makespan: Time::MAX, ties: 0 };
        let later = block.start + 1..places.end.min(self.order.len() - jobs.len() + 1);
        let earlier = places.start..block.start;
        self.work += (later.len() + earlier.len()) * (1 + jobs.len());

        rolling[..stages].copy_from_slice(self.head(block.start).row);
        let mut edge = self.head(block.start).job;
        for place in later {
            let passed = self.order[place + jobs.len() - 1];
            self.rows.advance(&mut rolling[..stages], edge.replace(passed), passed);
            let (head, tail) = (Side { row: &rolling[..stages], job: edge }, self.tail(place + jobs.len()));
            if let Some(makespan) = self.join(head, jobs, tail, best.makespan, &mut passing) {
                best.offer(place, makespan, random);
            }
        }
        rolling.copy_from_slice(self.tail(block.end).row);
        let mut edge = self.job(block.end);
        for place in earlier.rev() {
            let passed = self.order[place];
            self.rows.retreat(&mut rolling, passed, edge.replace(passed));
            let tail = Side { row: &rolling, job: edge };
            if let Some(makespan) = self.join(self.head(place), jobs, tail, best.makespan, &mut passing) {
                best.offer(place, makespan, random);
            }
        }
        self.proposal = best.place.map(|to| Proposal { block, to, makespan: best.makespan });
        (self.rolling, self.passing) = (rolling, passing);
    }

    /// Moves a block so that its first job is at `to`.
    fn shift(&mut self, block: Range<usize>, to: usize) {
        let changed = block.start.min(to)..block.end.max(to + block.len());
        if to < block.start {
            self.order[changed.clone()].rotate_right(block.len());
        } else {
            self.order[changed.clone()].rotate_left(block.len());
        }
        self.refresh(changed);
    }
}

struct Best {
    place: Option<usize>,
    makespan: Time,
    ties: usize,
}

impl Best {
    /// The makespan must be no worse than the best's.
    fn offer(&mut self, place: usize, makespan: Time, random: &mut Random) {
        self.ties = if makespan < self.makespan { 1 } else { self.ties + 1 };
        self.makespan = makespan;
        if random.below(self.ties) == 0 {
            self.place = Some(place);
        }
    }
}

impl Encoding for Line<'_> {
    type Saved = Vec<usize>;

    /// One proposal is the best of all places already.
    const PLACES_TRIED: usize = 1;

    fn save(&self, saved: &mut Vec<usize>) {
        saved.clone_from(&self.order);
    }

    fn queues(&mut self) -> Queues {
        listing::queues(
            self.floor,
            self.order.iter().map(|&job| Route::new(job, 0, None)),
            Aversions::default(),
        )
    }

    fn load(&mut self, saved: &Vec<usize>, _meter: &mut Meter) {
        self.order.clone_from(saved);
        self.refresh(0..saved.len());
    }

    fn propose(&mut self, kind: MoveKind, _style: &Style, random: &mut Random) -> bool {
        let (count, first) = (self.order.len(), random.below(self.order.len()));
        let family = |position: usize| self.rows.family[self.order[position]];
        let mut block = first..first + 1;
        if kind == MoveKind::Batch {
            let is_kin = |position: &usize| family(*position) == family(first);
            block = first - (0..first).rev().take_while(is_kin).count()
                ..first + (first..count).take_while(is_kin).count();
        }
        if matches!(kind, MoveKind::Batch | MoveKind::Critical) && (block.len() == 1 || block.len() == count)
        {
            block = first..count.min(first + 2 + random.below(LARGEST_BLOCK - 1));
        }
        let places = block.start.saturating_sub(PLACES_EACH_WAY)..block.start + PLACES_EACH_WAY;
        self.propose_best(block, places, random);
        self.proposal.is_some()
    }

    fn price(&mut self, energy: &Energy, _tolerance: f64, meter: &mut Meter) -> Option<Priced> {
        // A row takes about as long as timing half as many operations one by one.
        meter.charge(std::mem::take(&mut self.work) * self.rows.stages / 2);
        let kept = || self.heads[self.heads.len() - 1];
        let last_end = self.proposal.as_ref().map_or_else(kept, |proposal| proposal.makespan);
        Some(energy.price(&Tally { last_end, ..Tally::default() }, std::iter::empty()))
    }

    fn keep(&mut self) {
        if let Some(Proposal { block, to, .. }) = self.proposal.take() {
            self.shift(block, to);
        }
    }

    fn undo(&mut self) {
        self.proposal = None;
    }

    /// The job goes last at once: there is nothing to price that the heads do not tell.
    fn take_out(&mut self, _near: Option<RemovedJob>, _style: &Style, random: &mut Random) -> RemovedJob {
        let (from, last) = (random.below(self.order.len()), self.order.len() - 1);
        self.shift(from..from + 1, last);
        RemovedJob { job: self.order[last], home: from as Time }
    }

    fn put_back(&mut self, removed: RemovedJob, _style: &Style, random: &mut Random) {
        let from = self.order.iter().rposition(|&job| job == removed.job).unwrap_or(0);
        let places = (removed.home as usize).saturating_sub(PLACES_EACH_WAY)..self.order.len();
        self.propose_best(from..from + 1, places, random);
    }
}
