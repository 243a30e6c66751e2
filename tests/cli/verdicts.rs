//! What is recommended, and why.

use crate::support::Folder;

const KEYS: &str = "train: {names: [a, b, c]}
test: {names: [t1, t2, t3, t4, t5, t6, t7, t8]}
max_runs: 60
parameters: {x: {values: [1, 4], default: 4}}";

#[test]
fn a_winner_that_is_worse_on_the_test_set_gives_way_to_the_default_everywhere() {
    let folder =
        Folder::with_target("case $1 in t*) echo $((200 - 20 * $3 + $2 % 5));; *) echo $3;; esac", KEYS);
    let ending = folder.ok("tune study.yaml --out out");
    assert!(ending.out.trim_end().ends_with("{x} = 4"), "{}", ending.out);
    let (summary, best) = (folder.json("out/summary.json"), folder.read("out/best.yaml"));
    assert!(summary["verdict"]["result"] == "worse" && summary["recommended"] == "default", "{summary}");
    assert!(
        summary["winner"]["parameters"]["x"] == 1
            && best.contains("x: 4")
            && best.contains("worse than the default")
    );
    assert!(folder.read("out/configurations.txt").trim_end().ends_with('4'));
}

#[test]
fn a_winner_that_crashes_on_some_test_instances_is_not_recommended_and_best_yaml_says_why() {
    let folder = Folder::with_target("[ $3$1 = 1t8 ] && exit 1; echo $((100 * $3))", KEYS);
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!(
        summary["verdict"]["result"] == "less reliable" && summary["recommended"] == "default",
        "{summary}"
    );
    assert!(folder.read("out/best.yaml").contains("failed in 4 test runs"));
}

#[test]
fn a_winner_that_failed_in_training_is_said_to_have() {
    let folder = Folder::with_target("[ $1 = a ] && exit 1; echo $3", KEYS);
    folder.ok("tune study.yaml").saying(&["The winner itself failed in"]);
}

#[test]
fn timeouts_in_an_irace_test_cost_their_penalty() {
    let folder = Folder::new();
    folder.write("train.txt", "1\n2\n");
    folder.write("test.txt", (11..=20).map(|instance| format!("{instance}\n")).collect::<String>());
    folder.write(
        "scenario.txt",
        "trainInstancesFile = 'train.txt'\ntestInstancesFile = 'test.txt'\nconfigurationsFile = 'default.txt'
maxTime = 900\nboundMax = 10\nboundPar = 10\ncapping = 1",
    );
    folder.write("parameters.txt", "way \"\" c (steady, rash)");
    folder.write("default.txt", "way\nsteady\n");
    folder.script(
        "target-runner",
        "t=1; [ $6 = steady ] && t=6; [ $6 = rash -a $4 -ge 19 ] && t=$5; [ $t -gt $5 ] && t=$5; echo $t $t",
    );
    let summary = folder.ok("tune scenario.txt --json").json();
    let verdict = &summary["verdict"];
    assert!(
        verdict["winner_mean"] == 20.8 && verdict["result"] == "worse" && verdict["aim"] == "mean",
        "{verdict}"
    );
    assert!(summary["recommended"] == "default" && summary["time_used"].as_f64().unwrap() <= 900.0);
}

#[test]
fn the_aim_decides_both_the_winner_and_the_verdict() {
    let body =
        "case $1$3 in big*1) c=2000;; big*4) c=1000;; *1) c=5;; *) c=10;; esac; echo $((c * (100 + $2 % 3)))";
    let keys = "train: {names: [big, a, b, c]}\ntest: {names: [big1, big2, big3, d, e, f, g, h, i, j, k, l, m, n, o, p]}
max_runs: 200\nparameters: {x: {values: [1, 4], default: 1}}";
    let folder = Folder::with_target(body, keys);
    assert_eq!(folder.ok("tune study.yaml --json").json()["winner"]["parameters"]["x"], 1);
    let summary = folder.ok("tune study.yaml --aim mean --json").json();
    assert!(
        summary["winner"]["parameters"]["x"] == 4
            && (48.0..50.0).contains(&summary["verdict"]["gain"].as_f64().unwrap()),
        "{summary}"
    );
}

#[test]
fn a_small_test_set_is_told_how_large_it_should_be() {
    let body = "case $1$3 in t11) echo 80;; t21) echo 105;; t*) echo 100;; *) echo $3;; esac";
    let folder = Folder::with_target(body, &KEYS.replace(", t3, t4, t5, t6, t7, t8", ""));
    folder.ok("tune study.yaml --out out").saying(&["too small to tell", "about 40 test instances"]);
    assert_eq!(folder.json("out/summary.json")["recommended"], "winner");
}
