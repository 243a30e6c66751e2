//! When and where a job's finished work ended, if today's orders no longer say. Its next step may still have to wait
//! for that, and must stay in that factory.

use crate::Time;
use crate::plant::{Done, Kind, PlantShop};

/// The last finished operation of a job that has more to do.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Finished {
    pub job: usize,
    pub end: Time,
    pub factory: usize,
}

/// Gives the jobs the latest of their `finished` work, unless they state an end of their own.
pub fn admit_finished(shop: &mut PlantShop, finished: &[Finished]) {
    let mut latest: Vec<Option<Finished>> = vec![None; shop.jobs()];
    for &work in finished {
        latest[work.job] = latest[work.job].filter(|other| other.end > work.end).or(Some(work));
    }
    for Finished { job, end, factory } in latest.into_iter().flatten() {
        let (is_open, fits) = (shop.route(job).next().is_some(), shop.fits(job, factory));
        match &mut shop.orders[job].done {
            _ if shop.kind == Kind::Flow || !is_open => {}
            Some(done) if done.end == 0 => done.end = end,
            unstated @ None if fits => *unstated = Some(Done { steps: 0, end, factory }),
            _ => {}
        }
    }
}

/// What a replanned schedule must carry for [`admit_finished`] to bind the jobs as they are bound now.
pub fn finished_work(shop: &PlantShop) -> Vec<Finished> {
    let finished = |job: usize| {
        let (done, next) = (shop.orders[job].done?, shop.step(job, shop.route(job).next()?));
        let has_waits = next.min_wait > 0 || next.max_wait.is_some() || next.is_overdue;
        (has_waits || done.steps == 0).then_some(Finished { job, end: done.end, factory: done.factory })
    };
    (0..shop.jobs()).filter_map(finished).collect()
}

impl PlantShop {
    /// Clears the waits of the steps that follow no other. Returns the jobs whose waits looked as if they were meant to act.
    pub fn clear_first_waits(&mut self) -> Vec<usize> {
        let mut meant = Vec::new();
        for (job, order) in self.orders.iter_mut().enumerate() {
            let follows_unlisted_work = order.done.is_some_and(|done| done.steps == 0);
            let Some(first) = order.steps.iter_mut().find(|step| step.size > 0) else { continue };
            if !follows_unlisted_work {
                // People write `max_wait: 0` on every operation of a no-wait job.
                let limits_a_link = first.max_wait.is_some() && !first.after.is_empty();
                meant.extend(
                    (first.min_wait > 0 || first.first_part.is_some() || limits_a_link).then_some(job),
                );
                (first.min_wait, first.max_wait) = (0, None);
            }
            first.first_part = None;
        }
        meant
    }
}
