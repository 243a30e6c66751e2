//! Winners that the runs themselves would refute: where costs are exact, where some are penalties, and where the
//! order of the runs decides.

use super::*;
use crate::record::Aim;

const ALL: [StrategyKind; 4] =
    [StrategyKind::Race, StrategyKind::Factorial, StrategyKind::Search, StrategyKind::IteratedRace];

fn each_strategy_and_aim() -> impl Iterator<Item = Rules> {
    ALL.into_iter()
        .flat_map(|strategy| [Aim::Relative, Aim::Mean].map(|aim| Rules { aim, ..Rules::new(strategy) }))
}

/// From 0 to 10: whole numbers for a strategy that enumerates.
fn space_for(rules: &Rules, dimensions: usize) -> Space {
    let range = if rules.strategy.enumerates() { Range::integer(0, 10) } else { Range::real(0.0, 10.0) };
    space_of(vec![range; dimensions])
}

fn with_default<'a>(
    space: &'a Space,
    rules: &Rules,
    default: f64,
    instances: usize,
    seed: u64,
    runs: u64,
) -> Simulation<'a> {
    let initial = vec![space.build(|_, _| default).unwrap()];
    Simulation { initial, ..Simulation::new(space, rules.clone(), instances, seed, runs) }
}

/// Too rough for a smooth model, and instances disagree, so that ranks and means do.
fn rugged(x: &Configuration, instance: usize) -> f64 {
    let roughness = Random::new(x.identity() as u64 ^ instance as u64).unit();
    (1.0 + (instance * instance) as f64) * (1.0 + (at(x, 0) - at(x, 1)).abs() + 3.0 * roughness)
}

#[test]
fn where_costs_are_exact_the_winner_is_never_worse_than_a_configuration_that_ran_on_all_instances() {
    for (rules, (instances, runs)) in each_strategy_and_aim()
        .flat_map(|rules| [(1, 50), (3, 60), (8, 120)].map(|size| (rules.clone(), size)))
    {
        let range = if rules.strategy.enumerates() { Range::integer(0, 2) } else { Range::real(0.0, 10.0) };
        let space = space_of([range; 2]);
        let total = |x: &Configuration| -> f64 {
            let costs = (0..instances).map(|instance| rugged(x, instance));
            if rules.aim == Aim::Mean { costs.sum() } else { costs.map(libm::log).sum() }
        };
        for seed in 1..=4 {
            let mut simulation = with_default(&space, &rules, 2.0, instances, seed, runs);
            simulation.pairs.deterministic = true;
            let cost: Cost = &|x, instance, _| rugged(x, instance);
            let first = simulate_with(&simulation, cost);
            let extended = checked(&simulation, Some(&first), &mut timed_by_cost(cost));
            for outcome in [&first, &extended] {
                let complete =
                    outcome.configurations.iter().filter(|(_, x)| runs_of(outcome, x) == instances);
                let least = complete.map(|(_, x)| total(x)).fold(f64::INFINITY, f64::min);
                let case = (rules.strategy, rules.aim, instances, seed, outcome.runs.len());
                assert!(total(&outcome.winner) <= least + 1e-9, "{case:?}");
            }
        }
    }
}

fn bowl(x: &Configuration, noise: &mut Random) -> f64 {
    10.0 + (at(x, 0) - 2.0).powi(2) + noise.unit() - 0.5
}

#[track_caller]
fn assert_finds_the_bowl(default: f64, cost: Cost) {
    for rules in each_strategy_and_aim() {
        let space = space_for(&rules, 1);
        for seed in 1..=3 {
            let outcome = simulate_with(&with_default(&space, &rules, default, 10, seed, 150), cost);
            let (x, case) = (at(&outcome.winner, 0), (rules.strategy, rules.aim, seed));
            assert!((x - 2.0).abs() < 1.0, "{case:?}: {x}");
            assert!(outcome.standing.explanation.is_none_or(|it| it.is_finite()), "{case:?}");
        }
    }
}

#[test]
fn a_penalty_of_any_size_does_not_attract_the_search() {
    for penalty in [9e3, 1e9, f64::MAX] {
        assert_finds_the_bowl(5.0, &|x, _, noise| if at(x, 0) > 7.0 { penalty } else { bowl(x, noise) });
    }
}

#[test]
fn a_default_that_costs_the_penalty_as_most_of_the_space_does_is_left() {
    assert_finds_the_bowl(9.0, &|x, _, noise| if at(x, 0) > 4.0 { f64::MAX } else { bowl(x, noise) });
}

#[test]
fn an_instance_on_which_all_pay_the_penalty_does_not_hide_the_others() {
    assert_finds_the_bowl(5.0, &|x, instance, noise| if instance == 3 { f64::MAX } else { bowl(x, noise) });
}

#[test]
fn a_cheap_region_that_pays_the_penalty_on_some_instances_does_not_win() {
    assert_finds_the_bowl(5.0, &|x, instance, noise| match at(x, 0) {
        7.0.. if instance % 2 == 0 => 1e9,
        7.0.. => 8.0,
        _ => bowl(x, noise),
    });
}

#[test]
fn costs_of_either_sign_whose_sums_overflow_are_minimised() {
    assert_finds_the_bowl(5.0, &|x, _, noise| 2e306 * bowl(x, noise));
    assert_finds_the_bowl(5.0, &|x, _, noise| -1e308 / bowl(x, noise));
}

#[test]
fn the_default_wins_where_nothing_tells_the_candidates_apart() {
    for rules in each_strategy_and_aim() {
        let space = space_for(&rules, 1);
        let outcome = simulate_with(&with_default(&space, &rules, 5.0, 3, 1, 60), &|_, _, _| 1e9);
        assert!(
            at(&outcome.winner, 0) == 5.0 && outcome.conclusion.notes[0].contains("apart"),
            "{:?}",
            rules.strategy
        );
    }
}

#[test]
fn the_best_does_not_lose_a_race_for_running_first_on_a_cold_cache() {
    let space = space_of([Range::integer(0, 5)]);
    for strategy in [StrategyKind::Race, StrategyKind::Factorial, StrategyKind::IteratedRace] {
        let best_wins = |&seed: &u64| {
            let mut cached = HashSet::new();
            let mut target = |trial: &SimulatedRun| {
                let usual = 100.0 + 15.0 * at(trial.configuration, 0) + noise_of(trial).normal();
                Reply { cost: if cached.insert(trial.instance) { 1.3 * usual } else { usual }, time: 1.0 }
            };
            let simulation = with_default(&space, &Rules::new(strategy), 0.0, 30, seed, 180);
            at(&checked(&simulation, None, &mut target).winner, 0) == 0.0
        };
        let wins = (0..40).filter(best_wins).count();
        println!("{strategy:?}: the best wins {wins} of 40");
        assert!(wins >= 34, "{strategy:?}: {wins} of 40");
    }
}
