use std::path::{Path, PathBuf};

use shoptune_core::error::Result;
use shoptune_core::plural::counted;
use shoptune_core::shell::shell_word;
use shoptune_planning::{instance, lookalikes};
use shoptune_sheets::Decimal;
use shoptune_shop::generate::{Groups, Kind, Recipe};
use shoptune_shop::plant::{Features, Objective, Shifts};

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
    /// Numbers of stages, or of parallel machines per factory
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
    #[arg(long, num_args = 1.., value_name = "INSTANCE", conflicts_with_all = ["kind", "groups", "jobs", "machines", "factories", "products", "PlantFlags"], help_heading = "Like a plant's own")]
    like: Vec<PathBuf>,
    /// How many of the last real instances to keep out of the fit [default: a third]
    #[arg(long, value_name = "N", requires = "like", help_heading = "Like a plant's own")]
    hold_out: Option<usize>,
    #[command(flatten)]
    plant: PlantFlags,
    #[command(flatten)]
    reading: ReadingFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The kind `plant`")]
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
    /// The most machines at a stage; the fewest are half as many [default: 4]
    #[arg(long, value_name = "N")]
    width: Option<usize>,
    /// How far a machine's time for a family is from the usual, at most [default: 0.3]
    #[arg(long, value_name = "SHARE")]
    speed_spread: Option<f64>,
    /// Releases spread over this share of the expected makespan [default: 0.2]
    #[arg(long, value_name = "SHARE")]
    releases: Option<f64>,
    /// The chance that a job skips a stage [default: 0.1]
    #[arg(long, value_name = "SHARE")]
    skips: Option<f64>,
}

impl From<PlantFlags> for Features {
    fn from(flags: PlantFlags) -> Self {
        Self {
            objective: flags.objective,
            tightness: flags.tightness,
            changeover_ratio: flags.changeover_ratio,
            eligibility: flags.eligibility,
            shifts: flags.shifts,
            families: flags.families,
            width: flags.width,
            speed_spread: flags.speed_spread,
            releases: flags.releases,
            skips: flags.skips,
        }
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
    let (plant, count) = (arguments.plant.into(), count.unwrap_or(1));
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
