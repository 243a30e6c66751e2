//! An external program's command line, from its template.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::error::{Error, Result};
use crate::formats::irace::instances::split_words;
use crate::runner::{Invocation, Reply};
use crate::space::Settings;

/// Each stands for the same in a YAML study and in irace's `targetCmdline`.
const PLACEHOLDERS: [[&str; 2]; 6] = [
    ["candidate", "configurationID"],
    ["instance_id", "instanceID"],
    ["seed", "seed"],
    ["instance", "instance"],
    ["bound", "bound"],
    ["parameters", "targetRunnerArgs"],
];

#[derive(Debug, Clone, PartialEq)]
enum Piece {
    Text(String),
    /// An index into [`PLACEHOLDERS`].
    Builtin(usize),
    Parameter(String),
}

pub struct Program {
    template: Vec<Vec<Piece>>,
    /// The template with the program by its file name alone, so that a study's folder can move.
    pub shown: String,
    pub switches: Vec<(String, String)>,
    /// As irace's users expect: a value with blanks becomes several arguments.
    pub splits_values: bool,
    pub folder: PathBuf,
    pub reply: Reply,
    pub timeout: Option<Duration>,
    pub retries: u32,
    pub evaluator: Option<String>,
}

/// What a run's placeholders stand for.
pub struct Arguments<'a> {
    pub candidate: usize,
    pub instance_id: String,
    pub seed: u64,
    pub instance: &'a [String],
    pub bound: Option<f64>,
    pub settings: &'a Settings,
}

/// The absolute path of a program that must exist, since runs start in another folder.
pub fn executable(path: &Path, launched: bool) -> Result<String> {
    let metadata = path.metadata().map_err(|error| {
        Error::input(format!("cannot find {}: {error}", path.display()), "check the path")
    })?;
    if !metadata.is_file() || !launched && metadata.permissions().mode() & 0o111 == 0 {
        return Err(Error::input(
            format!("{} is not executable", path.display()),
            "run chmod +x on it, or name its interpreter",
        ));
    }
    Ok(std::path::absolute(path).map_err(|error| Error::unreadable(path, &error))?.display().to_string())
}

impl Program {
    /// `fixed` words are taken as they are. Parameters that no placeholder passes are appended.
    pub fn new(
        fixed: Vec<String>,
        words: &[String],
        switches: Vec<(String, String)>,
        folder: &Path,
    ) -> Result<Self> {
        let mut template: Vec<Vec<Piece>> =
            fixed.iter().map(|word| vec![Piece::Text(word.clone())]).collect();
        template.extend(words.iter().map(|word| pieces(word, &switches)).collect::<Result<Vec<_>>>()?);
        let all_parameters = Piece::Builtin(PLACEHOLDERS.len() - 1);
        let has = |piece: &Piece| template.iter().flatten().any(|known| known == piece);
        let file_names = fixed.iter().map(|word| word.rsplit('/').next().unwrap_or(word));
        let shown = file_names.chain(words.iter().map(String::as_str)).collect::<Vec<_>>().join(" ");
        let passed_by_name = |name: &str| has(&Piece::Parameter(name.to_owned()));
        let switches: Vec<_> = switches
            .into_iter()
            .map(|(name, switch)| (passed_by_name(&name), name, switch))
            .filter(|named| !named.0)
            .map(|named| (named.1, named.2))
            .collect();
        if !has(&all_parameters) {
            template.push(vec![all_parameters]);
        }
        let folder =
            std::path::absolute(folder.join(".")).map_err(|error| Error::unreadable(folder, &error))?;
        Ok(Self {
            template,
            shown,
            switches,
            splits_values: false,
            folder,
            reply: Reply::LastLine,
            timeout: None,
            retries: 0,
            evaluator: None,
        })
    }

    /// The files that make up the program, as far as its command shows: what is run, scripts among its arguments, and the evaluator.
    pub fn own_files(&self) -> Vec<PathBuf> {
        const SCRIPTS: [&str; 9] = ["py", "sh", "bash", "R", "jar", "pl", "rb", "js", "jl"];
        let plain_word = |pieces: &Vec<Piece>| match pieces.as_slice() {
            [Piece::Text(word)] => Some(self.folder.join(word)),
            _ => None,
        };
        let is_code = |file: &PathBuf| {
            let is_script =
                file.extension().is_some_and(|extension| SCRIPTS.iter().any(|known| extension == *known));
            file.metadata()
                .is_ok_and(|file| file.is_file() && (is_script || file.permissions().mode() & 0o111 != 0))
        };
        let on_path = match self.template[0].as_slice() {
            [Piece::Text(name)] if !name.contains('/') => std::env::var_os("PATH").and_then(|folders| {
                std::env::split_paths(&folders).map(|folder| folder.join(name)).find(is_code)
            }),
            _ => None,
        };
        let named =
            self.template.iter().filter_map(plain_word).chain(self.evaluator.iter().map(PathBuf::from));
        on_path.into_iter().chain(named.filter(is_code)).collect()
    }

    pub fn takes_instance(&self) -> bool {
        self.template
            .iter()
            .flatten()
            .any(|piece| matches!(piece, Piece::Builtin(index) if PLACEHOLDERS[*index][0] == "instance"))
    }

    pub fn invocation(&self, arguments: &Arguments) -> Invocation {
        let expand = |piece: &Piece| match piece {
            Piece::Text(text) => vec![text.clone()],
            Piece::Parameter(name) => {
                arguments.settings.get(name).map(ToString::to_string).into_iter().collect()
            }
            Piece::Builtin(index) => match PLACEHOLDERS[*index][0] {
                "candidate" => vec![(arguments.candidate + 1).to_string()],
                "instance_id" => vec![arguments.instance_id.clone()],
                "seed" => vec![arguments.seed.to_string()],
                "instance" => arguments.instance.to_vec(),
                "bound" => arguments.bound.iter().map(f64::to_string).collect(),
                _ => parameter_words(&self.switches, arguments.settings, self.splits_values),
            },
        };
        // A placeholder that is a word of its own may be several arguments, or none.
        let word = |pieces: &Vec<Piece>| match pieces.as_slice() {
            [only] => expand(only),
            _ if pieces.iter().any(
                |piece| matches!(piece, Piece::Parameter(name) if !arguments.settings.contains_key(name)),
            ) =>
            {
                Vec::new()
            }
            _ => vec![pieces.iter().map(|piece| expand(piece).join(" ")).collect()],
        };
        self.invoke(self.template.iter().flat_map(word).collect(), self.reply)
    }

    /// The evaluator's call for one of the `field`.
    pub fn evaluation(&self, arguments: &Arguments, field: &[usize]) -> Invocation {
        let identity = [
            (arguments.candidate + 1).to_string(),
            arguments.instance_id.clone(),
            arguments.seed.to_string(),
        ];
        let field = [field.len()]
            .into_iter()
            .chain(field.iter().map(|candidate| candidate + 1))
            .map(|number| number.to_string());
        let words =
            self.evaluator.iter().chain(&identity).chain(arguments.instance).cloned().chain(field).collect();
        Invocation { retries: 0, ..self.invoke(words, Reply::Cost) }
    }

    fn invoke(&self, words: Vec<String>, reply: Reply) -> Invocation {
        Invocation { words, folder: self.folder.clone(), reply, timeout: self.timeout, retries: self.retries }
    }
}

fn parameter_words(switches: &[(String, String)], settings: &Settings, splits_values: bool) -> Vec<String> {
    let words = |(name, switch): &(String, String)| {
        let value = settings.get(name)?;
        if splits_values {
            return Some(split_words(&format!("{switch}{value}")));
        }
        let (leading, attached) = switch.rsplit_once(' ').unwrap_or(("", switch));
        Some(
            leading
                .split_whitespace()
                .map(str::to_owned)
                .chain(
                    Some(format!("{attached}{value}")).filter(|word| !word.is_empty() || !leading.is_empty()),
                )
                .collect(),
        )
    };
    switches.iter().filter_map(words).flatten().collect()
}

/// `{{` is a brace. So is any other that does not open a plain name.
fn pieces(mut word: &str, switches: &[(String, String)]) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some((before, after)) = word.split_once('{') {
        pieces.extend((!before.is_empty()).then(|| Piece::Text(before.replace("}}", "}"))));
        let is_name = |name: &str| {
            switches.iter().any(|known| known.0 == name)
                || !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.".contains(c))
        };
        let Some((name, rest)) =
            after.split_once('}').filter(|(name, _)| is_name(name) && !before.ends_with('$'))
        else {
            pieces.push(Piece::Text("{".into()));
            word = after.strip_prefix('{').unwrap_or(after);
            continue;
        };
        pieces.push(match PLACEHOLDERS.iter().position(|names| names.contains(&name)) {
            Some(index) => Piece::Builtin(index),
            None if switches.iter().any(|known| known.0 == name) => Piece::Parameter(name.to_owned()),
            None => {
                return Err(Error::unknown(
                    "placeholder",
                    name,
                    PLACEHOLDERS
                        .iter()
                        .map(|names| names[0])
                        .chain(switches.iter().map(|known| known.0.as_str())),
                ));
            }
        });
        word = rest;
    }
    pieces.extend((!word.is_empty() || pieces.is_empty()).then(|| Piece::Text(word.replace("}}", "}"))));
    Ok(pieces)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(template: &[&str], splits_values: bool) -> Vec<String> {
        let switches = [("a", "--a "), ("b", "-b="), ("idle", "--idle ")]
            .map(|(name, switch)| (name.into(), switch.into()))
            .to_vec();
        let template: Vec<String> = template.iter().map(|&word| word.into()).collect();
        let program = Program {
            splits_values,
            ..Program::new(vec!["run {me}".into()], &template, switches, "".as_ref()).unwrap()
        };
        let settings = &Settings::from([("a".into(), "x; 'y z'".into()), ("b".into(), "{seed}".into())]);
        program
            .invocation(&Arguments {
                candidate: 0,
                instance_id: "2t".into(),
                seed: 9,
                instance: &["my file".into()],
                bound: None,
                settings,
            })
            .words
    }

    #[test]
    fn values_are_arguments_and_never_code_or_placeholders() {
        assert_eq!(
            words(&["{instance}", "s={seed}"], false),
            ["run {me}", "my file", "s=9", "--a", "x; 'y z'", "-b={seed}"]
        );
        assert_eq!(
            words(&["{configurationID}", "{instanceID}", "{bound}", "{targetRunnerArgs}"], true),
            ["run {me}", "1", "2t", "--a", "x;", "y z", "-b={seed}"]
        );
    }

    #[test]
    fn a_parameter_passed_by_name_is_not_passed_again() {
        assert_eq!(
            words(&["{a}", "--idle={idle}", "{{a}}", "${HOME}"], false),
            ["run {me}", "x; 'y z'", "{a}", "${HOME}", "-b={seed}"]
        );
    }
}
