//! Drafts a commented plant file from the columns of an order file.
//!
//! A draft is right, or asks. Whatever it reads into a table without evidence becomes a [question](super::questions) on its line.
//! What no order file says, such as shifts and the number of machines, is only named as assumed.

mod by_operation;
mod by_stage;
mod facts;
mod loose_units;
mod roles;
mod rule_roles;
mod sheets;
mod stages;
mod understanding;
mod vocabulary;

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use shoptune_core::document::writing::string as quoted;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::output;
use shoptune_core::plural::listed;
use shoptune_core::text::Contents;
use shoptune_sheets::{Row, Table};
use shoptune_shop::Instance;

use self::roles::{Content, Evidence, Guess, Role};
pub use self::understanding::{Finding, first_order};
use self::vocabulary::{self as known, Words};
use super::questions::{self, Question, Unconfirmed};
use super::totals::has_word_for_total;
use crate::instance::Loader;

/// In the filled template, this parts a line from its question. No name has it, since names are quoted.
const ASKS: char = '\u{1}';

/// What came of drafting a plant file.
pub struct Drafted {
    /// What it reads, or what is still to be settled.
    pub trial: Result<Instance>,
    /// What was understood, in a few lines.
    pub findings: Vec<Finding>,
    pub questions: Vec<Question>,
}

/// What the template fills in. Names are spelt for YAML.
#[derive(Default, Serialize)]
struct Draft {
    start_argument: String,
    source: String,
    sheet: Option<String>,
    unit: &'static str,
    /// Entries of `units`.
    units: Vec<String>,
    stages: Vec<String>,
    machines: Vec<String>,
    /// Of a job shop, which has no `stages`: each as a line of its key, as are the next.
    work_centres: Vec<String>,
    resources: Vec<String>,
    wait_steps: Vec<String>,
    /// A stage or a work centre, for the examples.
    first_station: String,
    /// Keys of `columns`, each with its header. So are the keys of `routing`.
    columns: Vec<(&'static str, String)>,
    routing: Vec<(&'static str, String)>,
    done_words: Vec<String>,
    has_zero_max_waits: bool,
    /// A column of pieces to send ahead, where `quantity` is still to be settled.
    send_ahead: Option<String>,
    has_due: bool,
    /// A column of quantities, where the times are not taken to be per piece.
    quantity: Option<String>,
    unused: Vec<String>,
    unused_sheets: Vec<String>,
    has_blanks: bool,
    has_zeros: bool,
    priorities: Vec<String>,
    leave_out: Option<String>,
    has_dates: bool,
    has_ambiguous_dates: bool,
    dates: Option<serde_json::Value>,
    decimal: Option<serde_json::Value>,
    timezone: String,
    setups_sheet: Option<String>,
    /// By the key of their line: a question that must be answered, or a remark.
    comments: IndexMap<&'static str, String>,
}

struct Drafter<'a> {
    table: &'a Table,
    guesses: Vec<Guess>,
    used: Vec<usize>,
    draft: Draft,
}

/// Writes a plant file for the `orders` to `out`, and tries it on them.
pub fn write_and_try(orders: &Path, out: &Path, mut loader: Loader) -> Result<Drafted> {
    let draft = Draft::of(&Contents::of_file(orders)?, &loader)?;
    let text = draft.text()?;
    output::write(out, &text)?;
    loader.plant = Some(out.to_owned());
    loader.tables.unconfirmed = Unconfirmed::Pass;
    // Which day it is does not matter yet.
    loader.tables.start.get_or_insert_with(|| "today".to_owned());
    let trial = loader.load(orders).map(|loaded| loaded.instance);
    let findings = understanding::findings(&draft, trial.as_ref().ok());
    Ok(Drafted { trial, findings, questions: questions::open(&text) })
}

/// The text of a plant file for the `orders`.
pub fn text(orders: &Contents, loader: &Loader) -> Result<String> {
    Draft::of(orders, loader)?.text()
}

/// The tables of a file, each with the header that a draft would take for it.
pub fn tables(orders: &Contents, sheet: Option<&str>, loader: &Loader) -> Result<Vec<Table>> {
    sheets::read(orders, sheet, &loader.notices)
}

impl Draft {
    fn of(orders: &Contents, loader: &Loader) -> Result<Self> {
        let options = &loader.tables;
        Ok(Self {
            source: quoted(&orders.path.file_name().unwrap_or_default().to_string_lossy()),
            timezone: crate::start::system_zone_name().unwrap_or_else(|| "UTC".to_owned()),
            dates: options.dates.map(|order| serde_json::json!(order)),
            decimal: options.decimal.map(|mark| serde_json::json!(mark)),
            start_argument: Argument::Start.into(),
            ..sheets::draft(orders, options.sheet.as_deref(), &loader.notices)?
        })
    }

    fn text(&self) -> Result<String> {
        let mut environment = minijinja::Environment::new();
        environment.set_trim_blocks(true);
        let filled = environment.render_str(include_str!("template.txt"), self).map_err(|error| {
            Error::failure(format!("the plant's template is broken: {error}"), "report this as a bug")
        })?;
        let finished = |line: &str| match line.split_once(ASKS) {
            Some((setting, question)) => questions::asking(setting, question) + "\n",
            None => format!("{line}\n"),
        };
        Ok(filled.lines().map(finished).collect())
    }

    /// Stops the plant file from being used until the line of this key is confirmed. Yes must mean that the guess is right.
    fn ask(&mut self, key: &'static str, question: &str) {
        let comment = self.comments.entry(key).or_default();
        *comment = if comment.starts_with(ASKS) {
            format!("{comment} And {question}")
        } else {
            format!("{ASKS}{question}")
        };
    }

    fn remark(&mut self, key: &'static str, remark: &str) {
        self.comments.entry(key).or_insert_with(|| format!("  # {remark}"));
    }

    fn header_of(&self, key: &str) -> Option<&str> {
        self.columns
            .iter()
            .chain(&self.routing)
            .find(|(own, _)| *own == key)
            .map(|(_, header)| header.as_str())
    }
}

impl<'a> Drafter<'a> {
    fn new(table: &'a Table) -> Self {
        let guesses = (0..table.width()).map(|column| roles::guess(table, column)).collect();
        Self { table, guesses, used: Vec::new(), draft: Draft::default() }
    }

    /// Finds the column that names the orders.
    fn name_orders(&mut self) -> usize {
        let first_filled = self.guesses.iter().position(|guess| guess.content != Content::Empty).unwrap_or(0);
        let found = self.job_column();
        let job = found.unwrap_or(first_filled);
        self.name("job", job);
        if found.is_none() {
            self.draft.ask("job", "does this column name the orders?");
        }
        job
    }

    /// Finds the machines and the times. `subject` is the column of the orders, or in a routing table that of the items.
    /// Returns the columns of times.
    fn name_work(&mut self, subject: usize) -> Result<Vec<usize>> {
        let times = match self.by_operation(subject) {
            Some(times) => times,
            None => self.by_stage()?,
        };
        self.describe_times(&times);
        Ok(times)
    }

    /// Lists the columns that are left, and asks about those that may hold work.
    fn name_unused(&mut self, key: &'static str) {
        let left: Vec<usize> = self.free().filter(|&it| self.guesses[it].content != Content::Empty).collect();
        let may_matter = |&&column: &&usize| {
            let Guess { role, as_time, content } = self.guesses[column];
            let is_place = matches!(role, Some(Role::Machine | Role::WorkCentre))
                && self.draft.header_of("stage").or(self.draft.header_of("work_centre")).is_none();
            let header = Words::of(self.table.name(column));
            let may_be_weight = self.draft.has_due
                && content == Content::Numbers
                && header.has(known::WEIGHT)
                && !header.has(known::OTHER_UNITS);
            is_place || may_be_weight || as_time > Evidence::Against && !self.is_sum(column)
        };
        let doubtful: Vec<String> = left.iter().filter(may_matter).map(|&it| self.header(it)).collect();
        if !doubtful.is_empty() {
            self.draft.ask(key, &format!("can the plan do without {}?", listed(&doubtful)));
        }
        let names: Vec<String> = left.iter().map(|&it| quoted(&self.table.name_or_letter(it))).collect();
        self.draft.unused.extend(names);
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

    fn all_with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        self.free().filter(move |&column| {
            self.guesses[column].role == Some(role) && self.guesses[column].content != Content::Empty
        })
    }

    fn with_role(&self, role: Role) -> Option<usize> {
        self.all_with_role(role).next()
    }

    /// Spelt for YAML.
    fn header(&self, column: usize) -> String {
        quoted(self.table.name(column))
    }

    fn name(&mut self, key: &'static str, column: usize) {
        self.used.push(column);
        self.draft.columns.push((key, self.header(column)));
    }
}
