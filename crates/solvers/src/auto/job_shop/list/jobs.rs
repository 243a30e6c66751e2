//! The coarse form of a list, in which each job's tasks stand together. A job then gives way only to those before it.

use shoptune_core::random::Random;

use super::List;
use super::edit::{Key, after, before};
use super::moves::MoveKind;
use crate::auto::job_shop::energy::Energy;

impl List<'_> {
    /// A move of this kind that keeps the jobs whole.
    pub(super) fn move_jobs(
        &mut self,
        kind: MoveKind,
        any_task: usize,
        energy: &Energy,
        random: &mut Random,
    ) {
        match kind {
            MoveKind::Reassign => {
                if let Some(way) = self.other_way(any_task, random) {
                    self.change(any_task).entry.way = way as u32;
                }
            }
            MoveKind::Late | MoveKind::Critical => {
                let task = self.costly_task(energy, random);
                self.pass(task, self.position_at(task, -(self.leap(random) as isize)), random);
            }
            MoveKind::Batch if self.network.shop.changeovers.tables() > 0 => {
                // The job goes to the next one of its family, in either direction.
                let (tasks, position) = (&self.network.tasks, self.position(any_task));
                let own = &tasks[any_task];
                let is_kin = |&other: &usize| {
                    let other = &tasks[self.entries[other].task()];
                    other.family == own.family && other.job != own.job
                };
                let kin = if random.chance(0.5) {
                    (0..position).rfind(is_kin)
                } else {
                    (position..self.entries.len()).find(is_kin)
                };
                if let Some(kin) = kin {
                    let beside = &self.network.jobs[tasks[self.entries[kin].task()].job].tasks;
                    let key = random
                        .pick(&[before(self.position(beside.start)), after(self.position(beside.end - 1))]);
                    self.relist(own.job, key, random);
                }
            }
            MoveKind::Shift | MoveKind::Reinsert | MoveKind::Batch => {
                let leap = self.leap(random) as isize * if random.chance(0.5) { 1 } else { -1 };
                self.pass(any_task, self.position_at(any_task, leap), random);
            }
        }
    }

    /// The job of a task passes the job at a position, or trades places with it.
    fn pass(&mut self, task: usize, position: usize, random: &mut Random) {
        let network = self.network;
        let [own, other] = [task, self.entries[position].task()].map(|task| network.tasks[task].job);
        let key_beyond = |job: usize, goes_later: bool| {
            let tasks = &network.jobs[job].tasks;
            if goes_later { after(self.position(tasks.end - 1)) } else { before(self.position(tasks.start)) }
        };
        let goes_later = position > self.position(task);
        let moves = [(own, key_beyond(other, goes_later)), (other, key_beyond(own, !goes_later))];
        let count = if own != other && random.chance(self.mix.swaps) { 2 } else { 1 };
        for &(job, key) in &moves[..count] {
            self.relist(job, key, random);
        }
    }

    /// A job goes to another place, where it takes the soonest ways of any one of its factories.
    fn relist(&mut self, job: usize, key: Key, random: &mut Random) {
        let own = &self.network.jobs[job];
        self.move_job_to(job, key);
        let factory = random.pick(&own.factories);
        own.tasks.clone().for_each(|task| self.change(task).free_in = Some(factory));
    }
}
