//! SVG elements. All text passes through [`escape`].

use std::fmt::Write;

use crate::colours::INK;

pub const FONT: f64 = 13.0;

#[derive(Debug, Clone, serde::Serialize)]
pub struct Svg {
    pub markup: String,
    pub width: f64,
    /// The numbers that it shows, as a header and rows; empty for a picture that is no plot.
    #[serde(skip)]
    pub data: Vec<Vec<String>>,
}

impl Svg {
    pub fn with_data<H: Into<String>>(
        self,
        header: impl IntoIterator<Item = H>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let header = header.into_iter().map(Into::into).collect();
        Self { data: [header].into_iter().chain(rows).collect(), ..self }
    }
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub struct Canvas(String);

/// Also drops the characters that XML cannot hold at all.
pub fn escape(text: &str) -> String {
    let legal: String = text
        .chars()
        .map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect();
    legal.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// An estimate, since the reader's font is not known.
pub fn text_width(text: &str, size: f64) -> f64 {
    text.chars()
        .map(|c| {
            // In font sizes: East Asian characters are square, and these are averages for sans-serif letters.
            if c > '\u{2e7f}' {
                1.0
            } else if c.is_uppercase() || "mw".contains(c) {
                0.72
            } else {
                0.57
            }
        })
        .sum::<f64>()
        * size
}

pub fn shortened(text: &str, width: f64) -> String {
    let fitting = text
        .char_indices()
        .take_while(|&(at, _)| text_width(&text[..at], FONT) <= width - FONT)
        .last()
        .map_or(0, |(at, _)| at);
    if text_width(text, FONT) <= width { text.to_owned() } else { format!("{}…", &text[..fitting]) }
}

/// The room that the widest of `labels` needs, up to `most`.
pub fn label_width<S: AsRef<str>>(labels: impl IntoIterator<Item = S>, most: f64) -> f64 {
    labels.into_iter().map(|label| text_width(label.as_ref(), FONT)).fold(0.0, f64::max).min(most).ceil()
}

impl Canvas {
    /// Markup that holds no user's text, or only escaped text.
    pub fn raw(&mut self, markup: std::fmt::Arguments) {
        let _ = self.0.write_fmt(markup);
    }

    pub fn rect(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), style: &str, tooltip: &str) {
        self.raw(format_args!(
            r#"<rect x="{x:.1}" y="{y:.1}" width="{:.1}" height="{height:.1}" {style}"#,
            width.max(0.6)
        ));
        if tooltip.is_empty() {
            self.raw(format_args!("/>"))
        } else {
            self.raw(format_args!("><title>{}</title></rect>", escape(tooltip)))
        }
    }

    pub fn line(&mut self, from: (f64, f64), to: (f64, f64), colour: &str, thickness: f64) {
        self.path(&[from, to], colour, &format!(r#"stroke-width="{thickness}""#));
    }

    pub fn path(&mut self, points: &[(f64, f64)], colour: &str, style: &str) {
        self.raw(format_args!(r#"<polyline fill="none" stroke="{colour}" {style} points=""#));
        points.iter().for_each(|(x, y)| self.raw(format_args!("{x:.1},{y:.1} ")));
        self.raw(format_args!(r#""/>"#));
    }

    pub fn dot(&mut self, (x, y): (f64, f64), radius: f64, style: &str) {
        self.raw(format_args!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" {style}/>"#));
    }

    /// `y` is the middle of the line.
    pub fn text(&mut self, at: (f64, f64), anchor: Anchor, text: &str) {
        self.styled_text(at, anchor, text, "");
    }

    pub fn styled_text(&mut self, (x, y): (f64, f64), anchor: Anchor, text: &str, style: &str) {
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        self.raw(format_args!(
            r#"<text x="{x:.1}" y="{:.1}"{anchor} {style}>{}</text>"#,
            y + 4.0,
            escape(text)
        ));
    }

    pub fn finish(self, (width, height): (f64, f64), title: &str) -> Svg {
        let (width, height) = (width.ceil(), height.ceil());
        let markup = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{}" font-family="system-ui, Helvetica, Arial, sans-serif" font-size="{FONT}" fill="{INK}"><rect width="100%" height="100%" fill="white"/>{}</svg>"#,
            escape(title),
            self.0
        );
        Svg { markup: markup + "\n", width, data: Vec::new() }
    }
}
