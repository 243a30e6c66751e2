//! Large parallel shops, by moves that start from a cheap setup.
//!
//! A *link* joins two neighbours on a machine, and costs their setup. In a good schedule every link is among the few
//! cheapest, so a random move is hopeless. Here a move first makes one cheap link, and then takes the best way to
//! close what that has torn open: a block changes places on its machine, or ejects a block from another.
//!
//! Even so, the closing links are seldom cheap. So a link costs no more than a *cap* at first. A dear link then acts as
//! the loose end of an ejection chain, which later moves pass on at no cost until one closes it. The cap is lifted
//! towards the end, and the objective always counts the true setups.

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::parallel::ParallelShop;
use shoptune_shop::{Job, Schedule, Time};

use super::super::workspace::{Attempt, Pressure, Workspace};
use crate::auto::settings::LinkSettings;

/// A move makes one of so many cheapest links of a job.
const NEIGHBOURS: usize = 10;
const LONGEST_BLOCK: usize = 3;
/// A block grows only while it takes less than this many units longer on its new machine.
const HOPELESS_UNITS: f32 = 0.6;
/// In this last part of the phase, the cap and the cost of imbalance rise by these factors.
const CLOSING_SHARE: f64 = 0.1;
const CAP_RISE: f64 = 4.0;
const IMBALANCE_RISE: f64 = 10.0;
/// The table of setups is copied, which is too dear beyond so many entries.
const LARGEST_TABLE: usize = 1 << 23;
/// The work of a move between machines, and of one within a machine before its search for the third cut.
const EJECTION_WORK: usize = 40;
const REORDERING_WORK: usize = 12;

/// Setups by family leave many links equally cheap, and the plain moves do well there.
pub fn applies(shop: &ParallelShop) -> bool {
    let nodes = shop.jobs() + 1;
    shop.setups.classes == shop.jobs()
        && shop.jobs() > NEIGHBOURS
        && shop.machines() * nodes * nodes <= LARGEST_TABLE
}

/// On which side of the chosen link the new one lies.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    /// The job before the link gets a new successor.
    Successor,
    /// The job after it gets a new predecessor.
    Predecessor,
}

#[derive(Clone, Copy, Default)]
struct Place {
    machine: usize,
    position: usize,
}

/// Positions `start..end` of a machine's tour.
#[derive(Clone, Copy)]
struct Block {
    start: usize,
    end: usize,
}

/// What a block's jobs and inner links take on the machine that has it, and on the other one.
#[derive(Clone, Copy, Default)]
struct Burden {
    here: f32,
    there: f32,
}

pub struct Links<'a> {
    shop: &'a ParallelShop,
    /// The jobs, and one more that stands for a machine's start and end.
    nodes: usize,
    /// `[(machine * nodes + before) * nodes + after]`
    setups: Vec<f32>,
    /// `[machine * nodes + job]`
    occupations: Vec<f32>,
    /// Per side, `[machine * nodes + job]`.
    neighbours: [Vec<[Job; NEIGHBOURS]>; 2],
    /// Per machine, its jobs between two copies of the last node.
    tours: Vec<Vec<Job>>,
    places: Vec<Place>,
    loads: Vec<Time>,
    capped_loads: Vec<f32>,
    unit: f32,
    first_cap: f32,
    first_imbalance: f32,
    cap: f32,
    imbalance: f32,
    /// The mean capped load when this component began.
    level: f32,
}

impl<'a> Links<'a> {
    pub fn new(
        shop: &'a ParallelShop,
        sequences: &[Vec<Job>],
        settings: &LinkSettings,
        meter: &mut Meter,
    ) -> Self {
        let (jobs, machines, nodes) = (shop.jobs(), shop.machines(), shop.jobs() + 1);
        let job_at = |node: usize| (node < jobs).then_some(node as Job);
        let (mut setups, mut occupations) = (Vec::with_capacity(machines * nodes * nodes), Vec::new());
        for machine in 0..machines {
            for before in 0..nodes {
                occupations.push(job_at(before).map_or(0.0, |job| shop.occupation(job, machine) as f32));
                setups.extend(
                    (0..jobs).map(|after| shop.setups.between(machine, job_at(before), after as Job) as f32),
                );
                setups.push(0.0);
            }
        }
        meter.charge(8 * setups.len());
        let mean_setup = setups.iter().map(|&setup| f64::from(setup)).sum::<f64>() / setups.len() as f64;
        let quickest =
            |job: usize| (0..machines).map(|it| occupations[it * nodes + job]).fold(f32::MAX, f32::min);
        let quickest: Vec<f32> = (0..jobs).map(quickest).collect();
        // Moves change a load by a job's time on a good machine, and by setups that are taken as they come.
        let unit = (quickest.iter().sum::<f32>() / jobs as f32 + mean_setup as f32).max(1.0);
        let mut links = Self {
            shop,
            nodes,
            setups,
            occupations,
            neighbours: Default::default(),
            tours: vec![Vec::new(); machines],
            places: vec![Place::default(); jobs],
            loads: vec![0; machines],
            capped_loads: vec![0.0; machines],
            unit,
            first_cap: (settings.cap * settings.heat) as f32 * unit,
            first_imbalance: settings.imbalance as f32 / unit,
            cap: f32::INFINITY,
            imbalance: 0.0,
            level: 0.0,
        };
        links.neighbours =
            [Side::Successor, Side::Predecessor].map(|side| links.cheapest_links(side, &quickest));
        links.load(&sequences.to_vec(), meter);
        links
    }

    pub fn sequences(&self) -> Vec<Vec<Job>> {
        self.tours.iter().map(|tour| tour[1..tour.len() - 1].to_vec()).collect()
    }

    /// A neighbour costs its setup, and the time that it takes here beyond its quickest machine.
    fn cheapest_links(&self, side: Side, quickest: &[f32]) -> Vec<[Job; NEIGHBOURS]> {
        let mut costs: Vec<(u32, Job)> = Vec::new();
        let of_node = |row: usize| {
            let (machine, node) = (row / self.nodes, (row % self.nodes) as Job);
            let cost = |job: Job| {
                let (before, after) = if side == Side::Successor { (node, job) } else { (job, node) };
                self.link(machine, before, after) + self.occupation(machine, job) - quickest[job as usize]
            };
            // The bits of floats that are not negative sort as they do.
            costs.clear();
            costs.extend(
                (0..quickest.len())
                    .map(|job| job as Job)
                    .filter(|&job| job != node)
                    .map(|job| (cost(job).to_bits(), job)),
            );
            costs.select_nth_unstable(NEIGHBOURS - 1);
            costs[..NEIGHBOURS].sort_unstable();
            std::array::from_fn(|rank| costs[rank].1)
        };
        (0..self.tours.len() * self.nodes).map(of_node).collect()
    }

    #[inline(always)]
    fn link(&self, machine: usize, before: Job, after: Job) -> f32 {
        let setup = self.setups[(machine * self.nodes + before as usize) * self.nodes + after as usize];
        if setup < self.cap { setup } else { self.cap }
    }

    #[inline(always)]
    fn occupation(&self, machine: usize, job: Job) -> f32 {
        self.occupations[machine * self.nodes + job as usize]
    }

    /// A load counts in full at the mean, ever more above it, and ever less below.
    #[inline(always)]
    fn weigh(&self, load: f32) -> f32 {
        let excess = load - self.level;
        let bend = self.imbalance * excess;
        if excess > 0.0 { excess * (1.0 + bend) } else { excess / (1.0 - 0.5 * bend).sqrt() }
    }

    fn refresh(&mut self, machine: usize, meter: &mut Meter) {
        let tour = &self.tours[machine];
        meter.charge(4 * tour.len());
        let jobs = &tour[1..tour.len() - 1];
        for (before, &job) in jobs.iter().enumerate() {
            self.places[job as usize] = Place { machine, position: before + 1 };
        }
        self.loads[machine] = self.shop.load(machine, jobs);
        let added = |pair: &[Job]| self.link(machine, pair[0], pair[1]) + self.occupation(machine, pair[1]);
        self.capped_loads[machine] = tour.windows(2).map(added).sum();
    }

    /// Joins the node at `from` to the one after `to`. Two neighbouring blocks change places for that, and the third
    /// cut is the best one. A link is known by the position before it.
    fn reorder(&mut self, machine: usize, from: usize, to: usize, tolerance: f32, meter: &mut Meter) -> bool {
        let (tour, links) = (&self.tours[machine], self.tours[machine].len() - 1);
        let join = |before: usize, after: usize| self.link(machine, tour[before], tour[after + 1]);
        // Read as a ring, the tour must pass the cuts in the order from, to, third.
        let thirds = if from < to { (to + 1..links).chain(0..from) } else { (to + 1..from).chain(0..0) };
        let mut best = (f32::INFINITY, 0);
        meter.charge(REORDERING_WORK + 2 * thirds.size_hint().0);
        for third in thirds {
            let change = join(to, third) + join(third, from) - join(third, third);
            best = if change < best.0 { (change, third) } else { best };
        }
        let (load, (closing, third)) = (self.capped_loads[machine], best);
        let change = join(from, to) - join(from, from) - join(to, to) + closing;
        if closing.is_infinite() || self.weigh(load + change) - self.weigh(load) > tolerance {
            return false;
        }
        let mut cuts = [from, to, third];
        cuts.sort_unstable();
        self.tours[machine][cuts[0] + 1..=cuts[2]].rotate_left(cuts[1] - cuts[0]);
        self.refresh(machine, meter);
        true
    }

    /// Takes one more job into a block of `here`, at the side that is away from the new link.
    /// `None` at the end of the tour, or if the block has become hopeless on `there`.
    #[inline(always)]
    fn grow(
        &self,
        block: Block,
        burden: Burden,
        [here, there]: [usize; 2],
        side: Side,
    ) -> Option<(Block, Burden)> {
        let tour = &self.tours[here];
        let (grown, position, link) = match side {
            Side::Successor => (Block { end: block.end + 1, ..block }, block.end, block.end - 1),
            Side::Predecessor => {
                (Block { start: block.start - 1, ..block }, block.start - 1, block.start - 1)
            }
        };
        if position == 0 || position == tour.len() - 1 {
            return None;
        }
        let added = |machine: usize| {
            let inner =
                if block.start < block.end { self.link(machine, tour[link], tour[link + 1]) } else { 0.0 };
            self.occupation(machine, tour[position]) + inner
        };
        let burden = Burden { here: burden.here + added(here), there: burden.there + added(there) };
        (burden.there - burden.here <= HOPELESS_UNITS * self.unit).then_some((grown, burden))
    }

    /// The links that hold `block` of `source` in the place of `gap` on `machine`.
    #[inline(always)]
    fn fittings(&self, machine: usize, gap: Block, source: usize, block: Block) -> f32 {
        let (before, after) = (self.tours[machine][gap.start - 1], self.tours[machine][gap.end]);
        if block.start == block.end {
            return self.link(machine, before, after);
        }
        let tour = &self.tours[source];
        self.link(machine, before, tour[block.start]) + self.link(machine, tour[block.end - 1], after)
    }

    /// A block that begins or ends with the `guest` enters at the `link`. It may eject a block there, which takes
    /// the place that it has left. Of all their lengths, the best pair is tried.
    fn eject(&mut self, link: Place, guest: Place, side: Side, tolerance: f32, meter: &mut Meter) -> bool {
        meter.charge(EJECTION_WORK);
        let (home, away) = (link.machine, guest.machine);
        let empty_at = |start: usize| (Block { start, end: start }, Burden::default());
        let mut best: Option<[Block; 2]> = None;
        let mut least = self.weigh(self.capped_loads[home]) + self.weigh(self.capped_loads[away]) + tolerance;
        let (mut coming, mut brought) = empty_at(guest.position + usize::from(side == Side::Predecessor));
        for _ in 0..LONGEST_BLOCK {
            let Some(grown) = self.grow(coming, brought, [away, home], side) else { break };
            (coming, brought) = grown;
            let left_away =
                self.capped_loads[away] - brought.here - self.fittings(away, coming, away, coming);
            let (mut going, mut taken) = empty_at(link.position + 1);
            for length in 0..LONGEST_BLOCK {
                if length > 0 {
                    let Some(grown) = self.grow(going, taken, [home, away], side) else { break };
                    (going, taken) = grown;
                }
                let left_home =
                    self.capped_loads[home] - taken.here - self.fittings(home, going, home, going);
                let energy = self.weigh(left_home + brought.there + self.fittings(home, going, away, coming))
                    + self.weigh(left_away + taken.there + self.fittings(away, coming, home, going));
                if energy <= least {
                    (best, least) = (Some([coming, going]), energy);
                }
            }
        }
        let Some([coming, going]) = best else { return false };
        let guests = self.tours[away][coming.start..coming.end].to_vec();
        let ejected: Vec<Job> = self.tours[home].splice(going.start..going.end, guests).collect();
        self.tours[away].splice(coming.start..coming.end, ejected);
        self.refresh(home, meter);
        self.refresh(away, meter);
        true
    }
}

impl Workspace for Links<'_> {
    type Layout = Vec<Vec<Job>>;

    fn save(&self, layout: &mut Self::Layout) {
        layout.resize(self.tours.len(), Vec::new());
        layout.iter_mut().zip(&self.tours).for_each(|(jobs, tour)| tour[1..tour.len() - 1].clone_into(jobs));
    }

    fn load(&mut self, layout: &Self::Layout, meter: &mut Meter) {
        let terminal = [(self.nodes - 1) as Job];
        for (machine, jobs) in layout.iter().enumerate() {
            self.tours[machine] = [&terminal[..], jobs, &terminal].concat();
            self.refresh(machine, meter);
        }
    }

    fn schedule(&mut self) -> Schedule {
        self.shop.schedule(&self.sequences())
    }

    fn items(&self) -> usize {
        // A move is cheap and seldom passes, so a call needs one for each of a job's links to be worth its overhead.
        self.shop.jobs() * NEIGHBOURS
    }

    fn unit(&self) -> f32 {
        self.unit
    }

    fn objective(&self) -> Time {
        self.loads.iter().copied().max().unwrap_or(0)
    }

    /// Unlike the energy of an attempt, this does not depend on the mean load of a moment before.
    fn energy(&self, _: &Pressure) -> f64 {
        let mean = self.capped_loads.iter().sum::<f32>() / self.tours.len() as f32;
        self.capped_loads.iter().map(|load| f64::from(mean + self.weigh(load - mean + self.level))).sum()
    }

    fn prepare(&mut self, progress: f64, meter: &mut Meter) {
        let closing = (1.0 - (1.0 - progress) / CLOSING_SHARE).max(0.0);
        let cap = self.first_cap * libm::pow(CAP_RISE, closing) as f32;
        self.imbalance = self.first_imbalance * libm::pow(IMBALANCE_RISE, closing) as f32;
        if std::mem::replace(&mut self.cap, cap) != cap {
            for machine in 0..self.tours.len() {
                self.refresh(machine, meter);
            }
        }
        self.level = self.capped_loads.iter().sum::<f32>() / self.tours.len() as f32;
    }

    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool {
        let machine = run.random.below(self.tours.len());
        let tour = &self.tours[machine];
        // The dearer of two random links is the one to break.
        let [first, second] = [(); 2].map(|()| run.random.below(tour.len() - 1));
        let cost = |position: usize| self.link(machine, tour[position], tour[position + 1]);
        let position = if cost(second) > cost(first) { second } else { first };
        let choice = run.random.below(2 * NEIGHBOURS);
        let side = if choice.is_multiple_of(2) { Side::Successor } else { Side::Predecessor };
        let node = tour[position + side as usize] as usize;
        let guest =
            self.places[self.neighbours[side as usize][machine * self.nodes + node][choice / 2] as usize];
        let (tolerance, meter) = (attempt.tolerance(&mut run.random), &mut run.meter);
        match side {
            _ if guest.machine != machine => {
                self.eject(Place { machine, position }, guest, side, tolerance, meter)
            }
            Side::Successor => self.reorder(machine, position, guest.position - 1, tolerance, meter),
            Side::Predecessor => self.reorder(machine, guest.position, position, tolerance, meter),
        }
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::budget::Budget;
    use shoptune_shop::generate::Recipe;
    use shoptune_shop::{Shop, check};

    use super::*;

    #[test]
    fn no_cold_move_raises_the_energy_of_the_capped_loads_and_hot_ones_keep_the_schedule_whole() {
        let recipe = "{kind: dupmsp, jobs: [15, 40], machines: [1, 3], factories: [1, 2], count: 2, seed: 1}";
        let recipe: Recipe = serde_yaml::from_str(recipe).unwrap();
        let settings = LinkSettings { share: 1.0, heat: 0.1, cooling: 1.0, cap: 5.0, imbalance: 1.0 };
        let mut run = Run::new(Budget::Work(u64::MAX), 1);
        for made in recipe.instances().unwrap() {
            let instance = made.unwrap().1;
            let Shop::Parallel(shop) = &instance.shop else { panic!() };
            let mut sequences = vec![Vec::new(); shop.machines()];
            sequences[0] = (0..shop.jobs() as Job).collect();
            let mut links = Links::new(shop, &sequences, &settings, &mut run.meter);
            let pressure = Pressure {
                target: 0,
                slack_weight: 0.0,
                overload_weight: 0.0,
                curvature: 0.0,
                smoothing: 0.0,
            };
            let at = |temperature| Attempt { temperature, swap: false, between: false, reach: 0.0, pressure };
            let energy =
                |links: &Links| links.capped_loads.iter().map(|&load| links.weigh(load)).sum::<f32>();
            let mut made = 0;
            for _ in 0..500 {
                links.prepare(0.0, &mut run.meter);
                let before = energy(&links);
                made += usize::from(links.attempt(&at(0.0), &mut run));
                assert!(energy(&links) <= before + 0.01);
                links.attempt(&at(30.0), &mut run);
            }
            assert!(made > 20, "{made}");
            assert_eq!(check::verify(&instance, &links.schedule()), Ok(links.objective()));
        }
    }
}
