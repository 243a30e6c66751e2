//! A plant: a hybrid flow shop with machines that differ, changeovers, dates, closed periods and work under way.
//!
//! Machines are numbered through the whole plant: factory by factory, and within one stage by stage.
//!
//! [`PlantShop`] is the data, and [`Floor`] the same laid out for a search. A solution is a sequence per machine:
//! [`Placer`] builds one from a list, and [`Sequences`] edits it. Both get their times from `timing`.

mod abreast;
mod bound;
mod calendar;
mod changeovers;
mod clock;
mod conflicts;
mod days;
mod floor;
mod history;
mod objective;
mod placer;
pub mod replan;
mod sequences;
mod tally;
mod timing;

use std::ops::Range;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

pub use self::abreast::{Abreast, LaneJob};
pub use self::calendar::{Calendar, Period};
pub use self::changeovers::Changeovers;
pub use self::conflicts::{ensure_jobs_possible, ensure_possible};
pub use self::days::{Features, Shifts};
pub use self::floor::Floor;
pub use self::history::{History, Preparation, Resumption, Unlisted};
pub use self::objective::{Measures, Objective};
pub use self::placer::{Aversions, MachineState, Placer, Route};
pub use self::sequences::{Gap, Queues, Sequences};
pub use self::tally::Tally;
use super::hybrid::HybridShop;
use super::{Job, Operation, Time};

/// The time of a job on a machine that cannot run it.
pub const CANNOT: Time = -1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlantShop {
    /// The most important first; never empty.
    pub objectives: Vec<Objective>,
    pub layout: Layout,
    pub machines: Vec<Machine>,
    pub calendars: Vec<Calendar>,
    pub changeovers: Changeovers,
    pub orders: Vec<Order>,
    /// `[job][machine]`, or [`CANNOT`].
    pub times: Vec<Time>,
    /// `[job][stage]`: the machines held at once, 0 where the job skips the stage.
    pub sizes: Vec<u16>,
    pub pins: Vec<Pin>,
    pub weights: WeightScale,
    /// Where an earlier schedule had the operations that have not started. A search may begin there.
    pub earlier: Vec<Pin>,
}

/// Which machines belong to which factory and stage.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub stages: usize,
    /// The first machine of each factory's stages, and then the number of machines.
    firsts: Vec<usize>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// An index into the shop's calendars.
    pub calendar: usize,
    /// Which of the changeover tables it uses.
    pub table: usize,
    /// Neither work nor a changeover begins before this.
    pub free: Time,
    /// What it is set up for at first.
    pub family: Option<usize>,
    pub resumption: Option<Resumption>,
    #[serde(default)]
    pub history: History,
}

/// What is known of a job besides its times.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Order {
    /// 0 in a shop without families.
    pub family: usize,
    pub release: Time,
    pub due: Option<Time>,
    /// In the parts of [`WeightScale`].
    pub weight: i64,
    pub done: Option<Done>,
}

/// The first stages of a job are behind it, and no schedule lists them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Done {
    pub stages: usize,
    pub end: Time,
    pub factory: usize,
}

/// An operation with its machines and its start.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub job: usize,
    /// Ascending, and all of one factory and stage.
    pub machines: Vec<usize>,
    pub start: Time,
}

/// Makes weighted objectives whole numbers of ticks, so that they are printed as times are.
/// Every time of the shop is a multiple of `parts`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct WeightScale {
    /// The parts of a weight of 1: 2 if some job weighs 1.5.
    pub parts: i64,
    /// What one part of a late job's weight adds to `late-jobs`.
    pub ticks_per_part: Time,
}

impl Layout {
    /// From the number of machines per factory and stage.
    pub fn new(counts: &[Vec<usize>]) -> Self {
        let mut firsts = vec![0];
        for count in counts.iter().flatten() {
            firsts.push(firsts[firsts.len() - 1] + count);
        }
        Self { stages: counts[0].len(), firsts }
    }

    pub fn factories(&self) -> usize {
        (self.firsts.len() - 1) / self.stages
    }

    pub fn machines(&self) -> usize {
        self.firsts[self.firsts.len() - 1]
    }

    #[inline]
    pub fn at(&self, factory: usize, stage: usize) -> Range<usize> {
        let station = factory * self.stages + stage;
        self.firsts[station]..self.firsts[station + 1]
    }

    pub fn in_factory(&self, factory: usize) -> Range<usize> {
        self.firsts[factory * self.stages]..self.firsts[(factory + 1) * self.stages]
    }

    /// The stage's machines in every factory.
    pub fn at_stage(&self, stage: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.factories()).flat_map(move |factory| self.at(factory, stage))
    }

    pub fn factory_of(&self, machine: usize) -> usize {
        self.station_of(machine) / self.stages
    }

    pub fn stage_of(&self, machine: usize) -> usize {
        self.station_of(machine) % self.stages
    }

    /// An operation's machines by their numbers in the whole plant.
    pub fn held_by(&self, operation: &Operation) -> impl Iterator<Item = usize> {
        let first = self.at(operation.factory, operation.stage).start;
        operation.machines.iter().map(move |machine| first + machine)
    }

    fn station_of(&self, machine: usize) -> usize {
        self.firsts.partition_point(|&first| first <= machine) - 1
    }
}

impl Default for Order {
    fn default() -> Self {
        Self { family: 0, release: 0, due: None, weight: 1, done: None }
    }
}

impl Order {
    /// When its next operation can start at the earliest.
    pub fn ready(&self) -> Time {
        self.done.map_or(0, |done| done.end).max(self.release).max(0)
    }
}

impl PlantShop {
    pub fn ensure_size(jobs: usize, machines: usize) -> Result<()> {
        let pairs = (jobs as u64).saturating_mul(machines as u64);
        limits::ensure("pairs of a job and a machine", pairs, limits::JOBS_TIMES_MACHINES)
    }

    pub fn ensure_objectives(objectives: &[Objective]) -> Result<()> {
        let repeated = |rank: &usize| objectives[..*rank].contains(&objectives[*rank]);
        match (0..objectives.len()).find(repeated) {
            Some(rank) => {
                Err(Error::input(format!("`{}` is listed twice", objectives[rank].name()), "list it once"))
            }
            None if objectives.is_empty() => Err(Error::input("no objective is listed", "name at least one")),
            None => Ok(()),
        }
    }

    /// The same shop as a plant that is always open and has no changeovers or dates.
    pub fn from_hybrid(shop: &HybridShop, ticks_per_unit: i64) -> Self {
        let layout = Layout::new(&shop.machines);
        let time = |job: Job, machine: usize| {
            let stage = layout.stage_of(machine);
            if shop.size(job, stage) == 0 { CANNOT } else { shop.time(job, stage) }
        };
        let times = shop.all_jobs().flat_map(|job| (0..layout.machines()).map(move |at| time(job, at)));
        let sizes = shop.all_jobs().flat_map(|job| (0..shop.stages).map(move |at| shop.size(job, at) as u16));
        Self {
            objectives: vec![Objective::Makespan],
            machines: vec![Machine::default(); layout.machines()],
            calendars: vec![Calendar::default()],
            changeovers: Changeovers::none(1),
            orders: vec![Order::default(); shop.jobs],
            times: times.collect(),
            sizes: sizes.collect(),
            pins: Vec::new(),
            weights: WeightScale { parts: 1, ticks_per_part: ticks_per_unit },
            earlier: Vec::new(),
            layout,
        }
    }

    pub fn jobs(&self) -> usize {
        self.orders.len()
    }

    #[inline]
    pub fn time(&self, job: usize, machine: usize) -> Option<Time> {
        let time = self.times[job * self.machines.len() + machine];
        (time != CANNOT).then_some(time)
    }

    /// The machines that a schedule must give the job at a stage: 0 if it skips the stage or has done it.
    pub fn size(&self, job: usize, stage: usize) -> usize {
        let done = self.orders[job].done.is_some_and(|done| stage < done.stages);
        if done { 0 } else { usize::from(self.sizes[job * self.layout.stages + stage]) }
    }

    /// The stages at which the job is still to be scheduled.
    pub fn route(&self, job: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.layout.stages).filter(move |&stage| self.size(job, stage) > 0)
    }

    /// The machines of a factory's stage that can run the job.
    pub fn able(&self, job: usize, factory: usize, stage: usize) -> impl Iterator<Item = usize> + Clone {
        self.layout.at(factory, stage).filter(move |&machine| self.time(job, machine).is_some())
    }

    /// Whether the factory has the machines for what is left of the job.
    pub fn fits(&self, job: usize, factory: usize) -> bool {
        self.route(job).all(|stage| self.able(job, factory, stage).count() >= self.size(job, stage))
    }

    pub fn calendar(&self, machine: usize) -> &Calendar {
        &self.calendars[self.machines[machine].calendar]
    }

    /// The changeover on a machine from a family, or from none, to another.
    pub fn changeover(&self, machine: usize, previous: Option<usize>, next: usize) -> Time {
        self.changeovers.times[self.changeovers.row(self.machines[machine].table, previous) + next]
    }

    /// Whether some job has work that is not pinned before work that is. Only then can a search fail.
    pub fn can_miss_pins(&self) -> bool {
        let pins = self.pins_by_operation();
        pins.keys().any(|&(job, pinned)| {
            self.route(job).any(|stage| stage < pinned && !pins.contains_key(&(job, stage)))
        })
    }

    /// When a pinned operation ends. Its machine must be able to run it.
    pub fn end_of(&self, pin: &Pin) -> Time {
        let machine = pin.machines[0];
        self.calendar(machine).finish(pin.start, self.time(pin.job, machine).unwrap_or(0))
    }

    /// No date, and no end in a schedule without needless waits, is further than this from 0.
    pub fn horizon(&self) -> i128 {
        let order_dates = self
            .orders
            .iter()
            .flat_map(|order| [order.release, order.due.unwrap_or(0), order.done.map_or(0, |done| done.end)]);
        let machine_dates = self
            .machines
            .iter()
            .flat_map(|machine| [machine.free, machine.resumption.map_or(0, |resumption| resumption.at)]);
        let openings = self.calendars.iter().filter_map(|calendar| Some(calendar.closed.last()?.to));
        let dates =
            order_dates.chain(machine_dates).chain(openings).chain(self.pins.iter().map(|pin| pin.start));
        let longest_changeover = i128::from(self.changeovers.times.iter().copied().max().unwrap_or(0));
        let work = |job: usize, stage: usize| {
            let longest = self.layout.at_stage(stage).filter_map(|machine| self.time(job, machine)).max();
            i128::from(longest.unwrap_or(0)) + longest_changeover * self.size(job, stage) as i128
        };
        let all_work = (0..self.jobs()).flat_map(|job| self.route(job).map(move |stage| work(job, stage)));
        dates.map(|date| i128::from(date).abs()).max().unwrap_or(0) + all_work.sum::<i128>()
    }

    /// No measure, even before its division by the weights' parts, is larger than this.
    pub fn largest_measure(&self) -> i128 {
        let weights: i128 = self.orders.iter().map(|order| i128::from(order.weight.max(1))).sum();
        // A job can end a horizon after 0 and have been due a horizon before.
        weights.saturating_mul((2 * self.horizon()).max(self.weights.ticks_per_part.into()))
    }

    /// All that the shop holds, for its digest. Each list is preceded by its length.
    pub fn numbers(&self) -> Vec<i64> {
        let mut numbers = Vec::new();
        let mut add = |list: &[i64]| numbers.extend([list.len() as i64].iter().chain(list));
        let indices = |list: &[usize]| list.iter().map(|&index| index as i64).collect::<Vec<_>>();
        let index = |index: Option<usize>| index.map_or(-1, |index| index as i64);
        add(&self.objectives.iter().map(|&objective| objective as i64).collect::<Vec<_>>());
        add(&[self.layout.stages as i64, self.changeovers.families as i64, self.weights.parts]);
        add(&indices(&self.layout.firsts));
        add(&self.changeovers.times);
        add(&self.times);
        add(&self.sizes.iter().map(|&size| size.into()).collect::<Vec<_>>());
        for machine in &self.machines {
            add(&[machine.calendar as i64, machine.table as i64, machine.free, index(machine.family)]);
            add(&machine.resumption.map_or(vec![], |it| vec![it.now, it.at]));
            if let Some(Resumption { prepared, .. }) = machine.resumption {
                let History { unlisted, found_set_up } = &machine.history;
                add(&prepared.map_or(vec![], |it| vec![it.family as i64, it.since]));
                add(&unlisted.iter().flat_map(|it| [it.family as i64, it.start, it.end]).collect::<Vec<_>>());
                add(found_set_up);
            }
        }
        for calendar in &self.calendars {
            add(&calendar.closed.iter().flat_map(|period| [period.from, period.to]).collect::<Vec<_>>());
        }
        for order in &self.orders {
            add(&[order.family as i64, order.release, order.weight]);
            add(order.due.as_slice());
            add(&order.done.map_or(vec![], |done| vec![done.stages as i64, done.end, done.factory as i64]));
        }
        add(&[self.pins.len() as i64]);
        for pin in self.pins.iter().chain(&self.earlier) {
            add(&[pin.job as i64, pin.start]);
            add(&indices(&pin.machines));
        }
        numbers
    }

    /// Multiplies the processing times by one factor, and all other times by another.
    pub fn rescale(&mut self, processing: i64, others: i64) {
        let scale = |time: &mut Time| *time = time.saturating_mul(others);
        for time in self.times.iter_mut().filter(|time| **time != CANNOT) {
            *time = time.saturating_mul(processing);
        }
        self.changeovers.times.iter_mut().for_each(scale);
        for period in self.calendars.iter_mut().flat_map(|calendar| &mut calendar.closed) {
            scale(&mut period.from);
            scale(&mut period.to);
        }
        for machine in &mut self.machines {
            scale(&mut machine.free);
            if let Some(Resumption { now, at, prepared }) = &mut machine.resumption {
                [now, at].into_iter().chain(prepared.as_mut().map(|it| &mut it.since)).for_each(scale);
            }
            let History { unlisted, found_set_up } = &mut machine.history;
            unlisted
                .iter_mut()
                .flat_map(|it| [&mut it.start, &mut it.end])
                .chain(found_set_up)
                .for_each(scale);
        }
        for order in &mut self.orders {
            scale(&mut order.release);
            order.due.iter_mut().for_each(scale);
            order.done.iter_mut().for_each(|done| scale(&mut done.end));
        }
        self.pins.iter_mut().chain(&mut self.earlier).for_each(|pin| scale(&mut pin.start));
        scale(&mut self.weights.ticks_per_part);
    }
}

pub mod samples;
#[cfg(test)]
mod tests;
