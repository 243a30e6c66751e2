//! Runs outside a study: `--check` of a set-up, and irace's `--only-test`.

use std::path::Path;

use super::Plan;
use super::tuning::test_runs;
use crate::error::{Error, Result};
use crate::formats::irace::configurations;
use crate::random::Random;
use crate::runner::{Call, Executor, Outcome};
use crate::space::Settings;
use crate::store::{Phase, RunId};

const CHECK_SEED: u32 = 1_234_567;

pub struct Trial {
    /// From 1.
    pub configuration: u32,
    pub instance: String,
    /// The command line, or the settings.
    pub call: String,
    pub outcome: Outcome,
}

/// The default and a random configuration, or two random ones, on the first training instance.
pub fn check(plan: &Plan, executor: &mut dyn Executor) -> Result<Vec<Trial>> {
    let mut random = Random::new(plan.slots.seed);
    let sampled = (0..10_000).filter_map(|_| plan.space.sample(&mut random));
    let settings: Vec<Settings> = plan
        .initial
        .iter()
        .take(1)
        .cloned()
        .chain(sampled)
        .take(2)
        .map(|configuration| plan.space.settings(&configuration))
        .collect();
    if settings.is_empty() {
        return Err(Error::input(
            "no allowed configuration could be found",
            "loosen the forbidden combinations",
        )
        .in_file(&plan.path));
    }
    let id = |candidate| RunId { phase: Phase::Train, slot: 0, candidate, instance: 0, seed: CHECK_SEED };
    run(plan, executor, &(0..settings.len() as u32).map(id).collect::<Vec<_>>(), &settings)
}

/// Each row of an irace configurations file on the test set.
pub fn only_test(plan: &Plan, executor: &mut dyn Executor, file: &Path) -> Result<Vec<Trial>> {
    let settings: Vec<Settings> = configurations::read(file, &plan.space)?
        .iter()
        .map(|configuration| plan.space.settings(configuration))
        .collect();
    if plan.test.is_empty() || settings.is_empty() {
        return Err(Error::input(
            "there is nothing to test",
            "give the study test instances, and the file at least one configuration",
        )
        .in_file(file));
    }
    run(plan, executor, &test_runs(plan, &(0..settings.len() as u32).collect::<Vec<_>>()), &settings)
}

fn run(plan: &Plan, executor: &mut dyn Executor, ids: &[RunId], settings: &[Settings]) -> Result<Vec<Trial>> {
    let call =
        |index: usize| plan.call(ids[index], settings[ids[index].candidate as usize].clone(), plan.bound());
    let mut outcomes = vec![Outcome::default(); ids.len()];
    executor.execute(ids.len(), &call, &mut |event| {
        event.into_iter().for_each(|(index, outcome)| outcomes[index] = outcome);
        Ok(())
    })?;
    let field: Vec<usize> = (0..settings.len()).collect();
    let trial = |(index, (&id, mut outcome)): (usize, (&RunId, Outcome))| {
        if let Some(program) =
            plan.program().filter(|program| program.evaluator.is_some() && outcome.failure.is_none())
        {
            outcome = Outcome {
                seconds: outcome.seconds,
                ..program.evaluation(&plan.arguments(id, &Settings::new(), None), &field).run()
            };
        }
        let call = match call(index) {
            Call::Program(invocation) => invocation.command_line(),
            Call::Solver { settings, .. } => {
                settings.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
            }
        };
        Trial {
            configuration: id.candidate + 1,
            instance: plan.cases(id.phase)[id.instance as usize].facts.name.clone(),
            call,
            outcome,
        }
    };
    Ok(ids.iter().zip(outcomes).enumerate().map(trial).collect())
}
