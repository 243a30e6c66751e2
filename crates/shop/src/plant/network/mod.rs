//! A plant with routes, resources or waits, laid out for searching.
//!
//! The [`Network`] has a [`Task`] for each operation that is still to be scheduled. A solution is a list of [`Entry`]s, in which
//! every task comes after those that it waits for. A [`Builder`] turns that into times: it gives each task in turn the
//! earliest place that is left. All times are real times, since waits run on while the plant is closed.

mod builder;
mod placing;
mod profile;
mod results;

use std::collections::HashMap;
use std::ops::Range;

pub use self::builder::{Backfill, Booking, Builder, Entry, Placed};
pub use self::placing::Place;
pub use self::profile::Profile;
pub use self::results::WayAversions;
use super::clock::OpenClock;
use super::{Need, Period, Pin, PlantShop, Resumption, Share};
use crate::Time;

/// Stands for no limit and no date. It is far beyond any horizon, and times can still be added to it.
pub const NEVER: Time = Time::MAX / 4;

pub struct Network<'a> {
    pub shop: &'a PlantShop,
    /// Job by job, and within one step by step.
    pub tasks: Vec<Task>,
    /// Task by task.
    pub ways: Vec<Way>,
    pub jobs: Vec<NetworkJob>,
    pub machines: Vec<NetworkMachine>,
    /// The mean time of an operation; 1 at least.
    pub mean_time: f64,
    /// No schedule without needless waits ends later.
    horizon: Time,
    /// One for each set of calendars that some work is bound to.
    clocks: Vec<OpenClock>,
    /// The clock to which the most ways are bound.
    usual_clock: usize,
    /// The sum of the changeovers before the operations that have begun.
    past_changeovers: Time,
}

pub struct Task {
    pub job: usize,
    pub step: usize,
    pub family: usize,
    /// Whether the task before it is of the same job.
    pub has_previous: bool,
    /// It cannot start before this, wherever the other tasks are.
    pub ready: Time,
    /// It must start by this, because it follows a step that is done; or [`NEVER`].
    pub deadline: Time,
    pub min_wait: Time,
    /// Or [`NEVER`].
    pub max_wait: Time,
    pub first_part: Option<Share>,
    pub is_unbroken: bool,
    /// The last tasks of the other jobs that it waits for, each with its wait.
    pub after: Vec<(usize, Time)>,
    /// A pinned task has just one.
    pub ways: Range<usize>,
    pub pin: Option<Period>,
    /// It is pinned, and nothing can go before it on its machine.
    pub has_begun: bool,
    /// The time of its fastest way.
    pub shortest: Time,
    /// The least time from its end to that of its job.
    pub tail: Time,
}

/// A mode that a task can take, in a factory that its job can be in.
pub struct Way {
    pub machine: usize,
    pub time: Time,
    pub needs: Box<[Need]>,
    /// The [mode's number](super::Mode::number).
    pub number: Option<usize>,
    clock: usize,
}

pub struct NetworkJob {
    pub tasks: Range<usize>,
    /// Or [`NEVER`].
    pub due: Time,
    pub weight: i64,
    /// Those in which it can be made.
    pub factories: Vec<usize>,
    /// The tasks of other jobs that wait for it.
    pub awaited_by: Vec<usize>,
    /// Its end if it is wholly done, and otherwise the least that this can be.
    pub least_end: Time,
}

pub struct NetworkMachine {
    pub factory: usize,
    /// When the work that has begun on it is over.
    pub free: Time,
    /// The row of changeovers from what it is then set up for.
    pub first_row: usize,
    /// Its pinned tasks, in the order of time.
    pinned: Vec<usize>,
    /// The row of changeovers from family 0.
    table_row: usize,
    resumption: Option<Resumption>,
    /// That of its changeovers, which pause with their crew.
    changeover_clock: usize,
}

/// Gives each set of calendars one clock.
struct Clocks<'a> {
    shop: &'a PlantShop,
    /// By a calendar of the shop, and the resources that are ever wholly away.
    known: HashMap<(usize, Vec<usize>), usize>,
    clocks: Vec<OpenClock>,
}

impl Clocks<'_> {
    fn index(&mut self, machine: usize, needs: &[Need]) -> usize {
        let Self { shop, known, clocks } = self;
        let resources = needs.iter().map(|need| need.resource);
        let with_calendar = resources.filter(|&it| shop.resources[it].closed().next().is_some());
        *known.entry((shop.machines[machine].calendar, with_calendar.collect())).or_insert_with(|| {
            clocks.push(OpenClock::new(&shop.calendar_with(machine, needs)));
            clocks.len() - 1
        })
    }
}

impl<'a> Network<'a> {
    /// The shop must be [possible](super::ensure_possible), and no step may hold several machines.
    pub fn new(shop: &'a PlantShop) -> Self {
        let mut network = Self {
            shop,
            tasks: Vec::new(),
            ways: Vec::new(),
            jobs: Vec::new(),
            machines: Vec::new(),
            mean_time: shop.mean_time(),
            horizon: shop.horizon() as Time,
            clocks: Vec::new(),
            usual_clock: 0,
            past_changeovers: 0,
        };
        let mut clocks = Clocks { shop, known: HashMap::new(), clocks: Vec::new() };
        let pins = shop.pins_by_operation();
        for job in 0..shop.jobs() {
            network.add_job(job, &pins, &mut clocks);
        }
        network.add_links();
        for (machine, pins) in shop.pins_by_machine().iter().enumerate() {
            let own = &shop.machines[machine];
            let (standing, changeovers) = shop.standing_now(machine, pins);
            network.past_changeovers += changeovers;
            let pinned = pins.iter().filter_map(|pin| network.task_of(pin)).collect();
            network.machines.push(NetworkMachine {
                pinned,
                factory: shop.layout.factory_of(machine),
                free: standing.free,
                first_row: shop.changeovers.row(own.table, standing.family),
                table_row: shop.changeovers.row(own.table, Some(0)),
                resumption: own.resumption,
                changeover_clock: clocks.index(machine, &own.crew),
            });
        }
        let mut uses = vec![0; clocks.clocks.len()];
        network.ways.iter().for_each(|way| uses[way.clock] += 1);
        let usual_clock = (0..uses.len()).max_by_key(|&clock| uses[clock]).unwrap_or(0);
        Self { clocks: clocks.clocks, usual_clock, ..network }
    }

    fn add_job(&mut self, job: usize, pins: &HashMap<(usize, usize), &Pin>, clocks: &mut Clocks) {
        let (shop, order, first) = (self.shop, &self.shop.orders[job], self.tasks.len());
        let pinned_in = shop
            .route(job)
            .find_map(|step| Some(shop.layout.factory_of(pins.get(&(job, step))?.machines[0])));
        let bound_to = pinned_in.or(order.done.map(|done| done.factory));
        let allows = |&factory: &usize| bound_to.is_none_or(|it| it == factory) && shop.fits(job, factory);
        let factories: Vec<usize> = (0..shop.layout.factories()).filter(allows).collect();
        for step in shop.route(job) {
            let (own, pin, first_way) = (&order.steps[step], pins.get(&(job, step)), self.ways.len());
            let pinned_mode = pin.and_then(|pin| shop.pinned_mode(pin));
            let modes = factories.iter().flat_map(|&factory| shop.modes_in(job, step, factory));
            for mode in modes.filter(|&mode| pinned_mode.is_none_or(|it| std::ptr::eq(it, mode))) {
                let (machine, clock) = (mode.machine, clocks.index(mode.machine, &mode.needs));
                self.ways.push(Way {
                    machine,
                    time: mode.time,
                    needs: mode.needs[..].into(),
                    number: mode.number,
                    clock,
                });
            }
            let has_previous = self.tasks.len() > first;
            let done_at = order.done.filter(|_| !has_previous).map(|done| done.end);
            self.tasks.push(Task {
                job,
                step,
                family: shop.family(job, step),
                has_previous,
                ready: done_at.map_or(0, |end| end + own.min_wait).max(order.ready()),
                deadline: done_at.zip(own.max_wait).map_or(NEVER, |(end, wait)| end + wait),
                min_wait: own.min_wait,
                max_wait: own.max_wait.filter(|_| has_previous).map_or(NEVER, |wait| wait.min(NEVER)),
                first_part: own.first_part.filter(|_| has_previous),
                is_unbroken: own.is_unbroken,
                after: Vec::new(),
                ways: first_way..self.ways.len(),
                pin: pin.map(|pin| shop.span_of(pin)),
                has_begun: pin.is_some_and(|pin| shop.machines[pin.machines[0]].has_begun(pin.start)),
                shortest: self.ways[first_way..].iter().map(|way| way.time).min().unwrap_or(0),
                tail: 0,
            });
        }
        let mut tail = 0;
        for task in self.tasks[first..].iter_mut().rev() {
            task.tail = tail;
            tail += task.min_wait
                + task.first_part.map_or(task.shortest, |it| it.of(task.shortest, shop.weights.parts));
        }
        let least_end = match self.tasks.get(first) {
            Some(task) => task.ready + task.shortest + task.tail,
            None => order.done.map_or(0, |done| done.end),
        };
        self.jobs.push(NetworkJob {
            tasks: first..self.tasks.len(),
            due: order.due.unwrap_or(NEVER),
            weight: order.weight,
            factories,
            awaited_by: Vec::new(),
            least_end,
        });
    }

    fn add_links(&mut self) {
        for (index, task) in self.tasks.iter_mut().enumerate() {
            for link in &self.shop.step(task.job, task.step).after {
                let awaited = &mut self.jobs[link.job];
                match awaited.tasks.clone().last() {
                    Some(last) => {
                        task.after.push((last, link.wait));
                        awaited.awaited_by.push(index);
                    }
                    None => task.ready = task.ready.max(awaited.least_end + link.wait),
                }
            }
        }
    }

    /// `None` if the pin's step is done, or not the job's.
    pub fn task_of(&self, pin: &Pin) -> Option<usize> {
        self.jobs[pin.job].tasks.clone().find(|&task| self.tasks[task].step == pin.step)
    }

    /// The tasks that must be listed before this one.
    pub fn predecessors(&self, task: usize) -> impl Iterator<Item = usize> {
        let own = &self.tasks[task];
        own.has_previous.then(|| task - 1).into_iter().chain(own.after.iter().map(|&(last, _)| last))
    }

    /// The tasks that must be listed after this one.
    pub fn successors(&self, task: usize) -> impl Iterator<Item = usize> {
        let job = &self.jobs[self.tasks[task].job];
        let is_last = task + 1 == job.tasks.end;
        let waiting = if is_last { &job.awaited_by[..] } else { &[] };
        (!is_last).then_some(task + 1).into_iter().chain(waiting.iter().copied())
    }

    /// The ways of a task in one factory.
    pub fn ways_in(&self, task: usize, factory: usize) -> impl Iterator<Item = usize> + Clone {
        let ways = self.tasks[task].ways.clone();
        ways.filter(move |&way| self.machines[self.ways[way].machine].factory == factory)
    }

    /// The row of changeovers that applies on a machine after a family.
    #[inline(always)]
    pub fn row_after(&self, machine: usize, family: usize) -> usize {
        self.machines[machine].table_row + family * self.shop.changeovers.stride
    }

    /// The working time from 0 to a moment, by the calendar that most work has.
    #[inline]
    pub fn open_time_until(&self, moment: Time) -> Time {
        self.clocks[self.usual_clock].reading(moment)
    }

    /// Whether any work ever pauses.
    pub fn has_closed_time(&self) -> bool {
        !self.clocks.iter().all(OpenClock::never_stops)
    }
}

#[cfg(test)]
mod tests;
