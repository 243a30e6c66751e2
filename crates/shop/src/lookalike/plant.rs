//! New days of a plant. A new order is a real one with its family, machines, weight and dates, and varied times.
//! In a plant with rules it keeps its route, waits and needs too, and comes with its parts.

use shoptune_core::random::Random;

use super::rules::{self, StepTimes};
use super::smoother::Smoother;
use crate::plant::{Calendar, Changeovers, Kind, Order, PlantShop};
use crate::{Form, Instance, Shop, Time};

/// The real days of one plant, in ticks of one size and with one list of families and one of resources.
pub struct Days {
    shops: Vec<PlantShop>,
    /// Per day, the periods in which the whole plant is closed.
    calendars: Vec<Calendar>,
    /// Each real tree of parts as its day and its orders. Empty in a plant without rules.
    trees: Vec<(usize, Vec<usize>)>,
    step_times: StepTimes,
    pub families: Vec<String>,
    pub resources: Vec<String>,
}

/// A real order.
#[derive(Clone, Copy)]
pub struct Pick {
    pub day: usize,
    pub job: usize,
}

/// A moment by where it lies in the working time of its day's calendar, so that it means the same on another day.
struct Position {
    open_time: Time,
    /// How long after the shift's end, as a due date at midnight is.
    beyond: Time,
}

/// The periods in which the whole plant is closed.
fn common_calendar(shop: &PlantShop) -> Calendar {
    shop.calendars.iter().fold(shop.calendars[0].clone(), |all, own| all.shared_with(own))
}

/// The working time from 0 to a moment; before 0, the plain time.
pub fn open_time_until(shop: &PlantShop, moment: Time) -> Time {
    Position::of(moment, &common_calendar(shop)).open_time
}

impl Position {
    fn of(moment: Time, calendar: &Calendar) -> Self {
        let open_time = calendar.open_parts(0, moment).iter().map(|part| part.to - part.from).sum();
        if moment <= 0 {
            Self { open_time: moment, beyond: 0 }
        } else {
            Self { open_time, beyond: moment - calendar.finish(0, open_time) }
        }
    }

    fn on(&self, calendar: &Calendar) -> Time {
        if self.open_time < 0 {
            return self.open_time;
        }
        let next_opening = calendar.finish(0, self.open_time + 1) - 1;
        (calendar.finish(0, self.open_time) + self.beyond).min(next_opening)
    }
}

impl Days {
    /// `parts` is a multiple of each day's parts of a weight.
    pub fn new(real: &[Instance], parts: i64) -> Self {
        let all = real.iter().flat_map(|instance| &instance.names.families);
        let families: Vec<String> = all.cloned().collect::<indexmap::IndexSet<_>>().into_iter().collect();
        let resources = rules::all_resources(real);
        let has_rules = real.iter().any(|instance| instance.form() == Form::JobShop);
        let mut shops = Vec::new();
        for instance in real {
            let Shop::Plant(shop) = &instance.shop else { continue };
            let number = |family: usize| {
                families.iter().position(|it| Some(it) == instance.names.families.get(family)).unwrap_or(0)
            };
            let mut shop = PlantShop { pins: Vec::new(), ..shop.clone() };
            if has_rules && shop.kind == Kind::Flow {
                shop.kind = Kind::FlowWithRules;
            }
            rules::renumber_resources(&mut shop, &instance.names.resources, &resources);
            if instance.names.families != families {
                shop.changeovers = changeovers(&shop, real, &families);
                let tables = shop.changeovers.tables().max(1);
                shop.machines.iter_mut().zip(0..).for_each(|(machine, index)| machine.table = index % tables);
            }
            for order in &mut shop.orders {
                (order.family, order.weight) =
                    (number(order.family), order.weight * parts / shop.weights.parts);
                order.steps.iter_mut().for_each(|step| step.family = step.family.map(number));
            }
            shop.machines.iter_mut().for_each(|machine| machine.family = machine.family.map(number));
            shop.weights.ticks_per_part = instance.scale.ticks_per_unit / parts;
            shop.weights.parts = parts;
            shops.push(shop);
        }
        let with_rules = if has_rules { &shops[..] } else { &[] };
        let trees_of = |(day, shop)| rules::trees(shop).into_iter().map(move |tree| (day, tree));
        Self {
            calendars: shops.iter().map(common_calendar).collect(),
            trees: with_rules.iter().enumerate().flat_map(trees_of).collect(),
            step_times: StepTimes::new(with_rules),
            shops,
            families,
            resources: resources.into_keys().collect(),
        }
    }

    /// Whether new days are made by [`Self::draw_trees`], and not by [`Self::draw`].
    pub fn has_rules(&self) -> bool {
        !self.trees.is_empty()
    }

    /// A real order with its dates moved to the day `template`.
    fn order(&self, Pick { day, job }: Pick, template: usize) -> Order {
        let mut order = self.shops[day].orders[job].clone();
        let moved = |moment: Time| Position::of(moment, &self.calendars[day]).on(&self.calendars[template]);
        (order.release, order.due) = (moved(order.release), order.due.map(moved));
        order
    }

    /// The machines, resources and calendar of the day `template`, with whole trees of parts for as long as one more
    /// brings the orders closer to `count`. It also returns the real order behind each new one.
    pub fn draw_trees(&self, template: usize, count: usize, random: &mut Random) -> (PlantShop, Vec<Pick>) {
        let mut shop = PlantShop { orders: Vec::new(), ..self.shops[template].clone() };
        let mut picks = Vec::new();
        loop {
            let (day, tree) = &self.trees[random.below(self.trees.len())];
            let first = shop.jobs();
            if first > 0 && 2 * first + tree.len() > 2 * count {
                rules::provide_for_needs(&mut shop);
                return (shop, picks);
            }
            for pick in tree.iter().map(|&job| Pick { day: *day, job }) {
                let mut order = self.order(pick, template);
                self.step_times.vary(&mut order, random);
                for link in order.steps.iter_mut().flat_map(|step| &mut step.after) {
                    link.job = first + tree.partition_point(|&job| job < link.job);
                }
                // After work that is done, a longest wait is a deadline, which the copies of an order could not all meet.
                let open = order.steps.iter_mut().skip(order.done.map_or(usize::MAX, |done| done.steps));
                open.filter(|step| step.size > 0).take(1).for_each(|step| step.max_wait = None);
                shop.orders.push(order);
                picks.push(pick);
            }
        }
    }

    /// The machines and calendar of the day `template`, with orders like the picked ones. Each has its row in `times`.
    pub fn draw(
        &self,
        template: usize,
        picks: &[(Pick, usize)],
        times: &Smoother,
        random: &mut Random,
    ) -> PlantShop {
        let mut shop = PlantShop { orders: Vec::new(), ..self.shops[template].clone() };
        for &(pick, row) in picks {
            let mut order = self.order(pick, template);
            // One factor per stage keeps which machines can run the job, and which of them are the faster.
            let varied = times.vary(row, random);
            for (stage, step) in order.steps.iter_mut().enumerate() {
                for mode in &mut step.modes {
                    mode.time = times.scaled(mode.time, varied[stage], times.real(row)[stage]);
                }
            }
            shop.orders.push(order);
        }
        shop
    }
}

/// A table per machine for all `families`. Between two that no day has together, it has this day's mean.
/// What any day forbids is forbidden.
fn changeovers(shop: &PlantShop, real: &[Instance], families: &[String]) -> Changeovers {
    if shop.changeovers.tables() == 0 {
        return Changeovers::none(families.len().max(1));
    }
    let on_day = |day: &Instance, machine: usize, previous: Option<&String>, next: &String| {
        let Shop::Plant(own) = &day.shop else { return None };
        let number = |name: &String| day.names.families.iter().position(|known| known == name);
        let previous = previous.map_or(Some(None), |name| number(name).map(Some))?;
        let next = number(next)?;
        Some((own.forbids(machine, previous, next), own.changeover(machine, previous, next)))
    };
    let mean = shop.changeovers.mean() as Time;
    let mut entries = Vec::new();
    for machine in 0..shop.machines.len() {
        for previous in families.iter().map(Some).chain([None]) {
            let entry = |next| real.iter().filter_map(|day| on_day(day, machine, previous, next)).max();
            entries.extend(
                families.iter().map(|next| entry(next).unwrap_or((false, mean - mean % shop.weights.parts))),
            );
        }
    }
    let (forbidden, times) = entries.into_iter().unzip();
    Changeovers::new(families.len(), times).forbidding(forbidden)
}
