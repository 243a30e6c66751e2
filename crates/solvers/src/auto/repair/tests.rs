use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::space::Settings;
use shoptune_shop::generate::Recipe;
use shoptune_shop::plant::{PlantShop, replan, samples};
use shoptune_shop::{Instance, Schedule, Shop, check};

use crate::Oversight;
use crate::auto::SOLVER;

const PLANTS: [&str; 2] =
    ["kind: plant, jobs: [30], machines: [3]", "kind: job-shop, jobs: [20], machines: [8]"];

fn generated(keys: &str) -> Instance {
    let recipe: Recipe =
        serde_yaml::from_str(&format!("{{{keys}, count: 1, seed: 1, plant: {{tightness: 0.6}}}}")).unwrap();
    recipe.instances().unwrap().next().unwrap().unwrap().1
}

fn plant(instance: &Instance) -> &PlantShop {
    let Shop::Plant(shop) = &instance.shop else { panic!("not a plant") };
    shop
}

fn solve(instance: &Instance, work: u64, threads: usize) -> Schedule {
    let settings = SOLVER.complete(instance.form(), &Settings::new()).unwrap();
    let oversight = Oversight { cancel: &Cancel::default(), interim: None };
    let schedule =
        SOLVER.solve_on_threads(instance, &settings, Budget::Work(work), 1, threads, oversight).schedule;
    check::verify(instance, &schedule).unwrap();
    schedule
}

/// From the moment at which a tenth of the operations have started, at so many times the usual price.
fn resumed(instance: &Instance, earlier: &Schedule, price: f64) -> Instance {
    let mut starts: Vec<_> = earlier.operations.iter().map(|it| it.start).collect();
    starts.sort_unstable();
    let planned = samples::planned(plant(instance), earlier);
    let mut resumed = replan::resume(instance, &planned, starts[starts.len() / 10]).unwrap();
    if let Shop::Plant(shop) = &mut resumed.shop {
        shop.move_price = price * shop.usual_move_price();
    }
    resumed
}

#[test]
fn a_poor_plan_is_mended_as_far_as_the_moves_pay() {
    for (keys, threads) in PLANTS.into_iter().flat_map(|keys| [(keys, 1), (keys, 2)]) {
        let instance = generated(keys);
        let poor = solve(&instance, 0, 1);
        let [free, usual, dear] =
            [0.0, 1.0, 1e6].map(|price| solve(&resumed(&instance, &poor, price), 2_000_000, threads));
        let priced = resumed(&instance, &poor, 1.0);
        let (shop, moves) = (plant(&priced), |schedule| plant(&priced).moves_in(schedule));
        assert!(moves(&dear) == 0 && 0 < moves(&usual) && moves(&usual) < moves(&free), "{keys}");
        assert!(shop.cost(usual.objective, moves(&usual)) < shop.cost(poor.objective, 0), "{keys}");
    }
}

#[test]
fn a_good_plan_stays_through_a_replan_of_a_replan() {
    for keys in PLANTS {
        let instance = generated(keys);
        let mut schedule = solve(&instance, 10_000_000, 1);
        for _ in 0..2 {
            let again = resumed(&instance, &schedule, 1.0);
            schedule = solve(&again, 1_000_000, 1);
            let (moves, waiting) = (plant(&again).moves_in(&schedule), plant(&again).earlier.len() as i64);
            assert!(20 * moves <= waiting, "{moves} of {waiting} in {keys}");
        }
    }
}
