//! More candidates on the pairs that the winner was tested on: a front's members, a chain's controls, an ablation path.

use std::collections::HashMap;

use shoptune_core::error::Result;

use super::{Study, controls};
use crate::engine::{Engine, Event, Host, PhaseRules, WallLimit};
use crate::record::{Conclusion, Phase, Request, RunId, Standing};
use crate::store::Store;

/// A front's members run on whole passes over the test instances, until they have so many pairs.
const FEWEST_FRONT_PAIRS: usize = 10;
/// A time limit leaves room for about so many members of a front, and so many steps of a path.
const USUAL_MEMBERS: usize = 8;
const USUAL_STEPS: usize = 4;

fn front_pairs(study: &Study) -> usize {
    FEWEST_FRONT_PAIRS.next_multiple_of(study.test.cases.len().max(1)).min(study.test_pair_count())
}

pub fn expected_runs(study: &Study) -> usize {
    let per_pair = controls::RUNS_PER_PAIR * usize::from(study.splits_gain)
        + USUAL_STEPS * usize::from(study.measures_ablation);
    per_pair * study.test_pair_count()
        + USUAL_MEMBERS * front_pairs(study) * usize::from(study.rules.criterion.has_front())
}

pub fn run(study: &Study, store: &Store, host: &mut Host, wall_limit: Option<WallLimit>) -> Result<()> {
    let (conclusion, standing) =
        (store.require::<Conclusion>()?, store.get::<Standing>()?.unwrap_or_default());
    let members = standing.front.iter().flat_map(|front| &front.members).map(|member| member.candidate);
    let tests: [(&'static str, Vec<u32>, usize); 3] = [
        ("testing the front", members.collect(), front_pairs(study)),
        (
            "testing the winner's components",
            conclusion.controls.iter().map(|it| it.candidate).collect(),
            usize::MAX,
        ),
        (
            "measuring the ablation path",
            conclusion.ablation.iter().map(|it| it.candidate).collect(),
            usize::MAX,
        ),
    ];
    for (label, mut candidates, most_pairs) in tests {
        candidates.retain(|&candidate| ![conclusion.winner, conclusion.default].contains(&Some(candidate)));
        if candidates.is_empty() || study.test.is_empty() {
            continue;
        }
        let tested = store.record()?.test;
        let pairs = tested.iter().map(|run| run.id).filter(|id| Some(id.candidate) == conclusion.winner);
        let on_pair = |id: RunId| {
            candidates
                .iter()
                .map(move |&candidate| Request { id: RunId { candidate, ..id }, bound: study.rules.bound() })
        };
        let settings = candidates.iter().map(|&candidate| Ok((candidate, store.settings(candidate)?)));
        let mut runs = study.fixed_runs(
            pairs.take(most_pairs).flat_map(on_pair).collect(),
            settings.collect::<Result<HashMap<_, _>>>()?,
        );
        (host.events)(Event::Began(label));
        Engine::new(host, store, study, study.rules.cutoff())?
            .drive(&mut runs, &PhaseRules { wall_limit, ..PhaseRules::fixed(Phase::Test) })?;
    }
    Ok(())
}
