//! These need a Slurm of their own: `.ci/with-slurm cargo test --test cli -- --ignored --test-threads 1`.

use crate::support::{Ending, Folder, STUDY, interrupt, wait_until};

fn private_slurm(folder: Folder) -> Folder {
    assert!(
        std::env::var_os("SHOPTUNE_TEST_SLURM").is_some(),
        "run this under .ci/with-slurm, never on a shared cluster"
    );
    folder
}

fn study_with_local_answer() -> Folder {
    let folder = private_slurm(Folder::with_instances());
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
    // The partition has four CPUs, so two workers wait in the queue.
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
    let folder = private_slurm(Folder::new());
    folder.script("cost", "[ -n \"$SLURM_JOB_ID\" ] && echo $1");
    folder.write(
        "program.yaml",
        "command: ./cost {x}\ntrain: {names: [a]}\nmax_runs: 40\nparameters: {x: [3, 1, 2]}",
    );
    assert_eq!(folder.ok("tune program.yaml --slurm 2 --json").json()["winner"]["parameters"]["x"], 1);
    folder.run("tune program.yaml --slurm 2 --partition nowhere").with_status(1).saying(&["nowhere"]);
}

/// Its four runs finish only if they are made at the same time. Each notes its node, job and step.
fn study_for_four_workers() -> Folder {
    let folder = private_slurm(Folder::new());
    folder.script("cost", "echo $SLURMD_NODENAME $SLURM_JOB_ID.$SLURM_STEP_ID > at-$1; until [ $(ls at-* | wc -l) = 4 ]; do sleep 0.1; done; echo $1");
    folder.write(
        "four.yaml",
        "command: ./cost {x}\ntrain: {names: [a]}\nstrategy: factorial\ntimeout: 60s\nparameters: {x: [1, 2, 3, 4]}",
    );
    folder
}

#[test]
#[ignore = "needs Slurm"]
fn steps_share_the_memory_of_their_allocation() {
    let folder = study_for_four_workers();
    for memory in ["--mem=2G", "--mem-per-cpu=300M"] {
        let job = format!("sbatch --wait -o log -n 4 {memory} --wrap 'shoptune tune four.yaml --slurm 4'");
        folder.shell(&format!("rm -f at-*; {job}")).with_status(0);
        assert!(!folder.read("log").contains("failed"), "{}", folder.read("log"));
    }
}

#[test]
#[ignore = "needs Slurm"]
fn workers_that_lack_memory_draw_a_warning() {
    let folder = study_for_four_workers();
    let tune = "shoptune tune four.yaml --slurm 4 --srun=--mem=1G";
    let job = folder.shell(&format!(": > log; sbatch --parsable -o log -n 4 --mem=2G --wrap '{tune}'")).out;
    wait_until("the shortfall is told", || folder.read("log").contains("2 of 4 workers running"));
    folder.shell(&format!("scancel {job}")).with_status(0);
    wait_until("the job has ended", || folder.shell("squeue --noheader").out.is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_killed_study_leaves_no_job_waiting_in_the_queue() {
    let folder = study_for_four_workers();
    let mut child = folder.start("tune four.yaml --slurm 3 --srun=--begin=now+1hour");
    wait_until("the jobs are queued", || queue(&folder, "--states pending").len() == 3);
    child.kill().unwrap();
    child.wait().unwrap();
    wait_until("the queue is empty", || queue(&folder, "").is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_study_outlasts_a_time_in_which_slurm_refuses_all_jobs() {
    let folder = study_for_four_workers();
    folder.script("cost", ": > started; until [ -e go ]; do sleep 0.1; done; echo $1");
    let mut command = folder.command("tune four.yaml --slurm 2 --partition other");
    let child = command.stderr(std::fs::File::create(folder.path("log")).unwrap()).spawn().unwrap();
    wait_until("a run starts", || folder.path("started").exists());
    folder.shell("scontrol update PartitionName=other State=DRAIN && scancel --name shoptune").with_status(0);
    wait_until("srun's refusal is shown", || folder.read("log").contains("partition not available"));
    folder.shell("scontrol update PartitionName=other State=UP && touch go").with_status(0);
    Ending::of(child).with_status(0);
    assert!(folder.read("log").contains("0 of 2 workers running"), "{}", folder.read("log"));
}

/// Runs the four runs by a shell line, and returns the node and the step of each step that made some.
#[track_caller]
fn steps_that_work(folder: &Folder, line: &str) -> Vec<String> {
    let ending = folder.shell(&format!("rm -f at-*; {line}")).with_status(0);
    assert!(!ending.err.contains("failed") && !ending.err.contains("idle:"), "{}", ending.err);
    folder.shell("cat at-1 at-2 at-3 at-4 | sort -u").out.lines().map(str::to_owned).collect()
}

#[test]
#[ignore = "needs Slurm"]
fn workers_fill_two_nodes_with_one_step_on_each() {
    let folder = study_for_four_workers();
    let tune = "shoptune tune four.yaml --slurm 4";
    // In the second, the study is itself a step, as under `srun --pty bash`.
    for prefix in
        ["salloc -p both -N 2 --ntasks-per-node 2", "salloc -p both -N 2 --ntasks-per-node 2 srun -N 1 -n 1"]
    {
        let steps = steps_that_work(&folder, &format!("{prefix} {tune}"));
        assert!(
            steps.len() == 2 && steps[0].starts_with("first") && steps[1].starts_with("second"),
            "{steps:?}"
        );
    }
}

#[test]
#[ignore = "needs Slurm"]
fn every_worker_runs_inside_a_step_beside_a_gpu_and_on_hardware_threads() {
    let folder = study_for_four_workers();
    for prefix in ["srun -n 1 -c 4", "salloc -n 4 --gres gpu:1", "salloc -p threads -n 4 --mem-per-cpu 200"] {
        let steps = steps_that_work(&folder, &format!("{prefix} shoptune tune four.yaml --slurm 4"));
        assert_eq!(steps.len(), 1, "{prefix}: {steps:?}");
    }
}

#[test]
#[ignore = "needs Slurm"]
fn steps_that_wait_for_a_gpu_say_so() {
    let folder = study_for_four_workers();
    let tune = "shoptune tune four.yaml --slurm 4 --workers-per-job 1";
    let job =
        folder.shell(&format!(": > log; sbatch --parsable -o log -n 4 --gres gpu:1 --wrap '{tune}'")).out;
    wait_until("the cause is told", || folder.read("log").contains("--srun=--gres=none"));
    assert!(folder.read("log").contains("1 of 4 workers running"), "{}", folder.read("log"));
    folder.shell(&format!("scancel {job}")).with_status(0);
    wait_until("the job has ended", || folder.shell("squeue --noheader").out.is_empty());
}

#[test]
#[ignore = "needs Slurm"]
fn a_job_that_is_given_a_whole_node_draws_a_warning_unless_workers_fill_it() {
    let folder = study_for_four_workers();
    let tune = "shoptune tune four.yaml --slurm 4 --partition whole";
    assert_eq!(steps_that_work(&folder, &format!("{tune} --workers-per-job 4")).len(), 1);
    folder.shell(&format!("{tune} --check")).with_status(0).saying(&["was given 4", "--workers-per-job 4"]);
}

#[test]
#[ignore = "needs Slurm"]
fn workers_get_the_environment_of_a_job_that_exports_none() {
    let folder = private_slurm(Folder::new());
    folder.script("cost", "echo $LOADED");
    folder.write("study.yaml", "command: ./cost {x}\nmax_runs: 9\nparameters: {x: [1, 2]}");
    let (binary, slurm) = (crate::support::BINARY, std::env::var("SLURM_CONF").unwrap());
    let exports = format!("export LOADED=7 SLURM_CONF={slurm} PATH=/usr/bin:/bin");
    folder.script("job", &format!("{exports}; '{binary}' tune study.yaml --slurm 2 --check"));
    folder.shell("sbatch --wait -o log -n 2 --export=NONE job").with_status(0);
    assert!(folder.read("log").contains("cost 7"), "{}", folder.read("log"));
}

#[test]
#[ignore = "needs Slurm"]
fn a_check_makes_its_runs_in_one_job() {
    let folder = study_for_four_workers();
    folder.script("cost", "squeue --noheader --name shoptune | wc -l");
    let checked = folder.ok("tune four.yaml --slurm 30 --check --json").json();
    assert!(checked["runs"].as_array().unwrap().iter().all(|run| run["cost"] == 1.0), "{checked}");
}
