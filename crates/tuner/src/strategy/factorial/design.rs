//! The configurations of a factorial study: the whole grid, or an orthogonal array that fits the budget.

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::space::{Configuration, Space};
use shoptune_stats::design::{MOST_LEVELS, orthogonal_array};

use crate::strategy::{Pairs, nothing_allowed};

/// The repeats that spare budget buys, unless the study sets them.
const MOST_AUTOMATIC_REPEATS: u64 = 10;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum DesignKind {
    /// Full if the budget allows, else orthogonal.
    #[default]
    Auto,
    Full,
    /// The largest orthogonal array that is smaller than the grid and fits the budget.
    #[serde(alias = "fractional", alias = "orthogonal-array")]
    Orthogonal,
}

#[derive(Debug, Clone, Default, Serialize)]
pub struct FactorialRules {
    pub design: DesignKind,
    pub repeats: Option<usize>,
    /// Race the combinations of levels that ANOVA cannot tell from the best.
    pub then_race: bool,
    /// Per training instance; empty if there are none.
    pub best_known: Vec<Option<f64>>,
}

#[derive(Clone, Default)]
pub struct Design {
    pub cells: Vec<Configuration>,
    pub fractional: bool,
    pub repeats: usize,
}

impl Design {
    pub(in crate::strategy) fn whole(cells: Vec<Configuration>) -> Result<Self> {
        if cells.is_empty() {
            Err(nothing_allowed())
        } else {
            Ok(Self { cells, fractional: false, repeats: 1 })
        }
    }

    /// The runs of a factorial study alone. A fractional one also runs the combination that it predicts to be best.
    pub fn runs(&self, instances: usize) -> u64 {
        ((self.cells.len() + usize::from(self.fractional)) as u64)
            .saturating_mul((instances * self.repeats) as u64)
    }
}

impl FactorialRules {
    pub(in crate::strategy) fn design(
        &self,
        space: &Space,
        pairs: &Pairs,
        max_runs: Option<u64>,
    ) -> Result<Design> {
        let least_repeats = if pairs.deterministic { 1 } else { self.repeats.unwrap_or(1) };
        // Screening leaves half of the budget to the race.
        let budget = max_runs.map(|runs| if self.then_race { runs / 2 } else { runs });
        let per_cell = (pairs.case_count() * least_repeats) as u64;
        let most_cells = budget.map_or(u64::MAX, |budget| budget / per_cell);
        let mut design = match (self.design, space.enumerate(limits::GRID)) {
            (DesignKind::Auto | DesignKind::Full, Ok(cells)) if cells.len() as u64 <= most_cells => {
                Design::whole(cells)?
            }
            (DesignKind::Full, grid) => {
                return Err(too_few_runs("the full design", grid?.len() as u64 * per_cell, self.then_race));
            }
            (_, grid) => {
                let smaller_than_grid =
                    grid.map_or(u64::MAX, |cells| cells.len() as u64 - u64::from(cells.len() > 4));
                self.orthogonal(space, most_cells.saturating_sub(1).min(smaller_than_grid), per_cell)?
            }
        };
        let spare = budget
            .filter(|_| self.repeats.is_none() && !pairs.deterministic)
            .map(|budget| budget / design.runs(pairs.case_count()));
        design.repeats =
            spare.map_or(least_repeats, |repeats| repeats.clamp(1, MOST_AUTOMATIC_REPEATS) as usize);
        Ok(design)
    }

    fn orthogonal(&self, space: &Space, most_cells: u64, per_cell: u64) -> Result<Design> {
        let tunable = space.tunable();
        let level_count = |&position: &usize| {
            let parameter = &space.parameters()[position];
            parameter.domain.size().map(|size| size as usize).filter(|&size| size <= MOST_LEVELS).ok_or_else(
                || {
                    let cause =
                        format!("an orthogonal design takes at most {MOST_LEVELS} levels of a parameter");
                    Error::input(cause, "list its values, add `levels: N`, or use `strategy: search`")
                        .under(&parameter.name)
                },
            )
        };
        let levels: Vec<usize> = tunable.iter().map(level_count).collect::<Result<_>>()?;
        let rows =
            orthogonal_array(&levels, most_cells.try_into().unwrap_or(usize::MAX)).map_err(|fewest| {
                let cells = fewest
                    .map_or(usize::MAX, |rows| rows + 1)
                    .min(levels.iter().fold(1, |grid, &size| size.saturating_mul(grid)));
                too_few_runs("the smallest design", (cells as u64).saturating_mul(per_cell), self.then_race)
            })?;
        let mut seen = std::collections::HashSet::new();
        let cells = rows
            .iter()
            .filter_map(|row| at_levels(space, &tunable, row))
            .filter(|cell| seen.insert(cell.identity()));
        Ok(Design { fractional: true, ..Design::whole(cells.collect())? })
    }
}

fn too_few_runs(what: &str, runs: u64, then_race: bool) -> Error {
    let runs = if then_race { runs.saturating_mul(2) } else { runs };
    Error::input(
        format!("{what} needs {runs} runs"),
        format!(
            "set `max_runs` to {runs} or more and `design` to `auto`, use fewer instances or repeats, or race"
        ),
    )
}

fn at_levels(space: &Space, positions: &[usize], levels: &[usize]) -> Option<Configuration> {
    space.build(|position, domain| {
        domain.nth(positions.binary_search(&position).map_or(0, |index| levels[index] as u64))
    })
}
