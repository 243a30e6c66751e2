//! How a solver reads its settings.

use shoptune_core::space::{Settings, Space, Value};

/// Typed access to complete, checked settings. An inactive parameter reads as zero, off or empty.
///
/// In the unit tests, which run every solver, a name that the solver does not declare panics.
pub struct Parameters<'a> {
    pub settings: &'a Settings,
    declared: Option<&'a [Space]>,
}

impl<'a> Parameters<'a> {
    /// `declared` are the solver's spaces for all problems. `None` spares a timed run from building them.
    pub fn new(settings: &'a Settings, declared: Option<&'a [Space]>) -> Self {
        Self { settings, declared }
    }

    #[cfg(test)]
    pub fn unchecked(settings: &'a Settings) -> Self {
        Self::new(settings, None)
    }

    fn value(&self, name: &str) -> Option<&'a Value> {
        let value = self.settings.get(name);
        if let (None, Some(spaces)) = (value, self.declared) {
            let is_declared = spaces.iter().flat_map(Space::parameters).any(|it| it.name == name);
            assert!(is_declared, "the solver reads `{name}`, which is not in its space");
        }
        value
    }

    pub fn real(&self, name: &str) -> f64 {
        self.value(name).and_then(Value::number).unwrap_or(0.0)
    }

    pub fn count(&self, name: &str) -> usize {
        self.real(name) as usize
    }

    pub fn flag(&self, name: &str) -> bool {
        self.value(name) == Some(&Value::Flag(true))
    }

    pub fn word(&self, name: &str) -> &'a str {
        match self.value(name) {
            Some(Value::Text(word)) => word,
            _ => "",
        }
    }
}

#[cfg(test)]
mod tests {
    use shoptune_core::space::Parameter;

    use super::*;

    #[test]
    #[should_panic(expected = "the solver reads `raet`")]
    fn an_inactive_parameter_reads_as_zero_and_a_misspelt_one_panics() {
        let (spaces, settings) =
            ([Space::new(vec![Parameter::share("rate", 0.5)]).unwrap()], Settings::new());
        let parameters = Parameters::new(&settings, Some(&spaces));
        assert_eq!(parameters.real("rate"), 0.0);
        parameters.real("raet");
    }
}
