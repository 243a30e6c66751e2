//! Gives a job's operations their waits, and its dates those that lie before the first or after the last.

use shoptune_core::error::Result;

use super::gaps::Gap;
use super::modes::Mode;
use super::progress::Progress;
use super::routed::PlannedStep;
use super::{Order, Reader};
use crate::instance::file::{JobEntry, Span};
use crate::plant::routes::{Route, RouteStep};
use crate::plant::rules::{SendAhead, StepRules, Wait};
use crate::plant::timeline::Edge;

/// The least waits that lie outside a job's operations.
#[derive(Default)]
pub struct OuterWaits {
    first: f64,
    pub last: f64,
}

impl Reader<'_> {
    /// Gives each operation that has not begun the wait before it. `end` is that of the last finished step.
    pub(super) fn add_waits(
        &self,
        order: &Order,
        route: &Route,
        progress: &Progress,
        end: Option<f64>,
        steps: &mut [PlannedStep],
    ) -> Result<OuterWaits> {
        let (mut gap, mut outer, mut is_first) = (Gap::default(), OuterWaits::default(), true);
        let rounded = |time: f64| self.plant.rounded(time, true).map(Span);
        for (index, PlannedStep { operation, rules, first_part }) in steps.iter_mut().enumerate() {
            let Some(operation) = operation else {
                gap = match progress.wait_left.filter(|_| index == progress.done) {
                    _ if index < progress.done => Gap::after(rules, None),
                    Some(left) => {
                        Gap::default().through(left, &StepRules { before: Wait::default(), ..rules.clone() })
                    }
                    None => gap.through(route.steps[index].wait, rules),
                };
                continue;
            };
            let has_begun = index < progress.done + usize::from(progress.running.is_some());
            if is_first && !has_begun {
                outer.first = rounded(gap.wait.least)?.0;
                // The step before it may have left the table. Replanning knows when that ended.
                if self.plant.options.present.is_some() {
                    let Wait { least, longest } = gap.until(rules).wait;
                    operation.min_wait = (least > 0.0).then(|| rounded(least)).transpose()?;
                    operation.max_wait = longest.filter(|&it| it >= least).map(rounded).transpose()?;
                } else if rules.before.least > 0.0 {
                    self.table
                        .notices
                        .note("a wait before the first step of an order follows no work, and is not kept");
                }
            } else if !has_begun {
                let Gap { wait, first_part, .. } = gap.until(rules);
                let step = route.steps[index].in_words(&self.plant.layout);
                if let Some(longest) = wait.longest.filter(|&longest| longest < wait.least) {
                    let cause = format!(
                        "order {} must wait {} before {step}, and may wait {longest} at most",
                        order.name, wait.least
                    );
                    return Err(self.refuse_order(
                        order,
                        &cause,
                        "correct one of the waits, in the table or under `waits`",
                    ));
                }
                let is_next = progress.running.is_none()
                    && route.steps[progress.done..index].iter().all(RouteStep::is_wait);
                // Replanning forgives this itself.
                let is_overdue = is_next
                    && self.plant.options.present.is_none()
                    && end.zip(wait.longest).is_some_and(|(end, longest)| end + longest < 0.0);
                if is_overdue {
                    self.table.warn(format_args!(
                        "order {} has waited longer than it may before {step}, and is planned all the same",
                        order.name
                    ));
                }
                operation.min_wait = (wait.least > 0.0).then(|| rounded(wait.least)).transpose()?;
                operation.max_wait = wait.longest.filter(|_| !is_overdue).map(rounded).transpose()?;
                operation.first_part = first_part;
            }
            (gap, is_first) = (Gap::after(rules, *first_part), false);
        }
        outer.last = rounded(gap.wait.least)?.0;
        Ok(outer)
    }

    /// A wait before the first operation delays the release, and one after the last brings the due date forward.
    pub(super) fn add_dates(
        &self,
        order: &Order,
        progress: &Progress,
        end: Option<f64>,
        outer: &OuterWaits,
        entry: &mut JobEntry,
    ) -> Result<()> {
        let (due, release) = (
            self.date(order, self.columns.due, Edge::Due)?,
            self.date(order, self.columns.release, Edge::Beginning)?,
        );
        let has_begun = progress.done > 0 || progress.running.is_some() || progress.wait_left.is_some();
        let release = release.filter(|&release| !has_begun || release <= end.unwrap_or(0.0).min(0.0));
        let waits_from = if has_begun { end.unwrap_or(0.0) } else { release.unwrap_or(0.0).max(0.0) };
        entry.release = if outer.first > 0.0 { Some(waits_from + outer.first) } else { release }.map(Span);
        entry.due = due.map(|due| Span(due - outer.last));
        if due.is_some() && outer.last > 0.0 {
            self.table.notices.note("where an order ends with a wait, its last operation is due so much earlier, and the plan shows that date");
        }
        Ok(())
    }
}

/// The share of an operation's time after which its first part is done, in the mode in which that is largest. `None`
/// if the part is the whole.
pub fn share_of_time(amount: SendAhead, quantity: Option<f64>, modes: &[Mode]) -> Option<f64> {
    let of_pieces = match amount {
        SendAhead::Share(share) => share,
        SendAhead::Pieces(pieces) => pieces / quantity?,
    };
    let of_time = |mode: &Mode| (mode.fixed + of_pieces * (mode.time - mode.fixed)) / mode.time;
    // An instance holds a share in millionths. Rounding up never starts a step early.
    let share = (modes.iter().filter(|mode| mode.time > 0.0).map(of_time).reduce(f64::max)? * 1e6 - 1e-6)
        .ceil()
        / 1e6;
    (of_pieces < 1.0 && share < 1.0).then_some(share)
}
