//! The contest's targets, and the contestants that are written in Rust. `contest.py` drives it.
//!
//!     contest describe TARGET               the parameters, as JSON
//!     contest serve TARGET SEED             answers `run INSTANCE SEED name=value..` and `score name=value..`
//!     contest tune TARGET SEED TUNER RUNS   prints the winner's score and the tuner's own CPU seconds

mod embedded;
mod synthetic;

use std::io::BufRead;
use std::time::Duration;

use serde_json::json;
use shoptune::cmcs::Random;
use shoptune::internals::*;

const TRAINING_INSTANCES: usize = 50;
/// Random search gives each configuration this many runs.
const RUNS_PER_SAMPLE: u64 = 10;

trait Target {
    fn space(&self) -> Space;
    /// One noisy run on a training instance.
    fn cost(&self, settings: &Settings, instance: usize, seed: u64) -> f64;
    /// On unseen instances, in percent: the regret, or the gap to the lower bound.
    fn score(&self, settings: &Settings) -> f64;
}

fn target(name: &str, seed: u64) -> Box<dyn Target> {
    match synthetic::Landscape::named(name, seed) {
        Some(landscape) => Box::new(landscape),
        None => Box::new(embedded::Embedded::named(name, seed)),
    }
}

/// How a strategy of ours is run.
#[derive(Clone, Copy)]
enum Manner {
    Repeatable,
    /// On so many simulated workers, with run times as uneven as real ones.
    Asynchronous(usize),
    /// With half of the runs first, and then extended.
    Extended,
}

/// No contestant is given a default to start from.
fn by_strategy(
    target: &dyn Target,
    strategy: StrategyKind,
    manner: Manner,
    runs: u64,
    seed: u64,
) -> (Settings, Duration) {
    let (space, began, mut in_runs) = (target.space(), thread_cpu_time(), Duration::ZERO);
    let mut run = |trial: &SimulatedRun| {
        let began = thread_cpu_time();
        let cost = target.cost(&space.settings(trial.configuration), trial.instance, trial.seed);
        in_runs += thread_cpu_time() - began;
        // The sum of two uniform draws is near enough to normal; the times spread over a factor of about 50.
        let normal = |seed: u64| {
            let mut random = Random::new(seed);
            (random.unit() + random.unit() - 1.0) * 6_f64.sqrt()
        };
        Reply {
            cost,
            time: (0.8 * normal(trial.instance as u64) + 0.6 * normal(trial.configuration.identity() as u64))
                .exp(),
        }
    };
    let mut simulation = Simulation::new(&space, Rules::new(strategy), TRAINING_INSTANCES, seed, runs);
    let mut earlier = None;
    match manner {
        Manner::Repeatable => {}
        Manner::Asynchronous(workers) => {
            (simulation.rules.asynchronous, simulation.workers) = (true, workers)
        }
        Manner::Extended => {
            simulation.allowance = Allowance::of_runs(runs / 2);
            let first = earlier.insert(simulation.go_on(None, &mut run).unwrap());
            simulation.allowance = Allowance::of_runs(runs - first.runs.len() as u64);
        }
    }
    let winner = space.settings(&simulation.go_on(earlier.as_ref(), &mut run).unwrap().winner);
    (winner, thread_cpu_time() - began - in_runs)
}

/// `search`, `iterated-race`, or either followed by `+extended` or `+async16`.
fn parse_tuner(name: &str) -> (StrategyKind, Manner) {
    let (strategy, manner) = name.split_once('+').unwrap_or((name, ""));
    let manner = match manner.strip_prefix("async") {
        Some(workers) => Manner::Asynchronous(workers.parse().unwrap()),
        None if manner == "extended" => Manner::Extended,
        None => Manner::Repeatable,
    };
    (if strategy == "search" { StrategyKind::Search } else { StrategyKind::IteratedRace }, manner)
}

fn by_random_search(target: &dyn Target, runs: u64, seed: u64) -> Settings {
    let (space, mut random) = (target.space(), Random::new(seed));
    let pairs: Vec<(usize, u64)> = (0..RUNS_PER_SAMPLE)
        .map(|pair| (random.below(TRAINING_INSTANCES), derive_seed(seed, "pair", pair)))
        .collect();
    let samples = (0..runs / RUNS_PER_SAMPLE).map(|_| space.settings(&space.sample(&mut random).unwrap()));
    let total = |settings: &Settings| {
        pairs.iter().map(|&(instance, seed)| target.cost(settings, instance, seed).ln()).sum::<f64>()
    };
    samples.map(|settings| (total(&settings), settings)).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

fn describe(space: &Space) -> serde_json::Value {
    let entry = |position: usize| {
        let parameter = &space.parameters()[position];
        let parent = parameter.condition.as_ref().map(|condition| {
            let name = condition.names()[0];
            let Domain::Choice { values, .. } = &space.parameters()[space.position(name).unwrap()].domain
            else {
                panic!("{name} is no choice")
            };
            let enabling = values.iter().filter(|&value| condition.holds(&|_| Some(value.clone().into())));
            (name, enabling.map(Value::to_string).collect::<Vec<_>>())
        });
        match &parameter.domain {
            Domain::Choice { values, .. } => {
                json!({"name": parameter.name, "parent": parent, "values": values.iter().map(Value::to_string).collect::<Vec<_>>()})
            }
            Domain::Range(range) => {
                json!({"name": parameter.name, "parent": parent, "low": range.low, "high": range.high, "integer": range.integer, "log": range.log})
            }
        }
    };
    json!({"instances": TRAINING_INSTANCES, "parameters": space.tunable().into_iter().map(entry).collect::<Vec<_>>()})
}

fn serve(target: &dyn Target) {
    let space = target.space();
    let settings = |words: &[&str]| {
        let given: Settings = words
            .iter()
            .filter_map(|word| word.split_once('='))
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        space.settings(&space.configuration(&given).unwrap().unwrap())
    };
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        match line.split_whitespace().collect::<Vec<_>>().as_slice() {
            ["run", instance, seed, words @ ..] => println!(
                "{}",
                target.cost(&settings(words), instance.parse().unwrap(), seed.parse().unwrap())
            ),
            ["score", words @ ..] => println!("{}", target.score(&settings(words))),
            _ => panic!("unknown request: {line}"),
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["describe", name] => println!("{}", describe(&target(name, 1).space())),
        ["serve", name, seed] => serve(&*target(name, seed.parse().unwrap())),
        ["tune", name, seed, tuner, runs] => {
            let (seed, runs) = (seed.parse().unwrap(), runs.parse().unwrap());
            let target = target(name, seed);
            let (winner, own_time) = match *tuner {
                "random" => (by_random_search(&*target, runs, seed), Duration::ZERO),
                ours => {
                    let (strategy, manner) = parse_tuner(ours);
                    by_strategy(&*target, strategy, manner, runs, seed)
                }
            };
            println!("{} {}", target.score(&winner), own_time.as_secs_f64());
        }
        _ => eprintln!("run benches/contest/contest.py, which drives this program"),
    }
}
