//! The weights of the rule that looks furthest, and how they are varied.

use shoptune_core::random::Random;
use shoptune_shop::plant::{Floor, Objective};

use crate::auto::plant::Settings;

/// Where queues are long, a job's turn comes long after it is picked out. So its slack is measured in this share of a machine's whole
/// work, and changeovers and slow machines, which delay all that follow, count so many times more.
const LONG_LOOK_AHEAD: f64 = 1.0 / 8.0;
const LONG_THRIFT: f64 = 2.5;
/// A variation changes so many weights on average. More at once are seldom all for the better.
const WEIGHTS_VARIED: f64 = 3.5;

/// Apparent tardiness cost with setups (Lee, Bhaskaran and Pinedo 1997), in logarithms, with terms for jobs that
/// have yet to arrive and for machines that differ. The job with the least weighted sum goes next.
#[derive(Clone, Copy)]
pub struct Atcs {
    /// The weight of ln(work left / the job's weight).
    pub length: f64,
    /// Of the slack, in mean processing times.
    pub slack: f64,
    /// Of the changeover, in mean changeovers.
    pub changeover: f64,
    /// Of the time that the machine would stand idle.
    pub idling: f64,
    /// Of the time beyond the fastest machine's.
    pub slowness: f64,
    /// Of the work at later stages, which favours a job.
    pub tail: f64,
    /// The slack allows so many times the work at later stages for them.
    pub allowance: f64,
    pub queueing: Option<Queueing>,
}

/// Further terms, which pay where hundreds of jobs wait.
#[derive(Clone, Copy)]
pub struct Queueing {
    /// Work at a stage counts as the stage's load to this power, so that an hour of the bottleneck is the dearest.
    pub sharpness: f64,
    /// A changeover is shared with this part of each waiting job of the same family.
    pub batching: f64,
    /// The slack's term stays below this. A job that is due in a month is then as welcome in a batch as one due in a week.
    pub ceiling: f64,
}

impl Queueing {
    /// A low ceiling makes long batches, but may lose sight of the dates.
    pub const FIRST: [Self; 2] = [
        Self { sharpness: 0.7, batching: 0.1, ceiling: 6.0 },
        Self { sharpness: 0.7, batching: 0.1, ceiling: 100.0 },
    ];
}

impl Atcs {
    pub fn first(floor: &Floor, settings: &Settings) -> Self {
        let objective = floor.shop.objectives[0];
        let has_dates = matches!(objective, Objective::WeightedTardiness | Objective::LateJobs);
        let sums_ends = has_dates || objective == Objective::TotalFlowtime;
        // A term that does not serve the objective starts small, and may grow when the weights are varied.
        let faint = 0.01;
        Self {
            length: if sums_ends { 1.0 } else { faint },
            slack: if has_dates { 1.0 } else { faint } / settings.look_ahead,
            changeover: 1.0 / settings.setup_scale,
            idling: if objective == Objective::SetupTime { faint } else { 4.0 },
            slowness: 2.0,
            tail: if objective == Objective::Makespan { 0.2 } else { faint },
            allowance: 1.5,
            queueing: None,
        }
    }

    /// The first weights of a small plant are several times worse than these in a large one.
    pub fn for_long_queues(self, floor: &Floor, queueing: Option<Queueing>) -> Self {
        let per_machine = floor.seats.len() as f64 / floor.machines.len() as f64;
        Self {
            slack: self.slack.min(1.0 / (LONG_LOOK_AHEAD * per_machine)),
            changeover: self.changeover * if queueing.is_some() { LONG_THRIFT } else { 1.0 },
            slowness: self.slowness * LONG_THRIFT,
            queueing,
            ..self
        }
    }

    /// Some of the weights, each by a factor around 2.
    pub fn varied(mut self, random: &mut Random) -> Self {
        let Self { length, slack, changeover, idling, slowness, tail, allowance, queueing } = &mut self;
        let mut weights = vec![length, slack, changeover, idling, slowness, tail, allowance];
        if let Some(Queueing { sharpness, batching, ceiling }) = queueing {
            weights.extend([sharpness, batching, ceiling]);
        }
        let chance = WEIGHTS_VARIED / weights.len() as f64;
        for weight in weights {
            if random.chance(chance) {
                *weight *= libm::exp(0.7 * random.normal());
            }
        }
        self
    }
}
