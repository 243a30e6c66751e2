//! Runs outside a study: `--check` of a set-up, and irace's `--only-test`.

use std::collections::HashMap;
use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::random::Random;
use shoptune_core::space::Settings;

use super::Study;
use crate::engine::{Dispatch, Engine, Event, Host, PhaseRules};
use crate::formats::irace::configurations;
use crate::record::{Outcome, Phase, Request, RunBudget, RunId};
use crate::runner::{Call, FunctionCall, SolverCall};
use crate::store::Store;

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
pub fn check(study: &Study, host: &mut Host) -> Result<Vec<Trial>> {
    let mut random = Random::new(study.pairs.seed);
    let sampled = std::iter::from_fn(|| crate::strategy::sample(&study.space, &mut random).ok());
    let settings: Vec<Settings> = study
        .initial
        .iter()
        .take(1)
        .cloned()
        .chain(sampled)
        .take(2)
        .map(|configuration| study.space.settings(&configuration))
        .collect();
    if settings.is_empty() {
        return Err(Error::input(
            "no allowed configuration could be found",
            "loosen the forbidden combinations",
        )
        .in_file(&study.path));
    }
    let id = |candidate| RunId {
        phase: Phase::Train,
        pair: 0,
        candidate,
        instance: 0,
        seed: CHECK_SEED,
        budget: RunBudget::USUAL,
    };
    let request = |candidate| Request { id: id(candidate), bound: study.rules.bound() };
    run(study, host, (0..settings.len() as u32).map(request).collect(), &settings)
}

/// Each row of an irace configurations file on the test set.
pub fn only_test(study: &Study, host: &mut Host, file: &Path, notices: &Notices) -> Result<Vec<Trial>> {
    let settings: Vec<Settings> = configurations::read(file, &study.space, notices)?
        .iter()
        .map(|configuration| study.space.settings(configuration))
        .collect();
    if study.test.is_empty() || settings.is_empty() {
        return Err(Error::input(
            "there is nothing to test",
            "give the study test instances, and the file at least one configuration",
        )
        .in_file(file));
    }
    let candidates: Vec<u32> = (0..settings.len() as u32).collect();
    run(study, host, study.test_requests(study.test_pairs(), &candidates), &settings)
}

fn run(
    study: &Study,
    host: &mut Host,
    mut requests: Vec<Request>,
    settings: &[Settings],
) -> Result<Vec<Trial>> {
    let mut outcomes: HashMap<(u32, u32), Outcome> = HashMap::new();
    let mut events = |event: Event| match event {
        Event::Finished(id, outcome) => {
            // An evaluator's outcome follows the run's own, whose time it lacks.
            let seconds = outcomes.get(&(id.pair, id.candidate)).map_or(outcome.seconds, |run| run.seconds);
            outcomes.insert((id.pair, id.candidate), Outcome { seconds, ..outcome.clone() });
        }
        other => (host.events)(other),
    };
    let mut listening = Host { runner: &mut *host.runner, cancel: host.cancel, events: &mut events };
    let mut runs = study.fixed_runs(requests.clone(), (0..).zip(settings.iter().cloned()).collect());
    let phase = requests.first().map_or(Phase::Train, |request| request.id.phase);
    Engine::new(&mut listening, &Store::temporary()?, study, None)?
        .drive(&mut runs, &PhaseRules::fixed(phase))?;
    let trial = |request: &Request| {
        let id = request.id;
        let call = match study.call(request, settings[id.candidate as usize].clone()) {
            Call::Program(invocation) => invocation.command_line(),
            Call::Solver(SolverCall { settings, .. }, _) | Call::Function(FunctionCall { settings, .. }) => {
                settings.iter().map(|(name, value)| format!("{name}={value}")).collect::<Vec<_>>().join(" ")
            }
        };
        Some(Trial {
            configuration: id.candidate + 1,
            instance: study.set(id.phase).instance(id.case()).facts.name.clone(),
            call,
            outcome: outcomes.remove(&(id.pair, id.candidate))?,
        })
    };
    requests.sort_by_cached_key(|request| (request.id.pair, request.id.candidate));
    Ok(requests.iter().filter_map(trial).collect())
}
