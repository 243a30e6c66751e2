//! Drafts from a table with a row per order and a column of times per stage or machine.

use shoptune_core::document::writing::string as quoted;
use shoptune_core::error::{Error, Result};
use shoptune_core::plural::listed;
use shoptune_core::time_unit::TimeUnit;
use shoptune_sheets::units::{self, ColumnUnit};

use super::roles::{Evidence, Role};
use super::vocabulary::{self as known, Words};
use super::{Drafter, loose_units};

/// `Op 1` and `Op 2` follow each other, where `Saw 1` and `Saw 2` are machines to choose from.
const STEPS: &str = "op stage step operation process pass coat phase stufe schritt étape fase etapa";
/// A spreadsheet's sum may differ from that of its rounded cells by this share.
const ROUNDING: f64 = 0.01;

impl Drafter<'_> {
    /// The free columns that may hold times of work, with at least this evidence.
    pub(super) fn time_columns(&self, least: Evidence) -> Vec<usize> {
        let may_be =
            |&it: &usize| self.guesses[it].as_time >= least && self.guesses[it].role != Some(Role::FixedTime);
        self.free().filter(may_be).collect()
    }

    /// Whether it is a total or a lead time, by its header or by being the sum of the other times.
    pub(super) fn is_sum(&self, column: usize) -> bool {
        let is_part = |&it: &usize| it != column && self.guesses[it].as_time > Evidence::Against;
        let parts: Vec<usize> = (0..self.table.width()).filter(is_part).collect();
        let numbers = self.table.numbers(&parts, None);
        let adds_up = |row: &shoptune_sheets::Row| {
            let sum: f64 = parts.iter().filter_map(|&it| numbers.number(row.cell(it)).ok()).sum();
            numbers.number(row.cell(column)).is_ok_and(|own| (own - sum).abs() <= ROUNDING * own)
        };
        !parts.is_empty() && Words::of(self.table.name(column)).has(known::SUMS)
            || parts.len() > 1 && self.rows().count() > 2 && self.rows().all(adds_up)
    }

    /// Beside columns with evidence, one without is taken only if it stands between them.
    fn stage_columns(&self) -> Vec<usize> {
        let mut all = self.time_columns(Evidence::None);
        all.retain(|&column| !self.is_sum(column));
        let with = |least: Evidence| all.iter().copied().filter(move |&it| self.guesses[it].as_time >= least);
        // Among plain numbers, a kind of work that we know says little of the ones that we do not.
        let has_plain_times = with(Evidence::Unit).next().is_none()
            && with(Evidence::Word).all(|it| self.guesses[it].role != Some(Role::Time));
        match with(Evidence::Word).next().zip(with(Evidence::Word).next_back()) {
            Some((first, last)) if !has_plain_times => {
                all.iter().copied().filter(|it| (first..=last).contains(it)).collect()
            }
            _ => all.clone(),
        }
    }

    /// A unit shows that a column holds times, but not that they are work. Work is seldom counted in days beside minutes.
    fn may_need_no_machine(&self, column: usize, all: &[usize]) -> bool {
        let is_in_days = |column: usize| {
            self.table.unit(column).and_then(ColumnUnit::time_unit).or(loose_units::of(self.table, column))
                == Some(TimeUnit::Days)
        };
        Words::of(self.table.name(column)).has(known::WAITS)
            || is_in_days(column) && !all.iter().all(|&it| is_in_days(it))
    }

    /// Columns such as `Saw 1` and `Saw 2` are taken for the machines of one stage. Returns the columns of times.
    pub(super) fn by_stage(&mut self) -> Result<Vec<usize>> {
        let (table, columns) = (self.table, self.stage_columns());
        if columns.is_empty() {
            let remedy = "give it a column of times per stage, with a unit in its header; if they are in another file, \
                          write the plant file with `routing`, as docs/plant.md shows";
            return Err(table.at_header(Error::input("no column seems to hold processing times", remedy)));
        }
        let station = |column: usize| {
            units::header_without_unit(table.name(column))
                .filter(|name| !name.is_empty())
                .unwrap_or(table.name(column))
        };
        let stem = |column: usize| {
            let (stem, last) = station(column).rsplit_once(' ')?;
            (last.chars().count() <= 2 && !Words::of(stem).has(STEPS)).then_some(stem)
        };
        let is_rate = |column: usize| matches!(table.unit(column), Some(ColumnUnit::Rate(..)));
        // As `Line speed (m/min)` is.
        let is_called_a_figure = |column: usize| {
            let header = Words::of(table.name(column));
            header.has(known::FIGURE)
                && !header.has(known::TIME)
                && (!header.has(known::KINDS_OF_WORK) || is_rate(column))
        };
        let is_unproven =
            |&&it: &&usize| self.guesses[it].as_time == Evidence::None || is_called_a_figure(it);
        let unproven = columns.iter().filter(is_unproven);
        let unproven: Vec<String> = unproven.map(|&it| self.header(it)).collect();
        if !unproven.is_empty() {
            self.draft.ask("stages", &format!("are the numbers under {} times of work?", listed(&unproven)));
        }
        let passing = columns.iter().filter(|&&it| self.may_need_no_machine(it, &columns));
        let passing: Vec<String> = passing.map(|&it| self.header(it)).collect();
        if !passing.is_empty() {
            self.draft.ask("stages", &format!("does an order hold a machine during {}?", listed(&passing)));
        }
        for group in columns.chunk_by(|&a, &b| stem(a).is_some() && stem(a) == stem(b)) {
            let names: Vec<String> = group.iter().map(|&column| quoted(station(column))).collect();
            if let Some(stem) = stem(group[0]).filter(|_| group.len() > 1) {
                self.draft.stages.push(quoted(stem));
                self.draft.machines.push(format!("[{}]", names.join(", ")));
                self.draft.ask("stages", &format!("does an order need only one of {}?", listed(&names)));
            } else {
                self.draft.stages.push(names[0].clone());
                self.draft.machines.push("1".to_owned());
            }
            self.draft.has_blanks |=
                self.rows().any(|row| group.iter().all(|&column| row.cell(column).is_blank()));
        }
        let is_renamed =
            |&&column: &&usize| !table.column(station(column)).is_ok_and(|found| found == column);
        let renamed = columns.iter().filter(is_renamed);
        let renamed: Vec<String> =
            renamed.map(|&it| format!("{}: {}", quoted(station(it)), self.header(it))).collect();
        if !renamed.is_empty() {
            self.draft.columns.push(("times", format!("{{{}}}", renamed.join(", "))));
        }
        self.used.extend(&columns);
        self.draft.first_station = self.draft.stages[0].clone();
        Ok(columns)
    }
}
