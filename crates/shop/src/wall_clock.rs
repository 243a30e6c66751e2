//! The real moment of an instance's time 0, and its other times as a clock on the wall shows them.

use jiff::civil::{Date, DateTime};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};
use serde::{Deserialize, Serialize};
use shoptune_core::time_unit::TimeUnit;

use super::{Time, TimeScale};

/// Written as RFC 9557 has it: `2027-03-22T06:00:00+01:00[Europe/Berlin]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Start(pub ZonedDateTime);

impl From<Start> for String {
    fn from(start: Start) -> Self {
        start.0.to_string()
    }
}

impl TryFrom<String> for Start {
    type Error = jiff::Error;

    fn try_from(text: String) -> Result<Self, jiff::Error> {
        text.parse().map(Self)
    }
}

impl Start {
    /// For people.
    pub fn text(&self) -> String {
        format!("{} ({})", self.0.strftime("%a %Y-%m-%d %H:%M"), self.zone_name())
    }

    pub fn zone_name(&self) -> String {
        self.0.time_zone().iana_name().map_or_else(|| format!("UTC{}", self.0.offset()), str::to_owned)
    }
}

#[derive(Clone, Copy)]
pub struct WallClock<'a> {
    pub start: &'a Start,
    scale: TimeScale,
    pub unit: TimeUnit,
}

impl<'a> WallClock<'a> {
    /// `None` without a unit.
    pub fn new(start: &'a Start, scale: TimeScale) -> Option<Self> {
        Some(Self { start, scale, unit: scale.unit? })
    }

    /// To the second.
    pub fn moment(self, ticks: Time) -> Timestamp {
        let since = SignedDuration::from_secs((self.scale.units(ticks) * self.unit.seconds()).round() as i64);
        self.start.0.timestamp().checked_add(since).unwrap_or(if ticks < 0 {
            Timestamp::MIN
        } else {
            Timestamp::MAX
        })
    }

    pub fn local(self, ticks: Time) -> DateTime {
        self.start.0.time_zone().to_datetime(self.moment(ticks))
    }

    /// The day that ends at this moment, if it is a midnight. People give a due date so.
    pub fn day_ending_at(self, ticks: Time) -> Option<Date> {
        let local = self.local(ticks);
        local.date().yesterday().ok().filter(|_| local.time() == jiff::civil::Time::midnight())
    }

    /// `2027-03-22 06:00`, with seconds if it has any.
    pub fn text(self, ticks: Time) -> String {
        let local = self.local(ticks);
        local.strftime(if local.second() == 0 { "%Y-%m-%d %H:%M" } else { "%Y-%m-%d %H:%M:%S" }).to_string()
    }

    pub fn due_text(self, ticks: Time) -> String {
        self.day_ending_at(ticks).map_or_else(|| self.text(ticks), |day| day.to_string())
    }

    /// The time from the start in the instance's unit, to the second.
    pub fn units_until(self, moment: Timestamp) -> f64 {
        moment.duration_since(self.start.0.timestamp()).as_secs_f64().round() / self.unit.seconds()
    }
}
