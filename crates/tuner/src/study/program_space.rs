//! An external program's space, as a YAML study declares it.

use std::collections::HashMap;
use std::path::Path;

use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::expr::Expr;
use shoptune_core::notices::Notices;
use shoptune_core::shape::{Entries, Shape};
use shoptune_core::space::{Domain, Parameter, Range, Settings, Space, Value, dependent_ranges};
use shoptune_core::text;

use super::program::Spellings;
use super::solver_space::divided;
use crate::formats::irace::ProgramSpace;
use crate::formats::study::{Description, ParameterEntry, ParameterKind, StudyFile};
use crate::formats::{config_space, irace, pcs};
use crate::record::Flag;

/// In irace's format, as PCS or as ConfigSpace writes it, whatever its name. An error is that of the format that the file looks like.
pub fn read_file(path: &Path, digits: Option<u8>, notices: &Notices) -> Result<ProgramSpace> {
    let document = Document::read(path, &Notices::default())?;
    if let Some(space) =
        document.parse::<serde_json::Value>().ok().filter(|it| it.get("hyperparameters").is_some())
    {
        return of_config_space(&space, notices).map_err(|error| error.in_file(path));
    }
    let as_irace = || irace::parameters::read(path, digits, notices);
    // Every line of irace's has a switch in quotes and a domain in round brackets.
    let is_like_irace =
        |line: &str| line.split('#').next().is_some_and(|line| line.contains('"') && line.contains('('));
    let is_named_pcs = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pcs"));
    if is_named_pcs && !text::read(path, notices)?.lines().any(is_like_irace) {
        return pcs::read(path, notices);
    }
    as_irace().or_else(|error| pcs::read(path, notices).map_err(|_| error))
}

fn of_config_space(space: &serde_json::Value, notices: &Notices) -> Result<ProgramSpace> {
    /// A program is given Python's word for no value.
    fn name_nulls(value: &mut serde_json::Value) {
        match value {
            serde_json::Value::Null => *value = "None".into(),
            serde_json::Value::Array(items) => items.iter_mut().for_each(name_nulls),
            serde_json::Value::Object(entries) => entries.values_mut().for_each(name_nulls),
            _ => {}
        }
    }
    let converted = config_space::convert(space)?;
    let switches = converted.parameters.keys().map(|name| format!("--{name} ")).collect();
    let mut entries = converted.parameters.into();
    name_nulls(&mut entries);
    let entries = serde_json::from_value(entries).map_err(|error| {
        Error::input(
            format!("a parameter cannot be read: {error}"),
            "use numbers, texts and truths as values",
        )
    })?;
    let mut space = of_entries(&entries, notices)?;
    for rule in &converted.forbidden {
        space.forbid(Expr::parse(rule)?).map_err(|error| error.under("forbiddens"))?;
    }
    Ok(ProgramSpace { space, switches })
}

/// The parameters of the type `flag`.
pub fn flags(file: &StudyFile) -> Vec<Flag> {
    let flag = |(name, entry): (&String, &ParameterEntry)| match entry {
        Shape::Map(Description { kind: Some(ParameterKind::Flag), switch, switch_off, .. }) => Some(Flag {
            name: name.clone(),
            on: switch.clone().unwrap_or_else(|| format!("--{name}")),
            off: switch_off.clone().unwrap_or_default(),
        }),
        _ => None,
    };
    file.parameters.iter().flat_map(|entries| &entries.0).filter_map(flag).collect()
}

/// A warning, if the parameters have defaults that do not make a configuration which may run.
/// A solver's default need not lie in the study's ranges, and still serves the verdict.
pub fn missing_default(space: &Space, is_program: bool) -> Option<String> {
    let consequence = if is_program {
        "so it is never run, and the winner is not tested against it"
    } else {
        "so it takes no part in training, but the winner is still tested against it"
    };
    match space.configuration(&Settings::new()) {
        Ok(None) => Some(format!("The default configuration is forbidden, {consequence}.")),
        Err(error) if is_program && !space.defaults().is_empty() => {
            let cause = error.to_string();
            Some(format!(
                "The defaults are not whole ({}), so the study has no default.",
                cause.lines().next()?
            ))
        }
        _ => None,
    }
}

pub fn declared(
    file: &StudyFile,
    document: &Document,
    notices: &Notices,
) -> Result<(ProgramSpace, Spellings)> {
    let mut entries = match (&file.parameters, &file.parameter_file) {
        (None, Some(path)) => {
            return Ok((read_file(&document.folder().join(path), None, notices)?, Spellings::new()));
        }
        (Some(entries), None) if !entries.0.is_empty() => entries.0.clone(),
        (_, None) if file.pool.is_some() => Default::default(),
        _ => {
            return Err(Error::input(
                "a command needs its parameters declared once",
                "give either `parameters` or `parameter_file`",
            )
            .under("command"));
        }
    };
    let as_written = document.as_written();
    let spelled = |(name, entry): (&String, &mut ParameterEntry)| {
        (name.clone(), keep_spellings(entry, &as_written["parameters"][name]))
    };
    let spellings = entries.iter_mut().map(spelled).collect();
    let switch = |(name, entry): (&String, &ParameterEntry)| match entry {
        Shape::Map(Description { switch: Some(switch), .. }) => switch.clone(),
        _ => format!("--{name} "),
    };
    let switches = entries.iter().map(switch).collect();
    Ok((ProgramSpace { space: of_entries(&Entries(entries), notices)?, switches }, spellings))
}

pub fn of_entries(entries: &Entries<ParameterEntry>, notices: &Notices) -> Result<Space> {
    let build = || {
        let mut parameters: Vec<Parameter> = entries
            .0
            .iter()
            .map(|(name, entry)| parameter(name, entry, notices).map_err(|error| error.under(name)))
            .collect::<Result<_>>()?;
        dependent_ranges(&mut parameters)?;
        // Where the others have defaults, a flag is off unless it says otherwise.
        let has_defaults = parameters.iter().any(|parameter| parameter.default.is_some());
        for (parameter, entry) in parameters.iter_mut().zip(entries.0.values()) {
            if has_defaults
                && matches!(entry, Shape::Map(Description { kind: Some(ParameterKind::Flag), .. }))
            {
                parameter.default.get_or_insert(Value::Flag(false));
            }
        }
        let mut space = Space::new(parameters)?;
        space.set_defaults(&space.defaults()).map(|()| space)
    };
    build().map_err(|error| error.under("parameters"))
}

/// Returns how the entry's values were written, by how we would write them. Numbers that do not rise or fall
/// are labels, such as the versions 3.9, 3.10 and 3.11, and those that YAML would change become text.
fn keep_spellings(entry: &mut ParameterEntry, written: &serde_json::Value) -> HashMap<String, String> {
    let (values, written, default) = match entry {
        Shape::Scalar(value) => (std::slice::from_mut(value), written, None),
        Shape::List(values) => (values.as_mut_slice(), written, None),
        Shape::Map(Description { values: Some(values), default, .. }) => {
            (values.as_mut_slice(), &written["values"], default.as_mut().zip(written["default"].as_str()))
        }
        Shape::Map(_) => return HashMap::new(),
    };
    let texts = written.as_array().map_or(std::slice::from_ref(written), Vec::as_slice);
    let numbers: Vec<f64> = values.iter().filter_map(Value::number).collect();
    let are_labels = !numbers.is_sorted_by(|a, b| a < b) && !numbers.is_sorted_by(|a, b| a > b);
    let mut spellings = HashMap::new();
    for (value, text) in
        values.iter_mut().zip(texts).filter_map(|(value, text)| Some((value, text.as_str()?))).chain(default)
    {
        let is_changed = value.to_string() != text && format!("{value}.0") != text;
        if are_labels && is_changed {
            *value = Value::Text(text.to_owned());
        }
        spellings.entry(value.to_string()).or_insert_with(|| text.to_owned());
    }
    spellings
}

fn parameter(name: &str, entry: &ParameterEntry, notices: &Notices) -> Result<Parameter> {
    let description = match entry {
        Shape::Scalar(value) => return Ok(Parameter::new(name, Domain::fixed(value.clone()))),
        Shape::List(values) => return Ok(Parameter::new(name, Domain::levels(values.clone()))),
        Shape::Map(description) => description,
    };
    let parameter = match description {
        Description {
            kind: Some(ParameterKind::Flag),
            values: None,
            min: None,
            max: None,
            step: None,
            ..
        } => Parameter::new(name, Domain::categorical([Value::Flag(false), Value::Flag(true)])),
        Description { kind: Some(ParameterKind::Flag), .. } => {
            return Err(Error::input(
                "a flag is on or off, and has no other values",
                "remove them, or the `type`",
            ));
        }
        Description { switch_off: Some(_), .. } => {
            return Err(Error::input("only a flag is ever off", "add `type: flag`").under("switch_off"));
        }
        Description { values: Some(values), min: None, max: None, step: None, kind, .. } => Parameter::new(
            name,
            match kind {
                Some(ParameterKind::Categorical) => Domain::categorical(values.clone()),
                Some(ParameterKind::Ordinal) => Domain::Choice { values: values.clone(), ordered: true },
                _ => Domain::levels(values.clone()),
            },
        ),
        Description {
            values: None,
            min: Some(min),
            max: Some(max),
            kind: None | Some(ParameterKind::Integer | ParameterKind::Real),
            ..
        } => ranged(name, description, min, max, notices)?,
        _ => {
            return Err(Error::input(
                "the parameter has no domain, or two",
                "give `values`, or `min` and `max`",
            ));
        }
    };
    let condition =
        description.when.as_deref().map(Expr::parse).transpose().map_err(|error| error.under("when"))?;
    Ok(Parameter { condition, default: description.default.clone(), ..parameter })
}

fn ranged(
    name: &str,
    description: &Description,
    min: &Value,
    max: &Value,
    notices: &Notices,
) -> Result<Parameter> {
    let integer = match (description.kind, min, max) {
        (Some(kind), _, _) => kind == ParameterKind::Integer,
        (None, Value::Integer(_), Value::Integer(_)) if description.step.is_some() => {
            matches!(description.step, Some(Value::Integer(_)))
        }
        (None, Value::Real(_), _) | (None, _, Value::Real(_)) => false,
        (None, Value::Integer(low), Value::Integer(high)) if high.saturating_sub(*low) > 1 => {
            notices.warn(format!(
                "`{name}` has whole bounds and is taken to be an integer; `type: real` or `type: integer` settles it"
            ));
            true
        }
        _ => {
            return Err(Error::input(
                "it could be an integer or a real",
                "add `type: integer` or `type: real`",
            ));
        }
    };
    let kind = Range { integer, log: description.log.unwrap_or(false), ..Range::real(0.0, 0.0) };
    let mut parameter =
        Parameter::bounded(name, kind, Expr::parse(&min.to_string())?, Expr::parse(&max.to_string())?)?;
    if let (Domain::Range(range), None) = (&parameter.domain, &parameter.bounds) {
        parameter.domain = divided(*range, description)?;
    } else if description.step.is_some() {
        return Err(
            Error::input("a step needs bounds that are numbers", "remove it, or the formulas").under("step")
        );
    }
    Ok(parameter)
}
