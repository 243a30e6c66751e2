//! `auto` for plants.
//!
//! Dispatching rules give a start. Then the objectives take turns, the most important first, and each turn runs
//! the chain twice: on one order of jobs, which is coarse but moves far, and on a sequence per machine, which can
//! reach every schedule worth having. A plant that is small for its budget gets many such rounds.

mod annealing;
mod dispatch;
mod encoding;
mod energy;
mod line;
mod machines;
mod order;
mod settings;
mod span;
mod starts;

pub use self::settings::{POOL, parameters};

use self::annealing::Phase;
use self::energy::{Energy, Rank, Units};
use self::line::Line;
use self::machines::Machines;
use self::order::{Entry, Order};
use self::settings::Settings;
use self::span::Span;
use crate::shop::Schedule;
use crate::shop::plant::{Floor, Measures, PlantShop, Queues, Sequences};
use crate::solvers::{Run, Tuning};

/// Small plants have high barriers, so rounds take turns at these multiples of the temperature.
const HEATS: [f64; 7] = [1.0, 2.0, 4.0, 1.0, 8.0, 0.5, 16.0];
/// A phase of n jobs gets at most this times n³ work per seat: a few milliseconds at 10 jobs, and seconds at 50.
/// By then one cooling has found what it will.
const PHASE_WORK: f64 = 40.0;
/// Below this [effort](Planner::effort), annealing an order of jobs does not catch up with a dispatching rule.
const LEAST_COARSE_EFFORT: f64 = 200.0;
/// Below this effort, a search has no time to repair what heat destroys, and starts colder.
const FULL_HEAT_EFFORT: f64 = 5000.0;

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

    /// Keeps the present one unless `other` is better, so that replanning changes nothing for nothing.
    fn consider(&mut self, other: &Self) {
        if other.rank < self.rank {
            self.clone_from(other);
        }
    }
}

pub fn search(shop: &PlantShop, tuning: &Tuning, run: &mut Run) -> Schedule {
    let (floor, settings) = (Floor::for_search(shop), Settings::new(tuning));
    let mut planner = Planner::start(&floor, &settings, run);
    // With the whole budget for the rules, the result is theirs alone, even if they leave some of it.
    for round in (0..).take_while(|_| settings.dispatch_share < 1.0) {
        run.meter.pause_at(1.0);
        if (0..shop.objectives.len()).all(|level| planner.is_settled(level)) || run.meter.exhausted() {
            break;
        }
        planner.round(round, run);
    }
    Sequences::new(&Floor::in_real_time(shop), &planner.best.queues).schedule()
}

struct Planner<'a> {
    floor: &'a Floor<'a>,
    settings: &'a Settings,
    bounds: Measures,
    units: Units,
    best: Solution,
    /// The whole budget's work per job and seat, which is about how often each job can be moved.
    effort: f64,
    longest_phase: f64,
}

impl<'a> Planner<'a> {
    fn start(floor: &'a Floor<'a>, settings: &'a Settings, run: &mut Run) -> Self {
        let (jobs, seats) = (floor.open_jobs().count().max(1) as f64, floor.seats.len().max(1) as f64);
        let longest_phase = PHASE_WORK * jobs.max(5.0).powi(3) * seats;
        let mut best = starts::listed(floor, settings, run);
        let mut rules = dispatch::Rules::new(floor, settings);
        rules.try_each(&mut best, run);
        let share = settings.dispatch_share;
        rules.vary(&mut best, &Span::new(share, share * longest_phase, &mut run.meter), run);
        let effort = span::affordable_work(&run.meter) / (jobs * seats);
        if effort < LEAST_COARSE_EFFORT {
            let until = share + (1.0 - share) * settings.coarse_share;
            rules.vary(&mut best, &Span::new(until, longest_phase, &mut run.meter), run);
        }
        let units = Units::new(floor, &Sequences::new(floor, &best.queues).tally());
        Self { floor, settings, bounds: floor.shop.lower_bounds(), units, best, effort, longest_phase }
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
            let from = run.meter.progress();
            let share = (1.0 - from) * if is_last { 1.0 } else { 1.0 - self.settings.later_share };
            // One order of jobs is too coarse to hold on to what an earlier objective has won by a search.
            let is_free = (0..level).all(|earlier| self.is_settled(earlier));
            if is_free && round.is_multiple_of(2) && self.effort >= LEAST_COARSE_EFFORT {
                current = self.reorder(level, round, from + share * self.coarse_share(level), run);
                self.best.consider(&current);
            }
            // Later rounds go on from their own result, for variety.
            if round == 0 || !current.rank.ties_before(level, &self.best.rank) {
                current.clone_from(&self.best);
            }
            if !self.is_settled(level) {
                current = self.resequence(&current, level, round, from + share, run);
                self.best.consider(&current);
            }
        }
    }

    fn is_line(&self, level: usize) -> bool {
        level == 0 && Line::suits(self.floor)
    }

    fn coarse_share(&self, level: usize) -> f64 {
        if self.is_line(level) { self.settings.line_share } else { self.settings.coarse_share }
    }

    /// The coarse phase.
    fn reorder(&self, level: usize, round: usize, until: f64, run: &mut Run) -> Solution {
        let (floor, settings) = (self.floor, self.settings);
        let mut entries = Entry::in_order_of(&Sequences::new(floor, &self.best.queues));
        if round > 0 {
            run.random.shuffle(&mut entries);
        }
        let entries = if self.is_line(level) {
            let phase = self.phase(level, round, settings.line_heat, until, run);
            phase.anneal(Line::new(floor, &entries), run)
        } else {
            let phase = self.phase(level, round, 1.0, until, run);
            phase.anneal(Order::new(floor, &entries, settings.aversions), run)
        };
        Solution::new(floor, order::queues(floor, &entries, settings.aversions), run)
    }

    /// The fine phase.
    fn resequence(
        &self,
        start: &Solution,
        level: usize,
        round: usize,
        until: f64,
        run: &mut Run,
    ) -> Solution {
        let phase = self.phase(level, round, self.settings.fine_heat, until, run);
        let queues = phase.anneal(Machines::new(self.floor, &start.queues), run);
        Solution::new(self.floor, queues, run)
    }

    fn phase(&self, level: usize, round: usize, heat: f64, until: f64, run: &mut Run) -> Phase<'_> {
        let affordable = (self.effort / FULL_HEAT_EFFORT).min(1.0).sqrt();
        Phase {
            settings: self.settings,
            energy: Energy::new(self.floor, self.settings, &self.units, level, self.best.rank, round),
            bound: self.bounds[self.floor.shop.objectives[level]],
            hot: self.settings.hot * heat * affordable * HEATS[round % HEATS.len()],
            span: Span::new(until, self.longest_phase, &mut run.meter),
        }
    }
}

#[cfg(test)]
mod tests;
