//! `search` guided by runs that only resemble its own.

use shoptune_stats::median;

use super::*;
use crate::record::Fidelity;
use crate::strategy::{Allowance, StandIn};

const DIMENSIONS: usize = 6;

fn unit_cube() -> Space {
    space_of([Range::real(0.0, 1.0); DIMENSIONS])
}

fn with_fidelity(space: &Space, min: f64, seed: u64, runs: u64) -> Simulation<'_> {
    let fidelity = Some(Fidelity { name: None, min, max: 1.0, integer: false });
    Simulation::new(space, Rules { fidelity, ..Rules::new(StrategyKind::Search) }, 10, seed, runs)
}

/// Full runs are cheapest at 0.3 in every coordinate, and short ones at `short_best`.
fn target(short_best: f64) -> impl FnMut(&SimulatedRun) -> Reply {
    move |run| {
        let best = if run.scale < 1.0 { short_best } else { 0.3 };
        let distance: f64 =
            (0..DIMENSIONS).map(|position| (at(run.configuration, position) - best).powi(2)).sum();
        let size = (1.0 + run.instance as f64) / run.scale;
        Reply { cost: size * (1.0 + distance + 0.04 * noise_of(run).normal()), time: run.scale }
    }
}

fn spent(outcome: &Simulated) -> f64 {
    outcome.runs.iter().map(|run| run.id.budget.scale).sum()
}

fn median_miss(outcomes: &[Simulated]) -> f64 {
    median(&outcomes.iter().map(|outcome| distance(&outcome.winner, DIMENSIONS)).collect::<Vec<_>>())
}

#[test]
fn short_runs_that_agree_bring_the_winner_nearer_and_ones_that_mislead_are_found_out() {
    let space = unit_cube();
    let studies = |min: f64, runs: u64, short_best: f64| -> Vec<Simulated> {
        (1..=16)
            .map(|seed| with_fidelity(&space, min, seed, runs).go_on(None, &mut target(short_best)).unwrap())
            .collect()
    };
    let agreement = |outcomes: &[Simulated]| {
        median(&outcomes.iter().map(|it| it.standing.stand_ins[0].agreement.unwrap()).collect::<Vec<_>>())
    };
    let (plain, guided, misled) =
        (studies(0.9, 40, 0.3), studies(1.0 / 16.0, 40, 0.3), studies(1.0 / 16.0, 60, 0.8));
    let misses = [&plain, &guided, &misled].map(|outcomes| median_miss(outcomes));
    assert!(misses[1] < 0.5 * misses[0] && misses[2] < 2.0 * misses[0], "{misses:?}");
    assert!(
        agreement(&guided) > 0.3 && agreement(&misled) < 0.0,
        "{} {}",
        agreement(&guided),
        agreement(&misled)
    );
    assert!(plain.iter().all(|outcome| outcome.standing.stand_ins.is_empty()));
}

#[test]
fn levels_keep_to_any_budget_repeat_no_run_and_end_with_a_winner_that_ran_in_full() {
    let space = unit_cube();
    for (runs, min, asynchronous) in [(1, 0.001, false), (3, 0.01, true), (9, 0.1, false), (20, 0.04, true)] {
        let mut simulation = Simulation { workers: 4, ..with_fidelity(&space, min, runs, runs) };
        simulation.rules.asynchronous = asynchronous;
        let first = simulation.go_on(None, &mut target(0.3)).unwrap();
        let second = simulation.go_on(Some(&first), &mut target(0.3)).unwrap();
        assert!(spent(&first) < runs as f64 + 1e-9 && spent(&second) - spent(&first) < runs as f64 + 1e-9);
        let keys: HashSet<_> = second.runs.iter().map(|run| run.id.key()).collect();
        assert_eq!(keys.len(), second.runs.len());
        for outcome in [first, second] {
            let mut full = outcome.runs.iter().filter(|run| run.id.budget.is_as_stated());
            assert!(full.any(|run| Some(run.id.candidate) == outcome.conclusion.winner), "{runs} runs");
        }
    }
}

#[test]
fn short_runs_get_their_share_of_a_limit_on_wall_time_or_on_reported_time() {
    let space = unit_cube();
    let mut by_wall =
        Simulation { wall_limit: Some(20.0), workers: 2, ..with_fidelity(&space, 0.2, 1, 1_000_000) };
    by_wall.rules.asynchronous = true;
    let allowance = Allowance { reported_time: Some(40.0), ..Allowance::of_runs(1_000_000) };
    for simulation in [by_wall, Simulation { allowance, ..with_fidelity(&space, 0.2, 1, 0) }] {
        let outcome = simulation.go_on(None, &mut target(0.3)).unwrap();
        let short = outcome.runs.iter().filter(|run| !run.id.budget.is_as_stated()).count();
        assert!(
            (35..=50).contains(&short) && (34.0..43.0).contains(&spent(&outcome)),
            "{short} {}",
            spent(&outcome)
        );
    }
}

#[test]
fn what_fails_or_is_rejected_in_every_short_run_may_still_win_in_full() {
    let space = unit_cube();
    for fault in [f64::INFINITY, f64::NAN] {
        let mut full = target(0.3);
        let mut run =
            |run: &SimulatedRun| if run.scale < 1.0 { Reply { cost: fault, time: 1.0 } } else { full(run) };
        let mut simulation = with_fidelity(&space, 0.2, 1, 20);
        simulation.initial.extend(space.build(|_, _| 0.3));
        let winner = simulation.go_on(None, &mut run).unwrap().winner;
        assert!(distance(&winner, DIMENSIONS) < 0.1, "{winner:?}");
    }
}

#[test]
fn an_earlier_study_halves_the_runs_after_a_small_change_and_costs_little_after_a_large_one() {
    let space = unit_cube();
    let plain = |seed, runs| Simulation::new(&space, Rules::new(StrategyKind::Search), 10, seed, runs);
    let after = |earlier_best: f64, seed: u64, runs: u64| {
        let mut earlier_target = target(earlier_best);
        let mut run = |run: &SimulatedRun| earlier_target(&SimulatedRun { scale: 0.5, ..*run });
        let earlier = plain(seed + 100, 80).go_on(None, &mut run).unwrap();
        let find =
            |number: &u32| earlier.configurations.iter().find(|it| it.0 == *number).map(|it| it.1.clone());
        let prior = StandIn::of(&earlier.runs, None, earlier.conclusion.winner, runs).filter_map(find);
        Simulation { prior: Some(prior), ..plain(seed, runs) }.go_on(None, &mut target(0.3)).unwrap()
    };
    let miss = |study: &dyn Fn(u64) -> Simulated| median_miss(&(1..=5).map(study).collect::<Vec<_>>());
    let alone = miss(&|seed| plain(seed, 50).go_on(None, &mut target(0.3)).unwrap());
    let (guided, misled) = (miss(&|seed| after(0.33, seed, 25)), miss(&|seed| after(0.8, seed, 65)));
    assert!(guided < alone && misled < 2.0 * alone, "{alone} {guided} {misled}");
}
