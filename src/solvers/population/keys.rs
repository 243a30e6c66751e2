//! Random keys: a job's key has its factory as the whole part and its place in the order as the fraction.

use super::Context;
use crate::shop::Job;
use crate::solvers::plan::Plan;

pub fn of(plan: &Plan, jobs: usize) -> Vec<f64> {
    let mut keys = vec![0.0; jobs];
    encode(plan, &mut keys);
    keys
}

pub fn encode(plan: &Plan, keys: &mut [f64]) {
    for (factory, order) in plan.orders.iter().enumerate() {
        for (position, &job) in order.iter().enumerate() {
            keys[job as usize] = factory as f64 + (position as f64 + 0.5) / order.len() as f64;
        }
    }
}

/// Reflects stray keys back into range, then decodes and evaluates them.
pub fn decode(keys: &mut [f64], plan: &mut Plan, context: &mut Context) {
    let factories = plan.factories();
    plan.orders.iter_mut().for_each(Vec::clear);
    for (job, key) in (0..).zip(keys.iter_mut()) {
        let folded = key.rem_euclid(2.0 * factories as f64);
        *key = folded.min(2.0 * factories as f64 - folded);
        plan.append(context.shop, job, (*key as usize).min(factories - 1));
    }
    let key = |job: &Job| keys[*job as usize];
    plan.orders
        .iter_mut()
        .for_each(|order| order.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)).then(a.cmp(b))));
    context.evaluate(plan);
}
