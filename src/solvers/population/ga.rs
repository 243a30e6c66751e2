//! A generational GA: tournaments, order crossover, mutation and one elite.

use super::local_search::{SMALL_MOVES, make_move};
use super::{Context, Metaheuristic};
use crate::shop::Job;
use crate::solvers::Tuning;
use crate::solvers::chain::Solution;
use crate::solvers::plan::Plan;
use crate::space::{Parameter, Range};

pub struct Genetic {
    crossover_rate: f64,
    mutation_rate: f64,
    tournament: usize,
    parents: Vec<Plan>,
    inherited: Vec<bool>,
    sequence: Vec<Job>,
}

impl Metaheuristic for Genetic {
    fn parameters() -> Vec<Parameter> {
        vec![
            Parameter::share("crossover_rate", 0.8).help("chance that a child has two parents"),
            Parameter::share("mutation_rate", 0.2).help("chance that a child gets a random move"),
            Parameter::range("tournament", Range::integer(1, 10), 2.0)
                .help("members that compete to be a parent"),
        ]
    }

    fn new(members: &[Plan], tuning: &Tuning, context: &mut Context) -> Self {
        Self {
            crossover_rate: tuning.real("crossover_rate"),
            mutation_rate: tuning.real("mutation_rate"),
            tournament: tuning.count("tournament"),
            parents: members.to_vec(),
            inherited: vec![false; context.shop.jobs],
            sequence: Vec::new(),
        }
    }

    fn evolve(&mut self, members: &mut [Plan], context: &mut Context) {
        self.parents.clone_from_slice(members);
        members[0].clone_from(&context.best);
        for child in &mut members[1..] {
            if context.exhausted() {
                return;
            }
            child.clone_from(&self.parents[self.select(context)]);
            if context.run.random.chance(self.crossover_rate) {
                self.cross(child, self.select(context), context);
            }
            let random = &mut context.run.random;
            if random.chance(self.mutation_rate) {
                make_move(
                    random.below(SMALL_MOVES),
                    child,
                    random.below(child.factories()),
                    context.shop,
                    random,
                );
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

    /// Over all factories' orders end to end: a segment stays, and the other jobs take the mate's order.
    fn cross(&mut self, child: &mut Plan, mate: usize, context: &mut Context) {
        let (first, last) = context.run.random.two_positions(context.shop.jobs);
        self.sequence.clear();
        self.sequence.extend(child.orders.iter().flatten());
        self.inherited.fill(false);
        self.sequence[first..=last].iter().for_each(|&job| self.inherited[job as usize] = true);
        let donated =
            self.parents[mate].orders.iter().flatten().filter(|&&job| !self.inherited[job as usize]);
        for (position, &job) in (0..first).chain(last + 1..).zip(donated) {
            self.sequence[position] = job;
        }
        let mut jobs = self.sequence.iter().copied();
        let mut misfits = Vec::new();
        for (factory, order) in child.orders.iter_mut().enumerate() {
            order.iter_mut().zip(&mut jobs).for_each(|(place, job)| *place = job);
            misfits.extend(
                order.extract_if(.., |job| !context.shop.fits(*job, factory)).map(|job| (job, factory)),
            );
        }
        misfits.into_iter().for_each(|(job, factory)| child.append(context.shop, job, factory));
    }
}
