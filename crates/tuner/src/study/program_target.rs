//! An external program as a target.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use shoptune_core::cancel::Cancel;
use shoptune_core::discovery;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::{Domain, Space, Value};
use xxhash_rust::xxh3::Xxh3;

use super::Set;
use super::files::{self, FORMERLY_DIGESTED_BYTES, file_digest, folder_digest};
use super::identity::{THE_MEASURE, digest};
use super::program::{Arguments, Program};
use crate::formats::study::{Source, SourceEntry, Sources, source_entries};
use crate::record::{Bearing, Description, InstanceFacts, Meaning, Outcome, Part, PartOf, Phase, RunId};
use crate::runner::{Call, Reply};
use crate::target::{FormerDigest, Identity, Instance, Instances, Kind, RunInputs, Target};

pub struct ProgramTarget {
    program: Program,
    space: Space,
    /// The largest bound that a run is given.
    bound: Option<f64>,
    instances: Instances,
    /// By handle, the arguments that stand for an instance.
    arguments: Vec<Vec<String>>,
}

/// A program's instances, each as its arguments.
pub struct InstanceWords {
    pub train: Vec<Vec<String>>,
    pub test: Vec<Vec<String>>,
}

/// Files by their absolute paths, or names as they are. `key` is the set's own.
pub fn listed_in<Recipe>(base: &Path, key: &str, sources: &Sources<Recipe>) -> Result<Vec<Vec<String>>> {
    let mut instances = Vec::new();
    for (index, entry) in source_entries(sources) {
        let absolute = |found: discovery::Found| {
            std::path::absolute(discovery::tidy(&found.path)).unwrap_or(found.path).display().to_string()
        };
        let words = match entry {
            SourceEntry::Pattern(pattern) => {
                discovery::find(base, pattern.as_ref()).map(|found| found.into_iter().map(absolute).collect())
            }
            SourceEntry::Other(Source { names: Some(names), generate: None }) => Ok(names.clone()),
            SourceEntry::Other(_) => Err(Error::input(
                "a command takes files, or `names`",
                "give a path, or {names: [a, b]}; `shoptune generate` writes files",
            )),
        };
        let words: Vec<String> = words.map_err(|error| error.under(format!("{key}{index}")))?;
        instances.extend(words.into_iter().map(|word| vec![word]));
    }
    Set::ensure_count(key, instances.len()).map(|()| instances)
}

impl ProgramTarget {
    /// `best_known` gives the best cost known of a training instance, by its file or its name.
    pub fn new(
        program: Program,
        space: Space,
        bound: Option<f64>,
        InstanceWords { train, test }: InstanceWords,
        best_known: &dyn Fn(&Path) -> Option<f64>,
    ) -> Self {
        let mut training = digested(&train, 0, &program.folder);
        for instance in &mut training {
            instance.facts.best_known =
                best_known(instance.path.as_deref().unwrap_or(instance.facts.name.as_ref()));
        }
        let instances = Instances {
            train: Arc::new(Set::new(training)),
            test: Arc::new(Set::new(digested(&test, train.len(), &program.folder))),
            features: Vec::new(),
        };
        Self { program, space, bound, instances, arguments: [train, test].concat() }
    }

    fn arguments<'a>(
        &'a self,
        RunInputs { id, settings, instance, bound, .. }: &'a RunInputs,
    ) -> Arguments<'a> {
        Arguments {
            candidate: id.candidate as usize,
            instance_id: format!("{}{}", id.instance + 1, if id.phase == Phase::Test { "t" } else { "" }),
            seed: id.seed.into(),
            instance: &self.arguments[instance.handle],
            bound: *bound,
            settings,
        }
    }

    /// The keys that change what a run gives, where the study sets them.
    fn unusual_protocol(&self) -> impl Iterator<Item = (String, String)> {
        let Program { protocol, timer, evaluator, .. } = &self.program;
        let cost = match &protocol.reply {
            Reply::Pattern(place) | Reply::JsonField(place) => Some(place.clone()),
            _ => None,
        };
        let bound_name = if timer.is_some() { "`running_time.cutoff`" } else { Meaning::BOUND };
        let entries = [
            (Meaning::EVALUATOR, evaluator.as_ref().map(|_| "yes".to_owned())),
            (bound_name, self.bound.map(|bound| bound.to_string())),
            ("`cost`", cost),
            ("the measure of running time", timer.map(|timer| format!("{timer:?}"))),
            (
                "`success_codes`",
                (protocol.success_codes != [0]).then(|| format!("{:?}", protocol.success_codes)),
            ),
            ("`memory_limit`", protocol.memory_bytes.map(|bytes| format!("{bytes} bytes"))),
        ];
        let measures = protocol
            .measures
            .iter()
            .map(|(name, place)| (format!("{THE_MEASURE} `{name}`"), format!("{place:?}")));
        entries.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).chain(measures)
    }

    /// What its runs depend on beside its own files and its instances' files: the folders that are instances, and the files
    /// that its arguments name.
    fn parts(&self) -> Vec<Part> {
        let (program, mut parts) = (&self.program, Vec::new());
        let mut arguments: Vec<&str> = program.fixed_words().collect();
        for instance in self.instances.train.instances.iter().chain(&self.instances.test.instances) {
            let Some((first, others)) = self.arguments[instance.handle].split_first() else { continue };
            arguments.extend(others.iter().map(String::as_str));
            let folder = program.folder.join(first);
            if !first.is_empty() && folder.is_dir() {
                parts.push(Part {
                    name: format!("the folder {first}"),
                    digest: folder_digest(&folder),
                    of: PartOf::Instance(instance.digest.clone()),
                    bearing: Bearing::Decisive,
                });
            }
        }
        for parameter in self.space.parameters() {
            if let Domain::Choice { values, .. } = &parameter.domain {
                arguments.extend(values.iter().filter_map(|value| match value {
                    Value::Text(text) => Some(text.as_str()),
                    _ => None,
                }));
            }
        }
        let mut seen: HashSet<PathBuf> = program.own_files().into_iter().collect();
        for argument in arguments {
            let name = argument.split_once('=').map_or(argument, |(_switch, value)| value);
            let file = program.folder.join(name);
            if file.is_file() && seen.insert(file.clone()) {
                // It may be the program's input, or its log.
                let (of, bearing) = (PartOf::Target, Bearing::Doubtful);
                parts.push(Part {
                    name: format!("the file {name}"),
                    digest: file_digest(&file),
                    of,
                    bearing,
                });
            }
        }
        parts
    }
}

impl Target for ProgramTarget {
    fn kind(&self) -> Kind {
        Kind::Program
    }

    fn space(&self) -> &Space {
        &self.space
    }

    fn instances(&self) -> &Instances {
        &self.instances
    }

    fn identity(&self) -> Identity {
        let command = (Meaning::TARGET.to_owned(), self.program.shown.clone());
        // None of the files can be read where the program exists only on the workers' nodes.
        let digests: Vec<String> =
            self.program.own_files().iter().filter_map(|file| file_digest(file)).collect();
        Identity {
            entries: [command].into_iter().chain(self.unusual_protocol()).collect(),
            code_digest: (!digests.is_empty()).then(|| digest(digests.concat().as_bytes())),
            former_code_digest: None,
            timeout_seconds: self.program.protocol.timeout.map(|timeout| timeout.as_secs_f64()),
            parts: self.parts(),
        }
    }

    fn call(&self, run: RunInputs) -> Call {
        Call::Program(self.program.invocation(&self.arguments(&run)))
    }

    fn describe(&self, _: &Set, _: &Set, description: &mut Description) {
        description.command = Some(self.program.quoted.clone());
        description.flags = self.program.flags.clone();
        description.switches = self.program.switches.clone();
        description.parameter_names = self.space.parameters().iter().map(|it| it.name.clone()).collect();
    }

    fn score(&self, run: RunInputs, field: &[RunId], cancel: &Cancel) -> Option<Outcome> {
        let field: Vec<usize> = field.iter().map(|id| id.candidate as usize).collect();
        Some(self.program.evaluation(&self.arguments(&run), &field).run(cancel))
    }
}

/// `folder` is where the program runs, and so where a relative path leads.
pub(super) fn digested(instances: &[Vec<String>], first_handle: usize, folder: &Path) -> Vec<Instance> {
    let lines: Vec<PathBuf> = instances.iter().map(|words| words.join(" ").into()).collect();
    let instance = |((words, name), handle): ((&Vec<String>, String), usize)| {
        let path = words.first().map(|first| folder.join(first)).filter(|path| path.is_file());
        // A file's content stands in for its name, unless it is empty.
        let digest_up_to = |most_bytes: u64| {
            let mut hasher = Xxh3::new();
            let read = path.as_ref().and_then(|path| files::feed(&mut hasher, path, most_bytes).ok());
            hasher.update(words[usize::from(read.is_some_and(|bytes| bytes > 0))..].join(" ").as_bytes());
            files::finish(&hasher)
        };
        let bytes = path.as_ref().and_then(|path| path.metadata().ok()).map_or(0, |file| file.len());
        let former = (bytes > FORMERLY_DIGESTED_BYTES)
            .then(|| FormerDigest { digest: digest_up_to(FORMERLY_DIGESTED_BYTES), is_whole: false });
        let facts = InstanceFacts { name, ..InstanceFacts::default() };
        Instance { facts, digest: digest_up_to(u64::MAX), former, path, handle }
    };
    let names = discovery::labels(lines.iter().map(PathBuf::as_path));
    instances.iter().zip(names).zip(first_handle..).map(instance).collect()
}
