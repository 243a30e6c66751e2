//! The models of a front's objectives, and the configurations by which they expect the front to grow most.

use std::collections::HashSet;

use shoptune_core::random::Random;
use shoptune_core::space::Configuration;
use shoptune_stats::surrogate::{Contrast, Point};

use super::volume::{Volume, best_spread, undominated};
use crate::strategy::interface::Cell;
use crate::strategy::search::acquisition::near;
use crate::strategy::search::features::Features;
use crate::strategy::search::limits::Limits;
use crate::strategy::search::measure_model::MeasureModel;
use crate::strategy::search::model::Group;
use crate::strategy::{Candidate, Feasibility, Ledger, dedup_in_order, index_of_least};

/// The pool starts with uniform draws and variations of the front. Its best are then varied, for some generations.
const UNIFORM_STARTS: usize = 48;
const VARIED_STARTS: usize = 160;
const GENERATIONS: usize = 3;
const PARENTS: usize = 6;
const VARIATIONS: usize = 12;
/// The steps of variations, as shares of a number's range.
const STEPS: (f64, f64) = (0.01, 0.4);
/// The expected gain in volume is the mean over so many draws from the models.
const DRAWS: usize = 8;
/// So many of the best prospects per newcomer are weighed again once another has been chosen.
const SHORTLIST: usize = 24;
/// Before the race, the predicted front is varied so many times over.
const FILLING_GENERATIONS: usize = 6;
const FILLING_VARIATIONS: usize = 200;
/// A variation counts as so many standard deviations worse than predicted, and needs this chance to be feasible.
const FILLING_CAUTION: f64 = 0.3;
const FILLING_CHANCE: f64 = 0.8;

pub struct Models {
    features: Features,
    objectives: Vec<MeasureModel>,
    limits: Limits,
    /// How many runs had been told at the last fit.
    fitted_at: Option<u64>,
    /// The candidates that have run and seem feasible, or else those nearest to that, and their predicted objectives.
    candidates: Vec<Candidate>,
    predictions: Vec<Vec<f64>>,
    has_feasible: bool,
    front: Vec<Candidate>,
}

/// A configuration that may be proposed.
struct Prospect {
    configuration: Configuration,
    /// Per objective.
    predictions: Vec<Contrast>,
    log_chance: f64,
    promise: f64,
}

impl Models {
    pub fn new(ledger: &Ledger) -> Self {
        let default = ledger.initial.first().map(|&default| ledger.configuration(default).clone());
        let features = Features::new(ledger.space, default);
        let objectives = 0..ledger.rules.criterion.objectives.len();
        Self {
            objectives: objectives.map(|index| MeasureModel::new(index, &features)).collect(),
            limits: Limits::new(ledger, &features),
            features,
            fitted_at: None,
            candidates: Vec::new(),
            predictions: Vec::new(),
            has_feasible: false,
            front: Vec::new(),
        }
    }

    /// The candidates that no other is predicted to dominate.
    pub fn front(&self) -> &[Candidate] {
        &self.front
    }

    /// That of the noisiest objective.
    pub fn noise(&self) -> f64 {
        self.objectives.iter().map(MeasureModel::noise).fold(0.0, f64::max)
    }

    /// At most `count` candidates, on the predicted front or near it.
    pub fn contenders(&self, count: usize) -> Vec<Candidate> {
        best_spread(&self.predictions, count).into_iter().map(|index| self.candidates[index]).collect()
    }

    /// At most `count` configurations, of which some have not run: they fill the gaps of the predicted front. The race
    /// measures all anew, so a new one costs no more there than a known one.
    pub fn filled_front(&self, ledger: &Ledger, count: usize, random: &mut Random) -> Vec<Configuration> {
        let known = self.candidates.iter().map(|&one| ledger.configuration(one).clone());
        let (mut all, mut outcomes): (Vec<Configuration>, _) = (known.collect(), self.predictions.clone());
        let mut seen: HashSet<u128> = all.iter().map(Configuration::identity).collect();
        let generations = if self.has_feasible { FILLING_GENERATIONS } else { 0 };
        for _ in 0..generations {
            let front = undominated(&outcomes);
            let varied =
                |_| Some(near(ledger.space, &all[random.pick(&front)], STEPS, random)?.configuration);
            let mut fresh: Vec<Configuration> = (0..FILLING_VARIATIONS).filter_map(varied).collect();
            fresh.retain(|one| {
                seen.insert(one.identity()) && !ledger.forbids(one) && ledger.find(one).is_none()
            });
            for prospect in self.prospects(ledger, fresh) {
                if prospect.log_chance > libm::log(FILLING_CHANCE) {
                    outcomes.push(self.outcome(&prospect, std::iter::repeat(FILLING_CAUTION)));
                    all.push(prospect.configuration);
                }
            }
        }
        best_spread(&outcomes, count).into_iter().map(|index| all[index].clone()).collect()
    }

    fn points(&self, ledger: &Ledger, candidates: &[Candidate]) -> Vec<Point> {
        candidates.iter().map(|&one| self.features.point(ledger.space, ledger.configuration(one))).collect()
    }

    /// Per point and objective. Volumes are in the measures' own units, in which the user will see the front.
    fn means(&self, points: &[Point]) -> Vec<Vec<f64>> {
        let of_model =
            |model: &MeasureModel| model.means(points).into_iter().map(|it| model.objective_at(it)).collect();
        let by_objective: Vec<Vec<f64>> = self.objectives.iter().map(of_model).collect();
        (0..points.len()).map(|point| by_objective.iter().map(|means| means[point]).collect()).collect()
    }

    pub fn refit(&mut self, ledger: &Ledger, groups: &[Group]) {
        /// While nothing is feasible, the search goes on from so many that come nearest.
        const NEAREST: usize = 4;
        if self.fitted_at.replace(ledger.spending.told) == Some(ledger.spending.told) {
            return;
        }
        let groups: Vec<&Group> = groups.iter().collect();
        for model in &mut self.objectives {
            model.refit(ledger, &self.features, &groups, None);
        }
        self.limits.refit(ledger, &self.features, &groups);
        let mut all: Vec<Candidate> = groups.iter().flat_map(|group| group.members.iter().copied()).collect();
        dedup_in_order(&mut all);
        all.retain(|&candidate| !ledger.is_rejected(candidate) && ledger.mean_cost(candidate).is_some());
        let feasibility = Feasibility::of(ledger);
        let mut judged: Vec<(f64, Candidate)> =
            self.limits.penalties(&self.points(ledger, &all), 0.0).into_iter().zip(all).collect();
        judged.sort_by(|a, b| {
            feasibility.is_kept_by(b.1).cmp(&feasibility.is_kept_by(a.1)).then(a.0.total_cmp(&b.0))
        });
        let feasible = judged
            .iter()
            .take_while(|&&(penalty, one)| penalty == 0.0 && feasibility.is_kept_by(one))
            .count();
        self.has_feasible = feasible > 0;
        self.candidates =
            judged.iter().take(if feasible > 0 { feasible } else { NEAREST }).map(|it| it.1).collect();
        self.predictions = self.means(&self.points(ledger, &self.candidates));
        self.front = undominated(&self.predictions).into_iter().map(|index| self.candidates[index]).collect();
    }

    /// Up to `count` configurations that `is_wanted` accepts. Open runs, and those chosen before, count as if they had
    /// returned what the models expect.
    pub fn propose(
        &self,
        ledger: &Ledger,
        groups: &[Group],
        is_wanted: &dyn Fn(&Configuration) -> bool,
        count: usize,
        random: &mut Random,
    ) -> Vec<Configuration> {
        if count == 0 || self.front.is_empty() {
            return Vec::new();
        }
        let mut volume = self.volume(ledger, groups);
        let draws: Vec<Vec<f64>> = (0..DRAWS / 2)
            .map(|_| self.objectives.iter().map(|_| random.normal()).collect::<Vec<f64>>())
            .flat_map(|draw| [draw.iter().map(|normal| -normal).collect(), draw])
            .collect();
        let (space, mut seen) = (ledger.space, HashSet::new());
        let mut fresh: Vec<Configuration> =
            (0..UNIFORM_STARTS).filter_map(|_| space.sample(random)).collect();
        for _ in 0..VARIED_STARTS {
            let centre = ledger.configuration(random.pick(&self.front));
            fresh.extend(near(space, centre, STEPS, random).map(|start| start.configuration));
        }
        let mut pool: Vec<Prospect> = Vec::new();
        for _ in 0..=GENERATIONS {
            fresh.retain(|one| seen.insert(one.identity()) && is_wanted(one));
            let weighed = |it: Prospect| Prospect { promise: self.promise(&it, &volume, &draws), ..it };
            pool.extend(self.prospects(ledger, fresh).into_iter().map(weighed));
            pool.sort_by(|a, b| b.promise.total_cmp(&a.promise));
            let parents = pool.iter().take(PARENTS).flat_map(|parent| [&parent.configuration; VARIATIONS]);
            fresh = parents
                .filter_map(|parent| Some(near(space, parent, STEPS, random)?.configuration))
                .collect();
        }
        pool.truncate(SHORTLIST * count);
        let mut chosen = Vec::new();
        while chosen.len() < count && !pool.is_empty() {
            let losses: Vec<f64> =
                pool.iter().map(|prospect| -self.promise(prospect, &volume, &draws)).collect();
            let best = pool.swap_remove(index_of_least(&losses));
            volume.add(&self.hopeful(&best));
            chosen.push(best.configuration);
        }
        chosen
    }

    /// That of the predicted front and of the open runs. It is framed to hold the default too.
    fn volume(&self, ledger: &Ledger, groups: &[Group]) -> Volume {
        let front = self.means(&self.points(ledger, &self.front));
        let default = self.means(&self.points(ledger, &ledger.initial[..ledger.initial.len().min(1)]));
        let mut volume = Volume::around(&[front.clone(), default].concat());
        let open = groups.iter().flat_map(|group| {
            let is_open =
                |&&candidate: &&Candidate| ledger.cost(Cell { candidate, pair: group.pairs[0] }).is_none();
            group.members.iter().filter(is_open).map(|&one| ledger.configuration(one).clone())
        });
        let open = self.prospects(ledger, open.collect());
        for point in front.into_iter().chain(open.iter().map(|prospect| self.hopeful(prospect))) {
            volume.add(&point);
        }
        volume
    }

    /// With no promise yet.
    fn prospects(&self, ledger: &Ledger, all: Vec<Configuration>) -> Vec<Prospect> {
        let points: Vec<Point> = all.iter().map(|one| self.features.point(ledger.space, one)).collect();
        let by_objective: Vec<Vec<Contrast>> =
            self.objectives.iter().map(|model| model.predictions(&points)).collect();
        let prospect = |(index, (configuration, log_chance)): (usize, (Configuration, f64))| {
            let predictions = by_objective.iter().map(|all| all[index]).collect();
            Prospect { configuration, predictions, log_chance, promise: 0.0 }
        };
        all.into_iter().zip(self.limits.log_chances(&points)).enumerate().map(prospect).collect()
    }

    /// Its objectives, if each turned out so many standard deviations above its prediction.
    fn outcome(&self, prospect: &Prospect, normals: impl Iterator<Item = f64>) -> Vec<f64> {
        let terms = self.objectives.iter().zip(&prospect.predictions).zip(normals);
        terms.map(|((model, it), normal)| model.objective_at(it.mean + normal * it.deviation)).collect()
    }

    /// A standard deviation better than expected, so that a near twin of an open run has little left to gain by doubt.
    fn hopeful(&self, prospect: &Prospect) -> Vec<f64> {
        self.outcome(prospect, std::iter::repeat(-1.0))
    }

    /// The expected gain in volume times the chance to be feasible; or that chance alone, while nothing is.
    fn promise(&self, prospect: &Prospect, volume: &Volume, draws: &[Vec<f64>]) -> f64 {
        if !self.has_feasible {
            return prospect.log_chance;
        }
        let gain = |draw: &Vec<f64>| volume.gain(&self.outcome(prospect, draw.iter().copied()));
        match draws.iter().map(gain).sum::<f64>() {
            gain if gain > 0.0 => gain * libm::exp(prospect.log_chance),
            gain => gain * (1.0 - prospect.log_chance),
        }
    }
}
