//! The annealing temperature of a phase. It falls geometrically over the phase's [`Span`], once or in several cycles.

use shoptune_core::budget::Meter;

use super::span::Span;

/// Small instances have high barriers, so cycles take turns at these multiples of the temperature.
const HEATS: [f64; 6] = [1.0, 4.0, 16.0, 2.0, 8.0, 32.0];
/// After so many cycles a phase hands on what is left of its share.
const MOST_CYCLES: usize = 2 * HEATS.len();
/// The work of the shortest cycle, which still makes some hundred moves.
const SHORTEST_CYCLE: f64 = 20_000.0;
/// In so much of its end, a single cooling falls by a further [`QUENCH`], which settles the smallest gains.
const QUENCH_SHARE: f64 = 0.12;
const QUENCH: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Temperatures {
    /// The first.
    pub hot: f64,
    /// The last over the first, without a quench.
    pub cooling: f64,
}

impl Temperatures {
    /// Those from halfway through the cooling to its end.
    pub fn second_half(self) -> Self {
        Self { hot: self.hot * self.cooling.sqrt(), cooling: self.cooling.sqrt() }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Once,
    InCycles,
}

pub struct Cooling {
    kind: Kind,
    temperatures: Temperatures,
    /// Of the present cycle.
    span: Span,
    cycle: usize,
}

impl Cooling {
    /// Cools once, and ends with a quench.
    pub fn once(temperatures: Temperatures, span: Span) -> Self {
        Self { kind: Kind::Once, temperatures, span, cycle: 0 }
    }

    /// Cools from now until a share of the budget is spent. A small shop needs less, and so is cooled again and again.
    pub fn in_cycles(temperatures: Temperatures, until: f64, jobs: usize, meter: &mut Meter) -> Self {
        // More work than this no longer helps one cooling: half a million operations at 10 jobs, and 8 billion at 50.
        let longest_cycle = ((jobs as f64).powi(6) / 2.0).max(SHORTEST_CYCLE);
        Self { kind: Kind::InCycles, temperatures, span: Span::new(until, longest_cycle, meter), cycle: 0 }
    }

    /// Counts from 0.
    pub fn cycle(&self) -> usize {
        self.cycle
    }

    /// How far this cycle has come, from 0 to 1.
    pub fn progress(&self, meter: &Meter) -> f64 {
        self.span.progress(meter)
    }

    /// This cycle's first temperature.
    pub fn hot(&self) -> f64 {
        HEATS[self.cycle % HEATS.len()] * self.temperatures.hot
    }

    /// The present temperature over [this cycle's first](Self::hot).
    pub fn cooled(&self, meter: &Meter) -> f64 {
        let progress = self.progress(meter);
        let geometric = libm::pow(self.temperatures.cooling, progress);
        match self.kind {
            Kind::InCycles => geometric,
            Kind::Once => {
                let quenched = (progress - (1.0 - QUENCH_SHARE)).max(0.0) / QUENCH_SHARE;
                geometric * libm::pow(QUENCH, quenched)
            }
        }
    }

    pub fn temperature(&self, meter: &Meter) -> f64 {
        self.hot() * self.cooled(meter)
    }

    /// Begins a new cycle if one is due, and says whether it did.
    pub fn reheat(&mut self, meter: &Meter) -> bool {
        let is_due = self.kind == Kind::InCycles && self.span.renew(meter);
        self.cycle += usize::from(is_due);
        is_due
    }

    /// Whether a later phase would make better use of the budget.
    pub fn is_over(&self, meter: &Meter) -> bool {
        match self.kind {
            Kind::Once => self.progress(meter) >= 1.0,
            Kind::InCycles => self.span.leaves_budget() && self.cycle >= MOST_CYCLES,
        }
    }
}
