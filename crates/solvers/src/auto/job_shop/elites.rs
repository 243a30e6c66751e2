//! Good schedules that differ from one another, and new ones between two of them.
//!
//! This is path relinking. The distance that is asked of the members shrinks as the budget runs
//! out, so that they spread at first and gather at the end.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_shop::plant::network::{Entry, Network};

use super::settings::Settings;
use super::solution::{self, Solution};
use crate::auto::span;

/// More would never be recombined often enough, whatever the budget.
const MOST_MEMBERS: usize = 30;
/// A task in another way counts as much as one that is so many places away.
const OTHER_WAY: u64 = 2;

struct Member {
    solution: Solution,
    /// Per task, its way, and how many tasks start before it on its machine.
    places: Vec<(u32, u32)>,
}

#[derive(Default)]
pub struct Elites {
    members: Vec<Member>,
    /// How many it is to hold. This is set with the first, whose cost tells how many the budget can make.
    capacity: usize,
    /// The mean distance between the members when it was first full.
    usual_distance: Option<f64>,
}

impl Member {
    fn new(network: &Network, solution: Solution) -> Self {
        let mut by_start = solution.list.clone();
        by_start.sort_by_key(|entry| solution.starts[entry.task()]);
        let (mut places, mut counts) = (vec![(0, 0); by_start.len()], vec![0; network.machines.len()]);
        for entry in by_start {
            let count = &mut counts[network.ways[entry.way()].machine];
            places[entry.task()] = (entry.way, *count);
            *count += 1;
        }
        Self { solution, places }
    }

    fn distance(&self, other: &Self) -> f64 {
        let apart = |(a, b): (&(u32, u32), &(u32, u32))| {
            if a.0 == b.0 { a.1.abs_diff(b.1).into() } else { OTHER_WAY }
        };
        self.places.iter().zip(&other.places).map(apart).sum::<u64>() as f64
    }
}

impl Elites {
    /// Whether it takes more schedules that were made afresh.
    pub fn is_filling(&self) -> bool {
        self.usual_distance.is_none() && self.capacity >= 2
    }

    pub fn admit(&mut self, network: &Network, solution: Solution, settings: &Settings, meter: &mut Meter) {
        meter.charge(network.tasks.len() * (1 + self.members.len()));
        if self.members.is_empty() {
            let affordable = span::affordable_work(meter) / meter.work().max(1) as f64;
            self.capacity = ((settings.elites * affordable.sqrt()) as usize).clamp(1, MOST_MEMBERS);
        }
        let new = Member::new(network, solution);
        let least = self.usual_distance.unwrap_or(0.0) * settings.spread * (1.0 - meter.progress());
        let is_near = |member: &Member| member.distance(&new) <= least;
        if self.members.iter().any(|member| member.solution.rank < new.solution.rank && is_near(member)) {
            return;
        }
        self.members.retain(|member| !is_near(member));
        // It goes before those that are as good, so that the search can drift.
        let place = self.members.partition_point(|member| member.solution.rank < new.solution.rank);
        self.members.insert(place, new);
        self.members.truncate(self.capacity);
        if self.members.len() == self.capacity && self.is_filling() {
            let distances = self.members.windows(2).map(|pair| pair[0].distance(&pair[1]));
            self.usual_distance = Some(distances.sum::<f64>() / (self.capacity - 1) as f64);
        }
    }

    /// Two members, or `None` if there are no two.
    pub fn parents(&self, random: &mut Random) -> Option<[&Solution; 2]> {
        let first = random.below(self.members.len());
        let second = random.other_than(first, self.members.len());
        (first != second).then(|| [first, second].map(|member| &self.members[member].solution))
    }
}

/// A list about a `share` of the way from one schedule to another. Each job's tasks start somewhere between their two
/// starts, and the job has its ways from one of the two.
pub fn blend(network: &Network, [from, to]: [&Solution; 2], share: f64, random: &mut Random) -> Vec<Entry> {
    let width = 2.0 * share.min(1.0 - share);
    let draw = |_| (share + width * (random.unit() - 0.5), random.chance(share));
    let leanings: Vec<(f64, bool)> = (0..network.jobs.len()).map(draw).collect();
    let leaning = |task: usize| leanings[network.tasks[task].job];
    let start = |task: usize| {
        from.starts[task] as f64 + leaning(task).0 * (to.starts[task] - from.starts[task]) as f64
    };
    let mut keys: Vec<f64> = (0..network.tasks.len()).map(start).collect();
    let mut other_ways = vec![0; keys.len()];
    to.list.iter().for_each(|entry| other_ways[entry.task()] = entry.way());
    let mixed = |entry: &Entry| {
        Entry::new(entry.task(), if leaning(entry.task()).1 { other_ways[entry.task()] } else { entry.way() })
    };
    let mut list: Vec<Entry> = from.list.iter().map(mixed).collect();
    solution::sort_by_keys(network, &mut list, &mut keys);
    list
}
