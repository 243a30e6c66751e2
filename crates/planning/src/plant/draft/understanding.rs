//! What a draft has understood, in a few lines for its user.

use shoptune_core::error::excerpt_of;
use shoptune_shop::plant::replan;
use shoptune_shop::{Instance, Shop};

use super::Draft;

/// In characters. The plant file has the rest.
const LONGEST_LINE: usize = 200;

pub struct Finding {
    pub topic: &'static str,
    pub text: String,
}

pub fn findings(draft: &Draft, trial: Option<&Instance>) -> Vec<Finding> {
    let keys = |keys: &[(&str, String)]| {
        keys.iter().map(|(key, header)| format!("{key}: {header}")).collect::<Vec<_>>().join(", ")
    };
    let sheets = draft.unused_sheets.iter().map(|name| format!("the sheet {name}"));
    let all = [
        ("Sheet", draft.sheet.clone().unwrap_or_default()),
        ("Stages", draft.stages.join(" > ")),
        ("Work centres", draft.work_centres.join(", ")),
        ("Columns", keys(&draft.columns)),
        ("Routing", keys(&draft.routing)),
        ("Changeovers", draft.setups_sheet.iter().map(|name| format!("sheet: {name}")).collect()),
        ("Not used", draft.unused.iter().cloned().chain(sheets).collect::<Vec<_>>().join(", ")),
        ("For example", trial.and_then(first_order).unwrap_or_default()),
        ("Assumed", assumptions(draft).join("; ")),
    ];
    let filled = all.into_iter().filter(|(_, text)| !text.is_empty());
    filled.map(|(topic, text)| Finding { topic, text: excerpt_of(&text, LONGEST_LINE) }).collect()
}

/// What no table of orders says.
fn assumptions(draft: &Draft) -> Vec<&'static str> {
    let has_unnamed = draft.machines.iter().any(|it| it == "1");
    [
        (has_unnamed, "one machine per stage"),
        (draft.work_centres.iter().any(|it| it.ends_with(": 1")), "one machine per work centre"),
        (true, "work goes on day and night"),
        (draft.setups_sheet.is_none(), "no changeovers"),
        (draft.has_blanks || draft.has_zeros, "an order skips a stage where it has no time"),
    ]
    .into_iter()
    .filter_map(|(holds, text)| holds.then_some(text))
    .collect()
}

/// The first order's route with the shortest times, by which a wrong unit or quantity shows at a glance.
pub fn first_order(instance: &Instance) -> Option<String> {
    let plant = replan::as_plant(instance.clone()).ok()?;
    let Shop::Plant(shop) = &plant.shop else { return None };
    let job = (0..shop.jobs()).find(|&job| shop.route(job).next().is_some())?;
    let describe = |step: usize| {
        let fastest = shop.step(job, step).modes.iter().min_by_key(|mode| mode.time)?;
        let place = if plant.is_job_shop() {
            plant.names.machines[fastest.machine].clone()
        } else {
            plant.stage_name(step)
        };
        Some(format!("{place} {}", plant.scale.spoken(fastest.time)))
    };
    let route: Vec<String> = shop.route(job).filter_map(describe).collect();
    let due =
        plant.due(job).zip(plant.wall_clock()).map(|(due, clock)| format!(", due {}", clock.due_text(due)));
    Some(format!("{} takes {}{}", plant.names.jobs[job], route.join(" > "), due.unwrap_or_default()))
}
