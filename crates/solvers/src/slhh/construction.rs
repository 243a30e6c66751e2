//! HHNRa (Algorithm 1), and the two other orders that stand in for H1NRa and H2NRa.

use std::cmp::Reverse;

use shoptune_core::budget::Meter;
use shoptune_shop::assembly::{Block, Central, Line, Tick, Track};
use shoptune_shop::{Job, Time};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// HHNRa: products and their jobs by descending processing time.
    MostWork,
    /// H1NRa: products by ascending assembly time, and each one's jobs by NEH.
    ShortestAssembly,
    /// H2NRa: each product's jobs by NEH, and products by when those would end in a factory of their own.
    EarliestReady,
}

pub fn construct<'a>(line: &'a Line, order: Order, meter: &mut Meter) -> Central<'a> {
    let (shop, mut track) = (line.shop, Track::default());
    let mut products = shop.jobs_by_product();
    for jobs in &mut products {
        jobs.sort_by_cached_key(|&job| Reverse(shop.total_time(job)));
        if order != Order::MostWork {
            order_by_insertion(line, jobs, &mut track, meter);
        }
    }
    products.sort_by_cached_key(|jobs| match order {
        Order::MostWork => -jobs.iter().map(|&job| shop.total_time(job)).sum::<Time>(),
        Order::ShortestAssembly => shop.assembly_times[shop.product_of[jobs[0] as usize]],
        Order::EarliestReady => ready_alone(line, jobs).into(),
    });
    let jobs = products.concat();
    let (firsts, rest) = jobs.split_at(shop.factories.min(jobs.len()));
    let mut central = Central::empty(line);
    deal(&mut central, firsts, meter);
    insert_all(&mut central, rest, meter);
    central
}

/// NEH: each job in turn goes to the slot among those before it that gives the least makespan.
fn order_by_insertion(line: &Line, jobs: &mut [Job], track: &mut Track, meter: &mut Meter) {
    for next in 1..jobs.len() {
        if meter.exhausted() {
            return;
        }
        track.load(line, jobs[..next].iter().map(Block::job), meter);
        let (slot, _) = track.best_insertion(line, Block::job(&jobs[next]), meter);
        jobs[slot..=next].rotate_right(1);
    }
}

fn ready_alone(line: &Line, jobs: &[Job]) -> Tick {
    line.advance_block(&mut vec![0; line.machines + 1], Block { jobs, assembly: 0 })
}

/// The NRa rule for each job in turn. If the budget ends first, the rest are dealt out.
pub fn insert_all(central: &mut Central, jobs: &[Job], meter: &mut Meter) {
    for (turn, &job) in jobs.iter().enumerate() {
        let Some(Insertion { factory, slot, .. }) =
            cheapest_slot(central, job, 0..central.factories(), meter)
        else {
            return deal(central, &jobs[turn..], meter);
        };
        central.edit(factory, slot, meter, |jobs| jobs.insert(slot, job));
    }
}

/// The order of the fields makes the cheapest the least, and among equals the first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Insertion {
    pub objective: Time,
    pub factory: usize,
    pub slot: usize,
}

/// `None` once the budget has ended.
pub fn cheapest_slot(
    central: &mut Central,
    job: Job,
    factories: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> Option<Insertion> {
    let best_in = |factory| {
        if meter.exhausted() {
            return None;
        }
        central
            .insertions(factory, job, meter)
            .iter()
            .zip(0..)
            .map(|(&objective, slot)| Insertion { objective, factory, slot })
            .min()
    };
    factories.filter_map(best_in).min()
}

/// Appends the jobs to the factories in turn.
pub fn deal(central: &mut Central, jobs: &[Job], meter: &mut Meter) {
    let factories = central.factories();
    for factory in 0..factories.min(jobs.len()) {
        let end = central.jobs(factory).len();
        central.edit(factory, end, meter, |own| own.extend(jobs[factory..].iter().step_by(factories)));
    }
}
