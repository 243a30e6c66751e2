//! What a generated job shop is equipped with: work centres, changeovers, people and tools. Every factory has the same.

use std::ops::Range;

use shoptune_core::random::Random;

use super::super::{DAY, SHIFT, Shifts};
use super::Knobs;
use crate::Time;
use crate::plant::{Absence, Changeovers, Layout, Machine, Need, Period, Resource};

/// The share of a machine shop's work centres that need nobody and never close, as furnaces do.
const UNATTENDED: f64 = 0.2;
/// The least busy work centre gets this share of the work per machine that the busiest may get.
const LIGHTEST_LOAD: f64 = 0.6;
/// So many of the named workers are trained for a work centre, if there are as many.
pub const WORKERS_PER_CENTRE: usize = 3;
/// How far a worker's time at a work centre is from the usual, at most.
const SKILL_SPREAD: f64 = 0.25;

pub struct Site {
    pub layout: Layout,
    pub centres: Vec<Centre>,
    /// A table per work centre.
    pub changeovers: Changeovers,
    /// Those of one factory.
    pools: Vec<Pool>,
    /// Indices into `pools`. The tools are one per family, from this one on.
    setters: Option<usize>,
    first_tool: Option<usize>,
    has_shifts: bool,
}

pub struct Centre {
    /// Counted within a factory.
    pub machines: Range<usize>,
    /// Its share of the shop's steps, up to a factor.
    pub load: f64,
    /// The ways to staff a step there; never empty.
    pub staffings: Vec<Staffing>,
    is_attended: bool,
}

#[derive(Clone, Copy)]
pub struct Staffing {
    /// An index into a factory's pools.
    pub pool: Option<usize>,
    /// The time that it takes, over the usual one.
    pub pace: f64,
}

struct Pool {
    name: String,
    count: u32,
    /// How many are there after the day's first shift.
    late: u32,
}

impl Site {
    pub fn new(knobs: &Knobs, random: &mut Random) -> Self {
        let centres = centres(knobs, random);
        let mut site = Self {
            layout: Layout::new(&vec![vec![knobs.size.machines]; knobs.size.factories]),
            changeovers: changeovers(knobs, centres.len(), random),
            centres,
            pools: Vec::new(),
            setters: None,
            first_tool: None,
            has_shifts: knobs.shifts != Shifts::Always,
        };
        site.hire(knobs, random);
        if knobs.tools > 0.0 {
            site.first_tool = Some(site.pools.len());
            let tool = |number| Pool { name: format!("Tool {number}"), count: 1, late: 1 };
            site.pools.extend((1..=knobs.families).map(tool));
        }
        site
    }

    /// With both operators and named workers, the attended work centres have the one and the other in turn.
    fn hire(&mut self, knobs: &Knobs, random: &mut Random) {
        let has_both = knobs.operators > 0.0 && knobs.workers > 0.0;
        let machines = knobs.size.machines as f64;
        let headcount = |per_machine: f64| ((per_machine * machines).round() as u32).max(1);
        let mut add_pool = |name: &str, count: u32| {
            let late = (knobs.late_staff * f64::from(count)).round() as u32;
            self.pools.push(Pool { name: name.to_owned(), count, late });
            self.pools.len() - 1
        };
        // Each kind of people then serves half of the machines.
        let served = if has_both { 0.5 } else { 1.0 };
        let operators =
            (knobs.operators > 0.0).then(|| add_pool("Operators", headcount(served * knobs.operators)));
        let has_setters = knobs.setters > 0.0 && knobs.changeover_ratio > 0.0;
        self.setters = has_setters.then(|| add_pool("Setters", headcount(knobs.setters)));

        let first_worker = self.pools.len();
        let workers = if knobs.workers > 0.0 { headcount(served * knobs.workers) as usize } else { 0 };
        let stay_late = (knobs.late_staff * workers as f64).round() as usize;
        for (number, rank) in (1..).zip(random.permutation(workers)) {
            self.pools.push(Pool {
                name: format!("Worker {number}"),
                count: 1,
                late: (rank < stay_late).into(),
            });
        }
        // Neighbouring work centres share workers, and every worker has a work centre where there are enough.
        let mut next_worker = 0;
        for (turn, centre) in self.centres.iter_mut().filter(|centre| centre.is_attended).enumerate() {
            if workers > 0 && (operators.is_none() || turn % 2 == 1) {
                let trained = (0..WORKERS_PER_CENTRE.min(workers)).map(|offset| Staffing {
                    pool: Some(first_worker + (next_worker + offset) % workers),
                    pace: 1.0 + SKILL_SPREAD * (2.0 * random.unit() - 1.0),
                });
                centre.staffings = trained.collect();
                next_worker += centre.machines.len().min(WORKERS_PER_CENTRE);
            } else {
                centre.staffings = vec![Staffing { pool: operators, pace: 1.0 }];
            }
        }
    }

    /// One of a factory's pool.
    pub fn need(&self, factory: usize, pool: usize) -> Need {
        Need { resource: factory * self.pools.len() + pool, count: 1 }
    }

    /// The pool that is a family's tool.
    pub fn tool(&self, family: usize) -> Option<usize> {
        self.first_tool.map(|first| first + family)
    }

    /// Calendar 0 has the shop's shifts, and calendar 1 never closes.
    pub fn machines(&self) -> Vec<Machine> {
        let machine = |(factory, index, _): (usize, usize, usize)| Machine {
            calendar: usize::from(self.has_shifts && !self.centres[index].is_attended),
            table: if self.changeovers.tables() > 0 { index } else { 0 },
            crew: self.setters.map(|pool| self.need(factory, pool)).into_iter().collect(),
            ..Machine::default()
        };
        self.places().map(machine).collect()
    }

    /// With their shifts for so many days.
    pub fn resources(&self, days: Time) -> Vec<Resource> {
        let resource = |pool: &Pool| {
            let absence = |day: Time| Absence {
                period: Period { from: day * DAY + SHIFT, to: (day + 1) * DAY },
                present: pool.late,
            };
            Resource::new(pool.count, &(0..days).map(absence).collect::<Vec<_>>())
        };
        (0..self.layout.factories()).flat_map(|_| self.pools.iter().map(resource)).collect()
    }

    /// Per resource, how many are there on average while the shop is open, which it is for `daily`.
    pub fn mean_headcounts(&self, daily: Time) -> Vec<f64> {
        let early = SHIFT as f64 / daily as f64;
        let mean = |pool: &Pool| early * f64::from(pool.count) + (1.0 - early) * f64::from(pool.late);
        (0..self.layout.factories()).flat_map(|_| self.pools.iter().map(mean)).collect()
    }

    /// `W3-2` is the second machine of the third work centre.
    pub fn machine_names(&self) -> Vec<String> {
        let name = |(factory, centre, machine): (usize, usize, usize)| {
            self.in_factory(factory, &format!("W{}-{}", centre + 1, machine + 1))
        };
        self.places().map(name).collect()
    }

    pub fn resource_names(&self) -> Vec<String> {
        let names = |factory| self.pools.iter().map(move |pool| self.in_factory(factory, &pool.name));
        (0..self.layout.factories()).flat_map(names).collect()
    }

    fn in_factory(&self, factory: usize, name: &str) -> String {
        if self.layout.factories() > 1 { format!("F{} {name}", factory + 1) } else { name.to_owned() }
    }

    /// Each machine's factory, work centre and place in that.
    fn places(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        (0..self.layout.factories()).flat_map(move |factory| {
            let centres = self.centres.iter().enumerate();
            centres.flat_map(move |(index, centre)| {
                (0..centre.machines.len()).map(move |it| (factory, index, it))
            })
        })
    }
}

/// In the order in which work tends to pass them. In the classic styles every machine is one.
fn centres(knobs: &Knobs, random: &mut Random) -> Vec<Centre> {
    let (machines, is_classic) = (knobs.size.machines, !knobs.style.has_catalogue());
    let count =
        if is_classic { machines } else { ((machines as f64 / knobs.flexibility).round() as usize).max(1) };
    let mut widths = vec![1; count];
    (count..machines).for_each(|_| widths[random.below(count)] += 1);
    let unattended = if is_classic { 0 } else { (UNATTENDED * count as f64).round() as usize };
    let (ranks, mut first) = (random.permutation(count), 0);
    let centre = |(width, rank): (usize, usize)| {
        first += width;
        Centre {
            machines: first - width..first,
            load: width as f64 * (LIGHTEST_LOAD + (1.0 - LIGHTEST_LOAD) * random.unit()),
            staffings: vec![Staffing { pool: None, pace: 1.0 }],
            is_attended: rank >= unattended,
        }
    };
    widths.into_iter().zip(ranks).map(centre).collect()
}

/// Nothing within a family, and otherwise a half to one and a half times the mean.
fn changeovers(knobs: &Knobs, tables: usize, random: &mut Random) -> Changeovers {
    let (families, mean) = (knobs.families, knobs.changeover_ratio * super::items::mean_time(knobs.style));
    if mean == 0.0 && knobs.forbidden == 0.0 {
        return Changeovers::none(families);
    }
    let (mut times, mut forbidden) = (Vec::new(), Vec::new());
    // The last row of a table is for a machine that is set up for nothing.
    for previous in (0..tables).flat_map(|_| 0..=families) {
        for next in 0..families {
            let is_forbidden = next < previous && previous < families && random.chance(knobs.forbidden);
            let time = (mean * (0.5 + random.unit())).round() as Time;
            times.push(if next == previous || is_forbidden { 0 } else { time });
            forbidden.push(is_forbidden);
        }
    }
    Changeovers::new(families, times).forbidding(forbidden)
}
