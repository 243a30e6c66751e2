use shoptune_core::random::Random;

use super::*;
use crate::samples::{sequences, unlimited};
use crate::{Form, Instance, Shop, check, samples};

fn assembly_ends(shop: AssemblyShop, sequences: &[Vec<Job>]) -> (Vec<Time>, Time) {
    let schedule = shop.schedule(sequences, None);
    let objective = check::verify(&Instance::unnamed(Shop::Assembly(shop)).unwrap(), &schedule).unwrap();
    let mut assemblies = schedule.assemblies;
    assemblies.sort_by_cached_key(|assembly| (assembly.factory, assembly.end));
    (assemblies.iter().map(|assembly| assembly.end).collect(), objective)
}

fn inserted<T: Clone>(items: &[T], slot: usize, item: T) -> Vec<T> {
    [&items[..slot], &[item], &items[slot..]].concat()
}

#[test]
fn times_the_example_of_zhang_et_al() {
    let orders = sequences(&[&[1, 6, 2, 3, 8, 5, 14, 4], &[9, 11, 10, 7, 13, 15, 12, 16]]);
    assert_eq!(assembly_ends(samples::per_factory_example(), &orders), (vec![490, 577, 768, 524, 777], 777));
}

#[test]
fn times_the_example_of_zhao_et_al() {
    let orders = sequences(&[&[6, 5, 1, 4], &[7, 3, 2, 8]]);
    assert_eq!(assembly_ends(samples::central_example(), &orders), (vec![242, 468], 710));
}

#[test]
fn product_insertions_equal_full_evaluation_on_both_paths() {
    let mut random = Random::new(1);
    for _ in 0..300 {
        let shop = samples::assembly(Form::FactoryMakespan, 45, &mut random);
        let (line, jobs) = (Line::new(&shop), shop.jobs_by_product());
        let block = |&product: &usize| Block { jobs: &jobs[product], assembly: line.assembly_times[product] };
        let mut products = random.permutation(shop.products());
        let moved = products.pop().unwrap();
        let full = |slot| {
            let sequence =
                inserted(&products, slot, moved).iter().flat_map(|&product| jobs[product].clone()).collect();
            shop.schedule(&[sequence], None).objective as Tick
        };
        let expected: Vec<Tick> = (0..=products.len()).map(full).collect();
        let mut track = Track::default();
        track.load(&line, products.iter().map(block), &mut unlimited());
        assert_eq!(track.insertions(&line, block(&moved), &mut unlimited()), expected);
        assert_eq!(track.scalar_insertions(&line, block(&moved)), expected);
        let slot = random.below(products.len() + 1);
        assert_eq!(track.replaced(&line, slot..slot, [block(&moved)], &mut unlimited()), expected[slot]);
    }
}

#[test]
fn central_moves_equal_full_evaluation_on_both_paths() {
    let mut random = Random::new(2);
    for _ in 0..300 {
        let shop =
            samples::assembly(random.pick(&[Form::CentralFlowtime, Form::CentralMakespan]), 60, &mut random);
        let (line, meter) = (Line::new(&shop), &mut unlimited());
        let mut central = Central::empty(&line);
        for job in 1..shop.jobs() as Job {
            let factory = random.below(shop.factories);
            let slot = random.below(central.jobs(factory).len() + 1);
            central.edit(factory, slot, meter, |jobs| jobs.insert(slot, job));
        }
        let before = central.sequences();
        let full = |slot| {
            let mut sequences = before.clone();
            sequences[0].insert(slot, 0);
            shop.schedule(&sequences, None).objective
        };
        let expected: Vec<Time> = (0..=before[0].len()).map(full).collect();
        assert_eq!(central.insertions(0, 0, meter), expected);
        assert_eq!(central.scalar_insertions(0, 0), expected);
        let slot = random.below(expected.len());
        let change = Change { factory: 0, from: slot, jobs: &inserted(&before[0], slot, 0) };
        assert_eq!(central.price(&[change], meter), expected[slot]);
        central.edit(0, slot, meter, |jobs| jobs.insert(slot, 0));
        assert_eq!(central.objective(), expected[slot]);
    }
}

#[test]
fn huge_times_are_narrowed_for_search_and_never_underestimated() {
    let mut shop = samples::central_example();
    shop.times.iter_mut().for_each(|time| *time = *time * 1_000_000_007 + 1);
    let line = Line::new(&shop);
    let mut central = Central::empty(&line);
    central.edit(0, 0, &mut unlimited(), |jobs| jobs.extend(0..8));
    let (exact, widened) =
        (shop.schedule(&central.sequences(), None).objective, line.widened(central.objective()));
    assert!(exact <= widened && widened < exact + exact / 1_000_000);
}

fn check_neighbourhoods<const WIDTH: usize>(seed: u64) {
    use relocation::{Moved, Neighbourhood, Sequence};
    let mut random = Random::new(seed);
    let shop = samples::assembly(Form::Permutation, 50, &mut random);
    let (line, meter) = (Line::new(&shop), &mut unlimited());
    let full = |jobs: &[Job]| {
        jobs.iter()
            .fold((vec![0; shop.machines], 0), |(mut head, _), &job| {
                let end = line.advance(&mut head, job);
                (head, end)
            })
            .1
    };
    let (mut own, mut other) = (Sequence::default(), Sequence::default());
    for job in 0..shop.jobs() as Job {
        let sequence = if job % 3 == 2 { &mut other } else { &mut own };
        let slot = random.below(sequence.jobs.len() + 1);
        sequence.jobs.insert(slot, job);
        sequence.refresh(&line, slot..slot, true, meter);
    }
    other.refresh(&line, 0..0, true, meter);
    assert_eq!(Time::from(own.makespan), shop.schedule(std::slice::from_ref(&own.jobs), None).objective);
    let (count, mut prices) = (own.jobs.len(), Neighbourhood::<WIDTH>::default());
    let length = 1 + random.below(count.min(3));
    let moved = Moved { first: random.below(count + 1 - length), length };
    let lanes = || {
        (moved.first..=count - length).take(WIDTH).enumerate().map(|(lane, at)| {
            (lane, at, &own.jobs[at..at + length], [&own.jobs[..at], &own.jobs[at + length..]].concat())
        })
    };
    prices.relocate(&line, &own, moved, 0..count + 1);
    for ((lane, at, block, rest), slot) in
        lanes().flat_map(|lane| (0..=count).map(move |slot| (lane.clone(), slot)))
    {
        let place = if slot < at { Some(slot) } else { slot.checked_sub(length).filter(|&place| place > at) };
        assert_eq!(
            prices.receiving[slot][lane],
            place.map_or(Tick::MAX, |place| full(&[&rest[..place], block, &rest[place..]].concat()))
        );
    }
    prices.transfer(&line, &own, moved, &other, 0..other.jobs.len() + 1);
    for ((lane, _, block, rest), slot) in
        lanes().flat_map(|lane| (0..=other.jobs.len()).map(move |slot| (lane.clone(), slot)))
    {
        assert_eq!(
            [prices.leaving[slot][lane], prices.receiving[slot][lane]],
            [full(&rest), full(&[&other.jobs[..slot], block, &other.jobs[slot..]].concat())]
        );
    }
    prices.exchange(&line, &own, moved.first, &other, 0..other.jobs.len());
    for ((lane, at, _, _), partner) in
        lanes().flat_map(|lane| (0..other.jobs.len()).map(move |slot| (lane.clone(), slot)))
    {
        let (mut here, mut there) = (own.jobs.clone(), other.jobs.clone());
        std::mem::swap(&mut here[at], &mut there[partner]);
        assert_eq!(
            [prices.leaving[partner][lane], prices.receiving[partner][lane]],
            [full(&here), full(&there)]
        );
    }
}

#[test]
fn whole_neighbourhoods_equal_full_evaluation_on_both_paths() {
    (0..200).for_each(check_neighbourhoods::<1>);
    (0..200).for_each(check_neighbourhoods::<{ shoptune_core::lanes::LANES }>);
}
