//! Whether a study's only instance is free of noise, which its user need not have said.

use crate::strategy::Ledger;
use crate::strategy::interface::Cell;

/// Whether there is one instance, no cutoff, and no candidate whose measures have changed with the seed.
pub fn is_one_pair_enough(ledger: &Ledger) -> bool {
    if ledger.pairs.case_count() > 1 || ledger.rules.cutoff().is_some() {
        return false;
    }
    let mut cells = ledger.cells();
    cells.retain(|&cell| ledger.cost(cell).is_some());
    cells.sort_by_key(|cell| cell.candidate);
    let measures = ledger.rules.criterion.measures().count();
    let differ = |two: &[Cell]| {
        let differ_in = |index: usize| ledger.reading(two[0], index) != ledger.reading(two[1], index);
        two[0].candidate == two[1].candidate
            && (ledger.cost(two[0]) != ledger.cost(two[1]) || (1..measures).any(differ_in))
    };
    !cells.windows(2).any(differ)
}
