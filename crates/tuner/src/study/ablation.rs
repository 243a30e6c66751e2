//! The path from the default to the winner, one parameter at a time, for running it on the test set (Fawcett and Hoos 2016).

use shoptune_core::error::Result;
use shoptune_core::space::Configuration;

use super::Study;
use crate::record::{AblationStop, Standing};
use crate::store::Store;

/// The steps come in the order of the model's path, if there is one. A step that is forbidden waits until it is allowed.
/// They are added to the store's candidates.
pub fn enrol(study: &Study, store: &Store, winner: u32) -> Result<Vec<AblationStop>> {
    let (space, mut stops) = (&study.space, Vec::new());
    let start = study.default_configuration().filter(|_| study.measures_ablation);
    let Some((mut current, goal)) = start.zip(study.configuration_of(&store.settings(winner)?).ok()) else {
        return Ok(stops);
    };
    let standing: Standing = store.get()?.unwrap_or_default();
    let by_model = standing
        .explanation
        .iter()
        .flat_map(|it| &it.ablation)
        .filter_map(|step| space.find(&step.parameter));
    let order: Vec<usize> = by_model.chain(space.tunable()).collect();
    // What a step makes active takes the winner's value.
    let step = |current: &Configuration, changed: usize| {
        current.get(changed).zip(goal.get(changed)).filter(|(now, wanted)| now != wanted)?;
        let value =
            |position: usize| current.get(position).filter(|_| position != changed).or(goal.get(position));
        let next = space.build(|position, domain| value(position).unwrap_or_else(|| domain.at_share(0.5)))?;
        (next.get(changed) == goal.get(changed)).then_some((changed, next))
    };
    for _ in 0..order.len() {
        let Some((changed, next)) = order.iter().find_map(|&changed| step(&current, changed)) else { break };
        let is_last = next.identity() == goal.identity();
        let candidate = if is_last { winner } else { store.number_of(&space.settings(&next))? };
        stops.push(AblationStop { parameter: space.parameters()[changed].name.clone(), candidate });
        current = next;
    }
    Ok(stops)
}
