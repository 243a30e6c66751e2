//! A plant as a list of numbers, by which stored runs know it.

use super::{History, Kind, Need, PlantShop, Resumption};

fn index(index: Option<usize>) -> i64 {
    index.map_or(-1, |index| index as i64)
}

impl PlantShop {
    /// All that the shop holds, for its digest. Each list is preceded by its length.
    pub fn numbers(&self) -> Vec<i64> {
        let mut numbers = Vec::new();
        let mut add = |list: &[i64]| numbers.extend([list.len() as i64].iter().chain(list));
        let indices = |list: &[usize]| list.iter().map(|&index| index as i64).collect::<Vec<_>>();
        add(&self.objectives.iter().map(|&objective| objective as i64).collect::<Vec<_>>());
        add(&[self.layout.stages as i64, self.changeovers.families as i64, self.weights.parts]);
        add(&indices(&self.layout.firsts));
        add(&self.changeovers.times);
        if self.kind == Kind::Flow {
            add(&self.time_table());
            add(&self.steps().map(|step| step.size.into()).collect::<Vec<_>>());
        }
        for machine in &self.machines {
            add(&[machine.calendar as i64, machine.table as i64, machine.free, index(machine.family)]);
            add(&machine.resumption.map_or(vec![], |it| vec![it.now, it.at]));
            if let Some(Resumption { prepared, .. }) = machine.resumption {
                let History { unlisted, found_set_up, .. } = &machine.history;
                add(&prepared.map_or(vec![], |it| vec![it.family as i64, it.since]));
                add(&unlisted.iter().flat_map(|it| [it.family as i64, it.start, it.end]).collect::<Vec<_>>());
                add(found_set_up);
            }
        }
        for calendar in &self.calendars {
            add(&calendar.closed.iter().flat_map(|period| [period.from, period.to]).collect::<Vec<_>>());
        }
        for order in &self.orders {
            add(&[order.family as i64, order.release, order.weight]);
            add(order.due.as_slice());
            add(&order.done.map_or(vec![], |done| vec![done.steps as i64, done.end, done.factory as i64]));
        }
        add(&[self.pins.len() as i64]);
        for pin in self.pins.iter().chain(&self.earlier) {
            add(&[pin.job as i64, pin.start]);
            add(&indices(&pin.machines));
        }
        if self.moves_have_a_price() {
            add(&[self.move_price.to_bits() as i64]);
        }
        if self.kind != Kind::Flow {
            self.add_rules(&mut add);
        }
        numbers
    }

    /// What only a plant with rules holds. Stored studies know the other plants by digests without it.
    fn add_rules(&self, add: &mut impl FnMut(&[i64])) {
        let needs = |needs: &[Need]| {
            needs.iter().flat_map(|need| [need.resource as i64, need.count.into()]).collect::<Vec<_>>()
        };
        add(&self.orders.iter().map(|order| order.steps.len() as i64).collect::<Vec<_>>());
        for step in self.steps() {
            let first_part = step.first_part.map_or(-1, |share| share.millionths.into());
            add(&[step.size.into(), index(step.family), step.is_unbroken.into(), step.modes.len() as i64]);
            add(&[step.min_wait, step.max_wait.unwrap_or(-1), first_part]);
            add(&step.after.iter().flat_map(|link| [link.job as i64, link.wait]).collect::<Vec<_>>());
            for mode in &step.modes {
                add(&[mode.machine as i64, mode.time]);
                add(&needs(&mode.needs));
            }
        }
        for resource in &self.resources {
            let absences =
                resource.absences.iter().flat_map(|it| [it.period.from, it.period.to, it.present.into()]);
            add(&[resource.count.into()].into_iter().chain(absences).collect::<Vec<_>>());
        }
        for machine in &self.machines {
            add(&needs(&machine.crew));
            add(&needs(&machine.history.holding));
        }
        add(&self.changeovers.forbidden.iter().map(|&is_forbidden| is_forbidden.into()).collect::<Vec<_>>());
        for pin in self.pins.iter().chain(&self.earlier) {
            add(&[pin.step as i64, index(pin.mode)]);
        }
    }
}
