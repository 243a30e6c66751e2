//! The present, as its user gives it.

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::limits;
use shoptune_core::notices::Notices;

use super::file::EarlierFile;
use crate::events::EventReader;
use crate::instance::Loaded;
use crate::plant::time_of_day;
use crate::start::parse_start;

/// In the instance's unit: the `stated` moment, or else the "now" of the earlier schedule.
pub fn present(stated: Option<&str>, file: &EarlierFile, loaded: &Loaded, notices: &Notices) -> Result<f64> {
    let before = file.plan_state.as_ref().map_or(0.0, |state| state.now);
    let Some(text) = stated else { return Ok(before) };
    let now = moment(text.trim(), before, file, loaded, notices).map_err(|error| error.at(Argument::Now))?;
    if now < before {
        let instance = file.admitted_to(&loaded.instance)?;
        let before = instance.moment_text(instance.scale.ticks(before));
        let cause = format!("the earlier schedule was replanned at {before}, which is later");
        return Err(Error::input(cause, "give that time or a later one, or go on from an older schedule")
            .at(Argument::Now));
    }
    Ok(now)
}

fn moment(text: &str, before: f64, file: &EarlierFile, loaded: &Loaded, notices: &Notices) -> Result<f64> {
    let instance = &loaded.instance;
    let time = match (text.parse::<f64>(), instance.wall_clock()) {
        (Ok(number), _) => Some(number),
        (_, None) => None,
        (_, Some(clock)) => {
            let by_this_computer =
                clock.units_until(parse_start(text, clock.start.0.time_zone(), None, 0)?.timestamp());
            let last_end = file.operations.iter().map(|it| it.end).reduce(f64::max).unwrap_or(f64::INFINITY);
            // A time of day is today's while the earlier plan runs. Before or after that, it is a trial on the plan's own day.
            let on_own_day = if time_of_day(text).is_ok() && !(0.0..=last_end).contains(&by_this_computer) {
                Some(EventReader::new(loaded, before)?.moment(text, before)?)
            } else {
                (text.eq_ignore_ascii_case("now") && by_this_computer < before).then_some(before)
            };
            if let Some(time) = on_own_day {
                let taken = clock.text(instance.scale.ticks(time));
                notices.note(format_args!(
                    "the plan is not for today, so {} {text} is taken as {taken}",
                    Argument::Now
                ));
            }
            Some(on_own_day.unwrap_or(by_this_computer))
        }
    };
    time.filter(|time| (0.0..limits::HORIZON as f64).contains(time)).ok_or_else(|| {
        Error::input(
            format!("`{text}` is not a time from the start of the plan on"),
            "give a number from 0 on, in the instance's unit of time; or a date and time, if the plan has a start",
        )
    })
}
