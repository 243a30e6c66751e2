use shoptune_core::random::Random;

use super::*;
use crate::check;
use crate::plant::job_shop_samples::{built, constrained, job_shop, random_list};
use crate::plant::samples::instance;
use crate::plant::{Absence, Objective, Resource, ensure_possible};

#[test]
fn any_list_gives_a_schedule_with_the_measures_that_the_checker_finds() {
    let mut random = Random::new(1);
    for _ in 0..1500 {
        let mut shop = job_shop(8, &mut random);
        if random.chance(0.2) {
            // Weights in halves, which make every time a multiple of 2.
            shop.rescale(2, 2);
            shop.weights.parts = 2;
        }
        let (instance, network) = (instance(shop.clone()), Network::new(&shop));
        ensure_possible(&instance).unwrap();
        let builder = built(&network, &random_list(&network, &mut random), random.pick(&[0, 2, 50]));
        assert_eq!(builder.violation(), 0, "{shop:?}");
        let measures = check::verified_measures(&instance, &builder.schedule());
        assert_eq!(measures, Ok(builder.measures()), "{shop:?}");
        let bounds = shop.lower_bounds();
        assert!(Objective::ALL.iter().all(|&it| bounds[it] <= builder.measures()[it]), "{shop:?}");
    }
}

#[test]
fn with_pins_bans_or_a_past_a_violation_is_counted_just_where_the_checker_finds_one() {
    let mut random = Random::new(2);
    let mut violations = 0;
    for _ in 0..2000 {
        let shop = constrained(6, &mut random);
        let network = Network::new(&shop);
        let builder = built(&network, &random_list(&network, &mut random), random.pick(&[0, 2, 50]));
        let measures = check::verified_measures(&instance(shop.clone()), &builder.schedule());
        if builder.violation() == 0 {
            assert_eq!(measures, Ok(builder.measures()), "{shop:?}");
            let bounds = shop.lower_bounds();
            assert!(Objective::ALL.iter().all(|&it| bounds[it] <= builder.measures()[it]), "{shop:?}");
        } else {
            assert!(measures.is_err() && shop.can_defeat_a_search(), "{shop:?}");
            violations += 1;
        }
    }
    assert!((200..1500).contains(&violations), "{violations}");
}

#[test]
fn a_copy_goes_on_as_the_builder_itself_would() {
    let mut random = Random::new(3);
    for _ in 0..300 {
        let shop = constrained(8, &mut random);
        let network = Network::new(&shop);
        let list = random_list(&network, &mut random);
        let (first, rest) = list.split_at(random.below(list.len() + 1));
        let mut copy = built(&network, &random_list(&network, &mut random), 0);
        copy.clone_from(&built(&network, first, 2));
        rest.iter().for_each(|&entry| copy.push(entry));
        let whole = built(&network, &list, 2);
        assert_eq!((copy.schedule(), copy.fingerprint()), (whole.schedule(), whole.fingerprint()));
    }
}

#[test]
fn a_profile_agrees_with_a_count_for_every_moment() {
    let mut random = Random::new(4);
    let mut shop = job_shop(1, &mut random);
    shop.resources = vec![Resource::new(3, &[])];
    let (mut profile, mut free, mut taken) = (Profile::of_each(&shop).remove(0), [3_i64; 50], Vec::new());
    for _ in 0..3000 {
        let (from, count) = (random.between(0, 30), 1 + random.below(2) as u32);
        let span = Period { from, to: from + random.between(0, 8) };
        let moments = |span: Period| span.from as usize..span.to as usize;
        let is_free = |span: Period| moments(span).all(|moment| free[moment] >= count.into());
        let time = span.to - span.from;
        let expected =
            (from..).find(|&from| is_free(Period { from, to: from + time })).filter(|&it| it > from);
        assert_eq!(profile.blocked_until(span, count, time), expected);
        if expected.is_none() {
            profile.take(span, count);
            moments(span).for_each(|moment| free[moment] -= i64::from(count));
            taken.push((span, count));
        } else {
            let (span, count) = taken.swap_remove(random.below(taken.len()));
            profile.give_back(span, count);
            moments(span).for_each(|moment| free[moment] += i64::from(count));
        }
    }
    taken.into_iter().for_each(|(span, count)| profile.give_back(span, count));
    assert_eq!(profile, Profile::of_each(&shop).remove(0));
}

#[test]
fn of_absences_that_overlap_the_one_with_the_fewest_holds() {
    let absence = |from, to, present| Absence { period: Period { from, to }, present };
    let given =
        [absence(-5, 10, 2), absence(4, 6, 0), absence(10, 12, 2), absence(20, 30, 3), absence(5, 8, 1)];
    let apart = [absence(0, 4, 2), absence(4, 6, 0), absence(6, 8, 1), absence(8, 12, 2)];
    assert_eq!(Resource::new(3, &given).absences, apart);
}
