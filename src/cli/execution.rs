//! What `tune` and `compare` share: where runs are made, and what is done with the results.

use std::path::{Path, PathBuf};

use shoptune_core::duration;
use shoptune_core::error::{Error, Kind, Result};
use shoptune_core::os::{self, own_command};
use shoptune_core::plural::{count, counted};
use shoptune_core::shell::{shell_word, split_words};
use shoptune_report as report;
use shoptune_report::Published;
use shoptune_tuner::engine::Host;
use shoptune_tuner::runner::remote::{Plan, Remote, slurm};
use shoptune_tuner::runner::{Call, Runner, default_threads, on_threads};
use shoptune_tuner::study::Folder;
use shoptune_tuner::study::cost::Cost;

use super::console;
use super::progress::Progress;
use super::{BUILD, signals, workers};
use crate::targets::find_solver;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("remote").args(["slurm", "launcher"]))]
pub struct Execution {
    /// The output folder [default: a new one under runs/]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Runs at once [default: one per core]
    #[arg(long, short, value_name = "N", value_parser = workers)]
    jobs: Option<usize>,
    /// Replaces the study's seed
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// Continue the study in the output folder, or the latest under runs/
    #[arg(long)]
    resume: bool,
    /// Show candidates, runs and CPU time, and run nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Run on N workers that Slurm starts
    #[arg(long, value_name = "N", value_parser = workers, conflicts_with_all = ["launcher", "jobs"], help_heading = "Clusters")]
    slurm: Option<usize>,
    /// The workers' Slurm partition
    #[arg(long, requires = "slurm", value_name = "NAME", help_heading = "Clusters")]
    partition: Option<String>,
    /// The workers' Slurm account
    #[arg(long, requires = "slurm", value_name = "NAME", help_heading = "Clusters")]
    account: Option<String>,
    /// Each worker's time limit, in Slurm's notation; one that reaches it is replaced
    #[arg(long, requires = "slurm", value_name = "TIME", help_heading = "Clusters")]
    time_limit: Option<String>,
    /// One more option for srun, such as --srun=--mem=2G; may be repeated
    #[arg(
        long,
        requires = "slurm",
        value_name = "OPTION",
        allow_hyphen_values = true,
        help_heading = "Clusters"
    )]
    srun: Vec<String>,
    /// Start --jobs workers through this prefix, which must pass standard input and output on
    #[arg(long, value_name = "COMMAND", help_heading = "Clusters")]
    launcher: Option<String>,
    /// How many workers share one Slurm job or step, or one start of the launcher [default: as suits the study's size]
    #[arg(long, requires = "remote", value_name = "N", value_parser = workers, help_heading = "Clusters")]
    workers_per_job: Option<usize>,
}

impl Execution {
    fn workers(&self, suggested: Option<usize>) -> usize {
        self.slurm.or(self.jobs).or(suggested).unwrap_or_else(default_threads)
    }

    /// `None` if the runs are made in this process.
    fn plan(&self, suggested: Option<usize>) -> Option<Plan> {
        let (workers, workers_per_job) = (self.workers(suggested), self.workers_per_job);
        if let Some(launcher) = &self.launcher {
            return Some(Plan::of_launcher(&split_words(launcher), workers, workers_per_job.unwrap_or(1)));
        }
        let passed = [("partition", &self.partition), ("account", &self.account), ("time", &self.time_limit)];
        let options = passed
            .into_iter()
            .filter_map(|(name, value)| Some(format!("--{name}={}", value.as_ref()?)))
            .chain(self.srun.iter().cloned())
            .collect();
        self.slurm.map(|_| slurm::plan(&slurm::Request { workers, workers_per_job, options }))
    }

    /// Gives `work` the workers that the flags ask for, and shows its events. `suggested` is the study's own number of them.
    pub fn host<T>(
        &self,
        suggested: Option<usize>,
        asynchronous: bool,
        work: impl FnOnce(&mut Host) -> Result<T>,
    ) -> Result<T> {
        host_on(self.plan(suggested), self.workers(suggested), asynchronous, work)
    }

    /// The same for a few runs, which go to the first job that the study would start.
    pub fn host_for_check<T>(
        &self,
        suggested: Option<usize>,
        work: impl FnOnce(&mut Host) -> Result<T>,
    ) -> Result<T> {
        let mut plan = self.plan(suggested);
        if let Some(plan) = &mut plan {
            plan.launches.truncate(1);
            let words = plan.launches.iter().flat_map(|launch| &launch.words).map(|word| shell_word(word));
            console::status(format_args!("checking on a worker of: {}", words.collect::<Vec<_>>().join(" ")));
        }
        host_on(plan, self.workers(suggested), true, work)
    }

    /// Runs the study in its folder and publishes it; if it is stopped, as far as it got. Returns the folder.
    pub fn run_study(
        &self,
        study: &Path,
        suggested: Option<usize>,
        asynchronous: bool,
        run: impl FnOnce(&Folder, &mut Host) -> Result<()>,
    ) -> Result<PathBuf> {
        self.warn_if_requeued();
        let folder = console::showing_notices(|notices| {
            Folder::claim(study, self.out.as_deref(), self.resume, notices)
        })?;
        let workers = self.plan(suggested).map_or(self.workers(suggested), |plan| plan.workers());
        let workers = counted(workers, "worker");
        console::status(format_args!("recording in {}, with {workers}", folder.path.display()));
        match self.host(suggested, asynchronous, |host| run(&folder, host)) {
            Ok(()) => print(&report::publish(&folder.path, find_solver)?, self.json).map(|()| folder.path),
            Err(error) if error.kind() == Kind::Interrupted => {
                print(&report::publish(&folder.path, find_solver)?, self.json)?;
                let out = folder.path.to_string_lossy();
                Err(Error::interrupted()
                    .with_remedy(format!("continue with --resume --out {}", shell_word(&out))))
            }
            Err(error) if error.kind() == Kind::Failure => {
                // The error is what matters, and whatever caused it may spoil the report too.
                let _ = report::publish(&folder.path, find_solver);
                Err(error)
            }
            Err(error) => Err(error),
        }
    }

    /// Slurm starts a requeued job's script from the top.
    fn warn_if_requeued(&self) {
        let restarts = std::env::var("SLURM_RESTART_COUNT").ok().and_then(|count| count.parse::<u32>().ok());
        if !self.resume && restarts.is_some_and(|restarts| restarts > 0) {
            console::warn(
                "Slurm has requeued this job (SLURM_RESTART_COUNT is set), and without --resume the study starts afresh; give it --out DIR --resume, which also works the first time",
            );
        }
    }

    pub fn print_cost(&self, cost: &Cost, suggested: Option<usize>) -> Result<()> {
        if self.json {
            return console::result(serde_json::json!(cost));
        }
        let workers = self.workers(suggested);
        let time = |seconds: f64| {
            format!(
                "{}; about {} on {}",
                duration::text(seconds),
                duration::text(seconds / workers as f64),
                counted(workers, "worker")
            )
        };
        let lines = [
            ("strategy", Some(cost.strategy.to_owned())),
            ("candidates", Some(cost.candidates.map_or("sampled as the study goes".into(), count))),
            (
                "runs",
                Some(format!(
                    "{}, on {} instances",
                    cost.max_runs
                        .map_or("as time allows".into(), |runs| format!("at most {}", count(runs as usize))),
                    count(cost.train_instances)
                )),
            ),
            (
                "test runs",
                (cost.test_runs > 0).then(|| {
                    format!("{}, on {} instances", count(cost.test_runs), count(cost.test_instances))
                }),
            ),
            (
                "CPU time",
                cost.cpu_seconds.map(time).or_else(|| {
                    cost.max_time_seconds.is_none().then(|| "unknown; --check times a run".into())
                }),
            ),
            (
                "wall time",
                cost.max_time_seconds.map(|seconds| format!("at most {}", duration::text(seconds))),
            ),
        ];
        lines.into_iter().try_for_each(|(name, value)| {
            value.map_or(Ok(()), |value| console::result(format_args!("{name:11} {value}")))
        })
    }
}

/// Without a `plan`, on so many `threads` of this process.
fn host_on<T>(
    plan: Option<Plan>,
    threads: usize,
    asynchronous: bool,
    work: impl FnOnce(&mut Host) -> Result<T>,
) -> Result<T> {
    let (cancel, mut progress) = (signals::listen(), Progress::new(asynchronous));
    let with_runner = |runner: &mut dyn Runner<Call>| {
        work(&mut Host { runner, cancel: &cancel, events: &mut |event| progress.show(event) })
    };
    match plan {
        Some(plan) => with_runner(&mut Remote::new(plan, BUILD)?),
        None => on_threads(threads, |call: Call, cancel| call.run(cancel), with_runner)?,
    }
}

pub fn print(published: &Published, json: bool) -> Result<()> {
    if json {
        return console::result(&published.summary);
    }
    // Under `cargo run` there is no `shoptune` on the PATH, so the suggested command names the binary as it was called.
    let called = std::env::args_os().next().unwrap_or_default().to_string_lossy().into_owned();
    let is_path_of_binary = os::files::has_folder(&called) && own_command::get().is_none();
    let program = if is_path_of_binary { shell_word(&called) } else { "shoptune".into() };
    console::result(published.text.replace("\n  shoptune solve ", &format!("\n  {program} solve ")))
}
