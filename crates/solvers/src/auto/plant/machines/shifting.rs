//! Moves of jobs at several stages at once. One seat's place is given, and the others find theirs by time.

use std::ops::Range;

use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::{Gap, Relocation};

use super::Machines;
use super::targets::Target;
use crate::auto::plant::encoding::Style;

/// How a moving job chooses its machines at the other stages.
#[derive(Clone, Copy, PartialEq)]
pub enum Routing {
    /// Those that it has, which keeps the machines' loads.
    Stay,
    /// Those of the job that it goes next to.
    Follow,
    /// Those on which it seems to do the least harm.
    Cheapest,
}

impl Routing {
    pub fn draw(style: &Style, random: &mut Random) -> Self {
        match random.unit() {
            draw if draw >= style.between => Self::Stay,
            draw if draw < style.between / 2.0 => Self::Follow,
            _ => Self::Cheapest,
        }
    }
}

/// What a seat looks for.
#[derive(Clone, Copy)]
struct Wish {
    seat: usize,
    factory: usize,
    moment: Time,
    /// When its job is expected.
    ready: Time,
    /// The machine to take if that is possible.
    machine: Option<usize>,
    /// Whether it may go one place earlier or later.
    has_leeway: bool,
}

impl Machines<'_> {
    /// Plans a seat for the target's gap, and its job's other seats at `stages` to go along. To leave the factory,
    /// `stages` must be all.
    pub(super) fn plan_shift(
        &mut self,
        pivot: usize,
        target: Target,
        stages: Range<usize>,
        routing: Routing,
        random: &mut Random,
    ) {
        let (floor, job) = (self.floor, self.floor.seats[pivot].job);
        let factory = floor.machines[target.gap.machine].factory;
        let goes_after = target.anchor.is_some() && self.sequences.before(target.gap) == target.anchor;
        let beside = |machines: &Self, anchor: usize| {
            let placed = machines.sequences.seat(anchor);
            if goes_after { placed.end } else { placed.start() }
        };
        let offset =
            target.anchor.map_or(0, |anchor| beside(self, anchor) - self.sequences.seat(pivot).start());
        self.planned.relocations.push(Relocation { seat: pivot, gap: target.gap });
        let mut ready = None;
        for stage in stages {
            let anchor =
                target.anchor.and_then(|anchor| floor.seats_at(floor.seats[anchor].job, stage).next());
            let mut end = ready;
            for seat in floor.seats_at(job, stage) {
                let placed = *self.sequences.seat(seat);
                let ready = ready.unwrap_or_else(|| self.sequences.ready(seat));
                if placed.pinned {
                    end = Some(placed.end);
                    continue;
                }
                let machine = match routing {
                    Routing::Stay => Some(placed.machine()),
                    Routing::Follow => anchor.map(|anchor| self.sequences.seat(anchor).machine()),
                    Routing::Cheapest => None,
                };
                let moment = anchor.map_or(placed.start() + offset, |anchor| beside(self, anchor));
                let gap = if seat == pivot {
                    target.gap
                } else {
                    let meets_anchor = machine == anchor.map(|anchor| self.sequences.seat(anchor).machine());
                    let has_leeway = machine.is_none() || !meets_anchor;
                    self.plan_seat(Wish { seat, factory, moment, ready, machine, has_leeway }, random)
                };
                end = Some(self.estimate(seat, gap, ready).end);
            }
            ready = end;
        }
    }

    /// Lets two jobs change places at `stages`. Where one has no place to offer, the other finds one by time.
    pub(super) fn swap_jobs(&mut self, seat: usize, other: usize, stages: Range<usize>, random: &mut Random) {
        let (floor, first, second) = (self.floor, *self.sequences.seat(seat), *self.sequences.seat(other));
        let (first_factory, second_factory) = (self.factory_of(seat), self.factory_of(other));
        if first.job() == second.job() || second.pinned || !floor.allows(second.job(), first_factory) {
            return;
        }
        for stage in stages {
            let (firsts, seconds) = (floor.seats_at(first.job(), stage), floor.seats_at(second.job(), stage));
            let pairs = firsts.clone().zip(seconds.clone());
            if firsts.len() == seconds.len()
                && pairs.clone().all(|(one, other)| self.can_exchange(one, other))
            {
                self.planned.exchanges.extend(pairs);
                continue;
            }
            let offset = second.start() - first.start();
            self.plan_instead_of(firsts.clone(), seconds.clone().next(), second_factory, offset, random);
            self.plan_instead_of(seconds, firsts.clone().next(), first_factory, -offset, random);
        }
    }

    pub(super) fn can_exchange(&self, one: usize, other: usize) -> bool {
        let (first, second) = (self.sequences.seat(one), self.sequences.seat(other));
        !first.pinned
            && !second.pinned
            && self.can_run(first.machine(), other)
            && self.can_run(second.machine(), one)
    }

    /// Plans an operation's seats for the time of `other`, or without one for their own time and the `offset`.
    fn plan_instead_of(
        &mut self,
        seats: Range<usize>,
        other: Option<usize>,
        factory: usize,
        offset: Time,
        random: &mut Random,
    ) {
        for seat in seats.filter(|&seat| self.floor.seats[seat].pin.is_none()) {
            let placed = self.sequences.seat(seat);
            let moment = other.map_or(placed.start() + offset, |other| self.sequences.seat(other).start());
            let machine = Some(placed.machine());
            self.plan_seat(Wish { seat, factory, moment, ready: moment, machine, has_leeway: true }, random);
        }
    }

    /// Plans the seat for the least harmful gap around the wished moment, and returns that.
    fn plan_seat(&mut self, wish: Wish, random: &mut Random) -> Gap {
        let (floor, seat) = (self.floor, &self.floor.seats[wish.seat]);
        let station = floor.shop.layout.at(wish.factory, seat.stage);
        let has_sibling = |machine: usize| {
            let crew = floor.seats_at(seat.job, seat.stage);
            self.planned.relocations.iter().any(|it| it.gap.machine == machine && crew.contains(&it.seat))
        };
        let is_possible = |machine: &usize| {
            floor.time(seat.job, *machine).is_some() && (seat.size == 1 || !has_sibling(*machine))
        };
        let wished = wish.machine.filter(|machine| station.contains(machine) && is_possible(machine));
        let machines = wished.map_or(station, |machine| machine..machine + 1);
        let (mut best, mut least) = (self.sequences.gap_before(wish.seat), f64::INFINITY);
        for machine in machines.filter(is_possible) {
            let centre = self.sequences.gap_at(machine, wish.moment).position;
            // The seats of one operation keep strictly to the moment, or they would wait for each other.
            let leeway = usize::from(seat.size == 1 && wish.has_leeway);
            let first = centre.saturating_sub(leeway).max(floor.machines[machine].started);
            let noise = random.unit() * floor.mean_time / 2.0;
            for position in first..=(centre + leeway).min(self.sequences.len_of(machine)) {
                let gap = Gap { machine, position };
                let Estimate { end, push, added_changeover } = self.estimate(wish.seat, gap, wish.ready);
                let harm = match wished {
                    Some(_) => added_changeover as f64,
                    None => (push + added_changeover + (end - wish.moment).max(0) / 2) as f64,
                };
                let harm = harm + noise + if position == centre { 0.0 } else { floor.mean_time / 10.0 };
                if harm < least {
                    (best, least) = (gap, harm);
                }
            }
        }
        self.planned.relocations.push(Relocation { seat: wish.seat, gap: best });
        best
    }

    /// By the times before the move, and without calendars.
    #[inline]
    fn estimate(&self, seat: usize, gap: Gap, ready: Time) -> Estimate {
        let (floor, sequences, placed) = (self.floor, &self.sequences, self.sequences.seat(seat));
        let free =
            sequences.before(gap).map_or(floor.machines[gap.machine].free, |it| sequences.seat(it).end);
        let entry = floor.changeover(sequences.row_in(gap), placed.family());
        let end = ready.max(free + entry) + floor.time(placed.job(), gap.machine).unwrap_or(0);
        let Some(next) = sequences.after(gap).map(|next| sequences.seat(next)) else {
            return Estimate { end, push: 0, added_changeover: entry };
        };
        let exit = floor.changeover(floor.row_after(gap.machine, placed.family()), next.family());
        Estimate {
            end,
            push: (end + exit - next.start()).max(0),
            added_changeover: entry + exit - next.changeover,
        }
    }
}

struct Estimate {
    end: Time,
    /// By how much it delays the next seat.
    push: Time,
    added_changeover: Time,
}
