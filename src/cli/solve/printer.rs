//! Prints and writes each plan as it comes, and a table of them all at the end.

use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;
use shoptune_figures::table::Table;
use shoptune_planning::instance::{Loaded, output_stems};
use shoptune_planning::solve::{Destination, Plan, budget_warning};
use shoptune_planning::summary;
use shoptune_sheets::Dialect;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::replan::Changes;

use super::{Arguments, CsvStyle};
use crate::cli::console;

pub struct Printer<'a> {
    arguments: &'a Arguments,
    /// These two are by instance.
    labels: Vec<String>,
    stems: Vec<String>,
    plans: Vec<Plan<'a>>,
    /// The latest file that could not be written. The other plans are still delivered.
    unwritten: Option<Error>,
}

impl<'a> Printer<'a> {
    pub fn new(arguments: &'a Arguments, loaded: &[Loaded]) -> Self {
        Self {
            arguments,
            labels: discovery::labels(loaded.iter().map(|loaded| loaded.path.as_path())),
            stems: output_stems(loaded),
            plans: Vec::new(),
            unwritten: None,
        }
    }

    pub fn delivered(&self) -> usize {
        self.plans.len()
    }

    /// Plans come in the order of their instances.
    pub fn deliver(&mut self, plan: Plan<'a>) -> Result<()> {
        let (label, stem) = (&self.labels[self.delivered()], &self.stems[self.delivered()]);
        let written = console::showing_notices(|notices| {
            plan.notices.iter().for_each(|notice| notices.add(notice.clone()));
            let Some(folder) = &self.arguments.out else { return Ok(()) };
            let dialect = self.dialect(plan.request.loaded);
            plan.write_files(label, &Destination { folder, stem, dialect }, notices)
        });
        if let Err(error) = written
            && let Some(earlier) = self.unwritten.replace(error)
        {
            console::warn(earlier);
        }
        if self.arguments.json {
            console::result(plan.to_json(label))?;
        }
        self.plans.push(plan);
        Ok(())
    }

    fn dialect(&self, loaded: &Loaded) -> Dialect {
        match self.arguments.csv {
            CsvStyle::Standard => Dialect::STANDARD,
            CsvStyle::Semicolon => Dialect::SEMICOLON,
            CsvStyle::LikeInput => {
                loaded.table.as_ref().and_then(|table| table.dialect).unwrap_or(Dialect::STANDARD)
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.plans.is_empty() {
            return Ok(());
        }
        if let (Some(folder), None) = (&self.arguments.out, &self.unwritten) {
            console::status(format_args!(
                "wrote {} to {}: dispatch lists in .xlsx, a Gantt chart in .html and .svg, and .csv and .json",
                counted(self.plans.len(), "schedule"),
                folder.display()
            ));
        }
        if !self.arguments.json {
            self.print_tables()?;
        }
        if let Some(warning) = budget_warning(&self.plans) {
            console::warn(warning);
        }
        self.unwritten.map_or(Ok(()), Err)
    }

    fn print_tables(&self) -> Result<()> {
        let labelled = || self.labels.iter().zip(&self.plans);
        let header = ["instance", "measure", "objective", "lower bound", "gap"];
        console::result(Table::new("", "", header, labelled().map(|(label, plan)| row(label, plan))))?;
        let lines: Vec<String> =
            labelled().flat_map(|(label, plan)| lines_below_table(label, plan)).collect();
        if !lines.is_empty() {
            console::result(format_args!("\n{}", lines.join("\n")))?;
        }
        match summary::comparison(&self.plans) {
            Some(table) => console::result(format_args!("\n{table}")),
            None => Ok(()),
        }
    }
}

fn row(label: &str, plan: &Plan) -> Vec<String> {
    let (objective, scale) = (plan.instance().objectives()[0], plan.instance().scale);
    let unit = scale.unit.filter(|_| objective.is_time()).map(|unit| format!(" ({})", unit.name()));
    // The bounds on lateness take each job alone in the plant, so a gap to them tells nothing unless it is small.
    let is_lateness = matches!(objective, Objective::WeightedTardiness | Objective::LateJobs);
    let gap = plan.gap_percent().filter(|&gap| !is_lateness || gap <= 100.0);
    vec![
        label.to_owned(),
        format!("{}{}", objective.words(), unit.unwrap_or_default()),
        scale.text(plan.schedule.objective),
        scale.text(plan.lower_bound),
        gap.map_or("–".to_owned(), |gap| format!("{gap:.2}%")),
    ]
}

fn lines_below_table(label: &str, plan: &Plan) -> Vec<String> {
    let mut lines = Vec::new();
    // A benchmark file has no dates or clock to tell of.
    if plan.instance().form().is_plant() && plan.request.loaded.reading.is_none() {
        lines.push(format!("{label}: {}", summary::in_one_line(plan.instance(), &plan.scorecard)));
        lines.extend(
            summary::workloads(plan.instance(), &plan.schedule).map(|line| format!("{label}: {line}")),
        );
    }
    lines.extend(plan.class.map(|class| format!("{label}: solved with the settings of the class {class}")));
    // A first plan with an extra shift is replanned from time 0, and has nothing to differ from.
    let has_past = plan.differences.is_some() || plan.request.replanning.is_some_and(|it| it.now > 0);
    lines.extend(plan.changes.filter(|_| has_past).map(describe));
    lines.extend(plan.differences.iter().map(|it| summary::differences(plan.instance(), it)));
    lines
}

fn describe(changes: Changes) -> String {
    let Changes { started, kept, moved, reassigned, new, cancelled } = changes;
    format!(
        "{} moved, {reassigned} of them to another machine; {started} had started, {kept} unchanged, \
         {new} new, {cancelled} cancelled",
        counted(moved, "operation")
    )
}
