//! An operation that is dragged to a place and pinned there, or unpinned. The rest of the plan gives way.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde::Deserialize;
use shoptune_core::cancel::Cancel;
use shoptune_core::notices::Notices;
use shoptune_planning::earlier::{Edits, NamedOperation, NewPin, ReplanOptions};

use super::replanning::{Pace, Prepared};
use super::{Board, State, view};
use crate::serve::problem::{Answer, bug, notes};
use crate::serve::{App, lock};

/// The planner's hand is still on the mouse. At 200 orders, this leaves time to read the orders and draw within 200 ms.
const PACE: Pace = Pace {
    per_operation: Duration::from_micros(60),
    shortest: Duration::from_millis(50),
    longest: Duration::from_secs(2),
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wanted {
    orders: String,
    revision: String,
    /// What undo will call it.
    change: String,
    /// The present, if that is later than the plan's own.
    now: Option<String>,
    pin: Option<NewPin>,
    #[serde(default)]
    unpinned: Vec<NamedOperation>,
}

/// Answers once the plan is saved. Its workbook and charts are written after that.
pub fn change(app: &Arc<App>, wanted: Wanted) -> Answer<State> {
    let (board, cancel) = (Board::of(app, &wanted.orders)?, Cancel::default());
    let (sender, answers) = mpsc::channel();
    let token = cancel.clone();
    app.background.start(&cancel, move || {
        let mut answer = |state| drop(sender.send(Ok(state)));
        if let Err(refusal) = board.pin(wanted, &token, &mut answer) {
            let _ = sender.send(Err(refusal));
        }
    })?;
    answers.recv().unwrap_or_else(|_| Err(bug().into()))
}

impl Board {
    fn pin(&self, wanted: Wanted, cancel: &Cancel, answer: &mut dyn FnMut(State)) -> Answer<()> {
        let _writing = lock(&self.shared.writing);
        self.ensure_unchanged(&wanted.revision)?;
        let (notices, title) = (Notices::default(), &self.orders.stem);
        let edits = Edits { pin: wanted.pin, unpinned: wanted.unpinned, added_order: None };
        let options = ReplanOptions {
            earlier: Some(self.saved.require()?),
            now: wanted.now,
            edits,
            ..ReplanOptions::default()
        };
        let prepared = Prepared::new(&self.orders, self.orders.loader(None, &notices), &options, None)?;
        let plan = prepared.mend(PACE, cancel, &notices)?;
        let view = Some(Arc::new(view::of_plan(&plan, title)?));
        self.saved.replace((plan.to_json(title) + "\n").as_bytes(), &wanted.change)?;
        answer(State { view, notes: notes(notices.take(), &self.app.workspace), ..self.bare_state() });
        Ok(plan.write_for_people(title, &self.saved.destination(), &notices)?)
    }
}
