//! Strategy `search`: a Gaussian process proposes by Thompson sampling, and a race confirms.
//!
//! Candidates run in small groups, each group on pairs of its own, so that many instances are seen
//! and a group's offset takes out what its instances add. Larger budgets buy more pairs per group,
//! not more groups, which bounds the model's size and the tuner's time.

mod confirm;
pub mod model;
mod niche;
mod proposal;

use self::model::{Group, Model};
use self::proposal::Proposer;
use super::ledger::Request;
use super::race::{all_rejected, race};
use super::{Candidate, Ledger, Rules, dedup_in_order, explain, sample};
use crate::error::Result;
use crate::random::Random;

/// The share of the budget that is kept for the final race.
const CONFIRMATION: f64 = 0.15;
/// Runs of budget per pair of a group.
const RUNS_PER_PAIR: u64 = 1000;
const GROUP_SIZE: usize = 20;
/// Runs per round at least, unless the study sets its batch.
const BATCH: usize = 12;
const ROUNDS: usize = 24;
/// A space is raced whole if each configuration could have this many runs.
const RUNS_TO_ENUMERATE: usize = 8;
/// Under adaptive capping, a newcomer may take this many times as long as the leader.
const CAPPING_SLACK: f64 = 3.0;

pub fn search(
    ledger: &mut Ledger,
    rules: &Rules,
    initial: &[Candidate],
    random: &mut Random,
) -> Result<Candidate> {
    let per_configuration = RUNS_TO_ENUMERATE.min(ledger.slots.limit());
    if let Ok(all) = ledger.space.enumerate((ledger.remaining() / per_configuration).clamp(1, 2000) as u64)
        && !all.is_empty()
    {
        let all = all.into_iter().map(|configuration| ledger.enrol(configuration)).collect();
        return race(ledger, rules, initial, all, 0, random);
    }
    let mut search = Search::new(ledger, rules);
    let mut field = search.opening_field(ledger, initial, random)?;
    loop {
        let used = ledger.used();
        search.run_round(ledger, &field)?;
        search.model.refit(ledger);
        search.proposer.update(ledger, &search.model, random);
        ledger.lead(search.proposer.leader().ok_or_else(all_rejected)?)?;
        let size = search.next_round_size(ledger);
        if size < 2 || ledger.used() == used {
            break;
        }
        field = search.proposer.propose(ledger, &search.model, size - size.div_ceil(GROUP_SIZE), random);
    }
    let Search { mut model, proposer, pairs, groups_run, .. } = search;
    let finalists = proposer.finalists(ledger, &model, initial, random);
    let winner = confirm::confirm(ledger, rules, &mut model, finalists, groups_run * pairs)?;
    ledger.standing.explanation = explain::by_model(ledger, &model, initial.first().copied(), winner, random);
    Ok(winner)
}

struct Search<'a> {
    rules: &'a Rules,
    model: Model,
    proposer: Proposer,
    /// Pairs per group.
    pairs: usize,
    groups_run: usize,
}

impl<'a> Search<'a> {
    fn new(ledger: &Ledger, rules: &'a Rules) -> Self {
        let (budget, instances) = (ledger.planned(), ledger.slots.instances);
        let by_budget = ((budget + RUNS_PER_PAIR / 2) / RUNS_PER_PAIR).max(1) as usize;
        // Without noise, running all of a few instances gives exact values.
        let exact = ledger.slots.deterministic && budget as usize / instances >= 100;
        let pairs = if exact {
            instances
        } else {
            by_budget.next_multiple_of(ledger.slots.block).min(ledger.slots.limit())
        };
        Self {
            rules,
            model: Model::new(ledger.space),
            proposer: Proposer::default(),
            pairs: pairs.min(ledger.remaining().max(1)),
            groups_run: 0,
        }
    }

    /// Candidates that the exploring part of the budget can still pay for.
    fn affordable(&self, ledger: &Ledger) -> usize {
        let reserve = if self.pairs == ledger.slots.limit() { 0.0 } else { CONFIRMATION };
        let room =
            ledger.remaining().saturating_sub((ledger.planned() as f64 * reserve) as usize) / self.pairs;
        room.min(model::MOST_SAMPLES.saturating_sub(self.model.size()))
    }

    fn next_round_size(&self, ledger: &Ledger) -> usize {
        let by_budget = (ledger.planned() as usize / self.pairs).min(model::MOST_SAMPLES) / ROUNDS;
        let by_workers = self.rules.batch.unwrap_or(BATCH).div_ceil(self.pairs);
        by_budget.max(by_workers).max(BATCH / 2).min(self.affordable(ledger))
    }

    /// The initial configurations, and a spread of random ones.
    fn opening_field(
        &self,
        ledger: &mut Ledger,
        initial: &[Candidate],
        random: &mut Random,
    ) -> Result<Vec<Candidate>> {
        let affordable = self.affordable(ledger).max(1);
        let size =
            (affordable / 10).max(self.next_round_size(ledger)).max(initial.len()).clamp(1, affordable);
        let mut field = initial.to_vec();
        for _ in 0..size {
            field.push(ledger.enrol(sample(ledger.space, random)?));
        }
        dedup_in_order(&mut field);
        field.truncate(size);
        Ok(field)
    }

    /// Runs the field in groups. The leader joins each, which ties the groups' offsets together.
    fn run_round(&mut self, ledger: &mut Ledger, field: &[Candidate]) -> Result<()> {
        let leader = self.proposer.leader();
        let count = field.len().div_ceil(GROUP_SIZE - usize::from(leader.is_some())).max(1);
        let mut groups: Vec<Group> = Vec::new();
        for members in field.chunks(field.len().div_ceil(count).max(1)) {
            // A deterministic target has few pairs, so its groups come round again.
            let first = self.groups_run % (ledger.slots.limit() / self.pairs) * self.pairs;
            self.groups_run += 1;
            let members = leader.into_iter().chain(members.iter().copied()).collect();
            Group::merge(&mut groups, Group { slots: first..first + self.pairs, members });
        }
        let capping = self.rules.capping.as_ref();
        let pace_setter = leader.zip(capping.filter(|capping| capping.adaptive));
        if let Some((leader, _)) = pace_setter {
            ledger.run_all(&[leader], groups.iter().flat_map(|group| group.slots.clone()), capping)?;
        }
        let bound = |candidate, slot| match pace_setter.filter(|&(leader, _)| leader != candidate) {
            Some((leader, capping)) => {
                Some(capping.rounded(CAPPING_SLACK * ledger.time(leader, slot) + capping.least_time))
            }
            None => capping.map(|capping| capping.bound_max),
        };
        let runs = groups.iter().flat_map(|group| {
            group.slots.clone().flat_map(|slot| group.members.iter().map(move |&member| (member, slot)))
        });
        let requests: Vec<Request> = runs
            .map(|(candidate, slot)| Request { candidate, slot, bound: bound(candidate, slot) })
            .collect();
        ledger.run(&requests, capping)?;
        groups.into_iter().for_each(|group| self.model.add(group));
        Ok(())
    }
}
