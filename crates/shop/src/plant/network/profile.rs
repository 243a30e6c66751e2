//! How many of a resource are free, over time.

use crate::Time;
use crate::plant::{Period, PlantShop};

/// After all times. It spares the scans a test for the end.
const END: Level = Level { from: Time::MAX, free: i64::MAX };
/// A level that is further from the cursor is found by bisection.
const NEAR: usize = 8;

/// A step function. It begins before any time, no two neighbours are level, and the last level before [`END`] has all free.
#[derive(Debug)]
pub struct Profile {
    levels: Vec<Level>,
    /// The level that was last looked at. The next look is mostly near it.
    cursor: usize,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Level {
    from: Time,
    /// Below 0 where pins hold more than there is.
    free: i64,
}

impl Clone for Profile {
    fn clone(&self) -> Self {
        Self { levels: self.levels.clone(), cursor: self.cursor }
    }

    /// Reuses the memory, since a search copies profiles all the time.
    fn clone_from(&mut self, other: &Self) {
        self.levels.clone_from(&other.levels);
        self.cursor = other.cursor;
    }
}

impl Profile {
    /// Per resource, with what its shortages and the machines' unlisted work take.
    pub fn of_each(shop: &PlantShop) -> Vec<Self> {
        let mut profiles = Vec::new();
        for resource in &shop.resources {
            let levels = vec![Level { from: Time::MIN, free: resource.count.into() }, END];
            let mut profile = Self { levels, cursor: 0 };
            for shortage in resource.shortages() {
                profile.take(shortage.period, resource.count - shortage.present);
            }
            profiles.push(profile);
        }
        for history in shop.machines.iter().map(|machine| &machine.history) {
            let period = Period { from: shop.now().unwrap_or(0), to: history.busy_until() };
            history.holding.iter().for_each(|need| profiles[need.resource].take(period, need.count));
        }
        profiles
    }

    /// The level that holds at a moment.
    #[inline(always)]
    fn seek(&mut self, moment: Time) -> usize {
        let first = self.cursor.saturating_sub(NEAR / 2).min(self.levels.len().saturating_sub(NEAR));
        let is_begun = |level: &Level| level.from <= moment;
        self.cursor = match self.levels[first..].first_chunk::<NEAR>() {
            Some(near) if is_begun(&near[0]) && !is_begun(&near[NEAR - 1]) => {
                first + near.iter().filter(|it| is_begun(it)).count() - 1
            }
            _ => self.levels.partition_point(is_begun) - 1,
        };
        self.cursor
    }

    /// `None` if so many are free throughout `span`. Otherwise the next moment from which they are free for at least `time`.
    #[inline]
    pub fn blocked_until(&mut self, span: Period, count: u32, time: Time) -> Option<Time> {
        if span.from >= span.to {
            return None;
        }
        let (mut index, count) = (self.seek(span.from), i64::from(count));
        let (mut free_from, mut until) = (None, span.to);
        while self.levels[index].from < until {
            index += 1;
            if self.levels[index - 1].free < count {
                let from = self.levels[index].from;
                (free_from, until) = (Some(from), from + time);
                self.cursor = index;
            }
        }
        free_from
    }

    #[inline]
    pub fn take(&mut self, span: Period, count: u32) {
        self.change(span, -i64::from(count));
    }

    #[inline]
    pub fn give_back(&mut self, span: Period, count: u32) {
        self.change(span, count.into());
    }

    fn change(&mut self, span: Period, by: i64) {
        if span.from >= span.to {
            return;
        }
        let mut index = self.seek(span.from);
        let levels = &mut self.levels;
        // What held at the end of the span, before the change.
        let mut last = levels[index].free;
        if levels[index].from < span.from {
            index += 1;
            levels.insert(index, Level { from: span.from, free: last + by });
        } else if levels[index - 1].free == last + by {
            levels.remove(index);
            index -= 1;
        } else {
            levels[index].free += by;
        }
        index += 1;
        while levels[index].from < span.to {
            last = levels[index].free;
            levels[index].free += by;
            index += 1;
        }
        if levels[index].from > span.to {
            levels.insert(index, Level { from: span.to, free: last });
        } else if levels[index].free == last + by {
            levels.remove(index);
        }
    }
}

#[cfg(test)]
impl PartialEq for Profile {
    fn eq(&self, other: &Self) -> bool {
        self.levels == other.levels
    }
}
