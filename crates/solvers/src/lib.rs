//! The embedded solvers: `auto`, those of five papers, and their rival `ig`. It knows nothing of tuning or files.
//!
//! Each has a folder, declares its own space and defaults, and is one line of [`SOLVERS`]. A search is given an instance, its settings,
//! a budget and a seed, and under a work budget it repeats exactly. The defaults of `auto` are in `designs/`.
//!
//! This crate is a part of `shoptune`. Only that crate's API is a promise.

mod auto;
mod cmcs;
pub mod features;
mod hha;
mod ig;
mod job_orders;
mod place;
mod population;
mod q_learning;
pub mod qlhhea;
mod settings;
mod slhh;

use std::sync::mpsc::Sender;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::interim::{Interim, Watcher};
use shoptune_core::random::derive_seed;
use shoptune_core::run::{Run, Steps};
use shoptune_core::selector::{ByClass, Class};
use shoptune_core::space::{Settings, Space, Value};
use shoptune_core::{chain, team};
use shoptune_shop::{Form, Instance, Schedule, Time, check};

pub static SOLVERS: &[&Solver] = &[
    &auto::SOLVER,
    &cmcs::SOLVER,
    &qlhhea::SOLVER,
    &slhh::SOLVER,
    &population::GA,
    &population::PSO,
    &population::DE,
    &population::ABC,
    &hha::HHA,
    &hha::ICA,
    &ig::SOLVER,
];

/// Points on a run's convergence curve.
const CURVE_POINTS: usize = 20;

pub struct Solver {
    pub name: &'static str,
    pub summary: &'static str,
    pub forms: &'static [Form],
    /// Raised with each change to what a run gives, so that stored runs of another revision are not mixed with new ones.
    pub revision: u32,
    /// What one turn of its main loop is called.
    pub steps: &'static str,
    /// How a user gets more of them from the same budget, if a setting decides that.
    shorter_steps: Option<&'static str>,
    /// The form of the blocking shop that its paper solves. A benchmark file that could pose several problems is read as that.
    pub papers_blocking_form: Option<Form>,
    /// Whether a study that names no strategy tries every combination, as the papers do. Otherwise it searches.
    pub is_tuned_by_grid: bool,
    /// Its components for each form, if it is a CMCS.
    pub pool: Option<fn(Form) -> chain::Pool>,
    space: fn(Form) -> Result<Space>,
    /// Where other settings than the defaults of its space are better.
    classes: fn(Form) -> Result<Vec<Class>>,
    /// The parameters that cannot change a run on an instance.
    idle: fn(&Instance) -> Vec<&'static str>,
    /// The levels that a study without `parameters` tries, as `name=level,level` words.
    grid: fn(Form) -> &'static str,
    /// It fails only if the values do not fit its [settings struct](settings::typed).
    search: fn(&Instance, &Settings, &mut Run) -> Result<Schedule>,
}

pub struct Solved {
    pub schedule: Schedule,
    pub steps: u64,
    /// It needed less than its budget.
    pub stopped_early: bool,
    pub work: u64,
    pub cpu_time: Duration,
    pub curve: Vec<Time>,
}

/// What a caller can do while a search runs.
pub struct Oversight<'a> {
    pub cancel: &'a Cancel,
    /// Gets a [`Schedule`] now and then, each better than its own thread's last as far as that search can tell.
    pub interim: Option<Sender<Interim>>,
}

pub fn find(name: &str) -> Result<&'static Solver> {
    let named = SOLVERS.iter().copied().find(|solver| solver.name.eq_ignore_ascii_case(name));
    named.ok_or_else(|| Error::unknown("solver", name, SOLVERS.iter().map(|solver| solver.name)))
}

impl Solver {
    pub fn space(&self, form: Form) -> Result<Space> {
        (self.space)(form)
    }

    /// The parameters that cannot change a run on any of the instances.
    pub fn idle_parameters<'a>(&self, instances: impl Iterator<Item = &'a Instance>) -> Vec<&'static str> {
        let common = |all: Vec<&'static str>, own: Vec<&'static str>| {
            all.into_iter().filter(|name| own.contains(name)).collect()
        };
        instances.map(self.idle).reduce(common).unwrap_or_default()
    }

    pub fn grid(&self, form: Form) -> Vec<(&'static str, Vec<Value>)> {
        let axes = (self.grid)(form).split_whitespace().filter_map(|axis| axis.split_once('='));
        axes.map(|(name, levels)| (name, levels.split(',').map(Value::from).collect())).collect()
    }

    pub fn ensure_handles(&self, form: Form) -> Result<()> {
        if self.forms.contains(&form) {
            return Ok(());
        }
        let able: Vec<&str> =
            SOLVERS.iter().filter(|solver| solver.forms.contains(&form)).map(|solver| solver.name).collect();
        Err(Error::input(
            format!("the solver `{}` does not handle {}", self.name, form.description()),
            format!("use a solver that does: {}", able.join(", ")),
        ))
    }

    pub fn needed_steps(&self) -> Steps {
        let (fewest, subject) =
            if self.pool.is_some() { (24.0, "the matrices") } else { (5.0, "its settings") };
        Steps { name: self.steps, fewest, subject, other_remedy: self.shorter_steps }
    }

    /// `settings` checked and filled up with defaults, active parameters only.
    pub fn complete(&self, form: Form, settings: &Settings) -> Result<Settings> {
        self.ensure_handles(form)?;
        let space = self.space(form)?;
        let forbidden =
            || Error::input("the solver forbids this combination of values", "change one of them");
        Ok(space.settings(&space.configuration(settings)?.ok_or_else(forbidden)?))
    }

    /// The built-in settings for each class of instances, with `changes`, and [complete](Self::complete).
    pub fn defaults(&self, form: Form, changes: &Settings) -> Result<ByClass> {
        let built_in = ByClass { usual: Settings::new(), classes: (self.classes)(form)? };
        built_in.try_map(|settings| {
            self.complete(form, &settings.clone().into_iter().chain(changes.clone()).collect())
        })
    }

    /// The best of `threads` searches, each with the whole budget. Those of `auto` work as a [`team`].
    pub fn solve_on_threads(
        &self,
        instance: &Instance,
        settings: &Settings,
        budget: Budget,
        seed: u64,
        threads: usize,
        Oversight { cancel, interim }: Oversight,
    ) -> Solved {
        let search = |seed: u64, team: Option<team::Member>| {
            let watcher = interim.clone().map(Watcher::new);
            self.search_with(instance, settings, Run { team, watcher, ..Run::new(budget, seed) }, cancel)
        };
        let mut members = team::members(threads).into_iter();
        let own_place = members.next().filter(|_| threads > 1);
        std::thread::scope(|scope| {
            let spawn = |(thread, member): (u64, team::Member)| {
                let own_search = move || search(derive_seed(seed, "thread", thread), Some(member));
                std::thread::Builder::new().spawn_scoped(scope, own_search).ok()
            };
            let others: Vec<_> = (1..).zip(members).filter_map(spawn).collect();
            let first = search(seed, own_place);
            let others = others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            // A plant may have several objectives, and a search that did not reach one of its pins.
            let rank = |solved: &Solved| {
                let measures = check::measures(instance, &solved.schedule);
                let cost = instance.cost_with_moves(&solved.schedule);
                measures.map(|measures| (cost, measures.ranked(instance.objectives()))).map_err(drop)
            };
            others.fold(first, |best, other| std::cmp::min_by_key(best, other, rank))
        })
    }

    /// `settings` must be [complete](Self::complete).
    pub fn solve(&self, instance: &Instance, settings: &Settings, budget: Budget, seed: u64) -> Solved {
        self.solve_until(instance, settings, budget, seed, &Cancel::default())
    }

    /// A search that ends with its best so far once `cancel` is requested. `settings` must be complete.
    pub fn solve_until(
        &self,
        instance: &Instance,
        settings: &Settings,
        budget: Budget,
        seed: u64,
        cancel: &Cancel,
    ) -> Solved {
        self.search_with(instance, settings, Run::new(budget, seed), cancel)
    }

    fn search_with(&self, instance: &Instance, settings: &Settings, mut run: Run, cancel: &Cancel) -> Solved {
        run.meter.obey(cancel);
        let schedule = (self.search)(instance, settings, &mut run)
            .unwrap_or_else(|error| panic!("`{}` needs complete settings: {error}", self.name));
        let Run { mut meter, steps, .. } = run;
        meter.reached(schedule.objective);
        let mut curve = meter.convergence(CURVE_POINTS);
        curve[CURVE_POINTS - 1] = schedule.objective;
        Solved {
            schedule,
            steps,
            stopped_early: meter.progress() < 1.0,
            work: meter.work(),
            cpu_time: meter.cpu_time(),
            curve,
        }
    }
}

#[cfg(test)]
mod tests;
