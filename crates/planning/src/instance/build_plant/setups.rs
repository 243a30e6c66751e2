//! A plant's changeovers: their times, the sequences that are forbidden, and who makes them.

use indexmap::IndexSet;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_shop::Time;
use shoptune_shop::plant::{Changeovers, Kind, Machine};

use super::Reader;
use crate::instance::build::{each, ensure_length};
use crate::instance::file::{FamilySetups, Span};

/// One table, laid out as in [`Changeovers`].
#[derive(PartialEq, Eq, Hash)]
struct Table {
    times: Vec<Time>,
    forbidden: Vec<bool>,
}

impl Reader<'_> {
    /// Also tells each machine its table.
    pub(super) fn changeovers(&self, setups: &FamilySetups, machines: &mut [Machine]) -> Result<Changeovers> {
        let families = setups.families.len();
        if families == 0 {
            return Err(Error::input("there are no families", "list at least one").under("families"));
        }
        let zeros = vec![vec![Span(0.0); families]];
        let first = setups.first.as_ref().unwrap_or(&zeros);
        // A job shop may list its machines in another order than they are numbered.
        let mut places: Vec<usize> = (0..machines.len()).collect();
        for (place, (name, _)) in self.builder.file.listed_machines().enumerate() {
            places[self.machine(name)?] = place;
        }
        let mut pairs = IndexSet::new();
        for (machine, place) in machines.iter_mut().zip(places) {
            let between = self.table_of("between", setups.between.len(), place)?;
            machine.table = pairs.insert_full((between, self.table_of("first", first.len(), place)?)).0;
        }
        limits::ensure("setup times", (pairs.len() * families * families) as u64, limits::SETUPS)?;
        let (mut times, mut forbidden) = (Vec::new(), Vec::new());
        let (mut distinct, mut numbers) = (IndexSet::new(), Vec::new());
        for (between, own_first) in pairs {
            let mut table =
                self.between(&format!("between[{between}]"), &setups.between[between], families)?;
            let key = format!("first[{own_first}]");
            table.times.extend(self.builder.row(&key, &first[own_first], families, "family")?);
            table.forbidden.resize(table.times.len(), false);
            // Stored studies know a flow plant by a digest of its tables as they were listed.
            if self.kind == Kind::Flow {
                numbers.push(numbers.len());
                times.extend(table.times);
            } else {
                numbers.push(distinct.insert_full(table).0);
            }
        }
        for table in distinct {
            times.extend(table.times);
            forbidden.extend(table.forbidden);
        }
        machines.iter_mut().for_each(|machine| machine.table = numbers[machine.table]);
        Ok(Changeovers::new(families, times).forbidding(forbidden))
    }

    /// Which of so many tables a machine uses: one is for all, or each stage or machine has its own.
    fn table_of(&self, key: &str, tables: usize, machine: usize) -> Result<usize> {
        let (stages, machines) = (self.layout.stages, self.layout.machines());
        match tables {
            1 => Ok(0),
            _ if tables == machines => Ok(machine),
            _ if tables == stages => Ok(self.layout.stage_of(machine)),
            _ => {
                let per_stage = if self.kind == Kind::JobShop {
                    String::new()
                } else {
                    format!(", one per stage ({stages})")
                };
                let remedy = format!("give one for all{per_stage} or one per machine ({machines})");
                Err(Error::input(format!("it has {tables} tables"), remedy).under(key))
            }
        }
    }

    fn between(&self, key: &str, rows: &[Vec<Span>], families: usize) -> Result<Table> {
        ensure_length(key, rows.len(), families, "family")?;
        let mut times = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let key = format!("{key}[{index}]");
            ensure_length(&key, row.len(), families, "family")?;
            times.extend(each(
                &key,
                row,
                |time| if time.is_blank() { Ok(0) } else { self.builder.ticks(time) },
            )?);
        }
        Ok(Table { times, forbidden: rows.iter().flatten().map(|time| time.is_blank()).collect() })
    }

    /// A machine that several entries name needs the crews of them all.
    pub(super) fn crews(&self, machines: &mut [Machine]) -> Result<()> {
        let file = self.builder.file;
        each("changeover_crews", file.changeover_crews.iter().flatten(), |entry| {
            let needs = self.needs(Some(&entry.needs))?;
            let listed = self.listed_machines(entry.machines.as_deref())?;
            for machine in listed.unwrap_or_else(|| (0..machines.len()).collect()) {
                let (crew, names) = (&mut machines[machine].crew, &self.builder.names);
                crew.extend(&needs);
                crew.sort_by_key(|need| need.resource);
                if let Some(pair) = crew.windows(2).find(|pair| pair[0].resource == pair[1].resource) {
                    let (machine, resource) = (&names.machines[machine], &names.resources[pair[0].resource]);
                    let cause = format!("the changeovers on machine {machine} are given {resource} twice");
                    return Err(Error::input(cause, "list the machine in one entry for that resource"));
                }
            }
            Ok(())
        })?;
        if file.family_setups.is_none() && machines.iter().any(|machine| !machine.crew.is_empty()) {
            self.builder.notices.warn("`changeover_crews` has no effect, since there are no `family_setups`");
        }
        Ok(())
    }
}
