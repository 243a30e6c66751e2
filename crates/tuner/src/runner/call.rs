//! One run, described fully enough to be made anywhere.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize, Serializer};
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::space::Settings;

use super::{Invocation, Timing};
use crate::record::{Failure, Outcome};
use crate::strategy::StopRule;

/// On the way to a worker, `I` is a key to an instance that was sent before.
#[derive(Clone, Serialize, Deserialize)]
pub enum Call<I = Arc<dyn Solvable>> {
    Solver(SolverCall, I),
    Program(Invocation),
    Function(FunctionCall),
}

/// An instance of the embedded solvers, which every process of the same build can solve.
pub trait Solvable: Send + Sync {
    fn solve(&self, call: &SolverCall, cancel: &Cancel) -> Outcome;

    /// The text from which a worker makes it again.
    fn to_text(&self) -> String;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SolverCall {
    pub solver: String,
    pub settings: Settings,
    pub budget: Budget,
    pub seed: u64,
    pub keeps_curve: bool,
}

/// A call that only the program which embeds shoptune can make.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct FunctionCall {
    pub settings: Settings,
    pub is_test: bool,
    /// Its position in the training or the test set.
    pub instance: u32,
    pub seed: u32,
    /// Set if the cost is the running time.
    pub timing: Option<Timing>,
    pub timeout: Option<Duration>,
    pub stop_rule: Option<StopRule>,
}

impl Serialize for dyn Solvable {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.to_text())
    }
}

impl<I> Call<I> {
    /// The same call with its instance in another form, if `map` finds one.
    pub fn map_instance<J>(self, map: impl FnOnce(I) -> Option<J>) -> Option<Call<J>> {
        Some(match self {
            Self::Solver(call, instance) => Call::Solver(call, map(instance)?),
            Self::Program(invocation) => Call::Program(invocation),
            Self::Function(call) => Call::Function(call),
        })
    }
}

impl Call {
    /// After a request to cancel, this returns promptly with an outcome that must not be recorded.
    pub fn run(&self, cancel: &Cancel) -> Outcome {
        match self {
            Self::Solver(call, instance) => instance.solve(call, cancel),
            Self::Program(invocation) => invocation.run(cancel),
            Self::Function(_) => Outcome::failed(Failure::because("the function is not in this process")),
        }
    }
}
