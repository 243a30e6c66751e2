//! Means with an interval around each, one to a row.

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened};
use shoptune_figures::colours::BLUE;
use shoptune_figures::scale::Scale;

use super::{WIDTH, datum};

const ROW: f64 = 24.0;
/// Half the height of the stroke at an interval's end.
const CAP: f64 = 5.0;

pub fn draw(means: &[(String, f64)], half_width: f64, axis_label: &str) -> Svg {
    let labels = label_width(means.iter().map(|(label, _)| label), 170.0);
    let ends = |mean: f64| [mean - half_width, mean + half_width];
    let x = Scale::over(means.iter().flat_map(|&(_, mean)| ends(mean)), 0.04, (labels + 14.0, WIDTH - 18.0));
    let bottom = 6.0 + ROW * means.len() as f64;
    let mut canvas = Canvas::default();
    x.draw_horizontal(&mut canvas, (4.0, bottom), axis_label);
    for (row, (label, mean)) in means.iter().enumerate() {
        let (middle, [left, right]) = (6.0 + ROW * (row as f64 + 0.5), ends(*mean).map(|end| x.at(end)));
        canvas.text((labels + 6.0, middle), Anchor::End, &shortened(label, labels));
        canvas.line((left, middle), (right, middle), BLUE, 1.4);
        for end in [left, right] {
            canvas.line((end, middle - CAP), (end, middle + CAP), BLUE, 1.4);
        }
        canvas.dot((x.at(*mean), middle), 3.2, &format!(r#"fill="{BLUE}""#));
    }
    let row = |(label, mean): &(String, f64)| {
        [label.clone(), datum(*mean)].into_iter().chain(ends(*mean).map(datum)).collect()
    };
    canvas
        .finish((WIDTH, bottom + 42.0), axis_label)
        .with_data(["name", axis_label, "low", "high"], means.iter().map(row))
}
