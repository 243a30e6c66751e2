//! An [`OpenClock`] that is read in all lanes at once.
//!
//! The lanes' times lie within one shift or a few, and near those of the call before. So it walks from where it last was.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use crate::plant::Ramps;
use crate::plant::clock::OpenClock;
use crate::plant::ramps::Ramp;

#[derive(Clone, Copy, Default)]
struct Pause {
    /// The moment at which it begins, and the reading during it.
    moment: i32,
    reading: i32,
    length: i32,
    /// The length of all earlier ones.
    closed_before: i32,
    /// These two are its [`Ramp`]'s.
    ramp_end: i32,
    slope: i32,
}

pub struct Moments<S: Simd> {
    /// As [`OpenClock::first_moment`].
    pub first: i32x16<S>,
    /// With each closed period on its ramp.
    pub ramped: i32x16<S>,
}

pub struct LaneClock {
    /// Counted from 1, and followed by one that never comes.
    pauses: Vec<Pause>,
    /// The first pause that some lane was not past in the last call.
    next: usize,
}

impl LaneClock {
    pub fn new(clock: &OpenClock, ramps: Ramps) -> Self {
        let (mut pauses, mut closed_before) = (vec![Pause::default()], 0);
        for ramp in Ramp::all(clock, ramps) {
            let (reading, length) = (ramp.from as i32, ramp.length as i32);
            let (moment, ramp_end, slope) = (reading + closed_before, ramp.to as i32, ramp.slope as i32);
            pauses.push(Pause { moment, reading, length, closed_before, ramp_end, slope });
            closed_before += length;
        }
        let never = i32::MAX;
        pauses.push(Pause {
            moment: never,
            reading: never,
            length: 0,
            closed_before,
            ramp_end: never,
            slope: 0,
        });
        Self { pauses, next: 1 }
    }

    #[inline(always)]
    pub fn never_stops(&self) -> bool {
        self.pauses.len() == 2
    }

    #[inline(always)]
    pub fn moments<S: Simd>(&mut self, readings: i32x16<S>) -> Moments<S> {
        let pauses = self.pauses_ahead(readings, |pause| pause.ramp_end);
        let mut first = readings + pauses[0].closed_before;
        let mut ramped = first;
        for pause in pauses {
            let is_past = readings.simd_gt(pause.reading);
            if is_past.all_false() {
                break;
            }
            first = is_past.select(first + pause.length, first);
            let on_ramp = readings.max(pause.reading).min(pause.ramp_end) - pause.reading;
            ramped += (on_ramp * pause.slope).min(pause.length);
        }
        Moments { first, ramped }
    }

    /// [`OpenClock::reading`] of each.
    #[inline(always)]
    pub fn readings<S: Simd>(&mut self, moments: i32x16<S>) -> i32x16<S> {
        let pauses = self.pauses_ahead(moments, |pause| pause.moment + pause.length);
        let mut readings = moments - pauses[0].closed_before;
        for pause in pauses {
            if moments.simd_gt(pause.moment).all_false() {
                break;
            }
            readings -= (moments.max(pause.moment) - pause.moment).min(pause.length);
        }
        readings
    }

    /// The pauses from the first on whose `end` some of the times are not past.
    #[inline(always)]
    fn pauses_ahead<S: Simd>(&mut self, times: i32x16<S>, end: impl Fn(&Pause) -> i32) -> &[Pause] {
        while self.next > 1 && times.simd_le(end(&self.pauses[self.next - 1])).any_true() {
            self.next -= 1;
        }
        while times.simd_gt(end(&self.pauses[self.next])).all_true() {
            self.next += 1;
        }
        &self.pauses[self.next..]
    }
}
