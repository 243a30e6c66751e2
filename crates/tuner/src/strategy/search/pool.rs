//! Thompson sampling over a pool of variations, which keeps the whole space in view.

use std::collections::HashSet;

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

use super::model::Model;
use super::niche::{self, Niche};

const POOL: usize = 192;
/// So many of the best configurations are varied.
const CENTRES: usize = 24;
/// So many of the best are in the pool themselves.
const UNVARIED: usize = 4;
const UNIFORM_SHARE: f64 = 0.25;
/// The share of the variations that start from a niche's best candidate.
const CHAMPION_SHARE: f64 = 0.7;
/// The share of the samples that choose within one niche. Without them, a broad plateau takes all the runs.
const NICHE_SHARE: f64 = 0.8;
/// Samples are wider than the posterior: the winner comes from the mean, so runs are best spent on its slopes.
const SPREAD: f64 = 4.0;
/// A number's step, as a share of its range.
const STEPS: (f64, f64) = (0.04, 0.4);

/// Up to `count` different configurations that `is_wanted` accepts. `ranking` has the best first.
pub fn propose(
    space: &Space,
    model: &Model,
    ranking: &[&Configuration],
    is_wanted: &dyn Fn(&Configuration) -> bool,
    count: usize,
    random: &mut Random,
) -> Vec<Configuration> {
    let pool = fill(space, model, ranking, is_wanted, POOL.max(2 * count), random);
    let posterior = model.posterior(space, &pool);
    let weights: Vec<f64> = model.relevances().iter().map(|relevance| relevance * relevance).collect();
    let mut chosen: Vec<usize> = Vec::new();
    for _ in 0..count {
        let costs = posterior.draw(SPREAD, random);
        let niche = random
            .chance(NICHE_SHARE)
            .then(|| Niche::draw(space, &model.features.positions, &weights, random));
        let outside = |index: usize| niche.is_some_and(|niche| !niche.holds(space, &pool[index]));
        let open = (0..pool.len()).filter(|index| !chosen.contains(index));
        chosen.extend(open.min_by(|&a, &b| outside(a).cmp(&outside(b)).then(costs[a].total_cmp(&costs[b]))));
    }
    chosen.into_iter().map(|index| pool[index].clone()).collect()
}

fn fill(
    space: &Space,
    model: &Model,
    ranking: &[&Configuration],
    is_wanted: &dyn Fn(&Configuration) -> bool,
    size: usize,
    random: &mut Random,
) -> Vec<Configuration> {
    const TRIES_PER_PLACE: usize = 8;
    let centres = &ranking[..ranking.len().min(CENTRES)];
    let champions = niche::champions(space, &model.features.positions, ranking.iter().copied());
    let variations = (0..TRIES_PER_PLACE * size).filter_map(|_| {
        if centres.is_empty() || random.chance(UNIFORM_SHARE) {
            return space.sample(random);
        }
        let centre = match !champions.is_empty() && random.chance(CHAMPION_SHARE) {
            true => random.pick(&champions),
            // The cube of a uniform draw is mostly small, so the best are varied most often.
            false => centres[(random.unit().powi(3) * centres.len() as f64) as usize],
        };
        vary(space, centre, STEPS, random)
    });
    let mut seen = HashSet::new();
    let is_fresh =
        |configuration: &Configuration| is_wanted(configuration) && seen.insert(configuration.identity());
    centres.iter().take(UNVARIED).copied().cloned().chain(variations).filter(is_fresh).take(size).collect()
}

/// Changes a random number of parameters, numbers by a step whose size is log-uniform in `steps`.
pub fn vary(
    space: &Space,
    centre: &Configuration,
    steps: (f64, f64),
    random: &mut Random,
) -> Option<Configuration> {
    let active =
        space.tunable().into_iter().filter(|&position| centre.get(position).is_some()).count().max(1) as f64;
    let rate = libm::pow(active, -random.unit());
    let step = steps.0 * libm::pow(steps.1 / steps.0, random.unit());
    space.build(|position, domain| match centre.get(position) {
        None => domain.at_share(random.unit()),
        Some(value) if domain.is_categorical() => {
            if random.chance(rate.min(2.0 / active).min(0.5)) {
                domain.at_share(random.unit())
            } else {
                value
            }
        }
        Some(value) if random.chance(rate) => {
            // A step smaller than one level would never leave it.
            let step = step.max(domain.size().map_or(0.0, |size| 0.6 / size as f64));
            domain.at_share(domain.share_of(domain.nearest(value)) + step * random.normal())
        }
        Some(value) => value,
    })
}
