//! Designs a search for uncapacitated facility location: which depots to open, so that rents plus journeys are least.
//!
//! Run it with `cargo run --release --example facility_location`. `docs/components.md` explains it.

use shoptune::Tuner;
use shoptune::cmcs::{Algorithm, Length, Random, Run, Solution};

const DEPOTS: usize = 30;
const CUSTOMERS: usize = 30;
const FOLDER: &str = "runs/facility-location-rust";

#[derive(Debug)]
struct Region {
    /// Per depot.
    rents: Vec<i64>,
    /// Per customer, the cost of serving it from each depot.
    journeys: Vec<Vec<i64>>,
}

/// The open depots, of which there is at least one. The chain asks for the cost at every step, so it is kept.
#[derive(Clone)]
struct Plan {
    depots: Vec<usize>,
    cost: i64,
}

impl Solution for Plan {
    fn objective(&self) -> i64 {
        self.cost
    }
}

impl Region {
    fn random(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let places: Vec<(f64, f64)> =
            (0..DEPOTS + CUSTOMERS).map(|_| (1000.0 * random.unit(), 1000.0 * random.unit())).collect();
        let (depots, customers) = places.split_at(DEPOTS);
        let journeys = |(x, y): &(f64, f64)| {
            depots.iter().map(|depot| (x - depot.0).hypot(y - depot.1) as i64).collect()
        };
        let rents = (0..DEPOTS).map(|_| 200 + random.below(401) as i64).collect();
        Self { rents, journeys: customers.iter().map(journeys).collect() }
    }

    fn plan(&self, depots: Vec<usize>) -> Plan {
        let rents: i64 = depots.iter().map(|&depot| self.rents[depot]).sum();
        let nearest = |costs: &Vec<i64>| depots.iter().map(|&depot| costs[depot]).min();
        Plan { cost: rents + self.journeys.iter().filter_map(nearest).sum::<i64>(), depots }
    }
}

/// Opens or closes a random depot, but never the last.
fn shake(region: &Region, plan: &mut Plan, run: &mut Run) {
    let (mut depots, depot) = (plan.depots.clone(), run.random.below(DEPOTS));
    depots.retain(|&open| open != depot);
    if depots.is_empty() || depots.len() == plan.depots.len() {
        depots.push(depot);
    }
    *plan = region.plan(depots);
}

/// The same, if that helps.
fn flip(region: &Region, plan: &mut Plan, run: &mut Run) {
    let mut trial = plan.clone();
    shake(region, &mut trial, run);
    if trial.cost < plan.cost {
        *plan = trial;
    }
}

/// Closes one depot and opens another, if that helps.
fn relocate(region: &Region, plan: &mut Plan, run: &mut Run) {
    let (mut depots, depot) = (plan.depots.clone(), run.random.below(DEPOTS));
    if !depots.contains(&depot) {
        depots[run.random.below(plan.depots.len())] = depot;
        let trial = region.plan(depots);
        if trial.cost < plan.cost {
            *plan = trial;
        }
    }
}

fn main() -> shoptune::Result<()> {
    let algorithm =
        Algorithm::new(Length::Steps(100), |region: &Region, random| region.plan(vec![random.below(DEPOTS)]))
            .component("flip", flip)
            .component("move", relocate)
            .component("shake", shake);
    let regions: Vec<Region> = (0..25).map(Region::random).collect();
    let (train, test) = regions.split_at(10);
    let designed =
        Tuner::new(750).pool_size(2).folder(FOLDER).target_version("1").design(&algorithm, train, test)?;
    println!(
        "{:?}\n{:?}",
        designed.tuned.best,
        designed.tuned.verdict.map(|verdict| (verdict.result, verdict.gain))
    );

    let chain = algorithm.load(format!("{FOLDER}/best.yaml"))?;
    let plan = algorithm.solve(&chain, &Region::random(99), 1)?;
    println!("Open the depots {:?}, at a cost of {}.", plan.depots, plan.cost);
    Ok(())
}
