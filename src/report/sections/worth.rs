//! The gain in a planner's terms.

use crate::duration;
use crate::findings::verdict::{Judgement, Verdict};
use crate::findings::worth::Worth;
use crate::record::{Figures, Record};
use crate::report::page::Block;
use crate::report::table::Table;

pub fn blocks(record: &Record, verdict: &Verdict, worth: &Worth) -> Vec<Block> {
    let has_rival = verdict.default_mean.is_some();
    has_rival
        .then(|| figures(worth))
        .into_iter()
        .chain(more_time(record, verdict, worth).map(Block::Text))
        .collect()
}

fn figures(worth: &Worth) -> Block {
    let unit = if worth.in_hours { " (hours)" } else { "" };
    type Figure = fn(&Figures) -> f64;
    let rows: [(String, Figure); 4] = [
        ("late orders".into(), |it| it.late_orders),
        (format!("late in all{unit}"), |it| it.time_late),
        (format!("changeovers{unit}"), |it| it.changeover_time),
        (format!("makespan{unit}"), |it| it.makespan),
    ];
    let rows = rows.into_iter().filter_map(|(name, figure)| {
        let (default, winner) = (figure(&worth.default), figure(&worth.winner));
        let cells =
            vec![name, format!("{default:.1}"), format!("{winner:.1}"), format!("{:+.1}", winner - default)];
        (default > 0.0 || winner > 0.0).then_some(cells)
    });
    let caption = "On an average test day. The verdict is on the plant's first objective alone:";
    Block::Table(Table::new("plant-terms", caption, ["", "default", "winner", "change"], rows))
}

fn more_time(record: &Record, verdict: &Verdict, worth: &Worth) -> Option<String> {
    let longest = worth.more_time.last()?;
    let budget = |factor: f64| match record.description.test_seconds {
        Some(seconds) => duration::text(factor * seconds),
        None => format!("{factor:.1} times the work"),
    };
    let gains: Vec<String> = worth
        .more_time
        .iter()
        .map(|it| format!("{:.1}% with {}", it.gain, budget(it.factor.into())))
        .collect();
    let measured = format!(
        "More time gains the default {} ({} runs each, so these are rough).",
        gains.join(", "),
        longest.pairs
    );
    let matching = match worth.matching_factor {
        _ if verdict.result != Judgement::Better => return Some(measured),
        Some(factor) => format!("about {}", budget(factor)),
        None => format!("more than {}", budget(longest.factor.into())),
    };
    Some(format!("To match the winner at {}, the default needs {matching}. {measured}", budget(1.0)))
}
