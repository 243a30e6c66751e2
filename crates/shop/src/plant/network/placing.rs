//! Finds a task's earliest place among what is booked.

use super::{Backfill, Builder, Entry, NEVER, Placed, Task, Way};
use crate::Time;
use crate::plant::clock::OpenClock;
use crate::plant::{Need, Period};

/// Passing so many gaps that are too short costs about as much as placing a task.
const GAPS_PER_WORK: usize = 16;
/// What [`Backfill::Nearby`] reaches. A dispatcher seldom has more tasks booked ahead of its clock on one machine.
const NEARBY_GAPS: usize = 12;

/// Where a task would go.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub span: Period,
    /// Where among its machine's bookings.
    pub index: usize,
    /// When its changeover holds a crew, and when that of the booking after it does. Empty without one.
    pub(super) changeover: Period,
    pub(super) next_changeover: Period,
    /// By how much a pin is missed.
    pub(super) violation: Time,
}

/// A task in one of its ways, or a changeover.
#[derive(Clone, Copy)]
struct Work<'a> {
    clock: &'a OpenClock,
    needs: &'a [Need],
    time: Time,
    is_unbroken: bool,
}

/// What a gap between two bookings offers.
#[derive(Clone, Copy)]
struct Room {
    /// A search for a span gives up beyond this, and returns any that starts later.
    latest_start: Time,
    /// When the later booking's changeover holds the crew. The changeovers that replace it can have the crew then.
    crewed: Period,
}

impl Room {
    const ENDLESS: Self = Self { latest_start: NEVER, crewed: Period { from: 0, to: 0 } };
}

impl Builder<'_> {
    /// The earliest place for a task whose predecessors have been listed, whatever its longest wait. It changes no booking.
    #[inline]
    pub fn find(&mut self, entry: Entry) -> Place {
        let network = self.network;
        let (task, way) = (&network.tasks[entry.task()], &network.ways[entry.way()]);
        let ready = self.ready(entry.task(), way);
        self.work += 1;
        if let Some(span) = task.pin {
            return self.pinned_place(entry.task(), way, span, ready);
        }
        let bookings = &self.bookings[way.machine];
        let least = match entry.backfill {
            Backfill::Anywhere => 0,
            Backfill::Nearby => (self.listed_until[way.machine] as usize).saturating_sub(NEARBY_GAPS),
            Backfill::Never => self.listed_until[way.machine] as usize,
        };
        // Lists are mostly in the order of time, so the place is near the end.
        let mut index = bookings.len();
        while index > least && bookings[index - 1].span.from >= ready + way.time {
            index -= 1;
        }
        let mut free = self.state_before(way.machine, index).0;
        while let Some(&next) = self.bookings[way.machine].get(index) {
            self.work += usize::from(index.is_multiple_of(GAPS_PER_WORK));
            if free + way.time <= next.span.from
                && let Some(place) = self.place_in_gap(task, way, ready, index)
            {
                return place;
            }
            (index, free) = (index + 1, next.span.to);
        }
        self.place_after(task, way, ready, index, Room::ENDLESS)
    }

    /// When a task can start, as far as its job and the jobs that it waits for go.
    #[inline]
    pub fn ready(&self, task: usize, way: &Way) -> Time {
        let (network, own) = (self.network, &self.network.tasks[task]);
        let mut ready = own.ready;
        for &(last, wait) in &own.after {
            ready = ready.max(self.placed[last].span.to + wait);
        }
        let mut least_end = self.placed[task].least_end;
        if own.has_previous {
            let previous = &self.placed[task - 1];
            let mut arrives = previous.span.to + own.min_wait;
            if let Some(share) = own.first_part {
                let (its_way, grain) = (&network.ways[previous.way as usize], network.shop.weights.parts);
                least_end =
                    least_end.max(network.clocks[way.clock].span(arrives, share.of(way.time, grain)).to);
                let first_part =
                    network.clocks[its_way.clock].span(previous.span.from, share.of(its_way.time, grain));
                arrives = first_part.to + own.min_wait;
            }
            ready = ready.max(arrives);
        }
        if least_end > ready { ready.max(self.start_to_end_from(way, least_end)) } else { ready }
    }

    /// The first moment from which work would end at `least_end` or later.
    fn start_to_end_from(&self, way: &Way, least_end: Time) -> Time {
        let clock = &self.network.clocks[way.clock];
        if way.time == 0 || clock.never_stops() {
            return least_end - way.time;
        }
        let mut end = clock.reading(least_end);
        if clock.first_moment(end) < least_end {
            // That lies in closed time, so some of the work must be left for after it.
            end += self.network.shop.weights.parts;
        }
        clock.first_moment(end - way.time)
    }

    /// The place after the first `index` bookings, whatever follows them.
    #[inline(always)]
    fn place_after(&mut self, task: &Task, way: &Way, ready: Time, index: usize, room: Room) -> Place {
        let network = self.network;
        let (mut free, row) = self.state_before(way.machine, index);
        let mut ready = ready;
        if let Some(resumption) = network.machines[way.machine].resumption.filter(|it| free <= it.at) {
            (free, ready) = (free.max(resumption.changeover_from(task.family)), ready.max(resumption.at));
        }
        let (changed_over, changeover) = self.change_over(way.machine, free, row + task.family, room);
        let work = Work {
            clock: &network.clocks[way.clock],
            needs: &way.needs,
            time: way.time,
            is_unbroken: task.is_unbroken,
        };
        let span = self.earliest(work, ready.max(changed_over), Room { crewed: Period::default(), ..room });
        Place { span, index, changeover, ..Place::default() }
    }

    /// The place before the booking at `index`, if the task fits there and leaves time for that one's changeover.
    #[inline(never)]
    fn place_in_gap(&mut self, task: &Task, way: &Way, ready: Time, index: usize) -> Option<Place> {
        let (network, machine) = (self.network, way.machine);
        let (changeovers, next) = (&network.shop.changeovers, self.bookings[machine][index]);
        let (free, row) = self.state_before(machine, index);
        let (into, onward) =
            (row + task.family, network.row_after(machine, task.family) + next.family as usize);
        let latest_start = next.span.from - changeovers.times[onward] - way.time;
        if ready.max(free + changeovers.times[into]) > latest_start
            || changeovers.is_forbidden(into)
            || changeovers.is_forbidden(onward)
        {
            return None;
        }
        self.work += 1;
        let Placed { changeover: crewed, is_listed, .. } = self.placed[next.task as usize];
        let place = self.place_after(task, way, ready, index, Room { latest_start, crewed });
        let (changed_over, next_changeover) = match is_listed {
            true => self.change_over(
                machine,
                place.span.to,
                onward,
                Room { latest_start: next.span.from, crewed },
            ),
            // A pin's changeover gets its crew when the list reaches it.
            false => (
                self.changeover_clock(machine).span(place.span.to, changeovers.times[onward]).to,
                Period::default(),
            ),
        };
        (changed_over <= next.span.from).then_some(Place { next_changeover, ..place })
    }

    #[cold]
    fn pinned_place(&mut self, task: usize, way: &Way, span: Period, ready: Time) -> Place {
        let (network, machine, own) = (self.network, way.machine, &self.network.tasks[task]);
        if own.has_begun {
            return Place { span, violation: (ready - span.from).max(0), ..Place::default() };
        }
        let index =
            self.bookings[machine].iter().position(|booking| booking.task as usize == task).unwrap_or(0);
        let (free, row) = self.state_before(machine, index);
        // Where a changeover from "now" would be too late, the pin is taken to say that it has begun.
        let resumed =
            network.machines[machine].resumption.map_or(free, |it| free.max(it.changeover_from(own.family)));
        let (mut changed_over, mut changeover) =
            self.change_over(machine, resumed, row + own.family, Room::ENDLESS);
        if changed_over > span.from {
            (changed_over, changeover) = self.change_over(machine, free, row + own.family, Room::ENDLESS);
        }
        let violation = (ready - span.from).max(0) + (changed_over - span.from).max(0);
        Place { span, index, changeover, violation, ..Place::default() }
    }

    /// When the changeover at this `entry` of the tables is over at the earliest, and the period for which it holds a crew.
    #[inline(always)]
    fn change_over(&mut self, machine: usize, free: Time, entry: usize, room: Room) -> (Time, Period) {
        let network = self.network;
        let (time, crew) = (network.shop.changeovers.times[entry], &network.shop.machines[machine].crew);
        if time == 0 {
            return (free, Period::default());
        }
        let clock = &network.clocks[network.machines[machine].changeover_clock];
        if crew.is_empty() {
            return (clock.span(free, time).to, Period::default());
        }
        let work = Work { clock, needs: crew, time, is_unbroken: false };
        let mut span = self.earliest(work, free, room);
        // A changeover that had begun goes on. One that would have had to wait for its crew cannot have begun.
        if let Some(resumption) = network.machines[machine].resumption
            && (clock.span(free, time).from + 1..resumption.at).contains(&span.from)
        {
            span = self.earliest(work, resumption.at, room);
        }
        (span.to, span)
    }

    fn changeover_clock(&self, machine: usize) -> &OpenClock {
        &self.network.clocks[self.network.machines[machine].changeover_clock]
    }

    /// The first span of work, from `from` on, throughout which its resources are free.
    #[inline(always)]
    fn earliest(&mut self, work: Work, mut from: Time, room: Room) -> Period {
        loop {
            let span = work.clock.span(from, work.time);
            if span.from > room.latest_start {
                return span;
            }
            from = if work.is_unbroken && span.to - span.from > work.time {
                work.clock.next_closing(span.from)
            } else if let Some(free_again) = self.blocked_until(work, span, room) {
                free_again
            } else {
                self.work += work.needs.len();
                return span;
            };
            self.work += 1;
        }
    }

    /// `None` if the work has its resources throughout `span`. Otherwise a later moment, before which it cannot start.
    #[inline(always)]
    fn blocked_until(
        &mut self,
        work: Work,
        span: Period,
        Room { latest_start, crewed }: Room,
    ) -> Option<Time> {
        for need in work.needs {
            let profile = &mut self.profiles[need.resource];
            let mut until = |span, time| profile.blocked_until(span, need.count, time, latest_start);
            let blocked = if span.from < crewed.to {
                // Before `crewed`, even a short stretch that is free may do together with it.
                let before = until(Period { to: span.to.min(crewed.from), ..span }, 0);
                before
                    .map(|free| free.min(crewed.from))
                    .or_else(|| until(Period { from: crewed.to, ..span }, work.time))
            } else {
                until(span, work.time)
            };
            if blocked.is_some() {
                return blocked;
            }
        }
        None
    }
}
