//! What a replanned schedule carries beside its operations: its "now", and what its machines and jobs had done by then
//! that it does not list. Times are in the instance's unit.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_shop::plant::{History, Preparation, Unlisted, replan};
use shoptune_shop::{Instance, Shop};

use super::earlier::NamedOperation;
use super::events::Event;
use super::needs::{self, NamedNeeds};
use super::plant::{AddedOrder, PastFamily, Present};

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct PlanState {
    pub now: f64,
    pub machines: Vec<MachineEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub jobs: Vec<FinishedEntry>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
    /// The operations that a planner has placed by hand. They stay where the schedule has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<NamedOperation>,
    /// Those that the order file does not have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub added_orders: Vec<AddedOrder>,
}

/// When and where the work ended that a job's next operation follows.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FinishedEntry {
    pub job: String,
    pub end: f64,
    pub factory: String,
}

/// One fact about one machine.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct MachineEntry {
    pub machine: String,
    /// Its factory, its stage and its number there, from 1.
    pub place: [usize; 3],
    #[serde(flatten)]
    pub fact: Fact,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(tag = "state", rename_all = "kebab-case")]
pub enum Fact {
    /// Work that the schedule does not list.
    Ran { family: String, start: f64, end: f64 },
    /// The listed operation with this start needs no changeover.
    FoundSetUp { start: f64 },
    /// This changeover had begun.
    ChangingOver { family: String, start: f64 },
    /// The unlisted work that is still running holds these until it ends.
    Holding { needs: NamedNeeds },
}

impl Fact {
    pub fn family(&self) -> Option<&str> {
        match self {
            Self::Ran { family, .. } | Self::ChangingOver { family, .. } => Some(family),
            Self::FoundSetUp { .. } | Self::Holding { .. } => None,
        }
    }

    /// Its start and its end.
    fn span(&self) -> [f64; 2] {
        match *self {
            Self::Ran { start, end, .. } => [start, end],
            Self::FoundSetUp { start } | Self::ChangingOver { start, .. } => [start, start],
            Self::Holding { .. } => [0.0; 2],
        }
    }
}

impl PlanState {
    /// `None` unless the instance is replanned.
    pub fn of(instance: &Instance) -> Option<Self> {
        let Shop::Plant(shop) = &instance.shop else { return None };
        let time = |ticks| instance.scale.units(ticks);
        let name = |family: usize| instance.names.families.get(family).cloned().unwrap_or_default();
        let (now, mut machines) = (time(shop.machines.first()?.resumption?.now), Vec::new());
        for (machine, own) in shop.machines.iter().enumerate() {
            let History { unlisted, found_set_up, holding } = &own.history;
            let ran = |&Unlisted { family, start, end }: &Unlisted| Fact::Ran {
                family: name(family),
                start: time(start),
                end: time(end),
            };
            let changing_over = |Preparation { family, since }| Fact::ChangingOver {
                family: name(family),
                start: time(since),
            };
            let facts = (unlisted.iter().map(ran))
                .chain(found_set_up.iter().map(|&start| Fact::FoundSetUp { start: time(start) }))
                .chain(own.resumption?.prepared.map(changing_over))
                .chain(
                    (!holding.is_empty()).then(|| Fact::Holding { needs: needs::named(instance, holding) }),
                );
            let (factory, stage) = (shop.layout.factory_of(machine), shop.layout.stage_of(machine));
            let place =
                [factory, stage, machine - shop.layout.at(factory, stage).start].map(|index| index + 1);
            let name = &instance.names.machines[machine];
            machines.extend(facts.map(|fact| MachineEntry { machine: name.clone(), place, fact }));
        }
        let finished = |replan::Finished { job, end, factory }| FinishedEntry {
            job: instance.names.jobs[job].clone(),
            end: time(end),
            factory: instance.names.factories[factory].clone(),
        };
        // An end outside these is one that the instance states itself.
        let jobs =
            replan::finished_work(shop).into_iter().map(finished).filter(|it| (0.0..=now).contains(&it.end));
        Some(Self { now, machines, jobs: jobs.collect(), ..Self::default() })
    }

    pub fn families(&self) -> impl Iterator<Item = &str> {
        self.machines.iter().filter_map(|entry| entry.fact.family())
    }

    /// For reading the orders that the schedule was made from.
    pub fn present(&self) -> Present {
        let families = self.families().map(|name| PastFamily { name: name.to_owned(), left_on: None });
        Present { now: self.now, families: families.collect() }
    }

    /// The instance as a plant, in ticks that hold these times too.
    pub fn admitted_to(&self, instance: &Instance) -> Result<Instance> {
        let spans = || {
            let ends = self.jobs.iter().map(|entry| [entry.end; 2]);
            self.machines.iter().map(|entry| entry.fact.span()).chain(ends).chain([[self.now; 2]])
        };
        let is_sound = |[start, end]: [f64; 2]| {
            (0.0..=self.now).contains(&start) && (start..limits::HORIZON as f64).contains(&end)
        };
        if !spans().all(is_sound) {
            let cause = "`plan_state` has work that starts before time 0 or after its `now`, or ends before it starts";
            return Err(Error::input(cause, "leave it as it was written"));
        }
        replan::as_plant(instance.clone())?.admitting(spans().flatten())
    }
}
