//! The surrogate of a study: fitted to groups of runs as far as they have been told, with distrust of outliers.

use std::collections::HashMap;

use shoptune_core::space::{Configuration, Space};
use shoptune_stats::penalty::Penalties;
use shoptune_stats::surrogate::{Learner, Point, Posterior, Sample, Surrogate};
use shoptune_stats::warp::Warp;

use super::features::Features;
use super::guides::Guide;
use super::limits::Limits;
use super::noise;
use super::row::Row;
use super::values::{Table, Units, Values};
use crate::record::{Aim, Status};
use crate::strategy::elimination::order_statistics;
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger, dedup_in_order};

/// Exploring stops here: a fit takes time in the cube of this.
pub const MOST_SAMPLES: usize = 1400;
/// The kernel is learnt from so many samples per parameter, within this range, whole groups at a time.
const LEARNING_SAMPLES_PER_FEATURE: usize = 35;
const LEARNING_SAMPLES: (usize, usize) = (400, 700);
/// Up to so many samples, a single one can move the kernel far.
const EARLY_SAMPLES: usize = 64;
/// Noise follows a t distribution with these degrees of freedom.
const NOISE_DF: f64 = 4.0;

/// A prediction counts as feasible if it keeps to the constraints by so many of its standard deviations.
const CAUTION: f64 = 1.0;

/// Candidates that all run on the same pairs.
pub struct Group {
    pub pairs: Vec<usize>,
    pub members: Vec<Candidate>,
}

pub struct Model {
    pub features: Features,
    /// As of the last fit, which took them for failures: at face value, they would flatten all other differences.
    pub penalties: Penalties,
    /// It is fitted after every outcome, to few samples.
    pub is_stepwise: bool,
    pub limits: Limits,
    groups: Vec<Group>,
    /// Those of the final race, which are replaced as more of their runs are told.
    final_groups: Vec<Group>,
    /// Their samples come before its own.
    guides: Vec<Guide>,
    learner: Learner,
    surrogate: Surrogate,
    with_open_runs: Option<Surrogate>,
    /// Per sample of the last fit, its group's first pair and its candidate.
    fitted: Vec<(usize, Candidate)>,
    trust: HashMap<(usize, Candidate), f64>,
    units: Units,
    /// Per sample of the last fit, its point and its cost, if that fit was stepwise and took costs to be exact.
    exact_costs: Option<Vec<(Point, f64)>>,
    fits: usize,
}

impl Model {
    pub fn new(ledger: &Ledger) -> Self {
        let default = ledger.initial.first().map(|&default| ledger.configuration(default).clone());
        let features = Features::new(ledger.space, default);
        let learner = Learner::new(features.positions.len(), features.default.is_some());
        let guides: Vec<Guide> = ledger.stand_ins.iter().map(Guide::new).collect();
        Self {
            groups: Vec::new(),
            final_groups: Vec::new(),
            surrogate: Surrogate::fit(&learner.kernel(), Vec::new(), None),
            with_open_runs: None,
            limits: Limits::new(ledger, &features),
            features,
            penalties: Penalties::default(),
            learner,
            fitted: Vec::new(),
            trust: HashMap::new(),
            units: guides.first().map_or_else(Units::default, |guide| Units::beside(&guide.units)),
            guides,
            is_stepwise: false,
            exact_costs: None,
            fits: 0,
        }
    }

    /// Groups on the same pairs become one.
    pub fn add(&mut self, mut group: Group) {
        if let Some(index) = self.groups.iter().position(|known| known.pairs == group.pairs) {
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
        for group in std::mem::take(&mut self.final_groups) {
            self.add(group);
        }
    }

    /// How fast the cost changes with each feature.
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

    /// The members of its groups that the last fit had no costs of there.
    pub fn open<'a>(&self, ledger: &'a Ledger) -> Vec<&'a Configuration> {
        let mut open = Vec::new();
        for group in &self.groups {
            let is_open = |&&member: &&Candidate| {
                !self.trust.contains_key(&(group.pairs[0], member)) && !ledger.is_rejected(member)
            };
            open.extend(group.members.iter().filter(is_open).map(|&member| ledger.configuration(member)));
        }
        open
    }

    /// Until the next fit, proposals are made as if the open runs had returned what the model expects.
    pub fn count_open_runs(&mut self, ledger: &Ledger) {
        let open: Vec<Point> =
            self.open(ledger).iter().map(|one| self.features.point(ledger.space, one)).collect();
        self.with_open_runs = (!open.is_empty()).then(|| self.surrogate.expecting(open));
    }

    pub fn for_proposals(&self) -> &Surrogate {
        self.with_open_runs.as_ref().unwrap_or(&self.surrogate)
    }

    pub fn exact_costs(&self) -> Option<&[(Point, f64)]> {
        self.exact_costs.as_deref()
    }

    /// Per stand-in, how well it predicts the model's own samples, if those are enough to say.
    pub fn agreements(&self) -> impl Iterator<Item = Option<f64>> {
        const FEWEST_SAMPLES: usize = 8;
        let can_tell = self.fitted.len() >= FEWEST_SAMPLES;
        (1..=self.guides.len())
            .map(move |source| self.surrogate.measured_agreement(source).filter(|_| can_tell))
    }

    /// The saving from one prediction to another as a percentage of the cost, if costs allow one.
    pub fn percent(&self, from: f64, to: f64) -> Option<f64> {
        self.units.percent(from, to)
    }

    /// The predicted costs, raised steeply where a constraint may be broken.
    pub fn means<'a>(
        &self,
        space: &Space,
        configurations: impl IntoIterator<Item = &'a Configuration>,
    ) -> Vec<f64> {
        let points: Vec<Point> =
            configurations.into_iter().map(|one| self.features.point(space, one)).collect();
        self.penalised(self.surrogate.means(&points), &points, CAUTION)
    }

    fn penalised(&self, mut costs: Vec<f64>, points: &[Point], caution: f64) -> Vec<f64> {
        if self.limits.exist() {
            for (cost, penalty) in costs.iter_mut().zip(self.limits.penalties(points, caution)) {
                *cost += penalty;
            }
        }
        costs
    }

    pub fn posterior(&self, space: &Space, configurations: &[Configuration]) -> Posterior {
        let points: Vec<Point> = configurations.iter().map(|one| self.features.point(space, one)).collect();
        let mut posterior = self.for_proposals().posterior(&points);
        // Runs on both sides of a limit show where it lies.
        posterior.means = self.penalised(std::mem::take(&mut posterior.means), &points, 0.0);
        posterior
    }

    /// By how many standard deviations `one` is predicted to cost less than `other`.
    pub fn lead(&self, space: &Space, one: &Configuration, other: &Configuration) -> f64 {
        let points = [one, other].map(|each| self.features.point(space, each));
        let posterior = self.surrogate.posterior(&points);
        let means = self.penalised(posterior.means.clone(), &points, CAUTION);
        (means[1] - means[0]) / posterior.deviation_of_difference().max(f64::MIN_POSITIVE)
    }

    pub fn refit(&mut self, ledger: &Ledger) {
        let mut samples = self.samples(ledger);
        if self.fitted.is_empty() {
            return;
        }
        self.learner.set_exact(self.exact_costs.is_some() && self.guides.iter().all(Guide::has_one_group));
        // A warp would part the values from those of the guides.
        if let Some(exact) = self.exact_costs.as_ref().filter(|_| self.guides.is_empty()) {
            let costs: Vec<f64> = exact.iter().map(|(_, cost)| *cost).collect();
            Warp::set_likeliest(&self.learner.kernel(), &costs, &mut samples);
        }
        // A limit often cuts the space down to one end of a range. Without limits, bends gain nothing.
        self.learner.set_bending(self.is_stepwise && self.limits.exist());
        // The kernel moves little once it has been learnt from a few rounds.
        let steps = match self.fits {
            0 => 20,
            _ if self.is_stepwise && self.fitted.len() < EARLY_SAMPLES => 3,
            _ if self.is_stepwise => 1,
            fits if fits < 6 || samples.len() < LEARNING_SAMPLES.0 / 2 => 4,
            _ => 1,
        };
        let origin = self.features.default.as_ref().map(|default| self.features.point(ledger.space, default));
        self.learner.improve(&self.learning_subset(&samples), origin.as_ref(), steps);
        self.fits += 1;
        let groups: Vec<&Group> = self.groups.iter().chain(&self.final_groups).collect();
        self.limits.refit(ledger, &self.features, &groups);
        self.with_open_runs = None;
        let borrowed = samples.len() - self.fitted.len();
        self.surrogate = Surrogate::fit(&self.learner.kernel(), samples, origin.as_ref());
        for (guide, source) in self.guides.iter_mut().zip(1..) {
            guide.rescale(&self.surrogate, source);
        }
        let trust = |residual: f64| match ledger.rules.aim {
            // The weight of a residual r under a t distribution is (df + 1) / (df + r²).
            Aim::Relative | Aim::Median | Aim::Worst => {
                ((NOISE_DF + 1.0) / (NOISE_DF + residual * residual)).min(1.0)
            }
            // An outlier is what the user wants counted.
            Aim::Mean => 1.0,
        };
        self.trust =
            self.fitted.iter().copied().zip(self.surrogate.residuals().skip(borrowed).map(trust)).collect();
    }

    /// Fits again with large differences at their true size and without the constraints, for reading gains off the model.
    pub fn refit_to_explain(&mut self, ledger: &Ledger) {
        self.limits = Limits::default();
        if ledger.rules.aim != Aim::Mean || self.exact_costs.is_some() {
            self.units.keeps_sizes = true;
            self.is_stepwise = false;
            self.refit(ledger);
        }
    }

    fn learning_samples(&self) -> usize {
        (LEARNING_SAMPLES_PER_FEATURE * self.features.positions.len())
            .clamp(LEARNING_SAMPLES.0, LEARNING_SAMPLES.1)
    }

    /// Evenly spaced samples' groups, a different choice at each fit.
    fn learning_subset(&self, samples: &[Sample]) -> Vec<Sample> {
        let share = self.learning_samples() as f64 / samples.len().max(1) as f64;
        let golden = |index: usize| (index as f64 * 0.618_033_988_749_895).fract();
        let large_groups = self.groups.len() < 8;
        let chosen = |(index, sample): &(usize, &Sample)| {
            golden(if large_groups { *index } else { sample.group } + 7 * self.fits) < share
        };
        samples.iter().enumerate().filter(chosen).map(|(_, sample)| sample.clone()).collect()
    }

    /// A sample per group and member whose runs there have all been told.
    fn samples(&mut self, ledger: &Ledger) -> Vec<Sample> {
        let groups = self.groups.iter().chain(&self.final_groups);
        let told: Vec<Group> = groups.filter_map(|group| group.as_far_as_told(ledger)).collect();
        let mut tables: Vec<Table> = told.iter().map(|group| self.table(ledger, group)).collect();
        self.penalties = Table::take_penalties_for_failures(&mut tables, ledger.rules.cutoff());
        let exact_row = match tables.as_slice() {
            [Table { rows, .. }]
                if self.is_stepwise && rows.len() == 1 && noise::is_one_pair_enough(ledger) =>
            {
                Some(rows[0].costs.clone())
            }
            _ => None,
        };
        let noise = self.learner.kernel().noise.sqrt();
        let values = self.units.convert(&mut tables, ledger.rules.aim, ledger.rules.cutoff(), noise);
        self.choose_features(ledger, &told, &values);
        self.fitted.clear();
        let mut samples = Vec::new();
        for (guide, source) in self.guides.iter().zip(1..) {
            guide.add_samples(&mut samples, ledger.space, &self.features, source);
        }
        let (borrowed, first_group) = (samples.len(), samples.last().map_or(0, |last| last.group + 1));
        for (index, (group, values)) in told.iter().zip(values).enumerate() {
            for (column, &member) in group.members.iter().enumerate() {
                let key = (group.pairs[0], member);
                self.fitted.push(key);
                samples.push(Sample {
                    point: self.features.point(ledger.space, ledger.configuration(member)),
                    group: first_group + index,
                    value: values.values[column],
                    runs: values.runs,
                    trust: values.weights[column] * self.trust.get(&key).copied().unwrap_or(1.0),
                    relative_scale: values.relative_scale,
                    source: 0,
                });
            }
        }
        self.exact_costs =
            exact_row.map(|costs| samples[borrowed..].iter().map(|it| it.point.clone()).zip(costs).collect());
        samples
    }

    fn choose_features(&mut self, ledger: &Ledger, groups: &[Group], values: &[Values]) {
        let members =
            groups.iter().flat_map(|group| &group.members).map(|&member| ledger.configuration(member));
        let own = members.zip(values.iter().flat_map(|group| group.values.iter().copied()));
        let observed: Vec<(&Configuration, f64)> =
            own.chain(self.guides.iter().flat_map(Guide::observed)).collect();
        let before = self.features.positions.clone();
        if !observed.is_empty() {
            self.features.screen(ledger.space, &observed);
        }
        let source = |position: &usize| before.iter().position(|known| known == position);
        self.learner.set_coordinates(self.features.positions.iter().map(source), self.features.categories);
    }

    fn table(&self, ledger: &Ledger, Group { pairs, members }: &Group) -> Table {
        let cutoff = ledger.rules.cutoff();
        let row = |(&pair, costs): (&usize, Vec<f64>)| {
            let is_capped = |&candidate: &Candidate| matches!(ledger.status(Cell { candidate, pair }), Some(status @ Status::Capped(_)) if !status.is_timeout(cutoff));
            Row { costs, capped: members.iter().map(is_capped).collect() }
        };
        let predictions = if cutoff.is_some() || ledger.rules.aim == Aim::Mean {
            let point = |&member: &Candidate| self.features.point(ledger.space, ledger.configuration(member));
            self.surrogate.smooth_means(&members.iter().map(point).collect::<Vec<_>>())
        } else {
            vec![0.0; members.len()]
        };
        let mut rows: Vec<Row> =
            pairs.iter().zip(ledger.table(members, pairs.iter().copied())).map(row).collect();
        if let Some(statistic) = ledger.rules.aim.order_statistic().filter(|_| rows.len() > 1) {
            let costs: Vec<Vec<f64>> = rows.iter().map(|row| row.costs.clone()).collect();
            let costs = order_statistics(&costs, statistic, &ledger.cases_of(pairs.iter().copied()));
            rows = vec![Row { capped: vec![false; costs.len()], costs }];
        }
        Table {
            rows,
            predictions,
            was_fitted: members.iter().map(|&member| self.trust.contains_key(&(pairs[0], member))).collect(),
        }
    }
}

impl Group {
    /// With the members whose runs have all been told; `None` if there is none.
    fn as_far_as_told(&self, ledger: &Ledger) -> Option<Self> {
        let is_told = |&candidate: &Candidate| {
            let has_cost = |&pair: &usize| ledger.cost(Cell { candidate, pair }).is_some();
            self.pairs.iter().all(has_cost) || ledger.is_rejected(candidate)
        };
        let members: Vec<Candidate> = self.members.iter().copied().filter(is_told).collect();
        (!members.is_empty() && !self.pairs.is_empty()).then(|| Self { pairs: self.pairs.clone(), members })
    }
}
