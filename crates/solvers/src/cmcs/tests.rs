use std::collections::BTreeSet;

use shoptune_core::budget::Budget;
use shoptune_core::chain::Solution;
use shoptune_core::random::Random;
use shoptune_core::space::Value;
use shoptune_shop::{Job, check, samples};

use super::*;

/// With a chain that reaches every component, so that all their parameters are active.
fn settings(pairs: &[(&str, f64)]) -> Settings {
    let mut values: space::Settings =
        pairs.iter().map(|&(name, value)| (name.into(), Value::Real(value))).collect();
    values.insert("matrices".into(), "uniform".into());
    values.extend(POOL.components.iter().map(|name| (format!("uniform_{name}"), Value::Flag(true))));
    typed(&SOLVER.complete(Form::Hybrid, &values).unwrap()).unwrap()
}

#[test]
fn total_weights_match_the_worked_example() {
    let weights = Weights::new(&samples::multiprocessor_example());
    let expected = [2.37, 1.38, 3.04, 2.80, 2.30, 2.38, 2.12, 3.06, 3.33, 2.82];
    for (job, expected) in (0..).zip(expected) {
        assert!((weights.total(job) - expected).abs() < 0.005, "J{}", job + 1);
    }
}

#[test]
fn impact_discounts_later_stages() {
    // J1 weighs 0.7 of 0.55 to 1.55 at stage 1, and 5/3 of 13/18 to 17/9 at stage 2.
    let expected = 0.15 + 0.5 * (17.0 / 21.0);
    assert!((Weights::new(&samples::multiprocessor_example()).impacts(0.5)[0] - expected).abs() < 1e-9);
}

#[test]
fn sampled_sublists_are_those_of_the_pf_table() {
    let (shop, mut random) = (samples::multiprocessor_example(), Random::new(1));
    let mut row = |job: Job| {
        let draw = |_| {
            let mut sublist = Vec::new();
            local_search::draw_sublist(&shop, 1, job - 1, &[4, 1, 9, 7], &mut sublist, &mut random);
            sublist.iter().map(|job| job + 1).collect::<Vec<_>>()
        };
        (0..200).map(draw).collect::<BTreeSet<_>>()
    };
    assert_eq!(row(5), BTreeSet::from([vec![5], vec![5, 2], vec![5, 8]]));
    assert_eq!(row(10), BTreeSet::from([vec![10], vec![10, 2]]));
}

#[test]
fn every_component_leaves_a_plan_that_passes_the_checker_at_its_price() {
    let settings = settings(&[
        ("lbc_iterations", 0.5),
        ("lbc_machine_iterations", 3.0),
        ("lbc_weight_iterations", 3.0),
        ("coc_iterations", 0.5),
    ]);
    for seed in 0..150 {
        let mut random = Random::new(seed);
        let shop = samples::hybrid(12, &mut random);
        let instance = Instance::unnamed(Shop::Hybrid(shop.clone())).unwrap();
        let mut components = Components::new(&shop, &settings);
        let mut run = Run::new(Budget::Work(random.pick(&[300, 5000, u64::MAX])), seed);
        let mut solution =
            construction::three_lists(&mut components.decoder, &components.weights, 0.5, &mut run);
        for component in random.permutation(POOL.components.len()) {
            components.apply(COMPONENTS[component], &mut solution, &mut run);
            let schedule = components.decoder.schedule(&solution.orders);
            assert_eq!(
                check::verify(&instance, &schedule),
                Ok(solution.objective()),
                "{} on {shop:?}",
                POOL.components[component]
            );
        }
    }
}

#[test]
fn the_q_table_learns_a_better_order_than_it_was_given() {
    // By Johnson's rule the last job belongs first; the others are alike.
    let rows = [[9, 9], [9, 9], [9, 9], [1, 30]].map(|times| times.map(|time| (time, 1)).to_vec());
    let shop = HybridShop::from_rows(vec![vec![1, 1]], &rows);
    let mut components = Components::new(&shop, &settings(&[("qlc_episodes", 300.0)]));
    let mut run = Run::new(Budget::Work(u64::MAX), 1);
    let solution = construction::distribute(&[0, 1, 2, 3], &mut components.decoder, &mut run.meter);
    components.qlc.train(0, &solution, &mut components.decoder, &mut run);
    assert_eq!(components.qlc.act(&solution.orders[0], 0.0, &mut run)[0], 3);
}

/// Applies `component` again and again to random shops, and shows `observe` each solution before and after.
fn each_call(component: Component, mut observe: impl FnMut(&JobOrders, &JobOrders)) {
    for seed in 0..60 {
        let shop = samples::hybrid(12, &mut Random::new(seed));
        let mut components = Components::new(&shop, &settings(&[]));
        let mut run = Run::new(Budget::Work(u64::MAX), seed);
        let mut solution =
            construction::three_lists(&mut components.decoder, &components.weights, 0.5, &mut run);
        for _ in 0..5 {
            components.apply(Component::Nudge, &mut solution, &mut run);
            let before = solution.clone();
            components.apply(component, &mut solution, &mut run);
            observe(&before, &solution);
        }
    }
}

#[test]
fn hill_climbers_never_worsen_and_only_two_of_them_change_a_jobs_factory() {
    use Component::{Exchange, Insert, Swap, Transfer};
    for (component, goes_between) in [(Insert, false), (Swap, false), (Transfer, true), (Exchange, true)] {
        let (mut gains, mut went_between) = (0, false);
        each_call(component, |before, after| {
            assert!(after.objective() <= before.objective(), "{component:?}");
            gains += usize::from(after.objective() < before.objective());
            went_between |= before
                .orders
                .iter()
                .zip(&after.orders)
                .any(|(was, is)| is.iter().any(|job| !was.contains(job)));
        });
        assert!(gains >= 10 && went_between == goes_between, "{component:?} gained {gains} times");
    }
}

#[test]
fn a_crossover_moves_at_most_one_job_more_and_only_out_of_the_later_factory() {
    let rows: Vec<_> = (1..=12).map(|time| vec![(time, 1)]).collect();
    let shop = HybridShop::from_rows(vec![vec![1]; 2], &rows);
    let (mut decoder, mut run) = (Decoder::new(&shop, Ties::ByPosition), Run::new(Budget::Work(u64::MAX), 1));
    let mut uneven = 0;
    for _ in 0..900 {
        let mut solution =
            JobOrders { orders: vec![(0..6).collect(), (6..12).collect()], makespans: vec![21, 57] };
        coc::cross(&mut solution, true, &mut decoder, &mut run);
        assert!([5, 6].contains(&solution.orders[1].len()), "{solution:?}");
        uneven += 6 - solution.orders[1].len();
    }
    // One time in three, but for a stretch that is the whole order already.
    assert!((240..330).contains(&uneven), "{uneven}");
}
