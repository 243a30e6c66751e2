use shoptune_core::random::Random;

use super::generate::{Groups, Kind, Recipe};
use super::*;

fn recipe(kind: Kind, seed: u64) -> Recipe {
    Recipe {
        kind,
        groups: Groups::All,
        jobs: None,
        machines: None,
        factories: None,
        products: None,
        plant: Default::default(),
        count: 1,
        seed,
    }
}

#[test]
fn lower_bounds_never_exceed_brute_force_optima() {
    let mut random = Random::new(1);
    for form in Form::ALL.into_iter().filter(|&form| !form.is_plant()) {
        let mut tight = 0;
        for _ in 0..60 {
            let instance = samples::instance(form, 4, &mut random);
            let optimum = samples::brute_force(&instance);
            assert!(instance.lower_bound() <= optimum, "{instance:?} has optimum {optimum}");
            tight += usize::from(optimum > 0 && instance.lower_bound() == optimum);
        }
        assert!(tight >= 15, "{form:?}: the bound was tight only {tight} times");
    }
}

#[test]
fn the_multiprocessor_set_has_57_groups_and_follows_its_seed() {
    let digests = |seed| {
        recipe(Kind::DhfspMt, seed)
            .instances()
            .unwrap()
            .map(|made| made.unwrap().1.digest())
            .collect::<Vec<_>>()
    };
    assert_eq!(digests(1).len(), 57);
    assert_eq!(digests(1), digests(1));
    assert!(digests(1).iter().all(|digest| !digests(2).contains(digest)));
}

#[test]
fn generated_assembly_times_grow_with_the_product() {
    let recipe = Recipe { groups: Groups::Small, ..recipe(Kind::DabfspMakespan, 1) };
    for made in recipe.instances().unwrap() {
        let Shop::Assembly(shop) = made.unwrap().1.shop else { panic!("not an assembly shop") };
        assert!(shop.times.iter().all(|time| (1..=99).contains(time)));
        for (jobs, time) in shop.jobs_by_product().iter().zip(&shop.assembly_times) {
            assert!((jobs.len() as Time..=99 * jobs.len() as Time).contains(time));
        }
    }
}

#[test]
fn an_objective_that_could_overflow_is_refused() {
    let shop = assembly::AssemblyShop { times: vec![1 << 44; 16], ..samples::central_example() };
    assert!(Instance::unnamed(Shop::Assembly(shop)).unwrap_err().to_string().contains("overflow"));
}

#[test]
fn changed_times_stay_exact() {
    let instance = Instance::unnamed(Shop::Hybrid(samples::multiprocessor_example())).unwrap();
    let changed = instance.with_times_changed_by(-10).unwrap();
    let Shop::Hybrid(shop) = &changed.shop else { panic!("not a hybrid shop") };
    assert_eq!(changed.scale.text(shop.time(1, 0)), "2.7");
}

#[test]
fn a_parallel_insertion_is_priced_as_full_evaluation_would() {
    let mut random = Random::new(2);
    for _ in 0..200 {
        let shop = samples::parallel(8, &mut random);
        let mut jobs: Vec<Job> = random.permutation(shop.jobs()).into_iter().map(|job| job as Job).collect();
        let (job, machine) = (jobs.pop().unwrap(), random.below(shop.machines()));
        for slot in 0..=jobs.len() {
            let added = shop.added_load(machine, jobs[..slot].last().copied(), job, jobs.get(slot).copied());
            let mut sequences = vec![Vec::new(); shop.machines()];
            sequences[machine] = [&jobs[..slot], &[job], &jobs[slot..]].concat();
            assert_eq!(shop.load(machine, &jobs) + added, shop.schedule(&sequences).objective);
        }
    }
}
