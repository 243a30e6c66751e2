//! Builds a schedule by putting operations, one at a time, at the end of their machines.
//!
//! Pinned operations are fixtures. An operation that does not fit before its machine's next one, with the
//! changeovers on both sides, goes after it.

use std::hint::select_unpredictable;

use super::floor::Seat;
use super::timing::{Work, timed_plainly};
use super::{CANNOT, Floor, Habits, Period, Queues, Route, Tally};
use crate::Time;

/// A machine's score counts the operation's end so many times, which leaves room for finer weights.
pub(super) const END_WEIGHT: i64 = 64;
/// Keeps a score of times below [`shoptune_core::limits::HORIZON`] within 63 bits.
const STRONGEST_AVERSION: f64 = 1000.0;
/// Leaves most of a SIMD lane's 32 bits to the other terms of a score.
const STRONGEST_HABIT: i64 = 1 << 28;

/// What a machine's changeover and processing time count against it, beside the operation's end.
#[derive(Debug, Clone, Copy, Default)]
pub struct Aversions {
    pub(super) changeover: i64,
    pub(super) processing: i64,
    /// What it counts for a machine that it is among the job's [`Habits`].
    pub(super) habit: i64,
}

impl Aversions {
    /// At 1, a minute spent counts as much as ending a minute later.
    pub fn new(changeover: f64, processing: f64) -> Self {
        let weight = |aversion: f64| (aversion.min(STRONGEST_AVERSION) * END_WEIGHT as f64) as i64;
        Self { changeover: weight(changeover), processing: weight(processing), habit: 0 }
    }

    /// A job keeps the machine that it had, unless another lets it end so much earlier.
    pub fn with_habit(self, time: f64) -> Self {
        Self { habit: ((time * END_WEIGHT as f64) as i64).min(STRONGEST_HABIT), ..self }
    }

    #[inline(always)]
    pub(super) fn bonus(self, is_habit: bool) -> i64 {
        select_unpredictable(is_habit, self.habit, 0)
    }

    /// Lower is better. Of two machines that are equal otherwise, the one that is free later idles less.
    #[inline(always)]
    fn score(self, state: &MachineState, changeover: Time, time: Time, end: Time) -> i64 {
        let score = END_WEIGHT * end + self.changeover * changeover + self.processing * time - state.free;
        select_unpredictable(time == CANNOT, i64::MAX, score)
    }
}

/// A machine after the operations that it has been given so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct MachineState {
    pub free: Time,
    /// The row of changeovers from the family that it is set up for.
    row: u32,
    /// How many of its pins are behind it.
    pins: u32,
}

impl MachineState {
    #[inline]
    pub fn row(&self) -> usize {
        self.row as usize
    }
}

/// What giving an operation to a machine would come to.
#[derive(Clone, Copy)]
struct Offer {
    span: Period,
    /// Its own changeover, and those of the pins that it goes after.
    changeover: Time,
    /// How many of the machine's pins come before it.
    pins: u32,
}

pub struct Placer<'a> {
    floor: &'a Floor<'a>,
    pub states: Vec<MachineState>,
    pub tally: Tally,
    /// The machines of the job that was [placed](Self::place_job) last.
    pub habits: Habits,
    /// Kept only by a placer that [records](Self::recording).
    queues: Option<Queues>,
    /// Whether the floor is plain, no operation holds several machines, and nothing is recorded.
    is_simple: bool,
    /// Room for choosing the machines of an operation that holds several.
    crew: Vec<usize>,
}

impl<'a> Placer<'a> {
    pub fn new(floor: &'a Floor<'a>) -> Self {
        Self::start(floor, None)
    }

    /// A placer that also notes each machine's sequence.
    pub fn recording(floor: &'a Floor<'a>) -> Self {
        Self::start(floor, Some(vec![Vec::new(); floor.machines.len()]))
    }

    fn start(floor: &'a Floor<'a>, queues: Option<Queues>) -> Self {
        let first =
            floor.machines.iter().map(|it| MachineState { free: it.free, row: it.first_row as u32, pins: 0 });
        let is_simple = queues.is_none() && floor.is_plain() && floor.seats.iter().all(|seat| seat.size == 1);
        let mut placer = Self {
            floor,
            states: first.collect(),
            tally: floor.first_tally(),
            habits: Habits::default(),
            queues,
            is_simple,
            crew: Vec::new(),
        };
        for machine in 0..floor.machines.len() {
            placer.pass_pins(machine, floor.machines[machine].started);
        }
        placer
    }

    /// Takes every machine past the pins that it has left, which completes the tally.
    pub fn finish(&mut self) {
        if !self.floor.shop.pins.is_empty() {
            for machine in 0..self.states.len() {
                self.pass_pins(machine, self.floor.machines[machine].pinned.len());
            }
        }
    }

    /// What a [recording](Self::recording) placer has noted.
    pub fn into_queues(mut self) -> Queues {
        self.finish();
        self.queues.unwrap_or_default()
    }

    /// Takes a job through all its stages, and returns its end.
    #[inline]
    pub fn place_job(&mut self, route: Route, aversions: Aversions) -> Time {
        let (job, factory, machine) = (route.job(), route.factory(), route.machine());
        let own = &self.floor.jobs[job];
        let (mut lead, mut ready) = (own.seats.start, own.ready);
        self.habits = Habits::default();
        if self.is_simple {
            (lead, ready) = (own.seats.end, self.place_simply(route, aversions));
        }
        while lead < own.seats.end {
            let seat = &self.floor.seats[lead];
            ready = if seat.pin.is_some() || seat.size > 1 {
                self.place_best(lead, factory, ready, aversions)
            } else {
                let station = self.floor.shop.layout.at(factory, seat.stage);
                let bound = machine.filter(|machine| station.contains(machine));
                let chosen =
                    bound.unwrap_or_else(|| self.choose(seat, factory, ready, aversions, &route.habits));
                self.habits.note(seat.stage, chosen - station.start);
                self.place_at(lead, chosen, ready)
            };
            lead += seat.size;
        }
        self.floor.count_end(&mut self.tally, job, ready);
        self.tally.last_end = self.tally.last_end.max(ready);
        ready
    }

    /// What [`Self::place_best`] comes to at each stage in a simple plant, in half the time.
    #[inline]
    fn place_simply(&mut self, route: Route, aversions: Aversions) -> Time {
        let (floor, shop, job) = (self.floor, self.floor.shop, route.job());
        let (family, mut ready, mut changeovers) = (shop.orders[job].family, floor.jobs[job].ready, 0);
        let times = &floor.times[job * self.states.len()..][..self.states.len()];
        let into_family = &shop.changeovers.times[family..];
        for seat in &floor.seats[floor.jobs[job].seats.clone()] {
            let station = shop.layout.at(route.factory(), seat.stage);
            let machines = route.machines_among(station.clone());
            let (states, times) = (&mut self.states[machines.clone()], &times[machines.clone()]);
            let work = |state: &MachineState, time| Work {
                family,
                ready,
                changeover: into_family[state.row()],
                time,
            };
            let (mut best, mut least) = (0, i64::MAX);
            for (index, (state, &time)) in states.iter().zip(times).enumerate() {
                let work = work(state, time);
                let score = aversions.score(state, work.changeover, time, timed_plainly(state.free, work).to)
                    - aversions.bonus(route.habits.has(seat.stage, index));
                best = select_unpredictable(score < least, index, best);
                least = least.min(score);
            }
            let work = work(&states[best], times[best]);
            ready = timed_plainly(states[best].free, work).to;
            self.habits.note(seat.stage, machines.start + best - station.start);
            changeovers += work.changeover;
            states[best].free = ready;
            states[best].row = floor.row_after(machines.start + best, family) as u32;
        }
        self.tally.changeovers += changeovers;
        ready
    }

    /// Puts an operation on the best of the factory's machines for it, and returns its end.
    #[inline(always)]
    pub fn place_best(&mut self, lead: usize, factory: usize, ready: Time, aversions: Aversions) -> Time {
        let seat = &self.floor.seats[lead];
        if let Some(pin) = seat.pin {
            self.tally.missed += (ready - pin.from).max(0) * seat.size as Time;
            return pin.to;
        }
        if seat.size > 1 {
            return self.place_on_earliest(lead, factory, ready);
        }
        self.place_at(lead, self.choose(seat, factory, ready, aversions, &Habits::default()), ready)
    }

    #[inline(always)]
    fn place_at(&mut self, lead: usize, machine: usize, ready: Time) -> Time {
        let offer = self.offer(machine, &self.floor.seats[lead], ready);
        self.accept(machine, lead, offer);
        offer.span.to
    }

    /// Puts an operation that is not pinned on as many `machines` as it holds, and returns its end.
    pub fn place_on(&mut self, lead: usize, machines: &[usize], ready: Time) -> Time {
        let (seat, mut start) = (&self.floor.seats[lead], ready);
        // A later start may run into a pin on one of them, which delays them all again.
        loop {
            let starts = machines.iter().map(|&machine| self.offer(machine, seat, start).span.from);
            match starts.max() {
                Some(latest) if latest > start => start = latest,
                _ => break,
            }
        }
        let mut end = start;
        for (own_seat, &machine) in (lead..).zip(machines) {
            let offer = self.offer(machine, seat, start);
            self.accept(machine, own_seat, offer);
            end = offer.span.to;
        }
        end
    }

    #[inline(never)]
    fn place_on_earliest(&mut self, lead: usize, factory: usize, ready: Time) -> Time {
        let (seat, mut crew) = (&self.floor.seats[lead], std::mem::take(&mut self.crew));
        crew.clear();
        crew.extend(self.floor.able(seat.job, factory, seat.stage));
        crew.sort_by_key(|&machine| self.offer(machine, seat, ready).span.from);
        let start = self.offer(crew[seat.size - 1], seat, ready).span.from;
        // Of the machines that are ready by then, those with the least changeover and the least wait.
        crew.sort_by_key(|&machine| {
            let offer = self.offer(machine, seat, ready);
            (offer.span.from > start, offer.changeover, -self.states[machine].free)
        });
        let end = self.place_on(lead, &crew[..seat.size], ready);
        self.crew = crew;
        end
    }

    #[inline(always)]
    fn choose(
        &self,
        seat: &Seat,
        factory: usize,
        ready: Time,
        aversions: Aversions,
        habits: &Habits,
    ) -> usize {
        let machines = self.floor.shop.layout.at(factory, seat.stage);
        let (mut best, mut least) = (machines.start, i64::MAX);
        if machines.len() == 1 {
            return best;
        }
        let times = &self.floor.times[seat.job * self.states.len()..][machines.clone()];
        for ((machine, state), &time) in machines.clone().zip(&self.states[machines.clone()]).zip(times) {
            let Offer { span, changeover, .. } =
                self.offer_for(machine, state, seat.family, ready, time.max(0));
            let score = aversions.score(state, changeover, time, span.to)
                - aversions.bonus(habits.has(seat.stage, machine - machines.start));
            best = select_unpredictable(score < least, machine, best);
            least = least.min(score);
        }
        best
    }

    /// The machine must be able to run the seat.
    #[inline(always)]
    fn offer(&self, machine: usize, seat: &Seat, ready: Time) -> Offer {
        let time = self.floor.times[seat.job * self.states.len() + machine];
        self.offer_for(machine, &self.states[machine], seat.family, ready, time)
    }

    #[inline(always)]
    fn offer_for(
        &self,
        machine: usize,
        state: &MachineState,
        family: usize,
        ready: Time,
        time: Time,
    ) -> Offer {
        let changeover = self.floor.changeover(state.row as usize, family);
        let work = Work { family, ready, changeover, time };
        if state.free < self.floor.machines[machine].clear_from {
            return self.offer_among_pins(machine, *state, work);
        }
        Offer { span: timed_plainly(state.free, work), changeover, pins: state.pins }
    }

    #[inline(never)]
    fn offer_among_pins(&self, machine: usize, mut state: MachineState, mut work: Work) -> Offer {
        let (floor, mut passed) = (self.floor, 0);
        loop {
            let span = floor.timed(machine, state.free, work);
            let in_the_way = |&next: &usize| {
                let Seat { family, pin: Some(pin), .. } = floor.seats[next] else { return false };
                let changeover = floor.changeover(floor.row_after(machine, work.family), family);
                // Of two operations without duration at one moment, the pinned one comes first.
                span.from >= pin.to || floor.finish(machine, span.to, changeover) > pin.from
            };
            if !floor.machines[machine].pinned.get(state.pins as usize).is_some_and(in_the_way) {
                return Offer { span, changeover: work.changeover + passed, pins: state.pins };
            }
            passed += self.pass_pin(machine, &mut state);
            work.changeover = floor.changeover(state.row as usize, work.family);
        }
    }

    /// Moves `state` past the machine's next pin, and returns the changeover before that.
    fn pass_pin(&self, machine: usize, state: &mut MachineState) -> Time {
        let seat = &self.floor.seats[self.floor.machines[machine].pinned[state.pins as usize]];
        let changeover = self.floor.changeover(state.row as usize, seat.family);
        *state = MachineState {
            free: seat.pin.map_or(state.free, |pin| pin.to),
            row: self.floor.row_after(machine, seat.family) as u32,
            pins: state.pins + 1,
        };
        changeover
    }

    /// Goes on until `count` of the machine's pins are behind it.
    fn pass_pins(&mut self, machine: usize, count: usize) {
        let mut state = self.states[machine];
        self.record_pins(machine, count);
        while (state.pins as usize) < count {
            self.tally.changeovers += self.pass_pin(machine, &mut state);
        }
        self.states[machine] = state;
    }

    fn record_pins(&mut self, machine: usize, count: usize) {
        if let Some(queues) = &mut self.queues {
            let passed = &self.floor.machines[machine].pinned[self.states[machine].pins as usize..count];
            queues[machine].extend(passed.iter().map(|&seat| seat as u32));
        }
    }

    #[inline(always)]
    fn accept(&mut self, machine: usize, seat: usize, offer: Offer) {
        if self.queues.is_some() {
            self.record(machine, seat, offer.pins as usize);
        }
        let row = self.floor.row_after(machine, self.floor.seats[seat].family) as u32;
        self.states[machine] = MachineState { free: offer.span.to, row, pins: offer.pins };
        self.tally.changeovers += offer.changeover;
    }

    #[cold]
    fn record(&mut self, machine: usize, seat: usize, pins_before: usize) {
        self.record_pins(machine, pins_before);
        self.queues.iter_mut().for_each(|queues| queues[machine].push(seat as u32));
    }
}
