//! A plan's two fingerprints: what gives its runs their meaning, and how they are chosen.
//!
//! Only the first can rule runs out. A change in the second begins a new epoch. An option at its
//! default is in neither, so a version that adds one strands no study.

use std::path::Path;

use indexmap::IndexMap;
use serde_json::{Value, json};

use super::cases::Case;
use super::files::file_digest;
use super::plan::Target;
use super::program::Program;
use super::{Plan, parts};
use crate::record::{InstanceSet, Meaning};
use crate::runner::Reply;
use crate::solvers::Solver;
use crate::space::{Parameter, Settings};
use crate::tuner::{self, Rules};

const REVISION_OF: &str = "the revision of";

pub fn digest(bytes: &[u8]) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(bytes))
}

/// The entry for a solver's revision. Studies from before there were revisions are of the first.
pub fn revision(solver: &Solver) -> Option<(String, String)> {
    (solver.revision > 1).then(|| (format!("{REVISION_OF} `{}`", solver.name), solver.revision.to_string()))
}

/// In words, if the stored runs are of the same solvers, and one of those has been revised since.
pub fn revision_change(stored: &Meaning, now: &Meaning) -> Option<String> {
    let is_same_target = stored.target.get(Meaning::TARGET) == now.target.get(Meaning::TARGET);
    let revised = |(name, revision): (&String, &String)| {
        let solver = name.strip_prefix(REVISION_OF)?.trim();
        (stored.target.get(name) != Some(revision))
            .then(|| format!("{solver} has changed since this study ran"))
    };
    now.target.iter().filter(|_| is_same_target).find_map(revised)
}

pub fn instance_set(cases: &[Case], budget: Option<&String>) -> InstanceSet {
    InstanceSet {
        digests: cases.iter().map(|case| case.digest.clone()).collect(),
        budget: budget.cloned(),
        format_1_digest: None,
    }
}

/// Whether runs on the `stored` set had the budget that `cases` have under `current`.
pub fn has_same_budget(stored: &InstanceSet, current: &InstanceSet, cases: &[Case]) -> bool {
    match &stored.format_1_digest {
        None => stored.budget == current.budget,
        Some(whole) => {
            let entries: Vec<_> = cases.iter().map(|case| (case.former_digest(), case.budget())).collect();
            *whole == digest(json!(entries).to_string().as_bytes())
        }
    }
}

/// What differs between two entries of `Meaning::target`, in words.
pub fn target_changes(before: &IndexMap<String, String>, now: &IndexMap<String, String>) -> Vec<String> {
    let names = now.keys().chain(before.keys().filter(|name| !now.contains_key(*name)));
    let change = |name: &String| match (before.get(name), now.get(name)) {
        (Some(old), Some(new)) if old == new => None,
        (Some(old), Some(new)) if old.len().max(new.len()) <= 80 => {
            Some(format!("{name} changed from {old} to {new}"))
        }
        _ => Some(format!("{name} changed")),
    };
    names.filter_map(change).collect()
}

impl Plan {
    pub(super) fn meaning(&self) -> Meaning {
        let mut meaning = Meaning {
            train: instance_set(&self.train, self.run_budget.as_ref()),
            test: instance_set(&self.test, self.test_budget.as_ref()),
            version: self.target_version.clone(),
            parts: Some(Vec::new()),
            ..Meaning::default()
        };
        match &self.target {
            Target::Solver(solver) => {
                meaning.target.insert(Meaning::TARGET.into(), solver.name.into());
                meaning.target.extend(revision(solver));
            }
            Target::Program(program) => {
                let bound_name =
                    if program.timer.is_some() { "`running_time.cutoff`" } else { Meaning::BOUND };
                meaning.target.insert(Meaning::TARGET.into(), program.shown.clone());
                meaning
                    .target
                    .extend(program.evaluator.as_ref().map(|_| (Meaning::EVALUATOR.into(), "yes".into())));
                meaning.target.extend(self.rules.bound().map(|bound| (bound_name.into(), bound.to_string())));
                meaning.target.extend(unusual_protocol(program));
                meaning.timeout_seconds = program.protocol.timeout.map(|timeout| timeout.as_secs_f64());
                meaning.program_digest = digest_of_files(&program.own_files());
                meaning.parts = Some(parts::of_program(self, program));
            }
            Target::Function(code) => {
                meaning.target.insert(Meaning::TARGET.into(), "a function".into());
                meaning.program_digest = code.digest.clone();
                meaning.parts = Some(code.parts.clone());
            }
        }
        meaning
    }

    /// A digest of all that a journal's replay depends on, but for the instances.
    pub(super) fn choices(&self) -> String {
        let mut rules = json!(self.rules);
        drop_equal_entries(&mut rules, &json!(Rules::new(self.rules.strategy)));
        let defaults = self.space.defaults();
        let is_chosen = |parameter: &&Parameter| {
            !parameter.domain.is_fixed()
                || parameter.default != Some(parameter.domain.value(parameter.domain.nth(0)))
        };
        let parameters: Vec<(&String, String)> = self
            .space
            .parameters()
            .iter()
            .filter(is_chosen)
            .map(|parameter| (&parameter.name, parameter.signature()))
            .collect();
        let changes = |mut settings: Settings| {
            settings.retain(|name, value| defaults.get(name) != Some(value));
            settings
        };
        let initial: Vec<Settings> =
            self.initial.iter().map(|one| changes(self.space.settings(one))).collect();
        let mut choices = json!({
            "revision": tuner::REVISION,
            "strategy": self.rules.strategy,
            "rules": rules,
            "pairs": [self.slots.seed, self.slots.block, self.slots.shuffled, self.slots.deterministic],
            "limits": [json!(self.max_runs), json!(self.wall_time), json!(self.reported_time)],
            "parameters": parameters,
            "forbidden": self.space.forbidden_text(),
            "initial": initial,
        });
        if self.share < 1.0 {
            choices["share"] = json!(self.share);
        }
        digest(choices.to_string().as_bytes())
    }
}

/// The keys that change what a program's run gives, where the study sets them.
fn unusual_protocol(program: &Program) -> impl Iterator<Item = (String, String)> {
    let protocol = &program.protocol;
    let cost = match &protocol.reply {
        Reply::Pattern(place) | Reply::JsonField(place) => Some(place.clone()),
        _ => None,
    };
    let entries = [
        ("`cost`", cost),
        ("the measure of running time", program.timer.map(|timer| format!("{timer:?}"))),
        ("`success_codes`", (protocol.success_codes != [0]).then(|| format!("{:?}", protocol.success_codes))),
        ("`memory_limit`", protocol.memory_bytes.map(|bytes| format!("{bytes} bytes"))),
    ];
    entries.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)))
}

fn drop_equal_entries(options: &mut Value, defaults: &Value) {
    if let Some(options) = options.as_object_mut() {
        options.retain(|name, value| defaults.get(name) != Some(value));
        options.iter_mut().for_each(|(name, value)| drop_equal_entries(value, &defaults[name]));
    }
}

/// `None` if none of them can be read, as when the program exists only on the workers' nodes.
fn digest_of_files(files: &[impl AsRef<Path>]) -> Option<String> {
    let digests: Vec<String> = files.iter().filter_map(|file| file_digest(file.as_ref())).collect();
    (!digests.is_empty()).then(|| digest(digests.concat().as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_option_at_its_default_leaves_no_trace() {
        let mut before = json!({"test": "t", "iterated": {"mu": 7}});
        let mut after = json!({"test": "t", "new": 1, "iterated": {"mu": 7, "newer": true}});
        drop_equal_entries(&mut before, &json!({"test": "f", "iterated": {"mu": 5}}));
        drop_equal_entries(&mut after, &json!({"test": "f", "new": 1, "iterated": {"mu": 5, "newer": true}}));
        assert_eq!((&before, &after), (&json!({"test": "t", "iterated": {"mu": 7}}), &before));
    }
}
