//! An external program's command line, from its template.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result, backslash_remedy};
use shoptune_core::os::files::{HOW_TO_MAKE_EXECUTABLE, is_executable, program_at, program_on_path};
use shoptune_core::shell::{shell_word, split_words};
use shoptune_core::space::Settings;

use crate::record::Flag;
use crate::runner::{Invocation, Protocol, Reply, Timer, Timing};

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

/// By parameter, how the study wrote those of its values that we would write otherwise: `True` for `true`.
pub type Spellings = HashMap<String, HashMap<String, String>>;

pub struct Program {
    template: Vec<Vec<Piece>>,
    /// The template with the program by its file name alone, so that a study's folder can move.
    pub shown: String,
    /// The same with the quotes that it needs to be read back. Stored studies know their command without.
    pub quoted: String,
    pub flags: Vec<Flag>,
    pub switches: Vec<(String, String)>,
    /// As irace's users expect: a value with blanks becomes several arguments.
    pub splits_values: bool,
    pub folder: PathBuf,
    pub protocol: Protocol,
    /// Set if the cost is the running time.
    pub timer: Option<Timer>,
    pub spellings: Spellings,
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
    let path = &program_at(path).filter(|_| !launched || !path.is_file()).unwrap_or_else(|| path.to_owned());
    let metadata = path.metadata().map_err(|error| {
        let remedy = backslash_remedy(path).unwrap_or("check the path");
        Error::input(format!("cannot find {}: {error}", path.display()), remedy)
    })?;
    if !metadata.is_file() || !launched && !is_executable(path) {
        return Err(Error::input(format!("{} is not executable", path.display()), HOW_TO_MAKE_EXECUTABLE));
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
        let file_names = fixed.iter().map(|word| word.rsplit(std::path::is_separator).next().unwrap_or(word));
        let all_words: Vec<&str> = file_names.chain(words.iter().map(String::as_str)).collect();
        let (shown, quoted) =
            (all_words.join(" "), all_words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" "));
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
            quoted,
            flags: Vec::new(),
            switches,
            splits_values: false,
            folder,
            protocol: Protocol::new(Reply::LastLine),
            timer: None,
            spellings: Spellings::new(),
            evaluator: None,
        })
    }

    /// The files that make up the program, as far as its command shows: what is run, scripts among its arguments, and the evaluator.
    pub fn own_files(&self) -> Vec<PathBuf> {
        const SCRIPTS: [&str; 9] = ["py", "sh", "bash", "R", "jar", "pl", "rb", "js", "jl"];
        let is_code = |file: &PathBuf| {
            let is_script =
                file.extension().is_some_and(|extension| SCRIPTS.iter().any(|known| extension == *known));
            is_script && file.is_file() || is_executable(file)
        };
        let on_path = match self.template[0].as_slice() {
            [Piece::Text(name)] => program_on_path(name),
            _ => None,
        };
        let named = self
            .fixed_words()
            .map(|word| self.folder.join(word))
            .map(|file| program_at(&file).unwrap_or(file))
            .chain(self.evaluator.iter().map(PathBuf::from));
        on_path.into_iter().chain(named.filter(is_code)).collect()
    }

    /// The words of its command that hold no placeholder.
    pub fn fixed_words(&self) -> impl Iterator<Item = &str> {
        self.template.iter().filter_map(|pieces| match pieces.as_slice() {
            [Piece::Text(word)] => Some(word.as_str()),
            _ => None,
        })
    }

    pub fn takes(&self, placeholder: &str) -> bool {
        self.template
            .iter()
            .flatten()
            .any(|piece| matches!(piece, Piece::Builtin(index) if PLACEHOLDERS[*index][0] == placeholder))
    }

    pub fn invocation(&self, arguments: &Arguments) -> Invocation {
        let expand = |piece: &Piece| match piece {
            Piece::Text(text) => vec![text.clone()],
            Piece::Parameter(name) => self
                .flag_words(arguments.settings, name)
                .unwrap_or_else(|| self.spelled(arguments.settings, name).into_iter().collect()),
            Piece::Builtin(index) => match PLACEHOLDERS[*index][0] {
                "candidate" => vec![(arguments.candidate + 1).to_string()],
                "instance_id" => vec![arguments.instance_id.clone()],
                "seed" => vec![arguments.seed.to_string()],
                "instance" => arguments.instance.to_vec(),
                "bound" => arguments.bound.iter().map(f64::to_string).collect(),
                _ => self.parameter_words(arguments.settings),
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
        Invocation {
            words: self.template.iter().flat_map(word).collect(),
            folder: self.folder.clone(),
            protocol: self.protocol.clone(),
            timing: self.timer.zip(arguments.bound).map(|(timer, bound)| Timing { timer, bound }),
        }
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
        let protocol = Protocol { timeout: self.protocol.timeout, ..Protocol::new(Reply::Cost) };
        Invocation { words, folder: self.folder.clone(), protocol, timing: None }
    }

    /// `None` if the parameter is inactive.
    fn spelled(&self, settings: &Settings, name: &str) -> Option<String> {
        let usual = settings.get(name)?.to_string();
        Some(self.spellings.get(name).and_then(|spellings| spellings.get(&usual)).cloned().unwrap_or(usual))
    }

    /// `None` unless the parameter is an active flag.
    fn flag_words(&self, settings: &Settings, name: &str) -> Option<Vec<String>> {
        Some(self.flags.iter().find(|flag| flag.name == name)?.words(settings.get(name)?))
    }

    fn parameter_words(&self, settings: &Settings) -> Vec<String> {
        let mut words = Vec::new();
        for (name, switch) in &self.switches {
            if let Some(of_flag) = self.flag_words(settings, name) {
                words.extend(of_flag);
                continue;
            }
            let Some(value) = self.spelled(settings, name) else { continue };
            if self.splits_values {
                words.extend(split_words(&format!("{switch}{value}")));
                continue;
            }
            let (leading, attached) = switch.rsplit_once(' ').unwrap_or(("", switch));
            words.extend(leading.split_whitespace().map(str::to_owned));
            // An empty value with no switch is how a flag is left out.
            if !(leading.is_empty() && attached.is_empty() && value.is_empty()) {
                words.push(format!("{attached}{value}"));
            }
        }
        words
    }
}

/// A placeholder's braces alone need no quotes.
fn quoted(word: &str) -> String {
    let bare = word.replace(['{', '}'], "");
    if shell_word(&bare) == bare { word.to_owned() } else { shell_word(word).into_owned() }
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
