//! The library's front door: tuning a Rust closure.

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_core::space::{Domain, Parameter, Range, Settings, Space, Value};
use shoptune_tuner::engine::{Dispatch, Engine, Host, Order, PhaseRules};
use shoptune_tuner::record::{Answer, Failure, Outcome, Phase, Request};
use shoptune_tuner::runner::{Call, FunctionCall, default_threads, on_threads};
use shoptune_tuner::store::Store;
use shoptune_tuner::strategy::factorial::Design;
use shoptune_tuner::strategy::{Allowance, Inheritance, Pairs, Rules, StrategyKind, Tuning, TuningInputs};

/// Finds the parameters under which a closure's cost is lowest, by the strategy `search`.
///
/// ```
/// let offsets = [0.0, 5.0, 9.0];
/// let best = shoptune::Tuner::new(200)
///     .real("rate", 0.0, 1.0)
///     .choice("method", &["plain", "clever"])
///     .minimise(&offsets, |parameters, offset, _seed| {
///         let penalty = if parameters.choice("method") == "plain" { 1.0 } else { 0.0 };
///         1.0 + offset + penalty + (parameters.real("rate") - 0.3).powi(2)
///     })?;
/// assert_eq!(best.choice("method"), "clever");
/// assert!((best.real("rate") - 0.3).abs() < 0.1);
/// # Ok::<(), shoptune::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Tuner {
    parameters: Vec<Parameter>,
    max_runs: u64,
    seed: u64,
}

/// One configuration. Its methods panic on a name that was not declared with that type.
#[derive(Debug, Clone, PartialEq)]
pub struct Parameters(Settings);

impl Parameters {
    /// The value of a real parameter.
    pub fn real(&self, name: &str) -> f64 {
        let Some(Value::Real(value)) = self.0.get(name) else {
            panic!("there is no real parameter `{name}`")
        };
        *value
    }

    /// The value of an integer parameter.
    pub fn integer(&self, name: &str) -> i64 {
        let Some(Value::Integer(value)) = self.0.get(name) else {
            panic!("there is no integer parameter `{name}`")
        };
        *value
    }

    /// The value of a choice.
    pub fn choice(&self, name: &str) -> &str {
        let Some(Value::Text(value)) = self.0.get(name) else { panic!("there is no choice `{name}`") };
        value
    }
}

impl Tuner {
    /// A tuner that calls the closure at most `max_runs` times.
    pub fn new(max_runs: u64) -> Self {
        Self { parameters: Vec::new(), max_runs, seed: 1 }
    }

    /// The same seed and costs give the same winner, on any number of cores.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Adds a real parameter; both bounds are included.
    pub fn real(self, name: &str, low: f64, high: f64) -> Self {
        self.with(name, Domain::Range(Range::real(low, high)))
    }

    /// Adds a real parameter on a log scale.
    pub fn log_real(self, name: &str, low: f64, high: f64) -> Self {
        self.with(name, Domain::Range(Range::real(low, high).log()))
    }

    /// Adds an integer parameter; both bounds are included.
    pub fn integer(self, name: &str, low: i64, high: i64) -> Self {
        self.with(name, Domain::Range(Range::integer(low, high)))
    }

    /// Adds a choice among unordered values.
    pub fn choice(self, name: &str, values: &[&str]) -> Self {
        self.with(name, Domain::categorical(values.iter().copied()))
    }

    fn with(mut self, name: &str, domain: Domain) -> Self {
        self.parameters.push(Parameter::new(name, domain));
        self
    }

    /// Calls `cost` with parameters, an instance and a seed, on all cores.
    /// A call that panics, or whose cost is not finite, counts as the worst on its instance.
    ///
    /// # Errors
    /// If a domain is invalid, there are no instances or runs, or every call fails.
    pub fn minimise<I: Sync>(
        self,
        instances: &[I],
        cost: impl Fn(&Parameters, &I, u64) -> f64 + Sync,
    ) -> Result<Parameters> {
        if instances.is_empty() || self.max_runs == 0 {
            return Err(Error::input(
                "there are no instances or no runs to tune with",
                "give at least one of each; `&[()]` is an instance",
            ));
        }
        let space = Space::new(self.parameters)?;
        let (rules, design) = (Rules::new(StrategyKind::Search), Design::default());
        let inputs = TuningInputs {
            space: &space,
            rules: &rules,
            pairs: Pairs::new(instances.len(), self.seed),
            allowance: Allowance::of_runs(self.max_runs),
            design: &design,
            initial: &[],
        };
        let mut tuning = Tuning::new(inputs, Inheritance::default());
        let order = Order::AsAsked { window: rules.window(Some(self.max_runs)) };
        let work = |call: Call, cancel: &Cancel| {
            let Call::Function(call) = call else { return call.run(cancel) };
            match cost(&Parameters(call.settings), &instances[call.instance as usize], call.seed.into()) {
                cost if cost.is_finite() => Outcome::new(Answer::Cost(cost)),
                cost => Outcome::failed(Failure::because(format!("its cost is {cost}"))),
            }
        };
        on_threads(default_threads(), work, |runner| {
            let mut host = Host { runner, cancel: &Cancel::default(), events: &mut |_| {} };
            Engine::new(&mut host, &Store::temporary()?, &Closure, None)?
                .drive(&mut tuning, &PhaseRules { order, ..PhaseRules::fixed(Phase::Train) })
        })??;
        let winner = tuning.conclude().ok().and_then(|conclusion| conclusion.winner);
        let winner = winner
            .ok_or_else(|| Error::failure("every call of the closure failed", "return a finite cost"))?;
        Ok(Parameters(tuning.settings(winner)))
    }
}

struct Closure;

impl Dispatch for Closure {
    fn call(&self, request: &Request, settings: Settings) -> Call {
        Call::Function(FunctionCall {
            settings,
            is_test: false,
            instance: request.id.instance,
            seed: request.id.seed,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_small_rate_and_a_count_although_some_calls_fail() {
        let cost = |parameters: &Parameters, (): &(), _| match parameters.integer("count") {
            1 => f64::NAN,
            count => 1.0 + (parameters.real("rate").log10() + 4.0).powi(2) + (count - 6).abs() as f64,
        };
        let tuner = Tuner::new(200).seed(2).log_real("rate", 1e-6, 1.0).integer("count", 1, 9);
        let best = tuner.clone().minimise(&[()], cost).unwrap();
        assert!(best.integer("count") == 6 && (3e-5..3e-4).contains(&best.real("rate")), "{best:?}");
        assert!(tuner.minimise(&[()], |_, (), _| f64::NAN).is_err());
    }
}
