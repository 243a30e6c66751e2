//! From an instance back to its document.

use shoptune_core::shape::Shape;
use shoptune_core::version::VERSION;
use shoptune_shop::assembly::AssemblyShop;
use shoptune_shop::hybrid::HybridShop;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Instance, Job, Shop, Time};

use super::file::{
    AssemblyKind, FactoryEntry, FamilySetups, InstanceFile, JobEntry, Problem, ProductEntry, Span, StageTime,
};

fn to_file(instance: &Instance) -> InstanceFile {
    let writer = Writer(instance);
    let stages = Some(instance.names.stations.clone()).filter(|names| !names.is_empty());
    let file = match &instance.shop {
        Shop::Hybrid(shop) => InstanceFile { stages, ..writer.hybrid(shop) },
        Shop::Assembly(shop) => InstanceFile { stages, ..writer.assembly(shop) },
        Shop::Parallel(shop) => writer.parallel(shop),
        Shop::Plant(shop) => InstanceFile { stages, ..writer.plant(shop) },
    };
    let start = instance.names.start.clone().map(String::from);
    InstanceFile { version: Some(VERSION), unit: instance.scale.unit, start, ..file }
}

/// JSON with a line per job or table row, and no null keys.
pub fn to_json(instance: &Instance) -> String {
    fn json(value: &impl serde::Serialize) -> serde_json::Value {
        serde_json::to_value(value).unwrap_or_default()
    }
    fn without_nulls(mut value: serde_json::Value) -> serde_json::Value {
        match &mut value {
            serde_json::Value::Object(entries) => {
                entries.retain(|_, value| !value.is_null());
                entries.values_mut().for_each(|value| *value = without_nulls(value.take()));
            }
            serde_json::Value::Array(items) => {
                items.iter_mut().for_each(|item| *item = without_nulls(item.take()))
            }
            _ => {}
        }
        value
    }
    let file = &to_file(instance);
    let lines = |items: Vec<String>| format!("[\n    {}\n  ]", items.join(",\n    "));
    // Setups can be too many to hold as JSON values.
    let setups = file.setups.as_ref().map(|tables| {
        lines(
            tables
                .iter()
                .map(|table| lines(table.iter().map(|row| json(row).to_string()).collect()))
                .collect(),
        )
    });
    let rest = without_nulls(json(file));
    let entry = |(key, value): (&String, &serde_json::Value)| match value
        .as_array()
        .filter(|items| items.first().is_some_and(|item| item.is_object()))
    {
        Some(items) => format!("  \"{key}\": {}", lines(items.iter().map(ToString::to_string).collect())),
        None => format!("  \"{key}\": {value}"),
    };
    let entries = rest
        .as_object()
        .into_iter()
        .flatten()
        .map(entry)
        .chain(setups.map(|setups| format!("  \"setups\": {setups}")));
    format!("{{\n{}\n}}\n", entries.collect::<Vec<_>>().join(",\n"))
}

pub(super) struct Writer<'a>(pub &'a Instance);

impl Writer<'_> {
    pub(super) fn spans(&self, times: &[Time]) -> Vec<Span> {
        times.iter().map(|&time| Span(self.0.scale.units(time))).collect()
    }

    fn job(&self, job: usize, times: Vec<Span>) -> JobEntry {
        let times = times.into_iter().map(StageTime::Same).collect();
        JobEntry { name: Some(self.0.names.jobs[job].clone()), times, ..JobEntry::default() }
    }

    pub(super) fn factories(
        &self,
        describe: impl Fn(usize) -> FactoryEntry,
    ) -> Option<Shape<u64, Vec<FactoryEntry>>> {
        let entry = |(factory, name): (usize, &String)| FactoryEntry {
            name: Some(name.clone()),
            ..describe(factory)
        };
        Some(Shape::List(self.0.names.factories.iter().enumerate().map(entry).collect()))
    }

    fn hybrid(&self, shop: &HybridShop) -> InstanceFile {
        let job = |job: Job| {
            let time = |stage| {
                if shop.size(job, stage) == 0 {
                    Span::BLANK
                } else {
                    Span(self.0.scale.units(shop.time(job, stage)))
                }
            };
            let sizes: Vec<u64> = (0..shop.stages).map(|stage| shop.size(job, stage).max(1) as u64).collect();
            JobEntry {
                sizes: sizes.iter().any(|&size| size > 1).then_some(sizes),
                ..self.job(job as usize, (0..shop.stages).map(time).collect())
            }
        };
        let machines = |factory: usize| {
            Some(Shape::List(shop.machines[factory].iter().map(|&count| count as u64).collect()))
        };
        InstanceFile {
            factories: self
                .factories(|factory| FactoryEntry { machines: machines(factory), ..FactoryEntry::default() }),
            jobs: Some(shop.all_jobs().map(job).collect()),
            ..InstanceFile::default()
        }
    }

    fn assembly(&self, shop: &AssemblyShop) -> InstanceFile {
        let product = |(product, jobs): (usize, &Vec<Job>)| ProductEntry {
            name: Some(self.0.names.products[product].clone()),
            assembly_time: Span(self.0.scale.units(shop.assembly_times[product])),
            jobs: jobs.iter().map(|&job| self.job(job as usize, self.spans(shop.times_of(job)))).collect(),
        };
        let only_numbered = self.0.names.factories == shoptune_shop::numbered("F", shop.factories);
        InstanceFile {
            problem: Problem::AssemblyFlowShop,
            factories: if only_numbered {
                Some(Shape::Scalar(shop.factories as u64))
            } else {
                self.factories(|_| FactoryEntry::default())
            },
            blocking: Some(shop.blocking),
            assembly: Some(if shop.central { AssemblyKind::Central } else { AssemblyKind::PerFactory }),
            objective: Some(Shape::Scalar(self.0.objectives()[0])),
            products: Some(shop.jobs_by_product().iter().enumerate().map(product).collect()),
            ..InstanceFile::default()
        }
    }

    fn parallel(&self, shop: &ParallelShop) -> InstanceFile {
        let (names, setups) = (&self.0.names, &shop.setups);
        let job = |(job, times): (usize, &[Time])| JobEntry {
            origin: Some(names.factories[shop.origins[job]].clone()),
            family: names.families.get(setups.class_of[job]).cloned(),
            ..self.job(job, self.spans(times))
        };
        let factory = |factory: usize| FactoryEntry {
            name: None,
            machines: Some(Shape::Scalar(shop.machines_of(factory).len() as u64)),
            machine_names: names.stations.get(shop.machines_of(factory)).map(<[String]>::to_vec),
        };
        let by_job = |machine: usize| {
            let row = |previous: Job| {
                (0..shop.jobs() as Job)
                    .map(|next| setups.between(machine, Some(previous).filter(|&job| job != next), next))
                    .collect::<Vec<_>>()
            };
            (0..shop.jobs() as Job).map(|previous| self.spans(&row(previous))).collect()
        };
        let tables = 0..if setups.is_shared() { 1 } else { shop.machines() };
        let family_setups = (!names.families.is_empty()).then(|| FamilySetups {
            families: names.families.clone(),
            between: tables
                .clone()
                .map(|machine| {
                    (0..setups.classes).map(|class| self.spans(setups.row(machine, Some(class)))).collect()
                })
                .collect(),
            first: Some(tables.map(|machine| self.spans(setups.row(machine, None))).collect()),
        });
        let no_setups = setups.classes < shop.jobs() && setups.table.iter().all(|&setup| setup == 0);
        InstanceFile {
            problem: Problem::ParallelMachines,
            factories: self.factories(factory),
            transport: Some(shop.transport.iter().map(|row| self.spans(row)).collect()),
            jobs: Some(shop.times.chunks(shop.machines()).enumerate().map(job).collect()),
            setups: (family_setups.is_none() && !no_setups)
                .then(|| (0..shop.machines()).map(by_job).collect()),
            family_setups,
            ..InstanceFile::default()
        }
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;
    use shoptune_shop::{Form, samples};

    use super::*;

    #[test]
    fn written_instances_read_back_the_same() {
        let mut random = Random::new(1);
        for form in Form::ALL.into_iter().cycle().take(210) {
            let mut instance = samples::instance(form, 6, &mut random);
            instance.scale.ticks_per_unit = random.pick(&[1, 4, 60]);
            let json = to_json(&instance);
            let again =
                serde_json::from_str::<InstanceFile>(&json).unwrap().build(&Default::default()).unwrap();
            // A plant with rules is read into a standard form, in which equal tables and calendars are one.
            let expected = if form == Form::JobShop { to_json(&again) } else { json };
            let third =
                serde_json::from_str::<InstanceFile>(&expected).unwrap().build(&Default::default()).unwrap();
            assert_eq!((to_json(&third), third.digest()), (expected, again.digest()));
        }
    }
}
