//! The coarse searches of an objective's turn: of the busiest stage, of one order of jobs, and refining the better.

use shoptune_core::run::Run;
use shoptune_shop::plant::{Floor, Objective, Route, Sequences};

use super::bottleneck::{self, Bottleneck};
use super::components::Phase;
use super::encoding::Encoding;
use super::line::Line;
use super::machines::Machines;
use super::order::{self, JobOrder};
use super::{Planner, Solution, Turn, listing};
use crate::auto::span;

/// In refining, ramps are this share of the setting `ramp`: shorter, since most jobs have found their day by then.
const REFINING_RAMP: f64 = 0.4;

/// Below this [effort](Planner::effort), a coarse search does not catch up with a dispatching rule.
const LEAST_EFFORT: f64 = 40.0;
/// Where one stage holds the plant up, the search of that stage catches up with the rules from this effort on.
const LEAST_BOTTLENECK_EFFORT: f64 = 5.0;
/// Below this effort it also leaves the search of one order of jobs far behind, so that one is skipped.
const LEAST_ORDER_EFFORT: f64 = 1000.0;
/// A stage holds the plant up if no other has more than this share of its load.
const CLEAR_BOTTLENECK: f64 = 0.8;

/// Which coarse searches are worth their time.
#[derive(Clone, Copy, PartialEq)]
pub enum Affordable {
    Both,
    Bottleneck,
    Neither,
}

impl Affordable {
    pub fn of(floor: &Floor, effort: f64) -> Self {
        let is_held_up = bottleneck::second_load(floor) <= CLEAR_BOTTLENECK;
        if is_held_up && (LEAST_BOTTLENECK_EFFORT..LEAST_ORDER_EFFORT).contains(&effort) {
            Self::Bottleneck
        } else if effort >= LEAST_EFFORT {
            Self::Both
        } else {
            Self::Neither
        }
    }
}

/// An order of jobs, and what it comes to.
struct Listed {
    routes: Vec<Route>,
    solution: Solution,
}

impl Planner<'_> {
    pub(super) fn begins_coarsely(&self, turn: Turn) -> bool {
        // A coarse encoding cannot hold on to what an earlier objective has won by a search.
        let is_free = (0..turn.level).all(|earlier| self.is_settled(earlier));
        // The stages have nothing to do with each other's changeovers.
        let links_stages =
            self.floor.stages.len() > 1 && self.floor.shop.objectives[turn.level] != Objective::SetupTime;
        let is_affordable = self.affordable != Affordable::Neither || self.is_line(turn);
        !self.is_repair && is_free && links_stages && is_affordable && turn.round.is_multiple_of(2)
    }

    fn is_line(&self, turn: Turn) -> bool {
        turn.level == 0 && Line::suits(self.floor)
    }

    pub(super) fn search_coarsely(&self, turn: Turn, run: &mut Run) -> Solution {
        let (floor, settings) = (self.floor, self.settings);
        if self.is_line(turn) {
            let mut phase = self.phase(floor, turn, settings.line_temperatures(), settings.line_share, run);
            // A line prices a hundred places in the time of one, so it can afford its full heat.
            phase.temperatures.hot /= self.affordable_heat();
            let queues = phase.anneal(Line::new(floor, &self.best.queues), run).queues();
            return Solution::new(floor, queues, run);
        }
        // Which of the two ways is the better differs from plant to plant, and from run to run.
        let floor = &self.ramped(turn, 1.0);
        let start = Sequences::new(floor, &self.best.queues);
        let (mut bottleneck_share, mut order_share) = (settings.bottleneck_share, settings.order_share);
        if self.affordable == Affordable::Bottleneck && bottleneck_share > 0.0 {
            bottleneck_share += (1.0 - bottleneck_share) * std::mem::take(&mut order_share);
        }
        let by_bottleneck =
            (bottleneck_share > 0.0).then(|| self.search_bottleneck(turn, bottleneck_share, &start, run));
        let by_order = (order_share > 0.0).then(|| {
            let phase = self.phase(floor, turn, settings.order_temperatures(), order_share, run);
            self.search_order(phase, order::order_of(&start), run)
        });
        let Some(better) =
            by_bottleneck.into_iter().chain(by_order).min_by_key(|listed| listed.solution.rank)
        else {
            return self.best.clone();
        };
        let floor = &self.ramped(turn, REFINING_RAMP);
        let phase = self.phase(floor, turn, settings.refining_temperatures(), settings.refine_share, run);
        self.search_order(phase, better.routes, run).solution
    }

    fn search_bottleneck(&self, turn: Turn, share: f64, start: &Sequences, run: &mut Run) -> Listed {
        let (floor, settings) = (start.floor, self.settings);
        // Later rounds try the other stages too.
        let stages = bottleneck::busiest_stages(start);
        let stage = stages[turn.round / 2 % stages.len()];
        let alone = floor.at_stage(stage);
        let until = span::part_way(&run.meter, turn.until, share);
        let turn = Turn { until, stage: Some(stage), ..turn };

        let phase = Phase {
            bound: None,
            ..self.phase(floor, turn, settings.bottleneck_temperatures(), settings.alone_share, run)
        };
        let at_stage =
            phase.anneal(Machines::new(&alone, &bottleneck::queues_at(&alone, start)), run).queues();
        let phase = self.phase(floor, turn, settings.bottleneck_temperatures().second_half(), 1.0, run);
        self.listed(phase.anneal(Bottleneck::new(&alone, &at_stage, start, settings), run).routes(), run)
    }

    fn search_order(&self, phase: Phase, routes: Vec<Route>, run: &mut Run) -> Listed {
        let order = JobOrder::new(phase.energy.floor, routes, self.settings.aversions(self.floor));
        self.listed(phase.anneal(order, run).into_routes(), run)
    }

    fn listed(&self, routes: Vec<Route>, run: &mut Run) -> Listed {
        let queues = listing::queues(self.floor, routes.iter().copied(), self.settings.aversions(self.floor));
        Listed { solution: Solution::new(self.floor, queues, run), routes }
    }
}
