//! irace's evaluator: costs that are given after the runs, to all candidates on a pair together.

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;

use super::{Agenda, Engine, Event};
use crate::record::{Outcome, Request, Run, RunId};
use crate::store::Details;

/// An evaluator that has worked before and now fails so often in a row is taken to be down.
const LONGEST_STREAK: usize = 8;

#[derive(Default)]
pub struct Streak {
    has_worked: bool,
    failures: usize,
}

impl Engine<'_, '_> {
    /// Tells the agenda the field's scores, which come from the store if the same field was scored before.
    pub(super) fn score(&mut self, agenda: &mut dyn Agenda, field: &[Request]) -> Result<()> {
        let ids: Vec<RunId> = field.iter().map(|request| request.id).collect();
        let content = ids.iter().flat_map(|id| [id.phase as u32, id.candidate, id.instance, id.seed]);
        let digest = xxhash_rust::xxh3::xxh3_128(&content.flat_map(u32::to_le_bytes).collect::<Vec<_>>());
        let scores = match self.store.scores(digest)? {
            Some(scores) => scores,
            None => {
                let scores = self.evaluate(&ids)?;
                self.store.set_scores(digest, &scores).map(|()| scores)?
            }
        };
        for (request, outcome) in field.iter().zip(&scores) {
            let run = Run::new(request.id, outcome, self.cutoff.and(request.bound));
            self.scoring.has_worked |= outcome.failure().is_none();
            self.store.set_score(run.id, run.status, &Details::of(outcome))?;
            agenda.tell(&run, None);
        }
        Ok(())
    }

    fn evaluate(&mut self, field: &[RunId]) -> Result<Vec<Outcome>> {
        let scores: Vec<Outcome> =
            field.iter().filter_map(|&id| self.dispatch.score(id, field, self.host.cancel)).collect();
        if self.host.cancel.is_requested() {
            return Err(Error::interrupted());
        }
        let failures: Vec<_> = scores.iter().filter_map(Outcome::failure).collect();
        let streak = &mut self.scoring;
        streak.failures = if failures.len() == scores.len() { streak.failures + failures.len() } else { 0 };
        if let Some(failure) = failures.first()
            && streak.failures >= if streak.has_worked { LONGEST_STREAK } else { 1 }
        {
            return Err(Error::failure(
                format!("the evaluator failed for every candidate, once because {failure}"),
                format!("mend it, then run again with {}", Argument::Resume),
            ));
        }
        for (&id, outcome) in field.iter().zip(&scores) {
            (self.host.events)(Event::Finished(id, outcome));
        }
        Ok(scores)
    }
}
