//! A flow plant's steps as a table of times, which is how its searches and its generator hold them.

use super::{
    Calendar, Changeovers, Kind, Layout, Machine, Mode, Objective, Order, PlantShop, Step, WeightScale,
};
use crate::hybrid::HybridShop;
use crate::{Job, Time};

/// In a table of times, that of a job on a machine that cannot run it.
pub const CANNOT: Time = -1;

impl Layout {
    /// A job's step at each stage, from its time on every machine and the machines that it holds per stage.
    pub fn steps(&self, times: &[Time], sizes: &[u16]) -> Vec<Step> {
        let step = |(stage, &size): (usize, &u16)| {
            let able = self.at_stage(stage).filter(|&machine| times[machine] != CANNOT);
            Step { size, ..Step::new(able.map(|machine| Mode::new(machine, times[machine])).collect()) }
        };
        sizes.iter().enumerate().map(step).collect()
    }
}

impl PlantShop {
    /// The same shop as a plant that is always open and has no changeovers or dates.
    pub fn from_hybrid(shop: &HybridShop, ticks_per_unit: i64) -> Self {
        let layout = Layout::new(&shop.machines);
        let order = |job: Job| {
            let time = |machine: usize| {
                let stage = layout.stage_of(machine);
                if shop.size(job, stage) == 0 { CANNOT } else { shop.time(job, stage) }
            };
            let times: Vec<Time> = (0..layout.machines()).map(time).collect();
            let sizes: Vec<u16> = (0..shop.stages).map(|stage| shop.size(job, stage) as u16).collect();
            Order { steps: layout.steps(&times, &sizes), ..Order::default() }
        };
        Self {
            kind: Kind::Flow,
            objectives: vec![Objective::Makespan],
            machines: vec![Machine::default(); layout.machines()],
            calendars: vec![Calendar::default()],
            changeovers: Changeovers::none(1),
            orders: shop.all_jobs().map(order).collect(),
            resources: Vec::new(),
            pins: Vec::new(),
            weights: WeightScale { parts: 1, ticks_per_part: ticks_per_unit },
            earlier: Vec::new(),
            move_price: 0.0,
            layout,
        }
    }

    /// `[job][machine]`, or [`CANNOT`]. Only in a [`Kind::Flow`] plant does a job meet a machine in one way at most.
    pub fn time_table(&self) -> Vec<Time> {
        let mut times = vec![CANNOT; self.jobs() * self.machines.len()];
        for (row, order) in times.chunks_mut(self.machines.len()).zip(&self.orders) {
            for mode in order.steps.iter().flat_map(|step| &step.modes) {
                row[mode.machine] = mode.time;
            }
        }
        times
    }
}
