use shoptune_core::budget::Budget;
use shoptune_core::random::Random;
use shoptune_core::space::Settings;
use shoptune_shop::{check, samples};

use super::*;

fn solve(instance: &Instance, work: u64) -> crate::Solved {
    SOLVER.solve(
        instance,
        &SOLVER.complete(instance.form(), &Settings::new()).unwrap(),
        Budget::Work(work),
        1,
    )
}

#[test]
fn matches_or_beats_brute_force_on_every_form() {
    let mut random = Random::new(1);
    for form in Form::ALL.into_iter().filter(|&form| !form.is_plant()).cycle().take(140) {
        let instance = samples::instance(
            form,
            if matches!(form, Form::CentralFlowtime | Form::CentralMakespan) { 4 } else { 5 },
            &mut random,
        );
        let found = check::verify(&instance, &solve(&instance, 2_000_000).schedule).unwrap();
        assert!(found <= samples::brute_force(&instance), "{found} for {instance:?}");
    }
}

#[test]
fn stops_on_meeting_the_lower_bound() {
    let shop = samples::per_factory_example();
    let shop = shoptune_shop::assembly::AssemblyShop {
        product_of: (0..16).collect(),
        assembly_times: vec![0; 16],
        factories: 16,
        ..shop
    };
    let solved = solve(&Instance::unnamed(Shop::Assembly(shop)).unwrap(), u64::MAX);
    assert!(solved.stopped_early && solved.schedule.objective == 189);
}

#[test]
fn waits_for_a_short_product_when_that_lowers_the_flowtime() {
    let shop = shoptune_shop::assembly::AssemblyShop {
        machines: 1,
        times: vec![1, 2],
        product_of: vec![0, 1],
        assembly_times: vec![100, 1],
        ..samples::central_example()
    };
    assert_eq!(solve(&Instance::unnamed(Shop::Assembly(shop)).unwrap(), 100_000).schedule.objective, 3 + 103);
}

#[test]
fn balances_many_factories_with_few_jobs_each() {
    let recipe = "{kind: bfsp, jobs: [12], machines: [5], factories: [5], count: 5, seed: 1}";
    let recipe: shoptune_shop::generate::Recipe = serde_yaml::from_str(recipe).unwrap();
    let instances: Vec<Instance> = recipe.instances().unwrap().map(|made| made.unwrap().1).collect();
    // The optima that CP-SAT proves.
    assert_eq!([2, 4].map(|index| solve(&instances[index], 10_000_000).schedule.objective), [312, 367]);
}

#[test]
fn a_parameter_that_is_called_idle_changes_no_run() {
    let mut random = Random::new(2);
    let mut tried = std::collections::HashSet::new();
    for form in Form::ALL.into_iter().chain([Form::Plant; 4]).cycle().take(120) {
        let instance = samples::instance(form, 12, &mut random);
        let (space, idle) = (SOLVER.space(form).unwrap(), SOLVER.idle_parameters([&instance].into_iter()));
        let changed = |name: &&str| {
            let searched = space.parameters()[space.position(name).unwrap()].search.clone().unwrap();
            ((*name).to_owned(), searched.value(searched.at_share(random.unit())))
        };
        let settings = SOLVER.complete(form, &idle.iter().map(changed).collect()).unwrap();
        let (usual, other) =
            (solve(&instance, 60_000), SOLVER.solve(&instance, &settings, Budget::Work(60_000), 1));
        assert_eq!((usual.schedule, usual.work), (other.schedule, other.work), "{idle:?} on {instance:?}");
        tried.extend(idle);
    }
    assert!(tried.len() >= 25, "{tried:?}");
}
