//! One run of an embedded solver, as the tuner's runners make it.

use std::sync::Arc;

use shoptune_core::cancel::Cancel;
use shoptune_core::error::{Error, Result};
use shoptune_shop::{Instance, Scorecard, TimeScale};
use shoptune_tuner::record::{Answer, Appraisal, Failure, LabelledMeasure, Measures, Outcome};
use shoptune_tuner::runner::{Solvable, SolverCall};

pub struct SolvableShop(pub Instance);

/// What a plant's run reports beside its cost.
struct PlantMeasure {
    name: &'static str,
    label: &'static str,
    is_time: bool,
    /// A count, or a time in ticks.
    of: fn(&Scorecard) -> i64,
}

const PLANT_MEASURES: [PlantMeasure; 4] = [
    PlantMeasure {
        name: "late_orders",
        label: "late orders",
        is_time: false,
        of: |card| card.late_orders as i64,
    },
    PlantMeasure { name: "time_late", label: "late in all", is_time: true, of: |card| card.time_late },
    PlantMeasure { name: "changeover_time", label: "changeovers", is_time: true, of: Scorecard::changeovers },
    PlantMeasure { name: "makespan", label: "makespan", is_time: true, of: Scorecard::last_end },
];

fn plant_measures(scorecard: &Scorecard, scale: TimeScale) -> Measures {
    let measure = |measure: &PlantMeasure| {
        let value = (measure.of)(scorecard);
        (measure.name.to_owned(), if measure.is_time { scale.hours(value) } else { value as f64 })
    };
    PLANT_MEASURES.iter().map(measure).collect()
}

pub fn plant_measure_names() -> Vec<String> {
    PLANT_MEASURES.iter().map(|measure| measure.name.to_owned()).collect()
}

/// Times are `in_hours` where the plant has a unit.
pub fn plant_appraisal(in_hours: bool) -> Appraisal {
    let labelled = |measure: &PlantMeasure| LabelledMeasure {
        name: measure.name.into(),
        label: format!("{}{}", measure.label, if measure.is_time && in_hours { " (hours)" } else { "" }),
    };
    Appraisal {
        caption: "On an average test day. The verdict is on the plant's first objective alone:".into(),
        measures: PLANT_MEASURES.iter().map(labelled).collect(),
        in_hours,
    }
}

impl Solvable for SolvableShop {
    fn solve(&self, call: &SolverCall, cancel: &Cancel) -> Outcome {
        let instance = &self.0;
        let solved = match shoptune_solvers::find(&call.solver) {
            Ok(solver) => solver.solve_until(instance, &call.settings, call.budget, call.seed, cancel),
            Err(error) => return Outcome::failed(Failure::because(error.to_string())),
        };
        if let Some(rule) = instance.unmet_rule(&solved.schedule) {
            return Outcome::failed(Failure::because(rule));
        }
        let units = |objective| instance.scale.units(objective);
        let mut outcome = Outcome::new(Answer::Cost(units(solved.schedule.objective)));
        outcome.steps = (!solved.stopped_early).then_some(solved.steps);
        if instance.form().is_plant()
            && let Some(scorecard) = Scorecard::of(instance, &solved.schedule)
        {
            outcome.measures = plant_measures(&scorecard, instance.scale);
        }
        if call.keeps_curve {
            outcome.curve = solved.curve.into_iter().map(units).collect();
        }
        outcome
    }

    fn to_text(&self) -> String {
        // An instance has no map whose keys are not text, which is all that could fail.
        serde_json::to_string(&self.0).unwrap_or_default()
    }
}

/// On a worker.
pub fn read_instance(text: &str) -> Result<Arc<dyn Solvable>> {
    let instance = serde_json::from_str(text).map_err(|error| {
        Error::failure(
            format!("an instance arrived garbled: {error}"),
            "use a launcher that passes all input on",
        )
    })?;
    Ok(Arc::new(SolvableShop(instance)))
}
