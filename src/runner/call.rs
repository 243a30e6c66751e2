//! One run, described fully enough to be made anywhere, and what comes of it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::Invocation;
use crate::budget::Budget;
use crate::interrupt;
use crate::shop::Instance;
use crate::solvers;
use crate::space::Settings;

/// On the way to a worker, `I` is a key to an instance that was sent before.
#[derive(Debug, Serialize, Deserialize)]
pub enum Call<I = Arc<Instance>> {
    Solver { solver: String, settings: Settings, instance: I, budget: Budget, seed: u64, keep_curve: bool },
    Program(Invocation),
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    /// `None` if the run failed, was rejected, or leaves its cost to an evaluator.
    pub cost: Option<f64>,
    pub rejected: bool,
    /// Wall time.
    pub seconds: f64,
    pub reported_time: Option<f64>,
    /// Turns of the solver's main loop, if it used all of its budget.
    pub steps: Option<u64>,
    pub curve: Vec<f64>,
    pub failure: Option<Box<Failure>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Failure {
    pub cause: String,
    pub command: String,
    pub stdout: String,
    pub stderr: String,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.cause)?;
        let parts = [("command", &self.command), ("stdout", &self.stdout), ("stderr", &self.stderr)];
        parts
            .iter()
            .filter(|part| !part.1.is_empty())
            .try_for_each(|(label, text)| write!(f, "\n  {label}: {}", text.replace('\n', "\n    ")))
    }
}

impl Outcome {
    pub fn failed(failure: Failure) -> Self {
        Self { failure: Some(Box::new(failure)), ..Self::default() }
    }

    /// Times `run`, and turns its panic into a failure. `None` if it was cut short by an interrupt.
    pub fn of(run: impl FnOnce() -> Self) -> Option<Self> {
        let began = Instant::now();
        let outcome = catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
            let message = panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or_else(|| panic.downcast_ref::<&str>().copied());
            Self::failed(Failure {
                cause: format!("the run panicked: {}", message.unwrap_or("no message")),
                ..Failure::default()
            })
        });
        (!interrupt::requested()).then(|| Self { seconds: began.elapsed().as_secs_f64(), ..outcome })
    }
}

impl<I> Call<I> {
    pub fn map_instance<J>(self, map: impl FnOnce(I) -> Option<J>) -> Option<Call<J>> {
        Some(match self {
            Self::Solver { solver, settings, instance, budget, seed, keep_curve } => {
                Call::Solver { solver, settings, instance: map(instance)?, budget, seed, keep_curve }
            }
            Self::Program(invocation) => Call::Program(invocation),
        })
    }
}

impl Call {
    pub fn run(&self) -> Outcome {
        match self {
            Self::Program(invocation) => invocation.run(),
            Self::Solver { solver, settings, instance, budget, seed, keep_curve } => {
                let solved = match solvers::find(solver) {
                    Ok(solver) => solver.solve(instance, settings, *budget, *seed),
                    Err(error) => {
                        return Outcome::failed(Failure { cause: error.to_string(), ..Failure::default() });
                    }
                };
                Outcome {
                    cost: Some(instance.scale.units(solved.schedule.objective)),
                    steps: Some(solved.steps).filter(|_| !solved.stopped_early),
                    curve: solved
                        .curve
                        .iter()
                        .filter(|_| *keep_curve)
                        .map(|&objective| instance.scale.units(objective))
                        .collect(),
                    ..Outcome::default()
                }
            }
        }
    }
}
