//! The self-learning hyper-heuristic (Zhao et al. 2022). `docs/solvers/slhh.md` lists our readings.

mod construction;
mod control;
mod heuristics;

use self::construction::{Order, construct};
use self::control::{Acceptance, Restart, Selection};
use self::heuristics::{Heuristic, Heuristics};
use super::{Run, Solver, Tuning};
use crate::error::Result;
use crate::shop::assembly::{Central, Line};
use crate::shop::{Form, Instance, Schedule, Shop};
use crate::space::{Parameter, Range, Space};

pub const SOLVER: Solver = Solver {
    name: "slhh",
    summary: "Self-learning hyper-heuristic (Zhao et al. 2022)",
    forms: &[Form::CentralFlowtime, Form::CentralMakespan],
    revision: 1,
    steps: "iterations",
    pool: None,
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "d=2,4,8,12 acceptance=0.25,0.5,1 restart=true,false selection=self-learning,random",
    search,
};

/// LLH1 to LLH4 perturb; LLH5 to LLH7 are the local search.
const POOL: [(&str, Heuristic, &str); 7] = [
    ("llh1", Heuristic::JobInsertion, "job insertion"),
    ("llh2", Heuristic::DestructionConstruction, "destruction and construction"),
    ("llh3", Heuristic::InsertionWithin, "insertion within each factory"),
    ("llh4", Heuristic::SwapWithin, "swap within each factory"),
    ("llh5", Heuristic::CriticalInsertion, "insertion from the critical factory"),
    ("llh6", Heuristic::CriticalSwap, "swap with the critical factory"),
    ("llh7", Heuristic::Vnd, "variable neighbourhood descent"),
];
const PERTURBATIONS: usize = 4;

fn space(_: Form) -> Result<Space> {
    let mut parameters = vec![
        Parameter::range("d", Range::integer(1, 1000), 8.0)
            .searched_in(Range::integer(1, 20))
            .help("jobs that LLH2 removes"),
        Parameter::range("acceptance", Range::real(0.0, 100.0), 0.5)
            .searched_in(Range::real(0.01, 5.0).log())
            .help("temperature, as a multiple of the mean improvement"),
        Parameter::flag("restart", true).help("off in SLHH*"),
        Parameter::choice("selection", &["self-learning", "random"], "self-learning")
            .help("how a perturbation is chosen"),
        Parameter::choice("construction", &["hhnra", "h1nra", "h2nra"], "hhnra").help("the first solution"),
    ];
    parameters.extend(POOL.map(|(name, _, help)| Parameter::flag(name, true).help(help)));
    Space::new(parameters)
}

fn search(instance: &Instance, tuning: &Tuning, run: &mut Run) -> Schedule {
    let Shop::Assembly(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let line = Line::new(shop);
    let order = match tuning.word("construction") {
        "h1nra" => Order::ShortestAssembly,
        "h2nra" => Order::LeastWork,
        _ => Order::MostWork,
    };
    let initial = construct(&line, order, &mut run.meter);
    shop.schedule(&improve(&line, initial, tuning, run).sequences(), None)
}

/// Algorithm 2, in a loop.
fn improve<'a>(line: &'a Line, mut current: Central<'a>, tuning: &Tuning, run: &mut Run) -> Central<'a> {
    let enabled = |pool: &[(&str, Heuristic, &str)]| -> Vec<Heuristic> {
        pool.iter().filter(|llh| tuning.flag(llh.0)).map(|llh| llh.1).collect()
    };
    let (perturbations, local_searches) = (enabled(&POOL[..PERTURBATIONS]), enabled(&POOL[PERTURBATIONS..]));
    let mut heuristics = Heuristics::new(line, tuning.count("d"));
    run.meter.reached(line.widened(current.objective()));
    if perturbations.is_empty() {
        heuristics.descend(&local_searches, &mut current, run);
        return current;
    }
    let mut selection = Selection::new(perturbations.len(), tuning.word("selection") == "self-learning");
    let mut acceptance = Acceptance::new(tuning.real("acceptance"));
    let mut restart = Restart::new(current.objective());
    let (mut best, mut candidate) = (current.clone(), current.clone());
    while run.next_step() {
        let (chosen, began) = (selection.choose(&mut run.random), run.meter.spending());
        candidate.clone_from(&current);
        heuristics.apply(perturbations[chosen], &mut candidate, run);
        heuristics.descend(&local_searches, &mut candidate, run);
        let accepted = acceptance.accepts(current.objective(), candidate.objective(), &mut run.random);
        selection.record(
            chosen,
            accepted && candidate.objective() != current.objective(),
            run.meter.spending() - began,
        );
        if accepted {
            std::mem::swap(&mut current, &mut candidate);
        }
        if current.objective() < best.objective() {
            best.clone_from(&current);
            run.meter.reached(line.widened(best.objective()));
        }
        if tuning.flag("restart") && restart.is_due(current.objective(), run.meter.progress()) {
            current = match run.random.below(3) {
                0 => construct(line, Order::ShortestAssembly, &mut run.meter),
                1 => construct(line, Order::LeastWork, &mut run.meter),
                _ => best.clone(),
            };
            restart.begin(current.objective(), run.meter.progress());
        }
    }
    best
}

#[cfg(test)]
mod tests;
