//! What the training runs say of each case: how a run's rank among those on its pair goes with its settings.
//!
//! That needs no candidate to have run on two instances, so it suits every strategy. Ranks, unlike costs, have the same
//! spread on small and large instances, and take failures in their stride.

use std::collections::{BTreeMap, BTreeSet};

use shoptune_core::space::Domain;
use shoptune_stats::ridge::{Moments, Ridge};
use shoptune_stats::{correlation, ranks};

use crate::record::{Case, Record, Run};

/// An ordered parameter with no more levels than this has a term for each, as a category has.
const MOST_LEVELS: usize = 8;
/// A case's memory grows with the square of this, and further terms would mostly add noise.
const MOST_TERMS: usize = 48;
/// A model's favourite is sought among so many of the candidates.
const MOST_CANDIDATES: usize = 2000;
/// Terms span about 1 and ranks have a variance of 1, so this expects effects of about half a standard deviation.
const PENALTY: f64 = 4.0;

/// A training case that has been run.
pub struct Sample<'a> {
    pub instance: u32,
    pub features: &'a [f64],
    pub moments: Moments,
}

pub struct Samples<'a> {
    pub cases: Vec<Sample<'a>>,
    /// The terms of candidates that have run.
    pub candidates: Vec<Vec<f64>>,
}

/// A column of the regression, of the tuned parameter at `index`.
#[derive(Clone, Copy)]
struct Term<'a> {
    index: usize,
    domain: &'a Domain,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Level(usize),
    Slope,
    Curve,
}

impl Term<'_> {
    fn of(self, record: &Record, candidate: u32) -> f64 {
        let coordinate = record.candidates.coordinate(candidate, self.index);
        let centred = || coordinate.map_or(0.0, |coordinate| 2.0 * self.domain.share_of(coordinate) - 1.0);
        match self.shape {
            Shape::Level(level) => f64::from(u8::from(coordinate == Some(level as f64))),
            Shape::Slope => centred(),
            Shape::Curve => 2.0 * centred().powi(2),
        }
    }
}

/// The runs on one pair.
struct Ranking<'a> {
    runs: &'a [Run],
    /// With a mean of 0 and a variance of about 1.
    ranks: Vec<f64>,
}

impl<'a> Ranking<'a> {
    fn of(record: &Record, runs: &'a [Run]) -> Self {
        let (costs, count): (Vec<f64>, f64) =
            (runs.iter().map(|run| record.cost(run)).collect(), runs.len() as f64);
        let standardised = |rank: f64| (rank - (count + 1.0) / 2.0) * 12_f64.sqrt() / count;
        Self { runs, ranks: ranks(&costs).0.into_iter().map(standardised).collect() }
    }

    /// The sum of squares that the term explains alone, beyond what chance would.
    fn explained_by(&self, record: &Record, term: Term) -> f64 {
        let values: Vec<f64> = self.runs.iter().map(|run| term.of(record, run.id.candidate)).collect();
        correlation(&values, &self.ranks).map_or(0.0, |it| it * it * (values.len() - 1) as f64 - 1.0)
    }
}

impl<'a> Samples<'a> {
    pub fn of(record: &Record, features: &'a BTreeMap<Case, Vec<f64>>) -> Self {
        let on_pairs = record.train.chunk_by(|a, b| a.id.pair == b.id.pair).filter(|runs| runs.len() > 1);
        let rankings: Vec<Ranking> = on_pairs.map(|runs| Ranking::of(record, runs)).collect();
        let domains: Vec<Domain> = record.description.tuned.iter().map(|tuned| tuned.domain()).collect();
        let terms = telling_terms(record, &domains, &rankings);
        let row = |candidate: u32| terms.iter().map(|term| term.of(record, candidate)).collect::<Vec<f64>>();
        let mut by_case: BTreeMap<Case, Moments> = BTreeMap::new();
        for Ranking { runs, ranks } in &rankings {
            let rows: Vec<Vec<f64>> = runs.iter().map(|run| row(run.id.candidate)).collect();
            by_case
                .entry(runs[0].id.case())
                .or_insert_with(|| Moments::new(terms.len()))
                .add_block(&rows, ranks);
        }
        let sample = |(case, moments): (Case, Moments)| {
            Some(Sample { instance: case.instance, features: features.get(&case)?, moments })
        };
        let candidates: BTreeSet<u32> = record.train.iter().map(|run| run.id.candidate).collect();
        let stride = candidates.len().div_ceil(MOST_CANDIDATES).max(1);
        Self {
            cases: by_case.into_iter().filter_map(sample).collect(),
            candidates: candidates.into_iter().step_by(stride).map(row).collect(),
        }
    }
}

/// All terms, or the most telling if there are too many. The features have no say, so the choice favours no split.
fn telling_terms<'a>(record: &Record, domains: &'a [Domain], rankings: &[Ranking]) -> Vec<Term<'a>> {
    let mut terms = Vec::new();
    for (index, domain) in domains.iter().enumerate() {
        let shapes = match domain {
            // One of two levels says all.
            Domain::Choice { values, .. } if values.len() == 2 => vec![Shape::Level(0)],
            Domain::Choice { values, ordered } if !ordered || values.len() <= MOST_LEVELS => {
                (0..values.len()).map(Shape::Level).collect()
            }
            _ => vec![Shape::Slope, Shape::Curve],
        };
        terms.extend(shapes.into_iter().map(|shape| Term { index, domain, shape }));
    }
    if terms.len() <= MOST_TERMS {
        return terms;
    }
    let explained = |term: Term| rankings.iter().map(|ranking| ranking.explained_by(record, term)).sum();
    let mut scored: Vec<(f64, Term)> = terms.into_iter().map(|term| (explained(term), term)).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.into_iter().take(MOST_TERMS).map(|(_, term)| term).collect()
}

/// The regression of the ranks on the terms, over all the `samples`. There must be one at least.
pub fn model_of(samples: &[&Sample]) -> Ridge {
    let mut moments = samples[0].moments.clone();
    for sample in &samples[1..] {
        moments.add(&sample.moments);
    }
    moments.fit(PENALTY)
}
