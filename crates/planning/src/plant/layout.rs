//! A plant's factories, stages and machines, by name. A job shop's work centres count as its stages.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;
use shoptune_core::error::{Error, Result};
use shoptune_core::shape::{Never, Shape};
use shoptune_core::space::Value;
use shoptune_core::{limits, text};

use super::file::{NamedFactory, Names, PlantFactory, PlantFile, listed};
use super::rule_keys::WorkCentres;
use super::times::is_alike;
use crate::instance::file::{FactoryEntry, MachineEntry, Problem};

/// What the one stage of parallel machines is called, where it needs a name.
const ONLY_STAGE: &str = "Processing";
/// And the one factory of a job shop.
const ONLY_FACTORY: &str = "Main";

/// What a time can be given for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Station {
    Stage(usize),
    Machine(usize),
}

pub struct Machine {
    pub name: String,
    pub factory: usize,
    /// The first, if it is in several work centres.
    pub stage: usize,
}

#[derive(Default)]
pub struct Layout {
    pub factories: Vec<String>,
    /// Parallel machines make one stage.
    pub stages: Vec<String>,
    /// Factory by factory, and within one stage by stage. An assembly shop has none.
    pub machines: Vec<Machine>,
    /// Per stage, its machines in all factories.
    pub at_stage: Vec<Vec<usize>>,
    /// Whether the plant file names any machine.
    pub names_machines: bool,
    /// The stages are work centres, which come in no order.
    pub has_work_centres: bool,
    /// Per factory and stage, the number of machines.
    counts: Vec<Vec<u64>>,
    by_key: HashMap<String, Station>,
}

/// The index of `name`, however it is cased or padded.
pub fn find(what: &str, name: &str, known: &[String]) -> Result<usize> {
    let by_key = || {
        let key = text::key(name);
        known.iter().position(|known| text::key(known) == key)
    };
    known
        .iter()
        .position(|known| known == name)
        .or_else(by_key)
        .ok_or_else(|| Error::unknown(what, name, known))
}

fn numbered(count: u64, prefix: &str) -> Result<Vec<String>> {
    limits::ensure("machines", count, limits::MACHINES)?;
    Ok((1..=count).map(|number| format!("{prefix} {number}")).collect())
}

/// From their number, or from their names.
fn machine_names(entry: &Names, prefix: &str) -> Result<Vec<String>> {
    match entry {
        Shape::Scalar(Value::Integer(count)) if *count >= 0 => numbered(*count as u64, prefix),
        Shape::Scalar(Value::Text(_)) | Shape::List(_) => Ok(listed(entry)),
        _ => Err(Error::input(
            "this is not a number of machines",
            "give a whole number per stage, or their names",
        )),
    }
}

fn no_work_centres() -> Error {
    Error::input(
        "the machines are missing",
        "list them like `work_centres: {Saw: 1, Turning: [Lathe A, Lathe B]}`",
    )
}

impl PlantFile {
    /// None, if the file gives just their number.
    pub(super) fn listed_factories(&self) -> &[NamedFactory] {
        if let Some(Shape::List(factories)) = &self.factories { factories } else { &[] }
    }
}

impl Layout {
    pub fn new(file: &PlantFile) -> Result<Self> {
        if file.problem == Problem::JobShop && file.stages.is_none() {
            return Self::of_work_centres(file);
        }
        let is_parallel = file.problem == Problem::ParallelMachines;
        let stages =
            if is_parallel { vec![ONLY_STAGE.to_owned()] } else { file.stages.clone().unwrap_or_default() };
        limits::ensure("stages", stages.len() as u64, limits::STAGES)
            .map_err(|error| error.under("stages"))?;
        if stages.is_empty() {
            return Err(Error::input("the plant has no stages", "name the `stages` in order").under("stages"));
        }
        let mut layout = Self { at_stage: vec![Vec::new(); stages.len()], stages, ..Self::default() };
        let factories = file.listed_factories();
        for (index, factory) in factories.iter().enumerate() {
            match factory {
                Shape::Scalar(name) => layout.factories.push(name.clone()),
                Shape::Map(factory) => layout
                    .add_factory(factory, is_parallel, factories.len() > 1)
                    .map_err(|error| error.under(format!("factories[{index}].machines")))?,
                Shape::List(never) => never.absurd(),
            }
            layout.counts.resize(index + 1, Vec::new());
        }
        layout.index_names(is_parallel)?;
        Ok(layout)
    }

    fn of_work_centres(file: &PlantFile) -> Result<Self> {
        let mut layout = Self { has_work_centres: true, names_machines: true, ..Self::default() };
        if let Some(centres) = &file.work_centres {
            layout.add_work_centres(ONLY_FACTORY, centres, false).map_err(|it| it.under("work_centres"))?;
        }
        let factories = file.listed_factories();
        for (index, factory) in factories.iter().enumerate() {
            let added = match factory {
                Shape::Map(PlantFactory { name, work_centres: Some(centres), .. }) => {
                    layout.add_work_centres(name, centres, factories.len() > 1)
                }
                _ => Err(no_work_centres()),
            };
            added.map_err(|error| error.under(format!("factories[{index}]")))?;
        }
        if layout.machines.is_empty() {
            return Err(no_work_centres().under("problem"));
        }
        layout.index_names(false)?;
        Ok(layout)
    }

    /// A machine may be in several work centres, and a work centre in several factories.
    fn add_work_centres(
        &mut self,
        factory: &str,
        centres: &WorkCentres,
        is_one_of_several: bool,
    ) -> Result<()> {
        let one = Shape::Scalar(Value::Integer(1));
        let centres: Vec<(String, &Names)> = match centres {
            Shape::List(names) => names.iter().map(|name| (name.to_string(), &one)).collect(),
            Shape::Map(centres) => {
                centres.0.iter().map(|(name, machines)| (name.clone(), machines)).collect()
            }
            Shape::Scalar(never) => never.absurd(),
        };
        let site = if is_one_of_several { format!("{factory} ") } else { String::new() };
        let mut machines: HashMap<String, usize> = HashMap::new();
        for (centre, entry) in centres {
            let names = match entry {
                Shape::Scalar(Value::Integer(1)) => Ok(vec![format!("{site}{centre}")]),
                _ => machine_names(entry, &format!("{site}{centre}")),
            };
            let names = names.map_err(|error| error.under(&centre))?;
            if names.is_empty() {
                let remedy = "give it one; a step that needs no machine goes under `wait_steps`";
                return Err(Error::input("the work centre has no machine", remedy).under(&centre));
            }
            let stage = self.stages.iter().position(|it| is_alike(it, &centre)).unwrap_or(self.stages.len());
            if stage == self.stages.len() {
                self.stages.push(centre);
                self.at_stage.push(Vec::new());
            }
            for name in names {
                let machine = *machines.entry(text::key(&name)).or_insert(self.machines.len());
                if machine == self.machines.len() {
                    self.machines.push(Machine { name, factory: self.factories.len(), stage });
                }
                if !self.at_stage[stage].contains(&machine) {
                    self.at_stage[stage].push(machine);
                }
            }
            limits::ensure("work centres", self.stages.len() as u64, limits::STAGES)?;
        }
        self.factories.push(factory.to_owned());
        Ok(())
    }

    fn add_factory(
        &mut self,
        factory: &PlantFactory,
        is_parallel: bool,
        is_one_of_several: bool,
    ) -> Result<()> {
        let site = if is_one_of_several { format!("{} ", factory.name) } else { String::new() };
        let of_stage = |(stage, entry): (&String, &Names)| machine_names(entry, &format!("{site}{stage}"));
        let by_stage: Vec<Vec<String>> = match &factory.machines {
            None | Some(Shape::Map(_)) => Vec::new(),
            Some(Shape::Scalar(count)) if is_parallel => vec![numbered(*count, &factory.name)?],
            Some(Shape::List(names)) if is_parallel => vec![names.iter().flat_map(listed).collect()],
            Some(Shape::List(entries)) if entries.len() == self.stages.len() => {
                self.names_machines |=
                    entries.iter().any(|entry| !matches!(entry, Shape::Scalar(Value::Integer(_))));
                self.stages.iter().zip(entries).map(of_stage).collect::<Result<_>>()?
            }
            Some(_) => {
                let cause = format!("it does not have an entry for each of the {} stages", self.stages.len());
                return Err(Error::input(
                    cause,
                    "write it like [2, 1], or with names like [[Laser, Saw], [Booth]]",
                ));
            }
        };
        self.counts.push(by_stage.iter().map(|names| names.len() as u64).collect());
        for (stage, names) in by_stage.into_iter().enumerate() {
            for name in names {
                self.at_stage[stage].push(self.machines.len());
                self.machines.push(Machine { name, factory: self.factories.len(), stage });
            }
        }
        self.factories.push(factory.name.clone());
        limits::ensure("machines in all", self.machines.len() as u64, limits::OPERATIONS)
    }

    /// A stage's name goes before a machine's, as in a stage `Oven` with the one machine `Oven`.
    fn index_names(&mut self, is_parallel: bool) -> Result<()> {
        let twice = |name: &str, key: &str| {
            Error::input(
                format!("the name `{name}` is used twice"),
                "give each stage and machine a name of its own",
            )
            .under(key)
        };
        for (stage, name) in self.stages.iter().enumerate().filter(|_| !is_parallel) {
            if self.by_key.insert(text::key(name), Station::Stage(stage)).is_some() {
                return Err(twice(name, "stages"));
            }
        }
        let mut seen = HashSet::new();
        for (index, machine) in self.machines.iter().enumerate() {
            let key = text::key(&machine.name);
            if !seen.insert(key.clone()) && (self.names_machines || is_parallel) {
                return Err(twice(&machine.name, "factories"));
            }
            self.by_key.entry(key).or_insert(Station::Machine(index));
        }
        Ok(())
    }

    pub fn known_station(&self, name: &str) -> Option<Station> {
        self.by_key.get(&text::key(name)).copied()
    }

    pub fn station(&self, name: &str) -> Result<Station> {
        let names = || self.stages.iter().chain(self.machines.iter().map(|machine| &machine.name));
        let known = || names().filter(|name| self.known_station(name).is_some()).collect::<IndexSet<_>>();
        let what = if self.has_work_centres { "work centre or machine" } else { "stage or machine" };
        self.known_station(name).ok_or_else(|| Error::unknown(what, name, known()))
    }

    /// One name, or several to choose from, as in `Lathe 1, Lathe 2` and `Lathe 1 or Lathe 2`.
    pub fn stations(&self, list: &str) -> Result<Vec<Station>> {
        if let Some(station) = self.known_station(list) {
            return Ok(vec![station]);
        }
        let mut stations = Vec::new();
        for name in list.split([',', ';', '|']).flat_map(|part| part.split(" or ")) {
            // A name may have a slash of its own.
            let parted: Option<Vec<Station>> = name.split('/').map(|it| self.known_station(it)).collect();
            match parted.filter(|_| self.known_station(name).is_none()) {
                Some(parted) => stations.extend(parted),
                None => stations.push(self.station(name.trim())?),
            }
        }
        Ok(stations)
    }

    pub fn name(&self, station: Station) -> &str {
        match station {
            Station::Stage(stage) => &self.stages[stage],
            Station::Machine(machine) => &self.machines[machine].name,
        }
    }

    pub fn stage_of(&self, station: Station) -> usize {
        match station {
            Station::Stage(stage) => stage,
            Station::Machine(machine) => self.machines[machine].stage,
        }
    }

    /// A machine by its name, or by that of a stage which has no other.
    pub fn machine(&self, name: &str) -> Result<usize> {
        match self.known_station(name) {
            Some(Station::Machine(machine)) => Ok(machine),
            Some(Station::Stage(stage)) if self.at_stage[stage].len() == 1 => Ok(self.at_stage[stage][0]),
            _ => find("machine", name, &self.machines.iter().map(|it| it.name.clone()).collect::<Vec<_>>()),
        }
    }

    pub fn machines_of(&self, station: Station) -> Vec<usize> {
        match station {
            Station::Stage(stage) => self.at_stage[stage].clone(),
            Station::Machine(machine) => vec![machine],
        }
    }

    pub fn has(&self, station: Station, machine: usize) -> bool {
        match station {
            Station::Stage(stage) => self.at_stage[stage].contains(&machine),
            Station::Machine(own) => own == machine,
        }
    }

    /// Of a machine, a stage or a factory.
    pub fn machines_called(&self, name: &str) -> Result<Vec<usize>> {
        match (self.station(name), find("factory", name, &self.factories)) {
            (Ok(station), _) => Ok(self.machines_of(station)),
            (_, Ok(factory)) => {
                Ok((0..self.machines.len()).filter(|&it| self.machines[it].factory == factory).collect())
            }
            (Err(error), _) => Err(error),
        }
    }

    /// The machines that are named, or are in a stage or factory that is; all without `names`. Ascending.
    pub fn machines_among(&self, names: Option<&Names>) -> Result<Vec<usize>> {
        let Some(names) = names else { return Ok((0..self.machines.len()).collect()) };
        let mut machines = Vec::new();
        for name in listed(names) {
            machines.extend(self.machines_called(&name).map_err(|error| error.under("machines"))?);
        }
        machines.sort_unstable();
        machines.dedup();
        Ok(machines)
    }

    /// Or its stages, each with the names of its machines.
    pub fn work_centres(&self) -> Vec<(String, Vec<String>)> {
        let names =
            |machines: &Vec<usize>| machines.iter().map(|&it| self.machines[it].name.clone()).collect();
        self.stages.iter().cloned().zip(self.at_stage.iter().map(names)).collect()
    }

    /// Whether some factory has so many machines at each stage.
    pub fn has_room_for(&self, sizes: &[u64]) -> bool {
        self.counts.iter().any(|counts| counts.iter().zip(sizes).all(|(count, size)| size <= count))
    }

    /// The machines as a job shop's instance has them.
    pub fn job_shop_entries(&self) -> Vec<Shape<String, Never, MachineEntry>> {
        let entry = |machine: &Machine| {
            let factory = (self.factories.len() > 1 || !self.has_work_centres)
                .then(|| self.factories[machine.factory].clone());
            Shape::Map(MachineEntry { name: machine.name.clone(), factory })
        };
        self.machines.iter().map(entry).collect()
    }

    /// The factories as an instance of this problem has them.
    pub fn entries(&self, problem: Problem, with_machine_names: bool) -> Vec<FactoryEntry> {
        let mut machines = self.machines.iter().map(|machine| machine.name.clone());
        let entry = |(name, counts): (&String, &Vec<u64>)| {
            let total: u64 = counts.iter().sum();
            let names: Vec<String> = machines.by_ref().take(total as usize).collect();
            let counts = (!counts.is_empty()).then(|| match problem {
                Problem::ParallelMachines => Shape::Scalar(total),
                _ => Shape::List(counts.clone()),
            });
            FactoryEntry {
                name: Some(name.clone()),
                machines: counts,
                machine_names: with_machine_names.then_some(names),
            }
        };
        self.factories.iter().zip(&self.counts).map(entry).collect()
    }
}
