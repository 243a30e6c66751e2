//! The `srun` command that starts one worker.

/// Each worker is a job of its own, or inside an allocation a step of its own, on one CPU.
pub fn launcher(options: impl IntoIterator<Item = String>) -> Vec<String> {
    let in_allocation = std::env::var_os("SLURM_JOB_ID").is_some();
    let own = [
        "srun",
        "--job-name=shoptune",
        "--nodes=1",
        "--ntasks=1",
        "--cpus-per-task=1",
        "--input=all",
        "--quiet",
    ];
    // Without --exact, the first step would take the whole allocation.
    own.into_iter().chain(in_allocation.then_some("--exact")).map(str::to_owned).chain(options).collect()
}
