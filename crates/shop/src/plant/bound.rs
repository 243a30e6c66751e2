//! Lower bounds: each job alone in the plant, each stage alone with its machines pooled, and each family's
//! cheapest changeover.

use std::collections::{BTreeSet, HashMap};

use super::{Measures, Objective, Pin, PlantShop};
use crate::Time;
use crate::bound::{Piece, pooled_stage};

impl PlantShop {
    /// No schedule has a smaller value of any measure.
    pub fn lower_bounds(&self) -> Measures {
        let pins = self.pins_by_operation();
        let mut bounds = Measures::default();
        let mut pieces: Vec<Vec<Piece>> = vec![Vec::new(); self.layout.stages];
        for (job, order) in self.orders.iter().enumerate() {
            let shortest = |stage| {
                self.layout.at_stage(stage).filter_map(|machine| self.time(job, machine)).min().unwrap_or(0)
            };
            let (mut ready, mut tail) = (order.ready(), self.route(job).map(shortest).sum::<Time>());
            for stage in self.route(job) {
                let time = shortest(stage);
                tail -= time;
                let end = match pins.get(&(job, stage)) {
                    Some(pin) => self.end_of(pin),
                    None => self.earliest_end(job, stage, ready),
                };
                pieces[stage].push(Piece { head: ready, time, tail });
                ready = end;
            }
            let end = match order.done {
                Some(done) if self.route(job).next().is_none() => done.end,
                _ => ready,
            };
            let tardiness = order.due.map_or(0, |due| (end - due).max(0));
            bounds[Objective::Makespan] = bounds[Objective::Makespan].max(end);
            bounds[Objective::TotalFlowtime] += end - order.release;
            bounds[Objective::WeightedTardiness] += order.weight * tardiness / self.weights.parts;
            bounds[Objective::LateJobs] +=
                order.weight * self.weights.ticks_per_part * Time::from(tardiness > 0);
        }
        for (stage, pieces) in pieces.iter().enumerate() {
            let pooled = pooled_stage(pieces, self.layout.at_stage(stage).count());
            bounds[Objective::Makespan] = bounds[Objective::Makespan].max(pooled);
            bounds[Objective::SetupTime] += self.least_changeovers(stage);
        }
        bounds
    }

    /// The pins by job and stage.
    pub fn pins_by_operation(&self) -> HashMap<(usize, usize), &Pin> {
        self.pins.iter().map(|pin| ((pin.job, self.layout.stage_of(pin.machines[0])), pin)).collect()
    }

    /// When an operation that is not pinned would end if it had the stage to itself and needed no changeover.
    pub(super) fn earliest_end(&self, job: usize, stage: usize, ready: Time) -> Time {
        let end_on = |machine: usize| {
            let own = &self.machines[machine];
            let start = ready.max(own.free).max(own.resumption.map_or(0, |resumption| resumption.at));
            Some(self.calendar(machine).finish(start, self.time(job, machine)?))
        };
        self.layout.at_stage(stage).filter_map(end_on).min().unwrap_or(ready)
    }

    /// Each family that visits the stage is entered once at least: from another, or from a state that a machine is found in.
    fn least_changeovers(&self, stage: usize) -> Time {
        let machines = || self.layout.at_stage(stage).map(|machine| &self.machines[machine]);
        if self.changeovers.tables() == 0 || machines().any(|it| !it.history.found_set_up.is_empty()) {
            return 0;
        }
        let visitors = (0..self.jobs()).filter(|&job| self.size(job, stage) > 0);
        let families: BTreeSet<usize> = visitors.map(|job| self.orders[job].family).collect();
        let tables: BTreeSet<usize> = machines().map(|machine| machine.table).collect();
        let cheapest_entry = |&family: &usize| {
            let first = machines().flat_map(|machine| {
                let left_for = machine.history.unlisted.iter().map(|work| Some(work.family));
                left_for.chain([machine.family]).map(|family| self.changeovers.row(machine.table, family))
            });
            let others = families
                .iter()
                .filter(|&&other| other != family)
                .flat_map(|&other| tables.iter().map(move |&table| self.changeovers.row(table, Some(other))));
            first.chain(others).map(|row| self.changeovers.times[row + family]).min().unwrap_or(0)
        };
        families.iter().map(cheapest_entry).sum()
    }
}
