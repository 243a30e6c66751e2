//! The units in which users write times.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TimeUnit {
    #[serde(alias = "s", alias = "sec", alias = "second")]
    Seconds,
    #[serde(alias = "min", alias = "minute")]
    Minutes,
    #[serde(alias = "h", alias = "hour")]
    Hours,
    #[serde(alias = "d", alias = "day")]
    Days,
}

impl TimeUnit {
    pub fn seconds(self) -> f64 {
        match self {
            Self::Seconds => 1.0,
            Self::Minutes => 60.0,
            Self::Hours => 3_600.0,
            Self::Days => 86_400.0,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Seconds => "seconds",
            Self::Minutes => "minutes",
            Self::Hours => "hours",
            Self::Days => "days",
        }
    }
}
