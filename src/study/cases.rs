//! The instances of a study, loaded and given their budgets.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Deserialize;
use xxhash_rust::xxh3::Xxh3;

use super::files::{self, FORMERLY_DIGESTED_BYTES};
use super::formula::Formulas;
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::best_known::BestKnown;
use crate::formats::discovery;
use crate::formats::instance::{Loaded, Loader, Reading};
use crate::formats::shape::{Never, Shape};
use crate::formats::study::{Source, Sources};
use crate::plural::counted;
use crate::random::{Random, derive_seed};
use crate::record::{InstanceFacts, Size, originals};
use crate::shop::{Form, Instance};
use crate::solvers::Solver;
use crate::solvers::class::Circumstances;

#[derive(Clone)]
pub struct Case {
    pub facts: InstanceFacts,
    pub digest: String,
    /// `None` if it is the same, or of no use.
    pub former: Option<FormerDigest>,
    /// `None` for one that is generated or only named.
    pub path: Option<PathBuf>,
    pub reading: Option<Reading>,
    pub input: Input,
}

/// An instance's digest in the studies that have no [`Meaning::parts`](crate::record::Meaning).
#[derive(Clone, Deserialize)]
pub struct FormerDigest {
    digest: String,
    /// Whether it covers as much as the present one.
    is_whole: bool,
}

#[derive(Clone)]
pub enum Input {
    Shop(Arc<Instance>, Budget),
    /// A program's arguments.
    Words(Vec<String>),
}

impl Case {
    pub fn former_digest(&self) -> &str {
        self.former.as_ref().map_or(&self.digest, |former| &former.digest)
    }

    pub fn was_known_in_part(&self) -> bool {
        self.former.as_ref().is_some_and(|former| !former.is_whole)
    }

    pub fn instance(&self) -> Option<&Arc<Instance>> {
        if let Input::Shop(instance, _) = &self.input { Some(instance) } else { None }
    }

    pub fn budget(&self) -> Option<Budget> {
        if let Input::Shop(_, budget) = self.input { Some(budget) } else { None }
    }

    pub fn circumstances(&self) -> Option<Circumstances> {
        Some(Circumstances::of(self.instance()?, self.budget()?))
    }
}

enum Entry<'a> {
    Pattern(&'a str),
    Other(&'a Source),
}

/// Each entry with its key below the set's own.
fn entries(sources: &Sources) -> Vec<(String, Entry<'_>)> {
    fn entry((index, item): (usize, &Shape<String, Never, Source>)) -> (String, Entry<'_>) {
        let entry = match item {
            Shape::Scalar(pattern) => Entry::Pattern(pattern),
            Shape::Map(source) => Entry::Other(source),
            Shape::List(never) => never.absurd(),
        };
        (format!("[{index}]"), entry)
    }
    match sources {
        Shape::Scalar(pattern) => vec![(String::new(), Entry::Pattern(pattern))],
        Shape::Map(source) => vec![(String::new(), Entry::Other(source))],
        Shape::List(items) => items.iter().enumerate().map(entry).collect(),
    }
}

pub fn ensure_some<T>(key: &str, cases: Vec<T>) -> Result<Vec<T>> {
    crate::limits::ensure("instances", cases.len() as u64, crate::limits::INSTANCES)
        .map_err(|error| error.under(key))?;
    if cases.is_empty() {
        let set = if key == "train" { "training" } else { key };
        return Err(Error::input(
            format!("the {set} set is empty"),
            "list instance files, or a folder that holds some; `shoptune generate` makes them",
        )
        .under(key));
    }
    Ok(cases)
}

/// Reads sets of shop instances.
pub struct ShopSets<'a> {
    pub base: &'a Path,
    pub loader: Loader,
    pub best_known: Option<BestKnown>,
}

impl ShopSets<'_> {
    /// `key` is the set's own, and `budget_key` the formulas'. An instance gives a case for each budget.
    pub fn load(
        &self,
        key: &str,
        sources: &Sources,
        (budget_key, formulas): (&str, &Formulas),
    ) -> Result<Vec<Case>> {
        let mut loaded: Vec<(Loaded, bool)> = Vec::new();
        for (index, entry) in entries(sources) {
            loaded.extend(self.load_entry(&entry).map_err(|error| error.under(format!("{key}{index}")))?);
        }
        let mut seen = HashSet::new();
        loaded.retain(|(loaded, is_file)| {
            !is_file || seen.insert(loaded.path.canonicalize().unwrap_or_else(|_| loaded.path.clone()))
        });
        let names = discovery::labels(loaded.iter().map(|(loaded, _)| loaded.path.as_path()));
        let mut cases = Vec::new();
        for ((Loaded { path, instance, reading, .. }, is_file), name) in loaded.into_iter().zip(names) {
            let best_known = self.best_known.as_ref().and_then(|table| table.of(&path, reading));
            if self.best_known.is_some() && best_known.is_none() {
                crate::console::warn(format!(
                    "the table of best-known values has none for {name}; the best cost found stands in"
                ));
            }
            let (size, digest, instance) = (instance.size(), instance.digest(), Arc::new(instance));
            let size = Some(Size { jobs: size.jobs, machines: size.machines, factories: size.factories });
            for formula in &formulas.0 {
                let budget = formula.budget(&instance).map_err(|error| error.under(budget_key))?;
                cases.push(Case {
                    facts: InstanceFacts {
                        name: name.clone(),
                        size,
                        best_known,
                        products: instance.products(),
                        budget: (formulas.0.len() > 1).then(|| formula.label()),
                    },
                    digest: digest.clone(),
                    former: None,
                    path: is_file.then(|| path.clone()),
                    reading,
                    input: Input::Shop(instance.clone(), budget),
                });
            }
        }
        ensure_some(key, cases)
    }

    /// Each instance, and whether it is a file.
    fn load_entry(&self, entry: &Entry) -> Result<Vec<(Loaded, bool)>> {
        match entry {
            Entry::Pattern(pattern) => Ok(self
                .loader
                .load_all(&discovery::find(self.base, pattern.as_ref())?)?
                .into_iter()
                .map(|loaded| (loaded, true))
                .collect()),
            Entry::Other(Source { generate: Some(recipe), names: None }) => {
                let named = |(name, instance): (String, Instance)| {
                    (
                        Loaded {
                            path: format!("{name}-s{}", recipe.seed).into(),
                            instance,
                            reading: None,
                            table: None,
                        },
                        false,
                    )
                };
                recipe
                    .ensure_fits_in_memory()
                    .and_then(|()| recipe.instances()?.map(|made| made.map(named)).collect::<Result<_>>())
                    .map_err(|error| error.under("generate"))
            }
            Entry::Other(_) => Err(Error::input(
                "an embedded solver takes files, or `generate`",
                "give a path, or {generate: {kind: ..., count: ..., seed: ...}}",
            )),
        }
    }
}

/// A program's instances: files by their absolute paths, or names as they are.
pub fn for_program(base: &Path, key: &str, sources: &Sources) -> Result<Vec<Case>> {
    let mut instances = Vec::new();
    for (index, entry) in entries(sources) {
        let absolute = |found: discovery::Found| {
            std::path::absolute(discovery::tidy(&found.path)).unwrap_or(found.path).display().to_string()
        };
        let words = match entry {
            Entry::Pattern(pattern) => {
                discovery::find(base, pattern.as_ref()).map(|found| found.into_iter().map(absolute).collect())
            }
            Entry::Other(Source { names: Some(names), generate: None }) => Ok(names.clone()),
            Entry::Other(_) => Err(Error::input(
                "a command takes files, or `names`",
                "give a path, or {names: [a, b]}; `shoptune generate` writes files",
            )),
        };
        instances.extend(
            words.map_err(|error| error.under(format!("{key}{index}")))?.into_iter().map(|word| vec![word]),
        );
    }
    ensure_some(key, of_words(instances, base))
}

/// `folder` is where the program runs, and so where a relative instance path leads.
pub fn of_words(instances: Vec<Vec<String>>, folder: &Path) -> Vec<Case> {
    let lines: Vec<PathBuf> = instances.iter().map(|words| words.join(" ").into()).collect();
    let case = |(words, name): (Vec<String>, String)| {
        let path = words.first().map(|first| folder.join(first)).filter(|path| path.is_file());
        // A file's content stands in for its name, unless it is empty.
        let digest_up_to = |most_bytes: u64| {
            let mut hasher = Xxh3::new();
            let read = path.as_ref().and_then(|path| files::feed(&mut hasher, path, most_bytes).ok());
            hasher.update(words[usize::from(read.is_some_and(|bytes| bytes > 0))..].join(" ").as_bytes());
            files::finish(&hasher)
        };
        let bytes = path.as_ref().and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
        let former = (bytes > FORMERLY_DIGESTED_BYTES)
            .then(|| FormerDigest { digest: digest_up_to(FORMERLY_DIGESTED_BYTES), is_whole: false });
        Case {
            facts: InstanceFacts { name, ..InstanceFacts::default() },
            digest: digest_up_to(u64::MAX),
            former,
            path,
            reading: None,
            input: Input::Words(words),
        }
    };
    instances.into_iter().zip(discovery::labels(lines.iter().map(PathBuf::as_path))).map(case).collect()
}

/// At most `count` random instances of each size, in their order.
pub fn sample_per_group(cases: Vec<Case>, count: usize, seed: u64) -> Vec<Case> {
    let mut taken = BTreeMap::new();
    let mut kept = vec![false; cases.len()];
    let originals = originals(cases.iter().map(|case| &case.facts));
    let order = Random::new(derive_seed(seed, "subset", 0)).permutation(cases.len());
    for index in order.into_iter().filter(|&index| originals[index] as usize == index) {
        let taken = taken.entry(cases[index].facts.size).or_insert(0);
        *taken += 1;
        kept[index] = *taken <= count;
    }
    cases
        .into_iter()
        .zip(originals)
        .filter_map(|(case, original)| kept[original as usize].then_some(case))
        .collect()
}

/// A warning, if some test instance is a training instance under whatever name.
pub fn overlap(train: &[Case], test: &[Case]) -> Option<String> {
    let trained: HashSet<&str> = train.iter().map(|case| case.digest.as_str()).collect();
    let shared: Vec<&Case> = test.iter().filter(|case| trained.contains(case.digest.as_str())).collect();
    let example = &shared.first()?.facts.name;
    Some(format!(
        "The training and test sets overlap in {}, such as {example}, so the verdict flatters the winner.",
        counted(shared.len(), "instance")
    ))
}

/// The first instance's form, once the solver is known to handle them all and they pose one problem.
pub fn common_form<'a>(solver: &Solver, cases: impl Iterator<Item = &'a Case>) -> Result<Form> {
    let mut first = None;
    for (case, form) in cases.filter_map(|case| Some((case, case.instance()?.form()))) {
        let here = |error: Error| error.in_file(case.path.as_deref().unwrap_or(case.facts.name.as_ref()));
        solver.ensure_handles(form).map_err(here)?;
        let first: Form = *first.get_or_insert(form);
        if first.problem() != form.problem() {
            return Err(here(Error::input(
                format!("this is {}, and the first instance is {}", form.problem(), first.problem()),
                "make one study for each problem",
            )));
        }
    }
    Ok(first.unwrap_or(Form::Hybrid))
}
