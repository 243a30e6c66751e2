//! Iterated greedy, after Ruiz and Stützle (2007) and Ruiz, Pan and Naderi (2019): the rival of the papers' solvers.
//! `docs/solvers/ig.md` says how it is fitted to each problem.

mod central;
mod lines;
mod products;
mod search;

use serde::Deserialize;
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::assembly::Line;
use shoptune_shop::hybrid::{Decoder, Ties};
use shoptune_shop::{Form, Instance, Schedule, Shop, Time};

use self::central::CentralAssembly;
use self::lines::Lines;
use self::products::Products;
use self::search::iterate;
use crate::Solver;
use crate::settings::typed;

pub const SOLVER: Solver = Solver {
    name: "ig",
    summary: "Iterated greedy (Ruiz and Stützle 2007; Ruiz, Pan and Naderi 2019)",
    forms: &[
        Form::Hybrid,
        Form::Permutation,
        Form::FactoryMakespan,
        Form::CentralMakespan,
        Form::CentralFlowtime,
        Form::Parallel,
    ],
    revision: 1,
    steps: "iterations",
    shorter_steps: Some("turn local_search off"),
    papers_blocking_form: None,
    is_tuned_by_grid: true,
    pool: None,
    space,
    classes: |_| Ok(Vec::new()),
    idle: |_| Vec::new(),
    grid,
    search,
};

/// [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    d: usize,
    temperature: f64,
    local_search: bool,
    neighbour: bool,
    /// `None` under central assembly, where the objective itself prices a slot.
    placement: Option<Placement>,
}

/// Which line an item goes to, given its best slot in each.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Placement {
    EarliestEnd,
    LeastAdded,
}

impl Placement {
    /// The least is chosen. `before` and `after` are the line's ends.
    fn rank(self, before: Time, after: Time, makespan: Time) -> (Time, Time) {
        match self {
            Self::EarliestEnd => (after, after - before),
            Self::LeastAdded => (after.max(makespan), after - before),
        }
    }
}

fn is_central(form: Form) -> bool {
    matches!(form, Form::CentralMakespan | Form::CentralFlowtime)
}

fn space(form: Form) -> Result<Space> {
    let mut parameters = vec![
        Parameter::range("d", Range::integer(1, 1000), 5.0)
            .searched_in(Range::integer(1, 16))
            .help("jobs or products that an iteration takes out"),
        Parameter::range("temperature", Range::real(0.0, 1000.0), 0.4)
            .searched_in(Range::real(0.01, 20.0).log())
            .help("as a multiple of a tenth of the mean processing time"),
        Parameter::flag("local_search", true)
            .help("reinsert the items of the line that ends last, while that helps"),
        Parameter::flag("neighbour", true).help("after each insertion, reinsert an item next to it"),
    ];
    if !is_central(form) {
        let usual = if form == Form::Parallel { "least-added" } else { "earliest-end" };
        parameters.push(Parameter::choice("placement", &["earliest-end", "least-added"], usual).help(
            "an item goes where its line ends earliest, or where it adds least without lengthening the makespan",
        ));
    }
    Space::new(parameters)
}

fn grid(form: Form) -> &'static str {
    if is_central(form) {
        "d=2,4,8 temperature=0.1,0.4,1.6,6.4 local_search=true,false neighbour=true,false"
    } else {
        "d=2,4,8 temperature=0.1,0.4,1.6 local_search=true,false neighbour=true,false placement=earliest-end,least-added"
    }
}

fn search(instance: &Instance, values: &space::Settings, run: &mut Run) -> Result<Schedule> {
    let settings: Settings = typed(values)?;
    let placement = settings.placement.unwrap_or(Placement::EarliestEnd);
    Ok(match &instance.shop {
        Shop::Hybrid(shop) => {
            iterate(Lines::new(Decoder::new(shop, Ties::ByPosition), placement), &settings, run)
        }
        Shop::Parallel(shop) => iterate(Lines::new(shop, placement), &settings, run),
        Shop::Assembly(shop) if shop.central => iterate(CentralAssembly(&Line::new(shop)), &settings, run),
        Shop::Assembly(shop) => iterate(Products::new(&Line::new(shop), placement), &settings, run),
        Shop::Plant(_) => unreachable!("the registry checks the form"),
    })
}
