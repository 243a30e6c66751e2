//! A search that the page watches. It goes on without the page, and saves its plan when it ends or is stopped.

use std::sync::Arc;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::duration;
use shoptune_core::notices::Notices;
use shoptune_planning::earlier::ReplanOptions;
use shoptune_planning::solve::{Plan, solve, watch_until_stalled};
use shoptune_tuner::runner::default_threads;

use super::replanning::Prepared;
use super::{Board, State, view};
use crate::serve::background::catching_panics;
use crate::serve::problem::{Answer, Note, Problem, Refusal, notes};
use crate::serve::{App, lock};

#[derive(Clone, Default)]
pub struct Search {
    /// Counts the changes to the rest.
    pub changes: u64,
    /// While it runs.
    cancel: Option<Cancel>,
    pub plans_found: usize,
    pub best: Option<Arc<Value>>,
    pub ending: Option<Ending>,
}

/// What the last search has to tell, for as long as the plan is the one that it left.
#[derive(Clone)]
pub struct Ending {
    pub revision: String,
    pub problem: Option<Problem>,
    pub notes: Vec<Note>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Basis {
    /// Nothing of the saved plan is kept.
    Afresh,
    /// Its past, its pins and its events are kept, and the rest may move for any gain.
    Improve,
    /// As `Improve`, and a move has its price.
    Mend,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Wanted {
    orders: String,
    revision: String,
    basis: Basis,
    /// Of a plan that is made afresh.
    start: Option<String>,
    /// For the others: the present, if that is later than the plan's own.
    now: Option<String>,
    /// Such as `10s`. Without it, the search goes on until it stalls.
    time: Option<String>,
}

impl Search {
    pub fn is_running(&self) -> bool {
        self.cancel.is_some()
    }
}

pub fn start(app: &Arc<App>, wanted: Wanted) -> Answer<State> {
    let (board, cancel) = (Board::of(app, &wanted.orders)?, Cancel::default());
    let writing = lock(&board.shared.writing);
    board.ensure_unchanged(&wanted.revision)?;
    let (notices, time) = (Notices::default(), wanted.time.as_deref().map(duration::parse).transpose()?);
    let prepared = board.prepare(&wanted, time, &notices)?;
    board.update(|search| {
        *search = Search { changes: search.changes, cancel: Some(cancel.clone()), ..Search::default() }
    });
    let (own, token) = (board.clone(), cancel.clone());
    let started = app.background.start(&cancel, move || {
        let ended = catching_panics(|| own.search(&prepared, &wanted, time, &token, &notices));
        own.end(ended.err(), &notices);
    });
    if let Err(error) = started {
        board.end(Some(error.into()), &Notices::default());
    }
    drop(writing);
    board.state()
}

pub fn stop(app: &Arc<App>, orders: &str) -> Answer<()> {
    lock(&Board::of(app, orders)?.shared.search).cancel.iter().for_each(Cancel::request);
    Ok(())
}

impl Board {
    fn update(&self, change: impl FnOnce(&mut Search)) {
        let mut search = lock(&self.shared.search);
        change(&mut search);
        search.changes += 1;
    }

    fn prepare(&self, wanted: &Wanted, time: Option<Duration>, notices: &Notices) -> Answer<Prepared> {
        let from_saved = |move_price: Option<&str>| -> Answer<_> {
            let (earlier, move_price) = (Some(self.saved.require()?), move_price.map(str::to_owned));
            Ok((
                None,
                ReplanOptions { earlier, now: wanted.now.clone(), move_price, ..ReplanOptions::default() },
            ))
        };
        let (start, options) = match wanted.basis {
            Basis::Afresh => (wanted.start.clone(), ReplanOptions::default()),
            Basis::Improve => from_saved(Some("0"))?,
            Basis::Mend => from_saved(None)?,
        };
        // Tuned settings suit the time that they were tuned for, and a search until it stalls has no one time.
        let file = self.orders.tuned_file();
        let tuned = time.filter(|_| file.is_file()).map(|time| (file.as_path(), Budget::Cpu(time)));
        Ok(Prepared::new(&self.orders, self.orders.loader(start, notices), &options, tuned)?)
    }

    fn search(
        &self,
        prepared: &Prepared,
        wanted: &Wanted,
        time: Option<Duration>,
        cancel: &Cancel,
        notices: &Notices,
    ) -> Answer<()> {
        let title = &self.orders.stem;
        let mut show = |plan: &Plan| {
            let best = view::of_plan(plan, title).ok().map(Arc::new);
            self.update(|search| (search.plans_found, search.best) = (search.plans_found + 1, best));
        };
        let request = prepared.request(time.unwrap_or_default(), default_threads());
        let plan = match time {
            Some(_) => solve(request, cancel, Some(&mut show))?,
            None => watch_until_stalled(request, cancel, &mut show)?,
        };
        plan.notices.iter().for_each(|notice| notices.add(notice.clone()));
        let _writing = lock(&self.shared.writing);
        if self.saved.revision() != wanted.revision {
            return Err(Refusal::changed_elsewhere("the plan"));
        }
        let change = if matches!(wanted.basis, Basis::Afresh) { "Plan afresh" } else { "Search again" };
        self.saved.replace((plan.to_json(title) + "\n").as_bytes(), change)?;
        if let Err(error) = plan.write_for_people(title, &self.saved.destination(), notices) {
            notices.warn(format_args!("the plan is saved, but not all of its files: {error}"));
        }
        Ok(())
    }

    fn end(&self, refusal: Option<Refusal>, notices: &Notices) {
        let workspace = &self.app.workspace;
        let ending = Ending {
            revision: self.saved.revision(),
            problem: refusal.map(|refusal| refusal.problem(workspace)),
            notes: notes(notices.take(), workspace),
        };
        self.update(|search| {
            *search = Search { changes: search.changes, ending: Some(ending), ..Search::default() }
        });
    }
}
