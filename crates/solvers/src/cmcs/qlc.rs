//! The Q-Learning-based Component (Algorithm 4): an agent per factory builds orders position by position.

use std::collections::VecDeque;

use serde::Deserialize;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::{Decoder, Direction, HybridShop, Timetable};
use shoptune_shop::{Job, Time};

use super::Settings;
use crate::job_orders::JobOrders;
use crate::q_learning::QTable;

/// An action takes one of this many next jobs of the incoming order, so the table stays linear in the jobs.
const ACTIONS: usize = 8;
/// The size of the `pList` in Algorithm 4.
const ELITES_PER_STAGE: usize = 3;

/// The values of `qlc_reward`.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reward {
    Shifted,
    Literal,
}

pub struct Qlc {
    episodes: usize,
    timestamp: usize,
    epsilon: f64,
    table: QTable,
    is_reward_shifted: bool,
    waiting: VecDeque<usize>,
    actions: Vec<usize>,
    order: Vec<Job>,
    timetable: Timetable,
    /// The `pList`: per stage, the policies with the highest reward, best first.
    elites: Vec<Vec<Policy>>,
}

#[derive(Clone)]
struct Policy {
    makespan: Time,
    order: Vec<Job>,
}

impl Qlc {
    pub(super) fn new(episodes: usize, shop: &HybridShop, settings: &Settings) -> Self {
        Self {
            episodes,
            timestamp: settings.qlc_timestamp.unwrap_or_default().max(1),
            epsilon: settings.qlc_epsilon.unwrap_or_default(),
            table: QTable::new(
                0,
                ACTIONS,
                settings.qlc_alpha.unwrap_or_default(),
                settings.qlc_gamma.unwrap_or_default(),
            ),
            is_reward_shifted: settings.qlc_reward == Some(Reward::Shifted),
            waiting: VecDeque::new(),
            actions: Vec::new(),
            order: Vec::new(),
            timetable: Timetable::new(shop),
            elites: vec![Vec::new(); shop.stages],
        }
    }

    pub fn apply(&mut self, solution: &mut JobOrders, decoder: &mut Decoder, run: &mut Run) {
        for factory in 0..solution.factories() {
            if solution.orders[factory].len() > 1 && !run.meter.exhausted() {
                self.train(factory, solution, decoder, run);
                self.mutate_elites(factory, decoder, run);
                if let Some(Policy { makespan, order }) =
                    self.elites.iter().flatten().min_by_key(|it| it.makespan)
                {
                    solution.makespans[factory] = *makespan;
                    solution.orders[factory].clone_from(order);
                }
            }
        }
    }

    pub(super) fn train(
        &mut self,
        factory: usize,
        solution: &JobOrders,
        decoder: &mut Decoder,
        run: &mut Run,
    ) {
        let incoming = &solution.orders[factory];
        self.table.reset(incoming.len() + 1);
        self.elites.iter_mut().for_each(Vec::clear);
        for episode in 1..=self.episodes {
            if run.meter.exhausted() {
                return;
            }
            self.act(incoming, self.epsilon, run);
            let makespan = self.offer(0, factory, decoder, run);
            // 1 / makespan, in units of the incoming order's. Unshifted, any order earns more than an untried
            // action is worth, so the agent repeats whatever it did first.
            let ratio = (solution.makespans[factory] + 1) as f64 / (makespan + 1) as f64;
            let reward = if self.is_reward_shifted { ratio - 1.0 } else { ratio };
            for (position, &action) in self.actions.iter().enumerate().rev() {
                self.table.learn(position, action, reward, position + 1);
            }
            if episode % self.timestamp == 0 || episode == self.episodes {
                self.apply_table(factory, incoming, decoder, run);
            }
        }
    }

    /// Builds an order from the table. Among equally good actions it keeps to the incoming order.
    pub(super) fn act(&mut self, incoming: &[Job], epsilon: f64, run: &mut Run) -> &[Job] {
        self.waiting.clear();
        self.waiting.extend(0..incoming.len());
        self.actions.clear();
        self.order.clear();
        for position in 0..incoming.len() {
            let (count, values) = (ACTIONS.min(self.waiting.len()), self.table.row(position));
            let greedy =
                (0..count).fold(0, |best, action| if values[action] > values[best] { action } else { best });
            let action = if run.random.chance(epsilon) { run.random.below(count) } else { greedy };
            self.actions.push(action);
            self.order.extend(self.waiting.remove(action).map(|place| incoming[place]));
        }
        &self.order
    }

    /// The greedy order gives a policy per stage: the order in which the jobs start there.
    fn apply_table(&mut self, factory: usize, incoming: &[Job], decoder: &mut Decoder, run: &mut Run) {
        self.act(incoming, 0.0, run);
        run.meter.charge(incoming.len() * decoder.shop.stages);
        decoder.enter(factory, &self.order, Direction::Forward, &mut self.timetable);
        for stage in 0..decoder.shop.stages {
            if run.meter.exhausted() {
                return;
            }
            self.order.sort_by_key(|&job| self.timetable.start(job, stage));
            self.offer(stage, factory, decoder, run);
        }
    }

    /// Prices the current order, and keeps it if it is among the stage's best.
    fn offer(&mut self, stage: usize, factory: usize, decoder: &mut Decoder, run: &mut Run) -> Time {
        let makespan = decoder.makespan(factory, &self.order, &mut run.meter);
        let elites = &mut self.elites[stage];
        let rank = elites.partition_point(|elite| elite.makespan <= makespan);
        if rank < ELITES_PER_STAGE && elites.iter().all(|elite| elite.order != self.order) {
            elites.insert(rank, Policy { makespan, order: self.order.clone() });
            elites.truncate(ELITES_PER_STAGE);
        }
        makespan
    }

    fn mutate_elites(&mut self, factory: usize, decoder: &mut Decoder, run: &mut Run) {
        for Policy { makespan, order } in self.elites.iter_mut().flatten() {
            if run.meter.exhausted() {
                return;
            }
            let (first, second) = run.random.two_positions(order.len());
            order.swap(first, second);
            match decoder.makespan(factory, order, &mut run.meter) {
                mutated if mutated <= *makespan => *makespan = mutated,
                _ => order.swap(first, second),
            }
        }
    }
}
