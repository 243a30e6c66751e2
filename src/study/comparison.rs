//! `compare`: several solvers or configurations on common instances and seeds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cases::{Case, Input, ShopSets};
use super::configurations::{Choice, describe};
use super::cost::{Cost, seconds_per_run};
use super::formula::Formulas;
use super::from_yaml::{at_least_one, confidence};
use super::identity::{instance_set, revision, revision_change, target_changes};
use super::{Folder, Overrides};
use crate::engine::{self, Course, Engine, Event, EventSink, FixedRuns, Host};
use crate::error::{Error, Result};
use crate::formats::best_known::BestKnown;
use crate::formats::document::Document;
use crate::formats::instance::{Loader, Reading};
use crate::formats::plant::TableOptions;
use crate::formats::study::ComparisonFile;
use crate::limits;
use crate::record::{Conclusion, Description, Entrant, Meaning, Phase, Request, RunId, SizeFactor, Usage};
use crate::runner::Call;
use crate::shop::Form;
use crate::solvers::Solver;
use crate::solvers::class::ByClass;
use crate::space::Settings;
use crate::store::{Epoch, Store};
use crate::tuner::Slots;

const DEFAULT_REPEATS: usize = 5;
/// More could not be told apart in the report's figures.
const MOST_CONTENDERS: u64 = 50;

struct Contender {
    name: String,
    solver: &'static Solver,
    settings: HashMap<Form, ByClass>,
}

pub struct Comparison {
    path: PathBuf,
    contenders: Vec<Contender>,
    cases: Vec<Case>,
    /// The cases again for each change of the sensitivity analysis.
    changed_cases: Vec<Case>,
    sensitivity: Vec<i64>,
    repeats: usize,
    seed: u64,
    confidence: f64,
    run_budget: String,
    group_by: Vec<SizeFactor>,
}

impl Comparison {
    pub fn read(path: &Path, overrides: &Overrides) -> Result<Self> {
        let document = Document::read(path)?;
        document.convert(|file: ComparisonFile| {
            file.ensure_version()?;
            let (base, decimal) = (document.folder(), overrides.decimal.or(file.decimal));
            let choices = choices(&file, base)?;
            let forms = Form::ALL
                .into_iter()
                .filter(|form| choices.iter().all(|(_, choice)| choice.solver.forms.contains(form)))
                .collect();
            let likely_reading = choices.iter().find_map(|(_, choice)| Reading::of_paper(choice.solver.name));
            let loader = Loader {
                reading: file.reading,
                likely_reading,
                forms: Some(forms),
                rows: file.rows,
                likely_part: None,
                plant: file.plant.as_ref().map(|plant| base.join(plant)),
                tables: TableOptions { decimal, ..TableOptions::default() },
            };
            let sets = ShopSets {
                base,
                loader,
                best_known: file
                    .best_known
                    .as_ref()
                    .map(|table| BestKnown::read(&base.join(table), decimal))
                    .transpose()?,
            };
            let formula = Formulas::new(&file.run_budget).map_err(|error| error.under("run_budget"))?;
            let cases = sets.load("instances", &file.instances, ("run_budget", &formula))?;
            let contender = |(index, (name, choice)): (usize, (String, Choice))| {
                Contender::new(name, &choice, &cases)
                    .map_err(|error| error.under(format!("solvers[{index}]")))
            };
            let mut sensitivity: Vec<i64> =
                file.sensitivity.iter().copied().filter(|&percent| percent != 0).collect();
            sensitivity.sort_unstable();
            sensitivity.dedup();
            if file.group_by.contains(&SizeFactor::Products)
                && cases.iter().all(|it| it.facts.products.is_none())
            {
                return Err(
                    Error::input("these instances have no products", "group by n, m or f").under("group_by")
                );
            }
            let comparison = Self {
                group_by: file.group_by.clone(),
                path: path.to_owned(),
                contenders: choices.into_iter().enumerate().map(contender).collect::<Result<_>>()?,
                changed_cases: changed(&cases, &sensitivity).map_err(|error| error.under("sensitivity"))?,
                repeats: at_least_one("repeats", file.repeats, 10_000)?.unwrap_or(DEFAULT_REPEATS),
                seed: overrides.seed.or(file.seed).unwrap_or(1),
                confidence: confidence("confidence", file.confidence)?,
                run_budget: formula.to_string(),
                cases,
                sensitivity,
            };
            limits::ensure("runs", comparison.runs(), limits::RUNS).map(|()| comparison)
        })
    }

    fn runs(&self) -> u64 {
        (self.contenders.len() * self.repeats) as u64 * (self.cases.len() + self.changed_cases.len()) as u64
    }

    fn first_form(&self) -> Form {
        self.cases[0].instance().map_or(Form::Hybrid, |instance| instance.form())
    }

    pub fn cost(&self) -> Cost {
        let per_run = |contender: &Contender| {
            seconds_per_run(contender.solver, &contender.settings[&self.first_form()].usual, &self.cases)
        };
        Cost {
            strategy: Description::COMPARISON,
            candidates: Some(self.contenders.len()),
            max_runs: Some(self.runs()),
            train_instances: self.cases.len(),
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
    pub fn run(&self, folder: &Folder, host: &mut Host<Call>) -> Result<()> {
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
                let remedy = "undo the change, or start afresh with another --out";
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

    fn cases(&self, phase: Phase) -> &[Case] {
        if phase == Phase::Train { &self.cases } else { &self.changed_cases }
    }

    fn run_phase(
        &self,
        store: &Store,
        host: &mut Host<Call>,
        phase: Phase,
        label: &'static str,
    ) -> Result<()> {
        let (cases, originals) = (self.cases(phase).len(), self.cases.len());
        let (mut seeds, mut requests) = (Slots::new(originals, self.seed), Vec::new());
        for slot in 0..cases * self.repeats {
            // A changed instance gets the seeds of its original.
            let (instance, seed) =
                ((slot % cases) as u32, seeds.seed(slot / cases * originals + slot % originals));
            let id = |candidate| RunId { phase, slot: slot as u32, candidate, instance, seed };
            let contenders = seeds.in_running_order(slot, (0..self.contenders.len() as u32).collect());
            requests
                .extend(contenders.into_iter().map(|candidate| Request { id: id(candidate), bound: None }));
        }
        (host.events)(Event::Began(label));
        let mut runs = FixedRuns::new(requests, HashMap::new());
        Engine::new(host, store, self, None)?.drive(&mut runs, &Course::fixed(phase)).map(drop)
    }

    fn description(&self) -> Description {
        let entrant = |contender: &Contender| Entrant {
            name: contender.name.clone(),
            solver: contender.solver.name.into(),
            parameters: contender.settings[&self.first_form()].usual.clone(),
        };
        Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: Description::COMPARISON.into(),
            asynchronous: true,
            problem: Some(self.first_form().problem().into()),
            seed: self.seed,
            run_budget: Some(self.run_budget.clone()),
            max_runs: Some(self.runs()),
            confidence: self.confidence,
            train: self.cases.iter().map(|case| case.facts.clone()).collect(),
            entrants: self.contenders.iter().map(entrant).collect(),
            sensitivity: self.sensitivity.clone(),
            group_by: self.group_by.clone(),
            ..Description::default()
        }
    }

    fn meaning(&self) -> Meaning {
        let mut meaning =
            Meaning { train: instance_set(&self.cases, Some(&self.run_budget)), ..Meaning::default() };
        meaning.target.insert(Meaning::SENSITIVITY.into(), format!("{:?}", self.sensitivity));
        meaning.target.extend(self.contenders.iter().filter_map(|contender| revision(contender.solver)));
        meaning
    }
}

impl engine::Target<Call> for Comparison {
    /// A contender's settings depend on the instance's form and class, so it looks them up itself.
    fn call(&self, &Request { id, .. }: &Request, _: Settings) -> Call {
        let contender = &self.contenders[id.candidate as usize];
        let Input::Shop(instance, budget) = &self.cases(id.phase)[id.instance as usize].input else {
            unreachable!("a comparison's instances are loaded as shops")
        };
        Call::Solver {
            solver: contender.solver.name.into(),
            settings: contender.settings[&instance.form()].settings_for(instance, *budget).clone(),
            instance: instance.clone(),
            budget: *budget,
            seed: id.seed.into(),
            keep_curve: id.phase == Phase::Train,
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

impl Contender {
    fn new(name: String, choice: &Choice, cases: &[Case]) -> Result<Self> {
        let mut settings = HashMap::new();
        for form in cases.iter().filter_map(|case| Some(case.instance()?.form())) {
            if let std::collections::hash_map::Entry::Vacant(vacant) = settings.entry(form) {
                vacant.insert(choice.settings(form)?);
            }
        }
        Ok(Self { name, solver: choice.solver, settings })
    }
}

fn choices(file: &ComparisonFile, base: &Path) -> Result<Vec<(String, Choice)>> {
    at_least_one("solvers", Some(file.solvers.len()), MOST_CONTENDERS)
        .map_err(|error| error.with_remedy("list from 1 to 50 solvers or configurations"))?;
    let mut choices: Vec<(String, Choice)> = Vec::new();
    for (index, entry) in file.solvers.iter().enumerate() {
        let (name, described, config) = describe(entry, base);
        let choice = match choices.iter().any(|known| known.0 == name) {
            true => Err(Error::input(format!("`{name}` is listed twice"), "give one of them another `name`")),
            false => Choice::new(described.solver.as_deref(), config.as_deref(), described.parameters.0),
        };
        choices.push((name, choice.map_err(|error| error.under(format!("solvers[{index}]")))?));
    }
    Ok(choices)
}

fn changed(cases: &[Case], percentages: &[i64]) -> Result<Vec<Case>> {
    if percentages.len() > 20 || percentages.iter().any(|percent| !(-99..=1000).contains(percent)) {
        return Err(Error::input(
            "these are not changes of the processing times",
            "give up to 20 whole percentages from -99 to 1000",
        ));
    }
    let change = |case: &Case, percent: i64| match &case.input {
        Input::Shop(instance, budget) => Ok(Case {
            input: Input::Shop(Arc::new(instance.with_times_changed_by(percent)?), *budget),
            ..case.clone()
        }),
        Input::Words(_) => Ok(case.clone()),
    };
    percentages.iter().flat_map(|&percent| cases.iter().map(move |case| change(case, percent))).collect()
}
