//! Whether a split pays on instances that had no part in choosing its sides' settings.
//!
//! Parameters may act differently on two sides that still want the same settings, and only this tells them apart.

use std::collections::BTreeMap;

use shoptune_stats::paired::MeanDifference;
use shoptune_stats::ridge::{Ridge, add_multiple, dot};

use super::proposal::Proposal;
use super::samples::{Sample, model_of};

/// The instances are held out in so many parts, one after the other.
const FOLDS: usize = 10;
/// Of a one-sided t-test. The split has passed a stricter test before.
const ALPHA: f64 = 0.1;
/// A single favourite would mostly differ from another by chance, in parameters that do not matter.
const CANDIDATES_PER_FAVOURITE: usize = 10;

/// Whether held-out cases do better with the favourites of their own side than with those of all cases together.
pub fn holds(proposal: Proposal, samples: &[&Sample], candidates: &[Vec<f64>]) -> bool {
    let folds = folds(proposal.from.feature, samples);
    let mut gains = Vec::new();
    for fold in 0..FOLDS {
        let (held_out, others): (Vec<&Sample>, Vec<&Sample>) =
            samples.iter().partition(|sample| folds[&sample.instance] == fold);
        for (held_out, side) in proposal.sides(&held_out).into_iter().zip(proposal.sides(&others)) {
            if held_out.is_empty() || side.is_empty() {
                continue;
            }
            let (model, mut difference) = (model_of(&side), favourites(&model_of(&others), candidates));
            add_multiple(&mut difference, -1.0, &favourites(&model, candidates));
            // A case's runs are too few for a model of their own. Its side's model, moved as far as a whole side of
            // such cases would move it, is an estimate that the choice of the favourites has not flattered.
            for sample in held_out {
                let mut own = model.coefficients.clone();
                let step = model.step(sample.moments.score(1.0, &model.coefficients));
                add_multiple(&mut own, side.len() as f64, &step);
                gains.push(dot(&difference, &own));
            }
        }
    }
    MeanDifference::of(&gains).is_some_and(|test| test.mean > 0.0 && test.p < 2.0 * ALPHA)
}

/// The mean terms of the candidates that the model likes best.
fn favourites(model: &Ridge, candidates: &[Vec<f64>]) -> Vec<f64> {
    let mut ranked: Vec<_> =
        candidates.iter().map(|terms| (dot(terms, &model.coefficients), terms)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked.truncate(candidates.len().div_ceil(CANDIDATES_PER_FAVOURITE));
    let mut mean = vec![0.0; model.coefficients.len()];
    for (_, terms) in &ranked {
        add_multiple(&mut mean, 1.0 / ranked.len() as f64, terms);
    }
    mean
}

/// By instance. They are dealt in the order of the feature, so that each fold has some of both sides.
fn folds(feature: usize, samples: &[&Sample]) -> BTreeMap<u32, usize> {
    let mut in_order = samples.to_vec();
    in_order.sort_by(|a, b| a.features[feature].total_cmp(&b.features[feature]));
    let mut folds = BTreeMap::new();
    for sample in in_order {
        let next = folds.len() % FOLDS;
        folds.entry(sample.instance).or_insert(next);
    }
    folds
}
