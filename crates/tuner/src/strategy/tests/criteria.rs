//! Constraints, fronts, and the aims `median` and `worst`.

use shoptune_stats::median;

use super::*;
use crate::record::{Aim, Constraint, Criterion, Fidelity, Measures, Objective};
use crate::strategy::{Capping, TestKind};

pub fn constrained(strategy: StrategyKind, constraint: &str) -> Rules {
    let constraints = vec![Constraint::parse(constraint).unwrap()];
    Rules { criterion: Criterion { constraints, ..Criterion::default() }, ..Rules::new(strategy) }
}

pub fn with_two_objectives(strategy: StrategyKind) -> Rules {
    let mut rules = Rules::new(strategy);
    rules.criterion.objectives.push(Objective { measure: "load".into(), maximize: false });
    rules
}

/// From 1 to 3.25 over ten instances, with a mean of 2.125.
fn size(instance: usize) -> f64 {
    1.0 + instance as f64 / 4.0
}

/// The cost falls as the first two coordinates rise, and the load rises with them. The others only add cost.
fn true_cost(x: &Configuration) -> f64 {
    (3.0 - at(x, 0) - at(x, 1)) * (1.0 + (at(x, 2) - 0.3).powi(2) + (at(x, 3) - 0.3).powi(2))
}

fn true_load(x: &Configuration) -> f64 {
    1.0 + 2.0 * at(x, 0).powi(2) + 2.0 * at(x, 1).powi(2)
}

/// The least cost at a load: both coordinates are √((load - 1) / 4).
fn least_cost(load: f64) -> f64 {
    3.0 - (load - 1.0).sqrt()
}

fn cost(x: &Configuration, instance: usize, noise: &mut Random) -> f64 {
    size(instance) * true_cost(x) * (1.0 + 0.03 * noise.normal())
}

fn load(run: &SimulatedRun) -> Measures {
    [("load".into(), size(run.instance) * true_load(run.configuration))].into()
}

fn unit_cube() -> Space {
    space_of([Range::real(0.0, 1.0); 4])
}

#[test]
fn a_search_ends_just_within_a_limit_on_every_run_or_on_the_mean() {
    let space = unit_cube();
    // Both allow a true load of 2.
    for constraint in ["load <= 6.5", "mean(load) <= 4.25"] {
        let winner = |seed: u64| {
            let rules = constrained(StrategyKind::Search, constraint);
            let outcome = simulate_with(
                &Simulation { measures: &load, ..Simulation::new(&space, rules, 10, seed, 100) },
                &cost,
            );
            assert!(
                !outcome.conclusion.is_infeasible && true_load(&outcome.winner) <= 2.0,
                "{constraint}: {:?}",
                outcome.winner
            );
            true_cost(&outcome.winner) / least_cost(2.0)
        };
        let ratios: Vec<f64> = (1..=5).map(winner).collect();
        assert!(median(&ratios) < 1.06, "{constraint}: {ratios:?}");
    }
}

#[test]
fn a_larger_budget_with_a_limit_buys_more_pairs_per_candidate_and_ends_nearer_to_it() {
    let space = unit_cube();
    let rules = constrained(StrategyKind::Search, "mean(load) <= 4.25");
    let simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, 10, 1, 300) };
    let outcome = simulate_with(&simulation, &cost);
    assert!(candidates_run(&outcome) <= 150, "{}", candidates_run(&outcome));
    let (load, ratio) = (true_load(&outcome.winner), true_cost(&outcome.winner) / least_cost(2.0));
    assert!(load <= 2.0 && ratio < 1.03, "{load} {ratio}");
}

#[test]
fn a_winner_keeps_to_a_limit_on_all_instances_or_is_said_to_lack_some() {
    let space = unit_cube();
    // Each part of the space has its own luck on each instance.
    let rough_load = |x: &Configuration, instance: usize| {
        let part = (4.0 * at(x, 0)) as u64 * 5 + (4.0 * at(x, 1)) as u64;
        true_load(x) * libm::exp(0.4 * Random::new(100 * part + instance as u64).normal())
    };
    let load = |run: &SimulatedRun| [("load".into(), rough_load(run.configuration, run.instance))].into();
    let mut unproven = 0;
    for seed in 1..=12 {
        let rules = constrained(StrategyKind::Search, "mean(load) <= 2.2");
        let mut simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, 10, seed, 100) };
        simulation.pairs.deterministic = true;
        let outcome = simulate_with(&simulation, &|x, instance, _| size(instance) * true_cost(x));
        let mean_load = (0..10).map(|instance| rough_load(&outcome.winner, instance)).sum::<f64>() / 10.0;
        let is_warned_of =
            outcome.conclusion.notes.iter().any(|note| note.contains("may break a constraint"));
        assert!(mean_load <= 2.2 || is_warned_of, "seed {seed}: {mean_load}");
        unproven += usize::from(is_warned_of);
    }
    assert!(unproven <= 4, "{unproven}");
}

#[test]
fn an_excess_leads_a_search_into_a_feasible_region_that_chance_would_not_hit() {
    let space = space_of([Range::real(0.0, 1.0); 6]);
    // About one point in 17,000 is feasible.
    let miss = |run: &SimulatedRun| [("miss".into(), distance(run.configuration, 6).sqrt())].into();
    for seed in 1..=8 {
        let rules = constrained(StrategyKind::Search, "miss <= 0.15");
        let outcome = simulate_with(
            &Simulation { measures: &miss, ..Simulation::new(&space, rules, 1, seed, 70) },
            &|x, _, _| 2.0 - at(x, 0),
        );
        assert!(!outcome.conclusion.is_infeasible && at(&outcome.winner, 0) > 0.445, "{:?}", outcome.winner);
    }
}

#[test]
fn every_strategy_keeps_to_a_limit_or_says_that_nothing_does() {
    let space = space_of([Range::integer(1, 12)]);
    let load = |run: &SimulatedRun| [("load".into(), at(run.configuration, 0))].into();
    for strategy in ADAPTIVE.into_iter().chain([StrategyKind::Factorial]) {
        for (constraint, winner, is_infeasible) in
            [("load < 8", 7.0, false), ("load >= 20", 12.0, true), ("load <= 0", 1.0, true)]
        {
            let simulation = Simulation {
                measures: &load,
                ..Simulation::new(&space, constrained(strategy, constraint), 5, 1, 300)
            };
            let outcome = simulate_with(&simulation, &|x, instance, noise| {
                size(instance) * (20.0 - at(x, 0)) + 0.1 * noise.normal()
            });
            assert_eq!(
                (at(&outcome.winner, 0), outcome.conclusion.is_infeasible),
                (winner, is_infeasible),
                "{strategy:?} {constraint}"
            );
        }
    }
}

/// The true load and cost of each member.
fn members(outcome: &Simulated) -> Vec<(f64, f64)> {
    let of = |number: u32| &outcome.configurations.iter().find(|it| it.0 == number).unwrap().1;
    let front = outcome.standing.front.as_ref().unwrap();
    front.members.iter().map(|it| (true_load(of(it.candidate)), true_cost(of(it.candidate)))).collect()
}

#[test]
fn a_front_lies_near_the_true_one_spans_it_and_was_measured_on_common_pairs() {
    let space = unit_cube();
    for (instances, seed) in [(10, 1), (10, 2), (1, 3)] {
        let mut simulation = Simulation {
            measures: &load,
            ..Simulation::new(&space, with_two_objectives(StrategyKind::Search), instances, seed, 240)
        };
        simulation.pairs.deterministic = instances == 1;
        let outcome = simulate_with(&simulation, &cost);
        let members = members(&outcome);
        let ratios: Vec<f64> = members.iter().map(|&(load, cost)| cost / least_cost(load)).collect();
        assert!(members.len() >= 8 && median(&ratios) < 1.06, "{ratios:?}");
        assert!(members[0].0 > 4.0 && members[members.len() - 1].0 < 1.15, "{members:?}");
        assert!(outcome.standing.front.unwrap().pairs >= instances.min(3));
        assert!((1.5..3.5).contains(&true_load(&outcome.winner)), "{:?}", outcome.winner);
    }
}

#[test]
fn a_small_budget_races_many_contenders_briefly_without_noise_and_few_for_longer_with_it() {
    let space = unit_cube();
    let front = |noise: f64, seed: u64| {
        let rules = with_two_objectives(StrategyKind::Search);
        let simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, 10, seed, 100) };
        let cost: Cost =
            &|x, instance, random| size(instance) * true_cost(x) * libm::exp(noise * random.normal());
        simulate_with(&simulation, cost).standing.front.unwrap()
    };
    let over_seeds = |measure: &dyn Fn(u64) -> usize| median(&[1, 2, 3].map(|seed| measure(seed) as f64));
    assert!(over_seeds(&|seed| front(0.0, seed).members.len()) >= 20.0);
    assert!(over_seeds(&|seed| front(0.3, seed).pairs) >= 3.0);
}

#[test]
fn a_region_that_diverges_does_not_spoil_the_front_of_objectives_of_either_sign() {
    let space = unit_cube();
    for (sign, seed) in [(1.0, 1), (1.0, 2), (-1.0, 1), (-1.0, 2)] {
        let rules = with_two_objectives(StrategyKind::Search);
        let simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, 10, seed, 100) };
        // A negative cost stands for a measure that is maximised.
        let diverging: Cost = &|x, instance, noise| {
            let excess = (at(x, 2) + at(x, 3) - 1.2).max(0.0);
            sign * (cost(x, instance, noise) * libm::exp(30.0 * excess).min(500.0)).powf(sign)
        };
        let members = members(&simulate_with(&simulation, diverging));
        let ratios: Vec<f64> = members.iter().map(|&(load, cost)| cost / least_cost(load)).collect();
        assert!(members.len() >= 8 && median(&ratios) < 1.08, "{sign} {seed}: {ratios:?}");
    }
}

#[test]
fn the_race_of_a_front_takes_in_configurations_that_exploring_did_not_run() {
    let space = unit_cube();
    let rules = with_two_objectives(StrategyKind::Search);
    let simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, 10, 1, 100) };
    let outcome = simulate_with(&simulation, &cost);
    let last_explored = outcome.runs[..70].iter().map(|run| run.id.candidate).max().unwrap();
    let members = outcome.standing.front.unwrap().members;
    assert!(members.iter().filter(|member| member.candidate > last_explored).count() >= 3);
}

#[test]
fn a_race_drops_the_candidates_that_luck_put_on_a_front() {
    // The second coordinate adds 10% to both objectives, and a run's noise is as large.
    let space = space_of([Range::integer(1, 5), Range::integer(0, 3)]);
    let waste = |x: &Configuration, noise: &mut Random| 1.0 + 0.1 * at(x, 1) + 0.1 * noise.normal();
    let load = |run: &SimulatedRun| {
        let mut noise = Random::new(noise_of(run).below(1 << 30) as u64);
        [("load".into(), at(run.configuration, 0) * waste(run.configuration, &mut noise))].into()
    };
    let (mut true_members, mut lucky) = (0, 0);
    for seed in 1..=10 {
        let simulation = Simulation {
            measures: &load,
            ..Simulation::new(&space, with_two_objectives(StrategyKind::Race), 1, seed, 400)
        };
        let outcome = simulate_with(&simulation, &|x, _, noise| waste(x, noise) / at(x, 0));
        for member in outcome.standing.front.unwrap().members {
            let is_true =
                at(&outcome.configurations.iter().find(|it| it.0 == member.candidate).unwrap().1, 1) == 0.0;
            *if is_true { &mut true_members } else { &mut lucky } += 1;
        }
    }
    assert!(true_members >= 49 && lucky <= 2, "{true_members} {lucky}");
}

#[test]
fn fronts_and_constraints_keep_to_any_budget_with_short_runs_caps_failures_workers_and_an_extension() {
    let space = unit_cube();
    for (runs, has_front) in [1, 2, 7, 30].into_iter().flat_map(|runs| [(runs, false), (runs, true)]) {
        for manner in 0..4 {
            let mut rules = constrained(StrategyKind::Search, "load <= 9");
            rules
                .criterion
                .objectives
                .extend(has_front.then(|| Objective { measure: "load".into(), maximize: false }));
            rules.fidelity =
                (manner == 1).then_some(Fidelity { name: None, min: 0.3, max: 1.0, integer: false });
            rules.capping = (manner == 2).then(|| Capping {
                digits: 2,
                penalty: 10.0,
                is_time: true,
                ..Capping::new(12.0)
            });
            rules.asynchronous = manner == 3;
            let mut simulation =
                Simulation { measures: &load, workers: 4, ..Simulation::new(&space, rules, 3, runs, runs) };
            simulation.pairs.deterministic = manner == 0;
            simulation.initial.extend(space.build(|_, _| 0.4));
            let failing = |x: &Configuration, instance, noise: &mut Random| {
                if at(x, 3) > 0.8 { f64::INFINITY } else { cost(x, instance, noise) }
            };
            let first = simulation.go_on(None, &mut timed_by_cost(&failing)).unwrap();
            let second = simulation.go_on(Some(&first), &mut timed_by_cost(&failing)).unwrap();
            let keys: HashSet<_> = second.runs.iter().map(|run| run.id.key()).collect();
            let spent: f64 = second.runs.iter().map(|run| run.id.budget.scale).sum();
            assert!(
                keys.len() == second.runs.len() && spent < 2.0 * runs as f64 + 1e-9,
                "{runs} {has_front} {manner}"
            );
            assert!(
                !second.conclusion.is_infeasible && second.standing.front.is_some() == has_front,
                "{runs} {has_front} {manner}"
            );
        }
    }
}

#[test]
fn the_aims_median_and_worst_each_find_their_own_best() {
    // Seven instances want 2, and cost 10 to 16. Two want 8, and cost 30.
    let cost = |x: &Configuration, instance: usize, noise: &mut Random| {
        let (best, size) = if instance < 7 { (2.0, 10.0 + instance as f64) } else { (8.0, 30.0) };
        size * (1.0 + 0.02 * (at(x, 0) - best).powi(2)) * (1.0 + 0.003 * noise.normal())
    };
    for strategy in ADAPTIVE {
        let space =
            space_of([if strategy.enumerates() { Range::integer(0, 10) } else { Range::real(0.0, 10.0) }]);
        for (aim, best) in [(Aim::Median, 2.0), (Aim::Worst, 8.0)] {
            let mut simulation = Simulation::new(
                &space,
                Rules { aim, test: TestKind::TTest, ..Rules::new(strategy) },
                9,
                1,
                400,
            );
            simulation.pairs.block = 9;
            let winner = at(&simulate_with(&simulation, &cost).winner, 0);
            assert!((winner - best).abs() < 1.0, "{strategy:?} {aim:?}: {winner}");
        }
    }
}

#[test]
fn a_search_runs_where_only_a_limit_on_a_sum_is_allowed() {
    let mut space = space_of([Range::real(0.0, 1.0); 10]);
    let sum: Vec<String> = (0..10).map(|index| format!("x{index}")).collect();
    space.forbid(shoptune_core::expr::Expr::parse(&format!("{} > 1", sum.join(" + "))).unwrap()).unwrap();
    let simulation = Simulation::new(&space, Rules::new(StrategyKind::Search), 1, 1, 40);
    let winner = simulate_with(&simulation, &|x, _, _| 2.0 - at(x, 4)).winner;
    assert!(at(&winner, 4) > 0.5, "{winner:?}");
}

#[test]
fn exact_runs_near_a_limit_overrule_a_model_that_fits_the_measure_badly() {
    let space = space_of([Range::real(0.005, 1.0)]);
    // Its logarithm is too steep near zero for the kernel.
    let memory = |run: &SimulatedRun| [("memory".into(), 400.0 * at(run.configuration, 0))].into();
    let winner = |seed: u64| {
        let rules = constrained(StrategyKind::Search, "memory <= 100");
        let simulation = Simulation { measures: &memory, ..Simulation::new(&space, rules, 2, seed, 50) };
        at(&simulate_with(&simulation, &|x, instance, _| size(instance) / (0.1 + at(x, 0))).winner, 0)
    };
    let winners: Vec<f64> = (1..=10).map(winner).collect();
    assert!(winners.iter().all(|x| (0.22..=0.25).contains(x)), "{winners:?}");
}
