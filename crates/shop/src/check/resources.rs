//! What a plant's operations and changeovers hold besides their machines.

use std::collections::BTreeSet;

use super::plant::{length, open_parts};
use super::{Checker, Verdict, require};
use crate::plant::{Need, Period, PlantShop};
use crate::{Operation, Time};

/// A message names no more of those who hold a resource.
const MOST_HOLDERS_SHOWN: usize = 6;

/// Something that holds resources for a period.
pub(super) struct Holding {
    holder: String,
    period: Period,
    needs: Vec<Need>,
}

/// At one moment they happen in this order, so that one holder can hand over to the next.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Release { holding: usize, count: u32 },
    ShortageEnds,
    ShortageBegins { present: u32 },
    Take { holding: usize, count: u32 },
}

impl Checker<'_> {
    /// The changeover before an operation, on a machine whose changeovers need a crew. It cannot begin before `free`.
    pub(super) fn crewed_changeover(
        &self,
        shop: &PlantShop,
        machine: usize,
        operation: &Operation,
        free: Time,
        needed: Time,
    ) -> Verdict<Holding> {
        let crew = &shop.machines[machine].crew;
        let holder = format!("the changeover for {} on {}", self.operation(operation), self.machine(machine));
        let room = Period { from: free, to: operation.start };
        let Period { from, to } = operation.changeover.unwrap_or(room);
        require!(
            room.from <= from && from <= to && to <= room.to,
            "{holder} is from {} to {}, but must lie between {} and {}",
            self.moment(from),
            self.moment(to),
            self.moment(room.from),
            self.moment(room.to)
        );
        let open = open_parts(shop, machine, crew, from, to);
        require!(
            length(&open) >= needed,
            "{holder} takes {}, but the machine and its crew are both there for only {} between {} and {}",
            self.time(needed),
            self.time(length(&open)),
            self.moment(from),
            self.moment(to)
        );
        let period = operation.changeover.unwrap_or_else(|| last_stretch(&open, needed));
        Ok(Holding { holder, period, needs: crew.clone() })
    }

    /// At no moment may more be held of a resource than is there. In a replanned schedule that counts from "now".
    pub(super) fn has_resources(&self, shop: &PlantShop, mut holdings: Vec<Holding>) -> Verdict<()> {
        if shop.resources.is_empty() {
            return Ok(());
        }
        for operation in &self.schedule.operations {
            let machine = shop.layout.held_by(operation).next().unwrap_or_default();
            holdings.push(Holding {
                holder: self.operation(operation),
                period: Period { from: operation.start, to: operation.end },
                needs: self.mode(shop, operation, machine)?.needs.clone(),
            });
        }
        for (machine, own) in shop.machines.iter().enumerate() {
            holdings.push(Holding {
                holder: format!("the earlier work on {}", self.machine(machine)),
                period: Period { from: 0, to: own.history.busy_until() },
                needs: own.history.holding.clone(),
            });
        }
        let now = shop.now().unwrap_or(0);
        let mut events: Vec<Vec<(Time, Event)>> = vec![Vec::new(); shop.resources.len()];
        for (holding, Holding { period, needs, .. }) in holdings.iter().enumerate() {
            for &Need { resource, count } in needs.iter().filter(|_| period.to > period.from.max(now)) {
                events[resource].push((period.from.max(now), Event::Take { holding, count }));
                events[resource].push((period.to, Event::Release { holding, count }));
            }
        }
        for (resource, events) in events.into_iter().enumerate() {
            self.suffices(shop, resource, events, &holdings)?;
        }
        Ok(())
    }

    fn suffices(
        &self,
        shop: &PlantShop,
        resource: usize,
        mut events: Vec<(Time, Event)>,
        holdings: &[Holding],
    ) -> Verdict<()> {
        let all = shop.resources[resource].count;
        for absence in shop.resources[resource].absences.iter().filter(|absence| absence.present > 0) {
            events.push((absence.period.from, Event::ShortageBegins { present: absence.present }));
            events.push((absence.period.to, Event::ShortageEnds));
        }
        events.sort();
        let (mut holders, mut held, mut there) = (BTreeSet::new(), 0, all);
        for (moment, event) in events {
            match event {
                Event::Release { holding, count } => {
                    holders.remove(&holding);
                    held -= u64::from(count);
                    continue;
                }
                Event::ShortageEnds => there = all,
                Event::ShortageBegins { present } => there = present,
                Event::Take { holding, count } => {
                    holders.insert(holding);
                    held += u64::from(count);
                }
            }
            let names = || holders.iter().take(MOST_HOLDERS_SHOWN).map(|&it| holdings[it].holder.as_str());
            require!(
                held <= there.into(),
                "at {}, {held} of {} are needed where there are {there}: by {}",
                self.moment(moment),
                self.instance.names.resources[resource],
                names().collect::<Vec<_>>().join(", and by ")
            );
        }
        Ok(())
    }
}

/// The latest period with so much of the open time in it. There must be as much.
fn last_stretch(open: &[Period], mut amount: Time) -> Period {
    let to = open.last().map_or(0, |part| part.to);
    for part in open.iter().rev() {
        if amount <= part.to - part.from {
            return Period { from: part.to - amount, to };
        }
        amount -= part.to - part.from;
    }
    Period { from: to, to }
}
