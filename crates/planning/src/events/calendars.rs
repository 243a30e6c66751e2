//! Opens and closes a plant's machines as the events say.

use indexmap::IndexSet;
use shoptune_core::error::Result;
use shoptune_sheets::dates::DAY;
use shoptune_shop::plant::{Absence, Calendar, Period, PlantShop, Resource, replan};
use shoptune_shop::{Instance, Shop, Time};

use super::Event;
use crate::instance::Loaded;
use crate::instance::file::ClosedEntry;

/// What the `period` leaves of `whole`.
fn without(whole: Period, period: Period) -> impl Iterator<Item = Period> {
    let parts = [
        Period { to: whole.to.min(period.from), ..whole },
        Period { from: whole.from.max(period.to), ..whole },
    ];
    parts.into_iter().filter(|part| part.from < part.to)
}

/// A machine that the plant no longer has is passed over.
pub fn amend_calendars(loaded: &mut Loaded, events: &[Event]) -> Result<()> {
    if events.is_empty() {
        return Ok(());
    }
    let plant = replan::as_plant(loaded.instance.clone())?.admitting(events.iter().flat_map(Event::times))?;
    let Shop::Plant(mut shop) = plant.shop.clone() else { return Ok(()) };
    let (names, scale) = (&plant.names, plant.scale);
    let span = |from: f64, to: f64| Period { from: scale.ticks(from), to: scale.ticks(to) };
    // Maintenance and absences hold in an extra shift too.
    let stops = loaded.table.as_ref().map_or(&[][..], |table| &table.stops);
    let span_of = |stop: &ClosedEntry| Some(span(stop.from.0, stop.to?.0));
    let mut closed: Vec<Vec<Period>> =
        (0..shop.machines.len()).map(|it| shop.calendar(it).closed.clone()).collect();
    for event in events {
        let Event::ExtraShift { machines, from, to } = event else { continue };
        let shift = span(*from, *to);
        for (closed, name) in closed.iter_mut().zip(&names.machines) {
            if machines.is_empty() || machines.contains(name) {
                let is_own = |stop: &&ClosedEntry| {
                    stop.resources.is_none() && stop.machines.as_ref().is_none_or(|own| own.contains(name))
                };
                let outside = closed.iter().flat_map(|&period| without(period, shift));
                *closed = outside.chain(stops.iter().filter(is_own).filter_map(span_of)).collect();
            }
        }
        let day = scale.unit.map(|unit| scale.ticks(DAY as f64 / unit.seconds()));
        let staff = usual_staff(&shop, shift, day);
        for ((resource, name), present) in shop.resources.iter_mut().zip(&names.resources).zip(staff) {
            let is_own = |stop: &&ClosedEntry| stop.resources.as_ref().is_some_and(|own| own.contains(name));
            let away = stops.iter().filter(is_own).filter_map(|stop| {
                Some(Absence { period: span_of(stop)?, present: stop.present.unwrap_or(0) as u32 })
            });
            *resource = with_at_least(resource, Absence { period: shift, present }, away);
        }
    }
    for event in events {
        if let Event::Down { machine, from, to: Some(to) } = event
            && let Some(machine) = names.machines.iter().position(|name| name == machine)
        {
            closed[machine].push(span(*from, *to));
        }
    }
    let mut calendars = IndexSet::new();
    for (machine, closed) in shop.machines.iter_mut().zip(closed) {
        machine.calendar = calendars.insert_full(Calendar::new(closed)).0;
    }
    shop.calendars = calendars.into_iter().collect();
    loaded.instance = Instance::new(Shop::Plant(shop), plant.names, scale)?;
    Ok(())
}

fn present_at(resource: &Resource, moment: Time) -> u32 {
    let absence = resource.absences.iter().find(|it| (it.period.from..it.period.to).contains(&moment));
    absence.map_or(resource.count, |it| it.present)
}

/// Per resource, the most that are there in the middle of these hours on a day of the following week. If those who work in
/// shifts never are, everyone comes.
fn usual_staff(shop: &PlantShop, shift: Period, day: Option<Time>) -> Vec<u32> {
    let middle = shift.from.midpoint(shift.to);
    let usual = |resource: &Resource| {
        let days = (1..=7).filter_map(|later| Some(present_at(resource, middle + later * day?)));
        days.max().unwrap_or(resource.count)
    };
    let mut in_shifts = shop.resources.iter().filter(|it| it.closed().next().is_some());
    let has_usual_staff = in_shifts.any(|resource| usual(resource) > 0);
    shop.resources.iter().map(|it| if has_usual_staff { usual(it) } else { it.count }).collect()
}

/// The `resource`, with at least so many there in the `shift`, but for those who are `away`.
fn with_at_least(resource: &Resource, shift: Absence, away: impl Iterator<Item = Absence>) -> Resource {
    let mut absences: Vec<Absence> = away.collect();
    for &Absence { period, present } in &resource.absences {
        absences.extend(without(period, shift.period).map(|period| Absence { period, present }));
        let within = Period { from: period.from.max(shift.period.from), to: period.to.min(shift.period.to) };
        absences.push(Absence { period: within, present: present.max(shift.present) });
    }
    Resource::new(resource.count, &absences)
}
