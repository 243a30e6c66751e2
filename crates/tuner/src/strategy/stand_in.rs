//! Runs that measure something like the study's costs, and so suggest where to look.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use shoptune_core::random::Random;

use super::interface::Cell;
use super::search::groups_of;
use crate::record::{Cutoff, Run};

/// `C` stands for a configuration.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StandIn<C> {
    /// A selection, where there were many.
    pub groups: Vec<StandInGroup<C>>,
    /// The best by these runs, if they named one.
    pub best: Option<C>,
    /// How many there were.
    pub runs: usize,
}

/// Configurations that ran on the same pairs.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct StandInGroup<C> {
    pub members: Vec<C>,
    /// Per member, its cost on each pair; `None` for a failure.
    pub costs: Vec<Vec<Option<f64>>>,
}

impl StandIn<u32> {
    /// Candidates go by their numbers in the store. `budget` is the runs of the search that is to be guided: a small
    /// one fits its model after every run, and must keep that quick.
    pub fn of(runs: &[Run], cutoff: Option<Cutoff>, best: Option<u32>, budget: u64) -> Self {
        const SAMPLES_PER_RUN: u64 = 2;
        const SAMPLES: (u64, u64) = (200, 600);
        let costs: HashMap<(usize, usize), f64> = runs
            .iter()
            .map(|run| ((run.id.pair as usize, run.id.candidate as usize), run.status.counted(cutoff)))
            .collect();
        let mut cells: Vec<Cell> = costs.keys().map(|&(pair, candidate)| Cell { candidate, pair }).collect();
        cells.sort_unstable_by_key(|cell| (cell.pair, cell.candidate));
        let most = budget.saturating_mul(SAMPLES_PER_RUN).clamp(SAMPLES.0, SAMPLES.1) as usize;
        let groups = groups_of(&cells, most, &mut Random::new(cells.len() as u64)).into_iter().map(|group| {
            let of_member = |&member: &usize| {
                group
                    .pairs
                    .iter()
                    .map(|&pair| Some(costs[&(pair, member)]).filter(|it| it.is_finite()))
                    .collect()
            };
            StandInGroup {
                costs: group.members.iter().map(of_member).collect(),
                members: group.members.iter().map(|&member| member as u32).collect(),
            }
        });
        Self { groups: groups.collect(), best, runs: runs.len() }
    }
}

impl<C> StandIn<C> {
    /// Leaves out the configurations that `convert` has no answer for, and the groups that then compare nothing.
    pub fn filter_map<D>(&self, convert: impl Fn(&C) -> Option<D>) -> StandIn<D> {
        let groups = self.groups.iter().filter_map(|group| {
            let with_costs = group.members.iter().zip(&group.costs);
            let (members, costs): (Vec<D>, _) =
                with_costs.filter_map(|(member, costs)| Some((convert(member)?, costs.clone()))).unzip();
            (members.len() > 1).then_some(StandInGroup { members, costs })
        });
        StandIn { groups: groups.collect(), best: self.best.as_ref().and_then(&convert), runs: self.runs }
    }
}
