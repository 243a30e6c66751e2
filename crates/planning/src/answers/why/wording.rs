//! Explanations for people and for programs.

use indexmap::IndexMap;
use serde_json::{Value, json};
use shoptune_core::plural::listed;
use shoptune_shop::{Instance, Time};

use super::{Cause, Explanation, StepTimes};
use crate::answers::{due_text, set_moment};

/// A line names no more of the orders that were in the way.
const MOST_NAMED: usize = 3;
/// The kinds of time, as the JSON and the text call them.
const KINDS: [(&str, &str); 5] = [
    ("work", "work"),
    ("changeovers", "changeovers"),
    ("closed", "closed"),
    ("required_waits", "required waits"),
    ("waiting", "waiting"),
];

impl Cause {
    /// One of the keys of [`KINDS`].
    fn kind(self) -> &'static str {
        match self {
            Self::Work => "work",
            Self::Changeover => "changeovers",
            Self::Closed => "closed",
            Self::RequiredWait => "required_waits",
            _ => "waiting",
        }
    }

    /// What the order waits for, and the other order that is in its way. `None` for time that is no waiting.
    fn obstacle(self, instance: &Instance) -> Option<(Obstacle<'_>, Option<usize>)> {
        let names = &instance.names;
        Some(match self {
            Self::Work | Self::Changeover | Self::Closed | Self::RequiredWait => return None,
            Self::Part { job } => (Obstacle::Part(&names.jobs[job]), None),
            Self::Machine { machine, job } => (Obstacle::Machine(&names.machines[machine]), job),
            Self::Resource { resource, job } => (Obstacle::Resource(&names.resources[resource]), job),
            Self::ShiftTooShort => (Obstacle::Shift, None),
            Self::BeforeReplanning => (Obstacle::Replanning, None),
            Self::HeldBack => (Obstacle::Nothing, None),
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Obstacle<'a> {
    Part(&'a str),
    Machine(&'a str),
    Resource(&'a str),
    Shift,
    Replanning,
    Nothing,
}

/// All of one step's waiting for one thing.
struct Wait<'a> {
    step: usize,
    obstacle: Obstacle<'a>,
    time: Time,
    /// The longest first.
    behind: Vec<(usize, Time)>,
}

fn total(explanation: &Explanation, kind: &str) -> Time {
    let times = explanation.steps.iter().flat_map(|step| &step.times);
    times.filter(|(cause, _)| cause.kind() == kind).map(|(_, time)| time).sum()
}

/// The longest first.
fn waits<'a>(instance: &'a Instance, explanation: &Explanation) -> Vec<Wait<'a>> {
    let mut waits: IndexMap<(usize, Obstacle), Wait> = IndexMap::new();
    for &StepTimes { step, ref times, .. } in &explanation.steps {
        for &(cause, time) in times {
            let Some((obstacle, job)) = cause.obstacle(instance) else { continue };
            let wait =
                waits.entry((step, obstacle)).or_insert(Wait { step, obstacle, time: 0, behind: Vec::new() });
            wait.time += time;
            wait.behind.extend(job.map(|job| (job, time)));
        }
    }
    let mut waits: Vec<Wait> = waits.into_values().collect();
    waits.iter_mut().for_each(|wait| wait.behind.sort_by_key(|&(_, time)| -time));
    waits.sort_by_key(|wait| -wait.time);
    waits
}

/// A paragraph per order.
pub fn to_text(instance: &Instance, explanations: &[Explanation]) -> String {
    if explanations.is_empty() {
        return "No order is late.".to_owned();
    }
    explanations.iter().map(|it| paragraph(instance, it)).collect::<Vec<_>>().join("\n\n")
}

fn paragraph(instance: &Instance, it: &Explanation) -> String {
    let (spoken, moment) = (|time| instance.scale.spoken(time), |time| instance.moment_text(time));
    let standing = match it.due.map(|due| due_text(instance, due)) {
        Some(due) if it.late_by() > 0 => format!("{} after it is due ({due})", spoken(it.late_by())),
        Some(due) => format!("on time (due {due})"),
        None => "and has no due date".to_owned(),
    };
    let mut lines = vec![format!("{} ends at {}, {standing}.", instance.names.jobs[it.job], moment(it.end))];
    let parts = KINDS.iter().map(|&(kind, words)| (words, total(it, kind))).filter(|&(_, time)| time > 0);
    let parts: Vec<String> = parts.map(|(words, time)| format!("{words} {}", spoken(time))).collect();
    if !parts.is_empty() {
        lines.push(format!("From {}: {}.", moment(it.ready), parts.join(", ")));
    }
    lines.extend(waits(instance, it).iter().map(|wait| wait_text(instance, it.job, wait)));
    lines.push(match it.is_late_even_alone() {
        true => format!("It would be late even alone in the plant, and end at {}.", moment(it.end_alone)),
        false => format!("Alone in the plant it would end at {}.", moment(it.end_alone)),
    });
    lines.join("\n  ")
}

fn wait_text(instance: &Instance, job: usize, wait: &Wait) -> String {
    let what = match wait.obstacle {
        Obstacle::Part(name) => format!("for its part {name}"),
        Obstacle::Machine(name) | Obstacle::Resource(name) => format!("for {name}"),
        Obstacle::Shift => "for a shift with room for all of it".to_owned(),
        Obstacle::Replanning => "before the plan was made again".to_owned(),
        Obstacle::Nothing => {
            "with nothing in its way, as for a pin or a later step's longest wait".to_owned()
        }
    };
    let named = |&(job, time): &(usize, Time)| {
        format!("{} ({})", instance.names.jobs[job], instance.scale.spoken(time))
    };
    let mut orders: Vec<String> = wait.behind.iter().take(MOST_NAMED).map(named).collect();
    orders
        .extend((wait.behind.len() > MOST_NAMED).then(|| format!("{} more", wait.behind.len() - MOST_NAMED)));
    let behind = if orders.is_empty() { String::new() } else { format!(", behind {}", listed(&orders)) };
    format!(
        "At {} it waits {} {what}{behind}.",
        instance.step_name(job, wait.step),
        instance.scale.spoken(wait.time)
    )
}

pub fn to_json(instance: &Instance, explanations: &[Explanation]) -> Value {
    let (jobs, number) = (&instance.names.jobs, |time| instance.scale.number(time));
    let wait = |wait: &Wait| {
        let (kind, name) = match wait.obstacle {
            Obstacle::Part(name) => ("part", Some(name)),
            Obstacle::Machine(name) => ("machine", Some(name)),
            Obstacle::Resource(name) => ("resource", Some(name)),
            Obstacle::Shift => ("shift", None),
            Obstacle::Replanning => ("replanning", None),
            Obstacle::Nothing => ("nothing", None),
        };
        let behind = wait.behind.iter().map(|&(job, time)| json!({"job": jobs[job], "time": number(time)}));
        json!({"operation": wait.step + 1, "for": kind, "name": name, "time": number(wait.time), "behind": behind.collect::<Value>()})
    };
    let order = |it: &Explanation| {
        let mut order = json!({"job": jobs[it.job], "late_by": number(it.late_by()), "late_even_alone": it.is_late_even_alone()});
        let moments = [("ready", it.ready), ("end", it.end), ("end_alone", it.end_alone)];
        for (key, moment) in moments.into_iter().chain(it.due.map(|due| ("due", due))) {
            set_moment(&mut order, key, instance, moment);
        }
        order["times"] = KINDS.iter().map(|&(kind, _)| (kind, json!(number(total(it, kind))))).collect();
        order["waits"] = waits(instance, it).iter().map(wait).collect();
        order
    };
    json!({"unit": instance.scale.unit, "orders": explanations.iter().map(order).collect::<Value>()})
}
