//! Studies that design a CMCS chain.

use serde_json::Value;

use crate::support::Folder;

const SETS: &str = "
train: {generate: {kind: dhfsp-mt, jobs: [14], stages: [3], factories: [2, 3], count: 3, seed: 1}}
test: {generate: {kind: dhfsp-mt, jobs: [14], stages: [3], factories: [2, 3], count: 5, seed: 2}}
test_repeats: 2
run_budget: {work: 20000}
";
/// So that a short run makes many calls of the paper's components.
const BRIEF: &str = "lbc_iterations: 0.1, lbc_machine_iterations: 3, lbc_weight_iterations: 3, qlc_episodes: 1, coc_iterations: 0.1";

fn with_study(solver: &str, keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("study.yaml", format!("solver: {solver}{SETS}{keys}\n"));
    folder
}

fn candidates(solver: &str, keys: &str) -> Value {
    with_study(solver, keys).ok("tune study.yaml --dry-run --json").json()["candidates"].clone()
}

#[test]
fn a_pool_and_its_size_give_the_candidates() {
    assert_eq!(candidates("cmcs", ""), 1371);
    assert_eq!(candidates("cmcs", "pool_size: 2"), 75);
    assert_eq!(candidates("cmcs", "pool: [lbc, swap, transfer, shake, rebuild]\npool_size: 2"), 245);
    assert_eq!(candidates("auto", "pool: [anneal, insert, swap, kick, restore]\npool_size: 3"), 13_205);
    assert_eq!(candidates("auto", "pool: [swap, kick]\nstrategy: race"), 26);
    assert_eq!(candidates("cmcs", "pool: [swap, shake]\nparameters: {shake_moves: [2, 4], start: swap}"), 25);
}

#[test]
fn a_field_that_cannot_be_raced_is_refused_with_its_size_and_a_remedy() {
    let refused =
        |solver: &str, keys: &str, parts: &[&str]| with_study(solver, keys).refuses("tune study.yaml", parts);
    let five = "pool: [lbc, qlc, coc, swap, shake]";
    refused(
        "cmcs",
        &format!("strategy: race\n{five}"),
        &["pool: 5 components make 19,923,965 chains", "`pool_size` to 2 for 245"],
    );
    refused("cmcs", "pool_size: 0", &["pool_size: it is 0"]);
    refused(
        "cmcs",
        "pool_size: 2\nparameters: {matrices: uniform}",
        &["pool_size: it limits deterministic chains"],
    );
    refused("cmcs", "pool_size: 2\ninitial: [cmcs]", &["initial[0]", "more than the 2 components"]);
    refused("ga", "pool_size: 2", &["pool_size: `ga` has no pool"]);
}

#[test]
fn the_gain_of_a_chain_is_split_and_the_split_survives_an_extension() {
    let keys =
        format!("pool: [insert, exchange, shake]\npool_size: 2\nmax_runs: 150\nparameters: {{{BRIEF}}}");
    let folder = with_study("cmcs", &keys);
    folder
        .ok("tune study.yaml --out out")
        .saying(&["The default is the paper's chain", "Where the gain comes from"]);
    for command in [
        "report out",
        "tune study.yaml --out out --resume --max-runs 600",
        "tune study.yaml --out other --from out",
    ] {
        folder.ok(command);
        let summary =
            folder.json(if command.contains("other") { "other/summary.json" } else { "out/summary.json" });
        let (split, verdict) = (&summary["gain_split"], &summary["verdict"]);
        let parts = split["from_components"].as_f64().unwrap() + split["from_matrices"].as_f64().unwrap();
        assert!((parts - verdict["gain"].as_f64().unwrap()).abs() < 1e-9, "{summary}");
        assert_eq!((&split["pairs"], &summary["test_runs"]), (&20.into(), &40.into()));
    }
}

#[test]
fn matrices_that_cannot_matter_are_said_to_add_nothing() {
    with_study("cmcs", "pool: [rebuild, shake]\npool_size: 1\nmax_runs: 20")
        .ok("tune study.yaml")
        .saying(&["The winner runs rebuild alone, so the matrices add nothing"]);
}

#[test]
fn a_search_keeps_to_the_pool_size() {
    let folder = with_study("auto", "strategy: search\npool_size: 2\nmax_runs: 80\nparameters: {hot: {}}");
    folder.ok("tune study.yaml --out out").saying(&["The default is auto's built-in design."]);
    let runs = folder.read("out/runs.csv");
    let mut rows = runs.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let used = |row: Vec<&str>| {
        header.iter().zip(row).filter(|(name, value)| name.starts_with("succ_") && !value.is_empty()).count()
    };
    assert_eq!(rows.map(used).max(), Some(2));
}

#[test]
fn the_default_is_the_same_chain_whatever_kind_of_matrices_a_study_designs() {
    let verdict = |kind: &str| {
        let keys = format!(
            "pool: [lbc, qlc, coc]\nstrategy: search\nmax_runs: 12\nparameters: {{matrices: {kind}, {BRIEF}}}"
        );
        let verdict = with_study("cmcs", &keys).ok("tune study.yaml --json").json()["verdict"].clone();
        let of_default = if verdict["default_mean"].is_null() { "winner_mean" } else { "default_mean" };
        (verdict[of_default].clone(), verdict["baseline"].as_str().unwrap().to_owned())
    };
    let deterministic = verdict("deterministic");
    assert!(deterministic.1.starts_with("the paper's chain"), "{deterministic:?}");
    assert_eq!([verdict("probabilistic"), verdict("uniform")], [deterministic.clone(), deterministic]);
}

#[test]
fn a_default_that_the_study_has_made_another_chain_is_named_as_that() {
    let baseline = |solver: &str, parameters: &str| {
        let folder = with_study(solver, &format!("max_runs: 12\nparameters: {{{parameters}}}"));
        folder.ok("tune study.yaml --json").json()["verdict"]["baseline"].clone()
    };
    assert_eq!(
        baseline("cmcs", "matrices: probabilistic, qlc_alpha: [0.1, 0.5]"),
        "the uniform chain over lbc, qlc and coc"
    );
    assert_eq!(
        baseline("cmcs", "succ_lbc: lbc, fail_lbc: lbc, impact_decay: 0.1, lbc_iterations: [1, 2]"),
        "lbc alone, with the study's impact_decay = 0.1"
    );
    assert_eq!(baseline("ga", "popsize: [10, 20]"), "ga's built-in configuration");
}

#[test]
fn a_uniform_chain_draws_from_the_studys_pool_also_when_its_winner_is_used() {
    let folder =
        with_study("cmcs", "pool: [exchange, insert]\nmax_runs: 20\nparameters: {matrices: uniform}");
    folder.ok("tune study.yaml --out out");
    assert_eq!(
        folder.read("out/tables/m-fail.csv").replace('\r', "").lines().skip(1).collect::<Vec<_>>(),
        ["insert,0.50,0.50", "exchange,0.50,0.50"]
    );
    let best = folder.read("out/best.yaml");
    assert!(best.contains("uniform_exchange: true") && best.contains("uniform_lbc: false"), "{best}");
}

#[test]
fn the_example_of_init_is_the_quick_start() {
    let folder = Folder::new();
    folder.ok("init");
    folder.copy_in("configs", "configs");
    folder.copy_in("training_sets", "training_sets");
    let brief = |study: &str| {
        let summary = folder.ok(&format!("tune {study} --max-runs 60 --json")).json();
        ["winner", "verdict", "gain_split"].map(|key| summary[key].clone())
    };
    assert_eq!(brief("study.yaml"), brief("configs/quickstart.yaml"));
}
