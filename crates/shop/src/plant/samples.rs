//! Awkward random plants with every feature, and every schedule of a tiny one, for tests.

use shoptune_core::random::Random;

use super::replan::{self, Planned};
use super::*;
use crate::hybrid::HybridShop;
use crate::{Instance, Schedule, Shop, check, samples};

/// Its pins can all be kept, since they are taken from a schedule.
pub fn plant(most_jobs: usize, random: &mut Random) -> PlantShop {
    let mut shop = PlantShop::from_hybrid(&samples::hybrid(most_jobs, random), 1);
    let horizon = 1 + shop.horizon() as Time / 2;
    shop.objectives = random.permutation(5).into_iter().map(|index| Objective::ALL[index]).collect();
    shop.objectives.truncate(random.pick(&[1, 1, 2, 5]));
    if random.chance(0.7) {
        add_changeovers(&mut shop, random);
    }
    if random.chance(0.6) {
        add_calendars(&mut shop, horizon, random);
    }
    if random.chance(0.6) {
        vary_times(&mut shop, random);
    }
    let has_releases = random.chance(0.5);
    for order in &mut shop.orders {
        order.release = if has_releases { random.between(-3, horizon / 2) } else { 0 };
        order.due = random.chance(0.8).then(|| random.between(-3, horizon));
        order.weight = random.between(0, 4);
    }
    if random.chance(0.4) {
        add_work_under_way(&mut shop, horizon, random);
    }
    shop
}

/// A line of single machines for makespan.
pub fn line(most_jobs: usize, random: &mut Random) -> PlantShop {
    let (jobs, stages) = (1 + random.below(most_jobs), 1 + random.below(4));
    let rows: Vec<Vec<_>> =
        (0..jobs).map(|_| (0..stages).map(|_| (random.between(1, 20), 1)).collect()).collect();
    let mut shop = PlantShop::from_hybrid(&HybridShop::from_rows(vec![vec![1; stages]], &rows), 1);
    add_changeovers(&mut shop, random);
    shop.orders.iter_mut().for_each(|order| order.release = random.between(0, 60));
    shop.machines.iter_mut().for_each(|machine| machine.free = random.between(0, 30));
    shop
}

/// They need not keep to the triangle inequality, nor be 0 within a family.
pub(super) fn add_changeovers(shop: &mut PlantShop, random: &mut Random) {
    let (families, tables) = (1 + random.below(4), random.pick(&[1, shop.machines.len()]));
    let times = (0..tables * (families + 1) * families).map(|_| random.between(-3, 12).max(0)).collect();
    shop.changeovers = Changeovers::new(families, times);
    shop.orders.iter_mut().for_each(|order| order.family = random.below(families));
    for (index, machine) in shop.machines.iter_mut().enumerate() {
        machine.table = index % tables;
        machine.family = random.chance(0.3).then(|| random.below(families));
    }
}

pub fn calendar(horizon: Time, random: &mut Random) -> Calendar {
    let period = |_| {
        let from = random.between(0, horizon);
        Period { from, to: from + random.between(1, 15) }
    };
    Calendar::new((0..6).map(period).collect())
}

fn holds_several(shop: &PlantShop, stage: usize) -> bool {
    (0..shop.jobs()).any(|job| shop.size(job, stage) > 1)
}

fn add_calendars(shop: &mut PlantShop, horizon: Time, random: &mut Random) {
    let common = calendar(horizon, random);
    let with_more = Calendar::new([common.closed.clone(), calendar(horizon, random).closed].concat());
    shop.calendars = vec![common, with_more, calendar(horizon, random)];
    shop.calendars.truncate(1 + random.below(3));
    for machine in 0..shop.machines.len() {
        let stage = shop.layout.stage_of(machine);
        let index = if holds_several(shop, stage) { stage } else { random.below(3) };
        shop.machines[machine].calendar = index % shop.calendars.len();
    }
}

fn vary_times(shop: &mut PlantShop, random: &mut Random) {
    let machines = shop.machines.len();
    for (job, machine) in (0..shop.jobs()).flat_map(|job| (0..machines).map(move |machine| (job, machine))) {
        let stage = shop.layout.stage_of(machine);
        let Some(index) = shop.step(job, stage).mode_index(machine, None) else { continue };
        let mut mode = shop.orders[job].steps[stage].modes.remove(index);
        if random.chance(0.7) || !(0..shop.layout.factories()).any(|factory| shop.fits(job, factory)) {
            mode.time += if shop.size(job, stage) == 1 { random.between(0, 5) } else { 0 };
            shop.orders[job].steps[stage].modes.insert(index, mode);
        }
    }
}

fn add_work_under_way(shop: &mut PlantShop, horizon: Time, random: &mut Random) {
    shop.machines.iter_mut().for_each(|machine| machine.free = random.between(-10, 10).max(0));
    for job in 0..shop.jobs() {
        let factory = (0..shop.layout.factories()).find(|&factory| shop.fits(job, factory)).unwrap();
        let first = shop.route(job).next().unwrap();
        let steps = first + 1 + random.below(shop.layout.stages - first);
        let end = shop.orders[job].release + random.between(0, horizon / 4);
        shop.orders[job].done = random.chance(0.2).then_some(Done { steps, end, factory });
    }
    let floor = Floor::in_real_time(shop);
    let schedule = Sequences::new(&floor, &random_queues(&floor, random)).schedule();
    for operation in schedule.operations.iter().filter(|_| random.chance(0.25)) {
        let machines = shop.layout.held_by(operation).collect();
        shop.pins.push(Pin {
            job: operation.job,
            step: operation.step,
            machines,
            mode: None,
            start: operation.start,
        });
        // Without the operations between them, two pins may need a longer changeover than there is time for.
        if ensure_possible(&instance(shop.clone())).is_err() || !keeps_pins_as_listed(shop) {
            shop.pins.pop();
        }
    }
}

/// Whether the pins that need unpinned work before them are few and slack enough for any search to keep.
fn keeps_pins_as_listed(shop: &PlantShop) -> bool {
    let floor = Floor::in_real_time(shop);
    let is_awaited = |job| {
        floor
            .leads(job)
            .skip_while(|&it| floor.seats[it].pin.is_some())
            .any(|it| floor.seats[it].pin.is_some())
    };
    let awaited: Vec<usize> = floor.open_jobs().filter(|&job| is_awaited(job)).collect();
    let mut placer = Placer::new(&floor);
    for &job in &awaited {
        placer
            .place_job(Route::new(job, floor.factories_for(job).next().unwrap(), None), Aversions::default());
    }
    awaited.len() <= 1 && placer.tally.missed == 0
}

pub fn instance(shop: PlantShop) -> Instance {
    Instance::unnamed(Shop::Plant(shop)).unwrap()
}

/// The jobs in a random order, each in a random factory. Some may miss their pins.
pub fn random_queues(floor: &Floor, random: &mut Random) -> Queues {
    let mut placer = Placer::recording(floor);
    let mut jobs: Vec<usize> = floor.open_jobs().collect();
    random.shuffle(&mut jobs);
    for job in jobs {
        let factory = random.pick(&floor.factories_for(job).collect::<Vec<_>>());
        placer.place_job(Route::new(job, factory, None), Aversions::new(random.unit(), random.unit()));
    }
    placer.into_queues()
}

pub fn planned(shop: &PlantShop, schedule: &Schedule) -> Vec<Planned> {
    schedule.operations.iter().map(|operation| Planned::of(shop, operation)).collect()
}

/// As [`plant`], and now and then in the middle of an earlier schedule, which had orders that are gone.
pub fn maybe_resumed(most_jobs: usize, random: &mut Random) -> PlantShop {
    let mut shop = plant(most_jobs, random);
    if !shop.pins.is_empty() || random.chance(0.7) {
        return shop;
    }
    let floor = Floor::in_real_time(&shop);
    let sequences = Sequences::new(&floor, &random_queues(&floor, random));
    let (mut earlier, now) =
        (planned(&shop, &sequences.schedule()), random.between(0, sequences.tally().last_end));
    while shop.jobs() > 1 && random.chance(0.5) {
        shop.orders.pop();
    }
    earlier.iter_mut().for_each(|planned| planned.job = planned.job.filter(|&job| job < shop.jobs()));
    match replan::resume(&instance(shop.clone()), &earlier, now).unwrap().shop {
        Shop::Plant(resumed) => resumed,
        _ => unreachable!(),
    }
}

/// The least of each ranking over every sequence on every machine; `None` if there are too many to try.
pub fn brute_force(instance: &Instance) -> Option<[Time; Objective::ALL.len()]> {
    const MOST_SOLUTIONS: usize = 3000;
    let Shop::Plant(shop) = &instance.shop else { return None };
    let floor = Floor::in_real_time(shop);
    let pinned =
        floor.machines.iter().map(|machine| machine.pinned.iter().map(|&seat| seat as u32).collect());
    let mut all: Vec<Queues> = vec![pinned.collect()];
    for (seat, own) in floor.seats.iter().enumerate().filter(|(_, seat)| seat.pin.is_none()) {
        let mut extended = Vec::new();
        for queues in &all {
            let holds_job =
                |machine: &usize| queues[*machine].iter().any(|&it| floor.seats[it as usize].job == own.job);
            let home = (0..queues.len()).find(holds_job).map(|machine| floor.machines[machine].factory);
            let factories =
                floor.factories_for(own.job).filter(|&factory| home.is_none_or(|home| home == factory));
            for machine in
                factories.flat_map(|it| floor.able(own.job, it, own.stage)).filter(|it| !holds_job(it))
            {
                for position in floor.machines[machine].started..=queues[machine].len() {
                    extended.push(queues.clone());
                    extended.last_mut()?[machine].insert(position, seat as u32);
                }
            }
        }
        all = Some(extended).filter(|extended| extended.len() <= MOST_SOLUTIONS)?;
    }
    let mut sequences = Sequences::new(&floor, &random_queues(&floor, &mut Random::new(0)));
    let measures = |queues: &Queues| {
        let schedule = sequences.load(queues).then(|| sequences.schedule())?;
        Some(check::measures(instance, &schedule).ok()?.ranked(&shop.objectives))
    };
    all.iter().filter_map(measures).min()
}
