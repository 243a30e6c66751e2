//! That each solver's settings struct and its space name the same parameters.

use std::collections::{BTreeMap, BTreeSet};

use shoptune_core::budget::Budget;
use shoptune_core::chain::Pool;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_core::space::{Settings, Value};
use shoptune_shop::{Form, samples};

use super::with_the_toy;
use crate::Solver;

/// Why the solver refuses the values, if it does.
fn refusal(solver: &Solver, form: Form, values: &Settings) -> Option<String> {
    let instance = samples::instance(form, 2, &mut Random::new(1));
    (solver.search)(&instance, values, &mut Run::new(Budget::Work(0), 1)).err().map(|error| error.to_string())
}

#[test]
fn every_parameter_of_a_space_has_a_field_of_its_type() {
    let mut random = Random::new(1);
    for solver in with_the_toy() {
        for &form in solver.forms {
            let space = solver.space(form).unwrap();
            // A uniform chain over the whole pool makes the parameters of every component active.
            let mut whole_pool = Settings::new();
            if let Some(pool) = solver.pool {
                whole_pool.insert("matrices".into(), "uniform".into());
                whole_pool.extend(
                    pool(form).components.iter().map(|name| (format!("uniform_{name}"), Value::Flag(true))),
                );
            }
            let mut tried = vec![solver.complete(form, &whole_pool).unwrap()];
            tried.extend((0..40).map(|_| space.settings(&space.sample(&mut random).unwrap())));
            for values in &tried {
                assert_eq!(refusal(solver, form, values), None, "{} with {values:?}", solver.name);
            }
            for parameter in space.parameters().iter().filter(|it| !Pool::shapes_chain(&it.name)) {
                let was_active = tried.iter().any(|values| values.contains_key(&parameter.name));
                assert!(was_active, "{} of {} was never tried", parameter.name, solver.name);
            }
        }
    }
}

/// A misspelt `Option` would be `None` for ever, so this reads a struct's fields from the refusal of an unknown name.
#[test]
fn an_unknown_name_is_refused_and_every_field_is_a_parameter() {
    for solver in with_the_toy() {
        // One struct may serve several forms, so its fields are held against the parameters of them all.
        let mut declared: BTreeMap<Vec<String>, BTreeSet<String>> = BTreeMap::new();
        for &form in solver.forms {
            let mut values = solver.complete(form, &Settings::new()).unwrap();
            values.insert("misspelt".into(), Value::Real(1.0));
            let message =
                refusal(solver, form, &values).unwrap_or_else(|| panic!("{} takes any name", solver.name));
            let (_, expected) = message.split_once("unknown field `misspelt`").unwrap();
            let fields = expected.split('`').skip(1).step_by(2).map(String::from).collect();
            let space = solver.space(form).unwrap();
            declared.entry(fields).or_default().extend(space.parameters().iter().map(|it| it.name.clone()));
        }
        for (fields, parameters) in declared {
            let strangers: Vec<_> = fields.iter().filter(|field| !parameters.contains(*field)).collect();
            assert!(!fields.is_empty() && strangers.is_empty(), "{} reads {strangers:?}", solver.name);
        }
    }
}

#[test]
fn a_missing_value_is_refused() {
    let message = refusal(&super::toy::SOLVER, Form::Parallel, &Settings::new()).unwrap();
    assert!(message.contains("missing field `loyalty`"), "{message}");
}
