//! What does a Saturday shift, or another machine, buy? Scenarios side by side, with luck told from gain.
//!
//! Each seed makes a base plan. From that, the plant as it is and every scenario are searched with the same budget. A
//! scenario's gain is what it saves against the plant as it is, seed by seed, so more searching alone gains nothing.

mod gain;
mod scenario;
mod wording;

use rayon::prelude::*;
use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::random::derive_seed;
use shoptune_shop::plant::Objective;
use shoptune_shop::{Instance, Scorecard};

pub use self::gain::{Gain, Verdict};
pub use self::scenario::Scenario;
use super::shop_of;
use super::trial::{self, starting_from};
use crate::solve::Request;

/// Fewer seeds tell next to nothing of the spread.
pub const FEWEST_SEEDS: usize = 3;
pub const USUAL_SEEDS: usize = 6;
const MOST_SEEDS: usize = 1000;

pub struct Comparison {
    /// The plant's first.
    pub objective: Objective,
    /// The first is the plant as it is.
    pub outcomes: Vec<Outcome>,
}

pub struct Outcome {
    pub name: String,
    /// Its ticks are those of the scorecards.
    pub instance: Instance,
    /// Per seed.
    pub scorecards: Vec<Scorecard>,
    /// `None` for the plant as it is.
    pub gain: Option<Gain>,
}

impl Outcome {
    /// Per seed, in the instance's unit.
    fn values(&self, objective: Objective) -> Vec<f64> {
        self.scorecards.iter().map(|it| self.instance.scale.units(it.measures[objective])).collect()
    }
}

/// `request` is for the plant as it is, which must be [a plant](super::ensure_plant), and its budget is that of each search.
/// The seeds run side by side on all cores.
pub fn what_if(
    request: Request,
    scenarios: &[Scenario],
    seeds: usize,
    cancel: &Cancel,
) -> Result<Comparison> {
    if !(FEWEST_SEEDS..=MOST_SEEDS).contains(&seeds) {
        let remedy = format!("give {FEWEST_SEEDS} to {MOST_SEEDS}, so that luck can be told from gain");
        return Err(Error::input(format!("the number of seeds is {seeds}"), remedy));
    }
    let mut all = vec![("as it is", request)];
    for Scenario { name, loaded, replanning } in scenarios {
        all.push((name, Request { loaded, replanning: replanning.as_ref(), ..request }));
    }
    let of_seed = |index: usize| {
        let seed = |purpose: &str| derive_seed(request.seed, purpose, index as u64);
        let base = Request { seed: seed("base"), ..request };
        let base = trial::search(base, shop_of(&request.loaded.instance)?.clone(), cancel)?.schedule;
        let scorecard = |&(name, own): &(&str, Request)| {
            let shop = starting_from(shop_of(&own.loaded.instance)?, &base);
            let found = trial::search(Request { seed: seed("scenario"), ..own }, shop, cancel);
            found
                .map(|it| it.scorecard)
                .map_err(|error| if cancel.is_requested() { error } else { in_scenario(error, name) })
        };
        all.iter().map(scorecard).collect::<Result<Vec<_>>>()
    };
    let by_seed: Vec<Vec<Scorecard>> = (0..seeds).into_par_iter().map(of_seed).collect::<Result<_>>()?;
    let outcome = |(index, (name, own)): (usize, &(&str, Request))| Outcome {
        name: (*name).to_owned(),
        instance: own.loaded.instance.clone(),
        scorecards: by_seed.iter().map(|row| row[index]).collect(),
        gain: None,
    };
    let mut outcomes: Vec<Outcome> = all.iter().enumerate().map(outcome).collect();
    let objective = request.loaded.instance.objectives()[0];
    let as_it_is = outcomes[0].values(objective);
    for outcome in &mut outcomes[1..] {
        outcome.gain = Some(Gain::between(&as_it_is, &outcome.values(objective), scenarios.len()));
    }
    Ok(Comparison { objective, outcomes })
}

fn in_scenario(error: Error, name: &str) -> Error {
    error.at(format!("the scenario `{}`", excerpt(name)))
}
