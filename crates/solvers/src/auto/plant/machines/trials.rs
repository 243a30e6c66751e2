//! Annealing moves that are priced many at a time, as [`Trials`].
//!
//! Each trial passes or fails by itself. All that pass and touch other machines are made together, since their effects nearly add up. If
//! the next pricing shows that they did not, they are taken back.

use shoptune_core::lanes::LANES;
use shoptune_core::run::Run;
use shoptune_shop::plant::{Floor, Queues, Trials};

use super::{Machines, PlannedMove};
use crate::auto::annealer;
use crate::auto::plant::encoding::{Best, Sweep};
use crate::auto::plant::energy::Priced;

/// In a plant with fewer seats, so many moves pass that most of a set's would be in each other's way.
const FEWEST_SEATS: usize = 48;
/// A set of trials counts as so many of a sweep's moves, since it takes as long.
const MOVES_PER_SET: usize = 4;
/// Timing a seat in all lanes, over timing it in [`Sequences`](shoptune_shop::plant::Sequences).
const WORK_PER_SEAT: f64 = 0.75;
/// The work of drawing a trial and of judging it, and that of each seat that it moves.
const WORK_PER_TRIAL: usize = 25;
const WORK_PER_RELOCATION: usize = 20;
/// Some draws come to nothing, and in a tiny plant all may.
const MOST_DRAWS: usize = 2 * LANES;

pub struct TrialSet<'a> {
    trials: Trials<'a>,
    /// The first `count` are those of the lanes from 1 on.
    moves: Vec<PlannedMove>,
    count: usize,
    /// Per machine, whether a move of this set has been made on it.
    is_edited: Vec<bool>,
}

impl<'a> TrialSet<'a> {
    /// `None` where moves are better priced one by one, or have to be.
    pub fn new(floor: &'a Floor<'a>) -> Option<Self> {
        let trials = Trials::new(floor).filter(|_| floor.seats.len() >= FEWEST_SEATS)?;
        let (moves, is_edited) = (vec![PlannedMove::default(); LANES - 1], vec![false; floor.machines.len()]);
        Some(Self { trials, moves, count: 0, is_edited })
    }
}

impl Machines<'_> {
    /// Returns the price of the solution that it ends on.
    pub(super) fn sweep_in_lanes(
        &mut self,
        set: &mut TrialSet,
        sweep: &Sweep,
        best: &mut Best<Queues>,
        run: &mut Run,
    ) -> Priced {
        let (mut sets_left, mut most_energy) = (sweep.moves.div_ceil(MOVES_PER_SET), f64::INFINITY);
        loop {
            set.count = 0;
            let is_last = sets_left == 0 || run.meter.exhausted();
            if !is_last {
                self.draw_trials(set, sweep, run);
                sets_left -= 1;
            }
            set.trials.time(&mut self.sequences);
            run.meter.charge((WORK_PER_SEAT * self.floor.seats.len() as f64) as usize);
            let current = sweep.energy.price(&set.trials.tally(0), set.trials.machine_ends(0));
            if current.rank < best.rank {
                best.rank = current.rank;
                best.saved.clone_from(self.sequences.queues());
            } else if current.energy > most_energy {
                self.sequences.undo();
                most_energy = f64::INFINITY;
                continue;
            }
            self.sequences.keep();
            if is_last {
                return current;
            }
            most_energy = self.make_passing_moves(set, sweep, current, best, run);
        }
    }

    fn draw_trials(&mut self, set: &mut TrialSet, sweep: &Sweep, run: &mut Run) {
        for _ in 0..MOST_DRAWS {
            self.plan(sweep.kind, sweep.style, &mut run.random);
            run.meter.charge(WORK_PER_TRIAL + WORK_PER_RELOCATION * self.planned.relocations.len());
            if self.changes_nothing() {
                continue;
            }
            self.planned.spell_out(&self.sequences);
            set.trials.add(&self.sequences, &self.planned.relocations);
            std::mem::swap(&mut self.planned, &mut set.moves[set.count]);
            set.count += 1;
            if set.trials.is_full() {
                return;
            }
        }
    }

    /// Returns the most energy that the moves may come to together.
    fn make_passing_moves(
        &mut self,
        set: &mut TrialSet,
        sweep: &Sweep,
        current: Priced,
        best: &Best<Queues>,
        run: &mut Run,
    ) -> f64 {
        set.is_edited.fill(false);
        let (mut expected, mut made) = (current.energy, 0);
        for lane in 1..=set.count {
            let tried = sweep.energy.price(&set.trials.tally(lane), set.trials.machine_ends(lane));
            let rise = tried.energy - current.energy;
            // A new best passes whatever its energy.
            if rise > annealer::tolerance(sweep.temperature, &mut run.random) && tried.rank >= best.rank {
                continue;
            }
            let relocations = &set.moves[lane - 1].relocations;
            let machines =
                relocations.iter().flat_map(|it| [self.sequences.seat(it.seat).machine(), it.gap.machine]);
            if machines.clone().any(|machine| set.is_edited[machine]) {
                continue;
            }
            machines.for_each(|machine| set.is_edited[machine] = true);
            run.meter.charge(WORK_PER_RELOCATION * relocations.len());
            std::mem::swap(&mut self.planned, &mut set.moves[lane - 1]);
            self.carry_out();
            expected += rise;
            made += 1;
        }
        if made < 2 {
            return f64::INFINITY;
        }
        expected.max(current.energy) + annealer::tolerance(sweep.temperature, &mut run.random)
    }
}
