//! `compare`: several solvers or configurations on common instances and seeds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cases::{Case, Input, ShopSets};
use super::configurations::{Choice, describe};
use super::cost::{Cost, seconds_per_run};
use super::evaluator::effort;
use super::formula::Formula;
use super::from_yaml::{at_least_one, confidence};
use super::plan::Fingerprint;
use super::session::Session;
use super::{Folder, Overrides};
use crate::error::{Error, Result};
use crate::formats::best_known::BestKnown;
use crate::formats::document::Document;
use crate::formats::instance::{Loader, Reading};
use crate::formats::study::ComparisonFile;
use crate::limits;
use crate::runner::{Call, Executor};
use crate::shop::Form;
use crate::solvers::Solver;
use crate::space::Settings;
use crate::store::{Conclusion, Description, Entrant, Phase, RunId, fact};
use crate::tuner::Slots;

const DEFAULT_REPEATS: usize = 5;
/// More could not be told apart in the report's figures.
const MOST_CONTENDERS: u64 = 50;

struct Contender {
    name: String,
    solver: &'static Solver,
    settings: HashMap<Form, Settings>,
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
                plant: file.plant.as_ref().map(|plant| base.join(plant)),
                decimal,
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
            let formula = Formula::new(&file.run_budget).map_err(|error| error.under("run_budget"))?;
            let cases = sets.load("instances", &file.instances, ("run_budget", &formula))?;
            let contender = |(index, (name, choice)): (usize, (String, Choice))| {
                Contender::new(name, &choice, &cases)
                    .map_err(|error| error.under(format!("solvers[{index}]")))
            };
            let mut sensitivity: Vec<i64> =
                file.sensitivity.iter().copied().filter(|&percent| percent != 0).collect();
            sensitivity.sort_unstable();
            sensitivity.dedup();
            let comparison = Self {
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
            seconds_per_run(contender.solver, &contender.settings[&self.first_form()], &self.cases)
        };
        Cost {
            strategy: "compare",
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

    pub fn run(&self, folder: &Folder, executor: &mut dyn Executor) -> Result<()> {
        let description = self.description();
        let mut session =
            Session::new(folder.store(&description, &self.fingerprint(&description))?, executor);
        let result = (self.run_phase(&mut session, Phase::Train, "comparing", &self.cases))
            .and_then(|()| self.run_phase(&mut session, Phase::Sensitivity, "scaling", &self.changed_cases))
            .and_then(|()| {
                session
                    .recorder
                    .store
                    .set(fact::CONCLUSION, &Conclusion { complete: true, ..Conclusion::default() })
            });
        result.and(session.into_store().close())
    }

    fn run_phase(
        &self,
        session: &mut Session,
        phase: Phase,
        label: &'static str,
        cases: &[Case],
    ) -> Result<()> {
        let (seeds, originals) = (Slots::new(self.cases.len(), self.seed), self.cases.len());
        let field = |slot: usize| {
            // A changed instance gets the seeds of its original.
            let (instance, seed) =
                (slot % cases.len(), seeds.run_seed(slot / cases.len() * originals + slot % originals));
            (0..self.contenders.len() as u32).map(move |candidate| RunId {
                phase,
                slot: slot as u32,
                candidate,
                instance: instance as u32,
                seed: seed as u32,
            })
        };
        let ids: Vec<RunId> = (0..cases.len() * self.repeats).flat_map(field).collect();
        session.begin(phase, label, ids.len() as u64)?;
        let call = |index: usize| {
            let (id, contender) = (ids[index], &self.contenders[ids[index].candidate as usize]);
            let Input::Shop(instance, budget) = &cases[id.instance as usize].input else {
                unreachable!("a comparison's instances are loaded as shops")
            };
            let (solver, settings) =
                (contender.solver.name.into(), contender.settings[&instance.form()].clone());
            Call::Solver {
                solver,
                settings,
                instance: instance.clone(),
                budget: *budget,
                seed: id.seed.into(),
                keep_curve: phase == Phase::Train,
            }
        };
        session.run(&ids, |id| effort(&cases[id.instance as usize]), &call).map(drop)
    }

    fn description(&self) -> Description {
        let entrant = |contender: &Contender| Entrant {
            name: contender.name.clone(),
            solver: contender.solver.name.into(),
            parameters: contender.settings[&self.first_form()].clone(),
        };
        Description {
            study: self.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            shoptune: env!("CARGO_PKG_VERSION").into(),
            strategy: "compare".into(),
            problem: Some(self.first_form().problem().into()),
            seed: self.seed,
            run_budget: Some(self.run_budget.clone()),
            max_runs: Some(self.runs()),
            confidence: self.confidence,
            train: self.cases.iter().map(|case| case.facts.clone()).collect(),
            entrants: self.contenders.iter().map(entrant).collect(),
            sensitivity: self.sensitivity.clone(),
            ..Description::default()
        }
    }

    fn fingerprint(&self, description: &Description) -> Fingerprint {
        let general = [
            ("the strategy", "compare".to_owned()),
            ("the seed", self.seed.to_string()),
            ("`repeats`", self.repeats.to_string()),
            ("`run_budget`", self.run_budget.clone()),
            ("`sensitivity`", format!("{:?}", self.sensitivity)),
        ];
        let entrants = description.entrants.iter().enumerate().map(|(index, entrant)| {
            (format!("solver `{}`", entrant.name), serde_json::json!([index, entrant]).to_string())
        });
        general
            .into_iter()
            .map(|(name, value)| (name.to_owned(), value))
            .chain(entrants)
            .chain(Case::signatures("compared", &self.cases))
            .collect()
    }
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
