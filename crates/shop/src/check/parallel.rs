use super::{Checker, Demand, Verdict, require};
use crate::parallel::ParallelShop;
use crate::{Job, Operation, Time};

impl Checker<'_> {
    pub(super) fn parallel(&self, shop: &ParallelShop) -> Verdict<Time> {
        // An operation with no valid machine gets some time here, and is then refused for its machine.
        let machine_of = |operation: &Operation| {
            let machines = shop.machines_of(operation.factory);
            machines.start + operation.machines.first().map_or(0, |&machine| machine.min(machines.len() - 1))
        };
        let routes = self.routes(1, |operation| Demand {
            time: Some(shop.time(operation.job as Job, machine_of(operation))),
            size: 1,
            available: shop.machines_of(operation.factory).len(),
            may_overlap: false,
        })?;
        self.complete(&routes, 1, |_, _| true)?;
        for queue in self.machine_queues()? {
            let mut previous: Option<&Operation> = None;
            for operation in queue {
                let setup = shop.setups.between(
                    machine_of(operation),
                    previous.map(|p| p.job as Job),
                    operation.job as Job,
                );
                let round_trip = 2 * shop.transport[shop.origins[operation.job]][operation.factory];
                let earliest = previous.map_or(0, |previous| previous.end) + setup + round_trip;
                require!(
                    operation.start >= earliest,
                    "{} starts at {}, but its setup ({}) and round trip ({}) last until {}",
                    self.job(operation.job),
                    self.time(operation.start),
                    self.time(setup),
                    self.time(round_trip),
                    self.time(earliest)
                );
                previous = Some(operation);
            }
        }
        Ok(self.makespan())
    }
}
