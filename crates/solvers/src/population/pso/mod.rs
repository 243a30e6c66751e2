//! Global-best PSO, on either of two encodings. The members are the particles' personal bests.
//!
//! A position that equals a personal best replaces it, so that particles can cross plateaus.

mod on_keys;
mod on_orders;

use serde::Deserialize;
use shoptune_core::chain::Solution;
use shoptune_core::space::{Parameter, Range};

use self::on_keys::OnKeys;
use self::on_orders::OnOrders;
use super::{Context, Metaheuristic};
use crate::job_orders::JobOrders;

#[derive(Deserialize)]
#[serde(tag = "encoding", rename_all = "kebab-case")]
pub enum Settings {
    Keys(on_keys::Settings),
    Orders(on_orders::Settings),
}

pub enum Swarm {
    OnKeys(OnKeys),
    OnOrders(OnOrders),
}

impl Metaheuristic for Swarm {
    type Settings = Settings;

    fn parameters() -> Vec<Parameter> {
        let on_keys = [
            Parameter::share("inertia", 0.73).help("share of its velocity that a particle keeps"),
            Parameter::range("cognitive", Range::real(0.0, 4.0), 1.5).help("pull of the particle's own best"),
            Parameter::range("social", Range::real(0.0, 4.0), 1.5).help("pull of the swarm's best"),
        ];
        let on_orders = [
            Parameter::share("own_rate", 0.8).help("chance that a particle is crossed with its own best"),
            Parameter::share("swarm_rate", 0.8).help("chance that it is crossed with the swarm's best"),
            Parameter::share("move_rate", 0.8).help("chance that it makes a random move"),
        ];
        let encoding = Parameter::choice("encoding", &["keys", "orders"], "keys")
            .help("a position is a random key per job, or the factories' orders themselves");
        std::iter::once(encoding)
            .chain(on_keys.map(|parameter| parameter.when("encoding", &["keys"])))
            .chain(on_orders.map(|parameter| parameter.when("encoding", &["orders"])))
            .collect()
    }

    fn new(members: &[JobOrders], settings: Settings, context: &mut Context) -> Self {
        match settings {
            Settings::Orders(settings) => Self::OnOrders(OnOrders::new(members, settings, context)),
            Settings::Keys(settings) => Self::OnKeys(OnKeys::new(members, settings, context)),
        }
    }

    fn evolve(&mut self, members: &mut [JobOrders], context: &mut Context) {
        let leader = (0..members.len()).min_by_key(|&index| members[index].objective()).unwrap_or(0);
        match self {
            Self::OnKeys(swarm) => swarm.evolve(members, leader, context),
            Self::OnOrders(swarm) => swarm.evolve(members, leader, context),
        }
    }

    fn adopt(&mut self, index: usize, member: &JobOrders) {
        if let Self::OnKeys(swarm) = self {
            swarm.adopt(index, member);
        }
    }
}
