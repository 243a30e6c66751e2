//! GA, PSO, DE and ABC with a choice among six local searches (Zhu et al. 2024).
//! `docs/solvers/population.md` lists our readings.

mod abc;
mod crossover;
mod de;
mod ga;
mod keys;
mod local_search;
mod pso;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use shoptune_core::chain::Solution;
use shoptune_core::error::Result;
use shoptune_core::run::Run;
use shoptune_core::space::{self, Parameter, Range, Space};
use shoptune_shop::hybrid::{Decoder, HybridShop, Ties};
use shoptune_shop::{Form, Instance, Schedule, Shop};

use self::local_search::LocalSearch;
use super::Solver;
use super::job_orders::JobOrders;
use crate::settings::typed;

pub const GA: Solver = solver::<ga::Genetic>("ga", "Genetic algorithm (Zhu et al. 2024)");
pub const PSO: Solver = solver::<pso::Swarm>("pso", "Particle swarm optimisation (Zhu et al. 2024)");
pub const DE: Solver = solver::<de::Differential>("de", "Differential evolution (Zhu et al. 2024)");
pub const ABC: Solver = solver::<abc::Colony>("abc", "Artificial bee colony (Zhu et al. 2024)");

/// What tells the four apart.
trait Metaheuristic {
    /// A field for each of its own [parameters](Self::parameters).
    type Settings: DeserializeOwned;

    fn parameters() -> Vec<Parameter>;
    fn new(members: &[JobOrders], settings: Self::Settings, context: &mut Context) -> Self;
    /// One generation. `members` stay decoded throughout, also if the budget ends.
    fn evolve(&mut self, members: &mut [JobOrders], context: &mut Context);
    /// A local search has improved this member.
    fn adopt(&mut self, _index: usize, _member: &JobOrders) {}
}

struct Context<'a> {
    shop: &'a HybridShop,
    decoder: Decoder<'a>,
    run: &'a mut Run,
    best: JobOrders,
}

impl Context<'_> {
    fn exhausted(&mut self) -> bool {
        self.run.meter.exhausted()
    }

    fn evaluate(&mut self, solution: &mut JobOrders) {
        solution.decode_all(&mut self.decoder, &mut self.run.meter);
        self.record(solution);
    }

    fn record(&mut self, solution: &JobOrders) {
        if self.best.factories() == 0 || solution.objective() < self.best.objective() {
            self.best.clone_from(solution);
            self.run.meter.reached(solution.objective());
        }
    }

    fn random_plan(&mut self) -> JobOrders {
        let mut solution = JobOrders::empty(self.shop.factories());
        for job in self.run.random.permutation(self.shop.jobs) {
            solution.append(self.shop, job as u32, self.run.random.below(self.shop.factories()));
        }
        self.evaluate(&mut solution);
        solution
    }
}

const fn solver<M: Metaheuristic>(name: &'static str, summary: &'static str) -> Solver {
    Solver {
        name,
        summary,
        forms: &[Form::Hybrid],
        revision: 2,
        steps: "generations",
        shorter_steps: None,
        papers_blocking_form: None,
        is_tuned_by_grid: true,
        pool: None,
        space: space::<M>,
        classes: |_| Ok(Vec::new()),
        idle: |_| Vec::new(),
        grid: |_| "local_search=none,random,q-learning",
        search: search::<M>,
    }
}

/// What the four have in common. [`space`] says what each means.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Settings {
    popsize: usize,
    local_search: LocalSearchChoice,
    /// `None` without local search.
    local_steps: Option<usize>,
    /// These three are `None` without Q-learning.
    alpha: Option<f64>,
    gamma: Option<f64>,
    epsilon: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum LocalSearchChoice {
    None,
    Random,
    QLearning,
}

fn space<M: Metaheuristic>(_: Form) -> Result<Space> {
    let learning = |name, default| Parameter::share(name, default).when("local_search", &["q-learning"]);
    let mut parameters = vec![
        Parameter::range("popsize", Range::integer(4, 1000), 30.0)
            .searched_in(Range::integer(4, 200).log())
            .help("solutions in the population"),
        Parameter::choice("local_search", &["none", "random", "q-learning"], "q-learning")
            .help("how the next local search is chosen"),
        Parameter::range("local_steps", Range::integer(1, 1000).log(), 5.0)
            .when("local_search", &["random", "q-learning"])
            .help("local searches per member and generation"),
        learning("alpha", 0.1).help("learning rate"),
        learning("gamma", 0.8).help("discount factor"),
        learning("epsilon", 0.2).help("chance of a random local search"),
    ];
    parameters.extend(M::parameters());
    Space::new(parameters)
}

fn search<M: Metaheuristic>(
    instance: &Instance,
    values: &space::Settings,
    run: &mut Run,
) -> Result<Schedule> {
    let own_parameters = M::parameters();
    let (own, common): (Vec<_>, Vec<_>) =
        values.iter().partition(|(name, _)| own_parameters.iter().any(|parameter| parameter.name == **name));
    let (own_settings, settings): (M::Settings, Settings) = (typed(own)?, typed(common)?);
    let Shop::Hybrid(shop) = &instance.shop else { unreachable!("the registry checks the form") };
    let mut context =
        Context { shop, decoder: Decoder::new(shop, Ties::ByPosition), run, best: JobOrders::empty(0) };
    let mut members = vec![context.random_plan()];
    while members.len() < settings.popsize && !context.exhausted() {
        members.push(context.random_plan());
    }
    let mut metaheuristic = M::new(&members, own_settings, &mut context);
    let mut local_search = LocalSearch::new(&settings);
    while context.run.next_step() {
        context.run.hand_over(&[context.best.objective()], || context.decoder.schedule(&context.best.orders));
        metaheuristic.evolve(&mut members, &mut context);
        for (index, member) in members.iter_mut().enumerate() {
            if local_search.improve(member, &mut context) {
                metaheuristic.adopt(index, member);
            }
        }
    }
    Ok(context.decoder.schedule(&context.best.orders))
}
