//! Which levels an ANOVA of the design leaves undecided.

use shoptune_stats::anova;
use shoptune_stats::anova::{Factor, Interactions};

use crate::strategy::{Candidate, Ledger, dedup_in_order};

/// The most level combinations that screening passes on to the race.
pub const MOST_SURVIVORS: usize = 4096;

/// Per tunable parameter, the coordinates that Tukey's test cannot tell from the best, with their effects.
pub struct Screening(Vec<(usize, Vec<(f64, f64)>)>);

impl Screening {
    /// `responses` has a row per pair and a column per cell.
    pub fn of(ledger: &Ledger, cells: &[Candidate], responses: &[Vec<f64>]) -> Self {
        let (response, pairs, rules) = (responses.concat(), responses.len(), ledger.rules);
        let factor_of = |&position: &usize| {
            let coordinates: Vec<Option<f64>> =
                cells.iter().map(|&cell| ledger.configuration(cell).get(position)).collect();
            let factor = Factor::from_labels(
                position.to_string(),
                coordinates.iter().map(|coordinate| coordinate.map_or(String::new(), |c| c.to_string())),
            );
            Factor { codes: factor.codes.repeat(pairs), ..factor }
        };
        let tunable = ledger.space.tunable();
        let factors: Vec<Factor> = tunable.iter().map(factor_of).collect();
        let block = Factor::from_labels("pair".into(), (0..response.len()).map(|row| row / cells.len()));
        let design = anova::Observations {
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
    pub fn combinations(&self, ledger: &mut Ledger, count: usize) -> Vec<Candidate> {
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
        dedup_in_order(&mut candidates);
        candidates
    }
}
