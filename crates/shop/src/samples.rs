//! The papers' worked examples and awkward random instances, for tests.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;

use super::assembly::AssemblyShop;
use super::hybrid::HybridShop;
use super::parallel::{ParallelShop, Setups};
use super::{Form, Instance, Job, Shop, Time};

pub fn unlimited() -> Meter {
    Meter::unlimited()
}

/// Sequences written with the papers' job numbers, which count from 1.
pub fn sequences(numbers: &[&[Job]]) -> Vec<Vec<Job>> {
    numbers.iter().map(|jobs| jobs.iter().map(|job| job - 1).collect()).collect()
}

/// Gholami and Sun 2023, Table 2.
pub fn multiprocessor_example() -> HybridShop {
    HybridShop {
        jobs: 10,
        stages: 2,
        machines: vec![vec![4, 2]; 3],
        times: vec![2, 3, 4, 3, 3, 1, 4, 10, 8, 4, 6, 3, 8, 9, 9, 7, 2, 5, 7, 6],
        sizes: vec![2, 1, 3, 4, 2, 2, 4, 2, 3, 3, 2, 1, 2, 1, 1, 2, 1, 2, 2, 2],
    }
}

/// Zhang et al. 2023, Table 3.
pub fn per_factory_example() -> AssemblyShop {
    let times = [
        [26, 52, 45],
        [84, 56, 48],
        [44, 72, 65],
        [48, 45, 58],
        [45, 68, 57],
        [62, 74, 53],
        [64, 55, 48],
        [35, 48, 76],
        [36, 62, 56],
        [63, 52, 44],
        [53, 61, 43],
        [48, 73, 66],
        [46, 44, 71],
        [52, 67, 54],
        [48, 56, 81],
        [56, 54, 76],
    ];
    AssemblyShop {
        factories: 2,
        machines: 3,
        blocking: true,
        central: false,
        flowtime: false,
        times: times.concat(),
        product_of: vec![0, 0, 4, 2, 2, 0, 1, 4, 1, 1, 1, 3, 3, 2, 3, 3],
        assembly_times: vec![214, 196, 148, 155, 87],
    }
}

/// Zhao et al. 2022, Table 1.
pub fn central_example() -> AssemblyShop {
    AssemblyShop {
        factories: 2,
        machines: 2,
        blocking: true,
        central: true,
        flowtime: true,
        times: vec![19, 98, 23, 35, 56, 12, 77, 10, 51, 16, 45, 37, 18, 48, 21, 89],
        product_of: vec![0, 0, 1, 0, 1, 1, 1, 0],
        assembly_times: vec![226, 130],
    }
}

/// Some shops have zero times, and a few have nothing else.
fn times(count: usize, random: &mut Random) -> Vec<Time> {
    let (low, high) = random.pick(&[(1, 20), (1, 20), (1, 99), (1, 3), (0, 4), (0, 1), (0, 0)]);
    (0..count).map(|_| random.between(low, high)).collect()
}

pub fn hybrid(most_jobs: usize, random: &mut Random) -> HybridShop {
    let (jobs, stages) = (1 + random.below(most_jobs), 1 + random.below(4));
    let (widest, wide, skips) = (random.pick(&[2, 4, 8]), random.chance(0.5), random.chance(0.2));
    let machines: Vec<Vec<usize>> =
        (0..=random.below(3)).map(|_| (0..stages).map(|_| 1 + random.below(widest)).collect()).collect();
    let times = times(jobs * stages, random);
    let mut row = |times: &[Time]| {
        let (home, sure_stage) = (&machines[random.below(machines.len())], random.below(stages));
        let mut operation = |stage: usize| match skips && stage != sure_stage && random.chance(0.3) {
            true => (0, 0),
            false => (times[stage], if wide { 1 + random.below(home[stage]) as u16 } else { 1 }),
        };
        (0..stages).map(&mut operation).collect()
    };
    let rows: Vec<_> = times.chunks(stages).map(&mut row).collect();
    HybridShop::from_rows(machines, &rows)
}

pub fn assembly(form: Form, most_jobs: usize, random: &mut Random) -> AssemblyShop {
    let (jobs, machines) = (1 + random.below(most_jobs), 1 + random.below(4));
    let products = if form == Form::Permutation { jobs } else { 1 + random.below(jobs) };
    let mut product_of: Vec<usize> =
        (0..jobs).map(|job| if job < products { job } else { random.below(products) }).collect();
    random.shuffle(&mut product_of);
    AssemblyShop {
        factories: 1 + random.below(3),
        machines,
        blocking: random.chance(0.5),
        central: matches!(form, Form::CentralMakespan | Form::CentralFlowtime),
        flowtime: matches!(form, Form::FactoryFlowtime | Form::CentralFlowtime),
        times: times(jobs * machines, random),
        product_of,
        assembly_times: if form == Form::Permutation { vec![0; jobs] } else { times(products, random) },
    }
}

pub fn parallel(most_jobs: usize, random: &mut Random) -> ParallelShop {
    let (jobs, factories) = (1 + random.below(most_jobs), 1 + random.below(3));
    let factory_of = ParallelShop::layout(&(0..factories).map(|_| 1 + random.below(2)).collect::<Vec<_>>());
    let setups = match random.below(3) {
        0 => Setups::none(jobs),
        1 => Setups::new((0..jobs).map(|_| random.below(3)).collect(), 3, times(12, random)),
        _ => Setups::per_job(jobs, factory_of.len(), |_, _, _| Ok::<_, ()>(random.between(0, 9))).unwrap(),
    };
    let mut trips = |origin| {
        (0..factories).map(|factory| if factory == origin { 0 } else { random.between(0, 5) }).collect()
    };
    ParallelShop {
        transport: (0..factories).map(&mut trips).collect(),
        origins: (0..jobs).map(|_| random.below(factories)).collect(),
        times: times(jobs * factory_of.len(), random),
        factory_of,
        setups,
    }
}

pub fn instance(form: Form, most_jobs: usize, random: &mut Random) -> Instance {
    Instance::unnamed(match form {
        Form::Hybrid => Shop::Hybrid(hybrid(most_jobs, random)),
        Form::Parallel => Shop::Parallel(parallel(most_jobs, random)),
        Form::Plant => Shop::Plant(super::plant::samples::plant(most_jobs, random)),
        Form::JobShop => Shop::Plant(super::plant::job_shop_samples::job_shop(most_jobs, random)),
        _ => Shop::Assembly(assembly(form, most_jobs, random)),
    })
    .unwrap()
}

/// Random orders in which every job fits its factory.
pub fn hybrid_orders(shop: &HybridShop, random: &mut Random) -> Vec<Vec<Job>> {
    let mut orders = vec![Vec::new(); shop.factories()];
    for job in random.permutation(shop.jobs).into_iter().map(|job| job as Job) {
        let fitting: Vec<usize> = (0..shop.factories()).filter(|&factory| shop.fits(job, factory)).collect();
        orders[random.pick(&fitting)].push(job);
    }
    orders
}

/// Every way to order `jobs` jobs on `lines` lines.
pub fn all_sequences(jobs: usize, lines: usize) -> Vec<Vec<Vec<Job>>> {
    (0..jobs as Job).fold(vec![vec![Vec::new(); lines]], |partials, job| {
        let extensions = |partial: Vec<Vec<Job>>| {
            let slots: Vec<_> =
                (0..lines).flat_map(|line| (0..=partial[line].len()).map(move |slot| (line, slot))).collect();
            slots.into_iter().map(move |(line, slot)| {
                let mut extended = partial.clone();
                extended[line].insert(slot, job);
                extended
            })
        };
        partials.into_iter().flat_map(extensions).collect()
    })
}

/// The best objective over all sequences that pass the checker. Hybrid shops are list-decoded.
pub fn brute_force(instance: &Instance) -> Time {
    use super::hybrid::{Decoder, Ties};
    let size = instance.size();
    let lines = if instance.form() == Form::Parallel { size.machines } else { size.factories };
    let schedules = |sequences: Vec<Vec<Job>>| match &instance.shop {
        Shop::Plant(_) => panic!("a plant has a brute force of its own"),
        Shop::Parallel(shop) => vec![shop.schedule(&sequences)],
        Shop::Assembly(shop) if shop.central => {
            let order =
                |order: &Vec<Vec<Job>>| order[0].iter().map(|&product| product as usize).collect::<Vec<_>>();
            all_sequences(shop.products(), 1)
                .iter()
                .map(|one| shop.schedule(&sequences, Some(&order(one))))
                .collect()
        }
        Shop::Assembly(shop) => vec![shop.schedule(&sequences, None)],
        Shop::Hybrid(shop) => {
            let fit = sequences
                .iter()
                .enumerate()
                .all(|(factory, jobs)| jobs.iter().all(|&job| shop.fits(job, factory)));
            fit.then(|| Decoder::new(shop, Ties::ByPosition).schedule(&sequences)).into_iter().collect()
        }
    };
    let all = all_sequences(size.jobs, lines).into_iter().flat_map(schedules);
    all.filter_map(|schedule| super::check::verify(instance, &schedule).ok()).min().unwrap()
}
