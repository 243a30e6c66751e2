//! The weights of a dispatching rule.

use shoptune_core::random::Random;
use shoptune_shop::plant::network::{Backfill, WayAversions};

use super::Ranking;

/// rank = ratio·ln(weight / time) − slack / look-ahead − changeover / setup scale − wait for the task / idle scale.
#[derive(Clone, Copy)]
pub struct Rule {
    /// The jobs come in the order of `ranking`, and each takes the first gaps that hold its tasks. The formula does not count.
    pub takes_whole_jobs: bool,
    pub ranking: Ranking,
    /// The norm of the [gate](super::gate), over the geometric mean of a processing time and the whole plan. Longer queues make longer
    /// batches, which pay in a long plan. Without a norm, all jobs are in the shop from the start.
    pub workload: Option<f64>,
    /// Whether the scarcest resource goes to the best task, in place of the machine that asks first.
    pub shares_out: bool,
    pub ratio: f64,
    /// The time in the ratio is the task's own, and this share of what follows it.
    pub remaining: f64,
    /// In mean processing times.
    pub look_ahead: f64,
    /// The slack allows so many times the processing time of what follows the task.
    pub allowance: f64,
    /// How far slack counts once it is below 0.
    pub overdue: f64,
    /// In mean changeovers.
    pub setup_scale: f64,
    /// How far a changeover is shared among the waiting tasks of its family, from 0 to 1.
    pub batching: f64,
    /// In mean processing times.
    pub idle_scale: f64,
    pub aversions: WayAversions,
    /// How much chance adds to each task's rank.
    pub noise: f64,
}

impl Rule {
    /// Apparent tardiness cost, fewest changeovers, least slack, earliest due date, least work left, and shortest time.
    /// Under makespan, least slack is most work left.
    pub fn classics(aversions: WayAversions) -> [Self; 6] {
        let cost = Self {
            takes_whole_jobs: false,
            ranking: Ranking::BY_COST,
            workload: None,
            shares_out: false,
            batching: 0.0,
            ratio: 1.0,
            remaining: 0.0,
            look_ahead: 4.0,
            allowance: 2.0,
            overdue: 0.0,
            setup_scale: 0.7,
            idle_scale: 0.3,
            aversions,
            noise: 0.0,
        };
        let slack = Self { ratio: 0.0, overdue: 1.0, look_ahead: 2.0, allowance: 1.0, ..cost };
        [
            cost,
            Self {
                setup_scale: 0.1,
                look_ahead: 20.0,
                aversions: WayAversions { changeover: 8.0, ..aversions },
                ..slack
            },
            slack,
            Self { allowance: 0.0, ..slack },
            Self { remaining: 1.0, look_ahead: 30.0, ..cost },
            Self { look_ahead: 1000.0, ..cost },
        ]
    }

    /// Behind a wide gate and a narrow one. The gate decides which jobs matter, so the machines can mind their changeovers.
    pub fn gated(aversions: WayAversions) -> [Self; 2] {
        let wide = Self {
            workload: Some(6.0),
            shares_out: true,
            batching: 0.3,
            remaining: 1.0,
            look_ahead: 100.0,
            setup_scale: 0.15,
            aversions: WayAversions { changeover: 4.0 * aversions.changeover, ..aversions },
            ..Self::classics(aversions)[0]
        };
        [wide, Self { workload: Some(2.0), ..wide }]
    }

    /// Whole jobs by their due dates, and by their cost.
    pub fn for_whole_jobs(aversions: WayAversions) -> [Self; 2] {
        let by_cost = Self { takes_whole_jobs: true, ..Self::classics(aversions)[0] };
        [Self { ranking: Ranking::BY_DUE_DATE, ..by_cost }, by_cost]
    }

    /// There are three kinds: for whole jobs, and for tasks with a gate and without.
    pub fn is_of_kind(&self, other: &Self) -> bool {
        self.takes_whole_jobs == other.takes_whole_jobs && self.workload.is_some() == other.workload.is_some()
    }

    /// Behind a gate no task has waited since long ago, so the old gaps are not worth a look.
    pub fn backfill(&self) -> Backfill {
        if self.workload.is_some() { Backfill::Nearby } else { Backfill::Anywhere }
    }

    /// With some of its weights changed by about the factor e to the power `step`.
    pub fn varied(mut self, step: f64, random: &mut Random) -> Self {
        self.shares_out ^= random.chance(0.05);
        let WayAversions { changeover, slowness } = &mut self.aversions;
        let (mut shares, mut scales) = (Vec::new(), vec![changeover, slowness]);
        if self.takes_whole_jobs || self.workload.is_some() {
            let Ranking { ratio, look_ahead, allowance, overdue, sharpness, pace } = &mut self.ranking;
            shares.extend([ratio, overdue]);
            scales.extend([look_ahead, allowance, sharpness]);
            // The pace is known to within some tenths.
            *pace *= libm::exp(if random.chance(0.3) { 0.15 * step * random.normal() } else { 0.0 });
        }
        if !self.takes_whole_jobs {
            shares.extend([&mut self.remaining, &mut self.overdue, &mut self.ratio, &mut self.batching]);
            scales.extend([
                &mut self.look_ahead,
                &mut self.allowance,
                &mut self.setup_scale,
                &mut self.idle_scale,
            ]);
            scales.extend(&mut self.workload);
        }
        // A weight of 0 must be able to grow, so shares change by an addition.
        for share in shares {
            if random.chance(0.2) {
                *share = (*share + 0.4 * step * random.normal()).clamp(0.0, 1.0);
            }
        }
        for scale in scales {
            if random.chance(0.3) {
                *scale = (scale.max(0.05) * libm::exp(step * random.normal())).min(1e4);
            }
        }
        self
    }
}
