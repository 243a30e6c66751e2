//! A schedule with a lane per machine. It widens with the jobs, so that a typical bar keeps its label.

mod plant;

use std::collections::BTreeMap;

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened, text_width};
use shoptune_figures::colours::{GRID, INK, MUTED};
use shoptune_figures::scale::Scale;
use shoptune_shop::{Form, Instance, Schedule, Shop, Time};
use shoptune_stats::median;

use crate::folds::Folds;

const LANE: f64 = 20.0;
const BAR_FONT: f64 = 10.0;
const NARROWEST: f64 = 760.0;
/// With more bars, tooltips would make the file too heavy to open.
const MOST_TOOLTIPS: usize = 20_000;
const BLOCKED: (&str, &str) = ("blocked", r#"fill="url(#blocked)""#);
const SETUP: (&str, &str) = ("setup", r##"fill="#52606d""##);
const TRANSPORT: (&str, &str) = ("transport, there and back", r#"fill="url(#transport)""#);
const ASSEMBLY: (&str, &str) = ("assembly", r##"fill="#e4e7eb" stroke="#1f2933" stroke-width="1.5""##);

struct Bar {
    span: (Time, Time),
    label: String,
    tooltip: String,
    style: String,
    /// Its label is then white.
    is_dark: bool,
}

/// Factory, stage and machine. Assembly is the stage after the last, and a central one the factory after the last.
/// In a plant that factory has the resources, each as a stage with its rows as machines.
type Lanes = BTreeMap<(usize, usize, usize), Vec<Bar>>;

/// A report's Gantt chart is left out above this, to keep the page light.
const LARGEST_SHOWCASE_BYTES: usize = 1_500_000;

pub fn full_chart(instance: &Instance, schedule: &Schedule, name: &str) -> String {
    draw(instance, schedule, name, 30_000.0).markup
}

/// A narrower chart, for a report.
pub fn showcase_chart(instance: &Instance, schedule: &Schedule, name: &str) -> Option<String> {
    Some(draw(instance, schedule, name, 2400.0).markup)
        .filter(|markup| markup.len() <= LARGEST_SHOWCASE_BYTES)
}

fn draw(instance: &Instance, schedule: &Schedule, name: &str, widest: f64) -> Svg {
    let lanes = match &instance.shop {
        Shop::Plant(shop) => plant::lanes(instance, shop, schedule),
        _ => lanes(instance, schedule),
    };
    let lane_names: Vec<String> = lanes.keys().map(|&key| lane_name(instance, key)).collect();
    let left = label_width(&lane_names, 220.0) + 24.0;
    let end = lanes.values().flatten().map(|bar| bar.span.1).fold(1, Time::max);
    let lengths: Vec<f64> =
        schedule.operations.iter().map(|operation| (operation.end - operation.start).max(1) as f64).collect();
    let job_label_width = |job: usize| text_width(&plant::label(instance, job, 0), BAR_FONT);
    let typical_label =
        median(&(0..instance.names.jobs.len()).map(job_label_width).collect::<Vec<_>>()).min(70.0);
    // A plant whose jobs are all done has no operations.
    let typical_length = if lengths.is_empty() { 1.0 } else { median(&lengths) };
    let folds = Folds::new(instance, schedule);
    let width = (folds.position(end) / typical_length * (typical_label + 8.0)).clamp(NARROWEST, widest);
    let (ticks_per_unit, shown) = (instance.scale.ticks_per_unit as f64, folds.position(end));
    let x = Scale::over([0.0, shown / ticks_per_unit], 0.0, (left, left + width));
    let pixel = |ticks: Time| x.at(folds.position(ticks) / ticks_per_unit);
    let mut canvas = Canvas::default();
    draw_heading(&mut canvas, instance, schedule, name, &lanes);
    let marks = axis_marks(instance, &folds, end, width * end as f64 / shown);
    let (mut y, mut factory) = (52.0, None);
    let tooltips = lanes.values().map(Vec::len).sum::<usize>() <= MOST_TOOLTIPS;
    for ((key, bars), lane_name) in lanes.iter().zip(&lane_names) {
        if factory.replace(key.0) != Some(key.0) {
            y += 36.0;
            canvas.styled_text(
                (8.0, y - 26.0),
                Anchor::Start,
                heading(instance, key.0),
                r#"font-weight="600""#,
            );
            let depth = LANE * lanes.range((key.0, 0, 0)..(key.0 + 1, 0, 0)).count() as f64;
            for (value, text) in &marks {
                let at = x.at(*value);
                canvas.line((at, y - 3.0), (at, y + depth), GRID, 1.0);
                canvas.styled_text(
                    (at, y - 10.0),
                    Anchor::Middle,
                    text,
                    &format!(r#"font-size="11" fill="{MUTED}""#),
                );
            }
        }
        canvas.text((left - 8.0, y + LANE / 2.0), Anchor::End, &shortened(lane_name, left - 24.0));
        for bar in bars {
            let (from, to) = (pixel(bar.span.0), pixel(bar.span.1));
            canvas.rect(
                (from, y + 2.0),
                (to - from, LANE - 4.0),
                &bar.style,
                if tooltips { &bar.tooltip } else { "" },
            );
            if !bar.label.is_empty() && text_width(&bar.label, BAR_FONT) <= to - from {
                canvas.styled_text(
                    (f64::midpoint(from, to), y + LANE / 2.0 - 0.5),
                    Anchor::Middle,
                    &bar.label,
                    if bar.is_dark {
                        r#"font-size="10" pointer-events="none" fill="white""#
                    } else {
                        r#"font-size="10" pointer-events="none""#
                    },
                );
            }
        }
        y += LANE;
    }
    canvas.finish((left + width + 30.0, y + 12.0), &format!("Gantt chart of {name}"))
}

/// Round times with their labels, each at its folded position in the instance's unit. `unfolded_width` is in pixels.
fn axis_marks(instance: &Instance, folds: &Folds, end: Time, unfolded_width: f64) -> Vec<(f64, String)> {
    const SPACING: f64 = 80.0;
    let (scale, mut marks) = (instance.scale, Vec::new());
    let least_gap = scale.units(end) * SPACING / 2.0 / unfolded_width;
    for (value, text) in Scale::over([0.0, scale.units(end)], 0.0, (0.0, unfolded_width)).ticks(SPACING) {
        let moment = scale.ticks(value);
        let at = value - (moment as f64 - folds.position(moment)) / scale.ticks_per_unit as f64;
        let is_folded = folds.periods.iter().any(|fold| fold.from < moment && moment < fold.to);
        if !is_folded && marks.last().is_none_or(|&(last, _)| at - last >= least_gap) {
            marks.push((at, text));
        }
    }
    marks
}

fn draw_heading(canvas: &mut Canvas, instance: &Instance, schedule: &Schedule, name: &str, lanes: &Lanes) {
    for (id, colour, angle) in [("blocked", "#c81e1e", 45), ("transport", "#0072b2", -45)] {
        canvas.raw(format_args!(
            r#"<pattern id="{id}" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate({angle})"><rect width="4" height="4" fill="white"/><rect width="1.4" height="4" fill="{colour}"/></pattern>"#
        ));
    }
    let title = format!(
        "{}: {}",
        shortened(name, 420.0),
        instance.describe(instance.objectives()[0], schedule.objective)
    );
    canvas.styled_text(
        (8.0, 14.0),
        Anchor::Start,
        &title,
        &format!(r#"font-size="15" font-weight="600" fill="{INK}""#),
    );
    let mut left = 8.0;
    let shown = |(_, style): &(&str, &str)| {
        lanes
            .values()
            .flatten()
            .any(|bar| bar.style.ends_with(style.split_once(' ').map_or(*style, |parts| parts.1)))
    };
    let coloured = match &instance.shop {
        Shop::Plant(shop) if plant::has_families(shop) => "family",
        _ if has_products(instance) => "product",
        _ => "job",
    };
    let processing = format!("processing, a colour per {coloured}");
    for (label, style) in [(processing.as_str(), fill(0).as_str())]
        .into_iter()
        .chain([BLOCKED, SETUP, TRANSPORT, ASSEMBLY, plant::CLOSED, plant::LATE].into_iter().filter(shown))
    {
        canvas.rect((left, 31.0), (22.0, 13.0), style, "");
        canvas.text((left + 28.0, 37.0), Anchor::Start, label);
        left += 46.0 + text_width(label, 13.0);
    }
}

fn heading(instance: &Instance, factory: usize) -> &str {
    let beyond = if instance.form().is_plant() { "Resources" } else { "Central assembly" };
    instance.names.factories.get(factory).map_or(beyond, String::as_str)
}

fn has_products(instance: &Instance) -> bool {
    matches!(&instance.shop, Shop::Assembly(shop) if shop.products() < shop.jobs() || shop.assembly_times.iter().any(|&time| time > 0))
}

fn lanes(instance: &Instance, schedule: &Schedule) -> Lanes {
    let (names, mut lanes) = (&instance.names, Lanes::new());
    let tooltip = |what: &str, span: (Time, Time)| {
        format!("{what}: {} to {}", instance.scale.text(span.0), instance.scale.text(span.1))
    };
    for (operation, around) in schedule.operations.iter().zip(schedule.surroundings(instance)) {
        let (job, start, end) = (&names.jobs[operation.job], operation.start, operation.end);
        let colour = if let Shop::Assembly(shop) = &instance.shop {
            shop.product_of[operation.job]
        } else {
            operation.job
        };
        let travelled = start - around.round_trip;
        let waits = [
            (SETUP, (travelled - around.setup, travelled)),
            (TRANSPORT, (travelled, start)),
            (BLOCKED, (end, end + around.blocked)),
        ];
        for &machine in &operation.machines {
            let lane = lanes.entry((operation.factory, operation.stage, machine)).or_default();
            lane.push(Bar {
                span: (start, end),
                label: job.clone(),
                tooltip: tooltip(job, (start, end)),
                style: fill(colour),
                is_dark: false,
            });
            let bar = |((what, style), span): ((&str, &str), _)| Bar {
                span,
                label: String::new(),
                tooltip: tooltip(&format!("{job}, {what}"), span),
                style: style.into(),
                is_dark: false,
            };
            lane.extend(waits.into_iter().filter(|(_, span)| span.1 > span.0).map(bar));
        }
    }
    for assembly in schedule.assemblies.iter().filter(|_| has_products(instance)) {
        let factory = if matches!(instance.form(), Form::CentralFlowtime | Form::CentralMakespan) {
            names.factories.len()
        } else {
            assembly.factory
        };
        let (product, span) = (&names.products[assembly.product], (assembly.start, assembly.end));
        let style = format!(r##"fill="{}" stroke="#1f2933" stroke-width="1.5""##, colour(assembly.product));
        lanes.entry((factory, usize::MAX, 0)).or_default().push(Bar {
            span,
            label: product.clone(),
            tooltip: tooltip(&format!("assembly of {product}"), span),
            style,
            is_dark: false,
        });
    }
    lanes
}

fn lane_name(instance: &Instance, (factory, stage, machine): (usize, usize, usize)) -> String {
    match &instance.shop {
        _ if stage == usize::MAX => "assembly".to_owned(),
        Shop::Hybrid(_) => format!("{} · {}", instance.stage_name(stage), machine + 1),
        Shop::Assembly(_) => instance.stage_name(stage),
        Shop::Plant(shop) if factory == shop.layout.factories() => {
            let name = &instance.names.resources[stage];
            if shop.resources[stage].count > 1 { format!("{name} · {}", machine + 1) } else { name.clone() }
        }
        Shop::Plant(_) if instance.is_job_shop() => {
            instance.machine_name(factory, stage, machine).unwrap_or_default().to_owned()
        }
        Shop::Plant(_) => {
            let name = instance.machine_name(factory, stage, machine).unwrap_or_default();
            format!("{} · {name}", instance.stage_name(stage))
        }
        Shop::Parallel(_) => instance
            .machine_name(factory, stage, machine)
            .map_or_else(|| format!("machine {}", machine + 1), str::to_owned),
    }
}

fn fill(index: usize) -> String {
    format!(r#"fill="{}" stroke="white" stroke-width="0.5""#, colour(index))
}

/// Light enough for dark labels; the golden angle keeps neighbouring numbers far apart in hue.
fn colour(index: usize) -> String {
    let hue = 3.6 + index as f64 * 2.399_963;
    let channel = |phase: f64| {
        (196.0 + 14.0 * (index % 3) as f64 - 8.0 + 38.0 * (hue - phase * std::f64::consts::TAU / 3.0).cos())
            as u8
    };
    format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(1.0), channel(2.0))
}
