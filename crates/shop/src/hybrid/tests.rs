use shoptune_core::random::Random;

use super::*;
use crate::samples::{sequences, unlimited};
use crate::{Instance, Shop, check, samples};

fn makespans(shop: &HybridShop, orders: &[&[Job]]) -> Vec<Time> {
    let mut decoder = Decoder::new(shop, Ties::ByPosition);
    sequences(orders)
        .iter()
        .enumerate()
        .map(|(factory, order)| decoder.makespan(factory, order, &mut unlimited()))
        .collect()
}

#[test]
fn decodes_the_example_of_gholami_and_sun() {
    let shop = samples::multiprocessor_example();
    assert_eq!(makespans(&shop, &[&[4, 1, 7], &[5, 2, 10, 8], &[9, 3, 6]]), [18, 23, 30]);
    assert_eq!(makespans(&shop, &[&[7, 4, 1]]), [22]);
}

#[test]
fn backfills_a_job_that_fits_the_gap() {
    let shop = samples::multiprocessor_example();
    let mut timetable = Timetable::new(&shop);
    Decoder::new(&shop, Ties::ByPosition).enter(0, &[3, 0, 6], Direction::Forward, &mut timetable);
    assert_eq!([3, 6, 0].map(|job| timetable.start(job, 1)), [3, 9, 12]);
}

#[test]
fn decodes_the_example_of_zhu_et_al() {
    let rows = [[5, 4], [4, 6], [6, 5], [3, 5]].map(|times| times.map(|time| (time, 1)).to_vec());
    let shop = HybridShop::from_rows(vec![vec![1, 2], vec![2, 1]], &rows);
    assert_eq!(makespans(&shop, &[&[3, 2], &[1, 4]]), [16, 12]);
}

#[test]
fn every_decoding_passes_the_checker_at_its_price() {
    let mut random = Random::new(1);
    for _ in 0..1500 {
        let shop = samples::hybrid(14, &mut random);
        let mut decoder = Decoder::new(&shop, random.pick(&[Ties::ByPosition, Ties::ByJob]));
        let mut timetable = Timetable::new(&shop);
        let mut priced = 0;
        for (factory, order) in samples::hybrid_orders(&shop, &mut random).iter().enumerate() {
            let direction = random.pick(&[Direction::Forward, Direction::Backward]);
            priced = priced.max(decoder.finish(factory, order, direction, 1).makespan);
            decoder.enter(factory, order, direction, &mut timetable);
        }
        let instance = Instance::unnamed(Shop::Hybrid(shop.clone())).unwrap();
        assert_eq!(check::verify(&instance, &timetable.schedule(&shop)), Ok(priced), "{shop:?}");
    }
}

#[test]
fn the_best_insertion_is_that_of_scalar_decoding() {
    let mut random = Random::new(2);
    let (mut vectorised, mut resumed) = (0, 0);
    for case in 0..1500 {
        let mut shop = samples::hybrid(40, &mut random);
        if case % 2 == 0 {
            shop.times.iter_mut().zip(&shop.sizes).for_each(|(time, &size)| *time += Time::from(size > 0));
        }
        let mut order = samples::hybrid_orders(&shop, &mut random).swap_remove(0);
        let Some(job) = order.pop() else { continue };
        let direction = random.pick(&[Direction::Forward, Direction::Backward]);
        let mut batch = Batch::new(&shop);
        vectorised += usize::from(batch.is_vectorised());
        resumed += usize::from(!batch.is_vectorised() && !shop.times.contains(&0));
        let best = batch.best_insertion((0, direction), &order, job, &mut unlimited());
        let plain = |slot| {
            batch.decoder.finish(
                0,
                &[&order[..slot], &[job], &order[slot..]].concat(),
                direction,
                Batch::LAST,
            )
        };
        assert_eq!(Some(best), (0..=order.len()).map(plain).zip(0..).min(), "{shop:?}");
    }
    assert!(vectorised > 100 && resumed > 100);
}
