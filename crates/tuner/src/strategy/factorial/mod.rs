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
use super::race::Race;
use super::strategy::{Cell, Choice, Move, Strategy};
use super::{Candidate, Ledger, index_of_least};
use crate::record::{Aim, DesignFacts};

pub(super) struct Factorial {
    /// The design's cells on its slots.
    design: Batch,
    fractional: bool,
    /// The slots that the budget has been found to pay for.
    paid_slots: usize,
    /// The slots that the leader was last chosen on.
    ranked_slots: usize,
    stage: Stage,
    random: Random,
}

enum Stage {
    Design,
    /// The combination that a fractional design predicts to be best, on the design's slots.
    Prediction(Batch),
    Race(Box<Race>),
    Done,
}

impl Factorial {
    pub fn new(ledger: &mut Ledger, cells: Vec<Candidate>, design: &Design, random: Random) -> Self {
        let slots = ledger.slots.instances * design.repeats;
        let numbers = design.fractional.then(|| cells.iter().map(|&cell| ledger.number(cell)).collect());
        ledger.standing.design = Some(DesignFacts { slots, cells: numbers });
        if design.fractional {
            ledger.note(format!(
                "The design is an orthogonal array of {} configurations; only the terms it can estimate are reported.",
                cells.len()
            ));
        }
        Self {
            design: Batch::in_drawn_order(cells, 0..slots),
            fractional: design.fractional,
            paid_slots: 0,
            ranked_slots: 0,
            stage: Stage::Design,
            random,
        }
    }

    /// `None` when the design has run.
    fn run_design(&mut self, ledger: &mut Ledger) -> Option<Move> {
        let stand = self.design.stand(ledger);
        // Ranking reads every run, so it is redone only as their number doubles.
        if self.design.leading_slots() > 2 * self.ranked_slots {
            self.ranked_slots = self.design.leading_slots();
            let leader = best_cell(ledger, &self.design.field, self.ranked_slots);
            ledger.lead(leader);
        }
        match stand {
            Stand::Due(cell) if self.can_pay_for(ledger, cell) => Some(Move::Run(cell)),
            Stand::Unscored(cells) => Some(Move::Score(cells)),
            // The open runs may show that a time limit holds another slot after all.
            Stand::Due(_) if ledger.spending.open() > 0 => Some(Move::Wait),
            Stand::Open => Some(Move::Wait),
            Stand::Due(_) | Stand::Complete => None,
        }
    }

    /// A slot is begun only if all of the design can have it.
    fn can_pay_for(&mut self, ledger: &Ledger, cell: Cell) -> bool {
        let is_first = cell.slot == 0;
        if cell.slot >= self.paid_slots
            && (is_first || unasked(ledger, &self.design.field, [cell.slot]) <= ledger.remaining())
        {
            self.paid_slots = cell.slot + 1;
        }
        cell.slot < self.paid_slots
    }

    /// Makes the design's facts say how far it got, and returns that number of slots.
    fn close_design(&self, ledger: &mut Ledger) -> usize {
        let (slots, planned) = (self.design.leading_slots(), self.design.slots.len());
        if let Some(facts) = ledger.standing.design.as_mut().filter(|_| slots < planned) {
            facts.slots = slots;
            ledger.note(format!(
                "The design was stopped after {slots} of its {planned} (instance, seed) pairs."
            ));
        }
        slots
    }

    fn after_design(&mut self, ledger: &mut Ledger) -> Stage {
        let (slots, cells) = (self.close_design(ledger), &self.design.field);
        let races = ledger.rules.factorial.then_race && slots < ledger.slots.limit();
        if slots == 0 || !races && (!self.fractional || ledger.remaining() < slots) {
            return Stage::Done;
        }
        let responses = responses(ledger, cells, slots);
        let screening = Screening::of(ledger, cells, &responses);
        if !races {
            return Stage::Prediction(Batch::by_slot(screening.combinations(ledger, 1), 0..slots));
        }
        // In a later epoch, the race's earlier runs are part of its budget.
        let budget = ledger.planned().saturating_sub(cells.len() * slots);
        let survivors =
            screening.combinations(ledger, (budget / ledger.rules.first_test).clamp(2, MOST_SURVIVORS));
        ledger.note(format!(
            "Screening by ANOVA left {} combinations of levels for the race.",
            survivors.len()
        ));
        let best = best_cell(ledger, cells, slots);
        Stage::Race(Box::new(Race::new(ledger, &[best], survivors, slots, &mut self.random)))
    }
}

impl Strategy for Factorial {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Move> {
        if matches!(self.stage, Stage::Design) {
            match self.run_design(ledger) {
                Some(next) => return Ok(next),
                None => self.stage = self.after_design(ledger),
            }
        }
        match &mut self.stage {
            Stage::Race(race) => race.ask(ledger),
            Stage::Prediction(batch) => Ok(match batch.stand(ledger) {
                Stand::Complete => Move::Done,
                stand => stand.into_move().unwrap_or(Move::Wait),
            }),
            Stage::Design | Stage::Done => Ok(Move::Done),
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
            Stage::Prediction(batch) if batch.leading_slots() == batch.slots.len() => {
                cells.extend(&batch.field)
            }
            Stage::Prediction(_) | Stage::Done => {}
        }
        let slots = self.design.leading_slots();
        (slots > 0)
            .then(|| Choice::of(best_cell(ledger, &cells, slots), !matches!(self.stage, Stage::Design)))
    }
}

/// Slot by slot: relative percent deviations, or costs above the slot's least if the aim is their mean.
fn responses(ledger: &mut Ledger, cells: &[Candidate], slots: usize) -> Vec<Vec<f64>> {
    let mut table = ledger.table(cells, 0..slots);
    if ledger.rules.aim == Aim::Mean {
        bring_to_scale(table.iter_mut().collect(), Aim::Mean);
        return table;
    }
    let known = |instance: usize| ledger.rules.factorial.best_known.get(instance).copied().flatten();
    let mut references: Vec<Reference> =
        (0..ledger.slots.instances).map(|instance| Reference::new(known(instance))).collect();
    for (slot, row) in table.iter().enumerate() {
        let reference = &mut references[ledger.slots.instance(slot)];
        row.iter().for_each(|&cost| reference.observe(cost));
    }
    for (slot, row) in table.iter_mut().enumerate() {
        let reference = references[ledger.slots.instance(slot)];
        row.iter_mut().for_each(|cost| *cost = reference.deviation(*cost));
    }
    table
}

fn best_cell(ledger: &mut Ledger, cells: &[Candidate], slots: usize) -> Candidate {
    let table = responses(ledger, cells, slots);
    let total = |column: usize| {
        if ledger.is_rejected(cells[column]) {
            f64::INFINITY
        } else {
            table.iter().map(|row| row[column]).sum()
        }
    };
    cells[index_of_least(&(0..cells.len()).map(total).collect::<Vec<_>>())]
}
