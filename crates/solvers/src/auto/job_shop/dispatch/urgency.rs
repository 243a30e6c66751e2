//! How urgent each task is, before anything is planned.

use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{NEVER, Network};

/// What the rules know of a task beforehand. A part has the urgency of the jobs that wait for it.
#[derive(Clone, Copy)]
pub struct Urgency {
    pub weight: f64,
    pub due: f64,
    /// The processing time between its end and that due date.
    pub tail: f64,
    /// It must start by this to keep a pin or a longest wait, or this is [`NEVER`].
    pub latest_start: Time,
}

/// Worked out backwards, from the jobs that nothing waits for.
pub fn urgencies(network: &Network) -> Vec<Urgency> {
    let shop = network.shop;
    let has_dates = matches!(shop.objectives[0], Objective::WeightedTardiness | Objective::LateJobs);
    // A job without a due date comes after all that have one, and no further, so that its slack stays a modest number.
    let last_due = network.jobs.iter().map(|job| job.due).filter(|&due| due < NEVER).max().unwrap_or(0);
    let no_due = 2.0 * last_due.max(0) as f64 + network.mean_time * network.jobs.len() as f64;
    let mut all =
        vec![Urgency { weight: 1.0, due: 0.0, tail: 0.0, latest_start: NEVER }; network.tasks.len()];
    for job in shop.jobs_in_order().into_iter().rev().map(|job| &network.jobs[job]) {
        let mut urgency = Urgency { weight: 1.0, due: 0.0, tail: 0.0, latest_start: NEVER };
        if has_dates {
            // A weight of 0 has no logarithm.
            let counts = job.due < NEVER && job.weight > 0;
            (urgency.weight, urgency.due) =
                if counts { (job.weight as f64, job.due as f64) } else { (0.1, no_due) };
        }
        for task in job.tasks.clone().rev() {
            for next in network.successors(task) {
                let (later, its) = (all[next], &network.tasks[next]);
                let tail = later.tail + (its.shortest + its.min_wait) as f64;
                if later.due - tail < urgency.due - urgency.tail {
                    (urgency.due, urgency.tail) = (later.due, tail);
                }
                urgency.weight = urgency.weight.max(later.weight);
                if later.latest_start < NEVER {
                    urgency.latest_start =
                        urgency.latest_start.min(later.latest_start - network.tasks[task].shortest);
                }
            }
            let own = &network.tasks[task];
            urgency.latest_start = urgency.latest_start.min(own.pin.map_or(own.deadline, |pin| pin.from));
            all[task] = urgency;
        }
    }
    all
}
