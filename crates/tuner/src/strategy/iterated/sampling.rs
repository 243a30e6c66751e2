//! The sampling models that elites pass on to their children, and the soft restart.

use std::collections::HashMap;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Domain, Space};

use super::IteratedRules;
use crate::strategy::{Candidate, Ledger, sample};

/// Spreads are shares of a parameter's range.
const FIRST_SPREAD: f64 = 0.5;
const REDRAWS: usize = 100;

#[derive(Debug, Clone, PartialEq)]
enum Belief {
    Categories(Vec<f64>),
    /// Uniform until the parameter has been active in this line of descent.
    Normal {
        centre: Option<f64>,
        spread: f64,
    },
}

pub struct Sampler<'a> {
    space: &'a Space,
    options: &'a IteratedRules,
    dimensions: f64,
    /// A belief per parameter. Children start with their parent's.
    models: HashMap<Candidate, Vec<Belief>>,
}

impl<'a> Sampler<'a> {
    pub fn new(space: &'a Space, options: &'a IteratedRules) -> Self {
        Self { space, options, dimensions: space.tunable().len().max(1) as f64, models: HashMap::new() }
    }

    pub fn first_field(
        &self,
        ledger: &mut Ledger,
        initial: &[Candidate],
        size: usize,
        random: &mut Random,
    ) -> Result<Vec<Candidate>> {
        let mut field = initial[..initial.len().min(size)].to_vec();
        for _ in 0..size * REDRAWS {
            if field.len() == size {
                break;
            }
            let candidate = ledger.enrol(sample(self.space, random)?);
            field.extend(Some(candidate).filter(|candidate| !field.contains(candidate)));
        }
        Ok(field)
    }

    /// `progress` is this iteration and the number planned.
    pub fn children(
        &mut self,
        ledger: &mut Ledger,
        elites: &[Candidate],
        count: usize,
        progress: (usize, usize),
        random: &mut Random,
    ) -> Vec<Candidate> {
        let narrowing = libm::pow(count as f64, -1.0 / self.dimensions);
        let pull = (progress.0 - 1) as f64 / progress.1 as f64;
        let mut models: Vec<Vec<Belief>> =
            elites.iter().map(|&elite| self.updated(ledger, elite, narrowing, pull)).collect();
        let mut children = self.draw_children(ledger, &models, count, random);
        if let Some(threshold) = self.options.soft_restart {
            let family: Vec<(usize, &Configuration)> = elites
                .iter()
                .map(|&elite| ledger.configuration(elite))
                .enumerate()
                .chain(children.iter().map(|(parent, child)| (*parent, child)))
                .collect();
            let has_twin = |&index: &usize| {
                (0..family.len())
                    .any(|other| other != index && self.alike(family[index].1, family[other].1, threshold))
            };
            let mut converged: Vec<usize> =
                (0..family.len()).filter(has_twin).map(|index| family[index].0).collect();
            converged.sort_unstable();
            converged.dedup();
            if !converged.is_empty() {
                for parent in converged {
                    widen(&mut models[parent], narrowing);
                }
                children = self.draw_children(ledger, &models, count, random);
            }
        }
        let enrolled: Vec<(Candidate, usize)> =
            children.into_iter().map(|(parent, child)| (ledger.enrol(child), parent)).collect();
        self.models = enrolled
            .iter()
            .copied()
            .chain(elites.iter().copied().zip(0..))
            .map(|(candidate, parent)| (candidate, models[parent].clone()))
            .collect();
        enrolled.into_iter().map(|(child, _)| child).collect()
    }

    /// Narrows the models of inherited elites as the `iterations` that they stand for would have.
    pub fn catch_up(
        &mut self,
        ledger: &Ledger,
        elites: &[Candidate],
        count: usize,
        iterations: usize,
        planned: usize,
    ) {
        let narrowing = libm::pow(count as f64, -1.0 / self.dimensions);
        for iteration in 1..iterations {
            for &elite in elites {
                let model = self.updated(ledger, elite, narrowing, iteration as f64 / planned as f64);
                self.models.insert(elite, model);
            }
        }
    }

    fn updated(&self, ledger: &Ledger, elite: Candidate, narrowing: f64, pull: f64) -> Vec<Belief> {
        let uninformed = |domain: &Domain| match domain {
            Domain::Choice { values, ordered: false } => {
                Belief::Categories(vec![1.0 / values.len() as f64; values.len()])
            }
            _ => Belief::Normal { centre: None, spread: FIRST_SPREAD },
        };
        let inherited = self.models.get(&elite).cloned();
        let mut model = inherited.unwrap_or_else(|| {
            self.space.parameters().iter().map(|parameter| uninformed(&parameter.domain)).collect()
        });
        let ceiling = if self.options.elitist { libm::pow(0.2, 1.0 / self.dimensions) } else { 1.0 };
        for (position, belief) in model.iter_mut().enumerate() {
            let Some(value) = ledger.configuration(elite).get(position) else { continue };
            match belief {
                Belief::Normal { centre, spread } => (*centre, *spread) = (Some(value), *spread * narrowing),
                Belief::Categories(chances) => {
                    for chance in chances.iter_mut() {
                        *chance *= 1.0 - pull;
                    }
                    chances[value as usize] += pull;
                    normalise(chances, |chance| chance.min(ceiling));
                }
            }
        }
        model
    }

    /// Each child with the index of its parent. Better elites have more.
    fn draw_children(
        &self,
        ledger: &Ledger,
        models: &[Vec<Belief>],
        count: usize,
        random: &mut Random,
    ) -> Vec<(usize, Configuration)> {
        let weights: Vec<f64> = (1..=models.len()).rev().map(|weight| weight as f64).collect();
        let attempt = |_| {
            let parent = random.roulette(&weights);
            let child =
                self.space.build(|position, domain| draw(&models[parent][position], domain, random))?;
            (!ledger.forbids(&child)).then_some((parent, child))
        };
        (0..count * REDRAWS).filter_map(attempt).take(count).collect()
    }

    fn alike(&self, first: &Configuration, second: &Configuration, threshold: f64) -> bool {
        self.space.parameters().iter().enumerate().all(|(position, parameter)| {
            match (first.get(position), second.get(position), &parameter.domain) {
                (Some(a), Some(b), Domain::Range(range)) => {
                    (a - b).abs() <= threshold * (range.high - range.low)
                }
                (a, b, _) => a == b,
            }
        })
    }
}

fn draw(belief: &Belief, domain: &Domain, random: &mut Random) -> f64 {
    match *belief {
        Belief::Categories(ref chances) => random.roulette(chances) as f64,
        Belief::Normal { centre: None, .. } => domain.at_share(random.unit()),
        Belief::Normal { centre: Some(centre), spread } => {
            let centre = domain.share_of(domain.nearest(centre));
            // The spread is of the distance between the end values, which is one cell short of the whole.
            let spread = spread * domain.size().map_or(1.0, |size| 1.0 - 1.0 / size as f64);
            let truncated = (0..REDRAWS)
                .map(|_| centre + spread * random.normal())
                .find(|share| (0.0..1.0).contains(share));
            domain.at_share(truncated.unwrap_or(centre))
        }
    }
}

fn widen(model: &mut [Belief], narrowing: f64) {
    for belief in model {
        match belief {
            Belief::Normal { spread, .. } => {
                *spread = (*spread / (narrowing * narrowing)).min(FIRST_SPREAD * narrowing)
            }
            Belief::Categories(chances) => {
                let largest = chances.iter().copied().fold(0.0, f64::max);
                normalise(chances, |chance| 0.9 * chance + 0.1 * largest);
            }
        }
    }
}

fn normalise(chances: &mut [f64], change: impl Fn(f64) -> f64) {
    let total: f64 = chances.iter().map(|&chance| change(chance)).sum();
    for chance in chances.iter_mut() {
        *chance = change(*chance) / total;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ordinal_centred_on_its_last_value_draws_it_most() {
        let domain = Domain::Choice { values: ["a", "b", "c", "d"].map(Into::into).to_vec(), ordered: true };
        let mut random = Random::new(1);
        let lasts = (0..1000)
            .filter(|_| draw(&Belief::Normal { centre: Some(3.0), spread: 0.1 }, &domain, &mut random) == 3.0)
            .count();
        assert!(lasts > 900, "{lasts}");
    }

    #[test]
    fn a_soft_restart_widens_but_not_past_the_second_iteration() {
        let normal = |spread| Belief::Normal { centre: None, spread };
        let mut model = [normal(0.01), normal(0.2), Belief::Categories(vec![1.0, 0.0])];
        widen(&mut model, 0.5);
        assert_eq!(model, [normal(0.04), normal(0.25), Belief::Categories(vec![1.0 / 1.1, 0.1 / 1.1])]);
    }
}
