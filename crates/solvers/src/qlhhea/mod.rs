//! The Q-learning-based hyper-heuristic evolutionary algorithm (Zhang, Qian, Hu and Yang 2023).
//! `docs/solvers/qlhhea.md` lists our readings.

pub(crate) mod construction;
mod heuristics;
mod pricer;
pub(crate) mod solution;
mod strategy;

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::assembly::Line;
use shoptune_shop::{Form, Instance, Schedule, Shop};

pub use self::construction::decode;
use self::heuristics::Acceptance;
pub use self::heuristics::Heuristics;
pub use self::pricer::{Pricer, Speedups};
use self::solution::Solution;
use self::strategy::{Individual, Reward, Strategy};
use super::Solver;
use crate::settings::typed;

pub const SOLVER: Solver = Solver {
    name: "qlhhea",
    summary: "Q-learning-based hyper-heuristic evolutionary algorithm (Zhang et al. 2023)",
    forms: &[Form::FactoryMakespan, Form::Permutation],
    revision: 3,
    steps: "generations",
    shorter_steps: None,
    papers_blocking_form: Some(Form::FactoryMakespan),
    is_tuned_by_grid: true,
    pool: None,
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "popsize=10,30,60,90 phi=0.1,0.2,0.3,0.4 lambda=0.1,0.3,0.5,0.7 gamma=0.3,0.5,0.7,0.9",
    search,
};

/// [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    popsize: usize,
    phi: f64,
    lambda: f64,
    gamma: f64,
    epsilon_start: f64,
    epsilon_end: f64,
    reward: Reward,
    acceptance: Acceptance,
    product_speedup: bool,
    job_speedup: bool,
    constructive: bool,
    blocking_decoder: bool,
    q_learning: bool,
}

fn space(_: Form) -> Result<Space> {
    Space::new(vec![
        Parameter::range("popsize", Range::integer(1, 1000), 30.0)
            .searched_in(Range::integer(2, 150).log())
            .help("solutions, and high-level individuals"),
        Parameter::share("phi", 0.2)
            .help("share of the solutions that are searched, and of the individuals that update the Q-table"),
        Parameter::share("lambda", 0.5).help("learning rate"),
        Parameter::share("gamma", 0.7).help("discount factor"),
        Parameter::share("epsilon_start", 0.15).help("chance of a random action at first"),
        Parameter::share("epsilon_end", 0.01).help("chance of a random action at the end of the budget"),
        Parameter::choice("reward", &["paper", "literal", "scale-free"], "paper")
            .help("Eq. 33 for a gain; Eq. 33 for a failure too; or the gain over the mean gain"),
        Parameter::choice("acceptance", &["makespan", "ties", "shorter"], "makespan").help(
            "a trial is kept if the makespan is no longer; if its factories end no later; or if they end earlier",
        ),
        Parameter::flag("product_speedup", true).not_searched().help("off in v1 and v3"),
        Parameter::flag("job_speedup", true).not_searched().help("off in v2 and v3"),
        Parameter::flag("constructive", true)
            .help("start one solution from the constructive heuristic; off in v4"),
        Parameter::flag("blocking_decoder", true)
            .help("sort a product's jobs by Eq. 27 before NR2; off in v5"),
        Parameter::flag("q_learning", true).help("learn the order of heuristics; off in v6"),
    ])
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let Shop::Assembly(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let line = Line::new(shop);
    let speedups = Speedups { product: settings.product_speedup, job: settings.job_speedup };
    let mut heuristics = Heuristics::new(Pricer::new(&line, speedups));
    heuristics.acceptance = settings.acceptance;
    let mut population = initial_population(&mut heuristics.pricer, &settings, run);
    population.sort_by_key(Solution::makespan);
    let best = population[0].clone();
    run.meter.reached(line.widened(best.makespan().into()));
    let individuals = population.iter().map(|_| Individual::random(&mut run.random)).collect();
    let mut evolution =
        Evolution { heuristics, strategy: Strategy::new(&settings), population, individuals, best };
    let best_schedule = |it: &Evolution| shop.schedule(&it.best.sequences(&it.heuristics.pricer), None);
    while run.next_step() {
        run.hand_over(&[line.widened(evolution.best.makespan().into())], || best_schedule(&evolution));
        evolution.apply_individuals(run);
        evolution.generate_individuals(run);
    }
    Ok(best_schedule(&evolution))
}

fn initial_population(pricer: &mut Pricer, settings: &Settings, run: &mut Run) -> Vec<Solution> {
    let mut population = Vec::new();
    if settings.constructive {
        population.push(construction::construct(pricer, &mut run.meter));
    }
    while population.is_empty() || population.len() < settings.popsize && !run.meter.exhausted() {
        population.push(decode(pricer, settings.blocking_decoder, run));
    }
    population
}

struct Evolution<'a> {
    heuristics: Heuristics<'a>,
    strategy: Strategy,
    population: Vec<Solution>,
    individuals: Vec<Individual>,
    best: Solution,
}

impl Evolution<'_> {
    /// Step 2 of section 6.4: each individual acts on the superior solutions, and the best ones teach the Q-table.
    fn apply_individuals(&mut self, run: &mut Run) {
        self.population.sort_by_key(Solution::makespan);
        let superior = self.strategy.elite_size(self.population.len()).max(1);
        for individual in &mut self.individuals {
            individual.improvements.fill(0.0);
            for solution in &mut self.population[..superior] {
                for (&heuristic, mean) in individual.heuristics.iter().zip(&mut individual.improvements) {
                    *mean += self.heuristics.apply(heuristic, solution, run) / superior as f64;
                }
                if solution.makespan() < self.best.makespan() {
                    self.best.clone_from(solution);
                    run.meter.reached(self.heuristics.pricer.line.widened(self.best.makespan().into()));
                }
                if run.meter.exhausted() {
                    return;
                }
            }
        }
        self.strategy.learn_from_elite(&self.individuals);
    }

    /// Lines 8 to 27: new individuals are drawn from the Q-table while they act on the best solution.
    fn generate_individuals(&mut self, run: &mut Run) {
        for individual in &mut self.individuals {
            if run.meter.exhausted() {
                return;
            }
            *individual = self
                .strategy
                .generate(run, |heuristic, run| self.heuristics.apply(heuristic, &mut self.best, run));
            run.meter.reached(self.heuristics.pricer.line.widened(self.best.makespan().into()));
        }
    }
}

#[cfg(test)]
mod tests;
