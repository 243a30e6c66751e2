//! Moves back to where the earlier schedule had a job. Chance alone would seldom find those places again.

use shoptune_core::random::Random;
use shoptune_shop::plant::{Gap, Home};

use super::Machines;

impl Machines<'_> {
    /// Takes a job that has moved home, at one stage or several. Returns whether it has found one that can go.
    pub(super) fn send_home(&mut self, random: &mut Random) -> bool {
        let (earlier, later) = self.movable.split_at(random.below(self.movable.len()));
        let Some(&moved) = later.iter().chain(earlier).find(|&&seat| self.sequences.seat(seat).has_moved)
        else {
            return false;
        };
        let (floor, stages) = (self.floor, self.some_stages(moved, random));
        for seat in stages.flat_map(|stage| floor.seats_at(floor.seats[moved].job, stage)) {
            if let Some(gap) = self.gap_at_home(seat) {
                self.sequences.relocate(seat, gap);
            }
        }
        self.sequences.is_edited()
    }

    /// `None` unless the seat's operation has no other, and can go there without leaving its factory.
    fn gap_at_home(&self, seat: usize) -> Option<Gap> {
        let (floor, own) = (self.floor, &self.floor.seats[seat]);
        let &[Home { machine, after }] = &floor.homes[seat][..] else { return None };
        if own.size > 1
            || !self.can_run(machine, seat)
            || floor.machines[machine].factory != self.factory_of(seat)
        {
            return None;
        }
        let Some(job) = after else {
            return Some(Gap { machine, position: floor.machines[machine].started });
        };
        let before = floor
            .seats_at(job, own.stage)
            .map(|it| self.sequences.seat(it))
            .find(|it| it.machine() == machine)?;
        Some(Gap { machine, position: before.position() + 1 })
    }
}
