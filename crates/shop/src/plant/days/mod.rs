//! Generated plants. The instances of one size are days of one plant: they share its machines and changeovers.

mod job_shop;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::random::Random;

pub use self::job_shop::{Knobs, Style};
use super::{
    CANNOT, Calendar, Changeovers, Kind, Layout, Machine, Objective, Order, Period, PlantShop, WeightScale,
};
use crate::{Size, Time};

/// Times are minutes from the start of Monday's first shift.
const DAY: Time = 24 * 60;
const SHIFT: Time = 8 * 60;
const WORKDAYS: Time = 5;
/// The mean of a job's time at a stage, which is 1 to 99.
const MEAN_TIME: f64 = 50.0;
/// Due dates spread over this share of the expected makespan (the R of Potts and Van Wassenhove 1982).
const DUE_RANGE: f64 = 0.6;
/// The expected makespan counts a changeover before one job in so many, since a planner batches families.
const JOBS_PER_BATCH: f64 = 3.0;
/// Shifts are listed for so many expected makespans, which covers any sensible schedule.
const MAKESPANS_LISTED: f64 = 2.0;
const HEAVIEST: i64 = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Shifts {
    /// Never closed
    Always,
    /// 8 hours a day, Monday to Friday
    One,
    /// 16 hours a day, Monday to Friday
    Two,
    /// Around the clock, Monday to Friday
    Three,
}

/// What a generated plant is like. `width` and `skips` are for the kind `plant`, and those from `style` on for `job-shop`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Features {
    /// Objectives, the most important first [default: weighted-tardiness]
    pub objective: Option<Vec<Objective>>,
    /// Due dates: at 0 they lie around the expected makespan, and at 1 around the start [default: 0.4]
    pub tightness: Option<f64>,
    /// The mean changeover over the mean processing time [default: 0.5]
    pub changeover_ratio: Option<f64>,
    /// The chance that a machine can run a family [default: 0.8]
    pub eligibility: Option<f64>,
    /// When the plant is open [default: two]
    pub shifts: Option<Shifts>,
    /// The number of families [default: the square root of the jobs]
    pub families: Option<usize>,
    /// The most machines at a stage; the fewest are half as many [default: 4]
    pub width: Option<usize>,
    /// How far a machine's time for a family is from the usual, at most [default: 0.3]
    pub speed_spread: Option<f64>,
    /// Releases spread over this share of the expected makespan [default: 0.2]
    pub releases: Option<f64>,
    /// The chance that a job skips a stage [default: 0.1]
    pub skips: Option<f64>,
    /// How routes and times are drawn, and which rules are on [default: machine-shop]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub style: Option<Style>,
    /// The mean number of steps of a job [default: 5, or the style's]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub steps: Option<usize>,
    /// The mean number of machines in a work centre, or that can run a step; 1 for no choice [default: 2, or the style's]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flexibility: Option<f64>,
    /// The crew that makes the changeovers, in people per machine [default: 0.1]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setters: Option<f64>,
    /// The chance that a work centre may not go from a family straight to a lower one [default: 0]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forbidden: Option<f64>,
    /// Operators who are alike, per machine [default: 0.4]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operators: Option<f64>,
    /// Named workers with skills and paces of their own, per machine [default: 0]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub workers: Option<f64>,
    /// The chance that a step needs its family's one tool [default: 0.25]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tools: Option<f64>,
    /// The share of the people who are there after the day's first shift; 1 for all [default: 0.7]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub late_staff: Option<f64>,
    /// The chance that a step has a least wait [default: 0.15]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_waits: Option<f64>,
    /// The chance that a step has a longest wait [default: 0.05]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_waits: Option<f64>,
    /// The chance that a step may not wait at all [default: 0.02]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub no_waits: Option<f64>,
    /// The chance that a step may start after a first part of the one before [default: 0.1]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_parts: Option<f64>,
    /// The chance that a step may not pause [default: 0.1]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unbroken: Option<f64>,
    /// The share of the jobs that are parts of another [default: 0.3]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parts: Option<f64>,
}

impl Features {
    pub fn is_default(&self) -> bool {
        *self == Self::default()
    }

    /// The settings that are given, and that only a job shop has.
    fn job_shop_keys(&self) -> impl Iterator<Item = &'static str> {
        let others = [
            ("style", self.style.is_some()),
            ("steps", self.steps.is_some()),
            ("flexibility", self.flexibility.is_some()),
        ];
        let shares = self.job_shop_shares().map(|(name, value)| (name, value.is_some()));
        others.into_iter().chain(shares).filter_map(|(name, is_given)| is_given.then_some(name))
    }

    /// Each is 0 to 1.
    fn job_shop_shares(&self) -> [(&'static str, Option<f64>); 12] {
        [
            ("setters", self.setters),
            ("forbidden", self.forbidden),
            ("operators", self.operators),
            ("workers", self.workers),
            ("tools", self.tools),
            ("late_staff", self.late_staff),
            ("min_waits", self.min_waits),
            ("max_waits", self.max_waits),
            ("no_waits", self.no_waits),
            ("first_parts", self.first_parts),
            ("unbroken", self.unbroken),
            ("parts", self.parts),
        ]
    }

    fn validate_ranges(&self) -> Result<()> {
        let ranges = [
            ("tightness", self.tightness, 0.0..=1.0),
            ("changeover_ratio", self.changeover_ratio, 0.0..=100.0),
            ("eligibility", self.eligibility, 0.0..=1.0),
            ("speed_spread", self.speed_spread, 0.0..=1.0),
            ("releases", self.releases, 0.0..=1.0),
            ("skips", self.skips, 0.0..=1.0),
            ("flexibility", self.flexibility, 1.0..=limits::MACHINES as f64),
        ];
        let shares = self.job_shop_shares().map(|(name, value)| (name, value, 0.0..=1.0));
        for (name, value, range) in ranges.into_iter().chain(shares) {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                let remedy = format!("give {} to {}", range.start(), range.end());
                return Err(Error::input(format!("`{name}` is {value}"), remedy));
            }
        }
        if self.families == Some(0) || self.width == Some(0) {
            return Err(Error::input("`families` or `width` is 0", "give at least 1"));
        }
        if self.steps == Some(0) {
            return Err(Error::input("`steps` is 0", "give at least 1"));
        }
        self.objective.iter().try_for_each(|objectives| PlantShop::ensure_objectives(objectives))
    }

    /// For the kind `job-shop`.
    pub fn knobs(&self, size: Size) -> Result<Knobs> {
        if self.width.is_some() || self.skips.is_some() {
            return Err(Error::input(
                "a job shop has no stages, so `width` and `skips` mean nothing",
                "set `flexibility` and `steps` instead",
            ));
        }
        self.validate_ranges()?;
        let knobs = Knobs::new(self, size);
        knobs.validate(self).map(|()| knobs)
    }

    /// For the kind `plant`.
    pub fn validate(&self, size: Size) -> Result<()> {
        if let Some(key) = self.job_shop_keys().next() {
            return Err(Error::input(
                format!("the kind `plant` has no `{key}`"),
                "leave it out, or choose the kind `job-shop`",
            ));
        }
        self.validate_ranges()?;
        limits::ensure("machines at a stage", self.width() as u64, limits::MACHINES)?;
        limits::ensure("families", self.families(size) as u64, limits::JOBS)?;
        let machines = self.most_machines(size);
        PlantShop::ensure_size(size.jobs.max(self.families(size)), machines)?;
        limits::ensure("setup times", (self.families(size).pow(2) * size.machines) as u64, limits::SETUPS)
    }

    /// The processing and changeover times of one instance, at most.
    pub fn most_times(&self, size: Size) -> usize {
        size.jobs * self.most_machines(size) + self.families(size).pow(2) * size.machines
    }

    fn most_machines(&self, size: Size) -> usize {
        self.width() * size.machines * size.factories
    }

    /// `plant` draws what the days share, and `day` the orders.
    pub fn shop(&self, size: Size, plant: &mut Random, day: &mut Random) -> PlantShop {
        let (stages, families, width) = (size.machines, self.families(size), self.width());
        let mut count = || plant.between(width.div_ceil(2) as i64, width as i64) as usize;
        let counts: Vec<Vec<usize>> =
            (0..size.factories).map(|_| (0..stages).map(|_| count()).collect()).collect();
        let layout = Layout::new(&counts);
        let paces: Vec<Vec<Option<f64>>> = (0..families).map(|_| self.paces(&layout, plant)).collect();
        let changeovers = self.changeovers(families, stages, plant);
        let table = |machine| if changeovers.tables() > 0 { layout.stage_of(machine) } else { 0 };
        let machines = (0..layout.machines()).map(|at| Machine { table: table(at), ..Machine::default() });

        let makespan = self.expected_makespan(size.jobs, &layout);
        let calendar = self.shifts.unwrap_or(Shifts::Two).calendar((MAKESPANS_LISTED * makespan) as Time);
        let mut orders = Vec::new();
        for _ in 0..size.jobs {
            let (family, usual) = (day.below(families), self.usual_times(stages, day));
            let times = paces[family].iter().enumerate().map(|(machine, pace)| {
                let time = usual[layout.stage_of(machine)].zip(*pace);
                time.map_or(CANNOT, |(time, pace)| ((time as f64 * pace).round() as Time).max(1))
            });
            let sizes: Vec<u16> = usual.iter().map(|time| u16::from(time.is_some())).collect();
            // Both dates are drawn in open time, and a job alone in the plant is about on time.
            let release = (day.unit() * self.releases.unwrap_or(0.2) * makespan) as Time;
            let share = 1.0 - self.tightness.unwrap_or(0.4) + DUE_RANGE * (day.unit() - 0.5);
            let due = ((share * makespan) as Time).max(release + usual.iter().flatten().sum::<Time>());
            orders.push(Order {
                steps: layout.steps(&times.collect::<Vec<_>>(), &sizes),
                family,
                release: calendar.finish(0, release),
                due: Some(calendar.finish(0, due)),
                weight: day.between(1, HEAVIEST),
                done: None,
            });
        }
        PlantShop {
            kind: Kind::Flow,
            objectives: self.objective.clone().unwrap_or(vec![Objective::WeightedTardiness]),
            machines: machines.collect(),
            calendars: vec![calendar],
            changeovers,
            orders,
            resources: Vec::new(),
            pins: Vec::new(),
            weights: WeightScale { parts: 1, ticks_per_part: 1 },
            earlier: Vec::new(),
            move_price: 0.0,
            layout,
        }
    }

    fn families(&self, size: Size) -> usize {
        self.families.unwrap_or(size.jobs.isqrt())
    }

    fn width(&self) -> usize {
        self.width.unwrap_or(4)
    }

    fn mean_changeover(&self) -> f64 {
        self.changeover_ratio.unwrap_or(0.5) * MEAN_TIME
    }

    fn skips(&self) -> f64 {
        self.skips.unwrap_or(0.1)
    }

    /// A family's time on each machine over the usual one. One machine at least of each stage can run it.
    fn paces(&self, layout: &Layout, random: &mut Random) -> Vec<Option<f64>> {
        let mut paces = Vec::new();
        for factory in 0..layout.factories() {
            for count in (0..layout.stages).map(|stage| layout.at(factory, stage).len()) {
                let mut able: Vec<bool> =
                    (0..count).map(|_| random.chance(self.eligibility.unwrap_or(0.8))).collect();
                if !able.contains(&true) {
                    able[random.below(count)] = true;
                }
                let mut pace = || 1.0 + self.speed_spread.unwrap_or(0.3) * (2.0 * random.unit() - 1.0);
                paces.extend(able.into_iter().map(|able| able.then(&mut pace)));
            }
        }
        paces
    }

    /// A table per stage: nothing within a family, and otherwise a half to one and a half times the mean.
    fn changeovers(&self, families: usize, stages: usize, random: &mut Random) -> Changeovers {
        let mean = self.mean_changeover();
        if mean == 0.0 {
            return Changeovers::none(families);
        }
        let mut times = Vec::new();
        for previous in (0..stages).flat_map(|_| 0..=families) {
            let time =
                |next| if next == previous { 0 } else { (mean * (0.5 + random.unit())).round() as Time };
            times.extend((0..families).map(time));
        }
        Changeovers::new(families, times)
    }

    /// A job's time per stage, with `None` where it skips one. It never skips all.
    fn usual_times(&self, stages: usize, random: &mut Random) -> Vec<Option<Time>> {
        let mut visits: Vec<bool> = (0..stages).map(|_| !random.chance(self.skips())).collect();
        if !visits.contains(&true) {
            visits[random.below(stages)] = true;
        }
        visits.into_iter().map(|visits| visits.then(|| random.between(1, 99))).collect()
    }

    /// In open time: the narrowest stage's load per machine, and one job's way through the other stages.
    fn expected_makespan(&self, jobs: usize, layout: &Layout) -> f64 {
        let narrowest =
            |factory| (0..layout.stages).map(|at| layout.at(factory, at).len()).min().unwrap_or(1);
        let machines: usize = (0..layout.factories()).map(narrowest).sum();
        let visits = (1.0 - self.skips()).max(1.0 / layout.stages as f64);
        let per_job = MEAN_TIME + self.mean_changeover() / JOBS_PER_BATCH;
        visits * (jobs as f64 * per_job / machines as f64 + (layout.stages - 1) as f64 * MEAN_TIME)
    }
}

impl Shifts {
    /// The open time of a workday.
    fn daily(self) -> Time {
        match self {
            Self::One => SHIFT,
            Self::Two => 2 * SHIFT,
            Self::Three | Self::Always => DAY,
        }
    }

    /// Whole weeks that hold at least so much open time.
    fn calendar(self, open_time: Time) -> Calendar {
        if self == Self::Always {
            return Calendar::default();
        }
        let daily = self.daily();
        let weeks = open_time / (WORKDAYS * daily) + 1;
        let closed = |day: Time| {
            let open = if day % 7 < WORKDAYS { daily } else { 0 };
            Period { from: day * DAY + open, to: (day + 1) * DAY }
        };
        Calendar::new((0..7 * weeks).map(closed).collect())
    }
}
