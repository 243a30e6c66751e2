//! The textbook imperialist competitive algorithm: assimilation, revolution, exchange and competition. The textbook
//! stops when the countries have converged. With budget left, this one starts again from new ones.

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::{Form, Instance, Schedule, Shop, Time};

use super::encoding::{Cell, Encoding, Workshop};
use crate::settings::typed;

/// [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    countries: usize,
    imperialist_share: f64,
    revolution_rate: f64,
    colony_weight: f64,
    patience: f64,
}

pub fn space(_: Form) -> Result<Space> {
    Space::new(vec![
        Parameter::range("countries", Range::integer(4, 1000).log(), 50.0)
            .help("solutions in the population"),
        Parameter::range("imperialist_share", Range::real(0.0, 0.5), 0.1)
            .help("share of the countries that start an empire"),
        Parameter::share("revolution_rate", 0.3).help("chance that a colony makes a random move"),
        Parameter::share("colony_weight", 0.1).help("weight of the colonies' mean cost in an empire's cost"),
        Parameter::range("patience", Range::real(0.01, 1e9).log(), 30.0)
            .searched_in(Range::real(0.3, 1000.0).log())
            .help("new countries are drawn after so many trials without a gain, per neighbour that a solution has"),
    ])
}

struct Empire {
    imperialist: Encoding,
    colonies: Vec<Encoding>,
}

pub fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Parallel(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let mut workshop = Workshop::new(shop);
    // A job can be swapped with another, or go to another machine.
    let neighbours = shop.jobs() * (shop.jobs() + shop.machines());
    let mut taken = vec![false; shop.jobs()];
    loop {
        converge(&mut workshop, &settings, settings.patience * neighbours as f64, &mut taken, run);
        if run.meter.exhausted() {
            return Ok(workshop.best_schedule());
        }
    }
}

/// Evolves random countries until the budget ends, or `most_idle_trials` in a row have not beaten their best.
fn converge(
    workshop: &mut Workshop,
    settings: &Settings,
    most_idle_trials: f64,
    taken: &mut [bool],
    run: &mut Run,
) {
    let mut countries = vec![workshop.random(run)];
    while countries.len() < settings.countries && !run.meter.exhausted() {
        countries.push(workshop.random(run));
    }
    let mut empires = found_empires(countries, settings.imperialist_share, &mut run.random);
    let (mut least, mut idle_trials) = (Time::MAX, 0.0);
    while idle_trials < most_idle_trials && run.next_step() {
        workshop.hand_over_best(run);
        for Empire { imperialist, colonies } in &mut empires {
            for colony in colonies {
                if run.meter.exhausted() {
                    return;
                }
                assimilate(&mut colony.cells, &imperialist.cells, taken, &mut run.random);
                if run.random.chance(settings.revolution_rate) {
                    workshop.mutate(&mut colony.cells, &mut run.random);
                }
                workshop.evaluate(colony, run);
                idle_trials += 1.0;
                if colony.makespan < least {
                    (least, idle_trials) = (colony.makespan, 0.0);
                }
                // Makespan has wide plateaus, which an empire can only cross if an equal colony takes over.
                if colony.makespan <= imperialist.makespan {
                    std::mem::swap(colony, imperialist);
                }
            }
        }
        compete(&mut empires, settings.colony_weight, &mut run.random);
    }
}

/// An empire's power is how far its cost lies below the worst.
fn powers(costs: &[f64]) -> Vec<f64> {
    let worst = costs.iter().copied().fold(f64::MIN, f64::max);
    costs.iter().map(|cost| worst - cost).collect()
}

fn found_empires(mut countries: Vec<Encoding>, share: f64, random: &mut Random) -> Vec<Empire> {
    countries.sort_by_cached_key(|country| country.makespan);
    let colonies = countries.split_off(((countries.len() as f64 * share).round() as usize).max(1));
    let powers = powers(&countries.iter().map(|country| country.makespan as f64).collect::<Vec<_>>());
    let mut empires: Vec<Empire> =
        countries.into_iter().map(|imperialist| Empire { imperialist, colonies: Vec::new() }).collect();
    for colony in colonies {
        empires[random.roulette(&powers)].colonies.push(colony);
    }
    empires
}

/// The colony takes a segment of the imperialist's cells, and keeps its own order and machines for the rest.
fn assimilate(colony: &mut Vec<Cell>, imperialist: &[Cell], taken: &mut [bool], random: &mut Random) {
    let (first, last) = random.two_positions(colony.len());
    let segment = &imperialist[first..=last];
    taken.fill(false);
    for cell in segment.iter() {
        taken[cell.job as usize] = true;
    }
    colony.retain(|cell| !taken[cell.job as usize]);
    colony.splice(first..first, segment.iter().copied());
}

/// The weakest empire loses its weakest colony, or falls if it has none.
fn compete(empires: &mut Vec<Empire>, colony_weight: f64, random: &mut Random) {
    if empires.len() < 2 {
        return;
    }
    let cost = |Empire { imperialist, colonies }: &Empire| {
        let total: f64 = colonies.iter().map(|colony| colony.makespan as f64).sum();
        let mean =
            if colonies.is_empty() { imperialist.makespan as f64 } else { total / colonies.len() as f64 };
        imperialist.makespan as f64 + colony_weight * mean
    };
    let mut powers = powers(&empires.iter().map(cost).collect::<Vec<_>>());
    let weakest = powers.iter().position(|&power| power == 0.0).unwrap_or(0);
    let colonies = &mut empires[weakest].colonies;
    let lost = match (0..colonies.len()).max_by_key(|&index| colonies[index].makespan) {
        Some(index) => colonies.swap_remove(index),
        None => {
            powers.remove(weakest);
            empires.remove(weakest).imperialist
        }
    };
    empires[random.roulette(&powers)].colonies.push(lost);
}
