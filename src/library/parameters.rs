//! What the closure is given.

use std::sync::{Arc, Mutex, PoisonError};

use shoptune_core::space::{Settings, Value};
use shoptune_tuner::strategy::StopRule;

/// One configuration. Its methods panic on a name that was not declared with that type, or whose condition does not hold.
#[derive(Clone)]
pub struct Parameters {
    pub(super) settings: Settings,
    /// Set while the closure makes a run.
    course: Option<Arc<Course>>,
}

/// The values that a run has reported on its way, and when it is to stop.
struct Course {
    values: Mutex<Vec<f64>>,
    rule: Option<StopRule>,
}

impl PartialEq for Parameters {
    fn eq(&self, other: &Self) -> bool {
        self.settings == other.settings
    }
}

impl std::fmt::Debug for Parameters {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Parameters").field(&self.settings).finish()
    }
}

impl Parameters {
    pub(super) fn new(settings: Settings) -> Self {
        Self { settings, course: None }
    }

    pub(super) fn of_run(settings: Settings, rule: Option<StopRule>) -> Self {
        Self { settings, course: Some(Arc::new(Course { values: Mutex::default(), rule })) }
    }

    /// What the run has reported.
    pub(super) fn curve(&self) -> Vec<f64> {
        let values =
            |course: &Arc<Course>| course.values.lock().unwrap_or_else(PoisonError::into_inner).clone();
        self.course.as_ref().map(values).unwrap_or_default()
    }

    /// Reports the run's objective so far, and says whether to give up. Call it at equal steps of the work.
    ///
    /// A run is told to stop when it is behind the median of the earlier ones on its instance. It should then return
    /// its last value, and spends only that share of one of `max_runs`. Outside a run it is always `false`.
    ///
    /// ```
    /// let best = shoptune::Tuner::new(30).real("rate", 0.0, 1.0).minimise(&[()], |parameters, _, _| {
    ///     let mut loss = 0.0;
    ///     for epoch in 1..=20 {
    ///         loss = (parameters.real("rate") - 0.3).abs() + 1.0 / f64::from(epoch);
    ///         if parameters.should_stop(loss) {
    ///             break;
    ///         }
    ///     }
    ///     loss
    /// })?;
    /// assert!((best.real("rate") - 0.3).abs() < 0.05);
    /// # Ok::<(), shoptune::Error>(())
    /// ```
    #[must_use]
    pub fn should_stop(&self, value: f64) -> bool {
        let Some(course) = &self.course else { return false };
        let mut values = course.values.lock().unwrap_or_else(PoisonError::into_inner);
        values.push(value);
        course.rule.as_ref().is_some_and(|rule| rule.stops(&values))
    }

    /// The value of a real parameter.
    pub fn real(&self, name: &str) -> f64 {
        let Some(Value::Real(value)) = self.settings.get(name) else { missing("real parameter", name) };
        *value
    }

    /// The value of an integer parameter.
    pub fn integer(&self, name: &str) -> i64 {
        let Some(Value::Integer(value)) = self.settings.get(name) else { missing("integer parameter", name) };
        *value
    }

    /// The value of a choice.
    pub fn choice(&self, name: &str) -> &str {
        let Some(Value::Text(value)) = self.settings.get(name) else { missing("choice", name) };
        value
    }
}

fn missing(kind: &str, name: &str) -> ! {
    panic!("there is no {kind} `{name}`, or it is not active")
}
