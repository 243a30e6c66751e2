//! A search that decides by itself when to stop.
//!
//! An annealer must know its budget, since it cools over all of it. So this makes whole searches, each twice as long as the one
//! before and with a seed of its own, and keeps the best plan.

use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Kind, Result};
use shoptune_core::random::derive_seed;
use shoptune_core::{discovery, duration};
use shoptune_shop::Instance;

use super::{Effort, Plan, Request, solve};

/// The first round has this much for each job and stage, or in a job shop each job and machine,
const FIRST_ROUND_PER_OPERATION: Duration = Duration::from_millis(2);
/// within these limits.
const FIRST_ROUND: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(2));
/// No round begins that would end after this much CPU time per thread.
const LONGEST: Duration = Duration::from_secs(130);
/// A round that lowers the objective by a smaller share has stalled.
const WORTHWHILE: f64 = 0.005;
/// The search ends after so many such rounds in a row. By then it has had four times as long as its last gain took.
const STALLED_ROUNDS: usize = 2;

/// What is known after a round that is not the last.
pub struct Progress<'p, 'a> {
    pub best: &'p Plan<'a>,
    /// These two are CPU time per thread.
    pub spent: Duration,
    pub next_round: Duration,
}

impl std::fmt::Display for Progress<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (instance, file) = (self.best.instance(), discovery::stem(&self.best.request.loaded.path));
        let [spent, next] = [self.spent, self.next_round].map(|it| duration::text(it.as_secs_f64()));
        let objective = instance.describe(instance.objectives()[0], self.best.schedule.objective);
        write!(f, "{file} after {spent}: {objective}; searching for another {next}")
    }
}

/// As [`solve`], but the request's budget is not used. Once `cancel` is requested, this returns the best plan so far.
pub fn solve_until_stalled<'a>(
    request: Request<'a>,
    cancel: &Cancel,
    on_round: &mut dyn FnMut(Progress<'_, 'a>),
) -> Result<Plan<'a>> {
    in_rounds(request, cancel, on_round, &mut |round| solve(round, cancel, None))
}

/// As [`solve_until_stalled`]. `on_better` gets each plan that beats those of all rounds before it, as soon as it is found.
pub fn watch_until_stalled<'a>(
    request: Request<'a>,
    cancel: &Cancel,
    on_better: &mut dyn FnMut(&Plan<'a>),
) -> Result<Plan<'a>> {
    let mut best_rank: Option<Vec<i64>> = None;
    let mut pass_on = |plan: &Plan<'a>| {
        let rank = plan.rank();
        if best_rank.as_ref().is_none_or(|best| rank < *best) {
            best_rank = Some(rank);
            on_better(plan);
        }
    };
    in_rounds(request, cancel, &mut |_| {}, &mut |round| solve(round, cancel, Some(&mut pass_on)))
}

fn in_rounds<'a>(
    request: Request<'a>,
    cancel: &Cancel,
    on_round: &mut dyn FnMut(Progress<'_, 'a>),
    search: &mut dyn FnMut(Request<'a>) -> Result<Plan<'a>>,
) -> Result<Plan<'a>> {
    let (mut length, mut effort, mut stalled) = (first_round(&request.loaded.instance), Effort::default(), 0);
    let mut best: Option<Plan> = None;
    let mut round = 0;
    loop {
        let seed = if round == 0 { request.seed } else { derive_seed(request.seed, "round", round) };
        let (mut failure, mut is_proven) = (None, false);
        match search(Request { budget: Budget::Cpu(length), seed, ..request }) {
            Ok(plan) => {
                effort.add(plan.effort);
                // A search ends early when it meets its bounds.
                is_proven = plan.effort.stopped_early;
                stalled =
                    if best.as_ref().is_none_or(|best| is_worthwhile(&plan, best)) { 0 } else { stalled + 1 };
                best = Some(best.filter(|best| !plan.is_better_than(best)).unwrap_or(plan));
            }
            // A longer search may keep the pin or the longest wait that this one could not.
            Err(error) if error.kind() == Kind::Failure => {
                effort.cpu_time += length;
                (failure, stalled) = (Some(error), stalled + 1);
            }
            Err(error) => return Err(error),
        }
        (round, length) = (round + 1, 2 * length);
        let is_over = is_proven
            || cancel.is_requested()
            || stalled >= STALLED_ROUNDS
            || effort.cpu_time + length > LONGEST;
        match (best.take_if(|_| is_over), failure.filter(|_| is_over)) {
            (Some(plan), _) => {
                let (request, stopped_early) =
                    (Request { seed: request.seed, ..plan.request }, plan.effort.stopped_early);
                return Ok(Plan { request, effort: Effort { stopped_early, ..effort }, ..plan });
            }
            (None, Some(error)) => return Err(error),
            (None, None) => {}
        }
        if let Some(best) = &best {
            on_round(Progress { best, spent: effort.cpu_time, next_round: length });
        }
    }
}

fn first_round(instance: &Instance) -> Duration {
    let size = instance.size();
    let operations = u32::try_from(size.jobs.saturating_mul(size.machines)).unwrap_or(u32::MAX);
    (FIRST_ROUND_PER_OPERATION * operations).clamp(FIRST_ROUND.0, FIRST_ROUND.1)
}

/// By the first part of their ranks in which they differ.
fn is_worthwhile(plan: &Plan, best: &Plan) -> bool {
    let mut values = plan.rank().into_iter().zip(best.rank());
    let gain =
        values.find(|(new, old)| new != old).map(|(new, old)| (old - new) as f64 / old.abs().max(1) as f64);
    plan.is_better_than(best) && gain.is_some_and(|gain| gain >= WORTHWHILE)
}

impl Effort {
    fn add(&mut self, round: Self) {
        self.steps += round.steps;
        self.work += round.work;
        self.cpu_time += round.cpu_time;
    }
}
