//! A study's runs and configurations, column by column, which is compact and quick to sort.

use std::collections::HashMap;

use serde::Serialize;
use shoptune_tuner::findings::{References, ranking};
use shoptune_tuner::record::{COST, Phase, Record, Run, Tuned};

use super::summary::name_of;

const STATUSES: [&str; 5] = ["ok", "capped", "unscored", "rejected", "failed"];

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Tables {
    /// The best first.
    configurations: Vec<Column>,
    /// By configuration too.
    parameters: Vec<Column>,
    /// Its first column has each run's row among the configurations.
    runs: Vec<Column>,
    objectives: Vec<String>,
    /// The rows of the configurations that no other beats in every objective.
    front: Vec<usize>,
}

#[derive(Serialize)]
struct Column {
    name: String,
    /// NaN, which is sent as null, where a row has none.
    values: Vec<f64>,
    /// Where there are some, the values are places among them.
    levels: Vec<String>,
    log: bool,
}

impl Column {
    fn new(name: &str, values: impl IntoIterator<Item = Option<f64>>) -> Self {
        let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect();
        Self { name: name.to_owned(), values, levels: Vec::new(), log: false }
    }

    fn of_levels<S: ToString>(
        name: &str,
        levels: impl IntoIterator<Item = S>,
        places: impl Iterator<Item = usize>,
    ) -> Self {
        let levels = levels.into_iter().map(|level| level.to_string()).collect();
        Self { levels, ..Self::new(name, places.map(|place| Some(place as f64))) }
    }
}

pub fn of(record: &Record) -> Tables {
    let references = References::of(record);
    let placings = ranking::rank(record, &references);
    let runs: Vec<&Run> =
        [&record.train, &record.short_runs, &record.test, &record.front_runs].into_iter().flatten().collect();
    // A configuration that has only short runs, test runs or failures has no placing.
    let (mut candidates, mut rows) = (Vec::new(), HashMap::new());
    for candidate in placings.iter().map(|it| it.candidate).chain(runs.iter().map(|run| run.id.candidate)) {
        rows.entry(candidate).or_insert_with(|| {
            candidates.push(candidate);
            candidates.len() - 1
        });
    }
    let (measures, names) = (measure_names(record), candidates.iter().map(|&it| name_of(record, it)));
    let placed = || (0..candidates.len()).map(|row| placings.get(row));
    let mut configurations = vec![
        Column::of_levels("configuration", names, 0..candidates.len()),
        Column::new("rank", placed().zip(1..).map(|(placing, rank)| placing.map(|_| f64::from(rank)))),
        Column::new("runs", placed().map(|placing| Some(placing?.runs as f64))),
        Column::new("ARPD", placed().map(|placing| Some(placing?.arpd))),
    ];
    configurations.extend(measures.iter().map(|name| means(record, name, &rows)));
    let tuned = record.description.tuned.iter().enumerate();
    let members = record.standing.front.iter().flat_map(|front| &front.members);
    Tables {
        configurations,
        parameters: tuned.map(|(index, tuned)| parameter(record, index, tuned, &candidates)).collect(),
        runs: run_columns(record, &references, &runs, &rows, &measures),
        objectives: record.description.criterion.objectives.iter().map(|it| it.measure.clone()).collect(),
        front: members.filter_map(|member| rows.get(&member.candidate).copied()).collect(),
    }
}

/// The objectives, and then all else that runs have reported.
fn measure_names(record: &Record) -> Vec<String> {
    let mut names: Vec<String> =
        record.description.criterion.objectives.iter().map(|it| it.measure.clone()).collect();
    for name in record.train.iter().filter_map(|run| record.measures(run)).flat_map(|it| it.keys()) {
        if !names.contains(name) {
            names.push(name.clone());
        }
    }
    names
}

/// Over each configuration's training runs. The front's members have the values on which they were compared.
fn means(record: &Record, measure: &str, rows: &HashMap<u32, usize>) -> Column {
    let mut sums = vec![(0.0, 0.0); rows.len()];
    for run in &record.train {
        if let Some(value) = record.measure(run, measure) {
            let (sum, count) = &mut sums[rows[&run.id.candidate]];
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
    }
    let mut column = Column::new(measure, sums.into_iter().map(|(sum, count)| Some(sum / count)));
    let objectives = &record.description.criterion.objectives;
    if let Some(index) = objectives.iter().position(|objective| objective.measure == measure) {
        for member in record.standing.front.iter().flat_map(|front| &front.members) {
            if let Some(&row) = rows.get(&member.candidate) {
                column.values[row] = objectives[index].signed(member.values[index]);
            }
        }
    }
    column
}

fn parameter(record: &Record, index: usize, tuned: &Tuned, candidates: &[u32]) -> Column {
    let values = candidates.iter().map(|&candidate| record.candidates.value(candidate, index));
    if tuned.levels.iter().all(|level| level.number().is_some()) {
        return Column { log: tuned.log, ..Column::new(&tuned.name, values.map(|value| value?.number())) };
    }
    let place = |value| tuned.levels.iter().position(|level| *level == value).map(|place| place as f64);
    let levels = tuned.levels.iter().map(ToString::to_string).collect();
    Column { levels, ..Column::new(&tuned.name, values.map(|value| place(value?))) }
}

fn run_columns(
    record: &Record,
    references: &References,
    runs: &[&Run],
    rows: &HashMap<u32, usize>,
    measures: &[String],
) -> Vec<Column> {
    let (train, test) = (&record.description.train, &record.description.test);
    let is_test = |run: &Run| run.id.phase == Phase::Test;
    let phase = |run: &&Run| if is_test(run) { 2 } else { usize::from(!run.id.budget.is_as_stated()) };
    let instance = |run: &&Run| run.id.instance as usize + if is_test(run) { train.len() } else { 0 };
    let status = |run: &&Run| STATUSES.iter().position(|name| *name == run.status.name()).unwrap_or_default();
    let deviation =
        |run: &&Run| (phase(run) == 0 && run.status.number().is_some()).then(|| references.deviation(run));
    let mut columns = vec![
        Column::new("configuration", runs.iter().map(|run| Some(rows[&run.id.candidate] as f64))),
        Column::of_levels("phase", ["training", "short", "test"], runs.iter().map(phase)),
        Column::of_levels("instance", train.iter().chain(test).map(|it| &it.name), runs.iter().map(instance)),
        Column::of_levels("status", STATUSES, runs.iter().map(status)),
        Column::new("RPD", runs.iter().map(deviation)),
    ];
    for name in measures {
        let value = |run: &&Run| if name == COST { record.own_cost(run) } else { record.measure(run, name) };
        columns.push(Column::new(name, runs.iter().map(value)));
    }
    columns.push(Column::new("wall seconds", runs.iter().map(|run| Some(run.seconds))));
    columns
}
