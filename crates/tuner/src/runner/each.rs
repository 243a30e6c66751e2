//! A fixed list of jobs on a rayon pool, for work that is not a study's runs.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::Result;

use super::local::pool;

/// Gives `sink` the result of `work` on each index below `count`, as it comes, on the calling thread.
/// After a request to cancel or an error from `sink`, no more are started.
pub fn for_each<T: Send>(
    threads: usize,
    count: usize,
    cancel: &Cancel,
    work: impl Fn(usize) -> T + Sync,
    mut sink: impl FnMut(usize, T) -> Result<()>,
) -> Result<()> {
    let next = AtomicUsize::new(0);
    let (sender, results) = mpsc::channel();
    pool(threads)?.in_place_scope(|scope| {
        for sender in vec![sender; threads] {
            let (next, work) = (&next, &work);
            scope.spawn(move |_| {
                while !cancel.is_requested() {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    if index >= count || sender.send((index, work(index))).is_err() {
                        break;
                    }
                }
            });
        }
        results.into_iter().try_for_each(|(index, result)| sink(index, result))
    })
}
