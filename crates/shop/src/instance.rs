use std::sync::OnceLock;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::assembly::AssemblyShop;
use super::hybrid::HybridShop;
use super::parallel::ParallelShop;
use super::plant::{self, Kind, Measures, Objective, PlantShop};
use super::{Details, Schedule, Start, Time, TimeScale, WallClock, check};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Instance {
    pub shop: Shop,
    pub names: Names,
    pub scale: TimeScale,
    #[serde(skip)]
    lower_bound: OnceLock<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Shop {
    Hybrid(HybridShop),
    Assembly(AssemblyShop),
    Parallel(ParallelShop),
    Plant(PlantShop),
}

/// What the user calls things. Lists that do not apply to the problem are empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Names {
    pub jobs: Vec<String>,
    pub factories: Vec<String>,
    /// Stages of a flow shop, or machines of a parallel shop; empty when only numbered.
    pub stations: Vec<String>,
    pub products: Vec<String>,
    pub families: Vec<String>,
    /// A plant's machines, factory by factory and stage by stage.
    #[serde(default)]
    pub machines: Vec<String>,
    #[serde(default)]
    pub resources: Vec<String>,
    /// Per job of a job shop, what its steps are called, such as `20 Turning`. A list may be empty, and so may a name.
    #[serde(default)]
    pub steps: Vec<Vec<String>>,
    /// The real moment of time 0.
    #[serde(default)]
    pub start: Option<Start>,
    /// Only outputs show them, so they are not sent to workers.
    #[serde(skip)]
    pub details: Details,
}

/// A kind of problem, as finely as solvers and their defaults tell them apart.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    Hybrid,
    /// Per-factory makespan in which every job is its own product and needs no assembly.
    Permutation,
    FactoryMakespan,
    FactoryFlowtime,
    CentralMakespan,
    CentralFlowtime,
    Parallel,
    /// A hybrid shop with machines that differ, changeovers, dates, closed periods or work under way.
    Plant,
    /// A plant whose orders have routes of their own, or a flow plant with resources, waits or the like.
    JobShop,
}

/// The `n`, `m` and `f` of budget formulas.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Size {
    pub jobs: usize,
    pub machines: usize,
    pub factories: usize,
}

impl Form {
    pub const ALL: [Self; 9] = [
        Self::Hybrid,
        Self::Permutation,
        Self::FactoryMakespan,
        Self::FactoryFlowtime,
        Self::CentralMakespan,
        Self::CentralFlowtime,
        Self::Parallel,
        Self::Plant,
        Self::JobShop,
    ];

    /// Whether its shop is a [`PlantShop`].
    pub fn is_plant(self) -> bool {
        matches!(self, Self::Plant | Self::JobShop)
    }

    pub fn name(self) -> &'static str {
        [
            "hybrid",
            "permutation",
            "factory-makespan",
            "factory-flowtime",
            "central-makespan",
            "central-flowtime",
            "parallel",
            "plant",
            "job-shop",
        ][self as usize]
    }

    /// The `problem` of the instance format. A plant is told apart, since its settings suit no other shop.
    pub fn problem(self) -> &'static str {
        match self {
            Self::Hybrid => "hybrid-flow-shop",
            Self::Parallel => "parallel-machines",
            Self::Plant => "hybrid-flow-shop (plant)",
            Self::JobShop => "job-shop",
            _ => "assembly-flow-shop",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Hybrid | Self::Parallel => self.problem(),
            Self::Plant => "hybrid-flow-shop with changeovers, dates, shifts or machines of their own",
            Self::JobShop => "job-shop, or a flow plant with resources, waits or parts",
            Self::Permutation | Self::FactoryMakespan => "assembly-flow-shop (per-factory, makespan)",
            Self::FactoryFlowtime => "assembly-flow-shop (per-factory, total-flowtime)",
            Self::CentralMakespan => "assembly-flow-shop (central, makespan)",
            Self::CentralFlowtime => "assembly-flow-shop (central, total-flowtime)",
        }
    }
}

impl Instance {
    /// Refuses an instance whose objective could overflow.
    pub fn new(shop: Shop, names: Names, scale: TimeScale) -> Result<Self> {
        let horizon = match &shop {
            Shop::Hybrid(shop) => shop.horizon(),
            Shop::Assembly(shop) => shop.horizon(),
            Shop::Parallel(shop) => shop.horizon(),
            Shop::Plant(shop) => shop.horizon(),
        };
        let largest_objective = match &shop {
            Shop::Assembly(shop) if shop.flowtime => horizon * shop.products() as i128,
            Shop::Plant(shop) => shop.largest_measure(),
            _ => horizon,
        };
        if horizon >= i128::from(limits::HORIZON) || largest_objective >= i128::from(limits::OBJECTIVE) {
            return Err(Error::input(
                "the times are so large that the objective could overflow",
                "give them in a coarser unit, or with fewer decimals",
            ));
        }
        Ok(Self { shop, names, scale, lower_bound: OnceLock::new() })
    }

    /// An instance in whole units, with jobs `J1`.., factories `F1`.. and products `P1`..
    pub fn unnamed(shop: Shop) -> Result<Self> {
        let mut instance = Self::new(shop, Names::default(), TimeScale::default())?;
        let size = instance.size();
        instance.names.jobs = numbered("J", size.jobs);
        instance.names.factories = numbered("F", size.factories);
        if let Shop::Assembly(shop) = &instance.shop {
            instance.names.products = numbered("P", shop.products());
        }
        if let Shop::Plant(shop) = &instance.shop {
            instance.names.machines = numbered("M", shop.machines.len());
            instance.names.families = numbered("family-", shop.changeovers.families);
            instance.names.resources = numbered("R", shop.resources.len());
        }
        Ok(instance)
    }

    /// What schedules are judged by, the most important first.
    pub fn objectives(&self) -> &[Objective] {
        match &self.shop {
            Shop::Plant(shop) => &shop.objectives,
            Shop::Assembly(shop) if shop.flowtime => &[Objective::TotalFlowtime],
            _ => &[Objective::Makespan],
        }
    }

    /// A measure for people, such as `makespan 12.5 hours`.
    pub fn describe(&self, objective: Objective, ticks: Time) -> String {
        let unit = self.scale.unit.filter(|_| objective.is_time());
        let unit = unit.map(|unit| format!(" {}", unit.name())).unwrap_or_default();
        format!("{} {}{unit}", objective.words(), self.scale.text(ticks))
    }

    pub fn describe_all(&self, measures: &Measures) -> String {
        Objective::ALL.map(|objective| self.describe(objective, measures[objective])).join(", ")
    }

    pub fn wall_clock(&self) -> Option<WallClock<'_>> {
        WallClock::new(self.names.start.as_ref()?, self.scale)
    }

    /// A moment for people: by the clock, if the instance has one.
    pub fn moment_text(&self, ticks: Time) -> String {
        self.wall_clock().map_or_else(|| self.scale.text(ticks), |clock| clock.text(ticks))
    }

    pub fn due(&self, job: usize) -> Option<Time> {
        if let Shop::Plant(shop) = &self.shop { shop.orders[job].due } else { None }
    }

    pub fn form(&self) -> Form {
        match &self.shop {
            Shop::Hybrid(_) => Form::Hybrid,
            Shop::Parallel(_) => Form::Parallel,
            Shop::Plant(shop) if shop.kind == Kind::Flow => Form::Plant,
            Shop::Plant(_) => Form::JobShop,
            Shop::Assembly(shop) => match (shop.central, shop.flowtime) {
                (true, true) => Form::CentralFlowtime,
                (true, false) => Form::CentralMakespan,
                (false, true) => Form::FactoryFlowtime,
                (false, false) if shop.is_permutation_shop() => Form::Permutation,
                (false, false) => Form::FactoryMakespan,
            },
        }
    }

    pub fn size(&self) -> Size {
        let (jobs, machines, factories) = match &self.shop {
            Shop::Hybrid(shop) => (shop.jobs, shop.stages, shop.factories()),
            Shop::Assembly(shop) => (shop.jobs(), shop.machines, shop.factories),
            Shop::Parallel(shop) => (shop.jobs(), shop.machines(), shop.factories()),
            Shop::Plant(shop) if shop.kind == Kind::JobShop => {
                (shop.jobs(), shop.machines.len(), shop.layout.factories())
            }
            Shop::Plant(shop) => (shop.jobs(), shop.layout.stages, shop.layout.factories()),
        };
        Size { jobs, machines, factories }
    }

    /// `None` where nothing is assembled.
    pub fn products(&self) -> Option<usize> {
        match &self.shop {
            Shop::Assembly(shop) if self.form() != Form::Permutation => Some(shop.products()),
            _ => None,
        }
    }

    /// No schedule has a smaller objective.
    pub fn lower_bound(&self) -> Time {
        *self.lower_bound.get_or_init(|| match &self.shop {
            Shop::Hybrid(shop) => shop.lower_bound(),
            Shop::Assembly(shop) => shop.lower_bound(),
            Shop::Parallel(shop) => shop.lower_bound(),
            Shop::Plant(shop) => shop.lower_bounds()[shop.objectives[0]],
        })
    }

    /// The user's name for a stage, or else `stage 2`.
    pub fn stage_name(&self, stage: usize) -> String {
        let named = self.names.stations.get(stage).filter(|_| self.form() != Form::Parallel);
        named.cloned().unwrap_or_else(|| format!("stage {}", stage + 1))
    }

    /// Whether its orders have routes of their own, so that a step is not a stage.
    pub fn is_job_shop(&self) -> bool {
        matches!(&self.shop, Shop::Plant(shop) if shop.kind == Kind::JobShop)
    }

    /// What the user has called a step of a job shop's job.
    pub fn step_label(&self, job: usize, step: usize) -> Option<&str> {
        self.names.steps.get(job)?.get(step).map(String::as_str).filter(|label| !label.is_empty())
    }

    /// A job's step in a message: its stage, or in a job shop `operation 2 (20 Turning)`.
    pub fn step_name(&self, job: usize, step: usize) -> String {
        if !self.is_job_shop() {
            return self.stage_name(step);
        }
        let label = self.step_label(job, step).map(|label| format!(" ({label})")).unwrap_or_default();
        format!("operation {}{label}", step.wrapping_add(1))
    }

    /// The user's name for a machine, which is counted within its factory and stage.
    pub fn machine_name(&self, factory: usize, stage: usize, machine: usize) -> Option<&str> {
        let name = match &self.shop {
            Shop::Parallel(shop) => self.names.stations.get(shop.machines_of(factory).start + machine),
            Shop::Plant(shop) => self.names.machines.get(shop.layout.at(factory, stage).start + machine),
            _ => None,
        };
        name.map(String::as_str)
    }

    /// What a solver's schedule breaks, if the plant has rules that may be beyond a search: pins, longest waits and
    /// forbidden sequences.
    pub fn unmet_rule(&self, schedule: &Schedule) -> Option<String> {
        let Shop::Plant(shop) = &self.shop else { return None };
        let rule = shop.can_defeat_a_search().then(|| check::measures(self, schedule).err())??;
        let kept = if shop.kind == Kind::Flow { "pin" } else { "pin, longest wait and forbidden sequence" };
        Some(format!("no schedule was found that keeps every {kept}; in the best, {rule}"))
    }

    /// The family of a plant's job, if it has one.
    pub fn family_name(&self, job: usize) -> Option<&str> {
        let Shop::Plant(shop) = &self.shop else { return None };
        self.named_family(shop.orders[job].family)
    }

    /// The family of one of its steps, which may have its own.
    pub fn step_family_name(&self, job: usize, step: usize) -> Option<&str> {
        let Shop::Plant(shop) = &self.shop else { return None };
        self.named_family(shop.family(job, step))
    }

    fn named_family(&self, family: usize) -> Option<&str> {
        self.names.families.get(family).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// A copy with processing times changed by `percent`, exactly: the ticks become a hundred times finer.
    pub fn with_times_changed_by(&self, percent: i64) -> Result<Self> {
        let changed = self.rescaled(100 + percent, 100)?;
        plant::ensure_possible(&changed).map(|()| changed)
    }

    /// The instance in ticks fine enough for these times too.
    pub fn admitting(&self, times: impl Iterator<Item = f64>) -> Result<Self> {
        // A plant's times are all multiples of its weights' parts, and new ones must be too.
        let parts = if let Shop::Plant(shop) = &self.shop { shop.weights.parts } else { 1 };
        let coarse = TimeScale { ticks_per_unit: self.scale.ticks_per_unit / parts, ..self.scale };
        let mut scale = coarse;
        for time in times {
            if !scale.holds(time) {
                scale
                    .admit(time.abs())
                    .map_err(|error| error.with_remedy("write times with at most six decimals"))?;
            }
        }
        self.with_finer_ticks(scale.ticks_per_unit / coarse.ticks_per_unit)
    }

    pub fn with_finer_ticks(&self, factor: i64) -> Result<Self> {
        self.rescaled(factor, factor)
    }

    fn rescaled(&self, processing: i64, others: i64) -> Result<Self> {
        let scaled = |times: &mut [Time], factor: i64| {
            times.iter_mut().for_each(|time| *time = time.saturating_mul(factor))
        };
        let mut shop = self.shop.clone();
        match &mut shop {
            Shop::Hybrid(shop) => scaled(&mut shop.times, processing),
            Shop::Assembly(shop) => {
                scaled(&mut shop.times, processing);
                scaled(&mut shop.assembly_times, others);
            }
            Shop::Parallel(shop) => {
                scaled(&mut shop.times, processing);
                shop.transport.iter_mut().for_each(|row| scaled(row, others));
                scaled(&mut shop.setups.table, others);
            }
            Shop::Plant(shop) => shop.rescale(processing, others),
        }
        let scale = TimeScale { ticks_per_unit: self.scale.ticks_per_unit * others, ..self.scale };
        Self::new(shop, self.names.clone(), scale)
    }

    /// A digest of everything that can change a run's result.
    pub fn digest(&self) -> String {
        let mut hasher = xxhash_rust::xxh3::Xxh3::new();
        let mut add = |numbers: &mut dyn Iterator<Item = i64>| {
            numbers.chain([-1]).for_each(|number| hasher.update(&number.to_le_bytes()));
        };
        let counts =
            |counts: &[usize]| counts.iter().map(|&count| count as i64).collect::<Vec<_>>().into_iter();
        add(&mut [self.scale.ticks_per_unit].into_iter());
        match &self.shop {
            Shop::Hybrid(shop) => {
                for machines in &shop.machines {
                    add(&mut counts(machines));
                }
                add(&mut shop.times.iter().copied().chain(shop.sizes.iter().map(|&size| size.into())));
            }
            Shop::Assembly(shop) => {
                let flags = [shop.blocking, shop.central, shop.flowtime].map(usize::from);
                add(&mut counts(&flags).chain(counts(&[shop.factories])).chain(counts(&shop.product_of)));
                add(&mut shop.times.iter().chain(&shop.assembly_times).copied());
            }
            Shop::Parallel(shop) => {
                add(&mut counts(&shop.factory_of)
                    .chain(counts(&shop.origins))
                    .chain(counts(&shop.setups.class_of)));
                add(&mut shop
                    .times
                    .iter()
                    .chain(shop.transport.iter().flatten())
                    .chain(&shop.setups.table)
                    .copied());
            }
            Shop::Plant(shop) => add(&mut shop.numbers().into_iter()),
        }
        format!("{:016x}", hasher.digest())
    }
}

pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}
