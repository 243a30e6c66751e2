//! A plant, read for a question that needs searches. The commands and Python share it.

use shoptune_core::budget::Budget;
use shoptune_core::error::Result;
use shoptune_planning::answers::ensure_plant;
use shoptune_planning::answers::what_if::Scenario;
use shoptune_planning::earlier::{ReplanOptions, Replanning};
use shoptune_planning::instance::{Loaded, Loader, Source};
use shoptune_planning::solve::{ConfiguredSolver, Request};

use crate::targets::Choice;

pub struct Inquiry {
    loader: Loader,
    options: ReplanOptions,
    /// Before the options were applied.
    unbound: Loaded,
    loaded: Loaded,
    replanning: Option<Replanning>,
    solver: ConfiguredSolver,
    /// Of each search.
    budget: Budget,
}

impl Inquiry {
    pub fn new(
        orders: &Source,
        loader: Loader,
        options: ReplanOptions,
        choice: &Choice,
        budget: Budget,
    ) -> Result<Self> {
        let loader = options.guide(choice.guide(loader))?;
        let unbound = orders.load(&loader)?;
        let mut loaded = unbound.clone();
        ensure_plant(&mut loaded)?;
        let replanning = options.apply(&loader, std::slice::from_mut(&mut loaded))?;
        let solvers = choice.configured_for(std::slice::from_ref(&loaded), budget)?;
        let solver = solvers.into_values().next().expect("one instance has one form");
        Ok(Self { loader, options, unbound, loaded, replanning, solver, budget })
    }

    pub fn request(&self, seed: u64) -> Request<'_> {
        let Self { loaded, solver, budget, replanning, .. } = self;
        Request { loaded, solver, budget: *budget, seed, threads: 1, replanning: replanning.as_ref() }
    }

    pub fn scenarios(&self, texts: &[String]) -> Result<Vec<Scenario>> {
        texts.iter().map(|text| Scenario::new(text, &self.unbound, &self.loader, &self.options)).collect()
    }
}
