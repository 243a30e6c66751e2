//! Designing a CMCS from the user's own components.

use std::fmt::{self, Debug};
use std::path::Path;
use std::time::Duration;

use shoptune_core::budget::Budget;
use shoptune_core::chain::{Matrices, Pool, Solution};
use shoptune_core::error::{Error, Result};
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_tuner::study::own_pool;

use super::{Parameters, Tuned, Tuner};

/// Under a time limit the clock is looked at after each of the first steps, and from then on after every so many. A run then ends at
/// most 3% late, and a fast component does not pay for the clock.
const STEPS_EACH_TIMED: u64 = 1024;
const STEPS_PER_LOOK: u64 = 32;

type Start<'a, I, S> = Box<dyn Fn(&I, &mut Random) -> S + Sync + 'a>;
type Step<'a, I, S> = Box<dyn Fn(&I, &mut S, &mut Run) + Sync + 'a>;

/// How long one run of a chain is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Length {
    /// So many calls of components. A seed then repeats the run.
    Steps(u64),
    /// CPU time, which is the fair measure where some components take longer than others.
    Time(Duration),
}

/// A search that lacks only its chain: how to start on an instance `I`, and the components that change a solution `S`.
pub struct Algorithm<'a, I, S> {
    start: Start<'a, I, S>,
    names: Vec<String>,
    components: Vec<Step<'a, I, S>>,
    length: Length,
}

/// The result of [`Tuner::design`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Designed {
    /// What to use: the winner, unless the verdict speaks for the uniform chain.
    pub chain: Matrices,
    /// The study's findings. Its parameters are the choices `start`, `succ_NAME` and `fail_NAME`.
    pub tuned: Tuned,
}

impl<I, S> Debug for Algorithm<'_, I, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Algorithm").field("components", &self.names).field("length", &self.length).finish()
    }
}

impl<'a, I, S: Solution> Algorithm<'a, I, S> {
    /// `start` makes a run's first solution.
    pub fn new(length: Length, start: impl Fn(&I, &mut Random) -> S + Sync + 'a) -> Self {
        Self { start: Box::new(start), names: Vec::new(), components: Vec::new(), length }
    }

    /// Adds a component, which changes the solution in place. It has succeeded if the objective is then lower, and its result is
    /// kept either way. It draws from `run.random`, so that a seed repeats the run.
    #[must_use]
    pub fn component(mut self, name: &str, apply: impl Fn(&I, &mut S, &mut Run) + Sync + 'a) -> Self {
        self.names.push(name.to_owned());
        self.components.push(Box::new(apply));
        self
    }

    /// The chain in a `best.yaml`, whether Rust, Python or the command designed it.
    ///
    /// # Errors
    /// If the file cannot be read, holds no whole chain, or names a component that this algorithm lacks.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Matrices> {
        own_pool::read_chain(self.pool()?, path.as_ref())
    }

    /// One run of the chain, which returns the best solution that it met.
    ///
    /// # Errors
    /// If the chain is for another number of components.
    pub fn solve(&self, chain: &Matrices, instance: &I, seed: u64) -> Result<S> {
        if chain.size() != self.components.len() {
            let cause =
                format!("the algorithm has {} components, the chain {}", self.components.len(), chain.size());
            return Err(Error::input(cause, "design or load the chain with this algorithm"));
        }
        Ok(self.run(chain, instance, seed))
    }

    fn pool(&self) -> Result<Pool> {
        own_pool::named(&self.names).map_err(|error| error.under("component"))
    }

    /// The loop of [`shoptune_core::chain::drive`], without its bookkeeping for reports, since a step may take only nanoseconds.
    fn run(&self, chain: &Matrices, instance: &I, seed: u64) -> S {
        let (budget, most_steps) = match self.length {
            Length::Steps(steps) => (Budget::Work(u64::MAX), steps),
            Length::Time(time) => (Budget::Cpu(time), u64::MAX),
        };
        let (successors, mut run) = (Successors::of(chain), Run::new(budget, seed));
        let cost = |solution: &S| (solution.objective(), solution.tie_breaker());
        let mut current = (self.start)(instance, &mut run.random);
        let (mut best, mut component) = (current.clone(), chain.start);
        for step in 0..most_steps {
            if (step < STEPS_EACH_TIMED || step.is_multiple_of(STEPS_PER_LOOK))
                && self.is_out_of_time(&mut run)
            {
                break;
            }
            let before = cost(&current);
            self.components[component](instance, &mut current, &mut run);
            if cost(&current) < cost(&best) {
                best.clone_from(&current);
            }
            component = successors.draw(component, cost(&current) < before, &mut run.random);
        }
        best
    }

    fn is_out_of_time(&self, run: &mut Run) -> bool {
        // The meter looks at the clock by the work that it is charged, and a component need charge none. This makes it look.
        matches!(self.length, Length::Time(_)) && {
            run.meter.pause_at(1.0);
            run.meter.exhausted()
        }
    }
}

/// A chain's rows, from which a successor is drawn without a branch that the processor could guess wrong.
struct Successors {
    components: usize,
    /// A row per component after a failure, and then one after a success: the chance of each component or an earlier one.
    cumulative: Vec<f64>,
}

impl Successors {
    fn of(chain: &Matrices) -> Self {
        let mut cumulative = Vec::new();
        for row in chain.failure.iter().chain(&chain.success) {
            let (total, mut sum) = (row.iter().sum::<f64>(), 0.0);
            for weight in row {
                sum += weight;
                cumulative.push(sum / total);
            }
        }
        Self { components: chain.size(), cumulative }
    }

    /// Each row ends at exactly 1, which no draw reaches.
    #[inline]
    fn draw(&self, component: usize, has_succeeded: bool, random: &mut Random) -> usize {
        let (row, drawn) = (usize::from(has_succeeded) * self.components + component, random.unit());
        self.cumulative[row * self.components..][..self.components]
            .iter()
            .map(|&sum| usize::from(sum <= drawn))
            .sum()
    }
}

impl Tuner {
    /// The most components that one chain of a [`design`](Self::design) may use. All such chains are then raced.
    pub fn pool_size(self, components: usize) -> Self {
        Self { pool_size: Some(components), ..self }
    }

    /// Finds the chain of the algorithm's components that does best on `train`, and tests it on `test` against the chain that
    /// draws them all with equal chances.
    ///
    /// Up to 2,000 chains are raced and more are searched, unless there is a [`strategy`](Self::strategy) or a
    /// [`pool_size`](Self::pool_size). With a [`folder`](Self::folder), the report draws the winner as an automaton.
    ///
    /// ```
    /// use shoptune::cmcs::{Algorithm, Length, Solution};
    ///
    /// #[derive(Clone)]
    /// struct Height(i64);
    ///
    /// impl Solution for Height {
    ///     fn objective(&self) -> i64 {
    ///         self.0
    ///     }
    /// }
    ///
    /// let algorithm = Algorithm::new(Length::Steps(10), |&top: &i64, _| Height(top))
    ///     .component("up", |_, height, _| height.0 += 1)
    ///     .component("down", |_, height, _| height.0 -= 1);
    /// let designed = shoptune::Tuner::new(300).design(&algorithm, &[50, 60, 70], &[])?;
    /// assert_eq!(algorithm.solve(&designed.chain, &100, 1)?.0, 90);
    /// # Ok::<(), shoptune::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`tune`](Self::tune); also if a component's name is no plain word, or this tuner has parameters of its own.
    pub fn design<I: Debug + Sync, S: Solution>(
        mut self,
        algorithm: &Algorithm<I, S>,
        train: &[I],
        test: &[I],
    ) -> Result<Designed> {
        let pool = algorithm.pool()?;
        if !self.space.is_empty() || self.fidelity.is_some() {
            return Err(Error::input(
                "a design tunes the chain alone, so the components would never see these parameters",
                "remove them, and add a component for each setting that you want to try",
            ));
        }
        self.pool = Some(algorithm.names.clone());
        // Runs of another length must not be reused.
        self.target_version = self.target_version.map(|version| format!("{version}, {:?}", algorithm.length));
        let cost = |parameters: &Parameters, instance: &I, seed| {
            algorithm.run(&pool.matrices(&parameters.settings), instance, seed).objective() as f64
        };
        let tuned = self.tune(train, test, cost)?;
        Ok(Designed { chain: pool.matrices(&tuned.best.settings), tuned })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::*;
    use crate::Judgement;

    /// A descent that can only go on after a `reset`, so that the best chain alternates.
    #[derive(Clone)]
    struct Ratchet {
        height: i64,
        is_ready: bool,
    }

    impl Solution for Ratchet {
        fn objective(&self) -> i64 {
            self.height
        }
    }

    fn ratchet(steps: u64) -> Algorithm<'static, i64, Ratchet> {
        Algorithm::new(Length::Steps(steps), |&height, _| Ratchet { height, is_ready: true })
            .component("spoil", |_, it, _| it.height += 1)
            .component("step_down", |_, it, _| it.height -= i64::from(std::mem::take(&mut it.is_ready)))
            .component("reset", |_, it, _| it.is_ready = true)
    }

    #[test]
    fn a_design_finds_the_alternating_chain_and_its_file_runs_again() {
        let (folder, algorithm) = (tempfile::tempdir().unwrap(), ratchet(41));
        let tuner = Tuner::new(1500).pool_size(2).folder(folder.path()).target_version("1");
        let (train, test): (Vec<i64>, Vec<i64>) = ((100..106).collect(), (200..210).collect());
        let designed = tuner.clone().design(&algorithm, &train, &test).unwrap();
        assert_eq!(designed.tuned.verdict.as_ref().unwrap().result, Judgement::Better);
        let loaded = algorithm.load(folder.path().join("best.yaml")).unwrap();
        for chain in [&designed.chain, &loaded] {
            assert_eq!(algorithm.solve(chain, &50, 1).unwrap().height, 29);
        }
        assert!(folder.path().join("plots/automaton.svg").exists());
        assert_eq!(tuner.clone().design(&algorithm, &train, &test).unwrap().chain, designed.chain);
        let refusal = tuner.design(&ratchet(9), &train, &test).unwrap_err().to_string();
        assert!(refusal.contains("Steps(41)"), "{refusal}");
    }

    #[test]
    fn a_file_with_an_unknown_component_or_a_missing_arc_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |parameters: &str| {
            let file = folder.path().join("best.yaml");
            std::fs::write(&file, format!("solver: external\nparameters: {parameters}\n")).unwrap();
            ratchet(1).load(file).unwrap_err().to_string()
        };
        assert!(refusal("{start: climb}").contains("climb"));
        assert!(refusal("{start: reset, succ_reset: reset}").contains("no `fail_reset`"));
        assert!(refusal("{heat: 2}").contains("no `start`"));
    }

    #[test]
    fn a_run_has_its_steps_exactly_and_ends_in_time_though_nothing_is_charged() {
        let calls = |length, call_time: Duration| {
            let count = AtomicU64::new(0);
            let algorithm = Algorithm::new(length, |_: &(), _| Ratchet { height: 0, is_ready: true })
                .component("spin", |_, _, _| {
                    count.fetch_add(1, Ordering::Relaxed);
                    let began = shoptune_core::budget::thread_cpu_time();
                    while shoptune_core::budget::thread_cpu_time() - began < call_time {}
                });
            algorithm.solve(&Matrices::enumerate(1).unwrap()[0], &(), 1).unwrap();
            count.load(Ordering::Relaxed)
        };
        assert_eq!([0, 1, 3000].map(|steps| calls(Length::Steps(steps), Duration::ZERO)), [0, 1, 3000]);
        assert!((1..=11).contains(&calls(Length::Time(Duration::from_millis(10)), Duration::from_millis(1))));
    }

    #[test]
    fn successors_follow_their_weights() {
        let rows = |weights: [f64; 3]| vec![weights.to_vec(); 3];
        let successors =
            Successors::of(&Matrices::new(0, rows([0.0, 0.0, 2.0]), rows([1.0, 3.0, 0.0])).unwrap());
        let (mut random, mut counts) = (Random::new(1), [0; 3]);
        for _ in 0..8000 {
            assert_eq!(successors.draw(1, true, &mut random), 2);
            counts[successors.draw(1, false, &mut random)] += 1;
        }
        assert!((1800..2200).contains(&counts[0]) && counts[2] == 0, "{counts:?}");
    }

    #[test]
    fn the_distinct_chains_can_be_listed() {
        assert_eq!([1, 2, 3].map(|size| Matrices::enumerate(size).unwrap().len()), [1, 26, 1371]);
        assert!(Matrices::enumerate(0).is_err() && Matrices::enumerate(5).is_err());
    }
}
