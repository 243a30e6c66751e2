//! The search for a Pareto front: a model per objective proposes what adds the most hypervolume, and a race confirms.
//!
//! As in a search for one winner, candidates run in groups, each on pairs of its own and with one earlier candidate
//! that ties it to the others.

mod proposal;
mod race;
mod volume;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::space::Configuration;

use self::proposal::Models;
use self::race::{FrontRace, MOST_MEMBERS};
use super::model::Group;
use super::rounds::Rounds;
use super::{first_guess, groups_of, limits, noise, whole_space};
use crate::record::RunBudget;
use crate::strategy::batch::Batch;
use crate::strategy::interface::{Cell, Choice, Decision, Strategy};
use crate::strategy::{Candidate, Ledger, StrategyKind, dedup_in_order};

/// The share of the budget that is kept for the race.
const CONFIRMATION: f64 = 0.3;
/// A contender needs so many runs to be worth its place there, unless fewer bring the noise of their mean down to this
/// share of the variance among candidates. Fewer runs each leave room for a denser front.
const RUNS_PER_CONTENDER: usize = 3;
const TOLERATED_NOISE: f64 = 0.1;
/// The samples that exploring aims for, and where it stops: a fit takes time in their cube.
const SAMPLES: usize = 350;
const MOST_SAMPLES: usize = 800;
/// An exact target runs each candidate on all instances, if that leaves room for so many.
const FEWEST_EXACT_CANDIDATES: usize = 60;
/// A fit proposes one candidate, and one more for so many samples that it has.
const SAMPLES_PER_NEWCOMER: usize = 25;
/// A group holds this many times √n of the n samples.
const GROUP_SIZE_PER_ROOT: f64 = 1.2;
/// One run in so many of the budget may be open at once.
const RUNS_PER_OPEN_RUN: usize = 16;
const RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS: usize = 3;

/// `grid` is that of a race, and empty for a search.
pub(in crate::strategy) fn start<'a>(
    ledger: &mut Ledger,
    mut grid: Vec<Candidate>,
    mut random: Random,
) -> Box<dyn Strategy + 'a> {
    if ledger.rules.strategy == StrategyKind::Search {
        let Some(all) = whole_space(ledger, ledger.planned()) else {
            return Box::new(FrontSearch::new(ledger, random));
        };
        grid = all.into_iter().map(|configuration| ledger.enrol(configuration)).collect();
    }
    random.shuffle(&mut grid);
    grid.sort_by_key(|&candidate| ledger.mean_cost(candidate).is_none());
    let mut field = [ledger.initial.clone(), grid].concat();
    dedup_in_order(&mut field);
    // A third of the budget is kept for the later stages, unless one pair is all there is.
    let room = if ledger.pairs.limit() == 1 { ledger.planned() } else { ledger.planned() * 2 / 3 }.max(1);
    if field.len() > room {
        ledger.note(format!(
            "{} candidates are too many for the budget: racing a random {room} of them.",
            field.len()
        ));
        field.truncate(room);
    }
    let pairs = 0..ledger.pairs.limit();
    Box::new(FrontRace::new(ledger, field, pairs))
}

struct FrontSearch {
    models: Models,
    /// The last is filling, once a candidate has been planned.
    groups: Vec<Group>,
    rounds: Rounds,
    random: Random,
    next_pair: usize,
    /// What the earlier epochs had run, and the samples that those gave.
    runs_before: usize,
    samples_before: usize,
    has_surveyed: bool,
    race: Option<FrontRace>,
}

impl FrontSearch {
    fn new(ledger: &Ledger, mut random: Random) -> Self {
        let groups = groups_of(&ledger.cells(), MOST_SAMPLES / 2, &mut random);
        Self {
            models: Models::new(ledger),
            samples_before: groups.iter().map(|group| group.members.len()).sum(),
            groups,
            rounds: Rounds::default(),
            random,
            next_pair: ledger.cells().last().map_or(0, |cell| cell.pair + 1),
            runs_before: ledger.used(),
            has_surveyed: false,
            race: None,
        }
    }

    fn samples(&self) -> usize {
        self.groups.iter().map(|group| group.members.len()).sum()
    }

    /// The pairs that every candidate runs on, if no others would tell more.
    fn all_pairs(ledger: &Ledger) -> Option<usize> {
        let cases = ledger.pairs.case_count();
        let is_exact =
            ledger.pairs.deterministic && (cases == 1 || ledger.planned() / cases >= FEWEST_EXACT_CANDIDATES);
        // A lone instance counts as free of noise once some candidate has shown that on two seeds.
        let has_repeated = || {
            let mut told = ledger.cells();
            told.retain(|&cell| ledger.cost(cell).is_some());
            told.iter().any(|cell| cell.pair > 0 && ledger.cost(Cell { pair: 0, ..*cell }).is_some())
        };
        (is_exact || noise::is_one_pair_enough(ledger) && has_repeated()).then_some(cases)
    }

    /// Short runs only guide the next level, so they need no race.
    fn reserve(&self, ledger: &Ledger) -> usize {
        let needs_race = Self::all_pairs(ledger).is_none() && ledger.scale() == RunBudget::FULL_SCALE;
        let racing = (CONFIRMATION * ledger.planned() as f64) as usize;
        if needs_race { racing.min((ledger.planned() - self.runs_before) * 2 / 3) } else { 0 }
    }

    fn pairs_per_group(&self, ledger: &Ledger) -> usize {
        let exploring = ledger.planned() - self.runs_before - self.reserve(ledger);
        let by_budget = exploring.div_ceil(SAMPLES).max(1).next_multiple_of(ledger.pairs.block);
        Self::all_pairs(ledger).unwrap_or(by_budget.min(ledger.pairs.limit()))
    }

    /// Candidates that exploring can still pay for.
    fn affordable(&self, ledger: &Ledger) -> usize {
        let runs = ledger.remaining().saturating_sub(self.reserve(ledger));
        (runs / self.pairs_per_group(ledger)).min(MOST_SAMPLES.saturating_sub(self.samples()))
    }

    /// The samples that are gathered before the first fit.
    fn first_guesses(&self, ledger: &Ledger) -> usize {
        let most = (self.samples() + self.affordable(ledger)) / 5;
        (2 * ledger.space.tunable().len() + 2).min(most).max(3)
    }

    fn is_too_far_ahead(&self, ledger: &Ledger) -> bool {
        let most = match ledger.rules.batch {
            _ if ledger.rules.asynchronous => ledger.planned() / RUNS_PER_OPEN_RUN_IF_ASYNCHRONOUS,
            Some(batch) => batch,
            None => ledger.planned() / RUNS_PER_OPEN_RUN,
        };
        !self.rounds.is_empty()
            && ledger.spending.open() >= most
            && self.samples() >= self.first_guesses(ledger)
    }

    /// Returns whether there was a budget and a candidate for more runs.
    fn plan(&mut self, ledger: &mut Ledger) -> Result<bool> {
        let affordable = self.affordable(ledger).max(usize::from(ledger.used() == 0));
        if affordable == 0 {
            return Ok(false);
        }
        let is_guessing = self.samples() < self.first_guesses(ledger);
        if !is_guessing {
            self.models.refit(ledger, &self.groups);
        }
        let progress = self.samples() as f64 / (self.samples() + affordable) as f64;
        let is_survey_due = !self.has_surveyed && limits::is_survey_due(ledger, progress);
        if let Some(&member) = self.models.front().first().filter(|_| is_survey_due) {
            self.has_surveyed = true;
            if let Some(survey) = limits::survey(ledger, member) {
                self.rounds.add(survey, None);
                return Ok(true);
            }
        }
        if self.begin_group_if_due(ledger) {
            return Ok(true);
        }
        let mut newcomers = [ledger.initial.clone(), ledger.suggestions()].concat();
        newcomers.retain(|one| self.groups.iter().all(|group| !group.members.contains(one)));
        if newcomers.is_empty() {
            let count = if is_guessing { 0 } else { 1 + self.samples() / SAMPLES_PER_NEWCOMER };
            newcomers = self.propose(ledger, count)?;
        }
        dedup_in_order(&mut newcomers);
        newcomers.truncate(affordable);
        for &newcomer in &newcomers {
            self.join(newcomer);
        }
        Ok(!newcomers.is_empty())
    }

    /// Up to `count` by the models, or else one guess. None if the space is used up.
    fn propose(&mut self, ledger: &mut Ledger, count: usize) -> Result<Vec<Candidate>> {
        const GUESSES: usize = 50;
        let pair = self.groups.last().map_or(0, |group| group.pairs[0]);
        let is_wanted = |one: &Configuration| {
            !ledger.forbids(one)
                && !ledger.find(one).is_some_and(|candidate| ledger.is_asked(Cell { candidate, pair }))
        };
        let mut proposed = self.models.propose(ledger, &self.groups, &is_wanted, count, &mut self.random);
        for _ in 0..GUESSES {
            if proposed.is_empty() {
                proposed.extend(Some(first_guess(ledger, &mut self.random)?).filter(is_wanted));
            }
        }
        Ok(proposed.into_iter().map(|configuration| ledger.enrol(configuration)).collect())
    }

    /// Returns whether it has planned the new group's first member.
    fn begin_group_if_due(&mut self, ledger: &Ledger) -> bool {
        let per_group = self.pairs_per_group(ledger);
        if Self::all_pairs(ledger).is_some() {
            let pairs: Vec<usize> = (0..per_group).collect();
            let known =
                self.groups.iter().position(|group| group.pairs == pairs).map(|at| self.groups.remove(at));
            self.groups.push(known.unwrap_or(Group { pairs, members: Vec::new() }));
            return false;
        }
        let size = GROUP_SIZE_PER_ROOT * ((self.samples() + self.affordable(ledger)) as f64).sqrt();
        let front = self.models.front();
        let anchor = if front.is_empty() { None } else { Some(self.random.pick(front)) };
        let is_full = |group: &Group| {
            group.members.len() as f64 >= size
                && self.affordable(ledger) >= RUNS_PER_CONTENDER
                && anchor.is_some()
        };
        if self.samples() > self.samples_before && !self.groups.last().is_some_and(is_full) {
            return false;
        }
        // A deterministic target has few pairs, so its groups come round again.
        if self.next_pair + per_group > ledger.pairs.limit() {
            self.next_pair = 0;
        }
        self.next_pair += per_group;
        self.groups.push(Group {
            pairs: (self.next_pair - per_group..self.next_pair).collect(),
            members: Vec::new(),
        });
        anchor.map(|anchor| self.join(anchor)).is_some()
    }

    fn join(&mut self, candidate: Candidate) {
        if let Some(group) = self.groups.last_mut() {
            group.members.push(candidate);
            self.rounds.add(Batch::by_candidate(vec![candidate], group.pairs.iter().copied()), None);
        }
    }

    fn begin_race(&mut self, ledger: &mut Ledger) -> FrontRace {
        if let Some(count) = Self::all_pairs(ledger) {
            let has_run = |&candidate: &Candidate| {
                (0..count).all(|pair| ledger.cost(Cell { candidate, pair }).is_some())
            };
            let on_first_pair = ledger.cells().into_iter().take_while(|cell| cell.pair == 0);
            let field: Vec<Candidate> = on_first_pair.map(|cell| cell.candidate).filter(has_run).collect();
            return FrontRace::new(ledger, field, 0..count);
        }
        self.models.refit(ledger, &self.groups);
        let default = ledger.initial.first().copied();
        let needed = (self.models.noise() / TOLERATED_NOISE).ceil() as usize;
        let runs_each = needed.max(ledger.remaining() / MOST_MEMBERS).clamp(1, RUNS_PER_CONTENDER);
        let room = (ledger.remaining() / runs_each.max(ledger.pairs.block)).min(2 * MOST_MEMBERS);
        let with_default = |contenders: Vec<Candidate>| {
            let mut field: Vec<Candidate> = default.into_iter().chain(contenders).collect();
            dedup_in_order(&mut field);
            field
        };
        let known = with_default(self.models.contenders(MOST_MEMBERS));
        let field = if room < 2 {
            known.clone()
        } else {
            let count = room - usize::from(default.is_some());
            let filled = self.models.filled_front(ledger, count, &mut self.random);
            with_default(filled.into_iter().map(|configuration| ledger.enrol(configuration)).collect())
        };
        let first = if ledger.pairs.deterministic {
            0
        } else {
            ledger.cells().last().map_or(0, |cell| cell.pair + 1)
        };
        let pairs = first..ledger.pairs.limit();
        FrontRace::new(ledger, field, pairs).falling_back_on(known)
    }
}

impl Strategy for FrontSearch {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        loop {
            if let Some(race) = &mut self.race {
                return race.ask(ledger);
            }
            if let Some(next) = self.rounds.next(ledger) {
                return Ok(next);
            }
            if self.is_too_far_ahead(ledger) {
                return Ok(Decision::Wait);
            }
            if !self.plan(ledger)? {
                if !self.rounds.is_empty() {
                    return Ok(Decision::Wait);
                }
                self.race = Some(self.begin_race(ledger));
            }
        }
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        self.race.take().unwrap_or_else(|| self.begin_race(ledger)).conclude(ledger)
    }
}
