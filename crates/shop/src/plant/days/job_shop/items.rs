//! What a generated job shop makes: products, which are trees of items, each with a route.

use shoptune_core::random::Random;

use super::super::SHIFT;
use super::site::Site;
use super::{Knobs, Style};
use crate::Time;
use crate::plant::{Mode, Order, Share, Step};

/// The items of one product, at most.
pub const LARGEST_TREE: usize = 12;
/// An order's quantity over its item's usual one lies between these. All its times grow with it.
const SMALLEST_LOT: f64 = 0.5;
const LARGEST_LOT: f64 = 1.5;
/// A step moves along the usual order of work centres by up to this share of them, so that routes cross and return.
const ROUTE_DISORDER: f64 = 0.7;
/// The chance that a part is needed for its parent's first step, and not for one drawn from all.
const NEEDED_AT_ONCE: f64 = 0.6;
/// A least wait, and the slack of a longest one, are up to so many mean processing times.
const LONGEST_WAIT: f64 = 2.0;
/// A lot moves on in halves, quarters or fifths.
const FIRST_PARTS: [f64; 3] = [0.5, 0.25, 0.2];

pub struct Product {
    /// The product itself, and then its parts, each after its parent.
    pub items: Vec<Item>,
}

pub struct Item {
    family: usize,
    /// With the times of the usual quantity.
    steps: Vec<Step>,
    /// `None` for the product itself.
    pub usage: Option<Usage>,
}

/// Where a part goes.
#[derive(Clone, Copy)]
pub struct Usage {
    /// An index into the product's items.
    pub parent: usize,
    pub step: usize,
    pub wait: Time,
}

/// An order's quantity over the usual one.
pub fn lot(random: &mut Random) -> f64 {
    SMALLEST_LOT + (LARGEST_LOT - SMALLEST_LOT) * random.unit()
}

/// Routes have a half to one and a half times their mean number of steps.
pub fn longest_route(mean: usize) -> usize {
    mean + mean / 2
}

pub fn mean_time(style: Style) -> f64 {
    let (shortest, longest) = usual_times(style);
    (shortest + longest) as f64 / 2.0
}

/// The range of a step's time before its machine's pace is applied.
fn usual_times(style: Style) -> (Time, Time) {
    match style {
        Style::MachineShop | Style::Bare => (10, 90),
        Style::Taillard | Style::Hurink => (1, 99),
        Style::Brandimarte => (10, 10),
        Style::DauzerePaulli => (10, 100),
    }
}

fn scaled(time: Time, factor: f64) -> Time {
    ((time as f64 * factor).round() as Time).max(1)
}

impl Product {
    pub fn new(knobs: &Knobs, site: &Site, random: &mut Random) -> Self {
        let mut items = vec![Item::new(knobs, site, random.below(knobs.families), random)];
        while items.len() < LARGEST_TREE && random.chance(knobs.parts) {
            let parent = random.below(items.len());
            let step =
                if random.chance(NEEDED_AT_ONCE) { 0 } else { random.below(items[parent].steps.len()) };
            let wait = if random.chance(knobs.min_waits) { wait(knobs, random) } else { 0 };
            let families = if knobs.forbidden > 0.0 { items[parent].family + 1 } else { knobs.families };
            let part = Item::new(knobs, site, random.below(families), random);
            items.push(Item { usage: Some(Usage { parent, step, wait }), ..part });
        }
        Self { items }
    }
}

impl Item {
    fn new(knobs: &Knobs, site: &Site, family: usize, random: &mut Random) -> Self {
        let route = route(knobs, site, random);
        let mut steps: Vec<Step> =
            route.into_iter().map(|centre| Step::new(modes(knobs, site, centre, family, random))).collect();
        add_rules(knobs, &mut steps, random);
        Self { family, steps, usage: None }
    }

    /// Without dates or links.
    pub fn order(&self, lot: f64) -> Order {
        let mut steps = self.steps.clone();
        steps.iter_mut().flat_map(|step| &mut step.modes).for_each(|mode| mode.time = scaled(mode.time, lot));
        Order { steps, family: self.family, ..Order::default() }
    }
}

/// The work centres of an item's steps.
fn route(knobs: &Knobs, site: &Site, random: &mut Random) -> Vec<usize> {
    let centres = site.centres.len();
    if knobs.style.visits_once() {
        return random.permutation(centres).into_iter().take(knobs.steps).collect();
    }
    let steps = random.between(knobs.steps.div_ceil(2) as i64, longest_route(knobs.steps) as i64);
    if !knobs.style.has_catalogue() {
        return (0..steps).map(|_| random.below(centres)).collect();
    }
    let loads: Vec<f64> = site.centres.iter().map(|centre| centre.load).collect();
    let visit = |_| {
        let centre = random.roulette(&loads);
        (centre as f64 + ROUTE_DISORDER * centres as f64 * random.unit(), centre)
    };
    let mut visits: Vec<(f64, usize)> = (0..steps).map(visit).collect();
    visits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut route: Vec<usize> = visits.into_iter().map(|(_, centre)| centre).collect();
    // Two steps in a row at one work centre would be one step, so another goes between them where there is one.
    for index in 1..route.len() {
        if let Some(other) = (index..route.len()).find(|&later| route[later] != route[index - 1]) {
            route[index..=other].rotate_right(1);
        }
    }
    route
}

/// The machines that can run a step at a work centre, counted within a factory and ascending. There is one at least.
fn able_machines(knobs: &Knobs, site: &Site, centre: usize, random: &mut Random) -> Vec<usize> {
    let own = site.centres[centre].machines.clone();
    if knobs.style.has_catalogue() {
        let able: Vec<usize> = own.clone().filter(|_| random.chance(knobs.eligibility)).collect();
        return if able.is_empty() { vec![own.start + random.below(own.len())] } else { able };
    }
    let chance = (knobs.flexibility - 1.0) / (knobs.size.machines - 1).max(1) as f64;
    (0..knobs.size.machines).filter(|&machine| machine == own.start || random.chance(chance)).collect()
}

fn modes(knobs: &Knobs, site: &Site, centre: usize, family: usize, random: &mut Random) -> Vec<Mode> {
    let (shortest, longest) = usual_times(knobs.style);
    let usual = random.between(shortest, longest);
    let tool = site.tool(family).filter(|_| random.chance(knobs.tools));
    let mut modes = Vec::new();
    for factory in 0..site.layout.factories() {
        for machine in able_machines(knobs, site, centre, random) {
            let pace = 1.0 + knobs.speed_spread * (2.0 * random.unit() - 1.0);
            let its_centre = &site.centres[if knobs.style.has_catalogue() { centre } else { machine }];
            for staffing in &its_centre.staffings {
                let machine = site.layout.in_factory(factory).start + machine;
                let needs =
                    staffing.pool.into_iter().chain(tool).map(|pool| site.need(factory, pool)).collect();
                modes.push(Mode { needs, ..Mode::new(machine, scaled(usual, pace * staffing.pace)) });
            }
        }
    }
    // A document can give plain `times` only where all modes need the same.
    if modes.iter().any(|mode| mode.needs != modes[0].needs) {
        modes.iter_mut().enumerate().for_each(|(number, mode)| mode.number = Some(number));
    }
    modes
}

fn wait(knobs: &Knobs, random: &mut Random) -> Time {
    random.between(1, (LONGEST_WAIT * mean_time(knobs.style)) as Time)
}

/// In a shop with shifts, an unbroken step and a run of steps with longest waits are kept within one shift.
fn add_rules(knobs: &Knobs, steps: &mut [Step], random: &mut Random) {
    let room = if knobs.has_shifts() { SHIFT } else { Time::MAX };
    let largest_lot = if knobs.style.has_catalogue() { LARGEST_LOT } else { 1.0 };
    // The least time from the start of the run to the end of the previous step, in their slowest modes.
    let mut run: Time = 0;
    for (index, step) in steps.iter_mut().enumerate() {
        let slowest = step.modes.iter().map(|mode| scaled(mode.time, largest_lot)).fold(0, Time::max);
        step.is_unbroken = random.chance(knobs.unbroken) && slowest <= room;
        if index > 0 && random.chance(knobs.no_waits) {
            step.max_wait = Some(0);
        } else if index > 0 {
            step.min_wait = if random.chance(knobs.min_waits) { wait(knobs, random) } else { 0 };
            step.max_wait = random.chance(knobs.max_waits).then(|| step.min_wait + wait(knobs, random));
            if random.chance(knobs.first_parts) {
                step.first_part = Share::new(random.pick(&FIRST_PARTS));
            }
        }
        let longer_run = run + step.min_wait + slowest;
        step.max_wait = step.max_wait.filter(|_| longer_run <= room);
        run = if step.max_wait.is_some() { longer_run } else { slowest };
    }
}
