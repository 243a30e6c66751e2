use serde::{Deserialize, Serialize};

use crate::Time;

/// Changeover times between families, in tables that machines may share.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Changeovers {
    pub families: usize,
    /// Table by table: a row per previous family, then a row for a machine that is set up for none.
    /// Without any rows but the last when there are no changeovers.
    pub times: Vec<Time>,
    /// Laid out as `times`: whether the next family may not follow at once. Empty if none is forbidden.
    pub forbidden: Vec<bool>,
    /// The distance between two rows; 0 when one row of zeros stands for all.
    pub(super) stride: usize,
}

impl Changeovers {
    pub fn new(families: usize, times: Vec<Time>) -> Self {
        Self { families, times, forbidden: Vec::new(), stride: families }
    }

    /// `forbidden` is laid out as `times`.
    pub fn forbidding(self, forbidden: Vec<bool>) -> Self {
        Self { forbidden: if forbidden.contains(&true) { forbidden } else { Vec::new() }, ..self }
    }

    /// `entry` is an index into `times`.
    #[inline]
    pub fn is_forbidden(&self, entry: usize) -> bool {
        self.forbidden.get(entry).is_some_and(|&is_forbidden| is_forbidden)
    }

    pub fn none(families: usize) -> Self {
        Self { families, times: vec![0; families], forbidden: Vec::new(), stride: 0 }
    }

    /// 0 when there are no changeovers.
    pub fn tables(&self) -> usize {
        if self.stride == 0 { 0 } else { self.times.len() / ((self.families + 1) * self.families) }
    }

    /// With `count` more families that no job has. Changing from one takes as long as the longest from any other,
    /// and is never forbidden.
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
        let mut forbidden = Vec::new();
        for table in self.forbidden.chunks((self.families + 1) * self.families) {
            let rows: Vec<&[bool]> = table.chunks(self.families).collect();
            let (between, first) = rows.split_at(self.families);
            for row in [between, &vec![&vec![false; self.families][..]; count], first].concat() {
                forbidden.extend(row.iter().copied().chain(std::iter::repeat_n(false, count)));
            }
        }
        Self::new(families, times).forbidding(forbidden)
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
