//! The starts that take no longer than reading the plant: the earlier schedule, and the jobs listed by due date.

use std::collections::HashMap;

use shoptune_core::run::Run;
use shoptune_shop::Time;
use shoptune_shop::plant::{Aversions, Floor, Pin, Placer, Queues, Route};

use super::{Settings, Solution, listing};

/// Where an operation goes that the earlier schedule did not have.
#[derive(Clone, Copy)]
enum Newcomers {
    Last,
    JustInTime,
}

/// The best of them, and of equal ones the earlier schedule.
pub fn listed(floor: &Floor, settings: &Settings, run: &mut Run) -> Solution {
    let routes = by_due_date(floor);
    let mut with =
        |aversions| Solution::new(floor, listing::queues(floor, routes.iter().copied(), aversions), run);
    let mut by_due_date = with(settings.aversions(floor));
    if by_due_date.rank.missed > 0 {
        // A job that waits for a machine to spare a changeover can be late for its pin.
        by_due_date.consider(&with(Aversions::default()));
    }
    if floor.shop.earlier.is_empty() {
        return by_due_date;
    }
    let mut best = Solution::new(floor, as_earlier(floor, Newcomers::Last, settings.aversions(floor)), run);
    best.consider(&Solution::new(
        floor,
        as_earlier(floor, Newcomers::JustInTime, settings.aversions(floor)),
        run,
    ));
    best.consider(&by_due_date);
    best
}

/// When the job's next pin after this operation starts, if the operation is not pinned itself.
pub fn deadline(floor: &Floor, lead: usize) -> Option<Time> {
    let rest = &floor.seats[lead..floor.jobs[floor.seats[lead].job].seats.end];
    rest.iter().find_map(|seat| seat.pin).filter(|_| rest[0].pin.is_none()).map(|pin| pin.from)
}

/// Jobs that must get to a pin come first. The jobs take turns among the factories that they are allowed.
fn by_due_date(floor: &Floor) -> Vec<Route> {
    let mut jobs: Vec<usize> = floor.open_jobs().collect();
    jobs.sort_by_cached_key(|&job| {
        let pin = floor.leads(job).find_map(|lead| deadline(floor, lead));
        (pin.unwrap_or(Time::MAX), floor.jobs[job].due, floor.jobs[job].ready, floor.shop.orders[job].family)
    });
    let mut loads = vec![0; floor.shop.layout.factories()];
    jobs.into_iter().map(|job| Route::new(job, least_loaded(floor, job, &mut loads), None)).collect()
}

fn least_loaded(floor: &Floor, job: usize, loads: &mut [usize]) -> usize {
    let factory = floor.factories_for(job).min_by_key(|&factory| loads[factory]).unwrap_or(0);
    loads[factory] += 1;
    factory
}

/// Each machine keeps its earlier order, as far as it can still run the operations.
fn as_earlier(floor: &Floor, newcomers: Newcomers, aversions: Aversions) -> Queues {
    let shop = floor.shop;
    let mut factories: Vec<Option<usize>> = vec![None; shop.jobs()];
    let mut planned: HashMap<usize, &Pin> = HashMap::new();
    for earlier in &shop.earlier {
        let (job, first) = (earlier.job, &floor.machines[earlier.machines[0]]);
        let seats = floor.seats_at(job, first.stage);
        let is_able =
            |machine: &usize| floor.able(job, first.factory, first.stage).any(|able| able == *machine);
        let still_suits = seats.len() == earlier.machines.len()
            && earlier.machines.iter().all(is_able)
            && floor.allows(job, first.factory);
        if still_suits && *factories[job].get_or_insert(first.factory) == first.factory {
            planned.insert(seats.start, earlier);
        }
    }
    let mut loads = vec![0; shop.layout.factories()];
    let mut ready: Vec<Time> = floor.jobs.iter().map(|job| job.ready).collect();
    let mut placer = Placer::recording(floor);
    for stage in 0..shop.layout.stages {
        let operations =
            floor.open_jobs().map(|job| floor.seats_at(job, stage)).filter(|seats| !seats.is_empty());
        let mut leads: Vec<usize> = operations.map(|seats| seats.start).collect();
        leads.sort_by_cached_key(|&lead| {
            let job = floor.seats[lead].job;
            let work_left =
                || floor.leads(job).filter(|&it| it >= lead).map(|it| floor.shortest_time(it)).sum::<Time>();
            match (planned.get(&lead), newcomers) {
                (Some(earlier), _) => floor.clock.reading(earlier.start),
                (None, Newcomers::Last) => Time::MAX,
                // Half of the time that is left is allowed for waiting.
                (None, Newcomers::JustInTime) => ready[job].max(floor.jobs[job].due - 2 * work_left()),
            }
        });
        for lead in leads {
            let job = floor.seats[lead].job;
            let factory = *factories[job].get_or_insert_with(|| least_loaded(floor, job, &mut loads));
            ready[job] = match planned.get(&lead) {
                Some(earlier) => placer.place_on(lead, &earlier.machines, ready[job]),
                None => placer.place_best(lead, factory, ready[job], aversions),
            };
        }
    }
    placer.into_queues()
}
