//! What the document of a job shop, or of a flow plant with rules, has beyond a flow plant's.

use indexmap::IndexMap;
use shoptune_core::shape::{Entries, Shape};
use shoptune_shop::numbered;
use shoptune_shop::plant::{Kind, Link, Mode, Need, PlantShop, Share};

use super::file::{
    CrewEntry, InstanceFile, LinkEntry, LinkWithWait, MachineEntry, ModeEntry, OperationEntry, Problem,
};
use super::write::Writer;
use super::write_plant::unless_empty;

impl Writer<'_> {
    /// `file` has the keys that every plant has.
    pub(super) fn with_rules(&self, shop: &PlantShop, mut file: InstanceFile) -> InstanceFile {
        let names = &self.0.names;
        for (job, entry) in file.jobs.iter_mut().flatten().enumerate() {
            let steps = 0..shop.orders[job].steps.len();
            let mut operations: Vec<_> = steps.map(|step| self.operation(shop, job, step)).collect();
            entry.after = operations.iter_mut().flatten().next().and_then(|first| first.after.take());
            entry.operations = Some(operations);
        }
        let counts = names.resources.iter().cloned().zip(shop.resources.iter().map(|it| it.count.into()));
        file.resources = (!shop.resources.is_empty()).then(|| Entries(counts.collect()));
        file.changeover_crews = unless_empty(self.crews(shop));
        if shop.kind != Kind::JobShop {
            return file;
        }
        let has_factories = names.factories != numbered("F", 1);
        let machine = |(machine, name): (usize, &String)| {
            let factory = Some(names.factories[shop.layout.factory_of(machine)].clone());
            if has_factories {
                Shape::Map(MachineEntry { name: name.clone(), factory })
            } else {
                Shape::Scalar(name.clone())
            }
        };
        let machines = Some(names.machines.iter().enumerate().map(machine).collect());
        InstanceFile { problem: Problem::JobShop, factories: None, machines, ..file }
    }

    /// `None` for a stage that the job skips.
    fn operation(&self, shop: &PlantShop, job: usize, step: usize) -> Option<OperationEntry> {
        let (names, own) = (&self.0.names, Some(shop.step(job, step)).filter(|step| step.size > 0)?);
        let has_modes =
            own.modes.iter().any(|mode| mode.number.is_some() || mode.needs != own.modes[0].needs);
        let mode = |mode: &Mode| ModeEntry {
            machine: names.machines[mode.machine].clone(),
            time: self.span(mode.time),
            needs: self.needs(&mode.needs),
        };
        Some(OperationEntry {
            name: self.0.step_label(job, step).map(str::to_owned),
            times: (!has_modes).then(|| self.times(shop, job, step)),
            modes: has_modes.then(|| own.modes.iter().map(mode).collect()),
            needs: own.modes.first().filter(|_| !has_modes).and_then(|mode| self.needs(&mode.needs)),
            family: own.family.map(|family| names.families[family].clone()),
            min_wait: (own.min_wait > 0).then(|| self.span(own.min_wait)),
            max_wait: own.max_wait.map(|wait| self.span(wait)),
            first_part: own.first_part.map(Share::as_f64),
            unbroken: own.is_unbroken.then_some(true),
            after: unless_empty(own.after.iter().map(|link| self.link(link)).collect()),
        })
    }

    fn link(&self, link: &Link) -> LinkEntry {
        let job = self.0.names.jobs[link.job].clone();
        match link.wait {
            0 => Shape::Scalar(job),
            wait => Shape::Map(LinkWithWait { job, min_wait: Some(self.span(wait)) }),
        }
    }

    fn needs(&self, needs: &[Need]) -> Option<Entries<u64>> {
        let entry = |need: &Need| (self.0.names.resources[need.resource].clone(), need.count.into());
        (!needs.is_empty()).then(|| Entries(needs.iter().map(entry).collect()))
    }

    /// Each crew once, with its machines.
    fn crews(&self, shop: &PlantShop) -> Vec<CrewEntry> {
        let mut crews: IndexMap<&[Need], Vec<usize>> = IndexMap::new();
        for (machine, own) in shop.machines.iter().enumerate() {
            crews.entry(&own.crew).or_default().push(machine);
        }
        let entry = |(crew, machines): (&[Need], Vec<usize>)| {
            let machines = (machines.len() < shop.machines.len()).then(|| self.machine_names(&machines));
            Some(CrewEntry { needs: self.needs(crew)?, machines })
        };
        crews.into_iter().filter_map(entry).collect()
    }
}
