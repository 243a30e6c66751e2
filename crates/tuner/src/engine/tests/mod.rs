//! The engine's parts by themselves, and its loop on a target that goes down.

mod health;
mod open_runs;
mod outages;

use crate::record::{Answer, Failure, Outcome, Phase, Request, Run, RunBudget, RunId};

/// Candidate 0 on a pair whose number is also its instance's.
fn request(pair: u32) -> Request {
    let budget = RunBudget::USUAL;
    Request {
        id: RunId { phase: Phase::Train, pair, candidate: 0, instance: pair, seed: 1, budget },
        bound: None,
    }
}

fn success() -> Outcome {
    Outcome::new(Answer::Cost(1.0))
}

fn failure() -> Outcome {
    Outcome::failed(Failure::because("the licence ran out"))
}

fn finished(pair: u32) -> Run {
    Run::new(request(pair).id, &success(), None)
}
