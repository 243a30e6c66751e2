//! A schedule for the shop floor: machine by machine and order by order, as a CSV and as a workbook, and read back
//! from either once a planner has edited it.

pub mod csv;
pub mod edited;
mod state_cells;
pub mod workbook;

use std::collections::{HashMap, HashSet};

use shoptune_core::text;
use shoptune_shop::{Form, Instance, Schedule, Shop, Time};

/// With more machines or operations, a workbook or a page would be too heavy to open.
const MOST_LANES: usize = 1000;
const MOST_TASKS: usize = 200_000;
/// The columns by which an edit is told from what shoptune wrote.
const PLANNED_START: &str = "planned_start";
const PLANNED_END: &str = "planned_end";
const PLAN_START: &str = "plan_start";
/// The column in which a replanned schedule carries the state of its machines.
const PLAN_STATE: &str = "plan_state";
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
    /// Its stage, and its factory if there are several.
    pub group: String,
}

/// An operation on one of its machines, or an assembly.
#[derive(Clone, Copy)]
pub struct Task {
    /// The job, or in an assembly's lane the product.
    pub subject: usize,
    pub start: Time,
    pub end: Time,
    /// The time in between in which the machine is open.
    pub work: Time,
    pub changeover: Time,
    pub changeover_start: Time,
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
    pub tasks: Vec<Vec<Task>>,
    /// Per job.
    pub orders: Vec<OrderLine>,
}

/// Every machine, an idle one too; `None` if there are too many.
pub fn lanes(instance: &Instance) -> Option<Vec<Lane>> {
    let (size, factories) = (instance.size(), &instance.names.factories);
    let stages = if instance.form() == Form::Parallel { 1 } else { size.machines };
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
            let group = format!("{site}{own}");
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

impl<'a> DispatchLists<'a> {
    /// `None` if it is too large to show. The schedule must be feasible.
    pub fn new(instance: &'a Instance, schedule: &Schedule) -> Option<Self> {
        let lanes = lanes(instance).filter(|_| schedule.operations.len() <= MOST_TASKS)?;
        let lane_of: HashMap<Place, usize> = lanes.iter().map(|lane| lane.place).zip(0..).collect();
        let lane = |operation: &shoptune_shop::Operation, machine: usize| {
            lane_of[&Place::Machine { factory: operation.factory, stage: operation.stage, machine }]
        };
        let mut by_route: Vec<usize> = (0..schedule.operations.len()).collect();
        by_route
            .sort_by_cached_key(|&index| (schedule.operations[index].job, schedule.operations[index].stage));
        let plant = if let Shop::Plant(shop) = &instance.shop { Some(shop) } else { None };
        let changeovers = plant.map(|shop| schedule.changeovers(shop));
        let surroundings = schedule.surroundings(instance);
        let mut tasks = vec![Vec::new(); lanes.len()];
        for (position, &index) in by_route.iter().enumerate() {
            let (operation, around) = (&schedule.operations[index], surroundings[index]);
            let next = by_route.get(position + 1).map(|&next| &schedule.operations[next]);
            let next = next.filter(|next| next.job == operation.job).map(|next| lane(next, next.machines[0]));
            for (held, &machine) in operation.machines.iter().enumerate() {
                let (subject, start, end) = (operation.job, operation.start, operation.end);
                let changeover = changeovers.as_ref().map_or(around.setup, |all| all[index][held]);
                let changeover_start = start - around.round_trip - changeover;
                let mut task =
                    Task { subject, start, end, work: end - start, changeover, changeover_start, next };
                if let Some(shop) = plant {
                    let machine = shop.layout.at(operation.factory, operation.stage).start + machine;
                    task.work = shop.mode_of(operation).map_or(0, |mode| mode.time);
                    task.changeover_start = shop.calendar(machine).begin(start, changeover);
                }
                tasks[lane(operation, machine)].push(task);
            }
        }
        for assembly in schedule.assemblies.iter().filter(|_| lists_assemblies(instance)) {
            let (subject, start, end) = (assembly.product, assembly.start, assembly.end);
            let task = Task {
                subject,
                start,
                end,
                work: end - start,
                changeover: 0,
                changeover_start: start,
                next: None,
            };
            lane_of
                .get(&Place::Assembly { factory: assembly.factory })
                .into_iter()
                .for_each(|&lane| tasks[lane].push(task));
        }
        tasks.iter_mut().for_each(|tasks| tasks.sort_by_cached_key(|task: &Task| (task.start, task.end)));
        Some(Self { instance, lanes, tasks, orders: order_lines(instance, schedule) })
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
