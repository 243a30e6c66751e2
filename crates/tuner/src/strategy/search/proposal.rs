//! Which configurations to run: the first guesses, each round's newcomers, and the finalists.

use std::collections::HashSet;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::space::Configuration;

use super::changes::{self, Neighbourhood, changed, without_idle_changes};
use super::hazards::Hazards;
use super::model::Model;
use super::pool::{self, vary};
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Feasibility, Ledger, dedup_in_order, index_of_least, sample};

/// Where there is a default, this share of the first guesses ignores it, in case it is poor.
const UNIFORM_GUESSES: f64 = 0.2;
/// The other first guesses change the default in up to this many times √n of its n parameters.
const GUESSED_CHANGES: f64 = 2.0;
/// The share of a round that changes the model's optimum; the rest comes from the pool. Far from a program's
/// default most configurations are slow, so with a default the search keeps nearer.
const NEAR_SHARE: f64 = 0.4;
const NEAR_SHARE_WITH_DEFAULT: f64 = 0.85;
const LEADING_FINALISTS: usize = 6;
const SUGGESTED_FINALISTS: usize = 3;
/// Variations tried per step when climbing the model's mean, and the size of a number's step.
const CLIMB_WIDTH: usize = 32;
const CLIMB_STEPS: (f64, f64) = (0.005, 0.2);
/// Steps of the climb after each fit, which goes on from the last, and of the one before the final race.
const SHORT_CLIMB: usize = 8;
const LONG_CLIMB: usize = 60;

/// A configuration to try before anything is known. The best of a stand-in takes the default's place.
pub fn first_guess(ledger: &Ledger, random: &mut Random) -> Result<Configuration> {
    let space = ledger.space;
    let default = ledger.initial.first().map(|&default| ledger.configuration(default));
    let suggestion = ledger.stand_ins.iter().find_map(|stand_in| stand_in.best.as_ref());
    let Some(centre) = suggestion.or(default).filter(|_| !random.chance(UNIFORM_GUESSES)) else {
        return sample(space, random);
    };
    let tunable = space.tunable();
    let count = 1 + random.below(1 + (GUESSED_CHANGES * (tunable.len() as f64).sqrt()) as usize);
    let changes = changes::at_random(space, centre, &tunable, count, random);
    changed(space, centre, &changes, default, random).map_or_else(|| sample(space, random), Ok)
}

#[derive(Default)]
pub struct Proposer {
    /// Candidates that have run, by predicted cost; those that break a constraint, or that a hazard threatens, come last.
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

    pub fn optimum(&self) -> Option<&Configuration> {
        self.optimum.as_ref()
    }

    pub fn allows(&self, ledger: &Ledger, configuration: &Configuration) -> bool {
        !ledger.forbids(configuration) && !self.hazards.threaten(ledger.space, configuration)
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
        let feasibility = Feasibility::of(ledger);
        self.ranking.sort_by_cached_key(|&candidate| {
            (
                self.hazards.threaten(ledger.space, ledger.configuration(candidate)),
                !feasibility.is_kept_by(candidate),
            )
        });
        let leader = self.leader().map(|leader| ledger.configuration(leader).clone());
        let starts = leader.into_iter().chain(self.optimum.take()).collect();
        let climbed = self.climb(ledger, model, starts, SHORT_CLIMB, random);
        self.optimum = climbed.map(|start| self.with_best_changes(ledger, model, start, random));
    }

    /// Descends the model's mean from the best of `field`.
    fn climb(
        &self,
        ledger: &Ledger,
        model: &Model,
        mut field: Vec<Configuration>,
        steps: usize,
        random: &mut Random,
    ) -> Option<Configuration> {
        for step in 0..=steps {
            field.retain(|configuration| self.allows(ledger, configuration));
            let best = field.get(index_of_least(&model.means(ledger.space, &field)))?.clone();
            let variations = (1..CLIMB_WIDTH)
                .filter(|_| step < steps)
                .filter_map(|_| vary(ledger.space, &best, CLIMB_STEPS, random));
            field = [best.clone()].into_iter().chain(variations).collect();
        }
        field.pop()
    }

    /// Makes as many of the single changes that the model's mean favours as are best together.
    fn with_best_changes(
        &self,
        ledger: &Ledger,
        model: &Model,
        start: Configuration,
        random: &mut Random,
    ) -> Configuration {
        let (space, default) = (ledger.space, model.features.default.as_ref());
        let is_allowed = |configuration: &Configuration| self.allows(ledger, configuration);
        let neighbourhood = Neighbourhood::of(space, model, &start, &is_allowed, random);
        let changes = neighbourhood.improvements(&model.means(space, &neighbourhood.configurations));
        let together = (1..=changes.len())
            .filter_map(|count| changed(space, &start, &changes[..count], default, random));
        let mut field: Vec<Configuration> = together.filter(is_allowed).collect();
        field.insert(0, start);
        field.swap_remove(index_of_least(&model.means(space, &field)))
    }

    /// Up to `count` candidates other than the leader.
    pub fn propose(
        &self,
        ledger: &mut Ledger,
        model: &Model,
        count: usize,
        random: &mut Random,
    ) -> Vec<Candidate> {
        let share = if model.features.default.is_some() { NEAR_SHARE_WITH_DEFAULT } else { NEAR_SHARE };
        let mut seen: HashSet<u128> =
            self.leader().map(|leader| ledger.configuration(leader).identity()).into_iter().collect();
        let mut field =
            self.near_the_optimum(ledger, model, (share * count as f64).round() as usize, &mut seen, random);
        let ranked = self.ranking.iter().map(|&candidate| ledger.configuration(candidate));
        let ranking: Vec<&Configuration> = self.optimum.iter().chain(ranked).collect();
        let is_wanted = |configuration: &Configuration| {
            self.allows(ledger, configuration) && !seen.contains(&configuration.identity())
        };
        field.extend(pool::propose(ledger.space, model, &ranking, &is_wanted, count - field.len(), random));
        // Each group is to have some of both kinds.
        random.shuffle(&mut field);
        field.into_iter().map(|configuration| ledger.enrol(configuration)).collect()
    }

    /// Up to `count` configurations that are not yet `seen`: the model's optimum, and then draws around it.
    pub fn near_the_optimum(
        &self,
        ledger: &Ledger,
        model: &Model,
        count: usize,
        seen: &mut HashSet<u128>,
        random: &mut Random,
    ) -> Vec<Configuration> {
        const DRAWS_PER_PLACE: usize = 4;
        let Some(centre) = &self.optimum else { return Vec::new() };
        let (space, default) = (ledger.space, model.features.default.as_ref());
        let is_allowed = |configuration: &Configuration| self.allows(ledger, configuration);
        let neighbourhood = Neighbourhood::of(space, model, centre, &is_allowed, random);
        let posterior = model.posterior(space, &neighbourhood.configurations);
        // In a very large space, changes at random let a parameter that matters show itself to the model.
        let mut unseen = space.tunable();
        unseen.retain(|position| !model.features.positions.contains(position));
        let draw = |_| {
            let mut changes = neighbourhood.draw(&posterior, random);
            changes.extend(changes::at_random(space, centre, &unseen, unseen.len().isqrt(), random));
            changed(space, centre, &changes, default, random)
        };
        let drawn = [centre.clone()].into_iter().chain((0..DRAWS_PER_PLACE * count).filter_map(draw));
        drawn.filter(|one| is_allowed(one) && seen.insert(one.identity())).take(count).collect()
    }

    /// The best candidate that is far within the constraints, in case all that lie at a limit turn out to break it.
    fn safest(&self, ledger: &Ledger, model: &Model) -> Option<Candidate> {
        /// In standard deviations of the prediction.
        const MARGIN: f64 = 3.0;
        let ranking = if model.limits.exist() { &self.ranking[..] } else { &[] };
        let point =
            |&candidate: &Candidate| model.features.point(ledger.space, ledger.configuration(candidate));
        let penalties = model.limits.penalties(&ranking.iter().map(point).collect::<Vec<_>>(), MARGIN);
        let (feasibility, far_within) = (Feasibility::of(ledger), ranking.iter().zip(penalties));
        far_within
            .filter(|&(_, penalty)| penalty == 0.0)
            .map(|(&it, _)| it)
            .find(|&it| feasibility.is_kept_by(it))
    }

    /// The best candidate that can be trusted to keep to the constraints: the safest, or one that has on every instance.
    pub fn fallback(&self, ledger: &Ledger, model: &Model) -> Option<Candidate> {
        let (feasibility, safest) = (Feasibility::of(ledger), self.safest(ledger, model));
        let is_proven = |candidate: Candidate| {
            let has_met = |pair| ledger.cost(Cell { candidate, pair }).is_some();
            feasibility.is_kept_by(candidate) && (0..ledger.pairs.case_count()).all(has_met)
        };
        let ranking = if model.limits.exist() { &self.ranking[..] } else { &[] };
        ranking.iter().copied().find(|&candidate| Some(candidate) == safest || is_proven(candidate))
    }

    /// The model's optimum and the best candidates that have run, each without its idle changes; the default;
    /// and the best other initial configurations.
    pub fn finalists(&self, ledger: &mut Ledger, model: &Model, random: &mut Random) -> Vec<Candidate> {
        let optimum = self.climb(ledger, model, self.optimum.iter().cloned().collect(), LONG_CLIMB, random);
        let leaders =
            self.ranking.iter().take(LEADING_FINALISTS).map(|&leader| ledger.configuration(leader).clone());
        let is_allowed = |configuration: &Configuration| self.allows(ledger, configuration);
        let plain =
            |configuration| without_idle_changes(ledger.space, model, configuration, &is_allowed, random);
        let best: Vec<Configuration> = optimum.into_iter().chain(leaders).map(plain).collect();
        let mut finalists: Vec<Candidate> =
            best.into_iter().map(|configuration| ledger.enrol(configuration)).collect();
        if let Some(safe) = self.safest(ledger, model) {
            finalists.insert(finalists.len().min(1), safe);
        }
        // The model has seen too little of an initial configuration to dismiss it.
        let (default, others) = ledger.initial.split_at(ledger.initial.len().min(1));
        finalists.extend(default);
        finalists.extend(
            self.ranking.iter().filter(|candidate| others.contains(candidate)).take(SUGGESTED_FINALISTS),
        );
        dedup_in_order(&mut finalists);
        finalists.retain(|&finalist| !ledger.is_rejected(finalist));
        finalists
    }
}
