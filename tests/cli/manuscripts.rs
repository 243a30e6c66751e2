//! The tables and plots that a comparison and a study export.

use std::path::PathBuf;

use crate::support::Folder;

const COMPARISON: &str = r#"solvers:
  - {name: '[IG]_λ & 50% \x', solver: ig}
  - hha
  - {name: small ica, solver: ica, parameters: {countries: 5}}
instances: {generate: {kind: dupmsp, jobs: [10, 20], machines: [2], factories: [2], count: 2, seed: 1}}
run_budget: {work: 500 * n}
repeats: 3
group_by: [n]
target_gap: 5
"#;

fn compared() -> Folder {
    let folder = Folder::with_instances();
    folder.write("versus.yaml", COMPARISON);
    folder.ok("compare versus.yaml --out out");
    folder
}

fn rows(folder: &Folder, file: &str) -> Vec<Vec<String>> {
    folder.read(file).lines().map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Per instance, the costs of the solver's runs.
fn costs(folder: &Folder, solver: Option<&str>) -> Vec<Vec<f64>> {
    let mut runs = rows(folder, "out/runs.csv").split_off(1);
    runs.retain(|run| solver.is_none_or(|name| run[0] == name));
    runs.sort_by(|a, b| a[1].cmp(&b[1]));
    runs.chunk_by(|a, b| a[1] == b[1]).map(|runs| runs.iter().map(|run| number(&run[3])).collect()).collect()
}

fn least(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

fn files(folder: &Folder, within: &str, extension: &str) -> Vec<PathBuf> {
    let paths = folder.path(within).read_dir().unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

#[test]
fn the_table_of_groups_and_the_time_to_target_follow_from_the_runs() {
    let folder = compared();
    let (of_hha, table) = (costs(&folder, Some("hha")), rows(&folder, "out/tables/costs-groups.csv"));
    let first_group =
        |heading: &str| number(&table[1][table[0].iter().position(|it| it == heading).unwrap()]);
    let of_ten_jobs =
        |of: fn(&[f64]) -> f64| mean(&of_hha[..2].iter().map(|costs| of(costs)).collect::<Vec<_>>());
    assert!((first_group("hha mean") - of_ten_jobs(mean)).abs() < 0.051);
    assert!((first_group("hha best") - of_ten_jobs(least)).abs() < 0.051 && first_group("hha gap (%)") > 0.0);
    assert_eq!(table.iter().map(|row| row[0].as_str()).collect::<Vec<_>>(), ["n", "10", "20", "all"]);
    let latex = folder.read("out/tables/costs-groups.tex");
    assert!(latex.matches(r"\mathbf").count() >= 9 && latex.contains(r"\multicolumn{3}{c}{hha}"), "{latex}");

    let bests: Vec<f64> = costs(&folder, None).iter().map(|costs| least(costs)).collect();
    let within = of_hha
        .iter()
        .zip(&bests)
        .flat_map(|(costs, best)| costs.iter().filter(move |&&it| it <= best * 1.05));
    let plot = rows(&folder, "out/plots/time-to-target.csv");
    let at_the_end = plot.iter().find(|row| row[0] == "hha" && row[1] == "100").unwrap();
    assert!((number(&at_the_end[2]) - 100.0 * within.count() as f64 / 12.0).abs() < 1e-9);
    assert_eq!(rows(&folder, "out/plots/convergence-instances.csv").len(), 1 + 4 * 3 * 20);
}

#[test]
fn the_profile_and_tukeys_intervals_are_those_of_a_table_worked_by_formula() {
    let folder = Folder::new();
    folder.write("table.csv", "instance,A,B\nx,100,110\ny,100,120\nz,130,100\n");
    let solvers = "[{name: A, published: table.csv}, {name: B, published: table.csv}]";
    folder.write("versus.yaml", format!("solvers: {solvers}\ninstances: {{names: [x, y, z]}}\nrepeats: 1"));
    let summary = folder.ok("compare versus.yaml --out out --json").json();
    // For two solvers the whole width is that of the paired t-test: the differences are 10, 20 and -30, and t(2) = 4.3027.
    let expected = 4.3027 * (700.0_f64 / 3.0).sqrt() / 2.0;
    assert!((summary["tukey_half_width"].as_f64().unwrap() - expected).abs() < 0.01, "{summary}");
    let profile = rows(&folder, "out/plots/profile.csv");
    let of_b = profile
        .iter()
        .filter(|row| row[0] == "B")
        .map(|row| format!("{:.1}: {:.0}", number(&row[1]), number(&row[2])));
    assert_eq!(
        of_b.collect::<Vec<_>>(),
        ["1.0: 33", "1.1: 33", "1.1: 67", "1.2: 67", "1.2: 100", "1.3: 100"]
    );
}

fn compared_and_tuned() -> Folder {
    let folder = compared();
    folder.ok("tune study.yaml --strategy factorial --out tuned");
    folder
}

#[test]
fn every_plot_has_its_data_beside_it() {
    let folder = compared_and_tuned();
    let plots = [files(&folder, "out/plots", "svg"), files(&folder, "tuned/plots", "svg")].concat();
    assert!(plots.len() > 12);
    for plot in plots.iter().filter(|plot| !plot.ends_with("gantt.svg")) {
        let data = std::fs::read_to_string(plot.with_extension("csv")).unwrap_or_default();
        assert!(data.lines().count() > 1, "{}", plot.display());
    }
}

#[test]
#[ignore = "needs pdflatex"]
fn every_table_compiles_in_a_plain_latex_document() {
    let folder = compared_and_tuned();
    let tables = [files(&folder, "out/tables", "tex"), files(&folder, "tuned/tables", "tex")].concat();
    assert!(tables.len() > 8);
    let inputs: String =
        tables.iter().map(|table| format!("\\input{{{}}}\\clearpage\n", table.display())).collect();
    folder.write(
        "paper.tex",
        format!("\\documentclass{{article}}\n\\begin{{document}}\n{inputs}\\end{{document}}\n"),
    );
    folder.shell("pdflatex -interaction=nonstopmode -halt-on-error paper.tex").with_status(0);
    assert!(!folder.read("paper.log").contains("Missing character"));
}
