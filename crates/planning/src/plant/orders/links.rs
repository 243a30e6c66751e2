//! Which orders wait for which: by a column of parents, a column of parts, or a bill of material.

use std::collections::HashMap;

use indexmap::IndexSet;
use shoptune_core::error::{Error, Result};
use shoptune_core::plural::counted;
use shoptune_core::shape::Shape;

use super::facts::OrderCell;
use super::progress::step_of;
use super::routed::RoutedJob;
use super::{Order, Reader};
use crate::instance::file::{LinkEntry, LinkWithWait, Span};
use crate::plant::routes::FoundStep;
use crate::plant::routing::key;

/// A message names so many orders.
const ORDERS_NAMED: usize = 4;

/// By the places of both among the jobs.
pub struct Link {
    pub part: usize,
    pub parent: usize,
    /// The step of the parent's route that needs the part; `None` for its next.
    pub step: Option<usize>,
}

/// Finds the jobs that a cell names.
pub struct JobNames<'a> {
    exact: HashMap<&'a str, usize>,
    /// Of all orders. Those that are finished have no job.
    by_key: HashMap<String, Option<usize>>,
}

impl<'a> JobNames<'a> {
    fn new(orders: &[Order], jobs: &'a [RoutedJob]) -> Self {
        let exact: HashMap<&str, usize> = jobs.iter().map(|job| job.order.name.as_str()).zip(0..).collect();
        let by_key =
            orders.iter().map(|order| (key(&order.name), exact.get(order.name.as_str()).copied())).collect();
        Self { exact, by_key }
    }

    /// `None` if the table has no such order, and `Some(None)` if it is finished.
    pub fn find(&self, name: &str) -> Option<Option<usize>> {
        self.exact.get(name).map(|&job| Some(job)).or_else(|| self.by_key.get(&key(name)).copied())
    }

    /// Those of a cell with one name or a list. The names that the table does not have are added to `unknown`.
    fn listed(&self, text: &str, unknown: &mut IndexSet<String>) -> Vec<usize> {
        let names = if self.find(text).is_some() {
            vec![text]
        } else {
            text.split([',', ';', '|', '+', '\n']).collect()
        };
        let mut jobs = Vec::new();
        for name in names.into_iter().map(str::trim).filter(|name| !key(name).is_empty()) {
            // A list may have only blanks or slashes between its names.
            let words = || name.split([' ', '/']).filter(|it| !it.is_empty());
            match self.find(name) {
                Some(job) => jobs.extend(job),
                None if words().all(|word| self.find(word).is_some()) => {
                    jobs.extend(words().filter_map(|it| self.find(it)?))
                }
                None => _ = unknown.insert(name.to_owned()),
            }
        }
        jobs
    }
}

impl Reader<'_> {
    /// Makes each job wait for its parts. Jobs that only wait out their last step stay if another waits for them.
    pub(super) fn link(&self, orders: &[Order], jobs: &mut Vec<RoutedJob>) -> Result<()> {
        let names = JobNames::new(orders, jobs);
        let mut links = self.links_to_parents(jobs, &names)?;
        links.extend(self.links_to_parts(jobs, &names)?);
        links.extend(self.links_of_bill(jobs, &names)?);
        let mut is_needed = vec![false; jobs.len()];
        // The top order of a tree may name itself as its parent.
        for link in links.iter().filter(|link| link.part != link.parent) {
            is_needed[link.part] |= self.add_link(link, jobs)?;
        }
        let mut is_needed = is_needed.into_iter();
        jobs.retain(|job| is_needed.next().unwrap_or(false) || !job.is_only_waiting);
        jobs.iter_mut().filter(|job| job.is_only_waiting).for_each(|job| job.entry.due = None);
        Ok(())
    }

    fn links_to_parents(&self, jobs: &[RoutedJob], names: &JobNames) -> Result<Vec<Link>> {
        let (mut links, mut unknown) = (Vec::new(), IndexSet::new());
        for (part, job) in jobs.iter().enumerate() {
            let stated = self.fact(job.order, self.columns.parent_step)?;
            for fact in self.facts(job.order, self.columns.parent) {
                for parent in names.listed(&self.table.label(fact.row, fact.column)?, &mut unknown) {
                    let stated = stated.filter(|_| parent != part);
                    let step = stated
                        .map(|it| self.named(it, |text| self.step_in(&jobs[parent], text)))
                        .transpose()?;
                    links.push(Link { part, parent, step: step.flatten() });
                }
            }
        }
        if let Some(column) = self.columns.parent.filter(|_| !unknown.is_empty()) {
            self.table.warn(format_args!(
                "`{}` names {} that the table does not have, so nothing waits for their parts: {}",
                self.table.name(column),
                counted(unknown.len(), "order"),
                some_of(&unknown)
            ));
        }
        Ok(links)
    }

    fn links_to_parts(&self, jobs: &[RoutedJob], names: &JobNames) -> Result<Vec<Link>> {
        let (mut links, mut unknown) = (Vec::new(), IndexSet::new());
        for (parent, job) in jobs.iter().enumerate() {
            let facts = self.facts(job.order, self.columns.parts);
            // What every row repeats is said of the order, as is what the first step has.
            let is_of_order =
                self.fact(job.order, self.columns.parts).is_ok() && facts.len() == job.order.rows.len();
            for OrderCell { row, column } in facts {
                let step = step_of(job.route, job.order, row).filter(|&step| !is_of_order && step > 0);
                let parts = names.listed(&self.table.label(row, column)?, &mut unknown);
                links.extend(parts.into_iter().map(|part| Link { part, parent, step }));
            }
        }
        if let Some(column) = self.columns.parts.filter(|_| !unknown.is_empty()) {
            self.table.notices.note(format_args!(
                "{}: `{}` names {} that the table does not have, taken as finished: {}",
                self.table.path.display(),
                self.table.name(column),
                counted(unknown.len(), "order"),
                some_of(&unknown)
            ));
        }
        Ok(links)
    }

    /// The step of the `parent` that a cell names. An export writes 0 for none.
    pub(super) fn step_in(&self, parent: &RoutedJob, text: &str) -> Result<Option<usize>> {
        let about = |error: Error| error.under(format_args!("order {}", parent.order.name));
        match parent.route.find_step(text, &self.plant.layout).map_err(about) {
            Ok(FoundStep::At(step)) => Ok(Some(step)),
            _ if key(text).is_empty() => Ok(None),
            Ok(FoundStep::Before(step)) if step < parent.route.steps.len() => Ok(Some(step)),
            Ok(FoundStep::Before(_)) => Err(about(Error::input(
                format!("its route ends before the step `{text}`"),
                "name one of its steps",
            ))),
            Err(error) => Err(error),
        }
    }

    /// Returns whether the parent has an operation left that can wait.
    fn add_link(&self, link: &Link, jobs: &mut [RoutedJob]) -> Result<bool> {
        let (part, last_wait) = (jobs[link.part].order.name.clone(), jobs[link.part].last_wait);
        let RoutedJob { order, route, entry, places, first_free, .. } = &mut jobs[link.parent];
        let step = link.step.unwrap_or(*first_free);
        let next = (step..places.len()).find_map(|next| Some((next, places[next]?)));
        let Some((next, place)) = next.filter(|_| step >= *first_free) else {
            self.table.warn(format_args!(
                "order {} has begun the step that needs {part}, so it does not wait for that, though it is not finished",
                order.name
            ));
            return Ok(false);
        };
        // The part is needed before any steps that only let time pass.
        let waits =
            route.steps[step..next].iter().map(|it| it.rules.before.least + it.wait + it.rules.after.least);
        let wait = self.plant.rounded(waits.fold(last_wait, |sum, it| sum + it), true)?;
        let operation = entry.operations.iter_mut().flatten().nth(place).and_then(Option::as_mut);
        let Some(after) = operation.map(|it| it.after.get_or_insert_default()) else { return Ok(false) };
        if !after.iter().any(|known| waited_for(known).0 == part) {
            let with_wait = || Shape::Map(LinkWithWait { job: part.clone(), min_wait: Some(Span(wait)) });
            after.push(if wait > 0.0 { with_wait() } else { Shape::Scalar(part.clone()) });
        }
        Ok(true)
    }
}

/// The job's name, and the wait after it.
pub fn waited_for(link: &LinkEntry) -> (&str, f64) {
    match link {
        Shape::Scalar(job) => (job, 0.0),
        Shape::Map(link) => (&link.job, link.min_wait.map_or(0.0, |wait| wait.0)),
        Shape::List(never) => never.absurd(),
    }
}

fn some_of(names: &IndexSet<String>) -> String {
    let more = (names.len() > ORDERS_NAMED).then_some("...");
    names.iter().take(ORDERS_NAMED).map(String::as_str).chain(more).collect::<Vec<_>>().join(", ")
}
