//! `compare`: several solvers or configurations on common instances and seeds.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::selector::ByClass;
use shoptune_core::space::Settings;

use super::cost::{Cost, seconds_per_run};
use super::identity::{revision_change, target_changes};
use super::{Folder, Set};
use crate::engine::{Dispatch, Engine, Event, EventSink, FixedRuns, Host, PhaseRules};
use crate::formats::best::Best;
use crate::record::{Conclusion, Description, Entrant, Meaning, Phase, Request, RunBudget, RunId, Usage};
use crate::runner::Call;
use crate::store::{Epoch, Store};
use crate::strategy::Pairs;
use crate::target::{RunInputs, Target};

pub struct Contender {
    pub name: String,
    /// Its training set is the comparison's instances.
    pub target: Arc<dyn Target>,
    /// Per instance, since a solver's built-in settings depend on the problem.
    pub settings: Vec<Arc<ByClass>>,
}

pub struct Comparison {
    pub path: PathBuf,
    /// At least one.
    pub contenders: Vec<Contender>,
    /// The changes of the sensitivity analysis, in percent.
    pub sensitivity: Vec<i64>,
    /// The instances again for each of those changes.
    pub changed: Set,
    pub repeats: usize,
    pub seed: u64,
    pub confidence: f64,
    /// Features, by name.
    pub group_by: Vec<String>,
}

impl Comparison {
    pub fn runs(&self) -> u64 {
        (self.contenders.len() * self.repeats) as u64
            * (self.instances().cases.len() + self.changed.cases.len()) as u64
    }

    fn instances(&self) -> &Set {
        &self.contenders[0].target.instances().train
    }

    pub fn cost(&self) -> Cost {
        let per_run = |it: &Contender| seconds_per_run(&*it.target, &it.settings[0].usual, self.instances());
        Cost {
            strategy: Description::COMPARISON,
            candidates: Some(self.contenders.len()),
            max_runs: Some(self.runs()),
            train_instances: self.instances().cases.len(),
            test_instances: 0,
            test_runs: 0,
            cpu_seconds: Some(
                self.contenders.iter().map(per_run).sum::<f64>()
                    * (self.runs() / self.contenders.len() as u64) as f64,
            ),
            max_time_seconds: None,
        }
    }

    /// Leaves everything in the folder's store, also when it ends in an error.
    pub fn run(&self, folder: &Folder, host: &mut Host) -> Result<()> {
        let Some(store) = self.open(folder, host.events)? else { return Ok(()) };
        let result = self
            .run_phase(&store, host, Phase::Train, "comparing")
            .and_then(|()| self.run_phase(&store, host, Phase::Sensitivity, "scaling"))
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
                Phase::ALL
                    .into_iter()
                    .try_for_each(|phase| earlier.each_run(phase, |run| store.add_run(&run)))?;
                store.set(&earlier.get::<Usage>()?.unwrap_or_default())?;
            }
            store.set(&description)?;
            store.set(&meaning)?;
            store.set(&Epoch { number: Epoch::FIRST, ..Epoch::default() })
        })?;
        drop(earlier);
        next.install().map(Some)
    }

    fn set(&self, phase: Phase) -> &Set {
        if phase == Phase::Train { self.instances() } else { &self.changed }
    }

    fn run_phase(&self, store: &Store, host: &mut Host, phase: Phase, label: &'static str) -> Result<()> {
        let (cases, originals) = (&self.set(phase).cases, self.instances().cases.len());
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
        (host.events)(Event::Began(label));
        let mut runs = FixedRuns::new(requests, HashMap::new());
        Engine::new(host, store, self, None)?.drive(&mut runs, &PhaseRules::fixed(phase)).map(drop)
    }

    fn description(&self) -> Description {
        let entrant = |contender: &Contender| Entrant {
            name: contender.name.clone(),
            solver: contender.target.kind().solver().map_or(Best::EXTERNAL, |solver| solver.name).into(),
            parameters: contender.settings[0].usual.clone(),
        };
        let (first, instances) = (&self.contenders[0].target, self.instances());
        let mut of_first = Description::default();
        first.describe(instances, &Set::default(), &mut of_first);
        Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: Description::COMPARISON.into(),
            asynchronous: true,
            problem: of_first.problem,
            seed: self.seed,
            run_budget: instances.budget_text(),
            budgets: instances.budget_labels(),
            max_runs: Some(self.runs()),
            confidence: self.confidence,
            features: first.instances().features.clone(),
            train: instances.facts(),
            entrants: self.contenders.iter().map(entrant).collect(),
            sensitivity: self.sensitivity.clone(),
            group_by: self.group_by.clone(),
            ..Description::default()
        }
    }

    fn meaning(&self) -> Meaning {
        let mut meaning = Meaning { train: self.instances().stored(), ..Meaning::default() };
        meaning.target.insert(Meaning::SENSITIVITY.into(), format!("{:?}", self.sensitivity));
        meaning
            .target
            .extend(self.contenders.iter().flat_map(|contender| contender.target.identity().entries));
        // The description's entrants say who they are.
        meaning.target.shift_remove(Meaning::TARGET);
        meaning
    }
}

impl Dispatch for Comparison {
    /// A contender's settings depend on the instance and its class, so the agenda has none.
    fn call(&self, &Request { id, bound }: &Request, _: Settings) -> Call {
        let (contender, set) = (&self.contenders[id.candidate as usize], self.set(id.phase));
        let (instance, budget) = (set.instance(id.case()), set.budget_of_run(id.instance, id.budget));
        let by_class = &contender.settings[id.instance as usize % contender.settings.len()];
        let settings = by_class.settings_for(&instance.facts.features, budget).clone();
        contender.target.call(RunInputs {
            id,
            settings,
            instance,
            budget,
            bound,
            keeps_curve: id.phase == Phase::Train,
        })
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
