//! Words for what an embedded solver's winner is tested against.

use shoptune_core::chain::Pool;
use shoptune_core::plural::listed;
use shoptune_core::space::Settings;

use crate::target::SolverFacts;

/// More of the study's fixed values than this are counted, not listed.
const MOST_LISTED: usize = 3;

/// Names the `default`, which is the solver's `built_in` settings with the values that the study fixes. `usual` has
/// the default of every parameter, active or not.
pub fn name(solver: SolverFacts, usual: &Settings, built_in: &Settings, default: &Settings) -> String {
    let subject = match solver.pool {
        Some(pool) => of_chain(pool, built_in, default),
        None => format!("{}'s built-in configuration", solver.name),
    };
    let is_changed = |(name, value): &(&String, &_)| {
        let is_of_chain = solver.pool.is_some() && Pool::shapes_chain(name);
        !is_of_chain && built_in.get(*name).or(usual.get(*name)) != Some(*value)
    };
    let changes: Vec<String> =
        default.iter().filter(is_changed).map(|(name, value)| format!("{name} = {value}")).collect();
    match changes.len() {
        0 => subject,
        1..=MOST_LISTED => format!("{subject}, with the study's {}", listed(&changes)),
        count => format!("{subject}, with {count} values that the study fixes"),
    }
}

fn of_chain(pool: Pool, built_in: &Settings, default: &Settings) -> String {
    let used: Vec<&str> =
        pool.used_by(default).into_iter().map(|component| pool.components[component]).collect();
    let is_same_as = |other: &Settings| pool.is_same_chain(default, other);
    match used[..] {
        _ if is_same_as(built_in) => pool.default_chain.into(),
        [only] => format!("{only} alone"),
        _ if is_same_as(&pool.uniform_over_same(default)) => {
            format!("the uniform chain over {}", listed(&used))
        }
        _ => format!("the chain over {} that the study's fixed values give", listed(&used)),
    }
}
