//! Configurations that differ from a centre in a few parameters.
//!
//! The model is asked about each single change, and a proposal combines those that look good in one draw from
//! its posterior. So one run tries many doubtful changes at once, and none that is known to do harm.

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Domain, Space};
use shoptune_stats::surrogate::Posterior;

use super::model::Model;

/// The model is asked about so many single changes at most, since that takes time in the square of its samples.
const MOST_SINGLES: usize = 255;
/// A domain this small has all its values tried; a larger one has this many.
const VALUES_TRIED: usize = 5;
/// The sizes of the near and the far step of a number, as shares of its range.
const STEPS: [f64; 2] = [0.1, 0.3];
/// Draws are a little wider than the posterior, since the winner is wanted and not a good run each time.
const SPREAD: f64 = 1.4;
/// The effects of more changes at once are unlikely to add up.
const MOST_CHANGES: usize = 14;
/// A change to the default stays if the model puts its gain at this many standard deviations. Many weakly supported
/// changes together make much of a winner's gain, so this is low.
const LEAST_SUPPORT: f64 = 0.2;

#[derive(Clone, Copy)]
pub struct Change {
    pub position: usize,
    pub value: f64,
}

/// `centre` with `changes`. What they make active takes its default, or else a random value.
pub fn changed(
    space: &Space,
    centre: &Configuration,
    changes: &[Change],
    default: Option<&Configuration>,
    random: &mut Random,
) -> Option<Configuration> {
    space.build(|position, domain| {
        let change = changes.iter().find(|change| change.position == position).map(|change| change.value);
        let known = change.or(centre.get(position)).or_else(|| default?.get(position));
        known.unwrap_or_else(|| domain.at_share(random.unit()))
    })
}

/// Another value than `value`, where the domain has one.
fn other_value(domain: &Domain, value: f64, random: &mut Random) -> f64 {
    const TRIES: usize = 8;
    (0..TRIES).map(|_| domain.at_share(random.unit())).find(|&other| other != value).unwrap_or(value)
}

/// So many of `positions` that are active in `centre`, each with another value at random.
pub fn at_random(
    space: &Space,
    centre: &Configuration,
    positions: &[usize],
    count: usize,
    random: &mut Random,
) -> Vec<Change> {
    let mut active: Vec<Change> = positions
        .iter()
        .filter_map(|&position| Some(Change { position, value: centre.get(position)? }))
        .collect();
    random.shuffle(&mut active);
    active.truncate(count);
    for change in &mut active {
        change.value = other_value(&space.parameters()[change.position].domain, change.value, random);
    }
    active
}

/// The single changes to a centre.
pub struct Neighbourhood {
    changes: Vec<Change>,
    /// The centre, then the result of each change.
    pub configurations: Vec<Configuration>,
}

impl Neighbourhood {
    /// Only configurations that `is_allowed` accepts are in it.
    pub fn of(
        space: &Space,
        model: &Model,
        centre: &Configuration,
        is_allowed: &dyn Fn(&Configuration) -> bool,
        random: &mut Random,
    ) -> Self {
        let default = model.features.default.as_ref();
        let mut changes = Vec::new();
        for &position in &model.features.positions {
            let Some(now) = centre.get(position) else { continue };
            let usual = default.and_then(|default| default.get(position));
            let values = values_to_try(&space.parameters()[position].domain, now, usual, random);
            changes.extend(values.into_iter().map(|value| Change { position, value }));
        }
        random.shuffle(&mut changes);
        let mut neighbourhood = Self { changes: Vec::new(), configurations: vec![centre.clone()] };
        for change in changes.into_iter().take(MOST_SINGLES) {
            if let Some(neighbour) = changed(space, centre, &[change], default, random).filter(is_allowed) {
                neighbourhood.changes.push(change);
                neighbourhood.configurations.push(neighbour);
            }
        }
        neighbourhood
    }

    /// Per parameter the change with the lowest of `costs`, if that is below the centre's; the best first.
    pub fn improvements(&self, costs: &[f64]) -> Vec<Change> {
        let mut better: Vec<(f64, Change)> = costs[1..]
            .iter()
            .copied()
            .zip(self.changes.iter().copied())
            .filter(|(cost, _)| *cost < costs[0])
            .collect();
        better.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen: Vec<Change> = Vec::new();
        for (_, change) in better {
            if chosen.iter().all(|earlier| earlier.position != change.position) {
                chosen.push(change);
            }
        }
        chosen
    }

    /// The changes that look best in one draw from `posterior`, which must be that of its configurations.
    pub fn draw(&self, posterior: &Posterior, random: &mut Random) -> Vec<Change> {
        let mut changes = self.improvements(&posterior.draw(SPREAD, random));
        changes.truncate(MOST_CHANGES);
        changes
    }
}

fn values_to_try(domain: &Domain, now: f64, default: Option<f64>, random: &mut Random) -> Vec<f64> {
    let mut values: Vec<f64> = match domain.size().filter(|&size| size <= VALUES_TRIED as u64 + 1) {
        Some(size) => (0..size).map(|index| domain.nth(index)).collect(),
        None if domain.is_categorical() => {
            (0..VALUES_TRIED).map(|_| domain.at_share(random.unit())).collect()
        }
        None => {
            let steps = STEPS.into_iter().flat_map(|step| [-step, step]);
            let mut shares: Vec<f64> =
                steps.map(|step| domain.share_of(now) + step * (0.5 + random.unit())).collect();
            shares.push(random.unit());
            shares.into_iter().map(|share| domain.at_share(share)).collect()
        }
    };
    values.extend(default);
    values.sort_by(f64::total_cmp);
    values.dedup();
    values.retain(|&value| value != now);
    values
}

/// `configuration` without those of its changes to the default that the model has no evidence for.
pub fn without_idle_changes(
    space: &Space,
    model: &Model,
    mut configuration: Configuration,
    is_allowed: &dyn Fn(&Configuration) -> bool,
    random: &mut Random,
) -> Configuration {
    let Some(default) = &model.features.default else { return configuration };
    let undoing = |configuration: &Configuration, position: usize| {
        let value = default
            .get(position)
            .filter(|&usual| configuration.get(position).is_some_and(|now| now != usual))?;
        Some(Change { position, value })
    };
    let (seen, unseen): (Vec<usize>, Vec<usize>) =
        space.tunable().into_iter().partition(|position| model.features.positions.contains(position));
    let unseen: Vec<Change> =
        unseen.into_iter().filter_map(|position| undoing(&configuration, position)).collect();
    if let Some(plainer) = changed(space, &configuration, &unseen, Some(default), random).filter(is_allowed) {
        configuration = plainer;
    }
    let mut support = |configuration: &Configuration, position: usize| {
        let change = undoing(configuration, position)?;
        let plainer = changed(space, configuration, &[change], Some(default), random).filter(is_allowed)?;
        Some((model.lead(space, configuration, &plainer), plainer))
    };
    let mut by_support: Vec<(f64, usize)> = seen
        .into_iter()
        .filter_map(|position| Some((support(&configuration, position)?.0, position)))
        .collect();
    // Two changes may stand in for each other, so each is judged after the weaker ones have gone.
    by_support.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, position) in by_support {
        if let Some((_, plainer)) =
            support(&configuration, position).filter(|(lead, _)| *lead < LEAST_SUPPORT)
        {
            configuration = plainer;
        }
    }
    configuration
}
