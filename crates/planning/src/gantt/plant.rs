//! A plant's lanes: closed periods, changeovers, and work that pauses for the former.

use shoptune_figures::colour_names::Rgb;
use shoptune_shop::plant::{Period, PlantShop};
use shoptune_shop::{Instance, Schedule, Time};

use super::{Bar, Lanes, SETUP, colour, fill};
use crate::floor::duties::{Duty, Pauses, changeover_span, duties, in_rows};
use crate::{family_colours, needs};

pub const CLOSED: (&str, &str) = ("closed", r##"stroke="none" fill="#dfe3e8""##);
pub const LATE: (&str, &str) = ("late job", r##"fill="white" stroke="#c81e1e" stroke-width="2""##);

pub fn has_families(shop: &PlantShop) -> bool {
    shop.changeovers.families > 1
}

/// What a bar says: its job, and in a job shop which operation of it.
pub fn label(instance: &Instance, job: usize, step: usize) -> String {
    let name = &instance.names.jobs[job];
    if instance.is_job_shop() { format!("{name}/{}", step + 1) } else { name.clone() }
}

/// Every machine has a lane, an idle one too, and every resource as many as it has duties at once.
pub fn lanes(instance: &Instance, shop: &PlantShop, schedule: &Schedule) -> Lanes {
    let mut painter = Painter {
        instance,
        shop,
        tardiness: schedule.tardiness(shop),
        last_end: schedule.operations.iter().map(|operation| operation.end).max().unwrap_or(0),
        pauses: Pauses::new(shop),
        named_colours: family_colours::of(instance),
    };
    let mut lanes: Vec<Vec<Bar>> =
        (0..shop.machines.len()).map(|it| painter.closed(shop.calendar(it).closed.iter().copied())).collect();
    for (operation, changeovers) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
        let (job, step) = (operation.job, operation.step);
        let needs = shop.mode_of(operation).map_or(&[][..], |mode| &mode.needs);
        for (machine, changeover) in shop.layout.held_by(operation).zip(changeovers) {
            let span = Period { from: operation.start, to: operation.end };
            let duty = Duty { job, step, machine, span, work: 0, count: 0, needs, is_changeover: false };
            if changeover > 0 {
                let (span, needs) =
                    (changeover_span(shop, operation, machine, changeover), &shop.machines[machine].crew);
                lanes[machine].extend(painter.bars(Duty {
                    span,
                    work: changeover,
                    needs,
                    is_changeover: true,
                    ..duty
                }));
            }
            lanes[machine].extend(painter.bars(duty));
        }
    }
    let key = |machine: usize| {
        let (factory, stage) = (shop.layout.factory_of(machine), shop.layout.stage_of(machine));
        (factory, stage, machine - shop.layout.at(factory, stage).start)
    };
    let mut lanes: Lanes = (0..shop.machines.len()).map(key).zip(lanes).collect();
    for (resource, duties) in duties(shop, schedule).iter().enumerate() {
        for (row, duties) in in_rows(duties).into_iter().enumerate() {
            let mut bars = painter.closed(shop.resources[resource].closed());
            bars.extend(duties.into_iter().flat_map(|duty| painter.bars(duty)));
            lanes.insert((shop.layout.factories(), resource, row), bars);
        }
    }
    lanes
}

struct Painter<'a> {
    instance: &'a Instance,
    shop: &'a PlantShop,
    /// Per job.
    tardiness: Vec<Time>,
    last_end: Time,
    pauses: Pauses<'a>,
    /// Per family.
    named_colours: Vec<Option<Rgb>>,
}

impl<'a> Painter<'a> {
    fn closed(&self, periods: impl Iterator<Item = Period>) -> Vec<Bar> {
        let bar = |period: Period| Bar {
            span: (period.from, period.to.min(self.last_end)),
            label: String::new(),
            tooltip: format!("closed: {}", self.times(period)),
            style: CLOSED.1.to_owned(),
            is_dark: false,
        };
        periods.take_while(|period| period.from < self.last_end).map(bar).collect()
    }

    /// One for each stretch between its pauses.
    fn bars(&mut self, duty: Duty<'a>) -> Vec<Bar> {
        let tint = if has_families(self.shop) { self.shop.family(duty.job, duty.step) } else { duty.job };
        let named = self.named_colours.get(self.shop.family(duty.job, duty.step)).copied().flatten();
        // White and grey need an edge.
        let plain = || {
            named.map_or_else(
                || fill(tint),
                |it| format!(r##"fill="{it}" stroke="#7b8794" stroke-width="0.5""##),
            )
        };
        let inside = named.map_or_else(|| colour(tint), |it| it.to_string());
        let (mut label, style) = match (duty.is_changeover, self.tardiness[duty.job]) {
            (true, _) => (String::new(), SETUP.1.to_owned()),
            (_, 0) => (label(self.instance, duty.job, duty.step), plain()),
            _ => (label(self.instance, duty.job, duty.step), LATE.1.replacen("white", &inside, 1)),
        };
        if duty.count > 1 && !duty.is_changeover {
            label += &format!(" ×{}", duty.count);
        }
        let tooltip = self.tooltip(duty);
        let bar = |part: Period| Bar {
            span: (part.from, part.to),
            label: label.clone(),
            tooltip: tooltip.clone(),
            style: style.clone(),
            is_dark: named.is_some_and(Rgb::is_dark),
        };
        self.pauses.open_parts(duty.machine, duty.needs, duty.span).into_iter().map(bar).collect()
    }

    fn tooltip(&self, Duty { job, step, machine, span, work, needs, is_changeover, .. }: Duty) -> String {
        let (instance, time) = (self.instance, |ticks: Time| self.instance.scale.text(ticks));
        let mut text = instance.names.jobs[job].clone();
        if is_changeover {
            text += &format!(", setup of {}", time(work));
        } else {
            text.extend(instance.step_family_name(job, step).map(|family| format!(" ({family})")));
            text.extend(instance.is_job_shop().then(|| format!(", {}", instance.step_name(job, step))));
        }
        if !needs.is_empty() {
            text +=
                &format!(" on {} with {}", instance.names.machines[machine], needs::text(instance, needs));
        }
        text += &format!(": {}", self.times(span));
        if let Some(due) = self.shop.orders[job].due.filter(|_| !is_changeover) {
            text += &format!("; due at {}", time(due));
            text.extend(
                (self.tardiness[job] > 0).then(|| format!(", late by {}", time(self.tardiness[job]))),
            );
        }
        text
    }

    fn times(&self, period: Period) -> String {
        format!("{} to {}", self.instance.scale.text(period.from), self.instance.scale.text(period.to))
    }
}
