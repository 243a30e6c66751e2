//! Who left the race when, and how the last ones compare.

use shoptune_core::plural::count;
use shoptune_figures::table::{Table, number};
use shoptune_stats::friedman::{Friedman, nemenyi_difference};
use shoptune_tuner::findings::ranking::Placing;
use shoptune_tuner::findings::{References, ranking};
use shoptune_tuner::record::Record;

use crate::page::Block;
use crate::plot::lines::{Lines, Series};
use crate::plot::{bars, boxes, critical_difference};

const RANKS_LISTED: usize = 15;
const FINALISTS: usize = 8;
const FEWEST_PAIRS: usize = 5;
/// With more, the table of candidates shows none of their parameters.
const MOST_COLUMNS: usize = 12;

/// Candidates count from 1 wherever users see them.
pub fn label(placing: &Placing) -> String {
    format!("#{}", placing.candidate + 1)
}

pub fn course(record: &Record, placings: &[Placing]) -> Vec<Block> {
    let rounds = &record.standing.rounds;
    let exits: Vec<_> =
        rounds.iter().filter(|round| round.dropped_by_test + round.dropped_by_budget > 0).collect();
    if exits.is_empty() {
        return Vec::new();
    }
    let steps = rounds.windows(2).flat_map(|pair| {
        [(pair[1].runs as f64, pair[0].alive as f64), (pair[1].runs as f64, pair[1].alive as f64)]
    });
    let series = Series {
        points: [(rounds[0].runs as f64, rounds[0].alive as f64)].into_iter().chain(steps).collect(),
        ..Series::default()
    };
    let field = Lines {
        x_label: "runs made".into(),
        y_label: "candidates in the race".into(),
        series: vec![series],
        counts: true,
        ..Lines::default()
    };
    let lasted: Vec<(String, f64)> =
        placings.iter().take(RANKS_LISTED).map(|placing| (label(placing), placing.runs as f64)).collect();
    let row = |round: &&shoptune_tuner::record::Round| {
        [round.runs as usize, round.pairs, round.dropped_by_test, round.dropped_by_budget, round.alive]
            .map(|number| number.to_string())
            .to_vec()
    };
    let (by_test, by_budget) = exits
        .iter()
        .fold((0, 0), |sums, round| (sums.0 + round.dropped_by_test, sums.1 + round.dropped_by_budget));
    let summary = format!(
        "{} candidates left because a test found them worse, and {} were cut unproven, as the lower half, to keep within the budget.",
        count(by_test),
        count(by_budget)
    );
    vec![
        Block::Text(summary),
        Block::Figures(
            "The size of the field, and how long the last candidates lasted.".into(),
            vec![
                ("race".into(), field.draw()),
                ("endurance".into(), bars::draw(&lasted, "runs before leaving")),
            ],
        ),
        Block::Table(Table::new(
            "race",
            "Each time that candidates left.",
            ["runs made", "pairs seen", "left by test", "cut by budget", "still in"],
            exits.iter().map(row),
        )),
    ]
}

pub fn leaders(record: &Record, references: &References, placings: &[Placing]) -> Vec<Block> {
    if placings.len() < 2 {
        return Vec::new();
    }
    let tuned = Some(record.description.tuned.as_slice())
        .filter(|tuned| tuned.len() <= MOST_COLUMNS)
        .unwrap_or_default();
    let row = |(rank, placing): (usize, &Placing)| {
        let values = (0..tuned.len()).map(|index| {
            record
                .candidates
                .value(placing.candidate, index)
                .map_or("–".to_owned(), |value| value.to_string())
        });
        [(rank + 1).to_string(), label(placing), placing.runs.to_string(), number(placing.arpd)]
            .into_iter()
            .chain(values)
            .collect()
    };
    let header = ["rank", "candidate", "runs", "ARPD"]
        .into_iter()
        .chain(tuned.iter().map(|tuned| tuned.name.as_str()));
    let caption = "The leading candidates. ARPDs over different numbers of runs are over different instances, and do not compare.";
    let mut blocks = vec![
        Block::Text(super::deviations(record, references)),
        Block::Table(Table::new(
            "candidates",
            caption,
            header,
            placings.iter().take(RANKS_LISTED).enumerate().map(row),
        )),
    ];
    if let Some((finalists, rows)) = ranking::finalists(record, references, placings, FINALISTS, FEWEST_PAIRS)
    {
        let samples: Vec<(String, Vec<f64>)> = (0..finalists)
            .map(|column| (label(&placings[column]), rows.iter().map(|row| row[column]).collect()))
            .collect();
        let mut ranks: Vec<(String, f64)> =
            placings.iter().map(label).zip(Friedman::of(finalists, &rows).mean_ranks()).collect();
        ranks.sort_by(|a, b| a.1.total_cmp(&b.1));
        let diagram = critical_difference::draw(
            &ranks,
            nemenyi_difference(finalists, rows.len(), 1.0 - record.description.confidence),
        );
        let caption = format!(
            "The leaders on the {} training pairs that they share. A bar joins those that Nemenyi's test cannot tell apart. These runs chose the winner, so they flatter it.",
            rows.len()
        );
        blocks.push(Block::Figures(
            caption,
            vec![("boxes".into(), boxes::draw(&samples, "RPD (%)")), ("critical-difference".into(), diagram)],
        ));
    }
    blocks
}

/// Where each of the study's `initial` configurations ended: name, rank and placing.
pub fn entrants<'a>(record: &'a Record, placings: &[Placing]) -> Vec<(&'a str, usize, Placing)> {
    let find = |entrant: &'a shoptune_tuner::record::Entrant| {
        let tuned = &record.description.tuned;
        let coordinates: Vec<Option<f64>> = tuned
            .iter()
            .map(|tuned| tuned.domain().coordinate(entrant.parameters.get(&tuned.name)?).ok())
            .collect();
        let rank = placings.iter().position(|placing| {
            coordinates.iter().enumerate().all(|(index, &coordinate)| {
                record.candidates.coordinate(placing.candidate, index) == coordinate
            })
        })?;
        Some((entrant.name.as_str(), rank + 1, placings[rank]))
    };
    record.description.entrants.iter().filter_map(find).collect()
}

pub fn entrants_table(record: &Record, placings: &[Placing]) -> Option<Block> {
    let row = |(name, rank, placing): (&str, usize, Placing)| {
        vec![name.to_owned(), rank.to_string(), placing.runs.to_string(), number(placing.arpd)]
    };
    let rows: Vec<_> = entrants(record, placings).into_iter().map(row).collect();
    let caption = format!(
        "Where the named configurations rank among {}; the winner's ARPD is {}.",
        count(placings.len()),
        number(placings.first()?.arpd)
    );
    (!rows.is_empty())
        .then(|| Block::Table(Table::new("named", caption, ["configuration", "rank", "runs", "ARPD"], rows)))
}
