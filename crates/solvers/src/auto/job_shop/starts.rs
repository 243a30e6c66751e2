//! The first schedules: the earlier one, whole jobs by due date, and dispatching rules.

use shoptune_core::budget::Meter;
use shoptune_core::run::Run;
use shoptune_shop::plant::network::{Builder, Entry, Network, WayAversions};

use super::dispatch::{Dispatcher, Rule};
use super::settings::Settings;
use super::solution::{self, Solution};
use crate::auto::rank::Rank;
use crate::auto::span::Span;

/// A rule's weights change by about e to these powers, in turn.
const STEPS: [f64; 3] = [1.0, 0.5, 0.2];

pub struct Starts<'a> {
    network: &'a Network<'a>,
    pub dispatcher: Dispatcher<'a>,
    pub best: Solution,
    /// The best rule so far, and what it came to.
    pub rule: Rule,
    rank_of_rule: Option<Rank>,
    aversions: WayAversions,
    empty: Builder<'a>,
}

impl<'a> Starts<'a> {
    /// However small the budget, one schedule is made.
    pub fn new(network: &'a Network<'a>, settings: &Settings, run: &mut Run) -> Self {
        let (dispatcher, empty) = (Dispatcher::new(network), solution::empty_builder(network));
        let aversions = settings.aversions();
        let mut best = whole_jobs(empty.clone(), &dispatcher.jobs_by_due_date(), aversions, &mut run.meter);
        for keeps_order in [false, true].into_iter().filter(|_| !network.shop.earlier.is_empty()) {
            let earlier = Solution::build(network, &as_earlier(network, &best, keeps_order), &mut run.meter);
            best = std::cmp::min_by_key(earlier, best, |solution| solution.rank);
        }
        let classics = Rule::classics(aversions);
        let mut starts =
            Self { network, dispatcher, best, rule: classics[0], rank_of_rule: None, aversions, empty };
        for rule in classics {
            starts.try_rule(rule, run);
        }
        starts
    }

    /// Searches the rule's weights.
    pub fn vary(&mut self, span: &Span, run: &mut Run) {
        for step in STEPS.into_iter().cycle() {
            if span.is_over(&mut run.meter) {
                return;
            }
            self.try_rule(self.rule.varied(step, &mut run.random), run);
        }
    }

    fn try_rule(&mut self, rule: Rule, run: &mut Run) {
        let Some(solution) = self.dispatched(&rule, run) else { return };
        if self.rank_of_rule.is_none_or(|best| solution.rank <= best) {
            (self.rule, self.rank_of_rule) = (rule, Some(solution.rank));
        }
        self.best.consider(solution);
    }

    /// Whole jobs, in the order in which another schedule has their middles.
    pub fn job_by_job(&self, other: &Solution, meter: &mut Meter) -> Solution {
        let network = self.network;
        let mut jobs: Vec<usize> =
            (0..network.jobs.len()).filter(|&job| !network.jobs[job].tasks.is_empty()).collect();
        jobs.sort_by_key(|&job| {
            other.starts[network.jobs[job].tasks.start] + other.starts[network.jobs[job].tasks.end - 1]
        });
        whole_jobs(self.empty.clone(), &network.parts_first(&jobs), self.aversions, meter)
    }

    /// `None` if the budget ends first.
    pub fn dispatched(&mut self, rule: &Rule, run: &mut Run) -> Option<Solution> {
        let tasks: Vec<usize> = (0..self.network.tasks.len()).collect();
        let (mut builder, mut list) = (self.empty.clone(), Vec::new());
        self.dispatcher.factories.fill(None);
        let is_whole = self.dispatcher.dispatch(&tasks, rule, &mut builder, &mut list, run);
        is_whole.then(|| Solution::new(&list, &builder))
    }
}

fn whole_jobs(mut builder: Builder, jobs: &[usize], aversions: WayAversions, meter: &mut Meter) -> Solution {
    let mut list = Vec::new();
    for &job in jobs {
        builder.push_job(job, aversions, &mut list);
    }
    solution::charge(&mut builder, meter);
    Solution::new(&list, &builder)
}

/// The tasks in the order and the ways of the earlier schedule. Those that it lacks are as in `other`.
fn as_earlier(network: &Network, other: &Solution, keeps_order: bool) -> Vec<Entry> {
    let mut keys: Vec<f64> = other.starts.iter().map(|&start| start as f64).collect();
    let (mut ways, mut factories) = (vec![None; keys.len()], vec![None; network.jobs.len()]);
    for pin in &network.shop.earlier {
        let Some(task) = network.task_of(pin) else { continue };
        let factory = network.machines[pin.machines[0]].factory;
        let there =
            || network.ways_in(task, factory).filter(|&way| network.ways[way].machine == pin.machines[0]);
        let way = there().find(|&way| network.ways[way].number == pin.mode).or_else(|| there().next());
        keys[task] = pin.start as f64;
        ways[task] = way.filter(|_| *factories[pin.job].get_or_insert(factory) == factory);
    }
    let relisted = |entry: &Entry| {
        let task = entry.task();
        let factory = factories[network.tasks[task].job];
        let is_in_factory =
            factory.is_none_or(|it| network.machines[network.ways[entry.way()].machine].factory == it);
        match ways[task] {
            Some(way) => Entry { keeps_order, ..Entry::new(task, way) },
            None if is_in_factory => *entry,
            None => factory
                .and_then(|it| network.ways_in(task, it).next())
                .map_or(*entry, |way| Entry::new(task, way)),
        }
    };
    let mut list: Vec<Entry> = other.list.iter().map(relisted).collect();
    solution::sort_by_keys(network, &mut list, &mut keys);
    list
}
