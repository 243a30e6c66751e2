//! An embedded solver as a target.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use shoptune_core::budget::Budget;
use shoptune_core::discovery::tidy;
use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::selector::milliseconds;
use shoptune_core::space::{Settings, Space};
use shoptune_core::text::Contents;
use shoptune_planning::best_known::BestKnown;
use shoptune_planning::gantt;
use shoptune_planning::instance::Loader;
use shoptune_planning::plant::TableOptions;
use shoptune_shop::Form;
use shoptune_solvers::{Solver, features};
use shoptune_tuner::formats::study::{Budgets, StudyFile};
use shoptune_tuner::record::{Appraisal, Description, TunedFor};
use shoptune_tuner::runner::{Call, SolverCall};
use shoptune_tuner::strategy::StrategyKind;
use shoptune_tuner::study::{Formulas, Set, SolverTarget, baseline, chains, solver_identity, solver_space};
use shoptune_tuner::target::{Baseline, Identity, Instance, Instances, Kind, RunInputs, Target};

use super::shops::{SetReader, Shops, StatedBudgets, blame};
use super::solving::{plant_appraisal, plant_measure_names};
use super::{Choice, ShopStudy, facts};

pub struct EmbeddedSolver {
    pub solver: &'static Solver,
    /// That of the first instance.
    pub form: Form,
    pub space: Space,
    pub baseline: Option<Baseline>,
    pub instances: Instances,
    pub shops: Arc<Shops>,
    /// The plant file, if the study names one.
    pub plant: Option<PathBuf>,
}

/// `file` and `with_shops` are one document, as the tuner and as this crate read it.
pub fn read(
    name: &str,
    file: &StudyFile,
    with_shops: &ShopStudy,
    base: &Path,
    strategy: Option<StrategyKind>,
    notices: &Notices,
) -> Result<SolverTarget> {
    let choice =
        Choice::new(Some(name), None, Settings::new(), notices).map_err(|error| error.under("solver"))?;
    let plant = file.plant.as_ref().map(|plant| base.join(plant));
    let (instances, shops) = read_sets(&choice, with_shops, base, notices)?;
    let (solver, Instances { train, test, .. }) = (choice.solver, &instances);
    let form = common_form(solver, train.instances.iter().chain(&test.instances), &shops)
        .map_err(|it| it.under("solver"))?;

    let built_in = solver.defaults(form, &Settings::new())?;
    let commonest = solver_space::commonest(&built_in, train);
    let mut whole = solver.space(form)?;
    let usual = whole.defaults();
    whole.set_defaults(commonest)?;
    let enumerates = strategy.map_or(solver.is_tuned_by_grid, StrategyKind::enumerates);
    let (mut space, fixed) =
        solver_space::restrict(facts(solver, form), whole, solver.grid(form), file, enumerates)?;
    // A grid stays whole, since its study may be meant to show that a factor has no effect.
    let idle =
        solver.idle_parameters(train.instances.iter().filter(|_| !enumerates).map(|it| shops.shop(it)));
    let notes = solver_space::leave_out(&mut space, &idle).into_iter().collect();

    let by_class = solver.defaults(form, &chains::for_default(fixed, &space))?;
    let settings = solver_space::commonest(&by_class, train).clone();
    let differs = [train, test]
        .into_iter()
        .flat_map(|set| solver_space::settings_on(&by_class, set))
        .any(|own| *own != settings);
    let name = Some(baseline::name(facts(solver, form), &usual, commonest, &settings));
    let baseline = Some(Baseline { settings, by_class: differs.then_some(by_class), name });
    let target = EmbeddedSolver { solver, form, space, baseline, instances, shops: Arc::new(shops), plant };
    Ok(SolverTarget { target: Arc::new(target), notes })
}

fn read_sets(
    choice: &Choice,
    file: &ShopStudy,
    base: &Path,
    notices: &Notices,
) -> Result<(Instances, Shops)> {
    let missing = |key: &str, example: &str| {
        Error::input(format!("the key `{key}` is missing"), format!("add it, such as `{key}: {example}`"))
    };
    let formulas = |key: &str, budgets: &Budgets| {
        Formulas::new(budgets, &features::declared()).map_err(|it| it.under(key))
    };
    let for_training = formulas(
        "run_budget",
        file.run_budget.as_ref().ok_or_else(|| missing("run_budget", "{cpu_ms: 100}"))?,
    )?;
    let for_test = file.test_budget.as_ref().map(|budgets| formulas("test_budget", budgets)).transpose()?;
    let run_budget = StatedBudgets { key: "run_budget", formulas: &for_training };
    let test_budget =
        for_test.as_ref().map_or(run_budget, |formulas| StatedBudgets { key: "test_budget", formulas });
    let reader = SetReader {
        base,
        loader: choice.guide(Loader {
            reading: file.reading,
            rows: file.rows,
            plant: file.plant.as_ref().map(|plant| base.join(plant)),
            tables: TableOptions { decimal: file.decimal, ..TableOptions::default() },
            ..Loader::new(notices)
        }),
        best_known: file
            .best_known
            .as_ref()
            .map(|table| BestKnown::read(&Contents::of_file(&base.join(table))?, file.decimal, notices))
            .transpose()?,
        notices,
    };
    let mut shops = Shops::default();
    let train = reader.read(
        "train",
        file.train.as_ref().ok_or_else(|| missing("train", "[instances]"))?,
        run_budget,
        &mut shops,
    )?;
    let test = match file.test_sources() {
        Some(sources) => reader.read("test", sources, test_budget, &mut shops)?,
        None => Set::under_budgets(Vec::new(), test_budget.formulas)?,
    };
    Ok((Instances { train: Arc::new(train), test: Arc::new(test), features: shops.features() }, shops))
}

/// The first instance's form, once the solver is known to handle them all and they pose one problem.
fn common_form<'a>(
    solver: &Solver,
    instances: impl Iterator<Item = &'a Instance>,
    shops: &Shops,
) -> Result<Form> {
    let mut first = None;
    for instance in instances {
        let form = shops.shop(instance).form();
        solver.ensure_handles(form).map_err(|error| blame(instance, error))?;
        let first: Form = *first.get_or_insert(form);
        if first.problem() != form.problem() {
            let cause = format!("this is {}, and the first instance is {}", form.problem(), first.problem());
            return Err(blame(instance, Error::input(cause, "make one study for each problem")));
        }
    }
    Ok(first.unwrap_or(Form::Hybrid))
}

impl Target for EmbeddedSolver {
    fn kind(&self) -> Kind {
        Kind::Solver(facts(self.solver, self.form))
    }

    fn space(&self) -> &Space {
        &self.space
    }

    fn instances(&self) -> &Instances {
        &self.instances
    }

    fn identity(&self) -> Identity {
        solver_identity(self.solver.name, self.solver.revision)
    }

    fn call(&self, RunInputs { id, settings, instance, budget, keeps_curve, .. }: RunInputs) -> Call {
        let Some(budget) = budget else { unreachable!("a solver's sets are read with their budgets") };
        let call = SolverCall {
            solver: self.solver.name.into(),
            settings,
            budget,
            seed: id.seed.into(),
            keeps_curve,
        };
        Call::Solver(call, self.shops.solvable(instance).clone())
    }

    fn baseline(&self) -> Option<Baseline> {
        self.baseline.clone()
    }

    fn describe(&self, train: &Set, test: &Set, description: &mut Description) {
        description.problem = Some(self.form.problem().into());
        description.reading =
            train.instances.iter().find_map(|it| self.shops.reading(it)).map(|it| it.to_string());
        description.tuned_for = Some(self.tuned_for(train));
        description.solve_arguments = self.solve_arguments(if test.is_empty() { train } else { test });
    }

    fn stated(&self, file: Option<&Path>, changes: Settings, notices: &Notices) -> Result<Settings> {
        Choice::new(Some(self.solver.name), file, changes, notices)?.stated(self.form)
    }

    fn complete(&self, settings: Settings) -> Result<Settings> {
        self.solver.complete(self.form, &settings)
    }

    fn measures(&self) -> Option<Vec<String>> {
        Some(if self.form.is_plant() { plant_measure_names() } else { Vec::new() })
    }

    fn appraisal(&self, test: &Set) -> Option<Appraisal> {
        let mut shops = test.instances.iter().map(|instance| self.shops.shop(instance)).peekable();
        shops.peek()?.form().is_plant().then(|| plant_appraisal(shops.all(|shop| shop.scale.unit.is_some())))
    }

    fn illustrate(&self, instance: &Instance, settings: &Settings, budget: Budget) -> Option<String> {
        let shop = self.shops.shop(instance);
        gantt::showcase_chart(
            shop,
            &self.solver.solve(shop, settings, budget, 1).schedule,
            &instance.facts.name,
        )
    }
}

impl EmbeddedSolver {
    /// [`Choice::misfit`] reads these from `best.yaml`.
    fn tuned_for(&self, train: &Set) -> TunedFor {
        let jobs =
            train.instances.iter().map(|instance| ("jobs", self.shops.shop(instance).size().jobs as f64));
        let budgets = train.all_budgets().map(|budget| match budget {
            Budget::Cpu(time) => ("cpu_ms", time.as_micros() as f64 / 1000.0),
            Budget::Work(work) => ("work", work as f64),
        });
        let mut ranges = TunedFor::new();
        for (name, value) in jobs.chain(budgets) {
            let [least, most] = ranges.entry(name.to_owned()).or_insert([value; 2]);
            (*least, *most) = (least.min(value), most.max(value));
        }
        ranges
    }

    /// The words after `shoptune solve` for the set's first case.
    fn solve_arguments(&self, set: &Set) -> Vec<String> {
        let (instance, budget) = (set.instance(set.cases[0]), set.budget(set.cases[0]));
        let shown = |path: &PathBuf| shoptune_core::os::files::portable(&tidy(path));
        let options = [
            self.shops.reading(instance).map(|reading| ("--as", reading.to_string())),
            self.plant.as_ref().map(|plant| ("--plant", shown(plant))),
            budget.map(|budget| match budget {
                Budget::Cpu(_) => ("--time", format!("{}ms", milliseconds(budget))),
                Budget::Work(work) => ("--work", work.to_string()),
            }),
        ];
        let words = options.into_iter().flatten().flat_map(|(flag, value)| [flag.to_owned(), value]);
        [instance.path.as_ref().map_or("INSTANCE".to_owned(), shown)].into_iter().chain(words).collect()
    }
}
