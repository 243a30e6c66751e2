use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::assembly::AssemblyShop;
use super::hybrid::HybridShop;
use super::parallel::ParallelShop;
use super::{Time, TimeScale};
use crate::error::{Error, Result};
use crate::limits;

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
}

/// The `n`, `m` and `f` of budget formulas.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Size {
    pub jobs: usize,
    pub machines: usize,
    pub factories: usize,
}

impl Form {
    pub const ALL: [Self; 7] = [
        Self::Hybrid,
        Self::Permutation,
        Self::FactoryMakespan,
        Self::FactoryFlowtime,
        Self::CentralMakespan,
        Self::CentralFlowtime,
        Self::Parallel,
    ];

    pub fn name(self) -> &'static str {
        [
            "hybrid",
            "permutation",
            "factory-makespan",
            "factory-flowtime",
            "central-makespan",
            "central-flowtime",
            "parallel",
        ][self as usize]
    }

    /// The `problem` of the instance format.
    pub fn problem(self) -> &'static str {
        match self {
            Self::Hybrid => "hybrid-flow-shop",
            Self::Parallel => "parallel-machines",
            _ => "assembly-flow-shop",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Hybrid | Self::Parallel => self.problem(),
            Self::Permutation | Self::FactoryMakespan => "assembly-flow-shop (per-factory, makespan)",
            Self::FactoryFlowtime => "assembly-flow-shop (per-factory, total-flowtime)",
            Self::CentralMakespan => "assembly-flow-shop (central, makespan)",
            Self::CentralFlowtime => "assembly-flow-shop (central, total-flowtime)",
        }
    }

    pub fn objective(self) -> &'static str {
        if matches!(self, Self::FactoryFlowtime | Self::CentralFlowtime) {
            "total flowtime"
        } else {
            "makespan"
        }
    }
}

impl Instance {
    /// Refuses an instance whose objective could overflow.
    pub fn new(shop: Shop, names: Names, scale: TimeScale) -> Result<Self> {
        let (horizon, terms) = match &shop {
            Shop::Hybrid(shop) => (shop.horizon(), 1),
            Shop::Assembly(shop) => (shop.horizon(), if shop.flowtime { shop.products() } else { 1 }),
            Shop::Parallel(shop) => (shop.horizon(), 1),
        };
        if horizon >= i128::from(limits::HORIZON) || horizon * terms as i128 >= i128::from(limits::OBJECTIVE)
        {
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
        Ok(instance)
    }

    pub fn form(&self) -> Form {
        match &self.shop {
            Shop::Hybrid(_) => Form::Hybrid,
            Shop::Parallel(_) => Form::Parallel,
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
        };
        Size { jobs, machines, factories }
    }

    /// No schedule has a smaller objective.
    pub fn lower_bound(&self) -> Time {
        *self.lower_bound.get_or_init(|| match &self.shop {
            Shop::Hybrid(shop) => shop.lower_bound(),
            Shop::Assembly(shop) => shop.lower_bound(),
            Shop::Parallel(shop) => shop.lower_bound(),
        })
    }

    /// The user's name for a stage, or else `stage 2`.
    pub fn stage_name(&self, stage: usize) -> String {
        let named = self.names.stations.get(stage).filter(|_| self.form() != Form::Parallel);
        named.cloned().unwrap_or_else(|| format!("stage {}", stage + 1))
    }

    /// The user's name for a machine of a parallel shop.
    pub fn machine_name(&self, factory: usize, machine: usize) -> Option<&str> {
        let Shop::Parallel(shop) = &self.shop else { return None };
        self.names.stations.get(shop.machines_of(factory).start + machine).map(String::as_str)
    }

    /// A copy with processing times changed by `percent`, exactly: the ticks become a hundred times finer.
    pub fn with_times_changed_by(&self, percent: i64) -> Result<Self> {
        self.rescaled(100 + percent, 100)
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
                shop.machines.iter().for_each(|machines| add(&mut counts(machines)));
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
        }
        format!("{:016x}", hasher.digest())
    }
}

pub fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}
