//! A job shop's schedule as the searches keep and exchange it.

use shoptune_core::budget::Meter;
use shoptune_shop::plant::network::{Builder, Entry, Network};
use shoptune_shop::{Schedule, Time};

use crate::auto::rank::Rank;

/// Finding and booking a place costs as much as so many operations priced.
const WORK_PER_PLACE: usize = 3;

/// A list, and what a builder has made of it.
#[derive(Clone)]
pub struct Solution {
    pub list: Vec<Entry>,
    pub rank: Rank,
    /// Per task.
    pub starts: Vec<Time>,
}

impl Solution {
    /// `builder` has been given the `list`.
    pub fn new(list: &[Entry], builder: &Builder) -> Self {
        let starts = (0..list.len()).map(|task| builder.placed(task).span.from).collect();
        Self { list: list.to_vec(), rank: rank(builder), starts }
    }

    pub fn build(network: &Network, list: &[Entry], meter: &mut Meter) -> Self {
        let mut builder = built(network, list);
        charge(&mut builder, meter);
        Self::new(list, &builder)
    }

    pub fn schedule(&self, network: &Network) -> Schedule {
        built(network, &self.list).schedule()
    }

    pub fn in_order_of_time(&self, network: &Network) -> Vec<Entry> {
        let mut keys: Vec<f64> = self.starts.iter().map(|&start| start as f64).collect();
        let mut list = self.list.clone();
        sort_by_keys(network, &mut list, &mut keys);
        list
    }

    /// Keeps the present one unless `other` is better, so that replanning changes nothing for nothing.
    pub fn consider(&mut self, other: Self) {
        if other.rank < self.rank {
            *self = other;
        }
    }
}

fn built<'a>(network: &'a Network<'a>, list: &[Entry]) -> Builder<'a> {
    let mut builder = Builder::new(network);
    for &entry in list {
        builder.push(entry);
    }
    builder
}

pub fn rank(builder: &Builder) -> Rank {
    Rank::new(builder.network.shop, builder.violation(), &builder.measures(), builder.moves())
}

/// Charges what a builder has done since the last time.
#[inline]
pub fn charge(builder: &mut Builder, meter: &mut Meter) {
    meter.charge(WORK_PER_PLACE * std::mem::take(&mut builder.work));
}

/// `entries`, which have every task after its predecessors, in the order of a key per task. A task whose key is less than
/// a predecessor's follows that one at once.
pub fn sort_by_keys(network: &Network, entries: &mut [Entry], keys: &mut [f64]) {
    for entry in entries.iter() {
        let task = entry.task();
        keys[task] = network.predecessors(task).map(|earlier| keys[earlier]).fold(keys[task], f64::max);
    }
    entries.sort_by(|a, b| keys[a.task()].total_cmp(&keys[b.task()]));
}
