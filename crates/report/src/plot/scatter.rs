//! Points in a plane: a front, or winner against default.

use shoptune_figures::canvas::{Anchor, Canvas, FONT, Svg, escape, label_width, shortened, text_width};
use shoptune_figures::colours::{GRID, MUTED};
use shoptune_figures::scale::Scale;

use super::{WIDTH, datum};

const PLOT_HEIGHT: f64 = 260.0;
const TOP: f64 = 28.0;
/// A value beyond this is drawn here, so that an axis's span does not overflow.
const FARTHEST: f64 = 1e300;

#[derive(Clone, Copy)]
pub enum Mark {
    Dot,
    Ring,
    /// A larger ring, to go around a dot.
    Halo,
}

pub struct Points {
    /// Empty for no entry in the legend.
    pub name: &'static str,
    pub mark: Mark,
    pub colour: &'static str,
    /// Each with its tooltip.
    pub points: Vec<((f64, f64), String)>,
}

pub struct Scatter {
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Points>,
    /// Both axes span the same values, and a line shows where the two are equal.
    pub has_diagonal: bool,
}

impl Points {
    fn draw_mark(&self, canvas: &mut Canvas, at: (f64, f64), tooltip: &str) {
        let outline =
            format!(r#"fill="none" stroke="{}" stroke-width="1.6" pointer-events="all""#, self.colour);
        let (radius, style) = match self.mark {
            Mark::Dot => (3.8, format!(r#"fill="{}""#, self.colour)),
            Mark::Ring => (3.8, outline),
            Mark::Halo => (8.0, outline),
        };
        canvas.raw(format_args!("<g><title>{}</title>", escape(tooltip)));
        canvas.dot(at, radius, &style);
        canvas.raw(format_args!("</g>"));
    }
}

impl Scatter {
    pub fn draw(&self) -> Svg {
        let bottom = TOP + PLOT_HEIGHT;
        let drawn = |(x, y): (f64, f64)| (x.clamp(-FARTHEST, FARTHEST), y.clamp(-FARTHEST, FARTHEST));
        let points = || self.series.iter().flat_map(|series| &series.points).map(|&(point, _)| drawn(point));
        let spanned = |of: fn((f64, f64)) -> [f64; 2]| {
            points().flat_map(move |point| of(point).into_iter().take(1 + usize::from(self.has_diagonal)))
        };
        let y = Scale::over(spanned(|(x, y)| [y, x]), 0.06, (bottom, TOP));
        let ticks = y.ticks(32.0);
        let (left, right) = (label_width(ticks.iter().map(|(_, label)| label), 90.0) + 14.0, WIDTH - 24.0);
        let x = Scale::over(spanned(|(x, y)| [x, y]), 0.06, (left, right));
        let mut canvas = Canvas::default();
        canvas.styled_text(
            (4.0, 10.0),
            Anchor::Start,
            &shortened(&self.y_label, WIDTH),
            &format!(r#"fill="{MUTED}""#),
        );
        for (value, text) in &ticks {
            canvas.line((left, y.at(*value)), (right, y.at(*value)), GRID, 1.0);
            canvas.text((left - 6.0, y.at(*value)), Anchor::End, text);
        }
        x.draw_horizontal(&mut canvas, (TOP, bottom), &shortened(&self.x_label, right - left));
        if self.has_diagonal {
            canvas.line((left, bottom), (right, TOP), MUTED, 1.0);
        }
        let (mut legend_left, mut legend_row) = (WIDTH, bottom + 38.0);
        for series in self.series.iter().filter(|series| !series.points.is_empty()) {
            for (point, tooltip) in &series.points {
                let (across, up) = drawn(*point);
                series.draw_mark(&mut canvas, (x.at(across), y.at(up)), tooltip);
            }
            if series.name.is_empty() {
                continue;
            }
            let needed = 34.0 + text_width(series.name, FONT);
            if legend_left + needed > WIDTH {
                (legend_left, legend_row) = (8.0, legend_row + 20.0);
            }
            series.draw_mark(&mut canvas, (legend_left + 8.0, legend_row), series.name);
            canvas.text((legend_left + 21.0, legend_row), Anchor::Start, series.name);
            legend_left += needed;
        }
        let rows = self.series.iter().flat_map(|series| {
            series
                .points
                .iter()
                .map(|((x, y), label)| vec![series.name.to_owned(), label.clone(), datum(*x), datum(*y)])
        });
        let figure =
            canvas.finish((WIDTH, legend_row + 12.0), &format!("{} by {}", self.y_label, self.x_label));
        figure.with_data(["series", "point", &self.x_label, &self.y_label], rows)
    }
}
