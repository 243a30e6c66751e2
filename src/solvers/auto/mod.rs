//! `auto`: one pool of components for every problem, under matrices and settings that `tune` designed.
//!
//! The components are written once, over a [`Workspace`] that each problem provides. Hybrid and central
//! shops search a coarse encoding first, and then a fine one that can reach every schedule worth having.
//! A [`plant`] has a pool of its own.

mod central;
mod components;
mod cooling;
mod hybrid;
mod idle;
mod noise;
mod parallel;
mod permutation;
mod plant;
mod polish;
mod product_order;
mod products;
mod stage_orders;
mod workspace;

use self::components::Components;
use self::workspace::Workspace;
use super::chain::Pool;
use super::{Run, Solver, Tuning};
use crate::error::{Error, Result};
use crate::shop::assembly::Line;
use crate::shop::{Form, Instance, Schedule, Shop};
use crate::space::{Domain, Parameter, Range, Settings, Space, Value};

const POOL: Pool =
    Pool { components: &["anneal", "insert", "swap", "rebuild", "kick", "restore"], standard: 6 };

pub const SOLVER: Solver = Solver {
    name: "auto",
    summary: "CMCS over annealing, descents, rebuilding and perturbation, designed by shoptune",
    forms: &Form::ALL,
    revision: 1,
    steps: "component calls",
    pool: Some(|form| if form == Form::Plant { plant::POOL } else { POOL }),
    space,
    idle: idle::parameters,
    grid: |form| match form {
        Form::Plant => "hot=2,5,12 fine_hot=0.2,0.6,2 bottleneck_share=0,0.25,0.5 changeover_aversion=1,4",
        _ => "hot=0.02,0.05,0.1,0.2,0.5 cooling=0.03,0.1,0.3 between=0.2,0.5,0.8",
    },
    search,
};

/// The winners of the studies beside them, in the order of [`Form::ALL`].
const DESIGNS: [&str; 8] = [
    include_str!("../../../configs/auto/hybrid.best.yaml"),
    include_str!("../../../configs/auto/permutation.best.yaml"),
    include_str!("../../../configs/auto/factory-makespan.best.yaml"),
    include_str!("../../../configs/auto/factory-flowtime.best.yaml"),
    include_str!("../../../configs/auto/central-makespan.best.yaml"),
    include_str!("../../../configs/auto/central-flowtime.best.yaml"),
    include_str!("../../../configs/auto/parallel.best.yaml"),
    include_str!("../../../configs/auto/plant.best.yaml"),
];

/// The parameters of every form but the plant, with the defaults from which the design studies start.
fn parameters(form: Form) -> Vec<Parameter> {
    let scaled = |name: &str, default: f64, (low, high): (f64, f64)| {
        Parameter::range(name, Range::real(1e-5, 1e4).log(), default)
            .searched_in(Range::real(low, high).log())
    };
    let share =
        |name: &str, default: f64| Parameter::share(name, default).searched_in(Range::real(0.05, 0.95));
    let applies =
        |applies: bool, parameter: Parameter| if applies { parameter } else { parameter.not_searched() };
    let hybrid = form == Form::Hybrid;
    let two_phases = matches!(form, Form::Hybrid | Form::CentralMakespan | Form::CentralFlowtime);
    let balances = matches!(form, Form::Hybrid | Form::Permutation | Form::FactoryMakespan | Form::Parallel);
    vec![
        scaled("hot", 0.1, (0.005, 3.0)).help("the first temperature, in mean processing times"),
        scaled("cooling", 0.1, (0.01, 1.0)).help("the last temperature over the first"),
        share("between", 0.5).help("share of the moves that go between factories or machines"),
        scaled("reach", 0.3, (0.03, 1.0)).help("how far moves go, or how long a moved block is"),
        applies(
            balances,
            scaled("slack_weight", 0.2, (0.01, 1.0))
                .help("what a factory's load counts below the best makespan"),
        ),
        applies(
            balances,
            scaled("imbalance", 1.0, (0.03, 30.0)).help("how fast the weight of a load grows above it"),
        ),
        applies(
            two_phases,
            scaled("smoothing", 0.2, (0.01, 1.0))
                .help("weight of the near-critical completions; hybrid and central shops"),
        ),
        applies(
            two_phases,
            share("coarse_share", 0.6)
                .help("share of the budget for the coarse encoding; hybrid and central shops"),
        ),
        applies(
            two_phases,
            scaled("fine_heat", 0.5, (0.03, 3.0))
                .help("the fine encoding's temperatures over the coarse one's"),
        ),
        applies(
            hybrid,
            share("polish_share", 0.4)
                .help("what the machines' own orders get of the coarse share; hybrid shops"),
        ),
        applies(
            hybrid,
            scaled("polish_heat", 5.0, (0.3, 50.0)).help("their first temperature, in softness per job"),
        ),
        applies(
            hybrid,
            scaled("softness", 0.1, (0.02, 0.5))
                .help("how far below the makespan a path still counts there, in mean processing times"),
        ),
        scaled("anneal_length", 5.0, (0.3, 50.0)).help("moves per call, per job or product"),
        share("anneal_swaps", 0.4).help("share of swaps among annealing moves"),
        scaled("insert_length", 1.0, (0.1, 10.0))
            .help("failed insertions in a row that end a call, per job or product"),
        scaled("swap_length", 1.0, (0.1, 10.0)).help("the same for swaps"),
        Parameter::range("rebuild_size", Range::integer(1, 1000), 4.0)
            .searched_in(Range::integer(1, 12))
            .help("jobs or products taken out and put back"),
        Parameter::range("kick_size", Range::integer(1, 1000), 2.0)
            .searched_in(Range::integer(1, 8))
            .help("random moves"),
    ]
}

fn space(form: Form) -> Result<Space> {
    let mut space = match form {
        Form::Plant => plant::POOL.space(plant::parameters())?,
        _ => POOL.space(parameters(form))?,
    };
    #[derive(serde::Deserialize)]
    struct Design {
        parameters: Settings,
    }
    let design: Design = serde_yaml::from_str(DESIGNS[form as usize]).map_err(|error| {
        Error::failure(format!("a built-in design is broken: {error}"), "report this as a bug")
    })?;
    space.set_defaults(&design.parameters)?;
    // A search keeps to the design's arcs, so that it starts from the design. `pool` opens the others.
    for (position, parameter) in space.parameters().to_vec().into_iter().enumerate() {
        if let Some(Value::Real(weight)) = parameter.default.filter(|_| Pool::describes(&parameter.name)) {
            let arc = Domain::Range(Range::real(1e-4, 1.0).log());
            space.set_searched(position, if weight > 0.0 { arc } else { Domain::fixed(Value::Real(0.0)) });
        }
    }
    Ok(space)
}

fn search(instance: &Instance, tuning: &Tuning, run: &mut Run) -> Schedule {
    let (components, coarse_share) = (|| Components::new(tuning, instance), tuning.real("coarse_share"));
    match &instance.shop {
        Shop::Plant(shop) => plant::search(shop, tuning, run),
        Shop::Parallel(shop) => components().solve(parallel::Machines::new(shop), run).schedule(),
        Shop::Hybrid(shop) => {
            let components = components();
            let polish_share = if polish::applies(shop) { tuning.real("polish_share") } else { 0.0 };
            let lists =
                components.solve_until(hybrid::Lists::new(shop), coarse_share * (1.0 - polish_share), run);
            let mut plan = lists.plan();
            if polish_share > 0.0 {
                polish::polish(&mut plan, tuning, components.lower_bound, coarse_share, run);
            }
            components.refine_by_moves(stage_orders::StageOrders::new(plan, run), run).schedule()
        }
        Shop::Assembly(shop) => {
            let (components, line) = (components(), Line::new(shop));
            match instance.form() {
                Form::Permutation => components.solve(permutation::Permutations::new(&line), run).schedule(),
                _ if shop.central => {
                    let order =
                        components.solve_until(product_order::ProductOrder::new(&line), coarse_share, run);
                    components.refine(central::Sequences::from_order(order, run), run).schedule()
                }
                _ => components.solve(products::Products::new(&line, &mut run.meter), run).schedule(),
            }
        }
    }
}

#[cfg(test)]
mod tests;
