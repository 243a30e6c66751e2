//! What a machine has done that a replanned schedule does not list, and how that leaves it for what comes next.

use serde::{Deserialize, Serialize};

use super::{Machine, Need, Period, Pin, PlantShop};
use crate::Time;

/// Empty until a schedule is replanned.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct History {
    /// In the order of time. None starts after "now".
    pub unlisted: Vec<Unlisted>,
    /// The starts of operations that were found under way. No changeover is asked for or counted before them.
    pub found_set_up: Vec<Time>,
    /// What the unlisted work that goes on after "now" holds until it ends.
    pub holding: Vec<Need>,
}

/// Work that is done, or whose order is gone. It holds its machine until it ends, and leaves it set up for its family.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Unlisted {
    pub family: usize,
    pub start: Time,
    pub end: Time,
}

/// Where a machine stands when a schedule is replanned. It binds the operations that are not pinned.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Resumption {
    pub now: Time,
    /// "Now", or the later end of what holds the machine then. No operation begins before this, and no changeover
    /// but the `prepared` one.
    pub at: Time,
    pub prepared: Option<Preparation>,
}

/// The changeover to the family that was planned next, which had begun by "now".
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Preparation {
    pub family: usize,
    pub since: Time,
}

/// Follows one machine through its operations in the order of time, and through the unlisted work between them.
#[derive(Clone, Copy)]
pub struct Standing<'a> {
    shop: &'a PlantShop,
    machine: usize,
    pub free: Time,
    pub family: Option<usize>,
    /// The unlisted work that is still ahead.
    ahead: &'a [Unlisted],
}

impl History {
    /// When the last of the unlisted work ends; 0 without any.
    pub fn busy_until(&self) -> Time {
        self.unlisted.iter().map(|work| work.end).fold(0, Time::max)
    }
}

impl Machine {
    /// Whether a pinned operation with this start had begun when the schedule was replanned.
    pub fn has_begun(&self, start: Time) -> bool {
        self.resumption.is_some_and(|it| start < it.now) || self.history.found_set_up.contains(&start)
    }
}

impl Resumption {
    /// From when the changeover to a family can be made.
    pub fn changeover_from(&self, family: usize) -> Time {
        self.prepared.filter(|prepared| prepared.family == family).map_or(self.at, |prepared| prepared.since)
    }
}

impl PlantShop {
    /// A machine before any work.
    pub fn standing(&self, machine: usize) -> Standing<'_> {
        let own = &self.machines[machine];
        Standing { shop: self, machine, free: own.free, family: own.family, ahead: &own.history.unlisted }
    }

    pub fn span_of(&self, pin: &Pin) -> Period {
        Period { from: pin.start, to: self.end_of(pin) }
    }

    /// Per machine, its pins in the order of time.
    pub fn pins_by_machine(&self) -> Vec<Vec<&Pin>> {
        let mut queues: Vec<Vec<&Pin>> = vec![Vec::new(); self.machines.len()];
        for pin in &self.pins {
            for &machine in &pin.machines {
                queues[machine].push(pin);
            }
        }
        queues.iter_mut().for_each(|queue| queue.sort_by_cached_key(|pin| self.span_of(pin)));
        queues
    }

    /// What each machine is set up for after all that had begun on it.
    pub fn families_now(&self) -> Vec<Option<usize>> {
        let queues = self.pins_by_machine();
        queues.iter().enumerate().map(|(machine, pins)| self.standing_now(machine, pins).0.family).collect()
    }

    /// A machine after all that had begun on it, and the sum of the changeovers before those of its `pins`.
    pub fn standing_now(&self, machine: usize, pins: &[&Pin]) -> (Standing<'_>, Time) {
        let mut standing = self.standing(machine);
        let begun = pins.iter().filter(|pin| self.machines[machine].has_begun(pin.start));
        let changeovers =
            begun.map(|pin| standing.run(self.span_of(pin), self.family(pin.job, pin.step))).sum();
        standing.advance_to(Period { from: Time::MAX, to: Time::MAX });
        (standing, changeovers)
    }
}

impl Standing<'_> {
    /// Passes the unlisted work before an operation, and returns the changeover that the operation then needs.
    pub fn approach(&mut self, span: Period, family: usize) -> Time {
        self.advance_to(span);
        if self.shop.machines[self.machine].history.found_set_up.contains(&span.from) {
            return 0;
        }
        self.shop.changeover(self.machine, self.family, family)
    }

    /// As [`Self::approach`], and passes the operation too.
    pub fn run(&mut self, span: Period, family: usize) -> Time {
        let changeover = self.approach(span, family);
        (self.free, self.family) = (span.to, Some(family));
        changeover
    }

    fn advance_to(&mut self, span: Period) {
        while let Some((work, rest)) = self.ahead.split_first()
            && (work.start, work.end) <= (span.from, span.to)
        {
            (self.free, self.family, self.ahead) = (self.free.max(work.end), Some(work.family), rest);
        }
    }
}
