//! One race of an iteration, with irace's stopping rules and its protection of elites.

use super::Sizes;
use crate::error::Result;
use crate::random::Random;
use crate::tuner::elimination::Evidence;
use crate::tuner::ledger::Request;
use crate::tuner::{Candidate, Ledger, Rules};

pub struct Heat<'a> {
    pub rules: &'a Rules,
    pub sizes: Sizes,
    pub budget: usize,
    /// How many of the field, from the first, bring results with them.
    pub elites: usize,
    pub fruitless_limit: usize,
}

#[derive(Clone, Copy)]
pub struct Entrant {
    pub candidate: Candidate,
    /// Stored results that the race has yet to reach. Until then it cannot be dropped.
    pub protection: usize,
}

impl Heat<'_> {
    /// Returns the new elites, best first. `seen` counts the slots that any race has used.
    pub fn run(
        &self,
        ledger: &mut Ledger,
        field: Vec<Candidate>,
        seen: &mut usize,
        random: &mut Random,
    ) -> Result<Vec<Candidate>> {
        let Sizes { survivors, first_test, each_test, .. } = self.sizes;
        let (opening, mut upcoming) = self.slot_order(ledger, *seen, random);
        let stored = |index: usize, candidate| {
            (0..*seen).filter(|&slot| index < self.elites && ledger.has(candidate, slot)).count()
        };
        let mut live: Vec<Entrant> = field
            .iter()
            .enumerate()
            .map(|(index, &candidate)| Entrant { candidate, protection: stored(index, candidate) })
            .collect();
        let (began, mut fruitless, mut done) = (ledger.used(), 0, Vec::new());
        ledger.record_round(0, live.len(), 0, 0);
        while let Some(slot) = upcoming.pop() {
            let due = live.iter().filter(|entrant| !ledger.has(entrant.candidate, slot)).count();
            let over_budget = done.len() >= first_test
                && done.len() % each_test == 0
                && (ledger.used() - began) as usize + each_test * due > self.budget;
            let stale =
                self.fruitless_limit > 0 && fruitless >= self.fruitless_limit && self.rules.iterated.elitist;
            let settled = done.len() >= opening.max(1)
                && (live.len() <= survivors && done.len() >= first_test || over_budget || stale);
            if settled || due > ledger.remaining() && !done.is_empty() {
                break;
            }
            if upcoming.is_empty() {
                upcoming.extend(
                    Some(done.iter().fold(slot, |last, &other| last.max(other)) + 1)
                        .filter(|&next| next < ledger.slots.limit()),
                );
            }
            let ahead = self.lookahead(ledger, &live, &done, slot, &upcoming);
            self.run_step(ledger, &mut live, &done, slot, &ahead)?;
            done.push(slot);
            *seen = (*seen).max(slot + 1);
            let before = live.len();
            live.retain(|entrant| !ledger.is_rejected(entrant.candidate));
            let tested = due > 0 && self.eliminate(ledger, &mut live, &done);
            if live.len() < before {
                ledger.record_round(done.len(), live.len(), before - live.len(), 0);
                fruitless = 0;
            } else if tested && done.len() > first_test && live.iter().all(|entrant| entrant.protection == 0)
            {
                fruitless += 1;
            }
        }
        Ok(self.ranking(ledger, &live, &done))
    }

    /// How many slots must be seen before the race may end, and those slots as a stack: new ones, then old ones.
    fn slot_order(&self, ledger: &Ledger, seen: usize, random: &mut Random) -> (usize, Vec<usize>) {
        if self.elites == 0 {
            return (
                0,
                vec![if ledger.slots.deterministic || self.rules.iterated.elitist { 0 } else { seen }],
            );
        }
        let mut slots: Vec<usize> = (0..seen).rev().collect();
        if ledger.slots.shuffled {
            random.shuffle(&mut slots);
        }
        slots.extend((seen..ledger.slots.limit().min(seen + self.sizes.new_instances)).rev());
        (slots.len(), slots)
    }

    /// Later slots to run now, so that a small field still fills a batch. Only if the study sets `batch`.
    fn lookahead(
        &self,
        ledger: &Ledger,
        live: &[Entrant],
        done: &[usize],
        slot: usize,
        upcoming: &[usize],
    ) -> Vec<usize> {
        let wanted = self
            .rules
            .batch
            .filter(|_| self.rules.capping.is_none())
            .map_or(1, |batch| batch.div_ceil(live.len().max(1)));
        let untested =
            if self.rules.capping.is_none() { self.sizes.first_test.saturating_sub(done.len()) } else { 0 };
        let steps = wanted.max(untested).min(ledger.remaining() / live.len().max(1));
        if live.iter().all(|entrant| ledger.has(entrant.candidate, slot)) {
            return Vec::new();
        }
        let fresh = done.iter().chain(upcoming).fold(slot, |last, &other| last.max(other)) + 1;
        upcoming
            .iter()
            .rev()
            .copied()
            .chain(fresh..ledger.slots.limit())
            .take(steps.saturating_sub(1))
            .collect()
    }

    fn run_step(
        &self,
        ledger: &mut Ledger,
        live: &mut Vec<Entrant>,
        done: &[usize],
        slot: usize,
        ahead: &[usize],
    ) -> Result<()> {
        live.truncate(
            live.iter().filter(|entrant| ledger.has(entrant.candidate, slot)).count()
                + ledger.remaining().max(1),
        );
        let reused: Vec<bool> = live.iter().map(|entrant| ledger.has(entrant.candidate, slot)).collect();
        let candidates: Vec<Candidate> = live.iter().map(|entrant| entrant.candidate).collect();
        match self.rules.capping.as_ref().filter(|capping| capping.adaptive) {
            None => ledger.run_all(
                &candidates,
                [slot].into_iter().chain(ahead.iter().copied()),
                self.rules.capping.as_ref(),
            )?,
            Some(capping) => {
                let elites: Vec<Candidate> = live
                    .iter()
                    .filter(|entrant| entrant.protection > 0)
                    .map(|entrant| entrant.candidate)
                    .collect();
                ledger.run_all(&elites, [slot], Some(capping))?;
                let request = |&candidate: &Candidate| {
                    let bound = if elites.contains(&candidate) {
                        capping.bound_max
                    } else {
                        capping.bound(ledger, &elites, candidate, done, slot)
                    };
                    Request { candidate, slot, bound: Some(bound) }
                };
                ledger.run(&candidates.iter().map(request).collect::<Vec<_>>(), Some(capping))?;
            }
        }
        live.iter_mut().zip(reused).for_each(|(entrant, reused)| {
            entrant.protection = entrant.protection.saturating_sub(usize::from(reused))
        });
        Ok(())
    }

    /// Returns whether the statistical test was made.
    fn eliminate(&self, ledger: &Ledger, live: &mut Vec<Entrant>, done: &[usize]) -> bool {
        let table = ledger
            .table(&live.iter().map(|entrant| entrant.candidate).collect::<Vec<_>>(), done.iter().copied());
        let testing = done.len() >= self.sizes.first_test
            && done.len().is_multiple_of(self.sizes.each_test)
            && live.len() > 1;
        let capping = self
            .rules
            .capping
            .as_ref()
            .filter(|capping| capping.adaptive && (testing || !capping.after_first_test));
        let capped = match capping
            .filter(|_| live.len() > self.sizes.survivors && done.len().is_multiple_of(ledger.slots.block))
        {
            Some(capping) => capping.dominated(&table, live, self.sizes.survivors),
            None => vec![false; live.len()],
        };
        let mut dropped = capped.clone();
        if testing {
            let evidence = Evidence::raw(table, self.rules.test);
            let verdicts = evidence.worse(1.0 - self.rules.confidence).into_iter().zip(evidence.dominated());
            dropped
                .iter_mut()
                .zip(verdicts)
                .for_each(|(dropped, (worse, dominated))| *dropped |= worse || dominated);
        }
        let mut dropped = if dropped.contains(&false) { dropped } else { capped }.into_iter();
        live.retain(|entrant| dropped.next() == Some(false) || entrant.protection > 0);
        testing
    }

    /// More results rank higher; among equals, the test's own order.
    fn ranking(&self, ledger: &Ledger, live: &[Entrant], done: &[usize]) -> Vec<Candidate> {
        let candidates: Vec<Candidate> = live.iter().map(|entrant| entrant.candidate).collect();
        let mut order =
            Evidence::raw(ledger.table(&candidates, done.iter().copied()), self.rules.test).order();
        order.sort_by_key(|&column| std::cmp::Reverse(live[column].protection));
        order.into_iter().take(self.sizes.survivors).map(|column| candidates[column]).collect()
    }
}
