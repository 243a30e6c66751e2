//! What holds for a step besides its time, and what the plant file says of that per machine.

use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::{Entries, Shape};
use shoptune_core::space::Value;
use shoptune_core::text;
use shoptune_sheets::{Cell, Duration, Numbers};

use super::Plant;
use super::file::listed;
use super::resources::Requirement;
use super::rule_keys::{WaitKeys, counted_names, headers_of};
use super::time_column::{ELAPSED, no_unit};
use crate::instance::file::CrewEntry;

/// Elapsed time on one side of a step, in the plant's unit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Wait {
    pub least: f64,
    pub longest: Option<f64>,
}

/// How much of a step must be done before the next may start.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SendAhead {
    Pieces(f64),
    Share(f64),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct StepRules {
    pub before: Wait,
    pub after: Wait,
    pub is_unbroken: bool,
    pub send_ahead: Option<SendAhead>,
}

/// What the plant file says of the steps on one machine.
#[derive(Clone, Default)]
pub struct MachineRules {
    pub rules: StepRules,
    pub needs: Vec<Requirement>,
}

/// What the plant file says of steps, wherever they are.
#[derive(Default)]
pub struct PlantRules {
    pub by_machine: Vec<MachineRules>,
    /// By the key of their names, each with its usual time.
    pub wait_steps: HashMap<String, Option<f64>>,
    pub crews: Vec<CrewEntry>,
}

pub fn shorter(first: Option<f64>, second: Option<f64>) -> Option<f64> {
    first.into_iter().chain(second).reduce(f64::min)
}

impl StepRules {
    pub fn has_waits(&self) -> bool {
        self.before != Wait::default() || self.after != Wait::default()
    }

    /// Makes the `other` rules hold as well. Its own part to send ahead goes first.
    pub fn tighten(&mut self, other: &Self) {
        for (own, other) in [(&mut self.before, other.before), (&mut self.after, other.after)] {
            *own = Wait { least: own.least.max(other.least), longest: shorter(own.longest, other.longest) };
        }
        self.is_unbroken |= other.is_unbroken;
        self.send_ahead = self.send_ahead.or(other.send_ahead);
    }
}

impl SendAhead {
    /// `25%` and `0.25` are shares, and `25` is pieces unless the numbers are `in_percent`. 0 sends nothing ahead.
    pub fn read(cell: &Cell, numbers: &Numbers, in_percent: bool, plant: &Plant) -> Result<Option<Self>> {
        let (text, is_text) = (cell.text(), matches!(cell, Cell::Text(_)));
        let percent = text.strip_suffix('%').filter(|_| is_text).map(Cell::of_text);
        let amount = match numbers.count(percent.as_ref().unwrap_or(cell))? {
            0.0 => return Ok(None),
            number if percent.is_some() => Self::Share(number / 100.0),
            // A spreadsheet holds 25% as 0.25.
            number if number < 1.0 || text.ends_with('%') => Self::Share(number),
            number if in_percent => Self::Share(number / 100.0),
            number => Self::Pieces(number),
        };
        match amount {
            Self::Share(share) if !(0.0..=1.0).contains(&share) => Err(Error::input(
                format!("`{text}` is no part of an order"),
                "give pieces, or a share up to 100%",
            )),
            Self::Pieces(_) if plant.file.columns.quantity.is_none() => Err(Error::input(
                format!("{text} pieces are sent ahead, and the orders have no quantity"),
                "name the column `quantity` in the plant file, or give a share such as 25%",
            )),
            _ => Ok(Some(amount)),
        }
    }
}

fn plain_numbers() -> Numbers {
    Numbers::new([].into_iter(), None, false)
}

impl PlantRules {
    pub fn new(plant: &Plant) -> Result<Self> {
        let (file, layout) = (&plant.file, &plant.layout);
        let mut by_machine = vec![MachineRules::default(); layout.machines.len()];
        for (machines, needs) in per_name(plant, "needs", &file.needs, |it| plant.resources.of_key(it))? {
            machines.iter().for_each(|&it| by_machine[it].needs.clone_from(&needs));
        }
        let send_ahead = |value: &Value| {
            SendAhead::read(&Cell::of_text(&value.to_string()), &plain_numbers(), false, plant)
        };
        for (machines, amount) in per_name(plant, "send_ahead", &file.send_ahead, send_ahead)? {
            machines.iter().for_each(|&it| by_machine[it].rules.send_ahead = amount);
        }
        for (machines, waits) in per_name(plant, "waits", &file.waits, |keys| plant.waits(keys))? {
            machines.iter().for_each(|&it| by_machine[it].rules.tighten(&waits));
        }
        for name in file.unbroken.iter().flat_map(listed) {
            let machines = layout.machines_called(&name).map_err(|error| error.under("unbroken"))?;
            machines.iter().for_each(|&it| by_machine[it].rules.is_unbroken = true);
        }
        ensure_columns_name_known_things(plant)?;
        let wait_steps = wait_steps(plant).map_err(|error| error.under("wait_steps"))?;
        Ok(Self { by_machine, wait_steps, crews: crews(plant).map_err(|error| error.under("setups"))? })
    }

    pub fn is_wait_step(&self, name: &str) -> bool {
        !self.wait_steps.is_empty() && self.wait_steps.contains_key(&text::key(name))
    }
}

/// Each entry with its machines. Those for fewer machines come later, and so overrule the others.
fn per_name<T, U>(
    plant: &Plant,
    key: &str,
    entries: &Entries<T>,
    read: impl Fn(&T) -> Result<U>,
) -> Result<Vec<(Vec<usize>, U)>> {
    let mut all = Vec::new();
    for (name, entry) in &entries.0 {
        let own = plant.layout.machines_called(name).and_then(|machines| Ok((machines, read(entry)?)));
        all.push(own.map_err(|error| error.under(name).under(key))?);
    }
    all.sort_by_key(|(machines, _)| std::cmp::Reverse(machines.len()));
    Ok(all)
}

fn ensure_columns_name_known_things(plant: &Plant) -> Result<()> {
    let of_routing = plant.file.routing.as_ref().map(|keys| ("routing", keys.rules()));
    for (key, rules) in [("columns", plant.file.columns.rules())].into_iter().chain(of_routing) {
        for name in rules.columns().filter_map(|(station, _)| station) {
            plant.layout.station(name).map_err(|error| error.under(key))?;
        }
        for name in rules.needs.0.keys() {
            plant.resources.members(name).map_err(|error| error.under("needs").under(key))?;
        }
        for column in
            [rules.crew_size, rules.unbroken, rules.send_ahead, rules.step_family].into_iter().flatten()
        {
            if headers_of(column).iter().filter(|(station, _)| station.is_none()).count() > 1 {
                let cause = "several columns are named for what a step has only one of";
                return Err(Error::input(cause, "name one, or one per stage").under(key));
            }
        }
    }
    Ok(())
}

fn wait_steps(plant: &Plant) -> Result<HashMap<String, Option<f64>>> {
    let steps: Vec<(String, Option<&Value>)> = match &plant.file.wait_steps {
        None => Vec::new(),
        Some(Shape::Scalar(name)) => vec![(name.to_string(), None)],
        Some(Shape::List(names)) => names.iter().map(|name| (name.to_string(), None)).collect(),
        Some(Shape::Map(times)) => times.0.iter().map(|(name, time)| (name.clone(), Some(time))).collect(),
    };
    let step = |(name, time): (String, Option<&Value>)| {
        if plant.layout.known_station(&name).is_some() {
            let cause = format!("`{name}` is a stage, work centre or machine too");
            return Err(Error::input(cause, "remove it there, since a wait needs no machine"));
        }
        Ok((text::key(&name), time.map(|time| plant.elapsed(time)).transpose()?))
    };
    steps.into_iter().map(step).collect()
}

/// A machine has the crew of the table that is for the fewest machines, among those that name one.
fn crews(plant: &Plant) -> Result<Vec<CrewEntry>> {
    let mut tables = Vec::new();
    for keys in plant.file.setup_tables() {
        let Some(crew) = &keys.crew else { continue };
        let teams = plant.resources.teams(&plant.resources.of_key(crew)?);
        let Ok([team]) = <[_; 1]>::try_from(teams?) else {
            let names: Vec<String> = counted_names(crew).into_iter().map(|(name, _)| name).collect();
            return Err(Error::input(
                format!("a changeover's crew cannot be a choice among names, as {} is", names.join(" and ")),
                "name one person, or give the crew a number under `resources`",
            ));
        };
        tables.push((plant.layout.machines_among(keys.machines.as_ref())?, team));
    }
    tables.sort_by_key(|(machines, _)| machines.len());
    let (mut crews, mut has_crew) = (Vec::new(), vec![false; plant.layout.machines.len()]);
    for (machines, team) in tables {
        let own = machines.into_iter().filter(|&it| !std::mem::replace(&mut has_crew[it], true));
        let names: Vec<String> = own.map(|it| plant.layout.machines[it].name.clone()).collect();
        if !names.is_empty() && !team.is_empty() {
            crews.push(CrewEntry { needs: Entries(team), machines: Some(names) });
        }
    }
    Ok(crews)
}

impl Plant {
    /// A time in the plant file, such as `90` or `4 h`.
    fn elapsed(&self, value: &Value) -> Result<f64> {
        let cell = Cell::of_text(&value.to_string());
        let time = match (value.number(), plain_numbers().duration(&cell, ELAPSED, self.file.clock)) {
            (Some(time), _) | (_, Ok(Duration::Plain(time))) => time,
            (_, Ok(Duration::Seconds(seconds))) => seconds / self.file.unit.ok_or_else(no_unit)?.seconds(),
            _ => {
                return Err(Error::input(
                    format!("`{value}` is not a time"),
                    "write it like 90, 4 h or 2 days",
                ));
            }
        };
        self.rounded(time, false)
    }

    fn waits(&self, keys: &WaitKeys) -> Result<StepRules> {
        let time = |value: &Option<Value>| value.as_ref().map(|value| self.elapsed(value)).transpose();
        let wait = |least, longest| {
            let wait = Wait { least: time(least)?.unwrap_or(0.0), longest: time(longest)? };
            if wait.longest.is_some_and(|longest| longest < wait.least) {
                return Err(Error::input(
                    "the longest wait is shorter than the least",
                    "correct one of them",
                ));
            }
            Ok(wait)
        };
        let (before, after) = (wait(&keys.before, &keys.max_before)?, wait(&keys.after, &keys.max_after)?);
        Ok(StepRules { before, after, ..StepRules::default() })
    }
}
