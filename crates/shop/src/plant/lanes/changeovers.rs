//! Changeovers into one family, from another family in each lane.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;
use shoptune_core::lanes::LANES;

use super::Lanes;
use crate::plant::Changeovers;

/// A changeover is looked up by shuffling a register per so many families. Past this many, loading each is quicker.
const MOST_SHUFFLES: usize = 4;

pub struct LaneChangeovers {
    /// `[table][next][previous]`, with the previous families in groups of [`LANES`]. Empty without changeovers.
    times: Vec<Lanes>,
    /// The groups per next family.
    groups: usize,
    families: usize,
}

impl LaneChangeovers {
    pub fn new(changeovers: &Changeovers) -> Self {
        let families = changeovers.families;
        let groups = if changeovers.tables() == 0 { 0 } else { (families + 1).div_ceil(LANES) };
        let mut times = vec![Lanes::default(); changeovers.tables() * families * groups];
        for table in 0..changeovers.tables() {
            for previous in 0..=families {
                let row = &changeovers.times[changeovers.row(table, Some(previous))..][..families];
                for (next, &time) in row.iter().enumerate() {
                    times[(table * families + next) * groups + previous / LANES].0[previous % LANES] =
                        time as i32;
                }
            }
        }
        Self { times, groups, families }
    }

    /// Where the changeovers of a table into a family are.
    #[inline(always)]
    pub fn column(&self, table: usize, next: usize) -> usize {
        (table * self.families + next) * self.groups
    }

    /// A machine that is set up for no family has the number of families as its `previous`.
    #[inline(always)]
    pub fn between<S: Simd>(&self, simd: S, previous: i32x16<S>, column: usize) -> i32x16<S> {
        let groups = &self.times[column..][..self.groups];
        // A shuffle picks bytes: 4f to 4f + 3 for the f-th family of a group.
        let bytes = |family: i32x16<S>| (family * 0x0404_0404 + 0x0302_0100).to_bytes();
        if let [times] = groups {
            return times.load(simd).swizzle_dyn(bytes(previous));
        }
        if groups.len() > MOST_SHUFFLES {
            let time = |family: i32| groups[family as usize / LANES].0[family as usize % LANES];
            return i32x16::load_array(simd, previous.to_array().map(time));
        }
        let mut changeover = i32x16::splat(simd, 0);
        for (group, times) in groups.iter().enumerate() {
            let picked = times.load(simd).swizzle_dyn(bytes(previous & (LANES as i32 - 1)));
            changeover = previous.simd_ge((group * LANES) as i32).select(picked, changeover);
        }
        changeover
    }
}
