mod fidelity;
mod revisions;
mod settings;
mod toy;

use shoptune_core::random::Random;
use shoptune_shop::generate::{Groups, Kind, Recipe};
use shoptune_shop::{check, samples};

use super::*;

/// The registry, and the example of a new solver.
fn with_the_toy() -> impl Iterator<Item = &'static Solver> {
    SOLVERS.iter().copied().chain([&toy::SOLVER])
}

fn typical(form: Form) -> Instance {
    generated(form, 2, 3)
}

fn generated(form: Form, factories: usize, seed: u64) -> Instance {
    let kind = match form {
        Form::Hybrid => Kind::DhfspMt,
        Form::Parallel => Kind::Dupmsp,
        Form::CentralFlowtime => Kind::DabfspFlowtime,
        _ => Kind::DabfspMakespan,
    };
    let sizes = |size| Some(vec![size]);
    let recipe = Recipe {
        kind,
        groups: Groups::All,
        jobs: sizes(24),
        machines: sizes(4),
        factories: sizes(factories),
        products: None,
        plant: Default::default(),
        count: 1,
        seed,
    };
    recipe.instances().unwrap().last().unwrap().unwrap().1
}

fn solve_by_default(solver: &Solver, instance: &Instance, work: u64, seed: u64) -> Solved {
    solver.solve(
        instance,
        &solver.complete(instance.form(), &Settings::new()).unwrap(),
        Budget::Work(work),
        seed,
    )
}

/// The samples include one job, one factory, one stage, zero times and more factories than jobs.
#[test]
fn every_configuration_of_every_solver_gives_a_schedule_that_passes_the_checker() {
    let mut random = Random::new(1);
    for solver in with_the_toy() {
        for &form in solver.forms {
            let space = solver.space(form).unwrap();
            for seed in 0..120 {
                let instance = samples::instance(form, random.pick(&[2, 8, 30]), &mut random);
                let settings = space.settings(&space.sample(&mut random).unwrap());
                let solved = solver.solve(
                    &instance,
                    &settings,
                    Budget::Work(random.pick(&[0, 100, 3000, 60_000])),
                    seed,
                );
                let objective = check::verify(&instance, &solved.schedule)
                    .unwrap_or_else(|rule| panic!("{}: {rule}: {instance:?}", solver.name));
                assert!(objective >= instance.lower_bound(), "{}: {instance:?}", solver.name);
                assert!(
                    solved.curve.iter().all(|&reached| reached >= objective),
                    "{} lost a better solution",
                    solver.name
                );
            }
        }
    }
}

#[test]
fn a_work_budget_is_kept_and_makes_a_run_repeat() {
    for solver in with_the_toy() {
        let instance = typical(solver.forms[0]);
        let [first, again] = [1, 1].map(|seed| solve_by_default(solver, &instance, 200_000, seed));
        assert_eq!(first.schedule, again.schedule, "{}", solver.name);
        assert!(first.work < 206_000, "{} spent {}", solver.name, first.work);
    }
}

#[test]
fn more_budget_gives_a_better_schedule() {
    for solver in with_the_toy() {
        let instance = typical(solver.forms[0]);
        let [brief, long] =
            [2000, 2_000_000].map(|work| solve_by_default(solver, &instance, work, 1).schedule.objective);
        assert!(long < brief, "{}: {long} against {brief}", solver.name);
    }
}

#[test]
fn grids_and_search_ranges_lie_inside_the_domains() {
    for (solver, &form) in
        SOLVERS.iter().flat_map(|solver| solver.forms.iter().map(move |form| (solver, form)))
    {
        let space = solver.space(form).unwrap();
        let searched = space.parameters().iter().filter_map(|parameter| {
            let domain = parameter.search.as_ref()?;
            Some((
                parameter.name.as_str(),
                [0.0, 1.0].map(|share| domain.value(domain.at_share(share))).to_vec(),
            ))
        });
        for (name, levels) in solver.grid(form).into_iter().chain(searched) {
            levels
                .into_iter()
                .for_each(|level| _ = space.checked(&Settings::from([(name.into(), level)])).unwrap());
        }
    }
}

#[test]
fn a_solver_names_those_that_handle_what_it_does_not() {
    let message = find("qlhhea").unwrap().ensure_handles(Form::Parallel).unwrap_err().to_string();
    assert!(
        message.contains("does not handle parallel-machines") && message.contains("hha, ica"),
        "{message}"
    );
}

#[test]
fn a_search_of_the_whole_space_can_start_from_the_defaults() {
    for (solver, &form) in
        SOLVERS.iter().flat_map(|solver| solver.forms.iter().map(move |form| (solver, form)))
    {
        let active = solver.complete(form, &Settings::new()).unwrap();
        for parameter in solver.space(form).unwrap().parameters() {
            if let Some((searched, default)) = parameter.search.as_ref().zip(active.get(&parameter.name)) {
                assert!(searched.coordinate(default).is_ok(), "{} of {}", parameter.name, solver.name);
            }
        }
    }
}
