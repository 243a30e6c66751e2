//! An external program's space, as a YAML study declares it.

use std::path::Path;

use super::solver_space::with_levels;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::formats::irace::{self, ProgramSpace};
use crate::formats::pcs;
use crate::formats::shape::Shape;
use crate::formats::study::{Description, ParameterEntry, ParameterKind, StudyFile};
use crate::space::{Domain, Parameter, Range, Space, Value, dependent_ranges};

/// PCS by its extension, else irace's format.
pub fn read_file(path: &Path, digits: Option<u8>) -> Result<ProgramSpace> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pcs")) {
        return pcs::read(path);
    }
    irace::parameters::read(path, digits).or_else(|error| pcs::read(path).map_err(|_| error))
}

pub fn declared(file: &StudyFile, base: &Path) -> Result<ProgramSpace> {
    let entries = match (&file.parameters, &file.parameter_file) {
        (None, Some(path)) => return read_file(&base.join(path), None),
        (Some(entries), None) if !entries.0.is_empty() => &entries.0,
        _ => {
            return Err(Error::input(
                "a command needs its parameters declared once",
                "give either `parameters` or `parameter_file`",
            )
            .under("command"));
        }
    };
    let build = || {
        let mut parameters: Vec<Parameter> = entries
            .iter()
            .map(|(name, entry)| parameter(name, entry).map_err(|error| error.under(name)))
            .collect::<Result<_>>()?;
        dependent_ranges(&mut parameters)?;
        let mut space = Space::new(parameters)?;
        space.set_defaults(&space.defaults()).map(|()| space)
    };
    let switch = |(name, entry): (&String, &ParameterEntry)| match entry {
        Shape::Map(Description { switch: Some(switch), .. }) => switch.clone(),
        _ => format!("--{name} "),
    };
    Ok(ProgramSpace {
        space: build().map_err(|error| error.under("parameters"))?,
        switches: entries.iter().map(switch).collect(),
    })
}

fn parameter(name: &str, entry: &ParameterEntry) -> Result<Parameter> {
    let description = match entry {
        Shape::Scalar(value) => return Ok(Parameter::new(name, Domain::fixed(value.clone()))),
        Shape::List(values) => return Ok(Parameter::new(name, Domain::levels(values.clone()))),
        Shape::Map(description) => description,
    };
    let parameter = match description {
        Description { values: Some(values), min: None, max: None, kind, .. } => Parameter::new(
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
        } => ranged(name, description, min, max)?,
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

fn ranged(name: &str, description: &Description, min: &Value, max: &Value) -> Result<Parameter> {
    let integer = match (description.kind, min, max) {
        (Some(kind), _, _) => kind == ParameterKind::Integer,
        (None, Value::Real(_), _) | (None, _, Value::Real(_)) => false,
        (None, Value::Integer(low), Value::Integer(high)) if high.saturating_sub(*low) > 1 => {
            crate::console::warn(format!(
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
        parameter.domain = with_levels(*range, description.levels)?;
    }
    Ok(parameter)
}
