//! A moment as users give one as an argument or in a document, such as the start of a plan.

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp, ZonedDateTime};
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::dates::{DAY, DateOrder, Dates, When, at_seconds};
use shoptune_shop::Start;

/// Two zones count as one if their clocks agree from so long before a plan's start, for due dates in the past,
const ALIKE_BEFORE: SignedDuration = SignedDuration::from_hours(366 * 24);
/// until so long after it.
const ALIKE_AFTER: SignedDuration = SignedDuration::from_hours(10 * 366 * 24);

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
        return Ok(if zone.iana_name().is_none() { in_plant_zone(exact, zone) } else { exact });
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

/// A span such as `2h` in the instance's `unit`. A bare number is in that unit already.
pub fn span_in_units(text: &str, unit: Option<TimeUnit>) -> Result<f64> {
    if let Ok(number) = text.trim().parse::<f64>() {
        let invalid =
            || Error::input(format!("`{text}` is not a span of time"), "give 0 or more, such as 2h");
        return (0.0..shoptune_core::limits::HORIZON as f64)
            .contains(&number)
            .then_some(number)
            .ok_or_else(invalid);
    }
    let seconds = shoptune_core::duration::parse(text)?.as_secs_f64().round();
    let no_unit = || Error::input(format!("`{text}` needs an instance with a `unit`"), "give a bare number");
    Ok(seconds / unit.ok_or_else(no_unit)?.seconds())
}

/// A start that has only an offset, such as `[+02:00]`, does not tell when the clocks change. If it is the offset of
/// the plant's `zone` at that moment, the zone does.
pub fn in_plant_zone(start: ZonedDateTime, zone: &TimeZone) -> ZonedDateTime {
    let is_bare_offset = start.time_zone().iana_name().is_none();
    if is_bare_offset && zone.to_offset(start.timestamp()) == start.offset() {
        start.timestamp().to_zoned_datetime(zone.clone())
    } else {
        start
    }
}

/// The start in a zone that can be written down. One without a name would be written as a fixed offset, and its
/// changes of the clocks would be lost.
pub fn storable(start: ZonedDateTime, notices: &Notices) -> Result<Start> {
    let (zone, moment) = (start.time_zone(), start.timestamp());
    if zone.iana_name().is_some() || offsets_around(zone, moment).len() == 1 {
        return Ok(Start(start));
    }
    let named = named_like(zone, moment).ok_or_else(|| {
        Error::input(
            "this computer's time zone has no name, and no named zone changes its clocks at the same times",
            "add `timezone: Europe/Berlin` or the like to the plant file, or write the start with its zone, \
             as in 2027-03-22T06:00[Europe/Berlin]",
        )
    })?;
    notices.note(format_args!(
        "this computer's time zone has no name, so the plan is in {}, whose clocks are the same",
        named.iana_name().unwrap_or_default()
    ));
    Ok(Start(moment.to_zoned_datetime(named)))
}

/// The name of this computer's zone, or of one whose clocks are the same.
pub fn system_zone_name() -> Option<String> {
    let zone = TimeZone::system();
    let named = if zone.iana_name().is_some() { zone } else { named_like(&zone, Timestamp::now())? };
    named.iana_name().map(str::to_owned)
}

/// Of several, one with the same abbreviation, and then the shortest name, which favours general ones such as `CET`.
fn named_like(zone: &TimeZone, moment: Timestamp) -> Option<TimeZone> {
    let offsets = offsets_around(zone, moment);
    let abbreviation = |zone: &TimeZone| zone.to_offset_info(moment).abbreviation().to_owned();
    // The bundled names are those that every shoptune can read back.
    let database = jiff::tz::TimeZoneDatabase::bundled();
    let all = database.available().filter_map(|name| database.get(name.as_str()).ok());
    let alike = all.filter(|it| it.to_offset(moment) == zone.to_offset(moment));
    alike.filter(|it| offsets_around(it, moment) == offsets).min_by_key(|it| {
        let name = it.iana_name().unwrap_or_default();
        (abbreviation(it) != abbreviation(zone), name.len(), name.to_owned())
    })
}

/// Each offset that the zone has in the years around `moment`, and from when.
fn offsets_around(zone: &TimeZone, moment: Timestamp) -> Vec<(Timestamp, Offset)> {
    let from = moment.checked_sub(ALIKE_BEFORE).unwrap_or(moment);
    let until = moment.checked_add(ALIKE_AFTER).unwrap_or(moment);
    let changes = zone.following(from).map(|change| (change.timestamp(), change.offset()));
    let mut offsets = vec![(from, zone.to_offset(from))];
    offsets.extend(changes.take_while(|&(at, _)| at < until));
    offsets.dedup_by_key(|&mut (_, offset)| offset);
    offsets
}

fn next_minute(now: &ZonedDateTime) -> ZonedDateTime {
    let seconds = (now.timestamp().as_second() / 60 + 1) * 60;
    Timestamp::from_second(seconds).unwrap_or_default().to_zoned_datetime(now.time_zone().clone())
}
