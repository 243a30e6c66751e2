//! Dispatching: whenever a machine comes free, it takes the waiting task that a rule ranks first.
//!
//! All rules are one formula with different weights. It is the logarithm of the apparent tardiness cost with setups,
//! with a due date for each operation. A [`gate`] can keep jobs out of the queues until there is room for them.

mod frontier;
mod gate;
mod loads;
mod ranking;
mod rule;
mod urgency;

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::network::{Backfill, Builder, Entry, NEVER, Network};

use self::frontier::Frontier;
use self::gate::{Gate, Need};
use self::loads::Loads;
pub use self::ranking::Ranking;
pub use self::rule::Rule;
use self::urgency::{Urgency, urgencies};
use super::{energy, solution};
use crate::auto::noise;

/// What a task gains in rank by being bound to a pin or a longest wait, and loses by being a forbidden successor. No other
/// term comes near it.
const OVERRIDING: f64 = 1e9;
/// The rank of a queue that has not changed is worked out anew after so many mean processing times.
const RANKS_LAST: f64 = 2.0;
/// So many ranks cost as much as one operation priced.
const RANKS_PER_WORK: usize = 3;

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

/// The task of a queue that ranked highest `at` some moment.
#[derive(Clone, Copy)]
struct First {
    task: usize,
    rank: f64,
    at: Time,
}

#[derive(Clone, Default)]
struct Queue {
    waiting: Vec<Waiting>,
    /// Per family, how many of those it has.
    kin: Vec<u32>,
    /// `None` once the queue has changed.
    first: Option<First>,
    free: Time,
    /// The row of changeovers from its last task.
    row: usize,
    /// When it can next start a task. `None` while it has none that may follow.
    next_start: Option<Time>,
}

pub struct Dispatcher<'a> {
    network: &'a Network<'a>,
    urgencies: Vec<Urgency>,
    loads: Loads,
    frontier: Frontier,
    /// Only while a whole shop is dispatched under a workload norm.
    gate: Option<Gate>,
    /// The plant's [stretch](energy::stretch), by which times of work become real times.
    stretch: f64,
    mean_changeover: f64,
    queues: Vec<Queue>,
    /// Per task that is to be dispatched, how many of its predecessors are too; `None` for the others.
    awaited: Vec<Option<u32>>,
    /// Per job, once it is known.
    pub factories: Vec<Option<usize>>,
    /// Whether a run of tasks with longest waits begins only once the parts of all are listed. Otherwise the builder would have to take
    /// back all that came between. It cannot be so in a window, whose parts may come after it.
    holds_runs: bool,
    /// Tasks whose predecessors are all listed, and which are in no queue yet.
    released: Vec<usize>,
}

impl<'a> Dispatcher<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let loads = Loads::new(network);
        let families = network.tasks.iter().map(|task| task.family + 1).max().unwrap_or(0);
        Self {
            network,
            urgencies: urgencies(network),
            frontier: Frontier::new(network, &loads),
            loads,
            gate: None,
            stretch: energy::stretch(network),
            mean_changeover: network.shop.changeovers.mean(),
            queues: vec![Queue { kin: vec![0; families], ..Queue::default() }; network.machines.len()],
            awaited: vec![None; network.tasks.len()],
            factories: vec![None; network.jobs.len()],
            holds_runs: false,
            released: Vec::new(),
        }
    }

    /// The jobs that have tasks, in the order of a ranking, with parts before their parents.
    pub fn ranked_jobs(&self, ranking: &Ranking, meter: &mut Meter) -> Vec<usize> {
        meter.charge(self.network.tasks.len());
        ranking.jobs(self.network, &self.urgencies, &self.loads, self.stretch)
    }

    /// Lists all tasks for an empty `builder`. Returns false if the budget ends first.
    pub fn dispatch_all(
        &mut self,
        rule: &Rule,
        builder: &mut Builder,
        list: &mut Vec<Entry>,
        run: &mut Run,
    ) -> bool {
        let tasks: Vec<usize> = (0..self.network.tasks.len()).collect();
        self.factories.fill(None);
        self.gate = rule.workload.map(|norm| {
            let norm = norm * (self.network.mean_time * self.stretch * self.loads.whole_plan()).sqrt();
            Gate::new(self.network, &self.loads, self.ranked_jobs(&rule.ranking, &mut run.meter), norm)
        });
        let is_whole = self.dispatch(&tasks, rule, builder, list, run);
        self.gate = None;
        is_whole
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
            self.admit(Need::Room, &mut run.meter);
            while let Some(task) = self.released.pop() {
                self.release(task, rule, builder, list, &mut run.random);
            }
            solution::charge(builder, &mut run.meter);
            let Some(task) = self.choose(rule, &mut run.meter) else {
                if self.admit(Need::Nothing, &mut run.meter) {
                    continue;
                }
                // Whatever still waits is forbidden to follow.
                let Some(first) = self.queues.iter().find_map(|queue| queue.waiting.first()) else {
                    return true;
                };
                self.list(first.task as usize, rule, builder, list);
                continue;
            };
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
            queue.waiting.drain(..).for_each(|waiting| queue.kin[waiting.family as usize] = 0);
            (queue.next_start, queue.first) = (None, None);
        }
        self.released.clear();
        self.frontier.rewind();
        for &task in tasks {
            let is_at_gate = self.gate.is_some() && !network.tasks[task].has_previous;
            let awaited = usize::from(is_at_gate)
                + network.predecessors(task).filter(|&earlier| !builder.placed(earlier).is_listed).count();
            self.awaited[task] = Some(awaited as u32);
        }
        self.holds_runs = tasks.len() == network.tasks.len();
        for &task in tasks {
            if let Some(awaited) = self.held_for(task).and_then(|first| self.awaited[first].as_mut()) {
                *awaited += network.tasks[task].after.len() as u32;
            }
        }
        self.released.extend(tasks.iter().filter(|&&task| self.awaited[task] == Some(0)));
    }

    /// The first of the run of tasks that longest waits tie this one to, if that waits for this one's parts too.
    fn held_for(&self, task: usize) -> Option<usize> {
        let first = (0..=task).rfind(|&it| self.network.tasks[it].max_wait == NEVER)?;
        (self.holds_runs && first != task).then_some(first)
    }

    /// Lets jobs through the gate, and returns whether there were any.
    fn admit(&mut self, need: Need, meter: &mut Meter) -> bool {
        let Some(gate) = &mut self.gate else { return false };
        let admitted = gate.admit(self.network, &self.loads, need, meter);
        for &job in &admitted {
            self.cease_to_await(self.network.jobs[job].tasks.start);
        }
        !admitted.is_empty()
    }

    fn cease_to_await(&mut self, task: usize) {
        if let Some(awaited) = &mut self.awaited[task] {
            *awaited -= 1;
            self.released.extend((*awaited == 0).then_some(task));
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
            queue.kin[own.family] += 1;
            queue.first = None;
            queue.next_start = Some(queue.next_start.unwrap_or(NEVER).min(ready.max(queue.free)));
        }
    }

    /// The next task of the machine that can start first, or of the best that waits at the [`Frontier`]. A machine whose tasks are all
    /// forbidden waits for others.
    fn choose(&mut self, rule: &Rule, meter: &mut Meter) -> Option<usize> {
        let frontier = if rule.shares_out { self.frontier.moment() } else { 0 };
        loop {
            meter.charge(self.queues.len() / RANKS_PER_WORK);
            let starts =
                self.queues.iter().enumerate().filter_map(|(machine, it)| Some((it.next_start?, machine)));
            let (now, mut machine) = starts.min()?;
            if now < frontier {
                machine = self.best_at(frontier, rule, meter).unwrap_or(machine);
            }
            match self.first_in_rank(machine, now.max(frontier), rule, meter) {
                Some(first) => return Some(first.task),
                None => self.queues[machine].next_start = None,
            }
        }
    }

    /// Of the machines that can start before the `frontier`, the one whose first task ranks highest.
    fn best_at(&mut self, frontier: Time, rule: &Rule, meter: &mut Meter) -> Option<usize> {
        let (mut best, mut highest) = (None, f64::NEG_INFINITY);
        for machine in 0..self.queues.len() {
            let queue = &self.queues[machine];
            if queue.next_start.is_none_or(|start| start >= frontier) {
                continue;
            }
            let is_fresh =
                |first: &First| ((frontier - first.at) as f64) < RANKS_LAST * self.network.mean_time;
            let first =
                queue.first.filter(is_fresh).or_else(|| self.first_in_rank(machine, frontier, rule, meter));
            if let Some(first) = first.filter(|first| first.rank > highest) {
                (best, highest) = (Some(machine), first.rank);
            }
        }
        best
    }

    fn first_in_rank(&mut self, machine: usize, now: Time, rule: &Rule, meter: &mut Meter) -> Option<First> {
        let (changeovers, mean_time) = (&self.network.shop.changeovers, self.network.mean_time);
        let queue = &mut self.queues[machine];
        meter.charge(queue.waiting.len() / RANKS_PER_WORK);
        let per_slack = 1.0 / (rule.look_ahead * mean_time * self.stretch);
        let (per_changeover, per_idle) =
            (1.0 / (rule.setup_scale * self.mean_changeover), 1.0 / (rule.idle_scale * mean_time));
        let (mut first, mut highest) = (None, f64::NEG_INFINITY);
        for waiting in &queue.waiting {
            let entry = queue.row + waiting.family as usize;
            let (changeover, slack) = (changeovers.times[entry], waiting.start_due - now as f64);
            let idle = (waiting.ready - now - changeover).max(0);
            let sharers = 1.0 + rule.batching * f64::from(queue.kin[waiting.family as usize] - 1);
            let rank = waiting.base
                - per_slack * slack.max(rule.overdue * slack)
                - per_changeover * changeover as f64 / sharers
                - per_idle * idle as f64;
            if rank > highest && !changeovers.is_forbidden(entry) {
                (first, highest) = (Some(waiting.task as usize), rank);
            }
        }
        queue.first = first.map(|task| First { task, rank: highest, at: now });
        queue.first
    }

    /// Books a task in its soonest way, which need not be on the machine that chose it.
    fn list(&mut self, task: usize, rule: &Rule, builder: &mut Builder, list: &mut Vec<Entry>) {
        let (network, own) = (self.network, &self.network.tasks[task]);
        let factories = network.jobs[own.job]
            .factories
            .iter()
            .filter(|&&it| self.factories[own.job].is_none_or(|known| known == it));
        let ways = factories
            .filter_map(|&factory| builder.soonest_way(task, factory, rule.aversions, rule.backfill()));
        let entry = ways.min_by_key(|(_, place)| place.span.to);
        let entry = match entry {
            Some((entry, place)) => {
                builder.push_at(entry, place);
                entry
            }
            None => {
                builder.push(Entry::new(task, own.ways.start));
                Entry::new(task, own.ways.start)
            }
        };
        list.push(entry);
        self.frontier.follow(network, builder.placed(task));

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
                queue.kin[own.family] -= 1;
            } else if way.machine != machine {
                continue;
            }
            queue.first = None;
            queue.next_start = queue.waiting.iter().map(|waiting| waiting.ready.max(queue.free)).min();
        }
        self.awaited[task] = None;
        if let Some(gate) = &mut self.gate {
            gate.relieve(self.loads.of_task(task));
        }
        for next in network.successors(task) {
            self.cease_to_await(next);
            if let Some(first) = self.held_for(next).filter(|_| network.tasks[next].job != own.job) {
                self.cease_to_await(first);
            }
        }
    }
}
