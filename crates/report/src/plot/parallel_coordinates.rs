//! Configurations as lines across their parameters. Axes lie flat, so many of them still fit a phone.

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened};
use shoptune_figures::colours::{BLUE, INK, MUTED, RED};

use super::WIDTH;

const ROW: f64 = 46.0;

pub struct Axis {
    pub name: String,
    /// Labels at shares of the axis.
    pub marks: Vec<(f64, String)>,
}

/// Each line has a share per axis, or `None` where the parameter is inactive. Lines come best first.
pub fn draw(axes: &[Axis], lines: &[Vec<Option<f64>>]) -> Svg {
    let labels = label_width(axes.iter().map(|axis| &axis.name), 140.0);
    let some_inactive = lines.iter().flatten().any(Option::is_none);
    let (left, right) = (labels + if some_inactive { 70.0 } else { 34.0 }, WIDTH - 28.0);
    let x = |share: Option<f64>| share.map_or(left - 44.0, |share| left + share * (right - left));
    let y = |axis: usize| 26.0 + ROW * axis as f64;
    let mut canvas = Canvas::default();
    let good = lines.len().div_ceil(10);
    let looks = [
        ("#cbd2d9", r#"stroke-opacity="0.5""#, "the rest"),
        (BLUE, r#"stroke-opacity="0.6""#, "best tenth"),
        (RED, r#"stroke-width="3""#, "winner"),
    ];
    for (rank, line) in lines.iter().enumerate().rev() {
        let (colour, style, _) = looks[usize::from(rank <= good) + usize::from(rank == 0)];
        canvas.path(
            &line.iter().enumerate().map(|(axis, &share)| (x(share), y(axis))).collect::<Vec<_>>(),
            colour,
            style,
        );
    }
    let halo = format!(r#"font-size="11" fill="{INK}" stroke="white" stroke-width="3" paint-order="stroke""#);
    for (index, axis) in axes.iter().enumerate() {
        canvas.line((left, y(index)), (right, y(index)), MUTED, 1.0);
        canvas.text((labels + 6.0, y(index)), Anchor::End, &shortened(&axis.name, labels));
        let room = (right - left) / axis.marks.len() as f64 + 10.0;
        axis.marks.iter().for_each(|(share, text)| {
            canvas.styled_text(
                (x(Some(*share)), y(index) - 10.0),
                Anchor::Middle,
                &shortened(text, room),
                &halo,
            )
        });
        if lines.iter().any(|line| line[index].is_none()) {
            canvas.styled_text((x(None), y(index) - 10.0), Anchor::Middle, "off", &halo);
        }
    }
    let legend = y(axes.len()) - 16.0;
    for (index, (colour, _, name)) in looks.iter().rev().enumerate() {
        let left = 40.0 + 125.0 * index as f64;
        canvas.line((left, legend), (left + 22.0, legend), colour, 3.0);
        canvas.text((left + 28.0, legend), Anchor::Start, name);
    }
    canvas.finish((WIDTH, legend + 14.0), "Parallel coordinates")
}
