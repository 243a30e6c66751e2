//! The changes that a move makes to a list. Whatever it asks for, every task stays after its predecessors.

use shoptune_shop::plant::network::{Entry, NEVER};

use super::List;

/// A place in the list. The entry at position p is at 2p + 1, so the even numbers lie between entries.
pub(super) type Key = u32;

pub(super) fn before(position: usize) -> Key {
    2 * position as Key
}

pub(super) fn after(position: usize) -> Key {
    2 * position as Key + 2
}

/// What a move does to one task.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub entry: Entry,
    key: Key,
    position: u32,
    /// The factory in which it takes the way that ends first, whatever `entry` says.
    pub free_in: Option<usize>,
}

pub(super) struct Edit {
    changes: Vec<Change>,
    /// Per task, where its change is.
    indices: Vec<Option<u32>>,
    /// Tasks that a moved one pushes before it.
    dragged: Vec<usize>,
}

impl Edit {
    pub fn new(tasks: usize) -> Self {
        Self { changes: Vec::new(), indices: vec![None; tasks], dragged: Vec::new() }
    }

    pub fn clear(&mut self) {
        for change in self.changes.drain(..) {
            self.indices[change.entry.task()] = None;
        }
    }

    #[inline]
    pub fn change_of(&self, task: usize) -> Option<&Change> {
        Some(&self.changes[self.indices[task]? as usize])
    }
}

impl List<'_> {
    pub(super) fn change(&mut self, task: usize) -> &mut Change {
        let (position, edit) = (self.positions[task], &mut self.edit);
        let index = *edit.indices[task].get_or_insert_with(|| {
            let entry = self.entries[position as usize];
            edit.changes.push(Change { entry, key: 2 * position + 1, position, free_in: None });
            edit.changes.len() as u32 - 1
        });
        &mut edit.changes[index as usize]
    }

    fn key(&self, task: usize) -> Key {
        self.edit.indices[task]
            .map_or(2 * self.positions[task] + 1, |index| self.edit.changes[index as usize].key)
    }

    /// Moves a task, and with it the predecessors or successors that it would pass.
    pub(super) fn move_to(&mut self, task: usize, key: Key) {
        let network = self.network;
        self.edit.dragged.push(task);
        while let Some(task) = self.edit.dragged.pop() {
            self.change(task).key = key;
            for earlier in network.predecessors(task) {
                if self.key(earlier) > key {
                    self.edit.dragged.push(earlier);
                }
            }
            for later in network.successors(task) {
                if self.key(later) < key {
                    self.edit.dragged.push(later);
                }
            }
        }
    }

    /// As [`Self::move_to`], together with the tasks that longest waits tie to it.
    pub(super) fn move_tied_to(&mut self, task: usize, key: Key) {
        let tasks = &self.network.tasks;
        let is_tied = |&task: &usize| tasks.get(task).is_some_and(|task| task.max_wait < NEVER);
        let first = (0..=task).rfind(|task| !is_tied(task)).unwrap_or(task);
        for tied in [first].into_iter().chain((first + 1..).take_while(is_tied)) {
            self.move_to(tied, key);
        }
    }

    /// Moves a whole job, and the whole of each job that it drags along.
    pub(super) fn move_job_to(&mut self, job: usize, key: Key) {
        let (network, mut whole) = (self.network, self.edit.changes.len());
        network.jobs[job].tasks.clone().for_each(|task| self.move_to(task, key));
        while let Some(change) = self.edit.changes.get(whole) {
            let tasks = network.jobs[network.tasks[change.entry.task()].job].tasks.clone();
            if tasks.clone().any(|task| self.key(task) != key) {
                tasks.for_each(|task| self.move_to(task, key));
            }
            whole += 1;
        }
    }

    /// Writes the changed list as the trial. Returns false if nothing was changed.
    pub(super) fn write_trial(&mut self) -> bool {
        let Edit { changes, indices, .. } = &mut self.edit;
        // Tasks with one key keep their order, which has predecessors first.
        changes.sort_unstable_by_key(|change| (change.key, change.position));
        let (mut first, mut last) = (usize::MAX, 0);
        for (index, change) in changes.iter().enumerate() {
            indices[change.entry.task()] = Some(index as u32);
            let (position, target) = (change.position as usize, change.key as usize / 2);
            (first, last) =
                (first.min(position).min(target), last.max(position).max(target.saturating_sub(1)));
        }
        if changes.is_empty() {
            return false;
        }
        self.trial.clear();
        self.trial.extend(&self.entries[..first]);
        let mut changes = changes.iter().peekable();
        for (position, &entry) in self.entries.iter().enumerate().take(last + 1).skip(first) {
            while let Some(change) = changes.next_if(|change| change.key < after(position)) {
                self.trial.push(change.entry);
            }
            if indices[entry.task()].is_none() {
                self.trial.push(entry);
            }
        }
        self.trial.extend(changes.map(|change| change.entry));
        self.trial.extend(&self.entries[last + 1..]);
        self.changed = (first, last);
        true
    }
}
