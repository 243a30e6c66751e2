//! Another study's runs that mean something else here, kept as a guide to where good configurations lie.

use shoptune_core::error::Result;
use shoptune_core::space::{Configuration, Domain, Settings};

use super::Study;
use crate::record::{Description, Run};
use crate::store::{Prior, Store};
use crate::strategy::{StandIn, StrategyKind};

/// Fewer runs show the model nothing that its first guesses would not.
const FEWEST_RUNS: usize = 5;

impl Study {
    /// `runs` are full training runs of the study in `source`, whose best candidate was `leader`. `None` if they are
    /// of no use to this one.
    pub(super) fn prior_from(
        &self,
        source: &Store,
        runs: &[Run],
        leader: Option<u32>,
    ) -> Result<Option<Prior>> {
        let earlier: Description = source.require()?;
        let is_tuned_here =
            |name: &str| self.space.find(name).is_some_and(|it| self.space.tunable().contains(&it));
        let is_related = !earlier.is_comparison()
            && earlier.solver.as_deref() == self.target.kind().solver().map(|solver| solver.name)
            && earlier.tuned.iter().any(|tuned| is_tuned_here(&tuned.name));
        if self.rules.strategy != StrategyKind::Search || !is_related || runs.len() < FEWEST_RUNS {
            return Ok(None);
        }
        let by_number = StandIn::of(runs, earlier.cutoff, leader, self.max_runs.unwrap_or(u64::MAX));
        let stand_in = by_number.filter_map(|&number| {
            source.settings(number).ok().filter(|settings| self.configuration_like(settings).is_some())
        });
        Ok((!stand_in.groups.is_empty()).then_some(Prior(stand_in)))
    }

    /// The configuration with those of `settings` that the space has. A parameter that they lack takes its default,
    /// or else its middle. `None` if a value lies outside its domain, or the whole is forbidden.
    pub(super) fn configuration_like(&self, settings: &Settings) -> Option<Configuration> {
        let mut is_outside = false;
        let configuration = self.space.build(|position, domain: &Domain| {
            let parameter = &self.space.parameters()[position];
            // What is fixed now was varied then, which only adds to the noise.
            let given = settings.get(&parameter.name).filter(|_| !parameter.domain.is_fixed());
            let coordinate =
                given.or(parameter.default.as_ref()).and_then(|value| domain.coordinate(value).ok());
            is_outside |= given.is_some() && coordinate.is_none();
            coordinate.unwrap_or_else(|| domain.at_share(0.5))
        });
        configuration.filter(|_| !is_outside)
    }
}
