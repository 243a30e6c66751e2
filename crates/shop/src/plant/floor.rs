//! A flow plant laid out for searching.
//!
//! Periods in which the whole plant is closed are cut out of time, so that a plant with one shift pattern is
//! searched as fast as one that never closes. All times here are readings of that common [`OpenClock`].
//!
//! An operation has a *seat* on each machine that it holds, and is known by its first seat, the *lead*.

use std::ops::Range;

use super::clock::OpenClock;
use super::ramps::{Ramp, Ramps};
use super::{CANNOT, Calendar, EarlierPlace, Period, PlantShop, Preparation, Resumption};
use crate::Time;

/// At the stages that a floor leaves out, a job is taken to need so many times its shortest time, waits included.
const TAIL_ALLOWANCE: f64 = 1.5;

#[derive(Clone)]
pub struct Floor<'a> {
    pub shop: &'a PlantShop,
    /// The stages that have seats: all, or [one alone](Self::at_stage).
    pub stages: Range<usize>,
    /// Stands still while the whole plant is closed.
    pub clock: OpenClock,
    pub machines: Vec<FloorMachine>,
    pub jobs: Vec<FloorJob>,
    /// Job by job, and within one stage by stage.
    pub seats: Vec<Seat>,
    /// `[job][machine]`, or [`CANNOT`].
    pub times: Vec<Time>,
    /// The mean time of an operation on the machines that can run it; 1 at least.
    pub mean_time: f64,
    /// The last end of a job that is wholly done, in real time; 0 at least.
    pub(super) last_finished: Time,
    /// What the changeovers before the started seats really came to, less what the seats' families make of them.
    pub(super) changeover_correction: Time,
    /// Per calendar of the shop, for what it closes beyond the common periods.
    pub(super) own_clocks: Vec<OpenClock>,
    pub ramps: Ramps,
    pub(super) closed_ramps: Vec<Ramp>,
    /// Per seat, where the earlier schedule had the seats of its operation. Empty where moves have no price.
    pub homes: Vec<Vec<Home>>,
    /// The first seat of each job's stages, and then the number of seats.
    first_seats: Vec<usize>,
    /// `[job][factory]`
    allowed: Vec<bool>,
    /// The layout's, which takes a division to tell.
    pub factories: usize,
}

#[derive(Clone)]
pub struct FloorMachine {
    pub factory: usize,
    pub stage: usize,
    pub free: Time,
    /// The row of changeovers from its first state.
    pub first_row: usize,
    /// Its pinned seats in time order.
    pub pinned: Vec<usize>,
    /// So many of them started before the plan resumes, and nothing can go before those.
    pub started: usize,
    /// The row of changeovers from family 0.
    pub(super) table_row: usize,
    pub(super) resumption: Option<Resumption>,
    /// Once it is free this late, neither a calendar nor replanning bears on its times.
    pub(super) plain_from: Time,
    /// Nor does a pin, from this on.
    pub(super) clear_from: Time,
}

/// An [earlier place](super::EarlierPlace) at a seat's own stage.
#[derive(Clone, Copy, PartialEq)]
pub struct Home {
    pub machine: usize,
    /// The job that went before.
    pub after: Option<usize>,
}

#[derive(Clone)]
pub struct FloorJob {
    pub ready: Time,
    /// From its last seat's end to its own; 0 unless stages are left out.
    pub tail: Time,
    /// `Time::MAX` without a due date.
    pub due: Time,
    /// The same in the plant's real time.
    pub(super) real_due: Time,
    /// The same on the floor's ramps.
    pub(super) ramped_due: Time,
    pub(super) real_release: Time,
    pub weight: i64,
    pub seats: Range<usize>,
}

#[derive(Clone, Copy)]
pub struct Seat {
    pub job: usize,
    /// Its job's. A machine's last started seat has the family that the past left the machine set up for.
    pub family: usize,
    pub stage: usize,
    /// The seats of its operation.
    pub size: usize,
    /// Its start and end, if it is pinned.
    pub pin: Option<Period>,
}

impl<'a> Floor<'a> {
    /// With the common closed periods cut out. They stay in if an operation takes no time, since that can lie in one.
    pub fn for_search(shop: &'a PlantShop) -> Self {
        if shop.steps().flat_map(|step| &step.modes).any(|mode| mode.time == 0) {
            return Self::in_real_time(shop);
        }
        let common = shop.calendars.iter().fold(shop.calendars[0].clone(), |all, own| all.shared_with(own));
        Self::new(shop, OpenClock::new(&common), 0..shop.layout.stages)
    }

    /// With the same seats as [`Self::for_search`] has.
    pub fn in_real_time(shop: &'a PlantShop) -> Self {
        Self::new(shop, OpenClock::new(&Calendar::default()), 0..shop.layout.stages)
    }

    /// One stage alone. The work at earlier stages only delays a job's arrival, and that at later ones its end.
    pub fn at_stage(&self, stage: usize) -> Self {
        let mut alone = Self::new(self.shop, self.clock.clone(), stage..stage + 1);
        // The lists by which the other stages are timed cannot count moves.
        alone.homes.clear();
        alone.set_ramps(self.ramps);
        for (job, own) in alone.jobs.iter_mut().enumerate() {
            for lead in self.leads(job) {
                let (seat, time) = (&self.seats[lead], self.shortest_time(lead));
                if seat.stage < stage {
                    own.ready = seat.pin.map_or(own.ready + time, |pin| pin.to);
                } else if seat.stage > stage {
                    own.tail += (TAIL_ALLOWANCE * time as f64) as Time;
                }
            }
        }
        alone
    }

    fn new(shop: &'a PlantShop, clock: OpenClock, stages: Range<usize>) -> Self {
        let own_clock = |calendar: &Calendar| {
            let read =
                |period: &Period| Period { from: clock.reading(period.from), to: clock.reading(period.to) };
            OpenClock::new(&Calendar::new(calendar.closed.iter().map(read).collect()))
        };
        let mut floor = Self {
            shop,
            stages,
            machines: Vec::new(),
            jobs: Vec::new(),
            seats: Vec::new(),
            times: shop.time_table(),
            mean_time: shop.mean_time(),
            last_finished: 0,
            changeover_correction: 0,
            own_clocks: shop.calendars.iter().map(own_clock).collect(),
            ramps: Ramps::default(),
            closed_ramps: Vec::new(),
            homes: Vec::new(),
            first_seats: vec![0],
            allowed: Vec::new(),
            factories: shop.layout.factories(),
            clock,
        };
        for job in 0..shop.jobs() {
            floor.add_job(job);
        }
        floor.machines = (0..shop.machines.len()).map(|machine| floor.machine(machine)).collect();
        floor.add_pins();
        floor.add_histories();
        floor.add_homes();
        floor.last_finished = floor.finished_jobs().map(|(_, end)| end).fold(0, Time::max);
        floor.set_ramps(Ramps::default());
        floor
    }

    /// The same seats, with other guidance in a tally. No ramp is longer than the plant's horizon.
    pub fn with_ramps(&self, ramps: Ramps) -> Self {
        let mut floor = self.clone();
        let horizon = Time::try_from(self.shop.horizon()).unwrap_or(Time::MAX);
        floor.set_ramps(Ramps { closed: ramps.closed.min(horizon), late: ramps.late.min(horizon) });
        floor
    }

    fn set_ramps(&mut self, ramps: Ramps) {
        (self.ramps, self.closed_ramps) = (ramps, Ramp::all(&self.clock, ramps));
        for job in 0..self.jobs.len() {
            if self.jobs[job].due < Time::MAX {
                self.jobs[job].ramped_due = self.moments(self.jobs[job].due).ramped;
            }
        }
    }

    fn add_job(&mut self, job: usize) {
        let (shop, order, first) = (self.shop, &self.shop.orders[job], self.seats.len());
        for stage in 0..shop.layout.stages {
            let size = if self.stages.contains(&stage) { shop.size(job, stage) } else { 0 };
            let seat = Seat { job, family: order.family, stage, size, pin: None };
            self.seats.extend(std::iter::repeat_n(seat, seat.size));
            self.first_seats.push(self.seats.len());
        }
        self.jobs.push(FloorJob {
            ready: self.clock.reading(order.ready()),
            tail: 0,
            due: order.due.map_or(Time::MAX, |due| self.clock.reading(due)),
            real_due: order.due.unwrap_or(Time::MAX),
            ramped_due: Time::MAX,
            real_release: order.release,
            weight: order.weight,
            seats: first..self.seats.len(),
        });
        let allows =
            |factory| order.done.is_none_or(|done| done.factory == factory) && shop.fits(job, factory);
        self.allowed.extend((0..shop.layout.factories()).map(allows));
    }

    fn machine(&self, machine: usize) -> FloorMachine {
        let (shop, own) = (self.shop, &self.shop.machines[machine]);
        let resumption = own.resumption.map(|Resumption { now, at, prepared }| Resumption {
            now: self.clock.reading(now),
            at: self.clock.reading(at),
            prepared: prepared.map(|it| Preparation { since: self.clock.reading(it.since), ..it }),
        });
        let plain_from = if self.own_clocks[own.calendar].never_stops() {
            resumption.map_or(Time::MIN, |resumption| resumption.at + 1)
        } else {
            Time::MAX
        };
        FloorMachine {
            factory: shop.layout.factory_of(machine),
            stage: shop.layout.stage_of(machine),
            free: self.clock.reading(own.free),
            first_row: shop.changeovers.row(own.table, own.family),
            pinned: Vec::new(),
            started: 0,
            table_row: shop.changeovers.row(own.table, Some(0)),
            resumption,
            plain_from,
            clear_from: plain_from,
        }
    }

    fn add_pins(&mut self) {
        let (shop, factories) = (self.shop, self.shop.layout.factories());
        let mut pins: Vec<_> = shop.pins.iter().collect();
        pins.sort_by_cached_key(|pin| (pin.start, shop.end_of(pin)));
        for pin in pins {
            let span =
                Period { from: self.clock.reading(pin.start), to: self.clock.reading(shop.end_of(pin)) };
            let FloorMachine { factory, stage, .. } = self.machines[pin.machines[0]];
            for (seat, &machine) in self.seats_at(pin.job, stage).zip(&pin.machines) {
                self.seats[seat].pin = Some(span);
                let has_started = shop.machines[machine].has_begun(pin.start);
                let own = &mut self.machines[machine];
                own.pinned.push(seat);
                own.started += usize::from(has_started);
                own.clear_from = own.clear_from.max(span.to + 1);
            }
            for other in (0..factories).filter(|&other| other != factory) {
                self.allowed[pin.job * factories + other] = false;
            }
        }
    }

    /// Unlisted work has no seats. Since nothing can go before it, only two things about it matter to a search: how
    /// it leaves each machine, and the sum of the changeovers that are past.
    fn add_histories(&mut self) {
        let shop = self.shop;
        if shop.machines.iter().all(|machine| machine.resumption.is_none()) {
            return;
        }
        for (machine, pins) in shop.pins_by_machine().iter().enumerate() {
            let own = &mut self.machines[machine];
            if !self.stages.contains(&own.stage) {
                continue;
            }
            let (standing, mut correction) = shop.standing_now(machine, pins);
            let started = &own.pinned[..own.started];
            if let Some((&last, family)) = started.last().zip(standing.family) {
                self.seats[last].family = family;
            } else {
                own.free = self.clock.reading(standing.free);
                own.first_row = shop.changeovers.row(shop.machines[machine].table, standing.family);
            }
            let mut previous = shop.machines[machine].family;
            for family in started.iter().map(|&seat| self.seats[seat].family) {
                correction -= shop.changeover(machine, previous.replace(family), family);
            }
            self.changeover_correction += correction;
        }
    }

    fn add_homes(&mut self) {
        for EarlierPlace { operation: (job, stage), machine, after } in self.shop.earlier_places() {
            self.homes.resize(self.seats.len(), Vec::new());
            for seat in self.seats_at(job, stage) {
                self.homes[seat].push(Home { machine, after: after.map(|(job, _)| job) });
            }
        }
    }

    #[inline]
    pub fn time(&self, job: usize, machine: usize) -> Option<Time> {
        let time = self.times[job * self.machines.len() + machine];
        (time != CANNOT).then_some(time)
    }

    /// The machines of a factory's stage that can run the job.
    pub fn able(&self, job: usize, factory: usize, stage: usize) -> impl Iterator<Item = usize> + Clone {
        self.shop.layout.at(factory, stage).filter(move |&machine| self.time(job, machine).is_some())
    }

    /// Empty where the job skips the stage or has done it.
    #[inline]
    pub fn seats_at(&self, job: usize, stage: usize) -> Range<usize> {
        let operation = job * self.shop.layout.stages + stage;
        self.first_seats[operation]..self.first_seats[operation + 1]
    }

    /// The leads of a job's operations.
    pub fn leads(&self, job: usize) -> impl DoubleEndedIterator<Item = usize> {
        let operations = (0..self.shop.layout.stages).map(move |stage| self.seats_at(job, stage));
        operations.filter(|seats| !seats.is_empty()).map(|seats| seats.start)
    }

    /// Whether the factory can run the job, and no work that is done or pinned binds it to another.
    #[inline]
    pub fn allows(&self, job: usize, factory: usize) -> bool {
        self.allowed[job * self.factories + factory]
    }

    /// One at least for a job with seats.
    pub fn factories_for(&self, job: usize) -> impl Iterator<Item = usize> {
        (0..self.shop.layout.factories()).filter(move |&factory| self.allows(job, factory))
    }

    /// Whether no machine has a pin, a calendar of its own or a moment of resumption.
    pub fn is_plain(&self) -> bool {
        self.machines.iter().all(|machine| machine.clear_from == Time::MIN)
    }

    /// The jobs that have seats.
    pub fn open_jobs(&self) -> impl Iterator<Item = usize> {
        (0..self.jobs.len()).filter(|&job| !self.jobs[job].seats.is_empty())
    }

    /// An operation's time on its fastest machine.
    pub fn shortest_time(&self, lead: usize) -> Time {
        let Seat { job, stage, .. } = self.seats[lead];
        self.shop.step(job, stage).shortest_time()
    }
}
