//! An example of a strategy, which only its test uses: it runs random configurations on the first few pairs.
//!
//! A strategy is asked for one [`Decision`] at a time, and finds the outcomes in the [`Ledger`]. [`Tuning`](super::Tuning)
//! keeps the budget, so it may ask for more than there is.

use shoptune_core::error::Result;
use shoptune_core::random::Random;

use super::interface::{Cell, Choice, Decision, Strategy};
use super::{Candidate, Ledger};

const PAIRS: usize = 5;
/// A small space runs out of new configurations, which shows after so many draws of old ones.
const MOST_DRAWS: usize = 100;

pub struct Toy {
    random: Random,
    tried: Vec<Candidate>,
}

impl Toy {
    pub fn new(random: Random) -> Self {
        Self { random, tried: Vec::new() }
    }
}

fn cells_of(candidate: Candidate, ledger: &Ledger) -> impl Iterator<Item = Cell> + use<> {
    (0..PAIRS.min(ledger.pairs.limit())).map(move |pair| Cell { candidate, pair })
}

impl Strategy for Toy {
    fn ask(&mut self, ledger: &mut Ledger) -> Result<Decision> {
        for _ in 0..MOST_DRAWS {
            if let Some(&candidate) = self.tried.last()
                && let Some(cell) = cells_of(candidate, ledger).find(|&cell| !ledger.is_asked(cell))
            {
                return Ok(Decision::Run(cell));
            }
            if let Some(drawn) = ledger.space.sample(&mut self.random).filter(|it| !ledger.forbids(it)) {
                self.tried.push(ledger.enrol(drawn));
            }
        }
        Ok(if ledger.spending.open() > 0 { Decision::Wait } else { Decision::Done })
    }

    fn conclude(&mut self, ledger: &mut Ledger) -> Option<Choice> {
        // Only candidates that ran on all the same pairs can be compared.
        let total =
            |candidate| cells_of(candidate, ledger).map(|cell| ledger.cost(cell)).sum::<Option<f64>>();
        let totals = self.tried.iter().filter_map(|&candidate| Some((candidate, total(candidate)?)));
        totals.min_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(winner, _)| Choice::of(winner, true))
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::space::{Domain, Parameter, Range, Space};

    use super::*;
    use crate::record::{Answer, Outcome, Run};
    use crate::strategy::factorial::Design;
    use crate::strategy::{Allowance, Inheritance, Pairs, Rules, Step, StrategyKind, Tuning, TuningInputs};

    /// The winner and the number of runs, where the cost is lowest at 3.
    fn tuned(range: Range, budget: u64) -> (f64, u64) {
        let space = Space::new(vec![Parameter::new("x", Domain::Range(range))]).unwrap();
        let inputs = TuningInputs {
            space: &space,
            rules: &Rules::new(StrategyKind::Search),
            pairs: Pairs::new(4, 1),
            allowance: Allowance::of_runs(budget),
            design: &Design::default(),
            initial: &[],
        };
        let mut tuning = Tuning::new(inputs, Inheritance::default()).led_by(Toy::new(Random::new(1)));
        while let Step::Run(request) = tuning.ask().unwrap() {
            let x = tuning.configuration(request.id.candidate).get(0).unwrap();
            let cost = 1.0 + f64::from(request.id.instance) + (x - 3.0).abs();
            tuning.tell(&Run::new(request.id, &Outcome::new(Answer::Cost(cost)), None), None);
        }
        let winner = tuning.conclude().unwrap().winner.unwrap();
        (tuning.configuration(winner).get(0).unwrap(), tuning.runs_told())
    }

    #[test]
    fn the_toy_nears_the_best_within_its_budget_and_stops_when_a_small_space_is_used_up() {
        let (winner, runs) = tuned(Range::real(0.0, 10.0), 502);
        assert!((winner - 3.0).abs() < 0.3 && runs == 502, "{winner} after {runs} runs");
        assert_eq!(tuned(Range::integer(1, 6), 500), (3.0, 30));
    }
}
