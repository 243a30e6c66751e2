//! `auto` for job shops, and for flow plants with resources, waits or parts.
//!
//! Dispatching rules give a start. Then the objectives take turns, the most important first. Most components change a [`list`] of
//! operations, which is cooled twice under the chain: with each job's operations together, and then one by one. Where only machines
//! and routes bind the makespan, [`tabu`] search on a sequence per machine does far more moves in the same time.
//! A shop that is small for its budget gets many rounds, whose results are kept as [`elites`] and recombined.

mod components;
mod dispatch;
mod elites;
mod energy;
mod idle;
mod list;
mod settings;
mod solution;
mod starts;
mod tabu;

use shoptune_core::chain::Matrices;
use shoptune_core::run::Run;
use shoptune_shop::Schedule;
use shoptune_shop::plant::network::Network;
use shoptune_shop::plant::{Measures, PlantShop};

use self::components::{JobShopSearch, Phase, Start};
pub use self::idle::idle_parameters;
use self::list::Grain;
pub use self::settings::{POOL, Settings, parameters};
use super::annealer::Annealer;
use super::cooling::{Cooling, Temperatures};
use super::repair;
use super::span::{self, Span};

/// Later rounds take turns at these multiples of the temperature, since a small shop has high barriers.
const HEATS: [f64; 7] = [1.0, 3.0, 0.75, 6.0, 1.5, 12.0, 0.4];
/// Every so many rounds begin with whole jobs. The others keep what recombining has made of single tasks.
const COARSE_EVERY: usize = 4;
/// More work no longer helps one cooling, so a phase gets at most this × tasks³. That is some hundredths of a second at 30
/// tasks, and seconds at 200.
const PHASE_WORK: f64 = 60.0;
/// The phases of later rounds get one of these shares of that, since many short searches find more than a few long ones.
const LENGTHS: [f64; 3] = [0.45, 0.12, 0.25];
/// A phase of a tiny shop is as long as if it had so many tasks.
const FEWEST_TASKS: f64 = 12.0;
/// Below this work per tasks², a search has no time to repair what heat destroys, and starts colder.
const FULL_HEAT_EFFORT: f64 = 3000.0;
/// The rules never get more of the budget than this, since even a short search closes some gaps that they leave.
const MOST_DISPATCH_SHARE: f64 = 0.9;

pub fn search(shop: &PlantShop, settings: &Settings, matrices: &Matrices, run: &mut Run) -> Schedule {
    let network = Network::new(shop);
    let tasks = (network.tasks.len() as f64).max(FEWEST_TASKS);
    let longest_phase = settings.patience * PHASE_WORK * tasks.powi(3);

    let mut starts = starts::Starts::new(&network, settings.aversions(), run);
    let share = settings.dispatch_share;
    // With the whole budget for the rules, the result is theirs alone.
    let most_work = if share < 1.0 { share * longest_phase } else { f64::INFINITY };
    starts.vary(&Span::new(share, most_work, &mut run.meter), run);
    // About how often each task can be moved.
    let effort = span::affordable_work(&run.meter) / tasks.powi(2);
    let is_repair = repair::applies(shop);
    if !tabu::applies(&network) && !is_repair {
        // The fewer moves each task can get, the more better weights gain beside them.
        let share = (settings.dispatch_effort / effort).sqrt().min(MOST_DISPATCH_SHARE);
        starts.vary(&Span::new(share, f64::INFINITY, &mut run.meter), run);
    }

    let planner = Planner {
        network: &network,
        settings,
        matrices,
        bounds: shop.lower_bounds(),
        longest_phase,
        begins_coarsely: settings.coarse_share > 0.0
            && effort >= settings.coarse_effort
            && !tabu::applies(&network)
            && !is_repair,
        is_repair,
        heat: (effort / FULL_HEAT_EFFORT).clamp(f64::EPSILON, 1.0).sqrt(),
    };
    let mut search = JobShopSearch::new(&network, settings, starts, run);
    for round in 0.. {
        run.meter.pause_at(1.0);
        let is_settled = (0..shop.objectives.len()).all(|level| planner.is_settled(&search, level));
        if share >= 1.0 || is_settled || run.meter.exhausted() {
            break;
        }
        planner.round(round, &mut search, run);
    }
    search.best().schedule(&network)
}

struct Planner<'a> {
    network: &'a Network<'a>,
    settings: &'a Settings,
    matrices: &'a Matrices,
    bounds: Measures,
    longest_phase: f64,
    begins_coarsely: bool,
    is_repair: bool,
    /// The share of the full temperature that the budget affords.
    heat: f64,
}

impl<'a> Planner<'a> {
    fn bound(&self, level: usize) -> i64 {
        self.bounds[self.network.shop.objectives[level]]
    }

    /// Whether nothing is left to gain in the objective at this place of the list.
    fn is_settled(&self, search: &JobShopSearch, level: usize) -> bool {
        search.best().rank.meets(level, self.bound(level))
            || self.network.tasks.iter().all(|task| task.has_begun)
    }

    fn round(&self, round: usize, search: &mut JobShopSearch<'a>, run: &mut Run) {
        let (settings, levels) = (self.settings, self.network.shop.objectives.len());
        let mut start = if round == 0 || self.is_repair { Start::Best } else { Start::Recombined };
        let is_shortened = round > 0 && !tabu::applies(self.network);
        let length = if is_shortened { run.random.pick(&LENGTHS) } else { 1.0 };
        for level in 0..levels {
            if self.is_settled(search, level) {
                continue;
            }
            let is_last = (level + 1..levels).all(|later| self.is_settled(search, later));
            let until =
                span::part_way(&run.meter, 1.0, if is_last { 1.0 } else { 1.0 - settings.later_share });
            // Whole jobs cannot hold on to what an earlier objective has won by a search.
            let is_free = (0..level).all(|earlier| self.is_settled(search, earlier));
            let mut grains = vec![(Grain::Fine, 1.0)];
            if is_free && self.begins_coarsely && round.is_multiple_of(COARSE_EVERY) {
                grains.insert(0, (Grain::Coarse, settings.coarse_share));
            }
            for (grain, share) in grains {
                let span = Span::new(
                    span::part_way(&run.meter, until, share),
                    share * length * self.longest_phase,
                    &mut run.meter,
                );
                self.cool(Phase { level, round, grain, start, bound: self.bound(level) }, span, search, run);
                // Later rounds go on from their own result, for variety.
                start = if round == 0 || self.is_repair { Start::Best } else { Start::Recent };
            }
        }
    }

    fn cool(&self, phase: Phase, span: Span, search: &mut JobShopSearch<'a>, run: &mut Run) {
        let Temperatures { hot, cooling } = self.settings.temperatures(phase.grain);
        let hot = hot * self.heat * HEATS[phase.round % HEATS.len()];
        let initial = search.begin_phase(phase, run);
        let cooling = Cooling::once(Temperatures { hot, cooling }, span);
        Annealer { matrices: self.matrices, cooling, lower_bound: None }.anneal(search, initial, run);
    }
}

#[cfg(test)]
mod tests;
