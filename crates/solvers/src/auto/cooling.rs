//! The annealing temperature: geometric over the budget, in several cycles if the instance is small for it.

use shoptune_core::budget::Meter;

/// Small instances have high barriers, so cycles take turns at these multiples of the temperature.
const HEATS: [f64; 6] = [1.0, 4.0, 16.0, 2.0, 8.0, 32.0];
/// With few jobs per factory, the least total load can be far from the least makespan. So cycles also take
/// turns at these multiples of the slack's weight.
const SLACKS: [f32; 5] = [1.0, 0.1, 0.3, 1.0, 0.03];
/// After so many cycles a phase hands on what is left of its share.
const MOST_CYCLES: usize = 2 * HEATS.len();
/// The work of the shortest cycle, which still makes some hundred moves.
const SHORTEST_CYCLE: f64 = 20_000.0;

#[derive(Clone, Copy)]
pub struct Temperatures {
    /// The first.
    pub hot: f64,
    /// The last over the first.
    pub cooling: f64,
}

pub struct Cooling {
    temperatures: Temperatures,
    /// The share of the budget at which the last cycle ends.
    until: f64,
    /// In work.
    longest_cycle: f64,
    cycles: usize,
    /// The share of the budget, and the work, at which this cycle began.
    progress_before: f64,
    work_before: u64,
}

impl Cooling {
    pub fn new(temperatures: Temperatures, until: f64, jobs: usize, meter: &Meter) -> Self {
        // A millisecond at 10 jobs, and seconds at 50: by then one descent has found what it will.
        let longest_cycle = ((jobs as f64).powi(6) / 2.0).max(SHORTEST_CYCLE);
        let (progress_before, work_before) = (meter.progress(), meter.work());
        Self { temperatures, until, longest_cycle, cycles: 0, progress_before, work_before }
    }

    /// How far this cycle has come, from 0 to 1.
    pub fn progress(&self, meter: &Meter) -> f64 {
        let length = (self.until - self.progress_before).max(f64::EPSILON);
        let of_budget = (meter.progress() - self.progress_before) / length;
        of_budget.max(self.of_longest_cycle(meter)).clamp(0.0, 1.0)
    }

    pub fn temperature(&self, meter: &Meter) -> f32 {
        let Temperatures { hot, cooling } = self.temperatures;
        (HEATS[self.cycles % HEATS.len()] * hot * libm::pow(cooling, self.progress(meter))) as f32
    }

    pub fn slack(&self) -> f32 {
        SLACKS[self.cycles % SLACKS.len()]
    }

    pub fn is_first_cycle(&self) -> bool {
        self.cycles == 0
    }

    /// Begins a new cycle if this one is over, and says whether it did.
    pub fn reheat(&mut self, meter: &Meter) -> bool {
        let over = self.of_longest_cycle(meter) >= 1.0;
        if over {
            (self.progress_before, self.work_before) = (meter.progress(), meter.work());
            self.cycles += 1;
        }
        over
    }

    /// Whether a later phase would make better use of the budget.
    pub fn has_had_enough(&self) -> bool {
        self.until < 1.0 && self.cycles >= MOST_CYCLES
    }

    fn of_longest_cycle(&self, meter: &Meter) -> f64 {
        (meter.work() - self.work_before) as f64 / self.longest_cycle
    }
}
