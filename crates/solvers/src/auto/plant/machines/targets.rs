//! Where a seat is to go.

use shoptune_core::random::Random;
use shoptune_shop::Time;
use shoptune_shop::plant::Gap;

use super::Machines;
use crate::auto::plant::encoding::{KIN_SEARCH, Style};

/// So many machines are drawn in search of another that can run a seat.
const MACHINES_DRAWN: usize = 3;

#[derive(Clone, Copy)]
pub struct Target {
    pub gap: Gap,
    /// A seat beside the gap, unless the machine is empty. At other stages, a job keeps to the same side of its job.
    pub anchor: Option<usize>,
}

impl Machines<'_> {
    /// A gap on a machine that can run the seat, near a `moment` or else near the seat.
    pub(super) fn target(
        &self,
        seat: usize,
        may_leave_factory: bool,
        moment: Option<Time>,
        style: &Style,
        random: &mut Random,
    ) -> Target {
        let (sequences, placed) = (&self.sequences, self.sequences.seat(seat));
        let other = random.chance(style.between).then(|| self.other_machine(seat, may_leave_factory, random));
        let machine = other.flatten().unwrap_or(placed.machine());
        let (first, end) = (self.floor.machines[machine].started, sequences.len_of(machine));
        if first == end {
            return Target { gap: Gap { machine, position: end }, anchor: None };
        }
        let (distance, mut forwards) = (style.distance(end - first, random), random.chance(0.5));
        let position = if machine == placed.machine() && moment.is_none() {
            forwards = placed.position() == first || forwards && placed.position() + 1 < end;
            if forwards { placed.position() + distance } else { placed.position().saturating_sub(distance) }
        } else {
            let centre = sequences.gap_at(machine, moment.unwrap_or(placed.end - placed.time / 2)).position;
            if forwards { centre + distance - 1 } else { centre.saturating_sub(distance) }
        };
        let mut position = position.clamp(first, end - 1);
        if random.chance(style.kinship) {
            position = self.kin_from(seat, Gap { machine, position }, forwards).unwrap_or(position);
        }
        // A neighbour must be passed for anything to change. Any other anchor has two sides to offer.
        let is_neighbour = machine == placed.machine() && position.abs_diff(placed.position()) == 1;
        let goes_after = if is_neighbour { position > placed.position() } else { random.chance(0.5) };
        Target {
            gap: Gap { machine, position: position + usize::from(goes_after) },
            anchor: sequences.after(Gap { machine, position }),
        }
    }

    /// The position of the next seat of the same family, from the one after `gap` on.
    fn kin_from(&self, seat: usize, gap: Gap, forwards: bool) -> Option<usize> {
        let family = self.sequences.seat(seat).family();
        let open = self.floor.machines[gap.machine].started..self.sequences.len_of(gap.machine);
        let step = |by: usize| if forwards { gap.position + by } else { gap.position.wrapping_sub(by) };
        (0..KIN_SEARCH).map(step).take_while(|position| open.contains(position)).find(|&position| {
            let other = self.sequences.after(Gap { position, ..gap });
            other.is_some_and(|other| other != seat && self.sequences.seat(other).family() == family)
        })
    }

    pub(super) fn other_machine(
        &self,
        seat: usize,
        may_leave_factory: bool,
        random: &mut Random,
    ) -> Option<usize> {
        let (layout, placed) = (&self.floor.shop.layout, self.sequences.seat(seat));
        let own = &self.floor.machines[placed.machine()];
        (0..MACHINES_DRAWN).find_map(|_| {
            let factory = if may_leave_factory { random.below(self.floor.factories) } else { own.factory };
            let machines = layout.at(factory, own.stage);
            let machine = machines.start
                + match placed.machine().checked_sub(machines.start).filter(|_| factory == own.factory) {
                    Some(taken) => random.other_than(taken, machines.len()),
                    None => random.below(machines.len()),
                };
            (machine != placed.machine() && self.can_run(machine, seat)).then_some(machine)
        })
    }

    #[inline]
    pub(super) fn can_run(&self, machine: usize, seat: usize) -> bool {
        let job = self.sequences.seat(seat).job();
        self.floor.time(job, machine).is_some()
            && self.floor.allows(job, self.floor.machines[machine].factory)
    }
}
