//! Formats 1 and 2 gave an instance a shop's sizes in place of features, and listed it once for each of its budgets.

use std::collections::HashMap;

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::selector::{Feature, FeatureKind, Features};

use super::Store;
use super::facts::Fact;
use crate::record::{Case, Description, InstanceFacts, Phase};

/// What the present [`Description`] passes over.
#[derive(Deserialize)]
struct Listed {
    train: Vec<Entry>,
    test: Vec<Entry>,
    #[serde(default)]
    test_repeats: usize,
}

#[derive(Deserialize)]
struct Entry {
    name: String,
    size: Option<Size>,
    best_known: Option<f64>,
    products: Option<f64>,
    /// Set in a study with several budgets.
    budget: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
struct Size {
    jobs: f64,
    machines: f64,
    factories: f64,
}

/// Per entry of the former lists, the case that it stood for.
pub struct Cases {
    pub train: Vec<Case>,
    pub test: Vec<Case>,
    training_instances: u32,
}

impl Cases {
    /// `None` if a damaged file names an entry that there is not.
    pub fn of(&self, phase: Phase, entry: u32) -> Option<Case> {
        match phase {
            Phase::Train => self.train.get(entry as usize).copied(),
            Phase::Test => self.test.get(entry as usize).copied(),
            // Each change of the times has a list of its own.
            Phase::Sensitivity => {
                let entries = self.train.len() as u32;
                let (change, case) = (entry.checked_div(entries)?, self.train[(entry % entries) as usize]);
                Some(Case { instance: change * self.training_instances + case.instance, ..case })
            }
        }
    }
}

/// The store's description in the present form. `test_budget` is the test set's, in words.
pub fn description(old: &Store, test_budget: Option<&str>) -> Result<(Description, Cases)> {
    let (mut description, listed): (Description, Listed) =
        (old.require()?, old.require_named(Description::NAME)?);
    description.budgets = labels(description.run_budget.as_deref());
    description.test_budgets = labels(test_budget);
    let (train, test);
    (description.train, train) = instances(&listed.train, &description.budgets);
    (description.test, test) = instances(&listed.test, &description.test_budgets);
    description.test_pairs = test.len() * listed.test_repeats;
    let entries = || listed.train.iter().chain(&listed.test);
    if entries().any(|entry| entry.size.is_some()) {
        let has_products = entries().any(|entry| entry.products.is_some());
        description.features = vec![
            Feature::new("n", "jobs", FeatureKind::Size),
            Feature::new("m", "machines or stages", FeatureKind::Size),
            Feature::new("f", "factories", FeatureKind::Size),
            Feature::new(
                "p",
                "products",
                if has_products { FeatureKind::Number } else { FeatureKind::Unlisted },
            ),
        ];
    }
    let cases = Cases { train, test, training_instances: description.train.len() as u32 };
    Ok((description, cases))
}

/// From "20 ms of CPU time; 50 ms of CPU time" to the labels that the entries had.
fn labels(budgets: Option<&str>) -> Vec<String> {
    let label = |budget: &str| budget.replace(" of CPU time", "").replace("operations of work", "work");
    budgets.into_iter().flat_map(|budgets| budgets.split("; ")).map(label).collect()
}

fn instances(entries: &[Entry], labels: &[String]) -> (Vec<InstanceFacts>, Vec<Case>) {
    let (mut instances, mut cases) = (Vec::new(), Vec::new());
    let mut numbers: HashMap<&str, u32> = HashMap::new();
    for entry in entries {
        let next = instances.len() as u32;
        let instance =
            if entry.budget.is_some() { *numbers.entry(&entry.name).or_insert(next) } else { next };
        if instance == next {
            instances.push(InstanceFacts {
                name: entry.name.clone(),
                features: features(entry),
                best_known: entry.best_known,
            });
        }
        let level = labels.iter().position(|label| Some(label) == entry.budget.as_ref()).unwrap_or(0);
        cases.push(Case { instance, level: level as u16 });
    }
    (instances, cases)
}

fn features(entry: &Entry) -> Features {
    let Some(Size { jobs, machines, factories }) = entry.size else { return Features::new() };
    let values = [("n", jobs), ("m", machines), ("f", factories), ("p", entry.products.unwrap_or(jobs))];
    values.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}
