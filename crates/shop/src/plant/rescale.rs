//! A plant in finer ticks.

use super::{History, PlantShop, Resumption};
use crate::Time;

impl PlantShop {
    /// Multiplies the processing times by one factor, and all other times by another.
    pub fn rescale(&mut self, processing: i64, others: i64) {
        let scale = |time: &mut Time| *time = time.saturating_mul(others);
        for step in self.orders.iter_mut().flat_map(|order| &mut order.steps) {
            step.modes.iter_mut().for_each(|mode| mode.time = mode.time.saturating_mul(processing));
            let link_waits = step.after.iter_mut().map(|link| &mut link.wait);
            link_waits.chain([&mut step.min_wait]).chain(&mut step.max_wait).for_each(scale);
        }
        self.changeovers.times.iter_mut().for_each(scale);
        let absences = self.resources.iter_mut().flat_map(|it| &mut it.absences).map(|it| &mut it.period);
        for period in self.calendars.iter_mut().flat_map(|calendar| &mut calendar.closed).chain(absences) {
            scale(&mut period.from);
            scale(&mut period.to);
        }
        for machine in &mut self.machines {
            scale(&mut machine.free);
            if let Some(Resumption { now, at, prepared }) = &mut machine.resumption {
                [now, at].into_iter().chain(prepared.as_mut().map(|it| &mut it.since)).for_each(scale);
            }
            let History { unlisted, found_set_up, .. } = &mut machine.history;
            unlisted
                .iter_mut()
                .flat_map(|it| [&mut it.start, &mut it.end])
                .chain(found_set_up)
                .for_each(scale);
        }
        for order in &mut self.orders {
            scale(&mut order.release);
            order.due.iter_mut().for_each(scale);
            order.done.iter_mut().for_each(|done| scale(&mut done.end));
        }
        self.pins.iter_mut().chain(&mut self.earlier).for_each(|pin| scale(&mut pin.start));
        self.move_price *= others as f64;
        scale(&mut self.weights.ticks_per_part);
    }
}
