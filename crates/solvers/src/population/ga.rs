//! A generational GA: tournaments, order crossover, mutation and one elite.

use serde::Deserialize;
use shoptune_core::chain::Solution;
use shoptune_core::space::{Parameter, Range};

use super::crossover::Crossover;
use super::local_search::mutate;
use super::{Context, Metaheuristic};
use crate::job_orders::JobOrders;

/// Its [parameters](Metaheuristic::parameters) say what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    crossover_rate: f64,
    mutation_rate: f64,
    tournament: usize,
}

pub struct Genetic {
    crossover_rate: f64,
    mutation_rate: f64,
    tournament: usize,
    parents: Vec<JobOrders>,
    crossover: Crossover,
}

impl Metaheuristic for Genetic {
    type Settings = Settings;

    fn parameters() -> Vec<Parameter> {
        vec![
            Parameter::share("crossover_rate", 0.8).help("chance that a child has two parents"),
            Parameter::share("mutation_rate", 0.2).help("chance that a child gets a random move"),
            Parameter::range("tournament", Range::integer(1, 10), 2.0)
                .help("members that compete to be a parent"),
        ]
    }

    fn new(members: &[JobOrders], settings: Settings, context: &mut Context) -> Self {
        Self {
            crossover_rate: settings.crossover_rate,
            mutation_rate: settings.mutation_rate,
            tournament: settings.tournament,
            parents: members.to_vec(),
            crossover: Crossover::new(context.shop.jobs),
        }
    }

    fn evolve(&mut self, members: &mut [JobOrders], context: &mut Context) {
        self.parents.clone_from_slice(members);
        members[0].clone_from(&context.best);
        for child in &mut members[1..] {
            if context.exhausted() {
                return;
            }
            child.clone_from(&self.parents[self.select(context)]);
            if context.run.random.chance(self.crossover_rate) {
                let mate = self.select(context);
                self.crossover.cross(child, &self.parents[mate], context);
            }
            if context.run.random.chance(self.mutation_rate) {
                mutate(child, context.shop, &mut context.run.random);
            }
            context.evaluate(child);
        }
    }
}

impl Genetic {
    fn select(&self, context: &mut Context) -> usize {
        let entrants = (0..self.tournament).map(|_| context.run.random.below(self.parents.len()));
        entrants.min_by_key(|&index| self.parents[index].objective()).unwrap_or(0)
    }
}
