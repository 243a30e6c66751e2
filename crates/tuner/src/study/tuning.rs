//! Runs a study: training, then the test of the winner against the default.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use shoptune_core::budget::{Budget, WORK_PER_SECOND};
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::limits;
use shoptune_core::plural::counted;
use shoptune_core::random::derive_seed;
use shoptune_core::space::Settings;

use super::{Folder, Overrides, Set, Study, ablation, appraisal, continuation, controls, further_tests};
use crate::engine::{Ending, Engine, Event, Host, Order, PhaseRules, TestSize, WallLimit};
use crate::record::{Conclusion, Description, Phase};
use crate::store::{Epoch, Prior, Showcase, Store, Stored};
use crate::strategy::{Allowance, Inheritance, Pairs, Tuning, TuningInputs};

/// The run for the report's picture takes no longer than this, nor than this share of a wall limit.
const SHOWCASE_TIME: Duration = Duration::from_secs(1);
const SHOWCASE_SHARE: f64 = 0.01;
/// So many runs show whether they are long enough for the solver's settings to matter.
const RUNS_TO_JUDGE_STEPS: usize = 16;

/// One start of a study, which may be its first or take up an earlier one.
pub struct StudyStart<'a> {
    pub study: Study,
    /// Another study's folder, to start from.
    pub from: Option<&'a Path>,
    /// `None` if the study is of no file, so that all of its limits are stated as overrides are.
    pub file: Option<StudySource<'a>>,
}

/// How a study was read, for a resumed study that must be read again with its earlier, larger limits.
pub struct StudySource<'a> {
    pub overrides: Overrides,
    pub read: &'a dyn Fn(&Overrides) -> Result<Study>,
}

impl StudyStart<'_> {
    /// Training and the test, in a store that is gone once it is dropped.
    pub fn run_without_folder(mut self, host: &mut Host) -> Result<Store> {
        // To stop at a streak of failures would lose all runs, since nothing can be resumed.
        self.study.checks_health = false;
        let store = continuation::start_without_folder(&self.study)?;
        self.run_phases(&store, host).map(|_| store)
    }

    pub(super) fn run_own_phases(&mut self, folder: &Folder, host: &mut Host) -> Result<()> {
        // A journal that leads astray is given up, and the new epoch then has none.
        for _ in 0..2 {
            let Some(store) = self.open(folder, host)? else { return Ok(()) };
            let ending = self.run_phases(&store, host);
            let closed = store.close();
            if ending.and_then(|ending| closed.map(|()| ending))? != Ending::Diverged {
                return Ok(());
            }
        }
        Err(Error::failure("a new epoch does not agree with the stored candidates", "report this as a bug"))
    }

    fn open(&mut self, folder: &Folder, host: &mut Host) -> Result<Option<Store>> {
        let Some(earlier) = folder.earlier_study(host.events)? else {
            if self.study.is_seed_drawn {
                let seed = self.study.pairs.seed;
                (host.events)(Event::Status(format!(
                    "no seed is set, so {seed} was drawn; {} {seed} repeats this study",
                    Argument::Seed
                )));
            }
            return continuation::start(&self.study, folder, self.from, host.events).map(Some);
        };
        let before: Description = earlier.require()?;
        self.keep_larger_budget(&before, host)?;
        if self.study.is_seed_drawn {
            self.study.pairs.seed = before.seed;
        }
        continuation::resume(&self.study, folder, earlier, host.events)
    }

    /// A study that was extended by a flag is resumed with that budget, unless a flag gives another.
    fn keep_larger_budget(&mut self, before: &Description, host: &mut Host) -> Result<()> {
        fn larger<T: PartialOrd + Copy>(before: Option<T>, now: Option<T>, is_stated: bool) -> Option<T> {
            before.filter(|&before| !is_stated && now.is_some_and(|now| now < before))
        }
        let Some(StudySource { overrides, read }) = &mut self.file else { return Ok(()) };
        let study = &self.study;
        let has_flag = |option: &str| overrides.irace.iter().any(|(name, _)| name == option);
        let runs = larger(
            before.max_runs,
            study.max_runs,
            overrides.max_runs.is_some() || has_flag("maxExperiments"),
        );
        let wall_time = before.max_wall_seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let wall_time = larger(wall_time, study.wall_time, overrides.wall_time.is_some());
        let reported_time = larger(before.max_reported_time, study.reported_time, has_flag("maxTime"));
        if before.is_comparison() || runs.is_none() && wall_time.is_none() && reported_time.is_none() {
            return Ok(());
        }
        overrides.max_runs = overrides.max_runs.or(runs);
        overrides.wall_time = overrides.wall_time.or(wall_time);
        overrides.reported_time = reported_time;
        let budget = runs
            .map_or("time limit".to_owned(), |runs| format!("budget of {}", counted(runs as usize, "run")));
        (host.events)(Event::Status(format!("keeping the study's larger {budget}; a flag sets another")));
        self.study = read(overrides)?;
        Ok(())
    }

    fn run_phases(&self, store: &Store, host: &mut Host) -> Result<Ending> {
        let study = &self.study;
        let mut conclusion: Conclusion = store.get()?.unwrap_or_default();
        let winner = match conclusion.winner {
            Some(winner) => winner,
            None => {
                let Some(trained) = train(study, store, host, conclusion.consultations)? else {
                    store.set(&Epoch { choices: None, ..store.require()? })?;
                    return Ok(Ending::Diverged);
                };
                conclusion = trained;
                conclusion.winner.ok_or_else(|| store.misfit())?
            }
        };
        let settings = store.settings(winner)?;
        if !study.test.is_empty() {
            conclusion.default = study.default().map(|default| store.number_of(default)).transpose()?;
            conclusion.controls = controls::enrol(study, store, winner)?;
            conclusion.ablation = ablation::enrol(study, store, winner)?;
            conclusion.consultations = conclusion.consultations.max(1);
        }
        store.set(&conclusion)?;
        store.checkpoint()?;
        let mut contestants = vec![(winner, settings.clone())];
        contestants
            .extend(conclusion.default.filter(|&default| default != winner).zip(study.default().cloned()));
        if test(study, store, host, contestants)? == Ending::OutOfTime {
            conclusion
                .notes
                .push("The time ran out during the test, so the verdict rests on fewer runs.".into());
        }
        let wall_limit =
            study.wall_time.map(|limit| WallLimit { seconds: own_seconds(study, limit), test: None });
        further_tests::run(study, store, host, wall_limit)?;
        if let Some(default) =
            conclusion.default.filter(|_| study.is_appraised() && !study.rules.criterion.has_front())
        {
            appraisal::run(study, store, host, default)?;
        }
        store.set(&Showcase(self.showcase(&settings)))?;
        store.set(&Conclusion { complete: true, ..conclusion })?;
        Ok(Ending::Finished)
    }

    fn showcase(&self, winner: &Settings) -> Option<String> {
        let set = if self.study.test.is_empty() { &self.study.train } else { &self.study.test };
        let longest = self
            .study
            .wall_time
            .map_or(SHOWCASE_TIME, |limit| limit.mul_f64(SHOWCASE_SHARE).min(SHOWCASE_TIME));
        let budget = match set.budget(set.cases[0])? {
            Budget::Cpu(time) => Budget::Cpu(time.min(longest)),
            Budget::Work(work) => {
                Budget::Work(work.min((WORK_PER_SECOND * longest.as_secs_f64()) as u64).max(1))
            }
        };
        self.study.target.illustrate(set.instance(set.cases[0]), winner, budget)
    }
}

fn engine_of<'a, 'h>(study: &'a Study, store: &'a Store, host: &'a mut Host<'h>) -> Result<Engine<'a, 'h>> {
    let engine = Engine::new(host, store, study, study.rules.cutoff())?;
    if study.checks_health { engine.watching_health(study.train.instances.len()) } else { Ok(engine) }
}

/// `None` if the journal does not lead where the store says it did.
fn train(study: &Study, store: &Store, host: &mut Host, consultations: u32) -> Result<Option<Conclusion>> {
    let epoch: Epoch = store.require()?;
    let (inheritance, allowance) = inherit(study, store, &epoch)?;
    let Study { space, rules, design, initial, .. } = study;
    let mut tuning = Tuning::new(
        TuningInputs { space, rules, pairs: study.pairs.clone(), allowance, design, initial },
        inheritance,
    );
    let phase_rules = PhaseRules {
        phase: Phase::Train,
        order: if rules.asynchronous {
            Order::AsFinished
        } else {
            Order::AsAsked { window: rules.window(study.max_runs) }
        },
        wall_limit: study
            .wall_time
            .map(|limit| WallLimit { seconds: own_seconds(study, limit), test: test_size(study) }),
    };
    (host.events)(Event::Began("training"));
    let mut steps = Vec::new();
    let mut events = |event: Event| {
        if let (Event::Finished(id, outcome), Some(solver)) = (&event, study.target.kind().solver())
            && id.budget.is_as_stated()
            && steps.len() < RUNS_TO_JUDGE_STEPS
        {
            steps.extend(outcome.steps.map(|steps| steps as f64));
            if steps.len() == RUNS_TO_JUDGE_STEPS
                && let Some(warning) = solver.steps.too_few(shoptune_stats::median(&steps), "`run_budget`")
            {
                (host.events)(Event::Warning(warning));
            }
        }
        (host.events)(event);
    };
    let mut watched = Host { runner: &mut *host.runner, cancel: host.cancel, events: &mut events };
    let mut engine = engine_of(study, store, &mut watched)?;
    if engine.drive(&mut tuning, &phase_rules)? == Ending::Diverged {
        return Ok(None);
    }
    let conclusion = tuning.conclude()?;
    store.set(tuning.standing())?;
    engine.save_usage()?;
    let has_news = tuning.has_news() || conclusion.winner != epoch.leader;
    Ok(Some(Conclusion {
        consultations: consultations + u32::from(has_news && !study.test.is_empty()),
        ..conclusion
    }))
}

/// The earlier epochs' runs, and what they have left of the budget.
fn inherit(study: &Study, store: &Store, epoch: &Epoch) -> Result<(Inheritance, Allowance)> {
    let mut inheritance = Inheritance {
        first_candidate: epoch.first_candidate,
        leader: epoch.leader,
        prior: store
            .get()?
            .map(|Prior(prior)| prior.filter_map(|settings| study.configuration_like(settings))),
        ..Inheritance::default()
    };
    store.each_candidate_below(epoch.first_candidate, |candidate, settings| {
        inheritance
            .candidates
            .extend(study.configuration_of(&settings).map(|configuration| (candidate, configuration)));
        Ok(())
    })?;
    let mut allowance = Allowance {
        runs: study.max_runs.map_or(limits::RUNS, |runs| (runs as f64 * study.share) as u64),
        reported_time: study.reported_time,
        wall_limited: study.wall_time.is_some(),
    };
    let mut spent = 0.0_f64;
    store.each_run(Phase::Train, |Stored { run, epoch: made_in, details, .. }| {
        if study.pairs.position(run.id.case()).is_none() {
            return Err(store.misfit());
        }
        let mut length = 1.0;
        if made_in < epoch.number {
            inheritance.runs.push(run);
            if details.has_curve() || study.rules.criterion.has_several_measures() {
                let observations = store.observations(&details)?;
                length = observations.length();
                inheritance.observations.push((run.id, observations));
            }
        }
        if (Epoch::FIRST..epoch.number).contains(&made_in) {
            spent += run.id.budget.scale * length;
            if let Some(left) = &mut allowance.reported_time {
                *left -= study.rules.time_charged(&run, study.rules.bound());
            }
        }
        Ok(())
    })?;
    allowance.runs = (allowance.runs as f64 - spent) as u64;
    Ok((inheritance, allowance))
}

/// What a wall limit leaves for training and the test.
fn own_seconds(study: &Study, limit: Duration) -> f64 {
    limit.as_secs_f64() * study.share * if study.is_appraised() { 1.0 - appraisal::SHARE } else { 1.0 }
}

fn test_size(study: &Study) -> Option<TestSize> {
    let mean_seconds = |set: &Set| {
        let seconds = |&case: &_| match set.budget(case) {
            Some(Budget::Cpu(time)) => time.as_secs_f64(),
            Some(Budget::Work(work)) => work as f64 / WORK_PER_SECOND,
            None => 1.0,
        };
        set.cases.iter().map(seconds).sum::<f64>() / set.cases.len() as f64
    };
    let runs = 2 * study.test_pair_count() + further_tests::expected_runs(study);
    (runs > 0).then(|| TestSize { runs, length: mean_seconds(&study.test) / mean_seconds(&study.train) })
}

/// The pairs of earlier tests serve again, unless a new winner would meet runs of the default that were made at
/// another time: a warmer cache or a quieter machine would pass for a gain. Both then run on new seeds.
fn pairs_to_test(study: &Study, store: &Store) -> Result<Pairs> {
    let (epoch, conclusion) = (store.require::<Epoch>()?, store.require::<Conclusion>()?);
    let count = study.test_pair_count();
    let mut runs = Vec::new();
    store.each_run(Phase::Test, |Stored { run, epoch: made_in, .. }| {
        runs.extend(((run.id.pair as usize) < count).then_some((run.id, made_in < epoch.number)));
        Ok(())
    })?;
    let winner_has_run = runs.iter().any(|(id, _)| Some(id.candidate) == conclusion.winner);
    let default_ran_earlier =
        runs.iter().any(|&(id, is_earlier)| is_earlier && Some(id.candidate) == conclusion.default);
    let counts_work =
        study.test.cases.iter().all(|&case| matches!(study.test.budget(case), Some(Budget::Work(_))));
    let is_repeatable = study.pairs.deterministic || counts_work;
    if default_ran_earlier && !winner_has_run && conclusion.consultations > 1 && !is_repeatable {
        store.retire_test_runs(count)?;
        runs.clear();
    }
    let mut pairs = study.test_pairs();
    if conclusion.consultations > 1 && !is_repeatable {
        pairs.seed = derive_seed(pairs.seed, "consultation", conclusion.consultations.into());
    }
    for (id, _) in runs.into_iter().filter(|&(_, is_earlier)| is_earlier) {
        pairs.inherit_pair_of(id);
    }
    Ok(pairs)
}

/// `contestants` are the winner and, unless it is the same, the default, with their numbers.
fn test(study: &Study, store: &Store, host: &mut Host, contestants: Vec<(u32, Settings)>) -> Result<Ending> {
    let pairs = pairs_to_test(study, store)?;
    let numbers: Vec<u32> = contestants.iter().map(|(number, _)| *number).collect();
    let mut runs = study.fixed_runs(study.test_requests(pairs, &numbers), HashMap::from_iter(contestants));
    let wall_limit =
        study.wall_time.map(|limit| WallLimit { seconds: own_seconds(study, limit), test: None });
    (host.events)(Event::Began("testing"));
    engine_of(study, store, host)?
        .drive(&mut runs, &PhaseRules { wall_limit, ..PhaseRules::fixed(Phase::Test) })
}
