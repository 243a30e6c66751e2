//! Everything that some runs have started, and how it is stopped and killed.
//!
//! A process group does not hold it all: `timeout` and `setsid` leave theirs, and a daemon leaves
//! its parent too. So each run also gets a mark in its environment, which descendants inherit.

use std::collections::HashSet;
use std::process::Command;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};
use serde::{Deserialize, Serialize};

use super::table::{self, MARK_PREFIX, Process};

/// Each search finds only what was started during the one before, so few are needed. This ends the
/// chase after processes that cannot be stopped.
const MOST_SEARCHES: usize = 16;

/// The name is this process's own, so a run that is itself a study keeps the marks of both.
static OWN_VARIABLE: LazyLock<String> = LazyLock::new(|| {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    format!("{MARK_PREFIX}{}_{}", std::process::id(), now.as_micros())
});

/// An environment variable that tells a child and its descendants from all other processes.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    pub variable: String,
    /// `None` stands for any.
    pub value: Option<String>,
}

impl Mark {
    /// Marks `command` as no other is.
    pub fn new_run(command: &mut Command) -> Self {
        Self::put_on(command, OWN_VARIABLE.clone())
    }

    /// The same for a launcher, which must not be killed along with the runs.
    pub fn new_launch(command: &mut Command) -> Self {
        Self::put_on(command, format!("{}_LAUNCH", *OWN_VARIABLE))
    }

    fn put_on(command: &mut Command, variable: String) -> Self {
        static STARTS: AtomicU64 = AtomicU64::new(0);
        let value = STARTS.fetch_add(1, Ordering::Relaxed).to_string();
        command.env(&variable, &value);
        Self { variable, value: Some(value) }
    }

    /// Stands for every run that this process has started.
    pub fn all_runs() -> Self {
        Self { variable: OWN_VARIABLE.clone(), value: None }
    }

    /// The process groups that bearers of the mark lead.
    pub fn groups(&self) -> Vec<Pid> {
        let leads = |process: &&Process| process.group == Some(process.id) && self.is_on(process);
        table::processes().iter().filter(leads).map(|process| process.id).collect()
    }

    fn is_on(&self, process: &Process) -> bool {
        let mut marks = process.marks.iter().filter_map(|mark| mark.split_once('='));
        marks.any(|(name, value)| name == self.variable && self.value.as_ref().is_none_or(|own| own == value))
    }
}

/// The processes that are in one of the groups, bear the mark, or descend from one that does either.
pub struct Family {
    pub groups: HashSet<Pid>,
    pub mark: Mark,
}

impl Family {
    /// Stops them first, since killing a parent would hide its unmarked children.
    pub fn kill(&self) {
        self.signal(&self.stop(), Signal::KILL);
    }

    /// Sends SIGSTOP until no member is left to start another. Returns the members outside the groups.
    pub fn stop(&self) -> HashSet<Pid> {
        let mut outsiders = HashSet::new();
        self.signal(&outsiders, Signal::STOP);
        for _ in 0..MOST_SEARCHES {
            let found = self.outsiders(&table::processes());
            if found.is_subset(&outsiders) {
                break;
            }
            self.signal(&found, Signal::STOP);
            outsiders.extend(found);
        }
        outsiders
    }

    /// A signal fails only for a process that has ended or is not ours.
    pub fn signal(&self, outsiders: &HashSet<Pid>, signal: Signal) {
        for &process in outsiders {
            let _ = kill_process(process, signal);
        }
        for &group in &self.groups {
            let _ = kill_process_group(group, signal);
        }
    }

    /// By their ids, and so nearly by age. This searches all processes, which takes some milliseconds.
    pub fn members(&self) -> Vec<Pid> {
        let mut members = Vec::from_iter(self.members_among(&table::processes()));
        members.sort_unstable_by_key(|member| member.as_raw_pid());
        members
    }

    fn is_in_groups(&self, process: &Process) -> bool {
        process.group.is_some_and(|group| self.groups.contains(&group))
    }

    fn members_among(&self, processes: &[Process]) -> HashSet<Pid> {
        let mut members = HashSet::new();
        loop {
            let known = members.len();
            for process in processes {
                let has_parent_here = process.parent.is_some_and(|parent| members.contains(&parent));
                if has_parent_here || self.is_in_groups(process) || self.mark.is_on(process) {
                    members.insert(process.id);
                }
            }
            if members.len() == known {
                return members;
            }
        }
    }

    fn outsiders(&self, processes: &[Process]) -> HashSet<Pid> {
        let members = self.members_among(processes);
        let outsiders =
            processes.iter().filter(|process| members.contains(&process.id) && !self.is_in_groups(process));
        outsiders.map(|process| process.id).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_family_holds_its_own_strays_and_no_other_runs() {
        let pid = |raw| Pid::from_raw(raw).unwrap();
        let process = |id, parent, group, mark: &str| Process {
            id: pid(id),
            parent: Some(pid(parent)),
            group: Some(pid(group)),
            marks: vec![mark.to_owned()],
        };
        let processes = [
            process(7, 11, 7, ""),
            process(10, 2, 10, "A=1"),
            process(11, 10, 11, ""),
            process(12, 1, 12, "A=1"),
            process(20, 2, 20, "A=12"),
            process(30, 2, 30, "AB=1"),
        ];
        let outsiders = |run: Option<&str>| {
            let mark = Mark { variable: "A".to_owned(), value: run.map(str::to_owned) };
            Family { groups: [pid(10)].into(), mark }.outsiders(&processes)
        };
        assert_eq!(outsiders(Some("1")), [7, 11, 12].map(pid).into());
        assert_eq!(outsiders(None), [7, 11, 12, 20].map(pid).into());
    }
}
