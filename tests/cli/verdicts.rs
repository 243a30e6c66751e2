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

/// `x` has no effect on the test instances, where the shell's `effect` adds to the cost. In training, lower is better.
fn with_unfair_machine(effect: &str, keys: &str) -> Folder {
    let body = format!(
        "case $1 in t*) echo $((1000 + ($2 + $3) * 7 % 11 + {effect}));; *) echo $((100 + $3));; esac"
    );
    Folder::with_target(&body, keys)
}

const COLD_CACHE: &str = r#"300 * ($(grep -c "^$1 " calls) == 1)"#;
const DRIFT: &str = "20 * $(wc -l < calls)";

#[test]
fn a_cold_cache_or_a_drifting_machine_is_no_verdict() {
    for (effect, seed) in [(COLD_CACHE, 1), (COLD_CACHE, 2), (DRIFT, 3), (DRIFT, 4)] {
        let summary =
            with_unfair_machine(effect, KEYS).ok(&format!("tune study.yaml -j1 --json --seed {seed}")).json();
        assert_eq!(summary["verdict"]["result"], "no significant difference", "{summary}");
    }
}

#[test]
fn an_extended_study_runs_the_default_again_beside_its_new_winner() {
    let folder = with_unfair_machine(DRIFT, &KEYS.replace("[1, 4]", "[3, 4]"));
    folder.ok("tune study.yaml -j1 --out out");
    for values in ["[2, 3, 4]", "[1, 2, 3, 4]"] {
        folder.edit("study.yaml", &format!("[{}", &values[4..]), values);
        let summary = folder.ok("tune study.yaml -j1 --out out --resume --max-runs 200 --json").json();
        assert_eq!(summary["winner"]["parameters"]["x"].to_string(), values[1..2]);
        assert!(
            summary["verdict"]["result"] == "no significant difference" && summary["test_runs"] == 64,
            "{summary}"
        );
    }
    assert_eq!(folder.distinct_calls("calls"), folder.recorded("out") as usize);
}

#[test]
fn an_unproven_gain_is_told_alike_everywhere_and_saves_no_more_than_all() {
    let body = "case $1$3 in t14) echo 900;; t24) echo 400;; t31) echo 50;; *1) echo 20;; *) echo 40;; esac";
    let folder = Folder::with_target(body, &format!("{KEYS}\naim: mean\ndeterministic: true"));
    let (ending, summary) = (folder.ok("tune study.yaml --out out"), folder.json("out/summary.json"));
    for text in [ending.out, folder.read("out/best.yaml"), folder.read("out/report.html")] {
        assert!(
            text.contains("probably better, but that is not proven") && !text.contains("keep the default"),
            "{text}"
        );
    }
    assert!(summary["recommended"] == "winner" && summary["best"]["x"] == 1, "{summary}");
    let [low, high] = [0, 1].map(|end| summary["verdict"]["interval"][end].as_f64().unwrap());
    assert!(low < 0.0 && (88.0..100.0).contains(&high), "{summary}");
    let table = folder.read("out/tables/test-set.csv");
    assert!(table.contains("t1,20,900,97.78\n") && table.contains("t3,50,40,-25\n"), "{table}");
}

#[test]
fn a_winner_that_gives_a_penalty_on_one_test_instance_is_not_recommended() {
    for penalty in ["1e9", "1.7976931348623157e308"] {
        let body = format!("case $1$3 in t81) echo {penalty};; *) echo $((10 * $3 + $2 % 3));; esac");
        let folder = Folder::with_target(&body, &format!("{KEYS}\naim: mean"));
        folder
            .ok("tune study.yaml --out out")
            .saying(&["keep the default", "like a penalty, in 4 test runs"]);
        assert_eq!(folder.json("out/summary.json")["best"]["x"], 4);
    }
}

#[test]
fn where_every_run_times_out_the_default_stays_and_a_higher_cutoff_is_advised() {
    let keys = "train: {names: [a, b, c]}\nmax_runs: 40\nrunning_time: {cutoff: 1s, measure: reported}
parameters: {x: {values: [1, 2, 3, 4, 5, 6], default: 5}}";
    let strategies = ["race", "factorial", "search", "iterated-race"];
    for (strategy, test) in
        strategies.into_iter().zip(["", "\ntest: {names: [t, u]}\ntest_repeats: 1"].repeat(2))
    {
        let folder = Folder::with_target("echo 1.$3", &format!("{keys}{test}"));
        let ending = folder.ok(&format!("tune study.yaml --out out --strategy {strategy}"));
        let ending =
            ending.saying(&["No run finished within the cutoff", "Raise the cutoff", "keep the default"]);
        assert!(!ending.out.contains("had its answer") && folder.read("out/best.yaml").contains("x: 5"));
        assert_eq!(folder.json("out/summary.json")["recommended"], "default");
    }
}

#[test]
fn the_largest_floats_leave_every_strategy_a_readable_study_and_the_right_winner() {
    let body = "case $3 in 5|6) echo 1.7976931348623157e308;; *) echo $((10 * $3 + $2 % 3));; esac";
    let keys = KEYS.replace("[1, 4], default: 4", "[1, 2, 3, 4, 5, 6, 7, 8], default: 5");
    let (folder, negated) =
        (Folder::with_target(body, &keys), Folder::with_target(&body.replace("echo 1.", "echo -1."), &keys));
    for (strategy, aim) in
        [("race", "mean"), ("factorial", "mean"), ("factorial", "relative"), ("search", "relative")]
    {
        for (folder, best) in [(&folder, 1..=1), (&negated, 5..=6)] {
            let out = format!("{strategy}-{aim}");
            let ending = folder.ok(&format!("tune study.yaml --strategy {strategy} --aim {aim} --out {out}"));
            let summary = folder.ok(&format!("report {out} --json")).json();
            assert!(best.contains(&summary["best"]["x"].as_i64().unwrap()), "{summary}");
            assert!(
                summary["verdict"]["winner_mean"].is_f64() && summary["winner"]["arpd"].is_f64(),
                "{summary}"
            );
            assert!(
                !ending.out.contains("NaN") && !folder.read(&format!("{out}/report.html")).contains("NaN")
            );
        }
    }
    assert_eq!(folder.json("race-mean/summary.json")["verdict"]["gain"], 100.0);
}

#[test]
fn a_study_whose_stored_explanation_overflowed_reports_and_is_extended() {
    let folder = Folder::with_target("echo $3", &KEYS.replace("values: [1, 4]", "min: 1, max: 900"));
    let winner = folder.ok("tune study.yaml --out out --json").json()["winner"].clone();
    let overflow = "UPDATE facts SET json = json_replace(json, '$.explanation.importance[0][1]', NULL,
        '$.explanation.ablation[0].gain', NULL) WHERE name = 'standing'";
    rusqlite::Connection::open(folder.path("out/study.db")).unwrap().execute(overflow, []).unwrap();
    let summary = folder.ok("report out --json").json();
    assert!(summary["winner"] == winner && summary["importance"].is_null(), "{summary}");
    assert!(
        folder.ok("tune study.yaml --out out --resume --max-runs 100 --json").json()["importance"]
            .is_object()
    );
}
