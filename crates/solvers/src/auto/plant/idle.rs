//! The parameters that cannot change a run on a plant.

use shoptune_shop::plant::{Floor, Objective, PlantShop};

use super::line::Line;

const OF_A_LINE: &[&str] = &["line_share", "line_hot", "line_cooling"];
const OF_COARSE_SEARCHES: &[&str] = &[
    "bottleneck_share",
    "alone_share",
    "hot",
    "cooling",
    "trust",
    "order_share",
    "order_hot",
    "order_cooling",
    "refine_share",
    "refine_hot",
    "refine_cooling",
];

pub fn idle_parameters(shop: &PlantShop) -> Vec<&'static str> {
    let floor = Floor::for_search(shop);
    let aims_at = |objectives: &[Objective]| shop.objectives.iter().any(|own| objectives.contains(own));
    let is_line = shop.layout.stages > 1 && Line::suits(&floor);
    let coarse_objectives = &shop.objectives[usize::from(is_line)..];
    let is_searched_coarsely =
        shop.layout.stages > 1 && coarse_objectives.iter().any(|&it| it != Objective::SetupTime);
    let has_changeovers = shop.changeovers.times.iter().any(|&time| time > 0);
    let has_choice = shop.machines.len() > shop.layout.stages * shop.layout.factories();
    let machines_differ = |job: usize, stage: usize| {
        let mut times = shop.layout.at_stage(stage).filter_map(|machine| floor.time(job, machine));
        times.next().is_some_and(|first| times.any(|other| other != first))
    };
    let has_slower_machines =
        (0..shop.jobs()).any(|job| shop.route(job).any(|stage| machines_differ(job, stage)));
    let sums_ends = aims_at(&[Objective::TotalFlowtime, Objective::WeightedTardiness]);
    let has_cliffs = sums_ends && !floor.clock.never_stops() || aims_at(&[Objective::LateJobs]);
    let groups: [(bool, &[&str]); 10] = [
        (is_line, OF_A_LINE),
        (is_searched_coarsely, OF_COARSE_SEARCHES),
        (shop.objectives.len() > 1, &["later_share"]),
        (aims_at(&[Objective::Makespan]), &["smoothing", "softness"]),
        (aims_at(&[Objective::LateJobs, Objective::WeightedTardiness]), &["haste"]),
        (has_cliffs, &["blur", "ramp"]),
        (is_searched_coarsely && has_choice, &["habit"]),
        (has_changeovers, &["thrift", "setup_scale"]),
        (has_changeovers && has_choice, &["changeover_aversion"]),
        (has_slower_machines && has_choice, &["slowness_aversion"]),
    ];
    groups.into_iter().filter(|(acts, _)| !acts).flat_map(|(_, names)| names.iter().copied()).collect()
}
