//! Flow shops without assembly. An attempt prices a whole neighbourhood, and draws one move from it.

mod beam;
mod starts;

use std::ops::Range;

use shoptune_core::budget::Meter;
use shoptune_core::lanes::{LANES, dispatched};
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::assembly::relocation::{LONGEST_BLOCK, Moved, Neighbourhood, Prices, Sequence};
use shoptune_shop::assembly::{Line, Tick, relocation};
use shoptune_shop::{Job, Schedule, Time};

pub use self::starts::begin;
use super::noise;
use super::workspace::{Attempt, Placing, Pressure, Workspace, largest_first, random_place};

pub struct Permutations<'a> {
    line: &'a Line<'a>,
    factories: Vec<Sequence>,
    neighbourhood: Neighbourhood<LANES>,
    prices: Vec<Prices>,
    /// Among slots of equal makespan, an insertion takes the one that adds the least idle time.
    breaks_ties: bool,
}

/// At most [`noise::ROWS`] of `count` indices, around `centre`.
fn window(centre: usize, count: usize) -> Range<usize> {
    let start = centre.saturating_sub(noise::ROWS / 2).min(count.saturating_sub(noise::ROWS));
    start..count.min(start + noise::ROWS)
}

dispatched! {
    /// The row and lane with the least noisy energy, among the first `lanes`; and that energy.
    fn least(neighbourhood: &Neighbourhood<LANES>, lanes: usize, judge: (&Pressure, f32), noise: &[[f32; LANES]]) -> (usize, usize, f32) {
        let (pressure, temperature) = judge;
        let energy = |makespan: Tick| pressure.of_excess(makespan.wrapping_sub(pressure.target as Tick) as f32);
        let (mut least, mut rows) = ([f32::INFINITY; LANES], [0_u32; LANES]);
        for (row, (receiving, noise)) in neighbourhood.receiving.iter().zip(noise).enumerate() {
            let mut energies = [0.0; LANES];
            for lane in 0..LANES {
                energies[lane] = if receiving[lane] == Tick::MAX { f32::INFINITY } else { energy(receiving[lane]) + temperature * noise[lane] };
            }
            if let Some(leaving) = neighbourhood.leaving.get(row) {
                for lane in 0..LANES {
                    energies[lane] += energy(leaving[lane]);
                }
            }
            for lane in 0..LANES {
                let lower = energies[lane] < least[lane];
                (least[lane], rows[lane]) = if lower { (energies[lane], row as u32) } else { (least[lane], rows[lane]) };
            }
        }
        let lane = (0..lanes.min(LANES)).fold(0, |best, lane| if least[lane] < least[best] { lane } else { best });
        (rows[lane] as usize, lane, least[lane])
    }
}

impl<'a> Permutations<'a> {
    fn new(line: &'a Line<'a>, breaks_ties: bool) -> Self {
        let empty = |_| {
            let mut sequence = Sequence::default();
            sequence.refresh(line, 0..0, true, &mut Meter::unlimited());
            sequence
        };
        Self {
            line,
            factories: (0..line.shop.factories).map(empty).collect(),
            neighbourhood: Neighbourhood::default(),
            prices: Vec::new(),
            breaks_ties,
        }
    }

    /// The row and the position of the drawn move, unless staying as it is was drawn.
    fn draw(
        &self,
        touched: &[usize],
        moved: Moved,
        attempt: &Attempt,
        random: &mut Random,
    ) -> Option<(usize, usize)> {
        let pressure = attempt.pressure.among(self.factories.len());
        let lanes = self.factories[touched[0]].jobs.len() + 1 - moved.length - moved.first;
        let (row, lane, energy) =
            least(&self.neighbourhood, lanes, (&pressure, attempt.temperature), noise::boltzmann(random));
        let staying: f32 =
            touched.iter().map(|&factory| pressure.of(self.factories[factory].makespan.into())).sum();
        (energy < staying + attempt.temperature * noise::boltzmann(random)[0][0])
            .then_some((row, moved.first + lane))
    }

    fn relocate(&mut self, home: usize, moved: Moved, attempt: &Attempt, run: &mut Run) -> bool {
        let slots = window(moved.first, self.factories[home].jobs.len() + 1);
        relocation::relocations(
            &mut self.neighbourhood,
            self.line,
            &self.factories[home],
            moved,
            slots.clone(),
            &mut run.meter,
        );
        let Some((row, position)) = self.draw(&[home], moved, attempt, &mut run.random) else { return false };
        let (slot, sequence) = (slots.start + row, &mut self.factories[home]);
        let changed = slot.min(position)..slot.max(position + moved.length);
        if slot < position {
            sequence.jobs[changed.clone()].rotate_right(moved.length)
        } else {
            sequence.jobs[changed.clone()].rotate_left(moved.length)
        }
        sequence.refresh(self.line, changed, false, &mut run.meter);
        true
    }

    fn cross(&mut self, home: usize, moved: Moved, attempt: &Attempt, run: &mut Run) -> bool {
        let away = run.random.other_than(home, self.factories.len());
        let (pair, count) = ([&self.factories[home], &self.factories[away]], self.factories[away].jobs.len());
        let swap = attempt.swap && count > 0;
        let rows = window(run.random.below(count), count + usize::from(!swap));
        if swap {
            relocation::exchanges(
                &mut self.neighbourhood,
                self.line,
                pair,
                moved.first,
                rows.clone(),
                &mut run.meter,
            );
        } else {
            relocation::transfers(
                &mut self.neighbourhood,
                self.line,
                pair,
                moved,
                rows.clone(),
                &mut run.meter,
            );
        }
        let Some((row, position)) = self.draw(&[home, away], moved, attempt, &mut run.random) else {
            return false;
        };
        let (slot, Ok([own, other])) = (rows.start + row, self.factories.get_disjoint_mut([home, away]))
        else {
            return false;
        };
        if swap {
            std::mem::swap(&mut own.jobs[position], &mut other.jobs[slot]);
        } else {
            other.jobs.splice(slot..slot, own.jobs.drain(position..position + moved.length));
        }
        own.refresh(self.line, position..position + usize::from(swap), !swap, &mut run.meter);
        other.refresh(self.line, slot..slot + usize::from(swap), !swap, &mut run.meter);
        true
    }
}

impl Workspace for Permutations<'_> {
    type Layout = Vec<Vec<Job>>;

    fn save(&self, layout: &mut Self::Layout) {
        layout.resize(self.factories.len(), Vec::new());
        layout.iter_mut().zip(&self.factories).for_each(|(jobs, sequence)| jobs.clone_from(&sequence.jobs));
    }

    fn load(&mut self, layout: &Self::Layout, meter: &mut Meter) {
        for (sequence, jobs) in
            self.factories.iter_mut().zip(layout).filter(|(sequence, jobs)| sequence.jobs != **jobs)
        {
            sequence.jobs.clone_from(jobs);
            sequence.refresh(self.line, 0..0, true, meter);
        }
    }

    fn schedule(&mut self) -> Schedule {
        self.line
            .shop
            .schedule(&self.factories.iter().map(|sequence| sequence.jobs.clone()).collect::<Vec<_>>(), None)
    }

    fn items(&self) -> usize {
        self.line.shop.jobs()
    }

    fn unit(&self) -> f32 {
        self.line.mean_time()
    }

    fn objective(&self) -> Time {
        self.factories.iter().map(|sequence| sequence.makespan).max().unwrap_or(0).into()
    }

    fn exact(&self, objective: Time) -> Time {
        self.line.widened(objective)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        self.factories
            .iter()
            .map(|sequence| f64::from(pressure.among(self.factories.len()).of(sequence.makespan.into())))
            .sum()
    }

    /// Within a factory a swap is of a block with the jobs that it passes.
    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let (home, position) =
            random_place(self.factories.iter().map(|sequence| sequence.jobs.len()), &mut run.random);
        let (count, between) = (self.factories[home].jobs.len(), attempt.between && self.factories.len() > 1);
        let longer = if attempt.swap && !between {
            1 + (noise::exponential(&mut run.random) * attempt.reach * 4.0) as usize
        } else {
            0
        };
        let length = (1 + longer).min(LONGEST_BLOCK).min(count);
        let moved = Moved {
            first: position.saturating_sub(LANES / 2).min((count + 1 - length).saturating_sub(LANES)),
            length,
        };
        if between { self.cross(home, moved, attempt, run) } else { self.relocate(home, moved, attempt, run) }
    }
}

impl Placing for Permutations<'_> {
    fn unplaced(&self) -> Vec<usize> {
        let mut is_placed = vec![false; self.items()];
        self.factories
            .iter()
            .flat_map(|sequence| &sequence.jobs)
            .for_each(|&job| is_placed[job as usize] = true);
        let mut jobs = largest_first(self.items(), |job| self.line.shop.total_time(job as Job));
        jobs.retain(|&job| !is_placed[job]);
        jobs
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        let (factory, position) =
            random_place(self.factories.iter().map(|sequence| sequence.jobs.len()), &mut run.random);
        let job = self.factories[factory].jobs.remove(position);
        self.factories[factory].refresh(self.line, position..position, true, &mut run.meter);
        job as usize
    }

    fn insert_best(&mut self, item: usize, _: &Pressure, run: &mut Run) {
        let option = |(factory, sequence): (usize, &mut Sequence)| {
            relocation::insertions(&mut self.prices, self.line, sequence, item as Job, &mut run.meter);
            let prices = &self.prices.as_flattened()[..=sequence.jobs.len()];
            let least = prices.iter().copied().min().unwrap_or(0);
            let mut cheapest = (0..prices.len()).filter(|&slot| prices[slot] == least);
            let slot = if self.breaks_ties {
                cheapest.min_by_key(|&slot| sequence.delay(self.line, slot, item as Job, &mut run.meter))
            } else {
                cheapest.next()
            };
            (least, factory, slot.unwrap_or(0))
        };
        let (_, factory, slot) = self.factories.iter_mut().enumerate().map(option).min().unwrap_or_default();
        self.factories[factory].jobs.insert(slot, item as Job);
        self.factories[factory].refresh(self.line, slot..slot, true, &mut run.meter);
    }

    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        let factories = self.factories.len();
        for (sequence, first) in self.factories.iter_mut().zip(0..items.len()) {
            let end = sequence.jobs.len();
            sequence.jobs.extend(items[first..].iter().step_by(factories).map(|&item| item as Job));
            sequence.refresh(self.line, end..end, true, meter);
        }
    }
}
