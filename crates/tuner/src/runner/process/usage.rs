//! The CPU time and memory of a running program and its descendants, as Linux's `/proc` gives them.
//!
//! The system adds a process's time to its parent's only if the parent waits for it. Fork servers and
//! daemons are not waited for, so each descendant is followed from the moment that it is first seen.

use std::fs;
use std::time::Duration;

use indexmap::IndexMap;
use rustix::param::{clock_ticks_per_second, page_size};
use rustix::process::Pid;

use super::table::{PARENT_FIELD, START_FIELD, field, status};

/// Positions in `/proc/PID/stat`, counted from the field after the name. See proc(5).
const OWN_TIME_FIELDS: [usize; 2] = [11, 12];
const CHILDREN_TIME_FIELDS: [usize; 2] = [13, 14];
const RESIDENT_PAGES_FIELD: usize = 21;

/// A process as it was last seen.
#[derive(Default)]
struct Member {
    /// Tells it from a later process with the same id.
    started_at: Option<u64>,
    parent: Option<i32>,
    own_time: Duration,
    /// Of the children that it has waited for.
    awaited_time: Duration,
    /// Of the children that were seen and have gone, whether it waited for them or not.
    departed_time: Duration,
    memory_bytes: u64,
}

impl Member {
    /// The two figures for its children overlap, and each is at most the truth.
    fn cpu(&self) -> Duration {
        self.own_time + self.awaited_time.max(self.departed_time)
    }

    /// Reads the process anew. Returns its children, or `None` if it has gone.
    fn refresh(&mut self, id: i32) -> Option<Vec<i32>> {
        let status = status(&id.to_string())?;
        let started_at = field(&status, START_FIELD)?;
        if *self.started_at.get_or_insert(started_at) != started_at {
            return None;
        }
        let time_in = |fields: [usize; 2]| {
            let ticks: u64 = fields.into_iter().filter_map(|position| field::<u64>(&status, position)).sum();
            Duration::from_secs_f64(ticks as f64 / clock_ticks_per_second() as f64)
        };
        let (mut of_live_threads, mut children) = (Duration::ZERO, Vec::new());
        for thread in fs::read_dir(format!("/proc/{id}/task")).into_iter().flatten().flatten() {
            let read = |name: &str| fs::read_to_string(thread.path().join(name)).unwrap_or_default();
            of_live_threads += Duration::from_nanos(field(&read("schedstat"), 0).unwrap_or(0));
            children
                .extend(read("children").split_whitespace().filter_map(|child| child.parse::<i32>().ok()));
        }
        // The threads' own figures are finer than a tick, but leave out the threads that have ended.
        self.own_time = self.own_time.max(time_in(OWN_TIME_FIELDS)).max(of_live_threads);
        self.awaited_time = time_in(CHILDREN_TIME_FIELDS);
        self.parent = field(&status, PARENT_FIELD);
        self.memory_bytes = field::<u64>(&status, RESIDENT_PAGES_FIELD).unwrap_or(0) * page_size() as u64;
        Some(children)
    }
}

pub struct Usage {
    root: i32,
    /// Parents come before their children. So a child that is waited for in between is never counted twice.
    members: IndexMap<i32, Member>,
    /// Of those that have gone and had no parent among the members.
    orphans_time: Duration,
}

impl Usage {
    pub fn of(root: Pid) -> Self {
        let root = root.as_raw_pid();
        Self { root, members: [(root, Member::default())].into(), orphans_time: Duration::ZERO }
    }

    /// Follows descendants that had lost their parents before they could be seen as children.
    pub fn adopt(&mut self, descendants: impl IntoIterator<Item = Pid>) {
        for descendant in descendants {
            self.members.entry(descendant.as_raw_pid()).or_default();
        }
    }

    pub fn measure(&mut self) {
        let (mut gone, mut next) = (Vec::new(), 0);
        while let Some((&id, member)) = self.members.get_index_mut(next) {
            match member.refresh(id) {
                Some(children) => self.adopt(children.into_iter().filter_map(Pid::from_raw)),
                None => gone.push(id),
            }
            next += 1;
        }
        // Children first, so that their time passes through a parent that has gone too.
        for id in gone.into_iter().rev() {
            let Some(member) = self.members.shift_remove(&id) else { continue };
            match member.parent.and_then(|parent| self.members.get_mut(&parent)) {
                Some(parent) => parent.departed_time += member.cpu(),
                None => self.orphans_time += member.cpu(),
            }
        }
    }

    pub fn cpu(&self) -> Duration {
        self.orphans_time + self.members.values().map(Member::cpu).sum::<Duration>()
    }

    /// With the system's exact figure for the program and those that it waited for.
    pub fn final_cpu(&self, awaited: Duration) -> Duration {
        let seen = self.members.get(&self.root).map_or(Duration::ZERO, Member::cpu);
        self.cpu() - seen + seen.max(awaited)
    }

    /// Resident memory. Pages that several of the processes share count for each.
    pub fn memory_bytes(&self) -> u64 {
        self.members.values().map(|member| member.memory_bytes).sum()
    }
}
