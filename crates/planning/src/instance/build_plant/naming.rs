//! The names of a plant's machines, steps, families and resources, which fix their numbers.

use indexmap::{IndexMap, IndexSet};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::shape::Shape;
use shoptune_shop::plant::Layout;

use crate::instance::build::{Builder, count, ensure_length, names, required};
use crate::instance::file::{InstanceFile, JobEntry, OperationEntry};

impl InstanceFile {
    /// A job shop's machines as they are listed, each with its factory.
    pub(super) fn listed_machines(&self) -> impl Iterator<Item = (&String, Option<&String>)> {
        self.machines.iter().flatten().map(|machine| match machine {
            Shape::Scalar(name) => (name, None),
            Shape::Map(entry) => (&entry.name, entry.factory.as_ref()),
            Shape::List(never) => never.absurd(),
        })
    }
}

impl Builder<'_> {
    pub(super) fn name_flow_machines(&mut self, layout: &Layout) -> Result<()> {
        let mut given: Vec<Option<&String>> = Vec::new();
        for (index, factory) in self.factories()?.iter().enumerate() {
            let count = layout.in_factory(index).len();
            match &factory.machine_names {
                Some(own) => {
                    let key = format!("factories[{index}].machine_names");
                    ensure_length(&key, own.len(), count, "machine, stage by stage")?;
                    given.extend(own.iter().map(Some));
                }
                None => given.extend(std::iter::repeat_n(None, count)),
            }
        }
        self.names.machines = names("factories", "M", given.into_iter())?;
        Ok(())
    }

    /// Names the factories too. Returns the number of machines in each one's only stage.
    pub(super) fn name_job_shop_machines(&mut self) -> Result<Vec<Vec<usize>>> {
        required("machines", &self.file.machines)?;
        let mut by_factory: IndexMap<Option<&String>, Vec<&String>> = IndexMap::new();
        for (name, factory) in self.file.listed_machines() {
            by_factory.entry(factory).or_default().push(name);
        }
        if let Some(homeless) = by_factory.get(&None).filter(|_| by_factory.len() > 1) {
            let cause = format!("machine {} has no `factory`, and others have one", homeless[0]);
            return Err(
                Error::input(cause, "name the factory of every machine, or of none").under("machines")
            );
        }
        count("machines", "factories", by_factory.len() as u64, limits::FACTORIES)?;
        self.names.factories = names("machines", "F", by_factory.keys().copied())?;
        self.names.machines = names("machines", "M", by_factory.values().flatten().copied().map(Some))?;
        let counted = |own: &Vec<&String>| {
            Ok(vec![count("machines", "machines in a factory", own.len() as u64, limits::MACHINES)?])
        };
        by_factory.values().map(counted).collect()
    }

    /// Of a job shop. Also checks how many there are.
    pub(super) fn name_steps(&mut self, jobs: &[JobEntry]) -> Result<()> {
        let operations = jobs.iter().flat_map(JobEntry::listed_operations).count();
        limits::ensure("operations", operations as u64, limits::OPERATIONS).map_err(|it| it.under("jobs"))?;
        let of_job = |job: &JobEntry| {
            let name = |operation: &OperationEntry| operation.name.clone().unwrap_or_default();
            let has_names = job.listed_operations().any(|operation| operation.name.is_some());
            job.listed_operations().filter(|_| has_names).map(name).collect()
        };
        self.names.steps = jobs.iter().map(of_job).collect();
        Ok(())
    }

    /// Those of `family_setups`. Without it they are mere labels, and a job may go without.
    pub(super) fn name_families(&mut self, jobs: &[JobEntry]) -> Result<()> {
        self.names.families = match &self.file.family_setups {
            Some(setups) => names("family_setups.families", "", setups.families.iter().map(Some))?,
            None => {
                let of_jobs = jobs.iter().map(|job| job.family.clone().unwrap_or_default());
                let of_steps =
                    jobs.iter().flat_map(JobEntry::listed_operations).filter_map(|it| it.family.clone());
                let of_machines =
                    self.file.machine_states.iter().flatten().filter_map(|it| it.family.clone());
                of_jobs.chain(of_steps).chain(of_machines).collect::<IndexSet<_>>().into_iter().collect()
            }
        };
        Ok(())
    }

    pub(super) fn name_resources(&mut self) -> Result<()> {
        let Some(resources) = &self.file.resources else { return Ok(()) };
        limits::ensure("resources", resources.0.len() as u64, limits::RESOURCES)
            .map_err(|error| error.under("resources"))?;
        for (name, &count) in &resources.0 {
            limits::ensure(&format!("of {name}"), count, limits::HEADCOUNT)
                .map_err(|error| error.under("resources"))?;
        }
        self.names.resources = resources.0.keys().cloned().collect();
        Ok(())
    }
}
