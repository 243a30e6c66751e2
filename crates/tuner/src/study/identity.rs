//! A study's two fingerprints: what gives its runs their meaning, and how they are chosen.
//!
//! Only the first can rule runs out. A change in the second begins a new epoch. An option at its
//! default is in neither, so a version that adds one strands no study.

use indexmap::IndexMap;
use serde_json::{Value, json};
use shoptune_core::space::{Parameter, Settings};

use super::{Set, Study};
use crate::record::{Fidelity, Meaning, RunBudget, StoredSet};
use crate::strategy::{self, Rules};
use crate::target::Identity;

const REVISION_OF: &str = "the revision of";
/// Begins the name of an entry that says how a measure is read. Runs stay as they are when one is added or removed.
pub const THE_MEASURE: &str = "the place of the measure";

pub fn digest(bytes: &[u8]) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(bytes))
}

/// Of an embedded solver. Studies from before there were revisions are of the first.
pub fn solver_identity(name: &str, revision: u32) -> Identity {
    let revision = (revision > 1).then(|| (format!("{REVISION_OF} `{name}`"), revision.to_string()));
    let entries = [(Meaning::TARGET.to_owned(), name.to_owned())].into_iter().chain(revision).collect();
    Identity { entries, ..Identity::default() }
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

/// Whether runs on the `stored` set had the budgets that `set` has.
pub fn has_same_budget(stored: &StoredSet, set: &Set) -> bool {
    match &stored.format_1_digest {
        None => stored.budget == set.budget_text(),
        Some(whole) => {
            let entries: Vec<_> = set
                .cases
                .iter()
                .map(|&case| (set.instance(case).former_digest(), set.budget(case)))
                .collect();
            *whole == digest(json!(entries).to_string().as_bytes())
        }
    }
}

/// What differs between two entries of `Meaning::target`, in words.
pub fn target_changes(before: &IndexMap<String, String>, now: &IndexMap<String, String>) -> Vec<String> {
    let names = now.keys().chain(before.keys().filter(|name| !now.contains_key(*name)));
    let change = |name: &String| match (before.get(name), now.get(name)) {
        (Some(old), Some(new)) if old == new => None,
        (None, _) | (_, None) if name.starts_with(THE_MEASURE) => None,
        (Some(old), Some(new)) if old.len().max(new.len()) <= 80 => {
            Some(format!("{name} changed from {old} to {new}"))
        }
        _ => Some(format!("{name} changed")),
    };
    names.filter_map(change).collect()
}

impl Study {
    pub(super) fn meaning(&self, identity: &Identity) -> Meaning {
        let mut target = identity.entries.clone();
        // A run's scale is a share of `max`. A solver's is one of its budget, which the sets hold.
        if let Some(fidelity @ Fidelity { name: Some(name), .. }) = &self.rules.fidelity {
            target.insert(
                "`fidelity`".into(),
                format!("{name} up to {}", fidelity.value(RunBudget::FULL_SCALE)),
            );
        }
        Meaning {
            target,
            program_digest: identity.code_digest.clone(),
            timeout_seconds: identity.timeout_seconds,
            train: self.train.stored(),
            test: self.test.stored(),
            version: self.target_version.clone(),
            parts: Some(identity.parts.clone()),
        }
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
            "revision": strategy::REVISION,
            "strategy": self.rules.strategy,
            "rules": rules,
            "pairs": [self.pairs.seed, self.pairs.block, self.pairs.shuffled, self.pairs.deterministic],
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

fn drop_equal_entries(options: &mut Value, defaults: &Value) {
    if let Some(options) = options.as_object_mut() {
        options.retain(|name, value| defaults.get(name) != Some(value));
        for (name, value) in options.iter_mut() {
            drop_equal_entries(value, &defaults[name]);
        }
    }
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
