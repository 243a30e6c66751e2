//! The race of a front. Noise puts lucky configurations on a front, so all its contenders run on the same pairs.

use shoptune_core::error::Result;
use shoptune_stats::paired::MeanDifference;
use shoptune_stats::scale::{Scale, replace_failures};

use super::volume::{best_spread, undominated};
use crate::record::{Front, FrontMember, compromise};
use crate::strategy::batch::{Batch, Stand, unasked};
use crate::strategy::elimination::order_statistics;
use crate::strategy::interface::{Cell, Choice, Decision, Strategy};
use crate::strategy::{Candidate, Feasibility, Ledger};

/// A noisy field is halved down to so many. More would each be measured too roughly, and cost more test runs.
pub const MOST_MEMBERS: usize = 24;
/// Where the runs are exact, a member costs nothing more in training.
const MOST_EXACT_MEMBERS: usize = 60;
/// More pairs in a stage would hardly change who is on the front.
const MOST_PAIRS_PER_STAGE: usize = 100;
/// A contender is dropped if a rival beats it in every objective, each by a one-sided test at half this level.
const ALPHA: f64 = 0.1;

pub struct FrontRace {
    /// The default stays to the end, since the front is shown against it.
    live: Vec<Candidate>,
    /// The field if the race ends before any pair is complete, when some of the live ones may have no run.
    fallback: Vec<Candidate>,
    /// Those that it may use.
    pairs: std::ops::Range<usize>,
    /// So many of them, from the first, have been judged.
    seen: usize,
    stages_left: usize,
    stage: Option<Batch>,
}

impl FrontRace {
    pub fn new(ledger: &mut Ledger, field: Vec<Candidate>, pairs: std::ops::Range<usize>) -> Self {
        ledger.record_round(0, field.len(), 0, 0);
        let halvings = field.len().div_ceil(MOST_MEMBERS).next_power_of_two().trailing_zeros() as usize;
        Self { fallback: field.clone(), live: field, pairs, seen: 0, stages_left: halvings + 2, stage: None }
    }

    pub fn falling_back_on(self, fallback: Vec<Candidate>) -> Self {
        Self { fallback, ..self }
    }

    fn judged_pairs(&self) -> Vec<usize> {
        self.pairs.clone().take(self.seen).collect()
    }

    /// Each stage gets an equal share of what is left, and one pair at least if that can be paid for.
    fn next_stage(&mut self, ledger: &Ledger) -> Option<Batch> {
        let share = ledger.remaining() / Some(self.stages_left).filter(|&left| left > 0)?;
        let (mut pairs, mut runs) = (Vec::new(), 0);
        for pair in self.pairs.clone().skip(self.seen) {
            let more = unasked(ledger, &self.live, [pair]);
            runs += more;
            let room = if pairs.is_empty() { ledger.remaining() } else { share };
            if more > 0 && (runs > room || pairs.len() >= MOST_PAIRS_PER_STAGE) {
                break;
            }
            pairs.push(pair);
        }
        self.stages_left -= 1;
        (!pairs.is_empty()).then(|| Batch::in_drawn_order(self.live.clone(), pairs))
    }

    fn judge(&mut self, ledger: &mut Ledger) {
        let (field, pairs) = (self.live.len(), self.judged_pairs());
        let default = ledger.initial.first().copied().filter(|default| self.live.contains(default));
        let mut contenders = eligible(ledger, &self.live);
        let tables = tables(ledger, &contenders, &pairs);
        let values = values(ledger, &tables, &pairs);
        let front = undominated(&values);
        let is_beaten = |column: usize| front.iter().any(|&rival| clearly_dominates(&tables, rival, column));
        let passed: Vec<usize> =
            (0..contenders.len()).filter(|&it| front.contains(&it) || !is_beaten(it)).collect();
        let points: Vec<Vec<f64>> = passed.iter().map(|&column| values[column].clone()).collect();
        let room = if self.seen == self.pairs.len() { field } else { MOST_MEMBERS.max(field / 2) };
        contenders = best_spread(&points, room).into_iter().map(|index| contenders[passed[index]]).collect();
        let cut = passed.len() - contenders.len();
        self.live.retain(|candidate| contenders.contains(candidate) || Some(*candidate) == default);
        ledger.record_round(self.seen, self.live.len(), (field - self.live.len()).saturating_sub(cut), cut);
        if let Some(choice) = self.choice(ledger) {
            ledger.lead(choice.winner);
        }
    }

    fn choice(&self, ledger: &Ledger) -> Option<Choice> {
        let mut pairs = self.judged_pairs();
        pairs.extend(self.stage.iter().flat_map(|stage| stage.complete_pairs(ledger)));
        let live = if pairs.is_empty() { &self.fallback } else { &self.live };
        let contenders = eligible(ledger, live);
        let default = ledger.initial.first().copied();
        let default = default.filter(|&it| live.contains(&it) && ledger.mean_cost(it).is_some());
        let field: Vec<Candidate> = contenders.iter().copied().chain(default).collect();
        let mut all = match pairs.is_empty() {
            true => field.iter().map(|&candidate| by_own_runs(ledger, candidate)).collect(),
            false => values(ledger, &tables(ledger, &field, &pairs), &pairs),
        };
        let of_default = default.and_then(|_| all.pop());
        let front: Vec<usize> = undominated(&all);
        let points: Vec<Vec<f64>> = front.iter().map(|&index| all[index].clone()).collect();
        let most = if pairs.len() == self.pairs.len() { MOST_EXACT_MEMBERS } else { MOST_MEMBERS };
        let mut kept: Vec<usize> = best_spread(&points, most).into_iter().map(|index| front[index]).collect();
        kept.sort_by(|&a, &b| all[a][0].total_cmp(&all[b][0]));
        let points: Vec<&[f64]> = kept.iter().map(|&index| &all[index][..]).collect();
        let winner = contenders[kept[compromise(&points, of_default.as_deref())?]];
        let member = |&index: &usize| FrontMember {
            candidate: ledger.number(contenders[index]),
            values: all[index].clone(),
        };
        let front =
            Front { members: kept.iter().map(member).collect(), default: of_default, pairs: pairs.len() };
        Some(Choice { front: Some(front), ..Choice::of(winner, !pairs.is_empty()) })
    }
}

impl Strategy for FrontRace {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        loop {
            if self.stage.is_none() {
                self.stage = self.next_stage(ledger);
            }
            let Some(stage) = &mut self.stage else { return Ok(Decision::Done) };
            match stage.stand(ledger) {
                Stand::Complete => {
                    self.seen += stage.pairs.len();
                    self.stage = None;
                    self.judge(ledger);
                }
                stand => return Ok(stand.into_decision().unwrap_or(Decision::Wait)),
            }
        }
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        self.choice(ledger)
    }
}

/// Those of the `field` that have worked and keep to the constraints, or else the one that comes nearest to that.
fn eligible(ledger: &Ledger, field: &[Candidate]) -> Vec<Candidate> {
    let feasibility = Feasibility::of(ledger);
    let works =
        |&candidate: &Candidate| !ledger.is_rejected(candidate) && ledger.mean_cost(candidate).is_some();
    let (feasible, others): (Vec<Candidate>, Vec<Candidate>) =
        field.iter().copied().filter(works).partition(|&candidate| feasibility.is_kept_by(candidate));
    let nearest = others.into_iter().min_by(|&a, &b| feasibility.excess(a).total_cmp(&feasibility.excess(b)));
    if feasible.is_empty() { nearest.into_iter().collect() } else { feasible }
}

/// Per objective, a row per pair and a column per candidate. A failure is clearly the worst of its row.
fn tables(ledger: &Ledger, field: &[Candidate], pairs: &[usize]) -> Vec<Vec<Vec<f64>>> {
    let row = |objective: usize, pair: usize| {
        let value = |&candidate: &Candidate| ledger.objective(Cell { candidate, pair }, objective);
        let mut row: Vec<f64> = field.iter().map(|one| value(one).unwrap_or(f64::INFINITY)).collect();
        replace_failures(&mut row);
        row
    };
    let objectives = 0..ledger.rules.criterion.objectives.len();
    objectives.map(|objective| pairs.iter().map(|&pair| row(objective, pair)).collect()).collect()
}

/// Per candidate and objective, the mean of its runs, or their median or worst if that is the aim.
fn values(ledger: &Ledger, tables: &[Vec<Vec<f64>>], pairs: &[usize]) -> Vec<Vec<f64>> {
    let columns = tables[0].first().map_or(0, Vec::len);
    let summary = |rows: &Vec<Vec<f64>>| match ledger.rules.aim.order_statistic() {
        Some(statistic) => order_statistics(rows, statistic, &ledger.cases_of(pairs.iter().copied())),
        None => (0..columns)
            .map(|column| rows.iter().map(|row| row[column]).sum::<f64>() / rows.len() as f64)
            .collect(),
    };
    let by_objective: Vec<Vec<f64>> = tables.iter().map(summary).collect();
    (0..columns).map(|column| by_objective.iter().map(|values| values[column]).collect()).collect()
}

/// For a race that never began.
fn by_own_runs(ledger: &Ledger, candidate: Candidate) -> Vec<f64> {
    let own = ledger.cells().into_iter().filter(|cell| cell.candidate == candidate);
    let has_worked = |&cell: &Cell| ledger.status(cell).is_some_and(|status| status.number().is_some());
    let pairs: Vec<usize> = own.filter(has_worked).map(|cell| cell.pair).collect();
    values(ledger, &tables(ledger, &[candidate], &pairs), &pairs).swap_remove(0)
}

fn clearly_dominates(tables: &[Vec<Vec<f64>>], rival: usize, column: usize) -> bool {
    tables.iter().all(|rows| {
        let scale = Scale::of(rows.iter().flat_map(|row| [row[rival], row[column]]));
        let lags: Vec<f64> =
            rows.iter().map(|row| scale.apply(row[column]) - scale.apply(row[rival])).collect();
        MeanDifference::of(&lags).is_some_and(|test| test.mean > 0.0 && test.p < ALPHA)
    })
}
