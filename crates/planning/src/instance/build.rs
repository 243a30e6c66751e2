//! From the instance document to an instance, refusing whatever does not add up.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::shape::Shape;
use shoptune_core::time_unit::TimeUnit;
use shoptune_core::version::ensure_version;
use shoptune_shop::assembly::AssemblyShop;
use shoptune_shop::hybrid::HybridShop;
use shoptune_shop::plant::{Objective, PlantShop};
use shoptune_shop::{Instance, Names, Shop, Start, Time, TimeScale, plant};

use super::cautions::clear_first_waits;
use super::file::{AssemblyKind, FactoryEntry, InstanceFile, JobEntry, Problem, Span, StageTime};
use crate::start::{parse_start, storable};

/// Applies `read` to each item, and puts an error under the item's index.
pub(super) fn each<'a, T: 'a, U>(
    key: &str,
    items: impl IntoIterator<Item = &'a T>,
    mut read: impl FnMut(&'a T) -> Result<U>,
) -> Result<Vec<U>> {
    items
        .into_iter()
        .enumerate()
        .map(|(index, item)| read(item).map_err(|error| error.under(format!("{key}[{index}]"))))
        .collect()
}

pub(super) fn required<'a, T>(key: &str, items: &'a Option<Vec<T>>) -> Result<&'a [T]> {
    items.as_deref().filter(|items| !items.is_empty()).ok_or_else(|| {
        Error::input(format!("there are no {key}"), format!("list at least one under `{key}`")).under(key)
    })
}

pub(super) fn ensure_length(key: &str, found: usize, expected: usize, per: &str) -> Result<()> {
    if found == expected {
        return Ok(());
    }
    Err(Error::input(format!("it has {found} entries, not {expected}"), format!("give one per {per}"))
        .under(key))
}

pub(super) fn ensure_absent(keys: &[(&str, bool)]) -> Result<()> {
    keys.iter().find(|key| key.1).map_or(Ok(()), |(key, _)| {
        Err(Error::input("this problem has no such key", "remove it, or check `problem`").under(key))
    })
}

pub(super) fn count(key: &str, what: &str, count: u64, limit: u64) -> Result<usize> {
    if count == 0 {
        return Err(Error::input(format!("there are 0 {what}"), "give at least 1").under(key));
    }
    limits::ensure(what, count, limit).map(|()| count as usize).map_err(|error| error.under(key))
}

/// Given names, and numbered ones for the rest. They must differ.
pub(super) fn names<'a>(
    key: &str,
    prefix: &str,
    given: impl Iterator<Item = Option<&'a String>>,
) -> Result<Vec<String>> {
    let names: Vec<String> = given
        .enumerate()
        .map(|(index, name)| name.cloned().unwrap_or_else(|| format!("{prefix}{}", index + 1)))
        .collect();
    let mut seen = HashSet::new();
    match names.iter().find(|name| !seen.insert(name.as_str())) {
        Some(name) => {
            Err(Error::input(format!("the name `{name}` is used twice"), "give each a name of its own")
                .under(key))
        }
        None => Ok(names),
    }
}

/// The real moment of time 0. One that names no zone is in this computer's.
pub(super) fn start(text: &str, unit: Option<TimeUnit>, notices: &Notices) -> Result<Start> {
    if unit.is_none() {
        return Err(Error::input(
            "clock times need the instance's unit",
            "add `unit: minutes` (or seconds, hours, days) to it",
        ));
    }
    parse_start(text, &jiff::tz::TimeZone::system(), None, 0).and_then(|start| storable(start, notices))
}

pub(super) struct Builder<'a> {
    pub file: &'a InstanceFile,
    pub scale: TimeScale,
    pub names: Names,
    pub notices: &'a Notices,
}

impl InstanceFile {
    pub fn build(&self, notices: &Notices) -> Result<Instance> {
        let mut instance = self.instance(notices)?;
        clear_first_waits(&mut instance, notices);
        plant::ensure_possible(&instance).map(|()| instance)
    }

    /// As [`Self::build`]. Whether the pins on a machine leave room for their changeovers depends on what ran between
    /// them, and whether a job's first operation has something to wait for on what was finished. Both are left to replanning.
    pub fn build_for_replanning(&self, notices: &Notices) -> Result<Instance> {
        let instance = self.instance(notices)?;
        plant::ensure_jobs_possible(&instance).map(|()| instance)
    }

    fn instance(&self, notices: &Notices) -> Result<Instance> {
        ensure_version(self.version)?;
        let (assembly, parallel) =
            (self.problem == Problem::AssemblyFlowShop, self.problem == Problem::ParallelMachines);
        let job_shop = self.problem == Problem::JobShop;
        let may_be_plant = !assembly && !parallel;
        let objectives = self.objectives();
        PlantShop::ensure_objectives(objectives).map_err(|error| error.under("objective"))?;
        if !(may_be_plant
            || objectives == [Objective::Makespan]
            || assembly && objectives == [Objective::TotalFlowtime])
        {
            let remedy = if assembly { "choose makespan or total-flowtime" } else { "choose makespan" };
            let remedy = format!("{remedy}; a hybrid-flow-shop has every objective, and may have one stage");
            return Err(Error::input("this problem has no such objective", remedy).under("objective"));
        }
        ensure_absent(&[
            ("jobs", assembly && self.jobs.is_some()),
            ("products", !assembly && self.products.is_some()),
            ("blocking", !assembly && self.blocking == Some(true)),
            ("assembly", !assembly && self.assembly.is_some()),
            ("stages", (parallel || job_shop) && self.stages.is_some()),
            ("machines", !job_shop && self.machines.is_some()),
            ("resources", !may_be_plant && self.resources.is_some()),
            ("changeover_crews", !may_be_plant && self.changeover_crews.is_some()),
            ("transport", !parallel && self.transport.is_some()),
            ("setups", !parallel && self.setups.is_some()),
            ("family_setups", assembly && self.family_setups.is_some()),
            ("closed", !may_be_plant && self.closed.is_some()),
            ("machine_states", !may_be_plant && self.machine_states.is_some()),
        ])?;
        if job_shop && self.factories.is_some() {
            let remedy = "give each machine its own, as in `machines: [{name: Lathe, factory: north}]`";
            return Err(Error::input("a job shop does not list its factories", remedy).under("factories"));
        }
        let mut builder = Builder { file: self, scale: self.scale(), names: Names::default(), notices };
        builder.names.start = self
            .start
            .as_deref()
            .map(|text| start(text, self.unit, notices))
            .transpose()
            .map_err(|it| it.under("start"))?;
        let shop = match self.problem {
            Problem::HybridFlowShop if self.is_plant() => Shop::Plant(builder.plant()?),
            Problem::HybridFlowShop => Shop::Hybrid(builder.hybrid()?),
            Problem::AssemblyFlowShop => Shop::Assembly(builder.assembly()?),
            Problem::JobShop => Shop::Plant(builder.plant()?),
            Problem::ParallelMachines => Shop::Parallel(builder.parallel()?),
        };
        Instance::new(shop, builder.names, builder.scale)
    }

    pub fn objectives(&self) -> &[Objective] {
        match &self.objective {
            None => &[Objective::Makespan],
            Some(Shape::Scalar(objective)) => std::slice::from_ref(objective),
            Some(Shape::List(objectives)) => objectives,
            Some(Shape::Map(never)) => never.absurd(),
        }
    }

    /// Ticks fine enough for every time. One that cannot be held is reported when it is converted, with its place.
    fn scale(&self) -> TimeScale {
        let products = || self.products.iter().flatten();
        let jobs = self.jobs.iter().flatten().chain(products().flat_map(|product| &product.jobs));
        let family_rows = self
            .family_setups
            .iter()
            .flat_map(|setups| setups.between.iter().flatten().chain(setups.first.iter().flatten()));
        let job_times = jobs.flat_map(|job| &job.times).flat_map(StageTime::spans);
        let rows =
            self.transport.iter().flatten().chain(self.setups.iter().flatten().flatten()).chain(family_rows);
        let mut scale = TimeScale { unit: self.unit, ..TimeScale::default() };
        let spans = job_times.chain(rows.flatten()).chain(products().map(|product| &product.assembly_time));
        spans.filter(|span| !span.is_blank()).for_each(|span| _ = scale.admit(span.0));
        self.jobs.iter().flatten().flat_map(JobEntry::step_spans).for_each(|span| _ = scale.admit(span.0));
        self.dates().for_each(|date| _ = scale.admit(date.0.abs()));
        scale
    }
}

impl<'a> Builder<'a> {
    pub(super) fn ticks(&self, span: &Span) -> Result<Time> {
        if span.is_blank() {
            return Err(Error::input(
                "the time is missing",
                "give a number; only a hybrid shop's job may skip a stage",
            ));
        }
        { self.scale }.admit(span.0).map(|()| self.scale.ticks(span.0))
    }

    pub(super) fn row(&self, key: &str, spans: &[Span], length: usize, per: &str) -> Result<Vec<Time>> {
        ensure_length(key, spans.len(), length, per)?;
        each(key, spans, |span| self.ticks(span))
    }

    /// The times of a job that is not a plant's, and so has no dates and names no machines.
    pub(super) fn plain_times(&self, job: &JobEntry, length: usize, per: &str) -> Result<Vec<Time>> {
        ensure_absent(&job.plant_keys())?;
        ensure_length("times", job.times.len(), length, per)?;
        each("times", &job.times, |time| match time {
            StageTime::Same(span) if span.is_blank() && self.file.problem == Problem::HybridFlowShop => Ok(0),
            StageTime::Same(span) => self.ticks(span),
            StageTime::ByMachine(_) => {
                Err(Error::input("only a hybrid shop's times name machines", "give a plain number"))
            }
        })
    }

    pub(super) fn square(
        &self,
        key: &str,
        rows: &[Vec<Span>],
        size: usize,
        per: &str,
    ) -> Result<Vec<Vec<Time>>> {
        ensure_length(key, rows.len(), size, per)?;
        rows.iter()
            .enumerate()
            .map(|(index, row)| self.row(&format!("{key}[{index}]"), row, size, per))
            .collect()
    }

    pub(super) fn factories(&mut self) -> Result<&'a [FactoryEntry]> {
        let (number, entries) = match &self.file.factories {
            Some(Shape::List(entries)) => (entries.len() as u64, entries.as_slice()),
            Some(Shape::Scalar(number)) if self.file.problem == Problem::AssemblyFlowShop => {
                (*number, &[][..])
            }
            _ => {
                return Err(Error::input(
                    "the factories are not described",
                    "list them, each with its `machines`; an assembly shop needs only their number",
                )
                .under("factories"));
            }
        };
        let number = count("factories", "factories", number, limits::FACTORIES)?;
        self.names.factories =
            names("factories", "F", (0..number).map(|index| entries.get(index)?.name.as_ref()))?;
        Ok(entries)
    }

    /// Names the jobs and the stages, and checks the shop's size.
    pub(super) fn name_jobs(&mut self, key: &str, jobs: &[&JobEntry], stages: usize) -> Result<()> {
        count(key, "jobs", jobs.len() as u64, limits::JOBS)?;
        count(key, "operations", (jobs.len() * stages) as u64, limits::OPERATIONS)?;
        self.names.jobs = names(key, "J", jobs.iter().map(|job| job.name.as_ref()))?;
        if let Some(given) = &self.file.stages {
            ensure_length("stages", given.len(), stages, "stage")?;
            self.names.stations = names("stages", "", given.iter().map(Some))?;
        }
        Ok(())
    }

    /// A hybrid shop's number of machines per factory and stage.
    pub(super) fn machine_counts(&mut self) -> Result<Vec<Vec<usize>>> {
        let mut stages = None;
        each("factories", self.factories()?, |factory| {
            let Some(Shape::List(counts)) = &factory.machines else {
                return Err(Error::input(
                    "`machines` is not a list",
                    "give the number of machines per stage, such as [4, 2]",
                ));
            };
            ensure_length(
                "machines",
                counts.len(),
                *stages.get_or_insert(counts.len()),
                "stage, as in the first factory",
            )?;
            count("machines", "stages", counts.len() as u64, limits::STAGES)?;
            counts
                .iter()
                .map(|&machines| count("machines", "machines at a stage", machines, limits::MACHINES))
                .collect::<Result<Vec<_>>>()
        })
    }

    fn hybrid(&mut self) -> Result<HybridShop> {
        let machines = self.machine_counts()?;
        let jobs = required("jobs", &self.file.jobs)?;
        self.name_jobs("jobs", &jobs.iter().collect::<Vec<_>>(), machines[0].len())?;
        let mut names = self.names.jobs.iter();
        let rows = each("jobs", jobs, |job| {
            let times = self.plain_times(job, machines[0].len(), "stage")?;
            let sizes = Self::sizes(job, names.next().map_or("", String::as_str), &machines)?;
            Ok(times.into_iter().zip(sizes).collect::<Vec<_>>())
        })?;
        Ok(HybridShop::from_rows(machines, &rows))
    }

    /// The machines that a hybrid shop's job holds per stage; 0 where it skips.
    pub(super) fn sizes(job: &JobEntry, name: &str, machines: &[Vec<usize>]) -> Result<Vec<u16>> {
        let stages = machines[0].len();
        ensure_absent(&[("origin", job.origin.is_some())])?;
        ensure_length("times", job.times.len(), stages, "stage")?;
        let sizes = job.sizes.clone().unwrap_or_else(|| vec![1; stages]);
        ensure_length("sizes", sizes.len(), stages, "stage")?;
        let size = |(time, &size): (&StageTime, &u64)| {
            if time.is_blank() { Ok(0) } else { count("sizes", "machines held", size, u64::MAX) }
        };
        let sizes: Vec<usize> = job.times.iter().zip(&sizes).map(size).collect::<Result<_>>()?;
        if sizes.iter().all(|&size| size == 0) {
            return Err(Error::input(
                format!("job {name} skips every stage"),
                "give it a time, or remove it",
            )
            .under("times"));
        }
        if !machines.iter().any(|counts| counts.iter().zip(&sizes).all(|(count, size)| size <= count)) {
            let cause =
                format!("job {name} is wider than every factory: it needs {sizes:?} machines at once");
            return Err(Error::input(
                cause,
                "lower its sizes, or give one factory enough machines at every stage",
            )
            .under("sizes"));
        }
        Ok(sizes.into_iter().map(|size| size as u16).collect())
    }

    fn assembly(&mut self) -> Result<AssemblyShop> {
        each("factories", self.factories()?, |factory| {
            ensure_absent(&[("machines", factory.machines.is_some() || factory.machine_names.is_some())])
        })?;
        let products = required("products", &self.file.products)?;
        let empty = Error::input("the product has no jobs", "list at least one");
        each(
            "products",
            products,
            |product| if product.jobs.is_empty() { Err(empty.clone()) } else { Ok(()) },
        )?;
        let machines = count(
            "products[0].jobs[0].times",
            "machines",
            products[0].jobs[0].times.len() as u64,
            limits::STAGES,
        )?;
        self.name_jobs(
            "products",
            &products.iter().flat_map(|product| &product.jobs).collect::<Vec<_>>(),
            machines,
        )?;
        self.names.products = names("products", "P", products.iter().map(|product| product.name.as_ref()))?;
        let job_times = |job: &JobEntry| {
            ensure_absent(&[
                ("origin", job.origin.is_some()),
                ("family", job.family.is_some()),
                ("sizes", job.sizes.is_some()),
            ])?;
            self.plain_times(job, machines, "machine, as in the first job")
        };
        let unstated = |key: &str, values: &str| {
            Error::input(format!("the key `{key}` is missing"), format!("add it: {values}"))
        };
        Ok(AssemblyShop {
            factories: self.names.factories.len(),
            machines,
            blocking: self.file.blocking.unwrap_or(false),
            central: self.file.assembly.ok_or_else(|| unstated("assembly", "per-factory or central"))?
                == AssemblyKind::Central,
            flowtime: self.file.objectives() == [Objective::TotalFlowtime],
            times: each("products", products, |product| each("jobs", &product.jobs, job_times))?
                .concat()
                .concat(),
            product_of: products
                .iter()
                .enumerate()
                .flat_map(|(index, product)| std::iter::repeat_n(index, product.jobs.len()))
                .collect(),
            assembly_times: each("products", products, |product| {
                self.ticks(&product.assembly_time).map_err(|error| error.under("assembly_time"))
            })?,
        })
    }
}
