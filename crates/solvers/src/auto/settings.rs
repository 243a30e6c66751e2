//! The pool for the papers' shops, and what can be tuned.

use serde::Deserialize;
use shoptune_core::chain::Pool;
use shoptune_core::space::{Parameter, Range};
use shoptune_shop::Form;

pub const POOL: Pool = Pool {
    components: &["anneal", "insert", "swap", "rebuild", "kick", "restore"],
    standard: 6,
    default_chain: "auto's built-in design",
};

/// [`parameters`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub hot: f64,
    pub cooling: f64,
    pub between: f64,
    pub reach: f64,
    pub slack_weight: f64,
    pub imbalance: f64,
    pub smoothing: f64,
    pub coarse_share: f64,
    pub fine_heat: f64,
    pub polish_share: f64,
    pub polish_heat: f64,
    pub softness: f64,

    // Each of these is `None` if the chain cannot reach the component that it is named after.
    pub anneal_length: Option<f64>,
    pub anneal_swaps: Option<f64>,
    pub insert_length: Option<f64>,
    pub swap_length: Option<f64>,
    pub rebuild_size: Option<usize>,
    pub kick_size: Option<usize>,

    // Only a flow shop without assembly has these, and `beam_share` only if it does not start by insertion.
    pub construction: Option<Construction>,
    pub beam_share: Option<f64>,
    pub ties: Option<Ties>,

    // Only parallel machines have these. See [`Self::links`].
    links_share: Option<f64>,
    links_heat: Option<f64>,
    links_cooling: Option<f64>,
    links_cap: Option<f64>,
    links_imbalance: Option<f64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Construction {
    Insertion,
    Profile,
    Beam,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ties {
    First,
    IdleTime,
}

/// The parameters whose names begin with `links_`.
pub struct LinkSettings {
    pub share: f64,
    pub heat: f64,
    pub cooling: f64,
    pub cap: f64,
    pub imbalance: f64,
}

impl Settings {
    /// `None` unless the shop is one of parallel machines.
    pub fn links(&self) -> Option<LinkSettings> {
        Some(LinkSettings {
            share: self.links_share?,
            heat: self.links_heat?,
            cooling: self.links_cooling?,
            cap: self.links_cap?,
            imbalance: self.links_imbalance?,
        })
    }
}

/// The parameters of every form but the plant, with the defaults from which the design studies start.
pub fn parameters(form: Form) -> Vec<Parameter> {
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
