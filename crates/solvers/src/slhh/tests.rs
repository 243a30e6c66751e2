use shoptune_core::budget::Budget;
use shoptune_core::random::Random;
use shoptune_core::space::Settings;
use shoptune_shop::generate::{Groups, Kind, Recipe};
use shoptune_shop::{check, samples};

use super::*;

#[test]
fn every_heuristic_leaves_a_solution_that_passes_the_checker_at_its_price() {
    for seed in 0..100 {
        let mut random = Random::new(seed);
        let shop = samples::assembly(random.pick(SOLVER.forms), 12, &mut random);
        let (line, instance) = (Line::new(&shop), Instance::unnamed(Shop::Assembly(shop.clone())).unwrap());
        let mut run = Run::new(Budget::Work(random.pick(&[500, u64::MAX])), seed);
        let mut central = construct(&line, Order::MostWork, &mut run.meter);
        for &Switch { heuristic, .. } in PERTURBATIONS.iter().chain(&LOCAL_SEARCHES) {
            Heuristics::new(&line, 3).apply(heuristic, &mut central, &mut run);
            assert_eq!(
                check::verify(&instance, &shop.schedule(&central.sequences(), None)),
                Ok(central.objective()),
                "{heuristic:?}"
            );
        }
    }
}

#[test]
fn improves_on_hhnra_at_500_jobs_within_its_budget() {
    let sizes = |size| Some(vec![size]);
    let recipe = Recipe {
        kind: Kind::DabfspFlowtime,
        groups: Groups::All,
        jobs: sizes(500),
        machines: sizes(5),
        factories: sizes(6),
        products: sizes(30),
        plant: Default::default(),
        count: 1,
        seed: 1,
    };
    let instance = recipe.instances().unwrap().next().unwrap().unwrap().1;
    let solve = |settings: Settings| {
        SOLVER.solve(
            &instance,
            &SOLVER.complete(instance.form(), &settings).unwrap(),
            Budget::Work(60_000_000),
            1,
        )
    };
    let all_off = PERTURBATIONS.iter().chain(&LOCAL_SEARCHES).map(|llh| (llh.name.into(), "off".into()));
    let (constructed, searched) = (solve(all_off.collect()), solve(Settings::new()));
    assert!(constructed.work < 60_000_000 && searched.work < 60_100_000);
    assert!(searched.schedule.objective < constructed.schedule.objective);
}

#[test]
fn the_successful_heuristic_comes_to_dominate() {
    let share = |learns| {
        let (mut selection, mut random) = (Selection::new(4, learns), Random::new(1));
        let mut step = |_: &usize| {
            let chosen = selection.choose(&mut random);
            selection.record(chosen, chosen == 2, 1.0);
            chosen == 2
        };
        (0..2000).filter(&mut step).count()
    };
    assert!(share(true) > 1700 && share(false) < 600);
}

#[test]
fn a_loss_is_accepted_at_the_rate_of_algorithm_3() {
    let (mut acceptance, mut random) = (Acceptance::new(0.5), Random::new(1));
    assert!(!acceptance.accepts(100, 101, &mut random));
    assert!(acceptance.accepts(100, 90, &mut random) && acceptance.accepts(90, 60, &mut random));
    // The mean improvement is 20, so a loss of 10 passes with probability 1/e.
    let accepted = (0..10_000).filter(|_| acceptance.accepts(60, 70, &mut random)).count();
    assert!((3500..3850).contains(&accepted), "{accepted}");
}

#[test]
fn a_restart_is_due_once_the_wait_passes_the_patience() {
    let mut restart = Restart::new(100);
    assert!(!restart.is_due(90, 0.1));
    assert_eq!((0..10).position(|_| restart.is_due(95, 0.25)), Some(4));
    assert!(!restart.is_due(95, 0.95), "too little time is left to regain the best");
}
