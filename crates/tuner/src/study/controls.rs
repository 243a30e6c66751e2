//! Runs a winning chain's components without its matrices, on the test's pairs, to learn where its gain comes from.

use std::collections::HashMap;

use shoptune_core::error::Result;

use super::Study;
use crate::engine::{Engine, Event, Host, PhaseRules, WallLimit};
use crate::record::{Control, ControlKind, Phase, Request, RunId};
use crate::store::Store;

/// The test is planned to take so many runs more per pair. Under a time limit, a chain of more components gets fewer pairs.
pub const RUNS_PER_PAIR: usize = 3;

/// The uniform chain over the winner's components, and each of them alone. They are added to the store's candidates.
pub fn enrol(study: &Study, store: &Store, winner: u32) -> Result<Vec<Control>> {
    let Some(pool) = study.target.kind().pool().filter(|_| study.splits_gain) else { return Ok(Vec::new()) };
    let settings = store.settings(winner)?;
    let used = pool.used_by(&settings);
    let alone = |component: usize| ControlKind::Alone(pool.components[component].into());
    if let [only] = used[..] {
        return Ok(vec![Control { kind: alone(only), candidate: winner }]);
    }
    let each_alone = used.iter().map(|&component| (alone(component), pool.alone(component, &settings)));
    let enrolled = |(kind, settings)| {
        Ok(Control { kind, candidate: store.number_of(&study.target.complete(settings)?)? })
    };
    each_alone.chain([(ControlKind::Uniform, pool.uniform_over_same(&settings))]).map(enrolled).collect()
}

/// Runs the controls on every pair that the winner was tested on.
pub fn run(study: &Study, store: &Store, host: &mut Host, wall_limit: Option<WallLimit>) -> Result<()> {
    let record = store.record()?;
    let (winner, default) = (record.conclusion.winner, record.conclusion.default);
    let mut candidates: Vec<u32> =
        record.conclusion.controls.iter().map(|control| control.candidate).collect();
    candidates.retain(|&candidate| ![winner, default].contains(&Some(candidate)));
    if candidates.is_empty() {
        return Ok(());
    }
    let pairs = record.test.iter().map(|run| run.id).filter(|id| Some(id.candidate) == winner);
    let on_pair = |id: RunId| {
        candidates.iter().map(move |&candidate| Request { id: RunId { candidate, ..id }, bound: None })
    };
    let settings = candidates.iter().map(|&candidate| Ok((candidate, store.settings(candidate)?)));
    let mut runs =
        study.fixed_runs(pairs.flat_map(on_pair).collect(), settings.collect::<Result<HashMap<_, _>>>()?);
    (host.events)(Event::Began("testing the winner's components"));
    Engine::new(host, store, study, None)?
        .drive(&mut runs, &PhaseRules { wall_limit, ..PhaseRules::fixed(Phase::Test) })
        .map(drop)
}
