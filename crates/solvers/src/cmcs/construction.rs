//! 3LSC and DMM (Algorithms 2 and 3).

use shoptune_core::budget::Meter;
use shoptune_core::chain::Solution;
use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::hybrid::Decoder;

use super::weights::Weights;
use crate::job_orders::JobOrders;

pub fn three_lists(decoder: &mut Decoder, weights: &Weights, decay: f64, run: &mut Run) -> JobOrders {
    let impacts = weights.impacts(decay);
    let priorities: [&dyn Fn(Job) -> f64; 4] =
        [&|job| weights.at(job, 0), &|job| weights.total(job), &|job| impacts[job as usize], &|job| {
            -impacts[job as usize]
        }];
    let mut by_priority = |priority: &dyn Fn(Job) -> f64, meter: &mut Meter| {
        let mut list: Vec<Job> = decoder.shop.all_jobs().collect();
        list.sort_by(|&a, &b| priority(a).total_cmp(&priority(b)));
        distribute(&list, decoder, meter)
    };
    let mut best = by_priority(priorities[0], &mut run.meter);
    for priority in &priorities[1..] {
        if run.meter.exhausted() {
            break;
        }
        best = std::cmp::min_by_key(best, by_priority(priority, &mut run.meter), JobOrders::objective);
    }
    best
}

/// Appends each job where it ends earliest. If the budget ends first, the rest are dealt out in turn.
pub fn distribute(list: &[Job], decoder: &mut Decoder, meter: &mut Meter) -> JobOrders {
    let shop = decoder.shop;
    let mut solution = JobOrders::empty(shop.factories());
    for (turn, &job) in list.iter().enumerate() {
        let mut best = (i64::MAX, turn % shop.factories());
        for factory in (0..shop.factories()).filter(|&factory| shop.fits(job, factory)) {
            if meter.exhausted() {
                break;
            }
            solution.orders[factory].push(job);
            best = best.min((decoder.makespan(factory, &solution.orders[factory], meter), factory));
            solution.orders[factory].pop();
        }
        solution.append(shop, job, best.1);
    }
    solution.decode_all(decoder, meter);
    solution
}
