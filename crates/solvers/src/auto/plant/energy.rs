//! What is better, and what the search lowers on the way there.

use shoptune_shop::Time;
use shoptune_shop::plant::{Floor, Objective, Ramps, Tally};

use super::settings::Settings;
pub use crate::auto::rank::{Priced, Rank};

/// A missed pin costs so many typical steps at once, and again for each mean processing time.
const MISSED_PIN: f64 = 1000.0;
/// What a typical step back in a more important objective costs. The first round allows none; later ones, which
/// only small plants get, may pass through worse schedules.
const STRICTNESS: [f64; 3] = [1e6, 3.0, 30.0];
/// What a typical step of a less important objective counts: enough to settle ties.
const TIE_WEIGHT: f64 = 0.01;
/// Tardiness has a slope of its own wherever a job is late, and needs only this share of the pull towards haste.
const TARDINESS_HASTE: f64 = 0.05;
/// An end that is so many times the softness below the makespan adds less than a percent to the soft maximum.
const NEGLIGIBLE: f64 = 5.0;

impl Rank {
    #[inline]
    pub fn of(floor: &Floor, tally: &Tally) -> Self {
        Self::new(floor.shop, tally.missed, &floor.measures(tally), tally.moves)
    }
}

/// How much changeovers roughen the landscape: 0.2 without any, 1 where they take half a processing time, 2 at most.
pub fn ruggedness(floor: &Floor) -> f64 {
    let changeovers = &floor.shop.changeovers;
    let ratio = if changeovers.times.iter().any(|&time| time > 0) {
        changeovers.mean() / floor.mean_time
    } else {
        0.0
    };
    (0.04 + 2.0 * ratio).min(4.0).sqrt()
}

/// The ramps that suit an objective, of so many mean processing times.
pub fn ramps(floor: &Floor, objective: Objective, length: f64) -> Ramps {
    let length = (length * floor.mean_time).ceil() as Time;
    match objective {
        Objective::WeightedTardiness | Objective::TotalFlowtime => Ramps { closed: length, late: 0 },
        Objective::LateJobs => Ramps { closed: 0, late: length },
        Objective::Makespan | Objective::SetupTime => Ramps::default(),
    }
}

/// A typical step of each objective, in which temperatures are measured. The factors come from trials on generated
/// plants, and make one temperature suit all five.
pub struct Units {
    time: f64,
    /// Real time over the floor's.
    stretch: f64,
    /// The mean weight, in whole weights.
    weight: f64,
    changeover: f64,
    ruggedness: f64,
    ticks_per_weight: f64,
}

impl Units {
    /// `start` is the tally of any sensible schedule.
    pub fn new(floor: &Floor, start: &Tally) -> Self {
        let weights = floor.shop.weights;
        let parts = floor.open_jobs().map(|job| floor.jobs[job].weight as f64).sum::<f64>();
        let last_end = start.last_end.max(1);
        Self {
            time: floor.mean_time,
            stretch: floor.clock.first_moment(last_end) as f64 / last_end as f64,
            weight: parts.max(1.0) / (weights.parts as f64 * floor.open_jobs().count().max(1) as f64),
            changeover: floor.shop.changeovers.mean(),
            ruggedness: ruggedness(floor),
            ticks_per_weight: (weights.parts * weights.ticks_per_part) as f64,
        }
    }

    fn of(&self, objective: Objective) -> f64 {
        match objective {
            Objective::Makespan => 0.1 * self.time,
            Objective::TotalFlowtime => self.time * self.stretch * self.ruggedness,
            Objective::WeightedTardiness => self.time * self.stretch * self.ruggedness * self.weight,
            Objective::LateJobs => 0.3 * self.weight * self.ticks_per_weight,
            Objective::SetupTime => 0.3 * self.changeover,
        }
    }
}

/// The objective in focus, in typical steps; a penalty for losing what more important ones have won; and guidance,
/// which tells schedules of equal objective apart.
pub struct Energy<'a> {
    pub floor: &'a Floor<'a>,
    /// The place of the focus in the list of objectives.
    pub level: usize,
    pub focus: Objective,
    /// The best rank when the phase began.
    pub won: Rank,
    /// Per level, typical steps per tick.
    per_tick: [f64; Objective::ALL.len()],
    strictness: f64,
    /// These three are per tick.
    thrift: f64,
    haste: f64,
    smoothing: f64,
    /// In ticks.
    softness: f64,
    /// The strength of all guidance, from 1 down.
    pub guidance: f64,
    /// From 0 to 1, how far the objective is counted on the floor's [ramps](Ramps).
    pub blur: f64,
    /// The objective's ticks per unit of [`Tally::ramped_tardiness`].
    per_ramped_tardiness: f64,
}

impl<'a> Energy<'a> {
    pub fn new(
        floor: &'a Floor<'a>,
        settings: &Settings,
        units: &Units,
        level: usize,
        won: Rank,
        round: usize,
    ) -> Self {
        let objectives = &floor.shop.objectives;
        let focus = objectives[level];
        let haste = match focus {
            Objective::LateJobs => settings.haste,
            Objective::WeightedTardiness => TARDINESS_HASTE * settings.haste,
            _ => 0.0,
        };
        Self {
            floor,
            level,
            focus,
            won,
            per_tick: std::array::from_fn(|level| {
                objectives.get(level).map_or(0.0, |&it| 1.0 / units.of(it))
            }),
            strictness: STRICTNESS[round % STRICTNESS.len()],
            thrift: if focus == Objective::SetupTime { 0.0 } else { settings.thrift / units.time },
            haste: haste / units.time,
            smoothing: settings.smoothing / floor.machines.len() as f64,
            softness: settings.softness * units.time,
            guidance: 1.0,
            blur: 0.0,
            per_ramped_tardiness: match floor.ramps.late {
                0 => 1.0 / floor.shop.weights.parts as f64,
                ramp => floor.shop.weights.ticks_per_part as f64 / ramp as f64,
            },
        }
    }

    /// `ends` has the end of each machine's last operation.
    #[inline]
    pub fn price(&self, tally: &Tally, ends: impl Iterator<Item = Time>) -> Priced {
        let rank = Rank::of(self.floor, tally);
        let exact = rank.values[self.level] as f64;
        let blurred = |on_ramps: f64| exact + self.blur * (on_ramps - exact);
        let value = match self.focus {
            Objective::Makespan => self.soft_makespan(tally.last_end, ends),
            Objective::TotalFlowtime => blurred(tally.ramped_ends as f64),
            Objective::WeightedTardiness | Objective::LateJobs => {
                blurred(tally.ramped_tardiness as f64 * self.per_ramped_tardiness)
            }
            Objective::SetupTime => exact,
        };
        let mut energy = value * self.per_tick[self.level];
        if self.level == 0 {
            energy += rank.price_of_moves() * self.per_tick[0];
        }
        for level in (0..self.level).filter(|&level| rank.value(level) > self.won.value(level)) {
            let lost = (rank.value(level) - self.won.value(level)) * self.per_tick[level];
            energy += self.strictness * (1.0 + lost);
        }
        if rank.missed > 0 {
            energy += self.strictness.max(MISSED_PIN) * (1.0 + rank.missed as f64 / self.floor.mean_time);
        }
        let later_levels = self.level + 1..self.floor.shop.objectives.len();
        let ties: f64 = later_levels.map(|level| rank.values[level] as f64 * self.per_tick[level]).sum();
        let guide = self.thrift * tally.changeovers as f64
            + self.haste * tally.timely_ends as f64
            + TIE_WEIGHT * ties;
        Priced { rank, energy: energy + self.guidance * guide }
    }

    /// τ·ln Σ exp(end / τ) over the machines, with a share of their mean end. It falls when any machine that is
    /// nearly the last ends earlier, where the makespan would stay as it is.
    #[inline]
    fn soft_makespan(&self, last_end: Time, ends: impl Iterator<Item = Time>) -> f64 {
        let softness = self.softness * self.guidance;
        let (mut crowd, mut total, per_softness) = (0.0, 0, 1.0 / softness);
        for end in ends {
            let below = (last_end - end).max(0) as f64 * per_softness;
            if below < NEGLIGIBLE {
                crowd += libm::expf(-below as f32);
            }
            total += end;
        }
        let crowding = softness * f64::from(libm::logf(f32::max(crowd, 1.0)));
        last_end as f64 + crowding + self.guidance * self.smoothing * total as f64
    }
}
