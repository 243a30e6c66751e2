//! A Gantt chart to explore in a browser, which draws only what is in view. It is a page in one file, and a part of the server's page.

mod rules;

use serde_json::{Value, json};
use shoptune_shop::{Instance, Schedule, Shop, Time, WallClock};

use self::rules::Describer;
use crate::family_colours;
use crate::floor::{DispatchLists, Lane, Place, Task};
use crate::folds::Folds;

/// The chart's scripts by their file names. Each stands after those that it imports, and no two have a name in common
/// at their top level, so that they also run as one.
pub const SCRIPTS: [(&str, &str); 9] = [
    ("plan.js", include_str!("plan.js")),
    ("words.js", include_str!("words.js")),
    ("viewport.js", include_str!("viewport.js")),
    ("axis.js", include_str!("axis.js")),
    ("painter.js", include_str!("painter.js")),
    ("tip.js", include_str!("tip.js")),
    ("moving.js", include_str!("moving.js")),
    ("chart.js", include_str!("chart.js")),
    ("controls.js", include_str!("controls.js")),
];
pub const STYLE: &str = include_str!("chart.css");

pub fn page(plan: &DispatchLists, schedule: &Schedule, title: &str, summary: &str) -> String {
    // Without a `<`, no name can end the script element that holds the data.
    let data = data(plan, schedule, title, summary).to_string().replace('<', "\\u003c");
    let scripts = SCRIPTS.iter().map(|(_, text)| *text).chain([include_str!("page.js")]);
    let lines: Vec<&str> = scripts.flat_map(str::lines).filter(|line| !line.starts_with("import ")).collect();
    include_str!("page.html")
        .replacen("/*style*/", STYLE, 1)
        .replacen("/*script*/", &lines.join("\n"), 1)
        .replacen("/*data*/", &data, 1)
}

/// What the chart shows, as `plan.js` reads it.
pub fn data<'a>(plan: &DispatchLists<'a>, schedule: &Schedule, title: &str, summary: &str) -> Value {
    let instance = plan.instance;
    let end = plan.tasks.iter().flatten().map(|task| task.end).max().unwrap_or(0);
    let mut describer = Describer::new(instance);
    let lane = |(lane, tasks): (&Lane, &Vec<Task<'a>>)| lane_data(plan, lane, tasks, end, &mut describer);
    let mut lanes: Vec<Value> = plan.lanes.iter().zip(&plan.tasks).map(lane).collect();
    if let Some(describer) = &mut describer {
        lanes.extend(describer.resource_lanes(&plan.duties, end));
    }
    let mut data = json!({
        "title": title,
        "summary": summary,
        "unit": instance.scale.unit.map(|unit| json!({"name": unit.name(), "seconds": unit.seconds()})),
        "clock": instance.wall_clock().map(|clock| clock_data(clock, end)),
        "end": instance.scale.units(end),
        "folds": folds_data(instance, &Folds::new(instance, schedule)),
        "namedColours": named_colours(instance),
        "machines": plan.lanes.len(),
        "columns": instance.names.details.columns,
    });
    // `json!` would copy these.
    data["orders"] = orders_data(plan).into();
    data["lanes"] = lanes.into();
    data
}

fn folds_data(instance: &Instance, folds: &Folds) -> Value {
    let scale = instance.scale;
    let periods = folds.periods.iter().map(|it| json!([scale.number(it.from), scale.number(it.to)]));
    json!({"periods": periods.collect::<Value>(), "width": folds.width / scale.ticks_per_unit as f64})
}

/// Per family.
fn named_colours(instance: &Instance) -> Value {
    let colours = family_colours::of(instance).into_iter();
    colours
        .map(|named| json!(named.map(|it| json!({"fill": it.to_string(), "isDark": it.is_dark()}))))
        .collect()
}

/// The jobs, and after them the products.
fn orders_data(plan: &DispatchLists) -> Vec<Value> {
    let (instance, names) = (plan.instance, &plan.instance.names);
    let has_families = (0..names.jobs.len()).any(|job| instance.family_name(job).is_some());
    let colour = |job: usize| match &instance.shop {
        Shop::Plant(shop) if has_families => shop.orders[job].family,
        Shop::Assembly(shop) => shop.product_of[job],
        _ => job,
    };
    let due_text = |due: Time| {
        instance.wall_clock().map_or_else(|| instance.scale.text(due), |clock| clock.due_text(due))
    };
    let jobs = plan.orders.iter().enumerate().map(|(job, line)| {
        json!({
            "name": names.jobs[job],
            "colour": colour(job),
            "family": instance.family_name(job),
            "due": line.due.map(|due| instance.scale.number(due)),
            "promised": line.due.map(due_text),
            "late": instance.scale.number(line.late),
            "details": names.details.of_job(&names.jobs[job]),
        })
    });
    let products = names
        .products
        .iter()
        .enumerate()
        .map(|(product, name)| json!({"name": name, "colour": product, "details": []}));
    jobs.chain(products).collect()
}

fn lane_data<'a>(
    plan: &DispatchLists,
    lane: &Lane,
    tasks: &[Task<'a>],
    end: Time,
    describer: &mut Option<Describer<'a>>,
) -> Value {
    let (instance, time) = (plan.instance, |ticks: Time| plan.instance.scale.number(ticks));
    let first_order = if let Place::Assembly { .. } = lane.place { plan.orders.len() } else { 0 };
    // As a list, since there may be very many.
    let task = |it: &Task<'a>| {
        json!([
            first_order + it.subject,
            time(it.start),
            time(it.end),
            time(it.changeover_start),
            time(it.changeover),
            time(it.work),
            describer.as_mut().map(|describer| describer.task(it)),
            it.step
        ])
    };
    json!({
        "name": lane.name,
        "group": lane.group,
        "closed": closed_periods(instance, lane.place, end),
        "tasks": tasks.iter().map(task).collect::<Vec<_>>(),
    })
}

fn closed_periods(instance: &Instance, place: Place, end: Time) -> Vec<Value> {
    let (Shop::Plant(shop), Place::Machine { factory, stage, machine }) = (&instance.shop, place) else {
        return Vec::new();
    };
    let closed = &shop.calendar(shop.layout.at(factory, stage).start + machine).closed;
    let shown = closed.iter().take_while(|period| period.from <= end);
    shown
        .map(|period| json!([instance.scale.number(period.from), instance.scale.number(period.to)]))
        .collect()
}

/// The stretches between changes of the clocks: each from a time of the plan on, with what the wall shows then in
/// seconds since 1970. So the page shows the plant's own time, wherever it is opened.
fn clock_data(clock: WallClock, end: Time) -> Value {
    let (zone, first) = (clock.start.0.time_zone(), clock.moment(0));
    let changes = zone
        .following(first)
        .map(|change| change.timestamp())
        .take_while(|&moment| moment <= clock.moment(end));
    let stretch = |moment| json!({"from": clock.units_until(moment), "local": moment.as_second() + i64::from(zone.to_offset(moment).seconds())});
    [first].into_iter().chain(changes).map(stretch).collect()
}
