//! Central assembly, coarsely: an order of products, whose jobs each go to the factory that ends them first.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::assembly::{Line, Tick};
use shoptune_shop::{Job, Schedule, Time};

use super::workspace::{Attempt, Placing, Pressure, Workspace, largest_first};
use crate::place::rearrange;

/// Rebuilding tries so many places for a product.
const PLACES_TRIED: usize = 8;
/// The share of the positions that are drawn near the front. The rest are uniform, so that none is forgotten.
const EARLY_DRAWS: f64 = 0.6;
/// The share of the moved products that come from anywhere, and not from nearby.
const FAR_MOVES: f64 = 0.3;

#[derive(Clone, Default)]
pub struct Layout {
    pub order: Vec<usize>,
    jobs: Vec<Vec<Job>>,
}

#[derive(Clone, Copy, Default)]
struct Timing {
    objective: Time,
    /// How many products were decoded before the assembly machine fell behind for good.
    decoded: usize,
}

pub struct ProductOrder<'a> {
    pub line: &'a Line<'a>,
    pub layout: Layout,
    timing: Timing,
    /// Per product, no less than it adds to the time at which all machines are free.
    spans: Vec<Time>,
    leads: Vec<Time>,
    heads: Vec<Tick>,
    trial: Vec<Tick>,
    kept: Vec<Job>,
}

/// Early positions decide a queue's fate, so they are drawn more often.
pub fn early(count: usize, random: &mut Random) -> usize {
    let share = random.unit();
    (count as f64 * if random.chance(EARLY_DRAWS) { share * share * share } else { share }) as usize
}

impl<'a> ProductOrder<'a> {
    pub fn new(line: &'a Line<'a>) -> Self {
        let shop = line.shop;
        let mut jobs = shop.jobs_by_product();
        jobs.iter_mut().for_each(|jobs| jobs.sort_by_cached_key(|&job| -shop.total_time(job)));
        let total = |job: &Job| line.times_of(*job).iter().map(|&time| Time::from(time)).sum::<Time>();
        // List scheduling ends within the mean load plus the longest job.
        let span = |jobs: &Vec<Job>| {
            jobs.iter().map(total).sum::<Time>() / shop.factories as Time
                + jobs.iter().map(total).max().unwrap_or(0)
        };
        let spans = jobs.iter().map(span).collect();
        Self {
            line,
            layout: Layout { order: Vec::new(), jobs },
            timing: Timing::default(),
            spans,
            leads: Vec::new(),
            heads: Vec::new(),
            trial: Vec::new(),
            kept: Vec::new(),
        }
    }

    /// Decodes only for as long as a product could still keep the assembly machine waiting, unless `whole`.
    fn decode(&mut self, whole: bool, meter: &mut Meter, mut assign: impl FnMut(usize, Job)) -> Timing {
        let (line, machines, order) = (self.line, self.line.machines, &self.layout.order);
        self.heads.clear();
        self.heads.resize(machines * line.shop.factories, 0);
        // `leads[k]`: how far assembly must be ahead of production for no product from `k` on to be late.
        let leads = order.iter().rev().scan(0, |lead: &mut Time, &product| {
            *lead = self.spans[product] + (*lead - Time::from(line.assembly_times[product])).max(0);
            Some(*lead)
        });
        self.leads.clear();
        self.leads.extend(leads);
        let (mut timing, mut assembled, mut produced) = (Timing::default(), 0, 0);
        for (position, &product) in order.iter().enumerate() {
            if timing.decoded == position && (whole || assembled < produced + self.leads.pop().unwrap_or(0)) {
                let mut ready = 0;
                for &job in &self.layout.jobs[product] {
                    let end_in = |(factory, head): (usize, &[Tick])| {
                        head.clone_into(&mut self.trial);
                        (line.advance(&mut self.trial, job), factory)
                    };
                    let (end, factory) =
                        self.heads.chunks_exact(machines).enumerate().map(end_in).min().unwrap_or_default();
                    line.advance(&mut self.heads[factory * machines..], job);
                    assign(factory, job);
                    ready = ready.max(Time::from(end));
                }
                meter.charge(self.layout.jobs[product].len() * (self.heads.len() + machines));
                (assembled, produced) = (assembled.max(ready), produced.max(ready));
                timing.decoded = position + 1;
            }
            assembled += Time::from(line.assembly_times[product]);
            timing.objective = if line.shop.flowtime { timing.objective + assembled } else { assembled };
        }
        meter.charge(order.len());
        timing
    }

    fn time(&mut self, meter: &mut Meter) -> Timing {
        self.decode(false, meter, |_, _| {})
    }

    pub fn sequences(&mut self, meter: &mut Meter) -> Vec<Vec<Job>> {
        let mut sequences = vec![Vec::new(); self.line.shop.factories];
        self.decode(true, meter, |factory, job| sequences[factory].push(job));
        sequences
    }
}

impl Workspace for ProductOrder<'_> {
    type Layout = Layout;

    fn save(&self, layout: &mut Layout) {
        layout.order.clone_from(&self.layout.order);
        layout.jobs.clone_from(&self.layout.jobs);
    }

    fn load(&mut self, layout: &Layout, meter: &mut Meter) {
        self.layout.order.clone_from(&layout.order);
        self.layout.jobs.clone_from(&layout.jobs);
        self.timing = self.time(meter);
    }

    fn schedule(&mut self) -> Schedule {
        self.line.shop.schedule(&self.sequences(&mut Meter::unlimited()), Some(&self.layout.order))
    }

    fn items(&self) -> usize {
        self.line.shop.products()
    }

    /// A delay at the front reaches every product behind it.
    fn unit(&self) -> f32 {
        self.line.mean_time() * if self.line.shop.flowtime { (self.items() as f32).sqrt() } else { 1.0 }
    }

    fn objective(&self) -> Time {
        self.timing.objective
    }

    fn exact(&self, objective: Time) -> Time {
        self.line.widened(objective)
    }

    fn energy(&self, _: &Pressure) -> f64 {
        self.timing.objective as f64
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let position = early(self.items(), &mut run.random);
        let product = self.layout.order[position];
        let size = self.layout.jobs[product].len();
        let of_jobs = !attempt.between && size > 1 && position < self.timing.decoded;
        let other = if run.random.chance(FAR_MOVES) {
            run.random.below(self.items())
        } else {
            attempt.near(position, self.items(), &mut run.random)
        };
        self.kept.clone_from(&self.layout.jobs[product]);
        if of_jobs {
            let from = run.random.below(size);
            rearrange(&mut self.layout.jobs[product], from, run.random.other_than(from, size), attempt.swap);
        } else {
            rearrange(&mut self.layout.order, other, position, attempt.swap);
        }
        let timing = self.time(&mut run.meter);
        let accepted =
            (timing.objective - self.timing.objective) as f32 <= attempt.tolerance(&mut run.random);
        match (accepted, of_jobs) {
            (true, _) => self.timing = timing,
            (false, true) => self.layout.jobs[product].clone_from(&self.kept),
            (false, false) => rearrange(&mut self.layout.order, position, other, attempt.swap),
        }
        accepted
    }
}

impl Placing for ProductOrder<'_> {
    /// Short products first; for makespan, those that give assembly the most work for their production.
    fn unplaced(&self) -> Vec<usize> {
        let (line, lines) = (self.line, (self.line.machines * self.line.shop.factories) as Time);
        let production = |product: usize| {
            self.layout.jobs[product]
                .iter()
                .flat_map(|&job| line.times_of(job))
                .map(|&time| Time::from(time))
                .sum::<Time>()
                / lines
        };
        largest_first(self.items(), |product| {
            match (Time::from(line.assembly_times[product]), production(product)) {
                (assembly, production) if line.shop.flowtime => -assembly.max(production),
                // Johnson's rule.
                (assembly, production) => {
                    if production < assembly {
                        Time::MAX / 2 - production
                    } else {
                        assembly
                    }
                }
            }
        })
    }

    fn remove(&mut self, run: &mut Run) -> usize {
        self.layout.order.remove(early(self.layout.order.len(), &mut run.random))
    }

    fn insert_best(&mut self, product: usize, _: &Pressure, run: &mut Run) {
        let count = self.layout.order.len();
        let mut best: Option<(Timing, usize)> = None;
        for attempt in 0..PLACES_TRIED.min(count + 1) {
            let slot = if count < PLACES_TRIED || attempt == 0 {
                count - attempt
            } else {
                early(count, &mut run.random)
            };
            self.layout.order.insert(slot, product);
            let timing = self.time(&mut run.meter);
            self.layout.order.remove(slot);
            best = best.filter(|(best, _)| best.objective <= timing.objective).or(Some((timing, slot)));
            if run.meter.exhausted() {
                break;
            }
        }
        let (timing, slot) = best.unwrap_or_default();
        self.layout.order.insert(slot, product);
        self.timing = timing;
    }

    fn append(&mut self, items: &[usize], meter: &mut Meter) {
        self.layout.order.extend(items);
        self.timing = self.time(meter);
    }
}
