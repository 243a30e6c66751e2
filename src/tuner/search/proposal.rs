//! Thompson sampling over a pool of variations on the configurations that the model likes best.

use std::collections::HashSet;

use super::hazards::Hazards;
use super::model::Model;
use super::niche::{self, Niche};
use crate::random::Random;
use crate::space::{Configuration, Space};
use crate::tuner::{Candidate, Ledger, dedup_in_order, index_of_least};

const POOL: usize = 192;
const CENTRES: usize = 24;
const UNIFORM_SHARE: f64 = 0.25;
/// The share of the variations that start from a niche's best candidate.
const CHAMPION_SHARE: f64 = 0.7;
/// The share of the samples that choose within one niche. Without them, a broad plateau takes all the runs.
const NICHE_SHARE: f64 = 0.8;
/// Samples are wider than the posterior: the winner comes from the mean, so runs are best spent on its slopes.
const SPREAD: f64 = 4.0;
const FINALISTS: usize = 8;
const SUGGESTED_FINALISTS: usize = 3;
/// Variations tried per step when climbing the model's mean.
const CLIMB_WIDTH: usize = 32;
/// Steps of the climb after each fit, which goes on from the last, and of the one before the final race.
const SHORT_CLIMB: usize = 8;
const LONG_CLIMB: usize = 60;

#[derive(Default)]
pub struct Proposer {
    /// Candidates that have run, by predicted cost; those that a hazard threatens come last.
    ranking: Vec<Candidate>,
    /// The lowest prediction found, whether it has run or not.
    optimum: Option<Configuration>,
    pub hazards: Hazards,
}

impl Proposer {
    pub fn leader(&self) -> Option<Candidate> {
        self.ranking.first().copied()
    }

    pub fn ranking(&self) -> &[Candidate] {
        &self.ranking
    }

    pub fn update(&mut self, ledger: &mut Ledger, model: &Model, random: &mut Random) {
        self.hazards.update(ledger, model);
        let candidates: Vec<Candidate> =
            model.candidates().into_iter().filter(|&candidate| !ledger.is_rejected(candidate)).collect();
        let means =
            model.means(ledger.space, candidates.iter().map(|&candidate| ledger.configuration(candidate)));
        let mut ranked: Vec<(f64, Candidate)> = means.into_iter().zip(candidates).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.ranking = ranked.into_iter().map(|(_, candidate)| candidate).collect();
        self.ranking.sort_by_cached_key(|&candidate| {
            self.hazards.threaten(ledger.space, ledger.configuration(candidate))
        });
        let starts = self
            .leader()
            .map(|leader| ledger.configuration(leader).clone())
            .into_iter()
            .chain(self.optimum.take());
        self.optimum = climb(ledger, model, &self.hazards, starts.collect(), SHORT_CLIMB, random);
    }

    pub fn propose(
        &self,
        ledger: &mut Ledger,
        model: &Model,
        count: usize,
        random: &mut Random,
    ) -> Vec<Candidate> {
        let space = ledger.space;
        let ranked = self.ranking.iter().map(|&candidate| ledger.configuration(candidate));
        let centres: Vec<&Configuration> = self.optimum.iter().chain(ranked.clone().take(CENTRES)).collect();
        let champions = niche::champions(space, ranked);
        let mut seen: HashSet<u128> =
            self.leader().map(|leader| ledger.configuration(leader).identity()).into_iter().collect();
        let size = POOL.max(2 * count);
        let variations = (0..8 * size).filter_map(|_| {
            if random.chance(UNIFORM_SHARE) {
                return space.sample(random);
            }
            let centre = match !champions.is_empty() && random.chance(CHAMPION_SHARE) {
                true => random.pick(&champions),
                false => centres[(random.unit().powi(3) * centres.len() as f64) as usize],
            };
            vary(space, centre, (0.04, 0.4), random)
        });
        let fresh = |configuration: &Configuration| {
            !ledger.forbids(configuration)
                && !self.hazards.threaten(space, configuration)
                && seen.insert(configuration.identity())
        };
        let pool: Vec<Configuration> =
            centres.iter().take(4).copied().cloned().chain(variations).filter(fresh).take(size).collect();
        let posterior = model.posterior(space, &pool);
        let weights: Vec<f64> = model.relevances().iter().map(|relevance| relevance * relevance).collect();
        let mut chosen: Vec<usize> = Vec::new();
        for _ in 0..count {
            let costs = posterior.draw(SPREAD, random);
            let niche = random.chance(NICHE_SHARE).then(|| Niche::draw(space, &weights, random));
            let outside = |index: usize| niche.is_some_and(|niche| !niche.holds(space, &pool[index]));
            let open = (0..pool.len()).filter(|index| !chosen.contains(index));
            chosen.extend(
                open.min_by(|&a, &b| outside(a).cmp(&outside(b)).then(costs[a].total_cmp(&costs[b]))),
            );
        }
        chosen.into_iter().map(|index| ledger.enrol(pool[index].clone())).collect()
    }

    /// The model's optimum, the best candidates that have run, the default and the best other initial ones.
    pub fn finalists(&self, ledger: &mut Ledger, model: &Model, random: &mut Random) -> Vec<Candidate> {
        let optimum =
            climb(ledger, model, &self.hazards, self.optimum.iter().cloned().collect(), LONG_CLIMB, random)
                .map(|optimum| ledger.enrol(optimum));
        // The model has seen too little of an initial configuration to dismiss it.
        let (default, others) = ledger.initial.split_at(ledger.initial.len().min(1));
        let suggested =
            self.ranking.iter().filter(|candidate| others.contains(candidate)).take(SUGGESTED_FINALISTS);
        let leaders = self.ranking.iter().take(FINALISTS - 2);
        let mut finalists: Vec<Candidate> =
            optimum.iter().chain(leaders).chain(default).chain(suggested).copied().collect();
        dedup_in_order(&mut finalists);
        finalists.retain(|&finalist| !ledger.is_rejected(finalist));
        finalists
    }
}

/// Descends the model's mean from the best of `field`.
fn climb(
    ledger: &Ledger,
    model: &Model,
    hazards: &Hazards,
    mut field: Vec<Configuration>,
    steps: usize,
    random: &mut Random,
) -> Option<Configuration> {
    for step in 0..=steps {
        field.retain(|configuration| {
            !ledger.forbids(configuration) && !hazards.threaten(ledger.space, configuration)
        });
        let best = field.get(index_of_least(&model.means(ledger.space, &field)))?.clone();
        let variations = (1..CLIMB_WIDTH)
            .filter(|_| step < steps)
            .filter_map(|_| vary(ledger.space, &best, (0.005, 0.2), random));
        field = [best.clone()].into_iter().chain(variations).collect();
    }
    field.pop()
}

/// Changes a random number of parameters, numbers by a step whose size is log-uniform in `steps`.
fn vary(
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
