//! Reads the file of `compare`.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::version::ensure_version;
use shoptune_planning::best_known::BestKnown;
use shoptune_planning::instance::{Loader, Reading, Rows};
use shoptune_planning::plant::TableOptions;
use shoptune_sheets::Decimal;
use shoptune_shop::Form;
use shoptune_shop::generate::Recipe;
use shoptune_solvers::features;
use shoptune_tuner::formats::study::{Budgets, ConfigurationEntry, NamedConfiguration, Sources};
use shoptune_tuner::study::comparison::{Comparison, Contender};
use shoptune_tuner::study::{Formulas, Set, at_least_one, confidence};
use shoptune_tuner::target::{Instance, Instances};

use super::Choice;
use super::shops::{SetReader, Shops, StatedBudgets};
use super::solver::EmbeddedSolver;

const DEFAULT_REPEATS: usize = 5;
/// More could not be told apart in the report's figures.
const MOST_CONTENDERS: u64 = 50;

/// A shoptune comparison, for `shoptune compare`.
#[derive(Debug, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Comparison")]
pub struct ComparisonFile {
    version: Option<u32>,
    #[serde(alias = "compare", alias = "algorithms")]
    solvers: Vec<ConfigurationEntry>,
    #[serde(alias = "test")]
    instances: Sources<Recipe>,
    #[serde(rename = "as")]
    reading: Option<Reading>,
    rows: Option<Rows>,
    plant: Option<String>,
    decimal: Option<Decimal>,
    run_budget: Budgets,
    /// The size factors of the table of groups; [n, m, f] by default.
    #[serde(default)]
    group_by: Vec<SizeFactor>,
    /// Seeds per instance; 5 by default.
    repeats: Option<usize>,
    seed: Option<u64>,
    confidence: Option<f64>,
    best_known: Option<String>,
    /// Percentages by which to change all processing times, such as [-20, -10, 10, 20].
    #[serde(default)]
    sensitivity: Vec<i64>,
}

/// A measure of a shop's size, by which results can be grouped.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
enum SizeFactor {
    #[serde(rename = "n", alias = "jobs")]
    Jobs,
    #[serde(rename = "m", alias = "machines", alias = "stages")]
    Machines,
    #[serde(rename = "f", alias = "factories")]
    Factories,
    #[serde(rename = "p", alias = "products")]
    Products,
}

struct NamedChoice {
    name: String,
    choice: Choice,
}

/// `seed` and `decimal` replace the file's own.
pub fn read(
    path: &Path,
    seed: Option<u64>,
    decimal: Option<Decimal>,
    notices: &Notices,
) -> Result<Comparison> {
    let document = Document::read(path, notices)?;
    document.convert(|file: ComparisonFile| {
        ensure_version(file.version)?;
        let choices = file.choices(document.folder(), notices)?;
        let formulas =
            Formulas::new(&file.run_budget, &features::declared()).map_err(|it| it.under("run_budget"))?;
        let mut shops = Shops::default();
        let budgets = StatedBudgets { key: "run_budget", formulas: &formulas };
        let reader = file.set_reader(&choices, document.folder(), decimal.or(file.decimal), notices)?;
        let set = Arc::new(reader.read("instances", &file.instances, budgets, &mut shops)?);
        if file.group_by.contains(&SizeFactor::Products)
            && set.instances.iter().all(|it| shops.shop(it).products().is_none())
        {
            return Err(
                Error::input("these instances have no products", "group by n, m or f").under("group_by")
            );
        }
        let mut sensitivity: Vec<i64> =
            file.sensitivity.iter().copied().filter(|&percent| percent != 0).collect();
        sensitivity.sort_unstable();
        sensitivity.dedup();
        let changed =
            with_changed_times(&set, &sensitivity, &mut shops).map_err(|error| error.under("sensitivity"))?;
        let shops = Arc::new(shops);
        let contenders = choices.into_iter().enumerate().map(|(index, named)| {
            contender(named, &set, &shops).map_err(|error| error.under(format!("solvers[{index}]")))
        });
        let comparison = Comparison {
            path: path.to_owned(),
            contenders: contenders.collect::<Result<_>>()?,
            sensitivity,
            changed: Set::under_budgets(changed, &formulas)?,
            repeats: at_least_one("repeats", file.repeats, 10_000)?.unwrap_or(DEFAULT_REPEATS),
            seed: seed.or(file.seed).unwrap_or(1),
            confidence: confidence("confidence", file.confidence)?,
            group_by: file.group_by.iter().map(|factor| factor.feature().to_owned()).collect(),
        };
        limits::ensure("runs", comparison.runs(), limits::RUNS).map(|()| comparison)
    })
}

impl SizeFactor {
    fn feature(self) -> &'static str {
        match self {
            Self::Jobs => "n",
            Self::Machines => "m",
            Self::Factories => "f",
            Self::Products => features::PRODUCTS,
        }
    }
}

impl ComparisonFile {
    fn choices(&self, base: &Path, notices: &Notices) -> Result<Vec<NamedChoice>> {
        at_least_one("solvers", Some(self.solvers.len()), MOST_CONTENDERS).map_err(|error| {
            error.with_remedy(format!("list from 1 to {MOST_CONTENDERS} solvers or configurations"))
        })?;
        let mut choices: Vec<NamedChoice> = Vec::new();
        for (index, entry) in self.solvers.iter().enumerate() {
            let described = NamedConfiguration::of(entry);
            let (name, config) = (described.label(), described.config.map(|path| base.join(path)));
            let choice = if choices.iter().any(|known| known.name == name) {
                Err(Error::input(format!("`{name}` is listed twice"), "give one of them another `name`"))
            } else {
                Choice::new(described.solver.as_deref(), config.as_deref(), described.parameters.0, notices)
            };
            choices.push(NamedChoice {
                name,
                choice: choice.map_err(|error| error.under(format!("solvers[{index}]")))?,
            });
        }
        Ok(choices)
    }

    /// A file that leaves its problem open is read as one that all the solvers handle.
    fn set_reader<'a>(
        &self,
        choices: &[NamedChoice],
        base: &'a Path,
        decimal: Option<Decimal>,
        notices: &'a Notices,
    ) -> Result<SetReader<'a>> {
        let solvers = || choices.iter().map(|named| named.choice.solver);
        let forms = Form::ALL.into_iter().filter(|form| solvers().all(|solver| solver.forms.contains(form)));
        let loader = Loader {
            reading: self.reading,
            likely_reading: solvers()
                .find_map(|solver| solver.papers_blocking_form.and_then(Reading::blocking)),
            forms: Some(forms.collect()),
            rows: self.rows,
            plant: self.plant.as_ref().map(|plant| base.join(plant)),
            tables: TableOptions { decimal, ..TableOptions::default() },
            ..Loader::new(notices)
        };
        let best_known = self
            .best_known
            .as_ref()
            .map(|table| BestKnown::read(&Contents::of_file(&base.join(table))?, decimal, notices))
            .transpose()?;
        Ok(SetReader { base, loader, best_known, notices })
    }
}

fn contender(
    NamedChoice { name, choice }: NamedChoice,
    set: &Arc<Set>,
    shops: &Arc<Shops>,
) -> Result<Contender> {
    let (mut by_form, mut settings) = (HashMap::new(), Vec::new());
    for form in set.instances.iter().map(|instance| shops.shop(instance).form()) {
        settings.push(Arc::clone(match by_form.entry(form) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(Arc::new(choice.settings(form)?)),
        }));
    }
    let form = shops.shop(&set.instances[0]).form();
    let target = EmbeddedSolver {
        solver: choice.solver,
        form,
        space: choice.solver.space(form)?,
        baseline: None,
        instances: Instances { train: set.clone(), test: Arc::default(), features: shops.features() },
        shops: shops.clone(),
        plant: None,
    };
    Ok(Contender { name, target: Arc::new(target), settings })
}

/// All the instances for the first of the `percentages`, then all for the next.
fn with_changed_times(set: &Set, percentages: &[i64], shops: &mut Shops) -> Result<Vec<Instance>> {
    if percentages.len() > 20 || percentages.iter().any(|percent| !(-99..=1000).contains(percent)) {
        return Err(Error::input(
            "these are not changes of the processing times",
            "give up to 20 whole percentages from -99 to 1000",
        ));
    }
    let mut changed = Vec::new();
    for &percent in percentages {
        for instance in &set.instances {
            let shop = shops.shop(instance).with_times_changed_by(percent)?;
            changed.push(Instance { handle: shops.add(shop, None), ..instance.clone() });
        }
    }
    Ok(changed)
}
