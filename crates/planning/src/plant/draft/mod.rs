//! Drafts a commented plant file from the columns of an order file.

mod by_operation;
mod roles;
mod rule_roles;
mod stages;

use std::path::Path;

use indexmap::IndexSet;
use jiff::tz::TimeZone;
use serde::Serialize;
use shoptune_core::document::writing::string as quoted;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::output;
use shoptune_core::text;
use shoptune_core::text::Contents;
use shoptune_sheets::dates::Dates;
use shoptune_sheets::units::ColumnUnit;
use shoptune_sheets::{Cell, Row, Table, Wanted, units};
use shoptune_shop::Instance;

use self::roles::{Content, Guess, Role};
use super::TableOptions;
use super::totals::has_word_for_total;
use crate::instance::Loader;

/// Priorities that begin so count more than the others.
const URGENT: [&str; 12] =
    ["high", "urgent", "rush", "hot", "crit", "express", "hoch", "eil", "dring", "haut", "alt", "hoog"];
const URGENT_WEIGHT: usize = 3;

/// What the template fills in. Names are spelt for YAML.
#[derive(Default, Serialize)]
struct Draft {
    start_argument: String,
    source: String,
    sheet: Option<String>,
    unit: &'static str,
    is_unit_stated: bool,
    stages: Vec<String>,
    machines: Vec<String>,
    /// Of a job shop, which has no `stages`: each as a line of its key, as are the next.
    work_centres: Vec<String>,
    resources: Vec<String>,
    wait_steps: Vec<String>,
    /// A stage or a work centre, for the examples.
    first_station: String,
    /// Keys of `columns`, each with its header and perhaps a comment.
    columns: Vec<(&'static str, String)>,
    done_words: Vec<String>,
    has_zero_max_waits: bool,
    /// A column of pieces to send ahead, where `quantity` is still to be settled.
    send_ahead: Option<String>,
    has_due: bool,
    times: Vec<String>,
    /// A column of quantities, where the times do not say that they are per piece.
    quantity: Option<String>,
    unused: Vec<String>,
    has_blanks: bool,
    has_zeros: bool,
    priorities: Vec<String>,
    has_dates: bool,
    has_ambiguous_dates: bool,
    dates: Option<serde_json::Value>,
    decimal: Option<serde_json::Value>,
    timezone: String,
    setups_sheet: Option<String>,
}

struct Drafter<'a> {
    table: &'a Table,
    guesses: Vec<Guess>,
    used: Vec<usize>,
    draft: Draft,
}

/// Writes a plant file for the `orders` to `out`, and tries it on them. The inner result is what it reads, or what is
/// still to be settled.
pub fn write_and_try(orders: &Path, out: &Path, mut loader: Loader) -> Result<Result<Instance>> {
    output::write(out, plant_file(&Contents::of_file(orders)?, &loader.tables, &loader.notices)?)?;
    loader.plant = Some(out.to_owned());
    // Which day it is does not matter yet.
    loader.tables.start.get_or_insert_with(|| "today".to_owned());
    Ok(loader.load(orders).map(|loaded| loaded.instance))
}

fn plant_file(contents: &Contents, options: &TableOptions, notices: &Notices) -> Result<String> {
    let orders = &contents.path;
    let read = |optional: &[&str]| {
        let wanted = Wanted { optional, ..Wanted::columns(&[]).in_sheet(options.sheet.as_deref()) };
        Table::read_every_sheet(contents, &wanted, notices)
    };
    let mut tables = read(&roles::header_words())?;
    // A row of data may have such a word too, as `Released` is. Then the row with the most words is the header.
    let numbers_in_header =
        |table: &Table| (0..table.width()).filter(|&it| Cell::of_text(table.name(it)).is_numeric()).count();
    if tables.iter().any(|table| numbers_in_header(table) > 0) {
        for (table, other) in tables.iter_mut().zip(read(&[])?) {
            if numbers_in_header(&other) < numbers_in_header(table) {
                *table = other;
            }
        }
    }
    let guesses =
        |table: &Table| (0..table.width()).map(|column| roles::guess(table, column)).collect::<Vec<_>>();
    let likelihood =
        |table: &&Table| (guesses(table).iter().any(|guess| guess.role == Some(Role::Job)), table.rows.len());
    let table = tables.iter().rev().max_by_key(likelihood).filter(|table| !table.rows.is_empty());
    let table = table.ok_or_else(|| {
        Error::input("the file has no orders", "give a header, and a row per order below it").in_file(orders)
    })?;
    let draft = Draft {
        source: quoted(&orders.file_name().unwrap_or_default().to_string_lossy()),
        sheet: table.sheet.as_deref().filter(|_| tables.len() > 1 || options.sheet.is_some()).map(quoted),
        timezone: crate::start::system_zone_name().unwrap_or_else(|| "UTC".to_owned()),
        dates: options.dates.map(|order| serde_json::json!(order)),
        decimal: options.decimal.map(|mark| serde_json::json!(mark)),
        start_argument: Argument::Start.into(),
        ..Draft::default()
    };
    let mut drafter = Drafter { table, guesses: guesses(table), used: Vec::new(), draft };
    drafter.fill(&tables)?;
    let mut environment = minijinja::Environment::new();
    environment.set_trim_blocks(true);
    let text = environment.render_str(include_str!("template.txt"), &drafter.draft);
    text.map_err(|error| {
        Error::failure(format!("the plant's template is broken: {error}"), "report this as a bug")
    })
}

impl<'a> Drafter<'a> {
    fn fill(&mut self, tables: &[Table]) -> Result<()> {
        let table = self.table;
        let first_filled = self.guesses.iter().position(|guess| guess.content != Content::Empty).unwrap_or(0);
        let job = self.job_column().unwrap_or(first_filled);
        self.name("job", job);
        let times = match self.by_operation(job) {
            Some(times) => times,
            None => self.by_stage()?,
        };
        self.describe_times(&times);
        let only_dates: Vec<usize> = self
            .free()
            .filter(|&it| self.guesses[it].content == Content::Dates && self.guesses[it].role.is_none())
            .filter(|&it| !rule_roles::is_of_the_past(table.name(it)))
            .collect();
        let due = self.with_role(Role::Due).or(only_dates.last().copied());
        let (release, family, priority) =
            (self.with_role(Role::Release), self.with_role(Role::Family), self.with_role(Role::Priority));
        for (key, column) in [("due", due), ("release", release), ("family", family), ("priority", priority)]
        {
            column.into_iter().for_each(|column| self.name(key, column));
        }
        if due.is_some_and(|column| self.guesses[column].role.is_none()) {
            self.doubt("due", "is this when the order is due?");
        }
        self.draft.has_due = due.is_some();
        self.describe_dates(&due.into_iter().chain(release).collect::<Vec<_>>());
        self.draft.priorities = priority.map(|column| self.priorities(column)).unwrap_or_default();
        let families = family.map(|column| self.values(column)).unwrap_or_default();
        let is_matrix = |other: &&Table| {
            other.sheet != table.sheet
                && families.len() > 1
                && families.iter().all(|name| other.has_column(name))
        };
        self.draft.setups_sheet =
            tables.iter().find(is_matrix).and_then(|other| other.sheet.as_deref()).map(quoted);
        let is_filled = |&column: &usize| self.guesses[column].content != Content::Empty;
        self.draft.unused =
            self.free().filter(is_filled).map(|column| quoted(&table.name_or_letter(column))).collect();
        Ok(())
    }

    /// Without notes and totals, as far as they can be told before the columns are known.
    fn rows(&self) -> impl Iterator<Item = &'a Row> + use<'a> {
        let is_total =
            |row: &Row| row.filled_cells().next().is_some_and(|cell| has_word_for_total(&cell.text()));
        self.table.rows.iter().filter(move |row| row.filled_cells().count() > 1 && !is_total(row))
    }

    fn values(&self, column: usize) -> IndexSet<String> {
        self.rows()
            .map(|row| row.cell(column))
            .filter(|cell| !cell.is_blank())
            .map(|cell| cell.text())
            .collect()
    }

    fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.table.width()).filter(|column| !self.used.contains(column))
    }

    fn with_role(&self, role: Role) -> Option<usize> {
        self.free().find(|&column| {
            self.guesses[column].role == Some(role) && self.guesses[column].content != Content::Empty
        })
    }

    fn name(&mut self, key: &'static str, column: usize) {
        self.used.push(column);
        self.draft.columns.push((key, quoted(self.table.name(column))));
    }

    /// Marks a key of `columns` for the reader.
    fn doubt(&mut self, key: &str, question: &str) {
        if let Some((_, value)) = self.draft.columns.iter_mut().find(|(own, _)| *own == key) {
            *value = format!("{value}  # CHECK: {question}");
        }
    }

    /// The columns of numbers with no other role. If some state a unit, only those.
    fn time_columns(&self) -> Vec<usize> {
        let may_be_time = |&column: &usize| {
            let Guess { role, content } = self.guesses[column];
            content == Content::Numbers
                && matches!(role, None | Some(Role::Time))
                && !self.table.name(column).is_empty()
        };
        let all: Vec<usize> = self.free().filter(may_be_time).collect();
        let has_clock_times = |column: usize| {
            self.table.cells(column).any(|cell| matches!(cell, Cell::Days(_)) || cell.text().contains(':'))
        };
        let with_unit = all.iter().filter(|&&column| self.table.unit(column).is_some()).count();
        all.into_iter()
            .filter(|&it| with_unit < 2 || self.table.unit(it).is_some() || has_clock_times(it))
            .collect()
    }

    /// Columns such as `Saw 1` and `Saw 2` are taken for the machines of one stage. Returns the columns of times.
    fn by_stage(&mut self) -> Result<Vec<usize>> {
        let (table, columns) = (self.table, self.time_columns());
        if columns.is_empty() {
            let remedy = "give it a column of times per stage; if they are in another table, write the plant file with `routing`, as docs/plant.md shows";
            return Err(table.at_header(Error::input("no column seems to hold processing times", remedy)));
        }
        let station = |column: usize| {
            units::header_without_unit(table.name(column))
                .filter(|name| !name.is_empty())
                .unwrap_or(table.name(column))
        };
        let stem = |column: usize| {
            station(column)
                .rsplit_once(' ')
                .filter(|(_, last)| last.chars().count() <= 2)
                .map(|(stem, _)| stem)
        };
        for group in columns.chunk_by(|&a, &b| stem(a).is_some() && stem(a) == stem(b)) {
            let names: Vec<String> = group.iter().map(|&column| quoted(station(column))).collect();
            let is_one = group.len() == 1;
            self.draft
                .stages
                .push(stem(group[0]).filter(|_| !is_one).map_or_else(|| names[0].clone(), quoted));
            self.draft.machines.push(if is_one { "1".to_owned() } else { format!("[{}]", names.join(", ")) });
            self.draft.has_blanks |=
                self.rows().any(|row| group.iter().all(|&column| row.cell(column).is_blank()));
        }
        let is_renamed =
            |&&column: &&usize| !table.column(station(column)).is_ok_and(|found| found == column);
        self.draft.times = columns
            .iter()
            .filter(is_renamed)
            .map(|&it| format!("{}: {}", quoted(station(it)), quoted(table.name(it))))
            .collect();
        self.used.extend(&columns);
        self.draft.first_station = self.draft.stages[0].clone();
        Ok(columns)
    }

    fn describe_times(&mut self, columns: &[usize]) {
        let table = self.table;
        let of_cell = |cell: &Cell| units::of_label(cell.suffix());
        let of_column =
            |&column: &usize| table.unit(column).or_else(|| table.cells(column).find_map(of_cell));
        let units = || columns.iter().filter_map(of_column);
        let stated = columns
            .iter()
            .filter_map(|&column| table.unit(column))
            .find_map(|unit| if let ColumnUnit::Time(unit) = unit { Some(unit) } else { None })
            .or(table.unit_in_title);
        self.draft.unit = stated.map_or("minutes", |unit| unit.name());
        self.draft.is_unit_stated =
            stated.is_some() || columns.iter().all(|&column| table.unit(column).is_some());
        // A fixed time is often 0, and that skips nothing.
        let decides = |&&column: &&usize| self.guesses[column].role != Some(Role::FixedTime);
        let is_zero =
            |row: &Row| columns.iter().filter(decides).any(|&column| row.cell(column).text() == "0");
        self.draft.has_zeros = self.rows().any(is_zero);
        match self.with_role(Role::Quantity) {
            Some(column) if units().any(ColumnUnit::goes_by_the_piece) => self.name("quantity", column),
            column => self.draft.quantity = column.map(|column| quoted(table.name(column))),
        }
        if self.draft.columns.iter().any(|(key, _)| *key == "quantity") {
            self.draft.columns.extend(self.draft.send_ahead.take().map(|header| ("send_ahead", header)));
        }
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
    fn priorities(&self, column: usize) -> Vec<String> {
        let mut values: Vec<String> = self.values(column).into_iter().collect();
        values.sort_by_cached_key(|value| (value.len(), value.clone()));
        let are_ranks = values.iter().all(|value| value.parse::<u8>().is_ok() || value.chars().count() == 1);
        let weight =
            |rank: usize, value: &str| match URGENT.iter().any(|start| text::key(value).starts_with(start)) {
                _ if are_ranks => values.len() - rank,
                true => URGENT_WEIGHT,
                false => 1,
            };
        values
            .iter()
            .enumerate()
            .map(|(rank, value)| format!("{}: {}", quoted(value), weight(rank, value)))
            .collect()
    }
}
