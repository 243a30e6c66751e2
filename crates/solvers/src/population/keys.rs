//! Random keys: a job's key has its factory as the whole part and its place in the order as the fraction.

use shoptune_shop::Job;

use super::Context;
use crate::job_orders::JobOrders;

pub fn of(solution: &JobOrders, jobs: usize) -> Vec<f64> {
    let mut keys = vec![0.0; jobs];
    encode(solution, &mut keys);
    keys
}

pub fn encode(solution: &JobOrders, keys: &mut [f64]) {
    for (factory, order) in solution.orders.iter().enumerate() {
        for (position, &job) in order.iter().enumerate() {
            keys[job as usize] = factory as f64 + (position as f64 + 0.5) / order.len() as f64;
        }
    }
}

/// Reflects stray keys back into range, then decodes and evaluates them.
pub fn decode(keys: &mut [f64], solution: &mut JobOrders, context: &mut Context) {
    let factories = solution.factories();
    solution.orders.iter_mut().for_each(Vec::clear);
    for (job, key) in (0..).zip(keys.iter_mut()) {
        let folded = key.rem_euclid(2.0 * factories as f64);
        *key = folded.min(2.0 * factories as f64 - folded);
        solution.append(context.shop, job, (*key as usize).min(factories - 1));
    }
    let key = |job: &Job| keys[*job as usize];
    solution
        .orders
        .iter_mut()
        .for_each(|order| order.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)).then(a.cmp(b))));
    context.evaluate(solution);
}
