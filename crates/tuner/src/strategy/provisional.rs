//! A ranking from a table with holes in it: for running ahead, and for a strategy that is cut short.
//!
//! A cost on the scale of the aim is taken to be its candidate's effect plus its pair's. Fitting both
//! is fair to a candidate that met harder instances or stronger rivals than the others did.

use std::collections::HashMap;

use shoptune_stats::penalty::Penalties;
use shoptune_stats::ranks;

use super::elimination::bring_to_scale;
use super::interface::Cell;
use super::{Candidate, Ledger, TestKind};
use crate::record::Aim;

/// Rounds of fitting the two kinds of effect in turn. Races nest their fields, so few are needed.
const SWEEPS: usize = 8;
/// A candidate this many standard errors behind the best is unlikely to survive the next test.
const CLEARLY_BEHIND: f64 = 2.5;

#[derive(Clone, Copy)]
struct Estimate {
    candidate: Candidate,
    effect: f64,
    /// The share of its runs that paid a penalty which a rival escaped. That outweighs any effect.
    penalised: f64,
    /// Those that it shares with some rival.
    runs: f64,
}

pub struct Provisional {
    /// Best first.
    estimates: Vec<Estimate>,
    /// The standard deviation of a run about the fit, if the table can tell.
    noise: Option<f64>,
}

/// The costs on one pair, and whose they are.
struct Row {
    columns: Vec<usize>,
    costs: Vec<f64>,
}

impl Provisional {
    /// By the score that a race orders its field by, so that it foresees the race's cuts. Ties keep the order of `field`.
    pub fn of(ledger: &Ledger, field: &[Candidate], pairs: impl IntoIterator<Item = usize>) -> Self {
        let row = |pair| {
            let known = |(column, &candidate)| Some((column, ledger.cost(Cell { candidate, pair })?));
            let (columns, costs) = field.iter().enumerate().filter_map(known).unzip();
            Row { columns, costs }
        };
        let mut rows: Vec<Row> = pairs.into_iter().map(row).collect();
        let penalties = take_out_penalties(&mut rows, field.len());
        bring_to_scale(rows.iter_mut().map(|row| &mut row.costs).collect(), ledger.rules.aim);
        if ledger.rules.test == TestKind::Friedman && ledger.rules.aim == Aim::Relative {
            for row in rows.iter_mut() {
                row.costs = ranks(&row.costs).0;
            }
        }
        Self::fit(ledger, field, rows, &penalties)
    }

    /// Of every candidate that has run, on every pair.
    pub fn of_all(ledger: &Ledger) -> Self {
        let (mut field, mut places) = (Vec::new(), HashMap::new());
        let mut column_of = |candidate| {
            *places.entry(candidate).or_insert_with(|| {
                field.push(candidate);
                field.len() - 1
            })
        };
        let mut rows = Vec::new();
        for cells in ledger.cells().chunk_by(|a, b| a.pair == b.pair) {
            let known = |&cell: &Cell| Some((column_of(cell.candidate), ledger.cost(cell)?));
            let (columns, costs) = cells.iter().filter_map(known).unzip();
            rows.push(Row { columns, costs });
        }
        let penalties = take_out_penalties(&mut rows, field.len());
        bring_to_scale(rows.iter_mut().map(|row| &mut row.costs).collect(), ledger.rules.aim);
        Self::fit(ledger, &field, rows, &penalties)
    }

    fn fit(ledger: &Ledger, field: &[Candidate], mut rows: Vec<Row>, penalties: &[f64]) -> Self {
        rows.retain(|row| row.columns.len() > 1);
        let mut runs = vec![0.0; field.len()];
        for &column in rows.iter().flat_map(|row| &row.columns) {
            runs[column] += 1.0;
        }
        let (mut effects, mut squares) = (vec![0.0; field.len()], 0.0);
        for _ in 0..SWEEPS {
            let mut sums = vec![0.0; field.len()];
            squares = 0.0;
            for Row { columns, costs } in &rows {
                let entries = || columns.iter().copied().zip(costs);
                let offset =
                    entries().map(|(column, cost)| cost - effects[column]).sum::<f64>() / costs.len() as f64;
                for (column, cost) in entries() {
                    sums[column] += cost - offset;
                    squares += (cost - offset - effects[column]).powi(2);
                }
            }
            effects = sums
                .iter()
                .zip(&runs)
                .map(|(sum, &runs)| if runs > 0.0 { sum / runs } else { 0.0 })
                .collect();
        }
        let fitted = runs.iter().filter(|&&runs| runs > 0.0).count() + rows.len();
        let freedom = runs.iter().sum::<f64>() + 1.0 - fitted as f64;
        let estimate = |column: usize| Estimate {
            candidate: field[column],
            effect: effects[column],
            penalised: penalties[column] / runs[column].max(1.0),
            runs: runs[column],
        };
        let mut estimates: Vec<Estimate> = (0..field.len()).map(estimate).collect();
        estimates.retain(|estimate| !ledger.is_rejected(estimate.candidate));
        estimates.sort_by(|a, b| a.penalised.total_cmp(&b.penalised).then(a.effect.total_cmp(&b.effect)));
        Self { estimates, noise: (freedom >= 2.0).then(|| (squares / freedom).sqrt()) }
    }

    /// Best first: those that are not clearly behind, filled up to `fewest` with the best of the others.
    pub fn contenders(&self, fewest: usize) -> Vec<Candidate> {
        let best = self.estimates.iter().find(|estimate| estimate.runs > 0.0);
        let is_behind = |estimate: &Estimate| match self.noise.zip(best) {
            Some((noise, best)) if estimate.runs > 0.0 => {
                let error = noise * (1.0 / estimate.runs + 1.0 / best.runs).sqrt();
                estimate.effect - best.effect > CLEARLY_BEHIND * error
            }
            _ => false,
        };
        let (behind, mut kept): (Vec<&Estimate>, Vec<&Estimate>) =
            self.estimates.iter().partition(|estimate| is_behind(estimate));
        kept.extend(behind.into_iter().take(fewest.saturating_sub(kept.len())));
        kept.into_iter().map(|estimate| estimate.candidate).collect()
    }

    /// Those that have a cost, best first by their effect plus its standard error, so that one lucky run does not win.
    pub fn cautious_ranking(&self, ledger: &Ledger) -> Vec<Candidate> {
        let doubt = |estimate: &Estimate| {
            if estimate.runs > 0.0 { self.noise.unwrap_or(0.0) / estimate.runs.sqrt() } else { f64::INFINITY }
        };
        let mut estimates = self.estimates.clone();
        estimates.retain(|estimate| ledger.mean_cost(estimate.candidate).is_some());
        estimates.sort_by(|a, b| {
            a.penalised.total_cmp(&b.penalised).then((a.effect + doubt(a)).total_cmp(&(b.effect + doubt(b))))
        });
        estimates.into_iter().map(|estimate| estimate.candidate).collect()
    }
}

/// Turns penalties into failures, since the fit's errors on them would swamp all else. Returns per column how many it
/// paid where a rival did not.
fn take_out_penalties(rows: &mut [Row], columns: usize) -> Vec<f64> {
    let penalties = Penalties::among(rows.iter().map(|row| row.costs.as_slice()));
    let mut paid = vec![0.0; columns];
    for Row { columns, costs } in rows {
        if costs.iter().any(|&cost| cost.is_finite() && !penalties.include(cost)) {
            let payers = columns.iter().zip(&*costs).filter(|(_, cost)| penalties.include(**cost));
            for (&column, _) in payers {
                paid[column] += 1.0;
            }
        }
        penalties.turn_into_failures(costs);
    }
    paid
}

/// The best of all that are not rejected. Those that have passed the pairs which rejected others come first.
pub fn fallback_ranking(ledger: &Ledger) -> Vec<Candidate> {
    let mut ranking = Provisional::of_all(ledger).cautious_ranking(ledger);
    let pairs = rejecting_pairs(ledger);
    let untried = |&candidate: &Candidate| {
        pairs.iter().filter(|&&pair| ledger.status(Cell { candidate, pair }).is_none()).count()
    };
    ranking.sort_by_cached_key(untried);
    ranking
}

/// The pairs to try a fresh field on first, once a whole field has been rejected.
pub fn rejecting_pairs(ledger: &Ledger) -> Vec<usize> {
    /// Each costs a run per candidate. The latest are those that the others let through.
    const MOST: usize = 3;
    ledger.rejecting_pairs.iter().rev().take(MOST).copied().collect()
}
