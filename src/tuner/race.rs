//! Strategy `race`: statistical elimination, with successive halving as the floor under its pace.
//!
//! The budget is shared equally among the halvings still needed. A halving ends when tests have
//! halved the field, or when its share is spent and the worse half is cut.

use std::collections::HashSet;

use super::elimination::Evidence;
use super::{Candidate, Ledger, Rules, dedup_in_order};
use crate::error::{Error, Result};
use crate::random::Random;

/// Races `favourites` and `others` on the slots from `first_slot`, and returns the winner.
pub fn race(
    ledger: &mut Ledger,
    rules: &Rules,
    favourites: &[Candidate],
    others: Vec<Candidate>,
    first_slot: usize,
    random: &mut Random,
) -> Result<Candidate> {
    let slots = ledger.slots.limit() - first_slot;
    let first_test = rules.first_test.min(slots);
    let live = entrants(ledger, favourites, others, first_test, random)?;
    let opening = if live.len() * first_test <= ledger.remaining() { first_test } else { 1 };
    let mut race = Race { batch: rules.batch_for(ledger.planned()), rules, live, first_slot, seen: 0 };
    ledger.record_round(0, race.live.len(), 0, 0);
    if race.live.len() == 1 {
        race.advance(ledger, opening.min(ledger.remaining()))?;
    }
    while race.live.len() > 1 && race.seen < slots && ledger.remaining() >= 2 {
        let field = race.live.len();
        let share = ledger.remaining() / field.next_power_of_two().trailing_zeros() as usize;
        let (began, least) = (ledger.used(), if race.seen == 0 { opening } else { 1 });
        loop {
            let affordable = share.saturating_sub((ledger.used() - began) as usize) / race.live.len();
            let steps = race.stride().min(affordable).max(if ledger.used() == began { least } else { 0 });
            let steps = steps.min(slots - race.seen).min(ledger.remaining() / race.live.len());
            if steps == 0 || race.live.len() <= field.div_ceil(2) {
                break;
            }
            race.advance(ledger, steps)?;
        }
        // Each later halving needs at least one more run of its field.
        race.cut(ledger, field.div_ceil(2).min((ledger.remaining() / 2).max(2)).min(field - 1));
    }
    race.live.first().copied().ok_or_else(all_rejected)
}

pub fn all_rejected() -> Error {
    Error::failure(
        "the target rejected every candidate with an infinite cost",
        "check the target runner, or widen the parameter space",
    )
}

fn entrants(
    ledger: &mut Ledger,
    favourites: &[Candidate],
    others: Vec<Candidate>,
    first_test: usize,
    random: &mut Random,
) -> Result<Vec<Candidate>> {
    let mut entrants = [favourites, &others].concat();
    dedup_in_order(&mut entrants);
    let (count, budget) = (entrants.len(), ledger.remaining());
    if count > 1 && count * first_test > budget {
        let mut note = format!(
            "{count} candidates need {} runs to reach a first test, and the budget has {budget}: using successive halving",
            count * first_test
        );
        let room = (budget * 2 / 3).max(budget.min(2)).max(1);
        if count > room {
            random.shuffle(&mut entrants[favourites.len()..]);
            entrants.truncate(room);
            note += &format!(" on a random {room} of them");
        }
        ledger.note(note + ".")?;
    }
    Ok(entrants)
}

struct Race<'a> {
    rules: &'a Rules,
    batch: usize,
    /// Best first.
    live: Vec<Candidate>,
    first_slot: usize,
    seen: usize,
}

impl Race<'_> {
    /// Enough pairs to keep the workers busy, and a fifth more than so far, which keeps the tests few.
    fn stride(&self) -> usize {
        self.batch.div_ceil(self.live.len()).max(self.seen / 5)
    }

    fn advance(&mut self, ledger: &mut Ledger, steps: usize) -> Result<()> {
        let next = self.first_slot + self.seen;
        ledger.run_all(&self.live, next..next + steps, self.rules.capping.as_ref())?;
        self.seen += steps;
        let field = self.live.len();
        self.live.retain(|&candidate| !ledger.is_rejected(candidate));
        if self.live.is_empty() {
            return Err(all_rejected());
        }
        if self.live.len() > 1 {
            let evidence = Evidence::normalised(
                ledger.table(&self.live, self.first_slot..next + steps),
                self.rules.test,
            );
            // Each look is another chance of a false alarm, so later ones are stricter.
            let alpha =
                (1.0 - self.rules.confidence) * (self.rules.first_test as f64 / self.seen as f64).sqrt();
            let worse = if self.seen >= self.rules.first_test {
                evidence.worse(alpha)
            } else {
                vec![false; self.live.len()]
            };
            self.live = evidence
                .order()
                .into_iter()
                .filter(|&column| !worse[column])
                .map(|column| self.live[column])
                .collect();
        }
        if self.live.len() < field {
            ledger.record_round(self.seen, self.live.len(), field - self.live.len(), 0);
        }
        ledger.lead(self.live[0])
    }

    fn cut(&mut self, ledger: &mut Ledger, kept: usize) {
        if self.live.len() > kept {
            ledger.record_round(self.seen, kept, 0, self.live.len() - kept);
            if self.seen < self.rules.first_test {
                self.spare_champions(ledger, kept / 2);
            }
            self.live.truncate(kept);
        }
    }

    /// Moves the best holder of each parameter value up, to just behind the first `leaders`. Similar candidates
    /// are unlucky together, so a cut on a pair or two could otherwise lose a whole value for good.
    fn spare_champions(&mut self, ledger: &Ledger, leaders: usize) {
        let champions: HashSet<Candidate> = ledger.champions(&self.live).into_iter().collect();
        self.live[leaders.max(1)..].sort_by_key(|candidate| !champions.contains(candidate));
    }
}
