//! Instances on which a whole region of the space fails or pays a penalty, although it works on the others.
//!
//! A group meets only a few instances, so the model would hardly notice, and the search would settle
//! in that region. A configuration is taken to share the fate of its nearest neighbour on such an
//! instance, and the leaders are tried there, which closes in on the region's edge.

use std::collections::{BTreeMap, HashSet};

use shoptune_core::space::{Configuration, Space};
use shoptune_stats::penalty::Penalties;
use shoptune_stats::surrogate::Point;

use super::features::Features;
use super::model::Model;
use crate::strategy::batch::Batch;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger};

/// No more instances are watched than this, since each costs runs in every round.
const MOST_HAZARDS: usize = 4;
/// Of the instances with faults, those with the most are examined, on their latest runs.
const MOST_EXAMINED: usize = 12;
const MOST_TRIALS: usize = 200;
/// Fewer crashes than this may be chance. One rejection is the target's own word.
const FEWEST_CRASHES: usize = 3;
/// The share of the crashes whose nearest neighbour must have crashed too. A target that fails at random stays below it.
const CLUSTERED: f64 = 0.7;
const LEADERS_TRIED: usize = 2;
/// Candidates from all through the ranking that are tried on an instance where none has worked yet.
const SPREAD: usize = 8;

#[derive(Default)]
pub struct Hazards {
    found: Vec<Hazard>,
    /// The model's features and their relevances, which say who is whose neighbour, as they were when the hazards were found.
    features: Features,
    relevances: Vec<f64>,
    /// The instances that have had their spread of candidates.
    surveyed: HashSet<usize>,
}

struct Hazard {
    instance: usize,
    /// A pair of this instance on which a run failed.
    pair: usize,
    evidence: Vec<Evidence>,
}

/// A candidate on an instance, over all its runs there.
struct Evidence {
    candidate: Candidate,
    point: Point,
    failed: bool,
}

impl Hazard {
    fn failures(&self) -> impl Iterator<Item = &Evidence> + Clone {
        self.evidence.iter().filter(|seen| seen.failed)
    }

    fn has_success(&self) -> bool {
        self.evidence.iter().any(|seen| !seen.failed)
    }
}

impl Hazards {
    pub fn update(&mut self, ledger: &mut Ledger, model: &Model) {
        if !ledger.has_faults && !model.penalties.exist() {
            self.found.clear();
            return;
        }
        self.relevances = model.relevances();
        self.features = model.features.clone();
        let mut instances = by_instance(ledger, &self.features, model.penalties);
        instances.sort_by_cached_key(|instance| std::cmp::Reverse(instance.failures().count()));
        let is_hazard: Vec<bool> = instances
            .iter()
            .take(MOST_EXAMINED)
            .map(|instance| self.is_hazard(ledger, instance, &instances))
            .collect();
        let hazards = instances
            .into_iter()
            .zip(is_hazard)
            .filter_map(|(instance, is_hazard)| is_hazard.then_some(instance));
        self.found = hazards.take(MOST_HAZARDS).collect();
    }

    fn is_hazard(&self, ledger: &Ledger, instance: &Hazard, all: &[Hazard]) -> bool {
        let failures = instance.failures().count();
        let share = |holds: &dyn Fn(&Evidence) -> bool| {
            instance.failures().filter(|&seen| holds(seen)).count() as f64 / failures as f64
        };
        let has_failed_neighbour = |seen: &Evidence| {
            let others = instance.evidence.iter().filter(|other| other.candidate != seen.candidate);
            self.nearest(&seen.point, others).is_some_and(|other| other.failed)
        };
        let works_elsewhere = |seen: &Evidence| {
            let elsewhere = all
                .iter()
                .filter(|other| other.instance != instance.instance)
                .flat_map(|other| &other.evidence);
            self.nearest(&seen.point, elsewhere).is_some_and(|other| !other.failed)
        };
        let has_rejection = instance.failures().any(|seen| ledger.is_rejected(seen.candidate));
        let is_region =
            has_rejection || failures >= FEWEST_CRASHES && share(&has_failed_neighbour) >= CLUSTERED;
        // An instance that defeats even a spread of candidates is simply hard.
        let is_open = instance.has_success() || !self.surveyed.contains(&instance.instance);
        is_region && is_open && share(&works_elsewhere) > 0.5
    }

    fn nearest<'a>(
        &self,
        point: &Point,
        evidence: impl Iterator<Item = &'a Evidence>,
    ) -> Option<&'a Evidence> {
        let distance = |seen: &Evidence| -> f64 {
            let gaps = point.iter().zip(&seen.point).map(|(a, b)| (a - b).powi(2).min(1.0));
            gaps.zip(&self.relevances).map(|(gap, relevance)| gap * relevance).sum()
        };
        evidence.map(|seen| (distance(seen), seen)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, seen)| seen)
    }

    /// Whether the configuration is likely to fail on one of them.
    pub fn threaten(&self, space: &Space, configuration: &Configuration) -> bool {
        self.found.iter().filter(|hazard| hazard.has_success()).any(|hazard| {
            self.nearest(&self.features.point(space, configuration), hazard.evidence.iter())
                .is_some_and(|seen| seen.failed)
        })
    }

    pub fn pairs(&self) -> Vec<usize> {
        self.found.iter().map(|hazard| hazard.pair).collect()
    }

    /// The runs that tell most about the hazards, given the candidates' `ranking`.
    pub fn evidence(&mut self, ranking: &[Candidate]) -> Vec<Batch> {
        let seen = |hazard: &Hazard| {
            let field: Vec<Candidate> = if hazard.has_success() {
                let is_untried =
                    |candidate: &Candidate| hazard.evidence.iter().all(|seen| seen.candidate != *candidate);
                ranking
                    .iter()
                    .copied()
                    .take(2 * LEADERS_TRIED)
                    .filter(is_untried)
                    .take(LEADERS_TRIED)
                    .collect()
            } else {
                self.surveyed.insert(hazard.instance);
                ranking.iter().copied().rev().step_by(ranking.len().div_ceil(SPREAD).max(1)).collect()
            };
            Batch::by_pair(field, [hazard.pair])
        };
        self.found.iter().map(seen).collect()
    }
}

/// Every instance that has been run, as if it were a hazard.
fn by_instance(ledger: &mut Ledger, features: &Features, penalties: Penalties) -> Vec<Hazard> {
    let mut told: BTreeMap<usize, Vec<Cell>> = BTreeMap::new();
    for cell in ledger.cells() {
        if ledger.cost(cell).is_some() {
            told.entry(ledger.pairs.case(cell.pair)).or_default().push(cell);
        }
    }
    let has_failed = |cell: Cell| {
        ledger.status(cell).is_some_and(|status| status.is_fault())
            || ledger.cost(cell).is_some_and(|cost| penalties.include(cost))
    };
    let gather = |(instance, cells): (usize, Vec<Cell>)| {
        let mut failed: BTreeMap<Candidate, bool> = BTreeMap::new();
        for &cell in cells.iter() {
            *failed.entry(cell.candidate).or_default() |= has_failed(cell);
        }
        let seen = |(candidate, failed)| Evidence {
            candidate,
            point: features.point(ledger.space, ledger.configuration(candidate)),
            failed,
        };
        Hazard {
            instance,
            pair: cells.iter().copied().find(|&cell| has_failed(cell)).unwrap_or(cells[0]).pair,
            evidence: failed.into_iter().rev().take(MOST_TRIALS).map(seen).collect(),
        }
    };
    told.into_iter().map(gather).collect()
}
