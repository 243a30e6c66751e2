use shoptune_core::budget::Budget;
use shoptune_core::random::Random;
use shoptune_core::space::Settings;
use shoptune_shop::assembly::Block;
use shoptune_shop::{check, samples};

use super::heuristics::HEURISTICS;
use super::*;
use crate::place::{Place, rearrange};

const FAST: Speedups = Speedups { product: true, job: true };
const PLAIN: Speedups = Speedups { product: false, job: false };

fn strategy(pairs: &[(&str, &str)]) -> Strategy {
    let settings: Settings = pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Strategy::new(&typed(&SOLVER.complete(Form::FactoryMakespan, &settings).unwrap()).unwrap())
}

fn unlimited(seed: u64) -> Run {
    Run::new(Budget::Work(u64::MAX), seed)
}

#[test]
fn backward_evaluation_meets_forward_evaluation_on_the_worked_example() {
    let shop = samples::per_factory_example();
    let line = Line::new(&shop);
    let blocks =
        [Block { jobs: &[8, 10, 9, 6], assembly: 196 }, Block { jobs: &[12, 14, 11, 15], assembly: 155 }];
    for cut in 0..=2 {
        let (mut head, mut tail) = ([0; 4], [0; 4]);
        for &block in &blocks[..cut] {
            line.advance_block(&mut head, block);
        }
        blocks[cut..].iter().rev().for_each(|&block| line.retreat_block(&mut tail, block));
        assert_eq!(head.iter().zip(tail).map(|(head, tail)| head + tail).max(), Some(777));
    }
}

#[test]
fn every_sped_up_price_equals_full_evaluation() {
    for seed in 0..200 {
        let shop = samples::assembly(Form::FactoryMakespan, 25, &mut Random::new(seed));
        let (line, run) = (Line::new(&shop), &mut unlimited(seed));
        let (mut fast, mut plain) = (Pricer::new(&line, FAST), Pricer::new(&line, PLAIN));
        let solution = decode(&mut fast, false, run);
        let meter = &mut run.meter;
        for (home, factory) in solution.factories.iter().enumerate() {
            for (position, &product) in factory.products.iter().enumerate() {
                let (place, jobs) = (Place { factory: home, position }, &solution.jobs[fast.range(product)]);
                let mut prices = |pricer: &mut Pricer| {
                    let mut prices =
                        pricer.job_insertions(&solution, place, &jobs[1..], jobs[0], meter).to_vec();
                    prices.push(pricer.replaced(&solution, home, position..position + 1, &[0], meter));
                    for other in 0..shop.factories {
                        prices.extend(pricer.product_insertions(
                            &solution,
                            other,
                            product,
                            (other == home).then_some(position),
                            meter,
                        ));
                    }
                    prices
                };
                assert_eq!(prices(&mut fast), prices(&mut plain));
            }
        }
    }
}

#[test]
fn heuristics_take_the_same_valid_path_with_and_without_speed_ups() {
    let mut helped = [false; HEURISTICS];
    for seed in 0..120 {
        let shop = samples::assembly(Form::FactoryMakespan, 20, &mut Random::new(seed));
        let (line, instance) = (Line::new(&shop), Instance::unnamed(Shop::Assembly(shop.clone())).unwrap());
        let mut path = |speedups| {
            let (mut heuristics, mut run) = (Heuristics::new(Pricer::new(&line, speedups)), unlimited(seed));
            heuristics.acceptance =
                [Acceptance::Shorter, Acceptance::Ties, Acceptance::Makespan][seed as usize % 3];
            let mut solution = decode(&mut heuristics.pricer, false, &mut run);
            for heuristic in (0..HEURISTICS).cycle().take(36) {
                let before = solution.clone();
                assert!(heuristics.apply(heuristic, &mut solution, &mut run) >= 0.0);
                helped[heuristic] |= solution != before;
                let schedule = shop.schedule(&solution.sequences(&heuristics.pricer), None);
                assert_eq!(check::verify(&instance, &schedule), Ok(solution.makespan().into()));
            }
            solution
        };
        assert_eq!(path(FAST), path(PLAIN));
    }
    assert_eq!(helped, [true; HEURISTICS]);
}

#[test]
fn the_rewarded_heuristic_comes_to_dominate_unless_learning_is_off() {
    let share = |pairs: &[(&str, &str)], improvement: f64| {
        let (mut strategy, mut run) = (strategy(pairs), unlimited(1));
        let rigged = |heuristic, _: &mut Run| if heuristic == 7 { improvement } else { 0.0 };
        let drawn: Vec<usize> =
            (0..3000).flat_map(|_| strategy.generate(&mut run, rigged).heuristics).collect();
        drawn[30_000..].iter().filter(|&&heuristic| heuristic == 7).count() as f64 / 6000.0
    };
    assert!(share(&[], 0.001) > 0.7);
    assert!(share(&[("reward", "scale-free")], 0.001) > 0.7);
    assert!(share(&[("q_learning", "false")], 0.5) < 0.12);
}

#[test]
fn rewards_follow_equation_33_and_only_its_literal_reading_pays_a_failure() {
    let rewards = |reading| {
        [0.0, 0.1, 0.15, 0.4, 0.41].map(|improvement| strategy(&[("reward", reading)]).reward(improvement))
    };
    assert_eq!(rewards("paper"), [0.0, 0.5, 1.0, 2.0, 2.5]);
    assert_eq!(rewards("literal"), [0.5, 0.5, 1.0, 2.0, 2.5]);
}

#[test]
fn one_call_of_a_job_heuristic_takes_up_every_job_of_the_product() {
    // By Johnson's rule the best order is the reverse of this one.
    let times: Vec<i64> = (0..8).flat_map(|job| [80 - 10 * job, 10 + 10 * job]).collect();
    let shop = shoptune_shop::assembly::AssemblyShop {
        factories: 1,
        machines: 2,
        blocking: false,
        central: false,
        flowtime: false,
        times,
        product_of: vec![0; 8],
        assembly_times: vec![0],
    };
    let (line, mut run) = (Line::new(&shop), unlimited(1));
    let after_one_move = |(from, to, swap)| {
        let mut order: Vec<u32> = (0..8).collect();
        rearrange(&mut order, from, to, swap);
        shop.schedule(&[order], None).objective
    };
    for heuristic in 0..3 {
        let mut heuristics = Heuristics::new(Pricer::new(&line, FAST));
        let mut solution = construction::unassigned(&mut heuristics.pricer, &mut run.meter);
        solution.factories[0].products.push(0);
        heuristics.pricer.refresh(&mut solution, 0, &mut run.meter);
        heuristics.apply(heuristic, &mut solution, &mut run);
        let moves = (0..64).map(|pair| (pair / 8, pair % 8, heuristic == 2));
        let best_single_move = moves.map(after_one_move).min().unwrap();
        assert!(i64::from(solution.makespan()) < best_single_move, "{heuristic}: {solution:?}");
    }
}
