//! Loads the shop instances of a study or a comparison, and describes them to the tuner.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::selector::{Feature, FeatureKind};
use shoptune_planning::best_known::BestKnown;
use shoptune_planning::instance::{Loaded, Loader, Reading};
use shoptune_shop::generate::Recipe;
use shoptune_solvers::features;
use shoptune_tuner::formats::study::{Source, SourceEntry, Sources, source_entries};
use shoptune_tuner::record::InstanceFacts;
use shoptune_tuner::study::{Formulas, Set};
use shoptune_tuner::target::Instance;

use super::solving::SolvableShop;

/// What the tuner's [`Instance`]s stand for, by their handles.
#[derive(Default)]
pub struct Shops(Vec<Entry>);

struct Entry {
    shop: Arc<SolvableShop>,
    /// Set for a benchmark file.
    reading: Option<Reading>,
}

pub struct SetReader<'a> {
    pub base: &'a Path,
    pub loader: Loader,
    pub best_known: Option<BestKnown>,
    pub notices: &'a Notices,
}

/// A key of the study, with the budgets that it states.
#[derive(Clone, Copy)]
pub struct StatedBudgets<'a> {
    pub key: &'a str,
    pub formulas: &'a Formulas,
}

struct Found {
    loaded: Loaded,
    is_file: bool,
}

impl Shops {
    pub fn solvable(&self, instance: &Instance) -> &Arc<SolvableShop> {
        &self.0[instance.handle].shop
    }

    pub fn shop(&self, instance: &Instance) -> &shoptune_shop::Instance {
        &self.solvable(instance).0
    }

    pub fn reading(&self, instance: &Instance) -> Option<Reading> {
        self.0[instance.handle].reading
    }

    /// Returns its handle.
    pub fn add(&mut self, shop: shoptune_shop::Instance, reading: Option<Reading>) -> usize {
        self.0.push(Entry { shop: Arc::new(SolvableShop(shop)), reading });
        self.0.len() - 1
    }

    /// Without assembly the products are the jobs, and tables need not list them.
    pub fn features(&self) -> Vec<Feature> {
        let mut declared = features::declared();
        if self.0.iter().all(|entry| entry.shop.0.products().is_none()) {
            for products in declared.iter_mut().filter(|feature| feature.name == features::PRODUCTS) {
                products.kind = FeatureKind::Unlisted;
            }
        }
        declared
    }
}

impl SetReader<'_> {
    /// Adds the instances to `shops`. `key` is the set's own.
    pub fn read(
        &self,
        key: &str,
        sources: &Sources<Recipe>,
        budgets: StatedBudgets,
        shops: &mut Shops,
    ) -> Result<Set> {
        let set = Set::under_budgets(self.instances(key, sources, shops)?, budgets.formulas)
            .map_err(|error| error.under(budgets.key))?;
        Set::ensure_count(key, set.cases.len()).map(|()| set)
    }

    /// The same without budgets.
    pub fn instances(
        &self,
        key: &str,
        sources: &Sources<Recipe>,
        shops: &mut Shops,
    ) -> Result<Vec<Instance>> {
        let mut found: Vec<Found> = Vec::new();
        for (index, entry) in source_entries(sources) {
            found.extend(self.load(&entry).map_err(|error| error.under(format!("{key}{index}")))?);
        }
        let mut seen = HashSet::new();
        found.retain(|Found { loaded, is_file }| {
            !is_file || seen.insert(loaded.path.canonicalize().unwrap_or_else(|_| loaded.path.clone()))
        });
        let names = discovery::labels(found.iter().map(|found| found.loaded.path.as_path()));
        Ok(found.into_iter().zip(names).map(|(found, name)| self.describe(found, name, shops)).collect())
    }

    /// Warns if there is a table and it lacks the instance.
    pub fn best_known(&self, path: &Path, reading: Option<Reading>, name: &str) -> Option<f64> {
        let best_known = self.best_known.as_ref()?.of(path, reading);
        if best_known.is_none() {
            self.notices.warn(format!(
                "the table of best-known values has none for {name}; the best cost found stands in"
            ));
        }
        best_known
    }

    fn describe(&self, Found { loaded, is_file }: Found, name: String, shops: &mut Shops) -> Instance {
        let Loaded { path, instance, reading, .. } = loaded;
        let best_known = self.best_known(&path, reading, &name);
        Instance {
            facts: InstanceFacts { name, features: features::of(&instance), best_known },
            digest: instance.digest(),
            former: None,
            path: is_file.then_some(path),
            handle: shops.add(instance, reading),
        }
    }

    fn load(&self, entry: &SourceEntry<Recipe>) -> Result<Vec<Found>> {
        match entry {
            SourceEntry::Pattern(pattern) => {
                let all = self.loader.load_all(&discovery::find(self.base, pattern.as_ref())?)?;
                Ok(all.into_iter().map(|loaded| Found { loaded, is_file: true }).collect())
            }
            SourceEntry::Other(Source { generate: Some(recipe), names: None }) => {
                generate(recipe).map_err(|error| error.under("generate"))
            }
            SourceEntry::Other(_) => Err(Error::input(
                "an embedded solver takes files, or `generate`",
                "give a path, or {generate: {kind: ..., count: ..., seed: ...}}",
            )),
        }
    }
}

fn generate(recipe: &Recipe) -> Result<Vec<Found>> {
    recipe.ensure_fits_in_memory()?;
    let found = |(name, instance)| {
        let path = format!("{name}-s{}", recipe.seed).into();
        Found { loaded: Loaded { path, instance, reading: None, table: None }, is_file: false }
    };
    recipe.instances()?.map(|made| made.map(found)).collect()
}

/// Names the instance in an error about it.
pub fn blame(instance: &Instance, error: Error) -> Error {
    error.in_file(instance.path.as_deref().unwrap_or(instance.facts.name.as_ref()))
}
