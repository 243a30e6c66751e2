//! Puts the rows of an order in the order of its steps: by their numbers, by a route in words, or as they stand.

use std::collections::HashSet;

use shoptune_core::error::{Error, Result};
use shoptune_sheets::Row;

use super::{Route, RouteReader, StepRow, Visit};
use crate::plant::file::Routes;
use crate::plant::layout::{Layout, Station};

const NUMBER_THEM: &str = "number the steps, and name that column `step` in the plant file";

/// What gives the steps their order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Basis {
    Numbers,
    Rows,
    /// The plant's `stages`, so that no stage can come twice.
    Stages,
}

/// A cell such as `Weld > Drill`, under a header such as `Route`.
pub(super) struct SpeltRoute {
    column: usize,
    stages: Vec<usize>,
}

impl RouteReader<'_> {
    /// With a route that `is_spelt` out, the steps are put in order later.
    pub(super) fn sort(&self, name: &str, rows: &mut [StepRow], is_spelt: bool) -> Result<Basis> {
        let (layout, routes) = (&self.plant.layout, self.plant.file.routes);
        if rows.iter().all(|it| it.number.is_some()) {
            let place = |it: &StepRow| (it.stage.is_none(), it.stage.filter(|_| !layout.has_work_centres));
            rows.sort_by(|a, b| {
                a.number.unwrap_or(0.0).total_cmp(&b.number.unwrap_or(0.0)).then(place(a).cmp(&place(b)))
            });
            return Ok(Basis::Numbers);
        }
        let says_nothing =
            routes == Routes::Detect && self.is_sorted_by_station && !is_spelt && rows.len() > 1;
        let basis = if routes == Routes::Stages || says_nothing { Basis::Stages } else { Basis::Rows };
        if basis == Basis::Stages {
            self.sort_by_stage(name, rows)?;
        } else if layout.has_work_centres && routes == Routes::Detect && !is_spelt && rows.len() > 1 {
            self.table
                .notices
                .note("where no column numbers an order's steps, they are in the order of its rows");
        }
        self.ensure_numbers_agree(name, rows).map(|()| basis)
    }

    fn sort_by_stage(&self, name: &str, rows: &mut [StepRow]) -> Result<()> {
        if self.plant.layout.has_work_centres {
            let cause = format!(
                "the rows are sorted by work centre, so nothing says in which order {name} takes its steps"
            );
            let remedy = format!(
                "{NUMBER_THEM}; if each order's rows do stand in the order of its steps, add `routes: rows`"
            );
            return Err(self.refuse(rows[0].visit.row, cause, &remedy));
        }
        if let Some(wait) = rows.iter().find(|it| it.stage.is_none()) {
            let cause = format!("nothing says between which stages {name} has this wait");
            return Err(self.refuse(wait.visit.row, cause, NUMBER_THEM));
        }
        if !rows.is_sorted_by_key(|it| it.stage) && self.plant.file.routes == Routes::Detect {
            self.table.warn(
                "the rows are sorted by stage or machine and do not number their steps, so every order is planned \
                 in the order of `stages`; `routes: stages` in the plant file says that this is right",
            );
        }
        rows.sort_by_key(|it| it.stage);
        Ok(())
    }

    /// Some of the rows have no number.
    fn ensure_numbers_agree(&self, name: &str, rows: &[StepRow]) -> Result<()> {
        let numbers: Vec<f64> = rows.iter().filter_map(|it| it.number).collect();
        // Among work centres, such a row could be an alternative as well as a step.
        let is_unclear = |it: &&StepRow| {
            it.number.is_none()
                && (!numbers.is_sorted() || self.plant.layout.has_work_centres && it.stage.is_some())
        };
        match rows.iter().find(is_unclear).zip(self.step).filter(|_| !numbers.is_empty()) {
            Some((own, column)) => {
                let cause = format!("this step of {name} has no number, and its others have");
                let remedy = "give it one; machines to choose from have the same";
                Err(self.table.at(Error::input(cause, remedy), own.visit.row, column))
            }
            None => Ok(()),
        }
    }

    pub(super) fn doubt(&self, basis: Basis) -> String {
        match self.step.filter(|_| basis == Basis::Numbers) {
            Some(column) => format!("if `{}` does not number the steps", self.table.name(column)),
            None => "if the rows are in no order".to_owned(),
        }
    }

    /// `None` also for one that follows the plant's `stages`.
    pub(super) fn spelt_route(&self, row: &Row) -> Result<Option<SpeltRoute>> {
        const ARROWS: [char; 5] = ['>', '→', ',', ';', '|'];
        let layout = &self.plant.layout;
        for &column in self.route_columns.iter().filter(|_| self.plant.file.routes == Routes::Detect) {
            let route = row.cell(column).text();
            let stages = |marks: &[char]| -> Vec<Result<usize>> {
                let names = route
                    .split(marks)
                    .map(|name| name.trim_matches([' ', '-', '=']))
                    .filter(|it| !it.is_empty());
                names.map(|name| Ok(layout.stage_of(layout.station(name)?))).collect()
            };
            let whole = |marks: &[char]| stages(marks).into_iter().collect::<Result<Vec<usize>>>();
            match whole(&ARROWS).or_else(|error| whole(&['-', '–', '/']).map_err(|_| error)) {
                Ok(stages) if !stages.is_sorted() || layout.has_work_centres && !stages.is_empty() => {
                    return Ok(Some(SpeltRoute { column, stages }));
                }
                Err(error) if layout.has_work_centres && stages(&ARROWS).iter().any(Result::is_ok) => {
                    return Err(self.table.at(error, row, column));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Puts the steps in the order of the `spelt` route. That may name stages at which the order has no time.
    pub(super) fn follow(&self, name: &str, row: &Row, spelt: &SpeltRoute, route: &mut Route) -> Result<()> {
        let layout = &self.plant.layout;
        let refuse = |cause: String| {
            let remedy = "correct the route, or give each step a row of its own with a number";
            self.table.at(Error::input(cause, remedy), row, spelt.column)
        };
        let mut left = std::mem::take(&mut route.steps);
        for &stage in &spelt.stages {
            match left.iter().position(|step| step.stage == Some(stage)) {
                Some(index) => route.steps.push(left.remove(index)),
                None if route.steps.iter().any(|step| step.stage == Some(stage)) => {
                    let stage = &layout.stages[stage];
                    return Err(refuse(format!(
                        "{name} comes back to {stage}, and has no time for that visit"
                    )));
                }
                None => {}
            }
        }
        if let Some(step) = left.first() {
            return Err(refuse(format!(
                "{name} has a time at {}, which its route leaves out",
                step.in_words(layout)
            )));
        }
        route.doubt = format!("if `{}` is not its route", self.table.name(spelt.column));
        Ok(())
    }
}

/// Whether the rows of each stage or machine stand together, and those of some order do not.
pub(super) fn is_sorted_by_station(layout: &Layout, orders: &[&[Visit]]) -> bool {
    let of_order = |(order, visits): (usize, &&[Visit])| -> Vec<(usize, usize, Option<Station>)> {
        visits.iter().map(|visit| (visit.row.number, order, visit.stations.first().copied())).collect()
    };
    let mut rows: Vec<_> = orders.iter().enumerate().flat_map(of_order).collect();
    rows.sort_by_cached_key(|&(number, ..)| number);
    let stations = || rows.iter().filter_map(|&(.., station)| station);
    !stand_together(rows.iter().map(|&(_, order, _)| order))
        && (stand_together(stations()) || stand_together(stations().map(|station| layout.stage_of(station))))
}

/// Whether no value comes back after another.
fn stand_together<T: Copy + Eq + std::hash::Hash>(values: impl Iterator<Item = T>) -> bool {
    let mut runs: Vec<T> = values.collect();
    runs.dedup();
    runs.iter().collect::<HashSet<_>>().len() == runs.len()
}
