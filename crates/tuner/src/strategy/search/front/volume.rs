//! The hypervolume that a point adds to a front, by its scalarisation (Zhang and Golovin 2020).
//!
//! From the reference point, a front reaches some distance in each direction. The volume is the mean of that distance
//! to the power of the number of objectives, so a fixed set of directions measures it in any dimension.

use shoptune_core::random::Random;
use shoptune_stats::sorted;

use crate::record::dominates;

const DIRECTIONS_PER_OBJECTIVE: usize = 64;
/// The reference point lies this share of the front's extent beyond its worst values, so that its ends count too.
const MARGIN: f64 = 0.3;
/// A value so many times as far from the best as the upper quartile does not widen the frame. One diverged run that is
/// the best in another objective would shrink the rest of the front to a dot.
const FURTHEST: f64 = 1000.0;
/// A point that adds nothing still scores this much of its distance behind the front, which gives a search a slope.
const SLOPE_BEHIND: f64 = 1e-9;

#[derive(Clone)]
pub struct Volume {
    reference: Vec<f64>,
    /// Per direction and objective, the distance along the direction that one unit of the objective makes.
    directions: Vec<Vec<f64>>,
    /// Per direction.
    reaches: Vec<f64>,
}

/// The indices of the points that no other dominates. Of equal points, only the first.
pub fn undominated(points: &[Vec<f64>]) -> Vec<usize> {
    let is_beaten = |index: usize| {
        points.iter().any(|other| dominates(other, &points[index]))
            || points[..index].contains(&points[index])
    };
    (0..points.len()).filter(|&index| !is_beaten(index)).collect()
}

/// The indices of at most `count` points: front by front, and within each by the volume that they add.
pub fn best_spread(points: &[Vec<f64>], count: usize) -> Vec<usize> {
    let (mut chosen, mut left): (Vec<usize>, Vec<usize>) = (Vec::new(), (0..points.len()).collect());
    while chosen.len() < count && !left.is_empty() {
        let rest: Vec<Vec<f64>> = left.iter().map(|&index| points[index].clone()).collect();
        let mut front: Vec<usize> = undominated(&rest).into_iter().map(|index| left[index]).collect();
        left.retain(|index| !front.contains(index));
        if chosen.len() + front.len() <= count {
            chosen.append(&mut front);
            continue;
        }
        let mut volume =
            Volume::around(&front.iter().map(|&index| points[index].clone()).collect::<Vec<_>>());
        while chosen.len() < count {
            let losses: Vec<f64> = front.iter().map(|&index| -volume.gain(&points[index])).collect();
            let best = front.remove(crate::strategy::index_of_least(&losses));
            volume.add(&points[best]);
            chosen.push(best);
        }
    }
    chosen
}

impl Volume {
    /// An empty volume, framed by the `points`, of which there must be one at least.
    pub fn around(points: &[Vec<f64>]) -> Self {
        let objectives = points[0].len();
        let (mut reference, mut extents) = (Vec::new(), Vec::new());
        for objective in 0..objectives {
            let values = sorted(&points.iter().map(|point| point[objective]).collect::<Vec<_>>());
            let (best, quartile) = (values[0], values[(values.len() - 1) * 3 / 4]);
            let is_in_frame = |value: &f64| quartile == best || value - best <= FURTHEST * (quartile - best);
            let worst = values.into_iter().rfind(is_in_frame).unwrap_or(best);
            extents.push(if worst > best { worst - best } else { 1.0 });
            reference.push(worst + MARGIN * extents[objective]);
        }
        let (count, mut random) = (DIRECTIONS_PER_OBJECTIVE * objectives, Random::new(1));
        let direction = |index: usize| {
            let angle = (index as f64 + 0.5) / count as f64 * std::f64::consts::FRAC_PI_2;
            let parts: Vec<f64> = match objectives {
                2 => vec![libm::sin(angle), libm::cos(angle)],
                _ => (0..objectives).map(|_| random.normal().abs().max(f64::EPSILON)).collect(),
            };
            let length = parts.iter().map(|part| part * part).sum::<f64>().sqrt();
            parts.iter().zip(&extents).map(|(part, extent)| length / (part * extent)).collect()
        };
        Self { reference, directions: (0..count).map(direction).collect(), reaches: vec![0.0; count] }
    }

    fn reach(&self, point: &[f64], direction: usize) -> f64 {
        let distances = self.reference.iter().zip(point).zip(&self.directions[direction]);
        distances.map(|((reference, value), factor)| (reference - value) * factor).fold(f64::MAX, f64::min)
    }

    pub fn add(&mut self, point: &[f64]) {
        for direction in 0..self.reaches.len() {
            self.reaches[direction] = self.reaches[direction].max(self.reach(point, direction));
        }
    }

    /// In proportion to the volume that the point would add. If that is none, it is a hair below 0.
    pub fn gain(&self, point: &[f64]) -> f64 {
        let (power, mut sum, mut nearest) = (point.len() as i32, 0.0, f64::MIN);
        for (direction, &known) in self.reaches.iter().enumerate() {
            let reach = self.reach(point, direction);
            nearest = nearest.max(reach - known);
            if reach > known {
                sum += reach.powi(power) - known.powi(power);
            }
        }
        if sum > 0.0 { sum / self.reaches.len() as f64 } else { SLOPE_BEHIND * nearest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gains_are_in_proportion_to_the_areas_that_points_add() {
        let ends = [vec![0.0, 100.0], vec![10.0, 0.0]];
        let mut volume = Volume::around(&ends);
        ends.iter().for_each(|end| volume.add(end));
        // They add rectangles of 5 × 50 and 2 × 50.
        let ratio = volume.gain(&[5.0, 50.0]) / volume.gain(&[8.0, 50.0]);
        assert!((ratio - 2.5).abs() < 0.05 && volume.gain(&[11.0, 50.0]) < 0.0, "{ratio}");
    }

    #[test]
    fn one_huge_value_does_not_hide_the_rest_of_the_front() {
        let points = [[1.0, 9.0], [2.0, 4.0], [4.0, 2.0], [4.1, 1.99], [1e9, 1.9]].map(Vec::from);
        let chosen = best_spread(&points, 3);
        assert!(chosen.contains(&0) && chosen.contains(&1), "{chosen:?}");
    }

    #[test]
    fn a_spread_takes_whole_fronts_first_and_then_the_points_that_lie_apart() {
        let points = [[0.0, 9.0], [4.0, 4.0], [4.1, 3.99], [9.0, 0.0], [5.0, 5.0]].map(Vec::from);
        let sorted =
            |count| best_spread(&points, count).into_iter().collect::<std::collections::BTreeSet<_>>();
        assert_eq!((sorted(3), sorted(4)), ([0, 1, 3].into(), [0, 1, 2, 3].into()));
    }
}
