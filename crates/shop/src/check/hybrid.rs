use super::{Checker, Demand, Verdict};
use crate::hybrid::HybridShop;
use crate::plant::{Measures, Objective};
use crate::{Job, Time};

impl Checker<'_> {
    pub(super) fn hybrid(&self, shop: &HybridShop) -> Verdict<Measures> {
        let routes = self.routes(shop.stages, |operation| Demand {
            time: Some(shop.time(operation.job as Job, operation.stage)),
            size: shop.size(operation.job as Job, operation.stage),
            available: shop.machines[operation.factory][operation.stage],
            may_overlap: false,
        })?;
        self.complete(&routes, shop.stages, |job, stage| shop.size(job as Job, stage) > 0)?;
        self.machine_queues()?;
        let mut measures = Measures::default();
        measures[Objective::Makespan] = self.makespan();
        let completions = routes.iter().filter_map(|route| route.last()).map(|last| last.end);
        measures[Objective::TotalFlowtime] = completions.fold(0, Time::saturating_add);
        Ok(measures)
    }
}
