//! The two solvers of Behnamian and Asgari for parallel machines, on one encoding.
//! `docs/solvers/hha.md` lists our readings.

mod encoding;
mod ica;
mod monte_carlo;

use shoptune_shop::Form;

use super::Solver;

pub const HHA: Solver = Solver {
    name: "hha",
    summary: "Monte Carlo hyper-heuristic (Behnamian and Asgari)",
    forms: &[Form::Parallel],
    revision: 2,
    steps: "iterations",
    shorter_steps: None,
    papers_blocking_form: None,
    is_tuned_by_grid: true,
    pool: None,
    space: monte_carlo::space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "scale=1,100,10000,1000000 tries=1,5,20,100",
    search: monte_carlo::search,
};

pub const ICA: Solver = Solver {
    name: "ica",
    summary: "Imperialist competitive algorithm, the baseline of Behnamian and Asgari",
    forms: &[Form::Parallel],
    revision: 3,
    steps: "decades",
    shorter_steps: None,
    papers_blocking_form: None,
    is_tuned_by_grid: true,
    pool: None,
    space: ica::space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid: |_| "countries=20,50,100 imperialist_share=0.05,0.1,0.2 revolution_rate=0.1,0.3,0.9",
    search: ica::search,
};
