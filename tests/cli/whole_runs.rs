//! A run's budget and measures are in the store, so whatever a report shows survives a kill, an extension and `--from`.

use std::collections::HashMap;

use rustix::process::Signal;
use serde_json::Value;

use crate::support::{Folder, signal, wait_until};

const PLANT: &str = "solver: auto
train: {generate: {kind: plant, jobs: [12], machines: [2], count: 4, seed: 1, plant: {tightness: 0.8, shifts: always}}}
test: {generate: {kind: plant, jobs: [12], machines: [2], count: 4, seed: 2, plant: {tightness: 0.8, shifts: always}}}
run_budget: {work: 10000}
test_repeats: 2
strategy: search
max_runs: 640
parameters: {hot: {}, dispatch_share: {}}
";

/// The mean of the `column` over the test runs of the default, as the store has them.
fn stored_mean(folder: &Folder, out: &str, column: &str) -> f64 {
    let store = rusqlite::Connection::open(folder.path(out).join("study.db")).unwrap();
    let sql = format!(
        "SELECT avg(measures ->> '{column}') FROM runs WHERE phase = 1 AND budget_scale = 1
         AND candidate = (SELECT json ->> 'default' FROM facts WHERE name = 'conclusion')"
    );
    store.query_row(&sql, [], |row| row.get(0)).unwrap()
}

#[test]
fn a_plants_table_of_late_orders_survives_an_extension_and_another_study() {
    let folder = Folder::new();
    folder.write("study.yaml", PLANT);
    let plant = |flags: &str| folder.ok(&format!("tune study.yaml {flags} --json")).json()["plant"].clone();
    let first = plant("--out out");
    assert_eq!(first["default"]["late_orders"].as_f64(), Some(stored_mean(&folder, "out", "late_orders")));
    assert_eq!(first["more_time"].as_array().map(Vec::len), Some(3), "{first}");
    for flags in ["--out out --resume --max-runs 700", "--out other --from out --max-runs 20"] {
        let later = plant(flags);
        assert_eq!(
            (&later["default"], &later["more_time"]),
            (&first["default"], &first["more_time"]),
            "{flags}"
        );
        assert!(later["winner"]["time_late"].is_number(), "{later}");
    }
}

#[test]
fn a_plants_table_survives_a_kill_in_the_test() {
    let folder = Folder::new();
    let study = PLANT
        .replace("test_repeats: 2", "test_repeats: 40\ntest_budget: {work: 200000}")
        .replace("640", "20");
    folder.write("study.yaml", study);
    let unbroken = folder.ok("tune study.yaml --out unbroken --json").json();
    let mut child = folder.start("tune study.yaml --out out --jobs 1");
    wait_until("some test runs are recorded", || folder.recorded("out") > 22);
    signal(&child, Signal::KILL);
    child.wait().unwrap();
    assert_eq!(folder.ok("tune study.yaml --out out --resume --json").json()["plant"], unbroken["plant"]);
}

/// Per configuration, instance, seed and budget, the cost.
fn costs(folder: &Folder, out: &str) -> HashMap<[String; 4], String> {
    let text = folder.read(&format!("{out}/runs.csv"));
    let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let cell = |row: &[&str], name: &str| row[header.iter().position(|it| *it == name).unwrap()].to_owned();
    rows.map(|row| (["scale", "instance", "seed", "budget"].map(|name| cell(&row, name)), cell(&row, "cost")))
        .collect()
}

#[test]
fn a_class_of_budgets_takes_over_only_the_runs_of_its_own_budget() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/budgets/study.yaml", "study.yaml");
    folder.ok("tune study.yaml --out out");
    let overall = costs(&folder, "out");
    for (class, budget) in [("short", "500 work"), ("long", "5000 work")] {
        let own = costs(&folder, &format!("out/classes/{class}"));
        assert!(own.keys().all(|[.., its_budget]| its_budget == budget), "{class}");
        let of_budget: Vec<_> = overall.iter().filter(|([.., its_budget], _)| its_budget == budget).collect();
        assert!(
            !of_budget.is_empty() && of_budget.iter().all(|(run, cost)| own.get(*run) == Some(cost)),
            "{class}"
        );
        assert_eq!(folder.json(&format!("out/classes/{class}/summary.json"))["reused_runs"], of_budget.len());
    }
}

#[test]
fn an_instance_file_that_appears_while_a_study_runs_does_not_shift_its_classes() {
    let folder = Folder::new();
    folder.ok("generate dupmsp --jobs 8,16 --machines 2 --factories 2 --count 3 --out set");
    folder.ok("generate dupmsp --jobs 12 --machines 2 --factories 2 --count 1 --out later");
    folder.write(
        "study.yaml",
        "solver: hha\ntrain: set\nrun_budget: {work: 300000}\nmax_runs: 120\nclasses: {small: n <= 12, large: n > 12}\n\
         parameters: {scale: [1000, 100000], tries: [1, 2, 4]}",
    );
    let classes = |summary: Value| summary["classes"].clone();
    let undisturbed = classes(folder.ok("tune study.yaml --out undisturbed --json").json());
    let child = folder.start("tune study.yaml --out out --jobs 1 --json");
    wait_until("the study has its folder", || folder.path("out").exists());
    signal(&child, Signal::STOP);
    // Its name sorts first.
    folder.shell("mv later/* set").with_status(0);
    signal(&child, Signal::CONT);
    assert_eq!(classes(crate::support::Ending::of(child).with_status(0).json()), undisturbed);
    assert!(!folder.read("out/classes/small/runs.csv").contains("n12"));
}
