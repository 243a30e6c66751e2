//! Central assembly, finely: each factory's jobs, and for flowtime the assembly machine's own order.

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::assembly::{Central, Change, Line};
use shoptune_shop::{Job, Schedule, Time};

use super::product_order::{ProductOrder, early};
use super::workspace::{Attempt, Placing, Pressure, Workspace};
use crate::place::rearrange;

/// The share of the moves within a factory that change the assembly order instead.
const ORDER_MOVES: f64 = 0.1;
/// The share of the moves between factories that keep a job's position. Factories run abreast, so that is about the
/// same time.
const ALIGNED: f64 = 0.3;
/// For flowtime, what a product's readiness counts beside its completion: enough to break ties and no more.
const READINESS_WEIGHT: f64 = 0.1;

#[derive(Clone, Default)]
pub struct Layout {
    factories: Vec<Vec<Job>>,
    assembly_order: Vec<usize>,
}

pub struct Sequences<'a> {
    line: &'a Line<'a>,
    central: Central<'a>,
    unit: f32,
    here: Vec<Job>,
    there: Vec<Job>,
    order: Vec<usize>,
}

impl<'a> Sequences<'a> {
    pub fn from_order(mut coarse: ProductOrder<'a>, run: &mut Run) -> Self {
        let (line, unit) = (coarse.line, coarse.unit());
        let mut fine = Self {
            line,
            central: Central::empty(line),
            unit,
            here: Vec::new(),
            there: Vec::new(),
            order: Vec::new(),
        };
        let layout =
            Layout { factories: coarse.sequences(&mut run.meter), assembly_order: coarse.layout.order };
        fine.load(&layout, &mut run.meter);
        fine
    }

    /// Readiness counts a little, so that products get slack before they need it.
    fn weigh(&self, pressure: &Pressure, objective: Time, readiness: Time) -> f64 {
        let per_product =
            if self.line.shop.flowtime { READINESS_WEIGHT } else { 1.0 / self.line.shop.products() as f64 };
        objective as f64 + f64::from(pressure.smoothing) * per_product * readiness as f64
    }

    /// A factory that has jobs, and mostly an early position in it.
    fn place(&self, run: &mut Run) -> (usize, usize) {
        let factories = self.central.factories();
        let first = run.random.below(factories);
        let factory = (first..first + factories)
            .map(|factory| factory % factories)
            .find(|&factory| !self.central.jobs(factory).is_empty())
            .unwrap_or(first);
        (factory, early(self.central.jobs(factory).len(), &mut run.random))
    }

    fn reorder(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let (limit, products) = (
            self.central.objective() as f64 + f64::from(attempt.tolerance(&mut run.random)),
            self.line.shop.products(),
        );
        let from = early(products, &mut run.random);
        let to = attempt.near(from, products, &mut run.random);
        self.central.assembly_order().clone_into(&mut self.order);
        rearrange(&mut self.order, from, to, attempt.swap);
        self.central.impose(&self.order, &mut run.meter);
        let accepted = self.central.objective() as f64 <= limit;
        if !accepted {
            rearrange(&mut self.order, to, from, attempt.swap);
            self.central.impose(&self.order, &mut run.meter);
        }
        accepted
    }
}

impl Workspace for Sequences<'_> {
    type Layout = Layout;

    fn save(&self, layout: &mut Self::Layout) {
        layout.factories.resize(self.central.factories(), Vec::new());
        layout
            .factories
            .iter_mut()
            .enumerate()
            .for_each(|(factory, jobs)| self.central.jobs(factory).clone_into(jobs));
        self.central.assembly_order().clone_into(&mut layout.assembly_order);
    }

    /// For makespan the order of readiness is the best there is.
    fn load(&mut self, layout: &Self::Layout, meter: &mut Meter) {
        for (factory, jobs) in layout.factories.iter().enumerate() {
            if self.central.jobs(factory) != jobs {
                self.central.edit(factory, 0, meter, |own| own.clone_from(jobs));
            }
        }
        if self.line.shop.flowtime {
            self.central.impose(&layout.assembly_order, meter);
        }
    }

    fn schedule(&mut self) -> Schedule {
        self.line.shop.schedule(
            &self.central.sequences(),
            self.line.shop.flowtime.then(|| self.central.assembly_order()),
        )
    }

    fn items(&self) -> usize {
        self.line.shop.jobs()
    }

    fn unit(&self) -> f32 {
        self.unit
    }

    fn objective(&self) -> Time {
        self.central.objective()
    }

    fn exact(&self, objective: Time) -> Time {
        self.line.widened(objective)
    }

    fn energy(&self, pressure: &Pressure) -> f64 {
        self.weigh(pressure, self.central.objective(), self.central.readiness())
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        if self.line.shop.flowtime && !attempt.between && run.random.chance(ORDER_MOVES) {
            return self.reorder(attempt, run);
        }
        let (home, position) = self.place(run);
        let away = if attempt.between { run.random.other_than(home, self.central.factories()) } else { home };
        let count = self.central.jobs(away).len();
        let swap = attempt.swap && count > 0;
        let slots = count + usize::from(away != home && !swap);
        let slot = if away != home && run.random.chance(ALIGNED) {
            position.min(slots - 1)
        } else {
            attempt.near(position.min(slots - 1), slots, &mut run.random)
        };
        self.central.jobs(home).clone_into(&mut self.here);
        self.central.jobs(away).clone_into(&mut self.there);
        match (away == home, swap) {
            (true, _) => rearrange(&mut self.here, position, slot, swap),
            (false, true) => std::mem::swap(&mut self.here[position], &mut self.there[slot]),
            (false, false) => self.there.insert(slot, self.here.remove(position)),
        }
        let both = [
            Change {
                factory: home,
                from: if away == home { position.min(slot) } else { position },
                jobs: &self.here,
            },
            Change { factory: away, from: slot, jobs: &self.there },
        ];
        let changes = &both[..1 + usize::from(away != home)];
        let limit = self.energy(&attempt.pressure) + f64::from(attempt.tolerance(&mut run.random));
        let objective = self.central.price(changes, &mut run.meter);
        if self.weigh(&attempt.pressure, objective, self.central.priced_readiness()) > limit {
            return false;
        }
        changes.iter().for_each(|&Change { factory, from, jobs }| {
            self.central.edit(factory, from, &mut run.meter, |own| jobs.clone_into(own))
        });
        debug_assert!(self.central.objective() == objective);
        true
    }
}

impl Placing for Sequences<'_> {
    fn unplaced(&self) -> Vec<usize> {
        Vec::new()
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        let (factory, position) = self.place(run);
        self.central.edit(factory, position, &mut run.meter, |jobs| jobs.remove(position)) as usize
    }

    /// Among equal slots the last, which delays the fewest jobs.
    fn insert_best(&mut self, item: usize, _: &Pressure, run: &mut Run) {
        let option = |factory: usize| {
            let prices = self.central.insertions(factory, item as Job, &mut run.meter);
            let (slot, price) =
                prices.iter().copied().enumerate().rev().min_by_key(|&(_, price)| price).unwrap_or_default();
            (price, prices.len() - slot, factory, slot)
        };
        let (_, _, factory, slot) = (0..self.line.shop.factories).map(option).min().unwrap_or_default();
        self.central.edit(factory, slot, &mut run.meter, |jobs| jobs.insert(slot, item as Job));
    }

    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        self.central.edit(0, self.central.jobs(0).len(), meter, |jobs| {
            jobs.extend(items.iter().map(|&item| item as Job))
        });
    }
}
