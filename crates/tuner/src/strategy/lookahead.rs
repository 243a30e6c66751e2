//! Runs for a race's later pairs, handed out while a decision waits for its slowest run.
//!
//! They go to the candidates that are likely to survive, so most would be needed anyway. A race still
//! decides on whole rows of its table, as if it had waited: only the timing of runs changes.

use std::collections::VecDeque;

use super::interface::Cell;
use super::pairs::PairOrder;
use super::provisional::Provisional;
use super::rules::NARROWEST_WINDOW;
use super::{Candidate, Ledger};

/// Ranking a field reads all its runs, so it is redone only when this share of the field has news.
const NEWS_PER_RANKING: usize = 8;

#[derive(Clone, Copy)]
pub struct Ahead {
    pub position: usize,
    pub cell: Cell,
}

/// Where a race stands.
pub struct Outlook<'a> {
    pub live: &'a [Candidate],
    pub order: &'a PairOrder,
    /// The first position that no decision is waiting for.
    pub from: usize,
    /// The race ends when fewer candidates are left.
    pub fewest: usize,
    /// Whether to keep running the best `fewest` when the others are clearly behind.
    pub insists: bool,
    /// How many runs may be ahead, if that is limited.
    pub most: Option<usize>,
}

#[derive(Default)]
pub struct Lookahead {
    queue: VecDeque<Ahead>,
    /// Per position, how many runs it has handed out there.
    handed_out: Vec<usize>,
    /// How many runs had been told when it last found nothing to hand out.
    barren_at: Option<u64>,
}

impl Lookahead {
    /// To be called when the field has changed.
    pub fn forget_plans(&mut self) {
        self.queue.clear();
        self.barren_at = None;
    }

    /// One past the last position that it has handed out a run for.
    pub fn reach(&self) -> usize {
        self.handed_out.len()
    }

    /// `widths` says for each position from the outlook's how many candidates will be left by then, at most.
    /// `is_ready` says whether a run's bound is known.
    pub fn next(
        &mut self,
        ledger: &Ledger,
        outlook: &Outlook,
        widths: impl Iterator<Item = usize>,
        is_ready: impl Fn(Ahead) -> bool,
    ) -> Option<Ahead> {
        let ahead = || self.handed_out.iter().skip(outlook.from).sum::<usize>();
        if ledger.remaining() == 0 || outlook.most.is_some_and(|most| ahead() >= most) {
            return None;
        }
        let is_stale =
            |next: &mut Ahead| ledger.is_asked(next.cell) || ledger.is_rejected(next.cell.candidate);
        while self.queue.front_mut().is_some_and(is_stale) {
            self.queue.pop_front();
        }
        let news = outlook.live.len().div_ceil(NEWS_PER_RANKING) as u64;
        if self.queue.is_empty() && self.barren_at.is_none_or(|told| ledger.spending.told >= told + news) {
            self.plan(ledger, outlook, widths, is_ready);
            self.barren_at = self.queue.is_empty().then_some(ledger.spending.told);
        }
        let next = self.queue.pop_front()?;
        self.handed_out.resize(self.handed_out.len().max(next.position + 1), 0);
        self.handed_out[next.position] += 1;
        Some(next)
    }

    fn plan(
        &mut self,
        ledger: &Ledger,
        outlook: &Outlook,
        widths: impl Iterator<Item = usize>,
        is_ready: impl Fn(Ahead) -> bool,
    ) {
        let known = outlook.from.max(self.reach());
        let standing = Provisional::of(ledger, outlook.live, outlook.order.pairs(0..known));
        let contenders = standing.contenders(if outlook.insists { outlook.fewest } else { 0 });
        if contenders.len() < outlook.fewest {
            return;
        }
        // A ranking is costly, so each one yields several runs.
        let wanted = NARROWEST_WINDOW.max(outlook.live.len() * known / NEWS_PER_RANKING);
        for (position, width) in (outlook.from..outlook.order.len()).zip(widths) {
            let pair = outlook.order.pair(position);
            let row = contenders
                .iter()
                .take(width)
                .map(|&candidate| Ahead { position, cell: Cell { candidate, pair } });
            let due = row.filter(|&ahead| !ledger.is_asked(ahead.cell) && is_ready(ahead));
            self.queue.extend(ledger.pairs.in_running_order(pair, due.collect()));
            if self.queue.len() >= wanted {
                break;
            }
        }
    }
}
