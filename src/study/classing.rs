//! The classes that a study asks for, and the instances of each.

use super::cases::Case;
use crate::error::{Error, Result};
use crate::formats::shape::Shape;
use crate::formats::study::ClassesEntry;
use crate::solvers::class::Condition;
use crate::space::Settings;

/// Each is a study, with a share of the budget.
const MOST_CLASSES: usize = 12;

pub enum Classing {
    Stated(Vec<NamedCondition>),
    Learnt,
}

pub struct NamedCondition {
    pub name: String,
    pub when: Condition,
}

/// The part of a study that one class has. Instances are given by their places in the whole study.
#[derive(Clone)]
pub struct Scope {
    pub train: Vec<usize>,
    pub test: TestSet,
    /// What is recommended for all instances together.
    pub overall: Settings,
    /// Of the study's budget.
    pub share: f64,
}

#[derive(Clone)]
pub enum TestSet {
    Test(Vec<usize>),
    /// Training instances, so that the test set has no say in which classes there are.
    HeldOut(Vec<usize>),
}

impl Scope {
    /// The class's training and test cases.
    pub fn narrow(&self, train: &[Case], test: &[Case]) -> (Vec<Case>, Vec<Case>) {
        let pick = |cases: &[Case], places: &[usize]| {
            places.iter().filter_map(|&it| cases.get(it).cloned()).collect()
        };
        match &self.test {
            TestSet::Test(places) => (pick(train, &self.train), pick(test, places)),
            TestSet::HeldOut(places) => (pick(train, &self.train), pick(train, places)),
        }
    }
}

impl Classing {
    /// The overall winner's share of the budget. Its runs serve the classes too.
    pub const OVERALL_SHARE: f64 = 0.5;

    pub fn read(entry: &ClassesEntry, train: &[Case]) -> Result<Self> {
        let entries = match entry {
            Shape::Scalar(_) => return Ok(Self::Learnt),
            Shape::Map(entries) => &entries.0,
            Shape::List(never) => never.absurd(),
        };
        if !(1..=MOST_CLASSES).contains(&entries.len()) {
            let remedy = format!(
                "give from 1 to {MOST_CLASSES}, as in {{small: n <= 20, large: n > 20}}, or write `learn`"
            );
            return Err(Error::input(format!("it has {} classes", entries.len()), remedy));
        }
        let mut classes: Vec<NamedCondition> = Vec::new();
        for (name, text) in entries {
            let is_plain = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
            if !is_plain {
                return Err(Error::input("this name cannot be a folder's", "use letters, digits, - and _")
                    .under(name));
            }
            classes.push(NamedCondition {
                name: name.clone(),
                when: Condition::parse(text).map_err(|it| it.under(name))?,
            });
            if members(&classes, classes.len() - 1, train).is_empty() {
                return Err(Error::input(
                    "no training instance falls into this class; each belongs to the first whose condition it meets",
                    "change the condition, or add instances",
                )
                .under(name));
            }
        }
        Ok(Self::Stated(classes))
    }
}

/// The places of the cases whose first class is this one.
pub fn members(classes: &[NamedCondition], class: usize, cases: &[Case]) -> Vec<usize> {
    let class_of = |case: &Case| {
        let circumstances = case.circumstances()?;
        classes.iter().position(|class| class.when.holds(&circumstances))
    };
    (0..cases.len()).filter(|&place| class_of(&cases[place]) == Some(class)).collect()
}
