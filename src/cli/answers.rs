//! `why`, `bottleneck`, `promise` and `what-if`: a planner's questions.

use std::path::PathBuf;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::error::Result;
use shoptune_core::space::Settings;
use shoptune_core::text::Contents;
use shoptune_core::{discovery, output};
use shoptune_planning::answers::what_if::USUAL_SEEDS;
use shoptune_planning::answers::{self, StoredPlan};
use shoptune_planning::instance::Source;
use shoptune_planning::solve::{DEFAULT_BUDGET, Destination};
use shoptune_sheets::{Decimal, Dialect};

use super::inquiry::Inquiry;
use super::reading::ReadingFlags;
use super::replanning::ReplanningFlags;
use super::{amount, confirming, console, signals, span};

use crate::targets::Choice;

#[derive(clap::Args)]
pub struct WhyArguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// The orders to explain [default: the late ones, the latest first]
    #[arg(value_name = "ORDER")]
    orders: Vec<String>,
}

#[derive(clap::Args)]
pub struct BottleneckArguments {
    /// Write the load here, as a workbook and a chart
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    plan: PlanFlags,
}

#[derive(clap::Args)]
pub struct PromiseArguments {
    /// A table of orders or an instance, with the order in it
    instance: PathBuf,
    /// The order to promise; its own due date is passed over
    order: String,
    /// A date that the customer wants, to be tried too
    #[arg(long, value_name = "DATE")]
    by: Option<String>,
    /// Write the plan that keeps the promise here, as `solve` does
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    search: SearchFlags,
}

#[derive(clap::Args)]
pub struct WhatIfArguments {
    /// A table of orders or an instance
    instance: PathBuf,
    /// Each like "shift Sat 06:00-14:00", "another Booth 1" or "down Saw 2 for 8h"; join changes with `;`
    #[arg(required = true, value_name = "SCENARIO")]
    scenarios: Vec<String>,
    /// Searches per scenario, by which luck is told from gain
    #[arg(long, value_name = "N", default_value_t = USUAL_SEEDS)]
    seeds: usize,
    #[command(flatten)]
    search: SearchFlags,
}

/// Of the questions about a stored plan.
#[derive(clap::Args)]
struct PlanFlags {
    /// A table of orders or an instance
    instance: PathBuf,
    /// Its plan, as JSON, CSV or workbook, edited or not
    schedule: PathBuf,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// Of the questions that need searches.
#[derive(clap::Args)]
struct SearchFlags {
    /// A best.yaml from tune
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// CPU time of each search, such as 500ms [default: 1s]
    #[arg(long, value_parser = span, conflicts_with = "work")]
    time: Option<Duration>,
    /// Operations to price in each search, such as 5e7; gives the same answer on every machine
    #[arg(long, value_parser = amount)]
    work: Option<u64>,
    /// The random seed
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadingFlags,
    #[command(flatten)]
    replanning: ReplanningFlags,
}

impl PlanFlags {
    fn read(&self, decimal: Option<Decimal>) -> Result<StoredPlan> {
        let (orders, plan) = (Source::File(self.instance.clone()), Contents::of_file(&self.schedule)?);
        console::showing_notices(|notices| {
            StoredPlan::read(&orders, &plan, &self.reading.loader(decimal, notices))
        })
    }
}

impl SearchFlags {
    fn read(&self, instance: &std::path::Path, decimal: Option<Decimal>) -> Result<Inquiry> {
        confirming::before_reading(instance, self.reading.plant.as_deref())?;
        let budget = self.work.map(Budget::Work).or(self.time.map(Budget::Cpu)).unwrap_or(DEFAULT_BUDGET);
        console::showing_notices(|notices| {
            let choice = Choice::new(None, self.config.as_deref(), Settings::new(), notices)?;
            let (orders, loader) = (Source::File(instance.to_owned()), self.reading.loader(decimal, notices));
            Inquiry::new(&orders, loader, self.replanning.options()?, &choice, budget)
        })
    }
}

pub fn why(arguments: &WhyArguments, decimal: Option<Decimal>) -> Result<()> {
    let plan = arguments.plan.read(decimal)?;
    let explanations = answers::why::why(&plan, &arguments.orders)?;
    match arguments.plan.json {
        true => console::result(answers::why::to_json(plan.instance(), &explanations)),
        false => console::result(answers::why::to_text(plan.instance(), &explanations)),
    }
}

pub fn bottleneck(arguments: &BottleneckArguments, decimal: Option<Decimal>) -> Result<()> {
    let plan = arguments.plan.read(decimal)?;
    let load = answers::bottleneck::bottleneck(&plan)?;
    if let Some(folder) = &arguments.out {
        let stem = discovery::stem(&arguments.plan.instance);
        load.write_files(folder, &stem)?;
        console::status(format_args!("wrote {stem}.load.xlsx and {stem}.load.svg to {}", folder.display()));
    }
    console::result(if arguments.plan.json { load.to_json().to_string() } else { load.to_text() })
}

pub fn promise(arguments: &PromiseArguments, decimal: Option<Decimal>) -> Result<()> {
    let PromiseArguments { instance, order, by, out, search } = arguments;
    let inquiry = search.read(instance, decimal)?;
    out.as_deref().map(output::create_folder).transpose()?;
    let promise =
        answers::promise::promise(inquiry.request(search.seed), order, by.as_deref(), &signals::listen())?;
    if let Some(folder) = out {
        let stem = &discovery::stem(instance);
        console::showing_notices(|notices| {
            promise.plan.notices.iter().for_each(|notice| notices.add(notice.clone()));
            promise.plan.write_files(stem, &Destination { folder, stem, dialect: Dialect::STANDARD }, notices)
        })?;
        console::status(format_args!("wrote the plan that keeps the promise to {}", folder.display()));
    }
    console::result(if search.json { promise.to_json().to_string() } else { promise.to_text() })
}

pub fn what_if(arguments: &WhatIfArguments, decimal: Option<Decimal>) -> Result<()> {
    let WhatIfArguments { instance, scenarios, seeds, search } = arguments;
    let inquiry = search.read(instance, decimal)?;
    let scenarios = inquiry.scenarios(scenarios)?;
    console::status(format_args!("making {} searches", seeds.saturating_mul(scenarios.len() + 2)));
    let comparison =
        answers::what_if::what_if(inquiry.request(search.seed), &scenarios, *seeds, &signals::listen())?;
    console::result(if search.json { comparison.to_json().to_string() } else { comparison.to_text() })
}
