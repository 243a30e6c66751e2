//! The parameters that cannot change a run on a job shop.

use shoptune_shop::plant::network::Network;
use shoptune_shop::plant::{Objective, PlantShop};

use super::tabu;

pub fn idle_parameters(shop: &PlantShop) -> Vec<&'static str> {
    let network = Network::new(shop);
    let aims_at = |objectives: &[Objective]| shop.objectives.iter().any(|own| objectives.contains(own));
    let has_changeovers = shop.changeovers.times.iter().any(|&time| time > 0);
    let has_choice = network.ways.len() > network.tasks.len();
    let has_slower_ways = network
        .tasks
        .iter()
        .any(|task| network.ways[task.ways.clone()].iter().any(|way| way.time > task.shortest));
    let has_tabu = tabu::applies(&network);
    let groups: [(bool, &[&str]); 11] = [
        (shop.objectives.len() > 1, &["later_share"]),
        (aims_at(&[Objective::Makespan]), &["smoothing", "softness"]),
        (aims_at(&[Objective::LateJobs, Objective::WeightedTardiness]), &["haste"]),
        (has_changeovers, &["thrift"]),
        (has_changeovers && has_choice, &["changeover_aversion"]),
        (has_slower_ways, &["slowness_aversion"]),
        (
            network.has_closed_time() && aims_at(&[Objective::WeightedTardiness, Objective::TotalFlowtime]),
            &["blur"],
        ),
        (!has_tabu, &["dispatch_effort", "coarse_share", "coarse_effort", "coarse_hot", "coarse_cooling"]),
        (has_tabu, &["tabu_tenure", "tabu_steps"]),
        (has_tabu && has_choice, &["tabu_return"]),
        (has_tabu && has_slower_ways, &["tabu_thrift"]),
    ];
    groups.into_iter().filter(|(acts, _)| !acts).flat_map(|(_, names)| names.iter().copied()).collect()
}
