//! Strategy `factorial`: every cell of a design on every instance, optionally followed by a race.

mod design;
mod screening;

use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_stats::deviation::Reference;

pub use self::design::{Design, DesignKind, FactorialRules};
use self::screening::{MOST_SURVIVORS, Screening};
use super::batch::{Batch, Stand, unasked};
use super::elimination::bring_to_scale;
use super::interface::{Cell, Choice, Decision, Strategy};
use super::race::Race;
use super::{Candidate, Ledger, index_of_least};
use crate::record::{Aim, DesignFacts};

pub(super) struct Factorial {
    /// The design's cells on its pairs.
    design: Batch,
    fractional: bool,
    /// The pairs that the budget has been found to pay for.
    paid_pairs: usize,
    /// The pairs that the leader was last chosen on.
    ranked_pairs: usize,
    stage: Stage,
    random: Random,
}

enum Stage {
    Design,
    /// The combination that a fractional design predicts to be best, on the design's pairs.
    Prediction(Batch),
    Race(Box<Race>),
    Done,
}

impl Factorial {
    pub fn new(ledger: &mut Ledger, cells: Vec<Candidate>, design: &Design, random: Random) -> Self {
        let pairs = ledger.pairs.case_count() * design.repeats;
        let numbers = design.fractional.then(|| cells.iter().map(|&cell| ledger.number(cell)).collect());
        ledger.standing.design = Some(DesignFacts { pairs, cells: numbers });
        if design.fractional {
            ledger.note(format!(
                "The design is an orthogonal array of {} configurations; only the terms it can estimate are reported.",
                cells.len()
            ));
        }
        Self {
            design: Batch::in_drawn_order(cells, 0..pairs),
            fractional: design.fractional,
            paid_pairs: 0,
            ranked_pairs: 0,
            stage: Stage::Design,
            random,
        }
    }

    /// `None` when the design has run.
    fn run_design(&mut self, ledger: &mut Ledger) -> Option<Decision> {
        let stand = self.design.stand(ledger);
        // Ranking reads every run, so it is redone only as their number doubles.
        if self.design.leading_pairs() > 2 * self.ranked_pairs {
            self.ranked_pairs = self.design.leading_pairs();
            let leader = best_cell(ledger, &self.design.field, self.ranked_pairs);
            ledger.lead(leader);
        }
        match stand {
            Stand::Due(cell) if self.can_pay_for(ledger, cell) => Some(Decision::Run(cell)),
            Stand::Unscored(cells) => Some(Decision::Score(cells)),
            // The open runs may show that a time limit holds another pair after all.
            Stand::Due(_) if ledger.spending.open() > 0 => Some(Decision::Wait),
            Stand::Open => Some(Decision::Wait),
            Stand::Due(_) | Stand::Complete => None,
        }
    }

    /// A pair is begun only if all of the design can have it.
    fn can_pay_for(&mut self, ledger: &Ledger, cell: Cell) -> bool {
        let is_first = cell.pair == 0;
        if cell.pair >= self.paid_pairs
            && (is_first || unasked(ledger, &self.design.field, [cell.pair]) <= ledger.remaining())
        {
            self.paid_pairs = cell.pair + 1;
        }
        cell.pair < self.paid_pairs
    }

    /// Makes the design's facts say how far it got, and returns that number of pairs.
    fn close_design(&self, ledger: &mut Ledger) -> usize {
        let (pairs, planned) = (self.design.leading_pairs(), self.design.pairs.len());
        if let Some(facts) = ledger.standing.design.as_mut().filter(|_| pairs < planned) {
            facts.pairs = pairs;
            ledger.note(format!(
                "The design was stopped after {pairs} of its {planned} (instance, seed) pairs."
            ));
        }
        pairs
    }

    fn after_design(&mut self, ledger: &mut Ledger) -> Stage {
        let (pairs, cells) = (self.close_design(ledger), &self.design.field);
        let races = ledger.rules.factorial.then_race && pairs < ledger.pairs.limit();
        if pairs == 0 || !races && (!self.fractional || ledger.remaining() < pairs) {
            return Stage::Done;
        }
        let responses = responses(ledger, cells, pairs);
        let screening = Screening::of(ledger, cells, &responses);
        if !races {
            return Stage::Prediction(Batch::by_pair(screening.combinations(ledger, 1), 0..pairs));
        }
        // In a later epoch, the race's earlier runs are part of its budget.
        let budget = ledger.planned().saturating_sub(cells.len() * pairs);
        let survivors =
            screening.combinations(ledger, (budget / ledger.rules.first_test).clamp(2, MOST_SURVIVORS));
        ledger.note(format!(
            "Screening by ANOVA left {} combinations of levels for the race.",
            survivors.len()
        ));
        let best = best_cell(ledger, cells, pairs);
        Stage::Race(Box::new(Race::new(ledger, &[best], survivors, pairs, &mut self.random)))
    }
}

impl Strategy for Factorial {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        if matches!(self.stage, Stage::Design) {
            match self.run_design(ledger) {
                Some(next) => return Ok(next),
                None => self.stage = self.after_design(ledger),
            }
        }
        match &mut self.stage {
            Stage::Race(race) => race.ask(ledger),
            Stage::Prediction(batch) => Ok(match batch.stand(ledger) {
                Stand::Complete => Decision::Done,
                stand => stand.into_decision().unwrap_or(Decision::Wait),
            }),
            Stage::Design | Stage::Done => Ok(Decision::Done),
        }
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        let mut cells = self.design.field.clone();
        match &mut self.stage {
            Stage::Design => {
                // The last outcomes may have come after the last ask.
                if !ledger.rules.scored_by_evaluator {
                    self.design.stand(ledger);
                }
                self.close_design(ledger);
            }
            Stage::Race(race) => {
                if let Some(choice) = race.conclude(ledger) {
                    return Some(choice);
                }
            }
            Stage::Prediction(batch) if batch.leading_pairs() == batch.pairs.len() => {
                cells.extend(&batch.field)
            }
            Stage::Prediction(_) | Stage::Done => {}
        }
        let pairs = self.design.leading_pairs();
        (pairs > 0)
            .then(|| Choice::of(best_cell(ledger, &cells, pairs), !matches!(self.stage, Stage::Design)))
    }
}

/// Pair by pair: relative percent deviations, or costs above the pair's least if the aim is their mean.
fn responses(ledger: &mut Ledger, cells: &[Candidate], pairs: usize) -> Vec<Vec<f64>> {
    let mut table = ledger.ranking_table(cells, 0..pairs);
    if let Some(statistic) = ledger.rules.aim.order_statistic() {
        let of_cells =
            crate::strategy::elimination::order_statistics(&table, statistic, &ledger.cases_of(0..pairs));
        return vec![of_cells; table.len()];
    }
    if ledger.rules.aim == Aim::Mean {
        bring_to_scale(table.iter_mut().collect(), Aim::Mean);
        return table;
    }
    let known = |instance: usize| ledger.rules.factorial.best_known.get(instance).copied().flatten();
    let mut references: Vec<Reference> =
        (0..ledger.pairs.case_count()).map(|instance| Reference::new(known(instance))).collect();
    for (pair, row) in table.iter().enumerate() {
        let reference = &mut references[ledger.pairs.case(pair)];
        for &cost in row.iter() {
            reference.observe(cost);
        }
    }
    for (pair, row) in table.iter_mut().enumerate() {
        let reference = references[ledger.pairs.case(pair)];
        for cost in row.iter_mut() {
            *cost = reference.deviation(*cost);
        }
    }
    table
}

fn best_cell(ledger: &mut Ledger, cells: &[Candidate], pairs: usize) -> Candidate {
    let table = responses(ledger, cells, pairs);
    let total = |column: usize| {
        if ledger.is_rejected(cells[column]) {
            f64::INFINITY
        } else {
            table.iter().map(|row| row[column]).sum()
        }
    };
    cells[index_of_least(&(0..cells.len()).map(total).collect::<Vec<_>>())]
}
