//! The CPU time and memory of a running program and its descendants.
//!
//! The system adds a process's time to its parent's only if the parent waits for it. Fork servers and
//! daemons are not waited for, so each descendant is followed from the moment that it is first seen.

use std::time::{Duration, Instant};

use indexmap::IndexMap;
use rustix::process::Pid;

use super::kernel;
use super::table::Origin;

/// Finding out what memory is shared is dear, so the answer that a program is within its limit holds for so long.
const SHARING_INTERVAL: Duration = Duration::from_millis(100);

/// What the system says of one process at one moment.
pub struct Sample {
    pub origin: Origin,
    pub own_time: Duration,
    /// Of the children that it has waited for.
    pub awaited_time: Duration,
    /// With the pages that it shares with others.
    pub resident_bytes: u64,
    pub children: Vec<Pid>,
}

/// A process as it was last seen.
#[derive(Default)]
struct Member {
    /// Tells it from a later process with the same id.
    started_at: Option<u64>,
    parent: Option<Pid>,
    own_time: Duration,
    /// Of the children that it has waited for.
    awaited_time: Duration,
    /// Of the children that were seen and have gone, whether it waited for them or not.
    departed_time: Duration,
    resident_bytes: u64,
}

impl Member {
    /// The two figures for its children overlap, and each is at most the truth.
    fn cpu(&self) -> Duration {
        self.own_time + self.awaited_time.max(self.departed_time)
    }

    /// Reads the process anew. Returns its children, or `None` if it has gone.
    fn refresh(&mut self, id: Pid) -> Option<Vec<Pid>> {
        let Sample { origin, own_time, awaited_time, resident_bytes, children } = kernel::sample(id)?;
        if *self.started_at.get_or_insert(origin.started_at) != origin.started_at {
            return None;
        }
        self.own_time = self.own_time.max(own_time);
        (self.awaited_time, self.parent, self.resident_bytes) = (awaited_time, origin.parent, resident_bytes);
        Some(children)
    }
}

pub struct Usage {
    root: Pid,
    /// Parents come before their children. So a child that is waited for in between is never counted twice.
    members: IndexMap<Pid, Member>,
    /// Of those that have gone and had no parent among the members.
    orphans_time: Duration,
    sharing_found_at: Option<Instant>,
}

impl Usage {
    pub fn of(root: Pid) -> Self {
        Self {
            root,
            members: [(root, Member::default())].into(),
            orphans_time: Duration::ZERO,
            sharing_found_at: None,
        }
    }

    /// Follows descendants that had lost their parents before they could be seen as children.
    pub fn adopt(&mut self, descendants: impl IntoIterator<Item = Pid>) {
        for descendant in descendants {
            self.members.entry(descendant).or_default();
        }
    }

    pub fn measure(&mut self) {
        let (mut gone, mut next) = (Vec::new(), 0);
        while let Some((&id, member)) = self.members.get_index_mut(next) {
            match member.refresh(id) {
                Some(children) => self.adopt(children),
                // Its time is in the figure that `final_cpu` is given, and must not count as an orphan's too.
                None if id == self.root => {}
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

    /// The plain sum counts a shared page for each process, so it can only show that they hold less.
    pub fn holds_more_than(&mut self, bytes: u64) -> bool {
        let at_most: u64 = self.members.values().map(|member| member.resident_bytes).sum();
        if at_most <= bytes || self.sharing_found_at.is_some_and(|then| then.elapsed() < SHARING_INTERVAL) {
            return false;
        }
        let share = |(&id, member): (&Pid, &Member)| {
            // Without a share, it has either ended or is closed to us.
            let whole = || kernel::sample(id).map_or(0, |now| now.resident_bytes.min(member.resident_bytes));
            kernel::own_share_of_memory(id).unwrap_or_else(whole)
        };
        let held: u64 = self.members.iter().map(share).sum();
        self.sharing_found_at = Some(Instant::now());
        held > bytes
    }
}
