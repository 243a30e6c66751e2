//! The search for the configuration whose run promises the most, by any measure of promise.
//!
//! A space has categories, conditions and forbidden parts, so there is no gradient to follow. The best of many starts
//! are climbed by an evolution strategy, whose step adapts from a third of a range down to the last digits.

use std::collections::HashSet;

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

use super::pool::vary;

/// So many of the starts are climbed, for so many generations of so many variations.
const CLIMBS: usize = 2;
const GENERATIONS: usize = 10;
const VARIATIONS: usize = 16;
/// A variation's step is up to this many times shorter or longer than the climb's.
const STEP_FACTOR: f64 = 3.0;
/// As a share of a number's range.
const LONGEST_STEP: f64 = 0.4;

/// A configuration to start from, and the step at which to vary it first.
#[derive(Clone)]
pub struct Start {
    pub configuration: Configuration,
    pub step: f64,
}

pub struct Promising {
    pub start: Start,
    pub promise: f64,
}

pub struct Acquisition<'a> {
    pub space: &'a Space,
    pub is_wanted: &'a dyn Fn(&Configuration) -> bool,
    /// Of each configuration; higher is better.
    pub promises: &'a dyn Fn(&[&Configuration]) -> Vec<f64>,
}

/// `centre`, varied by a step that is log-uniform in `steps`.
pub fn near(space: &Space, centre: &Configuration, steps: (f64, f64), random: &mut Random) -> Option<Start> {
    let step = (steps.0 * libm::pow(steps.1 / steps.0, random.unit())).min(LONGEST_STEP);
    Some(Start { configuration: vary(space, centre, (step, step), random)?, step })
}

impl Acquisition<'_> {
    /// `None` if none of the starts is wanted.
    pub fn maximise(&self, starts: Vec<Start>, random: &mut Random) -> Option<Promising> {
        let best_starts = self.ranked(starts).into_iter().take(CLIMBS);
        best_starts.map(|start| self.climb(start, random)).max_by(|a, b| a.promise.total_cmp(&b.promise))
    }

    fn climb(&self, mut best: Promising, random: &mut Random) -> Promising {
        for _ in 0..GENERATIONS {
            let Start { configuration, step } = &best.start;
            let steps = (step / STEP_FACTOR, step * STEP_FACTOR);
            let variations = (0..VARIATIONS).filter_map(|_| near(self.space, configuration, steps, random));
            match self.ranked(variations.collect()).into_iter().next() {
                Some(better) if better.promise > best.promise => best = better,
                _ => best.start.step /= 2.0,
            }
        }
        best
    }

    /// Those that are wanted, each once, the most promising first.
    fn ranked(&self, mut starts: Vec<Start>) -> Vec<Promising> {
        let mut seen = HashSet::new();
        starts.retain(|start| {
            seen.insert(start.configuration.identity()) && (self.is_wanted)(&start.configuration)
        });
        let promises = (self.promises)(&starts.iter().map(|start| &start.configuration).collect::<Vec<_>>());
        let promising = starts.into_iter().zip(promises).map(|(start, promise)| Promising { start, promise });
        let mut ranked: Vec<Promising> = promising.filter(|one| one.promise.is_finite()).collect();
        ranked.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        ranked
    }
}
