use std::path::PathBuf;

use shoptune_core::console;
use shoptune_core::error::Result;
use shoptune_core::plural::counted;
use shoptune_planning::instance;
use shoptune_sheets::Decimal;
use shoptune_shop::generate::{Groups, Kind, Recipe};
use shoptune_shop::plant::Features;

use super::like;
use super::reading::ReadingFlags;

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
    #[arg(default_value = "dhfsp-mt")]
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
    #[arg(long, default_value = "all", help_heading = "Sizes")]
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
    #[arg(long, num_args = 1.., value_name = "INSTANCE", conflicts_with_all = ["kind", "groups", "jobs", "machines", "factories", "products", "Features"], help_heading = "Like a plant's own")]
    like: Vec<PathBuf>,
    /// How many of the last real instances to keep out of the fit [default: a third]
    #[arg(long, value_name = "N", requires = "like", help_heading = "Like a plant's own")]
    hold_out: Option<usize>,
    #[command(flatten)]
    features: Features,
    #[command(flatten)]
    reading: ReadingFlags,
}

pub fn run(arguments: Arguments, decimal: Option<Decimal>) -> Result<()> {
    let Arguments { kind, out, count, seed, groups, jobs, machines, factories, products, .. } = arguments;
    if !arguments.like.is_empty() {
        let real = super::reading::load(&arguments.reading.loader(decimal), &arguments.like)?;
        return like::run(&real, arguments.hold_out, count.unwrap_or(40), seed, &out);
    }
    let (plant, count) = (arguments.features, count.unwrap_or(1));
    let recipe = Recipe { kind, groups, jobs, machines, factories, products, plant, count, seed };
    let mut written = 0;
    for made in recipe.instances()? {
        let (name, instance) = made?;
        instance::write_new(&out, &name, &instance)?;
        written += 1;
    }
    console::result(format_args!("wrote {} to {}", counted(written, "instance"), out.display()))
}
