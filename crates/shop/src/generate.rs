//! Seeded instances with the papers' sizes and distributions.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::random::{Random, derive_seed};
use shoptune_core::time_unit::TimeUnit;

use super::assembly::AssemblyShop;
use super::hybrid::HybridShop;
use super::parallel::{ParallelShop, Setups};
use super::plant::Features;
use super::{Instance, Shop, Size, Time};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// Hybrid flow shop with multiprocessor tasks (Gholami and Sun 2023): 57 size groups
    DhfspMt,
    /// Hybrid flow shop whose factories differ (Zhu et al. 2024)
    Dhfsp,
    /// Hybrid flow shop without a bottleneck: every stage has as many machines
    Hfsp,
    /// Blocking, per-factory assembly, makespan (Zhang et al. 2023)
    DabfspMakespan,
    /// Blocking, central assembly, total flowtime (Zhao et al. 2022)
    DabfspFlowtime,
    /// Not blocking, central assembly, makespan
    DapfspMakespan,
    /// Not blocking, central assembly, total flowtime
    DapfspFlowtime,
    /// Blocking, per-factory assembly, total flowtime
    FactoryFlowtime,
    /// Blocking flow shop without assembly
    Bfsp,
    /// Distributed permutation flow shop without assembly
    Dpfsp,
    /// Distributed unrelated parallel machines (Behnamian and Asgari)
    Dupmsp,
    /// Unrelated parallel machines in one factory, with setups up to 9, 49, 99 or 124 (Vallada and Ruiz 2011)
    Upmsp,
    /// Hybrid flow shop with machines that differ, changeovers, due dates and shifts
    Plant,
    /// Job shop with work centres, people, tools, waits and parts, or like one of the classic sets
    JobShop,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Groups {
    Small,
    Large,
    #[default]
    All,
}

/// A set of generated instances. A size list that is given replaces the paper's.
#[derive(Debug, Clone, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Recipe {
    pub kind: Kind,
    #[serde(default)]
    pub groups: Groups,
    pub jobs: Option<Vec<usize>>,
    /// Stages of a flow shop; machines per factory of a parallel shop or job shop.
    #[serde(alias = "stages")]
    pub machines: Option<Vec<usize>>,
    pub factories: Option<Vec<usize>>,
    pub products: Option<Vec<usize>>,
    /// What the kinds `plant` and `job-shop` are like.
    #[serde(default, skip_serializing_if = "Features::is_default")]
    pub plant: Features,
    /// Instances per size group.
    pub count: usize,
    pub seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    size: Size,
    products: Option<usize>,
}

/// The jobs, machines, factories and products of a kind's small and large groups.
fn paper_sizes(kind: Kind) -> [[&'static [usize]; 4]; 2] {
    match kind {
        Kind::DhfspMt => {
            [[&[5, 10], &[2, 5], &[2, 3, 4], &[]], [&[20, 50, 100], &[2, 5, 8], &[2, 3, 4, 5, 6], &[]]]
        }
        Kind::Dhfsp => {
            [[&[40], &[2, 5, 8], &[2, 3, 4, 5, 6], &[]], [&[60, 80, 100], &[2, 5, 8], &[2, 3, 4, 5, 6], &[]]]
        }
        Kind::Hfsp => [[&[10, 20], &[5, 10], &[1], &[]], [&[50, 100, 200], &[5, 10], &[1], &[]]],
        Kind::Bfsp => [[&[20], &[5, 10, 20], &[1], &[]], [&[50, 100, 200], &[5, 10, 20], &[1], &[]]],
        Kind::Dpfsp => {
            [[&[8, 12, 16], &[2, 5], &[2, 3, 4], &[]], [&[50, 100, 200], &[5, 10, 20], &[2, 4, 7], &[]]]
        }
        Kind::Dupmsp => [[&[5, 9], &[2, 3], &[2, 3], &[]], [&[25, 50, 100, 200], &[3, 5], &[2, 3, 5], &[]]],
        Kind::Upmsp => [[&[6, 8, 10, 12], &[2, 5], &[1], &[]], [&[50, 100, 200], &[10, 20, 30], &[1], &[]]],
        Kind::Plant => [[&[8, 10], &[2, 3], &[1], &[]], [&[50, 100, 150], &[3, 5], &[1], &[]]],
        Kind::JobShop => [[&[6, 8], &[4, 6], &[1], &[]], [&[30, 60, 120], &[10, 20], &[1], &[]]],
        _ => [
            [&[8, 12, 16, 20, 24], &[2, 3, 4, 5], &[2, 3, 4], &[2, 3, 4]],
            [&[100, 200, 500], &[5, 10, 20], &[4, 6, 8], &[30, 40, 50]],
        ],
    }
}

impl Recipe {
    /// Each instance with its name. It depends on the seed and that name alone, not on the rest of the set.
    pub fn instances(&self) -> Result<impl Iterator<Item = Result<(String, Instance)>>> {
        let groups = self.groups()?;
        limits::ensure(
            "instances",
            (groups.len() as u64).saturating_mul(self.count as u64),
            limits::INSTANCES,
        )?;
        Ok(groups.into_iter().flat_map(move |group| {
            (1..=self.count).map(move |number| {
                let Size { jobs, machines, factories } = group.size;
                let products = group.products.map(|products| format!("-p{products}")).unwrap_or_default();
                let group_name = format!("n{jobs}-m{machines}-f{factories}{products}");
                let name = format!("{group_name}-{number:02}");
                let mut random = Random::new(derive_seed(self.seed, &name, 0));
                let mut shared = Random::new(derive_seed(self.seed, &group_name, 0));
                if self.kind == Kind::JobShop {
                    return Ok((name, self.plant.knobs(group.size)?.instance(&mut shared, &mut random)?));
                }
                let shop = if self.kind == Kind::Plant {
                    Shop::Plant(self.plant.shop(group.size, &mut shared, &mut random))
                } else {
                    self.kind.shop(group, &mut random)
                };
                let mut instance = Instance::unnamed(shop)?;
                // A plant's shifts are made in minutes. The papers' times have no unit.
                instance.scale.unit = (self.kind == Kind::Plant).then_some(TimeUnit::Minutes);
                Ok((name, instance))
            })
        }))
    }

    /// For a study, which holds all of its instances at once.
    pub fn ensure_fits_in_memory(&self) -> Result<()> {
        let times = |size: Size| match self.kind {
            Kind::Dupmsp | Kind::Upmsp => size.jobs * size.machines * size.factories * size.jobs,
            Kind::Plant => self.plant.most_times(size),
            Kind::JobShop => self.plant.knobs(size).map_or(0, |knobs| knobs.most_times()),
            _ => size.jobs * size.machines,
        };
        let per_set: u64 = self.groups()?.iter().map(|group| times(group.size) as u64).sum();
        limits::ensure("times in all", per_set.saturating_mul(self.count as u64), limits::SETUPS)
    }

    fn groups(&self) -> Result<Vec<Group>> {
        let given = [&self.jobs, &self.machines, &self.factories, &self.products];
        if self.count == 0
            || given.iter().any(|list| list.as_ref().is_some_and(|list| list.is_empty() || list.contains(&0)))
        {
            return Err(Error::input("a size or the count is 0 or missing", "give numbers of at least 1"));
        }
        if !matches!(self.kind, Kind::Plant | Kind::JobShop) && !self.plant.is_default() {
            return Err(Error::input(
                "this kind has no objectives to choose, due dates, changeovers or shifts",
                "leave those settings out, or choose the kind `plant` or `job-shop`",
            ));
        }
        let [small, large] = paper_sizes(self.kind);
        if self.products.is_some() && large[3].is_empty() {
            return Err(Error::input(
                "this kind has no products",
                "leave `products` out, or choose an assembly kind",
            ));
        }
        // Given job counts take the other sizes from the scale that they are closest to.
        let few_jobs = self.jobs.as_ref().map(|jobs| jobs.iter().all(|&jobs| jobs < large[0][0]));
        let scales = match (self.groups, few_jobs) {
            (Groups::Small, _) | (Groups::All, Some(true)) => vec![small],
            (Groups::Large, _) | (Groups::All, Some(false)) => vec![large],
            (Groups::All, None) => vec![small, large],
        };
        let mut groups = std::collections::BTreeSet::new();
        for scale in scales {
            let [jobs, machines, factories, products] =
                [0, 1, 2, 3].map(|axis| given[axis].as_deref().unwrap_or(scale[axis]));
            let count = [jobs, machines, factories, products]
                .iter()
                .map(|list| list.len().max(1) as u64)
                .fold(1, u64::saturating_mul);
            limits::ensure("size groups", count, limits::INSTANCES)?;
            let sizes = jobs.iter().flat_map(|&jobs| {
                machines.iter().flat_map(move |&machines| {
                    factories.iter().map(move |&factories| Size { jobs, machines, factories })
                })
            });
            for size in sizes {
                self.kind.ensure_within_limits(size)?;
                match self.kind {
                    Kind::Plant => self.plant.validate(size)?,
                    Kind::JobShop => drop(self.plant.knobs(size)?),
                    _ => {}
                }
                groups.extend(
                    products.iter().map(|&products| Group { size, products: Some(products.min(size.jobs)) }),
                );
                groups.extend(products.is_empty().then_some(Group { size, products: None }));
            }
        }
        Ok(groups.into_iter().collect())
    }
}

impl Kind {
    fn ensure_within_limits(self, size: Size) -> Result<()> {
        let (jobs, machines, factories) = (size.jobs as u64, size.machines as u64, size.factories as u64);
        limits::ensure("jobs", jobs, limits::JOBS)?;
        limits::ensure("stages or machines", machines, limits::STAGES)?;
        limits::ensure("factories", factories, limits::FACTORIES)?;
        if matches!(self, Self::Dupmsp | Self::Upmsp) {
            limits::ensure("machines", machines * factories, limits::MACHINES)?;
            limits::ensure("setup times", jobs * jobs * machines * factories, limits::SETUPS)?;
        }
        // A job shop's operations follow from its routes.
        limits::ensure(
            "operations",
            if self == Self::JobShop { 0 } else { jobs * machines },
            limits::OPERATIONS,
        )
    }

    fn shop(self, group: Group, random: &mut Random) -> Shop {
        match self {
            Self::DhfspMt => Shop::Hybrid(multiprocessor_shop(group.size, random)),
            Self::Dhfsp => Shop::Hybrid(plain_shop(group.size, None, random)),
            Self::Hfsp => Shop::Hybrid(plain_shop(group.size, Some(2 + random.below(4)), random)),
            Self::Dupmsp => Shop::Parallel(parallel_shop(group.size, 49, random)),
            Self::Upmsp => Shop::Parallel(parallel_shop(group.size, random.pick(&[9, 49, 99, 124]), random)),
            _ => Shop::Assembly(AssemblyShop {
                blocking: matches!(
                    self,
                    Self::DabfspMakespan | Self::DabfspFlowtime | Self::FactoryFlowtime | Self::Bfsp
                ),
                central: matches!(self, Self::DabfspFlowtime | Self::DapfspMakespan | Self::DapfspFlowtime),
                flowtime: matches!(self, Self::DabfspFlowtime | Self::DapfspFlowtime | Self::FactoryFlowtime),
                ..assembly_shop(group, random)
            }),
        }
    }
}

fn uniform(count: usize, low: Time, high: Time, random: &mut Random) -> Vec<Time> {
    (0..count).map(|_| random.between(low, high)).collect()
}

fn multiprocessor_shop(size: Size, random: &mut Random) -> HybridShop {
    let machines: Vec<usize> = (0..size.machines).map(|_| 2 + random.below(4)).collect();
    let mut row =
        || machines.iter().map(|&count| (random.between(1, 10), 1 + random.below(count) as u16)).collect();
    let rows: Vec<_> = (0..size.jobs).map(|_| row()).collect();
    HybridShop::from_rows(vec![machines; size.factories], &rows)
}

/// Without a `width`, each stage of each factory draws its own.
fn plain_shop(
    Size { jobs, machines: stages, factories }: Size,
    width: Option<usize>,
    random: &mut Random,
) -> HybridShop {
    let machines = (0..factories)
        .map(|_| (0..stages).map(|_| width.unwrap_or_else(|| 1 + random.below(5))).collect())
        .collect();
    HybridShop {
        jobs,
        stages,
        machines,
        times: uniform(jobs * stages, 1, 99, random),
        sizes: vec![1; jobs * stages],
    }
}

fn assembly_shop(Group { size, products }: Group, random: &mut Random) -> AssemblyShop {
    let times = uniform(size.jobs * size.machines, 1, 99, random);
    let count = products.unwrap_or(size.jobs);
    let mut product_of: Vec<usize> =
        (0..size.jobs).map(|job| if job < count { job } else { random.below(count) }).collect();
    product_of.sort_unstable();
    let assembly_time =
        |jobs: &[usize]| products.map_or(0, |_| random.between(jobs.len() as Time, 99 * jobs.len() as Time));
    let assembly_times = product_of.chunk_by(PartialEq::eq).map(assembly_time).collect();
    let Size { machines, factories, .. } = size;
    AssemblyShop {
        factories,
        machines,
        blocking: false,
        central: false,
        flowtime: false,
        times,
        product_of,
        assembly_times,
    }
}

fn parallel_shop(
    Size { jobs, machines, factories }: Size,
    longest_setup: Time,
    random: &mut Random,
) -> ParallelShop {
    let drawn: Vec<Vec<Time>> = (0..factories).map(|_| uniform(factories, 5, 25, random)).collect();
    let one_way = |a: usize, b: usize| if a == b { 0 } else { drawn[a.min(b)][a.max(b)] };
    let Ok(setups) = Setups::per_job(jobs, machines * factories, |_, _, _| {
        Ok::<_, std::convert::Infallible>(random.between(1, longest_setup))
    });
    ParallelShop {
        factory_of: ParallelShop::layout(&vec![machines; factories]),
        transport: (0..factories).map(|a| (0..factories).map(|b| one_way(a, b)).collect()).collect(),
        origins: (0..jobs).map(|_| random.below(factories)).collect(),
        times: uniform(jobs * machines * factories, 1, 99, random),
        setups,
    }
}
