//! How many jobs of each family wait at a stage.

use std::cmp::Reverse;

use shoptune_shop::Time;

#[derive(Default)]
pub struct Kin {
    /// The arrivals to come, each with its family. The next is the last.
    coming: Vec<(Time, usize)>,
    /// Per family, those that have come less those that have left. A job may be taken before it has come.
    counts: Vec<i32>,
}

impl Kin {
    pub fn new(arrivals: impl Iterator<Item = (Time, usize)>) -> Self {
        let mut coming: Vec<(Time, usize)> = arrivals.collect();
        coming.sort_by_key(|&(arrival, _)| Reverse(arrival));
        let families = coming.iter().map(|&(_, family)| family + 1).max().unwrap_or(0);
        Self { coming, counts: vec![0; families] }
    }

    /// Counts those that have come by `now`.
    pub fn admit(&mut self, now: Time) {
        while let Some((_, family)) = self.coming.pop_if(|(arrival, _)| *arrival <= now) {
            self.counts[family] += 1;
        }
    }

    pub fn leave(&mut self, family: usize) {
        self.counts[family] -= 1;
    }

    #[inline]
    pub fn waiting(&self, family: usize) -> f64 {
        f64::from(self.counts[family].max(0))
    }
}
