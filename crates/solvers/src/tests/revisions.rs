//! That a solver's results change only together with its revision. Stored runs are reused on that promise.

use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::random::{Random, derive_seed};
use shoptune_core::space::Settings;
use shoptune_shop::generate::Recipe;
use shoptune_shop::{Form, Instance, plant, samples};

use crate::{SOLVERS, Solved, Solver};

/// A solver, one of its revisions, and the [`digest`] of that revision. Lines of earlier revisions stay.
const RECORDED: &[(&str, u32, u64)] = &[
    ("auto", 2, 0x1408086807fe4c71),
    ("auto", 3, 0x3d1aea5f5c61b95d),
    // Revision 4 differs only in plants of hundreds of jobs, which are too slow for this test.
    ("auto", 4, 0x3d1aea5f5c61b95d),
    ("auto on job shops", 3, 0x53b99e6f95ac43c5),
    ("auto on job shops", 4, 0x53b99e6f95ac43c5),
    ("cmcs", 3, 0x93199484f0fae98d),
    ("qlhhea", 2, 0xd4a6d9dc455e5fe2),
    ("qlhhea", 3, 0xc38aefa66c6a96c8),
    ("slhh", 1, 0x482f9e6ca92567bc),
    ("slhh", 2, 0x05d47789eb443b8e),
    ("ga", 2, 0x2ebf5aac6b0b47d0),
    ("pso", 2, 0x3ee4e2c44c27fd6c),
    ("de", 2, 0x35a65610b077fef7),
    ("abc", 2, 0x50aac1df91c8b0c4),
    ("hha", 2, 0x6eb596ccb769be0f),
    ("ica", 2, 0xca7bc8fcdd394099),
    ("ica", 3, 0x0afc9f7f0e91b9a7),
    ("ig", 1, 0x1d0f4c026cc01e4a),
];

/// Shops that are large enough for the searches that skip the small samples.
const RECIPES: [&str; 10] = [
    "{kind: dhfsp-mt, jobs: [20], machines: [4], factories: [2], count: 1, seed: 1}",
    "{kind: bfsp, jobs: [40], machines: [5], factories: [1], count: 1, seed: 1}",
    "{kind: dabfsp-makespan, jobs: [24], machines: [4], factories: [2], count: 1, seed: 1}",
    "{kind: dabfsp-flowtime, jobs: [24], machines: [4], factories: [2], count: 1, seed: 1}",
    "{kind: dupmsp, jobs: [60], machines: [2], factories: [2], count: 1, seed: 1}",
    "{kind: plant, jobs: [15], machines: [3], count: 1, seed: 1}",
    "{kind: plant, jobs: [30], machines: [4], count: 1, seed: 2}",
    "{kind: job-shop, jobs: [15], machines: [8], count: 1, seed: 1}",
    "{kind: job-shop, jobs: [120], machines: [6], factories: [2], count: 1, seed: 1}",
    "{kind: job-shop, jobs: [10], machines: [6], count: 1, seed: 1, plant: {style: brandimarte}}",
];

fn instances(form: Form) -> Vec<Instance> {
    let mut random = Random::new(1);
    let mut instances = Vec::new();
    for most_jobs in [6, 12, 12, 30, 30] {
        instances.push(samples::instance(form, most_jobs, &mut random));
        if form == Form::Plant {
            instances.push(plant::samples::instance(plant::samples::maybe_resumed(most_jobs, &mut random)));
            instances.push(plant::samples::instance(plant::samples::line(most_jobs, &mut random)));
        }
        if form == Form::JobShop {
            instances
                .push(plant::samples::instance(plant::job_shop_samples::constrained(most_jobs, &mut random)));
        }
    }
    for recipe in RECIPES {
        let recipe: Recipe = serde_yaml::from_str(recipe).unwrap();
        let (_, instance) = recipe.instances().unwrap().next().unwrap().unwrap();
        if instance.form() == form {
            instances.push(instance);
        }
    }
    instances
}

/// The schedule and the way to it, in plain numbers, so that a renamed field changes nothing.
fn numbers(solved: &Solved) -> Vec<i64> {
    let mut numbers = vec![solved.schedule.objective, solved.steps as i64, solved.work as i64];
    numbers.extend(&solved.curve);
    for operation in &solved.schedule.operations {
        let place = [operation.job, operation.factory, operation.stage];
        numbers.extend(place.iter().chain(&operation.machines).map(|&index| index as i64));
        numbers.extend([operation.start, operation.end]);
    }
    for assembly in &solved.schedule.assemblies {
        numbers.extend([assembly.product as i64, assembly.factory as i64, assembly.start, assembly.end]);
    }
    numbers
}

/// A hash of runs on these forms: with its defaults and with random settings, alone and in a team.
fn digest(solver: &Solver, forms: &[Form]) -> u64 {
    let mut digest = 0;
    for &form in forms {
        let (space, mut random) = (solver.space(form).unwrap(), Random::new(2));
        let defaults = solver.complete(form, &Settings::new()).unwrap();
        for (seed, instance) in (1..).zip(instances(form)) {
            let drawn = [(); 3].map(|()| space.settings(&space.sample(&mut random).unwrap()));
            for (settings, work, threads) in [
                (&defaults, 1_000_000, 1),
                (&defaults, 200_000, 2),
                (&drawn[0], 3000, 1),
                (&drawn[1], 400_000, 1),
                (&drawn[2], 200_000, 2),
            ] {
                let (budget, cancel) = (Budget::Work(work), Cancel::default());
                let solved = solver.solve_on_threads(
                    &instance,
                    settings,
                    budget,
                    seed,
                    threads,
                    crate::Oversight { cancel: &cancel, interim: None },
                );
                digest = derive_seed(digest, &format!("{:?}", numbers(&solved)), 0);
            }
        }
    }
    digest
}

/// Job shops have a digest of their own, so that work on their search is seen to leave the other shops alone.
fn parts(solver: &Solver) -> Vec<(&Solver, String, Vec<Form>)> {
    let (job_shops, others): (Vec<Form>, Vec<Form>) =
        solver.forms.iter().partition(|&&form| form == Form::JobShop);
    let mut parts = vec![(solver, solver.name.to_owned(), others)];
    if !job_shops.is_empty() {
        parts.push((solver, format!("{} on job shops", solver.name), job_shops));
    }
    parts
}

#[test]
fn results_change_only_with_a_new_revision() {
    let mut faults = Vec::new();
    for (solver, name, forms) in SOLVERS.iter().flat_map(|solver| parts(solver)) {
        let (name, revision, digest) = (name.as_str(), solver.revision, digest(solver, &forms));
        let line = |revision: u32| format!("(\"{name}\", {revision}, {digest:#018x}),");
        match RECORDED.iter().find(|recorded| (recorded.0, recorded.1) == (name, revision)) {
            Some(&(.., recorded)) if recorded == digest => {}
            Some(_) => faults.push(format!(
                "`{name}` gives other results than its revision {revision} did. If you meant that, raise its `revision` and add \
                 this line to RECORDED:\n    {}\nIf only this test's instances or settings have changed, replace the old digest.",
                line(revision + 1)
            )),
            None => faults.push(format!(
                "Revision {revision} of `{name}` has no digest. Add this line to RECORDED:\n    {}",
                line(revision)
            )),
        }
    }
    assert!(faults.is_empty(), "in {}:\n{}", file!(), faults.join("\n"));
}
