//! A report as sections of blocks, and its three forms: the page, the exports and the terminal's text.

use std::path::Path;

use serde::Serialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::output;
use shoptune_figures::canvas::Svg;
use shoptune_figures::table::Table;

/// The page shows so many rows of a table; its CSV has them all.
const ROWS_SHOWN: usize = 60;
const TABLES: &str = "tables";
const PLOTS: &str = "plots";

pub enum Block {
    Headline(String),
    Text(String),
    Warning(String),
    Code(String),
    Table(Table),
    /// A caption, and figures with their file names.
    Figures(String, Vec<(String, Svg)>),
    /// The data of more plots than the page has room for. It is only exported.
    PlotData(Table),
}

pub struct Section {
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

pub struct Page {
    pub title: String,
    /// The first is the answer.
    pub sections: Vec<Section>,
}

impl Block {
    pub fn figure(name: &str, caption: impl Into<String>, figure: Svg) -> Self {
        Self::Figures(caption.into(), vec![(name.into(), figure)])
    }

    /// Figures have no text.
    pub fn to_text(&self) -> Option<String> {
        match self {
            Self::Headline(text) | Self::Text(text) => Some(text.clone()),
            Self::Warning(text) => Some(format!("Note: {text}")),
            Self::Code(code) => Some(format!("  {}", code.replace('\n', "\n  "))),
            Self::Table(table) => {
                Some(format!("{}\n  {}", table.caption, table.to_string().replace('\n', "\n  ")))
            }
            Self::Figures(..) | Self::PlotData(_) => None,
        }
    }

    pub fn to_view(&self) -> serde_json::Value {
        use serde_json::json;
        match self {
            Self::Headline(text) => json!({"kind": "headline", "text": text}),
            Self::Text(text) => json!({"kind": "text", "text": text}),
            Self::Warning(text) => json!({"kind": "warning", "text": text}),
            Self::Code(text) => json!({"kind": "code", "text": text}),
            Self::Table(table) => {
                let (shown, hidden) = table.rows.split_at(table.rows.len().min(ROWS_SHOWN));
                json!({"kind": "table", "name": table.name, "caption": table.caption, "header": table.header, "numeric": table.numeric(), "rows": shown, "hidden": hidden.len()})
            }
            Self::Figures(caption, figures) => {
                json!({"kind": "figures", "caption": caption, "figures": figures.iter().map(|figure| &figure.1).collect::<Vec<_>>()})
            }
            Self::PlotData(table) => json!({"kind": "text", "text": table.caption}),
        }
    }
}

#[derive(Serialize)]
struct SectionView {
    title: &'static str,
    blocks: Vec<serde_json::Value>,
}

impl Page {
    pub fn new(title: String, mut sections: Vec<Section>) -> Self {
        sections.retain(|section| !section.blocks.is_empty());
        Self { title, sections }
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        for block in self.sections.iter().flat_map(|section| &section.blocks) {
            match block {
                Block::Table(table) => {
                    output::write_csv(
                        &folder.join(TABLES).join(format!("{}.csv", table.name)),
                        table.all_rows(),
                    )?;
                    output::write(
                        &folder.join(TABLES).join(format!("{}.tex", table.name)),
                        table.to_latex(),
                    )?;
                }
                Block::Figures(_, figures) => {
                    for (name, figure) in figures {
                        output::write(&folder.join(PLOTS).join(format!("{name}.svg")), &figure.markup)?;
                        if !figure.data.is_empty() {
                            output::write_csv(&folder.join(PLOTS).join(format!("{name}.csv")), &figure.data)?;
                        }
                    }
                }
                Block::PlotData(table) => {
                    output::write_csv(
                        &folder.join(PLOTS).join(format!("{}.csv", table.name)),
                        table.all_rows(),
                    )?;
                }
                _ => {}
            }
        }
        let view = |section: &Section| SectionView {
            title: section.title,
            blocks: section.blocks.iter().map(Block::to_view).collect(),
        };
        let sections: Vec<_> = self.sections.iter().map(view).collect();
        let context =
            minijinja::context! { title => self.title, sections, script => include_str!("sort.js") };
        // The name's extension turns escaping on.
        let html = minijinja::Environment::new().render_named_str(
            "report.html",
            include_str!("report.html"),
            context,
        );
        output::write(
            &folder.join("report.html"),
            html.map_err(|error| {
                Error::failure(format!("the report's template is broken: {error}"), "report this as a bug")
            })?,
        )
    }
}
