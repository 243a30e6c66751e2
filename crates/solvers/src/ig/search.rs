//! The loop of destruction, construction, local search and acceptance, over any problem of sequencing items on lines.

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::{Schedule, Time};

use super::Settings;
use crate::place::Place;

/// An item is a job, or a product with its jobs. A line is a factory, or one of parallel machines.
pub trait Problem {
    /// It may lack some of the items.
    type Solution: Clone;

    fn empty(&mut self, meter: &mut Meter) -> Self::Solution;

    /// All items, in the order in which the first solution takes them.
    fn first_order(&self) -> Vec<usize>;

    fn lines(&self) -> usize;

    /// What the temperature is measured in.
    fn mean_time(&self) -> f64;

    fn length(solution: &Self::Solution, line: usize) -> usize;

    fn item(solution: &Self::Solution, place: Place) -> usize;

    /// The line that bears most on the objective.
    fn critical(solution: &Self::Solution) -> usize;

    fn cost(solution: &Self::Solution) -> Cost;

    fn remove(&mut self, solution: &mut Self::Solution, place: Place, meter: &mut Meter);

    fn insert(&mut self, solution: &mut Self::Solution, place: Place, item: usize, meter: &mut Meter);

    /// Among the `lines`. `None` if the budget ends before any is priced.
    fn best_place(
        &mut self,
        solution: &mut Self::Solution,
        item: usize,
        lines: std::ops::Range<usize>,
        meter: &mut Meter,
    ) -> Option<Place>;

    /// Adds the items without pricing any slot, for a first solution that the budget has cut short.
    fn deal(&mut self, solution: &mut Self::Solution, items: &[usize], meter: &mut Meter);

    /// Improves what lies inside an item, and never lengthens its line.
    fn improve_item(&mut self, _solution: &mut Self::Solution, _place: Place, _run: &mut Run) {}

    /// Changes what lies inside an item that is in no line.
    fn disturb_item(&mut self, _solution: &mut Self::Solution, _item: usize, _run: &mut Run) {}

    /// In the instance's ticks.
    fn objective(&self, solution: &Self::Solution) -> Time {
        Self::cost(solution).objective
    }

    fn schedule(&mut self, solution: &Self::Solution) -> Schedule;
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost {
    pub objective: Time,
    /// Tells equal objectives apart, since a makespan has wide plateaus.
    pub tie_breaker: Time,
}

impl Cost {
    /// The makespan, and then the sum of the lines' ends.
    pub fn of_ends(ends: impl Iterator<Item = Time> + Clone) -> Self {
        Self { objective: ends.clone().max().unwrap_or(0), tie_breaker: ends.sum() }
    }
}

struct Search<'a, P> {
    problem: P,
    settings: &'a Settings,
    /// The items that are taken out, or that a pass of the local search has yet to try.
    items: Vec<usize>,
}

pub(super) fn iterate<P: Problem>(problem: P, settings: &Settings, run: &mut Run) -> Schedule {
    // Ruiz and Stützle's constant temperature.
    let temperature = settings.temperature * problem.mean_time() / 10.0;
    let mut search = Search { problem, settings, items: Vec::new() };
    let mut current = search.first_solution(run);
    run.meter.reached(search.problem.objective(&current));
    search.descend(&mut current, run);
    run.meter.reached(search.problem.objective(&current));
    let (mut best, mut candidate) = (current.clone(), current.clone());
    while run.next_step() {
        run.hand_over(&[search.problem.objective(&best)], || search.problem.schedule(&best));
        candidate.clone_from(&current);
        search.destroy(&mut candidate, run);
        if search.rebuild(&mut candidate, run).is_some() {
            break;
        }
        search.descend(&mut candidate, run);
        if P::cost(&candidate) < P::cost(&best) {
            best.clone_from(&candidate);
            run.meter.reached(search.problem.objective(&best));
        }
        // A loss passes with probability exp(-loss / temperature).
        let loss = P::cost(&candidate).objective - P::cost(&current).objective;
        if loss as f64 <= temperature * run.random.exponential() {
            std::mem::swap(&mut current, &mut candidate);
        }
    }
    search.problem.schedule(&best)
}

impl<P: Problem> Search<'_, P> {
    fn first_solution(&mut self, run: &mut Run) -> P::Solution {
        let mut solution = self.problem.empty(&mut run.meter);
        self.items = self.problem.first_order();
        if let Some(placed) = self.rebuild(&mut solution, run) {
            self.problem.deal(&mut solution, &self.items[placed..], &mut run.meter);
        }
        solution
    }

    /// Takes half of the `d` items from the critical line, and the others from anywhere.
    fn destroy(&mut self, solution: &mut P::Solution, run: &mut Run) {
        let critical = P::critical(solution);
        let total: usize = (0..self.problem.lines()).map(|line| P::length(solution, line)).sum();
        self.items.clear();
        while self.items.len() < self.settings.d.min(total) && !run.meter.exhausted() {
            let in_critical = P::length(solution, critical);
            let place = if self.items.len() < self.settings.d / 2 && in_critical > 0 {
                Place { factory: critical, position: run.random.below(in_critical) }
            } else {
                nth_place::<P>(solution, run.random.below(total - self.items.len()))
            };
            let item = P::item(solution, place);
            self.items.push(item);
            self.problem.remove(solution, place, &mut run.meter);
            self.problem.disturb_item(solution, item, run);
        }
        run.random.shuffle(&mut self.items);
    }

    /// Puts each of the items at its best place. If the budget ends first, returns how many have one.
    fn rebuild(&mut self, solution: &mut P::Solution, run: &mut Run) -> Option<usize> {
        for turn in 0..self.items.len() {
            let (item, lines) = (self.items[turn], 0..self.problem.lines());
            let Some(place) = self.problem.best_place(solution, item, lines, &mut run.meter) else {
                return Some(turn);
            };
            self.problem.insert(solution, place, item, &mut run.meter);
            self.problem.improve_item(solution, place, run);
            let length = P::length(solution, place.factory);
            if self.settings.neighbour && length > 1 {
                let is_next = place.position == 0 || place.position + 1 < length && run.random.chance(0.5);
                let position = if is_next { place.position + 1 } else { place.position - 1 };
                self.reinsert(solution, Place { position, ..place }, place.factory..place.factory + 1, run);
            }
        }
        None
    }

    /// Passes over the critical line's items in random order, until a pass gains nothing.
    fn descend(&mut self, solution: &mut P::Solution, run: &mut Run) {
        let mut has_gained = self.settings.local_search;
        while has_gained && !run.meter.exhausted() {
            let (factory, before) = (P::critical(solution), P::cost(solution));
            let positions = 0..P::length(solution, factory);
            self.items.clear();
            self.items.extend(positions.map(|position| P::item(solution, Place { factory, position })));
            run.random.shuffle(&mut self.items);
            while let Some(item) = self.items.pop() {
                if P::critical(solution) != factory || run.meter.exhausted() {
                    break;
                }
                let mut places =
                    (0..P::length(solution, factory)).map(|position| Place { factory, position });
                if let Some(place) = places.find(|&place| P::item(solution, place) == item) {
                    self.problem.improve_item(solution, place, run);
                    self.reinsert(solution, place, 0..self.problem.lines(), run);
                }
            }
            has_gained = P::cost(solution) < before;
        }
    }

    /// Moves an item to its best place among the `lines`, unless that is worse.
    fn reinsert(
        &mut self,
        solution: &mut P::Solution,
        from: Place,
        lines: std::ops::Range<usize>,
        run: &mut Run,
    ) {
        let (item, before, meter) = (P::item(solution, from), P::cost(solution), &mut run.meter);
        self.problem.remove(solution, from, meter);
        let to = self.problem.best_place(solution, item, lines, meter).unwrap_or(from);
        self.problem.insert(solution, to, item, meter);
        if P::cost(solution) > before {
            self.problem.remove(solution, to, meter);
            self.problem.insert(solution, from, item, meter);
        }
    }
}

/// Counted through all lines. There must be so many items.
fn nth_place<P: Problem>(solution: &P::Solution, count: usize) -> Place {
    let mut place = Place { factory: 0, position: count };
    while place.position >= P::length(solution, place.factory) {
        place.position -= P::length(solution, place.factory);
        place.factory += 1;
    }
    place
}
