//! Where to part the instances, so that each part wants other settings than the rest.
//!
//! A case's *taste* says how a run's place among those on its pair goes with each parameter. That needs no candidate to
//! have run on two instances, so it suits every strategy. Half of the instances propose a split, and it is kept only if
//! the tastes of the other half differ in the same way.

use std::collections::BTreeMap;

use shoptune_core::space::Domain;
use shoptune_stats::distributions::t_two_sided;
use shoptune_stats::{correlation, mean, ranks, variance};

use crate::record::{Case, Record, Run};

/// Each side of a split has at least so many cases to learn from, and as many held out.
pub const FEWEST_CASES: usize = 3;
/// The chance of keeping a split of instances that are all alike, at most.
const ALPHA: f64 = 0.05;
/// Each class is a study with a share of the budget.
const MOST_CLASSES: usize = 6;
/// A parameter with no more levels than this has a term for each. A number has one for its size and one for its square.
const MOST_LEVELS: usize = 8;

/// Cases whose `feature` is at most `threshold` are below it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Split {
    /// The position among the features.
    pub feature: usize,
    pub threshold: f64,
}

/// The splits that lead to a class, each with whether the class is above it.
pub type Branch = Vec<(Split, bool)>;

/// What is known of a training case beside its runs.
pub struct CaseFacts {
    pub features: Vec<f64>,
    pub is_held_out: bool,
}

#[derive(Default)]
pub struct Tree {
    /// One with no splits, if none has held.
    pub branches: Vec<Branch>,
    /// Proposed, and not borne out by the held-out cases.
    pub refuted: Vec<Split>,
}

struct Sample<'a> {
    facts: &'a CaseFacts,
    taste: Vec<f64>,
}

pub fn learn(record: &Record, cases: &BTreeMap<Case, CaseFacts>) -> Tree {
    let sample = |(case, taste)| Some(Sample { facts: cases.get(&case)?, taste });
    let samples: Vec<Sample> = tastes(record).into_iter().filter_map(sample).collect();
    let mut tree = Tree::default();
    let mut open = std::collections::VecDeque::from([(Branch::new(), samples.iter().collect::<Vec<_>>())]);
    while let Some((branch, all)) = open.pop_front() {
        let (held_out, learnt_from): (Vec<&Sample>, Vec<&Sample>) =
            all.iter().partition(|it| it.facts.is_held_out);
        let has_room = tree.branches.len() + open.len() + 2 <= MOST_CLASSES;
        let is_allowed = |split: Split| {
            let sides = [&held_out, &learnt_from].into_iter().flat_map(|half| sides(half, split));
            has_room && sides.map(|side| side.len()).all(|count| count >= FEWEST_CASES)
        };
        let proposed = most_telling(&learnt_from, is_allowed);
        let Some(split) = proposed.filter(|&split| holds(split, &learnt_from, &held_out)) else {
            tree.refuted.extend(proposed);
            tree.branches.push(branch);
            continue;
        };
        // Once the split stands, both halves say where exactly it lies.
        let split =
            most_telling(&all, |other| other.feature == split.feature && is_allowed(other)).unwrap_or(split);
        for (side, is_above) in sides(&all, split).into_iter().zip([false, true]) {
            open.push_back(([branch.clone(), vec![(split, is_above)]].concat(), side));
        }
    }
    tree
}

/// The terms of a candidate's settings that tastes are measured on.
fn terms(record: &Record, domains: &[Domain], candidate: u32) -> Vec<f64> {
    let mut terms = Vec::new();
    for (index, domain) in domains.iter().enumerate() {
        let coordinate = record.candidates.coordinate(candidate, index);
        match domain {
            Domain::Choice { values, ordered } if !ordered || values.len() <= MOST_LEVELS => {
                terms.extend(
                    (0..values.len()).map(|level| f64::from(u8::from(coordinate == Some(level as f64)))),
                );
            }
            _ => {
                let centred = coordinate.map_or(0.0, |coordinate| domain.share_of(coordinate) - 0.5);
                terms.extend([centred, centred * centred]);
            }
        }
    }
    terms
}

/// Per case and term, the correlation with the runs' ranks on a pair, averaged over its pairs by their runs. Ranks,
/// unlike costs, have the same spread on small and large instances.
fn tastes(record: &Record) -> BTreeMap<Case, Vec<f64>> {
    let domains: Vec<Domain> = record.description.tuned.iter().map(|tuned| tuned.domain()).collect();
    let mut sums: BTreeMap<Case, (Vec<f64>, f64)> = BTreeMap::new();
    for runs in record.train.chunk_by(|a, b| a.id.pair == b.id.pair).filter(|runs| runs.len() > 1) {
        let places = ranks(&runs.iter().map(|run| record.cost(run)).collect::<Vec<_>>()).0;
        let rows: Vec<Vec<f64>> =
            runs.iter().map(|run: &Run| terms(record, &domains, run.id.candidate)).collect();
        let (sum, total) = sums.entry(runs[0].id.case()).or_insert_with(|| (vec![0.0; rows[0].len()], 0.0));
        let weight = (runs.len() - 1) as f64;
        for (term, sum) in sum.iter_mut().enumerate() {
            let values: Vec<f64> = rows.iter().map(|row| row[term]).collect();
            *sum += weight * correlation(&values, &places).unwrap_or(0.0);
        }
        *total += weight;
    }
    sums.into_iter()
        .map(|(case, (sums, total))| (case, sums.iter().map(|sum| sum / total).collect()))
        .collect()
}

fn sides<'a, 'b>(samples: &[&'a Sample<'b>], split: Split) -> [Vec<&'a Sample<'b>>; 2] {
    let (below, above) = samples.iter().partition(|it| it.facts.features[split.feature] <= split.threshold);
    [below, above]
}

fn mean_taste(side: &[&Sample]) -> Vec<f64> {
    (0..side[0].taste.len())
        .map(|term| side.iter().map(|it| it.taste[term]).sum::<f64>() / side.len() as f64)
        .collect()
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

/// A number from `low` to below `high` that reads well.
fn between(low: f64, high: f64) -> f64 {
    // Sizes grow by factors, so a size in between goes to the side that it is nearer to by ratio.
    if low > 0.0 && low.fract() == 0.0 && high.fract() == 0.0 {
        return (low * high).sqrt().floor().max(low);
    }
    let middle = f64::midpoint(low, high);
    let rounded =
        (0..f64::DIGITS as usize).filter_map(|digits| format!("{middle:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|rounded| (rounded - middle).abs() <= (high - low) / 4.0).unwrap_or(low)
}

/// The split with the largest sum of squares between the sides' mean tastes.
fn most_telling(samples: &[&Sample], is_allowed: impl Fn(Split) -> bool) -> Option<Split> {
    let mut best: Option<(f64, Split)> = None;
    for feature in 0..samples.first()?.facts.features.len() {
        let mut values: Vec<f64> = samples.iter().map(|it| it.facts.features[feature]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let splits = values.windows(2).map(|two| Split { feature, threshold: between(two[0], two[1]) });
        for split in splits.filter(|&split| is_allowed(split)) {
            let [below, above] = sides(samples, split);
            let gap: Vec<f64> =
                mean_taste(&below).iter().zip(mean_taste(&above)).map(|(a, b)| a - b).collect();
            let squares = dot(&gap, &gap) * (below.len() * above.len()) as f64;
            if best.is_none_or(|(most, _)| squares > most) {
                best = Some((squares, split));
            }
        }
    }
    best.map(|(_, split)| split)
}

/// Whether the held-out tastes part along the line on which the others do, by a one-sided t-test. They must also lie on
/// opposite sides of zero there: a taste that is only stronger calls for no other settings.
fn holds(split: Split, learnt_from: &[&Sample], held_out: &[&Sample]) -> bool {
    let [below, above] = sides(learnt_from, split).map(|side| {
        let taste = mean_taste(&side);
        let length = dot(&taste, &taste).sqrt().max(f64::MIN_POSITIVE);
        taste.iter().map(|term| term / length).collect::<Vec<_>>()
    });
    let line: Vec<f64> = below.iter().zip(above).map(|(a, b)| a - b).collect();
    let [below, above] =
        sides(held_out, split).map(|side| side.iter().map(|it| dot(&it.taste, &line)).collect::<Vec<_>>());
    let (counts, freedom) = ([below.len() as f64, above.len() as f64], (held_out.len() - 2) as f64);
    let pooled = (variance(&below) * (counts[0] - 1.0) + variance(&above) * (counts[1] - 1.0)) / freedom;
    let error = (pooled * (1.0 / counts[0] + 1.0 / counts[1])).sqrt().max(f64::EPSILON);
    mean(&below) > 0.0
        && mean(&above) < 0.0
        && t_two_sided((mean(&below) - mean(&above)) / error, freedom) < 2.0 * ALPHA
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;
    use shoptune_core::space::{Parameter, Settings, Value};

    use super::*;
    use crate::record::{Candidates, Phase, RunBudget, RunId, Status, Tuned};

    /// Of 100 studies in which each of 48 instances meets 15 candidates of its own. `cost` takes the number of jobs and
    /// the parameter. The noise shrinks as the machines grow, which changes no order.
    fn trees(cost: impl Fn(f64, f64) -> f64) -> Vec<Tree> {
        let facts = |index: usize| CaseFacts {
            features: vec![[20.0, 50.0, 100.0, 200.0][index % 4], [5.0, 10.0, 20.0][index % 3]],
            is_held_out: index >= 24,
        };
        let cases: BTreeMap<Case, CaseFacts> = (0..).map(Case::first_of).zip((0..48).map(facts)).collect();
        let mut random = Random::new(1);
        let tree = |_| {
            let mut record = Record::default();
            record.description.tuned = vec![Tuned::of(&Parameter::share("x", 0.5))];
            record.candidates = Candidates::new(&record.description.tuned);
            for (&Case { instance, .. }, CaseFacts { features, .. }) in &cases {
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
        (0..100).map(tree).collect()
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
        assert!(found >= 85, "{found}");
    }

    #[test]
    fn seldom_splits_instances_that_all_want_the_same_however_clearly_they_show_it() {
        for steepness in [0.0, 2.0] {
            let split = trees(|_, x| steepness * (x - 0.3).powi(2))
                .iter()
                .filter(|tree| tree.branches.len() > 1)
                .count();
            assert!(split <= 8, "{steepness}: {split}");
        }
    }
}
