//! Hybrid shops: anneals each machine's own order, which list decoding cannot do.

mod chains;

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::hybrid::{HybridShop, Timetable};
use shoptune_shop::{Job, Schedule, Time};

use self::chains::Chains;
use super::components::Phase;
use super::cooling::Temperatures;
use super::hybrid::Timed;
use super::settings::Settings;
use super::workspace::{Attempt, Pressure, Workspace};

/// The last heat over the first.
const COOLING: f64 = 0.15;
/// τ falls as this power of the heat.
const SHARPENING: f64 = 0.6;
/// Sweeps of a factory between two settings of τ.
const SWEEPS: usize = 24;
/// The share of the turns that the worst factory gets. The others are critical once it has improved.
const WORST_SHARE: f64 = 0.5;
/// A sweep tries every operation, so a kick gets no more heat than this many times the first.
const HOTTEST: f64 = 32.0;
/// The work of linking one operation into its machine's chain.
const LINKING_WORK: usize = 8;

/// A job that holds several machines at once has no place in a chain.
pub fn applies(shop: &HybridShop) -> bool {
    shop.sizes.iter().all(|&size| size <= 1)
}

/// The temperature of this phase is its heat over the first.
pub fn phase(until: f64) -> Phase {
    Phase { temperatures: Temperatures { hot: 1.0, cooling: COOLING }, until }
}

/// Jobs stay in their factories, so the solution is the best that each factory has met.
#[derive(Clone, Default)]
pub struct Bests {
    timetable: Timetable,
    makespans: Vec<Time>,
}

pub struct Polish<'a> {
    shop: &'a HybridShop,
    jobs: &'a [Vec<Job>],
    best: Bests,
    /// Where each factory's annealing stands. `None` until its first turn.
    chains: Vec<Option<Chains<'a>>>,
    /// The factory whose turn it is, and the sweeps that it has left.
    factory: usize,
    sweeps_left: usize,
    first_heat: f64,
    first_softness: f64,
}

impl<'a> Polish<'a> {
    pub fn new(plan: &'a Timed, settings: &Settings) -> Self {
        let Timed { shop, jobs, timetable } = plan;
        let end = |&job: &Job| (0..shop.stages).map(move |it| timetable.start(job, it) + shop.time(job, it));
        let makespans = jobs.iter().map(|jobs| jobs.iter().flat_map(end).max().unwrap_or(0)).collect();
        Self {
            shop,
            jobs,
            best: Bests { timetable: timetable.clone(), makespans },
            chains: jobs.iter().map(|_| None).collect(),
            factory: 0,
            sweeps_left: 0,
            first_heat: settings.polish_heat,
            first_softness: settings.softness * shop.mean_time().max(1.0),
        }
    }

    pub fn into_timetable(self) -> Timetable {
        self.best.timetable
    }

    /// `None` if the budget ends in mid-sweep.
    fn sweep(&mut self, level: f64, run: &mut Run) -> Option<()> {
        let is_new_turn = self.sweeps_left == 0;
        if is_new_turn {
            let makespans = &self.best.makespans;
            let worst = (0..makespans.len()).max_by_key(|&factory| makespans[factory])?;
            self.factory =
                if run.random.chance(WORST_SHARE) { worst } else { run.random.below(makespans.len()) };
            self.sweeps_left = SWEEPS;
        }
        self.sweeps_left -= 1;
        let (factory, jobs) = (self.factory, &self.jobs[self.factory]);
        let chains = self.chains[factory].get_or_insert_with(|| {
            run.meter.charge(LINKING_WORK * jobs.len() * self.shop.stages);
            Chains::new(self.shop, factory, jobs, &self.best.timetable)
        });
        if is_new_turn {
            chains.soften(self.first_softness * libm::pow(level.clamp(COOLING, 1.0), SHARPENING), run)?;
        }
        chains.anneal(self.first_heat * level.min(HOTTEST) / jobs.len().max(1) as f64, run)?;
        if chains.makespan < self.best.makespans[factory] {
            self.best.makespans[factory] = chains.makespan;
            chains.enter(&mut self.best.timetable);
        }
        Some(())
    }
}

impl Workspace for Polish<'_> {
    type Layout = Bests;

    /// Other threads have given their factories other jobs.
    const CAN_BE_SHARED: bool = false;

    fn save(&self, layout: &mut Bests) {
        layout.clone_from(&self.best);
    }

    fn load(&mut self, layout: &Bests, _: &mut Meter) {
        self.best.clone_from(layout);
        self.chains.fill_with(|| None);
        self.sweeps_left = 0;
    }

    fn schedule(&mut self) -> Schedule {
        self.best.timetable.schedule(self.shop)
    }

    /// One attempt sweeps a whole factory.
    fn items(&self) -> usize {
        1
    }

    fn unit(&self) -> f32 {
        1.0
    }

    fn objective(&self) -> Time {
        self.best.makespans.iter().copied().max().unwrap_or(0)
    }

    fn energy(&self, _: &Pressure) -> f64 {
        self.best.makespans.iter().sum::<Time>() as f64
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        self.sweep(attempt.temperature.into(), run).is_some()
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::budget::Budget;
    use shoptune_shop::hybrid::{Decoder, Direction, Ties};
    use shoptune_shop::{Instance, Shop, check, samples};

    use super::*;

    #[test]
    fn cold_sweeps_never_raise_the_soft_makespan_and_hot_ones_stay_valid() {
        let mut run = Run::new(Budget::Work(u64::MAX), 1);
        let mut lowered = 0;
        for _ in 0..200 {
            let mut shop = samples::hybrid(12, &mut run.random);
            shop.sizes.iter_mut().for_each(|size| *size = (*size).min(1));
            let (orders, mut timetable) =
                (samples::hybrid_orders(&shop, &mut run.random), Timetable::new(&shop));
            let mut makespan = 0;
            for (factory, order) in orders.iter().enumerate() {
                Decoder::new(&shop, Ties::ByJob).enter(factory, order, Direction::Forward, &mut timetable);
                let mut chains = Chains::new(&shop, factory, order, &timetable);
                chains.soften(2.0, &mut run).unwrap();
                for _ in 0..5 {
                    let before = chains.path_sum();
                    chains.anneal(0.0, &mut run).unwrap();
                    assert!(chains.path_sum() <= before * (1.0 + 1e-9), "{shop:?}");
                    lowered += usize::from(chains.path_sum() < 0.9 * before);
                }
                for _ in 0..=run.random.below(2) {
                    chains.anneal(1e9, &mut run).unwrap();
                }
                chains.enter(&mut timetable);
                makespan = makespan.max(chains.makespan);
            }
            let schedule = timetable.schedule(&shop);
            let instance = Instance::unnamed(Shop::Hybrid(shop)).unwrap();
            assert_eq!(check::verify(&instance, &schedule).unwrap(), makespan);
        }
        assert!(lowered > 100, "{lowered}");
    }
}
