//! A coarse encoding: one order of jobs. Each job in turn takes the best machine at each of its stages.
//!
//! A proposal is [`LANES`] variants of the order. They are priced at once, and the best one stands for all.

mod moves;
mod variants;

use shoptune_core::budget::Meter;
use shoptune_core::lanes::LANES;
use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::{Abreast, Aversions, Floor, LaneJob, Objective, Queues, Route, Sequences};

use self::moves::Moves;
use self::variants::Variants;
use super::encoding::{Encoding, MoveKind, RemovedJob, Style, WORK_PER_MOVE};
use super::energy::{Energy, Priced};
use super::listing::Listing;

/// Placing an operation in all lanes costs about as much as timing so many.
const WORK_PER_SEAT: usize = 8;
/// The earlier ends of one proposal's moves lie within so many positions.
const WINDOW: usize = 12;

/// The jobs of a schedule, by the middle of their way through the plant.
pub fn order_of(sequences: &Sequences) -> Vec<Route> {
    let floor = sequences.floor;
    let first = |job: usize| sequences.seat(floor.jobs[job].seats.start);
    let mut jobs: Vec<usize> = floor.open_jobs().collect();
    jobs.sort_by_key(|&job| first(job).start() + sequences.seat(floor.jobs[job].seats.end - 1).end);
    jobs.into_iter().map(|job| Route::new(job, floor.machines[first(job).machine()].factory, None)).collect()
}

/// A job that is late, and where in the order it would not be.
#[derive(Clone, Copy)]
struct LateJob {
    job: usize,
    timely_position: usize,
}

pub struct JobOrder<'a> {
    floor: &'a Floor<'a>,
    /// The order without the proposal.
    list: Vec<Route>,
    listing: Listing<'a>,
    /// Without it, a proposal is a single variant.
    abreast: Option<Abreast<'a>>,
    variants: Variants,
    lane_jobs: Vec<LaneJob>,
    /// The energy without the proposal, and with it.
    kept_energy: f64,
    tried_energy: f64,
    /// As of when moves were last aimed.
    late: Vec<LateJob>,
    counts_late_jobs: bool,
    /// Work that the next pricing charges.
    unpaid_work: usize,
}

impl<'a> JobOrder<'a> {
    /// The list must have every job with seats, and one at least.
    pub fn new(floor: &'a Floor<'a>, list: Vec<Route>, aversions: Aversions) -> Self {
        let mut listing = Listing::new(floor, aversions);
        let unpaid_work = listing.price(list.iter().copied());
        listing.keep();
        Self {
            floor,
            listing,
            abreast: Abreast::new(floor, aversions),
            variants: Variants::new(list.len()),
            list,
            lane_jobs: Vec::new(),
            kept_energy: 0.0,
            tried_energy: 0.0,
            late: Vec::new(),
            counts_late_jobs: false,
            unpaid_work,
        }
    }

    pub fn into_routes(self) -> Vec<Route> {
        self.list
    }

    /// Writes as many variants as can be priced at once.
    fn write_variants(&mut self, style: &Style, random: &mut Random, mut write: impl FnMut(&mut Moves)) {
        let mut moves =
            Moves { floor: self.floor, list: &self.list, variants: &mut self.variants, style, random };
        for _ in 0..if self.abreast.is_some() { LANES } else { 1 } {
            write(&mut moves);
            moves.variants.complete();
        }
    }

    fn position_of(&self, job: usize) -> usize {
        self.list.iter().position(|route| route.job() == job).unwrap_or(0)
    }

    /// The variant of least energy, unless that rises by more than the `tolerance`.
    /// One that changes nothing comes last, or the search would never go uphill.
    fn best_variant(
        &mut self,
        from: usize,
        energy: &Energy,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Option<usize> {
        let count = self.variants.count();
        let Some(abreast) = self.abreast.as_mut().filter(|_| count > 1) else { return Some(0) };
        let (states, tally) = self.listing.noted_before(from);
        abreast.place(states, tally, &self.lane_jobs);
        let seats = self.lane_jobs.len() * self.floor.seats.len() / self.list.len();
        meter.charge(WORK_PER_SEAT * seats + WORK_PER_MOVE * count);
        let (mut best, mut least, mut neutral) = (None, tolerance, None);
        for lane in 0..count {
            let rise =
                energy.price(&abreast.tally(lane), abreast.machine_ends(lane)).energy - self.kept_energy;
            if rise == 0.0 {
                neutral = Some(lane);
            } else if rise < least {
                (best, least) = (Some(lane), rise);
            }
        }
        best.or(neutral)
    }
}

impl Encoding for JobOrder<'_> {
    type Saved = Vec<Route>;

    const PLACES_TRIED: usize = 1;

    fn save(&self, saved: &mut Vec<Route>) {
        saved.clone_from(&self.list);
    }

    fn load(&mut self, saved: &Vec<Route>, meter: &mut Meter) {
        self.list.clone_from(saved);
        meter.charge(self.listing.price(saved.iter().copied()));
        self.listing.keep();
    }

    fn queues(&mut self) -> Queues {
        self.listing.queues()
    }

    fn aim(&mut self, kind: MoveKind, energy: &Energy, _random: &mut Random) {
        if kind != MoveKind::Late {
            return;
        }
        self.counts_late_jobs = energy.focus == Objective::LateJobs;
        let (floor, ends) = (self.floor, self.listing.ends());
        self.unpaid_work += floor.seats.len();
        self.late.clear();
        for (position, route) in self.list.iter().enumerate() {
            if floor.is_late(route.job(), ends[position]) {
                // The ends ascend only roughly, which is as good as this needs to be.
                let timely_position =
                    ends[..position].partition_point(|&end| end <= floor.jobs[route.job()].due);
                self.late.push(LateJob { job: route.job(), timely_position });
            }
        }
    }

    fn propose(&mut self, kind: MoveKind, style: &Style, random: &mut Random) -> bool {
        let jobs = self.list.len();
        if kind == MoveKind::Late && !self.late.is_empty() {
            let LateJob { job, timely_position } = random.pick(&self.late);
            let (from, displaces) = (self.position_of(job), self.counts_late_jobs);
            let first = timely_position.saturating_sub(WINDOW);
            self.write_variants(style, random, |moves| {
                let low = first + moves.random.below(WINDOW);
                moves.insertion(from, low, displaces);
            });
            return self.variants.count() > 0;
        }
        // A window may stick out at either end, so that the first jobs move as often as the others.
        let end = 1 + random.below(jobs + WINDOW - 1);
        let window = end.saturating_sub(WINDOW)..end.min(jobs);
        self.write_variants(style, random, |moves| {
            let low = window.start + moves.random.below(window.len());
            match kind {
                MoveKind::Batch => moves.batch(low),
                MoveKind::Machine => moves.machine(low),
                // The critical path follows from the order.
                MoveKind::Job | MoveKind::Late | MoveKind::Critical => moves.job(low),
            }
        });
        self.variants.count() > 0
    }

    fn price(&mut self, energy: &Energy, tolerance: f64, meter: &mut Meter) -> Option<Priced> {
        meter.charge(std::mem::take(&mut self.unpaid_work));
        if self.variants.count() == 0 {
            meter.charge(self.listing.price(self.list.iter().copied()));
        } else {
            let from = self.listing.last_note_before(self.variants.first_change());
            self.variants.write_lane_jobs(&self.list, from, &mut self.lane_jobs);
            let lane = self.best_variant(from, energy, tolerance, meter)?;
            let rest = self
                .lane_jobs
                .iter()
                .filter(|lane_job| lane_job.lanes >> lane & 1 == 1)
                .map(|lane_job| lane_job.route);
            meter.charge(self.listing.price(self.list[..from].iter().copied().chain(rest)));
        }
        let priced = self.listing.priced(energy);
        self.tried_energy = priced.energy;
        Some(priced)
    }

    fn keep(&mut self) {
        self.listing.keep();
        self.list.copy_from_slice(self.listing.routes());
        self.kept_energy = self.tried_energy;
        self.variants.clear();
    }

    fn undo(&mut self) {
        self.variants.clear();
    }

    fn take_out(&mut self, near: Option<RemovedJob>, style: &Style, random: &mut Random) -> RemovedJob {
        let from = match near {
            Some(other) => (other.home as usize + random.below(WINDOW)).min(self.list.len() - 1),
            None => random.below(self.list.len()),
        };
        Moves { floor: self.floor, list: &self.list, variants: &mut self.variants, style, random }
            .put_last(from);
        self.variants.complete();
        RemovedJob { job: self.list[from].job(), home: from as Time }
    }

    fn put_back(&mut self, removed: RemovedJob, style: &Style, random: &mut Random) {
        let (from, first) = (self.position_of(removed.job), (removed.home as usize).saturating_sub(WINDOW));
        self.write_variants(&Style { swaps: 0.0, ..*style }, random, |moves| {
            let low = first + moves.random.below(WINDOW);
            moves.insertion(from, low, false);
        });
    }
}
