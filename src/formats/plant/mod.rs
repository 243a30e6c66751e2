//! A plant file describes the shop and names the columns; a table of orders holds the jobs.

mod file;
mod orders;
mod setups;

use std::path::{Path, PathBuf};

pub use self::file::PlantFile;
use self::file::{Blank, PlantFactory};
use super::document::Document;
use super::instance::file::{
    FactoryEntry, FamilySetups, InstanceFile, JobEntry, Problem, ProductEntry, Span, StageTime,
};
use super::shape::{Never, Shape};
use super::table::{Cell, Decimal, Numbers};
use super::{ensure_version, text};
use crate::error::{Error, Result};
use crate::limits;
use crate::shop::{Instance, TimeScale};

type Factories = Shape<u64, Vec<FactoryEntry>>;

pub struct Plant {
    file: PlantFile,
    factories: Factories,
    /// The stages, or the parallel machines.
    stations: Vec<String>,
    setup_table: Option<PathBuf>,
    setups: Option<FamilySetups>,
}

impl Plant {
    pub fn read(path: &Path, decimal: Option<Decimal>) -> Result<Self> {
        let document = Document::read(path)?;
        document.convert(|file: PlantFile| {
            ensure_version(file.version)?;
            let (factories, stations) = layout(&file)?;
            let setup_table = file.setups.as_ref().map(|setups| document.folder().join(&setups.table));
            let mut plant = Self { file, factories, stations, setup_table, setups: None };
            plant.check_columns()?;
            plant.setups = setups::read(&plant, decimal)?;
            // With one made-up job, whatever is wrong is the plant file's fault, and gets its line.
            let origin = plant
                .factory_names()
                .into_iter()
                .next()
                .filter(|_| plant.file.problem == Problem::ParallelMachines);
            let family = plant.setups.as_ref().and_then(|setups| setups.families.first().cloned());
            let job = JobEntry {
                origin,
                family,
                times: vec![StageTime::Same(Span(1.0)); plant.stations.len()],
                ..JobEntry::default()
            };
            plant
                .instance_file(vec![ProductEntry { name: None, assembly_time: Span(0.0), jobs: vec![job] }])
                .build()?;
            Ok(plant)
        })
    }

    pub fn is_setup_table(&self, path: &Path) -> bool {
        self.setup_table.as_ref().is_some_and(|table| table.canonicalize().ok() == path.canonicalize().ok())
    }

    pub fn read_orders(&self, path: &Path, decimal: Option<Decimal>) -> Result<Instance> {
        orders::read(self, path, decimal)
            .and_then(|products| self.instance_file(products).build())
            .map_err(|error| error.in_file(path))
    }

    /// Outside assembly shops the products only carry the jobs.
    fn instance_file(&self, products: Vec<ProductEntry>) -> InstanceFile {
        let PlantFile { problem, unit, blocking, assembly, objective, .. } = self.file;
        let (products, jobs) = match problem {
            Problem::AssemblyFlowShop => (Some(products), None),
            _ => (None, Some(products.into_iter().flat_map(|product| product.jobs).collect())),
        };
        let (stages, transport) = (self.file.stages.clone(), self.file.transport.clone());
        let (factories, family_setups) = (Some(self.factories.clone()), self.setups.clone());
        InstanceFile {
            problem,
            unit,
            blocking,
            assembly,
            objective: objective.map(|objective| Shape::Scalar(objective.into())),
            stages,
            transport,
            factories,
            family_setups,
            jobs,
            products,
            ..InstanceFile::default()
        }
    }

    fn factory_names(&self) -> Vec<String> {
        let Shape::List(entries) = &self.factories else { return Vec::new() };
        entries.iter().filter_map(|entry| entry.name.clone()).collect()
    }

    fn check_columns(&self) -> Result<()> {
        let PlantFile { columns, problem, .. } = &self.file;
        let (hybrid, assembly, parallel) = (
            *problem == Problem::HybridFlowShop,
            *problem == Problem::AssemblyFlowShop,
            *problem == Problem::ParallelMachines,
        );
        let travels = self.file.transport.iter().flatten().flatten().any(|span| span.0 > 0.0);
        let rules = [
            (
                columns.stage.is_some() && columns.time.is_none(),
                "columns",
                "a row per operation needs the column `time` too",
            ),
            (
                columns.time.is_some() && columns.stage.is_none() && !parallel,
                "columns",
                "a row per operation needs the column `stage` too",
            ),
            (
                columns.time.is_some() && !columns.times.0.is_empty(),
                "columns.times",
                "give either `time` or `times`",
            ),
            (
                columns.size.is_some() && columns.stage.is_none(),
                "columns.size",
                "with a row per job, use `sizes`",
            ),
            (
                !columns.sizes.0.is_empty() && columns.stage.is_some(),
                "columns.sizes",
                "with a row per operation, use `size`",
            ),
            (
                !hybrid && (columns.size.is_some() || !columns.sizes.0.is_empty()),
                "columns",
                "only a hybrid shop's jobs have sizes",
            ),
            (
                !hybrid && self.file.blank == Blank::Skip,
                "blank",
                "only a hybrid shop's jobs can skip a stage",
            ),
            (
                !assembly && (columns.product.is_some() || columns.assembly_time.is_some()),
                "columns",
                "only an assembly shop has products",
            ),
            (
                columns.product.is_some() && columns.assembly_time.is_none(),
                "columns",
                "products need the column `assembly_time` too",
            ),
            (
                !parallel && (columns.origin.is_some() || self.file.setups.is_some()),
                "columns",
                "only parallel machines have origins and setups",
            ),
            (
                parallel && travels && columns.origin.is_none(),
                "columns",
                "transport needs the column `origin`",
            ),
            (
                columns.family.is_some() != self.file.setups.is_some(),
                "columns",
                "the column `family` and `setups` go together",
            ),
        ];
        if let Some((_, key, remedy)) = rules.iter().find(|rule| rule.0) {
            return Err(Error::input("this does not fit the rest of the plant", *remedy).under(key));
        }
        for (key, mapping) in [("columns.times", &columns.times), ("columns.sizes", &columns.sizes)] {
            mapping.0.keys().try_for_each(|station| {
                find("stage or machine", station, &self.stations).map(drop).map_err(|error| error.under(key))
            })?;
        }
        Ok(())
    }

    fn time(&self, numbers: &Numbers, cell: &Cell) -> Result<Span> {
        let mut time = numbers.time(cell, self.file.unit, self.file.clock)?;
        if let Some(decimals) = self.file.decimals {
            let scale = 10_f64.powi(decimals.min(6).into());
            time = (time * scale).round() / scale;
        }
        TimeScale::default().admit(time).map(|()| Span(time))
    }
}

/// The index of `name`, however it is cased or padded.
fn find(what: &str, name: &str, known: &[String]) -> Result<usize> {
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

/// The factories as an instance has them, and the names of the stages or machines.
fn layout(file: &PlantFile) -> Result<(Factories, Vec<String>)> {
    let parallel = file.problem == Problem::ParallelMachines;
    let entry = |(index, factory): (usize, &Shape<String, Never, PlantFactory>)| match factory {
        Shape::Scalar(name) => Ok(FactoryEntry { name: Some(name.clone()), ..FactoryEntry::default() }),
        Shape::List(never) => never.absurd(),
        Shape::Map(factory) => {
            factory.entry(parallel).map_err(|error| error.under(format!("factories[{index}].machines")))
        }
    };
    let factories = match &file.factories {
        Shape::Scalar(count) => Shape::Scalar(*count),
        Shape::Map(never) => never.absurd(),
        Shape::List(factories) => {
            Shape::List(factories.iter().enumerate().map(entry).collect::<Result<Vec<_>>>()?)
        }
    };
    let stations: Vec<String> = match &factories {
        Shape::List(entries) if parallel => entries
            .iter()
            .flat_map(|entry| entry.machine_names.iter().flatten().cloned())
            .take(limits::MACHINES as usize + 1)
            .collect(),
        _ => file.stages.clone().unwrap_or_default(),
    };
    let key = if parallel { "factories" } else { "stages" };
    limits::ensure("stages or machines", stations.len() as u64, limits::STAGES)
        .map_err(|error| error.under(key))?;
    if stations.is_empty() {
        return Err(Error::input(
            "the plant has no stages or machines",
            "name the `stages` in order, or each parallel factory's `machines`",
        )
        .under(key));
    }
    let mut seen = std::collections::HashSet::new();
    match stations.iter().find(|name| !seen.insert(text::key(name))) {
        Some(name) => Err(Error::input(
            format!("the name `{name}` is used twice"),
            "give each stage or machine a name of its own",
        )
        .under(key)),
        None => Ok((factories, stations)),
    }
}

#[cfg(test)]
mod tests;
