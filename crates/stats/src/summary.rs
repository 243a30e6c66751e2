pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample variance; 0 for fewer than two values, and exactly 0 for equal ones.
pub fn variance(values: &[f64]) -> f64 {
    if values.windows(2).all(|pair| pair[0] == pair[1]) {
        return 0.0;
    }
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64
}

/// The sample standard deviation, also of values whose squares would overflow.
pub fn deviation_of(values: &[f64]) -> f64 {
    let largest = values.iter().fold(f64::MIN_POSITIVE, |largest, value| largest.max(value.abs()));
    // Dividing by a power of two loses no digit.
    let unit = libm::scalbn(1.0, libm::ilogb(largest));
    unit * variance(&values.iter().map(|value| value / unit).collect::<Vec<_>>()).sqrt()
}

/// Pearson's; `None` if either side is constant.
pub fn correlation(first: &[f64], second: &[f64]) -> Option<f64> {
    let (means, spread) = ((mean(first), mean(second)), (variance(first) * variance(second)).sqrt());
    let products: f64 = first.iter().zip(second).map(|(a, b)| (a - means.0) * (b - means.1)).sum();
    (spread > 0.0).then(|| products / (first.len() - 1) as f64 / spread)
}

pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// Linear interpolation, R's type 7. `sorted` must not be empty.
pub fn quantile(sorted: &[f64], share: f64) -> f64 {
    let position = share * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    if below == above { below } else { below + (above - below) * position.fract() }
}

pub fn median(values: &[f64]) -> f64 {
    quantile(&sorted(values), 0.5)
}

/// Ranks from 1 with ties averaged, and the sum of `t³ - t` over the sizes of the ties.
pub fn ranks(values: &[f64]) -> (Vec<f64>, f64) {
    let mut order: Vec<(f64, usize)> = values.iter().copied().zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let (mut ranks, mut below, mut ties) = (vec![0.0; values.len()], 0.0, 0.0);
    for tied in order.chunk_by(|a, b| a.0 == b.0) {
        let size = tied.len() as f64;
        for &(_, index) in tied.iter() {
            ranks[index] = below + (size + 1.0) / 2.0;
        }
        below += size;
        ties += size.powi(3) - size;
    }
    (ranks, ties)
}

/// A box plot's numbers, with Tukey's whiskers.
#[derive(Debug, Clone, PartialEq)]
pub struct Quartiles {
    pub whiskers: (f64, f64),
    pub hinges: (f64, f64),
    pub median: f64,
    pub outliers: Vec<f64>,
}

impl Quartiles {
    pub fn of(values: &[f64]) -> Option<Self> {
        let sorted = Some(sorted(values)).filter(|sorted| !sorted.is_empty())?;
        let hinges = (quantile(&sorted, 0.25), quantile(&sorted, 0.75));
        let reach = 1.5 * (hinges.1 - hinges.0);
        let (inside, outliers): (Vec<f64>, Vec<f64>) =
            sorted.iter().partition(|&&value| value >= hinges.0 - reach && value <= hinges.1 + reach);
        Some(Self {
            whiskers: (*inside.first()?, *inside.last()?),
            hinges,
            median: quantile(&sorted, 0.5),
            outliers,
        })
    }
}
