//! The next candidate of a stepwise search.
//!
//! Some have the largest expected improvement over the leader (log EI), anywhere in the space. Open runs count there as
//! if they had returned what the model expects, so that workers do not all try the same thing. The others stay near
//! the best: in a trust region where costs are exact, and else by Thompson sampling of the changes to the optimum.

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::space::Configuration;
use shoptune_stats::surrogate::{Contrast, Point};

use super::acquisition::{Acquisition, Start, near};
use super::model::Model;
use super::proposal::{Proposer, first_guess};
use super::region;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Feasibility, Ledger};

/// The share of the newcomers that come from the trust region, at the start and at the end of exploring.
const REGION_SHARES: (f64, f64) = (0.3, 0.8);
/// The share that is drawn around the optimum where there is noise, and how many draws may be needed for a new one.
const DRAWN_SHARE: f64 = 0.75;
const DRAWS: usize = 2;
/// To gain along a limit takes several changes at once, which those draws, of single changes, do not find.
const DRAWN_SHARE_WITH_CONSTRAINTS: f64 = 0.3;
/// With noise the winner comes from the model's mean, so bolder runs than its doubt calls for teach it more.
const NOISY_SPREAD: f64 = 2.0;
/// The starts of the search for a newcomer: uniform draws, and variations of the best configurations.
const UNIFORM_STARTS: usize = 48;
const VARIED_STARTS: usize = 128;
const VARIED_LEADERS: usize = 8;
/// The steps of those variations, as shares of a number's range.
const STEPS: (f64, f64) = (0.01, 0.4);
/// A uniform draw is climbed from this step.
const UNIFORM_STEP: f64 = 0.15;

/// What a newcomer is chosen from.
pub struct Situation<'a> {
    pub model: &'a Model,
    pub proposer: &'a Proposer,
    /// The first pair of the group that it will join.
    pub pair: usize,
    /// The share of the budget for exploring that is spent.
    pub progress: f64,
}

impl Situation<'_> {
    fn is_wanted(&self, ledger: &Ledger, configuration: &Configuration) -> bool {
        let has_run = |candidate| ledger.is_asked(Cell { candidate, pair: self.pair });
        self.proposer.allows(ledger, configuration) && !ledger.find(configuration).is_some_and(has_run)
    }

    /// `None` if every configuration that it came upon has run on the group's pairs.
    pub fn newcomer(&self, ledger: &mut Ledger, random: &mut Random) -> Result<Option<Candidate>> {
        const GUESSES: usize = 50;
        let mut chosen = self.proposer.leader().and_then(|leader| self.by_model(ledger, leader, random));
        for _ in 0..GUESSES {
            if chosen.is_none() {
                chosen = Some(first_guess(ledger, random)?).filter(|guess| self.is_wanted(ledger, guess));
            }
        }
        Ok(chosen.map(|configuration| ledger.enrol(configuration)))
    }

    fn by_model(&self, ledger: &Ledger, leader: Candidate, random: &mut Random) -> Option<Configuration> {
        let has_feasible = Feasibility::of(ledger).is_kept_by(leader);
        let (space, model, leader) = (ledger.space, self.model, ledger.configuration(leader));
        let open = model.open(ledger);
        let is_wanted = |configuration: &Configuration| self.is_wanted(ledger, configuration);
        let is_exact = model.exact_costs().is_some();
        let (first, last) = REGION_SHARES;
        let drawn_share = if model.limits.exist() { DRAWN_SHARE_WITH_CONSTRAINTS } else { DRAWN_SHARE };
        let near_the_best = if !has_feasible {
            None
        } else if is_exact && random.chance(first + (last - first) * self.progress) {
            region::propose(space, model, leader, &open, &is_wanted, random)
        } else if !is_exact && random.chance(drawn_share) {
            self.drawn(ledger, leader, random)
        } else {
            None
        };
        if near_the_best.is_some() {
            return near_the_best;
        }
        let point = |configuration: &Configuration| model.features.point(space, configuration);
        // An open run that may break a constraint is nothing to improve on.
        let rivals = open.iter().copied().filter(|_| !model.limits.exist());
        let reference = model.for_proposals().reference_among(rivals.chain([leader]).map(point).collect());
        let spread = if is_exact { 1.0 } else { NOISY_SPREAD };
        let promise =
            |it: Contrast| Contrast { deviation: spread * it.deviation, ..it }.log_expected_improvement();
        let promises = |configurations: &[&Configuration]| {
            let points: Vec<Point> = configurations.iter().copied().map(point).collect();
            let chances = model.limits.log_chances(&points);
            match has_feasible {
                true => reference
                    .contrasts(&points)
                    .into_iter()
                    .zip(chances)
                    .map(|(it, chance)| promise(it) + chance)
                    .collect(),
                false => chances,
            }
        };
        let acquisition = Acquisition { space, is_wanted: &is_wanted, promises: &promises };
        Some(acquisition.maximise(self.starts(ledger, random), random)?.start.configuration)
    }

    fn drawn(&self, ledger: &Ledger, leader: &Configuration, random: &mut Random) -> Option<Configuration> {
        let optimum = self.proposer.optimum().unwrap_or(leader);
        // The optimum itself is for the final race. Runs around it teach more.
        let mut seen = [optimum.identity()].into();
        let drawn = self.proposer.near_the_optimum(ledger, self.model, DRAWS, &mut seen, random);
        // A model that is sure of its optimum draws nothing else. The run still stays near it: costs are measured
        // from their group's middle, and in a group of far-off runs the leader would pass for an outlier.
        let varied = (0..VARIED_STARTS).filter_map(|_| near(ledger.space, optimum, STEPS, random));
        drawn
            .into_iter()
            .chain(varied.map(|start| start.configuration))
            .find(|one| self.is_wanted(ledger, one))
    }

    fn starts(&self, ledger: &Ledger, random: &mut Random) -> Vec<Start> {
        let space = ledger.space;
        let leaders =
            self.proposer.ranking().iter().take(VARIED_LEADERS).map(|&one| ledger.configuration(one));
        let centres: Vec<&Configuration> = self.proposer.optimum().into_iter().chain(leaders).collect();
        let optimum = self.proposer.optimum().map(|one| Start { configuration: one.clone(), step: STEPS.0 });
        let mut starts: Vec<Start> = optimum.into_iter().collect();
        let uniform = (0..UNIFORM_STARTS).filter_map(|_| space.sample(random));
        starts.extend(uniform.map(|configuration| Start { configuration, step: UNIFORM_STEP }));
        for _ in 0..VARIED_STARTS {
            // The square of a uniform draw is mostly small, so the best are varied most often.
            let centre = centres[(random.unit().powi(2) * centres.len() as f64) as usize];
            starts.extend(near(space, centre, STEPS, random));
        }
        starts
    }
}
