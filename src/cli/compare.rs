use std::path::PathBuf;

use shoptune_core::error::Result;
use shoptune_sheets::Decimal;

use super::console;
use super::execution::Execution;
use crate::targets::comparison;

const EXAMPLE: &str = "\
A comparison:
  solvers: [auto, hha, runs/study/best.yaml, {name: small, solver: ica, parameters: {countries: 10}}]
  instances: [test]
  run_budget: {cpu_ms: 200}
  repeats: 5";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// A YAML file that names the solvers, instances and budget
    study: PathBuf,
    #[command(flatten)]
    execution: Execution,
}

pub fn run(Arguments { study, execution }: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let comparison =
        console::showing_notices(|notices| comparison::read(study, execution.seed, decimal, notices))?;
    if execution.dry_run {
        return execution.print_cost(&comparison.cost(), None);
    }
    execution.run_study(study, None, true, |folder, host| comparison.run(folder, host)).map(drop)
}
