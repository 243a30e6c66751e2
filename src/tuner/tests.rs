use std::collections::HashSet;

use super::factorial::DesignKind;
use super::*;
use crate::expr::Expr;
use crate::space::{Domain, Parameter, Range};

/// A cost from the coordinates, the instance and noise that belongs to the run.
type Cost<'a> = &'a dyn Fn(&Configuration, usize, &mut Random) -> f64;

struct Simulation<'a> {
    cost: Cost<'a>,
    runs: Vec<(u128, usize, Option<f64>)>,
    batches: Vec<usize>,
}

impl Evaluator for Simulation<'_> {
    fn evaluate(&mut self, tasks: &[Task]) -> Result<Vec<Observation>> {
        self.batches.push(tasks.len());
        let observe = |task: &Task| {
            self.runs.push((task.configuration.identity(), task.slot, task.bound));
            let mut noise = Random::new(task.seed ^ task.configuration.identity() as u64);
            let cost = (self.cost)(task.configuration, task.instance, &mut noise)
                .min(task.bound.unwrap_or(f64::INFINITY));
            Observation { cost, time: if cost.is_finite() { cost.abs() } else { 1.0 }, rejected: false }
        };
        Ok(tasks.iter().map(observe).collect())
    }
}

struct Outcome {
    winner: Configuration,
    standing: Standing,
    runs: Vec<(u128, usize, Option<f64>)>,
    batches: Vec<usize>,
}

fn simulate_with(space: &Space, rules: &Rules, slots: Slots, allowance: Allowance, cost: Cost) -> Outcome {
    let mut simulation = Simulation { cost, runs: Vec::new(), batches: Vec::new() };
    let design = rules.candidates(space, &slots, Some(allowance.runs)).unwrap();
    let mut ledger = Ledger::new(space, slots, allowance, &mut simulation);
    tune(&mut ledger, rules, design, &[]).unwrap();
    let (winner, standing) = (ledger.configuration(ledger.standing.leader.unwrap()).clone(), ledger.standing);
    let distinct: HashSet<_> = simulation.runs.iter().map(|run| (run.0, run.1)).collect();
    assert!(
        distinct.len() == simulation.runs.len() && distinct.len() as u64 <= allowance.runs,
        "a run was repeated or the budget broken"
    );
    Outcome { winner, standing, runs: simulation.runs, batches: simulation.batches }
}

fn simulate(space: &Space, rules: &Rules, runs: u64, seed: u64, cost: Cost) -> Outcome {
    simulate_with(space, rules, Slots::new(10, seed), Allowance { runs, time: None }, cost)
}

fn space_of(domains: impl IntoIterator<Item = Range>) -> Space {
    Space::new(
        domains
            .into_iter()
            .enumerate()
            .map(|(index, range)| Parameter::new(format!("x{index}"), Domain::Range(range)))
            .collect(),
    )
    .unwrap()
}

fn at(configuration: &Configuration, position: usize) -> f64 {
    configuration.get(position).unwrap()
}

fn distance(configuration: &Configuration, dimensions: usize) -> f64 {
    (0..dimensions).map(|position| (at(configuration, position) - 0.3).powi(2)).sum()
}

const SAMPLING: [Strategy; 2] = [Strategy::Search, Strategy::IteratedRace];

#[test]
fn a_race_keeps_the_truly_best_at_about_its_stated_confidence() {
    // The hardest case: the best is no better than the rest, so every drop by a test is an error.
    for (test, candidates) in [(TestKind::Friedman, 2), (TestKind::Friedman, 6), (TestKind::TTestHolm, 6)] {
        let (space, rules) =
            (space_of([Range::integer(1, candidates)]), Rules { test, ..Rules::new(Strategy::Race) });
        let drops =
            |seed| simulate(&space, &rules, 400, seed, &|_, _, noise| 100.0 + noise.normal()).standing.rounds;
        let by_test: usize = (0..400).flat_map(drops).map(|round| round.dropped_by_test).sum();
        let rate = by_test as f64 / (400 * candidates) as f64;
        assert!((0.02..0.085).contains(&rate), "{test:?} dropped {rate} of {candidates} equal candidates");
    }
    let (space, rules) = (space_of([Range::integer(0, 9)]), Rules::new(Strategy::Race));
    let cost: Cost =
        &|x, instance, noise| (1.0 + instance as f64) * (100.0 + 0.4 * at(x, 0) + noise.normal());
    let kept =
        (0..200).filter(|&seed| at(&simulate(&space, &rules, 2000, seed, cost).winner, 0) == 0.0).count();
    assert!(kept >= 188, "{kept}");
}

#[test]
fn a_small_budget_is_spent_by_successive_halving() {
    let outcome =
        simulate(&space_of([Range::integer(0, 199)]), &Rules::new(Strategy::Race), 600, 1, &|x, _, noise| {
            100.0 + at(x, 0) + 3.0 * noise.normal()
        });
    assert!(outcome.standing.notes[0].contains("successive halving") && at(&outcome.winner, 0) < 3.0);
}

#[test]
fn one_unlucky_instance_does_not_lose_the_best_value() {
    let (space, rules) = (space_of([Range::integer(0, 3); 4]), Rules::new(Strategy::Race));
    let unlucky = Slots::new(10, 1).instance(0);
    let outcome = simulate(&space, &rules, 409, 1, &|x, instance, noise| {
        100.0 + noise.normal() / 10.0 + if instance == unlucky && at(x, 0) == 0.0 { 9.0 } else { at(x, 0) }
    });
    assert_eq!(at(&outcome.winner, 0), 0.0);
}

#[test]
fn few_candidates_still_fill_a_batch() {
    let outcome =
        simulate(&space_of([Range::integer(0, 1)]), &Rules::new(Strategy::Race), 320, 1, &|_, _, _| 1.0);
    assert!(
        outcome.batches[..outcome.batches.len() - 1].iter().all(|&batch| batch >= 16),
        "{:?}",
        outcome.batches
    );
}

#[test]
fn every_strategy_keeps_to_any_budget() {
    let space = space_of([Range::integer(0, 30); 2]);
    for strategy in [Strategy::Race, Strategy::Search, Strategy::IteratedRace] {
        for (runs, deterministic) in
            [1, 2, 3, 5, 8, 13, 40, 77, 150].into_iter().flat_map(|runs| [(runs, false), (runs, true)])
        {
            let mut slots = Slots::new(3, runs);
            slots.deterministic = deterministic;
            let outcome = simulate_with(
                &space,
                &Rules::new(strategy),
                slots,
                Allowance { runs, time: None },
                &|x, _, noise| at(x, 0) + noise.normal(),
            );
            assert!(
                outcome.runs.iter().any(|run| run.0 == outcome.winner.identity()),
                "{strategy:?} chose a candidate that never ran"
            );
        }
    }
}

#[test]
fn a_deterministic_target_is_run_once_per_instance_and_the_best_found() {
    let mut slots = Slots::new(2, 1);
    slots.deterministic = true;
    let cost: Cost = &|x, instance, _| (at(x, 0) - 7.0).powi(2) + instance as f64;
    let outcome = simulate_with(
        &space_of([Range::integer(1, 9)]),
        &Rules::new(Strategy::Search),
        slots,
        Allowance { runs: 1000, time: None },
        cost,
    );
    assert!(outcome.runs.len() <= 18 && at(&outcome.winner, 0) == 7.0);
}

#[test]
fn eleven_reals_are_improved_within_100_runs() {
    for strategy in SAMPLING {
        let outcome =
            simulate(&space_of([Range::real(0.0, 1.0); 11]), &Rules::new(strategy), 100, 1, &|x, _, _| {
                1.0 + distance(x, 11)
            });
        // A random point is at 1.36 on average.
        assert!(
            distance(&outcome.winner, 11) < if strategy == Strategy::Search { 0.3 } else { 1.0 },
            "{strategy:?}"
        );
    }
}

#[test]
fn six_noisy_configurations_are_repeated_until_they_can_be_told_apart() {
    let outcome = simulate(
        &space_of([Range::integer(0, 5)]),
        &Rules::new(Strategy::Search),
        2000,
        1,
        &|x, _, noise| 50.0 + 0.3 * at(x, 0) + noise.normal(),
    );
    assert_eq!(outcome.runs.iter().map(|run| run.0).collect::<HashSet<_>>().len(), 6);
    assert!(at(&outcome.winner, 0) == 0.0 && outcome.runs.len() > 100);
}

#[test]
fn search_copes_with_zero_negative_heavy_tailed_and_failed_costs() {
    let costs: [Cost; 4] = [
        &|x, _, _| (20.0 * distance(x, 2)).floor(),
        &|x, instance, noise| (1.0 + instance as f64) * (distance(x, 2) - 5.0 + 0.02 * noise.normal()),
        &|x, _, noise| distance(x, 2) + 0.02 * noise.normal() / noise.normal(),
        &|x, _, noise| {
            if at(x, 0) > 0.45 || noise.chance(0.05) { f64::INFINITY } else { 1.0 + distance(x, 2) }
        },
    ];
    for (index, cost) in costs.into_iter().enumerate() {
        let outcome =
            simulate(&space_of([Range::real(0.0, 1.0); 3]), &Rules::new(Strategy::Search), 200, 1, cost);
        assert!(distance(&outcome.winner, 2) < 0.05, "cost {index}: {:?}", outcome.winner);
    }
}

#[test]
fn the_explanation_names_the_parameter_that_matters() {
    for strategy in SAMPLING {
        let outcome =
            simulate(&space_of([Range::real(0.0, 1.0); 4]), &Rules::new(strategy), 300, 2, &|x, _, noise| {
                10.0 + 5.0 * at(x, 2) + 0.1 * noise.normal()
            });
        let explanation = outcome.standing.explanation.unwrap();
        assert!(explanation.importance[0].0 == "x2" && explanation.importance[0].1 > 0.9, "{explanation:?}");
        assert!(
            explanation.ablation[0].parameter == "x2" && explanation.ablation[0].gain > 0.0,
            "{explanation:?}"
        );
    }
}

#[test]
fn the_ablation_path_gives_large_gains_their_size() {
    for seed in 1..=4 {
        let cost: Cost = &|x, _, noise| libm::exp(2.0 * at(x, 0) + 0.02 * noise.normal());
        let outcome =
            simulate(&space_of([Range::real(0.0, 1.0); 2]), &Rules::new(Strategy::Search), 300, seed, cost);
        let step = outcome
            .standing
            .explanation
            .unwrap()
            .ablation
            .into_iter()
            .find(|step| step.parameter == "x0")
            .unwrap();
        let change = step.to.parse::<f64>().unwrap() - step.from.parse::<f64>().unwrap();
        assert!((step.gain + 100.0 * libm::expm1(2.0 * change)).abs() < 7.0, "{step:?}");
    }
}

#[test]
fn search_gives_initial_configurations_a_place_in_the_final_race() {
    let space = space_of([Range::real(0.0, 1.0); 2]);
    let initial = [0.7, 0.9].map(|share| space.build(|_, domain| domain.at_share(share)).unwrap());
    let cost: Cost = &|x, _, noise| 1.0 + at(x, 0) + 0.1 * noise.normal();
    let mut simulation = Simulation { cost, runs: Vec::new(), batches: Vec::new() };
    let mut ledger =
        Ledger::new(&space, Slots::new(10, 1), Allowance { runs: 600, time: None }, &mut simulation);
    tune(&mut ledger, &Rules::new(Strategy::Search), Default::default(), &initial).unwrap();
    for configuration in initial {
        assert!(simulation.runs.iter().filter(|run| run.0 == configuration.identity()).count() >= 4);
    }
}

#[test]
fn forbidden_combinations_never_run() {
    let mut space = space_of([Range::real(0.0, 1.0); 2]);
    space.forbid(Expr::parse("x0 + x1 < 1").unwrap()).unwrap();
    let cost: Cost = &|x, _, _| {
        assert!(at(x, 0) + at(x, 1) >= 1.0);
        1.0 + distance(x, 2)
    };
    SAMPLING.into_iter().for_each(|strategy| {
        assert!(distance(&simulate(&space, &Rules::new(strategy), 300, 1, cost).winner, 2) < 0.12)
    });
}

#[test]
fn adaptive_capping_buys_more_runs_from_a_time_budget() {
    let (space, allowance) =
        (space_of([Range::real(0.0, 1.0); 3]), Allowance { runs: 100_000, time: Some(4000.0) });
    for strategy in SAMPLING {
        let [capped, plain] = [true, false].map(|adaptive| {
            let capping = Capping {
                bound_max: 60.0,
                adaptive,
                quantile: Some(0.5),
                by_instance: false,
                after_first_test: false,
                digits: 2,
                least_time: 0.01,
                penalty: 1.0,
                as_timeout: true,
            };
            let rules = Rules { capping: Some(capping), test: TestKind::TTest, ..Rules::new(strategy) };
            simulate_with(&space, &rules, Slots::new(10, 1), allowance, &|x, _, noise| {
                (1.0 + 80.0 * distance(x, 3)) * (1.0 + 0.2 * noise.unit())
            })
        });
        assert!(
            capped.runs.iter().any(|run| run.2 < Some(10.0))
                && plain.runs.iter().all(|run| run.2 == Some(60.0))
        );
        let distinct = |outcome: &Outcome| outcome.runs.iter().map(|run| run.0).collect::<HashSet<_>>().len();
        assert!(distinct(&capped) > distinct(&plain) && distance(&capped.winner, 3) < 0.05, "{strategy:?}");
    }
}

#[test]
fn a_factorial_too_large_for_its_budget_becomes_an_orthogonal_array() {
    let (space, mut rules) = (space_of([Range::integer(0, 3); 5]), Rules::new(Strategy::Factorial));
    let cost: Cost = &|x, _, noise| {
        100.0 + (0..5).map(|position| (at(x, position) - 2.0).abs()).sum::<f64>() + 0.3 * noise.normal()
    };
    let outcome = simulate(&space, &rules, 700, 1, cost);
    assert_eq!(outcome.standing.design.unwrap().cells.unwrap().len(), 64);
    assert!((0..5).all(|position| at(&outcome.winner, position) == 2.0));
    rules.factorial.design = DesignKind::Full;
    assert!(
        rules
            .candidates(&space, &Slots::new(10, 1), Some(700))
            .err()
            .unwrap()
            .to_string()
            .contains("needs 10240 runs")
    );
}

#[test]
fn screening_passes_only_the_undecided_levels_to_the_race() {
    let (space, mut rules) = (space_of([Range::integer(0, 3); 2]), Rules::new(Strategy::Factorial));
    (rules.factorial.then_race, rules.factorial.repeats) = (true, Some(1));
    let outcome = simulate(&space, &rules, 2000, 1, &|x, _, noise| {
        100.0 + 5.0 * at(x, 0) + 0.01 * at(x, 1) + noise.normal()
    });
    assert!(
        outcome.standing.notes[0].contains("left 4 combinations") && at(&outcome.winner, 0) == 0.0,
        "{:?}",
        outcome.standing.notes
    );
}
