//! What each strategy finds.

use shoptune_core::expr::Expr;

use super::*;
use crate::record::Aim;
use crate::strategy::factorial::DesignKind;
use crate::strategy::{Allowance, Capping, Pairs, TestKind};

#[test]
fn a_race_keeps_the_truly_best_at_about_its_stated_confidence() {
    // The hardest case: the best is no better than the rest, so every drop by a test is an error.
    for (test, candidates) in [(TestKind::Friedman, 2), (TestKind::Friedman, 6), (TestKind::TTestHolm, 6)] {
        let (space, rules) =
            (space_of([Range::integer(1, candidates)]), Rules { test, ..Rules::new(StrategyKind::Race) });
        let drops =
            |seed| simulate(&space, &rules, 400, seed, &|_, _, noise| 100.0 + noise.normal()).standing.rounds;
        let by_test: usize = (0..400).flat_map(drops).map(|round| round.dropped_by_test).sum();
        let rate = by_test as f64 / (400 * candidates) as f64;
        assert!((0.02..0.085).contains(&rate), "{test:?} dropped {rate} of {candidates} equal candidates");
    }
    let (space, rules) = (space_of([Range::integer(0, 9)]), Rules::new(StrategyKind::Race));
    let cost: Cost =
        &|x, instance, noise| (1.0 + instance as f64) * (100.0 + 0.4 * at(x, 0) + noise.normal());
    let kept =
        (0..200).filter(|&seed| at(&simulate(&space, &rules, 2000, seed, cost).winner, 0) == 0.0).count();
    assert!(kept >= 188, "{kept}");
}

#[test]
fn a_small_budget_is_spent_by_successive_halving() {
    let outcome = simulate(
        &space_of([Range::integer(0, 199)]),
        &Rules::new(StrategyKind::Race),
        600,
        1,
        &|x, _, noise| 100.0 + at(x, 0) + 3.0 * noise.normal(),
    );
    assert!(outcome.standing.notes[0].contains("successive halving") && at(&outcome.winner, 0) < 3.0);
}

#[test]
fn one_unlucky_instance_does_not_lose_the_best_value() {
    let (space, rules) = (space_of([Range::integer(0, 3); 4]), Rules::new(StrategyKind::Race));
    let keeps_it = |&seed: &u64| {
        let unlucky = Pairs::new(10, seed).case(0);
        let outcome = simulate(&space, &rules, 409, seed, &|x, instance, noise| {
            100.0
                + noise.normal() / 10.0
                + if instance == unlucky && at(x, 0) == 0.0 { 9.0 } else { at(x, 0) }
        });
        at(&outcome.winner, 0) == 0.0
    };
    let kept = (1..=20).filter(keeps_it).count();
    assert!(kept >= 18, "{kept} of 20");
}

#[test]
fn a_deterministic_target_is_run_once_per_instance_and_the_best_found() {
    let space = space_of([Range::integer(1, 9)]);
    let mut simulation = Simulation::new(&space, Rules::new(StrategyKind::Search), 2, 1, 1000);
    simulation.pairs.deterministic = true;
    let outcome = simulate_with(&simulation, &|x, instance, _| (at(x, 0) - 7.0).powi(2) + instance as f64);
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
            distance(&outcome.winner, 11) < if strategy == StrategyKind::Search { 0.3 } else { 1.0 },
            "{strategy:?}"
        );
    }
}

#[test]
fn six_noisy_configurations_are_repeated_until_they_can_be_told_apart() {
    let outcome = simulate(
        &space_of([Range::integer(0, 5)]),
        &Rules::new(StrategyKind::Search),
        2000,
        1,
        &|x, _, noise| 50.0 + 0.3 * at(x, 0) + noise.normal(),
    );
    assert_eq!(candidates_run(&outcome), 6);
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
            simulate(&space_of([Range::real(0.0, 1.0); 3]), &Rules::new(StrategyKind::Search), 200, 1, cost);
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
        let outcome = simulate(
            &space_of([Range::real(0.0, 1.0); 2]),
            &Rules::new(StrategyKind::Search),
            300,
            seed,
            cost,
        );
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
    let simulation = Simulation {
        initial: initial.to_vec(),
        ..Simulation::new(&space, Rules::new(StrategyKind::Search), 10, 1, 600)
    };
    let outcome = simulate_with(&simulation, cost);
    assert!(initial.iter().all(|configuration| runs_of(&outcome, configuration) >= 4));
}

#[test]
fn the_ablation_path_calls_noise_a_gain_in_few_studies_and_finds_a_real_one() {
    let (space, rules) = (space_of([Range::real(0.0, 1.0); 3]), Rules::new(StrategyKind::Search));
    let claims = |slope: f64, studies: u64| {
        let claims_gain = |&seed: &u64| {
            let simulation = Simulation {
                initial: vec![space.build(|_, _| 0.9).unwrap()],
                ..Simulation::new(&space, rules.clone(), 10, seed, 100)
            };
            let cost: Cost = &|x, instance, noise| {
                (1.0 + 10.0 * instance as f64) * libm::exp(slope * at(x, 0) + 0.5 * noise.normal())
            };
            simulate_with(&simulation, cost).standing.explanation.unwrap().path_beyond_noise == Some(true)
        };
        (0..studies).filter(claims_gain).count()
    };
    let (false_claims, true_claims) = (claims(0.0, 100), claims(1.5, 20));
    println!(
        "the path is beyond noise in {false_claims} of 100 without a gain, {true_claims} of 20 with one"
    );
    assert!(false_claims <= 7 && true_claims >= 16, "{false_claims} of 100, {true_claims} of 20");
}

#[test]
fn an_ablation_step_is_marked_for_its_own_gain_and_not_for_the_gain_before_it() {
    let space = space_of([Range::real(0.0, 1.0); 4]);
    for strategy in SAMPLING {
        // How many of the studies mark each parameter's step. The last two parameters have no effect.
        let marked = |gains: [f64; 2]| {
            let mut marked = [0; 4];
            for seed in 0..50 {
                let initial = vec![space.build(|_, _| 0.0).unwrap()];
                let simulation =
                    Simulation { initial, ..Simulation::new(&space, Rules::new(strategy), 20, seed, 100) };
                let cost: Cost = &|x, _, noise| {
                    (1.0 - gains[0] * at(x, 0))
                        * (1.0 - gains[1] * at(x, 1))
                        * libm::exp(0.05 * noise.normal())
                };
                let path = simulate_with(&simulation, cost)
                    .standing
                    .explanation
                    .into_iter()
                    .flat_map(|it| it.ablation);
                for step in path.filter(|step| step.beyond_noise == Some(true)) {
                    marked[space.position(&step.parameter).unwrap()] += 1;
                }
            }
            marked
        };
        let (with_gains, in_noise) = (marked([0.15, 0.08]), marked([0.0, 0.0]));
        println!("{strategy:?}: marked {with_gains:?} of 50, and in pure noise {in_noise:?}");
        assert!(with_gains[2] + with_gains[3] <= 7 && in_noise.iter().sum::<usize>() <= 14, "{strategy:?}");
        assert!(strategy != StrategyKind::Search || with_gains[0] >= 45 && with_gains[1] >= 25);
    }
}

#[test]
fn few_studies_rank_a_parameter_that_has_no_effect_and_most_rank_one_that_has() {
    let (space, rules) = (space_of([Range::real(0.0, 1.0); 8]), Rules::new(StrategyKind::Search));
    let ranked = |slope: f64, seed: u64| {
        let initial = vec![space.build(|_, _| 0.9).unwrap()];
        let simulation = Simulation { initial, ..Simulation::new(&space, rules.clone(), 10, seed, 200) };
        let cost: Cost = &|x, instance, noise| {
            (1.0 + 10.0 * instance as f64) * libm::exp(slope * at(x, 0) + 0.3 * noise.normal())
        };
        simulate_with(&simulation, cost).standing.explanation.unwrap().beyond_noise.unwrap()
    };
    let in_pure_noise = (0..40).filter(|&seed| !ranked(0.0, seed).is_empty()).count();
    let with_one_effect: Vec<Vec<String>> = (0..20).map(|seed| ranked(0.8, seed)).collect();
    let found = with_one_effect.iter().filter(|names| names.iter().any(|name| name == "x0")).count();
    let beside_it = with_one_effect.iter().filter(|names| names.iter().any(|name| name != "x0")).count();
    println!(
        "{in_pure_noise} of 40 in pure noise; {found} of 20 find the effect, and {beside_it} add a false one"
    );
    assert!(in_pure_noise <= 2 && found >= 16 && beside_it <= 2, "{in_pure_noise}, {found}, {beside_it}");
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
    let (space, allowance) = (
        space_of([Range::real(0.0, 1.0); 3]),
        Allowance { reported_time: Some(4000.0), ..Allowance::of_runs(100_000) },
    );
    for strategy in SAMPLING {
        let [capped, plain] = [true, false].map(|adaptive| {
            let capping = Capping { adaptive, digits: 2, ..Capping::new(60.0) };
            let rules = Rules {
                capping: Some(capping),
                test: TestKind::TTest,
                aim: Aim::Mean,
                ..Rules::new(strategy)
            };
            simulate_with(
                &Simulation { allowance, ..Simulation::new(&space, rules, 10, 1, 0) },
                &|x, _, noise| (1.0 + 80.0 * distance(x, 3)) * (1.0 + 0.2 * noise.unit()),
            )
        });
        assert!(
            capped.bounds.iter().any(|&bound| bound < Some(10.0))
                && plain.bounds.iter().all(|&bound| bound == Some(60.0))
        );
        assert!(
            candidates_run(&capped) > candidates_run(&plain) && distance(&capped.winner, 3) < 0.05,
            "{strategy:?}"
        );
    }
}

#[test]
fn a_factorial_too_large_for_its_budget_becomes_an_orthogonal_array() {
    let (space, mut rules) = (space_of([Range::integer(0, 3); 5]), Rules::new(StrategyKind::Factorial));
    let cost: Cost = &|x, _, noise| {
        100.0 + (0..5).map(|position| (at(x, position) - 2.0).abs()).sum::<f64>() + 0.3 * noise.normal()
    };
    let outcome = simulate(&space, &rules, 700, 1, cost);
    assert_eq!(outcome.standing.design.unwrap().cells.unwrap().len(), 64);
    assert!((0..5).all(|position| at(&outcome.winner, position) == 2.0));
    rules.factorial.design = DesignKind::Full;
    assert!(
        rules
            .candidates(&space, &Pairs::new(10, 1), Some(700))
            .err()
            .unwrap()
            .to_string()
            .contains("needs 10240 runs")
    );
}

#[test]
fn screening_passes_only_the_undecided_levels_to_the_race() {
    let (space, mut rules) = (space_of([Range::integer(0, 3); 2]), Rules::new(StrategyKind::Factorial));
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
