//! An order of whole jobs, found by treating the shop as one machine.
//!
//! A job's time on that machine is its load on the stations, each priced by how busy it is. So a job that spares the bottleneck is short.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shoptune_shop::Time;
use shoptune_shop::plant::Objective;
use shoptune_shop::plant::network::{NEVER, Network};

use super::loads::Loads;
use super::urgency::Urgency;

/// Ranks are kept in heaps as whole numbers of so many parts.
const RANK_PARTS: f64 = 1e6;

/// The next job is the one with the highest ratio·ln(weight / time) − slack / look-ahead.
#[derive(Debug, Clone, Copy)]
pub struct Ranking {
    pub ratio: f64,
    /// As a share of the whole plan.
    pub look_ahead: f64,
    /// The slack allows so many times the job's processing time.
    pub allowance: f64,
    /// How far slack counts once it is below 0.
    pub overdue: f64,
    /// A station's price is its load over that of the busiest, to this power.
    pub sharpness: f64,
    /// The time that all work takes, over the load of the busiest station.
    pub pace: f64,
}

/// A job that no other waits for, together with its parts.
struct Product {
    job: usize,
    weight: f64,
    /// On the one machine.
    time: f64,
    ready: f64,
    /// When its slack is 0.
    start_due: f64,
}

impl Ranking {
    pub const BY_COST: Self =
        Self { ratio: 1.0, look_ahead: 0.1, allowance: 2.0, overdue: 0.0, sharpness: 3.0, pace: 1.1 };
    pub const BY_DUE_DATE: Self = Self { ratio: 0.0, allowance: 0.0, overdue: 1.0, ..Self::BY_COST };

    /// All jobs that have tasks. Those that are bound to a time go first, and parts before their parents.
    pub(super) fn jobs(
        &self,
        network: &Network,
        urgencies: &[Urgency],
        loads: &Loads,
        stretch: f64,
    ) -> Vec<usize> {
        let products = self.products(network, urgencies, loads, stretch);
        let ranked = match network.shop.objectives[0] {
            Objective::LateJobs if self.ratio > 0.0 => fewest_late(products),
            _ => self.by_apparent_cost(products, self.look_ahead * loads.whole_plan()),
        };
        let latest_start = |job: usize| urgencies[network.jobs[job].tasks.start].latest_start;
        let mut jobs: Vec<usize> = open_jobs(network).filter(|&job| latest_start(job) < NEVER).collect();
        jobs.sort_by_key(|&job| latest_start(job));
        jobs.extend(ranked);
        network.parts_first(&jobs)
    }

    fn products(
        &self,
        network: &Network,
        urgencies: &[Urgency],
        loads: &Loads,
        stretch: f64,
    ) -> Vec<Product> {
        let whole_plan = loads.whole_plan();
        let prices: Vec<f64> =
            loads.totals.iter().map(|total| libm::pow(total / whole_plan, self.sharpness)).collect();
        // All jobs together take the whole plan.
        let priced_total: f64 = prices.iter().zip(&loads.totals).map(|(price, total)| price * total).sum();
        let scale = self.pace * whole_plan / priced_total.max(1.0);

        // Per job with its parts: the time on the one machine, the longest way through the shop, and the last release.
        let mut trees = vec![(0.0, 0.0, 0.0); network.jobs.len()];
        let mut products = Vec::new();
        for job in network.parts_first(&open_jobs(network).collect::<Vec<_>>()) {
            let own = &network.jobs[job];
            let priced = loads.of_job(network, job).iter().map(|load| prices[load.station] * load.time);
            let (mut time, mut length, mut ready) = (scale * priced.sum::<f64>(), 0.0, 0.0);
            for task in &network.tasks[own.tasks.clone()] {
                for &(last, _) in &task.after {
                    let part = network.tasks[last].job;
                    let (its_time, its_length, its_ready) = trees[part];
                    time += its_time / network.jobs[part].awaited_by.len() as f64;
                    (length, ready) = (f64::max(length, its_length), f64::max(ready, its_ready));
                }
                (length, ready) =
                    (length + (task.min_wait + task.shortest) as f64, ready.max(task.ready as f64));
            }
            trees[job] = (time, length, ready);
            // A part with a date of its own is a product as well.
            if own.awaited_by.is_empty() || own.due < NEVER {
                let Urgency { weight, due, .. } = urgencies[own.tasks.start];
                let start_due = due - stretch * self.allowance * length;
                products.push(Product { job, weight, time: time.max(f64::EPSILON), ready, start_due });
            }
        }
        products
    }

    /// The rank of a job changes with the clock at one rate while it has slack, and at another once it has none. So each of the two
    /// groups keeps its order, and a heap for each finds the highest.
    fn by_apparent_cost(&self, products: Vec<Product>, look_ahead: f64) -> Vec<usize> {
        let rank_at = |index: usize, now: f64, slack_share: f64| {
            let Product { weight, time, start_due, .. } = products[index];
            self.ratio * libm::log(weight / time) - slack_share * (start_due - now) / look_ahead
        };
        let key = |index: usize, slack_share: f64| {
            ((rank_at(index, 0.0, slack_share) * RANK_PARTS) as i64, Reverse(index))
        };
        let mut unreleased: Vec<usize> = (0..products.len()).collect();
        unreleased.sort_by(|&a, &b| products[b].ready.total_cmp(&products[a].ready));
        let (mut with_slack, mut overdue, mut by_date) =
            (BinaryHeap::new(), BinaryHeap::new(), BinaryHeap::new());
        let (mut is_taken, mut jobs, mut now) = (vec![false; products.len()], Vec::new(), 0.0);
        while jobs.len() < products.len() {
            while let Some(index) = unreleased.pop_if(|index| products[*index].ready <= now) {
                with_slack.push(key(index, 1.0));
                by_date.push(Reverse((products[index].start_due as Time, index)));
            }
            while let Some(&Reverse((_, index))) =
                by_date.peek().filter(|it| products[it.0.1].start_due <= now)
            {
                by_date.pop();
                overdue.push(key(index, self.overdue));
            }
            while with_slack
                .peek()
                .is_some_and(|&(_, Reverse(it))| is_taken[it] || products[it].start_due <= now)
            {
                with_slack.pop();
            }
            while overdue.peek().is_some_and(|&(_, Reverse(it))| is_taken[it]) {
                overdue.pop();
            }
            let firsts = [(with_slack.peek(), 1.0), (overdue.peek(), self.overdue)].into_iter().filter_map(
                |(first, slack_share)| first.map(|&(_, Reverse(it))| (it, rank_at(it, now, slack_share))),
            );
            match firsts.max_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((index, _)) => {
                    is_taken[index] = true;
                    jobs.push(products[index].job);
                    now += products[index].time;
                }
                None => now = unreleased.last().map_or(now, |&index| products[index].ready),
            }
        }
        jobs
    }
}

fn open_jobs(network: &Network) -> impl Iterator<Item = usize> {
    (0..network.jobs.len()).filter(|&job| !network.jobs[job].tasks.is_empty())
}

/// Moore and Hodgson's rule, with weights: take the jobs by date, and whenever one is late, give up those with the most time per
/// weight until it is not. They go last.
fn fewest_late(mut products: Vec<Product>) -> Vec<usize> {
    products.sort_by(|a, b| a.start_due.total_cmp(&b.start_due));
    let (mut kept, mut is_given_up, mut now) = (BinaryHeap::new(), vec![false; products.len()], 0.0);
    for (index, product) in products.iter().enumerate() {
        kept.push(((libm::log(product.time / product.weight) * RANK_PARTS) as i64, index));
        now += product.time;
        while !is_given_up[index] && now - product.time > product.start_due.max(0.0) {
            let Some((_, dearest)) = kept.pop() else { break };
            is_given_up[dearest] = true;
            now -= products[dearest].time;
        }
    }
    let mut order: Vec<usize> = (0..products.len()).collect();
    order.sort_by_key(|&index| is_given_up[index]);
    order.into_iter().map(|index| products[index].job).collect()
}
