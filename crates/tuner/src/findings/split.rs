//! Where to part the instances, so that the configurations rank most differently on the two sides.
//!
//! This only proposes a split. Whether it is worth having is then tried on instances that took no part here.

use std::collections::BTreeMap;

use crate::record::{Case, Record};

/// Instances whose `feature` is at most `threshold` are on one side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Split {
    /// The position among the features.
    pub feature: usize,
    pub threshold: f64,
}

/// A run's place among all runs on its pair of instance and seed, from 0 for the best to 1.
/// Places, unlike deviations, have the same spread on small and large instances.
struct Place {
    candidate: u32,
    case: Case,
    place: f64,
}

#[derive(Default, Clone, Copy)]
struct Side {
    runs: f64,
    sum: f64,
}

/// `features` has a row per training case that is not held out.
/// `is_allowed` says whether a split leaves enough instances on both sides.
pub fn most_telling(
    record: &Record,
    features: &BTreeMap<Case, Vec<f64>>,
    is_allowed: impl Fn(Split) -> bool,
) -> Option<Split> {
    let places = places(record, |case| features.contains_key(&case));
    let mut splits = Vec::new();
    for feature in 0..features.values().next()?.len() {
        let mut values: Vec<f64> = features.values().map(|row| row[feature]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        // Sizes grow by factors, so a size in between goes to the side that it is nearer to by ratio.
        let between = |pair: &[f64]| (pair[0] * pair[1]).sqrt().floor().max(pair[0]);
        splits.extend(values.windows(2).map(|pair| Split { feature, threshold: between(pair) }));
    }
    let scored = splits.into_iter().filter(|&split| is_allowed(split)).filter_map(|split| {
        let is_above = |case: Case| features[&case][split.feature] > split.threshold;
        Some((disagreement(&places, is_above)?, split))
    });
    scored.reduce(|best, other| if other.0 > best.0 { other } else { best }).map(|(_, split)| split)
}

fn places(record: &Record, counts: impl Fn(Case) -> bool) -> Vec<Place> {
    let mut places = Vec::new();
    for runs in record.train.chunk_by(|a, b| a.id.pair == b.id.pair) {
        let case = runs[0].id.case();
        if runs.len() < 2 || !counts(case) {
            continue;
        }
        let mut costs: Vec<f64> = runs.iter().map(|run| record.cost(run)).collect();
        costs.sort_by(f64::total_cmp);
        places.extend(runs.iter().map(|run| {
            // Equal costs share the middle of their places.
            let cost = record.cost(run);
            let middle = (costs.partition_point(|&it| it < cost) + costs.partition_point(|&it| it <= cost))
                as f64
                / 2.0;
            Place { candidate: run.id.candidate, case, place: middle / runs.len() as f64 }
        }));
    }
    places
}

/// (χ² − k) / √(2k), where χ² sums the squared differences of k candidates' mean places between the sides, each over
/// its variance. `None` if no candidate has run on both.
fn disagreement(places: &[Place], is_above: impl Fn(Case) -> bool) -> Option<f64> {
    // That of a place that is drawn by chance.
    const VARIANCE: f64 = 1.0 / 12.0;
    let mut sides: BTreeMap<u32, [Side; 2]> = BTreeMap::new();
    for place in places {
        let side = &mut sides.entry(place.candidate).or_default()[usize::from(is_above(place.case))];
        side.runs += 1.0;
        side.sum += place.place;
    }
    let term = |[below, above]: &[Side; 2]| {
        let difference = below.sum / below.runs - above.sum / above.runs;
        difference * difference / (VARIANCE * (1.0 / below.runs + 1.0 / above.runs))
    };
    let terms: Vec<f64> =
        sides.values().filter(|sides| sides.iter().all(|side| side.runs > 0.0)).map(term).collect();
    let count = terms.len() as f64;
    (count > 0.0).then(|| (terms.iter().sum::<f64>() - count) / (2.0 * count).sqrt())
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;

    use super::*;
    use crate::record::{Phase, Run, RunBudget, RunId, Status};

    /// Ten candidates on 24 instances. Their order flips above 50 jobs, by about the noise. All gaps grow with the
    /// machines, which changes no order.
    #[test]
    fn finds_the_size_at_which_the_order_flips_and_not_the_one_that_only_widens_the_gaps() {
        let sizes =
            (0..24).map(|index| vec![[20.0, 50.0, 100.0, 200.0][index % 4], [5.0, 10.0, 20.0][index % 3]]);
        let features: BTreeMap<Case, Vec<f64>> = (0..).map(Case::first_of).zip(sizes).collect();
        let mut random = Random::new(1);
        let mut found = 0;
        for _ in 0..200 {
            let mut record = Record::default();
            for (instance, size) in (0..).zip(features.values()) {
                for candidate in 0..10 {
                    let merit = f64::from(candidate) / 6.0 * if size[0] > 50.0 { -1.0 } else { 1.0 };
                    let id = RunId {
                        phase: Phase::Train,
                        pair: instance,
                        candidate,
                        instance,
                        seed: 1,
                        budget: RunBudget::USUAL,
                    };
                    let status = Status::Cost(1000.0 + size[1] * (merit + random.normal()));
                    record.train.push(Run { id, status, seconds: 0.0, reported_time: None, steps: None });
                }
            }
            let split = most_telling(&record, &features, |_| true);
            found += usize::from(split == Some(Split { feature: 0, threshold: 70.0 }));
        }
        assert!(found >= 180, "{found}");
    }
}
