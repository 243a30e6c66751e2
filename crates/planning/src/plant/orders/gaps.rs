//! What lies between two operations of an order: the waits that either asks for, and the steps that only let time pass.

use crate::plant::rules::{StepRules, Wait, shorter};

/// From the end of an operation onwards. A step that only lets time pass begins as soon as it may.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Gap {
    pub wait: Wait,
    /// When the last such step ends.
    last_end: f64,
    /// The share of the operation after which the next may start.
    pub first_part: Option<f64>,
}

impl Gap {
    pub fn after(rules: &StepRules, first_part: Option<f64>) -> Self {
        Self { wait: rules.after, last_end: 0.0, first_part }
    }

    /// With a step that lets so much `time` pass. The whole order goes through it.
    pub fn through(self, time: f64, rules: &StepRules) -> Self {
        let last_end = self.wait.least + rules.before.least + time;
        let wait = Wait {
            least: last_end + rules.after.least,
            longest: rules.after.longest.map(|it| last_end + it),
        };
        Self { wait, last_end, first_part: None }
    }

    /// Up to the start of an operation with these `rules`.
    pub fn until(self, rules: &StepRules) -> Self {
        let longest = shorter(self.wait.longest, rules.before.longest.map(|it| self.last_end + it));
        Self { wait: Wait { least: self.wait.least + rules.before.least, longest }, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules(before: (f64, Option<f64>), after: (f64, Option<f64>)) -> StepRules {
        let wait = |(least, longest)| Wait { least, longest };
        StepRules { before: wait(before), after: wait(after), ..StepRules::default() }
    }

    #[test]
    fn least_waits_add_up_and_the_shorter_limit_holds() {
        let gap = Gap::after(&rules((9.0, None), (10.0, Some(60.0))), Some(0.5))
            .until(&rules((5.0, Some(40.0)), (9.0, None)));
        assert_eq!((gap.wait, gap.first_part), (Wait { least: 15.0, longest: Some(40.0) }, Some(0.5)));
    }

    #[test]
    fn a_limit_counts_from_the_end_of_a_step_that_is_a_wait() {
        let cooled = Gap::after(&rules((0.0, None), (10.0, Some(10.0))), Some(0.5))
            .through(240.0, &StepRules::default());
        assert_eq!(cooled.until(&StepRules::default()).wait, Wait { least: 250.0, longest: None });
        let gap = cooled.until(&rules((0.0, Some(30.0)), (0.0, None)));
        assert_eq!((gap.wait.longest, gap.first_part), (Some(280.0), None));
    }
}
