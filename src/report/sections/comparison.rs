//! The sections of a comparison's report.

use crate::findings::References;
use crate::findings::comparison::{Comparison, Solver};
use crate::plural::counted;
use crate::record::Record;
use crate::record::Size;
use crate::report::page::{Block, Section};
use crate::report::plot::lines::{Lines, Series};
use crate::report::plot::{boxes, critical_difference};
use crate::report::table::{Table, number, optional, p_clause, p_value};

pub fn answer(record: &Record, comparison: &Comparison) -> Vec<Block> {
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
        counted(comparison.by_instance.len(), "instance"),
        100.0 * alpha
    );
    let header = ["solver", "ARPD (%)", "mean objective", "CV", "mean rank", "Duncan", "steps"];
    let table = Block::Table(Table::new("solvers", caption, header, comparison.solvers.iter().map(row)));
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
    [Block::Headline(headline), table]
        .into_iter()
        .chain(too_small.into_iter().chain(failures).map(Block::Warning))
        .collect()
}

pub fn sections(record: &Record, references: &References, comparison: &Comparison) -> [Section; 5] {
    let samples: Vec<(String, Vec<f64>)> =
        comparison.solvers.iter().map(|solver| (solver.name.clone(), solver.deviations.clone())).collect();
    let spread = Block::figure("boxes", "Every run's deviation.", boxes::draw(&samples, "RPD (%)"));
    [
        Section { title: "By size", blocks: by_size(record, references, comparison) },
        Section { title: "Tests", blocks: tests(comparison) },
        Section { title: "Spread", blocks: vec![spread] },
        Section { title: "Convergence", blocks: convergence(comparison) },
        Section { title: "Sensitivity", blocks: sensitivity(comparison) },
    ]
}

fn by_size(record: &Record, references: &References, comparison: &Comparison) -> Vec<Block> {
    let header = |first: &'static str| {
        [first].into_iter().chain(comparison.solvers.iter().map(|solver| solver.name.as_str()))
    };
    let row = |label: String, arpds: &[f64]| {
        [label].into_iter().chain(arpds.iter().map(|arpd| format!("{arpd:.3}"))).collect::<Vec<_>>()
    };
    type Measure = fn(Size) -> usize;
    let dimensions: [(&str, Measure); 3] =
        [("n", |size| size.jobs), ("m", |size| size.machines), ("f", |size| size.factories)];
    let margins = dimensions
        .into_iter()
        .map(|(name, key)| (name, comparison.grouped(record, key)))
        .filter(|(_, groups)| groups.len() > 1);
    let margins = margins.flat_map(|(name, groups)| {
        groups.into_iter().map(move |(value, arpds)| row(format!("{name} = {value}"), &arpds))
    });
    let overall = row("all".into(), &comparison.solvers.iter().map(|solver| solver.arpd).collect::<Vec<_>>());
    let groups = comparison
        .grouped(record, |size| size)
        .into_iter()
        .map(|(size, arpds)| row(format!("{}/{}/{}", size.jobs, size.machines, size.factories), &arpds));
    vec![
        Block::Text(super::deviations(record, references)),
        Block::Table(Table::new(
            "arpd",
            "ARPD (%) by jobs (n), machines or stages (m) and factories (f).",
            header("size"),
            margins.chain([overall]),
        )),
        Block::Table(Table::new("arpd-groups", "ARPD (%) by size group.", header("n/m/f"), groups)),
    ]
}

pub fn test_summary(comparison: &Comparison) -> Option<Block> {
    let (nemenyi, dunn) = comparison.nemenyi_difference.zip(comparison.bonferroni_dunn_difference)?;
    let clause = |symbol: &str, test: Option<crate::stats::Test>| {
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
            "Wilcoxon's signed-rank test for each pair.",
            ["lower ARPD", "higher ARPD", "R+", "R-", "p", "p (Holm)"],
            rows,
        )),
    ]
}

fn chart(
    comparison: &Comparison,
    x_label: &str,
    y_label: &str,
    points: impl Fn(&Solver) -> Vec<(f64, f64)>,
) -> crate::report::plot::Svg {
    let series = comparison
        .solvers
        .iter()
        .map(|solver| Series { name: solver.name.clone(), points: points(solver), half_widths: Vec::new() })
        .collect();
    Lines { x_label: x_label.into(), y_label: y_label.into(), series, ..Lines::default() }.draw()
}

fn convergence(comparison: &Comparison) -> Vec<Block> {
    let points = |solver: &Solver| {
        solver
            .convergence
            .iter()
            .zip(1..)
            .map(|(&arpd, step)| (100.0 * f64::from(step) / solver.convergence.len() as f64, arpd))
            .collect()
    };
    let caption = "The best solution so far. Until a run has its first, that one stands in.";
    vec![Block::figure("convergence", caption, chart(comparison, "budget used (%)", "ARPD (%)", points))]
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
