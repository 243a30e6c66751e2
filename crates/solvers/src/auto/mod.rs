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

use shoptune_core::chain::Pool;
use shoptune_core::error::{Error, Result};
use shoptune_core::run::Run;
use shoptune_core::selector::{Class, Condition};
use shoptune_core::space::{Domain, Parameter, Range, Settings, Space, Value};
use shoptune_shop::assembly::Line;
use shoptune_shop::hybrid::HybridShop;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Form, Instance, Schedule, Shop};

use self::components::{Components, Phase};
use self::cooling::Temperatures;
use self::parallel::links::{self, Links};
use self::workspace::Workspace;
use super::{Parameters, Solver};

const POOL: Pool = Pool {
    components: &["anneal", "insert", "swap", "rebuild", "kick", "restore"],
    standard: 6,
    default_chain: "auto's built-in design",
};

pub const SOLVER: Solver = Solver {
    name: "auto",
    summary: "CMCS over annealing, descents, rebuilding and perturbation, designed by shoptune",
    forms: &Form::ALL,
    revision: 2,
    steps: "component calls",
    pool: Some(|form| if form == Form::Plant { plant::POOL } else { POOL }),
    space,
    classes,
    idle: idle::parameters,
    grid: |form| match form {
        Form::Plant => "hot=2,5,12 fine_hot=0.2,0.6,2 bottleneck_share=0,0.25,0.5 changeover_aversion=1,4",
        _ => "hot=0.02,0.05,0.1,0.2,0.5 cooling=0.03,0.1,0.3 between=0.2,0.5,0.8",
    },
    search,
};

/// The winners of the studies in `configs/auto`, in the order of [`Form::ALL`].
const DESIGNS: [&str; 8] = [
    include_str!("../../designs/hybrid.best.yaml"),
    include_str!("../../designs/permutation.best.yaml"),
    include_str!("../../designs/factory-makespan.best.yaml"),
    include_str!("../../designs/factory-flowtime.best.yaml"),
    include_str!("../../designs/central-makespan.best.yaml"),
    include_str!("../../designs/central-flowtime.best.yaml"),
    include_str!("../../designs/parallel.best.yaml"),
    include_str!("../../designs/plant.best.yaml"),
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
    let mut parameters = vec![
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
        scaled("anneal_length", 5.0, (0.03, 50.0)).help("moves per call, per job or product"),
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
    ];
    if form == Form::Permutation {
        parameters.extend([
            Parameter::choice("construction", &["insertion", "profile", "beam"], "insertion")
                .help("the start: NEH, profile fitting with NEH for its last jobs, or beam search"),
            share("beam_share", 0.3)
                .when("construction", &["profile", "beam"])
                .help("the most of the budget that it may take"),
            Parameter::choice("ties", &["first", "idle-time"], "first")
                .help("which of several equally good places an inserted job takes"),
        ]);
    }
    if form == Form::Parallel {
        parameters.extend([
            Parameter::share("links_share", 0.0)
                .searched_in(Range::real(0.0, 0.99))
                .help("share of the budget for moves that start from a cheap setup"),
            scaled("links_heat", 0.05, (0.01, 0.2))
                .help("their first temperature, in a job's quickest time plus a mean setup"),
            scaled("links_cooling", 0.6, (0.1, 1.0)).help("their last temperature over the first"),
            scaled("links_cap", 5.0, (2.0, 30.0))
                .help("the most that a setup costs them, in first temperatures"),
            scaled("links_imbalance", 2.0, (0.1, 20.0))
                .help("how fast the weight of a load grows above the mean"),
        ]);
    }
    parameters
}

/// The part of a `best.yaml` that a built-in design needs.
#[derive(serde::Deserialize)]
struct DesignFile {
    parameters: Settings,
    #[serde(default)]
    classes: Vec<DesignedClass>,
}

#[derive(serde::Deserialize)]
struct DesignedClass {
    name: String,
    when: String,
    parameters: Settings,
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
        _ => POOL.space(parameters(form))?,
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

fn search(instance: &Instance, parameters: &Parameters, run: &mut Run) -> Schedule {
    let components = || Components::new(parameters, instance);
    match &instance.shop {
        Shop::Plant(shop) => plant::search(shop, parameters, run),
        Shop::Parallel(shop) => search_parallel(shop, &components(), parameters, run),
        Shop::Hybrid(shop) => search_hybrid(shop, &components(), parameters, run),
        Shop::Assembly(shop) => {
            search_assembly(&Line::new(shop), instance.form(), &components(), parameters, run)
        }
    }
}

fn search_parallel(
    shop: &ParallelShop,
    components: &Components,
    parameters: &Parameters,
    run: &mut Run,
) -> Schedule {
    let mut machines = components.construct(parallel::Machines::new(shop), run);
    let until = parameters.real("links_share");
    if links::applies(shop) && run.meter.progress() < until {
        let temperatures =
            Temperatures { hot: parameters.real("links_heat"), cooling: parameters.real("links_cooling") };
        let links = Links::new(shop, machines.sequences(), parameters, &mut run.meter);
        machines.set_sequences(
            components.improve_by_moves(links, Phase { temperatures, until }, run).sequences(),
        );
    }
    components.improve(machines, components.until(1.0), run).schedule()
}

fn search_hybrid(
    shop: &HybridShop,
    components: &Components,
    parameters: &Parameters,
    run: &mut Run,
) -> Schedule {
    let coarse_share = parameters.real("coarse_share");
    let polish_share = if polish::applies(shop) { parameters.real("polish_share") } else { 0.0 };
    let lists = components.construct(hybrid::Lists::new(shop), run);
    let mut plan =
        components.improve(lists, components.until(coarse_share * (1.0 - polish_share)), run).into_timed();
    if polish_share > 0.0 {
        let polish = polish::Polish::new(&plan, parameters);
        plan.timetable =
            components.improve_by_moves(polish, polish::phase(coarse_share), run).into_timetable();
    }
    components.improve_by_moves(stage_orders::StageOrders::new(plan, run), components.fine(), run).schedule()
}

fn search_assembly(
    line: &Line,
    form: Form,
    components: &Components,
    parameters: &Parameters,
    run: &mut Run,
) -> Schedule {
    if form == Form::Permutation {
        let permutations = components.construct(permutation::begin(line, parameters, run), run);
        components.improve(permutations, components.until(1.0), run).schedule()
    } else if line.shop.central {
        let order = components.construct(product_order::ProductOrder::new(line), run);
        let order = components.improve(order, components.until(parameters.real("coarse_share")), run);
        components.improve(central::Sequences::from_order(order, run), components.fine(), run).schedule()
    } else {
        let products = components.construct(products::Products::new(line, &mut run.meter), run);
        components.improve(products, components.until(1.0), run).schedule()
    }
}

#[cfg(test)]
mod tests;
