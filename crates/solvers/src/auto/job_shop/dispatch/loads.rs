//! How much of each machine and resource a task is expected to take, before its way is known.

use shoptune_shop::plant::network::Network;

use crate::auto::job_shop::energy;

/// A task is expected to need this share of a mean changeover, since some follow their own family.
const CHANGEOVER_SHARE: f64 = 0.6;

/// A machine or a pool of resources is a *station*. The machines come first.
#[derive(Clone, Copy)]
pub struct Load {
    pub station: usize,
    /// The real time for which it would keep the whole station busy.
    pub time: f64,
}

/// Each task is spread evenly over its ways.
pub struct Loads {
    /// Task by task.
    all: Vec<Load>,
    /// Per task, where its loads begin; then their count.
    firsts: Vec<usize>,
    /// Per station.
    pub totals: Vec<f64>,
}

impl Loads {
    pub fn new(network: &Network) -> Self {
        let (shop, machines) = (network.shop, network.machines.len());
        let has_changeovers = shop.changeovers.times.iter().any(|&time| time > 0);
        let changeover = if has_changeovers { CHANGEOVER_SHARE * shop.changeovers.mean() } else { 0.0 };
        let stretches: Vec<f64> = (0..machines).map(|machine| energy::stretch_of(network, machine)).collect();
        let mut loads =
            Self { all: Vec::new(), firsts: vec![0], totals: vec![0.0; machines + shop.resources.len()] };
        for task in &network.tasks {
            for way in &network.ways[task.ways.clone()] {
                let (share, time) = (stretches[way.machine] / task.ways.len() as f64, way.time as f64);
                loads.add(way.machine, share * (time + changeover));
                for (needs, time) in
                    [(&way.needs[..], time), (&shop.machines[way.machine].crew[..], changeover)]
                {
                    for need in needs {
                        let of_pool =
                            f64::from(need.count) / f64::from(shop.resources[need.resource].count.max(1));
                        loads.add(machines + need.resource, share * time * of_pool);
                    }
                }
            }
            loads.firsts.push(loads.all.len());
        }
        loads
    }

    /// To the task that is being described.
    fn add(&mut self, station: usize, time: f64) {
        self.totals[station] += time;
        let first = self.firsts[self.firsts.len() - 1];
        match self.all[first..].iter_mut().find(|load| load.station == station) {
            Some(load) => load.time += time,
            None => self.all.push(Load { station, time }),
        }
    }

    pub fn of_task(&self, task: usize) -> &[Load] {
        &self.all[self.firsts[task]..self.firsts[task + 1]]
    }

    /// A station comes once for each of the job's tasks that may use it.
    pub fn of_job(&self, network: &Network, job: usize) -> &[Load] {
        let tasks = &network.jobs[job].tasks;
        &self.all[self.firsts[tasks.start]..self.firsts[tasks.end]]
    }

    /// The load of the busiest station, which is about how long all work takes.
    pub fn whole_plan(&self) -> f64 {
        self.totals.iter().copied().fold(1.0, f64::max)
    }
}
