//! `auto` for job shops: the best of random lists.

use shoptune_core::chain::{Matrices, Pool};
use shoptune_core::run::Run;
use shoptune_core::space::{Parameter, Range};
use shoptune_shop::Schedule;
use shoptune_shop::plant::PlantShop;
use shoptune_shop::plant::job_shop_samples::{built, random_list};
use shoptune_shop::plant::network::{Builder, Network};

pub const POOL: Pool =
    Pool { components: &["shift", "restore"], standard: 2, default_chain: "auto's built-in design" };

#[derive(serde::Deserialize)]
pub struct Settings {}

pub fn parameters() -> Vec<Parameter> {
    vec![Parameter::range("hot", Range::real(0.01, 100.0), 1.0)]
}

pub fn search(shop: &PlantShop, _: &Settings, _: &Matrices, run: &mut Run) -> Schedule {
    let network = Network::new(shop);
    let rank = |builder: &Builder| (builder.violation(), builder.measures().ranked(&shop.objectives));
    let mut best = Builder::new(&network);
    for job in shop.jobs_in_order() {
        best.push_job(job, 1, &mut Vec::new());
    }
    while run.next_step() {
        let trial = built(&network, &random_list(&network, &mut run.random), 3);
        run.meter.charge(20 * network.tasks.len());
        best = std::cmp::min_by_key(best, trial, rank);
    }
    best.schedule()
}
