//! Strategy `race`: statistical elimination, with successive halving as the floor under its pace.
//!
//! The budget is shared equally among the halvings still needed. A halving ends when tests have
//! halved the field, or when its share is spent and the worse half is cut. A look is the runs between two tests.

use std::collections::HashSet;

use shoptune_core::error::Result;
use shoptune_core::random::Random;

use super::batch::{Batch, Stand, unasked};
use super::elimination::Evidence;
use super::interface::{Cell, Choice, Decision, Strategy};
use super::lookahead::{Lookahead, Outlook};
use super::pairs::PairOrder;
use super::provisional::{Provisional, rejecting_pairs};
use super::rules::NARROWEST_WINDOW;
use super::{Candidate, Ledger, dedup_in_order};

/// A look has at least this many runs, which keeps the tests few.
const SMALLEST_LOOK: usize = 16;
/// For the same reason, a look adds one new pair for so many that the race has seen.
const PAIRS_PER_NEW_PAIR: usize = 5;

pub struct Race {
    entrants: Vec<Candidate>,
    /// Best first.
    live: Vec<Candidate>,
    first_pair: usize,
    order: PairOrder,
    /// How many pairs of its order have been judged.
    seen: usize,
    halving: Option<Halving>,
    look: Option<Batch>,
    lookahead: Lookahead,
    /// How many runs had been asked for when the race began.
    began: usize,
}

#[derive(Clone, Copy)]
struct Halving {
    /// The size of the field at its start.
    field: usize,
    /// The runs that it may spend.
    share: usize,
    spent: usize,
}

impl Race {
    /// Races `favourites` and `others` on the pairs from `first_pair`.
    pub fn new(
        ledger: &mut Ledger,
        favourites: &[Candidate],
        others: Vec<Candidate>,
        first_pair: usize,
        random: &mut Random,
    ) -> Self {
        let mut entrants = [favourites, &others].concat();
        dedup_in_order(&mut entrants);
        let mut race = Self {
            live: entrants.iter().copied().filter(|&entrant| !ledger.is_rejected(entrant)).collect(),
            entrants,
            first_pair,
            order: PairOrder::from(first_pair, &[], &ledger.pairs),
            seen: 0,
            halving: None,
            look: None,
            lookahead: Lookahead::default(),
            began: ledger.used(),
        };
        race.fit_field_to_budget(ledger, favourites, random);
        ledger.record_round(0, race.live.len(), 0, 0);
        race
    }

    fn fit_field_to_budget(&mut self, ledger: &mut Ledger, favourites: &[Candidate], random: &mut Random) {
        let (count, budget) = (self.live.len(), self.budget(ledger));
        let needed = count * self.first_test(ledger);
        if count < 2 || needed <= budget {
            return;
        }
        let mut note = format!(
            "{count} candidates need {needed} runs to reach a first test, and the budget has {budget}: using successive halving"
        );
        // A third of the budget is kept for the later halvings.
        let room = (budget * 2 / 3).max(budget.min(2)).max(1);
        if count > room {
            let kept = self.live.iter().take_while(|entrant| favourites.contains(entrant)).count();
            let others = &mut self.live[kept..];
            random.shuffle(others);
            others.sort_by_cached_key(|&candidate| ledger.mean_cost(candidate).is_none());
            self.live.truncate(room);
            note += &format!(" on a random {room} of them");
        }
        ledger.note(note + ".");
    }

    fn first_test(&self, ledger: &Ledger) -> usize {
        ledger.rules.first_test.min(self.order.len())
    }

    /// What is left, and the field's runs on its next pairs that were made ahead or in an earlier epoch.
    fn budget(&self, ledger: &Ledger) -> usize {
        let made = |&candidate: &Candidate| {
            let upcoming = self.order.pairs(self.seen..usize::MAX);
            upcoming.take_while(|&pair| ledger.is_asked(Cell { candidate, pair })).count()
        };
        ledger.remaining() + self.live.iter().map(made).sum::<usize>()
    }

    /// Returns the next look, after the cuts that are due; `None` when the race is over.
    fn next_look(&mut self, ledger: &mut Ledger) -> Option<Batch> {
        if self.live.is_empty() {
            self.start_again(ledger);
        }
        loop {
            let budget = self.budget(ledger);
            let first_test = self.first_test(ledger);
            let opening = if self.live.len() * first_test <= budget { first_test } else { 1 };
            match self.live.len() {
                // A lone candidate is run all the same, to see that it works.
                1 if self.seen == 0 => return self.affordable_look(ledger, opening),
                0 | 1 => return None,
                _ if self.seen == self.order.len() || budget < 2 => return None,
                _ => {}
            }
            let field = self.live.len();
            let share = budget / field.next_power_of_two().trailing_zeros() as usize;
            let halving = *self.halving.get_or_insert(Halving { field, share, spent: 0 });
            let least: usize = match (halving.spent, self.seen) {
                (0, 0) => opening,
                (0, _) => 1,
                _ => 0,
            };
            let stride = SMALLEST_LOOK.div_ceil(field).max(self.seen / PAIRS_PER_NEW_PAIR);
            let block = ledger.pairs.block;
            let affordable = halving.share.saturating_sub(halving.spent) / field / block * block;
            let steps = stride.next_multiple_of(block).min(affordable).max(least.next_multiple_of(block));
            let half = halving.field.div_ceil(2);
            if field > half
                && let Some(look) = self.affordable_look(ledger, steps)
            {
                self.halving = Some(Halving { spent: halving.spent + field * look.pairs.len(), ..halving });
                return Some(look);
            }
            // Each later halving needs at least one more run of its field.
            self.cut(ledger, half.min((budget / 2).max(2)).min(halving.field - 1));
            self.halving = None;
        }
    }

    /// The field on as many of the next `steps` pairs as the budget can pay for.
    fn affordable_look(&self, ledger: &Ledger, steps: usize) -> Option<Batch> {
        let mut runs = 0;
        let is_affordable = |&pair: &usize| {
            runs += unasked(ledger, &self.live, [pair]);
            runs <= ledger.remaining()
        };
        let mut pairs: Vec<usize> =
            self.order.pairs(self.seen..self.seen + steps).take_while(is_affordable).collect();
        // Nobody is judged on part of a block, unless the budget allows no more.
        if self.seen > 0 || pairs.len() > ledger.pairs.block {
            pairs.truncate(pairs.len() / ledger.pairs.block * ledger.pairs.block);
        }
        let look = Batch::in_drawn_order(self.live.clone(), pairs);
        (!look.pairs.is_empty()).then_some(look)
    }

    /// All who were left have been rejected, so those who left earlier race again, first on the pairs that rejected them.
    fn start_again(&mut self, ledger: &mut Ledger) {
        self.live = self.entrants.iter().copied().filter(|&entrant| !ledger.is_rejected(entrant)).collect();
        self.order = PairOrder::from(self.first_pair, &rejecting_pairs(ledger), &ledger.pairs);
        let ranking =
            Provisional::of(ledger, &self.live, self.order.pairs(0..self.seen)).cautious_ranking(ledger);
        if !ranking.is_empty() {
            self.live = ranking;
        }
        (self.seen, self.halving, self.lookahead) = (0, None, Lookahead::default());
        ledger.record_round(0, self.live.len(), 0, 0);
    }

    fn judge(&mut self, ledger: &mut Ledger, steps: usize) {
        let (rules, field) = (ledger.rules, self.live.len());
        self.seen += steps;
        self.lookahead.forget_plans();
        self.live.retain(|&candidate| !ledger.is_rejected(candidate));
        if self.live.len() > 1 {
            let pairs = self.order.pairs(0..self.seen);
            let evidence = Evidence::on_pairs(ledger.ranking_table(&self.live, pairs.clone()), ledger, pairs);
            // Each look is another chance of a false alarm, so later ones are stricter.
            let alpha = (1.0 - rules.confidence) * (rules.first_test as f64 / self.seen as f64).sqrt();
            let worse = if self.seen >= rules.first_test {
                evidence.worse(alpha)
            } else {
                vec![false; self.live.len()]
            };
            let survivors = evidence.order().into_iter().filter(|&column| !worse[column]);
            self.live = survivors.map(|column| self.live[column]).collect();
        }
        if self.live.len() < field {
            ledger.record_round(self.seen, self.live.len(), field - self.live.len(), 0);
        }
        if let Some(&leader) = self.live.first() {
            ledger.lead(leader);
        }
    }

    fn cut(&mut self, ledger: &mut Ledger, kept: usize) {
        if self.live.len() <= kept {
            return;
        }
        ledger.record_round(self.seen, kept, 0, self.live.len() - kept);
        if ledger.remaining() == 0 && self.lookahead.reach() > self.seen {
            // The budget has gone into running ahead, so those runs are all the evidence that will come.
            self.live = self.provisional(ledger).contenders(self.live.len());
        } else if self.seen < ledger.rules.first_test {
            self.spare_champions(ledger, kept / 2);
        }
        self.live.truncate(kept);
    }

    /// Moves the best holder of each parameter value up, to just behind the first `leaders`. Similar candidates
    /// are unlucky together, so a cut on a pair or two could otherwise lose a whole value for good.
    fn spare_champions(&mut self, ledger: &Ledger, leaders: usize) {
        let champions: HashSet<Candidate> = ledger.champions(&self.live).into_iter().collect();
        self.live[leaders.max(1)..].sort_by_cached_key(|candidate| !champions.contains(candidate));
    }

    fn waiting_until(&self) -> usize {
        self.seen + self.look.as_ref().map_or(0, |look| look.pairs.len())
    }

    fn provisional(&self, ledger: &Ledger) -> Provisional {
        let known = self.waiting_until().max(self.lookahead.reach());
        Provisional::of(ledger, &self.live, self.order.pairs(0..known))
    }

    /// Runs ahead as the halvings would go if no test dropped anyone.
    fn run_ahead(&mut self, ledger: &Ledger) -> Decision {
        // Runs made ahead can decide the last cut, and they do not keep to blocks.
        let Some(Halving { share, spent, .. }) = self.halving.filter(|_| ledger.pairs.block == 1) else {
            return Decision::Wait;
        };
        let (mut width, mut left) = (self.live.len(), share.saturating_sub(spent));
        let widths = std::iter::repeat_with(|| {
            if left < width {
                (width, left) = (width.div_ceil(2).max(2), share);
            }
            left = left.saturating_sub(width);
            width
        });
        let asynchronous = ledger.rules.asynchronous;
        // A repeatable race runs ahead on a single worker too, where a race that ends early would waste all of it.
        let in_proportion = NARROWEST_WINDOW.max((ledger.used() - self.began) / 2);
        let outlook = Outlook {
            live: &self.live,
            order: &self.order,
            from: self.waiting_until(),
            fewest: 2,
            insists: asynchronous,
            most: (!asynchronous).then_some(ledger.rules.batch.unwrap_or(in_proportion)),
        };
        self.lookahead
            .next(ledger, &outlook, widths, |_| true)
            .map_or(Decision::Wait, |ahead| Decision::Run(ahead.cell))
    }
}

impl Strategy for Race {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        loop {
            if self.look.is_none() {
                self.look = self.next_look(ledger);
            }
            let Some(look) = &mut self.look else { return Ok(Decision::Done) };
            match look.stand(ledger) {
                Stand::Due(cell) => return Ok(Decision::Run(cell)),
                Stand::Unscored(cells) => return Ok(Decision::Score(cells)),
                Stand::Open => return Ok(self.run_ahead(ledger)),
                Stand::Complete => {
                    let steps = look.pairs.len();
                    self.look = None;
                    self.judge(ledger, steps);
                }
            }
        }
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        let confirmed = self.seen >= self.first_test(ledger) && self.live.len() <= 2;
        if self.look.is_none() && self.seen > 0 {
            return self.live.first().map(|&winner| Choice::of(winner, true));
        }
        self.provisional(ledger).cautious_ranking(ledger).first().map(|&winner| Choice::of(winner, confirmed))
    }
}
