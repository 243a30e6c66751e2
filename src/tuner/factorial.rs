//! Strategy `factorial`: every cell of a design on every instance, optionally followed by a race.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::race::{all_rejected, race};
use super::standing::DesignFacts;
use super::{Candidate, Ledger, Rules, Slots, index_of_least, nothing_allowed};
use crate::error::{Error, Result};
use crate::limits;
use crate::random::Random;
use crate::space::{Configuration, Space};
use crate::stats::anova::{self, Factor, Interactions};
use crate::stats::design::{MOST_LEVELS, orthogonal_array};
use crate::stats::deviation::Reference;

/// The repeats that spare budget buys, unless the study sets them.
const MOST_AUTOMATIC_REPEATS: u64 = 10;
/// The most level combinations that screening passes on to the race.
const MOST_SURVIVORS: usize = 4096;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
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

#[derive(Default)]
pub struct Design {
    pub cells: Vec<Configuration>,
    pub fractional: bool,
    pub repeats: usize,
}

impl Design {
    pub(super) fn whole(cells: Vec<Configuration>) -> Result<Self> {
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
    pub(super) fn design(&self, space: &Space, slots: &Slots, max_runs: Option<u64>) -> Result<Design> {
        let least_repeats = if slots.deterministic { 1 } else { self.repeats.unwrap_or(1) };
        // Screening leaves half of the budget to the race.
        let budget = max_runs.map(|runs| if self.then_race { runs / 2 } else { runs });
        let per_cell = (slots.instances * least_repeats) as u64;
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
            .filter(|_| self.repeats.is_none() && !slots.deterministic)
            .map(|budget| budget / design.runs(slots.instances));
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

pub(super) fn run(
    ledger: &mut Ledger,
    rules: &Rules,
    mut cells: Vec<Candidate>,
    fractional: bool,
    repeats: usize,
    random: &mut Random,
) -> Result<Candidate> {
    let planned_slots = ledger.slots.instances * repeats;
    let stride = (8 * rules.batch_for(ledger.planned())).div_ceil(cells.len());
    let facts = |slots| Some(DesignFacts { slots, cells: fractional.then(|| cells.clone()) });
    let (mut slots, mut ranked_at) = (0, 0);
    ledger.standing.design = facts(planned_slots);
    if fractional {
        ledger.note(format!("The design is an orthogonal array of {} configurations; only the terms it can estimate are reported.", cells.len()))?;
    }
    while slots < planned_slots {
        let steps = stride.min(planned_slots - slots).min(if ledger.allowance.time.is_some() {
            ledger.remaining() / cells.len()
        } else {
            stride
        });
        if steps == 0 && slots > 0 {
            ledger.standing.design = facts(slots);
            ledger.note(format!(
                "The time ran out after {slots} of the design's {planned_slots} (instance, seed) pairs."
            ))?;
            break;
        }
        ledger.run_all(&cells, slots..slots + steps.max(1), rules.capping.as_ref())?;
        slots += steps.max(1);
        // Ranking reads every run, so it is redone only as their number doubles.
        if slots >= 2 * ranked_at {
            ranked_at = slots;
            let leader = best_cell(ledger, rules, &cells, slots)?;
            ledger.lead(leader)?;
        }
    }
    let effects =
        (fractional || rules.factorial.then_race).then(|| Screening::of(ledger, rules, &cells, slots));
    if let Some(screening) =
        effects.as_ref().filter(|_| rules.factorial.then_race && slots < ledger.slots.limit())
    {
        let best = best_cell(ledger, rules, &cells, slots)?;
        let survivors =
            screening.combinations(ledger, (ledger.remaining() / rules.first_test).clamp(2, MOST_SURVIVORS));
        ledger.note(format!(
            "Screening by ANOVA left {} combinations of levels for the race.",
            survivors.len()
        ))?;
        return race(ledger, rules, &[best], survivors, slots, random);
    }
    if let Some(screening) = effects.filter(|_| ledger.remaining() >= slots) {
        let predicted = screening.combinations(ledger, 1);
        ledger.run_all(&predicted, 0..slots, rules.capping.as_ref())?;
        cells.extend(predicted);
    }
    best_cell(ledger, rules, &cells, slots)
}

/// Relative percent deviations, slot by slot.
fn responses(ledger: &mut Ledger, rules: &Rules, cells: &[Candidate], slots: usize) -> Vec<Vec<f64>> {
    let mut table = ledger.table(cells, 0..slots);
    let known = |instance: usize| rules.factorial.best_known.get(instance).copied().flatten();
    let mut references: Vec<Reference> =
        (0..ledger.slots.instances).map(|instance| Reference::new(known(instance))).collect();
    for (slot, row) in table.iter().enumerate() {
        let reference = &mut references[ledger.slots.instance(slot)];
        row.iter().for_each(|&cost| reference.observe(cost));
    }
    for (slot, row) in table.iter_mut().enumerate() {
        let reference = references[ledger.slots.instance(slot)];
        row.iter_mut().for_each(|cost| *cost = reference.deviation(*cost));
    }
    table
}

fn best_cell(ledger: &mut Ledger, rules: &Rules, cells: &[Candidate], slots: usize) -> Result<Candidate> {
    let table = responses(ledger, rules, cells, slots);
    let total = |column: usize| {
        if ledger.is_rejected(cells[column]) {
            f64::INFINITY
        } else {
            table.iter().map(|row| row[column]).sum()
        }
    };
    let best = cells[index_of_least(&(0..cells.len()).map(total).collect::<Vec<_>>())];
    if ledger.is_rejected(best) { Err(all_rejected()) } else { Ok(best) }
}

/// Per tunable parameter, the coordinates that Tukey's test cannot tell from the best, with their effects.
struct Screening(Vec<(usize, Vec<(f64, f64)>)>);

impl Screening {
    fn of(ledger: &mut Ledger, rules: &Rules, cells: &[Candidate], slots: usize) -> Self {
        let response = responses(ledger, rules, cells, slots).concat();
        let factor_of = |&position: &usize| {
            let coordinates: Vec<Option<f64>> =
                cells.iter().map(|&cell| ledger.configuration(cell).get(position)).collect();
            let factor = Factor::from_labels(
                position.to_string(),
                coordinates.iter().map(|coordinate| coordinate.map_or(String::new(), |c| c.to_string())),
            );
            Factor { codes: factor.codes.repeat(slots), ..factor }
        };
        let tunable = ledger.space.tunable();
        let factors: Vec<Factor> = tunable.iter().map(factor_of).collect();
        let block = Factor::from_labels("pair".into(), (0..response.len()).map(|row| row / cells.len()));
        let design = anova::Design {
            response: &response,
            factors: &factors,
            block: Some(&block),
            interactions: Interactions::None,
            confidence: rules.confidence,
        };
        let effects = if design.coefficients() <= anova::MOST_COEFFICIENTS {
            design.analyse().effects
        } else {
            Vec::new()
        };
        let surviving = |(position, factor): (usize, &Factor)| {
            let levels: Vec<(&str, f64)> = match effects.iter().find(|effect| effect.factor == factor.name) {
                Some(effect) => effect
                    .levels
                    .iter()
                    .filter(|level| !level.worse_than_best)
                    .map(|level| (level.level.as_str(), level.mean))
                    .collect(),
                None => factor.levels.iter().map(|level| (level.as_str(), 0.0)).collect(),
            };
            // Where the parameter is best inactive, any value will do.
            (position, levels.into_iter().map(|(level, mean)| (level.parse().unwrap_or(0.0), mean)).collect())
        };
        Self(tunable.into_iter().zip(&factors).map(surviving).collect())
    }

    /// Up to `count` allowed combinations of surviving levels, those with the best sum of effects first.
    fn combinations(&self, ledger: &mut Ledger, count: usize) -> Vec<Candidate> {
        let mut partials: Vec<(f64, Vec<f64>)> = vec![(0.0, Vec::new())];
        for (_, levels) in &self.0 {
            let extended = partials.iter().flat_map(|(sum, chosen)| {
                levels.iter().map(move |&(level, effect)| (sum + effect, [chosen, &[level][..]].concat()))
            });
            partials = extended.collect();
            partials.sort_by(|a, b| a.0.total_cmp(&b.0));
            partials.truncate(MOST_SURVIVORS);
        }
        let space = ledger.space;
        let index_of = |position: usize| self.0.binary_search_by_key(&position, |factor| factor.0);
        let build = |(_, chosen): &(f64, Vec<f64>)| {
            space.build(|position, domain| index_of(position).map_or(domain.nth(0), |index| chosen[index]))
        };
        let mut candidates: Vec<Candidate> =
            partials.iter().filter_map(build).take(count).map(|cell| ledger.enrol(cell)).collect();
        super::dedup_in_order(&mut candidates);
        candidates
    }
}
