use std::any::Any;
use std::sync::Arc;

use super::team::{Member, Offer};
use crate::budget::{Budget, Meter};
use crate::random::Random;

/// What a search needs besides its problem.
#[derive(Debug)]
pub struct Run {
    /// The budget, to be charged and polled inside long loops.
    pub meter: Meter,
    /// The run's only source of randomness.
    pub random: Random,
    pub(crate) steps: u64,
    /// Set if other threads search the same instance.
    pub(super) team: Option<Member>,
}

impl Run {
    pub(crate) fn new(budget: Budget, seed: u64) -> Self {
        Self { meter: Meter::start(budget), random: Random::new(seed), steps: 0, team: None }
    }

    /// Whether it is time to [meet](Self::meet) the other threads.
    pub(super) fn is_expected(&self) -> bool {
        self.team.as_ref().is_some_and(|member| member.is_expected(self.meter.progress()))
    }

    /// See [`Member::meet`].
    pub(super) fn meet<T: Any + Send + Sync>(&mut self, offer: Option<Offer<T>>) -> Option<Arc<T>> {
        self.team.as_mut()?.meet(self.meter.progress(), offer)
    }

    /// Counts one more turn of the main loop, if the budget allows one.
    pub(crate) fn next_step(&mut self) -> bool {
        let allowed = !self.meter.exhausted();
        self.steps += u64::from(allowed);
        allowed
    }
}
