//! A study's findings in words, tables and plots. It knows nothing of shops, or of how anything is decided.
//!
//! [`publish`] builds everything that a study writes for people and programs from its store alone: `best.yaml`, `summary.json`,
//! `runs.csv`, `report.html` and the text for the terminal.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

mod files;
mod glance;
mod page;
mod plot;
mod sections;
mod tuning;

use std::path::Path;

use serde_json::json;
use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_core::version::VERSION;
use shoptune_stats::anova::{Anova, Observations};
use shoptune_tuner::findings::References;
use shoptune_tuner::findings::comparison::Comparison;
use shoptune_tuner::record::Record;
use shoptune_tuner::store::Store;
use shoptune_tuner::target::SolverFacts;

pub use self::files::configuration_file;
pub use self::glance::{Glance, glance};
use self::page::{Block, Page, Section};
pub use self::sections::effort::idle_advice;
use self::sections::{anova, comparison, effort, provenance};

pub const SUMMARY: &str = "summary.json";

/// What the application knows of one of its solvers, by the solver's name and the study's problem.
pub type FindSolver = fn(&str, Option<&str>) -> Option<SolverFacts>;

/// What to print once the files are written.
pub struct Published {
    pub summary: serde_json::Value,
    pub text: String,
}

/// The parts of a report that depend on the kind of study.
struct Content {
    sections: Vec<Section>,
    summary: serde_json::Value,
    terminal: Vec<Block>,
    /// Printed last.
    next_step: Vec<Block>,
}

pub fn publish(folder: &Path, find_solver: FindSolver) -> Result<Published> {
    let record = Store::open_to_read(folder)?.record()?;
    let references = References::of(&record);
    let mut content = if record.description.is_comparison() {
        compared(&record, &references, find_solver)
    } else {
        let solver = record
            .description
            .solver
            .as_deref()
            .and_then(|name| find_solver(name, record.description.problem.as_deref()));
        tuning::content(&record, &references, solver, folder)?
    };
    content.sections.push(Section { title: "Failed runs", blocks: provenance::failures(&record) });
    content
        .sections
        .push(Section { title: "Seeds, versions and budget", blocks: provenance::facts(&record) });
    let description = &record.description;
    let mut summary = json!({
        "version": VERSION,
        "study": description.study,
        "complete": record.is_complete(),
        "strategy": description.strategy,
        "solver": description.solver,
        "seed": description.seed,
        "run_budget": description.run_budget,
        "max_runs": description.max_runs,
        "runs": record.runs_made() + record.classes.as_ref().map_or(0, |classes| classes.runs),
        "reused_runs": record.imported_runs,
        "test_runs": record.test.len() + record.front_runs.len(),
        "failed_runs": provenance::failed_runs(&record),
        "run_seconds": (provenance::run_seconds(&record) * 1000.0).round() / 1000.0,
        "busy": record.usage.busy().map(|busy| (busy * 1000.0).round() / 1000.0),
        "shoptune": description.shoptune,
    });
    if let Some(entries) = summary.as_object_mut() {
        entries.extend(content.summary.as_object().cloned().unwrap_or_default());
    }
    output::write(&folder.join(SUMMARY), format!("{summary:#}\n"))?;
    files::write_runs(folder, &record, &references)?;
    for class_folder in record.classes.iter().flat_map(|classes| &classes.folders) {
        // A store may name any path, and users may have tidied these folders away.
        let class_folder =
            folder.join("classes").join(Path::new(class_folder).file_name().unwrap_or_default());
        if class_folder.join(shoptune_tuner::store::FILE).exists() {
            publish(&class_folder, find_solver)?;
        }
    }
    Page::new(format!("shoptune: {}", description.study), content.sections).write(folder)?;
    let location = Block::Text(format!("Report: {}", folder.join("report.html").display()));
    Ok(Published {
        summary,
        text: to_text(content.terminal.iter().chain([&location]).chain(&content.next_step)),
    })
}

fn to_text<'a>(blocks: impl IntoIterator<Item = &'a Block>) -> String {
    blocks.into_iter().filter_map(Block::to_text).collect::<Vec<_>>().join("\n\n").replace(":\n\n", ":\n")
}

fn compared(record: &Record, references: &References, find_solver: FindSolver) -> Content {
    let found = Comparison::of(record, references);
    let answer = || {
        let unfinished = (!record.conclusion.complete)
            .then(|| Block::Warning("The comparison is not finished; these are the runs so far.".into()));
        found
            .iter()
            .flat_map(|found| comparison::answer(record, found, find_solver))
            .chain(unfinished)
            .chain(effort::idleness(record).map(Block::Warning))
    };
    let details = found.iter().flat_map(|found| comparison::sections(record, references, found));
    let extras = found
        .iter()
        .flat_map(|found| comparison::test_summary(found).into_iter().chain(comparison::sensitivity(found)));
    Content {
        sections: [Section { title: "Answer", blocks: answer().collect() }]
            .into_iter()
            .chain(details)
            .collect(),
        summary: json!(found),
        terminal: answer().chain(extras).collect(),
        next_step: Vec::new(),
    }
}

/// The text of `analyze`; with a folder, also its page, tables and plots.
pub fn analysis(
    observations: &Observations,
    result: &Anova,
    (title, response): (&str, &str),
    folder: Option<&Path>,
) -> Result<String> {
    let mut blocks =
        anova::table("anova", &format!("ANOVA of {response}, with type II sums of squares."), result);
    blocks.extend(
        (!result.effects.is_empty()).then(|| anova::levels(result)).into_iter().chain(anova::tukey(result)),
    );
    let text = to_text(&blocks);
    if let Some(folder) = folder {
        let plots = Section {
            title: "Effects",
            blocks: anova::plots(result, observations.factors, observations.response, response),
        };
        Page::new(format!("shoptune: {title}"), vec![Section { title: "ANOVA", blocks }, plots])
            .write(folder)?;
    }
    Ok(text)
}
