//! When a machine is closed. Work pauses then, and goes on when it opens.

use serde::{Deserialize, Serialize};

use crate::Time;

/// From `from` up to, but without, `to`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Period {
    pub from: Time,
    pub to: Time,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Calendar {
    /// Ascending, with open time between any two. After the last the machine stays open.
    pub closed: Vec<Period>,
}

impl Calendar {
    /// Joins periods that touch or overlap, and drops what lies before 0.
    pub fn new(mut periods: Vec<Period>) -> Self {
        periods.sort_by(Ord::cmp);
        let mut closed: Vec<Period> = Vec::new();
        for Period { from, to } in periods.into_iter().filter(|period| period.to > period.from.max(0)) {
            match closed.last_mut() {
                Some(last) if from <= last.to => last.to = last.to.max(to),
                _ => closed.push(Period { from: from.max(0), to }),
            }
        }
        Self { closed }
    }

    /// The earliest moment with `duration` of open time since `from`.
    pub fn finish(&self, from: Time, duration: Time) -> Time {
        let (mut now, mut left) = (from, duration);
        let over = self.closed.partition_point(|period| period.to <= from);
        for period in &self.closed[over..] {
            let open = (period.from - now).max(0);
            if left <= open {
                break;
            }
            (now, left) = (period.to, left - open);
        }
        now + left
    }

    /// The latest moment with `duration` of open time left until `until`.
    pub fn begin(&self, until: Time, duration: Time) -> Time {
        let (mut now, mut left) = (until, duration);
        let begun = self.closed.partition_point(|period| period.from < until);
        for period in self.closed[..begun].iter().rev() {
            let open = (now - period.to).max(0);
            if left <= open {
                break;
            }
            (now, left) = (period.from, left - open);
        }
        now - left
    }

    /// The open stretches between two moments.
    pub fn open_parts(&self, from: Time, to: Time) -> Vec<Period> {
        let (mut parts, mut now) = (Vec::new(), from);
        let over = self.closed.partition_point(|period| period.to <= from);
        for period in self.closed[over..].iter().take_while(|period| period.from < to) {
            parts.extend((now < period.from).then_some(Period { from: now, to: period.from }));
            now = period.to;
        }
        parts.extend((now < to).then_some(Period { from: now, to }));
        parts
    }

    /// The periods in which both are closed.
    pub fn shared_with(&self, other: &Self) -> Self {
        let overlaps = |own: &Period| {
            let (over, own) = (other.closed.partition_point(|period| period.to <= own.from), *own);
            let meeting = other.closed[over..].iter().take_while(move |period| period.from < own.to);
            meeting.map(move |period| Period { from: period.from.max(own.from), to: period.to.min(own.to) })
        };
        Self { closed: self.closed.iter().flat_map(overlaps).collect() }
    }
}
