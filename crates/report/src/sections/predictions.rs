//! Plots that are read off a model of all training runs: the best so far, and the effects of the important parameters.

use shoptune_core::space::{Settings, Value};
use shoptune_figures::canvas::Svg;
use shoptune_tuner::findings::prediction::{CostModel, Prediction};
use shoptune_tuner::record::{Record, Tuned};

use super::label;
use crate::page::Block;
use crate::plot::lines::{Lines, Series};

/// So many parameters get a plot, and each two of the first so many one more.
const MOST_PARAMETERS: usize = 4;
const MOST_IN_PAIRS: usize = 3;
/// The values along an axis, and those that get a line each in the plot of a pair.
const VALUES_ALONG: usize = 7;
const VALUES_ACROSS: usize = 3;
const MOST_LEADERS: usize = 100;

struct Plots<'a> {
    record: &'a Record,
    model: CostModel,
    winner: Settings,
    axis: String,
}

pub fn blocks(record: &Record) -> Vec<Block> {
    // Without an explanation there were too few candidates for a model, or an ANOVA says more.
    let Some(explanation) = &record.standing.explanation else { return Vec::new() };
    let winner = record.conclusion.winner.and_then(|winner| record.candidates.settings(winner));
    let Some((winner, model)) = winner.zip(CostModel::of(record, None).ok()) else { return Vec::new() };
    let axis = format!("predicted mean {}", label(record, &record.description.criterion.first().measure));
    let plots = Plots { record, model, winner, axis };
    let is_shown = |name: &&String| {
        plots.winner.contains_key(*name) && explanation.beyond_noise.iter().flatten().any(|it| it == *name)
    };
    let names = explanation.importance.iter().map(|(name, _)| name).filter(is_shown).take(MOST_PARAMETERS);
    let important: Vec<&Tuned> =
        names.filter_map(|name| record.description.tuned.iter().find(|it| it.name == *name)).collect();
    let alone: Vec<(String, Svg)> = (1..)
        .zip(&important)
        .map(|(rank, tuned)| (format!("predicted-effect-{rank}"), plots.effect(tuned, None)))
        .collect();
    let paired = &important[..important.len().min(MOST_IN_PAIRS)];
    let pairs =
        (0..paired.len()).flat_map(|first| (first + 1..paired.len()).map(move |second| (first, second)));
    let together: Vec<(String, Svg)> = pairs
        .map(|(first, second)| {
            (
                format!("predicted-pair-{}-{}", first + 1, second + 1),
                plots.effect(paired[first], Some(paired[second])),
            )
        })
        .collect();
    let figures = [
        (
            "The effect of each important parameter, with the others as in the winner. Bars are the model's intervals.",
            alone,
        ),
        (
            "Two at a time. Where the lines differ in shape, the best value of one depends on the other.",
            together,
        ),
    ];
    let figures = figures
        .into_iter()
        .filter(|it| !it.1.is_empty())
        .map(|(caption, all)| Block::Figures(caption.into(), all));
    plots.best_so_far().into_iter().chain(figures).collect()
}

/// At most `count` of a parameter's values, from one end to the other.
fn spread(tuned: &Tuned, like: &Value, count: usize) -> Vec<Value> {
    let domain = tuned.domain();
    let value = |index: usize| match (domain.value(domain.at_share(index as f64 / (count - 1) as f64)), like)
    {
        // A range is stored without its type.
        (Value::Real(real), Value::Integer(_)) if tuned.levels.is_empty() => {
            Value::Integer(real.round() as i64)
        }
        (value, _) => value,
    };
    let mut values: Vec<Value> = (0..count).map(value).collect();
    values.dedup();
    values
}

/// A real has three digits.
fn shown(value: &Value) -> String {
    match value {
        Value::Real(real) => format!("{real:.2e}").parse().unwrap_or(*real).to_string(),
        other => other.to_string(),
    }
}

impl Plots<'_> {
    fn best_so_far(&self) -> Option<Block> {
        let (leaders, record) = (&self.record.standing.leaders, self.record);
        let predicted = |settings: &Settings| self.model.predict(settings).ok().map(|it| it.value);
        let mut points: Vec<(f64, f64)> = Vec::new();
        let thinned = leaders.iter().rev().step_by(leaders.len().div_ceil(MOST_LEADERS).max(1)).rev();
        for &(runs, leader) in thinned {
            let value = predicted(&record.candidates.settings(leader)?)?;
            points.extend(points.last().map(|&(_, before)| (runs as f64, before)));
            points.push((runs as f64, value));
        }
        let ((first, _), (last, value)) = (*points.first()?, *points.last()?);
        let end = last.max(record.train.len() as f64);
        points.push((end, value));
        let default = record.description.default.as_ref().and_then(predicted);
        let default = default.map(|it| Series {
            name: "default".into(),
            points: vec![(first, it), (end, it)],
            ..Series::default()
        });
        let series = [Series { name: "leader".into(), points, ..Series::default() }]
            .into_iter()
            .chain(default)
            .collect();
        let plot = Lines {
            x_label: "full training runs".into(),
            y_label: self.axis.clone(),
            series,
            ..Lines::default()
        };
        let caption = "The best so far: each leader in its turn, as the model of all runs judges it in hindsight. If the line still moves at its end, more runs may pay.";
        (end > first).then(|| Block::figure("best-so-far", caption, plot.draw()))
    }

    /// Along `tuned`, with a line for each of some values of the `other`.
    fn effect(&self, tuned: &Tuned, other: Option<&Tuned>) -> Svg {
        let values = spread(tuned, &self.winner[&tuned.name], VALUES_ALONG);
        let line = |fixed: Option<(String, Value)>| {
            let predict = |value: &Value| {
                let changes = fixed.clone().into_iter().chain([(tuned.name.clone(), value.clone())]);
                self.model.predict(&self.winner.clone().into_iter().chain(changes).collect()).ok()
            };
            let found: Vec<(u32, Prediction)> =
                (0..).zip(&values).filter_map(|(x, value)| Some((x, predict(value)?))).collect();
            let half_widths =
                found.iter().filter(|_| fixed.is_none()).map(|(_, it)| (it.interval.1 - it.interval.0) / 2.0);
            Series {
                name: fixed
                    .as_ref()
                    .map(|(name, value)| format!("{name} = {}", shown(value)))
                    .unwrap_or_default(),
                points: found.iter().map(|&(x, it)| (f64::from(x), it.value)).collect(),
                half_widths: half_widths.collect(),
            }
        };
        let series = match other {
            None => vec![line(None)],
            Some(other) => {
                let across = spread(other, &self.winner[&other.name], VALUES_ACROSS);
                across.into_iter().map(|value| line(Some((other.name.clone(), value)))).collect()
            }
        };
        let categories = values.iter().map(shown).collect();
        Lines {
            x_label: tuned.name.clone(),
            y_label: self.axis.clone(),
            categories,
            series,
            ..Lines::default()
        }
        .draw()
    }
}
