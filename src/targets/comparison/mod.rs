//! Reads the file of `compare`.

mod contenders;
mod published;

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
use shoptune_planning::instance::{self, Loader, Reading, Rows};
use shoptune_planning::plant::TableOptions;
use shoptune_sheets::Decimal;
use shoptune_shop::Form;
use shoptune_shop::generate::Recipe;
use shoptune_solvers::features;
use shoptune_tuner::formats::study::{Budgets, Source, SourceEntry, Sources, source_entries};
use shoptune_tuner::study::comparison::{Comparison, InstanceWriter};
use shoptune_tuner::study::contender::unread_instances;
use shoptune_tuner::study::{Formulas, Set, at_least_one, confidence};
use shoptune_tuner::target::Instance;

use self::contenders::{ContenderEntry, Entry, Field};
use super::shops::{SetReader, Shops};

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
    solvers: Vec<ContenderEntry>,
    #[serde(alias = "test")]
    instances: Sources<Recipe>,
    #[serde(rename = "as")]
    reading: Option<Reading>,
    rows: Option<Rows>,
    plant: Option<String>,
    decimal: Option<Decimal>,
    /// Embedded solvers need one. A command is told it by {cpu_ms}, {seconds} or {work}.
    run_budget: Option<Budgets>,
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
    /// For the time-to-target plot: how many percent above an instance's best cost the target lies; 1 by default.
    target_gap: Option<f64>,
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

/// What the command line changes in a comparison.
pub struct Overrides<'a> {
    pub seed: Option<u64>,
    pub decimal: Option<Decimal>,
    /// Where the paths of the instances start, in place of the file's folder.
    pub instance_dir: Option<&'a Path>,
}

pub fn read(path: &Path, overrides: &Overrides, notices: &Notices) -> Result<Comparison> {
    let document = Document::read(path, notices)?;
    document.convert(|file: ComparisonFile| {
        ensure_version(file.version)?;
        let (base, decimal) = (document.folder(), overrides.decimal.or(file.decimal));
        let entries = file.entries(base, notices)?;
        let sensitivity = file.changes_of_times(&entries)?;
        let best_known = file
            .best_known
            .as_ref()
            .map(|table| BestKnown::read(&Contents::of_file(&base.join(table))?, decimal, notices))
            .transpose()?;
        let loader = file.loader(&entries, base, decimal, notices);
        let reader = SetReader { base: overrides.instance_dir.unwrap_or(base), loader, best_known, notices };
        let mut shops = Shops::default();
        let are_shops = file.needs_shops(&entries);
        let instances = match are_shops {
            true => reader.instances("instances", &file.instances, &mut shops)?,
            false => file.unread_instances(&reader)?,
        };
        Set::ensure_count("instances", instances.len())?;
        if file.group_by.contains(&SizeFactor::Products)
            && instances.iter().all(|it| shops.shop(it).products().is_none())
        {
            return Err(
                Error::input("these instances have no products", "group by n, m or f").under("group_by")
            );
        }
        let changed = with_changed_times(&instances, &sensitivity, &mut shops)
            .map_err(|error| error.under("sensitivity"))?;
        let (set, shops) = (Arc::new(file.under_budgets(instances)?), Arc::new(shops));
        let field = Field { set: &set, shops: are_shops.then_some(&shops), base, decimal, notices };
        let contenders = entries.into_iter().enumerate().map(|(index, entry)| {
            entry.into_contender(&field).map_err(|error| error.under(format!("solvers[{index}]")))
        });
        let of_shops = || set.instances.iter().filter(|_| are_shops).map(|it| shops.shop(it));
        let comparison = Comparison {
            path: path.to_owned(),
            contenders: contenders.collect::<Result<_>>()?,
            instances: set.clone(),
            features: if are_shops { shops.features() } else { Vec::new() },
            problem: of_shops().next().map(|shop| shop.form().problem().into()),
            lower_bounds: of_shops().map(|shop| shop.scale.units(shop.lower_bound())).collect(),
            writer: are_shops.then(|| json_writer(shops.clone())),
            sensitivity,
            changed: file.under_budgets(changed)?,
            repeats: at_least_one("repeats", file.repeats, 10_000)?.unwrap_or(DEFAULT_REPEATS),
            seed: overrides.seed.or(file.seed).unwrap_or(1),
            confidence: confidence("confidence", file.confidence)?,
            group_by: file.group_by.iter().map(|factor| factor.feature().to_owned()).collect(),
            target_gap: file.checked_target_gap()?,
        };
        limits::ensure("runs", comparison.stored_runs(), limits::RUNS).map(|()| comparison)
    })
}

fn json_writer(shops: Arc<Shops>) -> InstanceWriter {
    Box::new(move |of_set| instance::to_json(shops.shop(of_set)))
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
    fn entries(&self, base: &Path, notices: &Notices) -> Result<Vec<Entry>> {
        at_least_one("solvers", Some(self.solvers.len()), MOST_CONTENDERS).map_err(|error| {
            error.with_remedy(format!("list from 1 to {MOST_CONTENDERS} solvers or configurations"))
        })?;
        let mut entries: Vec<Entry> = Vec::new();
        for (index, stated) in self.solvers.iter().enumerate() {
            let entry = Entry::read(stated, base, notices).and_then(|entry| {
                if entries.iter().any(|known| known.name == entry.name) {
                    let cause = format!("`{}` is listed twice", entry.name);
                    return Err(Error::input(cause, "give one of them another `name`"));
                }
                Ok(entry)
            });
            entries.push(entry.map_err(|error| error.under(format!("solvers[{index}]")))?);
        }
        if self.run_budget.is_none() && entries.iter().any(|entry| entry.solver().is_some()) {
            return Err(Error::input(
                "the key `run_budget` is missing",
                "add it, such as `run_budget: {cpu_ms: 100}`",
            ));
        }
        Ok(entries)
    }

    /// In ascending order, without 0.
    fn changes_of_times(&self, entries: &[Entry]) -> Result<Vec<i64>> {
        let mut changes: Vec<i64> =
            self.sensitivity.iter().copied().filter(|&percent| percent != 0).collect();
        changes.sort_unstable();
        changes.dedup();
        match entries.iter().find(|entry| entry.is_published()) {
            Some(table) if !changes.is_empty() => Err(Error::input(
                format!("`{}` has no published values for changed instances", table.name),
                "study the sensitivity in a comparison without it",
            )
            .under("sensitivity")),
            _ => Ok(changes),
        }
    }

    fn checked_target_gap(&self) -> Result<Option<f64>> {
        match self.target_gap {
            Some(gap) if !(gap >= 0.0 && gap.is_finite()) => {
                Err(Error::input(format!("{gap} is not a gap"), "give a percentage of 0 or more")
                    .under("target_gap"))
            }
            gap => Ok(gap),
        }
    }

    /// Commands and tables may be compared on any files. Those are read as shops only if something needs that.
    fn needs_shops(&self, entries: &[Entry]) -> bool {
        let is_generated = |(_, entry): &(String, SourceEntry<Recipe>)| {
            matches!(entry, SourceEntry::Other(Source { generate: Some(_), .. }))
        };
        entries.iter().any(|entry| entry.solver().is_some())
            || source_entries(&self.instances).iter().any(is_generated)
            || self.reading.is_some()
            || self.rows.is_some()
            || self.plant.is_some()
            || !self.group_by.is_empty()
            || !self.sensitivity.is_empty()
            || self.run_budget.as_ref().is_some_and(|budgets| Formulas::new(budgets, &[]).is_err())
    }

    fn unread_instances(&self, reader: &SetReader) -> Result<Vec<Instance>> {
        let mut instances = unread_instances(reader.base, "instances", &self.instances)?;
        for Instance { facts, path, .. } in &mut instances {
            facts.best_known =
                reader.best_known(path.as_deref().unwrap_or(facts.name.as_ref()), None, &facts.name);
        }
        Ok(instances)
    }

    fn under_budgets(&self, instances: Vec<Instance>) -> Result<Set> {
        let Some(budgets) = &self.run_budget else { return Ok(Set::new(instances)) };
        Formulas::new(budgets, &features::declared())
            .and_then(|formulas| Set::under_budgets(instances, &formulas))
            .map_err(|error| error.under("run_budget"))
    }

    /// A file that leaves its problem open is read as one that all the solvers handle.
    fn loader(&self, entries: &[Entry], base: &Path, decimal: Option<Decimal>, notices: &Notices) -> Loader {
        let solvers = || entries.iter().filter_map(Entry::solver);
        let forms = Form::ALL.into_iter().filter(|form| solvers().all(|solver| solver.forms.contains(form)));
        Loader {
            reading: self.reading,
            likely_reading: solvers()
                .find_map(|solver| solver.papers_blocking_form.and_then(Reading::blocking)),
            forms: Some(forms.collect()),
            rows: self.rows,
            plant: self.plant.as_ref().map(|plant| base.join(plant)),
            tables: TableOptions { decimal, ..TableOptions::default() },
            ..Loader::new(notices)
        }
    }
}

/// All the instances for the first of the `percentages`, then all for the next.
fn with_changed_times(
    instances: &[Instance],
    percentages: &[i64],
    shops: &mut Shops,
) -> Result<Vec<Instance>> {
    if percentages.len() > 20 || percentages.iter().any(|percent| !(-99..=1000).contains(percent)) {
        return Err(Error::input(
            "these are not changes of the processing times",
            "give up to 20 whole percentages from -99 to 1000",
        ));
    }
    let mut changed = Vec::new();
    for &percent in percentages {
        for instance in instances {
            let shop = shops.shop(instance).with_times_changed_by(percent)?;
            changed.push(Instance { handle: shops.add(shop, None), path: None, ..instance.clone() });
        }
    }
    Ok(changed)
}
