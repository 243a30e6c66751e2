//! Embedded solvers as targets, on generated instances, with runs of about a millisecond.

use shoptune::cmcs::Budget;
use shoptune::internals::generate::{Groups, Kind, Recipe};
use shoptune::internals::*;

use crate::{TRAINING_INSTANCES, Target};

const TEST_RUNS: usize = 400;

pub struct Embedded {
    solver: &'static Solver,
    work: u64,
    train: Vec<Instance>,
    test: Vec<Instance>,
}

impl Embedded {
    pub fn named(name: &str, seed: u64) -> Self {
        let (kind, [jobs, machines, factories], products, work) = match name {
            "pso" => (Kind::Dhfsp, [20, 3, 2], None, 100_000),
            "ica" => (Kind::Dupmsp, [20, 2, 2], None, 100_000),
            "qlhhea" => (Kind::DabfspMakespan, [30, 4, 3], Some(vec![10]), 200_000),
            _ => panic!("unknown target {name}"),
        };
        let instances = |count, seed| {
            let (jobs, machines, factories) = (Some(vec![jobs]), Some(vec![machines]), Some(vec![factories]));
            let recipe = Recipe {
                kind,
                groups: Groups::All,
                jobs,
                machines,
                factories,
                products: products.clone(),
                plant: Default::default(),
                count,
                seed,
            };
            recipe.instances().unwrap().map(|made| made.unwrap().1).collect()
        };
        Self {
            solver: find(name).unwrap(),
            work,
            train: instances(TRAINING_INSTANCES, seed),
            test: instances(TEST_RUNS, 1000),
        }
    }

    fn objective(&self, instance: &Instance, settings: &Settings, seed: u64) -> f64 {
        self.solver.solve(instance, settings, Budget::Work(self.work), seed).schedule.objective as f64
    }
}

impl Target for Embedded {
    fn space(&self) -> Space {
        let mut space = self.solver.space(self.train[0].form()).unwrap();
        for (position, parameter) in space.parameters().to_vec().into_iter().enumerate() {
            space.set_domain(position, parameter.search.unwrap_or(parameter.domain));
        }
        space
    }

    fn cost(&self, settings: &Settings, instance: usize, seed: u64) -> f64 {
        self.objective(&self.train[instance], settings, seed)
    }

    fn score(&self, settings: &Settings) -> f64 {
        let gap = |(instance, seed): (&Instance, u64)| {
            100.0 * (self.objective(instance, settings, seed) / instance.lower_bound() as f64 - 1.0)
        };
        self.test.iter().zip(1..).map(gap).sum::<f64>() / TEST_RUNS as f64
    }
}
