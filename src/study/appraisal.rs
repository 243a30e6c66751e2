//! Gives a plant's default more time on the test set, to learn how much time the winner's gain is worth.

use std::collections::HashMap;

use super::Plan;
use crate::engine::{Course, Engine, Event, Host, Target, WallLimit};
use crate::error::Result;
use crate::record::{LongerRun, Phase, Request, RunId};
use crate::runner::Call;
use crate::shop::Form;
use crate::sorting::Sorting;
use crate::space::Settings;
use crate::store::Store;

/// The default's budgets over the test's.
const FACTORS: [u32; 3] = [2, 4, 8];
/// The share of the study's time or runs that this may take.
pub const SHARE: f64 = 0.07;
/// Fewer pairs would tell nothing.
const FEWEST_PAIRS: usize = 3;

impl Plan {
    pub(super) fn is_appraised(&self) -> bool {
        self.test
            .first()
            .and_then(|case| case.instance())
            .is_some_and(|instance| instance.form() == Form::Plant)
    }
}

/// The plan, with each candidate's budget multiplied by the factor of its number.
struct Longer<'a>(&'a Plan);

impl Target<Call> for Longer<'_> {
    fn call(&self, request: &Request, settings: Settings) -> Call {
        let mut call = self.0.call(request, settings);
        if let Call::Solver { budget, .. } = &mut call {
            *budget = budget.times(FACTORS[request.id.candidate as usize]);
        }
        call
    }
}

/// `pairs` are the default's test runs. As many are made again as the time or the `training_runs` allow.
pub fn longer_runs(
    plan: &Plan,
    pairs: &[Request],
    training_runs: usize,
    host: &mut Host<Call>,
) -> Result<Vec<LongerRun>> {
    let affordable = (SHARE * training_runs as f64) as usize / FACTORS.iter().sum::<u32>() as usize;
    let pairs = &pairs[..pairs.len().min(affordable)];
    let Some(default) = plan.default.as_ref().filter(|_| pairs.len() >= FEWEST_PAIRS) else {
        return Ok(Vec::new());
    };
    let levels = 0..FACTORS.len() as u32;
    let at_level = |pair: &Request, candidate: u32| Request { id: RunId { candidate, ..pair.id }, ..*pair };
    let requests =
        pairs.iter().flat_map(|pair| levels.clone().map(move |level| at_level(pair, level))).collect();
    let mut runs =
        plan.fixed_runs(requests, HashMap::from_iter(levels.clone().map(|level| (level, default.clone()))));
    (host.events)(Event::Began("giving the default more time"));
    let mut made = Vec::new();
    let mut events = |event: Event| {
        if let Event::Finished(id, outcome) = &event {
            let run = |cost| LongerRun {
                instance: id.instance,
                seed: id.seed,
                factor: FACTORS[id.candidate as usize],
                cost,
            };
            made.extend(outcome.cost().map(run));
        }
        (host.events)(event);
    };
    let wall_limit = plan
        .wall_time
        .map(|limit| WallLimit { seconds: SHARE * plan.share * limit.as_secs_f64(), test: None });
    let mut listening = Host { runner: &mut *host.runner, cancel: host.cancel, events: &mut events };
    Engine::new(&mut listening, &Store::temporary()?, &Longer(plan), None)?
        .drive(&mut runs, &Course { wall_limit, ..Course::fixed(Phase::Test) })?;
    // In whatever order they ended, the report must come out the same.
    made.order_by_key(|run| (run.instance, run.seed, run.factor));
    Ok(made)
}
