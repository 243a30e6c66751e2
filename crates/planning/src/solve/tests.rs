use serde_json::json;
use shoptune_core::space::Settings;
use shoptune_shop::generate::Recipe;
use shoptune_shop::{Instance, check};
use shoptune_solvers::SOLVERS;

use super::*;

/// One of each form, with blocking and without.
const KINDS: [&str; 11] = [
    "dhfsp-mt",
    "hfsp",
    "dabfsp-makespan",
    "dabfsp-flowtime",
    "dapfsp-makespan",
    "dapfsp-flowtime",
    "factory-flowtime",
    "bfsp",
    "dpfsp",
    "dupmsp",
    "plant",
];

fn generated(kind: &str, seed: u64) -> Loaded {
    let recipe =
        json!({"kind": kind, "jobs": [24], "machines": [4], "factories": [2], "count": 1, "seed": seed});
    let recipe: Recipe = serde_json::from_value(recipe).unwrap();
    let (name, instance) = recipe.instances().unwrap().last().unwrap().unwrap();
    Loaded { path: name.into(), instance, reading: None, table: None }
}

fn by_default(solver: &'static Solver, instance: &Instance) -> ConfiguredSolver {
    let settings = solver.defaults(instance.form(), &Settings::new()).unwrap();
    ConfiguredSolver { solver, settings, is_tuned: false }
}

/// Returns how many plans the callback got.
#[track_caller]
fn assert_improves_to_the_unwatched_result(request: Request) -> usize {
    let (instance, cancel) = (&request.loaded.instance, Cancel::default());
    let case = format!("{} on {}", request.solver.solver.name, request.loaded.path.display());
    let mut given: Vec<Schedule> = Vec::new();
    let watched = solve(request, &cancel, Some(&mut |plan| given.push(plan.schedule.clone()))).unwrap();
    let unwatched = solve(request, &cancel, None).unwrap();
    assert!(watched.schedule == unwatched.schedule && watched.effort.work == unwatched.effort.work, "{case}");
    assert!(given.last() == Some(&watched.schedule), "{case}");
    let rank = |schedule| check::verified_measures(instance, schedule).unwrap().ranked(instance.objectives());
    let ranks: Vec<_> = given.iter().map(rank).collect();
    let (result, before) = ranks.split_last().unwrap();
    assert!(
        before.is_sorted_by(|a, b| a > b) && before.iter().all(|rank| result <= rank),
        "{case}: {ranks:?}"
    );
    given.len()
}

#[test]
fn every_solver_hands_over_better_plans_and_ends_as_it_does_unwatched() {
    for kind in KINDS {
        let days = [1, 2].map(|seed| generated(kind, seed));
        for &solver in SOLVERS.iter().filter(|solver| solver.forms.contains(&days[0].instance.form())) {
            let plans_given = |(loaded, threads): (&Loaded, usize)| {
                let (solver, budget) = (&by_default(solver, &loaded.instance), Budget::Work(2_000_000));
                let request = Request { loaded, solver, budget, seed: 1, threads, replanning: None };
                assert_improves_to_the_unwatched_result(request)
            };
            let most = days.iter().zip([1, 2]).map(plans_given).max();
            assert!(most > Some(1), "{} on {kind} gave only its result", solver.name);
        }
    }
}

#[test]
fn a_plan_comes_while_the_search_runs_and_cancelling_then_keeps_the_best_so_far() {
    for kind in ["dhfsp-mt", "plant"] {
        let (loaded, cancel) = (&generated(kind, 1), Cancel::default());
        let solver = &by_default(shoptune_solvers::find("auto").unwrap(), &loaded.instance);
        let budget = Budget::Cpu(Duration::from_secs(20));
        let mut first = None;
        let mut stop = |plan: &Plan| {
            first.get_or_insert(plan.schedule.objective);
            cancel.request();
        };
        let request = Request { loaded, solver, budget, seed: 1, threads: 1, replanning: None };
        let plan = solve(request, &cancel, Some(&mut stop)).unwrap();
        assert!(
            plan.effort.cpu_time < Duration::from_secs(10) && Some(plan.schedule.objective) <= first,
            "{kind}"
        );
    }
}

#[test]
fn a_solver_for_another_problem_is_refused() {
    let solver = &by_default(shoptune_solvers::find("ga").unwrap(), &generated("hfsp", 1).instance);
    let loaded = &generated("dupmsp", 1);
    let request = Request { loaded, solver, budget: DEFAULT_BUDGET, seed: 1, threads: 1, replanning: None };
    let error = solve(request, &Cancel::default(), None).err().unwrap();
    assert!(error.to_string().contains("`ga` does not handle"), "{error}");
}
