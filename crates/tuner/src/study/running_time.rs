//! A YAML study whose cost is the running time of its program or function.

use std::time::Duration;

use shoptune_core::duration;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::space::Value;

use super::program::Program;
use crate::formats::study::{Measure, RunningTime};
use crate::runner::{Reply, Timer};
use crate::strategy::Capping;

/// PAR10, the usual measure in algorithm configuration.
const USUAL_PENALTY: f64 = 10.0;
/// Bounds are rounded up to about this share of the cutoff, and no run is charged less.
const RESOLUTION: f64 = 1e-3;
/// A run that waits for ever uses no CPU time. It is ended after this many cutoffs of wall time, and this much more.
const HANGING_CUTOFFS: f64 = 10.0;
const HANGING_GRACE: Duration = Duration::from_secs(10);

pub struct Timed {
    pub capping: Capping,
    /// For the sum of the training runs' times.
    pub budget: Option<f64>,
    pub timer: Timer,
}

/// Also tells `program` how its runs are timed. Errors are placed under the keys of `running_time`.
pub fn of_program(entry: &RunningTime, program: &mut Program, notices: &Notices) -> Result<Timed> {
    let takes_bound = program.takes("bound");
    let timed = read(entry, program.protocol.reply != Reply::LastLine, takes_bound)?;
    if timed.timer == Timer::ReportedEffort && !takes_bound && program.protocol.timeout.is_none() {
        notices.warn(format!("nothing stops a run at the cutoff: {HOW_TO_STOP}, or set `timeout`"));
    }
    program.timer = Some(timed.timer);
    if timed.timer == Timer::Cpu {
        program.protocol.timeout.get_or_insert(timed.hanging_after());
    }
    Ok(timed)
}

/// A function reports its time unless the study says otherwise, and can always ask for its bound.
pub fn of_function(entry: &RunningTime) -> Result<Timed> {
    read(entry, entry.measure != Some(Measure::Cpu), true)
}

impl Timed {
    pub fn depends_on_clock(&self) -> bool {
        self.timer != Timer::ReportedEffort
    }

    /// The wall time after which a run whose CPU time is measured is taken to hang.
    pub fn hanging_after(&self) -> Duration {
        Duration::from_secs_f64(HANGING_CUTOFFS * self.capping.bound_max) + HANGING_GRACE
    }
}

fn read(entry: &RunningTime, has_cost_place: bool, takes_bound: bool) -> Result<Timed> {
    let timer = match entry.measure {
        Some(Measure::Cpu) if has_cost_place => {
            let error =
                Error::input("the time is measured, so `cost` would be ignored", "remove one of the two");
            return Err(error.under("measure"));
        }
        Some(Measure::Cpu) => Timer::Cpu,
        None if !has_cost_place => Timer::Cpu,
        _ if entry.cutoff.number().is_some() => Timer::ReportedEffort,
        _ => Timer::ReportedSeconds,
    };
    let cutoff = amount(&entry.cutoff, timer).map_err(|error| error.under("cutoff"))?;
    let budget =
        entry.budget.as_ref().map(|budget| amount(budget, timer).map_err(|error| error.under("budget")));
    let budget = budget.transpose()?;
    if budget.is_some_and(|budget| budget < cutoff) {
        return Err(
            Error::input("it is less than one cutoff", "give the time for all runs together").under("budget")
        );
    }
    let penalty = entry.penalty.unwrap_or(USUAL_PENALTY);
    if penalty < 1.0 || !(penalty * cutoff).is_finite() {
        return Err(Error::input(format!("{penalty} is not a penalty"), "give a factor of 1 or more")
            .under("penalty"));
    }
    let can_be_stopped = timer != Timer::ReportedEffort || takes_bound;
    if entry.capping == Some(true) && !can_be_stopped {
        return Err(Error::input("nothing can stop a run at its cap", HOW_TO_STOP).under("capping"));
    }
    // A count that the program takes as `{bound}` must stay whole.
    let is_count = timer == Timer::ReportedEffort && cutoff.fract() == 0.0 && cutoff * RESOLUTION >= 0.1;
    let digits = if is_count { 0 } else { (-libm::log10(cutoff * RESOLUTION)).ceil().clamp(3.0, 15.0) as u8 };
    let capping = Capping {
        adaptive: entry.capping.unwrap_or(can_be_stopped),
        digits,
        least_time: libm::pow(10.0, -f64::from(digits)),
        penalty,
        is_time: true,
        ..Capping::new(cutoff)
    };
    Ok(Timed { capping, budget, timer })
}

const HOW_TO_STOP: &str =
    "pass {bound} to the command, or give the cutoff a unit, such as 5s, if it reports seconds";

fn amount(value: &Value, timer: Timer) -> Result<f64> {
    if timer != Timer::ReportedEffort {
        return duration::parse(&value.to_string()).map(|span| span.as_secs_f64());
    }
    value.number().filter(|number| number.is_finite() && *number > 0.0).ok_or_else(|| {
        Error::input(
            format!("`{value}` is not a number above zero"),
            "give the cutoff and the budget both in the command's own unit, or both with a unit of time",
        )
    })
}
