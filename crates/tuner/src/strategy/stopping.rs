//! Stopping a run on its way, by the median rule (Golovin et al. 2017).
//!
//! The rule is fixed when the run is asked for, from the runs told by then. So it depends on the journal alone.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use shoptune_stats::median;

use crate::record::{Answer, Case, Objective, Outcome, RunId, STOPPED_AT};

/// A run is compared with the latest whole runs on its instance, if there are enough.
const FEWEST_PEERS: usize = 4;
const MOST_PEERS: usize = 20;
/// No run is stopped within this share of its steps, where a slow start says little.
const WARM_UP: f64 = 0.15;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StopRule {
    /// Per step, the signed value above which the run stops; `None` where it goes on in any case.
    pub limits: Vec<Option<f64>>,
    pub maximize: bool,
    /// The peers' median cost.
    usual_cost: f64,
}

impl StopRule {
    /// By how much the best of the `curve`'s values is behind the limit of its last step, if it is.
    fn lag(&self, curve: &[f64]) -> Option<f64> {
        let limit = (*self.limits.get(curve.len().checked_sub(1)?)?)?;
        let best =
            curve.iter().map(|&value| if self.maximize { -value } else { value }).fold(f64::MAX, f64::min);
        (best > limit).then_some(best - limit)
    }

    /// Whether a run that has reported these values is to stop.
    pub fn stops(&self, curve: &[f64]) -> bool {
        self.lag(curve).is_some()
    }

    /// A run that ended where it was told to is taken to have stayed as far behind its peers as it was then.
    pub fn mark_if_stopped(&self, outcome: &mut Outcome) {
        if let (Some(lag), Answer::Cost(cost)) = (self.lag(&outcome.curve), &mut outcome.answer) {
            *cost = (self.usual_cost + lag).min(f64::MAX);
            outcome.measures.insert(STOPPED_AT.into(), outcome.curve.len() as f64 / self.limits.len() as f64);
        }
    }
}

struct WholeRun {
    /// Per step, its best signed value so far.
    bests: Vec<f64>,
    cost: f64,
}

/// The runs that were not stopped, by case and fidelity.
#[derive(Default)]
pub struct Peers(HashMap<(Case, u64), Vec<WholeRun>>);

fn key(id: RunId) -> (Case, u64) {
    (id.case(), id.budget.scale.to_bits())
}

impl Peers {
    pub fn add(&mut self, id: RunId, objective: &Objective, curve: &[f64], cost: f64) {
        let mut best = f64::MAX;
        let mut best_so_far = |value: f64| {
            best = best.min(objective.signed(value));
            best
        };
        let peers = self.0.entry(key(id)).or_default();
        peers.push(WholeRun { bests: curve.iter().map(|&value| best_so_far(value)).collect(), cost });
        if peers.len() > MOST_PEERS {
            peers.remove(0);
        }
    }

    pub fn rule_for(&self, id: RunId, objective: &Objective) -> Option<StopRule> {
        let peers = self.0.get(&key(id)).filter(|peers| peers.len() >= FEWEST_PEERS)?;
        let median_of =
            |value: &dyn Fn(&WholeRun) -> f64| median(&peers.iter().map(value).collect::<Vec<_>>());
        // Runs may differ in length, so only the steps that all peers have made are judged.
        let steps = peers.iter().map(|peer| peer.bests.len()).min()?;
        let limit = |step: usize| {
            let may_stop = (step + 1) as f64 >= WARM_UP * steps as f64 && step + 1 < steps;
            may_stop.then(|| median_of(&|peer| peer.bests[step]))
        };
        Some(StopRule {
            limits: (0..steps).map(limit).collect(),
            maximize: objective.maximize,
            usual_cost: median_of(&|peer| peer.cost),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::Phase;
    use crate::strategy::Pairs;

    #[test]
    fn a_run_behind_the_median_stops_after_its_warm_up_and_counts_as_that_far_behind() {
        let objective = Objective { measure: "score".into(), maximize: true };
        let (mut peers, id) = (Peers::default(), Pairs::new(1, 1).run_id(Phase::Train, 0, 0));
        let curve =
            |slope: f64, steps: u32| (1..=steps).map(|step| slope * f64::from(step)).collect::<Vec<_>>();
        for slope in [1.0, 2.0, 3.0, 4.0, 5.0] {
            assert_eq!(peers.rule_for(id, &objective).is_some(), slope == 5.0);
            peers.add(id, &objective, &curve(slope, 10), -10.0 * slope);
        }
        let rule = peers.rule_for(id, &objective).unwrap();
        let stops =
            [(2.0, 1), (2.0, 2), (3.0, 2), (2.0, 10)].map(|(slope, steps)| rule.stops(&curve(slope, steps)));
        assert_eq!(stops, [false, true, false, false]);
        let mut outcome = Outcome { curve: curve(2.0, 2), ..Outcome::new(Answer::Cost(-4.0)) };
        rule.mark_if_stopped(&mut outcome);
        assert_eq!((outcome.cost(), outcome.measures[STOPPED_AT]), (Some(-28.0), 0.2));
    }
}
