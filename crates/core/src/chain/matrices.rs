use serde::{Deserialize, Serialize};

use super::{MatrixKind, Pool};
use crate::error::{Error, Result};
use crate::limits;
use crate::space::Domain;

/// One more component would make 20 million chains.
const ENUMERABLE: [&str; 4] = ["a", "b", "c", "d"];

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

    /// Every deterministic chain over so many components. Two chains that differ only in components that neither can reach count
    /// as one, so two components have 26 chains, three 1,371 and four 131,284.
    ///
    /// # Errors
    /// Unless there are one to four components.
    pub fn enumerate(components: usize) -> Result<Vec<Self>> {
        let names = ENUMERABLE.get(..components).filter(|names| !names.is_empty()).ok_or_else(|| {
            Error::input(
                format!("the chains of {components} components cannot be listed"),
                "give 1 to 4; `Tuner::design` races or searches the chains of a larger pool",
            )
        })?;
        let pool = Pool { components: names, standard: components, default_chain: "" };
        let mut space = pool.space(Vec::new())?;
        space.set_domain(
            space.position(MatrixKind::PARAMETER)?,
            Domain::fixed(MatrixKind::Deterministic.name().into()),
        );
        let space = pool.govern(space.subset(|parameter| !pool.has_weight(&parameter.name))?, None);
        Ok(space.enumerate(limits::GRID)?.iter().map(|chain| pool.matrices(&space.settings(chain))).collect())
    }

    #[doc(hidden)]
    pub fn size(&self) -> usize {
        self.success.len()
    }
}
