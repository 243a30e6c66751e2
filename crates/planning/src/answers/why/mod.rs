//! Why is this order late? Its time in the plant, split by what it went to.

mod alone;
mod split;
mod wording;

use shoptune_core::error::Result;
use shoptune_shop::Time;

pub(super) use self::alone::end_alone;
use self::split::Splitter;
pub use self::wording::{to_json, to_text};
use super::{StoredPlan, ends, order_called, shop_of};

/// What an order's time goes to. Every moment has one cause.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Cause {
    Work,
    /// Its own, as far as the order was there and waited for it.
    Changeover,
    /// The machine is closed, or nobody is there of those whom it needs.
    Closed,
    /// Such as cooling.
    RequiredWait,
    /// Another order must end first.
    Part {
        job: usize,
    },
    /// The machine works on another order, changes over for it or is kept free for it. `None` for work that is not listed.
    Machine {
        machine: usize,
        job: Option<usize>,
    },
    /// Too few are free. The job is one that holds some; `None` if the others are absent.
    Resource {
        resource: usize,
        job: Option<usize>,
    },
    /// The step may not pause, and would not end before the machine closes.
    ShiftTooShort,
    /// It had not started when the plan was made again.
    BeforeReplanning,
    /// Nothing is in its way: it is pinned, or held back for a later step's longest wait, or the plan is slack.
    HeldBack,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Explanation {
    pub job: usize,
    /// Its release, the end of its finished steps, or the start of the plan.
    pub ready: Time,
    pub end: Time,
    pub due: Option<Time>,
    /// If the plant had only this order and its parts, beside the work that has begun.
    pub end_alone: Time,
    /// Their times add up to `end - ready`.
    pub steps: Vec<StepTimes>,
}

/// From the end of the step before to the end of this one.
#[derive(Debug, Clone, PartialEq)]
pub struct StepTimes {
    pub step: usize,
    pub machine: usize,
    pub times: Vec<(Cause, Time)>,
}

impl Explanation {
    pub fn late_by(&self) -> Time {
        self.due.map_or(0, |due| (self.end - due).max(0))
    }

    pub fn is_late_even_alone(&self) -> bool {
        self.due.is_some_and(|due| self.end_alone > due)
    }
}

/// Explains the named orders, or with no names the late ones, the latest first.
pub fn why(plan: &StoredPlan, orders: &[String]) -> Result<Vec<Explanation>> {
    let (instance, shop) = (&plan.instance, shop_of(&plan.instance)?);
    let mut jobs: Vec<usize> =
        orders.iter().map(|name| order_called(instance, name)).collect::<Result<_>>()?;
    if orders.is_empty() {
        let tardiness = plan.schedule.tardiness(shop);
        jobs.extend((0..shop.jobs()).filter(|&job| tardiness[job] > 0));
        jobs.sort_by_key(|&job| -tardiness[job]);
    }
    let (splitter, ends) = (Splitter::new(shop, &plan.schedule), ends(shop, &plan.schedule));
    let explain = |job: usize| {
        let (order, end) = (&shop.orders[job], ends[job]);
        let ready = splitter.ready(job).min(end);
        let end_alone = end_alone(instance, job)?.min(end);
        Ok(Explanation { job, ready, end, due: order.due, end_alone, steps: splitter.steps(job) })
    };
    jobs.into_iter().map(explain).collect()
}
