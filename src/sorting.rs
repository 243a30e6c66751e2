//! Stable sorts for code outside the solvers' inner loops.
//!
//! The standard sort is compiled anew for each closure, which adds up to seconds of every build. These methods give the
//! same order, and share one copy of it. They allocate, and compare through a pointer, so kernels keep to the standard sort.

use std::cmp::Ordering;

pub trait Sorting<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_cached_key`: each key is computed once.
    fn order_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Sorting<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        let sources = sorted_positions(self.len(), &mut |a, b| compare(&self[a], &self[b]));
        rearrange(sources, &mut |a, b| self.swap(a, b));
    }

    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let mut keys = Vec::with_capacity(self.len());
        for item in self.iter() {
            keys.push(key(item));
        }
        let sources = sorted_positions(self.len(), &mut |a, b| keys[a].cmp(&keys[b]));
        rearrange(sources, &mut |a, b| self.swap(a, b));
    }
}

fn sorted_positions(count: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..count).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

/// Brings the item at `sources[place]` to each place, by following the permutation's cycles.
fn rearrange(mut sources: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for first in 0..sources.len() {
        let mut place = first;
        loop {
            // A place that is its own source is done.
            let source = std::mem::replace(&mut sources[place], place);
            if source == first || source == place {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn gives_the_order_of_the_standard_sort_among_ties_too() {
        let mut random = Random::new(1);
        for count in 0..100 {
            let items: Vec<(usize, usize)> =
                (0..count).map(|position| (random.below(12), position)).collect();
            let (mut expected, mut compared, mut keyed) = (items.clone(), items.clone(), items);
            expected.sort_unstable();
            compared.order_by(|a, b| a.0.cmp(&b.0));
            keyed.order_by_key(|item| item.0);
            assert_eq!((&compared, &keyed), (&expected, &expected));
        }
    }
}
