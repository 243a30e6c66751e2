//! Where the runs themselves settle who wins, whatever a strategy's tests or model make of them.

use std::collections::BTreeSet;

use shoptune_stats::scale::Scale;

use super::elimination::order_statistics;
use super::interface::Cell;
use super::{Candidate, Feasibility, Ledger};
use crate::record::{Aim, Status};

/// Whether a configuration that has run on every instance has nothing left to show.
pub fn are_costs_exact(ledger: &Ledger) -> bool {
    // An evaluator's costs depend on who else was in the field.
    ledger.pairs.deterministic && !ledger.rules.scored_by_evaluator
}

/// Where costs are exact, the best of all that ran on every instance, unless the `favourite` is as good.
/// A favourite that lacks some instances is compared on those that it has.
pub fn best_known(ledger: &Ledger, favourite: Candidate) -> Candidate {
    if !are_costs_exact(ledger) {
        return favourite;
    }
    // A run that was stopped before the cutoff gives only a lower bound.
    let is_known = |candidate, pair| match ledger.status(Cell { candidate, pair }) {
        None | Some(Status::Unscored | Status::Rejected) => false,
        Some(status @ Status::Capped(_)) => status.is_timeout(ledger.rules.cutoff()),
        Some(Status::Cost(_) | Status::Failed) => true,
    };
    let all: Vec<usize> = (0..ledger.pairs.case_count()).collect();
    let on_first_pair = ledger.cells().into_iter().take_while(|cell| cell.pair == 0);
    let mut complete: Vec<Candidate> = on_first_pair.map(|cell| cell.candidate).collect();
    let feasibility = Feasibility::of(ledger);
    complete.retain(|&candidate| {
        feasibility.is_kept_by(candidate)
            && ledger.mean_cost(candidate).is_some()
            && all.iter().all(|&pair| is_known(candidate, pair))
    });
    if complete.contains(&favourite) {
        complete.insert(0, favourite);
        return least_costly(ledger, &complete, &all).unwrap_or(favourite);
    }
    let own: Vec<usize> = all
        .iter()
        .copied()
        .filter(|&pair| ledger.cost(Cell { candidate: favourite, pair }).is_some())
        .collect();
    least_costly(ledger, &complete, &all)
        .and_then(|best| least_costly(ledger, &[best, favourite], &own))
        .unwrap_or(favourite)
}

/// By the fewest failures, and then by the aim. Of equals, the first.
fn least_costly(ledger: &Ledger, field: &[Candidate], pairs: &[usize]) -> Option<Candidate> {
    let rows = ledger.ranking_table(field, pairs.iter().copied());
    let statistics =
        ledger.rules.aim.order_statistic().map(|it| order_statistics(&rows, it, pairs)).unwrap_or_default();
    let costs = || rows.iter().flatten().copied().filter(|cost| cost.is_finite());
    let has_logarithms = costs().all(|cost| cost > 0.0) || costs().all(|cost| cost < 0.0);
    let scale = if has_logarithms { Scale::Log } else { Scale::of(costs()) };
    let leasts: Vec<f64> = rows.iter().map(|row| row.iter().copied().fold(f64::INFINITY, f64::min)).collect();
    let score = |column: usize| {
        let own = || rows.iter().map(|row| row[column]).zip(&leasts).filter(|(cost, _)| cost.is_finite());
        // From each instance's least, so that a huge cost which all share does not swallow the rest.
        let plain: f64 = own().map(|(cost, least)| cost - least).sum();
        let by_aim = match ledger.rules.aim {
            Aim::Mean => plain,
            Aim::Median | Aim::Worst => statistics.get(column).copied().unwrap_or(plain),
            Aim::Relative => own().map(|(cost, &least)| scale.apply(cost) - scale.apply(least)).sum(),
        };
        (rows.len() - own().count(), by_aim, plain)
    };
    let scored = (0..field.len()).map(score).zip(field);
    scored
        .min_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.total_cmp(&b.2)))
        .map(|(_, &best)| best)
}

/// Whether candidates have met, and no pair has told any of them apart: all timed out, or all cost the same.
pub fn is_all_alike(ledger: &Ledger) -> bool {
    let bits = |&cell: &Cell| match ledger.status(cell)? {
        // How far a run overshot its bound says nothing.
        Status::Capped(_) if ledger.rules.criterion.unsolved.is_none() => {
            Some(ledger.rules.cutoff()?.penalised().to_bits())
        }
        _ => ledger.cost(cell).map(f64::to_bits),
    };
    let cells = ledger.cells();
    let mut rows = cells.chunk_by(|a, b| a.pair == b.pair);
    rows.clone().any(|row| row.iter().filter_map(bits).count() > 1)
        && rows.all(|row| row.iter().filter_map(bits).collect::<BTreeSet<_>>().len() <= 1)
}
