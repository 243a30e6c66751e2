//! A job shop's [`Features`], with its style's defaults filled in.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;

use super::super::{Features, Shifts};
use super::items::{LARGEST_TREE, longest_route};
use super::site::WORKERS_PER_CENTRE;
use crate::Size;
use crate::plant::{Objective, PlantShop};

/// How routes and times are drawn. Only `machine-shop` has any rule that is not asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Style {
    /// Work centres and a catalogue of items, with changeovers, people, tools, shifts, waits, parts and dates
    MachineShop,
    /// The same work centres and items, with every rule off, for makespan
    Bare,
    /// Every job visits every machine once, for 1 to 99
    Taillard,
    /// As taillard, with other machines that take the same time
    Hurink,
    /// Routes of any machines, with times of 1 to 19 that are unrelated from machine to machine
    Brandimarte,
    /// Long routes of any machines, with times of 10 to 100 that differ a little from machine to machine
    DauzerePaulli,
}

impl Style {
    /// Whether its days order the same items. Otherwise every job is drawn anew.
    pub(super) fn has_catalogue(self) -> bool {
        matches!(self, Self::MachineShop | Self::Bare)
    }

    /// Whether no job has a machine as its first choice twice.
    pub(super) fn visits_once(self) -> bool {
        matches!(self, Self::Taillard | Self::Hurink)
    }
}

/// The fields mean what those of [`Features`] do.
pub struct Knobs {
    pub(super) size: Size,
    pub(super) style: Style,
    pub(super) objectives: Vec<Objective>,
    /// `None` in a shop without due dates.
    pub(super) tightness: Option<f64>,
    pub(super) releases: f64,
    pub(super) steps: usize,
    pub(super) flexibility: f64,
    pub(super) eligibility: f64,
    pub(super) speed_spread: f64,
    pub(super) families: usize,
    pub(super) changeover_ratio: f64,
    pub(super) forbidden: f64,
    pub(super) setters: f64,
    pub(super) operators: f64,
    pub(super) workers: f64,
    pub(super) tools: f64,
    pub(super) shifts: Shifts,
    pub(super) late_staff: f64,
    pub(super) min_waits: f64,
    pub(super) max_waits: f64,
    pub(super) no_waits: f64,
    pub(super) first_parts: f64,
    pub(super) unbroken: f64,
    pub(super) parts: f64,
}

impl Knobs {
    pub fn new(given: &Features, size: Size) -> Self {
        let style = given.style.unwrap_or(Style::MachineShop);
        let has_rules = style == Style::MachineShop;
        let rule = |value: Option<f64>, usual: f64| value.unwrap_or(if has_rules { usual } else { 0.0 });
        let objective = if has_rules { Objective::WeightedTardiness } else { Objective::Makespan };
        let objectives = given.objective.clone().unwrap_or(vec![objective]);
        let counts_lateness =
            objectives.iter().any(|it| matches!(it, Objective::WeightedTardiness | Objective::LateJobs));
        let (steps, flexibility, speed_spread) = match style {
            Style::MachineShop | Style::Bare => (5, 2.0, 0.3),
            Style::Taillard => (size.machines, 1.0, 0.0),
            Style::Hurink => (size.machines, 2.0, 0.0),
            Style::Brandimarte => (8, 2.5, 0.9),
            Style::DauzerePaulli => (20, 2.5, 0.05),
        };
        let (changeover_ratio, forbidden) =
            (rule(given.changeover_ratio, 0.5), given.forbidden.unwrap_or(0.0));
        let tools = rule(given.tools, 0.25);
        let has_families = changeover_ratio > 0.0 || forbidden > 0.0 || tools > 0.0;
        Self {
            size,
            style,
            tightness: given.tightness.or((has_rules || counts_lateness).then_some(0.4)),
            objectives,
            releases: rule(given.releases, 0.2),
            steps: given.steps.unwrap_or(steps),
            flexibility: given.flexibility.unwrap_or(flexibility),
            eligibility: given.eligibility.unwrap_or(0.8),
            speed_spread: given.speed_spread.unwrap_or(speed_spread),
            families: given.families.unwrap_or(if has_families { size.jobs.isqrt().max(2) } else { 1 }),
            changeover_ratio,
            forbidden,
            setters: rule(given.setters, 0.1),
            operators: rule(given.operators, 0.4),
            workers: given.workers.unwrap_or(0.0),
            tools,
            shifts: given.shifts.unwrap_or(if has_rules { Shifts::Two } else { Shifts::Always }),
            late_staff: given.late_staff.unwrap_or(if has_rules { 0.7 } else { 1.0 }),
            min_waits: rule(given.min_waits, 0.15),
            max_waits: rule(given.max_waits, 0.05),
            no_waits: rule(given.no_waits, 0.02),
            first_parts: rule(given.first_parts, 0.1),
            unbroken: rule(given.unbroken, 0.1),
            parts: rule(given.parts, 0.3),
        }
    }

    /// What [`Features::validate`] cannot know without the style and size.
    pub(in super::super) fn validate(&self, given: &Features) -> Result<()> {
        let Size { jobs, machines, factories } = self.size;
        if self.style.visits_once() && self.steps > machines {
            return Err(Error::input(
                format!("`steps` is {}, but this style visits each of {machines} machines once", self.steps),
                "give fewer steps or more machines, or choose another style",
            ));
        }
        if given.eligibility.is_some() && !self.style.has_catalogue() {
            return Err(Error::input(
                "this style has no work centres, so `eligibility` means nothing",
                "set `flexibility` instead",
            ));
        }
        if given.setters.is_some_and(|setters| setters > 0.0) && self.changeover_ratio == 0.0 {
            return Err(Error::input(
                "there are `setters`, but no changeovers for them to make",
                "set `changeover_ratio` above 0, or leave `setters` out",
            ));
        }
        limits::ensure("machines", (machines * factories) as u64, limits::MACHINES)?;
        limits::ensure("steps of a job", self.steps as u64, limits::STAGES)?;
        limits::ensure("families", self.families as u64, limits::JOBS)?;
        limits::ensure("operations", (jobs * self.steps) as u64, limits::OPERATIONS)?;
        PlantShop::ensure_size(jobs, machines * factories)?;
        limits::ensure("setup times", (self.families.pow(2) * machines * factories) as u64, limits::SETUPS)?;
        limits::ensure("modes", self.most_modes() as u64, limits::JOBS_TIMES_MACHINES)
    }

    /// The processing and changeover times of one instance, at most.
    pub fn most_times(&self) -> usize {
        self.most_modes() + self.families.pow(2) * self.size.machines
    }

    fn most_modes(&self) -> usize {
        let machines = ((2.0 * self.flexibility).ceil() as usize).min(self.size.machines);
        let workers = if self.workers > 0.0 { WORKERS_PER_CENTRE } else { 1 };
        // A catalogue has half as many products as a day has orders, and each of them may have parts.
        let items = self.size.jobs.max(LARGEST_TREE) * if self.parts > 0.5 { LARGEST_TREE / 2 } else { 1 };
        items * longest_route(self.steps) * machines * self.size.factories * workers
    }

    pub(super) fn has_shifts(&self) -> bool {
        self.shifts != Shifts::Always || self.late_staff < 1.0
    }
}
