//! A plan in a planner's terms, beside the plans that need no solver.

use shoptune_core::plural::counted;
use shoptune_core::time_unit::TimeUnit;
use shoptune_figures::table::{Table, number};
use shoptune_shop::plant::Objective;
use shoptune_shop::{Instance, Schedule, Scorecard, Shop, SimpleRule, Time};

use crate::earlier::{Differences, LaterOrder};
use crate::floor::duties::{duties, workload};
use crate::solve::Plan;

/// A plan that lasts so long is compared in hours, and a shorter one in its own unit.
const LONG_HOURS: f64 = 24.0;
/// A line names no more resources.
const MOST_RESOURCES_SHOWN: usize = 5;

type Figure = Box<dyn Fn(&Instance, &Scorecard) -> f64>;

fn has_due_dates(instance: &Instance) -> bool {
    (0..instance.names.jobs.len()).any(|job| instance.due(job).is_some())
}

fn has_changeovers(instance: &Instance) -> bool {
    matches!(&instance.shop, Shop::Plant(shop) if shop.changeovers.tables() > 0)
}

/// Such as `3 of 55 orders late, by 12.5 hours in all; 4.2 hours of changeovers; ends 2027-03-23 14:10`.
pub fn in_one_line(instance: &Instance, scorecard: &Scorecard) -> String {
    let (orders, spoken) =
        (counted(instance.names.jobs.len(), "order"), |ticks| instance.scale.spoken(ticks));
    let lateness = match scorecard.late_orders {
        _ if !has_due_dates(instance) => orders,
        0 => format!("{orders}, none late"),
        late => format!("{late} of {orders} late, by {} in all", spoken(scorecard.time_late)),
    };
    let changeovers =
        has_changeovers(instance).then(|| format!("{} of changeovers", spoken(scorecard.changeovers())));
    let first = instance.objectives()[0];
    let end = match instance.wall_clock().filter(|_| scorecard.last_end() > 0) {
        Some(clock) => format!("ends {}", clock.text(scorecard.last_end())),
        None => instance.describe(first, scorecard.measures[first]),
    };
    [lateness].into_iter().chain(changeovers).chain([end]).collect::<Vec<_>>().join("; ")
}

/// Such as `another machine or predecessor for 12 of 150 waiting operations (8%); a later end for 3 orders`.
pub fn differences(instance: &Instance, differences: &Differences) -> String {
    let Differences { waiting, resequenced, frozen, later_orders, .. } = differences;
    let percent = 100.0 * *resequenced as f64 / (*waiting).max(1) as f64;
    let mut text = format!(
        "another machine or predecessor for {resequenced} of {} ({percent:.0}%)",
        counted(*waiting, "waiting operation")
    );
    text.extend((*frozen > 0).then(|| format!("; {frozen} frozen")));
    let is_newly_late =
        |it: &&LaterOrder| instance.due(it.job).is_some_and(|due| (it.earlier_end..it.end).contains(&due));
    match (later_orders.len(), later_orders.iter().filter(is_newly_late).count()) {
        (0, _) => text + "; no order ends later",
        (later, 0) => format!("{text}; a later end for {}", counted(later, "order")),
        (later, late) => {
            format!("{text}; a later end for {}, {late} of them newly late", counted(later, "order"))
        }
    }
}

/// Such as `work of Ann 7.5 hours in 12 operations; Setters 3.0 hours in 9 changeovers`, the busiest per head first.
/// `None` if no resource is used.
pub fn workloads(instance: &Instance, schedule: &Schedule) -> Option<String> {
    let Shop::Plant(shop) = &instance.shop else { return None };
    let all = duties(shop, schedule);
    let mut used: Vec<usize> = (0..all.len()).filter(|&resource| !all[resource].is_empty()).collect();
    used.sort_by_cached_key(|&it| -workload(&all[it]) / Time::from(shop.resources[it].count.max(1)));
    let describe = |&resource: &usize| {
        let changeovers = all[resource].iter().filter(|duty| duty.is_changeover).count();
        let tasks = [(all[resource].len() - changeovers, "operation"), (changeovers, "changeover")];
        let tasks: Vec<String> =
            tasks.iter().filter(|it| it.0 > 0).map(|&(count, what)| counted(count, what)).collect();
        let (name, work) =
            (&instance.names.resources[resource], instance.scale.spoken(workload(&all[resource])));
        format!("{name} {work} in {}", tasks.join(" and "))
    };
    let mut parts: Vec<String> = used.iter().take(MOST_RESOURCES_SHOWN).map(describe).collect();
    parts.extend(
        (used.len() > MOST_RESOURCES_SHOWN)
            .then(|| format!("and {} more", used.len() - MOST_RESOURCES_SHOWN)),
    );
    (!parts.is_empty()).then(|| format!("work of {}", parts.join("; ")))
}

/// With several instances, their means. `None` unless all have the same simple plans, objective and unit.
pub fn comparison(all: &[Plan]) -> Option<Table> {
    let (instance, simple) = all.first().map(|first| (first.instance(), &first.simple))?;
    let (objective, unit) = (instance.objectives()[0], instance.scale.unit);
    let kind = |plan: &Plan| {
        let rules: Vec<SimpleRule> = plan.simple.iter().map(|(rule, _)| *rule).collect();
        (rules, plan.instance().objectives()[0], plan.instance().scale.unit)
    };
    if simple.is_empty() || all.iter().any(|plan| kind(plan) != kind(&all[0])) {
        return None;
    }
    let is_long = unit.is_some() && instance.scale.hours(all[0].scorecard.last_end()) >= LONG_HOURS;
    let shown_unit = if is_long { Some(TimeUnit::Hours) } else { unit };
    let timed = |what: &str, time: fn(&Scorecard) -> Time| -> (String, Figure) {
        let name = shown_unit.map_or_else(|| what.to_owned(), |unit| format!("{what} ({})", unit.name()));
        let value = move |it: &Instance, own: &Scorecard| {
            if is_long { it.scale.hours(time(own)) } else { it.scale.units(time(own)) }
        };
        (name, Box::new(value))
    };
    let mut figures: Vec<(String, Figure)> = Vec::new();
    if ![Objective::Makespan, Objective::SetupTime].contains(&objective) {
        figures.push((objective.words(), Box::new(move |it, own| it.scale.units(own.measures[objective]))));
    }
    if has_due_dates(instance) {
        figures.push(("late orders".into(), Box::new(|_, own| own.late_orders as f64)));
        figures.push(timed("late in all", |own| own.time_late));
    }
    if has_changeovers(instance) {
        figures.push(timed("changeovers", Scorecard::changeovers));
    }
    figures.push(timed("makespan", Scorecard::last_end));
    let row = |name: &str, scorecard: &dyn Fn(&Plan) -> Scorecard| {
        let mean = |figure: &Figure| {
            all.iter().map(|it| figure(it.instance(), &scorecard(it))).sum::<f64>() / all.len() as f64
        };
        let cells = figures
            .iter()
            .map(|(_, figure)| mean(figure))
            .map(|mean| if mean.fract() == 0.0 { number(mean) } else { format!("{mean:.1}") });
        [name.to_owned()].into_iter().chain(cells).collect()
    };
    let others = simple
        .iter()
        .enumerate()
        .map(|(index, (rule, _))| row(&format!("orders {}", rule.words()), &|it| it.simple[index].1));
    let corner = if all.len() > 1 { format!("mean of {}", all.len()) } else { String::new() };
    let header = [corner].into_iter().chain(figures.iter().map(|(name, _)| name.clone()));
    Some(Table::new("", "", header, [row("this plan", &|it| it.scorecard)].into_iter().chain(others)))
}
