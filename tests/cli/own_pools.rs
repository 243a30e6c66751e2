//! `pool` for a command, which is passed its chain.

use crate::support::Folder;

/// It logs its arguments, and is best when it starts at `two_opt` and stays there after a success.
const CHAINED: &str = r#"echo "$*" >> calls
case "$*" in *"--start two_opt"*"--succ_two_opt two_opt "*) echo 10;; *) echo 20;; esac"#;

fn with_study(keys: &str) -> Folder {
    let folder = Folder::new();
    folder.script("search", CHAINED);
    folder.write(
        "study.yaml",
        format!("command: ./search {{instance}}\ntrain: {{names: [a, b, c]}}\n{keys}\n"),
    );
    folder
}

#[test]
fn a_command_is_passed_each_distinct_chain_and_the_winner_meets_the_uniform_one() {
    let folder = with_study(
        "pool: [kick, two_opt]\nmax_runs: 200\ntest: {names: [d, e, f, g, h, i]}\ntest_repeats: 1",
    );
    assert_eq!(folder.ok("tune study.yaml --dry-run --json").json()["candidates"], 26);
    folder
        .ok("tune study.yaml --out out")
        .saying(&["the uniform chain over kick and two_opt", "--start two_opt"]);
    let summary = folder.json("out/summary.json");
    assert!(
        summary["verdict"]["result"] == "better" && summary["best"]["succ_two_opt"] == "two_opt",
        "{summary}"
    );
    let calls = folder.read("calls");
    assert!(
        calls.contains("a --start kick --succ_kick kick --fail_kick kick\n"),
        "an unreachable row was passed"
    );
    assert!(calls.contains(
        "d --start kick --succ_kick kick,two_opt --succ_two_opt kick,two_opt --fail_kick kick,two_opt"
    ));
    assert!(!calls.contains("matrices") && !calls.contains("uniform"));
    std::fs::remove_file(folder.path("out/plots/automaton.svg")).unwrap();
    folder.ok("report out");
    assert!(folder.read("out/plots/automaton.svg").contains("two_opt"));
    folder.ok("tune study.yaml --out out --resume --max-runs 300");
}

#[test]
fn a_components_own_parameters_multiply_only_the_chains_that_reach_it() {
    let candidates =
        |keys: &str| with_study(keys).ok("tune study.yaml --dry-run --json").json()["candidates"].clone();
    assert_eq!(candidates("pool: [kick, two_opt]\nparameters: {kick_size: [1, 2]}"), 25 * 2 + 1);
    assert_eq!(candidates("pool: [kick, two_opt]\nparameters: {start: kick}"), 13);
    assert_eq!(candidates("pool: [a, b, c, d, e]\npool_size: 2"), 245);
}

#[test]
fn a_search_tunes_the_weights_of_a_commands_chain() {
    let folder = with_study(
        "pool: [kick, two_opt]\nstrategy: search\nmax_runs: 30\nparameters: {matrices: probabilistic}",
    );
    folder.ok("tune study.yaml --out out");
    assert!(
        folder
            .read("calls")
            .lines()
            .all(|call| call.contains("--fail_kick_two_opt ") && !call.contains("--succ_kick "))
    );
}

#[test]
fn a_pool_that_cannot_be_passed_is_refused() {
    for (keys, cause) in [
        ("pool: [a, a]", "listed twice"),
        ("pool: []", "0 components"),
        ("pool: [a, b c]", "cannot name a component"),
        ("pool: [a, b, a_b]", "`a-b`"),
        ("pool: [a, b]\nparameters: {start: c}", "parameters.start"),
        ("pool: [a, b]\nparameters: {succ_c: [a, b]}", "parameters.succ_c"),
        ("pool_size: 2\nparameters: {x: [1, 2]}", "no `pool`"),
    ] {
        with_study(keys).refuses("tune study.yaml --dry-run", &["study.yaml", cause]);
    }
}
