//! Strategy `search`: a Gaussian process proposes, and a race confirms.
//!
//! Candidates run in small groups, each group on pairs of its own, so that many instances are seen
//! and a group's offset takes out what its instances add. Larger budgets buy more pairs per group,
//! not more groups, which bounds the model's size and the tuner's time. A round is the groups that one
//! fit of the model proposes; it is planned while the last one's runs are still going.
//!
//! Rounds are drawn by Thompson sampling. A small budget is spent in `steps` instead, with a fit for each candidate.

mod acquisition;
mod censoring;
mod changes;
mod confirm;
pub mod explain;
mod features;
pub mod front;
mod guides;
mod hazards;
mod inherited;
mod limits;
mod measure_model;
mod model;
mod newcomer;
mod niche;
mod noise;
mod pool;
mod proposal;
mod region;
mod rounds;
mod row;
mod sizes;
mod steps;
mod values;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::space::Configuration;

use self::confirm::FinalRace;
pub(super) use self::inherited::groups_of;
use self::model::{Group, Model};
use self::proposal::Proposer;
pub(super) use self::proposal::first_guess;
use self::rounds::Rounds;
use self::steps::Steps;
use super::batch::Batch;
use super::interface::{Choice, Decision, Strategy};
use super::race::Race;
use super::{Candidate, Feasibility, Ledger, dedup_in_order, exact};

const GROUP_SIZE: usize = 20;
/// The first round has no model to go by, and gets one in so many of all the candidates that the budget allows.
const CANDIDATES_PER_RANDOM_ONE: usize = 10;
/// A space is raced whole if each configuration could have this many runs.
const RUNS_TO_ENUMERATE: usize = 8;
const LARGEST_ENUMERATED: usize = 2000;
/// A new leader is a better one if the model puts it this many standard deviations ahead.
const CLEAR_LEAD: f64 = 1.0;

/// All its configurations, if the space is so small that a budget of so many `runs` races it whole.
pub(super) fn whole_space(ledger: &Ledger, runs: usize) -> Option<Vec<Configuration>> {
    let per_configuration = RUNS_TO_ENUMERATE.min(ledger.pairs.limit());
    let most = (runs / per_configuration).clamp(1, LARGEST_ENUMERATED);
    ledger.space.enumerate(most as u64).ok().filter(|all| !all.is_empty())
}

pub(super) fn start<'a>(ledger: &mut Ledger, mut random: Random) -> Box<dyn Strategy + 'a> {
    match whole_space(ledger, ledger.planned()) {
        Some(all) => {
            let all = all.into_iter().map(|configuration| ledger.enrol(configuration)).collect();
            Box::new(Race::new(ledger, &ledger.initial.clone(), all, 0, &mut random))
        }
        None => Box::new(Search::new(ledger, random)),
    }
}

struct Search {
    model: Model,
    proposer: Proposer,
    random: Random,
    rounds: Rounds,
    steps: Steps,
    next_pair: usize,
    /// How many runs had been asked for, and how many samples the model had, when exploring began, or began again.
    runs_before: usize,
    samples_before: usize,
    /// How many runs had been asked for when the last round was planned.
    planned_at: Option<usize>,
    /// How many runs had been told at the last fit.
    fitted_at: Option<u64>,
    /// The last leader that was clearly better than the one before.
    record_holder: Option<Candidate>,
    final_race: Option<FinalRace>,
    /// A leader has been sent round the instances, if the constraints call for that.
    has_surveyed: bool,
}

impl Search {
    fn new(ledger: &Ledger, mut random: Random) -> Self {
        let mut model = Model::new(ledger);
        for group in inherited::groups(ledger, &mut random) {
            model.add(group);
        }
        Self {
            samples_before: model.size(),
            model,
            proposer: Proposer::default(),
            random,
            rounds: Rounds::default(),
            steps: Steps::default(),
            next_pair: ledger.cells().last().map_or(0, |cell| cell.pair + 1),
            runs_before: ledger.used(),
            planned_at: None,
            fitted_at: None,
            record_holder: None,
            final_race: None,
            has_surveyed: false,
        }
    }

    /// Fits the model to what has been told since the last fit, and names the leader.
    fn learn(&mut self, ledger: &mut Ledger) {
        if self.fitted_at == Some(ledger.spending.told) && !ledger.rules.scored_by_evaluator {
            return;
        }
        // Inherited runs come all at once, and the kernel is learnt a few steps per fit.
        const FITS_TO_CATCH_UP: usize = 4;
        let fits =
            if self.fitted_at.is_none() && self.samples_before > GROUP_SIZE { FITS_TO_CATCH_UP } else { 1 };
        for _ in 0..fits {
            self.model.refit(ledger);
        }
        self.fitted_at = Some(ledger.spending.told);
        self.proposer.update(ledger, &self.model, &mut self.random);
        let Some(leader) = self.proposer.leader() else { return };
        let is_ahead_of = |holder: Candidate| {
            ledger.rules.patience.is_none()
                || ledger.is_rejected(holder)
                || self.model.lead(ledger.space, ledger.configuration(leader), ledger.configuration(holder))
                    > CLEAR_LEAD
        };
        let is_better = self.record_holder.is_none_or(|holder| holder != leader && is_ahead_of(holder));
        if is_better {
            self.record_holder = Some(leader);
        }
        ledger.lead_with(leader, is_better);
    }

    /// Returns whether there was a budget and a field for one.
    fn plan_round(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let is_first = self.planned_at.is_none();
        // A round that asked for nothing new means that the space is used up.
        let is_used_up = self.planned_at == Some(ledger.used()) && self.rounds.is_empty();
        if is_used_up || self.round_size(ledger) < 2 && self.model.size() > 0 {
            return Ok(false);
        }
        self.learn(ledger);
        let leader = self.proposer.leader();
        let mut field = if is_first { ledger.initial.clone() } else { Vec::new() };
        field.extend(ledger.suggestions().into_iter().filter(|_| is_first));
        field.retain(|&candidate| leader.is_none() || ledger.mean_cost(candidate).is_none());
        let (affordable, size) = (self.affordable(ledger).max(1), self.round_size(ledger));
        let still_random =
            ((affordable + self.model.size()) / CANDIDATES_PER_RANDOM_ONE).saturating_sub(self.model.size());
        // Stand-ins have had their own first guesses.
        let still_random = if ledger.stand_ins.is_empty() { still_random } else { 0 };
        if leader.is_none() || is_first && still_random > 0 {
            let size = size.max(still_random).max(field.len()).clamp(1, affordable);
            for _ in 0..size {
                field.push(ledger.enrol(first_guess(ledger, &mut self.random)?));
            }
            dedup_in_order(&mut field);
            field.truncate(size);
        } else {
            let count = size - size.div_ceil(GROUP_SIZE);
            // Many workers hold several rounds at once, which must not all try the same thing.
            if ledger.rules.asynchronous {
                self.model.count_open_runs(ledger);
            }
            field.extend(self.proposer.propose(ledger, &self.model, count, &mut self.random));
            dedup_in_order(&mut field);
        }
        self.plan_hazard_runs();
        // Until there is a leader the default stands in, if the budget has room for it in every group.
        let default = ledger.initial.first().copied().filter(|_| affordable > GROUP_SIZE);
        self.add_groups(ledger, &field, leader.or(default));
        self.planned_at = Some(ledger.used());
        Ok(true)
    }

    fn plan_hazard_runs(&mut self) {
        let ranking = self.proposer.ranking().to_vec();
        for batch in self.proposer.hazards.evidence(&ranking) {
            self.rounds.add(batch, None);
        }
    }

    /// The pairs of a new group.
    fn take_pairs(&mut self, ledger: &Ledger) -> Vec<usize> {
        let per_group = self.pairs_per_group(ledger);
        // A deterministic target has few pairs, so its groups come round again.
        if self.next_pair + per_group > ledger.pairs.limit() {
            self.next_pair = 0;
        }
        self.next_pair += per_group;
        (self.next_pair - per_group..self.next_pair).collect()
    }

    /// The leader joins each group, which ties the groups' offsets together.
    fn add_groups(&mut self, ledger: &Ledger, field: &[Candidate], leader: Option<Candidate>) {
        let count = field.len().div_ceil(GROUP_SIZE - usize::from(leader.is_some())).max(1);
        for newcomers in field.chunks(field.len().div_ceil(count).max(1)) {
            let pairs = self.take_pairs(ledger);
            let mut members: Vec<Candidate> = leader.into_iter().chain(newcomers.iter().copied()).collect();
            dedup_in_order(&mut members);
            let pace_setter = leader.filter(|_| ledger.rules.adaptive_capping().is_some());
            self.rounds.add(Batch::by_candidate(members.clone(), pairs.iter().copied()), pace_setter);
            self.model.add(Group { pairs, members });
        }
    }

    /// `None` once the final race has begun.
    fn explore(&mut self, ledger: &mut Ledger) -> Result<Option<Decision>> {
        loop {
            if let Some(next) = self.rounds.next(ledger) {
                return Ok(Some(next));
            }
            if self.is_too_far_ahead(ledger) {
                return Ok(Some(Decision::Wait));
            }
            let is_survey_due = !self.has_surveyed && limits::is_survey_due(ledger, self.progress(ledger));
            if let Some(leader) = self.proposer.leader().filter(|_| is_survey_due) {
                self.has_surveyed = true;
                if let Some(survey) = limits::survey(ledger, leader) {
                    self.rounds.add(survey, None);
                    continue;
                }
            }
            // Under a time limit the budget is an estimate, so the manner may change on the way.
            self.model.is_stepwise = self.is_stepwise(ledger);
            let has_planned =
                if self.model.is_stepwise { self.plan_step(ledger)? } else { self.plan_round(ledger)? };
            if !has_planned {
                break;
            }
        }
        // With workers to keep busy, the finalists are chosen without the last runs, unless nothing will follow.
        let can_confirm = ledger.remaining() > GROUP_SIZE && !self.proposer.ranking().is_empty();
        let goes_on = ledger.rules.is_eager() && can_confirm && self.rounds.waiting(ledger) == 0;
        if !self.rounds.is_empty() && !goes_on {
            return Ok(Some(Decision::Wait));
        }
        self.learn(ledger);
        let finalists = self.proposer.finalists(ledger, &self.model, &mut self.random);
        let mut trial_pairs = self.proposer.hazards.pairs();
        trial_pairs.extend(self.model.limits.heaviest_pairs());
        dedup_in_order(&mut trial_pairs);
        self.final_race = Some(FinalRace::new(ledger, finalists, self.next_pair, trial_pairs));
        Ok(None)
    }
}

impl Strategy for Search {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        loop {
            let Some(race) = &mut self.final_race else {
                match self.explore(ledger)? {
                    Some(next) => return Ok(next),
                    None => continue,
                }
            };
            let next = race.ask(ledger, &mut self.model, &mut self.proposer.hazards);
            if !race.has_lost_all() || ledger.used() == self.runs_before {
                return Ok(next);
            }
            // The finalists have shown where not to look, and the rest of the budget looks elsewhere.
            self.next_pair = race.next_pair();
            (self.final_race, self.steps) = (None, Steps::default());
            self.model.keep_final_groups();
            (self.runs_before, self.samples_before) = (ledger.used(), self.model.size());
        }
    }

    fn may_stop_early(&self, ledger: &Ledger, candidate: Candidate) -> bool {
        // A stopped run tells nothing of other measures, and a running time has its cap.
        let has_one_measure =
            !ledger.rules.criterion.has_several_measures() && ledger.rules.cutoff().is_none();
        let is_newcomer = ledger.leader() != Some(candidate) && !ledger.initial.contains(&candidate);
        has_one_measure && is_newcomer && self.final_race.is_none()
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        if let Some(race) = &mut self.final_race {
            race.cut_short(ledger, &mut self.model, &mut self.proposer.hazards);
        }
        let has_cost = |ledger: &Ledger, candidate| ledger.mean_cost(candidate).is_some();
        let feasibility = Feasibility::of(ledger);
        let finalist = self.final_race.as_ref().and_then(FinalRace::winner);
        let finalist = finalist.filter(|&winner| has_cost(ledger, winner) && feasibility.is_kept_by(winner));
        let winner = finalist.or_else(|| {
            // A winner that broke a constraint on its last runs casts doubt on its neighbours.
            for group in self.final_race.iter().flat_map(|race| race.closing_groups(ledger)) {
                self.model.add(group);
                self.fitted_at = None;
            }
            self.learn(ledger);
            let mut ranking = self.proposer.ranking().iter().copied();
            self.proposer
                .fallback(ledger, &self.model)
                .or_else(|| ranking.find(|&candidate| has_cost(ledger, candidate)))
        })?;
        let winner = exact::best_known(ledger, winner);
        for (facts, agreement) in ledger.standing.stand_ins.iter_mut().zip(self.model.agreements()) {
            facts.agreement = agreement;
        }
        let thresholds =
            if self.model.is_stepwise { explain::Thresholds::STEPWISE } else { explain::Thresholds::USUAL };
        self.model.refit_to_explain(ledger);
        let explanation = explain::by_model(ledger, &self.model, winner, thresholds, &mut self.random);
        Some(Choice { explanation, ..Choice::of(winner, self.final_race.is_some()) })
    }
}
