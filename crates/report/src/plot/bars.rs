//! Horizontal bars with a label each.

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened};
use shoptune_figures::colours::{BLUE, RED};
use shoptune_figures::scale::Scale;

use super::{WIDTH, datum};

const ROW: f64 = 22.0;

pub fn draw(bars: &[(String, f64)], axis_label: &str) -> Svg {
    let labels = label_width(bars.iter().map(|(label, _)| label), 190.0);
    let x =
        Scale::over(bars.iter().map(|&(_, value)| value).chain([0.0]), 0.02, (labels + 14.0, WIDTH - 18.0));
    let bottom = 6.0 + ROW * bars.len() as f64;
    let mut canvas = Canvas::default();
    x.draw_horizontal(&mut canvas, (4.0, bottom), axis_label);
    for (row, (label, value)) in bars.iter().enumerate() {
        let middle = 6.0 + ROW * (row as f64 + 0.5);
        canvas.text((labels + 6.0, middle), Anchor::End, &shortened(label, labels));
        let style = format!(r#"fill="{}""#, if *value < 0.0 { RED } else { BLUE });
        canvas.rect(
            (x.at(value.min(0.0)), middle - 7.0),
            ((x.at(*value) - x.at(0.0)).abs(), 14.0),
            &style,
            &format!("{label}: {value:.2}"),
        );
    }
    let rows = bars.iter().map(|(label, value)| vec![label.clone(), datum(*value)]);
    canvas.finish((WIDTH, bottom + 42.0), axis_label).with_data(["bar", axis_label], rows)
}
