//! Spaces and commands as users have them: steps, flags, ConfigSpace's JSON, quotes and pipes.

use std::collections::BTreeSet;

use crate::support::Folder;

/// The parameters' arguments in a factorial study of them all.
fn arguments(folder: &Folder, keys: &str) -> BTreeSet<String> {
    folder.script("target", "echo \"$*\" >> calls; echo $#");
    folder
        .write("study.yaml", format!("command: ./target\nstrategy: factorial\ndeterministic: true\n{keys}"));
    folder.ok("tune study.yaml --out out");
    folder.read("calls").lines().map(str::to_owned).collect()
}

#[test]
fn a_step_gives_the_values_as_a_person_would_write_them() {
    let all = arguments(
        &Folder::new(),
        "parameters: {a: {min: 0.55, max: 0.58, step: 0.01}, b: {min: 1, max: 6, step: 4}}",
    );
    let wanted =
        ["0.55", "0.56", "0.57", "0.58"].into_iter().flat_map(|a| [1, 5].map(|b| format!("--a {a} --b {b}")));
    assert_eq!(all, wanted.collect());
}

#[test]
fn a_flag_is_passed_by_its_switch_alone_and_another_switch_is_another_run() {
    let folder = Folder::new();
    let all = arguments(
        &folder,
        "parameters: {fast: {type: flag}, cuts: {type: flag, switch: -c, switch_off: --no cuts}}",
    );
    assert_eq!(all, ["--fast --no cuts", "--fast -c", "--no cuts", "-c"].map(String::from).into());
    folder.ok("report out").saying(&["as arguments:\n  -c"]);
    folder.edit("study.yaml", "--no cuts", "--without");
    folder.refuses("tune study.yaml --out out --resume", &["the switch of `cuts` changed"]);
}

#[test]
fn config_spaces_json_is_read_with_its_meaning_of_unequal_and_pcs_warns_of_its_own() {
    let folder = Folder::new();
    folder.write(
        "space.json",
        r#"{"hyperparameters": [
            {"type": "categorical", "name": "pre:a", "choices": ["x", null], "default_value": "x"},
            {"type": "categorical", "name": "c", "choices": ["p", "q"], "default_value": "p"},
            {"type": "uniform_int", "name": "b", "lower": 1, "upper": 2, "default_value": 1, "log": false}],
          "conditions": [{"type": "EQ", "child": "c", "parent": "pre:a", "value": "x"},
                         {"type": "NEQ", "child": "b", "parent": "c", "value": "p"}],
          "forbiddens": [{"type": "AND", "clauses": [{"type": "IN", "name": "pre:a", "values": [null]},
                                                     {"type": "EQUALS", "name": "b", "value": 2}]}]}"#,
    );
    let wanted = ["--pre:a None --b 1", "--pre:a x --c p", "--pre:a x --c q --b 1", "--pre:a x --c q --b 2"];
    assert_eq!(arguments(&folder, "parameter_file: space.json"), wanted.map(String::from).into());
    folder.write("space.pcs", "a {x, y} [x]\nc {p, q} [p]\nb {1, 2} [1]\nc | a == x\nb | c != p");
    folder.edit("study.yaml", "space.json", "space.pcs");
    folder.ok("tune study.yaml --dry-run").saying(&["`b` is inactive wherever `c` is"]);
}

#[test]
fn a_command_is_recorded_with_its_quotes_and_a_bare_pipe_draws_a_hint() {
    let folder = Folder::new();
    folder.write(
        "study.yaml",
        "command: sh -c 'echo {x} | wc -c' {seed}\nmax_runs: 4\nparameters: {x: [1, 22]}",
    );
    assert!(!folder.ok("tune study.yaml --out out").err.contains("no shell"));
    assert!(folder.read("out/best.yaml").contains("sh -c 'echo {x} | wc -c' {seed}"));
    folder.edit("study.yaml", "sh -c 'echo {x} | wc -c'", "echo {x} | wc -c");
    folder.run("tune study.yaml --check").with_status(1).saying(&["no shell reads `command`", "sh -c"]);
}
