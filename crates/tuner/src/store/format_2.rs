//! Reads a study of format 2 into the present format. The original is not written to.
//!
//! Format 2 had no budget in a run's key and no measures. It kept a plant's figures, and its default's longer runs, in one document
//! beside the runs.

use std::collections::HashMap;

use serde::Deserialize;
use shoptune_core::error::Result;

use super::former::{self, Cases};
use super::{Details, Entry, Store, Stored, damaged, runs};
use crate::record::{
    Appraisal, Case, Description, LabelledMeasure, Meaning, Measures, Phase, Run, RunBudget, RunId, RunKey,
    Status,
};

const BESIDE_RUNS: &str = "appraisal";

#[derive(Default, Deserialize)]
#[serde(default)]
struct BesideRuns {
    in_hours: bool,
    figures: Vec<Figures>,
    longer_runs: Vec<LongerRun>,
}

#[derive(Deserialize)]
struct Figures {
    candidate: u32,
    instance: u32,
    seed: u32,
    figures: Measures,
}

#[derive(Deserialize)]
struct LongerRun {
    instance: u32,
    seed: u32,
    factor: f64,
    cost: f64,
}

pub fn migrate(old: &Store, new: &Store) -> Result<()> {
    old.each_row("SELECT name, json FROM facts WHERE name != ?", [BESIDE_RUNS], |row| {
        let (name, json): (String, String) = old.check(row.try_into())?;
        new.write("INSERT INTO facts VALUES (?, ?)", [name, json])
    })?;
    old.each_candidate_text(|candidate, parameters| new.add_candidate(candidate, parameters))?;
    let mut meaning: Meaning = old.require()?;
    let (mut description, cases) = former::description(old, meaning.test.budget.as_deref())?;
    keep_one_per_instance(&mut meaning.train.digests, &cases.train);
    keep_one_per_instance(&mut meaning.test.digests, &cases.test);
    let beside: Option<BesideRuns> = old.get_named(BESIDE_RUNS)?;
    description.appraisal = beside.as_ref().map(|beside| plant_terms(beside.in_hours));
    copy_runs(old, new, &cases, &description, &beside.unwrap_or_default())?;
    old.each_row("SELECT asks, slot, candidate, progress FROM journal ORDER BY position", [], |row| {
        let (asks, pair, candidate, progress) = old.check(row.try_into())?;
        new.add_to_journal(Entry { asks, run: RunKey::new(pair, candidate, RunBudget::FULL_SCALE), progress })
    })?;
    new.set(&description)?;
    new.set(&meaning)
}

fn keep_one_per_instance(digests: &mut Vec<String>, cases: &[Case]) {
    let mut by_instance: Vec<(u32, String)> =
        cases.iter().map(|case| case.instance).zip(digests.drain(..)).collect();
    by_instance.dedup_by_key(|(instance, _)| *instance);
    digests.extend(by_instance.into_iter().map(|(_, digest)| digest));
}

/// The only ones that format 2 knew.
fn plant_terms(in_hours: bool) -> Appraisal {
    let unit = if in_hours { " (hours)" } else { "" };
    let measures = [
        ("late_orders", "late orders".to_owned()),
        ("time_late", format!("late in all{unit}")),
        ("changeover_time", format!("changeovers{unit}")),
        ("makespan", format!("makespan{unit}")),
    ];
    Appraisal {
        caption: "On an average test day. The verdict is on the plant's first objective alone:".into(),
        measures: measures.map(|(name, label)| LabelledMeasure { name: name.into(), label }).into(),
        in_hours,
    }
}

fn copy_runs(
    old: &Store,
    new: &Store,
    cases: &Cases,
    description: &Description,
    beside: &BesideRuns,
) -> Result<()> {
    let measures: HashMap<(u32, u32, u32), &Measures> =
        beside.figures.iter().map(|it| ((it.candidate, it.instance, it.seed), &it.figures)).collect();
    let default =
        description.default.as_ref().map(|default| old.find_candidate(default)).transpose()?.flatten();
    let sql = "SELECT slot, candidate, instance, seed, epoch, status, cost, scored, seconds, reported_time, steps, curve, failure
               FROM runs WHERE phase = ?";
    for phase in Phase::ALL {
        old.each_row(sql, [phase as u8], |row| {
            let (
                pair,
                candidate,
                entry,
                seed,
                epoch,
                status,
                cost,
                scored,
                seconds,
                reported_time,
                steps,
                curve,
                failure,
            ) = old.check(row.try_into())?;
            let status: String = status;
            let status =
                runs::status_from(&status, cost).ok_or_else(|| damaged("a run has no status", &old.path))?;
            let Case { instance, level } = cases.of(phase, entry).ok_or_else(|| old.misfit())?;
            let id = RunId { phase, pair, candidate, instance, seed, budget: RunBudget::stated(level) };
            let own_measures = measures.get(&(candidate, entry, seed)).filter(|_| phase == Phase::Test);
            let details = Details {
                curve,
                failure,
                measures: own_measures.map(|it| serde_json::json!(it).to_string()),
            };
            new.add_run(&Stored {
                run: Run { id, status, seconds, reported_time, steps },
                epoch,
                scored,
                details,
            })?;
            let is_defaults_test = phase == Phase::Test && Some(candidate) == default;
            for longer in beside
                .longer_runs
                .iter()
                .filter(|it| is_defaults_test && (it.instance, it.seed) == (entry, seed))
            {
                let id = RunId { budget: RunBudget { level, scale: longer.factor }, ..id };
                let run = Run {
                    id,
                    status: Status::Cost(longer.cost),
                    seconds: 0.0,
                    reported_time: None,
                    steps: None,
                };
                new.add_run(&Stored { run, epoch, scored: false, details: Details::default() })?;
            }
            Ok(())
        })?;
    }
    Ok(())
}
