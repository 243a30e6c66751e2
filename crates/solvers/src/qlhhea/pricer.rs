//! Prices moves by heads and tails (section 4), or by full evaluation where a speed-up is off.

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_shop::Job;
use shoptune_shop::assembly::{Block, Line, Tick, Track};

use super::solution::Solution;
use crate::place::Place;

#[derive(Clone, Copy)]
pub struct Speedups {
    pub product: bool,
    pub job: bool,
}

/// Heads and tails, and the version of the factory that they are of.
#[derive(Default)]
struct CachedTrack {
    version: u64,
    track: Track,
}

pub struct Pricer<'a> {
    pub line: &'a Line<'a>,
    speedups: Speedups,
    /// Where each product's jobs start in a solution, and where the last one's end.
    offsets: Vec<usize>,
    /// Per factory.
    tracks: Vec<CachedTrack>,
    last_version: u64,
    spare: Track,
    head: Vec<Tick>,
    tail: Vec<Tick>,
    jobs: Vec<Job>,
    prices: Vec<Tick>,
}

fn block<'a>(line: &Line, offsets: &[usize], jobs: &'a [Job], product: usize) -> Block<'a> {
    Block { jobs: &jobs[offsets[product]..offsets[product + 1]], assembly: line.assembly_times[product] }
}

/// Forward evaluation of a whole factory (Eqs. 1 to 8).
fn evaluate<'a>(
    line: &Line,
    blocks: impl Iterator<Item = Block<'a>>,
    head: &mut Vec<Tick>,
    meter: &mut Meter,
) -> Tick {
    head.clear();
    head.resize(line.machines + 1, 0);
    blocks.fold(0, |_, block| {
        meter.charge(block.jobs.len() * line.machines);
        line.advance_block(head, block)
    })
}

impl<'a> Pricer<'a> {
    pub fn new(line: &'a Line<'a>, speedups: Speedups) -> Self {
        let sizes = line.shop.jobs_by_product().into_iter().map(|jobs| jobs.len());
        let offsets = sizes.fold(vec![0], |mut offsets, size| {
            offsets.push(offsets[offsets.len() - 1] + size);
            offsets
        });
        let tracks = (0..line.shop.factories).map(|_| CachedTrack::default()).collect();
        Self {
            line,
            speedups,
            offsets,
            tracks,
            last_version: 0,
            spare: Track::default(),
            head: Vec::new(),
            tail: Vec::new(),
            jobs: Vec::new(),
            prices: Vec::new(),
        }
    }

    pub fn range(&self, product: usize) -> Range<usize> {
        self.offsets[product]..self.offsets[product + 1]
    }

    pub fn block<'s>(&self, jobs: &'s [Job], product: usize) -> Block<'s> {
        block(self.line, &self.offsets, jobs, product)
    }

    /// To be called after any change to the factory.
    pub fn refresh(&mut self, solution: &mut Solution, factory: usize, meter: &mut Meter) {
        let factory = &mut solution.factories[factory];
        let blocks =
            factory.products.iter().map(|&product| block(self.line, &self.offsets, &solution.jobs, product));
        factory.makespan = evaluate(self.line, blocks, &mut self.head, meter);
        self.last_version += 1;
        factory.version = self.last_version;
    }

    /// Heads and tails between the factory's products.
    pub fn track(&mut self, solution: &Solution, factory: usize, meter: &mut Meter) -> &mut Track {
        let CachedTrack { version, track } = &mut self.tracks[factory];
        let factory = &solution.factories[factory];
        if *version != factory.version {
            *version = factory.version;
            track.load(
                self.line,
                factory.products.iter().map(|&p| block(self.line, &self.offsets, &solution.jobs, p)),
                meter,
            );
        }
        track
    }

    /// The factory's makespan with the products between two slots replaced.
    pub fn replaced(
        &mut self,
        solution: &Solution,
        factory: usize,
        slots: Range<usize>,
        products: &[usize],
        meter: &mut Meter,
    ) -> Tick {
        if self.speedups.product {
            self.track(solution, factory, meter);
        }
        let block = |&product: &usize| block(self.line, &self.offsets, &solution.jobs, product);
        if self.speedups.product {
            return self.tracks[factory].track.replaced(self.line, slots, products.iter().map(block), meter);
        }
        let own = &solution.factories[factory].products;
        evaluate(
            self.line,
            own[..slots.start].iter().chain(products).chain(&own[slots.end..]).map(block),
            &mut self.head,
            meter,
        )
    }

    /// The factory's makespan with `product` at each slot, after taking it out if it is at position `own`.
    pub fn product_insertions(
        &mut self,
        solution: &Solution,
        factory: usize,
        product: usize,
        own: Option<usize>,
        meter: &mut Meter,
    ) -> &[Tick] {
        let (line, moved) = (self.line, self.block(&solution.jobs, product));
        if self.speedups.product && own.is_none() {
            return self.track(solution, factory, meter).insertions(line, moved, meter);
        }
        let products = &solution.factories[factory].products;
        let staying = |index: usize| products[index + usize::from(own.is_some_and(|own| index >= own))];
        let blocks = (0..products.len() - usize::from(own.is_some()))
            .map(|index| block(line, &self.offsets, &solution.jobs, staying(index)));
        if self.speedups.product {
            self.spare.load(line, blocks, meter);
            return self.spare.insertions(line, moved, meter);
        }
        self.prices.clear();
        for slot in 0..=blocks.len() {
            if meter.exhausted() {
                break;
            }
            let inserted = blocks.clone().take(slot).chain([moved]).chain(blocks.clone().skip(slot));
            self.prices.push(evaluate(line, inserted, &mut self.head, meter));
        }
        &self.prices
    }

    /// The factory's makespan if the product at `position` ran `jobs` in that order.
    pub fn reordered(
        &mut self,
        solution: &Solution,
        Place { factory, position }: Place,
        jobs: &[Job],
        meter: &mut Meter,
    ) -> Tick {
        let (line, products) = (self.line, &solution.factories[factory].products);
        let changed = Block { jobs, assembly: line.assembly_times[products[position]] };
        if self.speedups.job {
            return self.track(solution, factory, meter).replaced(
                line,
                position..position + 1,
                [changed],
                meter,
            );
        }
        let block = |index: usize| {
            if index == position {
                changed
            } else {
                block(line, &self.offsets, &solution.jobs, products[index])
            }
        };
        evaluate(line, (0..products.len()).map(block), &mut self.head, meter)
    }

    /// The factory's makespan with `job` at each slot among the `others` of the product at `position`.
    pub fn job_insertions(
        &mut self,
        solution: &Solution,
        place: Place,
        others: &[Job],
        job: Job,
        meter: &mut Meter,
    ) -> &[Tick] {
        let (line, Place { factory, position }) = (self.line, place);
        if self.speedups.job {
            self.track(solution, factory, meter);
            self.tracks[factory].track.head_into(position, &mut self.head);
            self.tracks[factory].track.tail_into(position + 1, &mut self.tail);
            let assembly = line.assembly_times[solution.factories[factory].products[position]];
            line.retreat_block(&mut self.tail, Block { jobs: &[], assembly });
            self.spare.load_between(line, &self.head, others.iter().map(Block::job), &self.tail, meter);
            return self.spare.insertions(line, Block::job(&job), meter);
        }
        self.prices.clear();
        let mut jobs = std::mem::take(&mut self.jobs);
        for slot in 0..=others.len() {
            if meter.exhausted() {
                break;
            }
            jobs.clear();
            jobs.extend(others);
            jobs.insert(slot, job);
            let makespan = self.reordered(solution, place, &jobs, meter);
            self.prices.push(makespan);
        }
        self.jobs = jobs;
        &self.prices
    }
}
