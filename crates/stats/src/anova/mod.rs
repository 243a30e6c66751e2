//! Analysis of variance with main effects and two-way interactions, by type II sums of squares.

mod model;
mod tukey;

use std::hash::Hash;

use indexmap::IndexSet;
use serde::Serialize;

use self::model::{Model, TermId};
pub use self::tukey::MainEffect;
use super::assumptions::{SHAPIRO_WILK_LIMIT, levene, shapiro_wilk};
use super::distributions::f_above;
use super::{Test, variance};

/// Models with more coefficients than this take too long to fit once per term.
pub const MOST_COEFFICIENTS: usize = 1000;

#[derive(Debug, Clone)]
pub struct Factor {
    pub name: String,
    pub levels: Vec<String>,
    /// Per row, an index into `levels`. Every level occurs.
    pub codes: Vec<u32>,
}

impl Factor {
    /// From one label per row. Levels that are all numbers are put in order; others stay as first seen.
    pub fn from_labels<L: Hash + Eq + ToString>(name: String, labels: impl IntoIterator<Item = L>) -> Self {
        let mut seen = IndexSet::new();
        let codes: Vec<usize> = labels.into_iter().map(|label| seen.insert_full(label).0).collect();
        let texts: Vec<String> = seen.iter().map(ToString::to_string).collect();
        let mut order: Vec<usize> = (0..texts.len()).collect();
        if let Ok(numbers) = texts.iter().map(|text| text.parse()).collect::<Result<Vec<f64>, _>>() {
            order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        }
        let mut recoded = vec![0; order.len()];
        for (&old, new) in order.iter().zip(0..) {
            recoded[old] = new;
        }
        Self {
            name,
            levels: order.iter().map(|&old| texts[old].clone()).collect(),
            codes: codes.into_iter().map(|old| recoded[old]).collect(),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Interactions {
    None,
    /// Those that the data can tell from the other terms at least in part.
    Estimable,
    /// Only those that no other term is aliased with, as a fractional design needs.
    Unaliased,
}

pub struct Observations<'a> {
    pub response: &'a [f64],
    pub factors: &'a [Factor],
    pub block: Option<&'a Factor>,
    pub interactions: Interactions,
    pub confidence: f64,
}

#[derive(Debug, Clone, Serialize)]
pub struct Anova {
    #[serde(rename = "anova")]
    pub terms: Vec<Term>,
    pub residual: Variation,
    pub total: Variation,
    /// Terms that these data cannot tell from the others.
    pub not_estimable: Vec<String>,
    pub effects: Vec<MainEffect>,
    pub shapiro_wilk: Option<Test>,
    pub levene: Option<Test>,
    /// What to make of missing tests and failed checks.
    pub notes: Vec<String>,
}

#[derive(Debug, Clone, Serialize)]
pub struct Term {
    pub term: String,
    pub df: usize,
    pub ss: f64,
    pub ms: f64,
    pub f: Option<f64>,
    pub p: Option<f64>,
    pub eta_squared: Option<f64>,
    pub partial_eta_squared: Option<f64>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub struct Variation {
    pub df: usize,
    pub ss: f64,
}

impl Variation {
    pub fn mean_square(&self) -> Option<f64> {
        (self.df > 0 && self.ss > 0.0).then(|| self.ss / self.df as f64)
    }
}

impl Observations<'_> {
    /// The number of coefficients; the caller keeps it within [`MOST_COEFFICIENTS`].
    pub fn coefficients(&self) -> usize {
        self.all_terms().map(|term| term.width(self.factors)).fold(0, usize::saturating_add)
    }

    fn all_terms(&self) -> impl Iterator<Item = TermId> {
        let count = self.factors.len();
        let paired = if self.interactions == Interactions::None { 0 } else { count };
        let pairs = (0..paired)
            .flat_map(move |first| (first + 1..count).map(move |second| TermId::Pair(first, second)));
        (0..count).map(TermId::Main).chain(pairs)
    }

    pub fn analyse(&self) -> Anova {
        let all: Vec<TermId> = self.all_terms().collect();
        let model = Model::new(self, &all, self.block);
        let estimable = |&term: &TermId| {
            let needed = if self.interactions == Interactions::Unaliased {
                term.width(self.factors).max(1)
            } else {
                1
            };
            matches!(term, TermId::Main(_)) || model.added_by(term, &all).df >= needed
        };
        let kept: Vec<TermId> = all.iter().copied().filter(estimable).collect();
        let rows = self.response.len();
        let total = Variation { df: rows - 1, ss: variance(self.response) * (rows - 1) as f64 };
        let (residuals, residual) = model.residuals(&kept, total.ss);
        let mut variations: Vec<(String, Variation)> =
            kept.iter().map(|&term| (term.name(self.factors), model.added_by(term, &kept))).collect();
        if let Some(block) = self.block {
            let (_, unblocked) = Model::new(self, &kept, None).residuals(&kept, total.ss);
            variations.push((
                block.name.clone(),
                Variation { df: unblocked.df - residual.df, ss: (unblocked.ss - residual.ss).max(0.0) },
            ));
        }
        let (terms, lost): (Vec<_>, Vec<_>) =
            variations.into_iter().partition(|(_, variation)| variation.df > 0);
        let dropped = all.iter().filter(|term| !kept.contains(term)).map(|term| term.name(self.factors));
        let mut anova = Anova {
            terms: terms
                .into_iter()
                .map(|(name, variation)| Term::new(name, variation, residual, total))
                .collect(),
            residual,
            total,
            not_estimable: lost.into_iter().map(|(name, _)| name).chain(dropped).collect(),
            effects: tukey::main_effects(self, &model, residual),
            shapiro_wilk: None,
            levene: None,
            notes: Vec::new(),
        };
        anova.check(self, &residuals);
        anova
    }

    /// Residuals by cell; where cells hold too few for a spread, by level of the factor with most levels.
    fn spread_groups(&self, residuals: &[f64]) -> Vec<Vec<f64>> {
        let by = |factors: &[&Factor]| {
            let mut groups = std::collections::BTreeMap::<Vec<u32>, Vec<f64>>::new();
            for (row, &residual) in residuals.iter().enumerate() {
                groups
                    .entry(factors.iter().map(|factor| factor.codes[row]).collect())
                    .or_default()
                    .push(residual);
            }
            groups.into_values().collect::<Vec<_>>()
        };
        let cells = by(&self.factors.iter().collect::<Vec<_>>());
        if cells.iter().any(|cell| cell.len() > 2) {
            return cells;
        }
        by(self.factors.iter().rev().max_by_key(|factor| factor.levels.len()).as_slice())
    }
}

impl Term {
    fn new(term: String, Variation { df, ss }: Variation, residual: Variation, total: Variation) -> Self {
        let ss = if total.ss > 0.0 { ss } else { 0.0 };
        let ms = ss / df as f64;
        let f = residual.mean_square().map(|error| ms / error);
        Self {
            term,
            df,
            ss,
            ms,
            f,
            p: f.map(|f| f_above(f, df as f64, residual.df as f64)),
            eta_squared: (total.ss > 0.0).then(|| ss / total.ss),
            partial_eta_squared: f.map(|_| ss / (ss + residual.ss)),
        }
    }
}

impl Anova {
    fn check(&mut self, observations: &Observations, residuals: &[f64]) {
        if self.residual.mean_square().is_none() {
            self.notes.push(self.why_untested().to_owned());
            return;
        }
        let sample: Vec<f64> =
            residuals.iter().copied().step_by(residuals.len().div_ceil(SHAPIRO_WILK_LIMIT)).collect();
        self.shapiro_wilk = shapiro_wilk(&sample);
        self.levene = levene(&observations.spread_groups(residuals));
        let fails = |test: Option<Test>| test.is_some_and(|test| test.p < 1.0 - observations.confidence);
        if fails(self.shapiro_wilk) {
            self.notes.push(
                "The residuals are not normal (Shapiro–Wilk). Very small p-values still stand, but distrust those near the \
                 threshold: take the log of the response, or confirm the choice with a race, which uses ranks."
                    .to_owned(),
            );
        }
        if fails(self.levene) {
            self.notes.push(
                "The spread differs between groups (Levene), so intervals are too narrow for the noisy groups and too wide \
                 for the steady ones. Take the log of the response, or leave out the levels that are clearly bad."
                    .to_owned(),
            );
        }
    }

    fn why_untested(&self) -> &'static str {
        if self.total.ss == 0.0 {
            "The response is the same in every row, so there is nothing to test."
        } else if self.residual.df == 0 {
            "There are no residual degrees of freedom: the terms use up every row, so noise cannot be estimated and there \
             are no F or p values. Add repeats, or leave out the interactions."
        } else {
            "The terms explain the response exactly, so there is no noise to test them against and there are no F or p values."
        }
    }
}
