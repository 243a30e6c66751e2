//! What the keys of a document make of it: a plain shop, or which kind of plant.

use shoptune_core::shape::Shape;
use shoptune_shop::plant::{Kind, Objective};

use crate::instance::file::{InstanceFile, JobEntry, LinkEntry, OperationEntry, Problem, Span, StageTime};

impl JobEntry {
    /// The keys that only a plant's jobs have, and whether this one does.
    pub(in crate::instance) fn plant_keys(&self) -> [(&'static str, bool); 7] {
        [
            ("release", self.release.is_some()),
            ("due", self.due.is_some()),
            ("weight", self.weight.is_some()),
            ("done", self.done.is_some()),
            ("pinned", self.pinned.is_some()),
            ("operations", self.operations.is_some()),
            ("after", self.after.is_some()),
        ]
    }

    /// Its `operations`, without those that it skips.
    pub(super) fn listed_operations(&self) -> impl Iterator<Item = &OperationEntry> {
        self.operations.iter().flatten().flatten()
    }

    /// The times and waits under `operations` and `after`.
    pub(in crate::instance) fn step_spans(&self) -> impl Iterator<Item = Span> {
        fn link_waits(links: &Option<Vec<LinkEntry>>) -> impl Iterator<Item = Span> {
            links
                .iter()
                .flatten()
                .filter_map(|link| if let Shape::Map(link) = link { link.min_wait } else { None })
        }
        let of_operations = self.listed_operations().flat_map(|operation| {
            let times = operation.times.iter().flat_map(StageTime::spans).copied();
            let modes = operation.modes.iter().flatten().map(|mode| mode.time);
            times
                .chain(modes)
                .chain(operation.min_wait)
                .chain(operation.max_wait)
                .chain(link_waits(&operation.after))
        });
        of_operations.chain(link_waits(&self.after))
    }
}

impl InstanceFile {
    pub fn is_plant(&self) -> bool {
        let names_machines = matches!(&self.factories, Some(Shape::List(factories))
            if factories.iter().any(|factory| factory.machine_names.is_some()));
        let of_a_plant = |job: &JobEntry| {
            job.family.is_some()
                || job.plant_keys().iter().any(|&(_, given)| given)
                || job.times.iter().any(|time| matches!(time, StageTime::ByMachine(_)))
        };
        names_machines
            || self.kind() != Kind::Flow
            || self.objectives() != [Objective::Makespan]
            || self.family_setups.is_some()
            || self.closed.is_some()
            || self.machine_states.is_some()
            || self.jobs.iter().flatten().any(of_a_plant)
    }

    /// The keys decide, whatever they hold, so that all days of one plant are of one kind.
    pub(super) fn kind(&self) -> Kind {
        if self.problem == Problem::JobShop {
            return Kind::JobShop;
        }
        let mut setups = self.family_setups.iter().flat_map(|it| it.between.iter().flatten().flatten());
        let has_rules = self.resources.is_some()
            || self.changeover_crews.is_some()
            || self.jobs.iter().flatten().any(|job| job.operations.is_some() || job.after.is_some())
            || self.problem == Problem::HybridFlowShop && setups.any(|time| time.is_blank());
        if has_rules { Kind::FlowWithRules } else { Kind::Flow }
    }

    /// Every moment that the document names.
    pub(in crate::instance) fn dates(&self) -> impl Iterator<Item = Span> {
        let of_jobs = self.jobs.iter().flatten().flat_map(|job| {
            let pins = job.pinned.iter().flatten().map(|pin| Some(pin.start));
            [job.release, job.due, job.done.as_ref().and_then(|done| done.end)].into_iter().chain(pins)
        });
        let periods = self.closed.iter().flatten().flat_map(|period| [Some(period.from), period.to]);
        of_jobs.chain(periods).chain(self.machine_states.iter().flatten().map(|state| state.free)).flatten()
    }
}
