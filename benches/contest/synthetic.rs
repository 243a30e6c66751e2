//! Landscapes with a known optimum, which moves with the contest's seed.
//!
//! A run costs `size * (1 + excess) * noise`. Instances differ a hundredfold in size, and each shifts the
//! optimum of the numeric parameters a little. Test instances come in mirrored pairs, so the optimum stays known.

use shoptune::cmcs::Random;
use shoptune::internals::*;

use crate::Target;

const TEST_PAIRS: u64 = 50;
const SHIFT: f64 = 0.05;

/// How far a parameter is from its best value: a share of its range, or 0 or 1 for a choice. `None` if inactive.
type Gaps<'a> = &'a [Option<f64>];

pub struct Landscape {
    space: Space,
    /// Per parameter, the best share of its range.
    best: Vec<f64>,
    excess: fn(Gaps) -> f64,
    noise: fn(&mut Random) -> f64,
    seed: u64,
}

fn normal(random: &mut Random) -> f64 {
    (-2.0 * (1.0 - random.unit()).ln()).sqrt() * (std::f64::consts::TAU * random.unit()).cos()
}

fn mild(random: &mut Random) -> f64 {
    (0.05 * normal(random)).exp()
}

/// Log costs follow Student's t with 2 degrees of freedom, as run times with rare stalls do.
fn heavy(random: &mut Random) -> f64 {
    (0.08 * normal(random) / (-(1.0 - random.unit()).ln()).sqrt()).min(8.0).exp()
}

fn reals(count: usize) -> Vec<Parameter> {
    (0..count)
        .map(|index| Parameter::new(format!("x{index}"), Domain::Range(Range::real(0.0, 1.0))))
        .collect()
}

fn choice(name: &str, values: usize) -> Parameter {
    Parameter::new(name, Domain::categorical(["a", "b", "c", "d", "e"].into_iter().take(values)))
}

fn gap(gaps: Gaps, index: usize) -> f64 {
    gaps[index].unwrap_or(0.0)
}

/// Not a quadratic, which would flatter any model: sharper at the optimum, and flatter far from it.
fn dip(gap: f64) -> f64 {
    (1.0 + (gap / 0.2).powi(2)).ln() / 4.0
}

fn smooth(gaps: Gaps) -> f64 {
    let own: f64 = (0..8).map(|index| dip(gap(gaps, index)) * 0.7_f64.powi(index as i32)).sum();
    own + (gap(gaps, 0) + gap(gaps, 3)).powi(2) / 2.0
}

/// Three methods with parameters of their own. The best is the hardest to get right.
fn conditional(gaps: Gaps) -> f64 {
    let branch = match (gaps[1], gaps[4]) {
        (Some(first), _) => dip(first) + 0.6 * dip(gap(gaps, 2)) + 0.4 * dip(gap(gaps, 3)),
        (_, Some(first)) => 0.08 + 0.3 * dip(first) + 0.2 * dip(gap(gaps, 5)),
        _ => 0.2 + 0.1 * dip(gap(gaps, 6)),
    };
    branch + 0.5 * dip(gap(gaps, 7)) + 0.05 * gap(gaps, 8)
}

fn irrelevant(gaps: Gaps) -> f64 {
    dip(gap(gaps, 4)) + 0.5 * dip(gap(gaps, 11)) + 0.25 * dip(gap(gaps, 17) - gap(gaps, 4) / 2.0)
}

fn five_dips(gaps: Gaps) -> f64 {
    (0..5).map(|index| dip(gap(gaps, index)) / (1.0 + index as f64)).sum()
}

/// Each wrong choice costs, less and less; some pairs help only when both are right.
fn categorical(gaps: Gaps) -> f64 {
    let own: f64 = (0..12).map(|index| 0.1 * gap(gaps, index) * 0.8_f64.powi(index as i32)).sum();
    own + [(0, 7), (3, 9), (5, 11)]
        .iter()
        .map(|&(first, second)| 0.03 * gap(gaps, first).max(gap(gaps, second)))
        .sum::<f64>()
}

/// A narrow diagonal valley with ripples, and a cliff on both sides of it.
fn rugged(gaps: Gaps) -> f64 {
    let (along, across) = (gap(gaps, 0) + gap(gaps, 1), gap(gaps, 0) - gap(gaps, 1));
    let ripples: f64 = (2..6)
        .map(|index| 0.3 * dip(gap(gaps, index)) + 0.02 * (1.0 - (20.0 * gap(gaps, index)).cos()))
        .sum();
    0.2 * dip(along) + dip(2.0 * across) + ripples + if across.abs() > 0.45 { 3.0 } else { 0.0 }
}

impl Landscape {
    pub fn named(name: &str, seed: u64) -> Option<Self> {
        let ranged = |name: &str, range| Parameter::new(name, Domain::Range(range));
        let of_method = |name: &str, range, method: &str| ranged(name, range).when("method", &[method]);
        type Noise = fn(&mut Random) -> f64;
        let (parameters, excess, noise): (_, fn(Gaps) -> f64, Noise) = match name {
            "smooth" => (reals(8), smooth, mild),
            "conditional" => {
                let (unit, rate) = (Range::real(0.0, 1.0), Range::real(0.001, 10.0).log());
                let own = [
                    ("a1", rate, "a"),
                    ("a2", unit, "a"),
                    ("a3", Range::integer(1, 100), "a"),
                    ("b1", unit, "b"),
                    ("b2", rate, "b"),
                    ("c1", unit, "c"),
                ];
                let own = own.map(|(name, range, method)| of_method(name, range, method));
                (
                    [
                        vec![choice("method", 3)],
                        own.to_vec(),
                        vec![ranged("size", Range::integer(2, 500).log()), choice("order", 4)],
                    ]
                    .concat(),
                    conditional,
                    mild,
                )
            }
            "irrelevant" => (
                [reals(20), (0..5).map(|index| choice(&format!("c{index}"), 3)).collect()].concat(),
                irrelevant,
                mild,
            ),
            "heavy-tailed" => (reals(5), five_dips, heavy),
            "categorical" => (
                (0..12).map(|index| choice(&format!("c{index}"), 3 + index % 3)).collect(),
                categorical,
                mild,
            ),
            "rugged" => (reals(6), rugged, mild),
            _ => return None,
        };
        let mut random = Random::new(derive_seed(seed, name, 0));
        let share =
            |parameter: &Parameter| if parameter.name == "method" { 0.1 } else { 0.1 + 0.8 * random.unit() };
        Some(Self {
            best: parameters.iter().map(share).collect(),
            space: Space::new(parameters).unwrap(),
            excess,
            noise,
            seed,
        })
    }

    fn excess(&self, settings: &Settings, instance: u64, sign: f64) -> f64 {
        let mut random = Random::new(derive_seed(self.seed, "instance", instance));
        let gap = |(parameter, &best): (&Parameter, &f64)| {
            let (domain, shift) = (&parameter.domain, sign * SHIFT * normal(&mut random));
            let (coordinate, best) =
                (domain.coordinate(settings.get(&parameter.name)?).unwrap(), domain.at_share(best));
            Some(if domain.is_categorical() {
                f64::from(coordinate != best)
            } else {
                domain.share_of(coordinate) - domain.share_of(best) + shift
            })
        };
        (self.excess)(&self.space.parameters().iter().zip(&self.best).map(gap).collect::<Vec<_>>())
    }
}

impl Target for Landscape {
    fn space(&self) -> Space {
        self.space.clone()
    }

    fn cost(&self, settings: &Settings, instance: usize, seed: u64) -> f64 {
        let size = 100.0 * 100_f64.powf(Random::new(derive_seed(self.seed, "size", instance as u64)).unit());
        let identity = format!("{:?}", self.space.configuration(settings).unwrap());
        size * (1.0 + self.excess(settings, instance as u64, 1.0))
            * (self.noise)(&mut Random::new(derive_seed(seed, &identity, instance as u64)))
    }

    fn score(&self, settings: &Settings) -> f64 {
        let expected = |settings: &Settings| {
            (1000..1000 + TEST_PAIRS)
                .flat_map(|instance| [1.0, -1.0].map(|sign| 1.0 + self.excess(settings, instance, sign)))
                .sum::<f64>()
        };
        let optimum = self.space.build(|position, domain| domain.at_share(self.best[position])).unwrap();
        100.0 * (expected(settings) / expected(&self.space.settings(&optimum)) - 1.0)
    }
}
