//! Orders that are read and ready for a search, as `shoptune solve` would have them.

use std::path::Path;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Kind, Result};
use shoptune_core::notices::Notices;
use shoptune_planning::earlier::{ReplanOptions, Replanning};
use shoptune_planning::instance::{Loaded, Loader};
use shoptune_planning::solve::{ConfiguredSolver, Plan, Request, solve};
use shoptune_shop::Shop;

use crate::serve::orders::Orders;
use crate::targets::Choice;

/// That of the commands.
const SEED: u64 = 1;
/// A search that cannot keep every pin or longest wait is made once more, with so many times the time.
const SECOND_TRY: u32 = 10;

/// How long a search is that somebody waits for: so much per operation, within limits.
#[derive(Clone, Copy)]
pub struct Pace {
    pub per_operation: Duration,
    pub shortest: Duration,
    pub longest: Duration,
}

pub struct Prepared {
    pub loaded: Loaded,
    replanning: Option<Replanning>,
    solver: ConfiguredSolver,
}

impl Prepared {
    /// `tuned` is a `best.yaml`, with the budget that it will get.
    pub fn new(
        orders: &Orders,
        loader: Loader,
        options: &ReplanOptions,
        tuned: Option<(&Path, Budget)>,
    ) -> Result<Self> {
        let choice = Choice::new(None, tuned.map(|(file, _)| file), Default::default(), &loader.notices)?;
        let loader = options.guide(choice.guide(loader))?;
        let mut loaded = [orders.source()?.load(&loader)?];
        let replanning = options.apply(&loader, &mut loaded)?;
        let budget = tuned.map_or(shoptune_planning::solve::DEFAULT_BUDGET, |(_, budget)| budget);
        let solver = choice.configured_for(&loaded, budget)?.into_values().next();
        let [loaded] = loaded;
        Ok(Self { loaded, replanning, solver: solver.expect("one instance has one form") })
    }

    pub fn request(&self, time: Duration, threads: usize) -> Request<'_> {
        let Self { loaded, solver, replanning } = self;
        Request {
            loaded,
            solver,
            budget: Budget::Cpu(time),
            seed: SEED,
            threads,
            replanning: replanning.as_ref(),
        }
    }

    pub fn time_at(&self, pace: Pace) -> Duration {
        let Shop::Plant(shop) = &self.loaded.instance.shop else { return pace.shortest };
        let operations = u32::try_from(shop.steps().count()).unwrap_or(u32::MAX);
        (pace.per_operation * operations).clamp(pace.shortest, pace.longest)
    }

    /// A short search from the earlier plan.
    pub fn mend(&self, pace: Pace, cancel: &Cancel, notices: &Notices) -> Result<Plan<'_>> {
        let time = self.time_at(pace);
        let plan = match solve(self.request(time, 1), cancel, None) {
            Err(error) if error.kind() == Kind::Failure => {
                solve(self.request(SECOND_TRY * time, 1), cancel, None)
            }
            result => result,
        }?;
        plan.notices.iter().for_each(|notice| notices.add(notice.clone()));
        Ok(plan)
    }
}
