//! A sequence per machine, with each task's earliest end and the longest path from its start.
//!
//! The tasks are also kept in one order that has every task after its predecessors in its job and on its machine. A move
//! disturbs only a stretch of that order, so ends are computed again from there on, and tails from there back.

use shoptune_shop::Time;
use shoptune_shop::plant::network::{Entry, Network};

#[derive(Clone, Copy, Default)]
pub struct Node {
    pub time: Time,
    pub ready: Time,
    /// The least wait after the job's previous task, and before its next.
    pub wait: Time,
    pub wait_after: Time,
    /// The changeover before it, and after it. A machine's first task also waits for the machine to be free.
    pub changeover: Time,
    pub changeover_after: Time,
    /// These four are [`Graph::none`] where there is no such task.
    pub job_previous: u32,
    pub job_next: u32,
    pub previous: u32,
    pub next: u32,
}

pub struct Graph<'a> {
    pub network: &'a Network<'a>,
    /// Stands for no task. Its end and its tail are 0.
    pub none: u32,
    pub nodes: Vec<Node>,
    pub ends: Vec<Time>,
    /// From a task's start to the makespan, at least.
    pub tails: Vec<Time>,
    pub ways: Vec<u32>,
    pub queues: Vec<Vec<u32>>,
    /// Per task, where it is in its machine's queue.
    pub indices: Vec<u32>,
    pub order: Vec<u32>,
    /// Per task, where it is in `order`.
    pub ranks: Vec<u32>,
    /// The last task of each job.
    pub last_tasks: Vec<u32>,
    pub makespan: Time,
    pub total_time: Time,
    has_changeovers: bool,
    is_marked: Vec<bool>,
    marked: Vec<u32>,
}

impl<'a> Graph<'a> {
    pub fn new(network: &'a Network<'a>) -> Self {
        let (tasks, none) = (&network.tasks, network.tasks.len() as u32);
        let node = |task: usize| {
            let next = tasks.get(task + 1).filter(|next| next.has_previous);
            Node {
                ready: tasks[task].ready,
                wait: if tasks[task].has_previous { tasks[task].min_wait } else { 0 },
                wait_after: next.map_or(0, |next| next.min_wait),
                job_previous: if tasks[task].has_previous { task as u32 - 1 } else { none },
                job_next: next.map_or(none, |_| task as u32 + 1),
                ..Node::default()
            }
        };
        let slots = tasks.len() + 1;
        Self {
            network,
            none,
            nodes: (0..tasks.len()).map(node).chain([Node::default()]).collect(),
            ends: vec![0; slots],
            tails: vec![0; slots],
            ways: vec![0; tasks.len()],
            queues: vec![Vec::new(); network.machines.len()],
            indices: vec![0; slots],
            order: Vec::new(),
            ranks: vec![0; slots],
            last_tasks: network
                .jobs
                .iter()
                .filter_map(|job| Some(job.tasks.clone().last()? as u32))
                .collect(),
            makespan: 0,
            total_time: 0,
            has_changeovers: network.shop.changeovers.tables() > 0,
            is_marked: vec![false; slots],
            marked: Vec::new(),
        }
    }

    /// Each machine takes its tasks in the order of the list.
    pub fn load(&mut self, list: &[Entry]) {
        self.queues.iter_mut().for_each(Vec::clear);
        self.order.clear();
        self.nodes.iter_mut().for_each(|node| node.time = 0);
        self.total_time = 0;
        for (rank, entry) in list.iter().enumerate() {
            self.order.push(entry.task);
            self.ranks[entry.task()] = rank as u32;
            self.attach(entry.task, entry.way, self.queues[self.network.ways[entry.way()].machine].len());
        }
        self.time(0, list.len() - 1);
    }

    #[inline]
    pub fn machine_of(&self, task: u32) -> usize {
        self.network.ways[self.ways[task as usize] as usize].machine
    }

    #[inline]
    pub fn start(&self, task: u32) -> Time {
        self.ends[task as usize] - self.nodes[task as usize].time
    }

    /// When a task's job can be there.
    #[inline]
    pub fn arrival(&self, task: u32) -> Time {
        let node = &self.nodes[task as usize];
        node.ready.max(self.ends[node.job_previous as usize] + node.wait)
    }

    /// From a task's end to the makespan, by way of its job's next task.
    #[inline]
    pub fn job_tail(&self, task: u32) -> Time {
        let node = &self.nodes[task as usize];
        self.tails[node.job_next as usize] + node.wait_after
    }

    /// What must lie between two tasks on a machine, either of which may be none.
    #[inline]
    pub fn gap(&self, machine: usize, previous: u32, next: u32) -> Time {
        let network = self.network;
        if next == self.none || !self.has_changeovers && previous != self.none {
            return 0;
        }
        let (times, family) = (&network.shop.changeovers.times, network.tasks[next as usize].family);
        match network.tasks.get(previous as usize) {
            Some(previous) => times[network.row_after(machine, previous.family) + family],
            None => network.machines[machine].free + times[network.machines[machine].first_row + family],
        }
    }

    /// False only if no path leads from one task to another. Either may be none.
    #[inline]
    pub fn may_lead(&self, from: u32, to: u32) -> bool {
        let (a, b) = (from as usize, to as usize);
        let fits_a_path = || {
            self.start(to) >= self.ends[a]
                && self.tails[a] - self.nodes[a].time >= self.tails[b]
                && self.ranks[a] < self.ranks[b]
        };
        from != self.none && to != self.none && (from == to || fits_a_path())
    }

    /// Takes a task off its machine, and gives it a way and a place in that way's queue. This must close no cycle. Returns how
    /// many ends and tails were computed.
    pub fn relocate(&mut self, task: u32, way: u32, index: usize) -> usize {
        self.detach(task);
        self.attach(task, way, index);
        let (Node { previous, next, .. }, rank) =
            (self.nodes[task as usize], self.ranks[task as usize] as usize);
        let rank_of = |other: u32| (other != self.none).then(|| self.ranks[other as usize] as usize);
        let (low, high) = match (rank_of(previous), rank_of(next)) {
            (Some(high), _) if high > rank => self.postpone(rank, high),
            (_, Some(low)) if low < rank => self.advance(low, rank),
            _ => (rank, rank),
        };
        self.time(low, high);
        self.order.len() - low + high
    }

    fn detach(&mut self, task: u32) {
        let (machine, Node { previous, next, .. }) = (self.machine_of(task), self.nodes[task as usize]);
        let index = self.indices[task as usize] as usize;
        self.queues[machine].remove(index);
        self.link(machine, previous, next);
        self.renumber(machine, index);
    }

    fn attach(&mut self, task: u32, way: u32, index: usize) {
        let (machine, time) = (self.network.ways[way as usize].machine, self.network.ways[way as usize].time);
        self.total_time += time - std::mem::replace(&mut self.nodes[task as usize].time, time);
        self.ways[task as usize] = way;
        let (previous, next) = self.around(machine, index);
        self.queues[machine].insert(index, task);
        self.link(machine, previous, task);
        self.link(machine, task, next);
        self.renumber(machine, index);
    }

    /// The tasks before and at an index of a machine's queue.
    #[inline]
    pub fn around(&self, machine: usize, index: usize) -> (u32, u32) {
        let at = |index: usize| self.queues[machine].get(index).copied().unwrap_or(self.none);
        (at(index.wrapping_sub(1)), at(index))
    }

    fn link(&mut self, machine: usize, previous: u32, next: u32) {
        let gap = self.gap(machine, previous, next);
        (self.nodes[previous as usize].next, self.nodes[previous as usize].changeover_after) = (next, gap);
        (self.nodes[next as usize].previous, self.nodes[next as usize].changeover) = (previous, gap);
    }

    fn renumber(&mut self, machine: usize, from: usize) {
        for (index, &task) in self.queues[machine].iter().enumerate().skip(from) {
            self.indices[task as usize] = index as u32;
        }
    }

    /// Moves the task of rank `low`, and those that must follow it, behind the others up to `high`.
    fn postpone(&mut self, low: usize, high: usize) -> (usize, usize) {
        let mut free = low;
        for rank in low..=high {
            let task = self.order[rank];
            let Node { job_previous, previous, .. } = self.nodes[task as usize];
            if rank == low || self.is_marked[job_previous as usize] || self.is_marked[previous as usize] {
                self.is_marked[task as usize] = true;
                self.marked.push(task);
            } else {
                self.set_rank(task, free);
                free += 1;
            }
        }
        while let Some(task) = self.marked.pop() {
            self.set_rank(task, free + self.marked.len());
        }
        (low, high)
    }

    /// Moves the task of rank `high`, and those that it must follow, before the others from `low` on.
    fn advance(&mut self, low: usize, high: usize) -> (usize, usize) {
        let mut free = high;
        for rank in (low..=high).rev() {
            let task = self.order[rank];
            let Node { job_next, next, .. } = self.nodes[task as usize];
            if rank == high || self.is_marked[job_next as usize] || self.is_marked[next as usize] {
                self.is_marked[task as usize] = true;
                self.marked.push(task);
            } else {
                self.set_rank(task, free);
                free -= 1;
            }
        }
        while let Some(task) = self.marked.pop() {
            self.set_rank(task, free - self.marked.len());
        }
        (low, high)
    }

    #[inline]
    fn set_rank(&mut self, task: u32, rank: usize) {
        (self.order[rank], self.ranks[task as usize], self.is_marked[task as usize]) =
            (task, rank as u32, false);
    }

    /// Computes the ends from the rank `low` on, and the tails from `high` back.
    fn time(&mut self, low: usize, high: usize) {
        let (nodes, ends, tails) = (&self.nodes[..], &mut self.ends[..], &mut self.tails[..]);
        for &task in &self.order[low..] {
            let node = &nodes[task as usize];
            let arrival = node.ready.max(ends[node.job_previous as usize] + node.wait);
            ends[task as usize] = arrival.max(ends[node.previous as usize] + node.changeover) + node.time;
        }
        for &task in self.order[..=high].iter().rev() {
            let node = &nodes[task as usize];
            let by_job = tails[node.job_next as usize] + node.wait_after;
            tails[task as usize] = by_job.max(tails[node.next as usize] + node.changeover_after) + node.time;
        }
        self.makespan = self.last_tasks.iter().map(|&task| ends[task as usize]).max().unwrap_or(0);
    }
}
