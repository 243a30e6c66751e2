//! Moves back to where the earlier schedule had a task. Chance alone would seldom find those places again.

use shoptune_core::random::Random;
use shoptune_shop::plant::network::Home;

use super::List;
use super::edit::{after, before};

impl List<'_> {
    /// Sends a task that has moved home, alone or with the others of its job. Returns whether there is one.
    pub(super) fn send_home(&mut self, random: &mut Random) -> bool {
        let (network, first) = (self.network, random.below(self.entries.len()));
        let Some(moved) = (first..self.entries.len()).chain(0..first).find(|&task| self.has_moved(task))
        else {
            return false;
        };
        let whole_job = network.jobs[network.tasks[moved].job].tasks.clone();
        for task in if random.chance(0.5) { whole_job } else { moved..moved + 1 } {
            let Some(Home { machine, after: earlier }) = network.homes[task].filter(|_| self.has_moved(task))
            else {
                continue;
            };
            let Some(way) = self.way_on(task, machine, random) else { continue };
            let bookings = self.built.bookings(machine);
            let index = earlier
                .map_or(Some(0), |it| Some(1 + bookings.iter().position(|own| own.task as usize == it)?));
            let Some(index) = index else { continue };
            // It moves in the list only as far as it must, so that it drags few others along.
            let position = self.position(task);
            let next = bookings[index..].iter().map(|it| it.task as usize).find(|&it| it != task);
            if let Some(earlier) = earlier.map(|it| self.position(it)).filter(|&it| it > position) {
                self.move_tied_to(task, after(earlier));
            } else if let Some(next) = next.map(|it| self.position(it)).filter(|&it| it < position) {
                self.move_tied_to(task, before(next));
            }
            self.change(task).entry.way = way as u32;
        }
        true
    }

    fn has_moved(&self, task: usize) -> bool {
        let (machine, Some(index)) = (self.machine_of(task), self.built.index_of(task)) else { return false };
        let earlier = index.checked_sub(1).map(|before| self.built.bookings(machine)[before].task as usize);
        self.network.is_move(task, machine, earlier)
    }
}
