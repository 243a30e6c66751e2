//! A plant: orders that pass machines step by step, with changeovers, dates, closed periods and work under way.
//!
//! [`PlantShop`] is the data of every [`Kind`] of plant. Each order has its [`Step`]s, and each step its [`Mode`]s.
//! A search lays that out in one of two ways.
//!
//! - A flow plant without further rules becomes a [`Floor`]. A solution is a sequence per machine: [`Placer`] builds one
//!   from a list, and [`Sequences`] edits it. Both get their times from `timing`.
//! - Any other becomes a [`network`], whose solutions are lists of operations.

mod abreast;
mod bound;
mod calendar;
mod calm;
mod changeovers;
mod clock;
mod conflicts;
mod days;
mod digest;
mod floor;
mod flow;
mod history;
mod lanes;
mod layout;
pub mod network;
mod objective;
mod placer;
mod ramps;
pub mod replan;
mod rescale;
mod resource;
mod route;
mod sequences;
mod step;
mod tally;
mod timing;

use std::borrow::Cow;
use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

pub use self::abreast::{Abreast, LaneJob};
pub use self::calendar::{Calendar, Period};
pub use self::calm::{COST_PARTS, EarlierPlace};
pub use self::changeovers::Changeovers;
pub use self::conflicts::{ensure_jobs_possible, ensure_possible};
pub use self::days::{Features, Shifts, Style};
pub use self::floor::{Floor, Home};
pub use self::flow::CANNOT;
pub use self::history::{History, Preparation, Resumption, Unlisted};
pub use self::layout::Layout;
pub use self::objective::{Measures, Objective};
pub use self::placer::{Aversions, MachineState, Placer};
pub use self::ramps::Ramps;
pub use self::resource::{Absence, Need, Resource};
pub use self::route::{Habits, Route};
pub use self::sequences::{Gap, Queues, Relocation, Sequences, Trials};
pub use self::step::{Link, Mode, Share, Step};
pub use self::tally::Tally;
use super::{Operation, Time};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    /// Every order has a step per stage. There are no resources, waits, links, unbroken steps or forbidden sequences.
    Flow,
    /// A step per stage too, with any of those rules. No step holds several machines.
    FlowWithRules,
    /// Each order has steps of its own, with any of those rules.
    JobShop,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PlantShop {
    pub kind: Kind,
    /// The most important first; never empty.
    pub objectives: Vec<Objective>,
    pub layout: Layout,
    pub machines: Vec<Machine>,
    pub calendars: Vec<Calendar>,
    pub changeovers: Changeovers,
    pub orders: Vec<Order>,
    pub resources: Vec<Resource>,
    pub pins: Vec<Pin>,
    pub weights: WeightScale,
    /// Where an earlier schedule had the operations that have not started. A search may begin there.
    pub earlier: Vec<Pin>,
    /// What each of those that [moves](EarlierPlace) adds to the first objective in a search, in ticks.
    #[serde(default)]
    pub move_price: f64,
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
    /// What each of its changeovers holds. Such a changeover has times of its own in a schedule.
    pub crew: Vec<Need>,
    pub resumption: Option<Resumption>,
    #[serde(default)]
    pub history: History,
}

/// A job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Order {
    /// In the order in which they are done.
    pub steps: Vec<Step>,
    /// 0 in a shop without families.
    pub family: usize,
    pub release: Time,
    pub due: Option<Time>,
    /// In the parts of [`WeightScale`].
    pub weight: i64,
    pub done: Option<Done>,
}

/// The first steps of a job are behind it, and no schedule lists them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Done {
    pub steps: usize,
    pub end: Time,
    pub factory: usize,
}

/// An operation with its machines and its start.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub job: usize,
    pub step: usize,
    /// Ascending, and all of one factory and stage.
    pub machines: Vec<usize>,
    /// The [number](Mode::number) of its mode, which matters if several are on that machine.
    pub mode: Option<usize>,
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

impl Default for Order {
    fn default() -> Self {
        Self { steps: Vec::new(), family: 0, release: 0, due: None, weight: 1, done: None }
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

    pub fn jobs(&self) -> usize {
        self.orders.len()
    }

    pub fn step(&self, job: usize, step: usize) -> &Step {
        &self.orders[job].steps[step]
    }

    /// Of all jobs, with those that are skipped or done.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.orders.iter().flat_map(|order| &order.steps)
    }

    /// The family that a step needs its machine to be set up for.
    pub fn family(&self, job: usize, step: usize) -> usize {
        self.step(job, step).family.unwrap_or(self.orders[job].family)
    }

    /// The machines that a schedule must give a step: 0 if the job skips it, has done it, or has no such step.
    pub fn size(&self, job: usize, step: usize) -> usize {
        let order = &self.orders[job];
        let done = order.done.is_some_and(|done| step < done.steps);
        order.steps.get(step).filter(|_| !done).map_or(0, |step| step.size.into())
    }

    /// The steps of a job that are still to be scheduled.
    pub fn route(&self, job: usize) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.orders[job].steps.len()).filter(move |&step| self.size(job, step) > 0)
    }

    /// The last step before this one that the job does not skip. It may be done.
    pub fn step_before(&self, job: usize, step: usize) -> Option<usize> {
        self.orders[job].steps[..step].iter().rposition(|earlier| earlier.size > 0)
    }

    /// A step's modes in one factory.
    pub fn modes_in(&self, job: usize, step: usize, factory: usize) -> impl Iterator<Item = &Mode> + Clone {
        let machines = self.layout.in_factory(factory);
        self.step(job, step).modes.iter().filter(move |mode| machines.contains(&mode.machine))
    }

    /// Whether the factory has the machines for what is left of the job.
    pub fn fits(&self, job: usize, factory: usize) -> bool {
        self.route(job).all(|step| self.modes_in(job, step, factory).count() >= self.size(job, step))
    }

    /// The mode that an operation of a schedule is in; `None` if the shop has no such mode.
    pub fn mode_of(&self, operation: &Operation) -> Option<&Mode> {
        let step = self.orders[operation.job].steps.get(operation.step)?;
        step.mode(self.layout.held_by(operation).next()?, operation.mode)
    }

    /// Whether the shop has an operation's step and machines, be they right for it or not.
    pub fn has_place_for(&self, operation: &Operation) -> bool {
        let &Operation { job, factory, stage, step, ref machines, .. } = operation;
        (factory < self.layout.factories() && stage < self.layout.stages)
            && (step < self.orders[job].steps.len() && !machines.is_empty())
            && machines.iter().all(|&machine| machine < self.layout.at(factory, stage).len())
    }

    /// The mode that a pin asks for; `None` if the shop has no such mode.
    pub fn pinned_mode(&self, pin: &Pin) -> Option<&Mode> {
        self.orders[pin.job].steps.get(pin.step)?.mode(pin.machines[0], pin.mode)
    }

    /// When work on a machine pauses: while the machine is closed, or nobody is there of a resource that the work needs.
    pub fn calendar_with(&self, machine: usize, needs: &[Need]) -> Cow<'_, Calendar> {
        let own = self.calendar(machine);
        let mut away: Vec<Period> =
            needs.iter().flat_map(|need| self.resources[need.resource].closed()).collect();
        if away.is_empty() {
            return Cow::Borrowed(own);
        }
        away.extend(&own.closed);
        Cow::Owned(Calendar::new(away))
    }

    pub fn calendar(&self, machine: usize) -> &Calendar {
        &self.calendars[self.machines[machine].calendar]
    }

    /// The changeover on a machine from a family, or from none, to another.
    pub fn changeover(&self, machine: usize, previous: Option<usize>, next: usize) -> Time {
        self.changeovers.times[self.changeovers.row(self.machines[machine].table, previous) + next]
    }

    /// Whether a machine may not go straight from one family to another.
    pub fn forbids(&self, machine: usize, previous: Option<usize>, next: usize) -> bool {
        self.changeovers.is_forbidden(self.changeovers.row(self.machines[machine].table, previous) + next)
    }

    /// The moment from which it is replanned, if it is.
    pub fn now(&self) -> Option<Time> {
        self.machines.iter().find_map(|machine| Some(machine.resumption?.now))
    }

    /// The pins by job and step.
    pub fn pins_by_operation(&self) -> HashMap<(usize, usize), &Pin> {
        self.pins.iter().map(|pin| ((pin.job, pin.step), pin)).collect()
    }

    /// Whether a search can end without a schedule that keeps every rule. In a flow plant that takes a job with
    /// work that is not pinned before work that is.
    pub fn can_defeat_a_search(&self) -> bool {
        if self.kind != Kind::Flow {
            let has_longest_waits = self.steps().any(|step| step.max_wait.is_some());
            return has_longest_waits || !self.pins.is_empty() || !self.changeovers.forbidden.is_empty();
        }
        let pins = self.pins_by_operation();
        pins.keys().any(|&(job, pinned)| {
            self.route(job).any(|step| step < pinned && !pins.contains_key(&(job, step)))
        })
    }

    /// When a pinned operation ends. Its machine must be able to run it.
    pub fn end_of(&self, pin: &Pin) -> Time {
        let finish = |mode: &Mode| self.calendar_with(mode.machine, &mode.needs).finish(pin.start, mode.time);
        self.pinned_mode(pin).map_or(pin.start, finish)
    }

    /// The mean time of an operation over its modes; 1 at least.
    pub fn mean_time(&self) -> f64 {
        let (mut operations, mut total) = (0, 0.0);
        for step in (0..self.jobs()).flat_map(|job| self.route(job).map(move |step| self.step(job, step))) {
            total +=
                step.modes.iter().map(|mode| mode.time).sum::<Time>() as f64 / step.modes.len().max(1) as f64;
            operations += 1;
        }
        (total / f64::from(operations.max(1))).max(1.0)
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
        let returns = self.resources.iter().filter_map(|resource| Some(resource.absences.last()?.period.to));
        let pins = self.pins.iter().map(|pin| pin.start);
        let dates = order_dates.chain(machine_dates).chain(openings).chain(returns).chain(pins);
        let longest_changeover = i128::from(self.changeovers.times.iter().copied().max().unwrap_or(0));
        let work = |step: &Step| {
            let longest = step.modes.iter().map(|mode| mode.time).max().unwrap_or(0);
            let wait = step.after.iter().map(|link| link.wait).fold(step.min_wait, Time::max);
            i128::from(longest) + i128::from(wait) + longest_changeover * i128::from(step.size)
        };
        let all_work =
            (0..self.jobs()).flat_map(|job| self.route(job).map(move |it| work(self.step(job, it))));
        dates.map(|date| i128::from(date).abs()).max().unwrap_or(0) + all_work.sum::<i128>()
    }

    /// No measure, even before its division by the weights' parts, is larger than this.
    pub fn largest_measure(&self) -> i128 {
        let weights: i128 = self.orders.iter().map(|order| i128::from(order.weight.max(1))).sum();
        // A job can end a horizon after 0 and have been due a horizon before.
        weights.saturating_mul((2 * self.horizon()).max(self.weights.ticks_per_part.into()))
    }
}

pub mod job_shop_samples;
pub mod samples;
#[cfg(test)]
mod tests;
