//! The splits across which cases pull their common model in different directions, by more than chance would.
//!
//! This is the score test of model-based recursive partitioning (Zeileis, Hothorn and Hornik 2008). Its critical value
//! comes from giving each instance's scores a random sign, which allows for all the features and thresholds that were
//! tried, for instances of unequal noise, and for one instance under several budgets.

use std::collections::BTreeMap;

use shoptune_core::random::Random;
use shoptune_stats::ridge::{add_multiple, dot};
use shoptune_stats::{quantile, sorted};

use super::samples::{Sample, model_of};
use super::{Branch, Cuts, FEWEST_CASES, Split};

/// The chance that cases which are all alike get a proposal.
const ALPHA: f64 = 0.05;
const SIGN_DRAWS: usize = 399;
/// Bands are tried between so many of a feature's thresholds. The tree's refinement places them exactly.
const MOST_BAND_ENDS: usize = 32;

/// The cases above `from`, and up to `to` if there is one, want other settings than the rest. A single split would
/// hardly show such a band: both of its sides would be mixtures.
#[derive(Clone, Copy)]
pub struct Proposal {
    pub from: Split,
    pub to: Option<Split>,
}

impl Proposal {
    /// The samples inside it, and those outside.
    pub fn sides<'a, 'b>(self, samples: &[&'a Sample<'b>]) -> [Vec<&'a Sample<'b>>; 2] {
        let is_inside =
            |sample: &&Sample| self.from.is_above(sample) && !self.to.is_some_and(|to| to.is_above(sample));
        samples.iter().copied().partition(is_inside).into()
    }

    /// The steps to each of the classes that it makes.
    pub fn branches(self) -> Vec<Branch> {
        let (below, above) = ((self.from, false), (self.from, true));
        match self.to {
            None => vec![vec![below], vec![above]],
            Some(to) => vec![vec![below], vec![above, (to, false)], vec![above, (to, true)]],
        }
    }
}

/// At most one per feature, the clearest first.
pub fn proposals(samples: &[&Sample]) -> Vec<Proposal> {
    let cuts: Vec<Cuts> = (0..samples[0].features.len()).map(|feature| Cuts::of(samples, feature)).collect();
    let scores = scores(samples);
    // Centred scores are a little smaller than their noise.
    let size = (samples.len() as f64 / (samples.len() - 1) as f64).sqrt();
    let mut random = Random::new(1);
    let by_chance = |_| {
        let mut signs = BTreeMap::new();
        let signed = |(sample, score): (&&Sample, &Vec<f64>)| {
            let sign = *signs.entry(sample.instance).or_insert_with(|| random.pick(&[-size, size]));
            score.iter().map(|term| sign * term).collect()
        };
        let scores = centred(samples.iter().zip(&scores).map(signed).collect());
        cuts.iter().filter_map(|cuts| clearest(cuts, &scores)).map(|it| it.0).fold(0.0, f64::max)
    };
    let critical = quantile(&sorted(&(0..SIGN_DRAWS).map(by_chance).collect::<Vec<_>>()), 1.0 - ALPHA);
    let mut found: Vec<(f64, Proposal)> = cuts.iter().filter_map(|cuts| clearest(cuts, &scores)).collect();
    found.retain(|&(squares, _)| squares > critical);
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    found.into_iter().map(|(_, proposal)| proposal).collect()
}

/// Per case. Each may scale the model first: effects that are only stronger or weaker call for no other settings.
fn scores(samples: &[&Sample]) -> Vec<Vec<f64>> {
    let model = model_of(samples);
    let score = |Sample { moments, .. }: &Sample| {
        model.whitened(moments.score(moments.best_factor(&model.coefficients), &model.coefficients))
    };
    centred(samples.iter().copied().map(score).collect())
}

fn centred(mut scores: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let mut mean = vec![0.0; scores[0].len()];
    for score in &scores {
        add_multiple(&mut mean, 1.0 / scores.len() as f64, score);
    }
    for score in &mut scores {
        add_multiple(score, -1.0, &mean);
    }
    scores
}

/// The proposal with the largest sum of squares between the mean scores inside it and outside, and that sum. The
/// scores must be centred.
fn clearest(cuts: &Cuts, scores: &[Vec<f64>]) -> Option<(f64, Proposal)> {
    // Per split, the sum of the scores below it.
    let (mut sums, mut sum, mut summed) = (Vec::new(), vec![0.0; scores[0].len()], 0);
    for &(below, _) in &cuts.splits {
        for &sample in &cuts.order[summed..below] {
            add_multiple(&mut sum, 1.0, &scores[sample]);
        }
        summed = below;
        sums.push(sum.clone());
    }
    let weight = |inside: usize| scores.len() as f64 / (inside * (scores.len() - inside)) as f64;
    let splits = || cuts.splits.iter().zip(&sums);
    let mut all: Vec<(f64, Proposal)> = splits()
        .map(|(&(below, from), sum)| (dot(sum, sum) * weight(below), Proposal { from, to: None }))
        .collect();
    let ends = || splits().step_by(sums.len().div_ceil(MOST_BAND_ENDS).max(1));
    for (&(first, from), before) in ends() {
        for (&(end, to), after) in ends().filter(|((end, _), _)| *end >= first + FEWEST_CASES) {
            let squares: f64 = after.iter().zip(before).map(|(a, b)| (a - b) * (a - b)).sum();
            all.push((squares * weight(end - first), Proposal { from, to: Some(to) }));
        }
    }
    all.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
}
