//! From the instance document to a shop of parallel machines, with its transport and setups.

use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::shape::Shape;
use shoptune_shop::Time;
use shoptune_shop::parallel::{ParallelShop, Setups};

use super::build::{Builder, count, each, ensure_absent, ensure_length, names, required};
use super::file::{FamilySetups, JobEntry, Span};

impl Builder<'_> {
    pub(super) fn parallel(&mut self) -> Result<ParallelShop> {
        let factories = self.factories()?;
        let counts =
            each("factories", factories, |factory| match (&factory.machines, &factory.machine_names) {
                (Some(Shape::Scalar(number)), names) => {
                    names.iter().try_for_each(|names| {
                        ensure_length("machine_names", names.len(), *number as usize, "machine")
                    })?;
                    count("machines", "machines", *number, limits::MACHINES)
                }
                _ => Err(Error::input(
                    "`machines` is not a number",
                    "give the number of the factory's machines",
                )),
            })?;
        let machines = count("factories", "machines", counts.iter().sum::<usize>() as u64, limits::MACHINES)?;
        if factories.iter().any(|factory| factory.machine_names.is_some()) {
            let given = factories.iter().zip(&counts).flat_map(|(factory, &count)| {
                (0..count).map(|index| factory.machine_names.as_ref()?.get(index))
            });
            self.names.stations = given
                .enumerate()
                .map(|(index, name)| name.cloned().unwrap_or_else(|| format!("M{}", index + 1)))
                .collect();
        }
        let jobs = required("jobs", &self.file.jobs)?;
        self.name_jobs("jobs", &jobs.iter().collect::<Vec<_>>(), machines)?;
        let transport = self.transport()?;
        let travels = transport.iter().flatten().any(|&time| time > 0);
        let origin = |job: &JobEntry| match &job.origin {
            Some(name) => self
                .names
                .factories
                .iter()
                .position(|known| known == name)
                .ok_or_else(|| Error::unknown("factory", name, &self.names.factories).under("origin")),
            None if travels => {
                Err(Error::input("the job has no `origin`", "name the factory that it comes from"))
            }
            None => Ok(0),
        };
        let origins = each("jobs", jobs, origin)?;
        let times = each("jobs", jobs, |job| {
            ensure_absent(&[("sizes", job.sizes.is_some())])?;
            self.plain_times(job, machines, "machine, factories in order")
        })?;
        let setups = match (&self.file.setups, &self.file.family_setups) {
            (None, None) => Setups::none(jobs.len()),
            (Some(tables), None) => self.job_setups(tables, jobs.len(), machines)?,
            (None, Some(setups)) => self.family_setups(setups, jobs, machines)?,
            (Some(_), Some(_)) => {
                return Err(Error::input("there are setups both by job and by family", "keep one of them")
                    .under("family_setups"));
            }
        };
        Ok(ParallelShop {
            factory_of: ParallelShop::layout(&counts),
            transport,
            origins,
            times: times.concat(),
            setups,
        })
    }

    fn transport(&self) -> Result<Vec<Vec<Time>>> {
        let factories = self.names.factories.len();
        let Some(rows) = &self.file.transport else { return Ok(vec![vec![0; factories]; factories]) };
        let transport = self.square("transport", rows, factories, "factory")?;
        match (0..factories).find(|&factory| transport[factory][factory] != 0) {
            Some(factory) => Err(Error::input("a job at its origin does not travel", "make the diagonal 0")
                .under(format!("transport[{factory}][{factory}]"))),
            None => Ok(transport),
        }
    }

    fn job_setups(&self, tables: &[Vec<Vec<Span>>], jobs: usize, machines: usize) -> Result<Setups> {
        ensure_length("setups", tables.len(), machines, "machine")?;
        limits::ensure("setup times", (jobs * jobs * machines) as u64, limits::SETUPS)
            .map_err(|error| error.under("setups"))?;
        each("setups", tables, |table| {
            ensure_length("", table.len(), jobs, "job").map_err(|_| {
                Error::input(format!("it has {} rows, not {jobs}", table.len()), "give one per job")
            })?;
            table
                .iter()
                .enumerate()
                .try_for_each(|(index, row)| ensure_length(&format!("[{index}]"), row.len(), jobs, "job"))
        })?;
        Setups::per_job(jobs, machines, |machine, previous, next| {
            self.ticks(&tables[machine][previous][next])
                .map_err(|error| error.under(format!("setups[{machine}][{previous}][{next}]")))
        })
    }

    fn family_setups(&mut self, setups: &FamilySetups, jobs: &[JobEntry], machines: usize) -> Result<Setups> {
        let (families, tables) = (setups.families.len(), setups.between.len());
        self.names.families = names("family_setups.families", "", setups.families.iter().map(Some))?;
        ensure_length(
            "family_setups.between",
            tables,
            if tables == 1 { 1 } else { machines },
            "machine, or one for all",
        )?;
        setups
            .first
            .iter()
            .try_for_each(|first| ensure_length("family_setups.first", first.len(), tables, "table"))?;
        let mut table = Vec::new();
        for (index, between) in setups.between.iter().enumerate() {
            table.extend(
                self.square(&format!("family_setups.between[{index}]"), between, families, "family")?
                    .concat(),
            );
            table.extend(match &setups.first {
                Some(first) => {
                    self.row(&format!("family_setups.first[{index}]"), &first[index], families, "family")?
                }
                None => vec![0; families],
            });
        }
        let classes: HashMap<&str, usize> = setups.families.iter().map(String::as_str).zip(0..).collect();
        let class_of = each("jobs", jobs, |job| {
            let family = job.family.as_deref().ok_or_else(|| {
                Error::input("the job has no `family`", "name one of those in `family_setups`")
            })?;
            classes
                .get(family)
                .copied()
                .ok_or_else(|| Error::unknown("family", family, &setups.families).under("family"))
        })?;
        Ok(Setups::new(class_of, families, table))
    }
}
