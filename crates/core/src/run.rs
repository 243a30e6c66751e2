use std::any::Any;
use std::sync::Arc;

use super::team::{Member, Offer};
use crate::budget::{Budget, Meter};
use crate::interim::{Interim, Watcher};
use crate::random::Random;

/// What a search needs besides its problem.
#[derive(Debug)]
pub struct Run {
    /// The budget, to be charged and polled inside long loops.
    pub meter: Meter,
    /// The run's only source of randomness.
    pub random: Random,
    #[doc(hidden)]
    pub steps: u64,
    /// Set if other threads search the same instance.
    #[doc(hidden)]
    pub team: Option<Member>,
    /// Set if someone wants solutions before the run ends.
    #[doc(hidden)]
    pub watcher: Option<Watcher>,
}

/// The turns of a solver's main loop, and how many a run needs for the solver's mechanism to act.
#[derive(Debug, Clone, Copy)]
pub struct Steps {
    /// In the plural.
    pub name: &'static str,
    pub fewest: f64,
    /// What does not matter with fewer.
    pub subject: &'static str,
    /// What helps beside a larger budget.
    pub other_remedy: Option<&'static str>,
}

impl Steps {
    /// A warning, if the `median` run is too short. `budget` is the key or the flag that sets its length.
    pub fn too_few(self, median: f64, budget: &str) -> Option<String> {
        let Self { name, fewest, subject, other_remedy } = self;
        let other = other_remedy.map(|remedy| format!(", or {remedy}")).unwrap_or_default();
        (median < fewest).then(|| {
            format!("Runs make too few {name} (a median below {fewest}) for {subject} to matter: raise {budget}{other}.")
        })
    }
}

impl Run {
    #[doc(hidden)]
    pub fn new(budget: Budget, seed: u64) -> Self {
        Self { meter: Meter::start(budget), random: Random::new(seed), steps: 0, team: None, watcher: None }
    }

    /// Whether it is time to [meet](Self::meet) the other threads.
    #[doc(hidden)]
    pub fn is_expected(&self) -> bool {
        self.team.as_ref().is_some_and(|member| member.is_expected(self.meter.progress()))
    }

    /// See [`Member::meet`].
    #[doc(hidden)]
    pub fn meet<T: Any + Send + Sync>(&mut self, offer: Option<Offer<T>>) -> Option<Arc<T>> {
        self.team.as_mut()?.meet(self.meter.progress(), offer)
    }

    /// Hands a watcher the solution that `build` makes, if it is better than the last and one is due. Costs compare
    /// lexicographically. `build` must leave the search as it finds it.
    #[doc(hidden)]
    #[inline]
    pub fn hand_over<T: Any + Send>(&mut self, cost: &[i64], build: impl FnOnce() -> T) {
        if self.watcher.is_some() {
            self.hand_over_if_due(cost, build);
        }
    }

    #[cold]
    #[inline(never)]
    fn hand_over_if_due<T: Any + Send>(&mut self, cost: &[i64], build: impl FnOnce() -> T) {
        let (steps, work) = (self.steps, self.meter.work());
        if let Some(watcher) = &mut self.watcher
            && watcher.accepts(cost, work)
        {
            watcher.send(Interim {
                solution: Box::new(build()),
                cost: cost.to_vec(),
                steps,
                work,
                cpu_time: self.meter.cpu_time(),
            });
        }
    }

    /// Counts one more turn of the main loop, if the budget allows one.
    #[doc(hidden)]
    pub fn next_step(&mut self) -> bool {
        let allowed = !self.meter.exhausted();
        self.steps += u64::from(allowed);
        allowed
    }
}
