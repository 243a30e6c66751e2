//! `compare`: several contenders on common instances and seeds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::output;
use shoptune_core::selector::Feature;
use shoptune_core::space::Settings;

use super::contender::{Contender, ContenderKind};
use super::cost::{Cost, seconds_per_run};
use super::identity::{revision_change, target_changes};
use super::{Folder, Set};
use crate::engine::{Dispatch, Engine, Event, EventSink, FixedRuns, Host, PhaseRules};
use crate::record::{
    Conclusion, Description, Entrant, Meaning, Phase, Request, Run, RunBudget, RunId, Status, Usage,
};
use crate::runner::Call;
use crate::store::{Details, Epoch, Store, Stored};
use crate::strategy::Pairs;
use crate::target::{Instance, RunInputs};

/// Below the comparison's folder: the instances that commands are given and that are no files of the user's.
const WRITTEN_INSTANCES: &str = "instances";

/// An instance as the text of a JSON file.
pub type InstanceWriter = Box<dyn Fn(&Instance) -> String>;

pub struct Comparison {
    pub path: PathBuf,
    /// At least one.
    pub contenders: Vec<Contender>,
    pub instances: Arc<Set>,
    pub features: Vec<Feature>,
    pub problem: Option<String>,
    /// Per instance; empty if none is known.
    pub lower_bounds: Vec<f64>,
    /// `None` if the instances are unread, so that each is a file or a name already.
    pub writer: Option<InstanceWriter>,
    /// The changes of the sensitivity analysis, in percent.
    pub sensitivity: Vec<i64>,
    /// The instances again for each of those changes.
    pub changed: Set,
    pub repeats: usize,
    pub seed: u64,
    pub confidence: f64,
    /// Features, by name.
    pub group_by: Vec<String>,
    pub target_gap: Option<f64>,
}

/// A comparison with the absolute path of its folder.
struct Running<'a> {
    comparison: &'a Comparison,
    folder: PathBuf,
}

impl Comparison {
    /// Those that are made. A published value is none.
    pub fn runs(&self) -> u64 {
        self.contenders.iter().filter(|contender| contender.published().is_none()).count() as u64
            * self.pairs()
    }

    /// With the published values.
    pub fn stored_runs(&self) -> u64 {
        self.contenders.len() as u64 * self.pairs()
    }

    fn pairs(&self) -> u64 {
        self.repeats as u64 * (self.instances.cases.len() + self.changed.cases.len()) as u64
    }

    pub fn cost(&self) -> Cost {
        let per_run = |contender: &Contender| match &contender.kind {
            ContenderKind::Solver { target, settings } => {
                Some(seconds_per_run(&**target, &settings[0].usual, &self.instances))
            }
            ContenderKind::Command(_) => None,
            ContenderKind::Published(_) => Some(0.0),
        };
        let per_pair: Option<f64> = self.contenders.iter().map(per_run).sum();
        Cost {
            strategy: Description::COMPARISON,
            candidates: Some(self.contenders.len()),
            max_runs: Some(self.runs()),
            train_instances: self.instances.cases.len(),
            test_instances: 0,
            test_runs: 0,
            cpu_seconds: per_pair.map(|seconds| seconds * self.pairs() as f64),
            max_time_seconds: None,
        }
    }

    /// Leaves everything in the folder's store, also when it ends in an error.
    pub fn run(&self, folder: &Folder, host: &mut Host) -> Result<()> {
        let Some(store) = self.open(folder, host.events)? else { return Ok(()) };
        let folder =
            std::path::absolute(&folder.path).map_err(|error| Error::unreadable(&folder.path, &error))?;
        let running = Running { comparison: self, folder };
        let result = running
            .run_phase(&store, host, Phase::Train, "comparing")
            .and_then(|()| running.run_phase(&store, host, Phase::Sensitivity, "scaling"))
            .and_then(|()| store.set(&Conclusion { complete: true, ..Conclusion::default() }));
        result.and(store.close())
    }

    /// A new store, with the runs of the folder's own comparison if it has one. `None` if there is nothing to do.
    fn open(&self, folder: &Folder, events: &mut EventSink) -> Result<Option<Store>> {
        let (description, meaning) = (self.description(), self.meaning());
        let mut earlier = folder.earlier_study(events)?;
        let before: Option<Description> = earlier.as_ref().map(Store::require).transpose()?;
        let solvers = |it: &Description| it.entrants.iter().map(|it| it.solver.clone()).collect::<Vec<_>>();
        let names_same_solvers =
            before.as_ref().is_some_and(|before| solvers(before) == solvers(&description));
        let stored: Option<Meaning> = earlier.as_ref().map(Store::require).transpose()?;
        if let Some(change) =
            stored.filter(|_| names_same_solvers).and_then(|stored| revision_change(&stored, &meaning))
        {
            let conclusion: Option<Conclusion> = earlier.take().map_or(Ok(None), |store| store.get())?;
            if conclusion.is_some_and(|it| it.complete)
                && before.and_then(|it| it.max_runs) == description.max_runs
            {
                events(Event::Status(format!("the comparison is complete already, though {change}")));
                return Ok(None);
            }
            folder.set_aside(&change, events)?;
        }
        if let Some(earlier) = &earlier {
            let changes = changes((&earlier.require()?, &earlier.require()?), (&description, &meaning));
            if !changes.is_empty() {
                let cause =
                    format!("cannot resume, because the study has changed:\n    {}", changes.join("\n    "));
                let remedy = format!("undo the change, or start afresh with another {}", Argument::Out);
                return Err(Error::input(cause, remedy).in_file(&folder.path));
            }
        }
        let next = Store::prepare(&folder.path, |store| {
            if let Some(earlier) = &earlier {
                let was_made = |run: &Stored| run.epoch != Epoch::IMPORTED;
                for phase in Phase::ALL {
                    earlier
                        .each_run(phase, |run| if was_made(&run) { store.add_run(&run) } else { Ok(()) })?;
                }
                store.set(&earlier.get::<Usage>()?.unwrap_or_default())?;
            }
            self.add_published(store)?;
            store.set(&description)?;
            store.set(&meaning)?;
            store.set(&Epoch { number: Epoch::FIRST, ..Epoch::default() })
        })?;
        drop(earlier);
        next.install().map(Some)
    }

    /// They are stored as runs that another study has made, so that the engine does not make them.
    fn add_published(&self, store: &Store) -> Result<()> {
        for Request { id, .. } in self.requests(Phase::Train) {
            if let Some(costs) = self.contenders[id.candidate as usize].published() {
                let status = Status::Cost(costs[id.instance as usize]);
                let run = Run { id, status, seconds: 0.0, reported_time: None, steps: None };
                store.add_run(&Stored {
                    run,
                    epoch: Epoch::IMPORTED,
                    scored: false,
                    details: Details::default(),
                })?;
            }
        }
        Ok(())
    }

    fn set(&self, phase: Phase) -> &Set {
        if phase == Phase::Train { &self.instances } else { &self.changed }
    }

    fn requests(&self, phase: Phase) -> Vec<Request> {
        let (cases, originals) = (&self.set(phase).cases, self.instances.cases.len());
        let (mut seeds, mut requests) = (Pairs::new(originals, self.seed), Vec::new());
        for pair in 0..cases.len() * self.repeats {
            // A changed instance gets the seeds of its original.
            let (case, seed) =
                (cases[pair % cases.len()], seeds.seed(pair / cases.len() * originals + pair % originals));
            let budget = RunBudget::stated(case.level);
            let id = |candidate| RunId {
                phase,
                pair: pair as u32,
                candidate,
                instance: case.instance,
                seed,
                budget,
            };
            let contenders = seeds.in_running_order(pair, (0..self.contenders.len() as u32).collect());
            requests
                .extend(contenders.into_iter().map(|candidate| Request { id: id(candidate), bound: None }));
        }
        requests
    }

    fn description(&self) -> Description {
        let instances = &self.instances;
        Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: Description::COMPARISON.into(),
            asynchronous: true,
            problem: self.problem.clone(),
            seed: self.seed,
            run_budget: instances.budget_text(),
            budgets: instances.budget_labels(),
            max_runs: Some(self.runs()),
            confidence: self.confidence,
            features: self.features.clone(),
            train: instances.facts(),
            entrants: self.contenders.iter().map(Contender::entrant).collect(),
            sensitivity: self.sensitivity.clone(),
            group_by: self.group_by.clone(),
            lower_bounds: self.lower_bounds.clone(),
            target_gap: self.target_gap,
            ..Description::default()
        }
    }

    fn meaning(&self) -> Meaning {
        let mut meaning = Meaning { train: self.instances.stored(), ..Meaning::default() };
        meaning.target.insert(Meaning::SENSITIVITY.into(), format!("{:?}", self.sensitivity));
        meaning
            .target
            .extend(self.contenders.iter().enumerate().flat_map(|(position, it)| it.identity(position)));
        // The description's entrants say who they are.
        meaning.target.shift_remove(Meaning::TARGET);
        meaning
    }
}

impl Running<'_> {
    fn run_phase(&self, store: &Store, host: &mut Host, phase: Phase, label: &'static str) -> Result<()> {
        self.write_instances(phase)?;
        (host.events)(Event::Began(label));
        let mut runs = FixedRuns::new(self.comparison.requests(phase), HashMap::new());
        Engine::new(host, store, self, None)?.drive(&mut runs, &PhaseRules::fixed(phase)).map(drop)
    }

    fn write_instances(&self, phase: Phase) -> Result<()> {
        let Comparison { contenders, writer: Some(writer), .. } = self.comparison else { return Ok(()) };
        if !contenders.iter().any(|contender| matches!(contender.kind, ContenderKind::Command(_))) {
            return Ok(());
        }
        for (number, instance) in (0..).zip(&self.comparison.set(phase).instances) {
            if own_file(instance).is_none() {
                output::write(&self.written_file(phase, number, instance), writer(instance))?;
            }
        }
        Ok(())
    }

    /// Names may be alike, or be paths, so the number comes first.
    fn written_file(&self, phase: Phase, number: u32, instance: &Instance) -> PathBuf {
        let name = Path::new(&instance.facts.name).file_stem().unwrap_or_default().display();
        let scaled = if phase == Phase::Train { "" } else { "scaled-" };
        self.folder.join(WRITTEN_INSTANCES).join(format!("{scaled}{}-{name}.json", number + 1))
    }

    /// What a command's {instance} stands for.
    fn argument(&self, id: RunId, instance: &Instance) -> String {
        match (own_file(instance), &self.comparison.writer) {
            (Some(path), _) => std::path::absolute(path).as_deref().unwrap_or(path).display().to_string(),
            (None, Some(_)) => self.written_file(id.phase, id.instance, instance).display().to_string(),
            (None, None) => instance.facts.name.clone(),
        }
    }
}

/// `None` if it is generated, changed, or one of several in a file.
fn own_file(instance: &Instance) -> Option<&Path> {
    instance.path.as_deref().filter(|path| path.is_file())
}

impl Dispatch for Running<'_> {
    /// A contender's settings depend on the instance and its class, so the agenda has none.
    fn call(&self, &Request { id, bound }: &Request, _: Settings) -> Call {
        let set = self.comparison.set(id.phase);
        let (instance, budget) = (set.instance(id.case()), set.budget_of_run(id.instance, id.budget));
        match &self.comparison.contenders[id.candidate as usize].kind {
            ContenderKind::Solver { target, settings } => {
                let by_class = &settings[id.instance as usize % settings.len()];
                let settings = by_class.settings_for(&instance.facts.features, budget).clone();
                let keeps_curve = id.phase == Phase::Train;
                target.call(RunInputs { id, settings, instance, budget, bound, keeps_curve })
            }
            ContenderKind::Command(command) => command.call(id, self.argument(id, instance), budget),
            ContenderKind::Published(_) => unreachable!("its runs are stored before any is asked for"),
        }
    }
}

/// What rules out a stored comparison's runs. Only `repeats` may grow.
fn changes((before, meant): (&Description, &Meaning), (now, means): (&Description, &Meaning)) -> Vec<String> {
    // A solver may have gained options since.
    let is_same = |(before, now): (&Entrant, &Entrant)| {
        before.solver == now.solver
            && before.parameters.iter().all(|(name, value)| now.parameters.get(name) == Some(value))
    };
    let same_solvers =
        before.entrants.len() == now.entrants.len() && before.entrants.iter().zip(&now.entrants).all(is_same);
    let differences = [
        (!before.is_comparison(), "it was not a comparison"),
        (before.seed != now.seed, "the seed changed"),
        (!same_solvers, "the solvers or their parameters changed"),
        (meant.train.budget != means.train.budget, "`run_budget` changed"),
        (meant.train.digests != means.train.digests, "the instances or their order changed"),
        (before.max_runs > now.max_runs, "it has fewer runs than before, as with a lower `repeats`"),
    ];
    let differences =
        differences.into_iter().filter(|(differs, _)| *differs).map(|(_, text)| text.to_owned());
    differences.chain(target_changes(&meant.target, &means.target)).collect()
}
