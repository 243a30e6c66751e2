//! One race of an iteration, with irace's stopping rules and its protection of elites. A step is the field on one pair.

use shoptune_core::random::Random;

use super::Sizes;
use crate::record::Status;
use crate::strategy::batch::{Batch, Stand, unasked};
use crate::strategy::elimination::Evidence;
use crate::strategy::interface::{Cell, Decision};
use crate::strategy::lookahead::{Ahead, Lookahead, Outlook};
use crate::strategy::pairs::PairOrder;
use crate::strategy::provisional::{Provisional, rejecting_pairs};
use crate::strategy::{Candidate, Ledger};

/// A repeatable race may be ahead by one run in so many of its budget, which bounds what it wastes on candidates that then leave.
const RUNS_PER_RUN_AHEAD: usize = 10;
/// A race seldom goes on for more steps than this once its tests have begun.
const STEPS_AHEAD: usize = 5;

pub struct Terms {
    pub sizes: Sizes,
    pub budget: usize,
    /// How many of the field, from the first, bring results with them.
    pub elites: usize,
    /// Tests in a row that drop nobody before the race ends; 0 for no limit.
    pub fruitless_limit: usize,
    /// Another race follows, which can correct a choice made before the slowest runs had ended.
    pub may_hand_over: bool,
}

pub enum Progress {
    Going(Decision),
    /// The new elites, best first.
    Over(Vec<Candidate>),
}

struct Entrant {
    candidate: Candidate,
    /// Per position, whether it has a result there from an earlier race. It cannot be dropped before the last of those.
    brought: Vec<bool>,
}

pub struct EliteRace {
    terms: Terms,
    order: PairOrder,
    /// The positions that must be seen before the race may end.
    opening: usize,
    /// The elites come first.
    live: Vec<Entrant>,
    done: usize,
    step: Option<Batch>,
    /// The steps before the first test, which need not wait for each other.
    untested: Batch,
    lookahead: Lookahead,
    /// How many runs had been asked for when the race began.
    began: usize,
    fruitless: usize,
}

impl Entrant {
    fn is_protected(&self, position: usize) -> bool {
        position < self.brought.len()
    }
}

impl EliteRace {
    /// `seen` counts the pairs that earlier races have used.
    pub fn new(
        ledger: &mut Ledger,
        terms: Terms,
        field: Vec<Candidate>,
        seen: usize,
        random: &mut Random,
    ) -> Self {
        let (order, opening) = pair_order(ledger, &terms, seen, random);
        let entrant = |(index, &candidate): (usize, &Candidate)| {
            let has = |pair| index < terms.elites && pair < seen && ledger.is_asked(Cell { candidate, pair });
            let mut brought: Vec<bool> = order.pairs(0..opening).map(has).collect();
            brought.truncate(brought.iter().rposition(|&has| has).map_or(0, |last| last + 1));
            Entrant { candidate, brought }
        };
        let live = field.iter().enumerate().map(entrant).collect();
        let affordable = ledger.remaining() / field.len().max(1);
        let untested = if ledger.rules.adaptive_capping().is_some() {
            0
        } else {
            terms.sizes.first_test.min(affordable)
        };
        ledger.record_round(0, field.len(), 0, 0);
        Self {
            untested: Batch::in_drawn_order(field, order.pairs(0..untested)),
            terms,
            order,
            opening,
            live,
            done: 0,
            step: None,
            lookahead: Lookahead::default(),
            began: ledger.used(),
            fruitless: 0,
        }
    }

    /// One past the last pair that the whole field has been given.
    pub fn pairs_seen(&self) -> usize {
        self.order.pairs(0..self.done.max(self.untested.pairs.len())).map(|pair| pair + 1).max().unwrap_or(0)
    }

    pub fn ask(&mut self, ledger: &mut Ledger) -> Progress {
        loop {
            if self.step.is_none() {
                self.step = self.next_step(ledger);
            }
            let Some(step) = &mut self.step else { return Progress::Over(self.ranking(ledger)) };
            match step.stand(ledger) {
                Stand::Due(cell) => {
                    let next = self.run(ledger, Ahead { position: self.done, cell });
                    return next.map_or_else(|| self.while_waiting(ledger), Progress::Going);
                }
                Stand::Unscored(cells) => return Progress::Going(Decision::Score(cells)),
                Stand::Open => return self.while_waiting(ledger),
                Stand::Complete => self.finish_step(ledger),
            }
        }
    }

    fn candidates(&self) -> Vec<Candidate> {
        self.live.iter().map(|entrant| entrant.candidate).collect()
    }

    fn spent(&self, ledger: &Ledger) -> usize {
        ledger.used() - self.began
    }

    /// `None` when the race is over.
    fn next_step(&mut self, ledger: &Ledger) -> Option<Batch> {
        let Sizes { survivors, first_test, each_test, .. } = self.terms.sizes;
        let pair = self.order.pairs(self.done..self.done + 1).next().filter(|_| !self.live.is_empty())?;
        let due = unasked(ledger, &self.candidates(), [pair]);
        let is_tested = self.done >= first_test;
        let over_budget = is_tested
            && self.done.is_multiple_of(each_test)
            && due > 0
            && self.spent(ledger) + each_test * due > self.terms.budget;
        let limit = self.terms.fruitless_limit;
        let is_stale = limit > 0 && self.fruitless >= limit && ledger.rules.iterated.elitist;
        let is_settled = is_tested && self.live.len() <= survivors || over_budget || is_stale;
        if is_settled && self.done >= self.opening.max(1) || due > ledger.remaining() && self.done > 0 {
            return None;
        }
        // Only a first step can be too large for the budget.
        self.live.truncate((self.live.len() - due).saturating_add(ledger.remaining().max(1)));
        Some(match ledger.rules.adaptive_capping() {
            // The elites go first, since their times bound the others'.
            Some(_) => Batch::by_pair(self.candidates(), [pair]),
            None => Batch::in_drawn_order(self.candidates(), [pair]),
        })
    }

    /// `None` while its bound waits for the elites' runs, or for its own earlier ones.
    fn run(&self, ledger: &Ledger, Ahead { position, cell }: Ahead) -> Option<Decision> {
        let Some(capping) = ledger.rules.adaptive_capping() else { return Some(Decision::Run(cell)) };
        let protected = self.live.iter().filter(|entrant| entrant.is_protected(position));
        let elites: Vec<Candidate> = protected.map(|entrant| entrant.candidate).collect();
        if elites.is_empty() || elites.contains(&cell.candidate) {
            return Some(Decision::Run(cell));
        }
        let done: Vec<usize> = self.order.pairs(0..position).collect();
        let is_told = |candidate, pair| {
            ledger.is_rejected(candidate) || ledger.status(Cell { candidate, pair }).is_some()
        };
        let is_ready = elites.iter().all(|&elite| is_told(elite, cell.pair))
            && elites
                .iter()
                .chain([&cell.candidate])
                .all(|&candidate| done.iter().all(|&pair| is_told(candidate, pair)));
        is_ready.then(|| {
            Decision::RunCapped(cell, capping.bound(ledger, &elites, cell.candidate, &done, cell.pair))
        })
    }

    /// The step waits for open runs: runs ahead, or else lets the next race begin.
    fn while_waiting(&mut self, ledger: &Ledger) -> Progress {
        if let Some(cell) = self.untested.due(ledger).filter(|_| ledger.remaining() > 0) {
            return Progress::Going(Decision::Run(cell));
        }
        if let Some(next) = self.run_ahead(ledger) {
            return Progress::Going(next);
        }
        let told = self.spent(ledger).saturating_sub(ledger.spending.open());
        let has_evidence =
            told >= ledger.spending.open() && told >= self.terms.sizes.first_test * self.live.len() / 2;
        // Under adaptive capping, runs ahead also stop when their bounds are not known yet.
        let is_through = ledger.rules.adaptive_capping().is_none()
            || self.done + 1 >= self.opening.max(self.terms.sizes.first_test)
            || self.spent(ledger) >= self.terms.budget;
        if self.terms.may_hand_over && ledger.rules.is_eager() && has_evidence && is_through {
            let ranking = self.provisional_ranking(ledger);
            if !ranking.is_empty() {
                return Progress::Over(ranking);
            }
        }
        Progress::Going(Decision::Wait)
    }

    fn run_ahead(&mut self, ledger: &Ledger) -> Option<Decision> {
        let (rules, live) = (ledger.rules, self.candidates());
        if self.spent(ledger) >= self.terms.budget {
            return None;
        }
        let from = (self.done + 1).max(self.untested.pairs.len());
        let until = from.max(self.opening).max(self.terms.sizes.first_test) + STEPS_AHEAD;
        let is_last = !self.terms.may_hand_over && rules.adaptive_capping().is_none();
        let outlook = Outlook {
            live: &live,
            order: &self.order,
            from,
            // Until its opening is over, a race goes on however few are left.
            fewest: if from < self.opening { 1 } else { self.terms.sizes.survivors + 1 },
            insists: rules.asynchronous && is_last,
            most: (!rules.asynchronous)
                .then_some(rules.batch.unwrap_or(self.terms.budget / RUNS_PER_RUN_AHEAD)),
        };
        let steps = if is_last { self.terms.budget } else { until - from };
        let mut lookahead = std::mem::take(&mut self.lookahead);
        let widths = std::iter::repeat_n(live.len(), steps);
        let ahead = lookahead.next(ledger, &outlook, widths, |ahead| self.run(ledger, ahead).is_some());
        self.lookahead = lookahead;
        self.run(ledger, ahead?)
    }

    fn finish_step(&mut self, ledger: &mut Ledger) {
        let (position, before) = (self.done, self.live.len());
        let has_news = self.live.iter().any(|entrant| entrant.brought.get(position) != Some(&true));
        self.step = None;
        self.done += 1;
        self.lookahead.forget_plans();
        self.live.retain(|entrant| !ledger.is_rejected(entrant.candidate));
        let tested = has_news && !self.live.is_empty() && self.eliminate(ledger);
        let is_protected = |entrant: &Entrant| entrant.is_protected(self.done);
        if self.live.len() < before {
            ledger.record_round(self.done, self.live.len(), before - self.live.len(), 0);
            self.fruitless = 0;
        } else if tested && self.done > self.terms.sizes.first_test && !self.live.iter().any(is_protected) {
            self.fruitless += 1;
        }
    }

    /// The costs so far. irace counts a capped run as if it had taken the largest bound.
    fn table(&self, ledger: &Ledger) -> Vec<Vec<f64>> {
        let as_timeout = ledger.rules.adaptive_capping().filter(|capping| capping.as_timeout);
        let cost = |cell: Cell| {
            let cost = ledger.cost(cell).unwrap_or(f64::INFINITY);
            match (ledger.status(cell), as_timeout) {
                (Some(Status::Capped(_)), Some(capping)) => cost.max(capping.bound_max),
                _ => cost,
            }
        };
        let row = |pair| {
            self.live.iter().map(|entrant| cost(Cell { candidate: entrant.candidate, pair })).collect()
        };
        let mut table: Vec<Vec<f64>> = self.order.pairs(0..self.done).map(row).collect();
        let field: Vec<Candidate> = self.live.iter().map(|entrant| entrant.candidate).collect();
        crate::strategy::Feasibility::of(ledger).put_behind(&field, &mut table);
        table
    }

    /// Returns whether the statistical test was made.
    fn eliminate(&mut self, ledger: &Ledger) -> bool {
        let (rules, sizes, table) = (ledger.rules, self.terms.sizes, self.table(ledger));
        let is_protected: Vec<bool> =
            self.live.iter().map(|entrant| entrant.is_protected(self.done)).collect();
        let testing =
            self.done >= sizes.first_test && self.done.is_multiple_of(sizes.each_test) && self.live.len() > 1;
        let caps = self.live.len() > sizes.survivors && self.done.is_multiple_of(ledger.pairs.block);
        let capped = match rules.adaptive_capping() {
            Some(capping) if caps && (testing || !capping.after_first_test) => {
                capping.dominated(&table, &is_protected, sizes.survivors)
            }
            _ => vec![false; self.live.len()],
        };
        let mut dropped = capped.clone();
        if testing {
            let evidence = Evidence::on_pairs(table, ledger, self.order.pairs(0..self.done));
            let verdicts = evidence.worse(1.0 - rules.confidence).into_iter().zip(evidence.dominated());
            for (dropped, (worse, dominated)) in dropped.iter_mut().zip(verdicts) {
                *dropped |= worse || dominated;
            }
        }
        // Where capping and the test together would drop everyone, capping decides.
        let dropped = if dropped.contains(&false) { dropped } else { capped };
        let mut stays =
            dropped.into_iter().zip(is_protected).map(|(dropped, protected)| !dropped || protected);
        self.live.retain(|_| stays.next() == Some(true));
        testing
    }

    /// More results rank higher; among equals, the test's own order.
    fn ranking(&self, ledger: &Ledger) -> Vec<Candidate> {
        if ledger.rules.is_eager() && self.lookahead.reach() > self.done {
            return self.provisional_ranking(ledger);
        }
        let mut order =
            Evidence::on_pairs(self.table(ledger), ledger, self.order.pairs(0..self.done)).order();
        order.sort_by_cached_key(|&column| std::cmp::Reverse(self.live[column].brought.len().max(self.done)));
        order.into_iter().take(self.terms.sizes.survivors).map(|column| self.live[column].candidate).collect()
    }

    /// The best by all runs that have been told, those ahead included.
    pub fn provisional_ranking(&self, ledger: &Ledger) -> Vec<Candidate> {
        let known = [self.done + 1, self.opening, self.untested.pairs.len(), self.lookahead.reach()];
        let pairs = self.order.pairs(0..known.into_iter().fold(0, usize::max));
        let mut ranking = Provisional::of(ledger, &self.candidates(), pairs).cautious_ranking(ledger);
        ranking.truncate(self.terms.sizes.survivors);
        ranking
    }
}

/// The race's pairs, and how many of them must be seen before it may end: new ones first, then old ones.
fn pair_order(ledger: &Ledger, terms: &Terms, seen: usize, random: &mut Random) -> (PairOrder, usize) {
    let pairs = &ledger.pairs;
    if terms.elites == 0 {
        let starts_over = pairs.deterministic || ledger.rules.iterated.elitist;
        return (PairOrder::from(if starts_over { 0 } else { seen }, &rejecting_pairs(ledger), pairs), 0);
    }
    let mut old: Vec<usize> = (0..seen).collect();
    if pairs.shuffled {
        // A block of instances stays together.
        let mut blocks: Vec<&[usize]> = old.chunks(pairs.block).collect();
        random.shuffle(&mut blocks);
        old = blocks.concat();
    }
    let then = pairs.limit().min(seen + terms.sizes.new_instances);
    let opening: Vec<usize> = (seen..then).chain(old).collect();
    let count = opening.len();
    (PairOrder::new(opening, then, pairs), count)
}
