//! The constructive heuristic (section 5) and the decoder (section 6.1).

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::Job;
use shoptune_shop::assembly::{Block, Line, Tick, Track};

use super::Pricer;
use super::solution::{Factory, Solution};

/// Eq. 27, times `m - 1` to stay whole: short jobs, and short early operations, come first.
fn sort_by_front_delay(line: &Line, jobs: &mut [Job]) {
    let last = line.machines as i64 - 1;
    jobs.sort_by_cached_key(|&job| {
        let times = line.times_of(job);
        let index: i64 = times
            .iter()
            .zip(0..)
            .map(|(&time, machine)| i64::from(time) * (2 * (last - machine) + last.max(1)))
            .sum();
        (index, times[0])
    });
}

pub(crate) fn unassigned(pricer: &mut Pricer, meter: &mut Meter) -> Solution {
    let shop = pricer.line.shop;
    let mut solution = Solution {
        factories: vec![Factory::default(); shop.factories],
        jobs: shop.jobs_by_product().concat(),
    };
    for factory in 0..shop.factories {
        pricer.refresh(&mut solution, factory, meter);
    }
    solution
}

/// A random product order, decoded by NR2: each product goes last in the factory where it ends earliest.
pub fn decode(pricer: &mut Pricer, sort_jobs: bool, run: &mut Run) -> Solution {
    let line = pricer.line;
    let mut solution = unassigned(pricer, &mut run.meter);
    let mut heads = vec![vec![0; line.machines + 1]; line.shop.factories];
    let mut trial = Vec::new();
    for (turn, product) in run.random.permutation(line.shop.products()).into_iter().enumerate() {
        let jobs = &mut solution.jobs[pricer.range(product)];
        if sort_jobs {
            sort_by_front_delay(line, jobs)
        } else {
            run.random.shuffle(jobs)
        }
        let block = pricer.block(&solution.jobs, product);
        run.meter.charge(heads.len() * block.jobs.len() * line.machines);
        let end_in = |&factory: &usize| {
            trial.clone_from(&heads[factory]);
            line.advance_block(&mut trial, block)
        };
        let tried = if run.meter.exhausted() { 0 } else { heads.len() };
        let factory = (0..tried).min_by_key(end_in).unwrap_or(turn % heads.len());
        line.advance_block(&mut heads[factory], block);
        solution.factories[factory].products.push(product);
    }
    for factory in 0..heads.len() {
        pricer.refresh(&mut solution, factory, &mut run.meter);
    }
    solution
}

/// Section 5: products by descending length, each into its tightest slot. If the budget ends first, the remaining
/// ones are dealt out in turn.
pub fn construct(pricer: &mut Pricer, meter: &mut Meter) -> Solution {
    let line = pricer.line;
    let factories = line.shop.factories;
    let mut solution = unassigned(pricer, meter);
    let mut track = Track::default();
    let mut products: Vec<(Tick, usize)> = (0..line.shop.products())
        .map(|product| {
            let ready = order_jobs(line, &mut solution.jobs[pricer.range(product)], &mut track, meter);
            (ready + line.assembly_times[product], product)
        })
        .collect();
    products.sort_by_cached_key(|&(completion, _)| -completion);
    for (turn, (_, product)) in products.into_iter().enumerate() {
        if turn < factories || meter.exhausted() {
            solution.factories[turn % factories].products.push(product);
            if turn < factories {
                pricer.refresh(&mut solution, turn, meter);
            }
            continue;
        }
        let choices = (0..factories)
            .map(|factory| (tightest_slot(pricer, &solution, factory, product, meter), factory));
        let ((_, slot), factory) = choices.min().unwrap_or_default();
        solution.factories[factory].products.insert(slot, product);
        pricer.refresh(&mut solution, factory, meter);
    }
    for factory in 0..factories {
        pricer.refresh(&mut solution, factory, meter);
    }
    solution
}

/// Step 1: Eq. 27, then NEH. Returns when the jobs alone would end.
fn order_jobs(line: &Line, jobs: &mut [Job], track: &mut Track, meter: &mut Meter) -> Tick {
    sort_by_front_delay(line, jobs);
    for next in 1..jobs.len() {
        if meter.exhausted() {
            break;
        }
        track.load(line, jobs[..next].iter().map(Block::job), meter);
        let (slot, _) = track.best_insertion(line, Block::job(&jobs[next]), meter);
        jobs[slot..=next].rotate_right(1);
    }
    line.advance_block(&mut vec![0; line.machines + 1], Block { jobs, assembly: 0 })
}

/// Step 4.1: the makespan at the slot with the least Eq. 28, and that slot.
fn tightest_slot(
    pricer: &mut Pricer,
    solution: &Solution,
    factory: usize,
    product: usize,
    meter: &mut Meter,
) -> (Tick, usize) {
    let (line, block) = (pricer.line, pricer.block(&solution.jobs, product));
    let track = pricer.track(solution, factory, meter);
    let makespans = track.insertions(line, block, meter).to_vec();
    let mut head = Vec::new();
    let departures = |head: &[Tick]| head[..line.machines].iter().map(|&time| i64::from(time)).sum::<i64>();
    let cost = |slot: usize| {
        meter.charge(block.jobs.len() * line.machines);
        track.head_into(slot, &mut head);
        let before = departures(&head);
        line.advance_block(&mut head, block);
        (departures(&head) - before, makespans[slot], slot)
    };
    (0..makespans.len()).map(cost).min().map_or((0, 0), |(_, makespan, slot)| (makespan, slot))
}
