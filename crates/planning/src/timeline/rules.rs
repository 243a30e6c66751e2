//! What the chart of a plant with rules shows besides: steps, needs and crews, and lanes for the resources.

use serde_json::{Value, json};
use shoptune_shop::plant::{Need, Period, PlantShop};
use shoptune_shop::{Instance, Shop, Time};

use crate::floor::duties::{Duty, Pauses, in_rows};
use crate::floor::{Task, has_rules};
use crate::needs;

pub struct Describer<'a> {
    instance: &'a Instance,
    shop: &'a PlantShop,
    pauses: Pauses<'a>,
}

impl<'a> Describer<'a> {
    /// `None` for any other shop.
    pub fn new(instance: &'a Instance) -> Option<Self> {
        let Shop::Plant(shop) = &instance.shop else { return None };
        has_rules(instance).then(|| Self { instance, shop, pauses: Pauses::new(shop) })
    }

    /// The further facts of a task in its machine's lane.
    pub fn task(&mut self, task: &Task<'a>) -> Value {
        let Some(mode) = task.mode else { return Value::Null };
        let changeover = Period { from: task.changeover_start, to: task.changeover_end };
        let mut facts = self.step(task.subject, task.step, &mode.needs);
        facts["mode"] = json!(mode.number.map(|number| number + 1));
        facts["parts"] = self.parts(mode.machine, &mode.needs, Period { from: task.start, to: task.end });
        if !task.crew.is_empty() {
            facts["crew"] = json!(needs::text(self.instance, task.crew));
            facts["changeoverParts"] = self.parts(mode.machine, task.crew, changeover);
        }
        without_nulls(facts)
    }

    /// A pool has a lane for each duty that it has at once.
    pub fn resource_lanes(&mut self, duties: &[Vec<Duty<'a>>], end: Time) -> Vec<Value> {
        let mut lanes = Vec::new();
        for ((name, resource), duties) in
            self.instance.names.resources.iter().zip(&self.shop.resources).zip(duties)
        {
            let closed = self.periods(resource.closed().take_while(|period| period.from <= end));
            for (row, duties) in in_rows(duties).iter().enumerate() {
                let lane = if resource.count > 1 { format!("{name} · {}", row + 1) } else { name.clone() };
                let tasks: Vec<Value> = duties.iter().map(|duty| self.duty(duty)).collect();
                lanes.push(json!({"name": lane, "group": name, "closed": closed, "tasks": tasks}));
            }
        }
        lanes
    }

    /// Laid out as a machine's task.
    fn duty(&mut self, duty: &Duty<'a>) -> Value {
        let mut facts = self.step(duty.job, duty.step, duty.needs);
        facts["machine"] = json!(self.instance.names.machines[duty.machine]);
        facts["parts"] = self.parts(duty.machine, duty.needs, duty.span);
        facts["isChangeover"] = json!(duty.is_changeover.then_some(true));
        let [start, end, work] =
            [duty.span.from, duty.span.to, duty.work].map(|it| self.instance.scale.number(it));
        json!([duty.job, start, end, start, 0, work, without_nulls(facts)])
    }

    fn step(&self, job: usize, step: usize, needs: &[Need]) -> Value {
        let (instance, own_family) = (self.instance, self.shop.step(job, step).family);
        json!({
            "step": instance.is_job_shop().then_some(step + 1),
            "stepName": instance.step_label(job, step),
            "family": own_family.and(instance.step_family_name(job, step)),
            "colour": own_family,
            "needs": (!needs.is_empty()).then(|| needs::text(instance, needs)),
        })
    }

    /// The stretches between the pauses of work that needs resources. Other work pauses as its lane is closed.
    fn parts(&mut self, machine: usize, needs: &'a [Need], span: Period) -> Value {
        if needs.is_empty() {
            return Value::Null;
        }
        let parts = self.pauses.open_parts(machine, needs, span);
        self.periods(parts.into_iter())
    }

    fn periods(&self, periods: impl Iterator<Item = Period>) -> Value {
        periods
            .map(|period| json!([period.from, period.to].map(|it| self.instance.scale.number(it))))
            .collect()
    }
}

fn without_nulls(mut facts: Value) -> Value {
    if let Some(facts) = facts.as_object_mut() {
        facts.retain(|_, value| !value.is_null());
    }
    facts
}
