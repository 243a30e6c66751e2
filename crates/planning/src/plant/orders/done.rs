//! How far an order has got, by its column `done`.

use shoptune_core::error::{Error, Result};
use shoptune_sheets::dates::{DateOrder, Dates, When};
use shoptune_sheets::{Cell, Row};

use super::facts::OrderCell;
use super::{Order, Reader};
use crate::plant::file::listed;
use crate::plant::routes::Visit;
use crate::plant::times::is_alike;
use crate::plant::yes_no;

/// In the column `done`, it says when the step was finished.
pub fn is_date(cell: &Cell) -> bool {
    let text = cell.text();
    // As `19 March 2027`. With only one number, it could be a step or a week.
    let is_in_words = || {
        let numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|it| !it.is_empty()).count();
        let read = || Dates::alone(Some(DateOrder::DayFirst), jiff::civil::date(2025, 1, 1)).parse(&text);
        numbers > 1
            && text.contains(char::is_alphabetic)
            && matches!(read(), Ok(Some(When::Days { .. } | When::Local(_))))
    };
    matches!(cell, Cell::Date(_))
        || cell.is_numeric() && text.matches(['-', '.', '/']).count() >= 2
        || is_in_words()
}

impl Reader<'_> {
    /// How many stages are behind the order, counted from the first.
    pub(super) fn stages_done(&self, order: &Order) -> Result<usize> {
        let layout = &self.plant.layout;
        let Some(column) = self.columns.done else { return Ok(0) };
        let mut done = 0;
        for own in order.rows.iter().filter(|own| !own.row.cell(column).is_blank()) {
            let fact = OrderCell { row: own.row, column };
            let through = self.named(fact, |name| match (layout.known_station(name), self.says_yes(fact.cell())) {
                (Some(station), _) => Ok(layout.stage_of(station) + 1),
                (None, Some(true)) => Ok(own.stage.map_or(layout.stages.len(), |stage| stage + 1)),
                (None, Some(false)) => Ok(0),
                (None, None) => Err(Error::input(
                    format!("`{name}` is neither a stage, nor yes or no"),
                    "name the last stage that is finished; if the word means finished, list it under `done_words`",
                )),
            })?;
            done = done.max(through);
        }
        Ok(done)
    }

    pub(super) fn says_yes(&self, cell: &Cell) -> Option<bool> {
        let (word, own) = (cell.text(), self.plant.file.done_words.as_ref().map(listed));
        if is_date(cell) || own.iter().flatten().any(|known| is_alike(known, &word)) {
            return Some(true);
        }
        // With words of the plant's own for yes, any other means no.
        yes_no::is_finished(&word).or(own.map(|_| false))
    }

    /// An order goes on from one stage, so all before that count as done. This refuses one that would lose an open step
    /// so. Rows of one stage are machines to choose from, and one of them is enough.
    pub(super) fn ensure_no_step_is_lost(
        &self,
        order: &Order,
        stages_done: usize,
        is_running: bool,
    ) -> Result<()> {
        let Some(column) = self.columns.done else { return Ok(()) };
        let layout = &self.plant.layout;
        let says_done =
            |row: &Row| Some(row.cell(column)).filter(|it| !it.is_blank()).and_then(|it| self.says_yes(it));
        // A cell that names the last finished stage, or a yes in the order's own row, speaks for the steps before it.
        let is_done = |stage: usize| {
            order.rows.iter().any(|own| match layout.known_station(&own.row.cell(column).text()) {
                Some(last) => stage <= layout.stage_of(last),
                None => own.stage.is_none_or(|it| it == stage) && says_done(own.row) == Some(true),
            })
        };
        for visit @ Visit { row, work, .. } in &order.visits {
            let Some(stage) = visit.stage(layout) else { continue };
            let takes_time = work.is_some_and(|work| work.time + work.fixed > 0.0);
            // The machine that an order is on speaks for the blanks before it, but not against a no.
            let is_implied = is_running && says_done(row) != Some(false);
            if stage >= stages_done || !takes_time || is_implied || is_done(stage) {
                continue;
            }
            let later = if is_running {
                format!("running at {}", layout.stages[stages_done])
            } else {
                format!("done at {}", layout.stages[stages_done - 1])
            };
            let cause = format!(
                "order {} is {later}, but its earlier step at {} is open",
                order.name, layout.stages[stage]
            );
            let remedy = "mark this step as done too; if it is still to do, number it after the other";
            return Err(self.refuse(row, column, &cause, remedy));
        }
        Ok(())
    }
}
