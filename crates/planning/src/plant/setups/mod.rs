//! Setup times by product family: a matrix, a row per changeover, or one time for all.

mod columns;
mod usage;

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::text::Contents;
use shoptune_core::{limits, text};
use shoptune_sheets::{Cell, Row, Table, Wanted};

use self::columns::{SetupColumns, Times};
use self::usage::SourceTable;
use super::Plant;
use super::file::SetupTable;
use super::times::is_alike;
use crate::instance::file::{FamilySetups, Span};

/// What a table has in place of a time where one family may not follow another.
const BANS: [&str; 18] = [
    "x",
    "×",
    "✗",
    "∞",
    "inf",
    "no",
    "never",
    "forbidden",
    "not allowed",
    "banned",
    "impossible",
    "nein",
    "verboten",
    "gesperrt",
    "nicht erlaubt",
    "interdit",
    "prohibido",
    "vietato",
];
/// An instance has null for such a changeover.
const FORBIDDEN: f64 = Span::BLANK.0;

fn is_ban(cell: &Cell) -> bool {
    !cell.is_numeric() && BANS.contains(&text::key(&cell.text()).as_str())
}

/// The families by their keys, each as it was first spelt.
#[derive(Default)]
pub struct Families(IndexMap<String, String>);

impl Families {
    pub fn add(&mut self, name: &str) -> usize {
        let entry = self.0.entry(text::key(name));
        let index = entry.index();
        entry.or_insert_with(|| name.to_owned());
        index
    }

    pub fn find(&self, name: &str) -> Result<usize> {
        self.0.get_index_of(&text::key(name)).ok_or_else(|| Error::unknown("family", name, self.0.values()))
    }

    pub fn name(&self, family: usize) -> &str {
        &self.0[family]
    }

    fn len(&self) -> usize {
        self.0.len()
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Changeover {
    /// `None` before a machine's first job.
    previous: Option<usize>,
    next: usize,
}

/// The times that one table, or one machine's rows of it, give to some machines.
struct Block {
    machines: HashSet<usize>,
    times: HashMap<Changeover, f64>,
    default: Option<f64>,
    /// Its table, among the `sources`.
    source: Option<usize>,
}

#[derive(Default)]
pub struct Setups {
    pub families: Families,
    blocks: Vec<Block>,
    sources: Vec<SourceTable>,
}

impl Setups {
    pub fn read(plant: &Plant, orders: &Contents) -> Result<Self> {
        let mut setups = Self::default();
        for keys in plant.file.setup_tables() {
            let machines = plant.layout.machines_among(keys.machines.as_ref())?.into_iter().collect();
            let default = plant.default_setup(keys)?;
            let common = Block { machines, times: HashMap::new(), default, source: None };
            if keys.table.is_some() || keys.sheet.is_some() {
                setups.read_table(plant, keys, &plant.contents_of(keys.table.as_deref(), orders)?, common)?;
            } else {
                setups.blocks.push(common);
            }
        }
        // What is for fewer machines goes first.
        setups.blocks.sort_by_cached_key(|block| block.machines.len());
        Ok(setups)
    }

    /// Whether the orders may have families that no table lists.
    pub fn admits_new_families(&self) -> bool {
        self.blocks.is_empty() || self.blocks.iter().any(|block| block.default.is_some())
    }

    /// The number of a family of the orders or the machines.
    pub fn family(&mut self, name: &str) -> Result<usize> {
        if self.admits_new_families() { Ok(self.families.add(name)) } else { self.families.find(name) }
    }

    /// Whether the machine has changeovers.
    pub fn covers(&self, machine: usize) -> bool {
        self.blocks.iter().any(|block| block.machines.contains(&machine))
    }

    fn read_table(
        &mut self,
        plant: &Plant,
        keys: &SetupTable,
        contents: &Contents,
        common: Block,
    ) -> Result<()> {
        let stated: Vec<&str> = [&keys.from, &keys.to, &keys.time, &keys.machine]
            .into_iter()
            .flatten()
            .map(String::as_str)
            .collect();
        let wanted = Wanted {
            optional: &["from", "to", "time"],
            ..Wanted::columns(&stated).in_sheet(keys.sheet.as_deref())
        };
        let table = &Table::read(contents, &wanted, &plant.notices)?;
        let columns = SetupColumns::find(plant, keys, table)?;
        let numbers = table
            .numbers(&columns.times.iter().map(|it| it.time.column).collect::<Vec<_>>(), plant.decimal());
        let start = keys.start.as_deref().unwrap_or("start");
        let source = Some(self.sources.len());
        self.sources.push(SourceTable::new(table, columns.to.is_none()));
        let mut blocks = IndexMap::from([(None, Block { source, ..common })]);
        let has_times = |row: &&Row| {
            row.filled_cells().count() > 1
                || columns.to.is_none() && table.has_column(&row.cell(columns.from).text())
        };
        // A matrix may have a million cells, so each column's family is looked up once.
        let mut family_of_column = vec![None; columns.times.len()];
        for row in table.rows.iter().filter(has_times) {
            let named = columns.station.filter(|&column| !row.cell(column).is_blank());
            let station = |column| {
                plant.layout.station(&row.cell(column).text()).map_err(|it| table.at(it, row, column))
            };
            let station = named.map(station).transpose()?;
            let machines = || station.iter().flat_map(|&it| plant.layout.machines_of(it)).collect();
            let block = blocks.entry(station).or_insert_with(|| Block {
                machines: machines(),
                times: HashMap::new(),
                default: None,
                source,
            });
            let from = table.label(row, columns.from)?;
            let previous = (!is_alike(&from, start)).then(|| self.families.add(&from));
            for (Times { time, family }, known) in columns.times.iter().zip(&mut family_of_column) {
                let next = match columns.to {
                    Some(to) => self.families.add(&table.label(row, to)?),
                    None => *known.get_or_insert_with(|| self.families.add(family)),
                };
                let cell = row.cell(time.column);
                if (previous == Some(next) || keys.default.is_some()) && cell.is_blank()
                    || previous == Some(next) && is_alike(&cell.text(), "x")
                {
                    continue;
                }
                let at_cell = |error| table.at(error, row, time.column);
                let time = if !is_ban(cell) {
                    plant.rounded(time.read(plant, table, &numbers, row)?, false).map_err(at_cell)?
                } else if previous.is_some() {
                    let (path, ban) = (table.path.display(), cell.text());
                    table.notices.note(format_args!(
                        "{path}: `{ban}` is taken to mean that the one family may not follow the other"
                    ));
                    FORBIDDEN
                } else {
                    let remedy = "give a time; to forbid it, say under `machine_states` what the machine is set up for";
                    return Err(at_cell(Error::input(
                        "a machine's first family cannot be forbidden",
                        remedy,
                    )));
                };
                if block.times.insert(Changeover { previous, next }, time).is_some() {
                    let remedy = match columns.to {
                        Some(_) => "keep one of them; if they are for different machines, name that column with `machine`".into(),
                        None => format!("keep one of them; the table is read as a matrix, and {}", columns::LIST_NEEDS),
                    };
                    return Err(at_cell(Error::input("this changeover is listed twice", remedy)));
                }
            }
        }
        if blocks.values().all(|block| block.times.is_empty()) {
            let remedy = format!("a matrix needs a row and a column per family, and {}", columns::LIST_NEEDS);
            return Err(table.at_header(Error::input("the table of changeovers holds no time", remedy)));
        }
        self.blocks
            .extend(blocks.into_values().filter(|block| !block.times.is_empty() || block.default.is_some()));
        Ok(())
    }

    /// Per machine, `runs` has the families that it can meet. Only between those must a table have a time.
    pub fn complete(&self, plant: &Plant, runs: &[HashSet<usize>]) -> Result<FamilySetups> {
        self.ensure_tables_are_used(plant, runs)?;
        let (machines, families) = (&plant.layout.machines, self.families.len());
        let blocks_of =
            |machine: usize| self.blocks.iter().filter(move |block| block.machines.contains(&machine));
        let is_shared = self.blocks.iter().all(|block| block.machines.len() == machines.len());
        let tables = if is_shared { 1 } else { machines.len() };
        limits::ensure("setup times", (families * families).saturating_mul(tables) as u64, limits::SETUPS)?;
        // Per previous family, and then for none, the time to each next.
        let rows_of = |machine: usize| -> Result<Vec<Vec<Span>>> {
            let blocks: Vec<&Block> = blocks_of(machine).collect();
            let mut rows = vec![vec![Span(0.0); families]; families + 1];
            if blocks.is_empty() {
                return Ok(rows);
            }
            let mut is_listed = vec![vec![false; families]; families + 1];
            for (&Changeover { previous, next }, &time) in blocks.iter().rev().flat_map(|block| &block.times)
            {
                let previous = previous.unwrap_or(families);
                (rows[previous][next], is_listed[previous][next]) = (Span(time), true);
            }
            let default = blocks.iter().find_map(|block| block.default);
            let machines_run = if is_shared { runs } else { &runs[machine..=machine] };
            for previous in 0..families {
                for next in (0..families).filter(|&next| next != previous && !is_listed[previous][next]) {
                    let meets_both = |own: &HashSet<usize>| own.contains(&previous) && own.contains(&next);
                    if default.is_none() && machines_run.iter().any(meets_both) {
                        let place =
                            if is_shared { String::new() } else { format!(" on {}", machines[machine].name) };
                        let (previous, next) = (self.families.name(previous), self.families.name(next));
                        return Err(Error::input(
                            format!("there is no setup time from {previous} to {next}{place}"),
                            "add it to the table of setups, where it may be 0, or give `setups` a `default`",
                        ));
                    }
                    rows[previous][next] = Span(default.unwrap_or(0.0));
                }
            }
            Ok(rows)
        };
        let mut between: Vec<Vec<Vec<Span>>> = (0..tables).map(rows_of).collect::<Result<_>>()?;
        let first = between.iter_mut().filter_map(Vec::pop).collect();
        Ok(FamilySetups {
            families: self.families.0.values().cloned().collect(),
            between,
            first: Some(first),
        })
    }
}

impl Plant {
    /// A table's `unit` is that of its cells. With no table, it can only be that of the `default`.
    pub(super) fn default_setup(&self, keys: &SetupTable) -> Result<Option<f64>> {
        let Some(time) = keys.default else { return Ok(None) };
        let time = match keys.unit.filter(|&own| Some(own) != self.file.unit) {
            Some(own) if keys.table.is_none() && keys.sheet.is_none() => self.converted(time, own)?,
            Some(own) => {
                self.notices.note(format_args!(
                    "the `default` of `setups` is in the plant's unit, and not in {}",
                    own.name()
                ));
                time
            }
            None => time,
        };
        self.rounded(time, false).map(Some)
    }
}
