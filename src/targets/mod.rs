//! The one place where the two halves meet: the embedded solvers as targets of the tuner.

mod choice;
pub mod comparison;
pub mod draft;
mod features;
mod shops;
mod solver;
mod solving;

use std::path::Path;

use shoptune_core::document::Document;
use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_planning::best_known::BestKnown;
use shoptune_planning::instance::{Reading, Rows};
use shoptune_sheets::Decimal;
use shoptune_shop::Form;
use shoptune_shop::generate::Recipe;
use shoptune_solvers::Solver;
use shoptune_tuner::formats::study::StudyFile;
use shoptune_tuner::strategy::StrategyKind;
use shoptune_tuner::study::features::FeatureTable;
use shoptune_tuner::study::{self, Application, SolverTarget};
use shoptune_tuner::target::SolverFacts;

pub use self::choice::Choice;
pub use self::features::read_features;
pub use self::solving::read_instance;

/// A study with the keys that concern shops.
pub type ShopStudy = StudyFile<Reading, Rows, Decimal, Recipe>;

/// Reads the parts of a study that the tuner cannot.
pub struct ShopReader {
    /// Replaces the study's own.
    pub decimal: Option<Decimal>,
}

impl Application for ShopReader {
    fn solver(
        &self,
        name: &str,
        document: &Document,
        file: &StudyFile,
        strategy: Option<StrategyKind>,
        notices: &Notices,
    ) -> Result<SolverTarget> {
        document.convert(|mut with_shops: ShopStudy| {
            with_shops.decimal = self.decimal.or(with_shops.decimal);
            solver::read(name, file, &with_shops, document.folder(), strategy, notices)
        })
    }

    fn features(&self, table: &Path, document: &Document, notices: &Notices) -> Result<FeatureTable> {
        document.convert(|file: ShopStudy| read_features(table, self.decimal.or(file.decimal), notices))
    }

    fn best_known(&self, table: &Path, document: &Document, notices: &Notices) -> Result<study::BestKnown> {
        let table = document.convert(|file: ShopStudy| {
            BestKnown::read(&Contents::of_file(table)?, self.decimal.or(file.decimal), notices)
        })?;
        Ok(Box::new(move |instance| table.of(instance, None)))
    }
}

/// What a report needs of the solver of a stored study.
pub fn find_solver(name: &str, problem: Option<&str>) -> Option<SolverFacts> {
    let form = Form::ALL.into_iter().find(|form| Some(form.problem()) == problem).unwrap_or(Form::Hybrid);
    Some(facts(shoptune_solvers::find(name).ok()?, form))
}

fn facts(solver: &Solver, form: Form) -> SolverFacts {
    SolverFacts { name: solver.name, pool: solver.pool.map(|pool| pool(form)), steps: solver.needed_steps() }
}
