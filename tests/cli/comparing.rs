use crate::support::Folder;

#[test]
fn compare_ranks_solvers_and_configurations_and_scales_the_times() {
    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out tuned");
    folder.write("versus.yaml", "solvers: [qlhhea, tuned/best.yaml, auto]\ninstances: [test]\nrun_budget: {work: 50000}\nrepeats: 3\nsensitivity: [-20, 20]");
    let summary = folder.ok("compare versus.yaml --out out --json").json();
    let solvers = summary["solvers"].as_array().unwrap();
    let ranks: f64 = solvers.iter().map(|solver| solver["mean_rank"].as_f64().unwrap()).sum();
    assert!((ranks - 6.0).abs() < 1e-9 && summary["wilcoxon"].as_array().unwrap().len() == 3);
    assert_eq!(solvers[0]["sensitivity"].as_array().unwrap().len(), 3);
    let report = folder.read("out/report.html");
    for part in ["Nemenyi", "Bonferroni", "Holm", "Kruskal", "Duncan", "Convergence"] {
        assert!(report.contains(part), "{part}");
    }
    std::fs::remove_file(folder.path("out/report.html")).unwrap();
    folder.ok("report out");
    assert_eq!(folder.read("out/report.html"), report);
}

#[test]
fn analyze_gives_the_sums_of_squares_of_a_table_worked_by_formula() {
    let folder = Folder::new();
    // y = 10 ± 3 (a) ± 1 (b) ± 0.5 (noise), so each sum of squares is 8 times the square.
    folder.write(
        "table.csv",
        "a,b,y\nl,l,5.5\nl,l,6.5\nl,h,7.5\nl,h,8.5\nh,l,11.5\nh,l,12.5\nh,h,13.5\nh,h,14.5\n",
    );
    let anova = &folder.ok("analyze table.csv --response y --factors a,b --json").json()["anova"];
    for (index, (term, ss, f)) in
        [("a", 72.0, 144.0), ("b", 8.0, 16.0), ("a:b", 0.0, 0.0)].into_iter().enumerate()
    {
        let near = |key: &str, value: f64| (anova[index][key].as_f64().unwrap() - value).abs() < 1e-9;
        assert!(anova[index]["term"] == term && near("df", 1.0) && near("ss", ss) && near("f", f), "{anova}");
    }
    folder.refuses("analyze table.csv --response z --factors a,b", &["table.csv", "`z`"]);
}

#[test]
fn a_table_without_residual_freedom_gets_an_explanation() {
    let folder = Folder::new();
    folder.write("table.csv", "a,b,y\n1,1,5\n1,2,7\n2,1,4\n2,2,9\n");
    let ending =
        folder.ok("analyze table.csv --response y --factors a,b --out out").saying(&["degrees of freedom"]);
    assert!(!ending.out.contains("NaN") && !folder.read("out/report.html").contains("NaN"));
}

#[test]
fn a_factorial_measures_from_best_known_values_and_analyze_reads_its_runs() {
    let folder = Folder::new();
    folder.write("known.csv", "file,best_known\na,50\nb,50\n");
    folder.script("cost", "echo $1");
    folder.write("study.yaml", "command: ./cost {x} {y}\ntrain: {names: [a, b]}\nstrategy: factorial\nbest_known: known.csv\nrepeats: 1\nparameters: {x: [55, 60], y: [1, 2]}");
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!((summary["winner"]["arpd"].as_f64().unwrap() - 10.0).abs() < 1e-9, "{summary}");
    assert!(folder.read("out/report.html").contains("50% of the runs cost exactly"));
    let anova =
        folder.ok("analyze out/runs.csv --response cost --factors x,y --block instance --json").json();
    let of_x = anova["anova"].as_array().unwrap().iter().find(|row| row["term"] == "x").unwrap();
    assert!((of_x["ss"].as_f64().unwrap() - 50.0).abs() < 1e-9);
}

#[test]
fn a_comparison_takes_several_budgets_and_groups_by_any_size_factor() {
    let folder = Folder::new();
    let set = "{generate: {kind: dabfsp-makespan, jobs: [16], machines: [3], factories: [2], products: [4, 8], count: 2, seed: 1}}";
    let keys = "run_budget: {work: [100 * p, 20000 * p]}\nrepeats: 2\ngroup_by: [f, p]";
    folder.write("versus.yaml", format!("solvers: [qlhhea, auto]\ninstances: {set}\n{keys}"));
    let ending = folder.ok("compare versus.yaml --out out");
    ending.saying(&["On 4 instances", "qlhhea at 100 * p work: Runs make too few generations"]);
    let summary = folder.json("out/summary.json");
    let best_at = |budget: usize| summary["budgets"][budget]["solvers"][0]["arpd"].as_f64().unwrap();
    assert!(summary["runs"] == 32 && best_at(0) > best_at(1), "{summary}");
    let pair = &summary["wilcoxon"][0];
    assert!(
        pair["r_plus"].as_f64().unwrap() + pair["r_minus"].as_f64().unwrap() <= 10.0,
        "four observations"
    );
    let groups = folder.read("out/tables/arpd-groups-budget-2.csv");
    let labels: Vec<&str> = groups.lines().filter_map(|line| line.split(',').next()).collect();
    assert_eq!(labels, ["f/p", "2/4", "2/8"]);

    let runs = folder.read("out/runs.csv");
    let rows: Vec<Vec<&str>> = runs.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows[0][7..], ["rpd", "n", "m", "f", "p", "budget"]);
    let cost = |row: &Vec<&str>| row[3].parse::<f64>().unwrap();
    for row in &rows[1..] {
        let best = rows[1..].iter().filter(|other| other[1] == row[1]).map(cost).fold(f64::MAX, f64::min);
        assert!((row[7].parse::<f64>().unwrap() - 100.0 * (cost(row) / best - 1.0)).abs() < 1e-5, "{row:?}");
    }
    folder.ok("analyze out/runs.csv --response rpd --factors solver,p,budget");
}

#[test]
fn analyze_keeps_versions_apart_that_are_equal_as_numbers() {
    let folder = Folder::new();
    let degrees_of_freedom = |labels: [&str; 4]| {
        let rows = labels.iter().zip([1, 2, 4, 8]).map(|(label, cost)| format!("{label};{cost}\n"));
        folder.write("table.csv", format!("version;cost\n{}", rows.collect::<String>()));
        let ending = folder.ok("analyze table.csv --response cost --factors version --json");
        (ending.json()["anova"][0]["df"].clone(), ending.err.contains("taken as two levels"))
    };
    assert_eq!(degrees_of_freedom(["1.1", "1.10", "1.2", "1.2"]), (2.into(), true));
    assert_eq!(degrees_of_freedom([".5", "0.5", "2", "2.0"]), (1.into(), false));
}
