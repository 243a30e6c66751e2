//! Runs a winning chain's components without its matrices, on the test's pairs, to learn where its gain comes from.

use shoptune_core::error::Result;

use super::Study;
use crate::record::{Control, ControlKind};
use crate::store::Store;

/// The test is planned to take so many runs more per pair. Under a time limit, a chain of more components gets fewer pairs.
pub const RUNS_PER_PAIR: usize = 3;

/// The uniform chain over the winner's components, and each of them alone. They are added to the store's candidates.
pub fn enrol(study: &Study, store: &Store, winner: u32) -> Result<Vec<Control>> {
    let Some(pool) = study.target.pool().filter(|_| study.splits_gain) else { return Ok(Vec::new()) };
    let settings = store.settings(winner)?;
    let used = pool.used_by(&settings);
    let alone = |component: usize| ControlKind::Alone(pool.components[component].into());
    if let [only] = used[..] {
        return Ok(vec![Control { kind: alone(only), candidate: winner }]);
    }
    let each_alone = used.iter().map(|&component| (alone(component), pool.alone(component, &settings)));
    let enrolled = |(kind, settings)| {
        Ok(Control { kind, candidate: store.number_of(&study.target.complete(settings)?)? })
    };
    each_alone.chain([(ControlKind::Uniform, pool.uniform_over_same(&settings))]).map(enrolled).collect()
}
