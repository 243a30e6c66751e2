//! The statistics of a comparison. Only pairs on which every solver has run count.

use std::collections::BTreeMap;

use serde::Serialize;
use shoptune_stats::anova::{Factor, Interactions, Observations};
use shoptune_stats::distributions::studentized_range_critical;
use shoptune_stats::friedman::{Friedman, bonferroni_dunn_difference, nemenyi_difference};
use shoptune_stats::gain::{Gain, Measure, detectable};
use shoptune_stats::groups::{duncan_ranges, homogeneous_runs, kruskal_wallis};
use shoptune_stats::paired::{holm, signed_rank};
use shoptune_stats::{Test, mean, median, variance};

use super::References;
use crate::record::{Case, Curve, InstanceFacts, Record, Run};

#[derive(Serialize)]
pub struct Comparison {
    /// By ARPD, best first.
    pub solvers: Vec<Solver>,
    /// What the tests take as one observation: `instance`, or `seed` if there is only one instance.
    pub unit: &'static str,
    pub friedman: Option<Test>,
    pub nemenyi_difference: Option<f64>,
    pub bonferroni_dunn_difference: Option<f64>,
    pub kruskal_wallis: Option<Test>,
    /// Two ARPDs differ by Tukey's test if their intervals of this half width do not overlap.
    pub tukey_half_width: Option<f64>,
    pub wilcoxon: Vec<Pair>,
    /// If the first two solvers are not told apart: about how many units would show a difference of that size.
    pub instances_needed: Option<usize>,
    /// In a study with several budgets, the same for each of them alone.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub budgets: Vec<AtBudget>,
    /// Per instance and budget that has run, the solvers' ARPDs in the order of `solvers`.
    #[serde(skip)]
    pub by_instance: Vec<(Case, Vec<f64>)>,
    /// In the same order, the costs of each solver's runs that have one.
    #[serde(skip)]
    pub costs: Vec<Vec<Vec<f64>>>,
}

#[derive(Serialize)]
pub struct AtBudget {
    pub budget: String,
    #[serde(flatten)]
    pub comparison: Comparison,
}

#[derive(Serialize)]
pub struct Solver {
    pub name: String,
    /// Its place in the comparison's own list.
    #[serde(skip)]
    pub entrant: u32,
    pub arpd: f64,
    /// Over the runs that did not fail.
    pub mean_objective: f64,
    /// In the ARPD and the tests, each counts as the worst on its instance.
    pub failures: usize,
    /// The mean over the instances of the standard deviation over the mean.
    pub coefficient_of_variation: Option<f64>,
    pub mean_rank: f64,
    /// Solvers that share a letter cannot be told apart by Duncan's test.
    pub duncan_groups: String,
    pub median_steps: Option<f64>,
    /// The ARPD at equal steps of the budget.
    pub convergence: Vec<f64>,
    /// Per change of the processing times, the mean change of the objective; both in percent.
    pub sensitivity: Vec<(i64, f64)>,
    #[serde(skip)]
    pub deviations: Vec<f64>,
}

#[derive(Serialize)]
pub struct Pair {
    pub better: String,
    pub worse: String,
    /// The sums of the ranks of the differences for and against the better one.
    pub r_plus: f64,
    pub r_minus: f64,
    pub p: f64,
    pub p_holm: f64,
    /// Of the two ARPDs, in points.
    pub difference: f64,
    /// The true difference that a t-test of this pair alone would show four times in five, with this many units.
    pub detectable_difference: Option<f64>,
}

/// Per instance and budget, a row per complete pair with a run per solver.
fn by_instance(runs: &[Run], solvers: usize) -> BTreeMap<Case, Vec<&[Run]>> {
    let mut instances: BTreeMap<Case, Vec<&[Run]>> = BTreeMap::new();
    for row in runs.chunk_by(|a, b| a.id.pair == b.id.pair).filter(|row| row.len() == solvers) {
        instances.entry(row[0].id.case()).or_default().push(row);
    }
    instances
}

fn column(rows: &[&[Run]], solver: usize, value: impl Fn(&Run) -> f64) -> Vec<f64> {
    rows.iter().map(|row| value(&row[solver])).collect()
}

/// Of the runs that have one.
fn costs(rows: &[&[Run]], solver: usize) -> Vec<f64> {
    rows.iter().filter_map(|row| row[solver].status.number()).collect()
}

fn some_mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| mean(values))
}

impl Comparison {
    /// The solvers that are not shown to be worse than the first.
    pub fn level_with_best(&self, alpha: f64) -> Vec<&str> {
        let against_best = self.wilcoxon.iter().take(self.solvers.len() - 1);
        // The lowest mean may belong to a solver that loses on most instances.
        let is_level = |pair: &&Pair| pair.p_holm >= alpha || pair.r_plus <= pair.r_minus;
        against_best.filter(is_level).map(|pair| pair.worse.as_str()).collect()
    }

    /// `None` before the first complete pair.
    pub fn of(record: &Record, references: &References) -> Option<Self> {
        let labels = &record.description.budgets;
        let at_budget = |(level, label): (u16, &String)| {
            Some(AtBudget {
                budget: label.clone(),
                comparison: Self::over(record, references, |case| case.level == level)?,
            })
        };
        let budgets = (0..).zip(labels).filter(|_| labels.len() > 1).filter_map(at_budget).collect();
        Some(Self { budgets, ..Self::over(record, references, |_| true)? })
    }

    fn over(record: &Record, references: &References, is_counted: impl Fn(Case) -> bool) -> Option<Self> {
        let (count, alpha) = (record.description.entrants.len(), 1.0 - record.description.confidence);
        let mut instances = by_instance(&record.train, count);
        instances.retain(|&instance, _| is_counted(instance));
        instances.values().next()?;
        let arpd =
            |rows: &[&[Run]], solver: usize| mean(&column(rows, solver, |run| references.deviation(run)));
        let overall: Vec<f64> = (0..count)
            .map(|solver| mean(&instances.values().map(|rows| arpd(rows, solver)).collect::<Vec<_>>()))
            .collect();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| overall[a].total_cmp(&overall[b]));
        let row = |rows: &[&[Run]]| order.iter().map(|&solver| arpd(rows, solver)).collect::<Vec<_>>();
        let by_instance: Vec<(Case, Vec<f64>)> =
            instances.iter().map(|(&instance, rows)| (instance, row(rows))).collect();
        // An instance is one observation under all its budgets.
        let units = mean_rows(&by_instance, |case| Some(case.instance));
        let has_several = units.len() > 1;
        let blocks: Vec<Vec<f64>> = if has_several {
            units.into_iter().map(|(_, row)| row).collect()
        } else {
            let repeats = instances.values().map(Vec::len).min().unwrap_or(0);
            let of_seed =
                |repeat: usize| row(&instances.values().map(|rows| rows[repeat]).collect::<Vec<_>>());
            (0..repeats).map(of_seed).collect()
        };
        let columns: Vec<Vec<f64>> =
            (0..count).map(|place| blocks.iter().map(|block| block[place]).collect()).collect();
        let (friedman, testable) = (Friedman::of(count, &blocks), count > 1 && blocks.len() > 1);
        let noise = Noise::of(&columns, alpha);
        let (ranks, letters) = (friedman.mean_ranks(), duncan_letters(&columns, noise, alpha));
        let mut curves = curves(record, references, is_counted);
        let solver = |(place, &solver): (usize, &usize)| {
            let costs: Vec<Vec<f64>> = instances
                .values()
                .map(|rows| costs(rows, solver))
                .filter(|costs| !costs.is_empty())
                .collect();
            let variations: Vec<f64> = costs
                .iter()
                .filter(|costs| costs.len() > 1)
                .map(|costs| variance(costs).sqrt() / mean(costs))
                .filter(|cv| cv.is_finite())
                .collect();
            let steps: Vec<f64> =
                instances.values().flatten().filter_map(|row| row[solver].steps.map(f64::from)).collect();
            Solver {
                name: record.description.entrants[solver].name.clone(),
                entrant: solver as u32,
                arpd: overall[solver],
                mean_objective: mean(&costs.iter().map(|costs| mean(costs)).collect::<Vec<_>>()),
                failures: instances.values().flatten().filter(|row| row[solver].status.is_fault()).count(),
                coefficient_of_variation: some_mean(&variations)
                    .filter(|_| !record.description.entrants[solver].is_published()),
                mean_rank: ranks[place],
                duncan_groups: letters[place].clone(),
                median_steps: (!steps.is_empty()).then(|| median(&steps)),
                convergence: std::mem::take(&mut curves[solver]),
                sensitivity: sensitivity(record, &instances, solver),
                deviations: instances
                    .values()
                    .flat_map(|rows| column(rows, solver, |run| references.deviation(run)))
                    .collect(),
            }
        };
        let solvers: Vec<Solver> = order.iter().enumerate().map(solver).collect();
        let wilcoxon = pairs(&solvers, &columns, alpha);
        Some(Self {
            unit: if has_several { "instance" } else { "seed" },
            friedman: testable.then(|| friedman.test()).flatten(),
            nemenyi_difference: testable.then(|| nemenyi_difference(count, blocks.len(), alpha)),
            bonferroni_dunn_difference: testable
                .then(|| bonferroni_dunn_difference(count, blocks.len(), alpha)),
            kruskal_wallis: testable.then(|| kruskal_wallis(&columns)).flatten(),
            tukey_half_width: noise
                .map(|noise| studentized_range_critical(alpha, count, noise.df) * noise.standard_error / 2.0),
            costs: instances
                .values()
                .map(|rows| order.iter().map(|&solver| costs(rows, solver)).collect())
                .collect(),
            instances_needed: instances_needed(&wilcoxon, &columns, alpha),
            wilcoxon,
            solvers,
            budgets: Vec::new(),
            by_instance,
        })
    }

    /// ARPDs by the instances' value of `key`, without those that have none.
    pub fn grouped<K: Ord>(
        &self,
        record: &Record,
        key: impl Fn(&InstanceFacts) -> Option<K>,
    ) -> Vec<(K, Vec<f64>)> {
        mean_rows(&self.by_instance, |case| key(&record.description.train[case.instance as usize]))
    }
}

/// The mean of the instances' rows for each value of `key`.
fn mean_rows<K: Ord>(rows: &[(Case, Vec<f64>)], key: impl Fn(Case) -> Option<K>) -> Vec<(K, Vec<f64>)> {
    let mut groups: BTreeMap<K, Vec<&Vec<f64>>> = BTreeMap::new();
    for (key, row) in rows.iter().filter_map(|(instance, row)| Some((key(*instance)?, row))) {
        groups.entry(key).or_default().push(row);
    }
    let means = |rows: Vec<&Vec<f64>>| {
        (0..rows[0].len()).map(|place| mean(&rows.iter().map(|row| row[place]).collect::<Vec<_>>())).collect()
    };
    groups.into_iter().map(|(key, rows)| (key, means(rows))).collect()
}

fn pairs(solvers: &[Solver], columns: &[Vec<f64>], alpha: f64) -> Vec<Pair> {
    let pair = |(better, worse): (usize, usize)| {
        // Equal means of different runs can differ in their last bits.
        let differences: Vec<f64> =
            columns[worse].iter().zip(&columns[better]).map(|(worse, better)| worse - better).collect();
        let test = signed_rank(&differences.iter().map(|it| (it * 1e9).round()).collect::<Vec<_>>());
        Pair {
            better: solvers[better].name.clone(),
            worse: solvers[worse].name.clone(),
            r_plus: test.positive,
            r_minus: test.negative,
            p: test.p,
            p_holm: 1.0,
            difference: mean(&differences),
            detectable_difference: detectable(&differences, alpha),
        }
    };
    let mut pairs: Vec<Pair> = (0..solvers.len())
        .flat_map(|better| (better + 1..solvers.len()).map(move |worse| (better, worse)))
        .map(pair)
        .collect();
    let adjusted = holm(&pairs.iter().map(|pair| pair.p).collect::<Vec<_>>());
    for (pair, p) in pairs.iter_mut().zip(adjusted) {
        pair.p_holm = p;
    }
    pairs
}

/// Planned for a t-test at the level that Holm's correction gives the first of the pairs.
fn instances_needed(pairs: &[Pair], columns: &[Vec<f64>], alpha: f64) -> Option<usize> {
    pairs.first().filter(|first| first.p_holm >= alpha)?;
    let differences: Vec<Vec<f64>> =
        columns[1].iter().zip(&columns[0]).map(|(second, first)| vec![second - first]).collect();
    let confidence = 1.0 - alpha / pairs.len() as f64;
    Gain::of(Measure::Difference { standard_mean: None }, &differences, confidence)
        .instances_needed(confidence)
}

/// The error of an ANOVA that blocks on the unit.
#[derive(Clone, Copy)]
struct Noise {
    /// Of one solver's mean.
    standard_error: f64,
    df: f64,
}

impl Noise {
    /// `None` without residual degrees of freedom.
    fn of(columns: &[Vec<f64>], alpha: f64) -> Option<Self> {
        let (blocks, response) = (columns[0].len(), columns.concat());
        let factors = [Factor::from_labels("solver".into(), (0..response.len()).map(|row| row / blocks))];
        let block = Factor::from_labels("unit".into(), (0..response.len()).map(|row| row % blocks));
        let residual = Observations {
            response: &response,
            factors: &factors,
            block: Some(&block),
            interactions: Interactions::None,
            confidence: 1.0 - alpha,
        }
        .analyse()
        .residual;
        let standard_error = (residual.mean_square().unwrap_or(0.0) / blocks as f64).sqrt();
        (residual.df > 0).then_some(Self { standard_error, df: residual.df as f64 })
    }
}

/// `columns` ascend by mean.
fn duncan_letters(columns: &[Vec<f64>], noise: Option<Noise>, alpha: f64) -> Vec<String> {
    let mut letters = vec![String::new(); columns.len()];
    if let Some(Noise { standard_error, df }) = noise {
        let ranges = duncan_ranges(columns.len(), standard_error, df, alpha);
        let groups =
            homogeneous_runs(&columns.iter().map(|column| mean(column)).collect::<Vec<_>>(), |span| {
                ranges[span - 2]
            });
        for (group, letter) in groups.into_iter().zip(('a'..='z').chain('A'..='Z')) {
            letters[group].iter_mut().for_each(|letters| letters.push(letter));
        }
    }
    letters
}

/// Per solver, its mean deviation at each step of the budget.
fn curves(record: &Record, references: &References, is_counted: impl Fn(Case) -> bool) -> Vec<Vec<f64>> {
    let mean_curve = |solver: u32| {
        let curves: Vec<&Curve> = record
            .curves
            .iter()
            .filter(|curve| curve.id.candidate == solver && is_counted(curve.id.case()))
            .collect();
        let steps = curves.iter().map(|curve| curve.costs.len()).min().unwrap_or(0);
        let deviations = |step: usize| {
            curves
                .iter()
                .map(|curve| references.of_cost(curve.id.instance, curve.costs[step]))
                .collect::<Vec<_>>()
        };
        (0..steps).map(|step| mean(&deviations(step))).collect()
    };
    (0..record.description.entrants.len() as u32).map(mean_curve).collect()
}

fn sensitivity(record: &Record, originals: &BTreeMap<Case, Vec<&[Run]>>, solver: usize) -> Vec<(i64, f64)> {
    let (changed, instances) = (
        by_instance(&record.sensitivity, record.description.entrants.len()),
        record.description.train.len() as u32,
    );
    let cost = |rows: &[&[Run]]| mean(&costs(rows, solver));
    let response = |(index, &percent): (u32, &i64)| {
        let ratios = originals.iter().filter_map(|(case, rows)| {
            Some(
                cost(changed.get(&Case { instance: index * instances + case.instance, ..*case })?)
                    / cost(rows),
            )
        });
        some_mean(&ratios.filter(|ratio| ratio.is_finite()).collect::<Vec<_>>())
            .map(|ratio| (percent, 100.0 * (ratio - 1.0)))
    };
    let mut responses: Vec<(i64, f64)> =
        (0..).zip(&record.description.sensitivity).filter_map(response).collect();
    responses.extend((!responses.is_empty()).then_some((0, 0.0)));
    responses.sort_by_cached_key(|response| response.0);
    responses
}
