//! Parameter importance and the ablation path, both read off the surrogate model at no cost in runs.

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};

use super::model::{Group, Model};
use crate::record::{AblationStep, Explanation};
use crate::strategy::interface::Cell;
use crate::strategy::{Candidate, Ledger, index_of_least};

const FEWEST_CANDIDATES: usize = 8;
/// One step of the path counts as real from so many of the model's standard deviations.
const STEP_BEYOND_NOISE: f64 = 2.0;
/// A report ranks no more parameters than this.
const MOST_TESTED: usize = 12;
const BASE_POINTS: usize = 128;

/// From how many of the model's standard deviations a finding counts as real.
#[derive(Clone, Copy)]
pub struct Thresholds {
    /// For the winner's gain. The winner is the best of hundreds, so the usual two would be met by luck.
    path: f64,
    /// For a parameter's effect, which is the largest of several contrasts and the likeliest of many parameters'.
    effect: f64,
}

impl Thresholds {
    pub const USUAL: Self = Self { path: 2.5, effect: 3.5 };
    /// A search that refits after every run follows luck more closely, which flatters its winner. It also spends fewer runs
    /// far from the winner, so that chance makes smaller contrasts there.
    pub const STEPWISE: Self = Self { path: 2.8, effect: 3.0 };
}

/// Fits a model to a sample of the runs of a strategy that has none of its own.
pub fn from_runs(ledger: &Ledger, winner: Candidate, random: &mut Random) -> Option<Explanation> {
    const GROUPS: usize = 20;
    const MEMBERS: usize = 30;
    const FITS: usize = 4;
    let start = ledger.initial.first().copied();
    let mut completed = ledger.cells();
    completed.retain(|&cell| ledger.cost(cell).is_some());
    let mut fields: Vec<&[Cell]> =
        completed.chunk_by(|a, b| a.pair == b.pair).filter(|field| field.len() > 1).collect();
    fields.sort_by_cached_key(|field| std::cmp::Reverse(field.len()));
    let mut model = Model::new(ledger);
    for field in fields.into_iter().take(GROUPS) {
        let mut members: Vec<Candidate> = field.iter().map(|cell| cell.candidate).collect();
        random.shuffle(&mut members);
        members.sort_by_cached_key(|&member| member != winner && Some(member) != start);
        members.truncate(MEMBERS);
        model.add(Group { pairs: vec![field[0].pair], members });
    }
    if model.members().len() >= FEWEST_CANDIDATES {
        for _ in 0..FITS {
            model.refit(ledger);
        }
        model.refit_to_explain(ledger);
    }
    by_model(ledger, &model, winner, Thresholds::USUAL, random)
}

/// Without a default, the path starts from the first candidate.
pub fn by_model(
    ledger: &Ledger,
    model: &Model,
    winner: Candidate,
    thresholds: Thresholds,
    random: &mut Random,
) -> Option<Explanation> {
    let candidates = model.candidates();
    if candidates.len() < FEWEST_CANDIDATES {
        return None;
    }
    let start = ledger.initial.first().copied().or(candidates.iter().copied().min())?;
    let ablation = ablation(ledger.space, model, ledger.configuration(start), ledger.configuration(winner));
    let importance = importance(ledger.space, model, random);
    let ends = [start, winner].map(|candidate| ledger.configuration(candidate));
    let names = importance.iter().take(MOST_TESTED).map(|(name, _)| name.clone());
    Some(Explanation {
        beyond_noise: Some(
            names.filter(|name| has_effect(ledger.space, model, name, ends, thresholds.effect)).collect(),
        ),
        importance,
        ablation_start: Some(ledger.number(start)),
        ablation,
        path_beyond_noise: Some(model.lead(ledger.space, ends[1], ends[0]) > thresholds.path),
        in_percent: model.percent(0.0, 0.0).is_some(),
    })
}

/// Total effects: how much the prediction moves when one parameter of a random configuration is drawn again.
fn importance(space: &Space, model: &Model, random: &mut Random) -> Vec<(String, f64)> {
    let bases: Vec<Configuration> =
        (0..4 * BASE_POINTS).filter_map(|_| space.sample(random)).take(BASE_POINTS).collect();
    let predicted = model.means(space, &bases);
    let mut effect = |changed: usize| {
        let mut redraw = |base: &Configuration| {
            let kept = |position| base.get(position).filter(|_| position != changed);
            space
                .build(|position, domain| kept(position).unwrap_or_else(|| domain.at_share(random.unit())))
                .unwrap_or_else(|| base.clone())
        };
        let redrawn: Vec<Configuration> = bases.iter().map(&mut redraw).collect();
        let effect: f64 =
            model.means(space, &redrawn).iter().zip(&predicted).map(|(new, old)| (new - old).powi(2)).sum();
        (space.parameters()[changed].name.clone(), effect)
    };
    let mut effects: Vec<(String, f64)> = model.features.positions.iter().copied().map(&mut effect).collect();
    let total: f64 = effects.iter().map(|effect| effect.1).sum();
    for effect in effects.iter_mut() {
        effect.1 /= total.max(f64::MIN_POSITIVE);
    }
    effects.sort_by(|a, b| b.1.total_cmp(&a.1));
    effects
}

/// Whether the model is sure that the cost changes with a parameter, with the others as in one of the `bases`.
fn has_effect(space: &Space, model: &Model, name: &str, bases: [&Configuration; 2], threshold: f64) -> bool {
    let Ok(varied) = space.position(name) else { return false };
    bases.into_iter().any(|base| {
        let at_share = |share: f64| {
            space.build(|position, domain| match base.get(position) {
                _ if position == varied => domain.at_share(share),
                value => value.unwrap_or_else(|| domain.at_share(0.5)),
            })
        };
        let levels: Vec<Configuration> =
            [0.02, 0.26, 0.5, 0.74, 0.98].into_iter().filter_map(at_share).collect();
        let means = model.means(space, &levels);
        let worst = index_of_least(&means.iter().map(|mean| -mean).collect::<Vec<_>>());
        levels.len() > 1 && model.lead(space, &levels[index_of_least(&means)], &levels[worst]) > threshold
    })
}

/// Greedily, the change towards the winner that helps most. What it activates takes the winner's values.
fn ablation(
    space: &Space,
    model: &Model,
    start: &Configuration,
    winner: &Configuration,
) -> Vec<AblationStep> {
    let (mut current, mut steps) = (start.clone(), Vec::new());
    let first_cost = model.means(space, [start])[0];
    for _ in 0..model.features.positions.len() {
        let differs = |&position: &usize| {
            current.get(position).zip(winner.get(position)).is_some_and(|(now, wanted)| now != wanted)
        };
        let neighbour = |changed: usize| {
            let value =
                |position| current.get(position).filter(|_| position != changed).or(winner.get(position));
            let next =
                space.build(|position, domain| value(position).unwrap_or_else(|| domain.at_share(0.5)))?;
            (next.get(changed) == winner.get(changed)).then_some((changed, next))
        };
        let mut moves: Vec<(usize, Configuration)> =
            model.features.positions.iter().copied().filter(differs).filter_map(neighbour).collect();
        if moves.is_empty() {
            break;
        }
        let costs = model.means(space, moves.iter().map(|(_, next)| next));
        let best = index_of_least(&costs);
        let (position, next) = moves.swap_remove(best);
        let shown = |configuration| {
            space.value(configuration, position).map(|value| value.to_string()).unwrap_or_default()
        };
        let gain = model.percent(first_cost, costs[best]).unwrap_or(first_cost - costs[best]);
        steps.push(AblationStep {
            parameter: space.parameters()[position].name.clone(),
            from: shown(&current),
            to: shown(&next),
            gain,
            beyond_noise: Some(model.lead(space, &next, &current) > STEP_BEYOND_NOISE),
        });
        current = next;
    }
    steps
}
