/// One coordinate per parameter of a space: a number, or the index of a choice.
/// It is compact because a race may hold a million of them.
#[derive(Debug, Clone)]
pub struct Configuration(Box<[f64]>);

const INACTIVE: f64 = f64::NAN;

impl Configuration {
    pub(super) fn inactive(parameters: usize) -> Self {
        Self(vec![INACTIVE; parameters].into())
    }

    /// `None` when the parameter is inactive.
    pub fn get(&self, position: usize) -> Option<f64> {
        Some(self.0[position]).filter(|coordinate| !coordinate.is_nan())
    }

    pub fn set(&mut self, position: usize, coordinate: f64) {
        // Adding zero turns -0.0 into 0.0, so that equal configurations have equal bits.
        self.0[position] = coordinate + 0.0;
    }

    pub fn deactivate(&mut self, position: usize) {
        self.0[position] = INACTIVE;
    }

    /// Equal exactly for equal configurations, to the strength of a 128-bit hash.
    pub fn identity(&self) -> u128 {
        let bytes: Vec<u8> = self.0.iter().flat_map(|coordinate| coordinate.to_le_bytes()).collect();
        xxhash_rust::xxh3::xxh3_128(&bytes)
    }
}
