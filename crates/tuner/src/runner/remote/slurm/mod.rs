//! The `srun` commands that start a study's workers.
//!
//! Each `srun` opens ports and counts against a site's limits, so one holds many workers. Its single task has a CPU
//! for each of them.

mod allocation;
#[cfg(test)]
mod tests;

use shoptune_core::plural::counted;

use self::allocation::{Allocation, counts};
use super::plan::{Launch, Plan, shares};

/// The user's options follow, and overrule these. Steps inherit `--export=NONE` from `sbatch`, and runs would then lack
/// whatever the job's script has set up.
const COMMAND: [&str; 6] =
    ["srun", "--job-name=shoptune", "--nodes=1", "--ntasks=1", "--input=all", "--export=ALL"];
/// So many jobs are within the limits of most sites. More workers than that share jobs.
const USUAL_JOBS: usize = 32;
/// A job of so many CPUs fits into any node, and into the gaps of a busy cluster.
const MOST_WORKERS_IN_USUAL_JOB: usize = 8;

/// Slurm takes at most one of these.
const MEMORY_OPTIONS: [&str; 3] = ["--mem", "--mem-per-cpu", "--mem-per-gpu"];
/// With one of these the user says what each worker gets, so each has an `srun` of its own.
const RESOURCE_OPTIONS: [&str; 19] = [
    "--cpus-per-task",
    "-c",
    "--cpus-per-gpu",
    "--mem",
    "--mem-per-gpu",
    "--gres",
    "--gpus",
    "-G",
    "--gpus-per-node",
    "--gpus-per-socket",
    "--gpus-per-task",
    "--tres-per-task",
    "--threads-per-core",
    "--hint",
    "--exclusive",
    "--licenses",
    "-L",
    "--tmp",
    "--ntasks-per-core",
];
/// With one of these the user chooses the nodes.
const PLACING_OPTIONS: [&str; 8] =
    ["--nodelist", "-w", "--exclude", "-x", "--relative", "-r", "--constraint", "-C"];

const GPUS_ARE_TAKEN: &str = "a step takes all of the job's GPUs on its node: let the workers share them with \
    --workers-per-job, give each its own with --srun=--gpus=1, or none with --srun=--gres=none";
const CORES_ARE_TAKEN: &str = "where a core has several hardware threads, a step of one CPU may block another core: \
    use --workers-per-job, or --threads-per-core=1 for the job";
const JOB_IS_TOO_SMALL: &str =
    "the job's CPUs and memory must suffice for all workers, beside its other steps";

pub struct Request {
    pub workers: usize,
    /// `None` leaves it to [`plan`].
    pub workers_per_job: Option<usize>,
    /// The user's, for `srun`.
    pub options: Vec<String>,
}

/// From a login node each launch is a job. Inside an allocation it is a step, as a rule one per node.
pub fn plan(request: &Request) -> Plan {
    request.plan(Allocation::described_by(|name| std::env::var(name).ok()))
}

/// What a worker's job was given and what its task has asked for, in CPUs. `None` outside Slurm.
pub(super) fn own_cpus() -> Option<(usize, usize)> {
    let first = |name| counts(&std::env::var(name).ok()?)?.first().copied();
    first("SLURM_JOB_CPUS_PER_NODE").zip(first("SLURM_CPUS_PER_TASK"))
}

impl Request {
    fn plan(&self, allocation: Option<Allocation>) -> Plan {
        match allocation {
            Some(allocation) => self.steps(&allocation),
            None => {
                let usual = self.workers.div_ceil(USUAL_JOBS).min(MOST_WORKERS_IN_USUAL_JOB);
                let jobs = shares(self.workers, self.most_per_launch(usual));
                let launches = jobs.map(|workers| self.launch(workers, workers, &[])).collect();
                Plan { launches, launches_are_jobs: true, ..Plan::default() }
            }
        }
    }

    fn steps(&self, allocation: &Allocation) -> Plan {
        // Without --exact, the first step would take all CPUs. With --mem=0, the steps share the job's memory:
        // unlike a fixed share, that is right however the workers fall on the nodes.
        let mut sharing = vec!["--exact".to_owned()];
        if !allocation.has_memory_per_cpu && !self.names(&MEMORY_OPTIONS) {
            sharing.push("--mem=0".to_owned());
        }
        if allocation.is_inside_step {
            // The enclosing step's binding to CPUs would be inherited.
            sharing.extend(["--overlap", "--cpu-bind=none"].map(str::to_owned));
        }
        let mut plan = Plan { causes_of_waiting: vec![JOB_IS_TOO_SMALL], ..Plan::default() };
        let workers =
            if allocation.nodes.is_empty() { self.workers } else { self.workers.min(allocation.cpus()) };
        if workers < self.workers {
            plan.warnings.push(format!(
                "this job has {}, so the study has only as many workers, and not {}: ask Slurm for more tasks",
                counted(workers, "CPU"),
                self.workers
            ));
        }
        // Slurm finds room for steps of the user's own size, unless they overlap and so seem to need none.
        let leaves_placing = allocation.nodes.is_empty()
            || self.names(&PLACING_OPTIONS)
            || (self.names(&RESOURCE_OPTIONS) && !allocation.is_inside_step);
        if leaves_placing {
            let steps = shares(workers, self.most_per_launch(1));
            plan.launches = steps.map(|workers| self.launch(workers, workers, &sharing)).collect();
        } else {
            for (index, (node, on_node)) in
                allocation.nodes.iter().zip(allocation.spread(workers)).enumerate()
            {
                let options = [sharing.as_slice(), &[format!("--relative={index}")]].concat();
                let step = |workers| self.launch(workers, workers * node.cpus_per_worker(on_node), &options);
                plan.launches.extend(shares(on_node, self.most_per_launch(workers)).map(step));
            }
        }
        if allocation.has_gpus {
            plan.causes_of_waiting.push(GPUS_ARE_TAKEN);
        }
        if leaves_placing && allocation.nodes.iter().any(|node| node.cpus > node.tasks) {
            plan.causes_of_waiting.push(CORES_ARE_TAKEN);
        }
        plan
    }

    fn most_per_launch(&self, usual: usize) -> usize {
        self.workers_per_job.unwrap_or(if self.names(&RESOURCE_OPTIONS) { 1 } else { usual })
    }

    fn launch(&self, workers: usize, cpus: usize, own_options: &[String]) -> Launch {
        let mut words = COMMAND.map(str::to_owned).to_vec();
        words.push(format!("--cpus-per-task={cpus}"));
        words.extend(own_options.iter().chain(&self.options).cloned());
        Launch { words, workers }
    }

    /// Whether the user gives one of these options, as in `--mem=2G` or `-c4`.
    fn names(&self, names: &[&str]) -> bool {
        self.options.iter().any(|option| {
            let name = if option.starts_with("--") { option.split('=').next() } else { option.get(..2) };
            name.is_some_and(|name| names.contains(&name))
        })
    }
}
