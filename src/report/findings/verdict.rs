//! The winner against the default on the test set.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::plural::counted;
use crate::report::DEFAULT_CANDIDATE;
use crate::report::table::{number, p_clause};
use crate::stats::mean;
use crate::stats::paired::MeanDifference;
use crate::store::{Record, Run};

#[derive(Debug, Serialize)]
pub struct Verdict {
    /// `better`, `worse`, `no significant difference`, `same configuration` or `no default`.
    pub result: &'static str,
    pub instances: usize,
    pub pairs: usize,
    pub winner_mean: f64,
    pub default_mean: Option<f64>,
    /// The mean over the instances of how much lower the winner's cost is.
    pub gain: Option<f64>,
    /// `percent`, or `cost` where costs reach or cross zero.
    pub gain_unit: &'static str,
    pub interval: Option<(f64, f64)>,
    pub confidence: f64,
    pub p: Option<f64>,
    pub winner_failures: usize,
    pub default_failures: usize,
    /// Per instance: its index, and the winner's and the default's mean cost.
    #[serde(skip)]
    pub by_instance: Vec<(u32, f64, f64)>,
}

impl Verdict {
    /// `None` without a successful test run. Pairs in which either run failed are only counted.
    pub fn of(record: &Record) -> Option<Self> {
        let is_default = |run: &&Run| run.id.candidate == DEFAULT_CANDIDATE;
        let contested = record.test.iter().any(|run| is_default(&run));
        let mut costs: BTreeMap<u32, Vec<(f64, f64)>> = BTreeMap::new();
        for runs in record.test.chunk_by(|a, b| a.id.slot == b.id.slot) {
            let pair = runs.iter().find(|run| !is_default(run)).zip(if contested {
                runs.iter().find(is_default)
            } else {
                runs.first()
            });
            if let Some((winner, default)) =
                pair.filter(|(winner, default)| (winner.cost + default.cost).is_finite())
            {
                costs.entry(winner.id.instance).or_default().push((winner.cost, default.cost));
            }
        }
        let means = |pairs: &[(f64, f64)]| {
            (
                mean(&pairs.iter().map(|pair| pair.0).collect::<Vec<_>>()),
                mean(&pairs.iter().map(|pair| pair.1).collect::<Vec<_>>()),
            )
        };
        let by_instance: Vec<(f64, f64)> = costs.values().map(|pairs| means(pairs)).collect();
        // Instances are the independent units. With one only, the interval is about its seeds.
        let units = if costs.len() > 1 { &by_instance } else { costs.values().next()? };
        let relative = [1.0, -1.0]
            .iter()
            .any(|sign| units.iter().all(|unit| unit.1 * sign > 0.0 && unit.0 * sign >= 0.0));
        let gains: Vec<f64> = units
            .iter()
            .map(|(winner, default)| (default - winner) * if relative { 100.0 / default.abs() } else { 1.0 })
            .collect();
        let (test, confidence) =
            (MeanDifference::of(&gains).filter(|_| contested), record.description.confidence);
        let interval = test.as_ref().map(|test| test.interval(confidence));
        let failures = |default: bool| {
            record.test.iter().filter(|run| !run.cost.is_finite() && is_default(run) == default).count()
        };
        Some(Self {
            result: match interval {
                _ if !contested && record.description.default.is_some() => "same configuration",
                _ if !contested => "no default",
                Some((low, _)) if low > 0.0 => "better",
                Some((_, high)) if high < 0.0 => "worse",
                _ => "no significant difference",
            },
            instances: costs.len(),
            pairs: costs.values().map(Vec::len).sum(),
            winner_mean: means(&by_instance).0,
            default_mean: contested.then(|| means(&by_instance).1),
            gain: contested.then(|| mean(&gains)),
            gain_unit: if relative { "percent" } else { "cost" },
            interval,
            confidence,
            p: test.map(|test| test.p),
            winner_failures: failures(false),
            default_failures: failures(true),
            by_instance: costs
                .keys()
                .zip(&by_instance)
                .map(|(&instance, means)| (instance, means.0, means.1))
                .collect(),
        })
    }

    fn amount(&self, gain: f64) -> String {
        if self.gain_unit == "percent" { format!("{gain:.2}%") } else { number(gain) }
    }

    pub fn headline(&self) -> String {
        let gain = self.gain.unwrap_or(0.0);
        match self.result {
            "better" => format!("The winner beats the default by {} on the test set.", self.amount(gain)),
            "worse" => format!(
                "The winner is worse than the default by {} on the test set: keep the default.",
                self.amount(-gain)
            ),
            "same configuration" => {
                "The winner is the default, so there is no significant difference to test for.".to_owned()
            }
            "no default" => format!(
                "The winner's mean cost on the test set is {}; there is no default to test it against.",
                number(self.winner_mean)
            ),
            _ => "On the test set there is no significant difference between the winner and the default."
                .to_owned(),
        }
    }

    pub fn detail(&self) -> String {
        let basis = format!(
            "{} of each configuration on {}",
            counted(self.pairs, "run"),
            counted(self.instances, "test instance")
        );
        let Some((gain, default)) = self.gain.zip(self.default_mean) else {
            return format!("Mean cost {} ({basis}).", number(self.winner_mean));
        };
        let interval = match self.interval.zip(self.p) {
            Some(((low, high), p)) => format!(
                "{:.0}% confidence interval {} to {}, {}",
                100.0 * self.confidence,
                self.amount(low),
                self.amount(high),
                p_clause(p)
            ),
            None => "one pair of runs gives no confidence interval".to_owned(),
        };
        format!(
            "Gain {} ({interval}). Mean cost {} against {} ({basis}).",
            self.amount(gain),
            number(self.winner_mean),
            number(default)
        )
    }
}
