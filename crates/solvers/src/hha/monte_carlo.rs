//! The hyper-heuristic's core (section 4.1).

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::{Form, Instance, Schedule, Shop};

use super::encoding::{Encoding, Neighbourhood, Workshop};
use crate::settings::typed;

/// [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    scale: f64,
    tries: usize,
    tries_per_job: f64,
}

pub fn space(_: Form) -> Result<Space> {
    // The paper gives no values. These did best in a small grid on generated instances of its sizes.
    Space::new(vec![
        Parameter::range("scale", Range::real(0.01, 1e8).log(), 100_000.0)
            .help("a loss passes with probability exp(-loss * iteration / scale)"),
        Parameter::range("tries", Range::integer(1, 1000).log(), 20.0)
            .help("the most neighbours that each local search samples"),
        Parameter::range("tries_per_job", Range::real(0.001, 1000.0).log(), 1.0)
            .searched_in(Range::real(0.01, 10.0).log())
            .help("a second limit on them, so that a small shop's proposals can be worse than its solution"),
    ])
}

pub fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Parallel(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let scale = settings.scale;
    // The best of many neighbours in a small shop is hardly ever worse, and then no rule has anything to accept.
    let for_size = (settings.tries_per_job * shop.jobs() as f64).ceil() as usize;
    let tries = settings.tries.min(for_size);
    let mut workshop = Workshop::new(shop);
    let mut current = workshop.random(run);
    let mut proposals = [(); 4].map(|()| current.clone());
    let mut trial = Encoding::default();
    while run.next_step() {
        workshop.hand_over_best(run);
        for (neighbourhood, proposal) in Neighbourhood::ALL.into_iter().zip(&mut proposals) {
            for attempt in 0..tries {
                if run.meter.exhausted() {
                    return Ok(workshop.best_schedule());
                }
                trial.clone_from(&current);
                workshop.change(neighbourhood, &mut trial.cells, &mut run.random);
                workshop.evaluate(&mut trial, run);
                if attempt == 0 || trial.makespan < proposal.makespan {
                    std::mem::swap(proposal, &mut trial);
                }
            }
        }
        proposals.sort_by_key(|proposal| proposal.makespan);
        let loss = |proposal: &Encoding| instance.scale.units(proposal.makespan - current.makespan);
        // A proposal that changes nothing would always pass, and hold the search in a local optimum.
        let passes = |proposal: &Encoding| {
            proposal.cells != current.cells && accepts(loss(proposal), run.steps, scale, &mut run.random)
        };
        match proposals.iter().position(passes) {
            Some(accepted) => std::mem::swap(&mut current, &mut proposals[accepted]),
            None => {
                workshop.mutate(&mut current.cells, &mut run.random);
                workshop.evaluate(&mut current, run);
            }
        }
    }
    Ok(workshop.best_schedule())
}

/// A loss passes with probability exp(-loss · iteration / scale).
fn accepts(loss: f64, iteration: u64, scale: f64, random: &mut Random) -> bool {
    loss * iteration as f64 <= scale * random.exponential()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn losses_pass_less_often_as_the_search_goes_on() {
        let mut random = Random::new(1);
        let mut passes =
            |loss, iteration| (0..10_000).filter(|_| accepts(loss, iteration, 100.0, &mut random)).count();
        assert_eq!(passes(0.0, 1_000_000), 10_000);
        assert!((3500..3850).contains(&passes(2.0, 50)));
        assert!((1200..1500).contains(&passes(2.0, 100)));
    }
}
