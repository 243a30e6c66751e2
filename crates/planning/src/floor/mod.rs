//! A schedule for the shop floor: machine by machine and order by order, as a CSV and as a workbook, and read back
//! from either once a planner has edited it.

pub mod csv;
pub mod duties;
pub mod edited;
mod state_cells;
pub mod workbook;

use std::collections::{HashMap, HashSet};

use shoptune_core::text;
use shoptune_shop::plant::{Mode, Need};
use shoptune_shop::{Form, Instance, Schedule, Shop, Time};

use self::duties::{Duty, changeover_span, duties};

/// With more machines or operations, a workbook or a page would be too heavy to open.
const MOST_LANES: usize = 1000;
const MOST_TASKS: usize = 200_000;
/// The columns by which an edit is told from what shoptune wrote.
const PLANNED_START: &str = "planned_start";
const PLANNED_END: &str = "planned_end";
const PLANNED_SETUP_START: &str = "planned_setup_start";
const PLAN_START: &str = "plan_start";
/// The column in which a replanned schedule carries the state of its machines.
const PLAN_STATE: &str = "plan_state";
/// The columns of a plant with rules that are read back. A workbook spells them as headings.
const OPERATION: &str = "operation";
const OPERATION_NAME: &str = "operation_name";
const MODE: &str = "mode";
const NEEDS: &str = "needs";
/// The stage of an assembly, and the factory of a central one.
const ASSEMBLY: &str = "assembly";
const CENTRAL: &str = "central";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    /// The machine counts within its factory and stage.
    Machine { factory: usize, stage: usize, machine: usize },
    /// A central assembly is in factory 0.
    Assembly { factory: usize },
}

impl Place {
    pub fn factory(self) -> usize {
        let (Self::Machine { factory, .. } | Self::Assembly { factory }) = self;
        factory
    }

    pub fn machine(self) -> usize {
        if let Self::Machine { machine, .. } = self { machine } else { 0 }
    }
}

pub struct Lane {
    pub place: Place,
    /// No other lane of the plant has it.
    pub name: String,
    /// Its stage, and its factory if there are several. A job shop has no stages.
    pub group: String,
}

/// An operation on one of its machines, or an assembly.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    /// The job, or in an assembly's lane the product.
    pub subject: usize,
    pub step: usize,
    /// In a plant.
    pub mode: Option<&'a Mode>,
    pub start: Time,
    pub end: Time,
    /// The time in between in which the machine is open.
    pub work: Time,
    pub changeover: Time,
    pub changeover_start: Time,
    pub changeover_end: Time,
    /// Who makes the changeover; empty if there is none.
    pub crew: &'a [Need],
    /// The lane of the job's next operation.
    pub next: Option<usize>,
}

/// A job from its first start to its last end.
#[derive(Clone, Copy, Default)]
pub struct OrderLine {
    /// `None` if all its work is done.
    pub start: Option<Time>,
    pub end: Time,
    pub due: Option<Time>,
    pub late: Time,
}

pub struct DispatchLists<'a> {
    pub instance: &'a Instance,
    pub lanes: Vec<Lane>,
    /// Per lane, in the order of time.
    pub tasks: Vec<Vec<Task<'a>>>,
    /// Per resource, in the order of time.
    pub duties: Vec<Vec<Duty<'a>>>,
    /// Per job.
    pub orders: Vec<OrderLine>,
}

/// Every machine, an idle one too; `None` if there are too many.
pub fn lanes(instance: &Instance) -> Option<Vec<Lane>> {
    let (stages, factories) = (stages(instance), &instance.names.factories);
    let mut lanes = Vec::new();
    for (factory, site) in factories.iter().enumerate() {
        let site = if factories.len() > 1 { format!("{site} ") } else { String::new() };
        for stage in 0..stages {
            let count = match &instance.shop {
                Shop::Hybrid(shop) => shop.machines[factory][stage],
                Shop::Plant(shop) => shop.layout.at(factory, stage).len(),
                Shop::Parallel(shop) => shop.machines_of(factory).len(),
                Shop::Assembly(_) => 1,
            };
            let own = if instance.form() == Form::Parallel {
                "machine".to_owned()
            } else {
                instance.stage_name(stage)
            };
            let group =
                if instance.is_job_shop() { site.trim_end().to_owned() } else { format!("{site}{own}") };
            let numbered =
                |machine: usize| if count > 1 { format!("{group} {}", machine + 1) } else { group.clone() };
            lanes.extend((0..count).map(|machine| {
                Lane {
                    place: Place::Machine { factory, stage, machine },
                    name: instance
                        .machine_name(factory, stage, machine)
                        .map_or_else(|| numbered(machine), str::to_owned),
                    group: group.clone(),
                }
            }));
            if lanes.len() > MOST_LANES {
                return None;
            }
        }
        let is_central = matches!(&instance.shop, Shop::Assembly(shop) if shop.central);
        if lists_assemblies(instance) && (!is_central || factory + 1 == factories.len()) {
            let (factory, name) =
                if is_central { (0, ASSEMBLY.to_owned()) } else { (factory, format!("{site}{ASSEMBLY}")) };
            lanes.push(Lane { place: Place::Assembly { factory }, group: name.clone(), name });
        }
    }
    Some(lanes)
}

/// Parallel machines and a job shop have one.
fn stages(instance: &Instance) -> usize {
    if instance.form() == Form::Parallel || instance.is_job_shop() { 1 } else { instance.size().machines }
}

/// Whether its lists show modes, needs and crews.
pub fn has_rules(instance: &Instance) -> bool {
    matches!(instance.shop, Shop::Plant(_)) && instance.form() == Form::JobShop
}

/// Where each job is its own product and needs no assembly, the lists leave assemblies out.
fn lists_assemblies(instance: &Instance) -> bool {
    matches!(instance.shop, Shop::Assembly(_)) && instance.form() != Form::Permutation
}

/// The headers of the carried columns, changed where one would be taken for a column of our `own`.
fn carried_headers(instance: &Instance, own: &[&str]) -> Vec<String> {
    let mut taken: HashSet<String> = own.iter().chain(&[PLAN_STATE]).map(|name| text::key(name)).collect();
    let distinct = |name: &String| {
        let numbered = (1..).map(|copy| if copy == 1 { name.clone() } else { format!("{name} ({copy})") });
        numbered.into_iter().find(|name| taken.insert(text::key(name))).unwrap_or_default()
    };
    instance.names.details.columns.iter().map(distinct).collect()
}

impl Task<'_> {
    /// One that never pauses, and has no changeover.
    fn plain(subject: usize, start: Time, end: Time) -> Self {
        Self {
            subject,
            step: 0,
            mode: None,
            start,
            end,
            work: end - start,
            changeover: 0,
            changeover_start: start,
            changeover_end: start,
            crew: &[],
            next: None,
        }
    }
}

impl<'a> DispatchLists<'a> {
    /// `None` if it is too large to show. The schedule must be feasible.
    pub fn new(instance: &'a Instance, schedule: &Schedule) -> Option<Self> {
        let is_light =
            schedule.operations.len() <= MOST_TASKS && instance.names.resources.len() <= MOST_LANES;
        let lanes = lanes(instance).filter(|_| is_light)?;
        let lane_of: HashMap<Place, usize> = lanes.iter().map(|lane| lane.place).zip(0..).collect();
        let lane = |operation: &shoptune_shop::Operation, machine: usize| {
            lane_of[&Place::Machine { factory: operation.factory, stage: operation.stage, machine }]
        };
        let mut by_route: Vec<usize> = (0..schedule.operations.len()).collect();
        by_route
            .sort_by_cached_key(|&index| (schedule.operations[index].job, schedule.operations[index].step));
        let plant = if let Shop::Plant(shop) = &instance.shop { Some(shop) } else { None };
        let changeovers = plant.map(|shop| schedule.changeovers(shop));
        let surroundings = schedule.surroundings(instance);
        let mut tasks = vec![Vec::new(); lanes.len()];
        let mut followers = vec![None; by_route.len()];
        for pair in by_route.windows(2) {
            followers[pair[0]] = Some(&schedule.operations[pair[1]]);
        }
        // Operations that take no time may share a moment, and then only the schedule's order tells which comes first.
        for (index, operation) in schedule.operations.iter().enumerate() {
            let (around, next) = (surroundings[index], followers[index]);
            let next = next.filter(|next| next.job == operation.job).map(|next| lane(next, next.machines[0]));
            for (held, &machine) in operation.machines.iter().enumerate() {
                let (subject, start, end) = (operation.job, operation.start, operation.end);
                let changeover = changeovers.as_ref().map_or(around.setup, |all| all[index][held]);
                let changeover_start = start - around.round_trip - changeover;
                let mut task = Task {
                    step: operation.step,
                    changeover,
                    changeover_start,
                    changeover_end: changeover_start + changeover,
                    next,
                    ..Task::plain(subject, start, end)
                };
                if let Some(shop) = plant {
                    let machine = shop.layout.at(operation.factory, operation.stage).start + machine;
                    let span = changeover_span(shop, operation, machine, changeover);
                    task.mode = shop.mode_of(operation);
                    task.work = task.mode.map_or(0, |mode| mode.time);
                    (task.changeover_start, task.changeover_end) = (span.from, span.to);
                    task.crew = if changeover > 0 { &shop.machines[machine].crew } else { &[] };
                }
                tasks[lane(operation, machine)].push(task);
            }
        }
        for assembly in schedule.assemblies.iter().filter(|_| lists_assemblies(instance)) {
            let task = Task::plain(assembly.product, assembly.start, assembly.end);
            lane_of
                .get(&Place::Assembly { factory: assembly.factory })
                .into_iter()
                .for_each(|&lane| tasks[lane].push(task));
        }
        tasks.iter_mut().for_each(|tasks| tasks.sort_by_cached_key(|task: &Task| (task.start, task.end)));
        let duties = plant.map(|shop| duties(shop, schedule)).unwrap_or_default();
        Some(Self { instance, lanes, tasks, duties, orders: order_lines(instance, schedule) })
    }

    /// The name of a task's job or product.
    pub fn subject_name(&self, lane: &Lane, task: &Task) -> &'a str {
        match lane.place {
            Place::Machine { .. } => &self.instance.names.jobs[task.subject],
            Place::Assembly { .. } => &self.instance.names.products[task.subject],
        }
    }
}

fn order_lines(instance: &Instance, schedule: &Schedule) -> Vec<OrderLine> {
    let mut lines = vec![OrderLine::default(); instance.names.jobs.len()];
    for operation in &schedule.operations {
        let line = &mut lines[operation.job];
        line.start = Some(line.start.map_or(operation.start, |start| start.min(operation.start)));
        line.end = line.end.max(operation.end);
    }
    if let Shop::Plant(shop) = &instance.shop {
        for ((line, order), late) in lines.iter_mut().zip(&shop.orders).zip(schedule.tardiness(shop)) {
            let end = if line.start.is_some() { line.end } else { order.done.map_or(0, |done| done.end) };
            *line = OrderLine { end, due: order.due, late, ..*line };
        }
    }
    lines
}
