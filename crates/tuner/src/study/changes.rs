//! How the target and its inputs have changed since a stored study ran, and what that means for its runs.

use std::collections::HashMap;

use shoptune_core::front_end::Argument;

use super::reuse::Purpose;
use super::{Set, Study};
use crate::record::{Bearing, Meaning, Part, PartOf};
use crate::target::{Identity, Kind};

/// A function may use hundreds of values, and a message names a few.
const MOST_NAMED: usize = 5;

#[derive(Default)]
pub struct Changes {
    /// Which runs are ruled out, and why.
    pub obstacles: HashMap<PartOf, String>,
    /// Whether the user could lift those obstacles by naming a version.
    pub can_be_vouched_for: bool,
    /// What has changed, though the runs are kept.
    tolerated: Vec<String>,
    /// What may have changed.
    unknown: Vec<String>,
    /// The version that the user says the stored runs are of.
    vouched_version: Option<String>,
}

impl Changes {
    /// `stored` must be [in present terms](in_present_terms).
    pub fn between(stored: &Meaning, now: &Meaning, study: &Study, purpose: Purpose) -> Self {
        let mut changes = Self::default();
        if let (Some(before), Some(version)) = (&stored.version, &now.version)
            && before != version
        {
            let cause = format!("`target_version` changed from {before} to {version}");
            changes.obstacles.insert(PartOf::Target, cause);
            return changes;
        }
        changes.vouched_version = now.version.clone();
        if stored
            .program_digest
            .as_ref()
            .zip(now.program_digest.as_ref())
            .is_some_and(|(old, new)| old != new)
        {
            let cause = match (study.target.kind(), purpose) {
                (Kind::Function, _) => "the function has changed",
                (_, Purpose::Resume) => "the program has changed",
                (_, Purpose::Import) => "the program's files changed",
            };
            changes.note(&PartOf::Target, Bearing::Mendable, cause.into(), purpose);
        }
        let parts = now.parts.as_deref().unwrap_or_default();
        match &stored.parts {
            Some(before) => changes.compare_parts(before, parts, purpose),
            None => changes.doubt_unrecorded(study, parts),
        }
        if now.version.is_some() && stored.version.is_some() {
            changes.unknown.clear();
        }
        changes
    }

    /// A part that only one side has is no change in itself: whatever uses it has changed too, or is new.
    fn compare_parts(&mut self, before: &[Part], now: &[Part], purpose: Purpose) {
        let before: HashMap<_, _> =
            before.iter().map(|part| ((&part.of, &part.name), &part.digest)).collect();
        for part in now {
            match (before.get(&(&part.of, &part.name)), &part.digest) {
                (None, _) => {}
                (Some(Some(old)), Some(new)) if old == new => {}
                (Some(Some(_)), Some(_)) => {
                    self.note(&part.of, part.bearing, format!("{} changed", part.name), purpose);
                }
                (Some(_), _) => self.unknown.push(format!("{} cannot be read", part.name)),
            }
        }
    }

    fn doubt_unrecorded(&mut self, study: &Study, parts: &[Part]) {
        let known_in_part =
            study.train.instances.iter().chain(&study.test.instances).filter(|it| it.was_known_in_part());
        let instances = known_in_part.map(|it| format!("all of the instance {}", it.facts.name));
        let parts =
            parts.iter().filter(|part| part.bearing == Bearing::Decisive).map(|part| part.name.clone());
        let unrecorded: Vec<String> = instances.chain(parts).collect();
        if !unrecorded.is_empty() {
            self.unknown.push(format!("an earlier shoptune did not record {}", listed(&unrecorded, ", ")));
        }
    }

    fn note(&mut self, of: &PartOf, bearing: Bearing, cause: String, purpose: Purpose) {
        let rules_out = match bearing {
            Bearing::Decisive => true,
            Bearing::Mendable => purpose == Purpose::Import,
            Bearing::Doubtful => false,
            Bearing::Harmless => return,
        };
        if rules_out && self.vouched_version.is_none() {
            self.obstacles.entry(of.clone()).or_insert(cause);
            self.can_be_vouched_for = true;
        } else {
            self.tolerated.push(cause);
        }
    }

    /// What the user must know when `runs`, such as "40 runs", are kept. Each begins in lower case.
    pub fn caveats(&self, runs: &str) -> Vec<String> {
        let mut caveats = Vec::new();
        if !self.tolerated.is_empty() {
            let changed = listed(&self.tolerated, "; ");
            caveats.push(format!(
                "{changed} since the study last ran, and its {runs} so far will be mixed with the new ones"
            ));
        }
        if !self.unknown.is_empty() {
            let unknown = listed(&self.unknown, "; ");
            caveats.push(format!(
                "shoptune cannot tell whether the study's {runs} so far still hold, and keeps them: {unknown}"
            ));
        }
        caveats
    }

    /// The same in a sentence for the report.
    pub fn history(&self, runs: &str) -> Option<String> {
        match (self.tolerated.is_empty(), self.unknown.is_empty()) {
            (false, _) => Some(format!("The program changed after {runs}.")),
            (true, false) => Some(format!("The program may have changed after {runs}.")),
            (true, true) => None,
        }
    }

    pub fn remedy(&self, purpose: Purpose) -> String {
        let afresh = match purpose {
            Purpose::Resume => format!("with another {}", Argument::Out),
            Purpose::Import => format!("without {}", Argument::StartFrom),
        };
        match &self.vouched_version {
            Some(version) => {
                format!("they are taken to be of version {version}; if they are not, start afresh {afresh}")
            }
            None if self.unknown.is_empty() => format!("if its costs have changed, start afresh {afresh}"),
            None => format!(
                "if its costs have changed, start afresh {afresh}; name a `target_version` to keep track yourself"
            ),
        }
    }
}

fn listed(items: &[String], separator: &str) -> String {
    let named = items[..items.len().min(MOST_NAMED)].join(separator);
    match items.len().saturating_sub(MOST_NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

/// A study without `parts` has digests that were computed in another way. Each is replaced by the present
/// digest of what would have had it, so that the study keeps its runs.
pub fn in_present_terms(mut stored: Meaning, study: &Study, identity: &Identity) -> Meaning {
    if stored.parts.is_some() {
        return stored;
    }
    renew_digests(&mut stored.train.digests, &study.train);
    renew_digests(&mut stored.test.digests, &study.test);
    if identity.former_code_digest.is_some() && stored.program_digest == identity.former_code_digest {
        stored.program_digest = identity.code_digest.clone();
    }
    stored
}

/// Several instances may share a former digest. They are then matched in their order.
fn renew_digests(stored: &mut [String], set: &Set) {
    let mut present: HashMap<&str, Vec<&String>> = HashMap::new();
    for instance in set.instances.iter().rev() {
        present.entry(instance.former_digest()).or_default().push(&instance.digest);
    }
    for digest in stored {
        if let Some(renewed) = present.get_mut(digest.as_str()).and_then(Vec::pop) {
            digest.clone_from(renewed);
        }
    }
}
