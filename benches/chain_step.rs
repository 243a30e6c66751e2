//! What one step of a chain costs beside its component, which here only draws its result.

use std::hint::black_box;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use shoptune::cmcs::{Algorithm, Length, Matrices, Solution};

const STEPS: u64 = 100_000;
const COMPONENTS: usize = 3;
/// The least of so many timings counts, since whatever else runs can only add to one.
const TIMINGS: usize = 200;

#[derive(Clone)]
struct Walk {
    cost: i64,
    steps: u64,
}

impl Solution for Walk {
    fn objective(&self) -> i64 {
        self.cost
    }
}

fn nanoseconds_per_step(chain: &Matrices, length: Length) -> shoptune::Result<f64> {
    let steps = AtomicU64::new(0);
    let mut algorithm = Algorithm::new(length, |_: &(), _| Walk { cost: 0, steps: 0 });
    for name in ["a", "b", "c"] {
        // Half of the calls succeed, at random, which is the worst case for the processor's guesses.
        algorithm = algorithm.component(name, |_, walk, run| {
            (walk.cost, walk.steps) = (run.random.below(1000) as i64, walk.steps + 1);
            steps.store(walk.steps, Ordering::Relaxed);
        });
    }
    let mut least = f64::INFINITY;
    for seed in 0..TIMINGS as u64 {
        let began = Instant::now();
        black_box(algorithm.solve(chain, &(), seed)?);
        least = least.min(began.elapsed().as_nanos() as f64 / steps.load(Ordering::Relaxed) as f64);
    }
    Ok(least)
}

fn main() -> shoptune::Result<()> {
    let shifted = |by: usize| {
        (0..COMPONENTS)
            .map(|from| (0..COMPONENTS).map(|to| f64::from(to == (from + by) % COMPONENTS)).collect())
            .collect()
    };
    let even = || vec![vec![1.0; COMPONENTS]; COMPONENTS];
    let chains = [
        ("deterministic", Matrices::new(0, shifted(0), shifted(1))?),
        ("uniform", Matrices::new(0, even(), even())?),
    ];
    for (name, chain) in chains {
        let by_steps = nanoseconds_per_step(&chain, Length::Steps(STEPS))?;
        let by_time = nanoseconds_per_step(&chain, Length::Time(Duration::from_millis(2)))?;
        println!("{name}: {by_steps:.1} ns under a number of steps, {by_time:.1} ns under a time");
    }
    Ok(())
}
