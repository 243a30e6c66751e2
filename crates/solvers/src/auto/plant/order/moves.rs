//! The moves in one order of jobs. Each writes one variant of it.
//!
//! Variants are priced together from the first position that any of them changes. So a move is drawn by its earlier
//! end, `low`, which the variants of one proposal have close together.

use shoptune_core::random::Random;
use shoptune_shop::plant::{Floor, Route};

use super::variants::Variants;
use crate::auto::plant::encoding::{KIN_SEARCH, Style};

/// The most jobs that move together.
const LARGEST_BATCH: usize = 8;
/// Without changeovers a batch is just so many neighbours, at most.
const LARGEST_BLOCK: usize = 3;
/// With several factories, so many of the moves of machines change a job's factory.
const FACTORY_SHARE: f64 = 0.5;

pub struct Moves<'a> {
    pub floor: &'a Floor<'a>,
    pub list: &'a [Route],
    pub variants: &'a mut Variants,
    pub style: &'a Style,
    pub random: &'a mut Random,
}

/// The positions of jobs that move together, ascending.
struct Batch {
    positions: [usize; LARGEST_BATCH],
    size: usize,
}

impl Batch {
    fn positions(&self) -> &[usize] {
        &self.positions[..self.size]
    }

    fn end(&self) -> usize {
        self.positions[self.size - 1] + 1
    }
}

/// The machines per stage. Neighbours on one machine are about so far apart in the order.
pub fn width(floor: &Floor) -> usize {
    floor.machines.len().div_ceil(floor.shop.layout.stages)
}

impl Moves<'_> {
    fn family(&self, position: usize) -> usize {
        self.floor.shop.orders[self.list[position].job()].family
    }

    /// A position from `first` on, mostly close to it, and by the style's chance one that has the `family`.
    fn onwards(&mut self, first: usize, family: usize) -> Option<usize> {
        let left = self.list.len().checked_sub(first).filter(|&left| left > 0)?;
        let style = Style { reach: self.style.reach * width(self.floor) as f64, ..*self.style };
        let position = first + (style.distance(left, self.random) - 1) % left;
        if !self.random.chance(style.kinship) {
            return Some(position);
        }
        (position..self.list.len()).take(KIN_SEARCH).find(|&it| self.family(it) == family).or(Some(position))
    }

    /// Moves the job at `from` before a position. As far as it can, it takes the factory and machine of a `host`.
    /// It forgets its habits, which suited another place.
    fn relocate(&mut self, from: usize, before: usize, host: Option<Route>) {
        let (floor, own) = (self.floor, self.list[from]);
        let job = own.job();
        let can_use = |&machine: &usize| {
            floor.time(job, machine).is_some() && floor.shop.size(job, floor.machines[machine].stage) == 1
        };
        let route = match host.filter(|host| floor.allows(job, host.factory())) {
            Some(host) => Route::new(job, host.factory(), host.machine().filter(can_use)),
            None => Route::new(job, own.factory(), own.machine()),
        };
        self.variants.relocate(from, before, route);
    }

    /// The routes at two positions, if what moves between them is to take the other's factory and machine.
    fn hosts(&mut self, first: usize, second: usize) -> [Option<Route>; 2] {
        let changes = self.random.chance(self.style.between);
        [first, second].map(|position| changes.then_some(self.list[position]))
    }

    /// The job at `low` and a later one change places, or one goes next to the other.
    pub fn job(&mut self, low: usize) {
        let Some(high) = self.onwards(low + 1, self.family(low)) else { return };
        let [low_host, high_host] = self.hosts(low, high);
        // Between neighbours only one side is a change.
        let inside = usize::from(high > low + 1 && self.random.chance(0.5));
        if self.random.chance(self.style.swaps) {
            self.relocate(low, high, high_host);
            self.relocate(high, low, low_host);
        } else if self.random.chance(0.5) {
            self.relocate(low, high + 1 - inside, high_host);
        } else {
            self.relocate(high, low + inside, low_host);
        }
    }

    /// The job at `first` and the next ones of its family that may well follow it on its machines.
    fn batch_from(&mut self, first: usize) -> Batch {
        let by_family = self.floor.shop.changeovers.tables() > 0;
        let largest = 2 + self.random.below(if by_family { LARGEST_BATCH } else { LARGEST_BLOCK } - 1);
        let belongs = |&position: &usize| {
            let is_kin = !by_family || self.family(position) == self.family(first);
            let (own, other) = (self.list[first], self.list[position]);
            is_kin
                && own.factory() == other.factory()
                && own.machine().zip(other.machine()).is_none_or(|(a, b)| a == b)
        };
        let mut batch = Batch { positions: [first; LARGEST_BATCH], size: 1 };
        while batch.size < largest {
            // On its machine a batch is unbroken, but here the other machines' jobs lie between its own.
            let Some(next) = (batch.end()..self.list.len()).take(2 * width(self.floor)).find(belongs) else {
                break;
            };
            batch.positions[batch.size] = next;
            batch.size += 1;
        }
        batch
    }

    /// As [`Self::job`], with a batch for each job.
    pub fn batch(&mut self, low: usize) {
        let earlier = self.batch_from(low);
        let Some(high) = self.onwards(earlier.end(), self.family(low)) else { return };
        let later = self.batch_from(high);
        let [low_host, high_host] = self.hosts(low, high);
        let (swaps, forwards) = (self.random.chance(self.style.swaps), self.random.chance(0.5));
        if swaps || forwards {
            let before = if swaps || self.random.chance(0.5) { later.end() } else { high };
            for &from in earlier.positions() {
                self.relocate(from, before, high_host);
            }
        }
        if swaps || !forwards {
            let before = if swaps || self.random.chance(0.5) { low } else { earlier.end() };
            for &from in later.positions() {
                self.relocate(from, before, low_host);
            }
        }
    }

    /// The job at `position` changes its factory, is bound to one machine, or chooses freely again.
    pub fn machine(&mut self, position: usize) {
        let (floor, route) = (self.floor, self.list[position]);
        let factories = floor.factories;
        if factories > 1 && self.random.chance(FACTORY_SHARE) {
            let factory = self.random.other_than(route.factory(), factories);
            return self.relocate(position, position, Some(Route::new(route.job(), factory, None)));
        }
        let seats = &floor.seats[floor.jobs[route.job()].seats.clone()];
        let bound_at = route.machine().map(|machine| floor.machines[machine].stage);
        let bound_seat = seats.iter().find(|seat| Some(seat.stage) == bound_at);
        let seat = bound_seat.copied().unwrap_or_else(|| self.random.pick(seats));
        let able = floor.able(route.job(), route.factory(), seat.stage);
        let choices = able.clone().count();
        if choices < 2 || seat.size > 1 || seat.pin.is_some() {
            return self.job(position);
        }
        let bound = Route::new(route.job(), route.factory(), able.clone().nth(self.random.below(choices)));
        let free = Route::new(route.job(), route.factory(), None);
        self.variants.relocate(
            position,
            position,
            if bound.machine() == route.machine() { free } else { bound },
        );
    }

    /// The job at `from` goes to a position from `low` on. With `displaces`, the job there may have to go last.
    pub fn insertion(&mut self, from: usize, low: usize, displaces: bool) {
        let Some(to) = self.onwards(low, self.family(from)).filter(|&to| to != from) else { return };
        let [own_host, host] = self.hosts(from, to);
        let before = to + usize::from(self.random.chance(0.5));
        self.relocate(from, before, host);
        if self.random.chance(self.style.swaps) {
            self.relocate(to, if displaces { self.list.len() } else { from }, own_host);
        }
    }

    pub fn put_last(&mut self, from: usize) {
        self.relocate(from, self.list.len(), None);
    }
}
