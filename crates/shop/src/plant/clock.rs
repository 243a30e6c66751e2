//! A calendar as a clock that stands still while closed, read in constant time.

use super::{Calendar, Period};
use crate::Time;

/// With so many buckets per mark, few hold more than one.
const BUCKETS_PER_MARK: usize = 8;

/// Converts between moments and readings. A reading is the open time that has passed since 0.
#[derive(Clone)]
pub struct OpenClock {
    /// The moment at which each closed period begins.
    closings: Marks,
    /// The reading during each closed period.
    pauses: Marks,
    /// The total length of the first so many periods.
    closed_time: Vec<Time>,
}

impl OpenClock {
    pub fn new(calendar: &Calendar) -> Self {
        let (mut closed_time, mut pauses, mut total) = (vec![0], Vec::new(), 0);
        for period in &calendar.closed {
            pauses.push(period.from - total);
            total += period.to - period.from;
            closed_time.push(total);
        }
        let closings = calendar.closed.iter().map(|period| period.from).collect();
        Self { closings: Marks::new(closings), pauses: Marks::new(pauses), closed_time }
    }

    #[inline(always)]
    pub fn never_stops(&self) -> bool {
        self.closed_time.len() == 1
    }

    pub fn closed_periods(&self) -> impl Iterator<Item = Period> {
        let lengths = self.closed_time.windows(2).map(|totals| totals[1] - totals[0]);
        self.closings.marks.iter().zip(lengths).map(|(&from, length)| Period { from, to: from + length })
    }

    #[inline]
    pub fn reading(&self, moment: Time) -> Time {
        match self.closings.count_below(moment) {
            0 => moment,
            begun => (moment - self.closed_time[begun]).max(self.pauses.marks[begun - 1]),
        }
    }

    /// The first moment with this reading: work that ends with a shift ends then.
    #[inline(always)]
    pub fn first_moment(&self, reading: Time) -> Time {
        if self.never_stops() {
            reading
        } else {
            reading + self.closed_time[self.pauses.count_below(reading)]
        }
    }

    /// How many closed periods lie before the [first moment](Self::first_moment) of a reading, and their total length.
    #[inline(always)]
    pub fn pauses_before(&self, reading: Time) -> (usize, Time) {
        let pauses = self.pauses.count_below(reading);
        (pauses, self.closed_time[pauses])
    }

    /// The start and end of work that is ready at `from`. Work that takes no time needs no open machine.
    #[inline(always)]
    pub fn span(&self, from: Time, time: Time) -> Period {
        if self.never_stops() || time == 0 {
            return Period { from, to: from + time };
        }
        let begun = self.closings.count_below(from + 1);
        let from = match begun {
            0 => from,
            _ => from.max(self.pauses.marks[begun - 1] + self.closed_time[begun]),
        };
        let ends_in_shift = from + time <= self.closings.marks[begun];
        let to = if ends_in_shift {
            from + time
        } else {
            self.first_moment(from - self.closed_time[begun] + time)
        };
        Period { from, to }
    }

    /// When the first closed period after an open `moment` begins.
    pub fn next_closing(&self, moment: Time) -> Time {
        self.closings.marks[self.closings.count_below(moment + 1)]
    }

    /// The last moment with this reading: work that is next when a shift ends starts with the following one.
    #[inline]
    pub fn last_moment(&self, reading: Time) -> Time {
        self.first_moment(reading + 1) - 1
    }
}

/// Ascending times from 0 on, indexed by buckets of equal length.
#[derive(Clone)]
struct Marks {
    /// Ends with `Time::MAX`.
    marks: Vec<Time>,
    /// Per bucket, the marks before it; then all of them. The last bucket has no end.
    before: Vec<u32>,
    /// A bucket's length is 2 to this power.
    shift: u32,
}

impl Marks {
    fn new(mut marks: Vec<Time>) -> Self {
        let last = marks.last().copied().unwrap_or(0);
        let length = last as u64 / (BUCKETS_PER_MARK * marks.len().max(1)) as u64;
        let shift = length.next_power_of_two().ilog2();
        let starts = (0..=(last >> shift) + 2).map(|bucket| bucket << shift);
        let before = starts.map(|start| marks.partition_point(|&mark| mark < start) as u32).collect();
        marks.push(Time::MAX);
        Self { marks, before, shift }
    }

    #[inline(always)]
    fn count_below(&self, time: Time) -> usize {
        let bucket = ((time.max(0) >> self.shift) as usize).min(self.before.len() - 2);
        let (first, end) = (self.before[bucket] as usize, self.before[bucket + 1] as usize);
        if end - first <= 1 {
            return first + usize::from(self.marks[first] < time);
        }
        first + self.marks[first..end].partition_point(|&mark| mark < time)
    }
}
