//! [`Floor::timed`] in all lanes.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use shoptune_core::lanes::LANES;

use super::LaneClock;
use crate::Time;
use crate::plant::timing::Work;
use crate::plant::{Floor, Ramps};

/// A [`Work`] that finds its machine and its job at other times in each lane.
#[derive(Clone, Copy)]
pub struct LaneWork<S: Simd> {
    pub family: usize,
    pub time: i32,
    pub free: i32x16<S>,
    pub ready: i32x16<S>,
    pub changeover: i32x16<S>,
}

impl<S: Simd> LaneWork<S> {
    /// On a machine that has no calendar of its own, and is not replanned.
    #[inline(always)]
    pub fn plain_end(&self) -> i32x16<S> {
        self.ready.max(self.free + self.changeover) + self.time
    }
}

pub struct LaneTiming<'a> {
    floor: &'a Floor<'a>,
    /// Per calendar of the shop, for what it closes beyond the common periods.
    own_clocks: Vec<LaneClock>,
}

impl<'a> LaneTiming<'a> {
    pub fn new(floor: &'a Floor<'a>) -> Self {
        let own_clocks = floor.own_clocks.iter().map(|clock| LaneClock::new(clock, Ramps::default()));
        Self { floor, own_clocks: own_clocks.collect() }
    }

    /// On any machine.
    #[inline(always)]
    pub fn end<S: Simd>(&mut self, simd: S, machine: usize, work: LaneWork<S>) -> i32x16<S> {
        let resumes_at = self.floor.machines[machine].resumption.map_or(i32::MIN, |it| it.at as i32);
        let clock = &mut self.own_clocks[self.floor.shop.machines[machine].calendar];
        if work.free.simd_le(resumes_at).any_true() || work.time == 0 {
            let lanes = [work.free, work.ready, work.changeover].map(|lanes| lanes.to_array());
            i32x16::load_array(simd, one_by_one(self.floor, machine, work.family, work.time.into(), lanes))
        } else if clock.never_stops() {
            work.plain_end()
        } else {
            // The clock walks least if its times only ascend.
            let (free, ready) = (clock.readings(work.free), clock.readings(work.ready.max(work.free)));
            clock.moments(LaneWork { free, ready, ..work }.plain_end()).first
        }
    }
}

#[inline(never)]
fn one_by_one(
    floor: &Floor,
    machine: usize,
    family: usize,
    time: Time,
    [free, ready, changeover]: [[i32; LANES]; 3],
) -> [i32; LANES] {
    std::array::from_fn(|lane| {
        let work = Work { family, ready: ready[lane].into(), changeover: changeover[lane].into(), time };
        floor.timed(machine, free[lane].into(), work).to as i32
    })
}
