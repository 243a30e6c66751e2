//! Where is the bottleneck? The load of each machine and resource, day by day.

mod chart;
mod days;
mod wording;

use std::ops::Add;
use std::path::Path;

use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_shop::plant::{Calendar, Period, PlantShop};
use shoptune_shop::{Instance, Operation, Schedule, Time};

pub use self::days::Day;
use super::{StoredPlan, shop_of};
use crate::floor::duties::{Pauses, changeover_span, duties};
use crate::floor::workbook;

pub struct Load<'a> {
    pub instance: &'a Instance,
    /// From the plan's start, or its replanning, to its last end. Days on which no machine opens are left out.
    pub days: Vec<Day>,
    /// The machines, and then the resources.
    pub rows: Vec<LoadRow>,
}

pub struct LoadRow {
    pub name: String,
    pub is_resource: bool,
    pub by_day: Vec<Usage>,
    /// The open time that orders spend in front of a machine, all orders' together.
    pub queue: Time,
}

/// For a resource, these are summed over its heads.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Usage {
    pub work: Time,
    pub changeovers: Time,
    pub open: Time,
}

impl Add for Usage {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            work: self.work + other.work,
            changeovers: self.changeovers + other.changeovers,
            open: self.open + other.open,
        }
    }
}

impl Usage {
    /// The busy share of the open time; `None` if there is none.
    pub fn share(self) -> Option<f64> {
        (self.open > 0).then(|| (self.work + self.changeovers) as f64 / self.open as f64)
    }
}

impl LoadRow {
    pub fn total(&self) -> Usage {
        self.by_day.iter().copied().fold(Usage::default(), Add::add)
    }

    /// Adds `count` times the parts' lengths to the days that they lie in.
    fn book(&mut self, days: &[Day], parts: Vec<Period>, count: u32, field: fn(&mut Usage) -> &mut Time) {
        for part in parts {
            let first = days.partition_point(|day| day.period.to <= part.from);
            let met = days[first..].iter().take_while(|day| day.period.from < part.to);
            for (day, usage) in met.zip(&mut self.by_day[first..]) {
                *field(usage) +=
                    Time::from(count) * (part.to.min(day.period.to) - part.from.max(day.period.from));
            }
        }
    }
}

impl Load<'_> {
    /// The row with the highest load over the whole plan; of equals, the first.
    pub fn busiest(&self) -> Option<&LoadRow> {
        let shares = self.rows.iter().rev().filter_map(|row| Some((row, row.total().share()?)));
        shares.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    /// `STEM.load.xlsx` and `STEM.load.svg`.
    pub fn write_files(&self, folder: &Path, stem: &str) -> Result<()> {
        output::create_folder(folder)?;
        output::write(&folder.join(format!("{stem}.load.svg")), chart::draw(self, stem))?;
        workbook::write_load(&folder.join(format!("{stem}.load.xlsx")), self)
    }
}

pub fn bottleneck(plan: &StoredPlan) -> Result<Load<'_>> {
    let (instance, schedule, shop) = (&plan.instance, &plan.schedule, shop_of(&plan.instance)?);
    let last_end = schedule.operations.iter().map(|operation| operation.end).max().unwrap_or(0);
    let span = Period { from: shop.now().unwrap_or(0), to: last_end };
    let mut days = days::of(instance, span);
    let is_open =
        |calendar: &Calendar, day: &Day| !calendar.open_parts(day.period.from, day.period.to).is_empty();
    days.retain(|day| (0..shop.machines.len()).any(|machine| is_open(shop.calendar(machine), day)));
    let row = |name: &String, is_resource| LoadRow {
        name: name.clone(),
        is_resource,
        by_day: vec![Usage::default(); days.len()],
        queue: 0,
    };
    let mut machines: Vec<LoadRow> = instance.names.machines.iter().map(|name| row(name, false)).collect();
    let mut resources: Vec<LoadRow> = instance.names.resources.iter().map(|name| row(name, true)).collect();
    book_machines(shop, schedule, &days, &mut machines);
    book_queues(shop, schedule, span, &mut machines);
    book_resources(shop, schedule, &days, &mut resources);
    machines.append(&mut resources);
    Ok(Load { instance, days, rows: machines })
}

fn whole(days: &[Day]) -> Period {
    days.first()
        .zip(days.last())
        .map(|(first, last)| Period { from: first.period.from, to: last.period.to })
        .unwrap_or_default()
}

fn book_machines(shop: &PlantShop, schedule: &Schedule, days: &[Day], rows: &mut [LoadRow]) {
    let (mut pauses, span) = (Pauses::new(shop), whole(days));
    for (machine, row) in rows.iter_mut().enumerate() {
        let own = &shop.machines[machine];
        row.book(days, pauses.open_parts(machine, &[], span), 1, |it| &mut it.open);
        let taken = Period { from: 0, to: own.free.max(own.history.busy_until()) };
        row.book(
            days,
            pauses.open_parts(machine, &[], Period { from: span.from.min(taken.to), ..taken }),
            1,
            |it| &mut it.work,
        );
    }
    for (operation, lengths) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
        let needs = shop.mode_of(operation).map_or(&[][..], |mode| &mode.needs);
        for (machine, length) in shop.layout.held_by(operation).zip(lengths) {
            let work = pauses.open_parts(machine, needs, Period { from: operation.start, to: operation.end });
            rows[machine].book(days, work, 1, |it| &mut it.work);
            let changeover = changeover_span(shop, operation, machine, length);
            let changeover = pauses.open_parts(machine, &shop.machines[machine].crew, changeover);
            rows[machine].book(days, changeover, 1, |it| &mut it.changeovers);
        }
    }
}

fn book_queues(shop: &PlantShop, schedule: &Schedule, span: Period, rows: &mut [LoadRow]) {
    let (mut by_route, ends): (Vec<&Operation>, _) =
        (schedule.operations.iter().collect(), super::ends(shop, schedule));
    by_route.sort_by_key(|operation| (operation.job, operation.step));
    let mut previous: Option<&Operation> = None;
    for operation in by_route {
        let (order, step) = (&shop.orders[operation.job], shop.step(operation.job, operation.step));
        let previous_end = previous
            .filter(|it| it.job == operation.job)
            .map(|it| it.end)
            .or(order.done.map(|done| done.end));
        let parts = step.after.iter().map(|link| ends[link.job] + link.wait);
        let there = parts
            .chain(previous_end.map(|end| end + step.min_wait))
            .fold(order.ready().max(span.from), Time::max);
        let machine = shop.layout.held_by(operation).next().unwrap_or_default();
        let waited = shop.calendar(machine).open_parts(there.min(operation.start), operation.start);
        rows[machine].queue += waited.iter().map(|part| part.to - part.from).sum::<Time>();
        previous = Some(operation);
    }
}

/// A resource counts as open only while some machine is.
fn book_resources(shop: &PlantShop, schedule: &Schedule, days: &[Day], rows: &mut [LoadRow]) {
    let (mut pauses, span) = (Pauses::new(shop), whole(days));
    let calendars = (0..shop.machines.len()).map(|machine| shop.calendar(machine).clone());
    let plant = calendars.reduce(|all, own| all.shared_with(&own)).unwrap_or_default();
    for ((resource, duties), row) in shop.resources.iter().zip(duties(shop, schedule)).zip(rows) {
        let short = Calendar::new(resource.absences.iter().map(|absence| absence.period).collect());
        let complete =
            short.open_parts(span.from, span.to).into_iter().map(|period| (period, resource.count));
        for (period, present) in complete.chain(resource.shortages().map(|it| (it.period, it.present))) {
            row.book(days, plant.open_parts(period.from, period.to), present, |it| &mut it.open);
        }
        for duty in duties {
            let parts = pauses.open_parts(duty.machine, duty.needs, duty.span);
            match duty.is_changeover {
                true => row.book(days, parts, duty.count, |it| &mut it.changeovers),
                false => row.book(days, parts, duty.count, |it| &mut it.work),
            }
        }
    }
}
