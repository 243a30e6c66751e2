//! The Pareto front: its table, its plots, and a file per member.

use std::path::Path;

use shoptune_core::error::Result;
use shoptune_core::output;
use shoptune_core::plural::counted;
use shoptune_figures::colours::{BLUE, INK, RED};
use shoptune_figures::table::{Table, number};
use shoptune_tuner::findings::front::{FrontFindings, Member};
use shoptune_tuner::record::{Measures, Objective, Record};

use super::label;
use crate::files;
use crate::page::Block;
use crate::plot::scatter::{Mark, Points, Scatter};

const TABLE: &str = "front.csv";
const FOLDER: &str = "front";
const PREFIX: &str = "member-";

/// How the winner is chosen among the members.
pub const COMPROMISE: &str = "the member whose largest shortfall from the front's best values is least, among those that beat the default in every objective if any does";

/// Of a member's YAML, below the study's folder.
fn file_of(member: &Member) -> String {
    format!("{FOLDER}/{PREFIX}{}.yaml", member.member)
}

/// Replaces those of an earlier front, which an extended study may have had.
pub fn write_files(folder: &Path, record: &Record, front: Option<&FrontFindings>) -> Result<()> {
    for stale in folder.join(FOLDER).read_dir().into_iter().flatten().flatten() {
        let name = stale.file_name().to_string_lossy().into_owned();
        let number =
            name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(".yaml")?.parse::<usize>().ok());
        if number.is_some_and(|number| number > front.map_or(0, |front| front.members.len())) {
            let _ = std::fs::remove_file(stale.path());
        }
    }
    let Some(front) = front else {
        let _ = std::fs::remove_file(folder.join(TABLE));
        return Ok(());
    };
    for member in &front.members {
        let holds = format!("member {} of the front", member.member);
        let source = serde_json::json!({"holds": holds, "measures": member.measures, "test_measures": member.test_measures});
        output::write(
            &folder.join(file_of(member)),
            files::configuration_file(record, &member.parameters, source),
        )?;
    }
    let (objectives, tuned) = (&record.description.criterion.objectives, &record.description.tuned);
    let mut header: Vec<String> =
        ["member", "candidate", "compromise", "holds_on_test", "file"].map(Into::into).into();
    for name in objectives
        .iter()
        .map(|it| it.measure.clone())
        .chain(objectives.iter().map(|it| format!("test_{}", it.measure)))
    {
        header.push(files::unused_column(&header, &name, "measure"));
    }
    for parameter in tuned {
        header.push(files::unused_column(&header, &parameter.name, "parameter"));
    }
    let row = |member: &Member| {
        let holds = member.holds_on_test.map(|holds| holds.to_string()).unwrap_or_default();
        let mut cells = vec![
            member.member.to_string(),
            member.candidate.to_string(),
            member.is_compromise.to_string(),
            holds,
            file_of(member),
        ];
        for measures in [Some(&member.measures), member.test_measures.as_ref()] {
            cells
                .extend(objectives.iter().map(|it| files::number_text(measures.map(|all| all[&it.measure]))));
        }
        cells.extend(
            tuned
                .iter()
                .map(|it| member.parameters.get(&it.name).map(ToString::to_string).unwrap_or_default()),
        );
        cells
    };
    output::write_csv(&folder.join(TABLE), [header].into_iter().chain(front.members.iter().map(row)))
}

pub fn table(record: &Record, front: &FrontFindings) -> Vec<Block> {
    let objectives = &record.description.criterion.objectives;
    let is_tested = front.test_pairs > 0;
    let cells = |trained: Option<&Measures>, tested: Option<&Measures>| {
        let sets = [trained, tested].into_iter().take(1 + usize::from(is_tested));
        let of_set = |all: Option<&Measures>| -> Vec<String> {
            objectives.iter().map(|it| all.map(|all| number(all[&it.measure])).unwrap_or_default()).collect()
        };
        sets.flat_map(of_set).collect::<Vec<_>>()
    };
    let row = |member: &Member| {
        let remarks = [
            (member.is_compromise, "the compromise"),
            (member.holds_on_test == Some(false), "does not hold on the test set"),
        ];
        let remark = remarks.iter().filter(|it| it.0).map(|it| it.1).collect::<Vec<_>>().join("; ");
        [
            vec![member.member.to_string()],
            cells(Some(&member.measures), member.test_measures.as_ref()),
            vec![remark],
        ]
        .concat()
    };
    let default = (front.default.is_some() || front.default_on_test.is_some()).then(|| {
        [
            vec!["default".into()],
            cells(front.default.as_ref(), front.default_on_test.as_ref()),
            vec![String::new()],
        ]
        .concat()
    });
    let labels = || objectives.iter().map(|it| label(record, &it.measure));
    let on_test = labels().filter(|_| is_tested).map(|label| format!("{label} (test)"));
    let header = ["member".into()].into_iter().chain(labels()).chain(on_test).chain([String::new()]);
    let basis = match front.training_pairs {
        0 => "each by its own training runs, since the budget left none to compare them on".to_owned(),
        pairs => format!("on {} in training", counted(pairs, "common pair")),
    };
    let tested = if is_tested { format!(" and {} on the test set", front.test_pairs) } else { String::new() };
    let caption = format!("The front has {}, {basis}{tested}", counted(front.members.len(), "member"));
    let advice = format!(
        "The winner is the compromise: {COMPROMISE}. Each member is in {FOLDER}/, and `shoptune pick` chooses one by a limit."
    );
    vec![
        Block::Table(Table::new("front", caption, header, front.members.iter().map(row).chain(default))),
        Block::Text(advice),
    ]
}

/// A plot for each two objectives, in training and on the test set.
pub fn figures(record: &Record, front: &FrontFindings) -> Vec<Block> {
    let objectives = &record.description.criterion.objectives;
    let planes = || (0..objectives.len()).flat_map(|x| (x + 1..objectives.len()).map(move |y| (x, y)));
    let figure = |is_test: bool, (x, y): (usize, usize)| {
        let name = format!("front{}-{}-{}", if is_test { "-test" } else { "" }, x + 1, y + 1);
        (name, plane(record, front, [&objectives[x], &objectives[y]], is_test).draw())
    };
    let trained = Block::Figures(
        "The front in training, with the default.".into(),
        planes().map(|it| figure(false, it)).collect(),
    );
    let tested = (front.test_pairs > 0).then(|| {
        let caption = "The same members on the test set, which had no part in choosing them.";
        Block::Figures(caption.into(), planes().map(|it| figure(true, it)).collect())
    });
    [trained].into_iter().chain(tested).collect()
}

fn plane(record: &Record, front: &FrontFindings, axes: [&Objective; 2], is_test: bool) -> Scatter {
    let point = |measures: &Measures| (measures[&axes[0].measure], measures[&axes[1].measure]);
    let members = |is_shown: &dyn Fn(&Member) -> bool| {
        let placed = |member: &Member| {
            let measures = if is_test { member.test_measures.as_ref()? } else { &member.measures };
            Some((point(measures), format!("member {}", member.member)))
        };
        front.members.iter().filter(|member| is_shown(member)).filter_map(placed).collect()
    };
    let has_fallen = |member: &Member| is_test && member.holds_on_test == Some(false);
    let default = if is_test { &front.default_on_test } else { &front.default };
    let [x_label, y_label] = axes.map(|it| {
        format!("{} ({} is better)", label(record, &it.measure), if it.maximize { "higher" } else { "lower" })
    });
    let series = vec![
        Points { name: "member", mark: Mark::Dot, colour: BLUE, points: members(&|it| !has_fallen(it)) },
        Points { name: "does not hold here", mark: Mark::Ring, colour: BLUE, points: members(&has_fallen) },
        Points { name: "compromise", mark: Mark::Halo, colour: INK, points: members(&|it| it.is_compromise) },
        Points {
            name: "default",
            mark: Mark::Dot,
            colour: RED,
            points: default.iter().map(|it| (point(it), "the default".into())).collect(),
        },
    ];
    Scatter { x_label, y_label, series, has_diagonal: false }
}
