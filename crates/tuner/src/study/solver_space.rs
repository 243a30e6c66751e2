//! The part of an embedded solver's space that a study tunes.

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::selector::ByClass;
use shoptune_core::shape::Shape;
use shoptune_core::space::{Domain, Parameter, Range, Settings, Space, Value};

use super::{Set, chains};
use crate::formats::study::{Description, ParameterEntry, ParameterKind, StudyFile};
use crate::target::SolverFacts;

/// The part of the solver's whole `space` that the study tunes, and the values that it fixes. `grid` is what a study that
/// `enumerates` and lists no parameters tries.
pub fn restrict(
    solver: SolverFacts,
    mut space: Space,
    grid: Vec<(&str, Vec<Value>)>,
    file: &StudyFile,
    enumerates: bool,
) -> Result<(Space, Settings)> {
    let listed = file.parameters.as_ref().map(|entries| &entries.0).filter(|entries| !entries.is_empty());
    let pool = solver.pool;
    let mut domains: IndexMap<String, Domain> = IndexMap::new();
    match chains::asked_for(file, solver, enumerates)? {
        Some(of_chains) => domains.extend(of_chains),
        None if listed.is_some() => {}
        None if enumerates => {
            for (name, levels) in grid {
                domains.insert(
                    name.into(),
                    narrowed(&space.parameters()[space.position(name)?], &Shape::List(levels))?,
                );
            }
            if let Some(pool) = pool.filter(|_| domains.is_empty()) {
                domains.extend(pool.domains(&pool.standard_components())?);
            }
        }
        None => domains.extend(
            space.parameters().iter().map(|parameter| (parameter.name.clone(), searched(parameter).clone())),
        ),
    }
    let mut fixed = Settings::new();
    for (name, entry) in listed.into_iter().flatten() {
        let domain = space.position(name).and_then(|position| narrowed(&space.parameters()[position], entry));
        let domain = domain.map_err(|error| error.under(name).under("parameters"))?;
        fixed.extend(domain.is_fixed().then(|| (name.clone(), domain.value(domain.nth(0)))));
        domains.insert(name.clone(), domain);
    }
    // Weights are inactive in deterministic matrices, and should not pass for tuned.
    let kinds = domains
        .get("matrices")
        .cloned()
        .or_else(|| space.defaults().get("matrices").cloned().map(Domain::fixed));
    let can_be_active = |parameter: &Parameter| match (&parameter.condition, &kinds) {
        (Some(condition), Some(Domain::Choice { values, .. })) => {
            values.iter().any(|kind| condition.holds(&|_| Some(kind.clone().into())))
        }
        _ => true,
    };
    for (position, parameter) in space.parameters().to_vec().into_iter().enumerate() {
        let tuned = domains.swap_remove(&parameter.name).filter(|_| can_be_active(&parameter));
        space
            .set_domain(position, tuned.or(parameter.default.map(Domain::fixed)).unwrap_or(parameter.domain));
    }
    if let Some(pool) = pool {
        space = chains::narrow(&space, pool, file)?;
    }
    Ok((space, fixed))
}

/// The settings of each of the set's cases.
pub fn settings_on<'a>(by_class: &'a ByClass, set: &Set) -> impl Iterator<Item = &'a Settings> {
    set.cases.iter().map(|&case| by_class.settings_for(&set.instance(case).facts.features, set.budget(case)))
}

/// The settings of the class that most of the set's cases fall into.
pub fn commonest<'a>(by_class: &'a ByClass, set: &Set) -> &'a Settings {
    let cases_of =
        |settings: &&Settings| settings_on(by_class, set).filter(|own| std::ptr::eq(*own, *settings)).count();
    let all = by_class.classes.iter().map(|class| &class.settings).chain([&by_class.usual]);
    all.max_by_key(cases_of).unwrap_or(&by_class.usual)
}

/// Fixes the `idle` parameters at their defaults, unless nothing else is tuned. Returns a note of it.
pub fn leave_out(space: &mut Space, idle: &[&str]) -> Option<String> {
    let (left_out, kept): (Vec<usize>, Vec<usize>) = space
        .tunable()
        .into_iter()
        .partition(|&position| idle.contains(&space.parameters()[position].name.as_str()));
    let names: Vec<&str> =
        left_out.iter().map(|&position| space.parameters()[position].name.as_str()).collect();
    let note = format!("These parameters have no effect on the training instances: {}.", names.join(", "));
    if left_out.is_empty() || kept.is_empty() {
        return (!left_out.is_empty()).then_some(note);
    }
    for position in left_out {
        let default = space.parameters()[position].default.clone()?;
        space.set_domain(position, Domain::fixed(default));
    }
    Some(format!("{note} They are not tuned."))
}

fn searched(parameter: &Parameter) -> &Domain {
    parameter.search.as_ref().unwrap_or(&parameter.domain)
}

fn narrowed(parameter: &Parameter, entry: &ParameterEntry) -> Result<Domain> {
    let whole = &parameter.domain;
    let listed = |values: &[Value]| {
        let values = values
            .iter()
            .map(|value| whole.coordinate(value).map(|coordinate| whole.value(coordinate)))
            .collect::<Result<Vec<_>>>()?;
        Ok(if whole.is_categorical() { Domain::categorical(values) } else { Domain::levels(values) })
    };
    let domain = match entry {
        Shape::Scalar(value) => listed(std::slice::from_ref(value))?,
        Shape::List(values)
        | Shape::Map(Description {
            values: Some(values),
            min: None,
            max: None,
            when: None,
            switch: None,
            default: None,
            ..
        }) => listed(values)?,
        Shape::Map(
            description @ Description {
                values: None,
                switch_off: None,
                step,
                when: None,
                switch: None,
                default: None,
                kind,
                min,
                max,
                log,
                levels,
            },
        ) => {
            let usual = Some(searched(parameter)).filter(|usual| !usual.is_fixed()).unwrap_or(whole);
            let Domain::Range(usual) = usual else {
                let bounded =
                    min.is_some() || max.is_some() || levels.is_some() || step.is_some() || log.is_some();
                return if bounded {
                    Err(Error::input(
                        "this parameter is not a number",
                        format!("list some of its values: {whole}"),
                    ))
                } else {
                    Ok(usual.clone())
                };
            };
            let bound = |given: &Option<Value>, usual: f64| {
                given.as_ref().map_or(Ok(usual), |value| whole.coordinate(value))
            };
            let (low, high) = (bound(min, usual.low)?, bound(max, usual.high)?);
            let integer = usual.integer || *kind == Some(ParameterKind::Integer);
            divided(
                Range {
                    low,
                    high,
                    integer,
                    log: log.unwrap_or(usual.log && low > 0.0 && step.is_none()),
                    digits: None,
                },
                description,
            )?
        }
        Shape::Map(_) => {
            return Err(Error::input(
                "these keys do not go together here",
                "give `values`, or `min` and `max`; `when`, `switch` and `default` are for a `command`",
            ));
        }
    };
    domain.validate().map(|()| domain)
}

/// The range as it is, or as the values that its `levels` or its `step` leave.
pub fn divided(range: Range, description: &Description) -> Result<Domain> {
    Domain::Range(range).validate()?;
    match &description.step {
        None => with_levels(range, description.levels),
        Some(_) if range.log || description.levels.is_some() => {
            Err(Error::input("a step goes with neither `log` nor `levels`", "remove one of them")
                .under("step"))
        }
        Some(step) => in_steps(range, step).map_err(|error| error.under("step")),
    }
}

fn in_steps(range: Range, step: &Value) -> Result<Domain> {
    /// More steps are as good as a range, and each is kept in memory.
    const MOST_STEPS: u64 = 10_000;
    /// Of a step. Decimal fractions are not exact, and 0.55 + 40 × 0.01 must still reach 0.95.
    const TOLERANCE: f64 = 1e-9;
    let fits = |step: &f64| *step > 0.0 && step.is_finite() && (!range.integer || step.fract() == 0.0);
    let step = step.number().filter(fits).ok_or_else(|| {
        Error::input(
            format!("`{step}` is no step of this range"),
            "give a number above 0, and a whole one for an integer",
        )
    })?;
    if range.integer && step == 1.0 {
        return Ok(Domain::Range(range));
    }
    let steps = ((range.high - range.low) / step + TOLERANCE) as u64;
    limits::ensure("steps", steps, MOST_STEPS)?;
    // As many decimal places as the user wrote.
    let places = |number: f64| number.to_string().split_once('.').map_or(0, |(_, digits)| digits.len());
    let places = places(step).max(places(range.low));
    let value = |index: u64| {
        let exact = range.low + index as f64 * step;
        Domain::Range(range).value(format!("{exact:.places$}").parse().unwrap_or(exact) + 0.0)
    };
    Ok(Domain::levels((0..=steps).map(value).collect()))
}

fn with_levels(range: Range, levels: Option<usize>) -> Result<Domain> {
    let Some(levels) = levels else { return Ok(Domain::Range(range)) };
    if levels < 2 {
        return Err(Error::input(
            "a range needs at least 2 levels",
            "raise `levels`, or give one fixed value",
        )
        .under("levels"));
    }
    limits::ensure("levels", levels as u64, limits::GRID).map(|()| Domain::levels(range.levels(levels)))
}
