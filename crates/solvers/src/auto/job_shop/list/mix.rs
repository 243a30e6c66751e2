//! How the moves on a list are drawn and priced.

use shoptune_core::random::Random;
use shoptune_shop::plant::network::WayAversions;

/// A varied mix has its trust lowered by up to this factor, and its leaps lengthened by up to that.
const MOST_PATIENT: f64 = 30.0;
const LONGEST_LEAPS: f64 = 6.0;
/// It lets delayed tasks change their ways less often, since the soonest way can hide the best one.
const ADAPTING: f64 = 0.6;

/// The fields are the [settings](crate::auto::job_shop::parameters) of these names.
#[derive(Clone, Copy)]
pub struct Mix {
    pub trust: f64,
    pub adapt: f64,
    pub reach: f64,
    pub leap: f64,
    pub swaps: f64,
    pub between: f64,
    pub fills_gaps: bool,
    pub aversions: WayAversions,
}

impl Mix {
    /// Another mix, and mostly a bolder one. What keeps one mix from the best schedule seldom hinders all.
    pub fn varied(self, random: &mut Random) -> Self {
        let halfway_to_any = |share: f64, random: &mut Random| (share + random.unit()) / 2.0;
        Self {
            trust: self.trust / libm::pow(MOST_PATIENT, random.unit()),
            leap: self.leap * libm::pow(LONGEST_LEAPS, random.unit()),
            fills_gaps: random.chance(0.5),
            adapt: ADAPTING * halfway_to_any(self.adapt, random),
            between: halfway_to_any(self.between, random),
            ..self
        }
    }
}
