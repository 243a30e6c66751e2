//! Demšar's diagram: treatments on an axis of mean rank, with bars over those that cannot be told apart.

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened};
use shoptune_figures::colours::{INK, MUTED, RED};
use shoptune_figures::scale::Scale;
use shoptune_stats::groups::homogeneous_runs;

use super::{WIDTH, datum};

const AXIS: f64 = 58.0;
const ROW: f64 = 20.0;

/// `ranks` are (name, mean rank), ascending.
pub fn draw(ranks: &[(String, f64)], difference: f64) -> Svg {
    let labels: Vec<String> =
        ranks.iter().map(|(name, rank)| format!("{} ({rank:.2})", shortened(name, 140.0))).collect();
    let room = label_width(&labels, 200.0) + 16.0;
    let worst = (ranks.len() as f64).max(1.0 + difference);
    let x = Scale::over([1.0, worst], 0.0, (room + 12.0, WIDTH - 18.0));
    let mut canvas = Canvas::default();
    canvas.path(
        &[
            (x.at(1.0), 12.0),
            (x.at(1.0), 17.0),
            (x.at(1.0 + difference), 17.0),
            (x.at(1.0 + difference), 12.0),
        ],
        RED,
        r#"stroke-width="1.5""#,
    );
    canvas.text((x.at(1.0) - 8.0, 15.0), Anchor::End, &format!("CD {difference:.2}"));
    canvas.line((x.at(1.0), AXIS), (x.at(worst), AXIS), INK, 1.2);
    canvas.styled_text(
        (x.at(1.0) - 12.0, AXIS - 15.0),
        Anchor::End,
        "mean rank",
        &format!(r#"fill="{MUTED}""#),
    );
    for rank in (1..=worst as usize).step_by((worst / 11.0).ceil() as usize) {
        canvas.line((x.at(rank as f64), AXIS - 5.0), (x.at(rank as f64), AXIS), INK, 1.0);
        canvas.text((x.at(rank as f64), AXIS - 15.0), Anchor::Middle, &rank.to_string());
    }
    let values: Vec<f64> = ranks.iter().map(|&(_, rank)| rank).collect();
    let groups: Vec<_> =
        homogeneous_runs(&values, |_| difference).into_iter().filter(|group| group.len() > 1).collect();
    let first_row = AXIS + 22.0 + 7.0 * groups.len() as f64;
    for (row, (label, &rank)) in labels.iter().zip(&values).enumerate() {
        let y = first_row + ROW * row as f64;
        canvas.path(&[(x.at(rank), AXIS), (x.at(rank), y), (room, y)], MUTED, "");
        canvas.text((room - 6.0, y), Anchor::End, label);
    }
    for (row, group) in groups.iter().enumerate() {
        let y = AXIS + 10.0 + 7.0 * row as f64;
        canvas.line((x.at(values[group.start]) - 3.0, y), (x.at(values[group.end - 1]) + 3.0, y), RED, 3.5);
    }
    let rows = ranks.iter().map(|(name, rank)| vec![name.clone(), datum(*rank), datum(difference)]);
    let figure = canvas.finish((WIDTH, first_row + ROW * ranks.len() as f64), "Critical-difference diagram");
    figure.with_data(["name", "mean rank", "critical difference"], rows)
}
