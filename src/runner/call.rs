//! One run, described fully enough to be made anywhere.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Invocation;
use crate::budget::Budget;
use crate::cancel::Cancel;
use crate::record::{Answer, Failure, Figures, Outcome};
use crate::shop::{Form, Instance, Scorecard, TimeScale};
use crate::solvers;
use crate::space::Settings;

/// On the way to a worker, `I` is a key to an instance that was sent before.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Call<I = Arc<Instance>> {
    Solver { solver: String, settings: Settings, instance: I, budget: Budget, seed: u64, keep_curve: bool },
    Program(Invocation),
    Function(FunctionCall),
}

/// A call that only the program which embeds shoptune can make.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FunctionCall {
    pub settings: Settings,
    pub is_test: bool,
    /// Its position in the training or the test set.
    pub instance: u32,
    pub seed: u32,
}

impl<I> Call<I> {
    /// The same call with its instance in another form, if `map` finds one.
    pub fn map_instance<J>(self, map: impl FnOnce(I) -> Option<J>) -> Option<Call<J>> {
        Some(match self {
            Self::Solver { solver, settings, instance, budget, seed, keep_curve } => {
                Call::Solver { solver, settings, instance: map(instance)?, budget, seed, keep_curve }
            }
            Self::Program(invocation) => Call::Program(invocation),
            Self::Function(call) => Call::Function(call),
        })
    }
}

fn figures(scorecard: &Scorecard, scale: TimeScale) -> Figures {
    Figures {
        late_orders: scorecard.late_orders as f64,
        time_late: scale.hours(scorecard.time_late),
        changeover_time: scale.hours(scorecard.changeovers()),
        makespan: scale.hours(scorecard.last_end()),
    }
}

impl Call {
    /// After a request to cancel, this returns promptly with an outcome that must not be recorded.
    pub fn run(&self, cancel: &Cancel) -> Outcome {
        match self {
            Self::Program(invocation) => invocation.run(cancel),
            Self::Function(_) => Outcome::failed(Failure::because("the function is not in this process")),
            Self::Solver { solver, settings, instance, budget, seed, keep_curve } => {
                let solved = match solvers::find(solver) {
                    Ok(solver) => solver.solve_until(instance, settings, *budget, *seed, cancel),
                    Err(error) => return Outcome::failed(Failure::because(error.to_string())),
                };
                if let Some(rule) = instance.missed_pin(&solved.schedule) {
                    return Outcome::failed(Failure::because(rule));
                }
                let units = |objective| instance.scale.units(objective);
                let mut outcome = Outcome::new(Answer::Cost(units(solved.schedule.objective)));
                outcome.steps = (!solved.stopped_early).then_some(solved.steps);
                if instance.form() == Form::Plant {
                    outcome.figures = Scorecard::of(instance, &solved.schedule)
                        .map(|it| Box::new(figures(&it, instance.scale)));
                }
                if *keep_curve {
                    outcome.curve = solved.curve.into_iter().map(units).collect();
                }
                outcome
            }
        }
    }
}
