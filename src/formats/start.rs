//! A moment as users give one on the command line or in a document, such as the start of a plan.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

use super::table::dates::{DAY, DateOrder, Dates, When, at_seconds};
use crate::error::{Error, Result};

pub fn out_of_range(_: jiff::Error) -> Error {
    Error::input("the date is out of range", "check its year")
}

/// A start as users give it, in a zone unless it names its own. A day alone begins `seconds` after its midnight.
pub fn parse_start(
    text: &str,
    zone: &TimeZone,
    order: Option<DateOrder>,
    seconds: i64,
) -> Result<ZonedDateTime> {
    if let Ok(exact) = text.parse::<ZonedDateTime>() {
        return Ok(exact);
    }
    let now = Timestamp::now().to_zoned_datetime(zone.clone());
    let (today, word) = (now.date(), text.trim().to_lowercase());
    let local = match word.as_str() {
        "now" => return Ok(next_minute(&now)),
        "today" => at_seconds(today, seconds),
        "tomorrow" => at_seconds(today, DAY + seconds),
        _ => match Dates::alone(order, today).parse(text)? {
            Some(When::Exact(moment)) => return Ok(moment.to_zoned_datetime(zone.clone())),
            Some(When::Local(moment)) => moment,
            Some(When::Days { first, .. }) => at_seconds(first, if text.contains(':') { 0 } else { seconds }),
            Some(When::TimeOfDay(seconds)) => at_seconds(today, seconds),
            Some(When::After(_)) | None => {
                return Err(Error::input(
                    format!("`{text}` cannot start a plan"),
                    "write it like 2027-03-22 06:00",
                ));
            }
        },
    };
    zone.to_zoned_datetime(local).map_err(out_of_range)
}

fn next_minute(now: &ZonedDateTime) -> ZonedDateTime {
    let seconds = (now.timestamp().as_second() / 60 + 1) * 60;
    Timestamp::from_second(seconds).unwrap_or_default().to_zoned_datetime(now.time_zone().clone())
}
