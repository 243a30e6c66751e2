//! The pool for plants, and what can be tuned.

use shoptune_core::chain::{Matrices, Pool};
use shoptune_core::space::{Parameter, Range};
use shoptune_shop::plant::Aversions;

use super::encoding::{Move, Style};
use crate::Parameters;

/// So much of a phase is left for cooling by a further [`QUENCH`], which settles the smallest gains.
const QUENCH_SHARE: f64 = 0.12;
const QUENCH: f64 = 0.05;

pub const POOL: Pool = Pool {
    components: &["jobs", "batches", "machines", "late", "critical", "rebuild", "restore"],
    standard: 6,
    default_chain: "auto's built-in design for plants",
};

#[derive(Clone, Copy)]
pub enum Component {
    /// Annealing moves of one kind.
    Sweep(Move),
    Rebuild,
    Restore,
}

/// In the order of [`POOL`].
pub const COMPONENTS: [Component; 7] = [
    Component::Sweep(Move::Job),
    Component::Sweep(Move::Batch),
    Component::Sweep(Move::Machine),
    Component::Sweep(Move::Late),
    Component::Sweep(Move::Critical),
    Component::Rebuild,
    Component::Restore,
];

/// Which dispatching rules compete for the start.
#[derive(Clone, Copy, PartialEq)]
pub enum RuleChoice {
    Both,
    DueDate,
    Atcs,
}

#[derive(Clone, Copy)]
pub struct Temperatures {
    /// The first, in typical steps of the objective.
    pub hot: f64,
    /// The last before the quench, over the first.
    pub cooling: f64,
}

impl Temperatures {
    pub fn second_half(self) -> Self {
        Self { hot: self.hot * self.cooling.sqrt(), cooling: self.cooling.sqrt() }
    }

    /// The temperature over the first. It falls geometrically, and faster in the quench.
    pub fn cooled(self, progress: f64) -> f64 {
        let quenched = (progress - (1.0 - QUENCH_SHARE)).max(0.0) / QUENCH_SHARE;
        libm::pow(self.cooling, progress) * libm::pow(QUENCH, quenched)
    }
}

/// [`parameters`] says what each means.
pub struct Settings {
    pub matrices: Matrices,
    pub rule: RuleChoice,
    pub look_ahead: f64,
    pub setup_scale: f64,
    pub dispatch_share: f64,
    pub order_share: f64,
    /// `order_hot` and `order_cooling`.
    pub order: Temperatures,
    pub refine_share: f64,
    /// `refine_hot` and `refine_cooling`.
    pub refining: Temperatures,
    pub bottleneck_share: f64,
    pub line_share: f64,
    pub later_share: f64,
    pub alone_share: f64,
    /// `hot` and `cooling`.
    pub bottleneck: Temperatures,
    /// `fine_hot` and `fine_cooling`.
    pub fine: Temperatures,
    /// `line_hot` and `line_cooling`.
    pub line: Temperatures,
    pub blur: f64,
    pub patience: f64,
    pub aversions: Aversions,
    pub trust: f64,
    pub thrift: f64,
    pub haste: f64,
    pub smoothing: f64,
    pub softness: f64,
    pub style: Style,
    pub sweep: usize,
    pub rebuild_size: usize,
}

impl Settings {
    pub fn new(parameters: &Parameters) -> Self {
        Self {
            matrices: POOL.matrices(parameters.settings),
            rule: match parameters.word("rule") {
                "due-date" => RuleChoice::DueDate,
                "atcs" => RuleChoice::Atcs,
                _ => RuleChoice::Both,
            },
            look_ahead: parameters.real("look_ahead"),
            setup_scale: parameters.real("setup_scale"),
            dispatch_share: parameters.real("dispatch_share"),
            order_share: parameters.real("order_share"),
            order: Temperatures {
                hot: parameters.real("order_hot"),
                cooling: parameters.real("order_cooling"),
            },
            refine_share: parameters.real("refine_share"),
            refining: Temperatures {
                hot: parameters.real("refine_hot"),
                cooling: parameters.real("refine_cooling"),
            },
            bottleneck_share: parameters.real("bottleneck_share"),
            line_share: parameters.real("line_share"),
            later_share: parameters.real("later_share"),
            alone_share: parameters.real("alone_share"),
            bottleneck: Temperatures { hot: parameters.real("hot"), cooling: parameters.real("cooling") },
            fine: Temperatures { hot: parameters.real("fine_hot"), cooling: parameters.real("fine_cooling") },
            line: Temperatures { hot: parameters.real("line_hot"), cooling: parameters.real("line_cooling") },
            patience: parameters.real("patience"),
            blur: parameters.real("blur"),
            aversions: Aversions::new(
                parameters.real("changeover_aversion"),
                parameters.real("slowness_aversion"),
            ),
            trust: parameters.real("trust"),
            thrift: parameters.real("thrift"),
            haste: parameters.real("haste"),
            smoothing: parameters.real("smoothing"),
            softness: parameters.real("softness"),
            style: Style {
                reach: parameters.real("reach"),
                between: parameters.real("between"),
                kinship: parameters.real("kinship"),
                swaps: parameters.real("swaps"),
                trades: parameters.real("trades"),
            },
            sweep: parameters.count("sweep"),
            rebuild_size: parameters.count("rebuild_size"),
        }
    }
}

/// With defaults from factorial trials on generated plants. The design study starts from them.
pub fn parameters() -> Vec<Parameter> {
    let scaled = |name: &str, default: f64, low: f64, high: f64| {
        Parameter::range(name, Range::real(1e-5, 1e4).log(), default)
            .searched_in(Range::real(low, high).log())
    };
    let share = |name: &str, default: f64, low: f64, high: f64| {
        Parameter::share(name, default).searched_in(Range::real(low, high))
    };
    let count = |name: &str, default: f64, low: i64, high: i64| {
        Parameter::range(name, Range::integer(1, 1000), default).searched_in(Range::integer(low, high))
    };
    vec![
        Parameter::choice("rule", &["both", "due-date", "atcs"], "both")
            .not_searched()
            .help("the dispatching rule to start from; atcs is apparent tardiness cost with setups"),
        scaled("look_ahead", 4.0, 0.5, 50.0)
            .help("the slack at which atcs finds a job e times less urgent, in mean processing times"),
        scaled("setup_scale", 0.5, 0.05, 5.0).help("the changeover that does the same, in mean changeovers"),
        share("dispatch_share", 0.03, 0.0, 0.3)
            .help("share of the budget for varying the weights of atcs; at 1 there is no other search"),
        share("later_share", 0.3, 0.05, 0.6).help("share of the budget left to less important objectives"),
        share("bottleneck_share", 0.25, 0.0, 0.8)
            .help("share of an objective's budget for the busiest stage"),
        share("alone_share", 0.25, 0.0, 0.9).help("share of that in which the other stages are not timed"),
        share("order_share", 0.3, 0.0, 0.9).help("share of what is left then for one order of jobs"),
        share("refine_share", 0.5, 0.0, 0.95)
            .help("share of what is left then for refining the better of the two"),
        share("line_share", 0.6, 0.3, 0.98)
            .help("share for one order of jobs, where each stage has one machine and makespan comes first"),
        scaled("hot", 5.0, 0.3, 50.0)
            .help("the first temperature at the busiest stage, in typical steps of the objective"),
        scaled("cooling", 0.1, 0.01, 1.0).help("the last temperature there over the first"),
        scaled("order_hot", 20.0, 1.0, 100.0).help("the first temperature for one order of jobs"),
        scaled("order_cooling", 0.1, 0.01, 1.0).help("its last temperature over the first"),
        scaled("refine_hot", 5.0, 0.3, 50.0).help("the first temperature in refining"),
        scaled("refine_cooling", 0.15, 0.01, 1.0).help("its last temperature over the first"),
        scaled("fine_hot", 0.6, 0.03, 10.0).help("the first temperature for all machines' sequences"),
        scaled("fine_cooling", 0.08, 0.005, 1.0).help("their last temperature over the first"),
        scaled("line_hot", 1.5, 0.1, 10.0).help("the first temperature for a line of single machines"),
        scaled("line_cooling", 0.3, 0.02, 1.0).help("its last temperature over the first"),
        scaled("changeover_aversion", 1.5, 0.1, 20.0)
            .help("what a changeover counts in choosing a machine, beside the operation's end"),
        scaled("slowness_aversion", 1.3, 0.1, 20.0).help("what the processing time counts there"),
        scaled("trust", 2.0, 0.1, 10.0)
            .help("what a move's harm at the busiest stage counts, in refusing it without timing the others"),
        share("blur", 1.0, 0.0, 1.0).help("how far the search at first spreads closed time evenly"),
        scaled("thrift", 0.3, 0.01, 10.0).help("how strongly the search is drawn to less changeover time"),
        scaled("haste", 0.03, 0.005, 2.0).help("how strongly it is drawn to time in hand before due dates"),
        scaled("smoothing", 0.3, 0.01, 3.0).help("for makespan, the weight of the machines' mean end"),
        scaled("softness", 0.6, 0.05, 5.0)
            .help("how far below the makespan a machine's end still counts, in mean processing times"),
        scaled("reach", 2.0, 0.5, 20.0).help("how many operations a move passes, on average"),
        share("between", 0.6, 0.05, 0.95).help("share of the moves that go to another machine or factory"),
        share("kinship", 0.5, 0.05, 0.95).help("share of the moves that look for a job of the same family"),
        share("swaps", 0.4, 0.05, 0.95).help("share of swaps among the moves"),
        share("trades", 0.3, 0.05, 0.95)
            .help("share of the swaps of batches in which two machines trade a stretch of time"),
        scaled("patience", 1.0, 0.03, 30.0)
            .not_searched()
            .help("how long a phase may last before a small plant gets another round"),
        count("sweep", 20.0, 4, 100).help("moves per call of a component"),
        count("rebuild_size", 3.0, 1, 8).help("jobs taken out and put back"),
    ]
}
