//! A study's front with its members' settings, as measured in training and again on the test set.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::Settings;
use shoptune_stats::mean;

use super::measures::Compliance;
use crate::record::{Constraint, FrontMember, Measures, Objective, Record, Run, compromise, dominates};

#[derive(Debug, Clone, Serialize)]
pub struct Member {
    /// From 1, in the order of the first objective.
    pub member: usize,
    /// From 1, as in `runs.csv`.
    pub candidate: u32,
    pub parameters: Settings,
    /// Its objectives on the training pairs that all members ran on.
    pub measures: Measures,
    pub test_measures: Option<Measures>,
    /// Whether no other member dominates it on the test set, and it keeps to the constraints there.
    pub holds_on_test: Option<bool>,
    pub is_compromise: bool,
}

pub struct FrontFindings {
    pub members: Vec<Member>,
    pub default: Option<Measures>,
    pub default_on_test: Option<Measures>,
    pub training_pairs: usize,
    pub test_pairs: usize,
}

fn unsigned(objectives: &[Objective], values: &[f64]) -> Measures {
    objectives.iter().zip(values).map(|(it, &value)| (it.measure.clone(), it.signed(value))).collect()
}

impl FrontFindings {
    pub fn of(record: &Record) -> Option<Self> {
        let (front, criterion) = (record.standing.front.as_ref()?, &record.description.criterion);
        let runs_of = |candidate: u32| {
            record.test.iter().chain(&record.front_runs).filter(move |run| run.id.candidate == candidate)
        };
        let pairs_of = |member: &FrontMember| runs_of(member.candidate).map(|run| run.id.pair).collect();
        let common: BTreeSet<u32> = front
            .members
            .iter()
            .map(pairs_of)
            .reduce(|all: BTreeSet<u32>, own| &all & &own)
            .unwrap_or_default();
        let tested = |candidate: u32| {
            let runs: Vec<&Run> = runs_of(candidate).filter(|run| common.contains(&run.id.pair)).collect();
            signed_values(record, &runs)
        };
        let on_test: Vec<Option<Vec<f64>>> =
            front.members.iter().map(|member| tested(member.candidate)).collect();
        let member = |(index, FrontMember { candidate, values }): (usize, &FrontMember)| {
            let keeps_to =
                |constraint: &Constraint| Compliance::of(record, constraint, runs_of(*candidate)).held;
            let holds = |own: &Vec<f64>| {
                !on_test.iter().flatten().any(|other| dominates(other, own))
                    && criterion.constraints.iter().all(keeps_to)
            };
            Member {
                member: index + 1,
                candidate: candidate + 1,
                parameters: record.candidates.settings(*candidate).unwrap_or_default(),
                measures: unsigned(&criterion.objectives, values),
                test_measures: on_test[index].as_ref().map(|values| unsigned(&criterion.objectives, values)),
                holds_on_test: (!common.is_empty()).then(|| on_test[index].as_ref().is_some_and(holds)),
                is_compromise: record.conclusion.winner == Some(*candidate),
            }
        };
        Some(Self {
            members: front.members.iter().enumerate().map(member).collect(),
            default: front.default.as_ref().map(|values| unsigned(&criterion.objectives, values)),
            default_on_test: record
                .conclusion
                .default
                .and_then(tested)
                .map(|it| unsigned(&criterion.objectives, &it)),
            training_pairs: front.pairs,
            test_pairs: common.len(),
        })
    }

    /// Of the members that keep to the `limits` in training, the compromise in the objectives that have no limit, or in
    /// all if each has one.
    pub fn pick(&self, objectives: &[Objective], limits: &[Constraint]) -> Result<&Member> {
        let names = || objectives.iter().map(|objective| &objective.measure);
        if let Some(stray) = limits.iter().find(|limit| names().all(|name| *name != limit.measure)) {
            return Err(Error::unknown("objective", &stray.measure, names()));
        }
        let keeps_to =
            |member: &Member, limit: &Constraint| limit.excess(member.measures[&limit.measure]) == 0.0;
        let within: Vec<&Member> =
            self.members.iter().filter(|member| limits.iter().all(|limit| keeps_to(member, limit))).collect();
        let is_free = |objective: &&Objective| limits.iter().all(|limit| limit.measure != objective.measure);
        let free: Vec<&Objective> = objectives.iter().filter(is_free).collect();
        let judged = if free.is_empty() { objectives.iter().collect() } else { free };
        let point =
            |member: &&Member| judged.iter().map(|it| it.signed(member.measures[&it.measure])).collect();
        let points: Vec<Vec<f64>> = within.iter().map(point).collect();
        let best = compromise(&points.iter().map(Vec::as_slice).collect::<Vec<_>>(), None);
        best.map(|index| within[index]).ok_or_else(|| {
            let span = |limit: &Constraint| {
                let values = || self.members.iter().map(|member| member.measures[&limit.measure]);
                let (least, most) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
                let to_five_digits = |value: f64| format!("{value:.4e}").parse().unwrap_or(value);
                format!(
                    "`{}` goes from about {} to {}",
                    limit.measure,
                    to_five_digits(least),
                    to_five_digits(most)
                )
            };
            let spans: Vec<String> = limits.iter().map(span).collect();
            Error::input(
                "no member of the front keeps to that",
                format!("loosen it: {}", spans.join(", and ")),
            )
        })
    }
}

/// Per objective, by the study's aim. `None` if there are no runs, or one lacks an objective.
fn signed_values(record: &Record, runs: &[&Run]) -> Option<Vec<f64>> {
    let summary = |(index, objective): (usize, &Objective)| {
        let mut by_instance: BTreeMap<u32, Vec<f64>> = BTreeMap::new();
        for run in runs {
            let value = match index {
                0 => Some(record.cost(run)).filter(|cost| cost.is_finite())?,
                _ => objective.signed(record.measure(run, &objective.measure)?),
            };
            by_instance.entry(run.id.instance).or_default().push(value);
        }
        let units: Vec<f64> = match by_instance.len() {
            0 => return None,
            1 => by_instance.into_values().flatten().collect(),
            _ => by_instance.values().map(|own| mean(own)).collect(),
        };
        Some(record.description.aim.summary(&units))
    };
    record.description.criterion.objectives.iter().enumerate().map(summary).collect()
}
