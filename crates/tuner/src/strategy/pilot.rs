//! The first runs under a time limit. They show how many runs the time will buy, which a strategy needs for its plan.

use shoptune_core::error::Result;
use shoptune_core::random::Random;

use super::interface::{Cell, Decision};
use super::search::first_guess;
use super::{Candidate, Ledger};

/// Runs of the first candidate alone.
const FIRST_RUNS: usize = 2;
/// Random candidates take turns on so many pairs: few enough to compare them, and enough that one hard instance does not set the pace.
const SHARED_PAIRS: usize = 4;

#[derive(Default)]
pub struct Pilot {
    /// Cells considered so far.
    tried: usize,
}

impl Pilot {
    /// `None` once the pace is known. With free workers it goes on with runs that the strategy can use:
    /// of the `grid`, or of random configurations if that is empty.
    pub fn ask(
        &mut self,
        ledger: &mut Ledger,
        grid: &[Candidate],
        random: &mut Random,
    ) -> Result<Option<Decision>> {
        /// A deterministic target with a small space may have no run left to make.
        const MOST_IN_VAIN: usize = 1000;
        let (told, open) = (ledger.spending.told as usize, ledger.spending.open());
        // The quickest runs end first, so the pace means little until a good part of the open ones have.
        if told >= FIRST_RUNS.max(open / 2) {
            return Ok(None);
        }
        if ledger.remaining() > 0 && (ledger.rules.asynchronous || told + open < FIRST_RUNS) {
            for _ in 0..MOST_IN_VAIN + ledger.used() {
                let cell = self.next_cell(ledger, grid, random)?;
                if cell.pair < ledger.pairs.limit()
                    && !ledger.is_asked(cell)
                    && !ledger.is_rejected(cell.candidate)
                {
                    return Ok(Some(Decision::Run(cell)));
                }
            }
        }
        Ok((open > 0).then_some(Decision::Wait))
    }

    fn next_cell(&mut self, ledger: &mut Ledger, grid: &[Candidate], random: &mut Random) -> Result<Cell> {
        let index = self.tried;
        self.tried += 1;
        Ok(match (ledger.initial.first(), grid.len()) {
            (Some(&candidate), 0) if index < FIRST_RUNS => Cell { candidate, pair: index },
            (_, 0) => {
                Cell { candidate: ledger.enrol(first_guess(ledger, random)?), pair: index % SHARED_PAIRS }
            }
            _ if index < FIRST_RUNS => Cell { candidate: grid[0], pair: index },
            (_, cells) => {
                Cell { candidate: grid[(index - FIRST_RUNS) % cells], pair: (index - FIRST_RUNS) / cells }
            }
        })
    }
}
