//! HHNRa (Algorithm 1), and the two other orders that stand in for H1NRa and H2NRa.

use shoptune_core::budget::Meter;
use shoptune_shop::assembly::{Central, Line};
use shoptune_shop::{Job, Time};

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// HHNRa: products and their jobs by descending processing time.
    MostWork,
    /// H1NRa: products by ascending assembly time, jobs by ascending processing time.
    ShortestAssembly,
    /// H2NRa: products and their jobs by ascending processing time.
    LeastWork,
}

pub fn construct<'a>(line: &'a Line, order: Order, meter: &mut Meter) -> Central<'a> {
    let shop = line.shop;
    let sign = if order == Order::MostWork { -1 } else { 1 };
    let mut products = shop.jobs_by_product();
    products.iter_mut().for_each(|jobs| jobs.sort_by_cached_key(|&job| sign * shop.total_time(job)));
    products.sort_by_cached_key(|jobs| match order {
        Order::ShortestAssembly => shop.assembly_times[shop.product_of[jobs[0] as usize]],
        _ => sign * jobs.iter().map(|&job| shop.total_time(job)).sum::<Time>(),
    });
    let jobs = products.concat();
    let (firsts, rest) = jobs.split_at(shop.factories.min(jobs.len()));
    let mut central = Central::empty(line);
    deal(&mut central, firsts, meter);
    insert_all(&mut central, rest, meter);
    central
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
fn deal(central: &mut Central, jobs: &[Job], meter: &mut Meter) {
    let factories = central.factories();
    for factory in 0..factories.min(jobs.len()) {
        let end = central.jobs(factory).len();
        central.edit(factory, end, meter, |own| own.extend(jobs[factory..].iter().step_by(factories)));
    }
}
