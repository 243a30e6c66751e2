//! Gives the default more time on the test set, to learn how much time the winner's gain is worth.

use std::collections::HashMap;

use shoptune_core::error::Result;

use super::Study;
use crate::engine::{Engine, Event, Host, PhaseRules, WallLimit};
use crate::record::{Phase, Request, RunBudget, RunId};
use crate::store::Store;

/// The default's budgets over the test's.
const SCALES: [f64; 3] = [2.0, 4.0, 8.0];
/// The share of the study's time or runs that this may take.
pub const SHARE: f64 = 0.07;
/// Fewer pairs would tell nothing.
const FEWEST_PAIRS: usize = 3;

impl Study {
    pub(super) fn is_appraised(&self) -> bool {
        self.target.appraisal(&self.test).is_some()
    }
}

/// Makes as many of the default's test runs again, under each larger budget, as the study's time or its runs allow.
pub fn run(study: &Study, store: &Store, host: &mut Host, default: u32) -> Result<()> {
    let record = store.record()?;
    let affordable = (SHARE * record.runs_made() as f64 / SCALES.iter().sum::<f64>()) as usize;
    let usual: Vec<RunId> =
        record.test.iter().map(|run| run.id).filter(|id| id.candidate == default).take(affordable).collect();
    let Some(settings) = study.default().filter(|_| usual.len() >= FEWEST_PAIRS) else { return Ok(()) };
    let longer = |id: RunId| {
        SCALES.map(|scale| Request {
            id: RunId { budget: RunBudget { scale, ..id.budget }, ..id },
            bound: None,
        })
    };
    let mut runs = study.fixed_runs(
        usual.into_iter().flat_map(longer).collect(),
        HashMap::from([(default, settings.clone())]),
    );
    (host.events)(Event::Began("giving the default more time"));
    let wall_limit =
        study.wall_time.map(|limit| WallLimit { seconds: study.share * limit.as_secs_f64(), test: None });
    Engine::new(host, store, study, None)?
        .drive(&mut runs, &PhaseRules { wall_limit, ..PhaseRules::fixed(Phase::Test) })
        .map(drop)
}
