//! A plan as the page draws it: the chart's data, the figures above it, and what may be moved where.

use serde_json::{Value, json};
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_planning::earlier::ReplanOptions;
use shoptune_planning::floor::DispatchLists;
use shoptune_planning::floor::workbook::Heading;
use shoptune_planning::plan_state::PlanState;
use shoptune_planning::schedule::ScheduleFile;
use shoptune_planning::solve::{Destination, Plan, write_for_people};
use shoptune_planning::verify::{Feasibility, verify};
use shoptune_planning::{summary, timeline};
use shoptune_shop::plant::replan;
use shoptune_shop::{Instance, Schedule, Scorecard, Shop, SimpleRule};

use crate::serve::orders::Orders;

/// A saved plan that holds for the orders and the plant as they are now.
pub struct Checked {
    title: String,
    instance: Box<Instance>,
    schedule: Schedule,
    scorecard: Scorecard,
    state: Option<PlanState>,
    /// Of a first plan only. They would know nothing of a later one's pins and past.
    simple_plans: Vec<(SimpleRule, Scorecard)>,
}

impl Checked {
    pub fn read(orders: &Orders, plan: &Contents, notices: &Notices) -> Result<Self> {
        match verify(&orders.source()?, plan, &orders.loader(None, notices), &ReplanOptions::default())? {
            Feasibility::Feasible { instance, schedule, scorecard } => {
                let state = ScheduleFile::read(plan, notices)?.plan_state;
                let simple_plans =
                    if state.is_none() { SimpleRule::scorecards(&instance) } else { Vec::new() };
                Ok(Self { title: orders.stem.clone(), instance, schedule, scorecard, state, simple_plans })
            }
            Feasibility::Infeasible { rule } => Err(Error::input(rule, "")),
        }
    }

    fn heading(&self) -> Heading<'_> {
        Heading {
            title: &self.title,
            scorecard: &self.scorecard,
            simple_plans: &self.simple_plans,
            differences: None,
            state: self.state.as_ref(),
        }
    }

    pub fn view(&self) -> Result<Value> {
        view(&self.instance, &self.schedule, &self.heading())
    }

    pub fn write_files(&self, to: &Destination, notices: &Notices) -> Result<()> {
        write_for_people(&self.instance, &self.schedule, &self.heading(), to, notices)
    }
}

pub fn of_plan(plan: &Plan, title: &str) -> Result<Value> {
    let state = plan.state();
    let heading = Heading {
        title,
        scorecard: &plan.scorecard,
        simple_plans: if state.is_none() { &plan.simple } else { &[] },
        differences: plan.differences.as_ref(),
        state: state.as_ref(),
    };
    view(plan.instance(), &plan.schedule, &heading)
}

fn view(instance: &Instance, schedule: &Schedule, heading: &Heading) -> Result<Value> {
    let too_large = || {
        Error::input(
            "the plan has too many machines or operations for a chart",
            "read its CSV in the folder `plan`",
        )
    };
    let lists = DispatchLists::new(instance, schedule).ok_or_else(too_large)?;
    let time = |ticks| instance.scale.number(ticks);
    let figures = |it: &Scorecard| json!({"lateOrders": it.late_orders, "timeLate": time(it.time_late), "changeovers": time(it.changeovers()), "end": time(it.last_end())});
    let simple =
        heading.simple_plans.last().map(|(rule, it)| json!({"rule": rule.words(), "figures": figures(it)}));
    let state = heading.state.cloned().unwrap_or_default();
    let mut view = json!({
        "figures": figures(heading.scorecard),
        "simplePlan": simple,
        "differences": heading.differences.map(|it| summary::differences(instance, it)),
        "startSecond": instance.wall_clock().map(|clock| clock.moment(0).as_second()),
        "now": state.now,
        "events": state.events,
        "pins": state.pins,
        "addedOrders": state.added_orders,
    });
    // `json!` would copy these.
    view["chart"] = timeline::data(&lists, schedule, heading.title, "");
    view["machinesFor"] = machines_for(instance);
    Ok(view)
}

/// Per order and step, the machines that can do it. Null for a kind of shop that cannot be replanned.
fn machines_for(instance: &Instance) -> Value {
    let Ok(Instance { shop: Shop::Plant(shop), .. }) = replan::as_plant(instance.clone()) else {
        return Value::Null;
    };
    let of_step =
        |step: &shoptune_shop::plant::Step| step.modes.iter().map(|mode| mode.machine).collect::<Value>();
    shop.orders.iter().map(|order| order.steps.iter().map(of_step).collect::<Value>()).collect()
}
