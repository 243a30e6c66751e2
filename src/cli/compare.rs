use std::path::PathBuf;

use shoptune_core::error::Result;
use shoptune_sheets::Decimal;

use super::console;
use super::execution::Execution;
use crate::targets::comparison::{self, Overrides};

const EXAMPLE: &str = "\
A comparison:
  solvers: [auto, hha, runs/study/best.yaml, {name: small, solver: ica, parameters: {countries: 10}}]
  instances: [test]
  run_budget: {cpu_ms: 200}
  repeats: 5

Your own program, and a table of published values, are entries of `solvers` too:
  {name: mine, command: \"./mine {instance} --seed {seed} --ms {cpu_ms}\"}
  {name: IGA, published: table-10.csv}";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A YAML file that names the solvers, instances and budget
    study: PathBuf,
    /// Where the paths of the instances start [default: the study's folder]
    #[arg(long, value_name = "DIR")]
    instance_dir: Option<PathBuf>,
    #[command(flatten)]
    execution: Execution,
}

pub fn run(Arguments { study, instance_dir, execution }: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let overrides = Overrides { seed: execution.seed, decimal, instance_dir: instance_dir.as_deref() };
    let comparison = console::showing_notices(|notices| comparison::read(study, &overrides, notices))?;
    if execution.dry_run {
        return execution.print_cost(&comparison.cost(), None);
    }
    execution.run_study(study, None, true, |folder, host| comparison.run(folder, host)).map(drop)
}
