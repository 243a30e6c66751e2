//! The keys `objective`, `maximize`, `constraints` and `running_time.unsolved`.

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Shape;
use shoptune_core::space::Value;

use crate::formats::study::StudyFile;
use crate::record::{COST, Constraint, Criterion, Objective, SECONDS};

/// With more, nearly every configuration is on the front.
const MOST_OBJECTIVES: usize = 4;

fn names(entry: &Option<Shape<String, Vec<String>>>) -> Option<&[String]> {
    match entry.as_ref()? {
        Shape::Scalar(name) => Some(std::slice::from_ref(name)),
        Shape::List(names) => Some(names),
        Shape::Map(never) => never.absurd(),
    }
}

/// `known` are the target's measures beside its cost, if those can be told before a run.
pub fn read(file: &StudyFile, known: Option<Vec<String>>) -> Result<Criterion> {
    let known = known.map(|known| [known, vec![COST.into(), SECONDS.into()]].concat());
    let ensure_known = |name: &String| match &known {
        Some(known) if !known.contains(name) => Err(Error::unknown("measure", name, known)),
        _ => Ok(()),
    };
    let objectives = objectives(file)?;
    for objective in &objectives {
        ensure_known(&objective.measure).map_err(|error| error.under("objective"))?;
    }
    let mut constraints = Vec::new();
    for (index, text) in names(&file.constraints).unwrap_or_default().iter().enumerate() {
        let constraint = Constraint::parse(text).and_then(|it| ensure_known(&it.measure).map(|()| it));
        constraints.push(constraint.map_err(|error| error.under(format!("constraints[{index}]")))?);
    }
    if file.running_time.is_some() && objectives[0] != *Criterion::default().first() {
        return Err(Error::input(
            "under `running_time` the first objective is the time, which is minimised",
            "write `objective: [cost, size]` for a front; to limit the time alone, use `timeout` or `constraints: [seconds <= 2]`",
        )
        .under(if file.objective.is_some() { "objective" } else { "maximize" }));
    }
    let unsolved = file.running_time.as_ref().and_then(|entry| entry.unsolved.clone());
    Ok(Criterion { objectives, constraints, unsolved })
}

fn objectives(file: &StudyFile) -> Result<Vec<Objective>> {
    let (all_maximised, maximised) = match &file.maximize {
        None => (false, Vec::new()),
        Some(Shape::Scalar(Value::Flag(flag))) => (*flag, Vec::new()),
        Some(Shape::Scalar(name)) => (false, vec![name.to_string()]),
        Some(Shape::List(names)) => (false, names.clone()),
        Some(Shape::Map(never)) => never.absurd(),
    };
    let measures = match names(&file.objective) {
        Some(names) => names.to_vec(),
        None if maximised.is_empty() => vec![COST.to_owned()],
        None => maximised.clone(),
    };
    if !(1..=MOST_OBJECTIVES).contains(&measures.len()) {
        let remedy = format!("name from 1 to {MOST_OBJECTIVES} measures, and make the others `constraints`");
        return Err(Error::input(format!("it has {} objectives", measures.len()), remedy).under("objective"));
    }
    if let Some(twice) = (1..measures.len()).find(|&index| measures[..index].contains(&measures[index])) {
        let cause = format!("`{}` is listed twice", measures[twice]);
        return Err(Error::input(cause, "list each measure once").under("objective"));
    }
    if let Some(stray) = maximised.iter().find(|name| !measures.contains(name)) {
        return Err(Error::unknown("objective", stray, &measures).under("maximize"));
    }
    let objective =
        |measure: String| Objective { maximize: all_maximised || maximised.contains(&measure), measure };
    Ok(measures.into_iter().map(objective).collect())
}
