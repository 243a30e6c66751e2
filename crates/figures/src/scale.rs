//! From values to pixels, with round ticks.

use super::canvas::{Anchor, Canvas};
use crate::colours::{GRID, MUTED};

#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    high: f64,
    /// The pixels at which `low` and `high` are drawn.
    start: f64,
    end: f64,
    log: bool,
}

impl Scale {
    /// Spans the finite `values`, with `margin` of their range to spare on each side.
    pub fn over(values: impl IntoIterator<Item = f64>, margin: f64, (start, end): (f64, f64)) -> Self {
        let (low, high) = values
            .into_iter()
            .filter(|value| value.is_finite())
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let (low, high) = if low <= high { (low, high) } else { (0.0, 1.0) };
        let spare =
            if high - low > 1e-12 * high.abs() { margin * (high - low) } else { (0.1 * high.abs()).max(0.5) };
        Self { low: low - spare, high: high + spare, start, end, log: false }
    }

    /// From 1 to `high`.
    pub fn counts(high: f64, (start, end): (f64, f64)) -> Self {
        Self { low: -0.05, high: high.max(2.0).log10() * 1.05, start, end, log: true }
    }

    pub fn at(&self, value: f64) -> f64 {
        let value = if self.log { value.max(1.0).log10() } else { value };
        self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)
    }

    /// Round values at least `spacing` pixels apart, with their labels.
    pub fn ticks(&self, spacing: f64) -> Vec<(f64, String)> {
        if self.log {
            let multiples: &[f64] = if self.high < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let values = (0..=self.high as i32)
                .flat_map(|power| multiples.iter().map(move |multiple| multiple * 10_f64.powi(power)));
            return values
                .filter(|value| value.log10() <= self.high)
                .map(|value| (value, value.to_string()))
                .collect();
        }
        let least = (self.high - self.low) * spacing / (self.end - self.start).abs();
        let power = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|multiple| multiple * power)
            .find(|&step| step >= least)
            .unwrap_or(least);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let label = |value: f64| {
            if decimals > 6 || value.abs() >= 1e9 {
                format!("{value:.2e}")
            } else {
                format!("{value:.decimals$}")
            }
        };
        let steps = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        steps.take(1000).map(|index| (index as f64 * step, label(index as f64 * step))).collect()
    }

    /// Grid lines from `top` to `bottom`, with ticks and the label below.
    pub fn draw_horizontal(&self, canvas: &mut Canvas, (top, bottom): (f64, f64), label: &str) {
        for (value, text) in self.ticks(52.0) {
            canvas.line((self.at(value), top), (self.at(value), bottom), GRID, 1.0);
            canvas.text((self.at(value), bottom + 13.0), Anchor::Middle, &text);
        }
        canvas.styled_text(
            (f64::midpoint(self.start, self.end), bottom + 32.0),
            Anchor::Middle,
            label,
            &format!(r#"fill="{MUTED}""#),
        );
    }
}
