use super::*;

/// `job` holds the variables of an allocation without their `SLURM_`, or nothing for a login node.
fn plan_in(job: &str, workers: usize, options: &str) -> Plan {
    let variable = |name: &str| {
        let mut entries = job.split_whitespace().filter_map(|entry| entry.split_once('='));
        entries.find(|entry| name.strip_prefix("SLURM_") == Some(entry.0)).map(|entry| entry.1.to_owned())
    };
    let options = options.split_whitespace().map(str::to_owned).collect();
    Request { workers, workers_per_job: None, options }.plan(Allocation::described_by(variable))
}

/// Each launch's workers, and the options that vary.
fn launches(job: &str, workers: usize, options: &str) -> Vec<String> {
    let shown = |launch: &Launch| format!("{}: {}", launch.workers, launch.words[COMMAND.len()..].join(" "));
    plan_in(job, workers, options).launches.iter().map(shown).collect()
}

#[test]
fn many_workers_share_jobs_unless_the_user_sizes_each() {
    assert_eq!(launches("", 2, "--time=5"), ["1: --cpus-per-task=1 --time=5"; 2]);
    let jobs = launches("", 200, "--mem-per-cpu=1G");
    assert_eq!(
        (jobs.len(), &jobs[0][..20], &jobs[28][..20]),
        (29, "7: --cpus-per-task=7", "4: --cpus-per-task=4")
    );
    assert_eq!(["--mem=2G", "-c4", "--gres=gpu:1"].map(|option| launches("", 200, option).len()), [200; 3]);
}

#[test]
fn an_allocation_has_a_step_per_node_and_no_more_workers_than_cpus() {
    let job = "JOB_ID=1 JOB_CPUS_PER_NODE=4(x2),2 MEM_PER_CPU=200";
    let step = |workers, node| format!("{workers}: --cpus-per-task={workers} --exact --relative={node}");
    assert_eq!(launches(job, 5, ""), [step(2, 0), step(2, 1), step(1, 2)]);
    assert_eq!(launches(job, 1, ""), [step(1, 0)]);
    assert_eq!(launches(job, 64, ""), [step(4, 0), step(4, 1), step(2, 2)]);
    assert!(
        plan_in(job, 64, "").warnings[0].contains("has 10 CPUs") && plan_in(job, 10, "").warnings.is_empty()
    );
}

#[test]
fn a_worker_gets_the_hardware_threads_of_its_task() {
    let job = "JOB_ID=1 JOB_CPUS_PER_NODE=8 TASKS_PER_NODE=4 MEM_PER_CPU=200";
    assert_eq!(launches(job, 4, ""), ["4: --cpus-per-task=8 --exact --relative=0"]);
    assert_eq!(launches(job, 6, ""), ["6: --cpus-per-task=6 --exact --relative=0"]);
    assert!(plan_in(job, 4, "--mem=100M").causes_of_waiting.contains(&CORES_ARE_TAKEN));
}

#[test]
fn steps_share_the_memory_unless_it_is_divided_already() {
    let shares_memory = |job, options| launches(job, 1, options)[0].contains("--mem=0");
    assert!(shares_memory("JOB_ID=1", "--mem-bind=local"));
    assert!(!shares_memory("JOB_ID=1", "--mem-per-cpu=1G") && !shares_memory("JOB_ID=1 MEM_PER_CPU=1", ""));
}

#[test]
fn steps_overlap_only_inside_a_step_that_holds_the_cpus() {
    let overlaps =
        |step| launches(&format!("JOB_ID=1 JOB_CPUS_PER_NODE=4 {step}"), 4, "")[0].contains("--overlap");
    assert_eq!(["STEP_ID=0", "STEP_ID=4294967290", ""].map(overlaps), [true, false, false]);
}
