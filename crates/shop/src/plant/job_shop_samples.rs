//! Awkward random job shops with every rule, for tests.

use shoptune_core::random::Random;

use super::network::{Backfill, Builder, Entry, Network};
use super::replan::{self, Planned};
use super::samples::{add_changeovers, calendar, instance};
use super::*;
use crate::Shop;

/// About the time in which one job's steps are done.
const TIME_PER_JOB: Time = 25;

/// Any list that has every task after its predecessors gives it a feasible schedule.
pub fn job_shop(most_jobs: usize, random: &mut Random) -> PlantShop {
    let jobs = 1 + random.below(most_jobs);
    let counts: Vec<Vec<usize>> =
        (0..random.pick(&[1, 1, 1, 2])).map(|_| vec![1 + random.below(4)]).collect();
    let (layout, horizon) = (Layout::new(&counts), TIME_PER_JOB * jobs as Time);
    let mut shop = PlantShop {
        kind: Kind::JobShop,
        objectives: random.permutation(5).into_iter().map(|index| Objective::ALL[index]).collect(),
        machines: vec![Machine::default(); layout.machines()],
        calendars: vec![Calendar::default()],
        changeovers: Changeovers::none(1),
        orders: Vec::new(),
        resources: (0..random.pick(&[0, 1, 3])).map(|_| resource(horizon, random)).collect(),
        pins: Vec::new(),
        weights: WeightScale { parts: 1, ticks_per_part: 1 },
        earlier: Vec::new(),
        layout,
    };
    shop.objectives.truncate(random.pick(&[1, 1, 2, 5]));
    let (has_rules, shortest) = (random.chance(0.8), random.pick(&[0, 1, 1]));
    for job in 0..jobs {
        let steps = (0..1 + random.below(4)).map(|_| Step::new(modes(&shop, shortest, random))).collect();
        let release = random.pick(&[0, 0, -3, horizon / 4]);
        let due = random.chance(0.8).then(|| random.between(-3, horizon));
        shop.orders.push(Order { steps, release, due, weight: random.between(0, 4), ..Order::default() });
        if has_rules {
            add_waits(&mut shop.orders[job], job, random);
        }
    }
    if random.chance(0.6) {
        add_crewed_changeovers(&mut shop, random);
    }
    if has_rules && random.chance(0.6) {
        shop.calendars = (0..1 + random.below(2)).map(|_| calendar(horizon, random)).collect();
        let calendars = shop.calendars.len();
        shop.machines.iter_mut().for_each(|machine| machine.calendar = random.below(calendars));
    }
    if random.chance(0.3) {
        add_done_work(&mut shop, random);
    }
    shop
}

fn resource(horizon: Time, random: &mut Random) -> Resource {
    let count = 1 + random.below(3);
    let periods = if random.chance(0.5) { calendar(horizon, random).closed } else { Vec::new() };
    let absence = |period| Absence { period, present: random.below(count) as u32 };
    Resource::new(count as u32, &periods.into_iter().map(absence).collect::<Vec<_>>())
}

fn needs(shop: &PlantShop, random: &mut Random) -> Vec<Need> {
    let need = |(resource, own): (usize, &Resource)| {
        random.chance(0.4).then(|| Need { resource, count: 1 + random.below(own.count as usize) as u32 })
    };
    shop.resources.iter().enumerate().filter_map(need).collect()
}

/// One or two in every factory, which may share a machine.
fn modes(shop: &PlantShop, shortest: Time, random: &mut Random) -> Vec<Mode> {
    let mut modes = Vec::new();
    for machines in (0..shop.layout.factories()).map(|factory| shop.layout.in_factory(factory)) {
        for _ in 0..1 + random.below(2) {
            let (machine, time) =
                (machines.start + random.below(machines.len()), random.between(shortest, 12));
            modes.push(Mode { machine, time, needs: needs(shop, random), number: Some(modes.len()) });
        }
    }
    modes
}

fn add_waits(order: &mut Order, job: usize, random: &mut Random) {
    for (index, step) in order.steps.iter_mut().enumerate() {
        step.is_unbroken = random.chance(0.2);
        if job > 0 && random.chance(0.1) {
            step.after.push(Link { job: random.below(job), wait: random.pick(&[0, 0, 4]) });
        }
        if index > 0 {
            step.min_wait = random.pick(&[0, 0, 0, 3]);
            step.max_wait = random.chance(0.3).then(|| step.min_wait + random.pick(&[0, 2, 9]));
            step.first_part = Share::new(random.pick(&[0.0, 0.0, 0.0, 0.25, 0.5]));
        }
    }
}

/// A longest wait is kept only where no changeover or scarce crew can get in its way.
fn add_crewed_changeovers(shop: &mut PlantShop, random: &mut Random) {
    add_changeovers(shop, random);
    for machine in 0..shop.machines.len() {
        shop.machines[machine].crew = needs(shop, random);
    }
    let families = shop.changeovers.families;
    for order in &mut shop.orders {
        let mut visited: Vec<usize> = Vec::new();
        for step in &mut order.steps {
            step.family = random.chance(0.2).then(|| random.below(families));
            if step.modes.iter().any(|mode| visited.contains(&mode.machine)) {
                step.max_wait = None;
            }
            visited.extend(step.modes.iter().map(|mode| mode.machine));
        }
    }
}

fn add_done_work(shop: &mut PlantShop, random: &mut Random) {
    shop.machines.iter_mut().for_each(|machine| machine.free = random.between(-10, 10).max(0));
    let factories = shop.layout.factories();
    for order in &mut shop.orders {
        if random.chance(0.3) {
            let (steps, end) = (1 + random.below(order.steps.len()), order.release + random.between(0, 10));
            order.done = Some(Done { steps, end, factory: random.below(factories) });
            order.steps.iter_mut().skip(steps).take(1).for_each(|next| next.max_wait = None);
        }
    }
}

/// The tasks in a random order that has each after its predecessors, and each in a random way.
pub fn random_list(network: &Network, random: &mut Random) -> Vec<Entry> {
    let factory_of =
        |job: &network::NetworkJob| random.pick(if job.factories.is_empty() { &[0] } else { &job.factories });
    let factories: Vec<usize> = network.jobs.iter().map(factory_of).collect();
    let mut awaited: Vec<usize> =
        (0..network.tasks.len()).map(|it| network.predecessors(it).count()).collect();
    let mut ready: Vec<usize> = (0..awaited.len()).filter(|&task| awaited[task] == 0).collect();
    let mut list = Vec::new();
    while !ready.is_empty() {
        let task = ready.swap_remove(random.below(ready.len()));
        let ways: Vec<usize> = network.ways_in(task, factories[network.tasks[task].job]).collect();
        list.push(Entry {
            backfill: if random.chance(0.2) { Backfill::Never } else { Backfill::Anywhere },
            ..Entry::new(task, random.pick(&ways))
        });
        for next in network.successors(task) {
            awaited[next] -= 1;
            ready.extend((awaited[next] == 0).then_some(next));
        }
    }
    list
}

pub fn built<'a>(network: &'a Network<'a>, list: &[Entry], patience: u32) -> Builder<'a> {
    let mut builder = Builder::new(network);
    builder.patience = patience;
    list.iter().for_each(|&entry| builder.push(entry));
    builder
}

/// As [`job_shop`], with pins, forbidden sequences or a past. It has a feasible schedule, which a list may miss.
pub fn constrained(most_jobs: usize, random: &mut Random) -> PlantShop {
    let mut shop = job_shop(most_jobs, random);
    let schedule = {
        let network = Network::new(&shop);
        built(&network, &random_list(&network, random), 3).schedule()
    };
    let mut earlier: Vec<Planned> = schedule.operations.iter().map(|it| Planned::of(&shop, it)).collect();
    let is_kept = |shop: &PlantShop| {
        let instance = instance(shop.clone());
        ensure_possible(&instance).is_ok() && crate::check::measures(&instance, &schedule).is_ok()
    };
    if shop.changeovers.tables() > 0 && random.chance(0.5) {
        shop.changeovers.forbidden = vec![false; shop.changeovers.times.len()];
        for _ in 0..3 {
            let (machine, families) = (random.below(shop.machines.len()), shop.changeovers.families);
            let row = shop.changeovers.row(shop.machines[machine].table, Some(random.below(families)));
            let entry = row + random.below(families);
            shop.changeovers.forbidden[entry] = true;
            shop.changeovers.forbidden[entry] = is_kept(&shop);
        }
    }
    if random.chance(0.5) {
        for Planned { job, step, machines, mode, start, .. } in earlier {
            if random.chance(0.15) {
                shop.pins.push(Pin { job: job.unwrap_or(0), step, machines, mode, start });
                shop.pins.truncate(shop.pins.len() - usize::from(!is_kept(&shop)));
            }
        }
        return shop;
    }
    // The last jobs are gone. No other waits for them.
    let now = random.between(0, earlier.iter().map(|it| it.end).fold(0, Time::max));
    shop.orders.truncate(shop.jobs() - random.below(shop.jobs()).min(random.below(2)));
    earlier.iter_mut().for_each(|planned| planned.job = planned.job.filter(|&job| job < shop.jobs()));
    match replan::resume(&instance(shop), &earlier, now).unwrap().shop {
        Shop::Plant(resumed) => resumed,
        _ => unreachable!(),
    }
}
