//! A start for very large plants: the dispatching rules of job shops.
//!
//! A flow plant's own rules fill one stage after the other, so the first stage lets in orders for which later ones have no room. Those of
//! job shops follow the whole plant through time, and hold orders at a gate. They take longer, and gain only where a search cannot.

use shoptune_core::run::Run;
use shoptune_shop::plant::{Floor, Objective, Placer};

use super::Solution;
use crate::auto::job_shop;
use crate::auto::span::Span;

/// The budget must have so much work per seat, which pays for about ten passes.
const LEAST_WORK_PER_SEAT: f64 = 2000.0;

/// They gain in sums of times only, and a job shop has no operations that hold several machines.
pub fn applies(floor: &Floor, affordable_work: f64) -> bool {
    matches!(floor.shop.objectives[0], Objective::WeightedTardiness | Objective::TotalFlowtime)
        && floor.stages.len() > 1
        && floor.seats.iter().all(|seat| seat.size == 1)
        && affordable_work >= LEAST_WORK_PER_SEAT * floor.seats.len() as f64
}

pub fn dispatch(floor: &Floor, span: &Span, run: &mut Run) -> Solution {
    let mut operations = job_shop::dispatch(floor.shop, span, run).operations;
    operations.sort_by_key(|operation| (operation.stage, operation.start));
    let mut ready: Vec<_> = floor.jobs.iter().map(|job| job.ready).collect();
    let mut placer = Placer::recording(floor);
    for operation in operations {
        let (job, seat) = (operation.job, floor.seats_at(operation.job, operation.stage).start);
        let machine = floor.shop.layout.at(operation.factory, operation.stage).start + operation.machines[0];
        ready[job] = match floor.seats[seat].pin {
            Some(pin) => pin.to,
            None => placer.place_on(seat, &[machine], ready[job]),
        };
    }
    Solution::new(floor, placer.into_queues(), run)
}
