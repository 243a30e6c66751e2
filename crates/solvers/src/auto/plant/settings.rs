//! The pool for plants, and what can be tuned.

use serde::Deserialize;
use shoptune_core::chain::Pool;
use shoptune_core::space::Parameter;
use shoptune_shop::plant::{Aversions, Floor};

use super::encoding::Style;
use crate::auto::cooling::Temperatures;
use crate::auto::ranges::{count, scaled, share};

pub const POOL: Pool = Pool {
    components: &["jobs", "batches", "machines", "late", "critical", "rebuild", "restore"],
    standard: 6,
    default_chain: "auto's built-in design for plants",
};

/// Which dispatching rules compete for the start.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RuleChoice {
    Both,
    DueDate,
    Atcs,
}

/// [`parameters`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub rule: RuleChoice,
    pub look_ahead: f64,
    pub setup_scale: f64,
    pub dispatch_share: f64,
    pub later_share: f64,
    pub bottleneck_share: f64,
    pub alone_share: f64,
    pub order_share: f64,
    pub refine_share: f64,
    pub line_share: f64,
    pub hot: f64,
    pub cooling: f64,
    pub order_hot: f64,
    pub order_cooling: f64,
    pub refine_hot: f64,
    pub refine_cooling: f64,
    pub fine_hot: f64,
    pub fine_cooling: f64,
    pub line_hot: f64,
    pub line_cooling: f64,
    pub changeover_aversion: f64,
    pub slowness_aversion: f64,
    pub habit: f64,
    pub trust: f64,
    pub blur: f64,
    pub ramp: f64,
    pub thrift: f64,
    pub haste: f64,
    pub smoothing: f64,
    pub softness: f64,
    pub reach: f64,
    pub between: f64,
    pub kinship: f64,
    pub swaps: f64,
    pub trades: f64,
    pub patience: f64,
    pub sweep: usize,
    /// `None` if the chain cannot reach `rebuild`.
    pub rebuild_size: Option<usize>,
}

impl Settings {
    pub fn bottleneck_temperatures(&self) -> Temperatures {
        Temperatures { hot: self.hot, cooling: self.cooling }
    }

    pub fn order_temperatures(&self) -> Temperatures {
        Temperatures { hot: self.order_hot, cooling: self.order_cooling }
    }

    pub fn refining_temperatures(&self) -> Temperatures {
        Temperatures { hot: self.refine_hot, cooling: self.refine_cooling }
    }

    pub fn fine_temperatures(&self) -> Temperatures {
        Temperatures { hot: self.fine_hot, cooling: self.fine_cooling }
    }

    pub fn line_temperatures(&self) -> Temperatures {
        Temperatures { hot: self.line_hot, cooling: self.line_cooling }
    }

    pub fn aversions(&self, floor: &Floor) -> Aversions {
        Aversions::new(self.changeover_aversion, self.slowness_aversion)
            .with_habit(self.habit * floor.mean_time)
    }

    pub fn style(&self) -> Style {
        let &Self { reach, between, kinship, swaps, trades, .. } = self;
        Style { reach, between, kinship, swaps, trades }
    }
}

/// With the defaults from which the design study starts.
pub fn parameters() -> Vec<Parameter> {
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
        share("alone_share", 0.35, 0.0, 0.9).help("share of that in which the other stages are not timed"),
        share("order_share", 0.4, 0.0, 0.9).help("share of what is left then for one order of jobs"),
        share("refine_share", 0.6, 0.0, 0.95)
            .help("share of what is left then for refining the better of the two"),
        share("line_share", 0.6, 0.3, 0.98)
            .help("share for one order of jobs, where each stage has one machine and makespan comes first"),
        scaled("hot", 7.0, 0.3, 50.0)
            .help("the first temperature at the busiest stage, in typical steps of the objective"),
        scaled("cooling", 0.1, 0.01, 1.0).help("the last temperature there over the first"),
        scaled("order_hot", 20.0, 1.0, 100.0).help("the first temperature for one order of jobs"),
        scaled("order_cooling", 0.1, 0.01, 1.0).help("its last temperature over the first"),
        scaled("refine_hot", 4.0, 0.3, 50.0).help("the first temperature in refining"),
        scaled("refine_cooling", 0.15, 0.01, 1.0).help("its last temperature over the first"),
        scaled("fine_hot", 0.5, 0.03, 10.0).help("the first temperature for all machines' sequences"),
        scaled("fine_cooling", 0.08, 0.005, 1.0).help("their last temperature over the first"),
        scaled("line_hot", 1.5, 0.1, 10.0).help("the first temperature for a line of single machines"),
        scaled("line_cooling", 0.3, 0.02, 1.0).help("its last temperature over the first"),
        scaled("changeover_aversion", 2.0, 0.1, 20.0)
            .help("what a changeover counts in choosing a machine, beside the operation's end"),
        scaled("slowness_aversion", 1.3, 0.1, 20.0).help("what the processing time counts there"),
        scaled("habit", 1.0, 0.05, 10.0).help(
            "what another machine must gain for a job to leave the one that it had, in mean processing times",
        ),
        scaled("trust", 1.4, 0.1, 10.0)
            .help("what a move's harm at the busiest stage counts, in refusing it without timing the others"),
        share("blur", 1.0, 0.0, 1.0)
            .help("how far a phase at first counts nights and due dates as ramps, not cliffs"),
        scaled("ramp", 10.0, 1.0, 50.0)
            .help("the length of those ramps in the first phases, in mean processing times"),
        scaled("thrift", 0.15, 0.01, 10.0).help("how strongly the search is drawn to less changeover time"),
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
