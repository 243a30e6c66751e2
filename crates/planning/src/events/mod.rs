//! Breakdowns and extra shifts: what a planner reports beside the plant file. A replanned schedule carries them, so that its
//! check and its next replanning need not be told again.

mod calendars;
mod outages;
mod waits;
mod wording;

use serde::{Deserialize, Serialize};

pub(crate) use self::calendars::amend_calendars;
pub(crate) use self::outages::{interrupt, retire_machines};
pub(crate) use self::waits::give_up_lost_waits;
pub(crate) use self::wording::{EventReader, machines_called};

/// Times are in the instance's unit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    /// Without `to`, the machine is out of use until further notice.
    Down { machine: String, from: f64, to: Option<f64> },
    /// For all machines, if none is named.
    ExtraShift { machines: Vec<String>, from: f64, to: f64 },
}

impl Event {
    pub(crate) fn times(&self) -> impl Iterator<Item = f64> + use<> {
        let (from, to) = match *self {
            Self::Down { from, to, .. } => (from, to),
            Self::ExtraShift { from, to, .. } => (from, Some(to)),
        };
        [from].into_iter().chain(to)
    }
}

/// The `carried` events and the `new` ones. A machine's new breakdown ends the one that it was in, which is how that gets an end.
pub(crate) fn merged(carried: &[Event], new: &[Event]) -> Vec<Event> {
    let mut all = carried.to_vec();
    for event in new {
        if all.contains(event) {
            continue;
        }
        if let Event::Down { machine: reported, from: since, .. } = event {
            for known in &mut all {
                if let Event::Down { machine, from, to } = known
                    && machine == reported
                    && (*from..to.unwrap_or(f64::INFINITY)).contains(since)
                {
                    *to = Some(*since);
                }
            }
        }
        all.push(event.clone());
    }
    all
}
