//! What work needs besides a machine: people, crews and tools.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Period;
use crate::Time;

/// A pool of things that are alike. A named person is a pool of one.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Resource {
    pub count: u32,
    /// Ascending, and apart from one another. After the last, all are there.
    pub absences: Vec<Absence>,
}

/// A period in which fewer than all are there. With nobody there, work that needs the resource pauses, as it does
/// on a closed machine. With some there, no more than those may be held.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Absence {
    pub period: Period,
    pub present: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Need {
    pub resource: usize,
    /// 1 at least.
    pub count: u32,
}

impl Resource {
    /// Where `absences` overlap, the one with the fewest present holds. What lies before 0 is dropped.
    pub fn new(count: u32, absences: &[Absence]) -> Self {
        // Per moment, the headcounts that begin to hold (+1) and that cease to (-1).
        let mut events: BTreeMap<Time, Vec<(u32, i32)>> = BTreeMap::new();
        for &Absence { period, present } in absences {
            if present < count && period.to > period.from.max(0) {
                events.entry(period.from.max(0)).or_default().push((present, 1));
                events.entry(period.to).or_default().push((present, -1));
            }
        }
        let mut holding: BTreeMap<u32, i32> = BTreeMap::new();
        let (mut apart, mut from): (Vec<Absence>, Time) = (Vec::new(), 0);
        for (to, changes) in events {
            if let Some(&present) = holding.keys().next() {
                match apart.last_mut() {
                    Some(last) if last.period.to == from && last.present == present => last.period.to = to,
                    _ => apart.push(Absence { period: Period { from, to }, present }),
                }
            }
            for (present, change) in changes {
                *holding.entry(present).or_default() += change;
            }
            holding.retain(|_, open| *open != 0);
            from = to;
        }
        Self { count, absences: apart }
    }

    /// The periods in which nobody is there.
    pub fn closed(&self) -> impl Iterator<Item = Period> {
        self.absences.iter().filter(|absence| absence.present == 0).map(|absence| absence.period)
    }

    /// The periods in which some are there, but not all.
    pub fn shortages(&self) -> impl Iterator<Item = &Absence> {
        self.absences.iter().filter(|absence| absence.present > 0)
    }
}
