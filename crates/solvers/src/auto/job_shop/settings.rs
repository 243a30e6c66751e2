//! The pool for job shops, and what can be tuned.

use serde::Deserialize;
use shoptune_core::chain::Pool;
use shoptune_core::space::Parameter;
use shoptune_shop::plant::network::WayAversions;

use super::list::{Grain, Mix};
use crate::auto::cooling::Temperatures;
use crate::auto::ranges::{count, scaled, share};

pub const POOL: Pool = Pool {
    components: &[
        "shift",
        "critical",
        "reassign",
        "late",
        "reinsert",
        "batches",
        "rebuild",
        "tabu",
        "recombine",
        "restore",
    ],
    standard: 9,
    default_chain: "auto's built-in design for job shops",
};

/// [`parameters`] says what each means. Those of a component are `None` if the chain cannot reach it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub dispatch_share: f64,
    pub dispatch_effort: f64,
    pub later_share: f64,
    pub coarse_share: f64,
    pub coarse_effort: f64,
    pub coarse_hot: f64,
    pub coarse_cooling: f64,
    pub hot: f64,
    pub cooling: f64,
    pub changeover_aversion: f64,
    pub slowness_aversion: f64,
    pub trust: f64,
    pub thrift: f64,
    pub haste: f64,
    pub smoothing: f64,
    pub softness: f64,
    pub blur: f64,
    pub adapt: f64,
    pub reach: f64,
    pub leap: f64,
    pub swaps: f64,
    pub between: f64,
    pub fills_gaps: bool,
    pub patience: f64,
    pub sweep: usize,
    pub elites: f64,
    pub spread: f64,
    pub rebuild_size: Option<usize>,
    pub tabu_tenure: Option<f64>,
    pub tabu_return: Option<f64>,
    pub tabu_steps: Option<f64>,
    pub tabu_thrift: Option<f64>,
}

impl Settings {
    pub fn temperatures(&self, grain: Grain) -> Temperatures {
        match grain {
            Grain::Coarse => Temperatures { hot: self.coarse_hot, cooling: self.coarse_cooling },
            Grain::Fine => Temperatures { hot: self.hot, cooling: self.cooling },
        }
    }

    pub fn mix(&self) -> Mix {
        let Self { trust, adapt, reach, leap, swaps, between, fills_gaps, .. } = *self;
        Mix { trust, adapt, reach, leap, swaps, between, fills_gaps, aversions: self.aversions() }
    }

    pub fn aversions(&self) -> WayAversions {
        WayAversions { changeover: self.changeover_aversion, slowness: self.slowness_aversion }
    }
}

/// With the defaults from which the design study starts.
pub fn parameters() -> Vec<Parameter> {
    vec![
        share("dispatch_share", 0.03, 0.0, 0.3)
            .help("share of the budget for varying the dispatching rules; at 1 there is no other search"),
        scaled("dispatch_effort", 12.0, 0.3, 300.0)
            .help("the rules get the root of this over the budget's work per operations², as a share, if that is more"),
        share("later_share", 0.3, 0.05, 0.6).help("share of the budget left to less important objectives"),
        share("coarse_share", 0.5, 0.0, 0.95)
            .help("share of an objective's budget in which whole jobs are moved"),
        scaled("coarse_effort", 1000.0, 30.0, 10000.0)
            .help("the budget's work per operations² from which whole jobs are moved at all"),
        scaled("coarse_hot", 6.0, 0.5, 50.0)
            .help("the first temperature for whole jobs, in typical steps of the objective"),
        scaled("coarse_cooling", 0.15, 0.02, 1.0).help("their last temperature over the first"),
        scaled("hot", 1.0, 0.05, 20.0).help("the first temperature for single operations"),
        scaled("cooling", 0.1, 0.01, 1.0).help("their last temperature over the first"),
        scaled("changeover_aversion", 1.0, 0.1, 20.0)
            .help("what a changeover counts in choosing a mode, beside the operation's end"),
        scaled("slowness_aversion", 1.0, 0.1, 20.0).help("what the processing time counts there"),
        scaled("trust", 0.3, 0.01, 3.0)
            .help("what a move's harm so far counts, in refusing it without timing the later operations"),
        scaled("thrift", 0.3, 0.01, 10.0).help("how strongly the search is drawn to less changeover time"),
        scaled("haste", 0.05, 0.005, 2.0).help("how strongly it is drawn to time in hand before due dates"),
        scaled("smoothing", 0.3, 0.01, 3.0).help("for makespan, the weight of the jobs' mean end"),
        scaled("softness", 1.0, 0.05, 10.0)
            .help("how far below the makespan a job's end still counts, in mean processing times"),
        share("blur", 0.7, 0.0, 1.0)
            .help("how far the search of whole jobs at first spreads closed time evenly"),
        share("adapt", 0.6, 0.0, 1.0)
            .help("share of the moves of operations after which delayed ones look for another mode"),
        scaled("reach", 1.0, 0.2, 10.0)
            .help("how many more operations than one a move passes on a machine, on average"),
        scaled("leap", 0.1, 0.02, 1.0)
            .help("how far a whole job moves on average, as a share of all operations"),
        share("swaps", 0.4, 0.05, 0.95).help("share of swaps among the moves"),
        share("between", 0.3, 0.05, 0.95)
            .help("share of the moves of jobs, batches and critical operations that change modes"),
        Parameter::flag("fills_gaps", true)
            .help("whether an operation may pass those listed before it, into a gap; not while changeover time is an aim"),
        scaled("patience", 1.0, 0.03, 30.0)
            .help("how long a cooling may last before a small shop gets another round"),
        count("sweep", 40.0, 10, 200).help("moves per call of a component"),
        scaled("elites", 0.8, 0.2, 3.0)
            .help("schedules kept for recombining, over the root of how many the budget can make"),
        share("spread", 0.3, 0.0, 1.0)
            .help("how unlike those must be at first, as a share of their usual distance"),
        count("rebuild_size", 12.0, 4, 60).help("operations in the window that is dispatched anew"),
        scaled("tabu_tenure", 4.0, 2.0, 30.0)
            .help("steps for which two operations may not change back, at least"),
        scaled("tabu_return", 15.0, 3.0, 100.0)
            .help("steps for which one may not go back to its machine, at least"),
        scaled("tabu_steps", 12.0, 2.0, 200.0)
            .help("steps without a better schedule after which a call ends, per operation"),
        scaled("tabu_thrift", 1.5, 0.05, 20.0)
            .help("what a longer processing time counts at most, beside the estimated makespan"),
    ]
}
