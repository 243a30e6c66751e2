//! The Slurm job that this process runs in, as its environment describes it. See sbatch(1) and srun(1).

/// Higher ids stand for the batch script, an interactive shell and the like, which hold no CPUs against other steps.
const LAST_ORDINARY_STEP: u32 = 0xffff_fff0;
/// One of these is set in a job that has GPUs.
const GPU_VARIABLES: [&str; 4] =
    ["SLURM_GPUS_ON_NODE", "SLURM_JOB_GPUS", "SLURM_GPUS", "SLURM_GPUS_PER_NODE"];

pub struct Allocation {
    /// Empty if the environment does not list them.
    pub nodes: Vec<Node>,
    /// Each step then gets the memory of its CPUs. Otherwise it would claim all that the job has on its node.
    pub has_memory_per_cpu: bool,
    pub has_gpus: bool,
    /// This process is itself in a step, as under `srun --pty bash`, which holds the job's CPUs.
    pub is_inside_step: bool,
}

#[derive(Clone, Copy)]
pub struct Node {
    /// Where a core has several hardware threads, each counts.
    pub cpus: usize,
    /// How many the job has asked for there.
    pub tasks: usize,
}

impl Allocation {
    /// `None` outside a job.
    pub fn described_by(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        variable("SLURM_JOB_ID")?;
        let per_node = |name| variable(name).and_then(|text| counts(&text)).unwrap_or_default();
        let (cpus, tasks) = (per_node("SLURM_JOB_CPUS_PER_NODE"), per_node("SLURM_TASKS_PER_NODE"));
        let node =
            |(index, &cpus): (usize, &usize)| Node { cpus, tasks: tasks.get(index).copied().unwrap_or(cpus) };
        let step = variable("SLURM_STEP_ID").and_then(|id| id.parse::<u32>().ok());
        Some(Self {
            nodes: cpus.iter().enumerate().map(node).collect(),
            has_memory_per_cpu: variable("SLURM_MEM_PER_CPU").is_some(),
            has_gpus: GPU_VARIABLES.into_iter().any(|name| variable(name).is_some()),
            is_inside_step: step.is_some_and(|id| id <= LAST_ORDINARY_STEP),
        })
    }

    pub fn cpus(&self) -> usize {
        self.nodes.iter().map(|node| node.cpus).sum()
    }

    /// How many of the workers go to each node, in proportion to its CPUs.
    pub fn spread(&self, workers: usize) -> Vec<usize> {
        let mut placed = vec![0; self.nodes.len()];
        for _ in 0..workers {
            let load_with_one_more = |node: usize| (placed[node] + 1) as f64 / self.nodes[node].cpus as f64;
            let nodes = 0..placed.len();
            if let Some(freest) =
                nodes.min_by(|&a, &b| load_with_one_more(a).total_cmp(&load_with_one_more(b)))
            {
                placed[freest] += 1;
            }
        }
        placed
    }
}

impl Node {
    /// A worker stands for one of the job's tasks and gets its CPUs, such as both threads of a core, unless there are
    /// more workers than tasks.
    pub fn cpus_per_worker(self, workers: usize) -> usize {
        if workers <= self.tasks { (self.cpus / self.tasks).max(1) } else { 1 }
    }
}

/// Slurm writes 72, 72, 36 as `72(x2),36`.
pub fn counts(text: &str) -> Option<Vec<usize>> {
    let mut counts = Vec::new();
    for entry in text.split(',') {
        let (count, times) = entry.trim_end_matches(')').split_once("(x").unwrap_or((entry, "1"));
        let count = count.parse::<usize>().ok().filter(|&count| count > 0)?;
        counts.extend(std::iter::repeat_n(count, times.parse::<u16>().ok()?.into()));
    }
    Some(counts)
}
