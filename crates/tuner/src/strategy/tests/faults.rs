//! Targets that crash or reject on some instances only.

use super::*;

/// Cheap below 300, but `fault` there on the instances in `bad`.
fn cliff(fault: f64, bad: &'static [usize]) -> impl Fn(&Configuration, usize, &mut Random) -> f64 {
    move |x, instance, _| if at(x, 0) < 300.0 && bad.contains(&instance) { fault } else { 100.0 + at(x, 0) }
}

#[test]
fn a_rejection_on_one_instance_leads_to_the_best_of_the_rest() {
    let space = space_of([Range::integer(1, 1000)]);
    for (strategy, runs, most) in
        [(StrategyKind::Search, 200, 400.0), (StrategyKind::IteratedRace, 400, 450.0)]
    {
        for seed in 1..=10 {
            let outcome = simulate(&space, &Rules::new(strategy), runs, seed, &cliff(f64::NAN, &[6]));
            let has_met_it = outcome.runs.iter().any(|run| run.id.instance == 6);
            let x = at(&outcome.winner, 0);
            assert!(
                !has_met_it && strategy != StrategyKind::Search || (300.0..most).contains(&x),
                "{strategy:?} {seed}: {x}"
            );
        }
    }
}

#[test]
fn an_iterated_race_that_meets_a_rejection_late_does_not_end_in_its_region() {
    let (space, rules) = (space_of([Range::integer(1, 1000)]), Rules::new(StrategyKind::IteratedRace));
    let outcomes = (1..=60).map(|seed| simulate(&space, &rules, 200, seed, &cliff(f64::NAN, &[6])));
    let met: Vec<Simulated> =
        outcomes.filter(|outcome| outcome.runs.iter().any(|run| run.status.is_fault())).collect();
    // A rejection in the very last runs leaves no budget to look elsewhere.
    let misled = met.iter().filter(|outcome| at(&outcome.winner, 0) < 300.0).count();
    assert!(met.len() >= 30 && 10 * misled <= met.len(), "{misled} of {}", met.len());
}

#[test]
fn a_race_whose_last_candidates_are_rejected_goes_back_to_the_others() {
    let (space, rules) = (space_of([Range::integer(1, 6)]), Rules::new(StrategyKind::Race));
    let late = crate::strategy::Pairs::new(10, 1).case(8);
    let outcome = simulate(&space, &rules, 500, 1, &|x, instance, _| match at(x, 0) {
        ..=2.0 if instance == late => f64::NAN,
        ..=2.0 => 1.0,
        x => x,
    });
    assert_eq!(at(&outcome.winner, 0), 3.0);
}

#[test]
fn search_avoids_a_region_that_crashes_on_a_fifth_of_the_instances() {
    let (space, rules) = (space_of([Range::integer(1, 1000)]), Rules::new(StrategyKind::Search));
    let winner = |seed| at(&simulate(&space, &rules, 200, seed, &cliff(f64::INFINITY, &[0, 1])).winner, 0);
    let winners = shoptune_stats::sorted(&(1..=10).map(winner).collect::<Vec<_>>());
    assert!(winners[0] >= 300.0 && winners[5] < 330.0 && winners[9] < 400.0, "{winners:?}");
}

#[test]
fn an_instance_that_defeats_everyone_changes_nothing() {
    for strategy in SAMPLING {
        let cost: Cost = &|x, instance, _| if instance == 3 { f64::INFINITY } else { 1.0 + distance(x, 2) };
        let outcome = simulate(&space_of([Range::real(0.0, 1.0); 2]), &Rules::new(strategy), 300, 1, cost);
        assert!(distance(&outcome.winner, 2) < 0.02, "{strategy:?}");
    }
}
