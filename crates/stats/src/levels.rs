//! One warp for costs that were measured in groups, each on instances of its own.
//!
//! A warp must treat a good cost alike in every group. So each group's *level*, which is what its instances add, is
//! taken out first. A group's middle would not do for that, since one group holds the leaders and another far-off tries.
//! The last fit says what each member should cost, and the level is what they cost beyond that.

use super::median;
use super::surrogate::{Kernel, Point, Sample, Surrogate};
use super::warp::{Mapping, Warp};

/// How a surrogate's means are read as costs on instances of the mean level.
#[derive(Clone, Copy)]
pub struct Reading {
    mapping: Mapping,
    offset: f64,
}

impl Reading {
    /// The `surrogate` must be fitted to the values of that `mapping`.
    pub fn new(mapping: Mapping, surrogate: &Surrogate) -> Self {
        Self { mapping, offset: surrogate.mean_offset() }
    }

    pub fn cost_of(self, mean: f64) -> f64 {
        self.mapping.cost_of(mean + self.offset)
    }

    /// The weighted median of the members' costs beyond their predictions. The warp's slope says how exact one is.
    fn level(self, surrogate: &Surrogate, members: &[Sample], costs: &[f64]) -> Option<f64> {
        let points: Vec<Point> = members.iter().map(|member| member.point.clone()).collect();
        let predictions = surrogate.smooth_means(&points).into_iter().map(|mean| self.cost_of(mean));
        let mut rests: Vec<(f64, f64)> =
            costs.iter().zip(predictions).map(|(cost, it)| (cost - it, self.mapping.slope(it))).collect();
        rests.retain(|(rest, weight)| rest.is_finite() && weight.is_finite());
        rests.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut to_go = rests.iter().map(|(_, weight)| weight).sum::<f64>() / 2.0;
        let is_middle = |&(_, weight): &(f64, f64)| {
            to_go -= weight;
            to_go <= 0.0
        };
        rests.into_iter().find(is_middle).map(|(rest, _)| rest)
    }
}

/// Gives the `samples` their `costs`, levelled by the `last` fit and then warped. The costs are on a scale on which
/// instances differ by an offset, and infinite for a failure. A group's samples lie together.
pub fn set_levelled(
    kernel: &Kernel,
    last: Option<(&Surrogate, Reading)>,
    costs: &[f64],
    samples: &mut [Sample],
) -> Mapping {
    let mut levels: Vec<f64> = Vec::with_capacity(costs.len());
    for members in samples.chunk_by(|a, b| a.group == b.group) {
        let own = &costs[levels.len()..][..members.len()];
        let finite: Vec<f64> = own.iter().copied().filter(|cost| cost.is_finite()).collect();
        let level = match last {
            _ if finite.is_empty() => None,
            Some((surrogate, reading)) => reading.level(surrogate, members, own),
            None => Some(median(&finite)),
        };
        levels.extend(members.iter().map(|_| level.unwrap_or(f64::NAN)));
    }
    let known: Vec<f64> = levels.iter().copied().filter(|level| level.is_finite()).collect();
    let usual = known.iter().sum::<f64>() / known.len().max(1) as f64;
    let levelled =
        |(&cost, level): (&f64, &f64)| if level.is_finite() { cost - (level - usual) } else { cost };
    Warp::set_likeliest(kernel, &costs.iter().zip(&levels).map(levelled).collect::<Vec<_>>(), samples)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::surrogate::Learner;

    #[test]
    fn a_group_of_poor_members_on_an_easy_instance_is_read_at_its_true_costs() {
        let truth = |x: f64| libm::exp(4.0 * x);
        // The first group spans the range. The second, whose instance takes 30 off, holds only its poor half.
        let members =
            (0..=10).map(|step| (0, f64::from(step) / 10.0)).chain([0.5, 0.65, 0.8, 0.95].map(|x| (1, x)));
        let level = |group: usize| -30.0 * group as f64;
        let (mut samples, costs): (Vec<Sample>, Vec<f64>) = members
            .map(|(group, x)| (Sample::of_one_run(vec![x], group, 0.0), truth(x) + level(group)))
            .unzip();
        let (mut learner, mut last) = (Learner::new(1, false), None::<(Surrogate, Reading)>);
        for count in [11, 15, 15, 15] {
            let before = last.as_ref().map(|(surrogate, reading)| (surrogate, *reading));
            let mapping = set_levelled(&learner.kernel(), before, &costs[..count], &mut samples[..count]);
            learner.improve(&samples[..count], None, 20);
            let surrogate = Surrogate::fit(&learner.kernel(), samples[..count].to_vec(), None);
            let reading = Reading::new(mapping, &surrogate);
            last = Some((surrogate, reading));
        }
        let (surrogate, reading) = last.unwrap();
        let read = |x: f64| reading.cost_of(surrogate.means(&[vec![x]])[0]);
        for x in [0.25, 0.65, 0.95] {
            let rise = truth(x) - truth(0.0);
            assert!((read(x) - read(0.0) - rise).abs() < 0.1 * rise, "at {x}: {}", read(x) - read(0.0));
        }
    }
}
