//! How far an order has got along its own route, and which of its steps are pinned.

use shoptune_core::error::{Error, Result};
use shoptune_sheets::Row;

use super::facts::{OrderCell, Pin, Running};
use super::{Order, Reader};
use crate::plant::routes::{FoundStep, Route};
use crate::plant::timeline::Edge;

#[derive(Default)]
pub struct Progress<'a> {
    /// How many steps are behind the order.
    pub done: usize,
    /// The cell that says when the last of them ended.
    pub end: Option<OrderCell<'a>>,
    /// It is at the step after those.
    pub running: Option<Running>,
    /// Or that step is a wait, of which so much is left.
    pub wait_left: Option<f64>,
}

/// What the column `done` says of the steps.
struct Marks<'a> {
    /// Per step.
    answers: Vec<Option<bool>>,
    dates: Vec<Option<OrderCell<'a>>>,
}

/// The step that a row of the orders is for.
pub fn step_of(route: &Route, order: &Order, row: &Row) -> Option<usize> {
    // The rows of a route from a routing table are in that table.
    route.steps.iter().position(|step| step.rows.contains(&row.number)).filter(|_| !order.visits.is_empty())
}

impl Reader<'_> {
    pub(super) fn progress<'a>(&self, order: &Order<'a>, route: &Route) -> Result<Progress<'a>> {
        let Marks { answers, dates } = self.marks(order, route)?;
        let marked = answers.iter().rposition(|&it| it == Some(true)).map_or(0, |last| last + 1);
        let mut progress = Progress { done: marked, ..Progress::default() };
        let under_way = self.add_step_under_way(order, route, &mut progress)?;
        for (index, step) in route.steps.iter().enumerate().take(progress.done) {
            let takes_time =
                step.ways.iter().filter_map(|way| way.given.work).any(|it| it.time + it.fixed > 0.0);
            // The machine that an order is on speaks for the blanks before it, but not against a no.
            if takes_time && !answers[index].unwrap_or(under_way) {
                let layout = &self.plant.layout;
                let (state, later) =
                    if under_way { ("running", progress.done) } else { ("done", progress.done - 1) };
                let cause = format!(
                    "order {} is {state} at {}, but its earlier step at {} is open",
                    order.name,
                    route.steps[later].in_words(layout),
                    step.in_words(layout)
                );
                let remedy = "mark that step as done too; if it is still to do, number it after the other";
                return Err(self.refuse_order(order, &cause, remedy));
            }
        }
        progress.end = progress.done.checked_sub(1).and_then(|last| dates[last]);
        Ok(progress)
    }

    fn marks<'a>(&self, order: &Order<'a>, route: &Route) -> Result<Marks<'a>> {
        let count = route.steps.len();
        let mut marks = Marks { answers: vec![None; count], dates: vec![None; count] };
        for fact in self.facts(order, self.columns.done) {
            let step = step_of(route, order, fact.row);
            if step.is_none() && route.untimed_rows.contains(&fact.row.number) && !order.visits.is_empty() {
                continue;
            }
            match (self.last_step_named(fact, route, step.is_some())?, step) {
                (Some(behind), _) => marks.answers[..behind].fill(Some(true)),
                (None, _) if self.says_yes(fact.cell()) == Some(false) => {
                    step.into_iter().for_each(|step| _ = marks.answers[step].get_or_insert(false));
                }
                (None, Some(step)) => {
                    marks.answers[step] = Some(true);
                    marks.dates[step] =
                        marks.dates[step].or(super::done::is_date(fact.cell()).then_some(fact));
                }
                (None, None) => marks.answers.fill(Some(true)),
            }
        }
        Ok(marks)
    }

    /// How many steps are done, if the cell names the last of them. `None` for a yes or a no.
    fn last_step_named(&self, fact: OrderCell, route: &Route, is_of_one_step: bool) -> Result<Option<usize>> {
        let (layout, cell) = (&self.plant.layout, fact.cell());
        let is_status = self.says_yes(cell).is_some() && layout.known_station(&cell.text()).is_none();
        let is_number = !is_of_one_step && self.numbers.number(cell).is_ok_and(|number| number > 0.0);
        let is_first_step = route.steps.iter().any(|step| step.number == Some(1.0));
        if cell.text() == "1" && is_number && is_first_step {
            self.table.warn(format_args!(
                "a 1 in `{}` is taken to mean that step 1 is done; write `yes` for an order that is finished",
                self.table.name(fact.column)
            ));
        } else if is_status && (!is_number || cell.text() == "1" || cell.text().ends_with('%')) {
            return Ok(None);
        }
        self.named(fact, |name| match route.find_step(name, layout) {
            Ok(FoundStep::At(step)) if !is_of_one_step || !cell.is_numeric() => Ok(Some(step + 1)),
            Ok(FoundStep::Before(step)) if !cell.is_numeric() => Ok(Some(step)),
            Err(error) if layout.known_station(name).is_some() => Err(error),
            _ => Err(Error::input(
                format!(
                    "`{name}` is neither yes or no, nor {}",
                    if is_of_one_step { "a date" } else { "a step of the order" }
                ),
                "if the word means finished, list it under `done_words`",
            )),
        })
    }

    /// Returns whether there is one. It counts as not done, and all before it as done.
    fn add_step_under_way(&self, order: &Order, route: &Route, progress: &mut Progress) -> Result<bool> {
        let Some(fact) = self.fact(order, self.columns.running_on)? else { return Ok(false) };
        let (layout, name) = (&self.plant.layout, fact.cell().text());
        let running = self.running(order)?;
        let suits = |step: &usize| match &running {
            Some(running) => route.steps[*step].may_be_on(running.machine, layout),
            None => route.steps[*step].is_wait(),
        };
        let stated: Vec<usize> = self
            .facts(order, self.columns.running_on)
            .iter()
            .filter_map(|it| step_of(route, order, it.row))
            .collect();
        let is_of_one_step = !stated.is_empty() && stated.iter().all(|&step| step == stated[0]);
        let at_stage = |step: &usize| {
            running
                .as_ref()
                .is_some_and(|it| route.steps[*step].stage == Some(layout.machines[it.machine].stage))
        };
        let mut open: Vec<usize> = (progress.done..route.steps.len()).filter(suits).collect();
        if open.is_empty() {
            open.extend((progress.done..route.steps.len()).filter(at_stage));
        }
        let step = match open[..] {
            _ if is_of_one_step
                && (suits(&stated[0]) || at_stage(&stated[0]))
                && stated[0] >= progress.done =>
            {
                stated[0]
            }
            [only] => only,
            // Where `done` tells how far the order is, it is at its next step.
            [next, ..]
                if self.columns.done.is_some()
                    && route.steps[progress.done..next].iter().all(|it| it.is_wait()) =>
            {
                next
            }
            [] => {
                let cause = format!("order {} has no open step at {name}", order.name);
                return Err(self.refuse(
                    fact.row,
                    fact.column,
                    &cause,
                    "correct the machine, or clear the cell",
                ));
            }
            _ => {
                let cause = format!("order {} has several open steps at {name}", order.name);
                let remedy = "fill the cell only in the row of the one that is running, or mark those before it as `done`";
                return Err(self.refuse(fact.row, fact.column, &cause, remedy));
            }
        };
        progress.done = step;
        progress.wait_left = if running.is_none() { self.remaining(fact.row)? } else { None };
        progress.running = running;
        Ok(true)
    }

    /// Each with its step. Those of steps that have begun are past.
    pub(super) fn pinned_steps(
        &self,
        order: &Order,
        route: &Route,
        first_free: usize,
    ) -> Result<Vec<(usize, Pin)>> {
        let layout = &self.plant.layout;
        let mut pins = Vec::new();
        for (row, pin) in self.pins(order)? {
            let suits = |step: &usize| route.steps[*step].may_be_on(pin.machine, layout);
            let able: Vec<usize> = (0..route.steps.len()).filter(suits).collect();
            let open: Vec<usize> = able.iter().copied().filter(|&step| step >= first_free).collect();
            let step = match (step_of(route, order, row).filter(suits), &open[..]) {
                (Some(own), _) | (None, &[own]) => own,
                (None, []) if !able.is_empty() => continue,
                (None, others) => {
                    let (count, machine) = (
                        if others.is_empty() { "no step" } else { "several steps" },
                        &layout.machines[pin.machine].name,
                    );
                    let cause = format!("order {} is pinned on {machine}, and has {count} there", order.name);
                    let remedy = "pin a step in its own row, on a machine that can run it";
                    return Err(self.refuse(
                        row,
                        self.columns.pinned_on.unwrap_or(self.columns.job),
                        &cause,
                        remedy,
                    ));
                }
            };
            if step >= first_free {
                pins.push((step, pin));
            }
        }
        Ok(pins)
    }

    /// When the last finished step ended, if the table says so. A day alone counts as its end, and nothing as later than now.
    pub(super) fn end_of_done(&self, progress: &Progress) -> Result<Option<f64>> {
        let Some(fact) = progress.end else { return Ok(None) };
        Ok(self.moment(fact.row, fact.column, Edge::End)?.map(|end| end.min(self.plant.now())))
    }
}
