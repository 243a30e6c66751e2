//! A comparison's tables and plots for a manuscript: costs by size group, intervals, profiles and the runs' courses.

use ordered_float::OrderedFloat;
use shoptune_figures::canvas::Svg;
use shoptune_figures::table::{Table, number};
use shoptune_tuner::findings::References;
use shoptune_tuner::findings::comparison::{AtBudget, Comparison};
use shoptune_tuner::findings::performance::{self, Courses, GroupResult, USUAL_TARGET_GAP};
use shoptune_tuner::record::{Case, InstanceFacts, Record};

use crate::files::number_text;
use crate::page::Block;
use crate::plot::intervals;
use crate::plot::lines::{Lines, Series};

/// The page has a plot of its own for so many instances, evenly spread over the set.
const MOST_INSTANCES_DRAWN: usize = 12;
const BUDGET_USED: &str = "budget used (%)";

/// The whole comparison, or its part at one budget.
pub struct Part<'a> {
    pub comparison: &'a Comparison,
    /// What ends the names of its files, and its captions.
    pub file_suffix: String,
    pub caption_suffix: String,
}

impl<'a> Part<'a> {
    pub fn whole(comparison: &'a Comparison) -> Self {
        Self { comparison, file_suffix: String::new(), caption_suffix: String::new() }
    }

    /// Empty if there is only one budget.
    pub fn at_each_budget(comparison: &'a Comparison) -> Vec<Self> {
        let part = |(index, at): (usize, &'a AtBudget)| Self {
            comparison: &at.comparison,
            file_suffix: format!("-budget-{}", index + 1),
            caption_suffix: format!(", at {}", at.budget),
        };
        comparison.budgets.iter().enumerate().map(part).collect()
    }

    /// For what cannot be pooled over budgets.
    pub fn apart(comparison: &'a Comparison) -> Vec<Self> {
        if comparison.budgets.is_empty() {
            vec![Self::whole(comparison)]
        } else {
            Self::at_each_budget(comparison)
        }
    }

    /// Without the solvers that have no points.
    fn chart(
        &self,
        x_label: &str,
        y_label: &str,
        points: impl IntoIterator<Item = Vec<(f64, f64)>>,
    ) -> Lines {
        let series = self.comparison.solvers.iter().zip(points).map(|(solver, points)| Series {
            name: if points.is_empty() { String::new() } else { solver.name.clone() },
            points,
            half_widths: Vec::new(),
        });
        Lines {
            x_label: x_label.into(),
            y_label: y_label.into(),
            series: series.collect(),
            ..Lines::default()
        }
    }
}

/// An instance's values of the features that make its size group.
pub fn group_of(names: &[&str], instance: &InstanceFacts) -> Option<Vec<OrderedFloat<f64>>> {
    names.iter().map(|&name| Some(OrderedFloat(*instance.features.get(name)?))).collect()
}

pub fn group_label(values: &[OrderedFloat<f64>]) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join("/")
}

/// Mean, best and gap of each solver, by the size groups of the features with these `names`.
pub fn costs_by_group(record: &Record, part: &Part, names: &[&str]) -> Block {
    let (solvers, has_bounds) = (&part.comparison.solvers, !record.description.lower_bounds.is_empty());
    let figures: &[&str] = if has_bounds { &["mean", "best", "gap (%)"] } else { &["mean", "best"] };
    let mut groups: Vec<(String, Vec<GroupResult>)> = Vec::new();
    if !names.is_empty() {
        let by_size = performance::by_group(record, part.comparison, |instance| group_of(names, instance));
        groups.extend(by_size.into_iter().map(|(values, results)| (group_label(&values), results)));
    }
    groups.extend(performance::by_group(record, part.comparison, |_| Some("all".to_owned())));
    let smallest =
        groups.iter().flat_map(|(_, results)| results).map(|it| it.best.abs()).filter(|&it| it > 0.0);
    // Enough for four digits of the smallest cost, and at least one for a mean of whole numbers.
    let decimals = (3.0 - smallest.fold(f64::INFINITY, f64::min).log10().floor()).clamp(1.0, 8.0) as usize;
    let text = |value: f64, decimals: usize| {
        if value.is_finite() { format!("{value:.decimals$}") } else { number(value) }
    };
    let row = |(label, results): (String, Vec<GroupResult>)| {
        let cells = |it: GroupResult| [text(it.mean, decimals), text(it.best, decimals), text(it.gap, 2)];
        [label]
            .into_iter()
            .chain(results.into_iter().flat_map(|it| cells(it).into_iter().take(figures.len())))
            .collect()
    };
    let headings =
        solvers.iter().flat_map(|solver| figures.iter().map(|figure| format!("{} {figure}", solver.name)));
    let columns_of =
        |figure: usize| (0..solvers.len()).map(|solver| 1 + solver * figures.len() + figure).collect();
    let caption = format!(
        "Costs by size group{}: the mean and the best of an instance's runs{}, each averaged over the group.",
        part.caption_suffix,
        if has_bounds { ", and the mean's gap to the lower bound" } else { "" }
    );
    let header = [names.join("/")].into_iter().chain(headings);
    let table = Table::new(
        &format!("costs-groups{}", part.file_suffix),
        caption,
        header,
        groups.into_iter().map(row),
    );
    let table = table.with_column_groups(solvers.iter().map(|solver| solver.name.clone()).collect());
    Block::Table(table.with_best_in_rows(&(0..figures.len()).map(columns_of).collect::<Vec<_>>()))
}

pub fn tukey(record: &Record, part: &Part) -> Option<Block> {
    let means: Vec<(String, f64)> =
        part.comparison.solvers.iter().map(|it| (it.name.clone(), it.arpd)).collect();
    let caption = format!(
        "Tukey's {:.0}% intervals{}, from an ANOVA that blocks on the {}. Two solvers differ where their intervals do not overlap.",
        100.0 * record.description.confidence,
        part.caption_suffix,
        part.comparison.unit
    );
    let figure = intervals::draw(&means, part.comparison.tukey_half_width?, "ARPD (%)");
    Some(Block::figure(&format!("tukey{}", part.file_suffix), caption, figure))
}

pub fn profile(part: &Part) -> Option<Block> {
    let profiles = performance::profiles(part.comparison);
    let widest =
        profiles.iter().filter_map(|steps| steps.last()).map(|&(ratio, _)| ratio).fold(1.0, f64::max);
    // Each step is drawn as a level line and then a rise.
    let stairs = |steps: &Vec<(f64, f64)>| {
        let (mut points, mut share) = (Vec::new(), 0.0);
        for &(ratio, reached) in steps {
            points.extend((ratio > 1.0).then_some((ratio, 100.0 * share)));
            points.push((ratio, 100.0 * reached));
            share = reached;
        }
        let start = steps.first().filter(|&&(ratio, _)| ratio > 1.0).map(|_| (1.0, 0.0));
        start.into_iter().chain(points).chain([(widest, 100.0 * share)]).collect()
    };
    let mut chart =
        part.chart("ratio to the best solver's cost", "instances (%)", profiles.iter().map(stairs));
    chart.y_includes = vec![0.0];
    let caption = format!(
        "Performance profile{}: the share of the instances on which a solver's mean cost is within a ratio of the best solver's.",
        part.caption_suffix
    );
    (profiles.len() > 1)
        .then(|| Block::figure(&format!("profile{}", part.file_suffix), caption, chart.draw()))
}

/// Values at equal steps, over the share of the budget.
pub fn over_budget(values: &[f64]) -> Vec<(f64, f64)> {
    values
        .iter()
        .zip(1..)
        .map(|(&value, step)| (100.0 * f64::from(step) / values.len() as f64, value))
        .collect()
}

/// The time to a target, and the convergence on each instance.
pub fn courses(record: &Record, references: &References, part: &Part) -> Vec<Block> {
    let (courses, gap) =
        (Courses::of(record, part.comparison), record.description.target_gap.unwrap_or(USUAL_TARGET_GAP));
    let in_percent =
        |shares: Vec<f64>| over_budget(&shares.iter().map(|share| 100.0 * share).collect::<Vec<_>>());
    let reached = courses.time_to_target(references, gap).into_iter().map(in_percent);
    let mut chart = part.chart(BUDGET_USED, "runs at the target (%)", reached);
    chart.y_includes = vec![0.0, 100.0];
    let caption = format!(
        "Time to target{}: the runs that have come within {gap}% of their instance's best cost.",
        part.caption_suffix
    );
    let target = Block::figure(&format!("time-to-target{}", part.file_suffix), caption, chart.draw());
    [target].into_iter().chain(by_instance(record, part, &courses.by_instance())).collect()
}

fn by_instance(record: &Record, part: &Part, instances: &[(Case, Vec<Vec<f64>>)]) -> [Block; 2] {
    let name = |case: &Case| &record.description.train[case.instance as usize].name;
    let figure = |(case, curves): &(Case, Vec<Vec<f64>>)| -> (String, Svg) {
        let label = format!("cost on {}", name(case));
        let chart = part.chart(BUDGET_USED, &label, curves.iter().map(|curve| over_budget(curve)));
        (format!("convergence-instance-{}{}", case.instance + 1, part.file_suffix), chart.draw())
    };
    let drawn: Vec<_> =
        instances.iter().step_by(instances.len().div_ceil(MOST_INSTANCES_DRAWN).max(1)).map(figure).collect();
    let caption = format!(
        "The mean of the runs' best costs so far{}, on {} of the {} instances.",
        part.caption_suffix,
        drawn.len(),
        instances.len()
    );
    let mut rows = Vec::new();
    for (case, curves) in instances {
        for (solver, curve) in part.comparison.solvers.iter().zip(curves) {
            let row = |(used, cost)| {
                vec![
                    name(case).clone(),
                    solver.name.clone(),
                    number_text(Some(used)),
                    number_text(Some(cost)),
                ]
            };
            rows.extend(over_budget(curve).into_iter().map(row));
        }
    }
    let file = format!("convergence-instances{}", part.file_suffix);
    let header = ["instance", "solver", BUDGET_USED, "cost"];
    let data = Table::new(&file, format!("plots/{file}.csv has the curves of all instances."), header, rows);
    [Block::Figures(caption, drawn), Block::PlotData(data)]
}
