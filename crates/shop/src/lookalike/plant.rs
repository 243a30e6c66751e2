//! New days of a plant. A new order is a real one with its family, machines, weight and dates, and varied times.

use shoptune_core::random::Random;

use super::smoother::Smoother;
use crate::plant::{Calendar, Changeovers, PlantShop};
use crate::{Instance, Shop, Time};

/// The real days of one plant, in ticks of one size and with one list of families.
pub struct Days {
    shops: Vec<PlantShop>,
    pub families: Vec<String>,
}

/// A real order.
pub struct Pick {
    pub day: usize,
    pub job: usize,
    /// Among the real times.
    pub row: usize,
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
        let mut shops = Vec::new();
        for instance in real {
            let Shop::Plant(shop) = &instance.shop else { continue };
            let number = |family: usize| {
                families.iter().position(|it| Some(it) == instance.names.families.get(family)).unwrap_or(0)
            };
            let mut shop = PlantShop { pins: Vec::new(), ..shop.clone() };
            if instance.names.families != families {
                shop.changeovers = changeovers(&shop, real, &families);
                let tables = shop.changeovers.tables().max(1);
                shop.machines.iter_mut().zip(0..).for_each(|(machine, index)| machine.table = index % tables);
            }
            for order in &mut shop.orders {
                (order.family, order.weight) =
                    (number(order.family), order.weight * parts / shop.weights.parts);
            }
            shop.machines.iter_mut().for_each(|machine| machine.family = machine.family.map(number));
            shop.weights.ticks_per_part = instance.scale.ticks_per_unit / parts;
            shop.weights.parts = parts;
            shops.push(shop);
        }
        Self { shops, families }
    }

    /// The machines and calendar of the day `template`, with orders like the picked ones.
    pub fn draw(&self, template: usize, picks: &[Pick], times: &Smoother, random: &mut Random) -> PlantShop {
        let calendars: Vec<Calendar> = self.shops.iter().map(common_calendar).collect();
        let mut shop = PlantShop { orders: Vec::new(), ..self.shops[template].clone() };
        for &Pick { day, job, row } in picks {
            let mut order = self.shops[day].orders[job].clone();
            let moved = |moment: Time| Position::of(moment, &calendars[day]).on(&calendars[template]);
            (order.release, order.due) = (moved(order.release), order.due.map(moved));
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
fn changeovers(shop: &PlantShop, real: &[Instance], families: &[String]) -> Changeovers {
    if shop.changeovers.tables() == 0 {
        return Changeovers::none(families.len().max(1));
    }
    let on_day = |day: &Instance, machine: usize, previous: Option<&String>, next: &String| {
        let Shop::Plant(own) = &day.shop else { return None };
        let number = |name: &String| day.names.families.iter().position(|known| known == name);
        let previous = previous.map_or(Some(None), |name| number(name).map(Some))?;
        Some(own.changeover(machine, previous, number(next)?))
    };
    let mean = shop.changeovers.mean() as Time;
    let mut times = Vec::new();
    for machine in 0..shop.machines.len() {
        for previous in families.iter().map(Some).chain([None]) {
            let time = |next| real.iter().filter_map(|day| on_day(day, machine, previous, next)).max();
            times.extend(families.iter().map(|next| time(next).unwrap_or(mean - mean % shop.weights.parts)));
        }
    }
    Changeovers::new(families.len(), times)
}
