//! The verdict in words.

use shoptune_core::plural::{count, counted, listed};
use shoptune_figures::colours::BLUE;
use shoptune_figures::table::{Table, number, p_clause};
use shoptune_stats::gain::LARGEST_LOSS_PERCENT;
use shoptune_tuner::findings::measures::MeasureResult;
use shoptune_tuner::findings::verdict::{GainUnit, InstanceResult, Judgement, Recommendation, Verdict};
use shoptune_tuner::record::{Aim, Record, Status};

use super::{label, measures};
use crate::page::Block;
use crate::plot::scatter::{Mark, Points, Scatter};

/// A two-sided p. Chance alone gives a lead that large one time in ten.
const PROBABLY_BETTER_BELOW: f64 = 0.2;

fn amount(verdict: &Verdict, gain: f64) -> String {
    match verdict.gain_unit {
        GainUnit::Percent if gain.abs() == LARGEST_LOSS_PERCENT => format!("{gain:.0}% or more"),
        GainUnit::Percent => format!("{gain:.2}%"),
        GainUnit::Cost => number(gain),
    }
}

/// Such as "mean cost" or "worst latency".
fn statistic(record: &Record) -> String {
    let summary = match record.description.aim {
        Aim::Relative | Aim::Mean => "mean",
        Aim::Median => "median",
        Aim::Worst => "worst",
    };
    format!("{summary} {}", label(record, &record.description.criterion.first().measure))
}

/// What the winner gains and loses in the objectives of a front.
fn trade(record: &Record, verdict: &Verdict) -> String {
    let side = |words: &str, holds: fn(&MeasureResult) -> bool| {
        let objectives = verdict.measures.iter().filter(|it| it.is_objective && holds(it));
        let labels: Vec<String> = objectives.map(|it| label(record, &it.name)).collect();
        (!labels.is_empty()).then(|| format!("{words} in {}", listed(&labels)))
    };
    let sides =
        [side("better", MeasureResult::is_clearly_better), side("worse", MeasureResult::is_clearly_worse)];
    let sides: Vec<String> = sides.into_iter().flatten().collect();
    format!("On the test set, the front's compromise is {} than the default", sides.join(" and "))
}

pub fn headline(record: &Record, verdict: &Verdict) -> String {
    let finding = finding(record, verdict);
    match verdict.recommended {
        _ if verdict.result == Judgement::Infeasible && verdict.default_mean.is_none() => {
            format!("{finding}.")
        }
        Recommendation::Winner if verdict.result == Judgement::Infeasible => {
            format!("{finding}, and the default is no nearer to keeping to the constraints.")
        }
        Recommendation::Winner if verdict.is_default_infeasible() => {
            let broken = measures::broken(verdict, |it| it.default.is_some_and(|default| !default.held));
            format!(
                "{finding}. The default breaks {broken} there, and the winner keeps to the constraints: use the winner."
            )
        }
        Recommendation::Winner if record.description.criterion.has_front() => format!("{finding}."),
        _ if verdict.constraints_held == Some(true) => {
            format!("{} The constraints held.", with_advice(verdict, finding))
        }
        _ => with_advice(verdict, finding),
    }
}

fn finding(record: &Record, verdict: &Verdict) -> String {
    let (gain, has_front) = (verdict.gain.unwrap_or(0.0), record.description.criterion.has_front());
    match verdict.result {
        Judgement::Infeasible => {
            format!("The winner breaks {} on the test set", measures::broken(verdict, |it| !it.winner.held))
        }
        Judgement::TradeOff => trade(record, verdict),
        Judgement::Better | Judgement::Worse if has_front => trade(record, verdict),
        Judgement::Better => {
            format!("The winner beats the default by {} on the test set", amount(verdict, gain))
        }
        Judgement::Worse => {
            format!("The winner is worse than the default by {} on the test set", amount(verdict, -gain))
        }
        Judgement::LessReliable => {
            "The winner costs less where it works, but is less reliable than the default".into()
        }
        Judgement::SameConfiguration => {
            "The winner is the default, so there is no significant difference to test for".into()
        }
        Judgement::NoDefault => format!(
            "The winner's {} on the test set is {}; there is no default to test it against",
            statistic(record),
            number(verdict.winner_mean)
        ),
        Judgement::NoSignificantDifference => {
            "On the test set there is no significant difference between the winner and the default".into()
        }
    }
}

fn with_advice(verdict: &Verdict, finding: String) -> String {
    let gain = verdict.gain.unwrap_or(0.0);
    match (verdict.recommended, verdict.result) {
        (_, Judgement::SameConfiguration) => format!("{finding}: keep the default."),
        (Recommendation::Winner, Judgement::NoSignificantDifference) if gain > 0.0 => {
            let lead = if verdict.p.is_some_and(|p| p < PROBABLY_BETTER_BELOW) {
                "The winner is probably better, but that is not proven"
            } else {
                "The winner leads, but chance often gives as much, so a gain is not proven"
            };
            format!("{finding}. {lead}. best.yaml holds the winner.")
        }
        (Recommendation::Winner, Judgement::NoSignificantDifference) => {
            format!(
                "{finding}. The winner led in training but not here, so a gain is not proven. best.yaml holds the winner."
            )
        }
        (Recommendation::Winner, _) => format!("{finding}."),
        (Recommendation::Default, Judgement::NoSignificantDifference)
            if verdict.times_out_more() || verdict.fails_more() =>
        {
            let fault = if verdict.fails_more() { "fails" } else { "times out" };
            format!("{finding}, but the winner {fault} more often: keep the default.")
        }
        (Recommendation::Default, Judgement::NoSignificantDifference) if verdict.is_penalised_more() => {
            format!("{finding}, but the winner gives a huge cost more often: keep the default.")
        }
        (Recommendation::Default, _) => format!("{finding}: keep the default."),
    }
}

/// The figures, and what the default is.
pub fn detail(record: &Record, verdict: &Verdict) -> String {
    let baseline = verdict.baseline.as_ref().map(|baseline| format!(" The default is {baseline}."));
    figures(record, verdict) + &baseline.unwrap_or_default()
}

fn figures(record: &Record, verdict: &Verdict) -> String {
    let statistic = statistic(record);
    let basis = format!(
        "{} of each configuration on {}",
        counted(verdict.pairs, "run"),
        counted(verdict.instances, "test instance")
    );
    let Some((gain, default)) = verdict.gain.zip(verdict.default_mean) else {
        return format!("{} {} ({basis}).", capitalised(&statistic), number(verdict.winner_mean));
    };
    let is_by_penalties = !record.description.criterion.has_front()
        && verdict.result == Judgement::Worse
        && verdict.interval.is_none_or(|(_, high)| high >= 0.0);
    let doubt = match (verdict.interval, verdict.p) {
        _ if is_by_penalties => {
            "it is clearly cheaper where it finishes, but its penalties outweigh that".to_owned()
        }
        (Some((low, high)), Some(p)) => format!(
            "{:.0}% confidence interval {} to {}, {}",
            100.0 * verdict.confidence,
            amount(verdict, low),
            amount(verdict, high),
            p_clause(p)
        ),
        _ => "too few runs for a confidence interval".to_owned(),
    };
    let what = match verdict.aim {
        Aim::Relative if record.description.criterion.has_front() => {
            format!("Gain in {}", label(record, &record.description.criterion.first().measure))
        }
        Aim::Relative => "Gain".into(),
        Aim::Mean | Aim::Median | Aim::Worst => format!("Gain in {statistic}"),
    };
    format!(
        "{what} {} ({doubt}). {} {} against {} ({basis}).",
        amount(verdict, gain),
        capitalised(&statistic),
        number(verdict.winner_mean),
        number(default)
    )
}

/// `words` begin with a word of ours.
fn capitalised(words: &str) -> String {
    words[..1].to_uppercase() + &words[1..]
}

/// The failures and timeouts among the test runs, if there are any.
pub fn faults(record: &Record, verdict: &Verdict) -> Option<String> {
    let tally = |what: &str, winner: usize, default: usize| {
        let rival =
            verdict.default_mean.map(|_| format!(" and the default in {default}")).unwrap_or_default();
        (winner + default > 0)
            .then(|| format!("The winner {what} in {}{rival}.", counted(winner, "test run")))
    };
    let tallies = [
        tally("failed", verdict.winner_failures, verdict.default_failures),
        tally("timed out", verdict.winner_timeouts, verdict.default_timeouts),
    ];
    let tallies: Vec<String> = tallies.into_iter().flatten().collect();
    let counts_as = record.description.cutoff.map_or("the worst on its instance".into(), |cutoff| {
        match &record.description.criterion.unsolved {
            Some(gap) => format!(
                "{} to {} by its `{gap}`",
                number(cutoff.penalised()),
                number(2.0 * cutoff.penalised())
            ),
            None => number(cutoff.penalised()),
        }
    });
    (!tallies.is_empty())
        .then(|| format!("{} Each counts as {counts_as}, as in training.", tallies.join(" ")))
}

/// The test runs that gave a penalty for a cost, if there are any.
fn penalties(verdict: &Verdict) -> Option<String> {
    (verdict.default_mean.is_some() && verdict.winner_penalties + verdict.default_penalties > 0).then(|| {
        format!(
            "The winner gave a huge cost, like a penalty, in {} and the default in {}.",
            counted(verdict.winner_penalties, "test run"),
            verdict.default_penalties
        )
    })
}

/// That the cutoff left training nothing to choose by, if it did.
pub fn unfinished_runs(record: &Record) -> Option<String> {
    let cutoff = record.description.cutoff.filter(|_| record.winner_never_finished())?;
    let some_finished = record.train.iter().any(|run| matches!(run.status, Status::Cost(_)));
    Some(format!(
        "No {} finished within the cutoff of {} in training, so timeouts decided the study. \
         Raise the cutoff (`running_time.cutoff`, or irace's boundMax), or use easier instances.",
        if some_finished { "run of the winner" } else { "run" },
        number(cutoff.time)
    ))
}

/// What a larger test set could settle.
fn advice(verdict: &Verdict) -> Option<String> {
    let units = if verdict.instances > 1 { "test instances" } else { "seeds or test instances" };
    let difference = amount(verdict, verdict.gain?.abs());
    match verdict.instances_needed {
        Some(needed) => Some(format!(
            "The test set is too small to tell: a true difference of {difference} would take about {} {units} to show.",
            count(needed)
        )),
        None => verdict
            .p
            .is_none()
            .then(|| "The test set is too small to tell: start with about 20 test instances.".into()),
    }
}

/// How often the test set has been consulted, if it has.
pub fn consultations(record: &Record) -> Option<String> {
    match record.conclusion.consultations {
        0 => None,
        1 => Some("The test set has been consulted once.".into()),
        times => Some(format!(
            "The test set has been consulted {times} times. Going on until a verdict pleases makes it too kind: confirm it on fresh instances."
        )),
    }
}

/// For `best.yaml`.
pub fn in_one_line(record: &Record, verdict: &Verdict) -> String {
    measures::infeasibility(record)
        .into_iter()
        .chain([headline(record, verdict), detail(record, verdict)])
        .chain(faults(record, verdict))
        .chain(penalties(verdict))
        .chain(unfinished_runs(record))
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn blocks(record: &Record, verdict: Option<&Verdict>, candidates: usize) -> Vec<Block> {
    let infeasibility = measures::infeasibility(record).map(Block::Headline);
    infeasibility.into_iter().chain(judgement(record, verdict, candidates)).collect()
}

fn judgement(record: &Record, verdict: Option<&Verdict>, candidates: usize) -> Vec<Block> {
    let runs = format!("{} runs of {} configurations", count(record.train.len()), count(candidates));
    match verdict {
        _ if record.train.is_empty() && !record.short_runs.is_empty() => {
            vec![Block::Headline("The study has made only short runs so far, which name no winner.".into())]
        }
        _ if candidates == 0 => vec![Block::Headline("No run has succeeded yet.".into())],
        _ if !record.conclusion.complete => {
            vec![Block::Headline(format!(
                "The study is not finished. This is the best so far, after {runs}."
            ))]
        }
        None if Recommendation::of(record, None) == Recommendation::Default => {
            vec![Block::Headline(format!(
                "After {runs}, none is known to beat the default within the cutoff: keep the default."
            ))]
        }
        None if record.description.test.is_empty() => vec![
            Block::Headline(format!("The winner after {runs}.")),
            Block::Text(
                "The study has no test set, so nothing shows whether it beats the default on new instances."
                    .into(),
            ),
        ],
        None => vec![Block::Headline(format!(
            "The winner after {runs}. No test run succeeded, so there is no verdict."
        ))],
        Some(verdict) => {
            let repeated = consultations(record).filter(|_| record.conclusion.consultations > 1);
            let warnings = faults(record, verdict)
                .into_iter()
                .chain(penalties(verdict))
                .chain(advice(verdict))
                .chain(repeated);
            [Block::Headline(headline(record, verdict)), Block::Text(detail(record, verdict))]
                .into_iter()
                .chain(warnings.map(Block::Warning))
                .collect()
        }
    }
}

pub fn test_set(record: &Record, verdict: Option<&Verdict>) -> Vec<Block> {
    let mut blocks: Vec<Block> = consultations(record).map(Block::Text).into_iter().collect();
    let Some(verdict) = verdict.filter(|verdict| verdict.default_mean.is_some()) else { return blocks };
    let row = |result: &InstanceResult| {
        let name = record.description.test[result.instance as usize].name.clone();
        vec![name, number(result.winner_mean), number(result.default_mean), number(result.gain)]
    };
    let gain = match (verdict.gain_unit, verdict.aim) {
        (GainUnit::Cost, _) => "The gain is the difference of the two.",
        (GainUnit::Percent, Aim::Relative | Aim::Median | Aim::Worst) => {
            "The gain is in percent, from the ratios of the two costs, run by run, so every instance counts alike."
        }
        (GainUnit::Percent, Aim::Mean) => {
            "The gain is in percent of the default's cost on that instance. In the verdict, costly instances count more."
        }
    };
    let measure = label(record, &record.description.criterion.first().measure);
    let method = if verdict.aim.order_statistic().is_some() { "a bootstrap" } else { "a paired t-test" };
    let caption = format!(
        "Mean {measure} per test instance. {gain} The verdict's interval rests on {method} over the instances, which had no part in choosing the winner."
    );
    blocks.extend((verdict.by_instance.len() > 1).then(|| per_instance(record, verdict, &measure)));
    let header = ["instance", "winner", "default", "gain"];
    blocks.push(Block::Table(Table::new("test-set", caption, header, verdict.by_instance.iter().map(row))));
    blocks
}

fn per_instance(record: &Record, verdict: &Verdict, measure: &str) -> Block {
    let point = |result: &InstanceResult| {
        (
            (result.default_mean, result.winner_mean),
            record.description.test[result.instance as usize].name.clone(),
        )
    };
    let points = Points {
        name: "",
        mark: Mark::Dot,
        colour: BLUE,
        points: verdict.by_instance.iter().map(point).collect(),
    };
    let (x_label, y_label) = (format!("the default's {measure}"), format!("the winner's {measure}"));
    let side = if record.description.criterion.first().maximize { "above" } else { "below" };
    let caption = format!("Each dot is a test instance. The winner is better on those {side} the line.");
    Block::figure(
        "winner-against-default",
        caption,
        Scatter { x_label, y_label, series: vec![points], has_diagonal: true }.draw(),
    )
}
