//! A trust region: a second model, of the leader's nearest neighbours alone, for exact costs.
//!
//! One model of the whole space has one set of length scales, which the broad shape of the costs decides. It takes
//! what happens near the optimum for roughness. This one zooms in as runs gather there, and so finds the last digits.

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Space};
use shoptune_stats::surrogate::{Contrast, Learner, Point, Sample, Surrogate};
use shoptune_stats::warp::Warp;

use super::acquisition::{Acquisition, Start, near};
use super::model::Model;

/// The region holds so many runs, and so many more for each number among the parameters.
const NEIGHBOURS: usize = 8;
const NEIGHBOURS_PER_NUMBER: usize = 4;
/// Steps of learning the kernel, which starts afresh since the region has moved.
const LEARNING_STEPS: usize = 12;
const STARTS: usize = 64;
/// Proposals stay within this share of the neighbours' reach, where the model interpolates.
const TRUSTED_SHARE: f64 = 0.6;
/// As a share of a number's range. Reals are rounded to about this.
const LEAST_REACH: f64 = 1e-4;
/// A gain below this, in standard deviations of the neighbours' costs, is not worth a run.
const LEAST_PROMISE: f64 = 1e-4;

struct Region {
    centre: Point,
    categories: usize,
    /// Per coordinate, how far the furthest neighbour is from the centre.
    reaches: Vec<f64>,
}

impl Region {
    /// The neighbours span at most 1 in each number, as the whole space does for the other model.
    fn zoomed(&self, mut point: Point) -> Point {
        let frame = self.centre.iter().zip(&self.reaches);
        for (coordinate, (centre, reach)) in point.iter_mut().zip(frame).skip(self.categories) {
            *coordinate = (*coordinate - centre) / (2.0 * reach);
        }
        point
    }
}

/// The most promising run near the `leader`, if there is one worth making. `open` runs are expected to return what
/// the region's model predicts.
pub fn propose(
    space: &Space,
    model: &Model,
    leader: &Configuration,
    open: &[&Configuration],
    is_wanted: &dyn Fn(&Configuration) -> bool,
    random: &mut Random,
) -> Option<Configuration> {
    let (features, relevances) = (&model.features, model.relevances());
    let (centre, categories) = (features.point(space, leader), features.categories);
    let numbers = centre.len() - categories;
    let mut neighbours = model.exact_costs()?.to_vec();
    let count = NEIGHBOURS + NEIGHBOURS_PER_NUMBER * numbers;
    if numbers == 0 || neighbours.len() <= count {
        return None;
    }
    // The root of a relevance keeps a parameter that hardly matters from dropping out of the distance altogether.
    let distance = |point: &Point| -> f64 {
        let gaps = point.iter().zip(&centre).map(|(a, b)| (a - b).powi(2).min(1.0));
        gaps.zip(&relevances).map(|(gap, relevance)| gap * relevance.sqrt()).sum()
    };
    neighbours.sort_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
    neighbours.truncate(count);
    let reach = |index: usize| {
        neighbours.iter().map(|(point, _)| (point[index] - centre[index]).abs()).fold(LEAST_REACH, f64::max)
    };
    let region = Region { reaches: (0..centre.len()).map(reach).collect(), centre, categories };
    let (points, costs): (Vec<Point>, Vec<f64>) = neighbours.into_iter().unzip();
    let surrogate = fit(&region, points, &costs);

    let zoomed = |configuration: &Configuration| region.zoomed(features.point(space, configuration));
    let limit = TRUSTED_SHARE / 2.0;
    let is_inside = |point: &Point| point[categories..].iter().all(|gap| gap.abs() <= limit);
    let open: Vec<Point> = open.iter().copied().map(zoomed).filter(is_inside).collect();
    let surrogate = surrogate.expecting(open.clone());
    let rivals = open.into_iter().filter(|_| !model.limits.exist());
    let reference = surrogate.reference_among(rivals.chain([zoomed(leader)]).collect());
    let promises = |configurations: &[&Configuration]| {
        let points: Vec<Point> = configurations.iter().copied().map(zoomed).collect();
        let whole: Vec<Point> = configurations.iter().map(|one| features.point(space, one)).collect();
        let promise = |((it, point), chance): ((Contrast, &Point), f64)| {
            if is_inside(point) { it.log_expected_improvement() + chance } else { f64::NEG_INFINITY }
        };
        reference
            .contrasts(&points)
            .into_iter()
            .zip(&points)
            .zip(model.limits.log_chances(&whole))
            .map(promise)
            .collect()
    };
    let widest = region.reaches[categories..].iter().copied().fold(0.0, f64::max);
    let starts: Vec<Start> =
        (0..STARTS).filter_map(|_| near(space, leader, (widest / 100.0, widest / 2.0), random)).collect();
    let best = Acquisition { space, is_wanted, promises: &promises }.maximise(starts, random)?;
    (best.promise > libm::log(LEAST_PROMISE)).then_some(best.start.configuration)
}

fn fit(region: &Region, points: Vec<Point>, costs: &[f64]) -> Surrogate {
    let mut learner = Learner::new(region.centre.len(), false);
    learner.set_coordinates((0..region.centre.len()).map(Some), region.categories);
    learner.set_exact(true);
    let mut samples: Vec<Sample> =
        points.into_iter().map(|point| Sample::of_one_run(region.zoomed(point), 0, 0.0)).collect();
    for _ in 0..2 {
        Warp::set_likeliest(&learner.kernel(), costs, &mut samples);
        learner.improve(&samples, None, LEARNING_STEPS / 2);
    }
    Surrogate::fit(&learner.kernel(), samples, None)
}
