//! `auto` for plants.
//!
//! Dispatching rules give a start. Then the objectives take turns, the most important first, and each turn runs the
//! chain on ever finer encodings. Two coarse searches compete: one of the busiest stage, and one of an order of jobs.
//! The better result is refined as an order, and then as a sequence per machine, which can reach every schedule worth
//! having. A plant that is small for its budget gets many rounds.

mod bottleneck;
mod coarse;
mod components;
mod dispatch;
mod encoding;
mod energy;
mod idle;
mod line;
mod listing;
mod machines;
mod order;
mod settings;
mod starts;

use shoptune_core::chain::Matrices;
use shoptune_core::run::Run;
use shoptune_core::team::OfferKey;
use shoptune_shop::Schedule;
use shoptune_shop::plant::{Floor, Measures, PlantShop, Queues, Sequences};

use self::coarse::Affordable;
use self::components::Phase;
use self::encoding::Encoding;
use self::energy::{Energy, Rank, Units};
pub use self::idle::idle_parameters;
use self::machines::Machines;
pub use self::settings::{POOL, Settings, parameters};
use super::cooling::Temperatures;
use super::repair;
use super::span::{self, Span};

/// Later rounds take turns at these multiples of the temperature. Heat crosses the high barriers of a small plant,
/// but also favours the kinds of schedule of which there are many, and the best may be of a rare kind.
const HEATS: [f64; 7] = [1.0, 0.25, 2.0, 0.5, 4.0, 0.35, 12.0];
/// More work no longer helps one cooling, so a phase gets at most this × jobs³ × seats (an operation has a seat on each
/// machine that it holds). That is a few milliseconds at 10 jobs, and seconds at 50.
const PHASE_WORK: f64 = 30.0;
/// Nor more than this times seats² × stages × ruggedness², which is less in a short plant without changeovers.
const SMOOTH_PHASE_WORK: f64 = 1e5;
/// Where no coarse search is affordable, the rules get so much more of the budget, since better weights gain more than single moves do.
const LOW_EFFORT_DISPATCH_SHARE: f64 = 0.75;
/// The fine search's ramps are this share of the setting `ramp`, since its moves shift jobs by little.
const FINE_RAMP: f64 = 0.15;
/// Below this effort, a search has no time to repair what heat destroys, and starts colder.
const FULL_HEAT_EFFORT: f64 = 8000.0;
/// A [`repair`] has no coarse search, so the fine one starts so much hotter. The price of moves keeps it from losing its way.
const REPAIR_HEAT: f64 = 3.0;

/// A sequence per machine, and how good it is.
#[derive(Clone)]
struct Solution {
    queues: Queues,
    rank: Rank,
}

impl Solution {
    fn new(floor: &Floor, queues: Queues, run: &mut Run) -> Self {
        run.meter.charge(floor.seats.len());
        Self { rank: Rank::of(floor, &Sequences::new(floor, &queues).tally()), queues }
    }

    fn schedule(&self, shop: &PlantShop) -> Schedule {
        Sequences::new(&Floor::in_real_time(shop), &self.queues).schedule()
    }

    /// Keeps the present one unless `other` is better, so that replanning changes nothing for nothing.
    fn consider(&mut self, other: &Self) {
        if other.rank < self.rank {
            self.clone_from(other);
        }
    }
}

pub fn search(shop: &PlantShop, settings: &Settings, matrices: &Matrices, run: &mut Run) -> Schedule {
    let floor = Floor::for_search(shop);
    let mut planner = Planner::start(&floor, settings, matrices, run);
    planner.hand_over_best(run);
    // With the whole budget for the rules, the result is theirs alone, even if they leave some of it.
    if settings.dispatch_share < 1.0 {
        for round in 0.. {
            run.meter.pause_at(1.0);
            if (0..shop.objectives.len()).all(|level| planner.is_settled(level)) || run.meter.exhausted() {
                break;
            }
            planner.round(round, run);
        }
    }
    planner.best.schedule(shop)
}

struct Planner<'a> {
    floor: &'a Floor<'a>,
    settings: &'a Settings,
    matrices: &'a Matrices,
    bounds: Measures,
    units: Units,
    best: Solution,
    /// The whole budget's work per job and seat, which is about how often each job can be moved.
    effort: f64,
    affordable: Affordable,
    longest_phase: f64,
    is_repair: bool,
}

impl<'a> Planner<'a> {
    fn start(floor: &'a Floor<'a>, settings: &'a Settings, matrices: &'a Matrices, run: &mut Run) -> Self {
        let (jobs, seats) = (floor.open_jobs().count().max(1) as f64, floor.seats.len().max(1) as f64);
        let mut best = starts::listed(floor, settings, run);
        let ruggedness = energy::ruggedness(floor);
        let longest_phase = settings.patience
            * f64::min(
                PHASE_WORK * jobs.max(5.0).powi(3) * seats,
                SMOOTH_PHASE_WORK * seats * seats * floor.stages.len() as f64 * ruggedness * ruggedness,
            );
        let mut rules = dispatch::Rules::new(floor, settings);
        rules.try_each(&mut best, run);
        let share = settings.dispatch_share;
        rules.vary(&mut best, &Span::new(share, share * longest_phase, &mut run.meter), run);
        let affordable_work = span::affordable_work(&run.meter);
        let (effort, is_repair) = (affordable_work / (jobs * seats), repair::applies(floor.shop));
        let affordable = Affordable::of(floor, effort);
        if affordable == Affordable::Neither && !is_repair {
            let until = share + (1.0 - share) * LOW_EFFORT_DISPATCH_SHARE;
            rules.vary(&mut best, &Span::new(until, longest_phase, &mut run.meter), run);
        }
        let units = Units::new(floor, &Sequences::new(floor, &best.queues).tally());
        Self {
            floor,
            settings,
            matrices,
            bounds: floor.shop.lower_bounds(),
            units,
            best,
            effort,
            affordable,
            longest_phase,
            is_repair,
        }
    }

    fn hand_over_best(&self, run: &mut Run) {
        if self.best.rank.missed == 0 {
            run.hand_over(&self.best.rank.values, || self.best.schedule(self.floor.shop));
        }
    }

    /// Whether nothing is left to gain in the objective at this place of the list.
    fn is_settled(&self, level: usize) -> bool {
        let is_fixed = || self.floor.seats.iter().all(|seat| seat.pin.is_some());
        self.best.rank.meets(level, self.bounds[self.floor.shop.objectives[level]]) || is_fixed()
    }

    fn round(&mut self, round: usize, run: &mut Run) {
        let levels = self.floor.shop.objectives.len();
        let mut current = self.best.clone();
        for level in 0..levels {
            if self.is_settled(level) {
                continue;
            }
            let is_last = (level + 1..levels).all(|later| self.is_settled(later));
            let share = if is_last { 1.0 } else { 1.0 - self.settings.later_share };
            let turn = Turn { level, round, stage: None, until: span::part_way(&run.meter, 1.0, share) };
            if self.begins_coarsely(turn) {
                current = self.search_coarsely(turn, run);
                self.best.consider(&current);
                self.hand_over_best(run);
            }
            // Later rounds go on from their own result, for variety.
            if round == 0 || self.is_repair || !current.rank.ties_before(level, &self.best.rank) {
                current.clone_from(&self.best);
            }
            if !self.is_settled(level) {
                let floor = self.ramped(turn, FINE_RAMP);
                let mut phase = self.phase(&floor, turn, self.settings.fine_temperatures(), 1.0, run);
                phase.temperatures.hot *= if self.is_repair { REPAIR_HEAT } else { 1.0 };
                // The earlier schedule has fitted the jobs around the closed periods already.
                phase.blur = if self.is_repair { 0.0 } else { phase.blur };
                let queues = phase.anneal(Machines::new(&floor, &current.queues), run).queues();
                current = Solution::new(self.floor, queues, run);
                self.best.consider(&current);
                self.hand_over_best(run);
            }
        }
    }

    /// With ramps of a `share` of their full length.
    fn ramped(&self, turn: Turn, share: f64) -> Floor<'a> {
        self.floor.with_ramps(energy::ramps(
            self.floor,
            self.floor.shop.objectives[turn.level],
            share * self.settings.ramp,
        ))
    }

    fn affordable_heat(&self) -> f64 {
        (self.effort / FULL_HEAT_EFFORT).clamp(f64::EPSILON, 1.0).sqrt()
    }

    /// A phase that takes a `share` of what is left of the turn.
    fn phase<'p>(
        &'p self,
        floor: &'p Floor,
        turn: Turn,
        temperatures: Temperatures,
        share: f64,
        run: &mut Run,
    ) -> Phase<'p> {
        let hot = temperatures.hot * self.affordable_heat() * HEATS[turn.round % HEATS.len()];
        Phase {
            settings: self.settings,
            matrices: self.matrices,
            energy: Energy::new(floor, self.settings, &self.units, turn.level, self.best.rank, turn.round),
            bound: Some(self.bounds[self.floor.shop.objectives[turn.level]]),
            temperatures: Temperatures { hot, ..temperatures },
            blur: self.settings.blur,
            span: Span::new(
                span::part_way(&run.meter, turn.until, share),
                self.longest_phase,
                &mut run.meter,
            ),
            // Later rounds are for variety, and later objectives must keep what this thread has won in the first.
            team_key: (turn.round == 0 && turn.level == 0)
                .then_some(OfferKey { part: turn.stage, cost_is_energy: false }),
        }
    }
}

/// One objective's turn in one round.
#[derive(Clone, Copy)]
struct Turn {
    /// The objective's place in the list.
    level: usize,
    round: usize,
    /// The one stage that is searched, if it is not the whole plant.
    stage: Option<usize>,
    /// The share of the budget at which it ends, at the latest.
    until: f64,
}

#[cfg(test)]
mod tests;
