//! Beam search over the order of one line's jobs.
//!
//! A node is a partial order. At each level every node tries every waiting job, a job in each SIMD lane, and the most
//! promising children form the next level. With a width of 1 and [`Guide::Waste`] this is profile fitting.
//! Times are floats here. They only guide the choice, and the order that comes out is timed exactly elsewhere.

use shoptune_core::budget::Meter;
use shoptune_core::lanes::{LANES, dispatched};
use shoptune_shop::Job;
use shoptune_shop::assembly::Line;

/// In [`Guide::Bound`], what idle time weighs beside the bound at the first level.
const IDLE_WEIGHT: f32 = 0.2;
/// The share of the way to its last waste that a job's prize goes after a pass.
const LEARNING_RATE: f32 = 0.1;
/// A pass remembers at most so many nodes, of 8 bytes each.
const MOST_NODES: usize = 1 << 22;
/// Nor is a beam wider than this per job, since a small shop is solved by then.
const WIDTH_PER_JOB: usize = 100;
/// What one machine of 16 children counts as work, and what keeping a node does per machine.
const PRICING_WORK: usize = 3;
const KEEPING_WORK: usize = 12;

type Lanes = [f32; LANES];
/// A bit per lane.
type LaneSet = u16;

#[derive(Clone, Copy, PartialEq)]
pub enum Guide {
    /// The order grows at its end, under blocking. A node costs the time that its machines have stood idle or blocked,
    /// less its jobs' prizes.
    Waste,
    /// The order grows from both ends in turn, without blocking. A node costs its lower bound on the makespan. That
    /// tells little at first, so the share of each end's time that is idle counts too, the less the more is placed.
    Bound,
}

/// One machine at one end of a partial order.
#[derive(Clone, Copy, Default)]
struct Front {
    /// When it comes free, counted from that end.
    free: f32,
    /// How much of that time it works.
    busy: f32,
}

/// The nodes of one level, side by side.
#[derive(Default)]
struct Level {
    /// Per node, the machines at the first end and then at the other. Each end lists them in its own direction.
    fronts: Vec<Front>,
    waiting: Vec<LaneSet>,
    prizes: Vec<f32>,
}

/// How a node came from the level before.
#[derive(Clone, Copy)]
struct Link {
    parent: u32,
    job: Job,
}

pub struct Beam {
    guide: Guide,
    /// The first end is that of the last job.
    is_mirrored: bool,
    jobs: usize,
    machines: usize,
    /// Per end, `[group of jobs * machines + machine]`.
    times: [Vec<Lanes>; 2],
    /// Per end and machine, the sum over all jobs.
    totals: [Vec<f32>; 2],
    /// A job that fits badly earns this for being placed, or all such jobs would be left to the end.
    prizes: Vec<Lanes>,
}

impl Beam {
    pub fn new(line: &Line, guide: Guide, is_mirrored: bool) -> Self {
        let (jobs, machines) = (line.shop.jobs(), line.machines);
        let groups = jobs.div_ceil(LANES);
        let mut times = [(); 2].map(|()| vec![[0.0; LANES]; groups * machines]);
        let mut totals = [(); 2].map(|()| vec![0.0; machines]);
        for job in 0..jobs {
            for (machine, &time) in line.times_of(job as Job).iter().enumerate() {
                let forward_end = usize::from(is_mirrored);
                for (end, place) in [(forward_end, machine), (1 - forward_end, machines - 1 - machine)] {
                    times[end][job / LANES * machines + place][job % LANES] = time as f32;
                    totals[end][place] += time as f32;
                }
            }
        }
        Self { guide, is_mirrored, jobs, machines, times, totals, prizes: vec![[0.0; LANES]; groups] }
    }

    pub fn largest_width(&self) -> usize {
        (MOST_NODES / self.jobs).min(WIDTH_PER_JOB * self.jobs).max(1)
    }

    /// The best order that a beam of `width` finds. If the meter runs out, a wide beam ends as a narrow one, and a
    /// beam of width 1 gives up.
    pub fn pass(&self, width: usize, meter: &mut Meter) -> Option<Vec<Job>> {
        let groups = self.prizes.len();
        let mut level = Level {
            fronts: vec![Front::default(); 2 * self.machines],
            waiting: vec![0; groups],
            prizes: vec![0.0],
        };
        for job in 0..self.jobs {
            level.waiting[job / LANES] |= 1 << (job % LANES);
        }
        let (mut next, mut history) = (Level::default(), Vec::<Vec<Link>>::new());
        let mut children = Cheapest::default();
        for placed in 0..self.jobs {
            children.begin(width);
            for node in 0..level.prizes.len() {
                if meter.exhausted() {
                    if width == 1 {
                        return None;
                    }
                    if node > 0 {
                        break;
                    }
                }
                meter.charge(PRICING_WORK * groups * self.machines);
                price_children(self, &level, node, placed, &mut children);
            }
            let links = children.finish(if meter.exhausted() { 1 } else { width });
            meter.charge(KEEPING_WORK * links.len() * self.machines);
            self.extend(&level, &links, self.end_at(placed), &mut next);
            std::mem::swap(&mut level, &mut next);
            history.push(links);
        }
        let best = (0..level.prizes.len())
            .min_by(|&a, &b| self.makespan(&level, a).total_cmp(&self.makespan(&level, b)));
        Some(self.order(&history, best?))
    }

    /// Moves each job's prize towards the waste that it causes in `order`.
    pub fn learn_prizes(&mut self, order: &[Job]) {
        let mut fronts = vec![Front::default(); self.machines];
        let waste = |fronts: &[Front]| fronts.iter().map(|front| front.free - front.busy).sum::<f32>();
        for place in 0..order.len() {
            let job = order[if self.is_mirrored { order.len() - 1 - place } else { place }] as usize;
            let before = waste(&fronts);
            self.advance(&mut fronts, 0, job);
            // The first job's waste is that of filling the line, which is no fault of its own.
            if place > 0 {
                let prize = &mut self.prizes[job / LANES][job % LANES];
                *prize += LEARNING_RATE * (waste(&fronts) - before - *prize);
            }
        }
    }

    fn end_at(&self, placed: usize) -> usize {
        if self.guide == Guide::Bound { placed % 2 } else { 0 }
    }

    fn fronts<'a>(&self, level: &'a Level, node: usize, end: usize) -> &'a [Front] {
        &level.fronts[(2 * node + end) * self.machines..][..self.machines]
    }

    fn advance(&self, fronts: &mut [Front], end: usize, job: usize) {
        let times = &self.times[end][job / LANES * self.machines..][..self.machines];
        let mut now = fronts[0].free;
        for (machine, times) in times.iter().enumerate() {
            let time = times[job % LANES];
            now = match self.guide {
                Guide::Waste => larger(now + time, fronts.get(machine + 1).map_or(0.0, |next| next.free)),
                Guide::Bound => larger(now, fronts[machine].free) + time,
            };
            fronts[machine] = Front { free: now, busy: fronts[machine].busy + time };
        }
    }

    fn extend(&self, level: &Level, links: &[Link], end: usize, next: &mut Level) {
        let (groups, machines) = (self.prizes.len(), self.machines);
        next.fronts.clear();
        next.waiting.clear();
        next.prizes.clear();
        for (node, link) in links.iter().enumerate() {
            let (parent, job) = (link.parent as usize, link.job as usize);
            next.fronts.extend_from_slice(&level.fronts[2 * parent * machines..][..2 * machines]);
            self.advance(&mut next.fronts[(2 * node + end) * machines..][..machines], end, job);
            next.waiting.extend_from_slice(&level.waiting[parent * groups..][..groups]);
            next.waiting[node * groups + job / LANES] &= !(1 << (job % LANES));
            next.prizes.push(level.prizes[parent] + self.prizes[job / LANES][job % LANES]);
        }
    }

    /// Of a whole order: the longest path that passes from one end to the other.
    fn makespan(&self, level: &Level, node: usize) -> f32 {
        let ends = self.fronts(level, node, 0).iter().zip(self.fronts(level, node, 1).iter().rev());
        ends.map(|(first, second)| first.free + second.free).fold(0.0, larger)
    }

    fn order(&self, history: &[Vec<Link>], mut node: usize) -> Vec<Job> {
        // The links lead from the middle of the order outwards.
        let mut order = std::collections::VecDeque::with_capacity(self.jobs);
        for (placed, links) in history.iter().enumerate().rev() {
            let Link { parent, job } = links[node];
            let is_at_start = (self.end_at(placed) == 0) != self.is_mirrored;
            if is_at_start {
                order.push_front(job)
            } else {
                order.push_back(job)
            }
            node = parent as usize;
        }
        order.into()
    }
}

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

dispatched! {
    fn price_children(beam: &Beam, level: &Level, node: usize, placed: usize, children: &mut Cheapest) {
        let (groups, end) = (beam.prizes.len(), beam.end_at(placed));
        let (own, other) = (beam.fronts(level, node, end), beam.fronts(level, node, 1 - end));
        let share_placed = (placed + 1) as f32 / beam.jobs as f32;
        // What all children of the node have in common.
        let common: f32 = match beam.guide {
            Guide::Waste => -level.prizes[node] - own.iter().map(|front| front.busy).sum::<f32>(),
            Guide::Bound => other.iter().map(|front| (front.free - front.busy) / (front.free + 1.0)).sum(),
        };
        for (group, &waiting) in level.waiting[node * groups..][..groups].iter().enumerate() {
            if waiting == 0 {
                continue;
            }
            let times = &beam.times[end][group * beam.machines..][..beam.machines];
            let costs = match beam.guide {
                Guide::Waste => wastes(own, times, beam.prizes[group].map(|prize| common - prize)),
                Guide::Bound => bounds([own, other], times, &beam.totals[end], common, share_placed),
            };
            let mut cheap = waiting;
            for (lane, &cost) in costs.iter().enumerate() {
                cheap &= !(LaneSet::from(cost >= children.limit) << lane);
            }
            while cheap != 0 {
                let lane = cheap.trailing_zeros() as usize;
                children.add(costs[lane], Link { parent: node as u32, job: (group * LANES + lane) as Job });
                cheap &= cheap - 1;
            }
        }
    }
}

/// Adds to `costs`, for each machine, when the lane's job leaves it less the job's time there.
#[inline(always)]
fn wastes(fronts: &[Front], times: &[Lanes], mut costs: Lanes) -> Lanes {
    let mut now = [fronts[0].free; LANES];
    for (machine, times) in times.iter().enumerate() {
        let next_free = fronts.get(machine + 1).map_or(0.0, |next| next.free);
        for lane in 0..LANES {
            now[lane] = larger(now[lane] + times[lane], next_free);
            costs[lane] += now[lane] - times[lane];
        }
    }
    costs
}

/// bound × (α + (1 − α) × weight × mean idle share), where α is the share of the jobs that is placed.
/// A machine's bound is all its work, and its idle time at both ends.
#[inline(always)]
fn bounds(
    [own, other]: [&[Front]; 2],
    times: &[Lanes],
    totals: &[f32],
    other_idle: f32,
    alpha: f32,
) -> Lanes {
    let (mut now, mut bound, mut idle_shares) = ([0.0; LANES], [0.0; LANES], [other_idle; LANES]);
    for (((front, opposite), times), total) in own.iter().zip(other.iter().rev()).zip(times).zip(totals) {
        let rest = total + opposite.free - opposite.busy;
        for lane in 0..LANES {
            let start = larger(now[lane], front.free);
            let idle = start - front.busy;
            now[lane] = start + times[lane];
            bound[lane] = larger(bound[lane], idle + rest);
            idle_shares[lane] += idle / (now[lane] + 1.0);
        }
    }
    let weight = (1.0 - alpha) * IDLE_WEIGHT / times.len() as f32;
    std::array::from_fn(|lane| bound[lane] * (alpha + weight * idle_shares[lane]))
}

/// The cheapest children of a level.
#[derive(Default)]
struct Cheapest {
    children: Vec<(f32, Link)>,
    width: usize,
    /// A child that costs this much is not among them.
    limit: f32,
}

impl Cheapest {
    fn begin(&mut self, width: usize) {
        self.children.clear();
        (self.width, self.limit) = (width, f32::INFINITY);
    }

    #[inline]
    fn add(&mut self, cost: f32, link: Link) {
        self.children.push((cost, link));
        if self.children.len() > 2 * self.width {
            self.limit = self.children.select_nth_unstable_by(self.width, Self::order).1.0;
            self.children.truncate(self.width);
        }
    }

    /// Cheapest first, so that the next level's limit falls early.
    fn finish(&mut self, width: usize) -> Vec<Link> {
        self.children.sort_unstable_by(Self::order);
        self.children.iter().take(width).map(|&(_, link)| link).collect()
    }

    /// No two children are equal in it, so every way of sorting gives the same beam.
    fn order((a, a_link): &(f32, Link), (b, b_link): &(f32, Link)) -> std::cmp::Ordering {
        a.total_cmp(b).then((a_link.parent, a_link.job).cmp(&(b_link.parent, b_link.job)))
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::random::Random;
    use shoptune_shop::assembly::AssemblyShop;
    use shoptune_shop::{Form, Instance, Shop, samples};

    use super::*;

    #[test]
    fn a_beam_that_holds_every_order_finds_the_optimum_in_either_direction() {
        let mut random = Random::new(1);
        for case in 0..60 {
            let Shop::Assembly(shop) = samples::instance(Form::Permutation, 5, &mut random).shop else {
                panic!()
            };
            let shop = AssemblyShop { factories: 1, ..shop };
            let guide = if shop.blocking { Guide::Waste } else { Guide::Bound };
            let beam = Beam::new(&Line::new(&shop), guide, case % 2 == 0);
            let found = shop.schedule(&[beam.pass(120, &mut Meter::unlimited()).unwrap()], None).objective;
            assert_eq!(found, samples::brute_force(&Instance::unnamed(Shop::Assembly(shop)).unwrap()));
        }
    }
}
