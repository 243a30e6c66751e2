//! How many of a resource are free, over time.

use crate::Time;
use crate::plant::{Period, PlantShop};

/// A step function. It begins before any time, no two neighbours are level, and the last level has all free.
#[derive(Debug, PartialEq)]
pub struct Profile {
    levels: Vec<Level>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Level {
    from: Time,
    /// Below 0 where pins hold more than there is.
    free: i64,
}

impl Clone for Profile {
    fn clone(&self) -> Self {
        Self { levels: self.levels.clone() }
    }

    /// Reuses the memory, since a search copies profiles all the time.
    fn clone_from(&mut self, other: &Self) {
        self.levels.clone_from(&other.levels);
    }
}

impl Profile {
    /// Per resource, with what its shortages and the machines' unlisted work take.
    pub fn of_each(shop: &PlantShop) -> Vec<Self> {
        let mut profiles = Vec::new();
        for resource in &shop.resources {
            let mut profile = Self { levels: vec![Level { from: Time::MIN, free: resource.count.into() }] };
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

    /// `None` if so many are free throughout. Otherwise the end of the last stretch in `span` in which they are not.
    #[inline]
    pub fn blocked_until(&self, span: Period, count: u32) -> Option<Time> {
        if span.from >= span.to {
            return None;
        }
        let mut after = self.levels.partition_point(|level| level.from < span.to);
        loop {
            let level = self.levels[after - 1];
            if level.free < count.into() {
                // Whatever follows and is as scarce would only be the next answer.
                let enough = self.levels[after..].iter().find(|later| later.free >= count.into());
                return enough.map(|level| level.from);
            }
            if level.from <= span.from {
                return None;
            }
            after -= 1;
        }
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
        let levels = &mut self.levels;
        let mut end = levels.partition_point(|level| level.from < span.to);
        match levels.get(end) {
            Some(next) if next.from == span.to && next.free == levels[end - 1].free + by => {
                _ = levels.remove(end)
            }
            Some(next) if next.from == span.to => {}
            _ => levels.insert(end, Level { from: span.to, free: levels[end - 1].free }),
        }
        while levels[end - 1].from > span.from {
            end -= 1;
            levels[end].free += by;
        }
        // Now `levels[end - 1]` is the one in which the span begins.
        let free = levels[end - 1].free + by;
        if levels[end - 1].from < span.from {
            levels.insert(end, Level { from: span.from, free });
        } else if levels[end - 2].free == free {
            levels.remove(end - 1);
        } else {
            levels[end - 1].free = free;
        }
    }
}
