//! What an operation of a plant waits for: the one before it, and other jobs.

use super::plant::{length, open_parts};
use super::{Checker, Verdict, require};
use crate::plant::{Period, PlantShop};
use crate::{Operation, Time};

impl Checker<'_> {
    /// `routes` has each job's operations in order, each in a mode that it has.
    pub(super) fn keeps_waits(&self, shop: &PlantShop, routes: &[Vec<&Operation>]) -> Verdict<()> {
        let done_at = |job: usize| shop.orders[job].done.map(|done| done.end);
        for (job, route) in routes.iter().enumerate() {
            for (index, &operation) in route.iter().enumerate() {
                for link in &shop.step(job, operation.step).after {
                    let end = routes[link.job].last().map(|last| last.end).or(done_at(link.job)).unwrap_or(0);
                    self.waits_for(operation, end, link.wait, || format!("{} ends", self.job(link.job)))?;
                }
                match (index.checked_sub(1), done_at(job)) {
                    (Some(before), _) => self.follows_operation(shop, operation, route[before])?,
                    (None, Some(end)) => self.follows_end(shop, operation, end, end)?,
                    (None, None) => {}
                }
            }
        }
        Ok(())
    }

    fn follows_operation(&self, shop: &PlantShop, operation: &Operation, before: &Operation) -> Verdict<()> {
        let step = shop.step(operation.job, operation.step);
        if step.min_wait == 0 && step.max_wait.is_none() && step.first_part.is_none() {
            return Ok(());
        }
        // An end that is stated later than the work ended does not shorten a wait.
        let work = self.work_of(shop, before)?;
        let worked_until = work.last().map_or(before.end, |part| part.to);
        let Some(share) = step.first_part else {
            return self.follows_end(shop, operation, before.end, worked_until);
        };
        let part = |work: &[Period]| share.of(length(work), shop.weights.parts);
        let first_part_done = moment_after(&work, part(&work)).unwrap_or(before.end);
        let event = || "the first part of its previous operation is done".to_owned();
        self.waits_for(operation, first_part_done, step.min_wait, event)?;

        let (own_work, last_arrives) = (self.work_of(shop, operation)?, before.end + step.min_wait);
        let left: Time = own_work.iter().map(|it| (it.to - it.from.max(last_arrives)).max(0)).sum();
        require!(
            operation.end >= last_arrives && left >= part(&own_work),
            "{} ends at {}, but its last part arrives at {} and takes {}",
            self.operation(operation),
            self.moment(operation.end),
            self.moment(last_arrives),
            self.time(part(&own_work))
        );
        self.keeps_longest_wait(shop, operation, worked_until)
    }

    fn follows_end(
        &self,
        shop: &PlantShop,
        operation: &Operation,
        end: Time,
        worked_until: Time,
    ) -> Verdict<()> {
        let event = || format!("its previous {} ends", self.step_word());
        self.waits_for(operation, end, shop.step(operation.job, operation.step).min_wait, event)?;
        self.keeps_longest_wait(shop, operation, worked_until)
    }

    /// A start that is stated while the machine is still closed does not end the wait.
    fn keeps_longest_wait(&self, shop: &PlantShop, operation: &Operation, since: Time) -> Verdict<()> {
        let Some(longest) = shop.step(operation.job, operation.step).max_wait else { return Ok(()) };
        let start = self.work_of(shop, operation)?.first().map_or(operation.start, |part| part.from);
        require!(
            start - since <= longest,
            "{} begins at {}, {} after its previous {} ends, but may wait {} at most",
            self.operation(operation),
            self.moment(start),
            self.time(start - since),
            self.step_word(),
            self.time(longest)
        );
        Ok(())
    }

    /// The operation must start `wait` after the `moment` of an `event`, or later.
    fn waits_for(
        &self,
        operation: &Operation,
        moment: Time,
        wait: Time,
        event: impl Fn() -> String,
    ) -> Verdict<()> {
        let starts = || {
            let (name, start) = (self.operation(operation), self.moment(operation.start));
            format!("{name} starts at {start}{}", self.on_machine(operation))
        };
        require!(operation.start >= moment, "{}, before {} at {}", starts(), event(), self.moment(moment));
        require!(
            operation.start - moment >= wait,
            "{}, but must wait {} after {} at {}",
            starts(),
            self.time(wait),
            event(),
            self.moment(moment)
        );
        Ok(())
    }

    /// The stretches in which an operation is worked on.
    fn work_of(&self, shop: &PlantShop, operation: &Operation) -> Verdict<Vec<Period>> {
        let machine = shop.layout.held_by(operation).next().unwrap_or_default();
        let needs = &self.mode(shop, operation, machine)?.needs;
        Ok(open_parts(shop, machine, needs, operation.start, operation.end))
    }
}

/// When so much of the work is done.
fn moment_after(work: &[Period], mut amount: Time) -> Option<Time> {
    for part in work {
        if amount <= part.to - part.from {
            return Some(part.from + amount);
        }
        amount -= part.to - part.from;
    }
    None
}
