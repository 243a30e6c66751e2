//! A schedule in a planner's terms, and the plans that a planner would make without a solver.

use super::plant::network::{Builder, NEVER, Network, WayAversions};
use super::plant::{
    Aversions, Floor, Kind, Measures, Objective, Placer, PlantShop, Route, Sequences, replan,
};
use super::{Instance, Schedule, Shop, Time, check};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Scorecard {
    pub measures: Measures,
    /// These two count every order alike, whatever its weight.
    pub late_orders: usize,
    pub time_late: Time,
}

/// In which order jobs are taken, each through all its steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SimpleRule {
    AsListed,
    ByDueDate,
}

impl Scorecard {
    /// `measures` are the checker's.
    pub fn new(instance: &Instance, schedule: &Schedule, measures: Measures) -> Self {
        let tardiness =
            if let Shop::Plant(shop) = &instance.shop { schedule.tardiness(shop) } else { Vec::new() };
        Self {
            measures,
            late_orders: tardiness.iter().filter(|&&time| time > 0).count(),
            time_late: tardiness.iter().sum(),
        }
    }

    /// `None` if the schedule breaks a rule.
    pub fn of(instance: &Instance, schedule: &Schedule) -> Option<Self> {
        Some(Self::new(instance, schedule, check::measures(instance, schedule).ok()?))
    }

    pub fn changeovers(&self) -> Time {
        self.measures[Objective::SetupTime]
    }

    pub fn last_end(&self) -> Time {
        self.measures[Objective::Makespan]
    }
}

impl SimpleRule {
    /// In a job shop, a planner may pick the mode that ends first, or spare changeovers as well.
    pub const WAYS: [WayAversions; 2] =
        [WayAversions { changeover: 0.0, slowness: 0.0 }, WayAversions { changeover: 2.0, slowness: 0.0 }];

    pub fn words(self) -> &'static str {
        match self {
            Self::AsListed => "as listed",
            Self::ByDueDate => "by due date",
        }
    }

    /// What each rule that applies comes to in a hybrid shop. One that breaks a rule, as by missing a pin, is left out.
    pub fn scorecards(instance: &Instance) -> Vec<(Self, Scorecard)> {
        let Ok(plant) = replan::as_plant(instance.clone()) else { return Vec::new() };
        let Shop::Plant(shop) = &plant.shop else { return Vec::new() };
        let has_dates = shop.orders.iter().any(|order| order.due.is_some());
        // A planner may pick the machine that ends first, or spare changeovers as well. The better way counts.
        let scorecard = |rule: Self| {
            let schedules = match shop.kind {
                Kind::Flow => {
                    [Aversions::default(), Aversions::new(2.0, 1.0)].map(|it| rule.schedule(shop, it))
                }
                Kind::FlowWithRules | Kind::JobShop => Self::WAYS.map(|it| rule.schedule_by_list(shop, it)),
            };
            let scorecards = schedules.iter().filter_map(|schedule| Scorecard::of(&plant, schedule));
            Some((rule, scorecards.min_by_key(|scorecard| scorecard.measures.ranked(&shop.objectives))?))
        };
        [Self::AsListed]
            .into_iter()
            .chain(has_dates.then_some(Self::ByDueDate))
            .filter_map(scorecard)
            .collect()
    }

    /// Each job goes to the factory in which it ends first. Jobs with a pin go before all others.
    fn schedule(self, shop: &PlantShop, aversions: Aversions) -> Schedule {
        let floor = Floor::in_real_time(shop);
        let mut jobs: Vec<usize> = floor.open_jobs().collect();
        let is_pinned = |job: usize| floor.leads(job).any(|lead| floor.seats[lead].pin.is_some());
        jobs.sort_by_cached_key(|&job| {
            (!is_pinned(job), (self == Self::ByDueDate).then_some(floor.jobs[job].due))
        });
        let (mut placer, mut trial) = (Placer::recording(&floor), Placer::new(&floor));
        for job in jobs {
            let mut routes: Vec<Route> =
                floor.factories_for(job).map(|factory| Route::new(job, factory, None)).collect();
            routes.sort_by_cached_key(|&route| {
                trial.states.copy_from_slice(&placer.states);
                trial.place_job(route, aversions)
            });
            placer.place_job(routes[0], aversions);
        }
        Sequences::new(&floor, &placer.into_queues()).schedule()
    }

    /// Each operation takes the first gap that holds it.
    fn schedule_by_list(self, shop: &PlantShop, aversions: WayAversions) -> Schedule {
        let network = Network::new(shop);
        let mut builder = Builder::new(&network);
        for job in self.jobs(&network) {
            builder.push_job(job, aversions, &mut Vec::new());
        }
        builder.schedule()
    }

    /// Those that are bound to a time go first, and parts before their parents.
    pub fn jobs(self, network: &Network) -> Vec<usize> {
        let mut jobs: Vec<usize> = (0..network.jobs.len()).collect();
        jobs.sort_by_cached_key(|&job| {
            let own = &network.jobs[job];
            let is_bound =
                network.tasks[own.tasks.clone()].iter().any(|it| it.pin.is_some() || it.deadline < NEVER);
            (!is_bound, (self == Self::ByDueDate).then_some(own.due))
        });
        network.parts_first(&jobs)
    }
}
