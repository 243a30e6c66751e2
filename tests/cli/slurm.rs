//! These need a Slurm of their own: `.ci/with-slurm cargo test --test cli -- --ignored --test-threads 1`.

use crate::support::{Ending, Folder, STUDY, interrupt, wait_until};

fn study_with_local_answer() -> Folder {
    assert!(
        std::env::var_os("SHOPTUNE_TEST_SLURM").is_some(),
        "run this under .ci/with-slurm, never on a shared cluster"
    );
    let folder = Folder::with_instances();
    folder.write("study.yaml", STUDY.replace("20000", "5000000"));
    folder.ok("tune study.yaml --out local");
    folder
}

fn queue(folder: &Folder, options: &str) -> Vec<String> {
    folder
        .shell(&format!("squeue --noheader --name shoptune {options}"))
        .out
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
#[ignore = "needs Slurm"]
fn a_cancelled_worker_changes_nothing_and_the_study_ends_its_jobs() {
    let folder = study_with_local_answer();
    // The node has four slots, so two workers wait in the queue.
    let child = folder
        .start("tune study.yaml --out slurm --slurm 6 --partition other --account plant --time-limit 7");
    wait_until("runs are recorded", || folder.recorded("slurm") > 0);
    let running = queue(&folder, "--states running --format '%i %P %a %l'");
    let (job, options) = running[0].split_once(' ').unwrap();
    assert_eq!(options, "other plant 7:00");
    folder.shell(&format!("scancel {job}")).with_status(0);
    Ending::of(child).with_status(0).saying(&["a worker was lost"]);
    assert_eq!(folder.answer("slurm"), folder.answer("local"));
    wait_until("the queue is empty", || queue(&folder, "").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn inside_an_allocation_workers_are_its_steps() {
    let folder = study_with_local_answer();
    folder.shell("salloc --ntasks 4 shoptune tune study.yaml --out slurm --slurm 4").with_status(0);
    assert_eq!(folder.answer("slurm"), folder.answer("local"));
}

#[test]
#[ignore = "needs Slurm"]
fn ctrl_c_and_kill_end_the_jobs_and_the_study_resumes_locally() {
    let folder = study_with_local_answer();
    for out in ["interrupted", "killed"] {
        let mut child = folder.start(&format!("tune study.yaml --out {out} --slurm 6"));
        wait_until("runs are recorded", || folder.recorded(out) > 0);
        if out == "killed" {
            child.kill().unwrap()
        } else {
            interrupt(&child)
        }
        assert!(!child.wait().unwrap().success());
        wait_until("the queue is empty", || queue(&folder, "").is_empty());
        folder.ok(&format!("tune study.yaml --out {out} --resume"));
        assert_eq!(folder.answer(out), folder.answer("local"));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn programs_run_there_and_an_unknown_partition_is_explained() {
    let folder = study_with_local_answer();
    folder.script("cost", "[ -n \"$SLURM_JOB_ID\" ] && echo $1");
    folder.write(
        "program.yaml",
        "command: ./cost {x}\ntrain: {names: [a]}\nmax_runs: 40\nparameters: {x: [3, 1, 2]}",
    );
    assert_eq!(folder.ok("tune program.yaml --slurm 2 --json").json()["winner"]["parameters"]["x"], 1);
    folder.run("tune program.yaml --slurm 2 --partition nowhere").with_status(1).saying(&["nowhere"]);
}
