//! Hybrid shops: anneals each machine's own order, which list decoding cannot do.

mod chains;

use self::chains::Chains;
use super::cooling::Cooling;
use super::hybrid::Plan;
use crate::shop::Time;
use crate::shop::hybrid::HybridShop;
use crate::solvers::{Run, Tuning};

/// The last heat over the first.
const COOLING: f64 = 0.15;
/// τ falls as this power of the heat.
const SHARPENING: f64 = 0.6;
/// Sweeps of a factory between two settings of τ.
const SWEEPS: usize = 24;

/// A job that holds several machines at once has no place in a chain.
pub fn applies(shop: &HybridShop) -> bool {
    shop.sizes.iter().all(|&size| size <= 1)
}

/// Works until `until` of the budget is spent. No factory's makespan rises.
pub fn polish(plan: &mut Plan, tuning: &Tuning, lower_bound: Time, until: f64, run: &mut Run) -> Option<()> {
    run.meter.pause_at(until);
    let Plan { shop, jobs, timetable } = plan;
    let (heat, softness) = (tuning.real("polish_heat"), tuning.real("softness") * shop.mean_time().max(1.0));
    let mut factories = Vec::new();
    for (factory, jobs) in jobs.iter().enumerate() {
        (!run.meter.exhausted()).then(|| factories.push(Chains::new(shop, factory, jobs, timetable)))?;
        run.meter.charge(8 * jobs.len() * shop.stages);
    }
    let mut best: Vec<Time> = factories.iter().map(|factory| factory.makespan).collect();
    let mut cooling = Cooling::new(1.0, COOLING, until, shop.jobs, &run.meter);
    while !cooling.has_had_enough() && !run.meter.exhausted() {
        cooling.reheat(&run.meter);
        let level = f64::from(cooling.temperature(&run.meter));
        // The others get turns too, since they are critical once the worst has improved.
        let worst = (0..best.len()).max_by_key(|&factory| best[factory])?;
        let factory = if run.random.chance(0.5) { worst } else { run.random.below(best.len()) };
        let chains = &mut factories[factory];
        chains.soften(softness * libm::pow(level.min(1.0), SHARPENING), run)?;
        for _ in 0..SWEEPS {
            chains.anneal(heat * level / jobs[factory].len().max(1) as f64, run)?;
            if chains.makespan < best[factory] {
                best[factory] = chains.makespan;
                chains.enter(timetable);
                let objective = best.iter().copied().max()?;
                run.meter.reached(objective);
                if objective <= lower_bound {
                    run.meter.finish();
                }
            }
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::shop::hybrid::{Decoder, Direction, Ties, Timetable};
    use crate::shop::{Instance, Shop, check, samples};

    #[test]
    fn cold_sweeps_never_raise_the_soft_makespan_and_hot_ones_stay_valid() {
        let mut run = Run::new(Budget::Work(u64::MAX), 1);
        let mut lowered = 0;
        for _ in 0..200 {
            let mut shop = samples::hybrid(12, &mut run.random);
            shop.sizes.iter_mut().for_each(|size| *size = (*size).min(1));
            let (orders, mut timetable) =
                (samples::hybrid_orders(&shop, &mut run.random), Timetable::new(&shop));
            let mut makespan = 0;
            for (factory, order) in orders.iter().enumerate() {
                Decoder::new(&shop, Ties::ByJob).enter(factory, order, Direction::Forward, &mut timetable);
                let mut chains = Chains::new(&shop, factory, order, &timetable);
                chains.soften(2.0, &mut run).unwrap();
                for _ in 0..5 {
                    let before = chains.path_sum();
                    chains.anneal(0.0, &mut run).unwrap();
                    assert!(chains.path_sum() <= before * (1.0 + 1e-9), "{shop:?}");
                    lowered += usize::from(chains.path_sum() < 0.9 * before);
                }
                (0..=run.random.below(2)).for_each(|_| chains.anneal(1e9, &mut run).unwrap());
                chains.enter(&mut timetable);
                makespan = makespan.max(chains.makespan);
            }
            let schedule = timetable.schedule(&shop);
            let instance = Instance::unnamed(Shop::Hybrid(shop)).unwrap();
            assert_eq!(check::verify(&instance, &schedule).unwrap(), makespan);
        }
        assert!(lowered > 100, "{lowered}");
    }
}
