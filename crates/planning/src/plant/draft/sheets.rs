//! Tells a workbook's sheets apart: the orders, the routings and the changeovers.

use std::cmp::Reverse;
use std::collections::HashSet;

use shoptune_core::document::writing::string as quoted;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::plural::listed;
use shoptune_core::text::{self, Contents};
use shoptune_sheets::{Cell, Table, Wanted};

use super::facts::Amount;
use super::roles::{self, Content, Evidence, Role};
use super::stages::Operations;
use super::vocabulary::{self as known, Words};
use super::{Draft, Drafter};
use crate::plant::routing;

/// The keys of `columns` that `routing` does not take.
const OF_ORDERS_ONLY: [&str; 5] = ["allowed", "done", "parent", "parent_step", "parts"];

/// How well a sheet would do as that of the orders. More is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Likelihood {
    names_orders: bool,
    has_due_dates: bool,
    is_called_so: bool,
}

/// The draft from the `wanted` sheet, or else from the likeliest that gives one.
pub fn draft(contents: &Contents, wanted: Option<&str>, notices: &Notices) -> Result<Draft> {
    let mut tables = read(contents, None, notices)?;
    let mut candidates: Vec<usize> = (0..tables.len()).collect();
    if wanted.is_some() {
        // It may be hidden, and so not among the others.
        let named = read(contents, wanted, notices)?;
        tables.retain(|table| named.iter().all(|it| it.sheet != table.sheet));
        candidates = (0..named.len()).collect();
        tables.splice(..0, named);
    }
    candidates.sort_by_cached_key(|&it| Reverse((likelihood(&tables[it]), tables[it].rows.len())));
    let mut drafts = candidates.iter().map(|&it| (it, from_sheet(&tables[it], &tables)));
    let no_orders = || {
        Error::input("the file has no orders", "give a header, and a row per order below it")
            .in_file(&contents.path)
    };
    let (chosen, mut draft) = match drafts.next().ok_or_else(no_orders)? {
        (first, Ok(draft)) => (first, draft),
        (first, Err(error)) => {
            // A routing sheet gives a draft too, with its items for orders.
            let is_fit =
                |it: usize| likelihood(&tables[it]).names_orders >= likelihood(&tables[first]).names_orders;
            let next = drafts.find_map(|(it, draft)| Some((it, draft.ok().filter(|_| is_fit(it))?)));
            next.ok_or_else(|| with_other_sheets(error, &tables[first], &tables))?
        }
    };
    if tables.len() > 1 || wanted.is_some() {
        draft.sheet = tables[chosen].sheet.as_deref().map(quoted);
    }
    let is_rival = |table: &&Table| {
        draft.unused_sheets.contains(&sheet_name(table)) && likelihood(table) >= likelihood(&tables[chosen])
    };
    let rivals: Vec<String> = tables.iter().filter(is_rival).map(sheet_name).collect();
    if wanted.is_none() && !rivals.is_empty() {
        draft.ask("sheet", &format!("are the orders on this sheet, and not on {}?", rivals.join(" or ")));
    }
    Ok(draft)
}

fn sheet_name(table: &Table) -> String {
    quoted(table.sheet.as_deref().unwrap_or_default())
}

fn with_other_sheets(error: Error, tried: &Table, tables: &[Table]) -> Error {
    let others: Vec<String> = tables.iter().filter(|it| it.sheet != tried.sheet).map(sheet_name).collect();
    if others.is_empty() {
        return error;
    }
    error.with_more_remedy(&format!(
        "the workbook also has {}, and {} names one",
        listed(&others),
        Argument::Sheet
    ))
}

/// The sheets that have rows below their header.
pub fn read(contents: &Contents, sheet: Option<&str>, notices: &Notices) -> Result<Vec<Table>> {
    let read = |optional: &[&str]| {
        Table::read_every_sheet(
            contents,
            &Wanted { optional, ..Wanted::columns(&[]).in_sheet(sheet) },
            notices,
        )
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
    tables.retain(|table| !table.rows.is_empty());
    Ok(tables)
}

fn likelihood(table: &Table) -> Likelihood {
    let drafter = Drafter::new(table);
    Likelihood {
        names_orders: drafter.with_role(Role::Job).is_some(),
        has_due_dates: drafter.with_role(Role::Due).is_some(),
        is_called_so: Words::of(table.sheet.as_deref().unwrap_or_default()).has(known::ORDERS_SHEET),
    }
}

fn from_sheet(table: &Table, all: &[Table]) -> Result<Draft> {
    let mut others: Vec<&Table> = all.iter().filter(|other| other.sheet != table.sheet).collect();
    let mut orders = Drafter::new(table);
    let job = orders.name_orders();
    let mut routing = None;
    if orders.time_columns(Evidence::Word).is_empty() {
        routing = others.iter().find_map(|other| orders.routing_in(other, job));
    }
    let amount = match &mut routing {
        Some(routing) => {
            others.retain(|other| other.sheet != routing.drafter.table.sheet);
            orders.adopt(routing)
        }
        None => {
            let times = orders.name_work(job)?;
            orders.amount_of(&times)
        }
    };
    orders.name_quantity(amount);
    orders.name_dates();
    orders.name_priorities();
    orders.leave_out_closed_orders();
    orders.name_families(job, routing.as_ref().map(|it| &it.drafter), &mut others);
    orders.name_unused("columns");
    let may_hold_work = |other: &&&Table| !Drafter::new(other).time_columns(Evidence::Word).is_empty();
    let unread: Vec<String> = others.iter().filter(may_hold_work).map(|it| sheet_name(it)).collect();
    if !unread.is_empty() {
        orders.draft.ask("sheet", &format!("can the plan do without the times on {}?", listed(&unread)));
    }
    orders.draft.unused_sheets = others.into_iter().map(sheet_name).collect();
    Ok(orders.draft)
}

/// A sheet that has the times of the orders' items.
struct Routing<'a> {
    drafter: Drafter<'a>,
    /// The column of the orders that names their entry in it.
    item_in_orders: usize,
    times: Vec<usize>,
}

impl Drafter<'_> {
    fn keys(&self, column: usize) -> HashSet<String> {
        self.values(column).iter().map(|value| routing::key(value)).collect()
    }

    /// The columns that may name things, the likeliest for this role first.
    fn naming_columns(&self, role: Role) -> Vec<usize> {
        let names_things = |&column: &usize| match self.guesses[column].content {
            Content::Words => true,
            Content::Numbers => {
                let header = Words::of(self.table.name(column));
                [known::ITEM, known::JOB, known::FAMILY].iter().any(|list| header.has(list))
            }
            Content::Empty | Content::Dates => false,
        };
        let mut columns: Vec<usize> = (0..self.table.width()).filter(names_things).collect();
        columns.sort_by_key(|&column| self.guesses[column].role != Some(role));
        columns
    }

    /// The sheet must have times, and most of the values of some column of the orders. Those that it lacks are errors later.
    fn routing_in<'b>(&self, sheet: &'b Table, job: usize) -> Option<Routing<'b>> {
        let mut drafter = Drafter::new(sheet);
        let theirs: Vec<(usize, HashSet<String>)> =
            drafter.naming_columns(Role::Item).into_iter().map(|it| (it, drafter.keys(it))).collect();
        let (item_in_orders, item) = self.naming_columns(Role::Item).into_iter().find_map(|column| {
            let own = self.keys(column);
            let (item, _) = theirs.iter().find(|(_, keys)| 2 * own.intersection(keys).count() > own.len())?;
            (!has_changeovers_among(sheet, &own)).then_some((column, *item))
        })?;
        drafter.name("item", item);
        let times = drafter.name_work(item).ok()?;
        if item_in_orders == job {
            drafter.draft.remark("item", "each order has rows of its own there");
        }
        Some(Routing { drafter, item_in_orders, times })
    }

    /// Takes the machines and the columns of times from a routing.
    fn adopt(&mut self, routing: &mut Routing) -> Amount {
        let is_by_order = self.used.contains(&routing.item_in_orders);
        self.name("item", routing.item_in_orders);
        routing.drafter.name_unused("routing");
        let (own, mut theirs) = (std::mem::take(&mut self.draft), std::mem::take(&mut routing.drafter.draft));
        let (lost, kept): (Vec<_>, Vec<_>) = std::mem::take(&mut theirs.columns)
            .into_iter()
            .partition(|(key, _)| OF_ORDERS_ONLY.contains(key));
        if !lost.is_empty() {
            let headers: Vec<String> = lost.into_iter().map(|(_, header)| header).collect();
            theirs.ask("routing", &format!("can the plan do without {}?", listed(&headers)));
            theirs.done_words.clear();
        }
        theirs.routing = [("sheet", sheet_name(routing.drafter.table))].into_iter().chain(kept).collect();
        theirs.comments.extend(own.comments);
        self.draft = Draft { columns: own.columns, ..theirs };
        match routing.drafter.amount_of(&routing.times) {
            Amount::Unknown if !is_by_order => Amount::LikelyPiece,
            stated => stated,
        }
    }

    fn is_same_within_orders(&self, column: usize, job: usize) -> bool {
        let orders = Operations::new(self.rows(), job, column).by_order;
        orders.iter().all(|rows| rows.iter().all(|row| row.1 == rows[0].1))
    }

    /// The families are what some sheet has changeovers between, or else what a header calls so.
    fn name_families(&mut self, job: usize, routing: Option<&Drafter>, others: &mut Vec<&Table>) {
        let matching = |drafter: &Drafter| {
            drafter.naming_columns(Role::Family).into_iter().find_map(|column| {
                let families = drafter.keys(column);
                Some((column, others.iter().position(|sheet| has_changeovers_among(sheet, &families))?))
            })
        };
        let sheet = if let Some((column, sheet)) = matching(self) {
            self.name("family", column);
            others.remove(sheet)
        } else if let Some((routing, (column, sheet))) = routing.and_then(|it| Some((it, matching(it)?))) {
            self.draft.unused.retain(|name| *name != routing.header(column));
            self.draft.routing.push(("family", routing.header(column)));
            others.remove(sheet)
        } else {
            if let Some(column) =
                self.with_role(Role::Family).filter(|&it| self.is_same_within_orders(it, job))
            {
                self.name("family", column);
            }
            return;
        };
        self.draft.setups_sheet = Some(sheet_name(sheet));
        let changeovers = Drafter::new(sheet);
        let names_machines = [Role::Machine, Role::WorkCentre, Role::Operation]
            .iter()
            .any(|&role| changeovers.with_role(role).is_some());
        if self.draft.stages.len() + self.draft.work_centres.len() > 1 && !names_machines {
            let question = "do all machines have these changeovers? If not, add `machines: [...]`";
            self.draft.ask("setups", question);
        }
        let states_unit = |column: usize| {
            changeovers.guesses[column].as_time == Evidence::Unit || sheet.unit(column).is_some()
        };
        if !(0..sheet.width()).any(states_unit) {
            let question = format!("are they in {}? If not, add their `unit`", self.draft.unit);
            self.draft.ask("setups", &question);
        }
    }
}

/// Whether most of the `families` head both the rows and the columns of the sheet, or fill two of its columns.
fn has_changeovers_among(sheet: &Table, families: &HashSet<String>) -> bool {
    let has_most = |names: HashSet<String>| 2 * families.intersection(&names).count() > families.len();
    let key = |name: &str| routing::key(&text::key(name));
    let columns = (0..sheet.width())
        .filter(|&it| has_most(sheet.cells(it).map(|cell| key(&cell.text())).collect()))
        .count();
    let header = has_most((0..sheet.width()).map(|it| key(sheet.name(it))).collect());
    families.len() > 1 && columns + usize::from(header) >= 2
}
