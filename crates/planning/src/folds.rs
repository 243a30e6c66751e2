//! The closed time that a chart folds away, so that its width goes to the work.

use shoptune_shop::plant::{Calendar, Period};
use shoptune_shop::{Instance, Schedule, Shop, Time};

use crate::floor::duties::{Pauses, changeover_span};

/// A fold is this share of the unfolded time wide,
const FOLD_WIDTH: f64 = 1.0 / 120.0;
/// but all together take no more than this share.
const ALL_FOLDS_WIDTH: f64 = 0.1;
/// A period is folded only if that makes it so many times narrower. This leaves breaks as they are.
const LEAST_SAVING: f64 = 4.0;

#[derive(Default)]
pub struct Folds {
    /// Ascending. In each, some machine is closed, and none works or changes over.
    pub periods: Vec<Period>,
    /// What each is drawn as long as, in ticks.
    pub width: f64,
}

impl Folds {
    pub fn new(instance: &Instance, schedule: &Schedule) -> Self {
        let Shop::Plant(shop) = &instance.shop else { return Self::default() };
        let (mut pauses, mut busy) = (Pauses::new(shop), Vec::new());
        for (operation, lengths) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
            for (machine, length) in shop.layout.held_by(operation).zip(lengths) {
                busy.extend(pauses.open_parts(
                    machine,
                    &[],
                    Period { from: operation.start, to: operation.end },
                ));
                busy.extend(pauses.open_parts(
                    machine,
                    &[],
                    changeover_span(shop, operation, machine, length),
                ));
            }
        }
        let (busy, end) =
            (Calendar::new(busy), schedule.operations.iter().map(|it| it.end).max().unwrap_or(0));
        let closed = Calendar::new(shop.calendars.iter().flat_map(|it| it.closed.clone()).collect()).closed;
        let within = closed.iter().take_while(|period| period.from < end);
        let mut periods: Vec<Period> =
            within.flat_map(|it| busy.open_parts(it.from, it.to.min(end))).collect();
        let length = |period: &Period| (period.to - period.from) as f64;
        let open = end as f64 - periods.iter().map(length).sum::<f64>();
        let width = open * FOLD_WIDTH.min(ALL_FOLDS_WIDTH / periods.len().max(1) as f64);
        periods.retain(|period| {
            width > 0.0 && length(period) >= LEAST_SAVING * width.max(open * FOLD_WIDTH / 2.0)
        });
        Self { periods, width }
    }

    /// Where a moment is drawn, in ticks from the left edge.
    pub fn position(&self, moment: Time) -> f64 {
        let saved = |fold: &Period| {
            let (length, passed) = ((fold.to - fold.from) as f64, (moment.min(fold.to) - fold.from) as f64);
            passed * (1.0 - self.width / length)
        };
        moment as f64 - self.periods.iter().take_while(|fold| fold.from < moment).map(saved).sum::<f64>()
    }
}
