//! The part of a budget that one phase gets.

use shoptune_core::budget::Meter;

/// A CPU budget's progress is known only to about this share.
const FINEST_PROGRESS: f64 = 0.002;

/// Lasts until a share of the budget is spent, or for so much work, whichever comes first.
pub struct Span {
    from: f64,
    until: f64,
    first_work: u64,
    most_work: f64,
}

impl Span {
    /// Begins now, and pauses the meter at `until`.
    pub fn new(until: f64, most_work: f64, meter: &mut Meter) -> Self {
        meter.pause_at(until);
        Self { from: meter.progress(), until, first_work: meter.work(), most_work }
    }

    /// From 0 to 1.
    pub fn progress(&self, meter: &Meter) -> f64 {
        let of_budget = (meter.progress() - self.from) / (self.until - self.from).max(f64::EPSILON);
        of_budget.max(self.share_of_work(meter)).clamp(0.0, 1.0)
    }

    /// Begins anew if all its work is done, and says whether it did. It still ends at the same share of the budget.
    pub fn renew(&mut self, meter: &Meter) -> bool {
        let is_done = self.share_of_work(meter) >= 1.0;
        if is_done {
            (self.from, self.first_work) = (meter.progress(), meter.work());
        }
        is_done
    }

    /// Whether the budget goes on after it.
    pub fn leaves_budget(&self) -> bool {
        self.until < 1.0
    }

    fn share_of_work(&self, meter: &Meter) -> f64 {
        (meter.work() - self.first_work) as f64 / self.most_work.max(1.0)
    }

    pub fn is_over(&self, meter: &mut Meter) -> bool {
        meter.exhausted() || self.progress(meter) >= 1.0
    }
}

/// The work that the whole budget pays for, at the pace so far.
pub fn affordable_work(meter: &Meter) -> f64 {
    meter.work() as f64 / meter.progress().max(FINEST_PROGRESS)
}

/// The progress that lies a `share` of the way from now to `until`.
pub fn part_way(meter: &Meter, until: f64, share: f64) -> f64 {
    until - (1.0 - share) * (until - meter.progress()).max(0.0)
}
