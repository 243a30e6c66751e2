use std::path::{Path, PathBuf};

use shoptune_core::error::Result;
use shoptune_core::plural::counted;
use shoptune_core::shell::shell_word;
use shoptune_planning::{instance, lookalikes};
use shoptune_sheets::Decimal;
use shoptune_shop::generate::{Groups, Kind, Recipe};
use shoptune_shop::plant::{Features, Objective, Shifts, Style};

use super::console;
use super::one_of::one_of;
use super::reading::ReadingFlags;

/// How many instances --like makes, as its help says.
const LOOKALIKES: usize = 40;

const EXAMPLES: &str = "\
Examples:
  shoptune generate dhfsp-mt --count 10 --out sets/all
  shoptune generate dupmsp --jobs 50,100 --machines 3 --factories 2 --seed 7 --out sets/presses
  shoptune generate plant --jobs 80 --stages 4 --tightness 0.6 --shifts one --count 20 --out sets/days
  shoptune generate job-shop --jobs 40 --machines 12 --workers 0.4 --operators 0 --count 20 --out sets/shop
  shoptune generate job-shop --style taillard --jobs 20 --machines 15 --out sets/classic
  shoptune generate --like orders --count 40 --out sets";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The problem and distribution
    #[arg(default_value = "dhfsp-mt", value_parser = one_of::<Kind>())]
    kind: Kind,
    /// The folder to write to
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Instances per size group [default: 1], or in all with --like [default: 40]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// The random seed; use another for a test set
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Which of the paper's size groups
    #[arg(long, default_value = "all", value_parser = one_of::<Groups>(), help_heading = "Sizes")]
    groups: Groups,
    /// Numbers of jobs, instead of the paper's
    #[arg(long, value_delimiter = ',', value_name = "N,..", help_heading = "Sizes")]
    jobs: Option<Vec<usize>>,
    /// Numbers of stages, or of machines per factory
    #[arg(
        long,
        visible_alias = "stages",
        value_delimiter = ',',
        value_name = "N,..",
        help_heading = "Sizes"
    )]
    machines: Option<Vec<usize>>,
    /// Numbers of factories
    #[arg(long, value_delimiter = ',', value_name = "N,..", help_heading = "Sizes")]
    factories: Option<Vec<usize>>,
    /// Numbers of products
    #[arg(long, value_delimiter = ',', value_name = "N,..", help_heading = "Sizes")]
    products: Option<Vec<usize>>,
    /// Learn from these real instances; writes DIR/train, and the days kept out to DIR/test
    #[arg(long, num_args = 1.., value_name = "INSTANCE", conflicts_with_all = ["kind", "groups", "jobs", "machines", "factories", "products", "PlantFlags", "JobShopFlags"], help_heading = "Like a plant's own")]
    like: Vec<PathBuf>,
    /// How many of the last real instances to keep out of the fit [default: a third]
    #[arg(long, value_name = "N", requires = "like", help_heading = "Like a plant's own")]
    hold_out: Option<usize>,
    #[command(flatten)]
    plant: PlantFlags,
    #[command(flatten)]
    job_shop: JobShopFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The kinds `plant` and `job-shop`")]
struct PlantFlags {
    /// Objectives, the most important first [default: weighted-tardiness]
    #[arg(long, value_delimiter = ',', value_name = "NAME,..", value_parser = one_of::<Objective>())]
    objective: Option<Vec<Objective>>,
    /// Due dates: at 0 they lie around the expected makespan, and at 1 around the start [default: 0.4]
    #[arg(long, value_name = "SHARE")]
    tightness: Option<f64>,
    /// The mean changeover over the mean processing time [default: 0.5]
    #[arg(long, value_name = "RATIO")]
    changeover_ratio: Option<f64>,
    /// The chance that a machine can run a family [default: 0.8]
    #[arg(long, value_name = "SHARE")]
    eligibility: Option<f64>,
    /// When the plant is open [default: two]
    #[arg(long, value_parser = one_of::<Shifts>())]
    shifts: Option<Shifts>,
    /// The number of families [default: the square root of the jobs]
    #[arg(long, value_name = "N")]
    families: Option<usize>,
    /// The most machines at a stage of a `plant`; the fewest are half as many [default: 4]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// How far a machine's time for a family is from the usual, at most [default: 0.3]
    #[arg(long, value_name = "SHARE")]
    speed_spread: Option<f64>,
    /// Releases spread over this share of the expected makespan [default: 0.2]
    #[arg(long, value_name = "SHARE")]
    releases: Option<f64>,
    /// The chance that a job skips a stage of a `plant` [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    skips: Option<f64>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The kind `job-shop` (the defaults are those of the style machine-shop)")]
struct JobShopFlags {
    /// How routes and times are drawn, and which rules are on [default: machine-shop]
    #[arg(long, value_parser = one_of::<Style>())]
    style: Option<Style>,
    /// The mean number of steps of a job [default: 5, or the style's]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// The mean number of machines in a work centre, or that can run a step; 1 for no choice [default: 2, or the style's]
    #[arg(long, value_name = "N")]
    flexibility: Option<f64>,
    /// The crew that makes the changeovers, in people per machine [default: 0.1]
    #[arg(long, value_name = "RATIO")]
    setters: Option<f64>,
    /// The chance that a work centre may not go from a family straight to a lower one [default: 0]
    #[arg(long, value_name = "SHARE")]
    forbidden: Option<f64>,
    /// Operators who are alike, per machine [default: 0.4]
    #[arg(long, value_name = "RATIO")]
    operators: Option<f64>,
    /// Named workers with skills and paces of their own, per machine [default: 0]
    #[arg(long, value_name = "RATIO")]
    workers: Option<f64>,
    /// The chance that a step needs its family's one tool [default: 0.25]
    #[arg(long, value_name = "SHARE")]
    tools: Option<f64>,
    /// The share of the people who are there after the day's first shift; 1 for all [default: 0.7]
    #[arg(long, value_name = "SHARE")]
    late_staff: Option<f64>,
    /// The chance that a step has a least wait [default: 0.15]
    #[arg(long, value_name = "SHARE")]
    min_waits: Option<f64>,
    /// The chance that a step has a longest wait [default: 0.05]
    #[arg(long, value_name = "SHARE")]
    max_waits: Option<f64>,
    /// The chance that a step may not wait at all [default: 0.02]
    #[arg(long, value_name = "SHARE")]
    no_waits: Option<f64>,
    /// The chance that a step may start after a first part of the one before [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    first_parts: Option<f64>,
    /// The chance that a step may not pause [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    unbroken: Option<f64>,
    /// The share of the jobs that are parts of another [default: 0.3]
    #[arg(long, value_name = "SHARE")]
    parts: Option<f64>,
}

fn features(plant: PlantFlags, job_shop: JobShopFlags) -> Features {
    Features {
        objective: plant.objective,
        tightness: plant.tightness,
        changeover_ratio: plant.changeover_ratio,
        eligibility: plant.eligibility,
        shifts: plant.shifts,
        families: plant.families,
        width: plant.width,
        speed_spread: plant.speed_spread,
        releases: plant.releases,
        skips: plant.skips,
        style: job_shop.style,
        steps: job_shop.steps,
        flexibility: job_shop.flexibility,
        setters: job_shop.setters,
        forbidden: job_shop.forbidden,
        operators: job_shop.operators,
        workers: job_shop.workers,
        tools: job_shop.tools,
        late_staff: job_shop.late_staff,
        min_waits: job_shop.min_waits,
        max_waits: job_shop.max_waits,
        no_waits: job_shop.no_waits,
        first_parts: job_shop.first_parts,
        unbroken: job_shop.unbroken,
        parts: job_shop.parts,
    }
}

pub fn run(arguments: Arguments, decimal: Option<Decimal>) -> Result<()> {
    let Arguments { kind, out, count, seed, groups, jobs, machines, factories, products, .. } = arguments;
    if !arguments.like.is_empty() {
        let count = count.unwrap_or(LOOKALIKES);
        let (real, written) = console::showing_notices(|notices| -> Result<_> {
            let real = arguments.reading.loader(decimal, notices).load_patterns(&arguments.like)?;
            Ok((real.len(), lookalikes::write(&real, arguments.hold_out, count, seed, &out, notices)?))
        })?;
        return print_lookalikes(&written, real, count, &out);
    }
    let (plant, count) = (features(arguments.plant, arguments.job_shop), count.unwrap_or(1));
    let recipe = Recipe { kind, groups, jobs, machines, factories, products, plant, count, seed };
    let mut written = 0;
    for made in recipe.instances()? {
        let (name, instance) = made?;
        instance::write_new(&out, &name, &instance)?;
        written += 1;
    }
    console::result(format_args!("wrote {} to {}", counted(written, "instance"), out.display()))
}

fn print_lookalikes(written: &lookalikes::Written, real: usize, count: usize, out: &Path) -> Result<()> {
    console::result(&written.comparison)?;
    console::result(format_args!(
        "\nLearnt from {}, and wrote {count} like them to {}.",
        counted(real - written.kept_out.len(), "real instance"),
        out.join("train").display()
    ))?;
    if !written.kept_out.is_empty() {
        let names = written.kept_out.join(", ");
        console::result(format_args!("Kept out of the fit, in {}: {names}.", out.join("test").display()))?;
    }
    console::result(format_args!("Next: shoptune init {} --time 10m", shell_word(&out.to_string_lossy())))
}
