//! A strategy's view of the world: its candidates, the runs asked for and told, and what is left to spend.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use shoptune_core::space::{Configuration, Space};

use super::interface::Cell;
use super::spending::Spending;
use super::{Allowance, Candidate, Feasibility, Pairs, Rules, StandIn};
use crate::record::{Measures, Phase, Request, Round, Run, RunBudget, RunId, StandInFacts, Standing, Status};

#[derive(Clone, Copy)]
struct Entry {
    /// `None` while the run is open.
    status: Option<Status>,
    /// What it reported; while it is open, what is set aside for it.
    time: f64,
    bound: Option<f64>,
}

/// What a told run gave for the criterion's measures.
struct Readings {
    /// The position of its case.
    case: usize,
    /// As [`Criterion::readings`](crate::record::Criterion::readings) has them.
    values: Vec<f64>,
}

struct Enrolled {
    configuration: Configuration,
    rejected: bool,
    /// Over its runs that have a cost.
    cost_sum: f64,
    costs: u32,
}

pub struct Ledger<'a> {
    pub space: &'a Space,
    pub rules: &'a Rules,
    pub pairs: Pairs,
    pub spending: Spending,
    /// Its candidates go by their numbers in the store.
    pub standing: Standing,
    /// The configurations that must take part. The first is the default, if there is one.
    pub initial: Vec<Candidate>,
    /// The pairs on which some candidate was rejected.
    pub rejecting_pairs: BTreeSet<usize>,
    pub has_faults: bool,
    /// The likeliest to agree with its own runs first. The standing's facts of them are in the same order.
    pub stand_ins: Vec<StandIn<Configuration>>,
    /// Of the fidelity of all its runs.
    scale: f64,
    candidates: Vec<Enrolled>,
    identities: HashMap<u128, Candidate>,
    /// The store's numbers of the candidates from earlier epochs, which come first.
    inherited_numbers: Vec<u32>,
    inherited_candidates: HashMap<u32, Candidate>,
    first_number: u32,
    /// By candidate and pair.
    entries: HashMap<(u32, u32), Entry>,
    /// By the bits of their scale, their pair and their candidate. Only a criterion of several measures has any.
    readings: BTreeMap<(u64, usize, Candidate), Readings>,
    leader: Option<Candidate>,
    /// The runs told when the leader was last named, and when it was last a better one.
    led_at: u64,
    improved_at: u64,
}

fn key(cell: Cell) -> (u32, u32) {
    (cell.candidate as u32, cell.pair as u32)
}

impl<'a> Ledger<'a> {
    /// New candidates are numbered from `first_number`.
    pub fn new(
        space: &'a Space,
        rules: &'a Rules,
        pairs: Pairs,
        allowance: Allowance,
        first_number: u32,
    ) -> Self {
        Self {
            space,
            rules,
            spending: Spending::new(allowance, pairs.case_count()),
            pairs,
            standing: Standing::default(),
            initial: Vec::new(),
            rejecting_pairs: BTreeSet::new(),
            has_faults: false,
            stand_ins: Vec::new(),
            scale: RunBudget::FULL_SCALE,
            candidates: Vec::new(),
            identities: HashMap::new(),
            inherited_numbers: Vec::new(),
            inherited_candidates: HashMap::new(),
            first_number,
            entries: HashMap::new(),
            readings: BTreeMap::new(),
            leader: None,
            led_at: 0,
            improved_at: 0,
        }
    }

    /// Forgets all that it knows of runs, and keeps its candidates. No run may be open.
    pub fn begin_level(&mut self, scale: f64, allowance: Allowance) {
        self.scale = scale;
        self.spending = Spending::new(allowance, self.pairs.case_count());
        self.entries.clear();
        self.rejecting_pairs.clear();
        for enrolled in &mut self.candidates {
            // What cannot be solved in a short run may well be in a long one.
            (enrolled.rejected, enrolled.cost_sum, enrolled.costs) = (false, 0.0, 0);
        }
        (self.has_faults, self.leader, self.led_at, self.improved_at) = (false, None, 0, 0);
        self.standing =
            Standing { stand_ins: std::mem::take(&mut self.standing.stand_ins), ..Standing::default() };
    }

    /// It is taken to be more like the ledger's own runs than those added before.
    pub fn add_stand_in(&mut self, stand_in: StandIn<Configuration>, scale: Option<f64>) {
        if !stand_in.groups.is_empty() {
            self.standing.stand_ins.insert(0, StandInFacts { scale, runs: stand_in.runs, agreement: None });
            self.stand_ins.insert(0, stand_in);
        }
    }

    /// The best configuration of each stand-in.
    pub fn suggestions(&mut self) -> Vec<Candidate> {
        let best: Vec<Configuration> = self.stand_ins.iter().filter_map(|it| it.best.clone()).collect();
        best.into_iter().map(|configuration| self.enrol(configuration)).collect()
    }

    /// Equal configurations are one candidate.
    pub fn enrol(&mut self, configuration: Configuration) -> Candidate {
        *self.identities.entry(configuration.identity()).or_insert_with(|| {
            self.candidates.push(Enrolled { configuration, rejected: false, cost_sum: 0.0, costs: 0 });
            self.candidates.len() - 1
        })
    }

    /// Must come before any other enrolment.
    pub fn inherit_candidate(&mut self, number: u32, configuration: Configuration) {
        let candidate = self.enrol(configuration);
        if candidate == self.inherited_numbers.len() {
            self.inherited_numbers.push(number);
        }
        self.inherited_candidates.insert(number, candidate);
    }

    pub fn inherit_run(&mut self, run: &Run) {
        let Some(cell) = self.cell_of(run.id).filter(|cell| cell.pair < self.pairs.limit()) else { return };
        let time = self.rules.time_charged(run, self.rules.bound());
        self.spending.learn_pace(self.pairs.case(cell.pair), time);
        self.enter(cell, run.status, time, self.rules.bound());
    }

    /// The candidate's number in the store.
    pub fn number(&self, candidate: Candidate) -> u32 {
        match self.inherited_numbers.get(candidate) {
            Some(&number) => number,
            None => self.first_number + (candidate - self.inherited_numbers.len()) as u32,
        }
    }

    pub fn numbered(&self, number: u32) -> Option<Candidate> {
        match number.checked_sub(self.first_number) {
            Some(offset) => Some(self.inherited_numbers.len() + offset as usize),
            None => self.inherited_candidates.get(&number).copied(),
        }
    }

    fn cell_of(&self, id: RunId) -> Option<Cell> {
        Some(Cell { candidate: self.numbered(id.candidate)?, pair: id.pair as usize })
    }

    pub fn configuration(&self, candidate: Candidate) -> &Configuration {
        &self.candidates[candidate].configuration
    }

    pub fn is_rejected(&self, candidate: Candidate) -> bool {
        self.candidates[candidate].rejected
    }

    /// `None` if it is not enrolled.
    pub fn find(&self, configuration: &Configuration) -> Option<Candidate> {
        self.identities.get(&configuration.identity()).copied()
    }

    pub fn forbids(&self, configuration: &Configuration) -> bool {
        self.find(configuration).is_some_and(|candidate| self.is_rejected(candidate))
    }

    /// Opens the run.
    pub fn ask(&mut self, cell: Cell, bound: Option<f64>) -> Request {
        let reserved = self.spending.note_asked(self.pairs.case(cell.pair), bound);
        let earlier = self.entries.insert(key(cell), Entry { status: None, time: reserved, bound });
        debug_assert!(earlier.is_none(), "a strategy repeated a run");
        self.request(cell)
    }

    /// The request that opened the run.
    pub fn request(&mut self, cell: Cell) -> Request {
        let candidate = self.number(cell.candidate);
        let id = self.pairs.run_id(Phase::Train, cell.pair, candidate);
        Request {
            id: RunId { budget: RunBudget { scale: self.scale, ..id.budget }, ..id },
            bound: self.entries.get(&key(cell)).and_then(|entry| entry.bound),
        }
    }

    /// A run is told a second time when an evaluator has scored it.
    pub fn tell(&mut self, run: &Run, wall_progress: Option<f64>) {
        let Some(cell) = self.cell_of(run.id) else { return };
        let Some(&entry) = self.entries.get(&key(cell)) else { return };
        let instance = self.pairs.case(cell.pair);
        let mut time = self.rules.time_charged(run, entry.bound);
        match entry.status {
            None => self.spending.note_told(instance, entry.time, time, wall_progress),
            Some(_) if run.reported_time.is_some() => self.spending.correct_time(instance, time - entry.time),
            Some(_) => time = entry.time,
        }
        self.enter(cell, run.status, time, entry.bound);
    }

    fn enter(&mut self, cell: Cell, status: Status, time: f64, bound: Option<f64>) {
        self.entries.insert(key(cell), Entry { status: Some(status), time, bound });
        self.has_faults |= status.is_fault();
        let enrolled = &mut self.candidates[cell.candidate];
        if status == Status::Rejected {
            enrolled.rejected = true;
            self.rejecting_pairs.insert(cell.pair);
        }
        if status.number().is_some() {
            enrolled.cost_sum += status.counted(self.rules.cutoff());
            enrolled.costs += 1;
        }
    }

    /// The position of the case of each of these pairs, which must have been run.
    pub fn cases_of(&self, pairs: impl IntoIterator<Item = usize>) -> Vec<usize> {
        pairs.into_iter().map(|pair| self.pairs.drawn_case(pair).unwrap_or(pair)).collect()
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Of a run at any fidelity that is told, or is about to be.
    pub fn note_measures(&mut self, id: RunId, measures: &Measures) {
        let criterion = Some(&self.rules.criterion).filter(|criterion| criterion.has_several_measures());
        if let (Some(criterion), Some(cell), Some(case)) =
            (criterion, self.cell_of(id), self.pairs.position(id.case()))
            && cell.pair < self.pairs.limit()
        {
            let readings = Readings { case, values: criterion.readings(measures) };
            self.readings.insert((id.budget.scale.to_bits(), cell.pair, cell.candidate), readings);
        }
    }

    /// The signed value of the criterion's `index`-th measure, if the run has been told and has one.
    pub fn reading(&self, cell: Cell, index: usize) -> Option<f64> {
        let readings = self.readings.get(&(self.scale.to_bits(), cell.pair, cell.candidate))?;
        Some(readings.values[index]).filter(|value| value.is_finite())
    }

    /// All of those at one fidelity, each with its case, by pair and then candidate.
    pub fn readings_of(&self, index: usize, scale: f64) -> impl Iterator<Item = (Cell, usize, f64)> {
        let at_scale = self.readings.range((scale.to_bits(), 0, 0)..(scale.to_bits() + 1, 0, 0));
        at_scale
            .map(move |(&(_, pair, candidate), it)| (Cell { candidate, pair }, it.case, it.values[index]))
            .filter(|(_, _, value)| value.is_finite())
    }

    /// Whether this one run is beyond a limit, be that on every run or on the mean.
    pub fn breaks_a_constraint(&self, cell: Cell) -> bool {
        let criterion = &self.rules.criterion;
        criterion.constraints.iter().zip(criterion.objectives.len()..).any(|(constraint, index)| {
            self.reading(cell, index).is_some_and(|value| constraint.excess(constraint.signed(value)) > 0.0)
        })
    }

    /// A told run's signed value in an objective. One that failed or timed out is infinitely bad in those that it lacks.
    pub fn objective(&self, cell: Cell, index: usize) -> Option<f64> {
        let cost = self.cost(cell)?;
        Some(if index == 0 { cost } else { self.reading(cell, index).unwrap_or(f64::INFINITY) })
    }

    pub fn is_asked(&self, cell: Cell) -> bool {
        self.entries.contains_key(&key(cell))
    }

    /// `None` until it is told.
    pub fn status(&self, cell: Cell) -> Option<Status> {
        self.entries.get(&key(cell))?.status
    }

    /// `None` until it is told and scored; infinite if it has no cost.
    pub fn cost(&self, cell: Cell) -> Option<f64> {
        self.status(cell)
            .filter(|&status| status != Status::Unscored)
            .map(|status| status.counted(self.rules.cutoff()))
    }

    /// `None` until it is told.
    pub fn time(&self, cell: Cell) -> Option<f64> {
        self.entries.get(&key(cell)).and_then(|entry| entry.status.map(|_| entry.time))
    }

    /// Over whichever pairs it has a cost on.
    pub fn mean_cost(&self, candidate: Candidate) -> Option<f64> {
        let Enrolled { cost_sum, costs, .. } = self.candidates[candidate];
        (costs > 0).then(|| cost_sum / f64::from(costs))
    }

    /// The costs of `candidates`, pair by pair; infinite where there is none.
    pub fn table(&self, candidates: &[Candidate], pairs: impl IntoIterator<Item = usize>) -> Vec<Vec<f64>> {
        let cost = |candidate, pair| self.cost(Cell { candidate, pair }).unwrap_or(f64::INFINITY);
        pairs
            .into_iter()
            .map(|pair| candidates.iter().map(|&candidate| cost(candidate, pair)).collect())
            .collect()
    }

    /// The same for ranking them: those that break a constraint come behind the others.
    pub fn ranking_table(
        &self,
        candidates: &[Candidate],
        pairs: impl IntoIterator<Item = usize>,
    ) -> Vec<Vec<f64>> {
        let mut table = self.table(candidates, pairs);
        Feasibility::of(self).put_behind(candidates, &mut table);
        table
    }

    /// The percentage that `candidate` saves over the default in all, on the pairs where both have a cost.
    pub fn gain_of(&self, candidate: Candidate) -> Option<f64> {
        /// Both have run on the first pairs, if on any, and this is asked often.
        const PAIRS: usize = 2000;
        let default = self.initial.first().copied().filter(|&default| default != candidate)?;
        let both = self.table(&[candidate, default], 0..PAIRS.min(self.used()));
        let both = || both.iter().filter(|row| row.iter().all(|cost| cost.is_finite()));
        let (own, usual) = (both().map(|row| row[0]).sum::<f64>(), both().map(|row| row[1]).sum::<f64>());
        (usual != 0.0).then(|| 100.0 * (usual - own) / usual.abs())
    }

    /// Every cell that has been asked for, by pair and then candidate.
    pub fn cells(&self) -> Vec<Cell> {
        let cell =
            |&(candidate, pair): &(u32, u32)| Cell { candidate: candidate as Candidate, pair: pair as usize };
        let mut cells: Vec<Cell> = self.entries.keys().map(cell).collect();
        cells.sort_unstable_by_key(|cell| (cell.pair, cell.candidate));
        cells
    }

    /// The runs asked for, in earlier epochs too.
    pub fn used(&self) -> usize {
        self.entries.len()
    }

    pub fn remaining(&self) -> usize {
        self.spending.remaining().0 as usize
    }

    pub fn planned(&self) -> usize {
        self.used() + self.remaining()
    }

    /// Those of `ranking` that are the first in it to hold some value of a tunable parameter.
    pub fn champions(&self, ranking: &[Candidate]) -> Vec<Candidate> {
        let positions = self.space.tunable();
        super::first_in_some_class(ranking.iter().copied(), |&candidate| {
            let configuration = self.configuration(candidate);
            positions.iter().filter_map(|&position| Some((position, configuration.get(position)?.to_bits())))
        })
    }

    pub fn note(&mut self, note: String) {
        self.standing.notes.push(note);
    }

    /// The field has changed, after `pairs` pairs.
    pub fn record_round(
        &mut self,
        pairs: usize,
        alive: usize,
        dropped_by_test: usize,
        dropped_by_budget: usize,
    ) {
        let runs = (self.used() - self.spending.open()) as u64;
        self.standing.rounds.push(Round { runs, pairs, alive, dropped_by_test, dropped_by_budget });
    }

    pub fn leader(&self) -> Option<Candidate> {
        self.leader
    }

    /// Names the best so far. Another one than before counts as a better one.
    pub fn lead(&mut self, leader: Candidate) {
        self.lead_with(leader, self.leader != Some(leader));
    }

    pub fn lead_with(&mut self, leader: Candidate, is_better: bool) {
        if self.leader != Some(leader) {
            self.standing.leaders.push(((self.used() - self.spending.open()) as u64, self.number(leader)));
        }
        self.leader = Some(leader);
        self.standing.leader = Some(self.number(leader));
        self.led_at = self.spending.told;
        if is_better {
            self.improved_at = self.led_at;
        }
    }

    /// The runs that the strategy has weighed since it last found a better leader.
    pub fn fruitless_runs(&self) -> u64 {
        self.led_at - self.improved_at
    }
}
