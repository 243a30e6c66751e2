//! Workers behind `--launcher`, on this machine.

use crate::support::{Folder, STUDY, has_ended, wait_until};

#[test]
fn workers_that_die_change_nothing_and_end_with_the_study() {
    let folder = Folder::with_instances();
    folder.write("study.yaml", STUDY.replace("20000", "200000"));
    folder.ok("tune study.yaml --out local");
    // The first worker's input is cut off in the middle of the study.
    folder.script("launch", "echo $$ >> workers\nif mkdir first; then dd bs=1 count=9000 2>/dev/null | \"$@\"; else exec \"$@\"; fi");
    folder.ok("tune study.yaml --out remote --launcher ./launch --jobs 3").saying(&["a worker was lost"]);
    assert_eq!(folder.answer("remote"), folder.answer("local"));
    wait_until("the workers end", || folder.read("workers").lines().all(has_ended));
}

#[test]
fn programs_and_comparisons_run_on_workers_too() {
    let folder = Folder::with_instances();
    folder.write(
        "program.yaml",
        "command: echo {x}\ntrain: {names: [a]}\nmax_runs: 60\nparameters: {x: {min: 1, max: 9, type: real}}",
    );
    folder.write("versus.yaml", "solvers: [qlhhea, auto]\ninstances: test\nrun_budget: {work: 20000}");
    for (name, command) in [("program", "tune"), ("versus", "compare")] {
        folder.ok(&format!("{command} {name}.yaml --out {name}-local"));
        folder.ok(&format!("{command} {name}.yaml --out {name}-remote --launcher env --jobs 2"));
        assert_eq!(folder.answer(&format!("{name}-remote")), folder.answer(&format!("{name}-local")));
    }
}

#[test]
fn another_version_and_a_failing_launcher_are_refused() {
    let folder = Folder::with_instances();
    folder.script(
        "older",
        "\"$@\" | { read -r hello; echo \"$hello\" | sed 's/\"version\":\"/&0.0.0-/'; cat; }",
    );
    folder.run("tune study.yaml --launcher ./older").with_status(1).saying(&["version mismatch"]);
    folder.script("broken", "echo 'invalid account' >&2; exit 1");
    folder.run("tune study.yaml --launcher ./broken").with_status(1).saying(&["invalid account"]);
}

#[test]
fn cpu_time_on_unlike_processors_draws_a_warning() {
    let folder = Folder::with_instances();
    folder.script(
        "mixed",
        "\"$@\" | { read -r hello; echo \"$hello\" | sed \"s/\\\"processor\\\":\\\"/&$$ /\"; cat; }",
    );
    folder.write("timed.yaml", STUDY.replace("work: 20000", "cpu_ms: 4"));
    folder.ok("tune timed.yaml --launcher ./mixed --jobs 2").saying(&["unlike processors"]);
    assert!(!folder.ok("tune study.yaml --launcher ./mixed --jobs 2").err.contains("unlike processors"));
    // A run waits until there is a second worker.
    folder.script("cost", ": > at-$PPID; until [ $(ls at-* | wc -l) -ge 2 ]; do sleep 0.02; done");
    folder.write(
        "program.yaml",
        "command: ./cost\nrunning_time: {cutoff: 9s}\nmax_runs: 30\nparameters: {x: [1, 2]}",
    );
    folder.ok("tune program.yaml --launcher ./mixed --jobs 2").saying(&["unlike processors"]);
}

#[test]
fn a_launch_of_several_workers_makes_its_runs_at_once_and_may_be_lost() {
    let folder = Folder::with_instances();
    folder.script("launch", "echo >> launches; exec \"$@\"");
    folder.ok("tune study.yaml --out local");
    folder.ok("tune study.yaml --out remote --launcher ./launch --jobs 5 --workers-per-job 3");
    assert_eq!((folder.answer("remote"), folder.read("launches").len()), (folder.answer("local"), 2));

    // The runs end only once all three have begun, and the last of them kills their launch once.
    let all_have_begun = ": > at-$1; until [ $(ls at-* | wc -l) = 3 ]; do sleep 0.02; done";
    folder.script("cost", &format!("{all_have_begun}; [ $1 = 3 ] && mkdir once && kill -9 $PPID; echo $1"));
    folder.write(
        "three.yaml",
        "command: ./cost {x}\nstrategy: factorial\ntimeout: 60s\nparameters: {x: [1, 2, 3]}",
    );
    let ending = folder.ok("tune three.yaml --launcher env --jobs 3 --workers-per-job 3 --json");
    assert_eq!(ending.saying(&["a job of 3 workers was lost"]).json()["failed_runs"], 0);
}

#[test]
fn a_run_that_always_kills_its_launch_fails_alone() {
    let folder = Folder::new();
    folder.script("cost", "[ $1 = 2 ] && kill -9 $PPID; sleep 0.3; echo $1");
    folder.write(
        "study.yaml",
        "command: ./cost {x}\nstrategy: factorial\nrepeats: 1\nparameters: {x: [1, 2, 3]}",
    );
    let summary = folder.ok("tune study.yaml --launcher env --jobs 12 --workers-per-job 3 --json").json();
    assert_eq!((&summary["runs"], &summary["failed_runs"]), (&3.into(), &1.into()));
}

#[test]
fn refused_launches_are_repeated_once_a_worker_has_run() {
    let folder = Folder::new();
    folder.write(
        "study.yaml",
        "command: ./cost {x}\ntrain: {names: [a]}\nmax_runs: 8\nparameters: {x: [1, 2]}",
    );
    folder.script("cost", "if [ -e once ] && mkdir killed; then kill -9 $PPID; fi; : > once; echo $1");
    // Three refusals in a row would end a study whose first worker had yet to start.
    folder.script(
        "launch",
        "echo >> launches\ncase $(($(wc -l < launches))) in 2|3|4) echo 'submit limit' >&2; exit 1;; esac\nexec \"$@\"",
    );
    let ending = folder.ok("tune study.yaml --launcher ./launch --jobs 1");
    assert_eq!(ending.err.matches("submit limit").count(), 1, "{}", ending.err);
    ending.saying(&["is tried again; 0 of 1 worker running"]);
}

#[test]
fn a_launcher_that_never_answers_holds_nothing_up_and_is_asked_to_end() {
    let folder = Folder::with_instances();
    let queue = "trap ': > withdrawn; exit' TERM; : > queued; sleep 600 & wait";
    folder.script("queue", queue);
    folder.script(
        "launch",
        "mkdir first && exec ./queue\nuntil [ -e queued ]; do sleep 0.01; done; exec \"$@\"",
    );
    folder.ok("tune study.yaml --launcher ./launch --jobs 2");
    folder.shell("rm withdrawn queued").with_status(0);

    let mut child = folder.start("tune study.yaml --launcher ./queue --jobs 1");
    wait_until("the launcher waits", || folder.path("queued").exists());
    child.kill().unwrap();
    child.wait().unwrap();
    wait_until("the launcher is told to end", || folder.path("withdrawn").exists());
}

#[test]
fn a_kill_in_the_middle_of_a_launch_leaves_no_launcher_behind() {
    let folder = Folder::with_instances();
    folder.script("launch", "echo $$ >> pids; : > started; exec sleep 600");
    for _ in 0..5 {
        let mut child = folder.start("tune study.yaml --launcher ./launch --jobs 60");
        // The study is still busy starting the others.
        wait_until("a launcher has started", || std::fs::remove_file(folder.path("started")).is_ok());
        child.kill().unwrap();
        child.wait().unwrap();
        wait_until("the launchers end", || folder.read("pids").lines().all(has_ended));
    }
}
