//! A plan for some news, such as a breakdown or a rush order. It is shown beside the saved plan, and replaces that only if it is kept.

use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::text;
use shoptune_planning::answers::promise::promise;
use shoptune_planning::earlier::{Edits, ReplanOptions};
use shoptune_planning::plant::AddedOrder;

use super::replanning::{Pace, Prepared};
use super::{Board, State, view};
use crate::serve::problem::{Answer, Refusal, notes};
use crate::serve::workspace::revision;
use crate::serve::{App, lock};

/// News changes more than a drag does, and is worth a second or two.
const PACE: Pace = Pace {
    per_operation: Duration::from_millis(2),
    shortest: Duration::from_millis(500),
    longest: Duration::from_secs(10),
};
/// A promise makes up to eight searches, so each gets this part of the time.
const PROMISE_PART: u32 = 2;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
pub struct News {
    orders: String,
    revision: String,
    /// These three are as the flags of `solve` take them.
    now: Option<String>,
    down: Option<String>,
    extra_shift: Option<String>,
    added_order: Option<AddedOrder>,
    promise: Option<Question>,
}

#[derive(Deserialize)]
struct Question {
    order: String,
    by: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Keeping {
    orders: String,
    /// Of the plan that the proposal was made from,
    revision: String,
    /// and of the proposal.
    proposal: String,
    /// What undo will call it.
    change: String,
}

pub fn make(app: &Arc<App>, news: News) -> Answer<Value> {
    let (board, notices, cancel) = (Board::of(app, &news.orders)?, Notices::default(), Cancel::default());
    board.ensure_unchanged(&news.revision)?;
    let options = ReplanOptions {
        earlier: Some(board.saved.require()?),
        now: news.now,
        breakdowns: news.down.into_iter().collect(),
        extra_shifts: news.extra_shift.into_iter().collect(),
        edits: Edits { added_order: news.added_order.clone(), ..Edits::default() },
        ..ReplanOptions::default()
    };
    let prepared = Prepared::new(&board.orders, board.orders.loader(None, &notices), &options, None)?;
    news.added_order.map(|order| ensure_added(&order, &prepared)).transpose()?;
    let (plan, promised) = match &news.promise {
        Some(Question { order, by }) => {
            let request = prepared.request(prepared.time_at(PACE) / PROMISE_PART, 1);
            let found = promise(request, order, by.as_deref(), &cancel)?;
            let mut promised = found.to_json();
            promised["text"] = found.to_text().into();
            (found.plan, Some(promised))
        }
        None => (prepared.mend(PACE, &cancel, &notices)?, None),
    };
    let title = &board.orders.stem;
    let _writing = lock(&board.shared.writing);
    board.saved.discard_proposal();
    plan.write_files(title, &board.saved.proposal(), &notices)?;
    let mut answer = json!({
        "proposal": revision(text::read_bytes(&board.saved.proposal().path("json"))?),
        "promise": promised,
        "notes": notes(notices.take(), &app.workspace),
    });
    answer["view"] = view::of_plan(&plan, title)?;
    Ok(answer)
}

/// Reading passes over an added order whose name is taken, since tomorrow's export will have it.
fn ensure_added(order: &AddedOrder, prepared: &Prepared) -> Result<()> {
    let (table, orders) = (&prepared.loaded.table, &prepared.loaded.instance.names.jobs);
    if !orders.contains(&order.like) {
        return Err(Error::unknown("order", &order.like, orders));
    }
    if !table.iter().any(|table| table.added_orders.contains(order)) {
        return Err(Error::input(format!("there is an order {} already", order.job), "choose another name"));
    }
    if !orders.contains(&order.job) {
        return Err(Error::input(format!("order {} has no work", order.job), "give it a quantity above 0"));
    }
    Ok(())
}

pub fn keep(app: &Arc<App>, keeping: Keeping) -> Answer<State> {
    let board = Board::of(app, &keeping.orders)?;
    let writing = lock(&board.shared.writing);
    board.ensure_unchanged(&keeping.revision)?;
    let proposed = text::read_bytes(&board.saved.proposal().path("json")).ok();
    let json = proposed.filter(|json| revision(json) == keeping.proposal);
    board
        .saved
        .adopt_proposal(&json.ok_or_else(|| Refusal::changed_elsewhere("the proposal"))?, &keeping.change)?;
    drop(writing);
    board.state()
}
