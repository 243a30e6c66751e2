//! Going on with a larger budget, starting from another study's runs, and stopping early.

use crate::support::{Folder, wait_until};

const NOISY: &str = "echo $((100 + ($3 - 12) * ($3 - 12) / 8 + ($2 + 7 * $3) % 41))";
const KEYS: &str = "train: {names: [a, b, c]}
test: {names: [t, u, v]}
test_repeats: 2
max_runs: 60
parameters: {x: {type: integer, min: 1, max: 40, default: 39}}";
const STRATEGIES: [&str; 3] = ["race", "search", "iterated-race"];

fn count(summary: &serde_json::Value, field: &str) -> u64 {
    summary[field].as_u64().unwrap()
}

/// Whether `out` still has every run of an earlier runs.csv. The last column is RPD, which a better run changes.
fn keeps(folder: &Folder, earlier: &str) -> bool {
    let runs = folder.read("out/runs.csv");
    earlier.lines().all(|run| runs.contains(&run[..=run.rfind(',').unwrap()]))
}

#[test]
fn a_finished_study_is_extended_without_repeating_a_run_and_keeps_its_larger_budget() {
    for strategy in STRATEGIES {
        let folder = Folder::with_target(NOISY, &format!("{KEYS}\nstrategy: {strategy}"));
        let first = folder.ok("tune study.yaml --out out --json").json();
        let kept = folder.read("out/runs.csv");
        assert!(first["stop_reason"] == "max_runs" && first["test_consultations"] == 1, "{first}");
        folder
            .ok("tune study.yaml --out out --resume --batch 64")
            .saying(&["complete already", "--max-runs"]);
        let second = folder.ok("tune study.yaml --out out --resume --max-runs 200 --json").json();
        assert!(
            (150..=200).contains(&count(&second, "runs")) && second["test_consultations"] == 2,
            "{second}"
        );
        assert!(keeps(&folder, &kept), "{strategy}");
        assert!(folder.read("out/report.html").contains("consulted 2 times"));
        let calls = folder.distinct_calls("calls");
        assert_eq!(folder.ok("tune study.yaml --out out --resume --json").json()["max_runs"], 200);
        assert_eq!(folder.distinct_calls("calls"), calls);
    }
}

#[test]
fn a_factorial_is_extended_by_more_repeats() {
    let keys = "train: {names: [a, b]}\nstrategy: factorial\nmax_runs: 6\nparameters: {x: [1, 2, 3]}";
    let folder = Folder::with_target(NOISY, keys);
    folder.ok("tune study.yaml --out out");
    folder.ok("tune study.yaml --out out --resume --max-runs 18");
    assert_eq!(folder.distinct_calls("calls"), 18);
    folder.ok("tune study.yaml --out whole --max-runs 18");
    assert_eq!(folder.answer("out"), folder.answer("whole"));
}

#[test]
fn a_longer_time_limit_extends_a_study() {
    let keys = "train: {names: [a, b]}\nmax_time: 1s\nparameters: {x: {type: integer, min: 1, max: 9000}}";
    let folder = Folder::with_target(&format!("sleep 0.01; {NOISY}"), keys);
    let first = folder.ok("tune study.yaml --out out --json").json();
    assert!(first["async"] == true && first["stop_reason"] == "max_time", "{first}");
    folder.edit("study.yaml", "1s", "3s");
    assert!(
        count(&folder.ok("tune study.yaml --out out --resume --json").json(), "runs") > count(&first, "runs")
    );
}

#[test]
fn a_wider_range_and_more_instances_resume_with_every_run() {
    let folder = Folder::with_target(NOISY, KEYS);
    folder.ok("tune study.yaml --out out");
    folder.edit("study.yaml", "max: 40", "max: 80");
    folder.edit("study.yaml", "[a, b, c]", "[new, c, b, a]");
    let kept = folder.read("out/runs.csv");
    folder.ok("tune study.yaml --out out --resume --max-runs 160");
    let runs = folder.read("out/runs.csv");
    assert!(keeps(&folder, &kept) && runs.contains(",new,") && folder.distinct_calls("calls") > 120);
}

#[test]
fn another_study_starts_from_the_runs_that_still_apply_and_says_how_many() {
    for strategy in STRATEGIES {
        let folder = Folder::with_target(NOISY, KEYS);
        folder.ok("tune study.yaml --out first");
        let applies = |run: &&str| {
            let cells: Vec<&str> = run.split(',').collect();
            cells[1] != "a" && cells[7].parse::<u32>().is_ok_and(|x| x >= 9)
        };
        let usable = folder.read("first/runs.csv").lines().filter(applies).count();
        folder.edit("study.yaml", "min: 1,", "min: 9,");
        folder.edit("study.yaml", "[a, b, c]", "[b, c, d]");
        let ending = folder
            .ok(&format!("tune study.yaml --out second --from first --strategy {strategy} --seed 5 --json"));
        let summary = ending.saying(&[&format!("reusing {usable} of the"), "`x`", "instance a"]).json();
        assert!(
            count(&summary, "reused_runs") == usable as u64 && (30..=60).contains(&count(&summary, "runs")),
            "{summary}"
        );
        assert!(folder.distinct_calls("calls") > 90 && summary["test_consultations"] == 2);
    }
}

#[test]
fn runs_of_another_program_or_run_budget_are_not_reused() {
    let folder = Folder::with_target(NOISY, KEYS);
    folder.ok("tune study.yaml --out first");
    folder.script("target", "echo $3");
    let ending = folder.ok("tune study.yaml --out second --from first --json").saying(&[
        "reusing 0",
        "only suggest",
        "program",
    ]);
    assert!(ending.json()["reused_runs"] == 0 && ending.json()["best"]["x"] == 1);
    folder.refuses("tune study.yaml --out third --from nowhere", &["nowhere", "study.db"]);

    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out first --max-runs 30");
    folder.edit("study.yaml", "20000", "30000");
    folder
        .ok("tune study.yaml --out second --max-runs 30 --from first")
        .saying(&["starts afresh", "run_budget"]);
}

#[test]
fn an_asynchronous_study_is_replayed_after_a_kill_and_repeats_no_recorded_run() {
    for strategy in STRATEGIES {
        let body = format!("sleep 0.0$(($2 % 3)); {NOISY}");
        let folder = Folder::with_target(&body, &format!("{KEYS}\nstrategy: {strategy}\nasync: true"));
        let tune = "tune study.yaml --out out --resume --jobs 5 --max-runs 300";
        let mut child = folder.start(tune);
        wait_until("runs are recorded", || folder.recorded("out") > 60);
        child.kill().unwrap();
        child.wait().unwrap();
        folder.ok("report out");
        let kept = folder.read("out/runs.csv");
        folder.write("calls", "");
        assert!(!folder.ok(tune).err.contains("going on from"), "{strategy} needed a new epoch");
        let calls = folder.read("calls");
        for run in kept.lines().skip(1).map(|run| run.split(',').collect::<Vec<_>>()) {
            assert!(
                !calls.lines().any(|call| call == format!("{} {} {}", run[1], run[2], run[7])),
                "{strategy}"
            );
        }
    }
}

#[test]
fn a_journal_that_leads_astray_gives_way_to_a_new_epoch() {
    let folder = Folder::with_target(NOISY, KEYS);
    folder.ok("tune study.yaml --out out");
    let kept = folder.read("out/runs.csv");
    let change =
        "UPDATE journal SET candidate = 999 WHERE position = 20; DELETE FROM facts WHERE name = 'conclusion'";
    rusqlite::Connection::open(folder.path("out/study.db")).unwrap().execute_batch(change).unwrap();
    assert_eq!(
        folder.ok("tune study.yaml --out out --resume --json").saying(&["going on from"]).json()["complete"],
        true
    );
    assert!(keeps(&folder, &kept) && folder.distinct_calls("calls") > 0);
}

#[test]
fn a_study_stops_at_its_target_cost_or_when_its_patience_ends() {
    let keys = "train: {names: [a, b]}\nmax_runs: 600\nparameters: {x: {type: integer, min: 1, max: 9000}}";
    let folder = Folder::with_target("echo $3", &format!("{keys}\ntarget_cost: 2000"));
    let summary = folder.ok("tune study.yaml --json").json();
    assert!(summary["stop_reason"] == "target_cost" && count(&summary, "runs") < 200, "{summary}");
    assert!(summary["winner"]["parameters"]["x"].as_u64().unwrap() <= 2000);

    let folder = Folder::with_target("echo 7", keys);
    folder.ok("tune study.yaml --out out --patience 50").saying(&["no better leader"]);
    assert!(
        folder.json("out/summary.json")["stop_reason"] == "patience" && folder.distinct_calls("calls") < 250
    );
}
