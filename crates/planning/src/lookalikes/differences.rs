//! Where generated days differ from the real ones by much, and by more than chance explains.

use shoptune_figures::table::number;
use shoptune_stats::{mean, variance};

use super::figures::{self, Figures};

/// Days are compared by so many generated ones at least, however few are written.
pub const FEWEST_COMPARED: usize = 40;
/// A smaller difference, as a share of the real figure, would hardly change what tuning finds.
const MUCH: f64 = 0.2;
/// Chance exceeds so many standard errors once in 370 times, and there are up to a dozen figures.
const STANDARD_ERRORS: f64 = 3.0;

#[derive(Debug)]
pub struct Difference {
    pub figure: String,
    real: f64,
    generated: f64,
}

pub fn between(real: &[Figures], generated: &[Figures]) -> Vec<Difference> {
    let difference = |name: &str| {
        let (real, generated) = (figures::column(real, name), figures::column(generated, name));
        if generated.len() < 2 {
            return None;
        }
        // If the real days were like the generated ones, they would spread as those do. The generator is fitted to
        // them, so this errs on the side of silence.
        let error = (variance(&generated) * (1.0 / real.len() as f64 + 1.0 / generated.len() as f64)).sqrt();
        let (real, generated) = (mean(&real), mean(&generated));
        let is_large = (generated - real).abs() > f64::max(MUCH * real.abs(), STANDARD_ERRORS * error);
        is_large.then(|| Difference { figure: name.to_owned(), real, generated })
    };
    figures::names(real).into_iter().filter_map(difference).collect()
}

impl std::fmt::Display for Difference {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "the generated days differ from the real ones in {}: {} against {}. Settings tuned on them may suit the \
             real days less; learn from more days, from days of one kind, or tune on the real days themselves",
            self.figure,
            number(self.generated),
            number(self.real)
        )
    }
}
