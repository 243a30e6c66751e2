//! What a plant's schedule asks of its people, crews and tools, and when its changeovers are made.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use shoptune_shop::plant::{Calendar, Need, Period, PlantShop};
use shoptune_shop::{Operation, Schedule, Time};

/// An operation, or the changeover before it, as one of the resources that it holds sees it.
#[derive(Clone, Copy)]
pub struct Duty<'a> {
    pub job: usize,
    pub step: usize,
    pub machine: usize,
    pub span: Period,
    /// The time in the span in which it does not pause.
    pub work: Time,
    /// How many it holds of this resource.
    pub count: u32,
    /// All that it holds.
    pub needs: &'a [Need],
    pub is_changeover: bool,
}

/// Per resource, in the order of time. The schedule must be feasible.
pub fn duties<'a>(shop: &'a PlantShop, schedule: &Schedule) -> Vec<Vec<Duty<'a>>> {
    let mut all = vec![Vec::new(); shop.resources.len()];
    if all.is_empty() {
        return all;
    }
    for (operation, changeovers) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
        let Some(mode) = shop.mode_of(operation) else { continue };
        let (job, step, machine) = (operation.job, operation.step, mode.machine);
        let mut add = |span, work, needs: &'a [Need], is_changeover| {
            for &Need { resource, count } in needs {
                all[resource].push(Duty { job, step, machine, span, work, count, needs, is_changeover });
            }
        };
        if let Some(span) = operation.changeover.filter(|_| changeovers[0] > 0) {
            add(span, changeovers[0], &shop.machines[machine].crew, true);
        }
        add(Period { from: operation.start, to: operation.end }, mode.time, &mode.needs, false);
    }
    all.iter_mut().for_each(|duties| duties.sort_by_key(|duty| (duty.span, duty.machine)));
    all
}

/// The working time of all who are held.
pub fn workload(duties: &[Duty]) -> Time {
    duties.iter().map(|duty| duty.work.saturating_mul(duty.count.into())).fold(0, Time::saturating_add)
}

/// A pool's duties, dealt to as few rows as keep them apart; one row at least.
pub fn in_rows<'a>(duties: &[Duty<'a>]) -> Vec<Vec<Duty<'a>>> {
    let mut rows = vec![Vec::new()];
    let (mut free, mut busy) = (BinaryHeap::from([Reverse(0)]), BinaryHeap::new());
    for &duty in duties {
        while let Some(&Reverse((until, row))) = busy.peek()
            && until <= duty.span.from
        {
            busy.pop();
            free.push(Reverse(row));
        }
        let row = free.pop().map_or(rows.len(), |Reverse(row)| row);
        rows.resize(rows.len().max(row + 1), Vec::new());
        rows[row].push(duty);
        busy.push(Reverse((duty.span.to, row)));
    }
    rows
}

/// When the changeover of this `length` before an operation is made: as the schedule says, or else at the last moment.
pub fn changeover_span(shop: &PlantShop, operation: &Operation, machine: usize, length: Time) -> Period {
    operation.changeover.filter(|_| length > 0).unwrap_or_else(|| {
        let crew = if length > 0 { &shop.machines[machine].crew[..] } else { &[] };
        Period { from: shop.calendar_with(machine, crew).begin(operation.start, length), to: operation.start }
    })
}

/// When work pauses, kept for each calendar and needs, since a chart asks that for every bar.
pub struct Pauses<'a> {
    shop: &'a PlantShop,
    known: HashMap<(usize, &'a [Need]), Calendar>,
}

impl<'a> Pauses<'a> {
    pub fn new(shop: &'a PlantShop) -> Self {
        Self { shop, known: HashMap::new() }
    }

    /// The stretches of the span in which work with these needs goes on. A span of no length is one.
    pub fn open_parts(&mut self, machine: usize, needs: &'a [Need], span: Period) -> Vec<Period> {
        if span.from == span.to {
            return vec![span];
        }
        let (shop, key) = (self.shop, (self.shop.machines[machine].calendar, needs));
        let calendar =
            self.known.entry(key).or_insert_with(|| shop.calendar_with(machine, needs).into_owned());
        calendar.open_parts(span.from, span.to)
    }
}
