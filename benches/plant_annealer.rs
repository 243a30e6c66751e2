//! The baseline of `plants.py`: a plain annealer over one order of jobs and a machine for each operation.
//!
//!     cargo bench --bench plant_annealer -- INSTANCE SECONDS [HEAT FIXED_SHARE]
//!
//! It reads what `shoptune generate plant` writes, prints a schedule, and shares only its clock with shoptune.
//! To be a fair rival it counts in open time, prices a move from the first job that it changes, and may leave an
//! operation's machine to a greedy choice.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::{Value, json};
use shoptune_core::os::clock::thread_cpu_time;

/// The first temperature over the median rise of a random move. This and the next two won trials on other seeds.
const HEAT: f64 = 0.1;
/// The share of changes of machine that fix one; the others leave it to the greedy choice.
const FIXED_SHARE: f64 = 0.1;
/// What time spent on a machine counts in the greedy choice, beside the end.
const AVERSION: i64 = 1;
const COOLING: f64 = 0.03;
const MOVES_PER_CLOCK_READING: usize = 256;

struct Job {
    name: String,
    family: usize,
    release: i64,
    due: i64,
    weight: i64,
    /// `[factory][stage]`: the machines that can run it, with their times.
    options: Vec<Vec<Vec<(usize, i64)>>>,
}

struct Plant {
    objective: String,
    jobs: Vec<Job>,
    /// Per machine, its number within its stage.
    numbers: Vec<usize>,
    families: usize,
    /// `[stage][previous, or one more for none][next]`
    changeovers: Vec<i64>,
    /// Per tick of open time, the real time at which it begins. Later ticks follow without a break.
    open_ticks: Vec<i64>,
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn whole(value: &Value) -> i64 {
    value.as_i64().unwrap_or(0)
}

impl Plant {
    fn read(file: &Value) -> Self {
        let mut numbers = Vec::new();
        let mut stations: Vec<Vec<Vec<(usize, &str)>>> = Vec::new();
        for factory in list(&file["factories"]) {
            let mut names = list(&factory["machine_names"]).iter();
            let mut machine = |number| {
                numbers.push(number);
                (numbers.len() - 1, names.next().unwrap().as_str().unwrap())
            };
            let counts = list(&factory["machines"]).iter();
            stations
                .push(counts.map(|count| (1..=whole(count) as usize).map(&mut machine).collect()).collect());
        }
        let mut open_ticks = Vec::new();
        let mut now = 0;
        for period in list(&file["closed"]) {
            assert!(period["machines"].is_null(), "all machines must have the same shifts");
            open_ticks.extend(now..whole(&period["from"]));
            now = whole(&period["to"]);
        }
        open_ticks.push(now);
        let setups = &file["family_setups"];
        let names = list(&setups["families"]);
        let mut changeovers = Vec::new();
        for stage in 0..stations[0].len() {
            let rows = list(&setups["between"][stage]).iter().chain([&setups["first"][stage]]);
            changeovers.extend(rows.flat_map(list).map(whole));
        }
        let families = names.len().max(1);
        changeovers.resize(stations[0].len() * (families + 1) * families, 0);
        let job = |job: &Value| {
            let able = |(machines, time): (&Vec<(usize, &str)>, &Value)| {
                let on = |&(machine, name): &(usize, &str)| {
                    Some((machine, time.as_i64().or(time[name].as_i64())?))
                };
                machines.iter().filter_map(on).collect()
            };
            Job {
                name: job["name"].as_str().unwrap().to_owned(),
                family: names.iter().position(|name| *name == job["family"]).unwrap_or(0),
                release: open_ticks.partition_point(|&tick| tick < whole(&job["release"])) as i64
                    + (whole(&job["release"]) - now - 1).max(0),
                due: whole(&job["due"]),
                weight: job["weight"].as_i64().unwrap_or(1),
                options: stations
                    .iter()
                    .map(|own| own.iter().zip(list(&job["times"])).map(able).collect())
                    .collect(),
            }
        };
        let jobs = list(&file["jobs"]).iter().map(job).collect();
        Self {
            objective: file["objective"].as_str().unwrap().to_owned(),
            jobs,
            numbers,
            families,
            changeovers,
            open_ticks,
        }
    }

    fn real_start(&self, open: i64) -> i64 {
        let last = self.open_ticks.len() as i64 - 1;
        self.open_ticks[open.min(last) as usize] + (open - last).max(0)
    }

    fn real_end(&self, open: i64) -> i64 {
        self.real_start(open - 1) + 1
    }
}

#[derive(Clone)]
struct Solution {
    order: Vec<usize>,
    factories: Vec<usize>,
    /// `[job][stage]`: an index into the job's options, or `None` for the greedy choice.
    machines: Vec<Vec<Option<usize>>>,
}

#[derive(Clone, Copy)]
struct Machine {
    free: i64,
    family: usize,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    makespan: i64,
    ends: i64,
    tardiness: i64,
    late: i64,
    changeovers: i64,
}

impl Plant {
    /// Appends a job, and tells `note` each stage, machine, start and end.
    #[inline]
    fn append(
        &self,
        solution: &Solution,
        index: usize,
        machines: &mut [Machine],
        totals: &mut Totals,
        mut note: impl FnMut(usize, usize, i64, i64),
    ) {
        let job = &self.jobs[index];
        let mut ready = job.release;
        for (stage, options) in job.options[solution.factories[index]].iter().enumerate() {
            let options = match solution.machines[index][stage] {
                Some(fixed) if !options.is_empty() => std::slice::from_ref(&options[fixed % options.len()]),
                _ => options,
            };
            let offers = options.iter().map(|&(machine, time)| {
                let row = stage * (self.families + 1) + machines[machine].family;
                let changeover = self.changeovers[row * self.families + job.family];
                (machine, changeover, time, ready.max(machines[machine].free + changeover) + time)
            });
            let best = offers.min_by_key(|&(_, changeover, time, end)| end + AVERSION * (changeover + time));
            let Some((machine, changeover, time, end)) = best else { continue };
            machines[machine] = Machine { free: end, family: job.family };
            totals.changeovers += changeover;
            note(stage, machine, end - time, end);
            ready = end;
        }
        let end = self.real_end(ready);
        totals.makespan = totals.makespan.max(ready);
        totals.ends += end;
        totals.tardiness += job.weight * (end - job.due).max(0);
        totals.late += job.weight * i64::from(end > job.due);
    }

    /// The objective, with a little of the jobs' ends where it has plateaus.
    fn cost(&self) -> fn(&Totals) -> f64 {
        match self.objective.as_str() {
            "makespan" => |totals| totals.makespan as f64 + 1e-4 * totals.ends as f64,
            "total-flowtime" => |totals| totals.ends as f64,
            "weighted-tardiness" => |totals| totals.tardiness as f64,
            "late-jobs" => |totals| totals.late as f64 + 1e-6 * totals.ends as f64,
            _ => |totals| totals.changeovers as f64,
        }
    }

    fn idle_machines(&self) -> Vec<Machine> {
        vec![Machine { free: 0, family: self.families }; self.numbers.len()]
    }
}

#[derive(Clone, Copy)]
enum Move {
    Insert { from: usize, to: usize },
    Swap(usize, usize),
    Machine { position: usize, stage: usize, choice: Option<usize> },
    Factory { position: usize, factory: usize },
}

impl Move {
    fn draw(plant: &Plant, fixed_share: f64, random: &mut Pcg64Mcg) -> Self {
        let (jobs, options) = (plant.jobs.len(), &plant.jobs[0].options);
        let position = random.random_range(0..jobs);
        let reach = if random.random_bool(0.7) { 12 } else { jobs };
        let other = random.random_range(position.saturating_sub(reach)..jobs.min(position + reach + 1));
        match random.random_range(0..10) {
            0..4 => Self::Insert { from: position, to: other },
            4..7 => Self::Swap(position, other),
            7 if options.len() > 1 => {
                Self::Factory { position, factory: random.random_range(0..options.len()) }
            }
            _ => {
                let choice = random.random_bool(fixed_share).then(|| random.random_range(0..usize::MAX));
                Self::Machine { position, stage: random.random_range(0..options[0].len()), choice }
            }
        }
    }

    /// Returns the move that undoes it, and the first position that it changes, if any.
    fn apply(self, solution: &mut Solution) -> (Self, Option<usize>) {
        match self {
            Self::Insert { from, to } => {
                let job = solution.order.remove(from);
                solution.order.insert(to, job);
                (Self::Insert { from: to, to: from }, (from != to).then_some(from.min(to)))
            }
            Self::Swap(first, second) => {
                solution.order.swap(first, second);
                (self, (first != second).then_some(first.min(second)))
            }
            Self::Machine { position, stage, choice } => {
                let former =
                    std::mem::replace(&mut solution.machines[solution.order[position]][stage], choice);
                (Self::Machine { position, stage, choice: former }, (former != choice).then_some(position))
            }
            Self::Factory { position, factory } => {
                let former = std::mem::replace(&mut solution.factories[solution.order[position]], factory);
                (Self::Factory { position, factory: former }, (former != factory).then_some(position))
            }
        }
    }
}

/// The machines and totals before each position of the current solution.
struct Prefixes {
    machines: Vec<Vec<Machine>>,
    totals: Vec<Totals>,
    running: Vec<Machine>,
}

impl Prefixes {
    fn price(&mut self, plant: &Plant, solution: &Solution, from: usize, keeps: bool) -> Totals {
        self.running.copy_from_slice(&self.machines[from]);
        let mut totals = self.totals[from];
        for (position, &job) in solution.order.iter().enumerate().skip(from) {
            if keeps {
                self.machines[position].copy_from_slice(&self.running);
                self.totals[position] = totals;
            }
            plant.append(solution, job, &mut self.running, &mut totals, |_, _, _, _| ());
        }
        totals
    }
}

fn anneal(plant: &Plant, seconds: f64, heat: f64, fixed_share: f64) -> Solution {
    let (jobs, options, cost) = (plant.jobs.len(), &plant.jobs[0].options, plant.cost());
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let mut solution = Solution {
        order: (0..jobs).collect(),
        factories: (0..jobs).map(|job| job % options.len()).collect(),
        machines: vec![vec![None; options[0].len()]; jobs],
    };
    solution.order.sort_by_key(|&job| plant.jobs[job].due);
    let idle = plant.idle_machines();
    let mut prefixes =
        Prefixes { machines: vec![idle.clone(); jobs], totals: vec![Totals::default(); jobs], running: idle };
    let mut current = cost(&prefixes.price(plant, &solution, 0, true));
    let (mut best, mut least) = (solution.clone(), current);
    // It descends until it has seen enough rises to set the temperature by.
    let (mut rises, mut hot) = (Vec::new(), 0.0);
    loop {
        let progress = thread_cpu_time().as_secs_f64() / seconds;
        if progress >= 1.0 {
            return best;
        }
        if hot == 0.0 && rises.len() > 20 * jobs {
            rises.sort_by(f64::total_cmp);
            hot = heat * rises[rises.len() / 2];
        }
        let temperature = hot * COOLING.powf(progress);
        for _ in 0..MOVES_PER_CLOCK_READING {
            let (undo, changed) = Move::draw(plant, fixed_share, &mut random).apply(&mut solution);
            let Some(from) = changed else { continue };
            let tried = cost(&prefixes.price(plant, &solution, from, false));
            if hot == 0.0 && tried >= current + 0.5 {
                rises.push(tried - current);
            }
            if tried > current - temperature * (1.0 - random.random::<f64>()).ln() {
                undo.apply(&mut solution);
                continue;
            }
            prefixes.price(plant, &solution, from, true);
            current = tried;
            if current < least {
                (best, least) = (solution.clone(), current);
            }
        }
    }
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let [path, seconds, ..] = &arguments[..] else {
        return eprintln!("give an instance and the seconds to spend");
    };
    let setting = |index: usize, usual: f64| arguments.get(index).map_or(usual, |word| word.parse().unwrap());
    let plant = Plant::read(&serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap());
    let solution = anneal(&plant, seconds.parse().unwrap(), setting(2, HEAT), setting(3, FIXED_SHARE));
    let (mut machines, mut operations) = (plant.idle_machines(), Vec::new());
    for &job in &solution.order {
        plant.append(&solution, job, &mut machines, &mut Totals::default(), |stage, machine, start, end| {
            operations.push(json!({
                "job": plant.jobs[job].name,
                "factory": solution.factories[job] + 1,
                "stage": stage + 1,
                "machines": [plant.numbers[machine]],
                "start": plant.real_start(start),
                "end": plant.real_end(end),
            }));
        });
    }
    println!("{}", json!({"operations": operations}));
}
