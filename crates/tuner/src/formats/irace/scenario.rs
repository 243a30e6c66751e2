//! Scenario files: R assignments of literals and simple expressions, and includes.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::expr::{Argument, Datum, Expr, Statement, parse_program};
use shoptune_core::notices::Notices;
use shoptune_core::text;

use super::{Kind, OPTIONS, surroundings};

const MOST_INCLUDES: usize = 32;

struct Setting {
    value: Datum,
    /// The file and line; `None` for a flag.
    origin: Option<(PathBuf, usize)>,
}

pub struct Scenario {
    pub path: PathBuf,
    /// Where whatever reads on from this scenario leaves its notices.
    pub notices: Notices,
    settings: HashMap<String, Setting>,
    includes: usize,
    /// Variables that are no options, and that no line has read so far.
    unread: Vec<String>,
}

impl Scenario {
    /// `flags` are (option, text) pairs from the command line, which override the file.
    pub fn read(path: &Path, flags: &[(String, String)], notices: &Notices) -> Result<Self> {
        let mut scenario = Self {
            path: path.to_owned(),
            notices: notices.clone(),
            settings: HashMap::new(),
            includes: 0,
            unread: Vec::new(),
        };
        scenario.execute(path, folder_of(path))?;
        // irace before 3.5 allowed variables. One that nothing reads is a misspelt option.
        if let Some(name) = scenario.unread.first() {
            let error = Error::unknown("option", name, OPTIONS.iter().map(|option| option.0));
            let (file, line) = scenario.settings[name].origin.clone().unwrap_or_default();
            return Err(error.at_line(line).in_file(&file));
        }
        for (name, text) in flags {
            scenario
                .settings
                .insert(name.clone(), Setting { value: Datum::Text(text.clone()), origin: None });
        }
        OPTIONS.iter().try_for_each(|&(name, _, kind)| scenario.check(name, kind))?;
        Ok(scenario)
    }

    /// `folder` is R's working folder while the file is read.
    fn execute(&mut self, path: &Path, folder: &Path) -> Result<()> {
        for statement in
            parse_program(&text::read(path, &self.notices)?).map_err(|error| error.in_file(path))?
        {
            self.run(&statement, path, folder)
                .map_err(|error| error.at_line(statement.line).in_file(path))?;
        }
        Ok(())
    }

    fn run(
        &mut self,
        Statement { line, target, value }: &Statement,
        file: &Path,
        folder: &Path,
    ) -> Result<()> {
        self.unread.retain(|variable| !value.names().contains(&variable.as_str()));
        let Some(name) = target else {
            let included = Include::of(value).ok_or_else(|| {
                Error::input("this R statement cannot be run", "keep to lines of the form `option = value`")
            })?;
            self.includes += 1;
            shoptune_core::limits::ensure("included files", self.includes as u64, MOST_INCLUDES as u64)?;
            let name = self.evaluate(included.file, folder)?.text().into_owned();
            // R looks only in the first place. Where it would fail, the writer can only have meant the second.
            let places = [folder, folder_of(file)].map(|place| place.join(&name));
            let path = places.iter().find(|path| path.exists()).unwrap_or(&places[0]);
            return self.execute(path, if included.changes_folder { folder_of(path) } else { folder });
        };
        let kind = OPTIONS.iter().find(|option| option.0 == name).map(|option| option.2);
        if kind.is_none() && !name.starts_with('.') {
            self.unread.push(name.clone());
        }
        let value = self.evaluate(value, folder).map_err(|error| match kind {
            Some(Kind::Unsupported(remedy)) => unsupported(remedy).under(name),
            _ => error.under(name),
        })?;
        self.settings.insert(name.clone(), Setting { value, origin: Some((file.to_owned(), *line)) });
        Ok(())
    }

    fn evaluate(&self, expression: &Expr, folder: &Path) -> Result<Datum> {
        let lookup = |name: &str| self.settings.get(name).map(|setting| setting.value.clone());
        let mut expression = expression.clone();
        expression.rewrite(&mut |node| {
            if let Expr::Call(function, arguments) = node
                && let Some(value) = surroundings::call(function, arguments, folder, &lookup)
            {
                *node = Expr::Literal(value);
            }
        });
        expression.evaluate(&lookup)
    }

    fn check(&self, name: &str, kind: Kind) -> Result<()> {
        let Some(value) = self.value(name) else { return Ok(()) };
        let number = value.number().filter(|number| number.is_finite() && *number >= 0.0);
        let wanted = match kind {
            Kind::Unsupported(remedy) if value.truth() != Some(false) => {
                return Err(self.blame(name, unsupported(remedy)));
            }
            Kind::Count if number.is_none_or(|number| number.fract() != 0.0 || number > 1e15) => {
                "a whole number, 0 or more"
            }
            Kind::Real if number.is_none() => "a number, 0 or more",
            Kind::Flag if value.truth().is_none() => "0, 1, TRUE or FALSE",
            Kind::Path | Kind::Text if value.items().len() != 1 => "one text in quotes",
            _ => return Ok(()),
        };
        Err(self.blame(
            name,
            Error::input(
                format!("`{}` is not a valid value", excerpt(&value.text())),
                format!("give {wanted}"),
            ),
        ))
    }

    /// Places an error where the option was set.
    pub fn blame(&self, name: &str, error: Error) -> Error {
        match self.settings.get(name).map(|setting| &setting.origin) {
            Some(Some((file, line))) => error.under(name).at_line(*line).in_file(file),
            Some(None) => error.at(format!(
                "--{}",
                OPTIONS.iter().find(|option| option.0 == name).map_or(name, |option| option.1)
            )),
            None => error.under(name).in_file(&self.path),
        }
    }

    /// `None` for the default: not set, `NA`, `NULL` or empty.
    fn value(&self, name: &str) -> Option<&Datum> {
        self.settings
            .get(name)
            .map(|setting| &setting.value)
            .filter(|value| **value != Datum::Missing && !value.text().is_empty())
    }

    /// Whether the option is stated, even as empty.
    pub fn mentions(&self, name: &str) -> bool {
        self.settings.contains_key(name)
    }

    pub fn real(&self, name: &str) -> Option<f64> {
        self.value(name)?.number()
    }

    pub fn count(&self, name: &str) -> Option<usize> {
        self.real(name).map(|number| number as usize)
    }

    /// For options where 0 means automatic or off.
    pub fn positive(&self, name: &str) -> Option<usize> {
        self.count(name).filter(|&count| count > 0)
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.value(name)?.truth()
    }

    pub fn text(&self, name: &str) -> Option<String> {
        self.value(name).map(|value| value.text().into_owned())
    }

    pub fn texts(&self, name: &str) -> Option<Vec<String>> {
        self.value(name).map(|value| value.items().iter().map(|item| item.text().into_owned()).collect())
    }

    /// Relative to the top scenario, as in irace, even if an included file sets it. For a flag, relative to the current folder.
    pub fn path(&self, name: &str) -> Option<PathBuf> {
        let text = self.text(name)?;
        if let Some((rest, home)) = text.strip_prefix("~/").zip(std::env::home_dir()) {
            return Some(home.join(rest));
        }
        let folder = self.settings.get(name)?.origin.as_ref().and_then(|_| self.path.parent());
        Some(folder.unwrap_or(Path::new("")).join(text))
    }

    /// As [`Self::path`]; by default beside the scenario or, as irace has it, in the current folder.
    pub fn path_or(&self, name: &str, default: &str) -> PathBuf {
        let beside = self.path.with_file_name(default);
        self.path(name).unwrap_or_else(|| {
            if !beside.exists() && Path::new(default).exists() { default.into() } else { beside }
        })
    }
}

fn unsupported(remedy: &str) -> Error {
    Error::input("this option cannot be honoured", remedy)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// `include.scenario("f")`, `source("f")` or `eval.parent(source("f", ...))`.
struct Include<'a> {
    file: &'a Expr,
    /// Whether R reads the file from within that file's folder.
    changes_folder: bool,
}

impl<'a> Include<'a> {
    fn of(statement: &'a Expr) -> Option<Self> {
        let Expr::Call(function, arguments) = statement else { return None };
        let file = &arguments.first()?.value;
        let is_chdir = |argument: &Argument| {
            argument.label.as_deref() == Some("chdir") && argument.value.holds(&|_| None)
        };
        match function.as_str() {
            "include.scenario" => Some(Self { file, changes_folder: true }),
            "source" => Some(Self { file, changes_folder: arguments.iter().any(is_chdir) }),
            "eval.parent" => Self::of(file),
            _ => None,
        }
    }
}
