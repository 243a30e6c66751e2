//! Up to [`LANES`] variants of one list of jobs, each written as what it leaves out and what it puts in.

use shoptune_core::lanes::LANES;
use shoptune_shop::plant::{LaneJob, Route};

struct Insertion {
    /// The position in the list that it goes before.
    before: usize,
    lane_job: LaneJob,
}

pub struct Variants {
    /// How many are complete. The one being written is the next.
    count: usize,
    /// Per position of the list, a bit for each variant that leaves its job out.
    omitted: Vec<u16>,
    insertions: Vec<Insertion>,
}

impl Variants {
    pub fn new(positions: usize) -> Self {
        Self { count: 0, omitted: vec![0; positions], insertions: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn clear(&mut self) {
        self.count = 0;
        self.omitted.fill(0);
        self.insertions.clear();
    }

    /// Takes the job at `from` out, and puts it in `before` a position, with this route.
    /// Jobs that one variant puts before the same position keep the order of the calls.
    pub fn relocate(&mut self, from: usize, before: usize, route: Route) {
        debug_assert!(self.count < LANES);
        let lanes = 1 << self.count;
        self.omitted[from] |= lanes;
        self.insertions.push(Insertion { before, lane_job: LaneJob { route, lanes } });
    }

    /// Completes the variant being written, if it changes anything.
    pub fn complete(&mut self) {
        self.count +=
            usize::from(self.insertions.last().is_some_and(|last| last.lane_job.lanes == 1 << self.count));
    }

    /// The first position at which some variant differs from the list.
    pub fn first_change(&self) -> usize {
        let first_omitted = self.omitted.iter().position(|&lanes| lanes != 0).unwrap_or(0);
        self.insertions.iter().map(|insertion| insertion.before).fold(first_omitted, usize::min)
    }

    /// Writes all variants of `list` as one run of lane jobs, from a position that is not after the first change.
    pub fn write_lane_jobs(&mut self, list: &[Route], from: usize, lane_jobs: &mut Vec<LaneJob>) {
        self.insertions.sort_by_key(|insertion| insertion.before);
        let kept = |position: usize| LaneJob { route: list[position], lanes: !self.omitted[position] };
        lane_jobs.clear();
        let mut next = from;
        for insertion in &self.insertions {
            lane_jobs.extend((next..insertion.before).map(kept));
            lane_jobs.push(insertion.lane_job);
            next = insertion.before;
        }
        lane_jobs.extend((next..list.len()).map(kept));
    }
}
