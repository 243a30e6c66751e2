//! What a report says, section by section.

pub mod anova;
pub mod answer;
pub mod comparison;
pub mod explanation;
pub mod provenance;
pub mod race;
