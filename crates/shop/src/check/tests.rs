use super::*;
use crate::hybrid::{Decoder, Ties};
use crate::parallel::{ParallelShop, Setups};
use crate::samples;
use crate::samples::sequences;

type Damage = fn(&mut Schedule);

fn assert_refusals(shop: Shop, sound: &Schedule, cases: &[(Damage, &str)]) {
    let instance = Instance::unnamed(shop).unwrap();
    assert_eq!(verify(&instance, sound), Ok(sound.objective));
    for (damage, rule) in cases {
        let mut schedule = sound.clone();
        damage(&mut schedule);
        let broken = verify(&instance, &schedule).expect_err(rule);
        assert!(broken.contains(rule), "expected `{rule}`, got `{broken}`");
    }
}

fn shift(schedule: &mut Schedule, job: usize, stage: usize, by: Time) {
    let operation =
        schedule.operations.iter_mut().find(|o| (o.job + 1, o.stage + 1) == (job, stage)).unwrap();
    operation.start += by;
    operation.end += by;
}

#[test]
fn names_each_broken_rule_of_a_hybrid_shop() {
    let shop = samples::multiprocessor_example();
    let sound =
        Decoder::new(&shop, Ties::ByPosition).schedule(&sequences(&[&[4, 1, 7], &[5, 2, 10, 8], &[9, 3, 6]]));
    let cases: [(Damage, &str); 11] = [
        (|s| s.objective -= 1, "states the objective 29"),
        (|s| s.operations.truncate(19), "has no operation at stage 2"),
        (|s| s.operations.push(s.operations[0].clone()), "scheduled twice"),
        (|s| s.operations[0].end += 1, "processing time is 3"),
        (|s| s.operations[0].machines[1] = 0, "4 distinct"),
        (|s| s.operations[0].machines[1] = 9, "outside 1 to 4"),
        (|s| s.operations[0].factory = 1, "changes factory"),
        (|s| s.operations[0].factory = 3, "factory 4, of 3"),
        (|s| shift(s, 4, 1, -1), "before time 0"),
        (|s| shift(s, 4, 2, -1), "before its previous stage"),
        (|s| shift(s, 1, 2, -1), "overlap"),
    ];
    assert_refusals(Shop::Hybrid(shop), &sound, &cases);
}

#[test]
fn names_each_broken_rule_of_an_assembly_shop() {
    let shop = samples::per_factory_example();
    let sound =
        shop.schedule(&sequences(&[&[1, 6, 2, 3, 8, 5, 14, 4], &[9, 11, 10, 7, 13, 15, 12, 16]]), None);
    let cases: [(Damage, &str); 6] = [
        (|s| shift(s, 5, 1, -1), "blocks the machine"),
        (|s| s.assemblies.truncate(4), "never assembled"),
        (|s| s.assemblies[0].start -= 1, "before its jobs end"),
        (|s| s.assemblies[0].end += 1, "must last"),
        (|s| s.assemblies[0].factory = 1, "away from its jobs"),
        (|s| (s.assemblies[0].start, s.assemblies[0].end) = (286, 500), "overlap"),
    ];
    assert_refusals(Shop::Assembly(shop), &sound, &cases);
}

#[test]
fn a_product_must_run_back_to_back_in_one_factory() {
    let shop = samples::per_factory_example();
    let instance = Instance::unnamed(Shop::Assembly(shop.clone())).unwrap();
    let broken = |orders: &[&[u32]]| verify(&instance, &shop.schedule(&sequences(orders), None)).unwrap_err();
    assert!(broken(&[&[1, 6, 3, 8, 2, 5, 14, 4], &[9, 11, 10, 7, 13, 15, 12, 16]]).contains("back to back"));
    assert!(broken(&[&[1, 6, 3, 8, 5, 14, 4], &[2, 9, 11, 10, 7, 13, 15, 12, 16]]).contains("split"));
}

#[test]
fn jobs_may_not_overtake_in_a_permutation_shop() {
    let shop = crate::assembly::AssemblyShop { blocking: false, ..samples::central_example() };
    let sound = shop.schedule(&sequences(&[&[6, 5, 1, 4], &[7, 3, 2, 8]]), None);
    assert_refusals(Shop::Assembly(shop), &sound, &[(|s| shift(s, 6, 2, 1000), "overtakes")]);
}

#[test]
fn setups_and_round_trips_lie_before_the_start() {
    let table = [[[1, 3], [4, 2]], [[0, 6], [2, 1]]];
    let shop = ParallelShop {
        factory_of: vec![0, 1],
        transport: vec![vec![0, 5], vec![5, 0]],
        origins: vec![0, 1],
        times: vec![12, 9, 7, 14],
        setups: Setups::per_job(2, 2, |machine, previous, next| Ok::<_, ()>(table[machine][previous][next]))
            .unwrap(),
    };
    let sound = shop.schedule(&[vec![0, 1], vec![]]);
    assert_eq!(sound.objective, 1 + 12 + 3 + 10 + 7);
    let cases: [(Damage, &str); 2] =
        [(|s| shift(s, 1, 1, -1), "setup (1)"), (|s| shift(s, 2, 1, -1), "round trip (10)")];
    assert_refusals(Shop::Parallel(shop), &sound, &cases);
}
