//! Turns groups of runs into the surrogate's samples: a scale for costs, and distrust of outliers.

use std::collections::HashMap;
use std::ops::Range;

use crate::space::{Configuration, Space};
use crate::stats::surrogate::{Learner, Point, Posterior, Sample, Surrogate};
use crate::stats::{mean, median, quantile, sorted};
use crate::tuner::elimination::replace_failures;
use crate::tuner::{Candidate, Ledger, dedup_in_order};

/// Exploring stops here: a fit takes time in the cube of this.
pub const MOST_SAMPLES: usize = 1400;
/// The kernel is learnt from at most so many samples, whole groups at a time.
const LEARNING_SAMPLES: usize = 400;
/// Noise follows a t distribution with these degrees of freedom.
const NOISE_DF: f64 = 4.0;
/// Within so many units of its group's middle, a cost counts at about its face value.
const LINEAR_REACH: f64 = 3.0;

/// Candidates that all ran on the same slots.
pub struct Group {
    pub slots: Range<usize>,
    pub members: Vec<Candidate>,
}

impl Group {
    pub fn merge(groups: &mut Vec<Self>, mut group: Self) {
        if let Some(index) = groups.iter().position(|known| known.slots == group.slots) {
            group.members.splice(..0, groups.remove(index).members);
        }
        dedup_in_order(&mut group.members);
        groups.push(group);
    }
}

/// How costs are brought to a scale on which instances differ by an offset.
#[derive(Clone, Copy, PartialEq)]
enum Scale {
    /// For costs of one sign that keep away from zero.
    Log,
    /// Linear within this distance of zero, and logarithmic beyond.
    Asinh(f64),
}

impl Scale {
    fn of(costs: &[f64]) -> Self {
        let sizes = sorted(&costs.iter().map(|cost| cost.abs()).collect::<Vec<_>>());
        let nonzero = &sizes[sizes.partition_point(|&size| size == 0.0)..];
        if nonzero.is_empty() {
            return Self::Asinh(1.0);
        }
        let one_sign = costs.iter().all(|&cost| cost > 0.0) || costs.iter().all(|&cost| cost < 0.0);
        let typical = quantile(nonzero, 0.5);
        if one_sign && sizes[0] > 1e-3 * typical { Self::Log } else { Self::Asinh(typical) }
    }

    fn apply(self, cost: f64) -> f64 {
        match self {
            Self::Log => libm::log(cost.abs()) * cost.signum(),
            Self::Asinh(width) => libm::asinh(cost / width),
        }
    }
}

pub struct Model {
    tunable: Vec<usize>,
    groups: Vec<Group>,
    learner: Learner,
    surrogate: Surrogate,
    /// By first slot and candidate.
    trust: HashMap<(usize, Candidate), f64>,
    scale: Scale,
    /// What a difference of 1 in the surrogate is on that scale.
    unit: f64,
    fits: usize,
}

impl Model {
    pub fn new(space: &Space) -> Self {
        let tunable = space.tunable();
        let learner = Learner::new(tunable.len());
        let surrogate = Surrogate::fit(&learner.kernel(), Vec::new());
        Self {
            tunable,
            groups: Vec::new(),
            learner,
            surrogate,
            trust: HashMap::new(),
            scale: Scale::Log,
            unit: 1.0,
            fits: 0,
        }
    }

    pub fn add(&mut self, group: Group) {
        Group::merge(&mut self.groups, group);
    }

    /// How fast the cost changes with each tunable parameter.
    pub fn relevances(&self) -> Vec<f64> {
        self.learner.kernel().relevances
    }

    pub fn size(&self) -> usize {
        self.groups.iter().map(|group| group.members.len()).sum()
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> =
            self.groups.iter().flat_map(|group| group.members.iter().copied()).collect();
        dedup_in_order(&mut candidates);
        candidates
    }

    /// The saving from one prediction to another as a percentage of the cost, if costs allow one.
    pub fn percent(&self, from: f64, to: f64) -> Option<f64> {
        let uncompressed = |prediction: f64| self.unit * LINEAR_REACH * libm::sinh(prediction / LINEAR_REACH);
        (self.scale == Scale::Log).then(|| -100.0 * libm::expm1(uncompressed(to) - uncompressed(from)))
    }

    pub fn means<'a>(
        &self,
        space: &Space,
        configurations: impl IntoIterator<Item = &'a Configuration>,
    ) -> Vec<f64> {
        self.surrogate.means(
            &configurations
                .into_iter()
                .map(|configuration| self.point(space, configuration))
                .collect::<Vec<_>>(),
        )
    }

    pub fn posterior(&self, space: &Space, configurations: &[Configuration]) -> Posterior {
        self.surrogate.posterior(
            &configurations.iter().map(|configuration| self.point(space, configuration)).collect::<Vec<_>>(),
        )
    }

    /// Categories are whole numbers, so any two are equally far apart. Inactive parameters sit at a constant.
    fn point(&self, space: &Space, configuration: &Configuration) -> Point {
        let coordinate = |&position: &usize| {
            let domain = &space.parameters()[position].domain;
            match (configuration.get(position), domain.is_categorical()) {
                (value, true) => value.unwrap_or(-1.0),
                (value, false) => value.map_or(0.5, |value| domain.share_of(value)),
            }
        };
        self.tunable.iter().map(coordinate).collect()
    }

    pub fn refit(&mut self, ledger: &Ledger) {
        let samples = self.samples(ledger);
        let steps = match self.fits {
            0 => 20,
            fits if fits < 6 || samples.len() < LEARNING_SAMPLES / 2 => 4,
            _ => 1,
        };
        self.learner.improve(&self.learning_subset(&samples), steps);
        self.fits += 1;
        self.surrogate = Surrogate::fit(&self.learner.kernel(), samples);
        let keys = self
            .groups
            .iter()
            .flat_map(|group| group.members.iter().map(|&member| (group.slots.start, member)));
        let df = NOISE_DF;
        self.trust = keys
            .zip(
                self.surrogate.residuals().map(|residual| ((df + 1.0) / (df + residual * residual)).min(1.0)),
            )
            .collect();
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

    fn samples(&mut self, ledger: &Ledger) -> Vec<Sample> {
        let mut tables: Vec<Vec<Vec<f64>>> =
            self.groups.iter().map(|group| ledger.table(&group.members, group.slots.clone())).collect();
        self.scale = Scale::of(
            &tables.iter().flatten().flatten().copied().filter(|cost| cost.is_finite()).collect::<Vec<_>>(),
        );
        for row in tables.iter_mut().flatten() {
            row.iter_mut().for_each(|cost| *cost = self.scale.apply(*cost));
            let centre = Some(row.iter().copied().filter(|cost| cost.is_finite()).collect::<Vec<_>>())
                .filter(|finite| !finite.is_empty());
            let centre = centre.map_or(0.0, |finite| median(&finite));
            row.iter_mut().for_each(|cost| *cost -= centre);
        }
        let sizes: Vec<f64> = tables
            .iter()
            .flatten()
            .flatten()
            .map(|cost| cost.abs())
            .filter(|size| size.is_finite() && *size > 0.0)
            .collect();
        self.unit = if sizes.is_empty() { 1.0 } else { 2.0 * median(&sizes) };
        // Far from the group's middle, a cost says "much worse" and little more.
        for row in tables.iter_mut().flatten() {
            row.iter_mut()
                .for_each(|cost| *cost = LINEAR_REACH * libm::asinh(*cost / self.unit / LINEAR_REACH));
            let failed: Vec<bool> = row.iter().map(|cost| !cost.is_finite()).collect();
            replace_failures(row);
            row.iter_mut().zip(failed).for_each(|(cost, failed)| *cost += f64::from(u8::from(failed)));
        }
        let mut samples = Vec::with_capacity(self.size());
        for (index, (group, table)) in self.groups.iter().zip(&tables).enumerate() {
            samples.extend(group.members.iter().enumerate().map(|(column, &member)| Sample {
                point: self.point(ledger.space, ledger.configuration(member)),
                group: index,
                value: mean(&table.iter().map(|row| row[column]).collect::<Vec<_>>()),
                runs: table.len() as f64,
                trust: self.trust.get(&(group.slots.start, member)).copied().unwrap_or(1.0),
            }));
        }
        samples
    }
}
