use super::{Checker, Demand, Verdict};
use crate::shop::hybrid::HybridShop;
use crate::shop::{Job, Time};

impl Checker<'_> {
    pub(super) fn hybrid(&self, shop: &HybridShop) -> Verdict<Time> {
        let routes = self.routes(shop.stages, |operation| Demand {
            time: shop.time(operation.job as Job, operation.stage),
            size: shop.size(operation.job as Job, operation.stage),
            available: shop.machines[operation.factory][operation.stage],
        })?;
        self.complete(&routes, shop.stages, |job, stage| shop.size(job as Job, stage) > 0)?;
        self.machine_queues()?;
        Ok(self.makespan())
    }
}
