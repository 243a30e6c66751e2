//! The sections of a comparison's report.

use ordered_float::OrderedFloat;
use shoptune_core::plural::{counted, listed};
use shoptune_core::selector::{Feature, FeatureKind};
use shoptune_figures::table::{Table, number, optional, p_clause, p_value};
use shoptune_tuner::findings::References;
use shoptune_tuner::findings::comparison::{Comparison, Solver};
use shoptune_tuner::record::Record;

use super::performance::{self, Part, group_label, group_of, over_budget};
use crate::FindSolver;
use crate::page::{Block, Section};
use crate::plot::lines::{Lines, Series};
use crate::plot::{boxes, critical_difference};

pub fn answer(record: &Record, comparison: &Comparison, find_solver: FindSolver) -> Vec<Block> {
    let (best, alpha) = (&comparison.solvers[0], 1.0 - record.description.confidence);
    let level = comparison.level_with_best(alpha);
    let lead = format!("{} has the lowest ARPD, {}%", best.name, number(best.arpd));
    let headline = match (comparison.solvers.len() - 1, level.len()) {
        (0, _) => format!("{} has a mean objective of {}.", best.name, number(best.mean_objective)),
        (_, 0) => format!("{lead}, and is significantly better than every other."),
        (_, 1..=3) => format!("{lead}, with no significant difference from {}.", level.join(", ")),
        (_, many) => format!("{lead}, with no significant difference from {many} others."),
    };
    let row = |solver: &Solver| {
        let numbers = [
            number(solver.arpd),
            number(solver.mean_objective),
            optional(solver.coefficient_of_variation),
            format!("{:.2}", solver.mean_rank),
        ];
        [
            vec![solver.name.clone()],
            numbers.to_vec(),
            vec![solver.duncan_groups.clone(), optional(solver.median_steps)],
        ]
        .concat()
    };
    let caption = format!(
        "On {}. Significance is by Wilcoxon's test with Holm's correction, at {:.0}%. CV is the coefficient of variation over seeds; solvers that share a letter are one of Duncan's groups, which part equal solvers more often than that; steps are turns of the main loop per run.",
        counted(comparison.by_instance.len() / comparison.budgets.len().max(1), "instance"),
        100.0 * alpha
    );
    let header = ["solver", "ARPD (%)", "mean objective", "CV", "mean rank", "Duncan", "steps"];
    let table = Block::Table(
        Table::new("solvers", caption, header, comparison.solvers.iter().map(row))
            .with_best_in_columns(&[1, 2, 4]),
    );
    let too_small = comparison.instances_needed.map(|needed| {
        format!(
            "A true difference as large as that between {} and {} would take about {} to show.",
            best.name,
            comparison.solvers[1].name,
            counted(needed, comparison.unit)
        )
    });
    let failures = comparison.solvers.iter().filter(|solver| solver.failures > 0).map(|solver| {
        format!(
            "{} failed in {}, each of which counts as the worst on its instance.",
            solver.name,
            counted(solver.failures, "run")
        )
    });
    let published =
        record.description.entrants.iter().filter(|entrant| entrant.is_published()).map(|entrant| {
            format!(
                "{} was not run. Its published value on an instance stands for every seed and budget.",
                entrant.name
            )
        });
    let warnings = too_small.into_iter().chain(failures).chain(published).chain(too_short(
        record,
        comparison,
        find_solver,
    ));
    [Block::Headline(headline), table]
        .into_iter()
        .chain(by_budget(record, comparison))
        .chain(warnings.map(Block::Warning))
        .collect()
}

/// A warning for each solver whose runs are too short for its mechanism to act, at the first budget where they are.
fn too_short(record: &Record, comparison: &Comparison, find_solver: FindSolver) -> Vec<String> {
    let at_budgets = comparison.budgets.iter().map(|it| (format!(" at {}", it.budget), &it.comparison));
    let parts: Vec<_> = at_budgets.chain([(String::new(), comparison)]).collect();
    let warning = |entrant: &shoptune_tuner::record::Entrant| {
        let solver = find_solver(&entrant.solver, record.description.problem.as_deref())?;
        parts.iter().find_map(|(budget, part)| {
            let steps = part.solvers.iter().find(|it| it.name == entrant.name)?.median_steps?;
            let warning = solver.steps.too_few(steps, "`run_budget`")?;
            Some(format!("{}{budget}: {warning}", entrant.name))
        })
    };
    record.description.entrants.iter().filter_map(warning).collect()
}

fn by_budget(record: &Record, comparison: &Comparison) -> Option<Block> {
    let alpha = 1.0 - record.description.confidence;
    let row = |solver: &Solver| {
        let cell = |part: &Comparison| {
            let own = part.solvers.iter().find(|it| it.name == solver.name)?;
            let leads =
                part.solvers[0].name == own.name || part.level_with_best(alpha).contains(&own.name.as_str());
            Some(format!("{}{}", number(own.arpd), if leads { " *" } else { "" }))
        };
        let cells = comparison.budgets.iter().map(|it| cell(&it.comparison).unwrap_or_default());
        [solver.name.clone()].into_iter().chain(cells).collect()
    };
    let header = ["solver"].into_iter().chain(comparison.budgets.iter().map(|it| it.budget.as_str()));
    let caption = "ARPD (%) by budget. A star marks the lowest, and those not significantly above it.";
    (!comparison.budgets.is_empty()).then(|| {
        Block::Table(
            Table::new("arpd-budgets", caption, header, comparison.solvers.iter().map(row))
                .with_best_in_columns(&Vec::from_iter(1..=comparison.budgets.len())),
        )
    })
}

pub fn sections(record: &Record, references: &References, comparison: &Comparison) -> [Section; 5] {
    let samples: Vec<(String, Vec<f64>)> =
        comparison.solvers.iter().map(|solver| (solver.name.clone(), solver.deviations.clone())).collect();
    let spread = Block::figure("boxes", "Every run's deviation.", boxes::draw(&samples, "RPD (%)"));
    let parts = Part::apart(comparison);
    let mut tests = tests(comparison);
    tests.extend(parts.iter().filter_map(|part| performance::tukey(record, part)));
    let profiles = parts.iter().filter_map(performance::profile);
    let mut courses = Vec::new();
    if !record.curves.is_empty() {
        courses.push(convergence(comparison));
        courses.extend(parts.iter().flat_map(|part| performance::courses(record, references, part)));
    }
    [
        Section { title: "By size", blocks: by_size(record, references, comparison) },
        Section { title: "Tests", blocks: tests },
        Section { title: "Spread", blocks: [spread].into_iter().chain(profiles).collect() },
        Section { title: "Convergence", blocks: courses },
        Section { title: "Sensitivity", blocks: sensitivity(comparison) },
    ]
}

fn by_size(record: &Record, references: &References, comparison: &Comparison) -> Vec<Block> {
    let parts = [Part::whole(comparison)].into_iter().chain(Part::at_each_budget(comparison));
    let names = grouping(record);
    let mut blocks = vec![Block::Text(super::deviations(record, references))];
    blocks.extend(parts.filter(|_| !names.is_empty()).flat_map(|part| size_tables(record, &part, &names)));
    blocks
        .extend(Part::apart(comparison).iter().map(|part| performance::costs_by_group(record, part, &names)));
    blocks
}

/// The features that make a size group; none if the instances have no sizes.
fn grouping(record: &Record) -> Vec<&str> {
    let description = &record.description;
    if !description.group_by.is_empty() {
        return description.group_by.iter().map(String::as_str).collect();
    }
    description.features.iter().filter(|it| it.kind == FeatureKind::Size).map(|it| it.name.as_str()).collect()
}

/// The ARPDs by each feature alone, and by the size groups of the features with these `names`.
fn size_tables(record: &Record, part: &Part, names: &[&str]) -> [Block; 2] {
    let Part { comparison, file_suffix, caption_suffix } = part;
    let header = |first: &str| {
        let names = comparison.solvers.iter().map(|solver| solver.name.clone());
        [first.to_owned()].into_iter().chain(names).collect::<Vec<_>>()
    };
    let row = |label: String, arpds: &[f64]| {
        [label].into_iter().chain(arpds.iter().map(|arpd| format!("{arpd:.3}"))).collect::<Vec<_>>()
    };
    let mut margins = Vec::new();
    let features = &record.description.features;
    for Feature { name, .. } in features.iter().filter(|feature| feature.is_listed()) {
        let groups = comparison.grouped(record, |instance| Some(OrderedFloat(*instance.features.get(name)?)));
        if groups.len() > 1 {
            margins.extend(groups.iter().map(|(value, arpds)| row(format!("{name} = {value}"), arpds)));
        }
    }
    margins.push(row("all".into(), &comparison.solvers.iter().map(|solver| solver.arpd).collect::<Vec<_>>()));
    let groups = comparison.grouped(record, |instance| group_of(names, instance));
    let groups = groups.into_iter().map(|(values, arpds)| row(group_label(&values), &arpds));
    let solvers = [Vec::from_iter(1..=comparison.solvers.len())];
    let meanings: Vec<String> = features
        .iter()
        .filter(|it| it.is_listed())
        .map(|it| format!("{} ({})", it.meaning, it.name))
        .collect();
    [
        Block::Table(
            Table::new(
                &format!("arpd{file_suffix}"),
                format!("ARPD (%) by {}{caption_suffix}.", listed(&meanings)),
                header("size"),
                margins,
            )
            .with_best_in_rows(&solvers),
        ),
        Block::Table(
            Table::new(
                &format!("arpd-groups{file_suffix}"),
                format!("ARPD (%) by size group{caption_suffix}."),
                header(&names.join("/")),
                groups,
            )
            .with_best_in_rows(&solvers),
        ),
    ]
}

pub fn test_summary(comparison: &Comparison) -> Option<Block> {
    let (nemenyi, dunn) = comparison.nemenyi_difference.zip(comparison.bonferroni_dunn_difference)?;
    let clause = |symbol: &str, test: Option<shoptune_stats::Test>| {
        test.map_or("all tied".to_owned(), |test| {
            format!("{symbol} = {}, {}", number(test.statistic), p_clause(test.p))
        })
    };
    Some(Block::Text(format!(
        "With each {}'s ARPD as one observation: Friedman {}; Kruskal–Wallis {}. Mean ranks differ significantly by more than {nemenyi:.3} (Nemenyi), or from one control by more than {dunn:.3} (Bonferroni–Dunn).",
        comparison.unit,
        clause("χ²", comparison.friedman),
        clause("H", comparison.kruskal_wallis)
    )))
}

fn tests(comparison: &Comparison) -> Vec<Block> {
    let Some((summary, difference)) = test_summary(comparison).zip(comparison.nemenyi_difference) else {
        return Vec::new();
    };
    let mut ranks: Vec<(String, f64)> =
        comparison.solvers.iter().map(|solver| (solver.name.clone(), solver.mean_rank)).collect();
    ranks.sort_by(|a, b| a.1.total_cmp(&b.1));
    let rows = comparison.wilcoxon.iter().map(|pair| {
        vec![
            pair.better.clone(),
            pair.worse.clone(),
            number(pair.r_plus),
            number(pair.r_minus),
            p_value(pair.p),
            p_value(pair.p_holm),
            number(pair.difference),
            optional(pair.detectable_difference),
        ]
    });
    vec![
        summary,
        Block::figure(
            "critical-difference",
            "A bar joins solvers that Nemenyi's test cannot tell apart.",
            critical_difference::draw(&ranks, difference),
        ),
        Block::Table(Table::new(
            "wilcoxon",
            "Wilcoxon's signed-rank test for each pair. The detectable difference is the true one that a test of that pair alone would show four times in five; both differences are in points of ARPD.",
            ["lower ARPD", "higher ARPD", "R+", "R-", "p", "p (Holm)", "difference", "detectable"],
            rows,
        )),
    ]
}

fn chart(
    comparison: &Comparison,
    x_label: &str,
    y_label: &str,
    points: impl Fn(&Solver) -> Vec<(f64, f64)>,
) -> shoptune_figures::canvas::Svg {
    let series = comparison
        .solvers
        .iter()
        .map(|solver| {
            // One without points keeps its colour, and has no place in the legend.
            let points = points(solver);
            let name = if points.is_empty() { String::new() } else { solver.name.clone() };
            Series { name, points, half_widths: Vec::new() }
        })
        .collect();
    Lines { x_label: x_label.into(), y_label: y_label.into(), series, ..Lines::default() }.draw()
}

fn convergence(comparison: &Comparison) -> Block {
    let points = |solver: &Solver| over_budget(&solver.convergence);
    let caption = "The best solution so far. Until a run has its first, that one stands in.";
    Block::figure("convergence", caption, chart(comparison, "budget used (%)", "ARPD (%)", points))
}

pub fn sensitivity(comparison: &Comparison) -> Vec<Block> {
    let changes: Vec<i64> = comparison.solvers[0].sensitivity.iter().map(|response| response.0).collect();
    if changes.is_empty() {
        return Vec::new();
    }
    let points = |solver: &Solver| {
        solver.sensitivity.iter().map(|&(change, response)| (change as f64, response)).collect()
    };
    let row = |solver: &Solver| {
        let response = |change: &i64| {
            solver
                .sensitivity
                .iter()
                .find(|response| response.0 == *change)
                .map_or("–".to_owned(), |response| format!("{:.2}", response.1))
        };
        [solver.name.clone()].into_iter().chain(changes.iter().map(response)).collect()
    };
    let header =
        ["solver".to_owned()].into_iter().chain(changes.iter().map(|change| format!("times {change:+}%")));
    vec![
        Block::figure(
            "sensitivity",
            "All processing times scaled, and the instances solved again.",
            chart(comparison, "change of the times (%)", "change of the objective (%)", points),
        ),
        Block::Table(Table::new(
            "sensitivity",
            "Mean change of the objective (%).",
            header,
            comparison.solvers.iter().map(row),
        )),
    ]
}
