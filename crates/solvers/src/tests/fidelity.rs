//! That no solver is a straw man: each can reach an optimum, and none of its parameters is for show.

use shoptune_core::chain::Pool;
use shoptune_shop::Shop;
use shoptune_shop::assembly::AssemblyShop;
use shoptune_shop::hybrid::HybridShop;

use super::*;

/// Each solver's defaults, and the other encoding of PSO.
fn variants() -> impl Iterator<Item = (&'static Solver, Settings)> {
    let on_orders = Settings::from([("encoding".into(), "orders".into())]);
    let papers = SOLVERS.iter().copied().filter(|solver| solver.name != "auto");
    papers.map(|solver| (solver, Settings::new())).chain([(&population::PSO, on_orders)])
}

/// The best that the solver's encoding holds. Those of SLHH and IG assemble products in the order of their readiness.
fn optimum(instance: &Instance) -> Time {
    let by_readiness = |shop: &AssemblyShop| {
        let all = samples::all_sequences(shop.jobs(), shop.factories);
        all.iter().map(|sequences| shop.schedule(sequences, None).objective).min().unwrap()
    };
    match &instance.shop {
        Shop::Assembly(shop) if shop.central => by_readiness(shop),
        _ => samples::brute_force(instance),
    }
}

/// Whether a run gets there. Budgets grow, so that the many easy instances take little time.
fn reaches(solver: &Solver, changes: &Settings, instance: &Instance, optimum: Time) -> bool {
    let settings = solver.complete(instance.form(), changes).unwrap();
    [30_000, 300_000, 3_000_000]
        .into_iter()
        .any(|work| solver.solve(instance, &settings, Budget::Work(work), 1).schedule.objective == optimum)
}

#[test]
fn the_papers_solvers_reach_the_optimum_of_tiny_instances() {
    let mut misses = Vec::new();
    for form in Form::ALL.into_iter().filter(|&form| variants().any(|(it, _)| it.forms.contains(&form))) {
        let mut random = Random::new(1);
        for _ in 0..60 {
            let instance = samples::instance(form, 5, &mut random);
            let optimum = optimum(&instance);
            for (solver, changes) in variants().filter(|(solver, _)| solver.forms.contains(&form)) {
                if !reaches(solver, &changes, &instance, optimum) {
                    misses
                        .push(format!("{} {changes:?} misses {optimum} on {:?}", solver.name, instance.shop));
                }
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

#[test]
fn factories_can_end_with_other_numbers_of_jobs_than_they_began_with() {
    let rows = [5, 5, 2, 2, 2, 2, 2].map(|time| vec![(time, 1)]);
    let instance = Instance::unnamed(Shop::Hybrid(HybridShop::from_rows(vec![vec![1]; 2], &rows))).unwrap();
    let misses: Vec<_> = variants()
        .filter(|(solver, changes)| {
            solver.forms.contains(&Form::Hybrid) && !reaches(solver, changes, &instance, 10)
        })
        .map(|(solver, changes)| (solver.name, changes))
        .collect();
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn the_chain_without_a_crossover_changes_the_factories_numbers_of_jobs_only_by_transfers() {
    let rows = [5, 5, 2, 2, 2, 2, 2].map(|time| vec![(time, 1)]);
    let instance = Instance::unnamed(Shop::Hybrid(HybridShop::from_rows(vec![vec![1]; 2], &rows))).unwrap();
    let reaches_10 = |rate: &str| {
        let pairs =
            [("succ_lbc", "lbc"), ("fail_lbc", "qlc"), ("fail_qlc", "lbc"), ("lbc_transfer_rate", rate)];
        let changes = pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect();
        reaches(&cmcs::SOLVER, &changes, &instance, 10)
    };
    assert!(reaches_10("0.33") && !reaches_10("0"));
}

#[test]
fn ica_does_not_stay_in_a_local_optimum_of_a_small_shop() {
    for seed in 1..=4 {
        let recipe =
            format!("{{kind: dupmsp, jobs: [10], machines: [2], factories: [2], count: 1, seed: {seed}}}");
        let recipe: Recipe = serde_yaml::from_str(&recipe).unwrap();
        let (_, instance) = recipe.instances().unwrap().next().unwrap().unwrap();
        let makespan = |solver| solve_by_default(solver, &instance, 10_000_000, 1).schedule.objective;
        assert!(makespan(&hha::ICA) <= makespan(&ig::SOLVER), "seed {seed}");
    }
}

/// Whether another value of the parameter gives another run, with the defaults or near them.
fn has_an_effect(solver: &Solver, form: Form, position: usize, around: &[Settings]) -> bool {
    let space = solver.space(form).unwrap();
    let parameter = &space.parameters()[position];
    let domain = parameter.search.as_ref().filter(|domain| !domain.is_fixed()).unwrap_or(&parameter.domain);
    let run = |base: &Settings, share: f64, seed: u64| {
        let mut changes = base.clone();
        changes.insert(parameter.name.clone(), domain.value(domain.at_share(share)));
        let settings = solver.complete(form, &changes).unwrap();
        // Some parameters choose among factories, and need more than two.
        let instance = generated(form, 2 + seed as usize % 3, seed);
        let solved = solver.solve(&instance, &settings, Budget::Work(100_000 << seed), seed);
        (solved.schedule, solved.steps)
    };
    (0..6).any(|seed| around.iter().any(|base| run(base, 0.05, seed) != run(base, 0.95, seed)))
}

#[test]
fn every_parameter_of_the_papers_solvers_changes_some_run() {
    let settings =
        |pairs: &[(&str, &str)]| pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    let mut for_show = Vec::new();
    for solver in SOLVERS.iter().copied().filter(|solver| solver.name != "auto") {
        let around: Vec<Settings> = match solver.name {
            // With the paper's iteration counts, a short run would never leave its first component.
            "cmcs" => vec![
                settings(&[
                    ("lbc_iterations", "0.2"),
                    ("lbc_machine_iterations", "3"),
                    ("lbc_weight_iterations", "3"),
                    ("coc_iterations", "0.2"),
                ]),
                settings(&[
                    ("start", "shake"),
                    ("fail_shake", "rebuild"),
                    ("succ_rebuild", "rebuild"),
                    ("fail_rebuild", "shake"),
                ]),
            ],
            // What it learns acts from the second generation on, which a large population would not reach.
            "qlhhea" => vec![settings(&[("popsize", "4")])],
            "pso" => vec![Settings::new(), settings(&[("encoding", "orders")])],
            _ => vec![Settings::new()],
        };
        let form = solver.forms[0];
        for (position, parameter) in solver.space(form).unwrap().parameters().iter().enumerate() {
            // The chain's own tests cover the matrices.
            if !Pool::describes(&parameter.name) && !has_an_effect(solver, form, position, &around) {
                for_show.push(format!("{} of {}", parameter.name, solver.name));
            }
        }
    }
    assert_eq!(for_show, Vec::<String>::new());
}
