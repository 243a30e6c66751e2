//! A solver with settings, as users name one: by itself, through a `best.yaml`, or with changes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::path::Path;

use shoptune_core::budget::{Budget, WORK_PER_SECOND};
use shoptune_core::document::Document;
use shoptune_core::duration;
use shoptune_core::error::{Error, Result};
use shoptune_core::expr::Expr;
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::plural::counted;
use shoptune_core::selector::{ByClass, Class, Condition, MILLISECONDS};
use shoptune_core::space::Settings;
use shoptune_planning::instance::{Loaded, Loader, Reading};
use shoptune_planning::solve::ConfiguredSolver;
use shoptune_shop::{Form, Instance};
use shoptune_solvers::{self as solvers, Solver, features};
use shoptune_tuner::formats::best::{Best, BestClass};

/// The best settings change little with a budget or a size that is within these factors of the training runs'.
const FAR_BUDGET: f64 = 3.0;
const FAR_SIZE: f64 = 2.0;

pub struct Choice {
    pub solver: &'static Solver,
    file: Option<(Best, Document)>,
    /// How the study behind the file read benchmark files.
    reading: Option<Reading>,
    changes: Settings,
    notices: Notices,
}

impl Choice {
    /// With neither a solver nor a file, `auto`.
    pub fn new(
        solver: Option<&str>,
        file: Option<&Path>,
        changes: Settings,
        notices: &Notices,
    ) -> Result<Self> {
        let file = file.map(|path| Best::read(path, notices)).transpose()?;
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
        let reading = match &file {
            Some((Best { reading: Some(name), .. }, document)) => {
                Some(serde_json::from_value(name.as_str().into()).map_err(|error| {
                    document.placed(Error::input(error.to_string(), "correct it, or remove it").under("as"))
                })?)
            }
            _ => None,
        };
        Ok(Self { solver, file, reading, changes, notices: notices.clone() })
    }

    /// `loader`, told what this solver handles and what its study or paper read files as.
    pub fn guide(&self, loader: Loader) -> Loader {
        let likely_reading = self.reading.or(self.solver.papers_blocking_form.and_then(Reading::blocking));
        Loader { forms: Some(self.solver.forms.to_vec()), likely_reading, ..loader }
    }

    /// The solver with its settings for each form among the instances. Warns if they were tuned for other work.
    pub fn configured_for(
        &self,
        loaded: &[Loaded],
        budget: Budget,
    ) -> Result<HashMap<Form, ConfiguredSolver>> {
        let (mut by_form, is_tuned) = (HashMap::new(), self.file.is_some());
        for Loaded { instance, path, .. } in loaded {
            let Entry::Vacant(entry) = by_form.entry(instance.form()) else { continue };
            // With a file, the fault is the file's.
            if !is_tuned {
                self.solver.ensure_handles(instance.form()).map_err(|error| error.in_file(path))?;
            }
            let settings = self.settings(instance.form()).map_err(|error| error.at(Argument::Parameters))?;
            entry.insert(ConfiguredSolver { solver: self.solver, settings, is_tuned });
        }
        if let Some(warning) = loaded.iter().find_map(|loaded| self.misfit(&loaded.instance, budget)) {
            self.notices.warn(warning);
        }
        Ok(by_form)
    }

    /// The settings that the user stated, checked for this problem.
    pub fn stated(&self, form: Form) -> Result<Settings> {
        let mut settings = Settings::new();
        if let Some((best, document)) = &self.file {
            let check = || {
                best.ensure_for(form.problem())?;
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

    /// A warning, if the instance or the budget is far from those that the `best.yaml` was tuned for.
    pub fn misfit(&self, instance: &Instance, budget: Budget) -> Option<String> {
        let (best, document) = self.file.as_ref()?;
        let tuned_for = best.tuned_for();
        let [jobs, cpu_ms, work] = ["jobs", "cpu_ms", "work"].map(|name| tuned_for.get(name).copied());
        let beyond = |range: Option<[f64; 2]>, value: f64, factor: f64, text: &dyn Fn(f64) -> String| {
            let [least, most] =
                range.filter(|[least, most]| value < least / factor || value > most * factor)?;
            let tuned =
                if least == most { text(least) } else { format!("{} to {}", text(least), text(most)) };
            Some(format!("{tuned}, and this solve has {}", text(value)))
        };
        let (as_time, as_work) =
            (|ms: f64| duration::text(ms / 1000.0), |work: f64| format!("{work:e} of work"));
        // Between the two kinds of budget only a rough pace can tell.
        let per_ms = WORK_PER_SECOND / 1000.0;
        let by_budget = match budget {
            Budget::Cpu(time) => {
                let ms = time.as_secs_f64() * 1000.0;
                beyond(cpu_ms, ms, FAR_BUDGET, &as_time).or(beyond(
                    work,
                    ms * per_ms,
                    2.0 * FAR_BUDGET,
                    &|it| format!("about {}", as_time(it / per_ms)),
                ))
            }
            Budget::Work(own) => beyond(work, own as f64, FAR_BUDGET, &as_work).or(beyond(
                cpu_ms,
                own as f64 / per_ms,
                2.0 * FAR_BUDGET,
                &|it| format!("about {}", as_time(it)),
            )),
        };
        let by_size =
            beyond(jobs, instance.size().jobs as f64, FAR_SIZE, &|jobs| counted(jobs as usize, "job"));
        let gaps: Vec<String> = by_budget.into_iter().chain(by_size).collect();
        (!gaps.is_empty()).then(|| {
            let file = document.path.display();
            format!(
                "{file} was tuned for {}. The default may do better here; compare with a solve without {}",
                gaps.join("; and for "),
                Argument::Config
            )
        })
    }

    /// Complete settings for every instance of this problem. Without a file, the classes are the solver's own.
    pub fn settings(&self, form: Form) -> Result<ByClass> {
        let stated = self.stated(form)?;
        let complete = match &self.file {
            None => self.solver.defaults(form, &stated)?,
            Some((best, document)) => {
                let class = |(index, class)| {
                    let placed = |error: Error| document.placed(error.under(format!("classes[{index}]")));
                    self.class(class, form).map_err(placed)
                };
                let classes = best.classes.iter().enumerate().map(class).collect::<Result<_>>()?;
                ByClass { usual: stated, classes }.try_map(|settings| self.solver.complete(form, settings))?
            }
        };
        let has_effect = |name: &String| {
            complete.usual.contains_key(name)
                || complete.classes.iter().any(|it| it.settings.contains_key(name))
        };
        if let Some(idle) = self.changes.keys().find(|name| !has_effect(name)) {
            self.notices.warn(format!(
                "`{idle}` has no effect with the other settings; `shoptune solvers {}` shows when it applies",
                self.solver.name
            ));
        }
        Ok(complete)
    }

    fn class(&self, BestClass { name, when, parameters }: &BestClass, form: Form) -> Result<Class> {
        let space = self.solver.space(form)?;
        let mut settings = space.checked(&parameters.0).map_err(|error| error.under("parameters"))?;
        settings.extend(space.checked(&self.changes)?);
        Ok(Class {
            name: name.clone(),
            when: condition(when).map_err(|error| error.under("when"))?,
            settings,
        })
    }
}

/// A study's classes may also ask for a table's features or for a folder, which a solve knows nothing of.
fn condition(text: &str) -> Result<Condition> {
    let known = features::declared();
    let is_known = |name: &str| name == MILLISECONDS || known.iter().any(|feature| feature.name == name);
    let asks_for_more = !Expr::parse(text)?.names().into_iter().all(is_known);
    Condition::parse(text, &known).map_err(|error| match asks_for_more {
        true => error.with_more_remedy(
            "for classes by a table of features or by folders, write this instance's configuration with \
             `shoptune pick STUDY_FOLDER --instance FILE --out this.yaml`, and use that",
        ),
        false => error,
    })
}
