//! The first schedules: the earlier one, whole jobs by due date, and dispatching rules.

use shoptune_core::budget::{Budget, Meter};
use shoptune_core::run::Run;
use shoptune_shop::SimpleRule;
use shoptune_shop::plant::network::{Backfill, Builder, Entry, Network, WayAversions};

use super::dispatch::{Dispatcher, Rule};
use super::solution::{self, Solution};
use crate::auto::rank::Rank;
use crate::auto::span::Span;

/// A rule's weights change by about e to these powers, in turn.
const STEPS: [f64; 3] = [1.0, 0.5, 0.2];
/// This share of the variations goes to any kind of rule, and the rest to the best.
const ANY_KIND_SHARE: f64 = 0.25;
/// A whole job looks for gaps from the very beginning, which takes a time that grows with the square of the shop. With more tasks
/// than this, that is several times as long as dispatching.
const MANY_TASKS: usize = 3000;
/// Among so many tasks luck counts little, so a kind of rule that is this share behind does not catch up.
const HOPELESS_GAP: f64 = 0.1;

/// A rule, and what it came to.
#[derive(Clone, Copy)]
struct Tried {
    rule: Rule,
    rank: Rank,
}

pub struct Starts<'a> {
    network: &'a Network<'a>,
    pub dispatcher: Dispatcher<'a>,
    pub best: Solution,
    /// The best rule so far of each kind that has been tried.
    leaders: Vec<Tried>,
    aversions: WayAversions,
    empty: Builder<'a>,
}

impl<'a> Starts<'a> {
    /// However small the budget, one schedule is made.
    pub fn new(network: &'a Network<'a>, aversions: WayAversions, run: &mut Run) -> Self {
        let (mut dispatcher, empty) = (Dispatcher::new(network), Builder::new(network));
        let ([by_due_date, by_cost], [wide, other_gated @ ..]) =
            (Rule::for_whole_jobs(aversions), Rule::gated(aversions));
        let (first, second) =
            if network.tasks.len() > MANY_TASKS { (wide, None) } else { (by_due_date, Some(wide)) };

        let mut unlimited = Run::new(Budget::Work(u64::MAX), 0);
        let mut best =
            dispatched(&mut dispatcher, &empty, &first, &mut unlimited).expect("the budget has no end");
        run.meter.charge(unlimited.meter.work() as usize);
        let leaders = vec![Tried { rule: first, rank: best.rank }];
        for backfill in
            [Backfill::Anywhere, Backfill::Never].into_iter().filter(|_| !network.shop.earlier.is_empty())
        {
            let earlier = Solution::build(network, &as_earlier(network, &best, backfill), &mut run.meter);
            best = std::cmp::min_by_key(earlier, best, |solution| solution.rank);
        }

        let mut starts = Self { network, dispatcher, best, leaders, aversions, empty };
        for rule in second.into_iter().chain(other_gated).chain(Rule::classics(aversions)).chain([by_cost]) {
            starts.try_rule(rule, run);
        }
        if starts.leaders.iter().any(|tried| tried.rule.takes_whole_jobs && !starts.is_hopeless(tried)) {
            starts.try_simple_rules(&mut run.meter);
        }
        starts
    }

    /// A plan is shown beside these, and must not lose to them.
    fn try_simple_rules(&mut self, meter: &mut Meter) {
        for rule in [SimpleRule::ByDueDate, SimpleRule::AsListed] {
            for ways in SimpleRule::WAYS {
                if !meter.exhausted() {
                    self.best.consider(whole_jobs(self.empty.clone(), &rule.jobs(self.network), ways, meter));
                }
            }
        }
    }

    fn is_hopeless(&self, tried: &Tried) -> bool {
        let (own, best) = (tried.rank.values[0] as f64, self.best.rank.values[0] as f64);
        self.network.tasks.len() > MANY_TASKS
            && self.best.rank.missed == 0
            && own > (1.0 + HOPELESS_GAP) * best
    }

    /// Searches the rules' weights.
    pub fn vary(&mut self, span: &Span, run: &mut Run) {
        for step in STEPS.into_iter().cycle() {
            if span.is_over(&mut run.meter) {
                return;
            }
            self.leaders.sort_by_key(|tried| tried.rank);
            let any = run.random.pick(&self.leaders);
            let takes_any = run.random.chance(ANY_KIND_SHARE) && !self.is_hopeless(&any);
            let tried = if takes_any { any } else { self.leaders[0] };
            self.try_rule(tried.rule.varied(step, &mut run.random), run);
        }
    }

    /// The best so far of those that dispatch tasks, without a gate.
    pub fn rule(&self) -> Rule {
        let for_tasks = self.leaders.iter().filter(|tried| !tried.rule.takes_whole_jobs);
        let best = for_tasks
            .min_by_key(|tried| tried.rank)
            .map_or(Rule::classics(self.aversions)[0], |tried| tried.rule);
        Rule { workload: None, ..best }
    }

    fn try_rule(&mut self, rule: Rule, run: &mut Run) {
        let Some(solution) = self.dispatched(&rule, run) else { return };
        let tried = Tried { rule, rank: solution.rank };
        match self.leaders.iter_mut().find(|leader| leader.rule.is_of_kind(&rule)) {
            Some(leader) if tried.rank <= leader.rank => *leader = tried,
            Some(_) => {}
            None => self.leaders.push(tried),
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
        dispatched(&mut self.dispatcher, &self.empty, rule, run)
    }
}

fn dispatched(dispatcher: &mut Dispatcher, empty: &Builder, rule: &Rule, run: &mut Run) -> Option<Solution> {
    if run.meter.exhausted() {
        return None;
    }
    if rule.takes_whole_jobs {
        let jobs = dispatcher.ranked_jobs(&rule.ranking, &mut run.meter);
        return Some(whole_jobs(empty.clone(), &jobs, rule.aversions, &mut run.meter));
    }
    let (mut builder, mut list) = (empty.clone(), Vec::new());
    dispatcher.dispatch_all(rule, &mut builder, &mut list, run).then(|| Solution::new(&list, &builder))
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
fn as_earlier(network: &Network, other: &Solution, backfill: Backfill) -> Vec<Entry> {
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
            Some(way) => Entry { backfill, ..Entry::new(task, way) },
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
