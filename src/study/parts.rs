//! What a program's runs depend on, beside its own files and its instances' files.

use std::collections::HashSet;
use std::path::PathBuf;

use super::Plan;
use super::cases::Input;
use super::files::{file_digest, folder_digest};
use super::program::Program;
use crate::record::{Bearing, Part, PartOf};
use crate::space::{Domain, Value};

/// The folders that are instances, and the files that the program's arguments name.
pub fn of_program(plan: &Plan, program: &Program) -> Vec<Part> {
    let mut parts = Vec::new();
    let mut arguments: Vec<&str> = program.fixed_words().collect();
    for case in plan.train.iter().chain(&plan.test) {
        let Input::Words(words) = &case.input else { continue };
        let Some((first, others)) = words.split_first() else { continue };
        arguments.extend(others.iter().map(String::as_str));
        let folder = program.folder.join(first);
        if !first.is_empty() && folder.is_dir() {
            parts.push(Part {
                name: format!("the folder {first}"),
                digest: folder_digest(&folder),
                of: PartOf::Instance(case.digest.clone()),
                bearing: Bearing::Decisive,
            });
        }
    }
    for parameter in plan.space.parameters() {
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
            parts.push(Part { name: format!("the file {name}"), digest: file_digest(&file), of, bearing });
        }
    }
    parts
}
