use serde::{Deserialize, Serialize};

use crate::Time;

/// Changeover times between families, in tables that machines may share.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Changeovers {
    pub families: usize,
    /// Table by table: a row per previous family, then a row for a machine that is set up for none.
    /// Without any rows but the last when there are no changeovers.
    pub times: Vec<Time>,
    /// The distance between two rows; 0 when one row of zeros stands for all.
    pub(super) stride: usize,
}

impl Changeovers {
    pub fn new(families: usize, times: Vec<Time>) -> Self {
        Self { families, times, stride: families }
    }

    pub fn none(families: usize) -> Self {
        Self { families, times: vec![0; families], stride: 0 }
    }

    /// 0 when there are no changeovers.
    pub fn tables(&self) -> usize {
        if self.stride == 0 { 0 } else { self.times.len() / ((self.families + 1) * self.families) }
    }

    /// With `count` more families that no job has. Changing from one takes as long as the longest from any other.
    pub fn with_unknown_families(&self, count: usize) -> Self {
        let families = self.families + count;
        if self.tables() == 0 {
            return Self::none(families);
        }
        let mut times = Vec::new();
        for table in self.times.chunks((self.families + 1) * self.families) {
            let rows: Vec<&[Time]> = table.chunks(self.families).collect();
            let longest: Vec<Time> =
                (0..self.families).map(|next| rows.iter().map(|row| row[next]).fold(0, Time::max)).collect();
            let (between, first) = rows.split_at(self.families);
            for row in [between, &vec![&longest[..]; count], first].concat() {
                times.extend(row.iter().copied().chain(std::iter::repeat_n(0, count)));
            }
        }
        Self::new(families, times)
    }

    /// The mean of those that take any time; 1 without any.
    pub fn mean(&self) -> f64 {
        let taken = || self.times.iter().filter(|&&time| time > 0);
        (taken().map(|&time| time as f64).sum::<f64>() / taken().count().max(1) as f64).max(1.0)
    }

    /// Where in `times` the changeovers from `previous` begin.
    #[inline]
    pub fn row(&self, table: usize, previous: Option<usize>) -> usize {
        (table * (self.families + 1) + previous.unwrap_or(self.families)) * self.stride
    }
}
