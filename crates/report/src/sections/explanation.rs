//! Why the winner wins: importance, the ablation path and parallel coordinates.

use shoptune_core::space::Domain;
use shoptune_figures::table::{Table, number};
use shoptune_tuner::findings::ablation::MeasuredStep;
use shoptune_tuner::findings::ranking::Placing;
use shoptune_tuner::findings::verdict::GainUnit;
use shoptune_tuner::record::{AblationStep, Explanation, Record};

use crate::page::Block;
use crate::plot::parallel_coordinates::Axis;
use crate::plot::{bars, parallel_coordinates};

const MOST_PARAMETERS: usize = 12;
const MOST_LINES: usize = 300;

pub fn blocks(record: &Record, placings: &[Placing]) -> Vec<Block> {
    let Some(explanation) = &record.standing.explanation else { return Vec::new() };
    let is_shown = |name: &String| explanation.beyond_noise.as_ref().is_none_or(|names| names.contains(name));
    let shown = explanation.importance.iter().filter(|(name, _)| is_shown(name)).take(MOST_PARAMETERS);
    let importance: Vec<(String, f64)> = shown.map(|(name, share)| (name.clone(), 100.0 * share)).collect();
    let mut blocks = vec![Block::Text(
        "Importance and ablation are read off a Gaussian process fitted to the training runs. They are its estimates, not further measurements.".into(),
    )];
    blocks.push(if importance.is_empty() {
        Block::Text("No parameter's effect can be told from noise, so none is ranked.".into())
    } else {
        let caption = "How much of the variation in cost goes with each parameter, its interactions included. Those whose effect cannot be told from noise are left out.";
        Block::figure("importance", caption, bars::draw(&importance, "share of the total effects (%)"))
    });
    blocks.extend(ablation(record, explanation));
    blocks.extend(coordinates(record, explanation, placings));
    blocks
}

fn ablation(record: &Record, explanation: &Explanation) -> Vec<Block> {
    let (Some(start), steps @ [_, ..]) = (explanation.ablation_start, explanation.ablation.as_slice()) else {
        return Vec::new();
    };
    let is_default = record
        .candidates
        .settings(start)
        .is_some_and(|settings| record.description.default.as_ref() == Some(&settings));
    let origin = if is_default { "the default".to_owned() } else { format!("candidate #{}", start + 1) };
    let axis = if explanation.in_percent { "predicted gain so far (%)" } else { "predicted gain so far" };
    let path: Vec<(String, f64)> = steps
        .iter()
        .take(MOST_PARAMETERS)
        .map(|step| (format!("{} → {}", step.parameter, step.to), step.gain))
        .collect();
    let row = |step: &AblationStep| {
        let beyond_noise = step.beyond_noise.map_or("–", |beyond| if beyond { "yes" } else { "no" });
        vec![
            step.parameter.clone(),
            step.from.clone(),
            step.to.clone(),
            number(step.gain),
            beyond_noise.into(),
        ]
    };
    let is_noise =
        explanation.path_beyond_noise.or(steps.last().and_then(|last| last.beyond_noise)) == Some(false);
    let caption = match explanation.path_beyond_noise {
        Some(_) => "The whole path. The last column tests each step's own gain.",
        None => "The whole path. The last column tests the gain so far.",
    };
    let doubt = is_noise.then(|| {
        Block::Warning(format!(
            "The model cannot tell the winner from {origin}, so the path below may be noise."
        ))
    });
    let header = ["parameter", "from", "to", axis, "beyond noise"];
    doubt
        .into_iter()
        .chain([
            Block::figure(
                "ablation",
                format!("From {origin} to the winner, the most helpful change first."),
                bars::draw(&path, axis),
            ),
            Block::Table(Table::new("ablation", caption, header, steps.iter().map(row))),
        ])
        .collect()
}

/// The path as it was run on the test set, if it was.
pub fn measured(steps: &[MeasuredStep]) -> Vec<Block> {
    let Some(first) = steps.first() else { return Vec::new() };
    let axis = if first.gain_unit == GainUnit::Percent {
        "measured gain so far (%)"
    } else {
        "measured gain so far"
    };
    let path: Vec<(String, f64)> =
        steps.iter().map(|step| (format!("{} → {}", step.parameter, step.to), step.gain)).collect();
    let row = |step: &MeasuredStep| {
        let (low, high) = step.interval.map(|(low, high)| (number(low), number(high))).unwrap_or_default();
        vec![step.parameter.clone(), step.to.clone(), number(step.gain), low, high, step.pairs.to_string()]
    };
    let header = ["parameter", "to", axis, "at least", "at most", "pairs"];
    vec![
        Block::figure(
            "measured-ablation",
            "The path from the default to the winner, run on the test set.",
            bars::draw(&path, axis),
        ),
        Block::Table(Table::new(
            "measured-ablation",
            "Each step against the default, with its interval.",
            header,
            steps.iter().map(row),
        )),
    ]
}

fn coordinates(record: &Record, explanation: &Explanation, placings: &[Placing]) -> Option<Block> {
    let tuned = &record.description.tuned;
    let position = |name: &String| {
        tuned.iter().position(|tuned| tuned.name == *name).map(|index| (index, tuned[index].domain()))
    };
    let shown: Vec<(usize, Domain)> =
        explanation.importance.iter().filter_map(|(name, _)| position(name)).take(MOST_PARAMETERS).collect();
    let axis = |(index, domain): &(usize, Domain)| {
        let coordinates: Vec<f64> = match domain.size().filter(|&size| size <= 7) {
            Some(size) => (0..size).map(|level| domain.nth(level)).collect(),
            None => vec![domain.at_share(0.0), domain.at_share(1.0)],
        };
        Axis {
            name: tuned[*index].name.clone(),
            marks: coordinates
                .into_iter()
                .map(|coordinate| (domain.share_of(coordinate), domain.value(coordinate).to_string()))
                .collect(),
        }
    };
    let line = |placing: &Placing| {
        shown
            .iter()
            .map(|(index, domain)| {
                record
                    .candidates
                    .coordinate(placing.candidate, *index)
                    .map(|coordinate| domain.share_of(coordinate))
            })
            .collect()
    };
    let drawn = || placings.iter().step_by(placings.len().div_ceil(MOST_LINES).max(1));
    let lines: Vec<Vec<Option<f64>>> = drawn().map(line).collect();
    let values = |placing: &Placing| {
        let value = |(index, _): &(usize, _)| record.candidates.value(placing.candidate, *index);
        let values = shown.iter().map(|it| value(it).map(|value| value.to_string()).unwrap_or_default());
        [(placing.candidate + 1).to_string()].into_iter().chain(values).collect()
    };
    let header = ["candidate"].into_iter().chain(shown.iter().map(|(index, _)| tuned[*index].name.as_str()));
    let caption = format!("{} of the configurations tried, each a line.", lines.len());
    (shown.len() > 1).then(|| {
        Block::figure(
            "parallel-coordinates",
            caption,
            parallel_coordinates::draw(&shown.iter().map(axis).collect::<Vec<_>>(), &lines)
                .with_data(header, drawn().map(values)),
        )
    })
}
