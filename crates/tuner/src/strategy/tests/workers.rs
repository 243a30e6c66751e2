//! Many workers and uneven run times.

use super::*;

/// Log-normal times with factors of the instance and of the configuration, and a cost that does not depend on them.
fn uneven(trial: &SimulatedRun) -> Reply {
    let (instance, mut noise) = (Random::new(trial.instance as u64).normal(), noise_of(trial));
    let own = Random::new(trial.configuration.identity() as u64).normal();
    let share = |position| at(trial.configuration, position) / 10.0;
    let cost =
        100.0 + 5.0 * instance + 20.0 * (0..3).map(|position| (share(position) - 0.3).powi(2)).sum::<f64>();
    Reply { cost: cost + noise.normal(), time: libm::exp(0.8 * instance + 0.6 * own + 0.2 * noise.normal()) }
}

fn space_for(strategy: StrategyKind) -> Space {
    space_of([if strategy.enumerates() { Range::integer(1, 6) } else { Range::real(0.0, 10.0) }; 3])
}

#[test]
fn every_strategy_keeps_free_workers_busy_and_still_finds_the_optimum() {
    for strategy in ADAPTIVE {
        let (space, rules) = (space_for(strategy), Rules { asynchronous: true, ..Rules::new(strategy) });
        let simulation = Simulation { workers: 16, ..Simulation::new(&space, rules, 40, 1, 2500) };
        let outcome = checked(&simulation, None, &mut uneven);
        let miss = (0..3).map(|position| (at(&outcome.winner, position) - 3.0).abs()).fold(0.0, f64::max);
        assert!(
            outcome.busy > 0.9 && miss <= 1.5,
            "{strategy:?}: busy {}, {:?}",
            outcome.busy,
            outcome.winner
        );
    }
}

#[test]
fn a_repeatable_study_makes_the_same_runs_on_any_number_of_workers() {
    for strategy in ADAPTIVE {
        let space = space_for(strategy);
        let [one, many] = [1, 7].map(|workers| {
            checked(
                &Simulation { workers, ..Simulation::new(&space, Rules::new(strategy), 40, 1, 300) },
                None,
                &mut uneven,
            )
        });
        assert!(one.runs == many.runs && one.winner.identity() == many.winner.identity(), "{strategy:?}");
        assert!(many.wall_time < one.wall_time / 2.0, "{strategy:?}");
    }
}

#[test]
fn a_wall_limit_is_planned_for_from_the_pace_of_the_workers() {
    for strategy in ADAPTIVE {
        let (space, rules) = (space_for(strategy), Rules { asynchronous: true, ..Rules::new(strategy) });
        let simulation = Simulation {
            workers: 8,
            wall_limit: Some(150.0),
            ..Simulation::new(&space, rules, 40, 1, 1_000_000)
        };
        let outcome = checked(&simulation, None, &mut uneven);
        assert!((120.0..175.0).contains(&outcome.wall_time), "{strategy:?} took {}", outcome.wall_time);
        assert!(outcome.conclusion.notes.is_empty(), "{strategy:?}");
    }
}

#[test]
fn a_race_that_ends_at_once_does_not_run_far_ahead() {
    let (space, rules) = (space_of([Range::integer(1, 4)]), Rules::new(StrategyKind::Race));
    let outcome = simulate(&space, &rules, 100_000, 1, &|x, _, noise| at(x, 0) + 0.01 * noise.normal());
    assert!(outcome.runs.len() <= 60 && at(&outcome.winner, 0) == 1.0, "{}", outcome.runs.len());
}
