//! A `pool` of the user's own components: a command or a function that is itself a CMCS, and is passed its chain.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use shoptune_core::chain::{Matrices, MatrixKind, Pool};
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::notices::Notices;
use shoptune_core::plural::listed;
use shoptune_core::space::{Domain, Parameter, Settings, Space, Value};

use super::{Set, chains};
use crate::formats::best::Best;
use crate::formats::study::StudyFile;
use crate::record::Description;
use crate::runner::Call;
use crate::target::{Baseline, Identity, Instances, Kind, RunInputs, Target};

/// The space has two weights for every two components, and is held in memory.
const MOST_COMPONENTS: usize = 32;
/// A parameter that begins with a component's name belongs to it, and these begin the chain's own.
const RESERVED: [&str; 5] = ["start", "succ", "fail", "uniform", MatrixKind::PARAMETER];

/// The pool of components with these names.
pub fn named(names: &[String]) -> Result<Pool> {
    if !(1..=MOST_COMPONENTS).contains(&names.len()) {
        let cause = format!("there are {} components", names.len());
        return Err(Error::input(cause, format!("give from 1 to {MOST_COMPONENTS}")));
    }
    for (position, name) in names.iter().enumerate() {
        let is_word = name.starts_with(char::is_alphabetic)
            && name.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter));
        if !is_word || RESERVED.contains(&name.as_str()) {
            return Err(Error::input(
                format!("`{}` cannot name a component", excerpt(name)),
                format!("use a letter and then letters, digits, _ or -, and none of {}", RESERVED.join(", ")),
            ));
        }
        if names[..position].contains(name) {
            return Err(Error::input(format!("`{name}` is listed twice"), "list each component once"));
        }
        let splits = |first: &&String| {
            let rest = name.strip_prefix(first.as_str()).and_then(|rest| rest.strip_prefix('_'));
            rest.is_some_and(|rest| names.iter().any(|second| second == rest))
        };
        if let Some(first) = names.iter().find(splits) {
            return Err(Error::input(
                format!("`succ_{name}` could mean what follows `{name}`, or a weight after `{first}`"),
                format!("rename it, such as to `{}`", name.replace('_', "-")),
            ));
        }
    }
    Ok(Pool { components: kept_for_ever(names), standard: names.len(), default_chain: "the uniform chain" })
}

/// A [`Pool`] borrows its names for as long as the process runs. Each distinct list is allocated once.
fn kept_for_ever(names: &[String]) -> &'static [&'static str] {
    static LISTS: Mutex<Vec<&'static [&'static str]>> = Mutex::new(Vec::new());
    let mut lists = LISTS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lists.iter().find(|list| list.iter().eq(names)) {
        return known;
    }
    let list: &'static [&'static str] =
        names.iter().map(|name| &*name.clone().leak()).collect::<Vec<_>>().leak();
    lists.push(list);
    list
}

/// The pool of a stored study, if it has one of its own.
pub fn of_study(description: &Description) -> Option<Pool> {
    named(&description.components).ok()
}

/// The chain's part of `settings`, with nothing unknown and nothing missing.
fn checked_chain(pool: Pool, settings: &Settings) -> Result<Settings> {
    let mut chain = settings.clone();
    chain.retain(|name, _| Pool::shapes_chain(name));
    let chain = pool.space(Vec::new())?.checked(&chain)?;
    let mut needed = vec!["start".to_owned()];
    if MatrixKind::of(chain.get(MatrixKind::PARAMETER)) == MatrixKind::Deterministic {
        let used = pool.used_by(&chain).into_iter().map(|component| pool.components[component]);
        // A row that is missing leads everywhere, so the start's own rows are the first to look at.
        let start = pool.components[pool.matrices(&chain).start];
        needed.extend(
            [start].into_iter().chain(used).flat_map(|name| [format!("succ_{name}"), format!("fail_{name}")]),
        );
    }
    match needed.iter().find(|name| !chain.contains_key(*name)) {
        Some(name) => Err(Error::input(
            format!("the chain has no `{name}`"),
            format!("add it with one of the components: {}", pool.components.join(", ")),
        )),
        None => Ok(chain),
    }
}

/// The chain that a `best.yaml` holds.
pub fn read_chain(pool: Pool, path: &Path) -> Result<Matrices> {
    let (best, document) = Best::read(path, &Notices::default())?;
    let chain = checked_chain(pool, &best.parameters.0);
    Ok(pool.matrices(&chain.map_err(|error| document.placed(error.under("parameters")))?))
}

/// What a command is given. It need not know the kinds of matrices: a uniform chain lists its components as each one's successors.
pub fn as_passed(pool: Pool, mut settings: Settings) -> Settings {
    if MatrixKind::of(settings.get(MatrixKind::PARAMETER)) == MatrixKind::Uniform {
        let used: Vec<&str> = pool.used_by(&settings).into_iter().map(|it| pool.components[it]).collect();
        settings.retain(|name, _| !name.starts_with("uniform_"));
        for name in used.iter().flat_map(|name| [format!("succ_{name}"), format!("fail_{name}")]) {
            settings.insert(name, Value::Text(used.join(",")));
        }
    }
    settings.shift_remove(MatrixKind::PARAMETER);
    settings
}

/// The chains of a study's `pool`, together with the other parameters that it declares.
pub(super) struct OwnChains {
    pool: Pool,
    /// Every kind of chain.
    whole: Space,
    /// What the study tunes.
    pub space: Space,
}

impl OwnChains {
    /// `None` without a `pool`. Those of the `declared` parameters that are the chain's own narrow it.
    pub fn read(file: &StudyFile, declared: &Space) -> Result<Option<Self>> {
        let Some(names) = &file.pool else {
            return match file.pool_size {
                Some(_) => {
                    Err(Error::input("there is no `pool`", "list the components, as in `pool: [a, b]`")
                        .under("pool_size"))
                }
                None => Ok(None),
            };
        };
        if file.pool_size == Some(0) {
            return Err(Error::input("it is 0", "give 1 or more, or leave it out").under("pool_size"));
        }
        let pool = named(names).map_err(|error| error.under("pool"))?;
        let chain = pool.space(Vec::new()).map_err(|error| error.without_key().under("pool"))?;
        let is_of_chain = |parameter: &Parameter| chain.find(&parameter.name).is_some();
        let is_stray =
            |parameter: &&Parameter| Pool::shapes_chain(&parameter.name) && !is_of_chain(parameter);
        if let Some(stray) = declared.parameters().iter().find(is_stray) {
            return Err(Error::input(
                "beside a `pool`, names that begin like this are the chain's own, and this one has no component",
                "correct the component's name, or rename the parameter",
            )
            .under(&stray.name)
            .under("parameters"));
        }
        let others = declared.subset(|parameter| !is_of_chain(parameter))?;
        let whole = pool.govern(others.preceded_by(chain.parameters().to_vec())?, None);
        let mut space = whole.clone();
        let deterministic = Domain::fixed(MatrixKind::Deterministic.name().into());
        for (name, domain) in
            pool.domains(names)?.into_iter().chain([(MatrixKind::PARAMETER.into(), deterministic)])
        {
            space.set_domain(space.position(&name)?, domain);
        }
        for Parameter { name, domain, .. } in declared.parameters().iter().filter(|it| is_of_chain(it)) {
            let position = whole.position(name)?;
            let narrowed = within(&whole.parameters()[position].domain, domain);
            space.set_domain(position, narrowed.map_err(|error| error.under(name).under("parameters"))?);
        }
        fix_idle_successors(pool, &mut space)?;
        Ok(Some(Self { pool, whole, space: chains::narrow(&space, pool, file)? }))
    }

    /// What precedes each value that a command is given for its chain, but for those that the study `declared`.
    pub fn switches(&self, declared: &Space) -> Vec<(String, String)> {
        let is_passed = |name: &&String| {
            Pool::describes(name) && !name.starts_with("uniform_") && declared.find(name).is_none()
        };
        let names = self.space.parameters().iter().map(|parameter| &parameter.name).filter(is_passed);
        names.map(|name| (name.clone(), format!("--{name} "))).collect()
    }

    /// `inner` must have been made with [`Self::space`].
    pub fn around(self, inner: impl Target + 'static) -> Arc<dyn Target> {
        Arc::new(ChainTarget { inner: Box::new(inner), pool: self.pool, whole: self.whole })
    }
}

/// The `stated` domain in the spelling of the `whole` one, which must hold it.
fn within(whole: &Domain, stated: &Domain) -> Result<Domain> {
    let checked = |value: &Value| whole.coordinate(value).map(|coordinate| whole.value(coordinate));
    match stated {
        Domain::Choice { values, .. } => {
            let values = values.iter().map(checked).collect::<Result<Vec<_>>>()?;
            Ok(if whole.is_categorical() { Domain::categorical(values) } else { Domain::levels(values) })
        }
        Domain::Range(range) => {
            checked(&Value::Real(range.low)).and(checked(&Value::Real(range.high))).map(|_| stated.clone())
        }
    }
}

/// Where no chain is deterministic, the successors are never active, and should not pass for tuned.
fn fix_idle_successors(pool: Pool, space: &mut Space) -> Result<()> {
    let kinds = &space.parameters()[space.position(MatrixKind::PARAMETER)?].domain;
    if kinds.coordinate(&MatrixKind::Deterministic.name().into()).is_err() {
        for name in pool.components.iter().flat_map(|name| [format!("succ_{name}"), format!("fail_{name}")]) {
            space.set_domain(space.position(&name)?, Domain::fixed(pool.components[0].into()));
        }
    }
    Ok(())
}

struct ChainTarget {
    inner: Box<dyn Target>,
    pool: Pool,
    whole: Space,
}

impl Target for ChainTarget {
    fn kind(&self) -> Kind {
        self.inner.kind()
    }

    fn pool(&self) -> Option<Pool> {
        Some(self.pool)
    }

    fn space(&self) -> &Space {
        self.inner.space()
    }

    fn instances(&self) -> &Instances {
        self.inner.instances()
    }

    fn identity(&self) -> Identity {
        self.inner.identity()
    }

    fn call(&self, run: RunInputs) -> Call {
        match self.kind() {
            Kind::Program => {
                self.inner.call(RunInputs { settings: as_passed(self.pool, run.settings), ..run })
            }
            _ => self.inner.call(run),
        }
    }

    /// The uniform chain over the whole pool, if the other parameters have defaults.
    fn baseline(&self) -> Option<Baseline> {
        let uniform = Settings::from([(MatrixKind::PARAMETER.into(), MatrixKind::Uniform.name().into())]);
        let name = format!("the uniform chain over {}", listed(self.pool.components));
        Some(Baseline { settings: self.complete(uniform).ok()?, by_class: None, name: Some(name) })
    }

    fn describe(&self, train: &Set, test: &Set, description: &mut Description) {
        self.inner.describe(train, test, description);
        description.components = self.pool.components.iter().map(|&name| name.to_owned()).collect();
    }

    /// A control that the study's rules forbid is still run as it is.
    fn complete(&self, settings: Settings) -> Result<Settings> {
        Ok(self.whole.configuration(&settings)?.map_or(settings, |whole| self.whole.settings(&whole)))
    }
}
