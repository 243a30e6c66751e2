use std::path::PathBuf;

use serde_json::json;
use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_report as report;
use shoptune_sheets::Decimal;
use shoptune_tuner::findings::selection::{self, Query};
use shoptune_tuner::store::Store;

use super::console;
use crate::targets::read_features;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("by").required(true).multiple(true).args(["limit", "instance", "feature"]))]
pub struct Arguments {
    /// The study's output folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Of a front, the best member that keeps to this limit on an objective, such as "seconds <= 2"; may be repeated
    #[arg(long = "where", value_name = "LIMIT", conflicts_with_all = ["instance", "feature"])]
    limit: Vec<String>,
    /// Of a study with classes, the configuration for this instance
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
    /// A table of features with a row for that instance
    #[arg(long, value_name = "TABLE", requires = "instance")]
    features: Option<PathBuf>,
    /// One of the instance's features; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = feature)]
    feature: Vec<(String, f64)>,
    /// Write the configuration here, in the format of best.yaml, and not to standard output
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print it as JSON
    #[arg(long)]
    json: bool,
}

fn feature(text: &str) -> std::result::Result<(String, f64), String> {
    let parts =
        text.split_once('=').and_then(|(name, value)| Some((name, value.trim().parse::<f64>().ok()?)));
    let parts = parts.filter(|(_, value)| value.is_finite());
    parts.map(|(name, value)| (name.to_owned(), value)).ok_or_else(|| "write it like size=120".to_owned())
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let record = Store::open_to_read(&arguments.folder)?.record()?;
    let (parameters, mut about) = if arguments.limit.is_empty() {
        let read =
            |table: &PathBuf| console::showing_notices(|notices| read_features(table, decimal, notices));
        let table = arguments.features.as_ref().map(read).transpose()?;
        let features = arguments.feature.iter().cloned().collect();
        let query = Query { instance: arguments.instance.as_deref(), table: table.as_ref(), features };
        let selected = selection::for_instance(&record, &query)?;
        (selected.parameters, json!({"class": selected.class}))
    } else {
        let member = selection::member(&record, &arguments.limit)?;
        let about = json!({"member": member.member, "measures": member.measures, "test_measures": member.test_measures});
        (member.parameters, about)
    };
    let yaml = report::configuration_file(&record, &parameters, about.clone());
    if let Some(out) = &arguments.out {
        output::write(out, &yaml)?;
    }
    about["parameters"] = json!(parameters);
    match (arguments.json, &arguments.out) {
        (true, _) => console::result(about),
        (false, None) => console::result(yaml.trim_end()),
        (false, Some(_)) => Ok(()),
    }
}
