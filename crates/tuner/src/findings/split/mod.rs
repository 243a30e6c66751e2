//! Where to part the instances, so that each part wants other settings than the rest.
//!
//! A split is proposed where the parameters act differently on its two sides, and kept if it pays on held-out
//! instances. Each side is then split in the same way.

mod held_out;
mod proposal;
mod samples;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};

use self::samples::{Sample, Samples, model_of};
use crate::record::{Case, Record};

/// Each side of a split has at least so many cases that have been run.
pub const FEWEST_CASES: usize = 6;
/// Each class is a study with a share of the budget.
const MOST_CLASSES: usize = 6;
/// Every proposal that is tried is another chance for a needless split.
const MOST_PROPOSALS: usize = 3;

/// Cases whose `feature` is at most `threshold` are below it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Split {
    /// The position among the features.
    pub feature: usize,
    pub threshold: f64,
}

/// The splits that lead to a class, each with whether the class is above it.
pub type Branch = Vec<(Split, bool)>;

#[derive(Default)]
pub struct Tree {
    /// One with no splits, if none has held.
    pub branches: Vec<Branch>,
    /// Proposed, and not borne out by held-out cases.
    pub refuted: Vec<Split>,
    /// Whether any split would have left enough cases on both of its sides.
    pub had_choice: bool,
}

/// The ways to split some samples by one feature.
struct Cuts {
    /// The samples' positions, by that feature.
    order: Vec<usize>,
    /// Each with the number of samples below it, which rises.
    splits: Vec<(usize, Split)>,
}

impl Split {
    fn is_above(self, sample: &Sample) -> bool {
        sample.features[self.feature] > self.threshold
    }
}

impl Cuts {
    fn of(samples: &[&Sample], feature: usize) -> Self {
        let value = |sample: usize| samples[sample].features[feature];
        let mut order: Vec<usize> = (0..samples.len()).collect();
        order.sort_by(|&a, &b| value(a).total_cmp(&value(b)));
        let split = |below: usize| {
            let (low, high) = (value(order[below - 1]), value(order[below]));
            (low < high).then(|| (below, Split { feature, threshold: between(low, high) }))
        };
        let splits = (FEWEST_CASES..=samples.len().saturating_sub(FEWEST_CASES)).filter_map(split).collect();
        Self { order, splits }
    }
}

/// `features` has the same ones, in the same order, for each training case.
pub fn learn(record: &Record, features: &BTreeMap<Case, Vec<f64>>) -> Tree {
    let Samples { cases, candidates } = Samples::of(record, features);
    let all: Vec<&Sample> = cases.iter().collect();
    let mut tree = Tree::default();
    let mut open = VecDeque::from([Branch::new()]);
    while let Some(branch) = open.pop_front() {
        let samples = members(&branch, &all);
        let feature_count = samples.first().map_or(0, |sample| sample.features.len());
        let has_choice = (0..feature_count).any(|feature| !Cuts::of(&samples, feature).splits.is_empty());
        tree.had_choice |= has_choice;
        let mut proposed = if has_choice { proposal::proposals(&samples) } else { Vec::new() };
        proposed.retain(|it| tree.branches.len() + open.len() + it.branches().len() <= MOST_CLASSES);
        proposed.truncate(MOST_PROPOSALS);
        match proposed.iter().find(|&&proposal| held_out::holds(proposal, &samples, &candidates)) {
            Some(kept) => {
                open.extend(kept.branches().into_iter().map(|steps| [branch.clone(), steps].concat()))
            }
            None => {
                tree.refuted.extend(proposed.iter().map(|proposal| proposal.from));
                tree.branches.push(branch);
            }
        }
    }
    tree.refine(&all);
    tree
}

fn meets(steps: &[(Split, bool)], sample: &Sample) -> bool {
    steps.iter().all(|&(split, is_above)| split.is_above(sample) == is_above)
}

fn members<'a, 'b>(steps: &[(Split, bool)], samples: &[&'a Sample<'b>]) -> Vec<&'a Sample<'b>> {
    samples.iter().copied().filter(|sample| meets(steps, sample)).collect()
}

impl Tree {
    /// A split is placed while its sides are still mixtures. This moves each to where the classes' own models
    /// explain the runs best.
    fn refine(&mut self, all: &[&Sample]) {
        for branch in 0..self.branches.len() {
            for depth in 0..self.branches[branch].len() {
                let path = self.branches[branch][..depth].to_vec();
                let samples = members(&path, all);
                let models: Vec<_> = self.branches.iter().map(|it| model_of(&members(it, all))).collect();
                let explained = |sample: &&Sample| -> Vec<f64> {
                    models.iter().map(|model| sample.moments.explained(&model.coefficients)).collect()
                };
                let explained: Vec<Vec<f64>> = samples.iter().map(explained).collect();
                let cuts = Cuts::of(&samples, self.branches[branch][depth].0.feature);
                let moved = cuts.splits.iter().map(|&(_, split)| self.with_split(&path, split));
                let scored = moved.filter(|moved| leaves_enough(moved, all)).map(|moved| {
                    let of_own_class = |(sample, explained): (&&Sample, &Vec<f64>)| {
                        moved.iter().position(|it| meets(it, sample)).map_or(0.0, |class| explained[class])
                    };
                    (samples.iter().zip(&explained).map(of_own_class).sum::<f64>(), moved)
                });
                if let Some((_, best)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
                    self.branches = best;
                }
            }
        }
    }

    /// Its branches, with `split` in place of the one that follows `path`.
    fn with_split(&self, path: &[(Split, bool)], split: Split) -> Vec<Branch> {
        let mut branches = self.branches.clone();
        for branch in branches.iter_mut().filter(|branch| branch.starts_with(path)) {
            branch[path.len()].0 = split;
        }
        branches
    }
}

fn leaves_enough(branches: &[Branch], all: &[&Sample]) -> bool {
    branches.iter().all(|branch| members(branch, all).len() >= FEWEST_CASES)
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
