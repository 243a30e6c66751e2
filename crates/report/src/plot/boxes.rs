//! Horizontal box plots.

use shoptune_figures::canvas::{Anchor, Canvas, Svg, label_width, shortened};
use shoptune_figures::colours::{BLUE, INK, MUTED};
use shoptune_figures::scale::Scale;
use shoptune_stats::Quartiles;

use super::{WIDTH, datum};

const ROW: f64 = 26.0;

pub fn draw(samples: &[(String, Vec<f64>)], axis_label: &str) -> Svg {
    let labels = label_width(samples.iter().map(|(label, _)| label), 170.0);
    let x = Scale::over(
        samples.iter().flat_map(|(_, values)| values.iter().copied()),
        0.03,
        (labels + 14.0, WIDTH - 18.0),
    );
    let bottom = 6.0 + ROW * samples.len() as f64;
    let mut canvas = Canvas::default();
    x.draw_horizontal(&mut canvas, (4.0, bottom), axis_label);
    for (row, (label, values)) in samples.iter().enumerate() {
        let middle = 6.0 + ROW * (row as f64 + 0.5);
        canvas.text((labels + 6.0, middle), Anchor::End, &shortened(label, labels));
        let Some(Quartiles { whiskers, hinges, median, outliers }) = Quartiles::of(values) else { continue };
        canvas.line((x.at(whiskers.0), middle), (x.at(whiskers.1), middle), MUTED, 1.2);
        let style = format!(r##"fill="#cfe5f3" stroke="{BLUE}""##);
        canvas.rect(
            (x.at(hinges.0), middle - 8.0),
            (x.at(hinges.1) - x.at(hinges.0), 16.0),
            &style,
            &format!("{label}: median {median:.3}"),
        );
        canvas.line((x.at(median), middle - 8.0), (x.at(median), middle + 8.0), INK, 2.0);
        // One dot per pixel, however many runs there are.
        let mut pixels: Vec<f64> = outliers.iter().map(|&outlier| x.at(outlier).round()).collect();
        pixels.dedup();
        pixels.into_iter().for_each(|pixel| canvas.dot((pixel, middle), 1.8, &format!(r#"fill="{MUTED}""#)));
    }
    let rows =
        samples.iter().flat_map(|(label, values)| values.iter().map(|&it| vec![label.clone(), datum(it)]));
    canvas.finish((WIDTH, bottom + 42.0), axis_label).with_data(["box", axis_label], rows)
}
