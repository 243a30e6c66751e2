use super::*;

fn conditional(parameter: Parameter, condition: &str) -> Parameter {
    Parameter { condition: Some(Expr::parse(condition).unwrap()), ..parameter }
}

fn annealer() -> Space {
    let steps = Parameter::range("steps", Range::integer(1, 3), 2.0).when("method", &["anneal"]);
    Space::new(vec![steps, Parameter::choice("method", &["descend", "anneal"], "descend")]).unwrap()
}

#[test]
fn a_grid_leaves_out_inactive_parameters_and_forbidden_points() {
    let mut space = annealer();
    assert_eq!(space.enumerate(100).unwrap().len(), 4);
    space.forbid(Expr::parse("steps == 2").unwrap()).unwrap();
    assert_eq!(space.enumerate(100).unwrap().len(), 3);
    assert!(space.enumerate(2).is_err());
}

#[test]
fn settings_hold_the_active_parameters_only() {
    let space = annealer();
    let configuration = space.configuration(&Settings::new()).unwrap().unwrap();
    assert_eq!(space.settings(&configuration), Settings::from([("method".into(), "descend".into())]));
}

#[test]
fn a_log_range_reaches_its_low_end_and_stays_inside() {
    let domain = Domain::Range(Range::real(0.00001, 1.0).log());
    let mut random = Random::new(1);
    let draws: Vec<f64> = (0..2000).map(|_| domain.at_share(random.unit())).collect();
    assert!(draws.iter().all(|draw| (0.00001..=1.0).contains(draw)));
    assert!((330..470).contains(&draws.iter().filter(|&&draw| draw < 0.0001).count()));
}

#[test]
fn every_integer_is_equally_likely_and_survives_the_round_trip() {
    let domain = Domain::Range(Range::integer(-1, 2));
    let drawn: Vec<f64> = (0..8).map(|eighth| domain.at_share((f64::from(eighth) + 0.5) / 8.0)).collect();
    assert_eq!(drawn, [-1.0, -1.0, 0.0, 0.0, 1.0, 1.0, 2.0, 2.0]);
    assert!(drawn.iter().all(|&value| domain.at_share(domain.share_of(value)) == value));
}

#[test]
fn a_dependent_range_follows_its_parent() {
    let bounds = Some(Box::new((Expr::number(1.0), Expr::parse("min(n, 3)").unwrap())));
    let child = Parameter { bounds, ..Parameter::range("k", Range::integer(1, 3), 1.0) };
    let space = Space::new(vec![child, Parameter::range("n", Range::integer(0, 4), 1.0)]).unwrap();
    // n = 0 leaves no k; the others leave 1, 2, 3 and 3.
    assert_eq!(space.enumerate(100).unwrap().len(), 9);
}

#[test]
fn ordinals_compare_by_position() {
    let level = Domain::Choice { values: vec!["low".into(), "mid".into(), "high".into()], ordered: true };
    let extra = conditional(Parameter::flag("extra", true), "level > 'low'");
    assert_eq!(
        Space::new(vec![Parameter::new("level", level), extra]).unwrap().enumerate(100).unwrap().len(),
        5
    );
}

#[test]
fn cycles_and_unknown_names_are_refused() {
    let (a, b) = (Parameter::flag("alpha", true), Parameter::flag("beta", true));
    let message = |parameters| Space::new(parameters).err().unwrap().to_string();
    assert!(message(vec![conditional(a.clone(), "beta"), conditional(b.clone(), "alpha")]).contains("cycle"));
    assert!(message(vec![a, conditional(b, "alhpa")]).contains("did you mean `alpha`"));
}
