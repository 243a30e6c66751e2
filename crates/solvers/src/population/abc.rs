//! The discrete artificial bee colony: employed bees, onlookers and a scout.

use serde::Deserialize;
use shoptune_core::chain::Solution;
use shoptune_core::space::{Parameter, Range};

use super::local_search::{SMALL_MOVES, make_move};
use super::{Context, Metaheuristic};
use crate::job_orders::JobOrders;

/// Its [parameters](Metaheuristic::parameters) say what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    limit: usize,
}

pub struct Colony {
    limit: usize,
    failures: Vec<usize>,
    nectar: Vec<f64>,
    trial: JobOrders,
}

impl Metaheuristic for Colony {
    type Settings = Settings;

    fn parameters() -> Vec<Parameter> {
        vec![
            Parameter::range("limit", Range::integer(1, 10_000).log(), 100.0)
                .help("failed visits before a source is abandoned"),
        ]
    }

    fn new(members: &[JobOrders], settings: Settings, _: &mut Context) -> Self {
        Self {
            limit: settings.limit,
            failures: vec![0; members.len()],
            nectar: Vec::new(),
            trial: JobOrders::empty(0),
        }
    }

    fn evolve(&mut self, members: &mut [JobOrders], context: &mut Context) {
        for source in 0..members.len() {
            self.visit(source, members, context);
        }
        self.nectar.clear();
        self.nectar.extend(members.iter().map(|member| 1.0 / (1.0 + member.objective() as f64)));
        for _ in 0..members.len() {
            self.visit(context.run.random.roulette(&self.nectar), members, context);
        }
        let stalest = (0..members.len()).max_by_key(|&source| self.failures[source]).unwrap_or(0);
        if self.failures[stalest] > self.limit && !context.exhausted() {
            members[stalest] = context.random_plan();
            self.failures[stalest] = 0;
        }
    }

    fn adopt(&mut self, index: usize, _: &JobOrders) {
        self.failures[index] = 0;
    }
}

impl Colony {
    fn visit(&mut self, source: usize, members: &mut [JobOrders], context: &mut Context) {
        if context.exhausted() {
            return;
        }
        self.trial.clone_from(&members[source]);
        let random = &mut context.run.random;
        let factory = random.below(self.trial.factories());
        let other = make_move(random.pick(SMALL_MOVES), &mut self.trial, factory, context.shop, random);
        for changed in [Some(factory), other].into_iter().flatten() {
            self.trial.decode(changed, &mut context.decoder, &mut context.run.meter);
        }
        context.record(&self.trial);
        let (old, new) = (members[source].objective(), self.trial.objective());
        self.failures[source] = if new < old { 0 } else { self.failures[source] + 1 };
        if new <= old {
            std::mem::swap(&mut members[source], &mut self.trial);
        }
    }
}
