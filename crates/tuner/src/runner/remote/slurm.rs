//! The `srun` command that starts one worker.

const COMMAND: [&str; 7] =
    ["srun", "--job-name=shoptune", "--nodes=1", "--ntasks=1", "--cpus-per-task=1", "--input=all", "--quiet"];
/// Slurm takes at most one of these.
const MEMORY_OPTIONS: [&str; 3] = ["--mem", "--mem-per-cpu", "--mem-per-gpu"];

/// Where `srun` is called from.
#[derive(Clone, Copy)]
enum Origin {
    LoginNode,
    /// Each step gets the memory of its CPUs.
    AllocationWithMemoryPerCpu,
    /// A step would claim the whole memory of its node, and leave none for a second.
    Allocation,
}

/// Each worker is a job of its own, or inside an allocation a step of its own, on one CPU.
/// The command is the same for any number of workers.
pub fn launcher(options: impl IntoIterator<Item = String>, _workers: usize) -> Vec<String> {
    let is_set = |name| std::env::var_os(name).is_some();
    let origin = match (is_set("SLURM_JOB_ID"), is_set("SLURM_MEM_PER_CPU")) {
        (false, _) => Origin::LoginNode,
        (true, true) => Origin::AllocationWithMemoryPerCpu,
        (true, false) => Origin::Allocation,
    };
    command(origin, options.into_iter().collect())
}

fn command(origin: Origin, options: Vec<String>) -> Vec<String> {
    let names_memory = options
        .iter()
        .any(|option| option.split('=').next().is_some_and(|name| MEMORY_OPTIONS.contains(&name)));
    // Without --exact, the first step would take all CPUs. With --mem=0, the steps share the job's memory:
    // unlike a fixed share, that is right however the workers fall on the nodes.
    let sharing: &[&str] = match origin {
        Origin::LoginNode => &[],
        Origin::Allocation if !names_memory => &["--exact", "--mem=0"],
        Origin::Allocation | Origin::AllocationWithMemoryPerCpu => &["--exact"],
    };
    COMMAND.iter().chain(sharing).map(|&word| word.to_owned()).chain(options).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_share_the_memory_unless_it_is_divided_already() {
        let ending =
            |origin, option: &str| command(origin, vec![option.to_owned()])[COMMAND.len()..].join(" ");
        assert_eq!(ending(Origin::LoginNode, "--time=5"), "--time=5");
        assert_eq!(ending(Origin::Allocation, "--mem-bind=local"), "--exact --mem=0 --mem-bind=local");
        assert_eq!(ending(Origin::Allocation, "--mem-per-cpu=1G"), "--exact --mem-per-cpu=1G");
        assert_eq!(ending(Origin::AllocationWithMemoryPerCpu, "--time=5"), "--exact --time=5");
    }
}
