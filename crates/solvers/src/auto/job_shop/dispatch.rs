//! Dispatching: whenever a machine comes free, it takes the waiting task that a rule ranks first.
//!
//! All rules are one formula with different weights. It is the logarithm of the apparent tardiness cost with setups,
//! with a due date for each operation.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{Builder, Entry, NEVER, Network, WayAversions};

use super::{energy, solution};
use crate::auto::noise;

/// What a task gains in rank by being bound to a pin or a longest wait, and loses by being a forbidden successor. No other
/// term comes near it.
const OVERRIDING: f64 = 1e9;
/// So many ranks cost as much as one operation priced.
const RANKS_PER_WORK: usize = 3;

/// rank = ratio·ln(weight / time) − slack / look-ahead − changeover / setup scale − wait for the task / idle scale.
#[derive(Clone, Copy)]
pub struct Rule {
    pub ratio: f64,
    /// The time in the ratio is the task's own, and this share of what follows it.
    pub remaining: f64,
    /// In mean processing times.
    pub look_ahead: f64,
    /// The slack allows so many times the processing time of what follows the task.
    pub allowance: f64,
    /// How far slack counts once it is below 0.
    pub overdue: f64,
    /// In mean changeovers.
    pub setup_scale: f64,
    /// In mean processing times.
    pub idle_scale: f64,
    pub aversions: WayAversions,
    /// How much chance adds to each task's rank.
    pub noise: f64,
}

impl Rule {
    /// Apparent tardiness cost, least slack, earliest due date, least work left, shortest time, and fewest changeovers.
    /// Under makespan, least slack is most work left.
    pub fn classics(aversions: WayAversions) -> [Self; 6] {
        let cost = Self {
            ratio: 1.0,
            remaining: 0.0,
            look_ahead: 4.0,
            allowance: 2.0,
            overdue: 0.0,
            setup_scale: 0.7,
            idle_scale: 0.3,
            aversions,
            noise: 0.0,
        };
        let slack = Self { ratio: 0.0, overdue: 1.0, look_ahead: 2.0, allowance: 1.0, ..cost };
        [
            cost,
            slack,
            Self { allowance: 0.0, ..slack },
            Self { remaining: 1.0, look_ahead: 30.0, ..cost },
            Self { look_ahead: 1000.0, ..cost },
            Self { setup_scale: 0.1, look_ahead: 10.0, ..cost },
        ]
    }

    /// With some of its weights changed by about the factor e to the power `step`.
    pub fn varied(mut self, step: f64, random: &mut Random) -> Self {
        // A weight of 0 must be able to grow, so shares change by an addition.
        for share in [&mut self.remaining, &mut self.overdue, &mut self.ratio] {
            if random.chance(0.3) {
                *share = (*share + 0.4 * step * random.normal()).clamp(0.0, 1.0);
            }
        }
        let WayAversions { changeover, slowness } = &mut self.aversions;
        let scales = [&mut self.look_ahead, &mut self.allowance, &mut self.setup_scale, &mut self.idle_scale];
        for scale in scales.into_iter().chain([changeover, slowness]) {
            if random.chance(0.4) {
                *scale = (scale.max(0.05) * libm::exp(step * random.normal())).min(1e4);
            }
        }
        self
    }
}

/// What the rules know of a task beforehand. A part has the urgency of the jobs that wait for it.
#[derive(Clone, Copy)]
struct Urgency {
    weight: f64,
    due: f64,
    /// The processing time between its end and that due date.
    tail: f64,
    /// It must start by this to keep a pin or a longest wait, or this is [`NEVER`].
    latest_start: Time,
}

/// A task in the queue of a machine that can run it.
#[derive(Clone, Copy)]
struct Waiting {
    task: u32,
    family: u32,
    ready: Time,
    /// The terms of its rank that do not change as it waits, and the moment at which its slack is 0.
    base: f64,
    start_due: f64,
}

#[derive(Clone, Default)]
struct Queue {
    waiting: Vec<Waiting>,
    free: Time,
    /// The row of changeovers from its last task.
    row: usize,
    /// When it can next start a task. `None` while it has none that may follow.
    next_start: Option<Time>,
}

pub struct Dispatcher<'a> {
    network: &'a Network<'a>,
    urgencies: Vec<Urgency>,
    /// The plant's [stretch](energy::stretch), by which times of work become real times.
    stretch: f64,
    mean_changeover: f64,
    queues: Vec<Queue>,
    /// Per task that is to be dispatched, how many of its predecessors are too; `None` for the others.
    awaited: Vec<Option<u32>>,
    /// Per job, once it is known.
    pub factories: Vec<Option<usize>>,
    /// Tasks whose predecessors are all listed, and which are in no queue yet.
    released: Vec<usize>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        Self {
            network,
            urgencies: urgencies(network),
            stretch: energy::stretch(network),
            mean_changeover: network.shop.changeovers.mean(),
            queues: vec![Queue::default(); network.machines.len()],
            awaited: vec![None; network.tasks.len()],
            factories: vec![None; network.jobs.len()],
            released: Vec::new(),
        }
    }

    /// The jobs, the most urgent first.
    pub fn jobs_by_due_date(&self) -> Vec<usize> {
        let network = self.network;
        let mut jobs: Vec<usize> =
            (0..network.jobs.len()).filter(|&job| !network.jobs[job].tasks.is_empty()).collect();
        jobs.sort_by_cached_key(|&job| {
            let Urgency { due, tail, latest_start, .. } = self.urgencies[network.jobs[job].tasks.start];
            (latest_start, (due - tail) as Time)
        });
        network.parts_first(&jobs)
    }

    /// Lists `tasks`, whose other predecessors `builder` has, and adds them to `list`. Returns false if the budget ends first.
    pub fn dispatch(
        &mut self,
        tasks: &[usize],
        rule: &Rule,
        builder: &mut Builder,
        list: &mut Vec<Entry>,
        run: &mut Run,
    ) -> bool {
        self.prepare(tasks, builder);
        loop {
            while let Some(task) = self.released.pop() {
                self.release(task, rule, builder, list, &mut run.random);
            }
            solution::charge(builder, &mut run.meter);
            let Some(task) = self.choose(rule, &mut run.meter) else { return true };
            if run.meter.exhausted() {
                tasks.iter().for_each(|&task| self.awaited[task] = None);
                return false;
            }
            self.list(task, rule, builder, list);
        }
    }

    fn prepare(&mut self, tasks: &[usize], builder: &Builder) {
        let network = self.network;
        for (machine, queue) in self.queues.iter_mut().enumerate() {
            let listed =
                builder.bookings(machine).iter().rfind(|it| builder.placed(it.task as usize).is_listed);
            (queue.free, queue.row) = match listed {
                Some(last) => (last.span.to, network.row_after(machine, last.family as usize)),
                None => (network.machines[machine].free, network.machines[machine].first_row),
            };
            queue.waiting.clear();
            queue.next_start = None;
        }
        self.released.clear();
        for &task in tasks {
            let awaited =
                network.predecessors(task).filter(|&earlier| !builder.placed(earlier).is_listed).count();
            self.awaited[task] = Some(awaited as u32);
            self.released.extend((awaited == 0).then_some(task));
        }
    }

    /// A pin has no choice, and a task with a longest wait no time for one. The others queue up.
    fn release(
        &mut self,
        task: usize,
        rule: &Rule,
        builder: &mut Builder,
        list: &mut Vec<Entry>,
        random: &mut Random,
    ) {
        let (network, own, urgency) = (self.network, &self.network.tasks[task], self.urgencies[task]);
        if own.pin.is_some() || own.max_wait < NEVER {
            return self.list(task, rule, builder, list);
        }
        let chance = if rule.noise > 0.0 { rule.noise * f64::from(noise::exponential(random)) } else { 0.0 };
        for way in &network.ways[own.ways.clone()] {
            let (queue, machine) = (&mut self.queues[way.machine], &network.machines[way.machine]);
            let is_queued = queue.waiting.last().is_some_and(|last| last.task as usize == task);
            if is_queued || self.factories[own.job].is_some_and(|factory| factory != machine.factory) {
                continue;
            }
            let time = (way.time as f64 + rule.remaining * urgency.tail).max(1.0);
            let mut base = chance + rule.ratio * f64::from(libm::logf((urgency.weight / time) as f32));
            if urgency.latest_start < NEVER {
                // The earlier the limit, the higher the rank.
                base +=
                    OVERRIDING * (1.0 + 1.0 / (1.0 + urgency.latest_start.max(0) as f64 / network.mean_time));
            }
            let start_due = urgency.due - self.stretch * (way.time as f64 + rule.allowance * urgency.tail);
            let ready = builder.ready(task, way);
            queue.waiting.push(Waiting {
                task: task as u32,
                family: own.family as u32,
                ready,
                base,
                start_due,
            });
            queue.next_start = Some(queue.next_start.unwrap_or(NEVER).min(ready.max(queue.free)));
        }
    }

    /// The next task of the machine that can start first. A machine whose tasks are all forbidden waits for others,
    /// as long as any machine can go on.
    fn choose(&mut self, rule: &Rule, meter: &mut Meter) -> Option<usize> {
        loop {
            meter.charge(self.queues.len() / RANKS_PER_WORK);
            let starts =
                self.queues.iter().enumerate().filter_map(|(machine, it)| Some((it.next_start?, machine)));
            let Some((now, machine)) = starts.min() else {
                return self.queues.iter().find_map(|queue| Some(queue.waiting.first()?.task as usize));
            };
            meter.charge(self.queues[machine].waiting.len() / RANKS_PER_WORK);
            match self.first_in_rank(&self.queues[machine], now, rule) {
                Some(task) => return Some(task),
                None => self.queues[machine].next_start = None,
            }
        }
    }

    fn first_in_rank(&self, queue: &Queue, now: Time, rule: &Rule) -> Option<usize> {
        let (changeovers, mean_time) = (&self.network.shop.changeovers, self.network.mean_time);
        let per_slack = 1.0 / (rule.look_ahead * mean_time * self.stretch);
        let (per_changeover, per_idle) =
            (1.0 / (rule.setup_scale * self.mean_changeover), 1.0 / (rule.idle_scale * mean_time));
        let (mut first, mut highest) = (None, f64::NEG_INFINITY);
        for waiting in &queue.waiting {
            let entry = queue.row + waiting.family as usize;
            let (changeover, slack) = (changeovers.times[entry], waiting.start_due - now as f64);
            let idle = (waiting.ready - now - changeover).max(0);
            let rank = waiting.base
                - per_slack * slack.max(rule.overdue * slack)
                - per_changeover * changeover as f64
                - per_idle * idle as f64;
            if rank > highest && !changeovers.is_forbidden(entry) {
                (first, highest) = (Some(waiting.task as usize), rank);
            }
        }
        first
    }

    /// Books a task in its soonest way, which need not be on the machine that chose it.
    fn list(&mut self, task: usize, rule: &Rule, builder: &mut Builder, list: &mut Vec<Entry>) {
        let (network, own) = (self.network, &self.network.tasks[task]);
        let factories = network.jobs[own.job]
            .factories
            .iter()
            .filter(|&&it| self.factories[own.job].is_none_or(|known| known == it));
        let ways = factories.filter_map(|&factory| builder.soonest_way(task, factory, rule.aversions));
        let entry = ways
            .min_by_key(|(_, place)| place.span.to)
            .map_or(Entry::new(task, own.ways.start), |(entry, _)| entry);
        builder.push(entry);
        list.push(entry);

        let (machine, end) = (network.ways[entry.way()].machine, builder.placed(task).span.to);
        self.factories[own.job] = Some(network.machines[machine].factory);
        let queue = &mut self.queues[machine];
        if end >= queue.free && (own.pin.is_none() || own.has_begun) {
            queue.free = end;
            queue.row = if own.has_begun { queue.row } else { network.row_after(machine, own.family) };
        }
        for way in &network.ways[own.ways.clone()] {
            let queue = &mut self.queues[way.machine];
            if let Some(index) = queue.waiting.iter().position(|waiting| waiting.task as usize == task) {
                queue.waiting.swap_remove(index);
            } else if way.machine != machine {
                continue;
            }
            queue.next_start = queue.waiting.iter().map(|waiting| waiting.ready.max(queue.free)).min();
        }
        self.awaited[task] = None;
        for next in network.successors(task) {
            if let Some(awaited) = &mut self.awaited[next] {
                *awaited -= 1;
                self.released.extend((*awaited == 0).then_some(next));
            }
        }
    }
}

/// Worked out backwards, from the jobs that nothing waits for.
fn urgencies(network: &Network) -> Vec<Urgency> {
    let shop = network.shop;
    let has_dates = matches!(shop.objectives[0], Objective::WeightedTardiness | Objective::LateJobs);
    // A job without a due date comes after all that have one, and no further, so that its slack stays a modest number.
    let last_due = network.jobs.iter().map(|job| job.due).filter(|&due| due < NEVER).max().unwrap_or(0);
    let no_due = 2.0 * last_due.max(0) as f64 + network.mean_time * network.jobs.len() as f64;
    let mut all =
        vec![Urgency { weight: 1.0, due: 0.0, tail: 0.0, latest_start: NEVER }; network.tasks.len()];
    for job in shop.jobs_in_order().into_iter().rev().map(|job| &network.jobs[job]) {
        let mut urgency = Urgency { weight: 1.0, due: 0.0, tail: 0.0, latest_start: NEVER };
        if has_dates {
            // A weight of 0 has no logarithm.
            let counts = job.due < NEVER && job.weight > 0;
            (urgency.weight, urgency.due) =
                if counts { (job.weight as f64, job.due as f64) } else { (0.1, no_due) };
        }
        for task in job.tasks.clone().rev() {
            for next in network.successors(task) {
                let (later, its) = (all[next], &network.tasks[next]);
                let tail = later.tail + (its.shortest + its.min_wait) as f64;
                if later.due - tail < urgency.due - urgency.tail {
                    (urgency.due, urgency.tail) = (later.due, tail);
                }
                urgency.weight = urgency.weight.max(later.weight);
                if later.latest_start < NEVER {
                    urgency.latest_start =
                        urgency.latest_start.min(later.latest_start - network.tasks[task].shortest);
                }
            }
            let own = &network.tasks[task];
            urgency.latest_start = urgency.latest_start.min(own.pin.map_or(own.deadline, |pin| pin.from));
            all[task] = urgency;
        }
    }
    all
}
