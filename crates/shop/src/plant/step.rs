//! A step of an order: the ways in which it can be done, and what it waits for.

use serde::{Deserialize, Serialize};

use super::Need;
use crate::Time;

/// What a schedule lists as an operation.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Step {
    /// In a [`Kind::Flow`](super::Kind::Flow) plant there is at most one per machine, and the machines ascend.
    pub modes: Vec<Mode>,
    /// The machines that it holds at once; 0 where a flow plant's job skips the stage.
    pub size: u16,
    /// If it is not the order's.
    pub family: Option<usize>,
    /// This and the next are elapsed time, from the end of the job's previous step to this one's start.
    pub min_wait: Time,
    pub max_wait: Option<Time>,
    /// It may start once this share of the previous step is done and has waited `min_wait`. The last part is as
    /// large, so that share of its own time must lie after the previous step's end and `min_wait`.
    pub first_part: Option<Share>,
    /// It does not pause over closed time.
    pub is_unbroken: bool,
    /// The other jobs that must have ended before it starts.
    pub after: Vec<Link>,
    /// Its `max_wait` had run out when the plan was replanned, and was given up.
    pub is_overdue: bool,
}

/// One way to do a step.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Mode {
    pub machine: usize,
    pub time: Time,
    /// Held from start to end, pauses included. No resource is listed twice.
    pub needs: Vec<Need>,
    /// Its place among the `modes` of its document, by which a schedule names it. `None` where that gave `times`.
    pub number: Option<usize>,
}

/// A job that a step waits for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub job: usize,
    /// Elapsed time after that job's end.
    pub wait: Time,
}

/// A part of a quantity: above nothing, and at most all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Share {
    pub millionths: u32,
}

impl Step {
    /// A step on one machine, with no rules.
    pub fn new(modes: Vec<Mode>) -> Self {
        Self { modes, size: 1, ..Self::default() }
    }

    /// The mode on a machine. Where several are, `number` must say which.
    pub fn mode(&self, machine: usize, number: Option<usize>) -> Option<&Mode> {
        self.mode_index(machine, number).map(|index| &self.modes[index])
    }

    /// Where [`Self::mode`] stands in `modes`.
    pub fn mode_index(&self, machine: usize, number: Option<usize>) -> Option<usize> {
        let is_meant = |mode: &Mode| {
            mode.machine == machine && (number.is_none() || mode.number.is_none() || mode.number == number)
        };
        let mut meant = (0..self.modes.len()).filter(|&index| is_meant(&self.modes[index]));
        meant.next().filter(|_| meant.next().is_none())
    }

    /// The time of its fastest mode on a machine.
    pub fn time_on(&self, machine: usize) -> Option<Time> {
        self.modes.iter().filter(|mode| mode.machine == machine).map(|mode| mode.time).min()
    }

    /// 0 if it has no mode.
    pub fn shortest_time(&self) -> Time {
        self.modes.iter().map(|mode| mode.time).min().unwrap_or(0)
    }
}

impl Mode {
    /// One that needs nothing but its machine.
    pub fn new(machine: usize, time: Time) -> Self {
        Self { machine, time, needs: Vec::new(), number: None }
    }
}

impl Share {
    const WHOLE: u32 = 1_000_000;

    /// `None` unless `share` is above 0 and at most 1.
    pub fn new(share: f64) -> Option<Self> {
        let millionths = ((share * f64::from(Self::WHOLE)).round() as u32).max(1);
        (share > 0.0 && share <= 1.0).then_some(Self { millionths })
    }

    pub fn as_f64(self) -> f64 {
        f64::from(self.millionths) / f64::from(Self::WHOLE)
    }

    /// This share of a time, rounded up to a multiple of `grain`.
    pub fn of(self, time: Time, grain: Time) -> Time {
        let exact = time as u128 * u128::from(self.millionths);
        exact.div_ceil(u128::from(Self::WHOLE) * grain as u128) as Time * grain
    }
}
