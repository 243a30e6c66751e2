use schemars::schema_for;

use crate::console;
use crate::error::Result;
use crate::formats::instance::file::InstanceFile;
use crate::formats::plant::PlantFile;
use crate::formats::study::{ComparisonFile, StudyFile};

#[derive(clap::Args)]
pub struct Arguments {
    /// The format
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Study,
    Comparison,
    Instance,
    Plant,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let schema = match arguments.format {
        Format::Study => schema_for!(StudyFile),
        Format::Comparison => schema_for!(ComparisonFile),
        Format::Instance => schema_for!(InstanceFile),
        Format::Plant => schema_for!(PlantFile),
    };
    console::result(format_args!("{:#}", schema.to_value()))
}
