//! What the shop floor will notice of a new schedule: other machines, other sequences, and orders that end later.

use std::collections::HashMap;

use shoptune_shop::plant::PlantShop;
use shoptune_shop::plant::replan::Planned;
use shoptune_shop::{Schedule, Time};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Differences {
    /// The operations that both schedules have, and that have not begun.
    pub waiting: usize,
    /// Those of them with another machine or predecessor.
    pub resequenced: usize,
    /// Those of them that were pinned for lying in the frozen time.
    pub frozen: usize,
    /// By machine, in the new order of time.
    pub operations: Vec<ChangedOperation>,
    /// The one that loses most first.
    pub later_orders: Vec<LaterOrder>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Change {
    New,
    Machine,
    Predecessor,
    /// Only its start or its mode.
    Time,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ChangedOperation {
    pub job: usize,
    pub step: usize,
    pub change: Change,
    pub before: Option<Placement>,
    pub after: Placement,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Placement {
    /// Empty if the plant no longer has them.
    pub machines: Vec<usize>,
    pub start: Time,
    /// Per machine, the job and step that it runs before. Work that the new schedule does not list is passed over.
    pub predecessors: Vec<Option<(usize, usize)>>,
    mode: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LaterOrder {
    pub job: usize,
    pub earlier_end: Time,
    pub end: Time,
}

/// By job and step.
fn placements<'a>(operations: impl Iterator<Item = &'a Planned>) -> HashMap<(usize, usize), Placement> {
    let mut by_time: Vec<(usize, &Planned)> = operations.filter_map(|it| Some((it.job?, it))).collect();
    by_time.sort_by_key(|&(job, it)| (it.start, it.end, job, it.step));
    let mut last: HashMap<usize, (usize, usize)> = HashMap::new();
    let place = |(job, it): (usize, &Planned)| {
        let predecessors = it.machines.iter().map(|&machine| last.insert(machine, (job, it.step))).collect();
        (
            (job, it.step),
            Placement { machines: it.machines.clone(), start: it.start, predecessors, mode: it.mode },
        )
    };
    by_time.into_iter().map(place).collect()
}

/// Per job, when its last operation ends; `None` for one that has none.
pub fn ends_of(operations: &[Planned], jobs: usize) -> Vec<Option<Time>> {
    let mut ends = vec![None; jobs];
    for (job, end) in operations.iter().filter_map(|it| Some((it.job?, it.end))) {
        ends[job] = ends[job].max(Some(end));
    }
    ends
}

impl Differences {
    pub(super) fn between(shop: &PlantShop, earlier: &[Planned], schedule: &Schedule, frozen: usize) -> Self {
        let today: Vec<Planned> = schedule.operations.iter().map(|it| Planned::of(shop, it)).collect();
        let new = placements(today.iter());
        let mut old = placements(
            earlier.iter().filter(|it| it.job.is_some_and(|job| new.contains_key(&(job, it.step)))),
        );
        let mut differences = Self { frozen, ..Self::default() };
        for ((job, step), after) in new {
            if shop.machines[after.machines[0]].has_begun(after.start) {
                continue;
            }
            let before = old.remove(&(job, step));
            differences.waiting += usize::from(before.is_some());
            let change = match &before {
                None => Change::New,
                Some(before) if before.machines != after.machines => Change::Machine,
                Some(before) if before.predecessors != after.predecessors => Change::Predecessor,
                Some(before) if *before != after => Change::Time,
                Some(_) => continue,
            };
            differences.resequenced += usize::from(matches!(change, Change::Machine | Change::Predecessor));
            differences.operations.push(ChangedOperation { job, step, change, before, after });
        }
        differences.operations.sort_by_key(|it| (it.after.machines[0], it.after.start, it.job, it.step));
        let ends = ends_of(earlier, shop.jobs()).into_iter().zip(ends_of(&today, shop.jobs()));
        let later = ends
            .enumerate()
            .filter_map(|(job, (old, new))| Some(LaterOrder { job, earlier_end: old?, end: new? }));
        differences.later_orders = later.filter(|it| it.end > it.earlier_end).collect();
        differences.later_orders.sort_by_key(|it| it.earlier_end - it.end);
        differences
    }
}
