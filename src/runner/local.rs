//! Runs on a rayon pool, while the calling thread records them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};

use super::{Call, Executor, Outcome, Sink, TICK};
use crate::error::{Error, Result};
use crate::interrupt;

pub struct Local(rayon::ThreadPool);

pub fn default_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

impl Local {
    pub fn new(threads: usize) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.map(Self).map_err(|error| {
            Error::failure(format!("cannot start {threads} threads: {error}"), "lower --jobs")
        })
    }

    /// Gives `sink` the result of `work` on each index as it comes. `work` returns `None` when interrupted.
    pub fn for_each<T: Send>(
        &self,
        count: usize,
        work: impl Fn(usize) -> Option<T> + Sync,
        mut sink: impl FnMut(Option<(usize, T)>) -> Result<()>,
    ) -> Result<()> {
        let next = AtomicUsize::new(0);
        let (sender, receiver) = mpsc::channel();
        self.0.in_place_scope(|scope| {
            for sender in vec![sender; self.0.current_num_threads().min(count)] {
                let (next, work) = (&next, &work);
                scope.spawn(move |_| {
                    let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                        .take_while(|&index| index < count && !interrupt::requested());
                    let _ = indices
                        .map_while(|index| Some((index, work(index)?)))
                        .try_for_each(|done| sender.send(done));
                });
            }
            let mut delivered = 0;
            while delivered < count {
                let event = match receiver.recv_timeout(TICK) {
                    Ok(done) => Some(done),
                    Err(RecvTimeoutError::Timeout) => None,
                    Err(RecvTimeoutError::Disconnected) => return Err(Error::interrupted()),
                };
                delivered += usize::from(event.is_some());
                sink(event).inspect_err(|_| next.store(count, Ordering::Relaxed))?;
            }
            Ok(())
        })
    }
}

impl Executor for Local {
    fn execute(
        &mut self,
        count: usize,
        call: &(dyn Fn(usize) -> Call + Sync),
        sink: &mut Sink,
    ) -> Result<()> {
        self.for_each(count, |index| Outcome::of(|| call(index).run()), sink)
    }

    fn workers(&self) -> usize {
        self.0.current_num_threads()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_panic_fails_one_run_and_not_the_batch() {
        let run =
            |index: usize| Outcome::of(|| Outcome { cost: Some([1.0, 2.0][index]), ..Outcome::default() });
        let mut outcomes = vec![Outcome::default(); 3];
        let keep = |event: Option<(usize, Outcome)>| {
            event.into_iter().for_each(|(index, outcome)| outcomes[index] = outcome);
            Ok(())
        };
        Local::new(2).unwrap().for_each(3, run, keep).unwrap();
        assert_eq!(
            outcomes.iter().map(|outcome| outcome.cost).collect::<Vec<_>>(),
            [Some(1.0), Some(2.0), None]
        );
        assert!(outcomes[2].failure.as_ref().unwrap().cause.contains("panicked: index out of bounds"));
    }

    #[test]
    fn every_thread_works_at_once() {
        let (barrier, mut leaders) = (Barrier::new(8), 0);
        let count = |event: Option<(usize, bool)>| {
            leaders += usize::from(event.is_some_and(|(_, leader)| leader));
            Ok(())
        };
        Local::new(8).unwrap().for_each(16, |_| Some(barrier.wait().is_leader()), count).unwrap();
        assert_eq!(leaders, 2);
    }
}
