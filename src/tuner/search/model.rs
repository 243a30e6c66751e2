//! The surrogate of a study: fitted to groups of runs as far as they have been told, with distrust of outliers.

use std::collections::HashMap;

use super::values::{Row, Units};
use crate::record::Aim;
use crate::space::{Configuration, Space};
use crate::stats::surrogate::{Learner, Point, Posterior, Sample, Surrogate};
use crate::tuner::strategy::Cell;
use crate::tuner::{Candidate, Ledger, dedup_in_order};

/// Exploring stops here: a fit takes time in the cube of this.
pub const MOST_SAMPLES: usize = 1400;
/// The kernel is learnt from at most so many samples, whole groups at a time.
const LEARNING_SAMPLES: usize = 400;
/// Noise follows a t distribution with these degrees of freedom.
const NOISE_DF: f64 = 4.0;

/// Candidates that all run on the same slots.
pub struct Group {
    pub slots: Vec<usize>,
    pub members: Vec<Candidate>,
}

pub struct Model {
    groups: Vec<Group>,
    /// Those of the final race, which are replaced as more of their runs are told.
    final_groups: Vec<Group>,
    learner: Learner,
    surrogate: Surrogate,
    /// Per sample of the last fit, its group's first slot and its candidate.
    fitted: Vec<(usize, Candidate)>,
    trust: HashMap<(usize, Candidate), f64>,
    units: Units,
    fits: usize,
}

/// Categories are whole numbers, so any two are equally far apart. Inactive parameters sit at a constant.
pub fn point(space: &Space, configuration: &Configuration) -> Point {
    let parameters =
        space.parameters().iter().enumerate().filter(|(_, parameter)| !parameter.domain.is_fixed());
    parameters
        .map(|(position, parameter)| match (configuration.get(position), parameter.domain.is_categorical()) {
            (value, true) => value.unwrap_or(-1.0),
            (value, false) => value.map_or(0.5, |value| parameter.domain.share_of(value)),
        })
        .collect()
}

impl Model {
    pub fn new(space: &Space) -> Self {
        let learner = Learner::new(space.tunable().len());
        Self {
            groups: Vec::new(),
            final_groups: Vec::new(),
            surrogate: Surrogate::fit(&learner.kernel(), Vec::new()),
            learner,
            fitted: Vec::new(),
            trust: HashMap::new(),
            units: Units::default(),
            fits: 0,
        }
    }

    /// Groups on the same slots become one.
    pub fn add(&mut self, mut group: Group) {
        if let Some(index) = self.groups.iter().position(|known| known.slots == group.slots) {
            group.members.splice(..0, self.groups.remove(index).members);
        }
        dedup_in_order(&mut group.members);
        self.groups.push(group);
    }

    pub fn set_final_groups(&mut self, groups: Vec<Group>) {
        self.final_groups = groups;
    }

    /// A final race has come to nothing, and its runs become like any others.
    pub fn keep_final_groups(&mut self) {
        std::mem::take(&mut self.final_groups).into_iter().for_each(|group| self.add(group));
    }

    /// How fast the cost changes with each tunable parameter.
    pub fn relevances(&self) -> Vec<f64> {
        self.learner.kernel().relevances
    }

    /// The samples that it will have once all its groups have run.
    pub fn size(&self) -> usize {
        self.groups.iter().map(|group| group.members.len()).sum()
    }

    /// Of all its groups.
    pub fn members(&self) -> Vec<Candidate> {
        let mut members: Vec<Candidate> =
            self.groups.iter().flat_map(|group| group.members.iter().copied()).collect();
        dedup_in_order(&mut members);
        members
    }

    /// Those that the last fit had runs of.
    pub fn candidates(&self) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = self.fitted.iter().map(|&(_, candidate)| candidate).collect();
        dedup_in_order(&mut candidates);
        candidates
    }

    /// The saving from one prediction to another as a percentage of the cost, if costs allow one.
    pub fn percent(&self, from: f64, to: f64) -> Option<f64> {
        self.units.percent(from, to)
    }

    pub fn means<'a>(
        &self,
        space: &Space,
        configurations: impl IntoIterator<Item = &'a Configuration>,
    ) -> Vec<f64> {
        self.surrogate.means(&configurations.into_iter().map(|one| point(space, one)).collect::<Vec<_>>())
    }

    pub fn posterior(&self, space: &Space, configurations: &[Configuration]) -> Posterior {
        self.surrogate.posterior(&configurations.iter().map(|one| point(space, one)).collect::<Vec<_>>())
    }

    /// By how many standard deviations `one` is predicted to cost less than `other`.
    pub fn lead(&self, space: &Space, one: &Configuration, other: &Configuration) -> f64 {
        let posterior = self.surrogate.posterior(&[point(space, one), point(space, other)]);
        (posterior.means[1] - posterior.means[0]) / posterior.deviation_of_difference().max(f64::MIN_POSITIVE)
    }

    pub fn refit(&mut self, ledger: &Ledger) {
        let samples = self.samples(ledger);
        if samples.is_empty() {
            return;
        }
        // The kernel moves little once it has been learnt from a few rounds.
        let steps = match self.fits {
            0 => 20,
            fits if fits < 6 || samples.len() < LEARNING_SAMPLES / 2 => 4,
            _ => 1,
        };
        self.learner.improve(&self.learning_subset(&samples), steps);
        self.fits += 1;
        self.surrogate = Surrogate::fit(&self.learner.kernel(), samples);
        // Under the aim `mean`, an outlier is what the user wants counted.
        if ledger.rules.aim == Aim::Relative {
            // The weight of a residual r under a t distribution is (df + 1) / (df + r²).
            let trust = |residual: f64| ((NOISE_DF + 1.0) / (NOISE_DF + residual * residual)).min(1.0);
            self.trust = self.fitted.iter().copied().zip(self.surrogate.residuals().map(trust)).collect();
        }
    }

    /// Evenly spaced samples' groups, a different choice at each fit.
    fn learning_subset(&self, samples: &[Sample]) -> Vec<Sample> {
        let share = LEARNING_SAMPLES as f64 / samples.len().max(1) as f64;
        let golden = |index: usize| (index as f64 * 0.618_033_988_749_895).fract();
        let large_groups = self.groups.len() < 8;
        let chosen = |(index, sample): &(usize, &Sample)| {
            golden(if large_groups { *index } else { sample.group } + 7 * self.fits) < share
        };
        samples.iter().enumerate().filter(chosen).map(|(_, sample)| sample.clone()).collect()
    }

    /// A sample per group and member whose runs there have all been told.
    fn samples(&mut self, ledger: &Ledger) -> Vec<Sample> {
        let mut told = Vec::new();
        for group in self.groups.iter().chain(&self.final_groups).filter(|group| !group.slots.is_empty()) {
            let is_told = |&candidate: &Candidate| {
                let has_cost = |&slot: &usize| ledger.cost(Cell { candidate, slot }).is_some();
                group.slots.iter().all(has_cost) || ledger.is_rejected(candidate)
            };
            let members: Vec<Candidate> = group.members.iter().copied().filter(is_told).collect();
            let table = ledger.table(&members, group.slots.iter().copied());
            let rows: Vec<Row> = table.into_iter().map(|costs| Row { costs, weight: 1.0 }).collect();
            if !members.is_empty() {
                told.push((group.slots[0], members, rows));
            }
        }
        let mut all_rows: Vec<&mut Row> = told.iter_mut().flat_map(|(_, _, rows)| rows).collect();
        self.units = Units::convert(&mut all_rows, ledger.rules.aim);
        self.fitted.clear();
        let mut samples = Vec::new();
        for (group, (first_slot, members, rows)) in told.into_iter().enumerate() {
            let weight: f64 = rows.iter().map(|row| row.weight).sum();
            for (column, member) in members.into_iter().enumerate() {
                self.fitted.push((first_slot, member));
                samples.push(Sample {
                    point: point(ledger.space, ledger.configuration(member)),
                    group,
                    value: rows.iter().map(|row| row.weight * row.costs[column]).sum::<f64>() / weight,
                    runs: weight,
                    trust: self.trust.get(&(first_slot, member)).copied().unwrap_or(1.0),
                });
            }
        }
        samples
    }
}
