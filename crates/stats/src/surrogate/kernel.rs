//! The covariance, a block of points at a time: Matérn 5/2 with a length scale per coordinate, plus a
//! term per coordinate, through which every run teaches about each parameter on its own.

use std::borrow::Cow;

use shoptune_core::lanes;
use shoptune_core::lanes::dispatched;

use super::{OFFSET_VARIANCE, Point, Sample};
use crate::cholesky::{Columns, WIDTH};

#[derive(Debug, Clone)]
pub struct Kernel {
    /// Per coordinate, one over its squared length scale.
    pub relevances: Vec<f64>,
    /// Per coordinate, the factor c by which a number x in [0, 1] becomes x / (x + c (1 - x)); empty if all are straight.
    /// A parameter may do nothing over most of its range and much near one end, which is then stretched.
    pub bends: Vec<f64>,
    /// So many coordinates, from the first, are categories.
    pub categories: usize,
    /// The variance of the smooth function.
    pub signal: f64,
    /// The variance of a coordinate's own term, over its relevance.
    pub additive: f64,
    /// The variance of a group's smooth deviation.
    pub interaction: f64,
    /// The variance of what belongs to one point alone.
    pub quirk: f64,
    pub noise: f64,
    /// The variance of the change per unit of relative scale, over that of what changes.
    pub drift: f64,
    /// The correlation of neighbouring sources is `1 / (1 + disagreement)`.
    pub disagreement: f64,
}

/// Up to [`WIDTH`] points, coordinate by coordinate.
pub struct Block(pub Vec<Columns>);

impl Block {
    pub fn new<'a>(points: impl Iterator<Item = &'a Point>) -> Self {
        let mut coordinates = Vec::new();
        for (lane, point) in points.take(WIDTH).enumerate() {
            coordinates.resize(point.len(), [0.0; WIDTH]);
            coordinates.iter_mut().zip(point).for_each(|(lanes, &coordinate)| lanes[lane] = coordinate);
        }
        Self(coordinates)
    }
}

/// Between one point and each of a block.
pub struct Correlations {
    pub smooth: Columns,
    /// The derivative of `smooth` by the squared distance.
    pub slope: Columns,
    /// The coordinates' own terms, weighted by relevance.
    pub additive: Columns,
    /// 1 where the points are the same.
    pub same: Columns,
}

#[inline(always)]
pub fn squared_gaps(coordinates: Columns, coordinate: f64) -> Columns {
    lanes::zip(coordinates, [coordinate; WIDTH], |a, b| {
        let square = (a - b) * (a - b);
        if square < 1.0 { square } else { 1.0 }
    })
}

/// A coordinate's own correlation halves over three tenths of its range.
pub const OWN_SQUARED_SCALE: f64 = 0.09;

#[inline(always)]
pub fn own_correlation(squared_gap: f64) -> f64 {
    OWN_SQUARED_SCALE / (OWN_SQUARED_SCALE + squared_gap)
}

/// A gap between categories is 0 or 1, which spares the division.
#[inline(always)]
pub fn closeness(squared_gaps: Columns, is_category: bool) -> Columns {
    if is_category {
        lanes::zip(squared_gaps, squared_gaps, |gap, _| 1.0 - (1.0 - own_correlation(1.0)) * gap)
    } else {
        lanes::zip(squared_gaps, squared_gaps, |gap, _| own_correlation(gap))
    }
}

/// `exp(-x)` from products and sums alone, so that it vectorises and rounds alike everywhere.
#[inline(always)]
fn decay(x: f64) -> f64 {
    let y = if x < 60.0 { x } else { 60.0 } * (-1.0 / 64.0);
    let mut value = 1.0
        + y * (1.0
            + y * (1.0 / 2.0
                + y * (1.0 / 6.0
                    + y * (1.0 / 24.0 + y * (1.0 / 120.0 + y * (1.0 / 720.0 + y * (1.0 / 5040.0)))))));
    for _ in 0..6 {
        value *= value;
    }
    value
}

dispatched! {
    pub fn correlations(kernel: &Kernel, block: &Block, point: &[f64]) -> Correlations {
        let (mut squared, mut additive) = ([0.0; WIDTH], [0.0; WIDTH]);
        let mut terms = block.0.iter().zip(point).zip(&kernel.relevances);
        let mut total = 0.0;
        for ((&coordinates, &coordinate), &relevance) in terms.by_ref().take(kernel.categories) {
            squared = lanes::zip(squared, coordinates, |sum, other| sum + if other == coordinate { 0.0 } else { relevance });
            total += relevance;
        }
        // A gap between categories is 0 or 1, so their own terms follow from the sum of the gaps, with no division.
        additive = lanes::zip(additive, squared, |_, differing| total - (1.0 - own_correlation(1.0)) * differing);
        for ((&coordinates, &coordinate), &relevance) in terms {
            let gaps = squared_gaps(coordinates, coordinate);
            squared = lanes::zip(squared, gaps, |sum, gap| sum + relevance * gap);
            additive = lanes::zip(additive, closeness(gaps, false), |sum, closeness| sum + relevance * closeness);
        }
        let mut result = Correlations { smooth: [0.0; WIDTH], slope: [0.0; WIDTH], additive, same: [0.0; WIDTH] };
        for (lane, &squared) in squared.iter().enumerate() {
            let distance = (5.0 * squared).sqrt();
            let decay = decay(distance);
            result.smooth[lane] = (1.0 + distance + 5.0 / 3.0 * squared) * decay;
            result.slope[lane] = -5.0 / 6.0 * (1.0 + distance) * decay;
            result.same[lane] = if squared == 0.0 { 1.0 } else { 0.0 };
        }
        result
    }
}

pub fn relative_scales(members: &[Sample]) -> Columns {
    std::array::from_fn(|lane| members.get(lane).map_or(0.0, |member| member.relative_scale))
}

/// Per member, how many sources lie between it and `other`.
#[inline(always)]
pub fn source_gaps(members: &[Sample], other: &Sample) -> [usize; WIDTH] {
    std::array::from_fn(|lane| members.get(lane).map_or(0, |member| member.source.abs_diff(other.source)))
}

impl Kernel {
    /// The point as the covariance sees it.
    pub(super) fn bent(&self, mut point: Point) -> Point {
        for (share, bend) in point.iter_mut().zip(&self.bends).skip(self.categories) {
            if (0.0..=1.0).contains(share) {
                *share /= *share + bend * (1.0 - *share);
            }
        }
        point
    }

    pub(super) fn all_bent<'a>(&self, points: &'a [Point]) -> Cow<'a, [Point]> {
        match self.bends.is_empty() {
            true => Cow::Borrowed(points),
            false => points.iter().map(|point| self.bent(point.clone())).collect(),
        }
    }

    /// The correlation of two sources that are `gap` apart.
    #[inline(always)]
    pub fn agreement_over(&self, gap: usize) -> f64 {
        (0..gap).fold(1.0, |agreement, _| agreement / (1.0 + self.disagreement))
    }

    /// The part of the covariance that all groups share.
    #[inline(always)]
    pub(super) fn shared_covariance(&self, correlations: &Correlations) -> Columns {
        let Correlations { smooth, additive, same, .. } = *correlations;
        let smooth =
            lanes::zip(smooth, additive, |smooth, additive| self.signal * smooth + self.additive * additive);
        lanes::zip(smooth, same, |smooth, same| smooth + self.quirk * same)
    }

    pub(super) fn fill_covariance(&self, samples: &[Sample], first: usize, rows: &mut [Columns]) {
        let members = &samples[first..samples.len().min(first + WIDTH)];
        let block = Block::new(members.iter().map(|sample| &sample.point));
        let relative_scale = relative_scales(members);
        for (column, (entries, other)) in rows.iter_mut().zip(samples).enumerate() {
            let correlations = correlations(self, &block, &other.point);
            let drifted = |shared: f64, relative_scale: f64| {
                shared * (1.0 + self.drift * relative_scale * other.relative_scale)
            };
            *entries = lanes::zip(self.shared_covariance(&correlations), relative_scale, drifted);
            if members.iter().any(|member| member.source != other.source) {
                let agreements = source_gaps(members, other).map(|gap| self.agreement_over(gap));
                *entries = lanes::zip(*entries, agreements, |entry, agreement| entry * agreement);
            }
            for (lane, _) in members.iter().enumerate().filter(|(_, member)| member.group == other.group) {
                entries[lane] += OFFSET_VARIANCE + self.interaction / other.runs * correlations.smooth[lane];
            }
            if column >= first {
                entries[column - first] += self.noise / (other.runs * other.trust);
            }
        }
    }
}
