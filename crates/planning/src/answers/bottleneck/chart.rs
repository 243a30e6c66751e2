//! The load as a chart: a row per machine, and in it a bar per day whose full width is the open time.

use shoptune_figures::canvas::{Anchor, Canvas, FONT, label_width, shortened, text_width};
use shoptune_figures::colours::{GRID, MUTED};

use super::wording::percent;
use super::{Load, Usage};

// Sizes are in pixels.
const ROW: f64 = 24.0;
const GAP: f64 = 8.0;
const TOP: f64 = 84.0;
const WORK: &str = "#8ec6e8";
const CHANGEOVERS: &str = "#f2b866";

pub fn draw(load: &Load, name: &str) -> String {
    let mut canvas = Canvas::default();
    let title = format!("{}: load per day. {}", shortened(name, 300.0), load.headline());
    canvas.styled_text((GAP, 14.0), Anchor::Start, &title, r#"font-weight="600""#);
    let mut legend_end = GAP;
    for (label, colour) in [("work", WORK), ("changeovers", CHANGEOVERS), ("open and idle", GRID)] {
        canvas.rect((legend_end, 31.0), (22.0, 13.0), &format!(r#"fill="{colour}""#), "");
        canvas.text((legend_end + 28.0, 37.0), Anchor::Start, label);
        legend_end += 46.0 + text_width(label, FONT);
    }
    let headers: Vec<&str> =
        ["whole plan"].into_iter().chain(load.days.iter().map(|day| day.label.as_str())).collect();
    let (left, width) =
        (label_width(load.rows.iter().map(|row| &row.name), 220.0) + 3.0 * GAP, label_width(&headers, 200.0));
    // The whole plan stands a little apart from its days.
    let edge =
        |column: usize| left + column as f64 * (width + GAP) + if column > 0 { 2.0 * GAP } else { 0.0 };
    for (column, header) in headers.iter().enumerate() {
        canvas.styled_text((edge(column), TOP - 14.0), Anchor::Start, header, &format!(r#"fill="{MUTED}""#));
    }
    let busiest = load.busiest();
    for (index, row) in load.rows.iter().enumerate() {
        let top = TOP + index as f64 * ROW;
        let weight =
            if busiest.is_some_and(|it| std::ptr::eq(it, row)) { r#"font-weight="700""# } else { "" };
        canvas.styled_text(
            (left - GAP, top + 9.0),
            Anchor::End,
            &shortened(&row.name, left - 3.0 * GAP),
            weight,
        );
        for (column, usage) in [row.total()].into_iter().chain(row.by_day.iter().copied()).enumerate() {
            draw_bar(&mut canvas, load, usage, (edge(column), top), width);
        }
    }
    let right = edge(headers.len()).max(legend_end).max(text_width(&title, FONT) * 1.1);
    canvas.finish((right + GAP, TOP + load.rows.len() as f64 * ROW + GAP), &format!("Load of {name}")).markup
}

fn draw_bar(canvas: &mut Canvas, load: &Load, usage: Usage, (left, top): (f64, f64), width: f64) {
    let [work, changeovers, open] =
        [usage.work, usage.changeovers, usage.open].map(|it| load.instance.scale.spoken(it));
    let tooltip = format!("work {work}, changeovers {changeovers}, open {open}");
    for (time, colour) in
        [(usage.open, GRID), (usage.work + usage.changeovers, CHANGEOVERS), (usage.work, WORK)]
    {
        if time > 0 && usage.open > 0 {
            let length = width * (time as f64 / usage.open as f64).min(1.0);
            canvas.rect((left, top), (length, ROW - 5.0), &format!(r#"fill="{colour}""#), &tooltip);
        }
    }
    let label = if usage.open > 0 { percent(usage) } else { "closed".to_owned() };
    canvas.styled_text(
        (left + 4.0, top + 9.0),
        Anchor::Start,
        &label,
        r#"font-size="11" pointer-events="none""#,
    );
}
