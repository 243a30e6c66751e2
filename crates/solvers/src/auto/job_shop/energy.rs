//! What the search of a job shop lowers on its way to a better schedule.

use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{Builder, Network};

use super::settings::Settings;
use super::solution;
use crate::auto::rank::{Priced, Rank};

/// A broken rule costs so many typical steps for each mean processing time of its violation, and once more for being broken.
/// The first round allows none; later ones, which only small shops get, may pass through schedules that break one.
const VIOLATION: [f64; 3] = [1000.0, 10.0, 100.0];
/// Likewise, what a typical step back in a more important objective costs.
const STRICTNESS: [f64; 3] = [1000.0, 3.0, 30.0];
/// What a typical step of a less important objective counts. In the first round that only settles ties. Later ones lean on it,
/// since the schedules that are best in the first objective may lie far apart.
const TIE_WEIGHTS: [f64; 5] = [0.01, 0.3, 0.03, 0.1, 1.0];

/// The objective in focus, in typical steps; penalties for broken rules, and for losing what more important objectives have
/// won; and guidance, which tells schedules of equal objective apart.
#[derive(Clone)]
pub struct Energy {
    /// The place of the focus in the list of objectives.
    pub level: usize,
    pub focus: Objective,
    /// The best rank when the phase began.
    pub won: Rank,
    /// The strength of all guidance, from 1 down.
    pub guidance: f64,
    /// From 0 to 1, how far tardiness and flowtime are counted as if closed time were spread evenly. Each night is a cliff in
    /// them, and a search that sees the cliffs from the start stays with the first jobs that fit.
    pub blur: f64,
    stretch: f64,
    /// Per job, its due date in working time. Empty where nothing is blurred.
    open_dues: Vec<Time>,
    /// Per level, typical steps per tick.
    per_tick: [f64; Objective::ALL.len()],
    mean_time: f64,
    violation: f64,
    strictness: f64,
    tie_weight: f64,
    /// These two are per tick.
    thrift: f64,
    haste: f64,
    smoothing: f64,
    /// In ticks.
    softness: f64,
}

impl Energy {
    pub fn new(network: &Network, settings: &Settings, level: usize, won: Rank, round: usize) -> Self {
        let (objectives, mean_time) = (&network.shop.objectives, network.mean_time);
        let focus = objectives[level];
        let has_dates = matches!(focus, Objective::LateJobs | Objective::WeightedTardiness);
        Self {
            level,
            focus,
            won,
            guidance: 1.0,
            blur: 0.0,
            stretch: stretch(network),
            open_dues: match focus {
                _ if !network.has_closed_time() => Vec::new(),
                Objective::WeightedTardiness => {
                    network.jobs.iter().map(|job| network.open_time_until(job.due)).collect()
                }
                Objective::TotalFlowtime => vec![0; network.jobs.len()],
                _ => Vec::new(),
            },
            per_tick: std::array::from_fn(|level| {
                objectives.get(level).map_or(0.0, |&it| 1.0 / typical_step(network, it))
            }),
            mean_time,
            violation: VIOLATION[round % VIOLATION.len()],
            strictness: STRICTNESS[round % STRICTNESS.len()],
            tie_weight: TIE_WEIGHTS[round % TIE_WEIGHTS.len()],
            thrift: if focus == Objective::SetupTime { 0.0 } else { settings.thrift / mean_time },
            haste: if has_dates { settings.haste / mean_time } else { 0.0 },
            smoothing: settings.smoothing / network.jobs.len() as f64,
            softness: settings.softness * mean_time,
        }
    }

    /// While tasks are not listed yet, this prices the least ends that their jobs can have.
    pub fn price(&self, builder: &Builder) -> Priced {
        let rank = solution::rank(builder);
        let ends = builder.ends();
        let total_end = ends.iter().sum::<Time>() as f64;
        let mut value = rank.values[self.level] as f64;
        if self.focus == Objective::Makespan {
            value +=
                self.crowding(rank.values[self.level], ends) + self.guidance * self.smoothing * total_end;
        }
        if self.blur > 0.0 && !self.open_dues.is_empty() {
            value += self.blur * (self.stretch * self.in_open_time(builder) - value);
        }
        let mut energy = value * self.per_tick[self.level];
        for level in (0..self.level).filter(|&level| rank.values[level] > self.won.values[level]) {
            let lost = (rank.values[level] - self.won.values[level]) as f64 * self.per_tick[level];
            energy += self.strictness * (1.0 + lost);
        }
        if rank.missed > 0 {
            energy += self.violation * (1.0 + rank.missed as f64 / self.mean_time);
        }
        let later_levels = self.level + 1..self.per_tick.len();
        let ties: f64 = later_levels.map(|level| rank.values[level] as f64 * self.per_tick[level]).sum();
        let guide =
            self.thrift * builder.changeovers() as f64 + self.haste * total_end + self.tie_weight * ties;
        Priced { rank, energy: energy + self.guidance * guide }
    }

    /// The focus, which is a sum over the jobs, with all times counted in working time.
    fn in_open_time(&self, builder: &Builder) -> f64 {
        let (network, parts) = (builder.network, builder.network.shop.weights.parts);
        let mut sum = 0;
        for ((job, &due), &end) in network.jobs.iter().zip(&self.open_dues).zip(builder.ends()) {
            sum += match self.focus {
                Objective::WeightedTardiness if end <= job.due => 0,
                Objective::WeightedTardiness => job.weight * (network.open_time_until(end) - due),
                _ => parts * network.open_time_until(end),
            };
        }
        sum as f64 / parts as f64
    }

    /// τ·ln Σ c(end), where c falls from 1 at the makespan to 0 at 4τ below it, much as exp((end − makespan) / τ) does. It
    /// falls when any job that is nearly the last ends earlier, where the makespan would stay as it is.
    fn crowding(&self, makespan: Time, ends: &[Time]) -> f64 {
        let softness = self.softness * self.guidance;
        let per_tick = (0.25 / softness) as f32;
        let nearness = |&end: &Time| (1.0 - (makespan - end) as f32 * per_tick).max(0.0).powi(2);
        let crowd: f32 = ends.iter().map(|end| nearness(end) * nearness(end)).sum();
        softness * f64::from(libm::logf(crowd.max(1.0)))
    }
}

/// The unit in which temperatures are measured, in ticks. The factors make one temperature suit all five objectives.
fn typical_step(network: &Network, objective: Objective) -> f64 {
    let (shop, jobs) = (network.shop, network.jobs.len() as f64);
    let mean_parts = network.jobs.iter().map(|job| job.weight as f64).sum::<f64>().max(1.0) / jobs;
    let time = network.mean_time * stretch(network);
    match objective {
        Objective::Makespan => 0.15 * network.mean_time,
        Objective::TotalFlowtime => time,
        Objective::WeightedTardiness => time * mean_parts / shop.weights.parts as f64,
        Objective::LateJobs => 0.3 * mean_parts * shop.weights.ticks_per_part as f64,
        Objective::SetupTime => 0.3 * shop.changeovers.mean(),
    }
}

/// Real time over open time, on the machines' average, for as long as their calendars last.
pub fn stretch(network: &Network) -> f64 {
    let machines = network.machines.len();
    machines as f64 / (0..machines).map(|machine| 1.0 / stretch_of(network, machine)).sum::<f64>()
}

/// Real time over open time on one machine.
pub fn stretch_of(network: &Network, machine: usize) -> f64 {
    let closed = &network.shop.calendar(machine).closed;
    // A single long stop says nothing of the rest of the time.
    let Some(last) = closed.last().filter(|_| closed.len() > 2) else { return 1.0 };
    let open = last.to - closed.iter().map(|period| period.to - period.from).sum::<Time>();
    last.to as f64 / open.max(1) as f64
}
