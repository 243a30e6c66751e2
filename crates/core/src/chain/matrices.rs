use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// Which component runs first, and which follows each one after a success and after a failure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Matrices {
    #[doc(hidden)]
    pub start: usize,
    #[doc(hidden)]
    pub success: Vec<Vec<f64>>,
    #[doc(hidden)]
    pub failure: Vec<Vec<f64>>,
}

impl Matrices {
    /// Entry `[i][j]` weighs component `j` as the successor of `i`. Rows need not sum to 1.
    ///
    /// # Errors
    /// Unless both matrices are square and of one size, with weights of 0 or more and one above 0 per row.
    pub fn new(start: usize, success: Vec<Vec<f64>>, failure: Vec<Vec<f64>>) -> Result<Self> {
        let size = success.len();
        let sound = |row: &Vec<f64>| {
            let total: f64 = row.iter().sum();
            row.len() == size && row.iter().all(|&weight| weight >= 0.0) && total > 0.0 && total.is_finite()
        };
        if start >= size || failure.len() != size || !success.iter().chain(&failure).all(sound) {
            return Err(Error::input(
                "these are not transition matrices",
                "give two square matrices of one size, each row with a positive weight, and a start inside them",
            ));
        }
        Ok(Self { start, success, failure })
    }

    pub(crate) fn size(&self) -> usize {
        self.success.len()
    }
}
