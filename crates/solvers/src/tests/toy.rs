//! The smallest solver, as a pattern for a new one. It puts each job on a random parallel machine, again and again, and keeps the
//! best schedule.

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Space};
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Form, Instance, Job, Schedule, Shop};

use crate::Solver;
use crate::settings::typed;

pub const SOLVER: Solver = Solver {
    name: "toy",
    summary: "Random assignments",
    forms: &[Form::Parallel],
    revision: 1,
    steps: "tries",
    shorter_steps: None,
    papers_blocking_form: None,
    is_tuned_by_grid: true,
    pool: None,
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "loyalty=0,0.5,1",
    search,
};

/// A field for each parameter of the [`space`]. One that can be inactive would be an `Option`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    loyalty: f64,
}

fn space(_: Form) -> Result<Space> {
    Space::new(vec![
        Parameter::share("loyalty", 0.5).help("chance that a job goes straight to the first machine"),
    ])
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Parallel(shop) = &instance.shop else { unreachable!("`forms` admits no other") };
    // Even a run without any budget must return a schedule.
    let mut best = random_schedule(shop, &settings, run);
    while run.next_step() {
        let schedule = random_schedule(shop, &settings, run);
        if schedule.objective < best.objective {
            best = schedule;
        }
        run.meter.reached(best.objective);
    }
    Ok(best)
}

fn random_schedule(shop: &ParallelShop, settings: &Settings, run: &mut Run) -> Schedule {
    let mut sequences = vec![Vec::new(); shop.machines()];
    for job in 0..shop.jobs() as Job {
        // All chance comes from `run.random`, so that a seed repeats the run.
        let machine = if run.random.chance(settings.loyalty) { 0 } else { run.random.below(shop.machines()) };
        sequences[machine].push(job);
    }
    // A work budget counts the operations that are priced.
    run.meter.charge(shop.jobs());
    shop.schedule(&sequences)
}
