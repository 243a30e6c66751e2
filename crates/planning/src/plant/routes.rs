//! Every order passes the stages once, in their order. This finds the orders whose rows ask for another route.
//!
//! Planning such an order all the same would move a step, or take two steps for alternatives and drop one.

use std::cell::Cell;
use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_sheets::{Row, Table};

use super::Plant;
use super::file::Routes;
use super::layout::Station;
use super::step_column::{self, Operations};
use super::times::{Given, is_alike};

/// The headers of a column that spells a route out, as in `Cut > Weld`.
const ROUTE_WORDS: &str = "route routing sequence steps operations arbeitsplan reihenfolge gamme ruta";
const NO_OWN_ROUTES: &str = "every order passes `stages` once and in their order, so";

/// The row of one operation.
#[derive(Clone, Copy)]
pub struct Visit<'a> {
    pub row: &'a Row,
    pub given: Given,
}

/// What is wrong with a route.
#[derive(Clone)]
pub struct RouteFault {
    /// The end of a sentence that begins with the order.
    cause: String,
    remedy: String,
}

impl RouteFault {
    pub fn of(&self, order: &str) -> Error {
        Error::input(format!("{order} {}", self.cause), &self.remedy)
    }
}

/// What one table shows of its routes.
pub struct RouteReader<'a> {
    plant: &'a Plant,
    table: &'a Table,
    unused: Vec<usize>,
    step: Option<usize>,
    /// The table is sorted by stage or machine, so that the order of an order's rows says nothing.
    is_sorted_by_station: bool,
    /// Those that may spell a route out.
    route_columns: Vec<usize>,
    /// Of rows that are described apart. One example is enough.
    has_warned: Cell<bool>,
}

#[derive(Clone, Copy)]
struct Step<'a> {
    row: &'a Row,
    station: Station,
    stage: usize,
    number: Option<f64>,
}

impl<'a> RouteReader<'a> {
    /// `step` is the header that the plant file gives, and `used` are the columns that hold other things.
    pub fn new(
        plant: &'a Plant,
        table: &'a Table,
        step: Option<&str>,
        used: &[usize],
        orders: &[&[Visit]],
    ) -> Result<Self> {
        let unused: Vec<usize> = (0..table.width()).filter(|column| !used.contains(column)).collect();
        let with_stages = |visits: &&[Visit<'_>]| -> Vec<usize> {
            visits.iter().map(|visit| plant.layout.stage_of(visit.given.station)).collect()
        };
        let operations: Vec<Operations> = orders
            .iter()
            .map(|visits| visits.iter().map(|it| it.row).zip(with_stages(visits)).collect())
            .collect();
        let step = table.optional_column(step)?.or_else(|| step_column::find(table, &unused, &operations));
        let route_columns =
            unused.iter().copied().filter(|&it| text::has_word_among(table.name(it), ROUTE_WORDS)).collect();
        let is_sorted_by_station = is_sorted_by_station(plant, orders);
        Ok(Self {
            plant,
            table,
            unused,
            step,
            is_sorted_by_station,
            route_columns,
            has_warned: Cell::new(false),
        })
    }

    /// `first_row` is the order's or the item's, which has no `visits` in a table with a row for each.
    pub fn fault(&self, name: &str, first_row: &Row, visits: &[Visit]) -> Option<RouteFault> {
        let by_evidence = || self.fault_of_steps(name, visits).or_else(|| self.fault_in_words(first_row));
        let found = if self.plant.file.routes == Routes::Detect { by_evidence() } else { None };
        found.or_else(|| self.repeated_row(visits))
    }

    fn fault_of_steps(&self, name: &str, visits: &[Visit]) -> Option<RouteFault> {
        let steps = self.steps(visits);
        let mut numbered: Vec<Step> = steps.iter().copied().filter(|step| step.number.is_some()).collect();
        numbered.sort_by(|a, b| {
            a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)).then(a.stage.cmp(&b.stage))
        });
        if let Some(column) = self.step {
            let if_misread = format!("if `{}` does not number the steps", self.table.name(column));
            if let Some(fault) = self
                .against_stages(&numbered, &if_misread)
                .or_else(|| self.two_in_a_row(&numbered, &if_misread))
            {
                return Some(fault);
            }
            self.mention_shared_number(&numbered, column);
        }
        if numbered.len() == steps.len() {
            return None;
        }
        match self.against_stages(&steps, "if the rows are in no order") {
            Some(_) if self.is_sorted_by_station => self.table.warn(
                "the rows are sorted by stage or machine and do not number their steps, so every order is planned \
                 in the order of `stages`; `routes: stages` in the plant file says that this is right",
            ),
            Some(fault) => return Some(fault),
            None => {}
        }
        self.named_apart(name, &steps)
    }

    /// Those that have a time, in the order of their rows.
    fn steps<'v>(&self, visits: &[Visit<'v>]) -> Vec<Step<'v>> {
        let mut steps: Vec<Step> = Vec::new();
        for visit in visits.iter().filter(|visit| visit.given.work.is_some()) {
            let (station, stage) = (visit.given.station, self.plant.layout.stage_of(visit.given.station));
            // An alternative may leave its number to the row above.
            let above = steps.last().filter(|above| above.stage == stage).and_then(|above| above.number);
            let number = self.step.map(|column| visit.row.cell(column));
            let number =
                number.and_then(|cell| if cell.is_blank() { above } else { step_column::number(cell) });
            steps.push(Step { row: visit.row, station, stage, number });
        }
        steps
    }

    /// Such as `Lathe 1 (step 10, row 2)`.
    fn in_words(&self, step: &Step) -> String {
        let number = step.number.map(|number| format!("step {number}, ")).unwrap_or_default();
        format!("{} ({number}row {})", self.plant.layout.name(step.station), step.row.number)
    }

    fn fault_with(cause: String, remedy: &str, if_misread: &str) -> RouteFault {
        RouteFault {
            cause,
            remedy: format!("{remedy}; {if_misread}, add `routes: stages` to the plant file"),
        }
    }

    fn against_stages(&self, steps: &[Step], if_misread: &str) -> Option<RouteFault> {
        let back = (1..steps.len()).find(|&index| steps[index].stage < steps[index - 1].stage)?;
        let (before, step) = (self.in_words(&steps[back - 1]), self.in_words(&steps[back]));
        let (cause, remedy) = match steps[..back].iter().find(|earlier| earlier.stage == steps[back].stage) {
            Some(first) => (
                format!(
                    "comes back to a stage: it goes to {}, {before} and then {step}",
                    self.in_words(first)
                ),
                "give the second visit a stage and machines of its own",
            ),
            None => {
                (format!("goes to {before} before {step}, against the order of `stages`"), "correct `stages`")
            }
        };
        Some(Self::fault_with(
            cause,
            &format!("{NO_OWN_ROUTES} {remedy}, or leave the order out"),
            if_misread,
        ))
    }

    fn two_in_a_row(&self, steps: &[Step], if_misread: &str) -> Option<RouteFault> {
        let pair = steps
            .windows(2)
            .find(|pair| pair[0].stage == pair[1].stage && pair[0].number != pair[1].number)?;
        Some(self.two_steps(&pair[0], &pair[1], "", if_misread))
    }

    fn two_steps(&self, first: &Step, second: &Step, evidence: &str, if_misread: &str) -> RouteFault {
        let (stage, first, second) =
            (&self.plant.layout.stages[first.stage], self.in_words(first), self.in_words(second));
        let remedy = format!(
            "{NO_OWN_ROUTES} make them one row with the sum of their times, or give the second a stage of its own; \
             machines to choose from have the same step"
        );
        Self::fault_with(
            format!("has two steps at {stage}: {first} and {second}{evidence}"),
            &remedy,
            if_misread,
        )
    }

    /// Without numbers, only the names of two rows of a stage tell that they are no alternatives.
    fn named_apart(&self, name: &str, steps: &[Step]) -> Option<RouteFault> {
        let mut steps = steps.to_vec();
        steps.sort_by_cached_key(|step| step.stage);
        for pair in steps.windows(2).filter(|pair| pair[0].stage == pair[1].stage) {
            for &column in &self.unused {
                let (header, first, second) =
                    (self.table.name(column), pair[0].row.cell(column), pair[1].row.cell(column));
                if first.is_blank() || second.is_blank() || is_alike(&first.text(), &second.text()) {
                    continue;
                }
                let names = format!("`{}` and `{}`", first.text(), second.text());
                if step_column::names_steps(header) {
                    let if_misread = "if they are machines to choose from";
                    return Some(self.two_steps(
                        &pair[0],
                        &pair[1],
                        &format!(", called {names}"),
                        if_misread,
                    ));
                }
                if step_column::describes_steps(header) && !self.has_warned.replace(true) {
                    self.table.warn(format_args!(
                        "rows {} and {} of {name} ({names}) are taken as machines to choose from, so only one is \
                         planned; if both are needed, make them one row, and otherwise add `routes: stages` to the plant file",
                        pair[0].row.number, pair[1].row.number
                    ));
                }
            }
        }
        None
    }

    fn mention_shared_number(&self, steps: &[Step], column: usize) {
        if steps.windows(2).any(|pair| pair[0].number == pair[1].number && pair[0].stage != pair[1].stage) {
            self.table.warn(format_args!(
                "rows with the same `{}` are at different stages, and all are planned; machines to choose from \
                 belong to one stage of the plant file",
                self.table.name(column)
            ));
        }
    }

    /// A cell such as `Weld > Drill`, under a header such as `Route`.
    fn fault_in_words(&self, row: &Row) -> Option<RouteFault> {
        let layout = &self.plant.layout;
        self.route_columns.iter().find_map(|&column| {
            let route = row.cell(column).text();
            let stages = |marks: &[char]| -> Option<Vec<usize>> {
                let names = route
                    .split(marks)
                    .map(|name| name.trim_matches([' ', '-', '=']))
                    .filter(|it| !it.is_empty());
                names.map(|name| Some(layout.stage_of(layout.known_station(name)?))).collect()
            };
            let stages = stages(&['>', '→', ',', ';', '|']).or_else(|| stages(&['-', '–', '/']))?;
            (!stages.is_sorted()).then(|| {
                let remedy = format!("{NO_OWN_ROUTES} correct `stages`, or leave the order out");
                let if_misread = format!("if `{}` is not its route", self.table.name(column));
                Self::fault_with(
                    format!("has the route `{route}`, against the order of `stages`"),
                    &remedy,
                    &if_misread,
                )
            })
        })
    }

    fn repeated_row(&self, visits: &[Visit]) -> Option<RouteFault> {
        let mut seen = HashSet::new();
        let second = visits.iter().find(|visit| !seen.insert(visit.given.station))?;
        let first = visits.iter().find(|visit| visit.given.station == second.given.station)?;
        let station = self.plant.layout.name(second.given.station);
        Some(RouteFault {
            cause: format!("has two rows for {station}: {} and {}", first.row.number, second.row.number),
            remedy: "merge the two rows if they are one step, or else give the second a stage of its own"
                .into(),
        })
    }
}

/// Whether the rows of each stage or machine stand together, and those of some order do not.
fn is_sorted_by_station(plant: &Plant, orders: &[&[Visit]]) -> bool {
    let of_order = |(order, visits): (usize, &&[Visit])| -> Vec<(usize, usize, Station)> {
        visits.iter().map(|visit| (visit.row.number, order, visit.given.station)).collect()
    };
    let mut rows: Vec<(usize, usize, Station)> = orders.iter().enumerate().flat_map(of_order).collect();
    rows.sort_by_cached_key(|&(number, ..)| number);
    !stand_together(rows.iter().map(|&(_, order, _)| order))
        && (stand_together(rows.iter().map(|&(.., station)| station))
            || stand_together(rows.iter().map(|&(.., station)| plant.layout.stage_of(station))))
}

/// Whether no value comes back after another.
fn stand_together<T: Copy + Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> bool {
    let mut runs: Vec<T> = values.collect();
    runs.dedup();
    runs.iter().collect::<HashSet<_>>().len() == runs.len()
}
