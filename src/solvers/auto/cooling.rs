//! The annealing temperature: geometric over the budget, in several cycles if the instance is small for it.

use crate::budget::Meter;

/// Small instances have high barriers, so cycles take turns at these multiples of the temperature.
const HEATS: [f64; 6] = [1.0, 4.0, 16.0, 2.0, 8.0, 32.0];

/// With few jobs per factory, the least total load can be far from the least makespan. So cycles also take
/// turns at these multiples of the slack's weight.
const SLACKS: [f32; 5] = [1.0, 0.1, 0.3, 1.0, 0.03];
/// After so many cycles a phase hands on what is left of its share.
const MOST_CYCLES: usize = 2 * HEATS.len();

pub struct Cooling {
    hot: f64,
    ratio: f64,
    /// The share of the budget at which the last cycle ends.
    until: f64,
    longest_cycle: f64,
    cycles: usize,

    /// The share of the budget and the work at which this cycle began.
    began: (f64, u64),
}

impl Cooling {
    pub fn new(hot: f64, ratio: f64, until: f64, jobs: usize, meter: &Meter) -> Self {
        // A millisecond at 10 jobs, and seconds at 50: by then one descent has found what it will.
        let longest_cycle = ((jobs as f64).powi(6) / 2.0).max(20_000.0);
        Self { hot, ratio, until, longest_cycle, cycles: 0, began: (meter.progress(), meter.work()) }
    }

    pub fn temperature(&self, meter: &Meter) -> f32 {
        let of_budget = (meter.progress() - self.began.0) / (self.until - self.began.0).max(1e-9);
        (HEATS[self.cycles % HEATS.len()]
            * self.hot
            * libm::pow(self.ratio, of_budget.max(self.of_cycle(meter)).clamp(0.0, 1.0))) as f32
    }

    pub fn slack(&self) -> f32 {
        SLACKS[self.cycles % SLACKS.len()]
    }

    /// Begins a new cycle if this one is over, and says whether it did.
    pub fn reheat(&mut self, meter: &Meter) -> bool {
        let over = self.of_cycle(meter) >= 1.0;
        if over {
            self.began = (meter.progress(), meter.work());
            self.cycles += 1;
        }
        over
    }

    /// Whether a later phase would make better use of the budget.
    pub fn has_had_enough(&self) -> bool {
        self.until < 1.0 && self.cycles >= MOST_CYCLES
    }

    fn of_cycle(&self, meter: &Meter) -> f64 {
        (meter.work() - self.began.1) as f64 / self.longest_cycle
    }
}
