//! The CMCS of Gholami and Sun (2023) for hybrid flow shops. `docs/solvers/cmcs.md` lists our readings.

mod coc;
mod construction;
mod lbc;
mod local_search;
mod qlc;
mod small;
mod weights;

use serde::Deserialize;
use shoptune_core::chain;
use shoptune_core::chain::{Pool, Solution, State};
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::hybrid::{Decoder, HybridShop, Ties};
use shoptune_shop::{Form, Instance, Schedule, Shop};

use self::coc::Coc;
use self::lbc::Lbc;
use self::qlc::{Qlc, Reward};
use self::small::Small;
use self::weights::Weights;
use super::Solver;
use super::job_orders::JobOrders;
use crate::settings::typed;

/// The paper's three and the two halves of its COC. The [`small`] ones after them are ours.
const POOL: Pool = Pool {
    components: &[
        "lbc", "qlc", "coc", "tc", "hc", "insert", "swap", "transfer", "exchange", "nudge", "shake",
        "rebuild",
    ],
    standard: 3,
    default_chain: "the paper's chain for large instances (Gholami and Sun 2023)",
};

#[derive(Debug, Clone, Copy)]
enum Component {
    Lbc,
    Qlc,
    Coc,
    Crossover,
    Climb,
    Insert,
    Swap,
    Transfer,
    Exchange,
    Nudge,
    Shake,
    Rebuild,
}

/// In the order of [`POOL`].
const COMPONENTS: [Component; POOL.components.len()] = {
    use Component::{
        Climb, Coc, Crossover, Exchange, Insert, Lbc, Nudge, Qlc, Rebuild, Shake, Swap, Transfer,
    };
    [Lbc, Qlc, Coc, Crossover, Climb, Insert, Swap, Transfer, Exchange, Nudge, Shake, Rebuild]
};

pub const SOLVER: Solver = Solver {
    name: "cmcs",
    summary: "Conditional Markov Chain Search (Gholami and Sun 2023)",
    forms: &[Form::Hybrid],
    revision: 3,
    steps: "component calls",
    shorter_steps: Some("lower lbc_iterations, qlc_episodes and coc_iterations"),
    papers_blocking_form: None,
    is_tuned_by_grid: true,
    pool: Some(|_| POOL),
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "",
    search,
};

/// [`space`] says what each means. The settings of a component are `None` if the chain cannot reach it. It is then built with
/// zeros, and never called.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    impact_decay: f64,
    lbc_iterations: Option<f64>,
    lbc_block_iterations: Option<usize>,
    lbc_machine_iterations: Option<usize>,
    lbc_weight_iterations: Option<usize>,
    lbc_extreme_rate: Option<f64>,
    lbc_multiple_rate: Option<f64>,
    lbc_transfer_rate: Option<f64>,
    qlc_episodes: Option<f64>,
    qlc_timestamp: Option<usize>,
    qlc_reward: Option<Reward>,
    qlc_alpha: Option<f64>,
    qlc_gamma: Option<f64>,
    qlc_epsilon: Option<f64>,
    coc_iterations: Option<f64>,
    coc_extreme_rate: Option<f64>,
    shake_moves: Option<usize>,
    rebuild_jobs: Option<usize>,
}

fn space(_: Form) -> Result<Space> {
    let per_size = |name: &str, what: &str| {
        let range = Parameter::range(name, Range::real(0.001, 1000.0).log(), 10.0)
            .searched_in(Range::real(0.02, 20.0).log());
        range.help(format!("{what} per call, times stages times factories"))
    };
    let count = |name: &str, default: f64, most: i64| {
        Parameter::range(name, Range::integer(0, 100_000), default).searched_in(Range::integer(1, most).log())
    };
    let mut space = POOL.space(vec![
        Parameter::share("impact_decay", 0.5)
            .help("α of Eq. 4: how much later stages count in a job's impact"),
        per_size("lbc_iterations", "exchanges"),
        count("lbc_block_iterations", 2.0, 10).help("BS-itr: blocks moved per factory, times factories"),
        count("lbc_machine_iterations", 200.0, 200).help("MS-itr: orders tried by machine-based search"),
        count("lbc_weight_iterations", 200.0, 200).help("WS-itr: orders tried by weight-based search"),
        Parameter::share("lbc_extreme_rate", 2.0 / 3.0)
            .help("chance of the most unbalanced factory, not the second"),
        Parameter::share("lbc_multiple_rate", 1.0 / 3.0)
            .help("chance of exchanging one more pair, up to three"),
        Parameter::share("lbc_transfer_rate", 0.0)
            .not_searched()
            .help("chance of handing a random job over in place of the exchange (our addition)"),
        per_size("qlc_episodes", "episodes"),
        Parameter::range("qlc_timestamp", Range::integer(1, 1000).log(), 10.0)
            .help("episodes between greedy applications"),
        Parameter::choice("qlc_reward", &["shifted", "literal"], "shifted")
            .help("1 / makespan less the incoming order's, or as the paper gives it"),
        Parameter::share("qlc_alpha", 0.5).help("learning rate"),
        Parameter::share("qlc_gamma", 0.5).help("discount factor"),
        Parameter::share("qlc_epsilon", 0.1).help("chance of a random action"),
        per_size("coc_iterations", "crossovers"),
        Parameter::share("coc_extreme_rate", 0.5).help("chance of crossing the longest and shortest factory"),
        Parameter::range("shake_moves", Range::integer(1, 1000), 3.0)
            .searched_in(Range::integer(2, 10))
            .help("random moves per call (our component)"),
        Parameter::range("rebuild_jobs", Range::integer(1, 1000), 3.0)
            .searched_in(Range::integer(1, 8))
            .help("jobs taken out and put back (our component)"),
    ])?;
    let large_instance_winner = [
        ("succ_lbc", "qlc"),
        ("succ_qlc", "lbc"),
        ("succ_coc", "lbc"),
        ("fail_lbc", "coc"),
        ("fail_qlc", "coc"),
        ("fail_coc", "qlc"),
    ];
    space.set_defaults(
        &large_instance_winner.into_iter().map(|(name, next)| (name.into(), next.into())).collect(),
    )?;
    Ok(space)
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Hybrid(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let mut components = Components::new(shop, &settings);
    let initial =
        construction::three_lists(&mut components.decoder, &components.weights, settings.impact_decay, run);
    let apply = |component, state: &mut State<JobOrders>, run: &mut Run| {
        run.hand_over(&[state.best().objective()], || components.decoder.schedule(&state.best().orders));
        components.apply(COMPONENTS[component], &mut state.current, run)
    };
    let best = chain::drive(State::new(initial, None), &POOL.matrices(values), run, apply);
    Ok(components.decoder.schedule(&best.orders))
}

struct Components<'a> {
    decoder: Decoder<'a>,
    weights: Weights,
    lbc: Lbc,
    qlc: Qlc,
    coc: Coc,
    small: Small,
}

impl<'a> Components<'a> {
    fn new(shop: &'a HybridShop, settings: &Settings) -> Self {
        let iterations =
            |per_size: f64| (per_size * (shop.stages * shop.factories()) as f64).round().max(1.0) as usize;
        Self {
            decoder: Decoder::new(shop, Ties::ByPosition),
            weights: Weights::new(shop),
            lbc: Lbc::new(iterations(settings.lbc_iterations.unwrap_or_default()), shop, settings),
            qlc: Qlc::new(iterations(settings.qlc_episodes.unwrap_or_default()), shop, settings),
            coc: Coc::new(iterations(settings.coc_iterations.unwrap_or_default()), settings),
            small: Small::new(settings),
        }
    }

    fn apply(&mut self, component: Component, solution: &mut JobOrders, run: &mut Run) {
        let decoder = &mut self.decoder;
        match component {
            Component::Lbc => self.lbc.apply(solution, decoder, &self.weights, run),
            Component::Qlc => self.qlc.apply(solution, decoder, run),
            Component::Coc => self.coc.apply(solution, decoder, run),
            Component::Crossover => coc::cross(solution, run.random.chance(0.5), decoder, run),
            Component::Climb => self.coc.climb(solution, decoder, run),
            Component::Insert => self.small.insert(solution, decoder, run),
            Component::Swap => self.small.swap(solution, decoder, run),
            Component::Transfer => self.small.transfer(solution, decoder, run),
            Component::Exchange => self.small.exchange(solution, decoder, run),
            Component::Nudge => self.small.nudge(solution, decoder, run),
            Component::Shake => self.small.shake(solution, decoder, run),
            Component::Rebuild => self.small.rebuild(solution, decoder, run),
        }
    }
}

#[cfg(test)]
mod tests;
