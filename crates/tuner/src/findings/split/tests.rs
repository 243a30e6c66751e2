use shoptune_core::random::Random;
use shoptune_core::space::{Parameter, Settings, Value};

use super::*;
use crate::record::{Candidates, Phase, Run, RunBudget, RunId, Status, Tuned};

/// Of 50 studies in which each of 48 instances meets 15 candidates of its own. `cost` takes the number of jobs and
/// the parameter. The noise shrinks as the machines grow, which changes no order.
fn trees(cost: impl Fn(f64, f64) -> f64) -> Vec<Tree> {
    let facts = |index: usize| vec![[20.0, 50.0, 100.0, 200.0][index % 4], [5.0, 10.0, 20.0][index % 3]];
    let cases: BTreeMap<Case, Vec<f64>> = (0..).map(Case::first_of).zip((0..48).map(facts)).collect();
    let mut random = Random::new(1);
    let tree = |_| {
        let mut record = Record::default();
        record.description.tuned = vec![Tuned::of(&Parameter::share("x", 0.5))];
        record.candidates = Candidates::new(&record.description.tuned);
        for (&Case { instance, .. }, features) in &cases {
            for candidate in 15 * instance..15 * (instance + 1) {
                let x = random.unit();
                record.candidates.add(candidate, Settings::from([("x".into(), Value::Real(x))]));
                let id = RunId {
                    phase: Phase::Train,
                    pair: instance,
                    candidate,
                    instance,
                    seed: 1,
                    budget: RunBudget::USUAL,
                };
                let status = Status::Cost(cost(features[0], x) + 2.0 * random.normal() / features[1]);
                record.train.push(Run { id, status, seconds: 0.0, reported_time: None, steps: None });
            }
        }
        learn(&record, &cases)
    };
    (0..50).map(tree).collect()
}

#[test]
fn finds_both_sizes_at_which_the_best_setting_changes() {
    let best = |jobs: f64| {
        if jobs < 30.0 {
            0.1
        } else if jobs < 150.0 {
            0.5
        } else {
            0.9
        }
    };
    let is_right = |tree: &&Tree| {
        let splits = || tree.branches.iter().flatten().map(|(split, _)| (split.feature, split.threshold));
        tree.branches.len() == 3 && splits().all(|split| [(0, 31.0), (0, 141.0)].contains(&split))
    };
    let found = trees(|jobs, x| 2.0 * (x - best(jobs)).powi(2)).iter().filter(is_right).count();
    assert!(found >= 42, "{found}");
}

#[test]
fn finds_a_band_of_sizes_that_differs_from_both_of_its_neighbours() {
    let best = |jobs: f64| if jobs == 50.0 { 0.8 } else { 0.4 };
    let has_band = |tree: &&Tree| {
        let is_band = |branch: &Branch| {
            let steps: Vec<_> = branch.iter().map(|(split, is_above)| (split.threshold, *is_above)).collect();
            steps.contains(&(31.0, true)) && steps.contains(&(70.0, false))
        };
        tree.branches.iter().any(is_band)
    };
    let found = trees(|jobs, x| (x - best(jobs)).powi(2)).iter().filter(has_band).count();
    assert!(found >= 42, "{found}");
}

#[test]
fn seldom_splits_instances_that_all_want_the_same_however_clearly_they_show_it() {
    for steepness in [0.0, 2.0] {
        let split =
            trees(|_, x| steepness * (x - 0.3).powi(2)).iter().filter(|tree| tree.branches.len() > 1).count();
        assert!(split <= 4, "{steepness}: {split}");
    }
}
