//! The final race. The model ranks the finalists with their new runs taken in, and tests can overrule it.

use super::model::{Group, Model};
use crate::error::Result;
use crate::tuner::elimination::Evidence;
use crate::tuner::race::all_rejected;
use crate::tuner::{Candidate, Ledger, Rules};

pub fn confirm(
    ledger: &mut Ledger,
    rules: &Rules,
    model: &mut Model,
    mut live: Vec<Candidate>,
    unseen_slot: usize,
) -> Result<Candidate> {
    let first = if ledger.slots.deterministic { 0 } else { unseen_slot };
    let mut next = first;
    live.truncate(ledger.remaining() / 3);
    ledger.record_round(0, live.len(), 0, 0);
    while live.len() > 1 {
        let halvings = (live.len().next_power_of_two().trailing_zeros() as usize - 1).max(1);
        let steps = (ledger.remaining() / halvings / live.len()).max(1).min(ledger.slots.limit() - next);
        if steps == 0 || steps * live.len() > ledger.remaining() {
            break;
        }
        ledger.run_all(&live, next..next + steps, rules.capping.as_ref())?;
        model.add(Group { slots: next..next + steps, members: live.clone() });
        model.refit(ledger);
        next += steps;
        let field = live.len();
        live.retain(|&candidate| !ledger.is_rejected(candidate));
        let evidence = Evidence::normalised(ledger.table(&live, first..next), rules.test);
        let worse = if next - first >= rules.first_test {
            evidence.worse(1.0 - rules.confidence)
        } else {
            vec![false; live.len()]
        };
        let scores = if next - first == ledger.slots.limit() {
            // Every instance of a deterministic target has run: there is nothing left to predict.
            (0..live.len()).map(|column| evidence.differences(column, 0).iter().sum()).collect()
        } else {
            model.means(ledger.space, live.iter().map(|&candidate| ledger.configuration(candidate)))
        };
        let mut kept: Vec<usize> = (0..live.len()).filter(|&column| !worse[column]).collect();
        kept.sort_by(|&a, &b| scores[a].total_cmp(&scores[b]));
        let passed = kept.len();
        live = kept
            .into_iter()
            .take(if halvings == 1 { 1 } else { field.div_ceil(2) })
            .map(|column| live[column])
            .collect();
        ledger.record_round(next - first, live.len(), field - passed, passed - live.len());
        if let Some(&leader) = live.first() {
            ledger.lead(leader)?;
        }
    }
    ledger.standing.leader.filter(|&leader| !ledger.is_rejected(leader)).ok_or_else(all_rejected)
}
