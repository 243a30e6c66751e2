//! `search` on targets that are like real programs: many parameters, a good default, and a mean running time to lower.

use super::*;
use crate::record::Aim;
use crate::strategy::{Allowance, Capping, TestKind};

fn for_the_mean(strategy: StrategyKind) -> Rules {
    Rules { aim: Aim::Mean, test: TestKind::TTest, ..Rules::new(strategy) }
}

/// Switches that are all off by default.
fn switches(count: usize) -> (Space, Configuration) {
    let switch = |index| Parameter::new(format!("x{index}"), Domain::categorical(["off", "on"]));
    let space = Space::new((0..count).map(switch).collect()).unwrap();
    let default = space.build(|_, _| 0.0).unwrap();
    (space, default)
}

/// Three switches help, seven do harm, and the rest do nothing.
fn log_time(x: &Configuration) -> f64 {
    [-0.3, -0.3, -0.2, 1.0, 0.7, 0.4, 0.4, 0.2, 0.2, 0.2]
        .iter()
        .enumerate()
        .map(|(position, effect)| effect * at(x, position))
        .sum()
}

fn noisy_time(x: &Configuration, instance: usize, noise: &mut Random) -> f64 {
    (1.0 + instance as f64 / 5.0) * libm::exp(log_time(x) + 0.3 * noise.normal())
}

#[test]
fn search_improves_a_good_default_under_capping_and_changes_little_else() {
    let (space, default) = switches(30);
    let capping = Capping { digits: 2, penalty: 10.0, ..Capping::new(20.0) };
    let rules = Rules { capping: Some(capping), ..for_the_mean(StrategyKind::Search) };
    let mut idle_changes = 0.0;
    for seed in 1..=3 {
        let simulation = Simulation {
            allowance: Allowance { reported_time: Some(600.0), ..Allowance::of_runs(100_000) },
            initial: vec![default.clone()],
            ..Simulation::new(&space, rules.clone(), 10, seed, 0)
        };
        let winner = simulate_with(&simulation, &noisy_time).winner;
        assert!(log_time(&winner) < -0.55, "seed {seed}: {winner:?}");
        idle_changes += (10..30).map(|position| at(&winner, position)).sum::<f64>();
    }
    // A winner that ignored the default would have 30.
    assert!(idle_changes <= 18.0, "{idle_changes}");
}

#[test]
fn search_finds_what_matters_among_more_parameters_than_its_model_takes() {
    let (space, default) = switches(200);
    let simulation = Simulation {
        initial: vec![default],
        ..Simulation::new(&space, Rules::new(StrategyKind::Search), 10, 1, 200)
    };
    let cost: Cost = &|x, _, noise| libm::exp(at(x, 150) - at(x, 190) + 0.1 * noise.normal());
    let winner = simulate_with(&simulation, cost).winner;
    assert_eq!([at(&winner, 150), at(&winner, 190)], [0.0, 1.0]);
}

/// How many of five studies end with `x0` below a half, under the aim `relative` and under `mean`.
fn low_winners(cost: Cost) -> [usize; 2] {
    let space = space_of([Range::real(0.0, 1.0); 2]);
    [Rules::new(StrategyKind::Search), for_the_mean(StrategyKind::Search)].map(|rules| {
        (1..=5).filter(|&seed| at(&simulate(&space, &rules, 400, seed, cost).winner, 0) < 0.5).count()
    })
}

#[test]
fn under_the_aim_mean_the_costly_instances_decide() {
    let cost: Cost = &|x, instance, noise| {
        let usual = if instance < 2 { 100.0 * (2.0 - at(x, 0)) } else { 1.0 + at(x, 0) };
        usual * libm::exp(0.1 * noise.normal())
    };
    assert_eq!(low_winners(cost), [5, 0]);
}

#[test]
fn under_the_aim_mean_rare_long_runs_count() {
    // At x0 = 0 most runs take 1 and the mean is 2.4; at 1 all take 1.6.
    let cost: Cost = &|x, _, noise| {
        let usual = (1.0 + 0.6 * at(x, 0)) * libm::exp(0.1 * noise.normal());
        if noise.chance(0.2 * (1.0 - at(x, 0))) { 8.0 } else { usual }
    };
    let [relative, mean] = low_winners(cost);
    assert!(relative == 5 && mean <= 1, "{relative}, {mean}");
}

#[test]
fn candidates_are_dropped_only_after_whole_blocks() {
    for (range, strategy) in
        [(Range::integer(1, 1000), StrategyKind::Search), (Range::integer(1, 12), StrategyKind::Race)]
    {
        let space = space_of([range]);
        let mut simulation = Simulation::new(&space, Rules::new(strategy), 10, 1, 303);
        simulation.pairs.block = 5;
        let outcome = simulate_with(&simulation, &|x, _, noise| 500.0 + at(x, 0) + 100.0 * noise.normal());
        assert!(
            outcome.configurations.iter().all(|(_, one)| runs_of(&outcome, one).is_multiple_of(5)),
            "{strategy:?}"
        );
    }
}
