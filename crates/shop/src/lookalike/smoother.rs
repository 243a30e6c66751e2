//! Varies a row of real times, so that many such rows keep the columns' means, spreads and correlations.

use shoptune_core::random::Random;
use shoptune_stats::mean;

use crate::Time;
use crate::scale::gcd;

/// The share of a time's standard deviation that is drawn afresh.
const SMOOTHING: f64 = 0.3;

/// Rows of times. Zeros stay zero.
pub struct Smoother {
    rows: Vec<Vec<Time>>,
    log_means: Vec<f64>,
    /// Every real time is a multiple of this.
    grain: Time,
}

impl Smoother {
    pub fn new(rows: Vec<Vec<Time>>) -> Self {
        let grain = rows.iter().flatten().fold(0, |grain, &time| gcd(grain, time));
        Self::with_grain(rows, grain)
    }

    /// Every time of `rows` must be a multiple of `grain`.
    pub fn with_grain(rows: Vec<Vec<Time>>, grain: Time) -> Self {
        let log_mean = |column: usize| {
            mean(
                &rows
                    .iter()
                    .filter(|row| row[column] > 0)
                    .map(|row| libm::log(row[column] as f64))
                    .collect::<Vec<_>>(),
            )
        };
        let grain = grain.max(1);
        Self { log_means: (0..rows.first().map_or(0, Vec::len)).map(log_mean).collect(), rows, grain }
    }

    pub fn real(&self, row: usize) -> &[Time] {
        &self.rows[row]
    }

    /// `time` changed as `real` was into `varied`.
    pub fn scaled(&self, time: Time, varied: Time, real: Time) -> Time {
        if time == 0 || real == 0 { time } else { self.on_grain(time as f64 * varied as f64 / real as f64) }
    }

    fn on_grain(&self, time: f64) -> Time {
        ((time / self.grain as f64).round() as Time).max(1) * self.grain
    }

    pub fn vary(&self, row: usize, random: &mut Random) -> Vec<Time> {
        self.vary_times(&self.rows[row], random)
    }

    /// `times` are those of a real row.
    pub fn vary_times(&self, times: &[Time], random: &mut Random) -> Vec<Time> {
        let [first, second] = [(); 2].map(|()| &self.rows[random.below(self.rows.len())]);
        let vary = |(column, &time): (usize, &Time)| {
            if time == 0 {
                return 0;
            }
            let centred =
                |time: Time| if time > 0 { libm::log(time as f64) - self.log_means[column] } else { 0.0 };
            let noise = (centred(first[column]) - centred(second[column])) / 2_f64.sqrt();
            let varied = libm::exp(
                self.log_means[column]
                    + (1.0 - SMOOTHING * SMOOTHING).sqrt() * centred(time)
                    + SMOOTHING * noise,
            );
            self.on_grain(varied)
        };
        times.iter().enumerate().map(vary).collect()
    }
}
