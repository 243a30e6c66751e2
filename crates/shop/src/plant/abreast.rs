//! Places [`LANES`] lists of jobs at once, each in a SIMD lane, as a [`Placer`](super::Placer) would one by one.
//!
//! The lists are written as one: a run of [`LaneJob`]s, each of which only some lanes take. So all lanes work on the
//! same job at any time, and differ in nothing but the states of their machines.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, mask32x16};
use shoptune_core::lanes::LANES;

use super::floor::Seat;
use super::lanes::{self, Ended, JobSums, LaneChangeovers, LaneJobs, LaneTiming, LaneWork, Lanes};
use super::placer::END_WEIGHT;
use super::{Aversions, Floor, MachineState, Route, Tally};
use crate::Time;

/// A job, and a bit for each lane whose list has it here.
#[derive(Clone, Copy)]
pub struct LaneJob {
    pub route: Route,
    pub lanes: u16,
}

/// A [`MachineState`] per lane.
#[derive(Clone, Copy, Default)]
struct LaneMachine {
    free: Lanes,
    /// The family that it is set up for; the number of families for none.
    family: Lanes,
}

/// A machine that can run an operation, with all that its offer takes.
#[derive(Clone, Copy)]
struct Choice {
    machine: u32,
    /// The same within its factory's stage.
    number: u32,
    /// [Of the changeovers](LaneChangeovers::column) into the job's family.
    column: u32,
    time: i32,
    /// What the time adds to the score.
    slowness: i32,
    /// Whether the machine has no calendar of its own, and is not replanned.
    is_plain: bool,
}

pub struct Abreast<'a> {
    floor: &'a Floor<'a>,
    aversions: Aversions,
    instruction_set: Level,
    changeovers: LaneChangeovers,
    jobs: LaneJobs,
    timing: LaneTiming<'a>,
    choices: Vec<Choice>,
    /// `[seat][factory]`: which of the choices are its.
    stations: Vec<Range<u32>>,
    machines: Vec<LaneMachine>,
    /// Of each lane job.
    ends: Vec<Lanes>,
    before: Tally,
    sums: JobSums,
    added_changeovers: Lanes,
}

impl<'a> Abreast<'a> {
    /// `None` for a floor that lanes cannot time.
    pub fn new(floor: &'a Floor<'a>, aversions: Aversions) -> Option<Self> {
        if !lanes::can_time(floor) {
            return None;
        }
        let changeovers = LaneChangeovers::new(&floor.shop.changeovers);
        let (mut choices, mut stations) = (Vec::new(), Vec::new());
        for seat in &floor.seats {
            for factory in 0..floor.factories {
                let first = choices.len() as u32;
                for (number, machine) in (0..).zip(floor.shop.layout.at(factory, seat.stage)) {
                    choices.extend(floor.time(seat.job, machine).map(|time| Choice {
                        machine: machine as u32,
                        number,
                        column: changeovers.column(floor.shop.machines[machine].table, seat.family) as u32,
                        time: time as i32,
                        slowness: (aversions.processing * time) as i32,
                        is_plain: floor.machines[machine].plain_from == Time::MIN,
                    }));
                }
                stations.push(first..choices.len() as u32);
            }
        }
        Some(Self {
            floor,
            aversions,
            instruction_set: Level::new(),
            changeovers,
            timing: LaneTiming::new(floor),
            choices,
            stations,
            jobs: LaneJobs::new(floor),
            ends: Vec::new(),
            added_changeovers: Lanes::default(),
            machines: vec![LaneMachine::default(); floor.machines.len()],
            before: Tally::default(),
            sums: JobSums::default(),
        })
    }

    /// Places the jobs after a beginning that all lanes share, which has left these `states` and this `tally`.
    pub fn place(&mut self, states: &[MachineState], tally: Tally, lane_jobs: &[LaneJob]) {
        let stride = self.floor.shop.changeovers.stride.max(1);
        for ((lanes, state), machine) in self.machines.iter_mut().zip(states).zip(&self.floor.machines) {
            let family = (state.row() - machine.table_row) / stride;
            *lanes = LaneMachine {
                free: Lanes([state.free as i32; LANES]),
                family: Lanes([family as i32; LANES]),
            };
        }
        (self.before, self.sums) = (tally, JobSums::default());
        self.ends.resize(lane_jobs.len().max(self.ends.len()), Lanes::default());
        dispatch!(self.instruction_set, simd => self.place_jobs(simd, lane_jobs));
    }

    pub fn tally(&self, lane: usize) -> Tally {
        let changeovers = self.before.changeovers + Time::from(self.added_changeovers.0[lane]);
        Tally { moves: 0, changeovers, ..self.sums.added_to(&self.before, lane) }
    }

    /// When each machine is free.
    pub fn machine_ends(&self, lane: usize) -> impl Iterator<Item = Time> {
        self.machines.iter().map(move |machine| machine.free.0[lane].into())
    }

    #[inline(always)]
    fn place_jobs<S: Simd>(&mut self, simd: S, lane_jobs: &[LaneJob]) {
        let (floor, mut changeovers) = (self.floor, i32x16::splat(simd, 0));
        for (index, &LaneJob { route, lanes }) in lane_jobs.iter().enumerate() {
            let takes = mask32x16::from_bitmask(simd, lanes.into());
            let job = &floor.jobs[route.job()];
            let mut ready = i32x16::splat(simd, job.ready as i32);
            for seat in job.seats.clone() {
                ready = match floor.seats[seat].pin {
                    Some(pin) => i32x16::splat(simd, pin.to as i32),
                    None => self.place_operation(simd, seat, route, takes, ready, &mut changeovers),
                };
            }
            self.ends[index].store(ready);
        }
        self.added_changeovers.store(changeovers);
        let most = self.jobs.most_at_once;
        for (lane_jobs, ends) in lane_jobs.chunks(most).zip(self.ends.chunks(most)) {
            let ended = lane_jobs.iter().zip(ends).map(
                #[inline(always)]
                |(lane_job, ends)| Ended {
                    job: lane_job.route.job(),
                    end: ends.load(simd),
                    lanes: mask32x16::from_bitmask(simd, lane_job.lanes.into()),
                },
            );
            self.sums.count(simd, &mut self.jobs, ended);
        }
    }

    /// Puts an operation on the best machine in each lane that `takes` it, and returns its ends.
    #[inline(always)]
    fn place_operation<S: Simd>(
        &mut self,
        simd: S,
        seat: usize,
        route: Route,
        takes: mask32x16<S>,
        ready: i32x16<S>,
        changeovers: &mut i32x16<S>,
    ) -> i32x16<S> {
        let station = &self.stations[seat * self.floor.factories + route.factory()];
        let mut choices = &self.choices[station.start as usize..station.end as usize];
        if let Some(machine) = route.machine()
            && let Some(bound) = choices.iter().find(|choice| choice.machine as usize == machine)
        {
            choices = std::slice::from_ref(bound);
        }
        let (Seat { family, stage, .. }, aversions) = (self.floor.seats[seat], self.aversions);
        let mut best: Option<Offers<S>> = None;
        for choice in choices {
            let machine = &self.machines[choice.machine as usize];
            let free = machine.free.load(simd);
            let changeover =
                self.changeovers.between(simd, machine.family.load(simd), choice.column as usize);
            let work = LaneWork { family, time: choice.time, free, ready, changeover };
            let end = if choice.is_plain {
                work.plain_end()
            } else {
                self.timing.end(simd, choice.machine as usize, work)
            };
            let liking = aversions.bonus(route.habits.has(stage, choice.number as usize)) as i32;
            // The score of `Aversions`, modulo 2³². Only differences between scores count.
            let score = end * END_WEIGHT as i32
                + (changeover * aversions.changeover as i32 + choice.slowness.wrapping_sub(liking) - free);
            let offers =
                Offers { machine: i32x16::splat(simd, choice.machine as i32), score, end, changeover };
            best = Some(match best {
                Some(best) => best.or_better(offers),
                None => offers,
            });
        }
        let Some(best) = best else { return ready };
        let family = i32x16::splat(simd, family as i32);
        for choice in choices {
            let own = &mut self.machines[choice.machine as usize];
            let chosen = takes & best.machine.simd_eq(choice.machine as i32);
            own.free.store(chosen.select(best.end, own.free.load(simd)));
            own.family.store(chosen.select(family, own.family.load(simd)));
        }
        *changeovers = takes.select(*changeovers + best.changeover, *changeovers);
        best.end
    }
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
