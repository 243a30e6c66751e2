//! Keeping to budgets, extending them, stopping early, and the aim.

use super::*;
use crate::record::{Aim, StopReason};
use crate::strategy::{Allowance, TestKind};

#[test]
fn every_strategy_keeps_to_any_budget_and_goes_on_from_any_other() {
    let space = space_of([Range::integer(0, 30); 2]);
    let cost: Cost = &|x, _, noise| at(x, 0) + noise.normal();
    for (index, strategy) in ADAPTIVE.into_iter().enumerate() {
        for runs in [1, 2, 3, 5, 8, 13, 40, 77, 150] {
            for (deterministic, asynchronous) in [(false, false), (true, false), (false, true), (true, true)]
            {
                let rules = Rules { asynchronous, ..Rules::new(strategy) };
                let mut simulation =
                    Simulation { workers: 6, ..Simulation::new(&space, rules, 3, runs, runs) };
                simulation.pairs.deterministic = deterministic;
                let first = simulate_with(&simulation, cost);
                assert!(runs_of(&first, &first.winner) > 0, "{strategy:?} chose a candidate that never ran");
                simulation.rules.strategy = ADAPTIVE[(index + runs as usize) % 3];
                simulation.allowance.runs = runs / 2;
                let second = checked(&simulation, Some(&first), &mut timed_by_cost(cost));
                assert!(runs_of(&second, &second.winner) > 0);
            }
        }
    }
}

#[test]
fn an_extended_study_uses_its_new_runs_and_gets_better() {
    let cost: Cost =
        &|x, instance, noise| (1.0 + instance as f64) * (1.0 + distance(x, 4) + 0.1 * noise.normal());
    let space = space_of([Range::real(0.0, 1.0); 4]);
    for strategy in SAMPLING {
        let (mut before, mut after) = (0.0, 0.0);
        for seed in 1..=5 {
            let mut simulation = Simulation::new(&space, Rules::new(strategy), 10, seed, 100);
            let first = simulate_with(&simulation, cost);
            simulation.allowance.runs = 400 - first.runs.len() as u64;
            let second = checked(&simulation, Some(&first), &mut timed_by_cost(cost));
            assert!(second.runs.len() > 350, "{strategy:?} made {}", second.runs.len());
            before += distance(&first.winner, 4);
            after += distance(&second.winner, 4);
        }
        assert!(after < 0.7 * before, "{strategy:?}: {before} became {after}");
    }
}

#[test]
fn a_budget_of_reported_time_is_kept_although_one_instance_takes_a_hundred_times_as_long() {
    let space = space_of([Range::integer(1, 1000)]);
    for strategy in ADAPTIVE {
        for seed in 1..=6 {
            let allowance = Allowance { reported_time: Some(3000.0), ..Allowance::of_runs(1_000_000) };
            let simulation =
                Simulation { allowance, ..Simulation::new(&space, Rules::new(strategy), 10, seed, 0) };
            let mut target = |trial: &SimulatedRun| Reply {
                cost: at(trial.configuration, 0),
                time: if trial.instance == 6 { 100.0 } else { 1.0 },
            };
            let outcome = checked(&simulation, None, &mut target);
            assert!(outcome.wall_time <= 3100.0, "{strategy:?} with seed {seed} spent {}", outcome.wall_time);
        }
    }
}

#[test]
fn a_target_cost_stops_the_study_only_when_it_holds_on_all_instances() {
    // The mean over the instances is 5.5 times the bracket, and the easiest instance is always below the target.
    let cost: Cost = &|x, instance, _| (1.0 + instance as f64) * (1.0 + 10.0 * distance(x, 3));
    for strategy in SAMPLING {
        let rules = Rules { target_cost: Some(5.5 * 1.4), ..Rules::new(strategy) };
        let outcome = simulate(&space_of([Range::real(0.0, 1.0); 3]), &rules, 2000, 1, cost);
        assert_eq!(outcome.conclusion.stop_reason, Some(StopReason::TargetCost));
        assert!(distance(&outcome.winner, 3) <= 0.04 && outcome.runs.len() < 1500, "{strategy:?}");
    }
}

#[test]
fn patience_stops_a_search_of_noise_and_not_one_that_is_gaining() {
    let rules = Rules { patience: Some(120), ..Rules::new(StrategyKind::Search) };
    let space = space_of([Range::real(0.0, 1.0); 8]);
    let flat = simulate(&space, &rules, 1000, 1, &|_, _, noise| 10.0 + noise.normal());
    assert!(
        flat.conclusion.stop_reason == Some(StopReason::Patience) && flat.runs.len() < 600,
        "{}",
        flat.runs.len()
    );
    let sloping =
        simulate(&space, &rules, 1000, 1, &|x, _, noise| 1.0 + distance(x, 8) + 0.01 * noise.normal());
    assert!(distance(&sloping.winner, 8) < 0.05);
}

#[test]
fn the_aim_decides_between_small_instances_and_a_large_one() {
    // A high x halves the cost of nine small instances, and doubles that of one a hundred times as large.
    let cost: Cost = &|x, instance, noise| {
        let (size, exponent) = if instance == 0 { (100.0, at(x, 0) / 9.0) } else { (1.0, -at(x, 0) / 9.0) };
        size * libm::exp2(exponent + 0.01 * noise.normal())
    };
    for strategy in [StrategyKind::Factorial, StrategyKind::Search] {
        let space =
            space_of([if strategy.enumerates() { Range::integer(0, 9) } else { Range::real(0.0, 9.0) }]);
        let relative = simulate(&space, &Rules::new(strategy), 400, 1, cost);
        let mean = simulate(
            &space,
            &Rules { aim: Aim::Mean, test: TestKind::TTest, ..Rules::new(strategy) },
            400,
            1,
            cost,
        );
        assert!(
            at(&relative.winner, 0) > 8.0 && at(&mean.winner, 0) < 1.0,
            "{strategy:?}: {:?}",
            mean.winner
        );
    }
}
