//! A study's training or test instances, and the budgets under which each is run.

use std::collections::{HashMap, HashSet};

use shoptune_core::budget::Budget;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::plural::counted;
use shoptune_core::random::{Random, derive_seed};
use shoptune_core::selector::{Feature, FeatureKind};

use super::formula::Formulas;
use crate::record::{Case, InstanceFacts, RunBudget, StoredSet};
use crate::target::Instance;

#[derive(Clone, Default)]
pub struct Set {
    pub instances: Vec<Instance>,
    /// What is run, in ascending order: every instance under every budget, unless the set is one class's part.
    pub cases: Vec<Case>,
    /// `None` for a target that takes no budget.
    formulas: Option<Formulas>,
    /// Per instance, what each formula comes to.
    budgets: Vec<Vec<Budget>>,
}

impl Set {
    pub fn new(instances: Vec<Instance>) -> Self {
        let cases = (0..instances.len() as u32).map(Case::first_of).collect();
        Self { budgets: vec![Vec::new(); instances.len()], instances, cases, formulas: None }
    }

    pub fn under_budgets(instances: Vec<Instance>, formulas: &Formulas) -> Result<Self> {
        let budgets =
            instances.iter().map(|it| formulas.budgets(&it.facts.features)).collect::<Result<_>>()?;
        let levels = formulas.labels().len() as u16;
        let cases_of = |instance| (0..levels).map(move |level| Case { instance, level });
        let cases = (0..instances.len() as u32).flat_map(cases_of).collect();
        Ok(Self { instances, cases, formulas: Some(formulas.clone()), budgets })
    }

    /// Refuses no instances, or too many. `key` is the set's own in the study.
    pub fn ensure_count(key: &str, instances: usize) -> Result<()> {
        limits::ensure("instances", instances as u64, limits::INSTANCES).map_err(|error| error.under(key))?;
        if instances == 0 {
            let set = if key == "train" { "training" } else { key };
            return Err(Error::input(
                format!("the {set} set is empty"),
                "list instance files, or a folder that holds some; `shoptune generate` makes them",
            )
            .under(key));
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.cases.is_empty()
    }

    pub fn instance(&self, case: Case) -> &Instance {
        &self.instances[case.instance as usize]
    }

    pub fn budget(&self, case: Case) -> Option<Budget> {
        self.budgets[case.instance as usize].get(usize::from(case.level)).copied()
    }

    /// What a run with this budget in its key may spend on the instance.
    pub fn budget_of_run(&self, instance: u32, budget: RunBudget) -> Option<Budget> {
        Some(self.budget(Case { instance, level: budget.level })?.times(budget.scale))
    }

    /// Each case's budget, if the target takes one.
    pub fn all_budgets(&self) -> impl Iterator<Item = Budget> {
        self.cases.iter().filter_map(|&case| self.budget(case))
    }

    /// The budgets in words.
    pub fn budget_text(&self) -> Option<String> {
        self.formulas.as_ref().map(ToString::to_string)
    }

    /// Per level, a few words to head a column.
    pub fn budget_labels(&self) -> Vec<String> {
        self.formulas.as_ref().map(Formulas::labels).unwrap_or_default()
    }

    pub fn facts(&self) -> Vec<InstanceFacts> {
        self.instances.iter().map(|instance| instance.facts.clone()).collect()
    }

    pub(super) fn stored(&self) -> StoredSet {
        StoredSet {
            digests: self.instances.iter().map(|instance| instance.digest.clone()).collect(),
            budget: self.budget_text(),
            format_1_digest: None,
        }
    }

    /// Only the cases that `keeps` accepts, and the instances that those are of.
    pub(super) fn part(&self, keeps: impl Fn(Case) -> bool) -> Self {
        let mut part = Self { formulas: self.formulas.clone(), ..Self::default() };
        let kept: Vec<Case> = self.cases.iter().copied().filter(|&case| keeps(case)).collect();
        for cases in kept.chunk_by(|a, b| a.instance == b.instance) {
            let instance = part.instances.len() as u32;
            part.cases.extend(cases.iter().map(|case| Case { instance, level: case.level }));
            part.instances.push(self.instance(cases[0]).clone());
            part.budgets.push(self.budgets[cases[0].instance as usize].clone());
        }
        part
    }

    /// At most `count` random instances of each size group, in their order.
    pub fn sample_per_group(&self, features: &[Feature], count: usize, seed: u64) -> Self {
        let sizes = || features.iter().filter(|feature| feature.kind == FeatureKind::Size);
        let mut taken: HashMap<Vec<Option<u64>>, usize> = HashMap::new();
        let mut is_kept = vec![false; self.instances.len()];
        let order = Random::new(derive_seed(seed, "subset", 0)).permutation(self.cases.len());
        for case in order.into_iter().map(|position| self.cases[position]).filter(|case| case.level == 0) {
            let own = &self.instance(case).facts.features;
            let group = sizes().map(|size| own.get(&size.name).map(|value| value.to_bits())).collect();
            let taken = taken.entry(group).or_insert(0);
            *taken += 1;
            is_kept[case.instance as usize] = *taken <= count;
        }
        self.part(|case| is_kept[case.instance as usize])
    }

    /// A warning, if some instance of `test` is one of these under whatever name.
    pub(super) fn overlap(&self, test: &Self) -> Option<String> {
        let trained: HashSet<&str> = self.instances.iter().map(|it| it.digest.as_str()).collect();
        let shared: Vec<&Instance> =
            test.instances.iter().filter(|it| trained.contains(it.digest.as_str())).collect();
        let example = &shared.first()?.facts.name;
        Some(format!(
            "The training and test sets overlap in {}, such as {example}, so the verdict flatters the winner.",
            counted(shared.len(), "instance")
        ))
    }
}
