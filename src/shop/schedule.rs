use serde::{Deserialize, Serialize};

use super::Time;

/// Everything counts from 0 here; files count from 1.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    pub objective: Time,
    pub operations: Vec<Operation>,
    pub assemblies: Vec<Assembly>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Operation {
    pub job: usize,
    pub factory: usize,
    pub stage: usize,
    /// Numbered within the factory and stage.
    pub machines: Vec<usize>,
    pub start: Time,
    pub end: Time,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Assembly {
    pub product: usize,
    /// 0 for the central assembly machine.
    pub factory: usize,
    pub start: Time,
    pub end: Time,
}
