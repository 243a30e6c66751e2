use serde_json::{Value, json};
use shoptune_core::random::Random;
use shoptune_shop::Instance;
use shoptune_shop::generate::Recipe;
use shoptune_shop::lookalike::Lookalikes;

use super::{FEWEST_COMPARED, differences, figures};

fn days(mut recipe: Value, count: usize, seed: u64) -> Vec<Instance> {
    (recipe["count"], recipe["seed"], recipe["factories"]) = (json!(count), json!(seed), json!([1]));
    let recipe: Recipe = serde_json::from_value(recipe).unwrap();
    recipe.instances().unwrap().map(|made| made.unwrap().1).collect()
}

/// The figures that are warned of.
fn flagged(real: &[Instance], seed: u64) -> Vec<String> {
    let lookalikes = Lookalikes::learn(&real.iter().collect::<Vec<_>>()).unwrap();
    let mut random = Random::new(seed);
    let made: Vec<_> =
        (0..FEWEST_COMPARED).map(|_| figures::of(&lookalikes.draw(&mut random).unwrap())).collect();
    let real: Vec<_> = real.iter().map(figures::of).collect();
    differences::between(&real, &made).into_iter().map(|difference| difference.figure).collect()
}

/// The days of one recipe have independent orders and few families, which is what the generator assumes.
#[test]
fn days_that_the_generator_can_imitate_are_seldom_warned_of() {
    let recipes = [
        json!({"kind": "job-shop", "jobs": [30], "machines": [8]}),
        json!({"kind": "job-shop", "jobs": [10], "machines": [5], "plant": {"style": "taillard"}}),
        json!({"kind": "plant", "jobs": [30], "machines": [3]}),
        json!({"kind": "dpfsp", "jobs": [10], "machines": [4]}),
        json!({"kind": "dabfsp-makespan", "jobs": [24], "machines": [3], "products": [6]}),
    ];
    let mut warnings = Vec::new();
    for seed in 0..200 {
        let real =
            days(recipes[seed as usize % recipes.len()].clone(), [1, 2, 4, 12][seed as usize % 4], seed);
        warnings
            .extend(Some(flagged(&real, seed)).filter(|figures| !figures.is_empty()).map(|it| (seed, it)));
    }
    assert!(warnings.len() <= 4, "{warnings:?}");
}

/// Orders that are drawn with replacement from one day hold only some two thirds of its rare families.
#[test]
fn too_few_families_are_warned_of() {
    for kind in ["plant", "job-shop"] {
        let style = if kind == "plant" {
            json!({"families": 150})
        } else {
            json!({"families": 150, "style": "taillard"})
        };
        let recipe = json!({"kind": kind, "jobs": [110], "machines": [2], "plant": style});
        for seed in 0..5 {
            assert_eq!(
                flagged(&days(recipe.clone(), 1, seed), seed),
                ["families per day"],
                "{kind}, seed {seed}"
            );
        }
    }
}

/// Each real day has another bottleneck, and days that mix their orders have none.
#[test]
fn a_lost_bottleneck_is_warned_of() {
    let mut real = days(json!({"kind": "dpfsp", "jobs": [40], "machines": [3]}), 3, 1);
    for (stage, day) in real.iter_mut().enumerate() {
        let shoptune_shop::Shop::Assembly(shop) = &mut day.shop else { panic!("no flow shop") };
        shop.times.iter_mut().skip(stage).step_by(3).for_each(|time| *time *= 4);
    }
    assert_eq!(flagged(&real, 1), ["work at the busiest stage (%)"]);
}
