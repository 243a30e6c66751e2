//! Strategies on simulated targets whose truth is known.

mod budgets;
mod criteria;
mod decisions;
mod faults;
mod few_runs;
mod programs;
mod revision;
mod stand_ins;
mod winners;
mod workers;

use std::collections::HashSet;

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Domain, Parameter, Range, Space};

use super::simulation::{Reply, Simulated, SimulatedRun, Simulation};
use super::{Rules, StrategyKind};

/// A cost from the coordinates, the instance and noise that belongs to the run. NaN rejects, and infinity fails.
type Cost<'a> = &'a dyn Fn(&Configuration, usize, &mut Random) -> f64;

const SAMPLING: [StrategyKind; 2] = [StrategyKind::Search, StrategyKind::IteratedRace];
const ADAPTIVE: [StrategyKind; 3] = [StrategyKind::Race, StrategyKind::Search, StrategyKind::IteratedRace];

fn noise_of(trial: &SimulatedRun) -> Random {
    Random::new(trial.seed ^ trial.configuration.identity() as u64)
}

/// A run takes as long as it costs, up to its bound.
fn timed_by_cost(cost: Cost) -> impl FnMut(&SimulatedRun) -> Reply {
    move |trial| {
        let cost = cost(trial.configuration, trial.instance, &mut noise_of(trial));
        let cost = if cost.is_finite() { cost.min(trial.bound.unwrap_or(cost)) } else { cost };
        Reply { cost, time: if cost.is_finite() { cost.abs().max(1e-3) } else { 1.0 } }
    }
}

/// Also checks that no run was repeated and the budget was kept.
fn checked(
    simulation: &Simulation,
    earlier: Option<&Simulated>,
    target: &mut dyn FnMut(&SimulatedRun) -> Reply,
) -> Simulated {
    let outcome = simulation.go_on(earlier, target).unwrap();
    let distinct: HashSet<_> =
        outcome.runs.iter().map(|run| (run.id.candidate, run.id.instance, run.id.seed)).collect();
    let identities: HashSet<u128> = outcome.configurations.iter().map(|(_, one)| one.identity()).collect();
    assert!(
        distinct.len() == outcome.runs.len() && identities.len() == outcome.configurations.len(),
        "a run was repeated"
    );
    let made = outcome.runs.len() - earlier.map_or(0, |earlier| earlier.runs.len());
    assert!(made as u64 <= simulation.allowance.runs, "the budget was broken");
    outcome
}

fn simulate_with(simulation: &Simulation, cost: Cost) -> Simulated {
    checked(simulation, None, &mut timed_by_cost(cost))
}

fn simulate(space: &Space, rules: &Rules, runs: u64, seed: u64, cost: Cost) -> Simulated {
    simulate_with(&Simulation::new(space, rules.clone(), 10, seed, runs), cost)
}

fn candidates_run(outcome: &Simulated) -> usize {
    outcome.configurations.len()
}

fn runs_of(outcome: &Simulated, configuration: &Configuration) -> usize {
    let number = outcome.configurations.iter().find(|(_, one)| one.identity() == configuration.identity());
    outcome.runs.iter().filter(|run| Some(run.id.candidate) == number.map(|(number, _)| *number)).count()
}

fn space_of(domains: impl IntoIterator<Item = Range>) -> Space {
    let parameter = |(index, range)| Parameter::new(format!("x{index}"), Domain::Range(range));
    Space::new(domains.into_iter().enumerate().map(parameter).collect()).unwrap()
}

fn at(configuration: &Configuration, position: usize) -> f64 {
    configuration.get(position).unwrap()
}

fn distance(configuration: &Configuration, dimensions: usize) -> f64 {
    (0..dimensions).map(|position| (at(configuration, position) - 0.3).powi(2)).sum()
}
