//! Tabu search for makespan, on a sequence per machine.
//!
//! Each step follows one critical path. Within each of its *blocks*, the tasks that follow one another on a machine, a task may go
//! to an end of the block, or one at an end into it. Any task of the path may go to its best place on another machine. A move is not
//! timed but estimated, as the longest path through the tasks that it moves, and the best that is not tabu is made.

mod graph;

use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{Backfill, Entry, NEVER, Network, Task};

use self::graph::Graph;
use super::settings::Settings;
use super::solution::{self, Solution};

/// What is tabu is kept in a table of 2 to this power, in which pairs seldom meet.
const TABLE_BITS: u32 = 14;
/// Of a longer block, about so many tasks are tried in a step.
const LONGEST_BLOCK: usize = 24;
/// Of a longer path, about so many tasks are tried on other machines.
const LONGEST_PATH: usize = 100;
/// So many ends or tails cost as much as one operation priced, and an estimate costs this for each task in it.
const TIMINGS_PER_WORK: usize = 4;
const WORK_PER_ESTIMATE: usize = 1;

/// Whether makespan comes first, and only routes, least waits and changeovers bind the machines of one factory.
pub fn applies(network: &Network) -> bool {
    let shop = network.shop;
    let is_plain = |task: &Task| {
        task.pin.is_none()
            && task.after.is_empty()
            && task.first_part.is_none()
            && task.max_wait.min(task.deadline) == NEVER
    };
    shop.objectives[0] == Objective::Makespan
        && shop.layout.factories() == 1
        && shop.now().is_none()
        && shop.changeovers.forbidden.is_empty()
        && !network.has_closed_time()
        && shop.machines.iter().all(|machine| machine.crew.is_empty())
        && network.tasks.iter().all(is_plain)
        && network.ways.iter().all(|way| way.needs.is_empty())
}

/// A task takes a way, and this place in that way's queue.
#[derive(Clone, Copy)]
struct Move {
    task: u32,
    way: u32,
    index: u32,
}

/// The least of some moves, with ties broken evenly.
struct Choice {
    chosen: Option<Move>,
    score: f64,
    ties: usize,
}

impl Choice {
    const NONE: Self = Self { chosen: None, score: f64::INFINITY, ties: 0 };

    #[inline]
    fn offer(&mut self, candidate: Move, score: f64, random: &mut Random) {
        if score < self.score {
            *self = Self { chosen: Some(candidate), score, ties: 1 };
        } else if score == self.score {
            self.ties += 1;
            if random.below(self.ties) == 0 {
                self.chosen = Some(candidate);
            }
        }
    }
}

pub struct Tabu<'a> {
    graph: Graph<'a>,
    tenure: f64,
    return_tenure: f64,
    /// What a longer time adds to a move's estimate: at most, and in this search.
    most_thrift: f64,
    thrift: f64,
    /// Steps without a better schedule after which a search ends.
    patience: u32,
    /// By the hash of two tasks, the step until which the first may not come before the second. Likewise for a task and a machine.
    table: Vec<u32>,
    step: u32,
    /// The best makespan of this search. A move that promises less is never tabu.
    pub(super) best: Time,
    allowed: Choice,
    /// Any one of the others, for when none is allowed.
    forbidden: Choice,
    path: Vec<u32>,
    /// The tasks that a move within a machine changes, in their new order, with their new starts.
    stretch: Vec<(u32, Time)>,
    work: usize,
}

impl<'a> Tabu<'a> {
    /// The `tabu_` settings are set whenever the chain can reach this component.
    pub fn new(network: &'a Network<'a>, settings: &Settings) -> Self {
        Self {
            graph: Graph::new(network),
            tenure: settings.tabu_tenure.unwrap_or(0.0),
            return_tenure: settings.tabu_return.unwrap_or(0.0),
            most_thrift: settings.tabu_thrift.unwrap_or(0.0),
            thrift: 0.0,
            patience: (settings.tabu_steps.unwrap_or(0.0) * network.tasks.len() as f64) as u32,
            table: vec![0; 1 << TABLE_BITS],
            step: 0,
            best: 0,
            allowed: Choice::NONE,
            forbidden: Choice::NONE,
            path: Vec::new(),
            stretch: Vec::new(),
            work: 0,
        }
    }

    /// The best list that it finds from a schedule on. Among equal makespans, less work is better. It stops at `bound`.
    pub fn search(&mut self, from: &Solution, bound: Time, run: &mut Run) -> Vec<Entry> {
        let mut list = from.list.clone();
        let mut keys: Vec<f64> = from.starts.iter().map(|&start| start as f64).collect();
        solution::sort_by_keys(self.graph.network, &mut list, &mut keys);
        self.graph.load(&list);
        self.table.fill(0);
        // A shop whose machines are all full needs its fastest ways, and one with long routes any that is free. Searches of both
        // kinds are made, and the elites keep what works.
        self.thrift = self.most_thrift * run.random.unit().powi(3);
        run.meter.charge(list.len() + self.table.len() / 64);
        let (mut order, mut ways) = (self.graph.order.clone(), self.graph.ways.clone());
        let (mut least_time, mut last_gain) = (self.graph.total_time, 0);
        (self.step, self.best) = (0, self.graph.makespan);
        while self.step - last_gain <= self.patience && self.best > bound && !run.meter.exhausted() {
            self.step += 1;
            let Some(chosen) = self.choose(&mut run.random) else { break };
            self.make(chosen, &mut run.random);
            run.meter.charge(std::mem::take(&mut self.work));
            if (self.graph.makespan, self.graph.total_time) < (self.best, least_time) {
                (self.best, least_time, last_gain) = (self.graph.makespan, self.graph.total_time, self.step);
                order.clone_from(&self.graph.order);
                ways.clone_from(&self.graph.ways);
            }
        }
        order
            .into_iter()
            .map(|task| Entry { task, way: ways[task as usize], backfill: Backfill::Never })
            .collect()
    }

    fn choose(&mut self, random: &mut Random) -> Option<Move> {
        (self.allowed, self.forbidden) = (Choice::NONE, Choice::NONE);
        self.trace_path(random);
        let mut from = 0;
        while from < self.path.len() {
            let is_linked = |pair: &[u32]| self.graph.nodes[pair[0] as usize].next == pair[1];
            let length = 1 + self.path[from..].windows(2).take_while(|pair| is_linked(pair)).count();
            if length > 1 {
                self.try_block(self.path[from], length, from + length == self.path.len(), random);
            }
            from += length;
        }
        if self.graph.network.ways.len() > self.graph.network.tasks.len() {
            let share = LONGEST_PATH as f64 / self.path.len() as f64;
            for index in 0..self.path.len() {
                if share >= 1.0 || random.chance(share) {
                    self.try_machines(self.path[index], random);
                }
            }
        }
        self.allowed.chosen.or(self.forbidden.chosen)
    }

    /// One of the critical paths, from its first task to its last.
    fn trace_path(&mut self, random: &mut Random) {
        let graph = &self.graph;
        let mut last =
            graph.last_tasks.iter().copied().filter(|&task| graph.ends[task as usize] == graph.makespan);
        let mut task = last.nth(random.below(last.clone().count())).unwrap_or(graph.none);
        self.path.clear();
        while task != graph.none {
            self.path.push(task);
            let (node, start) = (&graph.nodes[task as usize], graph.start(task));
            let by_job = graph.ends[node.job_previous as usize] + node.wait == start;
            let by_machine = graph.ends[node.previous as usize] + node.changeover == start;
            task = match (by_job, by_machine) {
                (true, true) => random.pick(&[node.job_previous, node.previous]),
                (true, false) => node.job_previous,
                (false, true) => node.previous,
                (false, false) => graph.none,
            };
        }
        self.path.reverse();
        self.work += self.path.len();
    }

    fn try_block(&mut self, first_task: u32, length: usize, ends_path: bool, random: &mut Random) {
        let graph = &self.graph;
        let (machine, first) = (graph.machine_of(first_task), graph.indices[first_task as usize] as usize);
        let last = first + length - 1;
        // Only changeovers can make it pay to change the first task of a path that begins at 0, or the last of any.
        let has_changeovers = graph.network.shop.changeovers.tables() > 0;
        let (tries_front, tries_back) =
            (has_changeovers || graph.start(first_task) > 0, has_changeovers || !ends_path);
        if tries_front || tries_back {
            self.try_shift(machine, first, last, random);
        }
        if length > 2 && (tries_front || tries_back) {
            self.try_shift(machine, last, first, random);
        }
        let share = LONGEST_BLOCK as f64 / length as f64;
        for inner in first + 1..last {
            if share < 1.0 && !random.chance(share) {
                continue;
            }
            // Two neighbours change places in one way only.
            if tries_front {
                self.try_shift(machine, inner, first, random);
            }
            if tries_front && inner > first + 1 {
                self.try_shift(machine, first, inner, random);
            }
            if tries_back {
                self.try_shift(machine, inner, last, random);
            }
            if tries_back && inner + 1 < last {
                self.try_shift(machine, last, inner, random);
            }
            if has_changeovers && inner + 1 < last {
                self.try_shift(machine, inner, inner + 1, random);
            }
        }
    }

    /// The task at one index of a machine's queue goes to another.
    #[inline]
    fn try_shift(&mut self, machine: usize, from: usize, to: usize, random: &mut Random) {
        let (graph, queue) = (&self.graph, &self.graph.queues[machine]);
        let (task, low, high) = (queue[from], from.min(to), from.max(to));
        let node = &graph.nodes[task as usize];
        let (closes_cycle, passed) = match from < to {
            true => (graph.may_lead(node.job_next, queue[to]), &queue[from + 1..=to]),
            false => (graph.may_lead(queue[to], node.job_previous), &queue[to..from]),
        };
        if closes_cycle {
            return;
        }
        let (mut previous, mut next) =
            (graph.nodes[queue[low] as usize].previous, graph.nodes[queue[high] as usize].next);
        let mut end = graph.ends[previous as usize];
        self.stretch.clear();
        let mut append = |task: u32| {
            let start = graph.arrival(task).max(end + graph.gap(machine, previous, task));
            self.stretch.push((task, start));
            (end, previous) = (start + graph.nodes[task as usize].time, task);
        };
        if from > to {
            append(task);
        }
        passed.iter().copied().for_each(&mut append);
        if from < to {
            append(task);
        }
        let (mut tail, mut estimate) = (graph.tails[next as usize], 0);
        for &(task, start) in self.stretch.iter().rev() {
            tail = graph.job_tail(task).max(tail + graph.gap(machine, task, next))
                + graph.nodes[task as usize].time;
            (estimate, next) = (estimate.max(start + tail), task);
        }
        self.work += WORK_PER_ESTIMATE * self.stretch.len();
        if estimate as f64 > self.allowed.score {
            return;
        }
        let is_tabu = passed
            .iter()
            .any(|&other| if from < to { self.is_tabu(other, task) } else { self.is_tabu(task, other) });
        self.offer(
            Move { task, way: graph.ways[task as usize], index: to as u32 },
            estimate,
            estimate as f64,
            is_tabu,
            random,
        );
    }

    /// A task goes to its best place in each of its other ways.
    fn try_machines(&mut self, task: u32, random: &mut Random) {
        let network = self.graph.network;
        let (own_machine, node) = (self.graph.machine_of(task), self.graph.nodes[task as usize]);
        let (arrival, job_tail) = (self.graph.arrival(task), self.graph.job_tail(task));
        let closed_up = self.graph.ends[node.previous as usize]
            + self.graph.gap(own_machine, node.previous, node.next)
            + self.graph.tails[node.next as usize];
        for way in network.tasks[task as usize].ways.clone() {
            let (graph, machine, time) = (&self.graph, network.ways[way].machine, network.ways[way].time);
            let penalty = self.thrift * (time - node.time) as f64;
            if machine == own_machine
                || closed_up.max(arrival + time + job_tail) as f64 + penalty > self.allowed.score
            {
                continue;
            }
            // An earlier place would end no sooner, and one after the last that is tried would have no shorter tail.
            let first = graph.queues[machine].partition_point(|&other| graph.ends[other as usize] <= arrival);
            let mut best: Option<(Time, usize)> = None;
            for index in first..=graph.queues[machine].len() {
                let (previous, next) = graph.around(machine, index);
                let start = arrival.max(graph.ends[previous as usize] + graph.gap(machine, previous, task));
                let tail = job_tail.max(graph.tails[next as usize] + graph.gap(machine, task, next));
                let estimate = start + time + tail;
                self.work += WORK_PER_ESTIMATE;
                if best.is_none_or(|(least, _)| estimate < least) && !graph.may_lead(node.job_next, previous)
                {
                    best = Some((estimate, index));
                }
                if graph.tails[next as usize] <= job_tail {
                    break;
                }
            }
            self.work += 2 * WORK_PER_ESTIMATE;
            if let Some((estimate, index)) = best {
                let (estimate, is_tabu) =
                    (estimate.max(closed_up), self.is_tabu(task, graph.none + machine as u32));
                self.offer(
                    Move { task, way: way as u32, index: index as u32 },
                    estimate,
                    estimate as f64 + penalty,
                    is_tabu,
                    random,
                );
            }
        }
    }

    #[inline]
    fn offer(&mut self, candidate: Move, estimate: Time, score: f64, is_tabu: bool, random: &mut Random) {
        if !is_tabu || estimate < self.best {
            self.allowed.offer(candidate, score, random);
        } else if self.allowed.chosen.is_none() {
            self.forbidden.offer(candidate, 0.0, random);
        }
    }

    fn make(&mut self, Move { task, way, index }: Move, random: &mut Random) {
        let (machine, from, to) =
            (self.graph.machine_of(task), self.graph.indices[task as usize] as usize, index as usize);
        // A tenure is drawn from its setting to twice that, so that the search falls into no cycle.
        let mut until = |tenure: f64| self.step + (tenure * (1.0 + random.unit())) as u32;
        let queue = &self.graph.queues[machine];
        if way != self.graph.ways[task as usize] {
            self.table[slot(task, self.graph.none + machine as u32)] = until(self.return_tenure);
        } else if from < to {
            let until = until(self.tenure);
            queue[from + 1..=to].iter().for_each(|&other| self.table[slot(task, other)] = until);
        } else {
            let until = until(self.tenure);
            queue[to..from].iter().for_each(|&other| self.table[slot(other, task)] = until);
        }
        self.work += self.graph.relocate(task, way, to) / TIMINGS_PER_WORK;
    }

    #[inline]
    fn is_tabu(&self, first: u32, second: u32) -> bool {
        self.table[slot(first, second)] >= self.step
    }
}

#[inline]
fn slot(first: u32, second: u32) -> usize {
    // Two odd multipliers that scatter well.
    (first.wrapping_mul(0x9e37_79b1).wrapping_add(second).wrapping_mul(0x85eb_ca6b) >> (32 - TABLE_BITS))
        as usize
}
