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

struct Timed<'a> {
    target: &'a dyn Target,
    space: &'a Space,
    in_runs: Duration,
}

impl Evaluator for Timed<'_> {
    fn evaluate(&mut self, tasks: &[Task]) -> shoptune::Result<Vec<Observation>> {
        let began = thread_cpu_time();
        let cost = |task: &Task| {
            self.target.cost(&self.space.settings(task.configuration), task.instance, task.seed)
        };
        let observations =
            tasks.iter().map(|task| Observation { cost: cost(task), time: 0.0, rejected: false }).collect();
        self.in_runs += thread_cpu_time() - began;
        Ok(observations)
    }
}

/// No contestant is given a default to start from.
fn by_strategy(target: &dyn Target, strategy: Strategy, runs: u64, seed: u64) -> (Settings, Duration) {
    let (space, began) = (target.space(), thread_cpu_time());
    let mut evaluator = Timed { target, space: &space, in_runs: Duration::ZERO };
    let mut ledger = Ledger::new(
        &space,
        Slots::new(TRAINING_INSTANCES, seed),
        Allowance { runs, time: None },
        &mut evaluator,
    );
    tune(&mut ledger, &Rules::new(strategy), Default::default(), &[]).unwrap();
    let winner = space.settings(ledger.configuration(ledger.standing.leader.unwrap()));
    (winner, thread_cpu_time() - began - evaluator.in_runs)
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
                "search" => by_strategy(&*target, Strategy::Search, runs, seed),
                _ => by_strategy(&*target, Strategy::IteratedRace, runs, seed),
            };
            println!("{} {}", target.score(&winner), own_time.as_secs_f64());
        }
        _ => eprintln!("run benches/contest/contest.py, which drives this program"),
    }
}
