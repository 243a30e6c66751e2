//! One epoch of training as the engine sees it: a strategy, kept within its budget and the reasons to stop.

use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::random::{Random, derive_seed};
use shoptune_core::space::{Configuration, Settings, Space};

use super::factorial::{Design, Factorial};
use super::goal::{Goal, Pursuit};
use super::interface::{Choice, Decision, Strategy};
use super::iterated::IteratedRace;
use super::levels::Levels;
use super::pilot::Pilot;
use super::provisional::fallback_ranking;
use super::race::Race;
use super::search::{explain, front};
use super::stopping::{Peers, StopRule};
use super::{
    Allowance, Candidate, Feasibility, Ledger, Pairs, Rules, StandIn, StrategyKind, dedup_in_order, exact,
    search,
};
use crate::record::{
    Conclusion, Explanation, Observations, Request, Run, RunId, RunKey, Standing, Status, StopReason,
};

/// A strategy that ends with less than one run in so many unspent has used its budget up.
const RUNS_PER_LEFTOVER: usize = 10;

/// An answer to being asked.
#[derive(Debug)]
pub enum Step {
    Run(Request),
    /// Have the evaluator score these runs of one pair, and tell them again.
    Score(Vec<Request>),
    /// Nothing, until an open run is told.
    Wait,
    Done,
    /// The budget is spent, so no open run may start either.
    Halt,
}

pub struct TuningInputs<'a> {
    pub space: &'a Space,
    pub rules: &'a Rules,
    pub pairs: Pairs,
    pub allowance: Allowance,
    pub design: &'a Design,
    /// Configurations that must take part. The first is the default, if there is one.
    pub initial: &'a [Configuration],
}

/// What earlier epochs leave to this one.
#[derive(Default)]
pub struct Inheritance {
    /// With their numbers in the store.
    pub candidates: Vec<(u32, Configuration)>,
    /// By pair.
    pub runs: Vec<Run>,
    /// Of those of the runs that have any.
    pub observations: Vec<(RunId, Observations)>,
    /// The number of the first new candidate.
    pub first_candidate: u32,
    pub leader: Option<u32>,
    /// Another study's runs, whose costs do not hold here.
    pub prior: Option<StandIn<Configuration>>,
}

pub struct Tuning<'a> {
    ledger: Ledger<'a>,
    levels: Levels,
    /// Who led when the epoch began.
    earlier_leader: Option<Candidate>,
    /// Some run has been told in this epoch.
    has_news: bool,
    design: &'a Design,
    grid: Vec<Candidate>,
    random: Random,
    pilot: Option<Pilot>,
    /// It is made when the pilot is over.
    strategy: Option<Box<dyn Strategy + 'a>>,
    goal: Option<Goal>,
    reached_goal: Option<Candidate>,
    stop_reason: Option<StopReason>,
    /// The strategy has said so, and is asked no more.
    is_done: bool,
    peers: Peers,
    /// Of the open runs that have one.
    stop_rules: HashMap<RunKey, StopRule>,
    /// Of the run that is told next.
    curve: Vec<f64>,
}

impl<'a> Tuning<'a> {
    pub fn new(inputs: TuningInputs<'a>, inheritance: Inheritance) -> Self {
        let TuningInputs { space, rules, mut pairs, allowance, design, initial } = inputs;
        // Another epoch must not draw the configurations that this one drew.
        let random = Random::new(derive_seed(pairs.seed, "strategy", inheritance.runs.len() as u64));
        for run in inheritance.runs.iter() {
            pairs.inherit_pair_of(run.id);
        }
        let mut ledger = Ledger::new(space, rules, pairs, allowance, inheritance.first_candidate);
        for (number, configuration) in inheritance.candidates {
            ledger.inherit_candidate(number, configuration);
        }
        let peers = inherit_observations(&mut ledger, &inheritance.runs, inheritance.observations);
        if let Some(prior) = inheritance.prior {
            ledger.add_stand_in(prior, None);
        }
        let leader = inheritance.leader.filter(|&number| number < inheritance.first_candidate);
        let earlier_leader = leader.and_then(|number| ledger.numbered(number));
        let mut initial: Vec<Candidate> = initial.iter().map(|one| ledger.enrol(one.clone())).collect();
        dedup_in_order(&mut initial);
        ledger.initial = initial;
        let has_model =
            rules.fidelity.is_some() && search::whole_space(&ledger, allowance.runs as usize).is_none();
        let mut tuning = Self {
            grid: design.cells.iter().map(|cell| ledger.enrol(cell.clone())).collect(),
            levels: Levels::new(rules, has_model, allowance, inheritance.runs),
            earlier_leader,
            has_news: false,
            pilot: None,
            ledger,
            design,
            random,
            strategy: None,
            goal: None,
            reached_goal: None,
            stop_reason: None,
            is_done: false,
            peers,
            stop_rules: HashMap::new(),
            curve: Vec::new(),
        };
        tuning.begin_level();
        tuning
    }

    fn begin_level(&mut self) {
        let Self { ledger, levels, .. } = self;
        ledger.begin_level(levels.scale(), levels.allowance());
        for run in levels.runs() {
            ledger.inherit_run(run);
        }
        if !levels.is_short() {
            levels.forget_full_runs();
            if let Some(leader) = self.earlier_leader {
                ledger.lead(leader);
            }
            self.goal = ledger.rules.target_cost.map(Goal::new);
        }
        self.pilot = ledger.spending.needs_pace().then(Pilot::default);
        (self.strategy, self.stop_reason, self.is_done) = (None, None, false);
    }

    /// Makes the runs of a short level a stand-in, and begins the next.
    fn end_level(&mut self) {
        let Self { ledger, levels, .. } = self;
        let choice = self.strategy.take().and_then(|mut strategy| strategy.conclude(ledger));
        let best = choice.map(|choice| ledger.number(choice.winner));
        let runs: Vec<Run> = levels.runs().copied().collect();
        let stand_in = StandIn::of(&runs, ledger.rules.cutoff(), best, levels.budget())
            .filter_map(|&number| Some(ledger.configuration(ledger.numbered(number)?).clone()));
        ledger.add_stand_in(stand_in, Some(levels.scale()));
        levels.advance(&ledger.spending);
        // The next level must not draw the configurations that this one drew.
        self.random =
            Random::new(derive_seed(ledger.pairs.seed, "level", levels.cost_with(0) + runs.len() as u64));
        self.begin_level();
    }

    /// With a strategy that has no [`StrategyKind`].
    #[cfg(test)]
    pub(super) fn led_by(self, strategy: impl Strategy + 'a) -> Self {
        Self { strategy: Some(Box::new(strategy)), ..self }
    }

    pub fn ask(&mut self) -> Result<Step> {
        loop {
            match self.ask_level()? {
                Step::Done | Step::Halt if self.levels.is_short() && self.ledger.spending.open() > 0 => {
                    return Ok(Step::Wait);
                }
                Step::Done | Step::Halt if self.levels.is_short() => self.end_level(),
                step => return Ok(step),
            }
        }
    }

    fn ask_level(&mut self) -> Result<Step> {
        if self.ledger.spending.is_out_of_reported_time() {
            self.stop_reason = Some(StopReason::ReportedTime);
            return Ok(Step::Halt);
        }
        let next = if self.is_done { Decision::Done } else { self.decide()? };
        let (remaining, limit) = self.ledger.spending.remaining();
        Ok(match next {
            // Under a time limit, the open runs may yet show that more can be had.
            Decision::Run(_) | Decision::RunCapped(..)
                if remaining == 0 && self.ledger.spending.open() > 0 =>
            {
                Step::Wait
            }
            Decision::Run(_) | Decision::RunCapped(..) if remaining == 0 => {
                self.stop_reason = Some(limit);
                Step::Done
            }
            Decision::Run(cell) => {
                let request = self.ledger.ask(cell, self.ledger.rules.bound());
                if self.strategy.as_ref().is_some_and(|it| it.may_stop_early(&self.ledger, cell.candidate)) {
                    let rule = self.peers.rule_for(request.id, self.ledger.rules.criterion.first());
                    self.stop_rules.extend(rule.map(|rule| (request.id.key(), rule)));
                }
                Step::Run(request)
            }
            Decision::RunCapped(cell, bound) => Step::Run(self.ledger.ask(cell, Some(bound))),
            Decision::Score(cells) => {
                Step::Score(cells.into_iter().map(|cell| self.ledger.request(cell)).collect())
            }
            Decision::Wait => Step::Wait,
            Decision::Done => {
                let is_spent = remaining as usize * RUNS_PER_LEFTOVER <= self.ledger.planned();
                self.stop_reason.get_or_insert(if is_spent { limit } else { StopReason::Decided });
                self.is_done = true;
                // A repeatable study finishes its open runs, and those on a slow instance may yet spend the time.
                let spending = &self.ledger.spending;
                let may_overspend = spending.allowance.reported_time.is_some() && spending.open() > 0;
                if may_overspend && !self.ledger.rules.asynchronous { Step::Wait } else { Step::Done }
            }
        })
    }

    fn decide(&mut self) -> Result<Decision> {
        if let Some(pilot) = &mut self.pilot {
            match pilot.ask(&mut self.ledger, &self.grid, &mut self.random)? {
                Some(next) => return Ok(next),
                None => self.pilot = None,
            }
        }
        match self.goal.as_mut().map_or(Pursuit::Nothing, |goal| goal.pursue(&self.ledger)) {
            Pursuit::Nothing => {}
            Pursuit::Check(next) => return Ok(next),
            Pursuit::Reached(candidate) => {
                (self.reached_goal, self.stop_reason) = (Some(candidate), Some(StopReason::TargetCost));
                return Ok(Decision::Done);
            }
        }
        let patience = self.ledger.rules.patience.filter(|_| !self.levels.is_short());
        if patience.is_some_and(|patience| self.ledger.fruitless_runs() >= patience) {
            self.stop_reason = Some(StopReason::Patience);
            return Ok(Decision::Done);
        }
        let mut strategy = self.strategy.take().unwrap_or_else(|| self.start_strategy());
        let next = strategy.ask(&mut self.ledger);
        self.strategy = Some(strategy);
        next
    }

    fn start_strategy(&mut self) -> Box<dyn Strategy + 'a> {
        let (ledger, mut random) = (&mut self.ledger, self.random.clone());
        let grid = std::mem::take(&mut self.grid);
        match ledger.rules.strategy {
            _ if ledger.rules.criterion.has_front() => front::start(ledger, grid, random),
            StrategyKind::Race => Box::new(Race::new(ledger, &ledger.initial.clone(), grid, 0, &mut random)),
            StrategyKind::Factorial => Box::new(Factorial::new(ledger, grid, self.design, random)),
            StrategyKind::Search => search::start(ledger, random),
            StrategyKind::IteratedRace => Box::new(IteratedRace::new(ledger, random)),
        }
    }

    /// Comes just before the run is told.
    pub fn observe(&mut self, id: RunId, observations: Observations) {
        self.ledger.note_measures(id, &observations.measures);
        self.ledger.spending.refunded += 1.0 - observations.length();
        self.curve = observations.curve;
    }

    pub fn stop_rule(&self, id: RunId) -> Option<&StopRule> {
        self.stop_rules.get(&id.key())
    }

    pub fn leaders_gain(&self) -> Option<f64> {
        self.ledger.gain_of(self.ledger.leader()?)
    }

    pub fn tell(&mut self, run: &Run, wall_progress: Option<f64>) {
        self.stop_rules.remove(&run.id.key());
        if let (Status::Cost(cost), curve @ [_, ..]) = (run.status, &std::mem::take(&mut self.curve)[..]) {
            self.peers.add(run.id, self.ledger.rules.criterion.first(), curve, cost);
        }
        self.has_news = true;
        self.ledger.tell(run, self.levels.note_told(run, wall_progress));
    }

    /// Names the winner, also if the deadline came before the strategy was done.
    pub fn conclude(&mut self) -> Result<Conclusion> {
        while self.levels.is_short() {
            self.end_level();
        }
        let mut strategy = self.strategy.take().unwrap_or_else(|| self.start_strategy());
        let ledger = &mut self.ledger;
        let works = |winner: Candidate| !ledger.is_rejected(winner) && ledger.mean_cost(winner).is_some();
        let reached =
            self.reached_goal.filter(|&winner| works(winner)).map(|winner| Choice::of(winner, true));
        let mut choice = reached
            .or_else(|| strategy.conclude(ledger))
            .filter(|choice| !ledger.is_rejected(choice.winner) && ledger.mean_cost(choice.winner).is_some())
            .or_else(|| fallback_ranking(ledger).first().map(|&winner| Choice::of(winner, false)))
            .ok_or_else(|| no_winner(ledger))?;
        let mut notes = Vec::new();
        let feasibility = Feasibility::of(ledger);
        ledger.standing.front = choice.front.take();
        let has_front = ledger.standing.front.is_some();
        let mut winner = match has_front {
            true => choice.winner,
            false => exact::best_known(ledger, most_feasible(ledger, &feasibility, choice.winner)),
        };
        if !ledger.rules.criterion.has_several_measures() && exact::is_all_alike(ledger) {
            let default = ledger.initial.first().copied();
            winner = default
                .filter(|&it| !ledger.is_rejected(it) && ledger.mean_cost(it).is_some())
                .unwrap_or(winner);
            notes.push(
                "No training run told the configurations apart, so none is better than another.".into(),
            );
        }
        if winner != choice.winner {
            choice = Choice::of(winner, choice.confirmed);
        }
        notes.extend(feasibility.doubt_about(ledger, choice.winner));
        ledger.lead(choice.winner);
        ledger.standing.explanation = match choice.explanation {
            None if ledger.rules.strategy != StrategyKind::Factorial && !has_front => {
                explain::from_runs(ledger, choice.winner, &mut self.random)
            }
            own => own,
        }
        .filter(Explanation::is_finite);
        if self.stop_reason.is_none() && !choice.confirmed {
            notes.push(
                "The time ran out before the strategy had finished; the winner is the best so far.".into(),
            );
        }
        Ok(Conclusion {
            winner: Some(ledger.number(choice.winner)),
            stop_reason: Some(self.stop_reason.unwrap_or(StopReason::MaxTime)),
            is_infeasible: !feasibility.is_kept_by(choice.winner),
            notes,
            ..Conclusion::default()
        })
    }

    /// The number must be one that it has handed out.
    pub fn configuration(&self, number: u32) -> &Configuration {
        self.ledger.configuration(self.ledger.numbered(number).expect("the candidate is this strategy's"))
    }

    pub fn settings(&self, number: u32) -> Settings {
        self.ledger.space.settings(self.configuration(number))
    }

    pub fn standing(&self) -> &Standing {
        &self.ledger.standing
    }

    pub fn has_news(&self) -> bool {
        self.has_news
    }

    /// In full runs, those of earlier epochs included.
    pub fn runs_told(&self) -> u64 {
        let spending = &self.ledger.spending;
        self.levels.cost_with(self.ledger.used() - spending.open() - spending.refunded as usize)
    }

    pub fn runs_planned(&self) -> u64 {
        let ledger = &self.ledger;
        let remaining = if self.pilot.is_some() { 0 } else { ledger.remaining() };
        self.levels.planned_cost(
            ledger.used() + remaining - ledger.spending.refunded as usize,
            ledger.spending.asked + remaining as u64,
        )
    }
}

/// Gives the ledger the earlier runs' measures, and returns those that ran whole as peers.
fn inherit_observations(
    ledger: &mut Ledger,
    runs: &[Run],
    observations: Vec<(RunId, Observations)>,
) -> Peers {
    let observations: HashMap<RunKey, Observations> =
        observations.into_iter().map(|(id, it)| (id.key(), it)).collect();
    let mut peers = Peers::default();
    for run in runs {
        let Some(Observations { measures, curve }) = observations.get(&run.id.key()) else { continue };
        ledger.note_measures(run.id, measures);
        if let (Status::Cost(cost), [_, ..]) = (run.status, &curve[..]) {
            peers.add(run.id, ledger.rules.criterion.first(), curve, cost);
        }
    }
    peers
}

/// The `favourite` if it keeps to the constraints; else the best that does; else the one that comes nearest.
fn most_feasible(ledger: &Ledger, feasibility: &Feasibility, favourite: Candidate) -> Candidate {
    if feasibility.is_kept_by(favourite) {
        return favourite;
    }
    let ranking = fallback_ranking(ledger);
    let nearest = || {
        let infeasible = ranking.iter().filter(|&&candidate| feasibility.is_broken_by(candidate));
        infeasible.min_by(|&&a, &&b| feasibility.excess(a).total_cmp(&feasibility.excess(b)))
    };
    ranking
        .iter()
        .find(|&&candidate| feasibility.is_kept_by(candidate))
        .or_else(nearest)
        .copied()
        .unwrap_or(favourite)
}

fn no_winner(ledger: &Ledger) -> Error {
    if ledger.rejecting_pairs.is_empty() {
        Error::failure(
            "no run succeeded within the study's limits",
            "raise `max_time` or `max_runs`, or make runs shorter",
        )
    } else {
        Error::failure(
            "the target rejected every candidate with an infinite cost",
            "check the target runner, or widen the parameter space",
        )
    }
}
