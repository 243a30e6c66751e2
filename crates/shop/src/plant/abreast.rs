//! Places [`LANES`] lists of jobs at once, each in a SIMD lane, as a [`Placer`](super::Placer) would one by one.
//!
//! The lists are written as one: a run of [`LaneJob`]s, each of which only some lanes take. So all lanes work on the
//! same job at any time, and differ in nothing but the states of their machines.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, i64x8, mask32x16};
use shoptune_core::lanes::LANES;

use super::floor::Seat;
use super::placer::END_WEIGHT;
use super::timing::Work;
use super::{Aversions, CANNOT, Changeovers, Floor, MachineState, Route, Tally};
use crate::Time;

type Lanes = [i32; LANES];

/// A changeover is looked up by shuffling a register per so many families. Past this many, loading each is quicker.
const MOST_SHUFFLES: usize = 4;

/// A job, and a bit for each lane whose list has it here.
#[derive(Clone, Copy)]
pub struct LaneJob {
    pub route: Route,
    pub lanes: u16,
}

/// A [`MachineState`] per lane.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct LaneMachine {
    free: Lanes,
    /// The family that it is set up for; the number of families for none.
    family: Lanes,
}

/// What the jobs so far add to the [`Tally`] fields of the same names.
#[derive(Default)]
struct Sums {
    last_end: Lanes,
    changeovers: Lanes,
    flowtime: [i64; LANES],
    tardiness: [i64; LANES],
    late_weight: [i64; LANES],
    open_ends: [i64; LANES],
    open_tardiness: [i64; LANES],
    timely_ends: [i64; LANES],
}

pub struct Abreast<'a> {
    floor: &'a Floor<'a>,
    aversions: Aversions,
    instruction_set: Level,
    /// `[table][next][previous]`, with the previous families in groups of [`LANES`]. Empty without changeovers.
    changeovers: Vec<Lanes>,
    /// The groups per next family.
    groups: usize,
    machines: Vec<LaneMachine>,
    before: Tally,
    sums: Sums,
}

impl<'a> Abreast<'a> {
    /// `None` if a time needs more than 32 bits, an operation holds several machines, or one must go round a pin.
    pub fn new(floor: &'a Floor<'a>, aversions: Aversions) -> Option<Self> {
        // A due date lies at most a horizon before 0, so a tardiness is at most two.
        let fits = 2 * floor.shop.horizon() < i32::MAX.into()
            && floor.jobs.iter().all(|job| i32::try_from(job.weight).is_ok());
        let pins_are_behind = floor.machines.iter().all(|machine| machine.started == machine.pinned.len());
        let holds_one_machine = floor.seats.iter().all(|seat| seat.size == 1);
        let changeovers = &floor.shop.changeovers;
        let groups = if changeovers.tables() == 0 { 0 } else { (changeovers.families + 1).div_ceil(LANES) };
        (fits && pins_are_behind && holds_one_machine).then(|| Self {
            floor,
            aversions,
            instruction_set: Level::new(),
            changeovers: by_next_family(changeovers, groups),
            groups,
            machines: vec![LaneMachine::default(); floor.machines.len()],
            before: Tally::default(),
            sums: Sums::default(),
        })
    }

    /// Places the jobs after a beginning that all lanes share, which has left these `states` and this `tally`.
    pub fn place(&mut self, states: &[MachineState], tally: Tally, lane_jobs: &[LaneJob]) {
        let stride = self.floor.shop.changeovers.stride.max(1);
        for ((lanes, state), machine) in self.machines.iter_mut().zip(states).zip(&self.floor.machines) {
            let family = (state.row() - machine.table_row) / stride;
            *lanes = LaneMachine { free: [state.free as i32; LANES], family: [family as i32; LANES] };
        }
        (self.before, self.sums) = (tally, Sums::default());
        dispatch!(self.instruction_set, simd => self.place_jobs(simd, lane_jobs));
    }

    pub fn tally(&self, lane: usize) -> Tally {
        let (before, sums) = (&self.before, &self.sums);
        Tally {
            moves: 0,
            last_end: before.last_end.max(sums.last_end[lane].into()),
            flowtime: before.flowtime + sums.flowtime[lane],
            tardiness: before.tardiness + sums.tardiness[lane],
            late_weight: before.late_weight + sums.late_weight[lane],
            changeovers: before.changeovers + Time::from(sums.changeovers[lane]),
            missed: before.missed,
            open_ends: before.open_ends + sums.open_ends[lane],
            open_tardiness: before.open_tardiness + sums.open_tardiness[lane],
            timely_ends: before.timely_ends + sums.timely_ends[lane],
        }
    }

    /// When each machine is free.
    pub fn machine_ends(&self, lane: usize) -> impl Iterator<Item = Time> {
        self.machines.iter().map(move |machine| machine.free[lane].into())
    }

    #[inline(always)]
    fn place_jobs<S: Simd>(&mut self, simd: S, lane_jobs: &[LaneJob]) {
        let floor = self.floor;
        for &LaneJob { route, lanes } in lane_jobs {
            let takes = mask32x16::from_bitmask(simd, lanes.into());
            let job = &floor.jobs[route.job()];
            let mut ready = i32x16::splat(simd, job.ready as i32);
            for seat in &floor.seats[job.seats.clone()] {
                ready = match seat.pin {
                    Some(pin) => i32x16::splat(simd, pin.to as i32),
                    None => self.place_operation(simd, seat, route, takes, ready),
                };
            }
            self.count_end(simd, route.job(), takes, ready);
        }
    }

    /// Puts an operation on the best machine in each lane that `takes` it, and returns its ends.
    #[inline(always)]
    fn place_operation<S: Simd>(
        &mut self,
        simd: S,
        seat: &Seat,
        route: Route,
        takes: mask32x16<S>,
        ready: i32x16<S>,
    ) -> i32x16<S> {
        let shop = self.floor.shop;
        let station = route.machines_among(shop.layout.at(route.factory(), seat.stage));
        let times = &self.floor.times[seat.job * self.machines.len()..][..self.machines.len()];
        let mut able = station.clone().filter(|&machine| times[machine] != CANNOT);
        let Some(first) = able.next() else { return ready };
        let mut best = self.offers(simd, first, seat.family, ready, times[first]);
        for machine in able {
            best = best.or_better(self.offers(simd, machine, seat.family, ready, times[machine]));
        }
        let family = i32x16::splat(simd, seat.family as i32);
        for (machine, own) in station.clone().zip(&mut self.machines[station]) {
            let chosen = takes & best.machine.simd_eq(machine as i32);
            own.free = chosen.select(best.end, i32x16::load_array(simd, own.free)).to_array();
            own.family = chosen.select(family, i32x16::load_array(simd, own.family)).to_array();
        }
        let changeovers = i32x16::load_array(simd, self.sums.changeovers);
        self.sums.changeovers = takes.select(changeovers + best.changeover, changeovers).to_array();
        best.end
    }

    #[inline(always)]
    fn offers<S: Simd>(
        &self,
        simd: S,
        machine: usize,
        family: usize,
        ready: i32x16<S>,
        time: Time,
    ) -> Offers<S> {
        let free = i32x16::load_array(simd, self.machines[machine].free);
        let changeover = self.changeovers_into(simd, machine, family);
        let plain_from = self.floor.machines[machine].plain_from;
        let end = if plain_from == Time::MIN || Time::from(free.reduce_min()) >= plain_from {
            ready.max(free + changeover) + time as i32
        } else {
            let ends = self.timed_one_by_one(machine, family, ready.to_array(), changeover.to_array(), time);
            i32x16::load_array(simd, ends)
        };
        // The score of `Aversions`, modulo 2³². Only differences between scores count.
        let score = end * END_WEIGHT as i32 - free
            + changeover * self.aversions.changeover as i32
            + (self.aversions.processing * time) as i32;
        Offers { machine: i32x16::splat(simd, machine as i32), score, end, changeover }
    }

    #[inline(always)]
    fn changeovers_into<S: Simd>(&self, simd: S, machine: usize, family: usize) -> i32x16<S> {
        let (shop, previous) = (self.floor.shop, &self.machines[machine].family);
        let row = shop.machines[machine].table * shop.changeovers.families + family;
        let groups = &self.changeovers[row * self.groups..][..self.groups];
        if groups.len() > MOST_SHUFFLES {
            return i32x16::load_array(simd, previous.map(|family| groups.as_flattened()[family as usize]));
        }
        let previous = i32x16::load_array(simd, *previous);
        // A shuffle picks bytes: 4f to 4f + 3 for the f-th family of a group.
        let bytes = ((previous & (LANES as i32 - 1)) * 0x0404_0404 + 0x0302_0100).to_bytes();
        let mut changeover = i32x16::splat(simd, 0);
        for (group, &times) in groups.iter().enumerate() {
            let picked = i32x16::load_array(simd, times).swizzle_dyn(bytes);
            changeover = previous.simd_ge((group * LANES) as i32).select(picked, changeover);
        }
        changeover
    }

    /// The ends on a machine with a calendar of its own.
    #[inline(never)]
    fn timed_one_by_one(
        &self,
        machine: usize,
        family: usize,
        ready: Lanes,
        changeover: Lanes,
        time: Time,
    ) -> Lanes {
        std::array::from_fn(|lane| {
            let work = Work { family, ready: ready[lane].into(), changeover: changeover[lane].into(), time };
            self.floor.timed(machine, self.machines[machine].free[lane].into(), work).to as i32
        })
    }

    /// What [`Floor::count_end`] adds, in each lane that `takes` the job.
    #[inline(always)]
    fn count_end<S: Simd>(&mut self, simd: S, job: usize, takes: mask32x16<S>, end: i32x16<S>) {
        let (job, sums, zero) = (&self.floor.jobs[job], &mut self.sums, i32x16::splat(simd, 0));
        let [due, real_due] = [job.due, job.real_due].map(|due| due.min(i32::MAX.into()) as i32);
        let real_end = real_ends(simd, self.floor, end);
        let (timely_end, tardiness) = (end.min(due), real_end - real_end.min(real_due));
        let (ones, weights) = (takes.select(zero + 1, zero), takes.select(zero + job.weight as i32, zero));
        sums.last_end = takes.select(end, zero).max(i32x16::load_array(simd, sums.last_end)).to_array();
        add_products(simd, &mut sums.flowtime, ones, real_end - job.real_release as i32);
        add_products(simd, &mut sums.tardiness, weights, tardiness);
        add_products(simd, &mut sums.late_weight, weights, tardiness.min(1));
        add_products(simd, &mut sums.open_ends, ones, end);
        add_products(simd, &mut sums.open_tardiness, weights, end - timely_end);
        add_products(simd, &mut sums.timely_ends, ones, timely_end);
    }
}

fn by_next_family(changeovers: &Changeovers, groups: usize) -> Vec<Lanes> {
    let families = changeovers.families;
    let mut by_next = vec![[0; LANES]; changeovers.tables() * families * groups];
    for table in 0..changeovers.tables() {
        for previous in 0..=families {
            let times = &changeovers.times[changeovers.row(table, Some(previous))..][..families];
            for (next, &time) in times.iter().enumerate() {
                by_next[(table * families + next) * groups + previous / LANES][previous % LANES] =
                    time as i32;
            }
        }
    }
    by_next
}

/// Per lane, what giving an operation to a machine would come to.
#[derive(Clone, Copy)]
struct Offers<S: Simd> {
    machine: i32x16<S>,
    score: i32x16<S>,
    end: i32x16<S>,
    changeover: i32x16<S>,
}

impl<S: Simd> Offers<S> {
    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        let is_better = (other.score - self.score).simd_lt(0);
        Self {
            machine: is_better.select(other.machine, self.machine),
            score: is_better.select(other.score, self.score),
            end: is_better.select(other.end, self.end),
            changeover: is_better.select(other.changeover, self.changeover),
        }
    }
}

#[inline(always)]
fn add_products<S: Simd>(simd: S, sums: &mut [i64; LANES], factors: i32x16<S>, values: i32x16<S>) {
    let (low, high) = factors.widening_mul(values);
    let (low_sums, high_sums) = sums.split_at_mut(LANES / 2);
    (low + i64x8::from_slice(simd, low_sums)).store_slice(low_sums);
    (high + i64x8::from_slice(simd, high_sums)).store_slice(high_sums);
}

/// The lanes' ends lie within one shift or a few, and a look at the clock does for all that are in one.
#[inline(always)]
fn real_ends<S: Simd>(simd: S, floor: &Floor, ends: i32x16<S>) -> i32x16<S> {
    if floor.clock.never_stops() {
        return ends;
    }
    let (mut real, mut left, never) = (ends, ends, i32x16::splat(simd, i32::MAX));
    loop {
        let (closed_before, shift_end) = floor.clock.shift_of(left.reduce_min().into());
        let within = left.simd_le(shift_end.min(Time::from(i32::MAX) - 1) as i32);
        (real, left) = (within.select(ends + closed_before as i32, real), within.select(never, left));
        if left.simd_eq(never).all_true() {
            return real;
        }
    }
}
