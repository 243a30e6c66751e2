//! The self-learning hyper-heuristic (Zhao et al. 2022). `docs/solvers/slhh.md` lists our readings.

pub(crate) mod construction;
mod control;
mod heuristics;

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::assembly::{Central, Line};
use shoptune_shop::{Form, Instance, Schedule, Shop};

use self::construction::{Order, construct};
use self::control::{Acceptance, Restart, Selection};
use self::heuristics::{Heuristic, Heuristics};
use super::Solver;
use crate::settings::typed;

pub const SOLVER: Solver = Solver {
    name: "slhh",
    summary: "Self-learning hyper-heuristic (Zhao et al. 2022)",
    forms: &[Form::CentralFlowtime, Form::CentralMakespan],
    revision: 2,
    steps: "iterations",
    shorter_steps: None,
    papers_blocking_form: Some(Form::CentralFlowtime),
    is_tuned_by_grid: true,
    pool: None,
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "d=2,4,8,12 acceptance=0.25,0.5,1 restart=true,false selection=self-learning,random",
    search,
};

/// [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    d: usize,
    acceptance: f64,
    restart: bool,
    selection: SelectionRule,
    construction: Construction,
    llh1: bool,
    llh2: bool,
    llh3: bool,
    llh4: bool,
    llh5: bool,
    llh6: bool,
    llh7: bool,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SelectionRule {
    SelfLearning,
    Random,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Construction {
    Hhnra,
    H1nra,
    H2nra,
}

/// A low-level heuristic, and the parameter that switches it on.
struct Switch {
    name: &'static str,
    is_on: fn(&Settings) -> bool,
    heuristic: Heuristic,
    help: &'static str,
}

const PERTURBATIONS: [Switch; 4] = [
    Switch {
        name: "llh1",
        is_on: |settings| settings.llh1,
        heuristic: Heuristic::JobInsertion,
        help: "job insertion",
    },
    Switch {
        name: "llh2",
        is_on: |settings| settings.llh2,
        heuristic: Heuristic::DestructionConstruction,
        help: "destruction and construction",
    },
    Switch {
        name: "llh3",
        is_on: |settings| settings.llh3,
        heuristic: Heuristic::InsertionWithin,
        help: "insertion within each factory",
    },
    Switch {
        name: "llh4",
        is_on: |settings| settings.llh4,
        heuristic: Heuristic::SwapWithin,
        help: "swap within each factory",
    },
];
const LOCAL_SEARCHES: [Switch; 3] = [
    Switch {
        name: "llh5",
        is_on: |settings| settings.llh5,
        heuristic: Heuristic::CriticalInsertion,
        help: "insertion from the critical factory",
    },
    Switch {
        name: "llh6",
        is_on: |settings| settings.llh6,
        heuristic: Heuristic::CriticalSwap,
        help: "swap with the critical factory",
    },
    Switch {
        name: "llh7",
        is_on: |settings| settings.llh7,
        heuristic: Heuristic::Vnd,
        help: "variable neighbourhood descent",
    },
];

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
    parameters.extend(
        PERTURBATIONS.iter().chain(&LOCAL_SEARCHES).map(|it| Parameter::flag(it.name, true).help(it.help)),
    );
    Space::new(parameters)
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Assembly(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let line = Line::new(shop);
    let order = match settings.construction {
        Construction::H1nra => Order::ShortestAssembly,
        Construction::H2nra => Order::EarliestReady,
        Construction::Hhnra => Order::MostWork,
    };
    let initial = construct(&line, order, &mut run.meter);
    Ok(shop.schedule(&improve(&line, initial, &settings, run).sequences(), None))
}

/// Algorithm 2, in a loop.
fn improve<'a>(line: &'a Line, mut current: Central<'a>, settings: &Settings, run: &mut Run) -> Central<'a> {
    let enabled = |pool: &[Switch]| -> Vec<Heuristic> {
        pool.iter().filter(|llh| (llh.is_on)(settings)).map(|llh| llh.heuristic).collect()
    };
    let (perturbations, local_searches) = (enabled(&PERTURBATIONS), enabled(&LOCAL_SEARCHES));
    let mut heuristics = Heuristics::new(line, settings.d);
    run.meter.reached(line.widened(current.objective()));
    if perturbations.is_empty() {
        heuristics.descend(&local_searches, &mut current, run);
        return current;
    }
    let mut selection =
        Selection::new(perturbations.len(), settings.selection == SelectionRule::SelfLearning);
    let mut acceptance = Acceptance::new(settings.acceptance);
    let mut restart = Restart::new(current.objective());
    let (mut best, mut candidate) = (current.clone(), current.clone());
    while run.next_step() {
        run.hand_over(&[line.widened(best.objective())], || line.shop.schedule(&best.sequences(), None));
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
        if settings.restart && restart.is_due(current.objective(), run.meter.progress()) {
            current =
                match run.random.pick(&[Some(Order::ShortestAssembly), Some(Order::EarliestReady), None]) {
                    Some(order) => construct(line, order, &mut run.meter),
                    None => best.clone(),
                };
            restart.begin(current.objective(), run.meter.progress());
        }
    }
    best
}

#[cfg(test)]
mod tests;
