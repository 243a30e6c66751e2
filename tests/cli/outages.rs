//! What a long study meets: outages, hard instances, deadlines, edits, copies and idle workers.

use crate::support::{Ending, Folder, has_ended, wait_until};

const RANGE: &str = "parameters: {x: {type: integer, min: 1, max: 9000, default: 5000}}";

#[test]
fn an_outage_stops_the_study_and_costs_none_of_its_budget() {
    // The first outage falls in training, and the second in the test.
    for goes_down in ["[ $(wc -l < calls) -gt 40 ]", "[ $1 = t ]"] {
        let body = format!(
            "[ -e fuse ] && {goes_down} && touch down\n[ -e down ] && {{ echo 'no licence' >&2; exit 1; }}\necho $3"
        );
        let keys = format!(
            "train: {{names: [a, b, c]}}\ntest: {{names: [t]}}\ntest_repeats: 3\nmax_runs: 300\n{RANGE}"
        );
        let folder = Folder::with_target(&body, &keys);
        folder.write("fuse", "");
        folder.run("tune study.yaml --out out --jobs 2").with_status(1).saying(&[
            "stopped working",
            "no licence",
            "--resume",
        ]);
        assert!(folder.read("out/best.yaml").contains("complete: false"));
        folder.shell("rm fuse down").with_status(0);
        let summary = folder.ok("tune study.yaml --out out --resume --json").json();
        assert!(
            summary["failed_runs"].as_u64() <= Some(2) && summary["runs"].as_u64() > Some(280),
            "{summary}"
        );
        assert_eq!(summary["verdict"]["pairs"], 3);
    }
}

#[test]
fn an_instance_that_every_run_fails_on_does_not_end_the_study_even_if_it_comes_first() {
    for strategy in ["search", "iterated-race", "race"] {
        let folder = Folder::new();
        folder.write("instances.txt", "1\n2\n3\n4\n");
        folder.write(
            "scenario.txt",
            "trainInstancesFile = 'instances.txt'\nmaxExperiments = 200\nsampleInstances = 0",
        );
        folder.write("parameters.txt", "x \"\" i (1, 40)");
        folder.script("target-runner", "[ $4 = 1 ] && exit 1; echo $5");
        let summary = folder.ok(&format!("tune scenario.txt --strategy {strategy} --json")).json();
        assert!(summary["winner"]["parameters"]["x"].as_u64().unwrap() <= 5, "{summary}");
    }
}

#[test]
fn a_broken_set_up_may_be_mended_in_any_way_and_resumed() {
    let folder =
        Folder::with_target("exit 1", &format!("train: {{names: [a, b, c]}}\nmax_runs: 40\n{RANGE}"));
    folder.run("tune study.yaml --out out").with_status(1).saying(&["no success"]);
    folder.script("other", "echo $3");
    folder.edit("study.yaml", "./target", "./other");
    folder.ok("tune study.yaml --out out --resume");
    folder.ok("tune study.yaml --out whole");
    assert_eq!(folder.answer("out"), folder.answer("whole"));
}

#[test]
fn runs_in_hand_are_killed_at_the_deadline_and_the_test_still_runs() {
    let body = "[ $3 = 3 ] && { echo $$ >> sleepers; exec sleep 600; }; sleep 0.02; echo $((100 + $3))";
    let keys = "train: {names: [a, b]}\ntest: {names: [t]}\nmax_time: 4s\nparameters: {x: {values: [1, 2, 3, 4], default: 4}}";
    let folder = Folder::with_target(body, keys);
    let summary = folder.ok("tune study.yaml --jobs 2 --json").json();
    assert!(
        summary["winner"]["parameters"]["x"] == 1 && summary["test_runs"].as_u64() > Some(0),
        "{summary}"
    );
    wait_until("the sleepers end", || folder.read("sleepers").lines().all(has_ended));
}

#[test]
fn a_changed_program_draws_a_warning_that_the_report_keeps() {
    let folder = Folder::with_target("echo $3", &format!("train: {{names: [a]}}\nmax_runs: 20\n{RANGE}"));
    folder.ok("tune study.yaml --out out");
    assert!(!folder.ok("tune study.yaml --out out --resume --max-runs 30").err.contains("has changed"));
    folder.script("target", "echo $((9000 - $3))");
    folder.ok("tune study.yaml --out out --resume --max-runs 40").saying(&["the program has changed"]);
    assert!(folder.read("out/report.html").contains("The program changed after"));
}

#[test]
fn a_copy_of_study_db_alone_holds_the_runs_in_either_journal_mode() {
    for mode in ["wal", "rollback"] {
        let body = "[ $(wc -l < calls) -gt 10 ] && exec sleep 600; echo $3";
        let folder = Folder::with_target(body, &format!("train: {{names: [a]}}\n{RANGE}"));
        let mut child = folder
            .command("tune study.yaml --out out --jobs 1")
            .env("SHOPTUNE_JOURNAL", mode)
            .spawn()
            .unwrap();
        wait_until("the file alone holds the runs", || {
            folder.shell("rm -rf copy; mkdir copy; cp out/study.db copy");
            folder.recorded("copy") == 10
        });
        assert_eq!(folder.path("out/study.db-wal").exists(), mode == "wal");
        child.kill().unwrap();
        child.wait().unwrap();
    }
}

#[test]
fn a_requeued_job_without_resume_is_warned() {
    let folder = Folder::with_target("echo $3", &format!("train: {{names: [a]}}\nmax_runs: 5\n{RANGE}"));
    for (flags, is_warned) in [("", true), ("--resume", false)] {
        let output =
            folder.command(&format!("tune study.yaml {flags}")).env("SLURM_RESTART_COUNT", "1").output();
        assert_eq!(
            Ending::from(output.unwrap()).with_status(0).err.contains("--out DIR --resume"),
            is_warned
        );
    }
}

#[test]
fn a_study_that_leaves_its_workers_idle_says_what_to_change() {
    let folder =
        Folder::with_target("sleep 0.3; echo $3", &format!("train: {{names: [a]}}\nmax_runs: 50\n{RANGE}"));
    folder.ok("tune study.yaml --out out --jobs 64").saying(&["workers were busy", "--async"]);
    // The study must last for over a second to be judged.
    folder.script("target", "sleep 1.1; echo $3");
    let wide = folder
        .ok("tune study.yaml --jobs 64 --max-runs 12 --batch 1000")
        .saying(&["workers were busy", "--async"]);
    assert!(!format!("{wide:?}").contains("--batch"), "a narrower window is advised: {wide:?}");
    let summary = folder.json("out/summary.json");
    assert!(
        summary["async"] == false && (0.01..0.3).contains(&summary["busy"].as_f64().unwrap()),
        "{summary}"
    );
}
