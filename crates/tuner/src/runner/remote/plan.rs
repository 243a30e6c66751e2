//! How the workers are to be started.

/// One start of a launcher. It holds a process that makes several runs at once, each as one of the study's workers.
#[derive(Debug, Clone, PartialEq)]
pub struct Launch {
    /// The launcher's own, which the worker's command follows.
    pub words: Vec<String>,
    pub workers: usize,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub launches: Vec<Launch>,
    /// Each launch is a Slurm job of its own, and so is charged for all CPUs that it is given.
    pub launches_are_jobs: bool,
    /// What may keep some workers waiting for good, and what to do about it.
    pub causes_of_waiting: Vec<&'static str>,
    pub warnings: Vec<String>,
}

impl Plan {
    /// With the same words for every launch.
    pub fn of_launcher(words: &[String], workers: usize, per_launch: usize) -> Self {
        let launches = shares(workers, per_launch).map(|workers| Launch { words: words.to_vec(), workers });
        Self { launches: launches.collect(), ..Self::default() }
    }

    pub fn workers(&self) -> usize {
        self.launches.iter().map(|launch| launch.workers).sum()
    }
}

/// `total` in parts of `most`, and then the rest.
pub fn shares(total: usize, most: usize) -> impl Iterator<Item = usize> {
    (0..total).step_by(most).map(move |given| most.min(total - given))
}
