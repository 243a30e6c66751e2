//! How far each candidate's own runs are from keeping to the constraints.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use shoptune_stats::mean;

use super::{Candidate, Ledger};
use crate::record::Constraint;

/// Rounds of fitting the instances' and the candidates' effects in turn.
const SWEEPS: usize = 6;

pub struct Feasibility {
    /// The sum over the constraints, for each candidate that has reported a constrained measure.
    excesses: HashMap<Candidate, f64>,
    has_constraints: bool,
}

/// Per candidate and case, the values of one measure.
type ByCase = BTreeMap<Candidate, BTreeMap<usize, Vec<f64>>>;

impl Feasibility {
    pub fn of(ledger: &Ledger) -> Self {
        let criterion = &ledger.rules.criterion;
        let mut excesses = HashMap::new();
        for (constraint, index) in criterion.constraints.iter().zip(criterion.objectives.len()..) {
            let mut values = ByCase::new();
            for (cell, case, value) in ledger.readings_of(index, ledger.scale()) {
                let own = values.entry(cell.candidate).or_default();
                own.entry(case).or_default().push(constraint.signed(value));
            }
            for (candidate, excess) in excesses_over(constraint, &values) {
                *excesses.entry(candidate).or_default() += excess;
            }
        }
        Self { excesses, has_constraints: !criterion.constraints.is_empty() }
    }

    /// 0 if its runs keep to the constraints, or tell nothing of them.
    pub fn excess(&self, candidate: Candidate) -> f64 {
        self.excesses.get(&candidate).copied().unwrap_or(0.0)
    }

    pub fn is_broken_by(&self, candidate: Candidate) -> bool {
        self.excess(candidate) > 0.0
    }

    /// Whether its runs show that it keeps to them.
    pub fn is_kept_by(&self, candidate: Candidate) -> bool {
        !self.has_constraints || self.excesses.get(&candidate) == Some(&0.0)
    }

    /// A note for the user, if the `winner` keeps to the constraints only as far as it has run.
    pub fn doubt_about(&self, ledger: &Ledger, winner: Candidate) -> Option<String> {
        if !self.has_constraints || !self.is_kept_by(winner) {
            return None;
        }
        let own = ledger
            .cells()
            .into_iter()
            .filter(|&cell| cell.candidate == winner && ledger.cost(cell).is_some());
        let met: BTreeSet<usize> = ledger.cases_of(own.map(|cell| cell.pair)).into_iter().collect();
        let (met, all) = (met.len(), ledger.pairs.case_count());
        (met < all).then(|| {
            format!(
                "The winner has run on {met} of the {all} training instances, so the others may break a constraint. \
                 A larger budget would check it on more."
            )
        })
    }

    /// In each row, those of the `field` that break a constraint come behind all others, in the order of their excesses.
    pub fn put_behind(&self, field: &[Candidate], table: &mut [Vec<f64>]) {
        /// The least gap to the feasible ones, as a share of the row's largest cost.
        const LEAST_MARGIN: f64 = 0.1;
        if !field.iter().any(|&candidate| self.is_broken_by(candidate)) {
            return;
        }
        for row in table {
            let finite = || row.iter().copied().filter(|cost| cost.is_finite());
            let (Some(least), Some(most)) = (finite().reduce(f64::min), finite().reduce(f64::max)) else {
                continue;
            };
            let margin = (most - least).max(LEAST_MARGIN * most.abs()).max(f64::EPSILON);
            for (cost, &candidate) in row.iter_mut().zip(field) {
                if self.is_broken_by(candidate) && cost.is_finite() {
                    *cost = most + margin * (1.0 + libm::log1p(self.excess(candidate)));
                }
            }
        }
    }
}

fn excesses_over(constraint: &Constraint, values: &ByCase) -> Vec<(Candidate, f64)> {
    if constraint.is_on_mean {
        let estimates = means_over_all_cases(values).into_iter();
        return estimates.map(|(candidate, mean)| (candidate, constraint.excess(mean))).collect();
    }
    let largest = |own: &BTreeMap<usize, Vec<f64>>| {
        own.values().flatten().map(|&value| constraint.excess(value)).fold(0.0, f64::max)
    };
    values.iter().map(|(&candidate, own)| (candidate, largest(own))).collect()
}

/// What each candidate's mean would be over all cases that any has met. One that has met only light instances must not
/// pass for feasible, so its mean is corrected by the cases' effects: factors if all values are positive, else terms.
fn means_over_all_cases(values: &ByCase) -> Vec<(Candidate, f64)> {
    let rows: Vec<Vec<(usize, f64)>> =
        values.values().map(|own| own.iter().map(|(&case, all)| (case, mean(all))).collect()).collect();
    let are_positive = rows.iter().flatten().all(|&(_, value)| value > 0.0);
    let scaled = |value: f64| if are_positive { libm::log(value) } else { value };
    let mut effects: BTreeMap<usize, f64> = rows.iter().flatten().map(|&(case, _)| (case, 0.0)).collect();
    for _ in 0..SWEEPS {
        let mut rests: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
        for row in &rows {
            let own = row.iter().map(|&(case, value)| scaled(value) - effects[&case]).sum::<f64>()
                / row.len() as f64;
            for &(case, value) in row {
                rests.entry(case).or_default().push(scaled(value) - own);
            }
        }
        effects = rests.into_iter().map(|(case, rests)| (case, mean(&rests))).collect();
    }
    let size = |case: &usize| if are_positive { libm::exp(effects[case]) } else { effects[case] };
    let of_all = mean(&effects.keys().map(size).collect::<Vec<_>>());
    let estimate = |row: &Vec<(usize, f64)>| {
        let (sizes, own): (Vec<f64>, Vec<f64>) = row.iter().map(|(case, value)| (size(case), value)).unzip();
        match are_positive {
            _ if row.len() == effects.len() => mean(&own),
            true => mean(&own) * of_all / mean(&sizes),
            false => mean(&own) + of_all - mean(&sizes),
        }
    };
    values.keys().copied().zip(rows.iter().map(estimate)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mean_over_light_instances_is_raised_to_what_it_would_be_over_all() {
        let own = |values: &[f64]| values.iter().map(|&value| vec![value]).enumerate().collect();
        let means = means_over_all_cases(&[(0, own(&[1.0, 9.0])), (1, own(&[2.0]))].into());
        assert!(means[0] == (0, 5.0) && (means[1].1 - 10.0).abs() < 0.3, "{means:?}");
    }
}
