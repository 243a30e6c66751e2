//! Line charts: main effects, interactions, convergence, and the field of a race.

use shoptune_figures::canvas::{Anchor, Canvas, FONT, Svg, label_width, shortened, text_width};
use shoptune_figures::colours::{GRID, MUTED, PALETTE};
use shoptune_figures::scale::Scale;

use super::{WIDTH, datum};

const PLOT_HEIGHT: f64 = 190.0;
const TOP: f64 = 28.0;
const DASHES: [&str; 3] = ["", r#"stroke-dasharray="7 4""#, r#"stroke-dasharray="2 3""#];

#[derive(Default)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    /// Per point, if it has an interval.
    pub half_widths: Vec<f64>,
}

#[derive(Default)]
pub struct Lines {
    pub x_label: String,
    pub y_label: String,
    /// If not empty, x counts these.
    pub categories: Vec<String>,
    pub series: Vec<Series>,
    /// The y axis is logarithmic, from 1.
    pub counts: bool,
    /// Values that the y axis spans besides the series, so that neighbouring charts can share it.
    pub y_includes: Vec<f64>,
    pub narrow: bool,
}

impl Lines {
    pub fn draw(&self) -> Svg {
        let (width, bottom) = (if self.narrow { 310.0 } else { WIDTH }, TOP + PLOT_HEIGHT);
        let points = || self.series.iter().flat_map(|series| &series.points);
        let ends = self.series.iter().flat_map(|series| {
            series.points.iter().zip(&series.half_widths).flat_map(|((_, y), half)| [y - half, y + half])
        });
        let heights = points().map(|&(_, y)| y).chain(ends).chain(self.y_includes.iter().copied());
        let y = if self.counts {
            Scale::counts(heights.fold(1.0, f64::max), (bottom, TOP))
        } else {
            Scale::over(heights, 0.06, (bottom, TOP))
        };
        let ticks = y.ticks(28.0);
        let span @ (left, right) =
            (label_width(ticks.iter().map(|(_, label)| label), 90.0) + 14.0, width - 18.0);
        let mut canvas = Canvas::default();
        canvas.styled_text((4.0, 10.0), Anchor::Start, &self.y_label, &format!(r#"fill="{MUTED}""#));
        for (value, text) in &ticks {
            canvas.line((left, y.at(*value)), (right, y.at(*value)), GRID, 1.0);
            canvas.text((left - 6.0, y.at(*value)), Anchor::End, text);
        }
        let x = if self.categories.is_empty() {
            Scale::over(points().map(|&(x, _)| x), 0.02, span)
        } else {
            Scale::over([-0.5, self.categories.len() as f64 - 0.5], 0.0, span)
        };
        self.draw_x_axis(&mut canvas, &x, bottom, span);
        for (index, series) in self.series.iter().enumerate() {
            let (colour, style) = look(index);
            let pixels: Vec<(f64, f64)> =
                series.points.iter().map(|&(across, up)| (x.at(across), y.at(up))).collect();
            canvas.path(&pixels, colour, &style);
            for (&(across, up), half) in series.points.iter().zip(&series.half_widths) {
                let (at, ends) = (x.at(across), [y.at(up - half), y.at(up + half)]);
                canvas.line((at, ends[0]), (at, ends[1]), colour, 1.2);
                ends.into_iter().for_each(|end| canvas.line((at - 5.0, end), (at + 5.0, end), colour, 1.2));
            }
            pixels
                .iter()
                .filter(|_| !self.categories.is_empty())
                .for_each(|&pixel| canvas.dot(pixel, 3.2, &format!(r#"fill="{colour}""#)));
        }
        let height = self.draw_legend(&mut canvas, bottom + 42.0, width);
        let figure = canvas.finish((width, height), &format!("{} by {}", self.y_label, self.x_label));
        let rows = self.series.iter().flat_map(|series| self.rows_of(series));
        figure.with_data(["series", &self.x_label, &self.y_label, "half width"], rows)
    }

    fn rows_of(&self, series: &Series) -> Vec<Vec<String>> {
        let row = |(index, &(x, y)): (usize, &(f64, f64))| {
            let x = self.categories.get(x as usize).cloned().unwrap_or_else(|| datum(x));
            let half_width = series.half_widths.get(index).copied().map(datum).unwrap_or_default();
            vec![series.name.clone(), x, datum(y), half_width]
        };
        series.points.iter().enumerate().map(row).collect()
    }

    fn draw_x_axis(&self, canvas: &mut Canvas, x: &Scale, bottom: f64, (left, right): (f64, f64)) {
        if self.categories.is_empty() {
            return x.draw_horizontal(canvas, (TOP, bottom), &self.x_label);
        }
        let room = (right - left) / self.categories.len() as f64;
        let stride = (30.0 / room).ceil().max(1.0);
        for (index, category) in self.categories.iter().enumerate().step_by(stride as usize) {
            canvas.text(
                (x.at(index as f64), bottom + 13.0),
                Anchor::Middle,
                &shortened(category, room * stride + 6.0),
            );
        }
        canvas.styled_text(
            (f64::midpoint(left, right), bottom + 32.0),
            Anchor::Middle,
            &shortened(&self.x_label, right - left),
            r#"font-weight="600""#,
        );
    }

    /// Returns where it ends.
    fn draw_legend(&self, canvas: &mut Canvas, top: f64, width: f64) -> f64 {
        let (mut left, mut bottom) = (width, top);
        for (index, series) in self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty()) {
            let name = shortened(&series.name, width - 50.0);
            let needed = 40.0 + text_width(&name, FONT);
            if left + needed > width {
                (left, bottom) = (8.0, bottom + 19.0);
            }
            let (colour, style) = look(index);
            canvas.path(&[(left, bottom - 9.0), (left + 22.0, bottom - 9.0)], colour, &style);
            canvas.text((left + 27.0, bottom - 9.0), Anchor::Start, &name);
            left += needed;
        }
        bottom + 2.0
    }
}

fn look(index: usize) -> (&'static str, String) {
    (
        PALETTE[index % PALETTE.len()],
        format!(r#"stroke-width="2" {}"#, DASHES[index / PALETTE.len() % DASHES.len()]),
    )
}
