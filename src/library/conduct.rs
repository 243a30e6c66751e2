//! From the builder to a study, and through that study on this machine's threads.

use std::path::Path;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Kind, Result};
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::shape::Shape;
use shoptune_core::space::Value;
use shoptune_tuner::engine::{Event, Host};
use shoptune_tuner::formats::study::StudyFile;
use shoptune_tuner::record::{Answer, Failure, Outcome};
use shoptune_tuner::runner::{Call, default_threads, on_threads};
use shoptune_tuner::store::Store;
use shoptune_tuner::study::tuning::StudyStart;
use shoptune_tuner::study::{Code, Described, Folder, Function, Study, at_least_one};

use super::{Parameters, Strategy, Tuned, Tuner};

/// The study's name in its report.
const NAME: &str = "closure";

/// Where an instance is among those that the caller holds.
pub struct Place {
    pub is_test: bool,
    pub index: usize,
}

/// The user's closure, apart from the type of its instances.
type Cost<'a> = &'a (dyn Fn(&Parameters, Place, u64) -> Vec<(String, f64)> + Sync);

impl Tuner {
    pub(super) fn study(&self, mut train: Vec<Described>, mut test: Vec<Described>) -> Result<Study> {
        if self.classes.is_some() && self.folder.is_none() {
            return Err(Error::input(
                "each class is a study of its own, so classes need a `folder`",
                "name one, and call `tune`",
            ));
        }
        for (name, values) in &self.features {
            for (instances, values) in [&mut train, &mut test].into_iter().zip(values) {
                if instances.len() != values.len() {
                    let cause = format!("it has {} values for {} instances", values.len(), instances.len());
                    return Err(Error::input(cause, "give one for each").under(name).under("feature"));
                }
                for (instance, &value) in instances.iter_mut().zip(values) {
                    instance.features.insert(name.clone(), value);
                }
            }
        }
        if self.folder.is_some() && self.target_version.is_none() {
            return Err(Error::input(
                "shoptune cannot tell whether a closure has changed, so a `folder` needs a `target_version`",
                "name one, such as `.target_version(\"1\")`, and a new one whenever the costs may have changed",
            ));
        }
        if self.start_from.is_some() && self.folder.is_none() {
            return Err(Error::input(
                "`start_from` needs a `folder` for the new study",
                "name one, and call `tune`",
            ));
        }
        let function = Function { name: NAME.to_owned(), code: Code::default(), train, test };
        let named = |is_wanted: fn(bool) -> bool| -> Vec<String> {
            self.objectives
                .iter()
                .filter(|(_, maximize)| is_wanted(*maximize))
                .map(|(name, _)| name.clone())
                .collect()
        };
        let keys = StudyFile {
            aim: self.aim,
            classes: self.classes.clone(),
            objective: (!self.objectives.is_empty()).then(|| Shape::List(named(|_| true))),
            maximize: Some(Shape::List(named(|maximize| maximize))),
            constraints: Some(Shape::List(self.constraints.clone())),
            parameters: Some(self.space.entries()?),
            forbidden: self.space.forbidden.clone(),
            // A pool's chains are raced if they are few enough.
            strategy: self.strategy.or(self.pool.is_none().then_some(Strategy::Search)),
            pool: self.pool.clone(),
            pool_size: self.pool_size,
            // `u64::MAX` is a fair way to say "until it is decided".
            max_runs: Some(Value::Integer(self.max_runs.min(limits::RUNS) as i64)),
            fidelity: self.fidelity.clone(),
            seed: Some(self.seed),
            target_version: self.target_version.clone(),
            ..StudyFile::default()
        };
        // Its only notices are about keys that the builder always sets.
        let read = |keys: &StudyFile| Study::of_function(keys, &function, None, &Notices::default());
        read(&keys).map_err(|error| {
            // If the strategy is all that stands in the way, the usual remedies name keys that the builder lacks.
            if read(&StudyFile { strategy: Some(Strategy::Search), ..keys }).is_ok() {
                error.with_remedy(
                    "set `strategy` to `Strategy::Search`; a race or a design needs each parameter to be a `choice` or an `integer` of few values, and enough `max_runs`",
                )
            } else {
                error
            }
        })
    }

    pub(super) fn conduct(&self, study: Study, cost: Cost) -> Result<Tuned> {
        let workers = at_least_one("workers", self.workers, limits::WORKERS)?.unwrap_or_else(default_threads);
        let notices = Notices::default();
        let (mut has_worked, mut first_failure) = (false, None);
        let mut events = |event: Event| match event {
            Event::Warning(text) => notices.warn(text),
            Event::Finished(_, outcome) => match outcome.failure() {
                Some(failure) => drop(first_failure.get_or_insert_with(|| failure.clone())),
                None => has_worked = true,
            },
            _ => {}
        };
        let start = StudyStart { study, from: self.start_from.as_deref(), file: None };
        let work = |call, cancel: &Cancel| make_run(call, cost, cancel);
        let store = on_threads(workers, work, |runner| {
            let mut host = Host { runner, cancel: &Cancel::default(), events: &mut events };
            match &self.folder {
                Some(folder) => run_in(folder, start, &mut host, &notices),
                None => start.run_without_folder(&mut host),
            }
        })?;
        let store = store.map_err(|error| match first_failure {
            Some(failure) if !has_worked && self.folder.is_none() => Error::failure(
                format!("every call of the closure failed, one because {failure}"),
                "return a finite cost, or the measures that the study names",
            ),
            _ => error,
        })?;
        Tuned::of(&store, notices.take().into_iter().map(|notice| notice.text).collect())
    }
}

fn make_run(call: Call, cost: Cost, cancel: &Cancel) -> Outcome {
    let Call::Function(call) = call else { return call.run(cancel) };
    let place = Place { is_test: call.is_test, index: call.instance as usize };
    let parameters = Parameters::of_run(call.settings, call.stop_rule);
    match Outcome::of_measures(cost(&parameters, place, call.seed.into())) {
        Outcome { answer: Answer::Rejected, .. } => Outcome::failed(Failure::because("its cost is inf")),
        outcome => Outcome { curve: parameters.curve(), ..outcome },
    }
}

/// Resumes whatever is there. Unless the study is refused, its report is written as far as it got.
fn run_in(path: &Path, start: StudyStart, host: &mut Host, notices: &Notices) -> Result<Store> {
    // The closure may change the working folder.
    let folder = Folder::claim(NAME.as_ref(), Some(path), true, notices)?.absolute();
    match start.run(&folder, host) {
        Err(refusal) if refusal.kind() == Kind::Input => return Err(refusal),
        ending => {
            let published = shoptune_report::publish(&folder.path, |_, _| None);
            ending.and(published)?;
        }
    }
    Store::open_to_read(&folder.path)
}
