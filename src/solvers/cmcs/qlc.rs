//! The Q-Learning-based Component (Algorithm 4): an agent per factory builds orders position by position.

use std::collections::VecDeque;

use crate::shop::hybrid::{Decoder, Direction, HybridShop, Timetable};
use crate::shop::{Job, Time};
use crate::solvers::plan::Plan;
use crate::solvers::q_learning::QTable;
use crate::solvers::{Run, Tuning};

/// An action takes one of this many next jobs of the incoming order, so the table stays linear in the jobs.
const ACTIONS: usize = 8;
const ELITES_PER_STAGE: usize = 3;

pub struct Qlc {
    episodes: usize,
    timestamp: usize,
    epsilon: f64,
    table: QTable,
    by_job: bool,
    update: u8,
    states: Vec<usize>,
    rates: (f64, f64),
    waiting: VecDeque<usize>,
    actions: Vec<usize>,
    order: Vec<Job>,
    timetable: Timetable,
    /// The `pList`: per stage, the policies with the highest reward, best first.
    elites: Vec<Vec<(Time, Vec<Job>)>>,
}

impl Qlc {
    pub fn new(episodes: usize, shop: &HybridShop, tuning: &Tuning) -> Self {
        Self {
            episodes,
            timestamp: tuning.count("qlc_timestamp").max(1),
            epsilon: tuning.real("qlc_epsilon"),
            table: QTable::new(0, ACTIONS, tuning.real("qlc_alpha"), tuning.real("qlc_gamma")),
            by_job: tuning.word("qlc_state") == "job",
            update: match tuning.word("qlc_update") {
                "literal" => 1,
                "rising" => 2,
                _ => 0,
            },
            states: Vec::new(),
            rates: (tuning.real("qlc_alpha"), tuning.real("qlc_gamma")),
            waiting: VecDeque::new(),
            actions: Vec::new(),
            order: Vec::new(),
            timetable: Timetable::new(shop),
            elites: vec![Vec::new(); shop.stages],
        }
    }

    pub fn apply(&mut self, plan: &mut Plan, decoder: &mut Decoder, run: &mut Run) {
        for factory in 0..plan.factories() {
            if plan.orders[factory].len() > 1 && !run.meter.exhausted() {
                self.train(factory, plan, decoder, run);
                self.mutate_elites(factory, decoder, run);
                if let Some((makespan, order)) = self.elites.iter().flatten().min_by_key(|elite| elite.0) {
                    plan.makespans[factory] = *makespan;
                    plan.orders[factory].clone_from(order);
                }
            }
        }
    }

    pub(super) fn train(&mut self, factory: usize, plan: &Plan, decoder: &mut Decoder, run: &mut Run) {
        let incoming = &plan.orders[factory];
        self.table = QTable::new(
            incoming.len() + 1,
            if self.by_job { incoming.len() } else { ACTIONS },
            self.rates.0,
            self.rates.1,
        );
        self.elites.iter_mut().for_each(Vec::clear);
        for episode in 1..=self.episodes {
            if run.meter.exhausted() {
                return;
            }
            self.act(incoming, self.epsilon, run);
            let makespan = self.offer(0, factory, decoder, run);
            // 1 / makespan, shifted so that the incoming order earns what an untried action is worth.
            let reward = (plan.makespans[factory] + 1) as f64 / (makespan + 1) as f64 - 1.0;
            for (position, &action) in self.actions.iter().enumerate().rev() {
                let (state, next) =
                    (self.states[position], if self.by_job { action + 1 } else { position + 1 });
                match self.update {
                    0 => self.table.learn(state, action, reward, next),
                    1 => self.table.learn(state, action, reward + 1.0, next),
                    _ => self.table.raise(state, action, reward, next),
                }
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
        self.states.clear();
        self.order.clear();
        let mut last = 0;
        for position in 0..incoming.len() {
            let state = if self.by_job { last } else { position };
            let count = ACTIONS.min(self.waiting.len());
            let column = |action: usize| if self.by_job { self.waiting[action] } else { action };
            let value = |action| self.table.row(state)[column(action)];
            let greedy =
                (0..count).fold(0, |best, action| if value(action) > value(best) { action } else { best });
            let action = if run.random.chance(epsilon) { run.random.below(count) } else { greedy };
            self.actions.push(column(action));
            self.states.push(state);
            last = self.waiting.remove(action).unwrap() + 1;
            self.order.push(incoming[last - 1]);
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
        let rank = elites.partition_point(|elite| elite.0 <= makespan);
        if rank < ELITES_PER_STAGE && elites.iter().all(|elite| elite.1 != self.order) {
            elites.insert(rank, (makespan, self.order.clone()));
            elites.truncate(ELITES_PER_STAGE);
        }
        makespan
    }

    fn mutate_elites(&mut self, factory: usize, decoder: &mut Decoder, run: &mut Run) {
        for (makespan, order) in self.elites.iter_mut().flatten() {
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
