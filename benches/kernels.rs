//! Each kernel against a plain scalar evaluation of every slot, and QLHHEA with and without its speed-ups.
//!
//!     cargo bench --features internals --bench kernels

use std::hint::black_box;
use std::time::Duration;

use shoptune::cmcs::{Budget, Meter};
use shoptune::internals::assembly::{Block, Central, Line, Tick, Track};
use shoptune::internals::generate::{Groups, Kind, Recipe};
use shoptune::internals::hybrid::{Batch, Direction};
use shoptune::internals::qlhhea::{Heuristics, Pricer, Speedups, decode};
use shoptune::internals::{Job, Shop, Time, start_run, thread_cpu_time};

const UNLIMITED: Budget = Budget::Work(u64::MAX);

fn shop(kind: Kind, [jobs, machines, factories]: [usize; 3], products: Option<usize>) -> Shop {
    let (jobs, machines, factories) = (Some(vec![jobs]), Some(vec![machines]), Some(vec![factories]));
    let products = products.map(|products| vec![products]);
    let recipe = Recipe {
        kind,
        groups: Groups::All,
        jobs,
        machines,
        factories,
        products,
        plant: Default::default(),
        count: 1,
        seed: 1,
    };
    recipe.instances().unwrap().next().unwrap().unwrap().1.shop
}

/// The least of five timings, in seconds per call.
fn seconds<T>(mut call: impl FnMut() -> T) -> f64 {
    let timing = |_| {
        let (began, mut calls, mut batch) = (thread_cpu_time(), 0, 1);
        while thread_cpu_time() - began < Duration::from_millis(30) {
            (0..batch).for_each(|_| drop(black_box(call())));
            (calls, batch) = (calls + batch, 2 * batch);
        }
        (thread_cpu_time() - began).as_secs_f64() / f64::from(calls)
    };
    (0..5).map(timing).fold(f64::INFINITY, f64::min)
}

/// How many times faster `fast` finds the least price than `plain` does by pricing each insertion of job 0.
fn ratio(order: &[Job], mut plain: impl FnMut(&[Job]) -> Time, mut fast: impl FnMut() -> Time) -> f64 {
    let mut trial = Vec::new();
    let mut every_slot = || {
        trial.clear();
        trial.extend([0].iter().chain(order));
        (0..order.len()).fold(plain(&trial), |least, slot| {
            trial.swap(slot, slot + 1);
            least.min(plain(&trial))
        })
    };
    assert_eq!(every_slot(), fast());
    seconds(every_slot) / seconds(fast)
}

fn makespan(jobs: usize) -> f64 {
    let Shop::Assembly(shop) = shop(Kind::Bfsp, [jobs, 10, 1], None) else { unreachable!() };
    let (line, order): (_, Vec<Job>) = (Line::new(&shop), (1..jobs as Job).collect());
    let (mut track, mut meter, mut head) = (Track::default(), Meter::start(UNLIMITED), [0; 10]);
    let plain = |jobs: &[Job]| {
        head.fill(0);
        jobs.iter().fold(0, |_, &job| line.advance(&mut head, job)).into()
    };
    ratio(&order, plain, || {
        track.load(&line, order.iter().map(Block::job), &mut meter);
        track.best_insertion(&line, Block::job(&0), &mut meter).1.into()
    })
}

/// The plain evaluation, too, re-times only the factory that changes.
fn central_flowtime(jobs: usize) -> f64 {
    let Shop::Assembly(shop) = shop(Kind::DabfspFlowtime, [jobs, 10, 4], Some(30)) else { unreachable!() };
    let (line, mut meter) = (Line::new(&shop), Meter::start(UNLIMITED));
    let share = |factory| (1..jobs as Job).filter(|&job| job as usize % 4 == factory).collect::<Vec<_>>();
    let run = |jobs: &[Job], ready: &mut [Tick]| {
        let mut head = [0; 10];
        for &job in jobs {
            let ready = &mut ready[shop.product_of[job as usize]];
            *ready = line.advance(&mut head, job).max(*ready);
        }
    };
    let (mut central, mut elsewhere) = (Central::empty(&line), [0; 30]);
    (0..4).for_each(|factory| central.edit(factory, 0, &mut meter, |jobs| jobs.extend(share(factory))));
    (1..4).for_each(|factory| run(&share(factory), &mut elsewhere));
    let plain = |jobs: &[Job]| {
        let mut ready = elsewhere;
        run(jobs, &mut ready);
        let mut queue: [(Tick, Tick); 30] =
            std::array::from_fn(|product| (ready[product], line.assembly_times[product]));
        queue.sort_unstable();
        let assemble = |(now, sum): (Tick, Time), &(ready, time): &(Tick, Tick)| {
            (now.max(ready) + time, sum + Time::from(now.max(ready) + time))
        };
        queue.iter().fold((0, 0), assemble).1
    };
    ratio(&share(0), plain, || *central.insertions(0, 0, &mut meter).iter().min().unwrap())
}

fn hybrid(kind: Kind, jobs: usize) -> f64 {
    let Shop::Hybrid(shop) = shop(kind, [jobs, 5, 1], None) else { unreachable!() };
    let (mut batch, mut scalar, mut meter) =
        (Batch::new(&shop), Batch::new(&shop).decoder, Meter::start(UNLIMITED));
    let order: Vec<Job> = (1..jobs as Job).collect();
    ratio(
        &order,
        |jobs| scalar.finish(0, jobs, Direction::Forward, 1).makespan,
        || batch.best_insertion((0, Direction::Forward), &order, 0, &mut meter).0.makespan,
    )
}

/// Three passes of the twelve heuristics, which take the same path whatever the speed-ups.
fn qlhhea(jobs: usize, speedups: Speedups) -> f64 {
    let Shop::Assembly(shop) = shop(Kind::DabfspMakespan, [jobs, 10, 4], Some(30)) else { unreachable!() };
    let line = Line::new(&shop);
    let timed = |speedups| {
        let mut heuristics = Heuristics::new(Pricer::new(&line, speedups));
        let start = decode(&mut heuristics.pricer, true, &mut start_run(UNLIMITED, 1));
        let mut passes = || {
            let (mut solution, mut run) = (start.clone(), start_run(UNLIMITED, 2));
            (0..36).for_each(|step| _ = heuristics.apply(step % 12, &mut solution, &mut run));
            solution.makespan()
        };
        (passes(), seconds(passes))
    };
    let (plain, fast) = (timed(Speedups { product: false, job: false }), timed(speedups));
    assert_eq!(plain.0, fast.0);
    plain.1 / fast.1
}

fn main() {
    type Ratio = fn(usize) -> f64;
    let rows: [(&str, Ratio); 7] = [
        ("Insertion, blocking makespan", makespan),
        ("Insertion, central total flowtime", central_flowtime),
        ("Insertion, hybrid shop", |jobs| hybrid(Kind::Dhfsp, jobs)),
        ("Insertion, hybrid shop with multiprocessor tasks", |jobs| hybrid(Kind::DhfspMt, jobs)),
        ("QLHHEA, product speed-up", |jobs| qlhhea(jobs, Speedups { product: true, job: false })),
        ("QLHHEA, job speed-up", |jobs| qlhhea(jobs, Speedups { product: false, job: true })),
        ("QLHHEA, both", |jobs| qlhhea(jobs, Speedups { product: true, job: true })),
    ];
    println!("| | 100 jobs | 500 jobs |\n|---|--:|--:|");
    rows.iter().for_each(|(name, ratio)| println!("| {name} | {:.1}× | {:.1}× |", ratio(100), ratio(500)));
}
