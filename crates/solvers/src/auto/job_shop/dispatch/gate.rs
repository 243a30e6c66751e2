//! Workload control: a job enters the shop only when every machine and resource that it needs has less work ahead than a norm.
//!
//! Jobs that matter little then cannot take the bottleneck's time from those that matter much, and the queues stay short.

use std::collections::VecDeque;

use shoptune_core::budget::Meter;
use shoptune_shop::plant::network::Network;

use super::loads::{Load, Loads};

/// So many of the waiting jobs are looked at, which keeps a large shop's time proportional to its size.
const JOBS_LOOKED_AT: usize = 400;
/// Looking at so many costs as much as one operation priced.
const JOBS_PER_WORK: usize = 4;

/// What a job needs to be let in.
#[derive(Clone, Copy, PartialEq)]
pub enum Need {
    Room,
    /// The shop has run empty, so the first job enters in any case.
    Nothing,
}

struct Waiting {
    job: usize,
    /// The station that was full when it was last looked at.
    held_by: Option<usize>,
}

pub struct Gate {
    /// The most urgent first, and parts before their parents.
    waiting: VecDeque<Waiting>,
    /// Per job.
    has_entered: Vec<bool>,
    /// Per station, the load of the tasks that have entered and are not listed yet.
    ahead: Vec<f64>,
    norm: f64,
    /// Whether a station has fallen below the norm since the jobs were last looked at.
    has_room: bool,
}

impl Gate {
    pub fn new(network: &Network, loads: &Loads, jobs: Vec<usize>, norm: f64) -> Self {
        Self {
            waiting: jobs.into_iter().map(|job| Waiting { job, held_by: None }).collect(),
            has_entered: vec![false; network.jobs.len()],
            ahead: vec![0.0; loads.totals.len()],
            norm,
            has_room: true,
        }
    }

    /// The jobs that enter now.
    pub fn admit(&mut self, network: &Network, loads: &Loads, need: Need, meter: &mut Meter) -> Vec<usize> {
        let mut admitted = Vec::new();
        if !std::mem::take(&mut self.has_room) && need == Need::Room {
            return admitted;
        }
        let mut index = 0;
        while index < self.waiting.len().min(JOBS_LOOKED_AT) {
            let is_forced = need == Need::Nothing && admitted.is_empty();
            if !is_forced && !self.may_enter(index, network, loads) {
                index += 1;
            } else if let Some(Waiting { job, .. }) = self.waiting.remove(index) {
                loads.of_job(network, job).iter().for_each(|load| self.ahead[load.station] += load.time);
                self.has_entered[job] = true;
                admitted.push(job);
            }
        }
        meter.charge(index / JOBS_PER_WORK);
        admitted
    }

    fn may_enter(&mut self, index: usize, network: &Network, loads: &Loads) -> bool {
        let (waiting, is_full) =
            (&mut self.waiting[index], |&station: &usize| self.ahead[station] >= self.norm);
        if waiting.held_by.as_ref().is_some_and(is_full) {
            return false;
        }
        waiting.held_by = loads.of_job(network, waiting.job).iter().map(|load| load.station).find(is_full);
        let mut parts =
            network.tasks[network.jobs[waiting.job].tasks.clone()].iter().flat_map(|task| &task.after);
        waiting.held_by.is_none() && parts.all(|&(last, _)| self.has_entered[network.tasks[last].job])
    }

    /// A task with these loads has been listed.
    pub fn relieve(&mut self, loads: &[Load]) {
        for load in loads {
            let ahead = &mut self.ahead[load.station];
            self.has_room |= *ahead >= self.norm && *ahead - load.time < self.norm;
            *ahead -= load.time;
        }
    }
}
