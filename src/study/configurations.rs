//! A solver with settings, as users name one: by itself, through a `best.yaml`, or with changes.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::formats::best::Best;
use crate::formats::document::Document;
use crate::formats::instance::{Loader, Reading};
use crate::formats::shape::Shape;
use crate::formats::study::{ConfigurationEntry, NamedConfiguration};
use crate::shop::Form;
use crate::solvers::{self, Solver};
use crate::space::Settings;

pub struct Choice {
    pub solver: &'static Solver,
    file: Option<(Best, Document)>,
    changes: Settings,
}

impl Choice {
    /// With neither a solver nor a file, `auto`.
    pub fn new(solver: Option<&str>, file: Option<&Path>, changes: Settings) -> Result<Self> {
        let file = file.map(Best::read).transpose()?;
        let solver = match &file {
            None => solvers::find(solver.unwrap_or("auto"))?,
            Some((best, document)) => {
                let own = if best.solver == Best::EXTERNAL {
                    Err(Error::input(
                        "it configures an external program",
                        "pass its parameters to that program",
                    ))
                } else if let Some(other) = solver.filter(|solver| *solver != best.solver) {
                    Err(Error::input(
                        format!("it configures `{}`, not `{other}`", best.solver),
                        "use a configuration of that solver",
                    ))
                } else {
                    solvers::find(&best.solver)
                };
                own.map_err(|error| document.placed(error.under("solver")))?
            }
        };
        Ok(Self { solver, file, changes })
    }

    /// `loader`, told what this solver handles and what its study or paper read files as.
    pub fn guide(&self, loader: Loader) -> Loader {
        let likely_reading =
            self.file.as_ref().and_then(|(best, _)| best.reading).or(Reading::of_paper(self.solver.name));
        Loader { forms: Some(self.solver.forms.to_vec()), likely_reading, ..loader }
    }

    /// The settings that the user stated, checked for this problem.
    pub fn stated(&self, form: Form) -> Result<Settings> {
        let mut settings = Settings::new();
        if let Some((best, document)) = &self.file {
            let check = || {
                best.ensure_for(form)?;
                self.solver.ensure_handles(form).map_err(|error| error.under("solver"))?;
                self.solver
                    .space(form)?
                    .checked(&best.parameters.0)
                    .map_err(|error| error.under("parameters"))
            };
            settings = check().map_err(|error| document.placed(error))?;
        }
        self.solver.ensure_handles(form)?;
        settings.extend(self.solver.space(form)?.checked(&self.changes)?);
        Ok(settings)
    }

    pub fn settings(&self, form: Form) -> Result<Settings> {
        let complete = self.solver.complete(form, &self.stated(form)?)?;
        if let Some(idle) = self.changes.keys().find(|name| !complete.contains_key(*name)) {
            crate::console::warn(format!(
                "`{idle}` has no effect with the other settings; `shoptune solvers {}` shows when it applies",
                self.solver.name
            ));
        }
        Ok(complete)
    }
}

/// An entry of a study with its name, and the path of its `best.yaml` if it has one.
pub fn describe(entry: &ConfigurationEntry, base: &Path) -> (String, NamedConfiguration, Option<PathBuf>) {
    let described = match entry {
        Shape::Scalar(word) if word.contains(['.', '/']) => {
            NamedConfiguration { config: Some(word.clone()), ..NamedConfiguration::default() }
        }
        Shape::Scalar(word) => {
            NamedConfiguration { solver: Some(word.clone()), ..NamedConfiguration::default() }
        }
        Shape::Map(described) => described.clone(),
        Shape::List(never) => never.absurd(),
    };
    let changes = described.parameters.0.iter().map(|(name, value)| format!("{name}={value}"));
    let words: Vec<String> =
        described.config.iter().chain(&described.solver).take(1).cloned().chain(changes).collect();
    let file = described.config.as_ref().map(|path| base.join(path));
    (described.name.clone().unwrap_or_else(|| words.join(" ")), described, file)
}
