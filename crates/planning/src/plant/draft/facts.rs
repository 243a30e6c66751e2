//! Drafts what a table says beside its routes: units, quantities, dates, priorities and cancelled orders.

use jiff::tz::TimeZone;
use shoptune_core::document::writing::string as quoted;
use shoptune_core::plural::listed;
use shoptune_sheets::dates::Dates;
use shoptune_sheets::units::{self, ColumnUnit};
use shoptune_sheets::{Cell, Row};

use super::roles::{Content, Evidence, Role};
use super::vocabulary::{self as known, Words};
use super::{Drafter, loose_units};
use crate::plant::yes_no;

/// Priorities with such a word count more than the others.
const URGENT: &str = "high* urgent* rush hot crit* express hoch eil* dring* haut* alt* hoog";
const USUAL: &str = "normal* standard regular medium low* mittel niedrig moyen* bas* media baja bassa laag";
const URGENT_WEIGHT: usize = 3;

/// What the columns of times say of the amount that they are for.
#[derive(Clone, Copy, PartialEq)]
pub enum Amount {
    /// By their unit, or by a word such as `Stückzeit`.
    Piece,
    /// By a word such as `cycle`, or by standing in a routing table.
    LikelyPiece,
    /// Some are per piece by their unit, and others do not say.
    Mixed,
    Order,
    Unknown,
}

impl Drafter<'_> {
    pub(super) fn describe_times(&mut self, columns: &[usize]) {
        let table = self.table;
        let loose: Vec<_> =
            columns.iter().filter_map(|&it| Some((it, loose_units::of(table, it)?))).collect();
        self.draft.units =
            loose.iter().map(|&(it, unit)| format!("{}: {}", self.header(it), unit.name())).collect();
        let stated = columns
            .iter()
            .filter_map(|&column| table.unit(column))
            .find_map(|unit| if let ColumnUnit::Time(unit) = unit { Some(unit) } else { None })
            .or(loose.first().map(|&(_, unit)| unit))
            .or(table.unit_in_title);
        self.draft.unit = stated.map_or("minutes", |unit| unit.name());
        let plain = columns.iter().filter(|&&it| self.guesses[it].as_time < Evidence::Unit);
        let plain: Vec<String> = plain.map(|&it| self.header(it)).collect();
        if !plain.is_empty() && table.unit_in_title.is_none() {
            let question = format!("are the numbers under {} in {}?", listed(&plain), self.draft.unit);
            self.draft.ask("unit", &format!("{question} If not, write their unit here"));
        }
        // A fixed time is often 0, and that skips nothing.
        let decides = |&&column: &&usize| self.guesses[column].role != Some(Role::FixedTime);
        let is_zero =
            |row: &Row| columns.iter().filter(decides).any(|&column| row.cell(column).text() == "0");
        self.draft.has_zeros = self.rows().any(is_zero);
    }

    pub(super) fn amount_of(&self, times: &[usize]) -> Amount {
        let table = self.table;
        let of_cell = |cell: &Cell| units::of_label(cell.suffix());
        let of_column =
            |&column: &usize| table.unit(column).or_else(|| table.cells(column).find_map(of_cell));
        let says = |words: &str| Words::of(table.name(times[0])).has(words);
        let states_no_amount = |column: &usize| {
            self.guesses[*column].role != Some(Role::FixedTime)
                && matches!(of_column(column), None | Some(ColumnUnit::Time(_)))
        };
        let is_some_per_piece = times.iter().filter_map(of_column).any(ColumnUnit::goes_by_the_piece);
        if is_some_per_piece && times.iter().any(states_no_amount) {
            Amount::Mixed
        } else if is_some_per_piece || says(known::PER_PIECE) {
            Amount::Piece
        } else if says("total gesamt* totale")
            || matches!(of_column(&times[0]), Some(ColumnUnit::TimePerOrder(_)))
        {
            Amount::Order
        } else if says(known::LIKELY_PER_PIECE) {
            Amount::LikelyPiece
        } else {
            Amount::Unknown
        }
    }

    pub(super) fn name_quantity(&mut self, amount: Amount) {
        let all: Vec<usize> = self.all_with_role(Role::Quantity).collect();
        let Some(&column) = all.first() else { return };
        match amount {
            Amount::Piece => self.name("quantity", column),
            Amount::LikelyPiece => {
                self.name("quantity", column);
                self.draft.ask("quantity", "are the times per piece? If not, delete this line");
            }
            Amount::Mixed => {
                self.name("quantity", column);
                self.draft.ask(
                    "quantity",
                    "are all times per piece? If not, list the other stages under `per_order`",
                );
            }
            Amount::Order => return,
            Amount::Unknown => {
                self.draft.quantity = Some(self.header(column));
                let question = "are the times for the whole order? If they are per piece, remove the first #";
                return self.draft.ask("quantity", question);
            }
        }
        self.ask_among("quantity", "the quantity to make", &all);
        self.draft.columns.extend(self.draft.send_ahead.take().map(|header| ("send_ahead", header)));
    }

    /// Where the first of several columns was taken.
    fn ask_among(&mut self, key: &'static str, what: &str, all: &[usize]) {
        let others: Vec<String> = all.iter().skip(1).map(|&it| self.header(it)).collect();
        if !others.is_empty() {
            self.draft.ask(key, &format!("is this {what}, and not {}?", others.join(" or ")));
        }
    }

    pub(super) fn name_dates(&mut self) {
        let is_date = |column: usize| self.guesses[column].content == Content::Dates;
        let candidates = |role: Role| {
            let mut all: Vec<usize> = self.all_with_role(role).collect();
            if all.iter().any(|&it| is_date(it)) {
                all.retain(|&it| is_date(it));
            }
            all
        };
        let (mut due, release) = (candidates(Role::Due), candidates(Role::Release));
        if due.is_empty() {
            due = self.free().filter(|&it| is_date(it) && self.guesses[it].role.is_none()).collect();
            due.reverse();
        }
        let meanings =
            [("due", "when the order is due", &due), ("release", "when the order can start", &release)];
        for (key, what, all) in meanings {
            let Some(&column) = all.first() else { continue };
            self.name(key, column);
            if self.guesses[column].content == Content::Numbers {
                self.draft.ask(key, &format!("is this {what}, as a time after the start of the plan?"));
            } else if self.guesses[column].role.is_none() && all.len() == 1 {
                self.draft.ask(key, &format!("is this {what}?"));
            }
            self.ask_among(key, what, all);
        }
        self.draft.has_due = !due.is_empty();
        self.describe_dates(&due.first().into_iter().chain(release.first()).copied().collect::<Vec<_>>());
    }

    fn describe_dates(&mut self, columns: &[usize]) {
        let cells = || columns.iter().flat_map(|&column| self.table.cells(column));
        let (dates, numbers) = (
            Dates::new(cells(), None, jiff::Timestamp::now().to_zoned_datetime(TimeZone::UTC).date()),
            self.table.numbers(&[], None),
        );
        self.draft.has_dates = columns.iter().any(|&column| self.guesses[column].content == Content::Dates);
        self.draft.has_ambiguous_dates = cells()
            .any(|cell| dates.read(cell, &numbers).is_err_and(|it| it.to_string().contains("day-first")));
    }

    /// Ranks are taken to have 1 as the most urgent.
    pub(super) fn name_priorities(&mut self) {
        let Some(column) = self.with_role(Role::Priority) else { return };
        self.name("priority", column);
        let mut values: Vec<String> = self.values(column).into_iter().collect();
        values.sort_by_cached_key(|value| (value.len(), value.clone()));
        let are_ranks = values.iter().all(|value| value.parse::<u8>().is_ok() || value.chars().count() == 1);
        let weight = |rank: usize, value: &str| match Words::of(value).has(URGENT) {
            _ if are_ranks => values.len() - rank,
            true => URGENT_WEIGHT,
            false => 1,
        };
        let entry = |(rank, value): (usize, &String)| format!("{}: {}", quoted(value), weight(rank, value));
        self.draft.priorities = values.iter().enumerate().map(entry).collect();
        let is_known = |value: &String| Words::of(value).has(URGENT) || Words::of(value).has(USUAL);
        if values.len() > 1 && !values.iter().all(is_known) {
            self.draft.ask("priorities", "do the more urgent orders have the larger weights here?");
        }
        self.draft.remark("priorities", "how much an order's lateness counts; a blank counts 1");
    }

    /// Cancelled rows, and finished ones where no column says which steps are done.
    pub(super) fn leave_out_closed_orders(&mut self) {
        let has_done = self.draft.header_of("done").is_some();
        let is_closed = |value: &String| {
            Words::of(value).has(known::CANCELLED) || !has_done && yes_no::is_finished(value) == Some(true)
        };
        let is_status = |&column: &usize| {
            self.guesses[column].content == Content::Words
                && Words::of(self.table.name(column)).has(known::STATUS)
        };
        let entry = |column: usize| {
            let values = self.values(column);
            let closed: Vec<String> = values.iter().filter(|it| is_closed(it)).map(|it| quoted(it)).collect();
            // A table of nothing but finished orders is a past day, to be planned as it was.
            (!closed.is_empty() && closed.len() < values.len())
                .then(|| format!("{}: [{}]", self.header(column), closed.join(", ")))
        };
        self.draft.leave_out = (0..self.table.width()).filter(is_status).find_map(entry);
        self.draft.ask("leave_out", "are these rows no longer to be planned?");
    }
}
