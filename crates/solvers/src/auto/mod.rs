//! `auto`: one pool of components for every problem, under matrices and settings that `tune` designed.
//!
//! The components are written once, over a [`Workspace`] that each problem provides. Hybrid and central
//! shops search a coarse encoding first, and then a fine one that can reach every schedule worth having.
//! A [`plant`] has a pool of its own. One [`annealer`] runs every phase of both.

mod annealer;
mod central;
mod components;
mod cooling;
mod hybrid;
mod idle;
mod job_shop;
mod noise;
mod parallel;
mod permutation;
mod plant;
mod polish;
mod product_order;
mod products;
mod ranges;
mod rank;
mod repair;
mod settings;
mod span;
mod stage_orders;
mod workspace;

use shoptune_core::chain::Pool;
use shoptune_core::error::{Error, Result};
use shoptune_core::run::Run;
use shoptune_core::selector::{Class, Condition};
use shoptune_core::space::{self, Domain, Range, Space, Value};
use shoptune_shop::assembly::Line;
use shoptune_shop::hybrid::HybridShop;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Form, Instance, Schedule, Shop};

use self::components::{Components, Phase};
use self::cooling::Temperatures;
use self::parallel::links::{self, Links};
use self::settings::{POOL, Settings};
use self::workspace::Workspace;
use super::Solver;
use crate::settings::typed;

pub const SOLVER: Solver = Solver {
    name: "auto",
    summary: "CMCS over annealing, descents, rebuilding and perturbation, designed by shoptune",
    forms: &Form::ALL,
    revision: 4,
    steps: "component calls",
    shorter_steps: None,
    papers_blocking_form: None,
    is_tuned_by_grid: false,
    pool: Some(|form| match form {
        Form::Plant => plant::POOL,
        Form::JobShop => job_shop::POOL,
        _ => POOL,
    }),
    space,
    classes,
    idle: idle::parameters,
    grid: |form| match form {
        Form::Plant => "hot=2,5,12 fine_hot=0.2,0.6,2 bottleneck_share=0,0.25,0.5 changeover_aversion=1,4",
        Form::JobShop => "hot=0.3,1,3 reach=1,2,4 trust=0.1,0.3,1",
        _ => "hot=0.02,0.05,0.1,0.2,0.5 cooling=0.03,0.1,0.3 between=0.2,0.5,0.8",
    },
    search,
};

/// The winners of the studies in `configs/auto`, in the order of [`Form::ALL`].
const DESIGNS: [&str; 9] = [
    include_str!("../../designs/hybrid.best.yaml"),
    include_str!("../../designs/permutation.best.yaml"),
    include_str!("../../designs/factory-makespan.best.yaml"),
    include_str!("../../designs/factory-flowtime.best.yaml"),
    include_str!("../../designs/central-makespan.best.yaml"),
    include_str!("../../designs/central-flowtime.best.yaml"),
    include_str!("../../designs/parallel.best.yaml"),
    include_str!("../../designs/plant.best.yaml"),
    include_str!("../../designs/job-shop.best.yaml"),
];

/// The part of a `best.yaml` that a built-in design needs.
#[derive(serde::Deserialize)]
struct DesignFile {
    parameters: space::Settings,
    #[serde(default)]
    classes: Vec<DesignedClass>,
}

#[derive(serde::Deserialize)]
struct DesignedClass {
    name: String,
    when: String,
    parameters: space::Settings,
}

fn read_design(text: &str) -> Result<DesignFile> {
    serde_yaml::from_str(text).map_err(|error| {
        Error::failure(format!("a built-in design is broken: {error}"), "report this as a bug")
    })
}

/// Large shops have design studies of their own, of which only the classes' winners are used.
fn classes(form: Form) -> Result<Vec<Class>> {
    let text = match form {
        Form::Permutation => include_str!("../../designs/permutation-large.best.yaml"),
        Form::Parallel => include_str!("../../designs/parallel-large.best.yaml"),
        _ => return Ok(Vec::new()),
    };
    let class = |DesignedClass { name, when, parameters }| {
        Ok(Class { name, when: Condition::parse(&when, &super::features::declared())?, settings: parameters })
    };
    read_design(text)?.classes.into_iter().map(class).collect()
}

fn space(form: Form) -> Result<Space> {
    let mut space = match form {
        Form::Plant => plant::POOL.space(plant::parameters())?,
        Form::JobShop => job_shop::POOL.space(job_shop::parameters())?,
        _ => POOL.space(settings::parameters(form))?,
    };
    space.set_defaults(&read_design(DESIGNS[form as usize])?.parameters)?;
    // A search keeps to the design's arcs, so that it starts from the design. `pool` opens the others.
    for (position, parameter) in space.parameters().to_vec().into_iter().enumerate() {
        if let Some(Value::Real(weight)) = parameter.default.filter(|_| Pool::describes(&parameter.name)) {
            let arc = Domain::Range(Range::real(1e-4, 1.0).log());
            space.set_searched(position, if weight > 0.0 { arc } else { Domain::fixed(Value::Real(0.0)) });
        }
    }
    Ok(space)
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    if let Shop::Plant(shop) = &instance.shop {
        return Ok(match instance.form() {
            Form::JobShop => job_shop::search(shop, &typed(values)?, &job_shop::POOL.matrices(values), run),
            _ => plant::search(shop, &typed(values)?, &plant::POOL.matrices(values), run),
        });
    }
    let settings: Settings = typed(values)?;
    let components = Components::new(&settings, POOL.matrices(values), instance);
    Ok(match &instance.shop {
        Shop::Plant(_) => unreachable!("a plant is solved above"),
        Shop::Parallel(shop) => search_parallel(shop, &components, &settings, run),
        Shop::Hybrid(shop) => search_hybrid(shop, &components, &settings, run),
        Shop::Assembly(shop) => {
            search_assembly(&Line::new(shop), instance.form(), &components, &settings, run)
        }
    })
}

fn search_parallel(
    shop: &ParallelShop,
    components: &Components,
    settings: &Settings,
    run: &mut Run,
) -> Schedule {
    let mut machines = components.construct(parallel::Machines::new(shop), run);
    if let Some(settings) = settings.links()
        && links::applies(shop)
        && run.meter.progress() < settings.share
    {
        let (temperatures, until) =
            (Temperatures { hot: settings.heat, cooling: settings.cooling }, settings.share);
        let links = Links::new(shop, machines.sequences(), &settings, &mut run.meter);
        machines.set_sequences(
            components.improve_by_moves(links, Phase { temperatures, until }, run).sequences(),
        );
    }
    components.improve(machines, components.until(1.0), run).schedule()
}

fn search_hybrid(shop: &HybridShop, components: &Components, settings: &Settings, run: &mut Run) -> Schedule {
    let coarse_share = settings.coarse_share;
    let polish_share = if polish::applies(shop) { settings.polish_share } else { 0.0 };
    let lists = components.construct(hybrid::Lists::new(shop), run);
    let mut plan =
        components.improve(lists, components.until(coarse_share * (1.0 - polish_share)), run).into_timed();
    if polish_share > 0.0 {
        let polish = polish::Polish::new(&plan, settings);
        plan.timetable =
            components.improve_by_moves(polish, polish::phase(coarse_share), run).into_timetable();
    }
    components.improve_by_moves(stage_orders::StageOrders::new(plan, run), components.fine(), run).schedule()
}

fn search_assembly(
    line: &Line,
    form: Form,
    components: &Components,
    settings: &Settings,
    run: &mut Run,
) -> Schedule {
    if form == Form::Permutation {
        let permutations = components.construct(permutation::begin(line, settings, run), run);
        components.improve(permutations, components.until(1.0), run).schedule()
    } else if line.shop.central {
        let order = components.construct(product_order::ProductOrder::new(line), run);
        let order = components.improve(order, components.until(settings.coarse_share), run);
        components.improve(central::Sequences::from_order(order, run), components.fine(), run).schedule()
    } else {
        let products = components.construct(products::Products::new(line, &mut run.meter), run);
        components.improve(products, components.until(1.0), run).schedule()
    }
}

#[cfg(test)]
mod tests;
