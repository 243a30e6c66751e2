//! `search` on budgets so small that it goes step by step.

use shoptune_stats::{median, sorted};

use super::*;
use crate::strategy::{Allowance, Capping, Step, Tuning, TuningInputs};

fn unit_cube(dimensions: usize) -> Space {
    space_of(vec![Range::real(0.0, 1.0); dimensions])
}

fn on_one_instance(space: &Space, seed: u64, runs: u64) -> Simulation<'_> {
    Simulation::new(space, Rules::new(StrategyKind::Search), 1, seed, runs)
}

/// A tilted well, with its lowest cost of -1 at 0.3 in each of three coordinates.
fn well(x: &Configuration) -> f64 {
    -libm::exp(-6.0 * distance(x, 3) - 4.0 * (at(x, 0) - at(x, 1)).powi(2))
}

#[test]
fn exact_costs_are_minimised_to_the_last_digits_whether_or_not_the_study_says_that_they_are_exact() {
    let space = unit_cube(3);
    for deterministic in [true, false] {
        for seed in 1..=3 {
            let mut simulation = on_one_instance(&space, seed, 50);
            simulation.pairs.deterministic = deterministic;
            let outcome = simulate_with(&simulation, &|x, _, _| well(x));
            // A few runs check for noise, and none goes to a final race.
            assert!(well(&outcome.winner) < -1.0 + 1e-4 && candidates_run(&outcome) >= 47, "seed {seed}");
        }
    }
}

#[test]
fn a_few_huge_costs_and_a_failing_region_do_not_hide_the_optimum() {
    let cost: Cost = &|x, _, _| match at(x, 2) {
        0.8.. => f64::INFINITY,
        _ => libm::exp(25.0 * distance(x, 3)),
    };
    for seed in 1..=3 {
        let winner = simulate_with(&on_one_instance(&unit_cube(3), seed, 60), cost).winner;
        assert!(distance(&winner, 3) < 1e-3, "seed {seed}: {winner:?}");
    }
}

#[test]
fn noise_on_the_only_instance_is_noticed_and_averaged_over_seeds() {
    let miss = |seed| {
        let cost: Cost = &|x, _, noise| 1.0 + distance(x, 3) + 0.05 * noise.normal();
        let outcome = simulate_with(&on_one_instance(&unit_cube(3), seed, 80), cost);
        let seeds: HashSet<u32> = outcome.runs.iter().map(|run| run.id.seed).collect();
        assert!(seeds.len() > 6 && runs_of(&outcome, &outcome.winner) > 1, "seed {seed}");
        distance(&outcome.winner, 3)
    };
    let misses: Vec<f64> = (1..=5).map(miss).collect();
    assert!(median(&misses) < 0.02, "{misses:?}");
}

#[test]
fn a_budget_too_small_for_a_final_race_is_all_spent_on_exploring() {
    let space = unit_cube(3);
    for runs in [10, 24, 39] {
        let simulation = Simulation::new(&space, Rules::new(StrategyKind::Search), 10, 1, runs);
        let outcome = simulate_with(&simulation, &|x, _, noise| 1.0 + distance(x, 3) + 0.05 * noise.normal());
        assert_eq!(outcome.runs.len() as u64, runs);
    }
}

#[test]
fn open_runs_keep_many_workers_from_trying_the_same_thing() {
    let space = unit_cube(3);
    let gap = |seed| {
        let mut simulation = Simulation { workers: 16, ..on_one_instance(&space, seed, 100) };
        (simulation.rules.asynchronous, simulation.pairs.deterministic) = (true, true);
        let outcome =
            checked(&simulation, None, &mut |run| Reply { cost: well(run.configuration), time: 1.0 });
        assert!(outcome.busy > 0.85, "{}", outcome.busy);
        well(&outcome.winner) + 1.0
    };
    let gaps = sorted(&(1..=3).map(gap).collect::<Vec<_>>());
    assert!(gaps[2] < 1e-3, "{gaps:?}");
}

#[test]
fn a_study_of_a_hundred_runs_offers_half_of_them_at_once_to_free_workers_and_as_many_as_its_batch_says() {
    let space = unit_cube(3);
    let offered = |rules: Rules| {
        let Simulation { pairs, allowance, .. } = Simulation::new(&space, rules.clone(), 10, 1, 100);
        let inputs = TuningInputs {
            space: &space,
            rules: &rules,
            pairs,
            allowance,
            design: &Default::default(),
            initial: &[],
        };
        let mut tuning = Tuning::new(inputs, Default::default());
        (0..).take_while(|_| matches!(tuning.ask().unwrap(), Step::Run(_))).count()
    };
    let usual = Rules::new(StrategyKind::Search);
    assert_eq!(offered(Rules { asynchronous: true, ..usual.clone() }), 50);
    assert_eq!(offered(Rules { batch: Some(32), ..usual }), 32);
}

#[test]
fn newcomers_are_capped_by_the_best_of_their_group_within_a_small_budget_of_time() {
    let space = unit_cube(2);
    let capping = Capping { digits: 2, penalty: 10.0, ..Capping::new(200.0) };
    let simulation = Simulation {
        allowance: Allowance { reported_time: Some(400.0), ..Allowance::of_runs(100_000) },
        initial: vec![space.build(|_, _| 0.6).unwrap()],
        ..Simulation::new(
            &space,
            Rules { capping: Some(capping), ..Rules::new(StrategyKind::Search) },
            10,
            1,
            0,
        )
    };
    let outcome = simulate_with(&simulation, &|x, _, noise| {
        2.0 * libm::exp(6.0 * distance(x, 2) + 0.1 * noise.normal())
    });
    let capped = outcome.bounds.iter().filter(|bound| bound.is_some_and(|bound| bound < 200.0)).count();
    assert!(
        2 * capped > outcome.runs.len() && distance(&outcome.winner, 2) < 0.02,
        "{capped} {:?}",
        outcome.winner
    );
}
