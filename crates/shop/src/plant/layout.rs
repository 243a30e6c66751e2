//! Where the machines stand. They are numbered through the whole plant: factory by factory, and within one stage by stage.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::Operation;

/// Which machines belong to which factory and stage. A job shop has a single stage, with all its machines.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub stages: usize,
    /// The first machine of each factory's stages, and then the number of machines.
    pub(super) firsts: Vec<usize>,
}

impl Layout {
    /// From the number of machines per factory and stage.
    pub fn new(counts: &[Vec<usize>]) -> Self {
        let mut firsts = vec![0];
        for count in counts.iter().flatten() {
            firsts.push(firsts[firsts.len() - 1] + count);
        }
        Self { stages: counts[0].len(), firsts }
    }

    pub fn factories(&self) -> usize {
        (self.firsts.len() - 1) / self.stages
    }

    pub fn machines(&self) -> usize {
        self.firsts[self.firsts.len() - 1]
    }

    #[inline]
    pub fn at(&self, factory: usize, stage: usize) -> Range<usize> {
        let station = factory * self.stages + stage;
        self.firsts[station]..self.firsts[station + 1]
    }

    pub fn in_factory(&self, factory: usize) -> Range<usize> {
        self.firsts[factory * self.stages]..self.firsts[(factory + 1) * self.stages]
    }

    /// The stage's machines in every factory.
    pub fn at_stage(&self, stage: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.factories()).flat_map(move |factory| self.at(factory, stage))
    }

    pub fn factory_of(&self, machine: usize) -> usize {
        self.station_of(machine) / self.stages
    }

    pub fn stage_of(&self, machine: usize) -> usize {
        self.station_of(machine) % self.stages
    }

    /// An operation's machines by their numbers in the whole plant.
    pub fn held_by(&self, operation: &Operation) -> impl Iterator<Item = usize> {
        let first = self.at(operation.factory, operation.stage).start;
        operation.machines.iter().map(move |machine| first + machine)
    }

    fn station_of(&self, machine: usize) -> usize {
        self.firsts.partition_point(|&first| first <= machine) - 1
    }
}
