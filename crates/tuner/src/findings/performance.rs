//! What a manuscript shows of a comparison beside its tests. Lists per solver are in the order of [`Comparison::solvers`].

use std::collections::BTreeMap;

use shoptune_stats::{mean, sorted};

use super::References;
use super::comparison::Comparison;
use crate::record::{Case, InstanceFacts, Record};

/// In percent above the best cost, unless the comparison says otherwise.
pub const USUAL_TARGET_GAP: f64 = 1.0;

/// One solver on a group of instances. Each is a mean over those on which it has a cost, and NaN if there is none.
#[derive(Clone, Copy)]
pub struct GroupResult {
    /// Of an instance's runs.
    pub mean: f64,
    pub best: f64,
    /// Of the mean over the lower bound, in percent.
    pub gap: f64,
}

/// An instance of a group, with each solver's costs on it.
type Member<'a> = (Case, &'a [Vec<f64>]);

/// By the instances' value of `key`, without those that have none.
pub fn by_group<K: Ord>(
    record: &Record,
    comparison: &Comparison,
    key: impl Fn(&InstanceFacts) -> Option<K>,
) -> Vec<(K, Vec<GroupResult>)> {
    let mut groups: BTreeMap<K, Vec<Member>> = BTreeMap::new();
    for (&(case, _), costs) in comparison.by_instance.iter().zip(&comparison.costs) {
        if let Some(key) = key(&record.description.train[case.instance as usize]) {
            groups.entry(key).or_default().push((case, costs));
        }
    }
    let result = |members: &[Member], solver: usize| {
        let over_instances = |of: &dyn Fn(Case, &[f64]) -> Option<f64>| {
            let solved = members.iter().filter(|(_, costs)| !costs[solver].is_empty());
            let values: Vec<f64> = solved.filter_map(|&(case, costs)| of(case, &costs[solver])).collect();
            if values.is_empty() { f64::NAN } else { mean(&values) }
        };
        let gap = |case: Case, costs: &[f64]| {
            let bound =
                record.description.lower_bounds.get(case.instance as usize).filter(|&&it| it > 0.0)?;
            Some(100.0 * (mean(costs) / bound - 1.0))
        };
        GroupResult {
            mean: over_instances(&|_, costs| Some(mean(costs))),
            best: over_instances(&|_, costs| costs.iter().copied().reduce(f64::min)),
            gap: over_instances(&gap),
        }
    };
    let solvers = 0..comparison.solvers.len();
    groups
        .into_iter()
        .map(|(key, members)| (key, solvers.clone().map(|it| result(&members, it)).collect()))
        .collect()
}

/// Dolan and Moré's performance profile, on costs. Per solver, the steps of (a ratio, the share of the instances on which its mean
/// cost is at most that many times the best solver's). The ratios come from the deviations, so costs may be 0 or negative.
pub fn profiles(comparison: &Comparison) -> Vec<Vec<(f64, f64)>> {
    let profile = |solver: usize| {
        let ratio = |(_, arpds): &(Case, Vec<f64>)| {
            let best = arpds.iter().copied().fold(f64::INFINITY, f64::min);
            1.0 + (arpds[solver] - best) / (100.0 + best.max(0.0))
        };
        let ratios = sorted(&comparison.by_instance.iter().map(ratio).collect::<Vec<_>>());
        let mut reached = 0;
        let step = |equal: &[f64]| {
            reached += equal.len();
            (equal[0], reached as f64 / ratios.len() as f64)
        };
        ratios.chunk_by(|a, b| a == b).map(step).collect()
    };
    (0..comparison.solvers.len()).map(profile).collect()
}

/// The runs' best costs at equal steps of the budget. Only embedded solvers report them.
pub struct Courses<'a> {
    /// Per instance and budget, per solver, a curve per run.
    curves: BTreeMap<Case, Vec<Vec<&'a [f64]>>>,
    solvers: usize,
}

impl<'a> Courses<'a> {
    pub fn of(record: &'a Record, comparison: &Comparison) -> Self {
        let solvers = comparison.solvers.len();
        let mut curves: BTreeMap<_, _> =
            comparison.by_instance.iter().map(|&(case, _)| (case, vec![Vec::new(); solvers])).collect();
        for curve in &record.curves {
            let place = comparison.solvers.iter().position(|solver| solver.entrant == curve.id.candidate);
            if let Some((of_case, place)) = curves.get_mut(&curve.id.case()).zip(place) {
                of_case[place].push(curve.costs.as_slice());
            }
        }
        Self { curves, solvers }
    }

    /// Per solver and step, the share of its runs that have come within `gap` percent of their instance's best cost.
    pub fn time_to_target(&self, references: &References, gap: f64) -> Vec<Vec<f64>> {
        let of_solver = |solver: usize| {
            let has_reached = |(case, curves): (&Case, &Vec<Vec<&[f64]>>)| -> Vec<Vec<f64>> {
                let at = |&cost: &f64| f64::from(u8::from(references.of_cost(case.instance, cost) <= gap));
                curves[solver].iter().map(|curve| curve.iter().map(at).collect()).collect()
            };
            mean_curve(&self.curves.iter().flat_map(has_reached).collect::<Vec<_>>())
        };
        (0..self.solvers).map(of_solver).collect()
    }

    /// Per instance and budget, per solver, its mean cost at each step.
    pub fn by_instance(&self) -> Vec<(Case, Vec<Vec<f64>>)> {
        let means = |solvers: &[Vec<&[f64]>]| solvers.iter().map(|curves| mean_curve(curves)).collect();
        self.curves.iter().map(|(&case, solvers)| (case, means(solvers))).collect()
    }
}

fn mean_curve(curves: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let steps = curves.iter().map(|curve| curve.as_ref().len()).min().unwrap_or(0);
    (0..steps)
        .map(|step| mean(&curves.iter().map(|curve| curve.as_ref()[step]).collect::<Vec<_>>()))
        .collect()
}
