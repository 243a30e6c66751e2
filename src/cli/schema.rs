use shoptune_core::error::Result;

use super::console;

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
        Format::Study => include_str!("../../schemas/study.schema.json"),
        Format::Comparison => include_str!("../../schemas/comparison.schema.json"),
        Format::Instance => include_str!("../../schemas/instance.schema.json"),
        Format::Plant => include_str!("../../schemas/plant.schema.json"),
    };
    console::result(format_args!("{}", schema.trim_end()))
}

#[cfg(test)]
mod tests {
    use crate::targets::ShopStudy;
    use crate::targets::comparison::ComparisonFile;
    use schemars::schema_for;
    use shoptune_planning::instance::file::InstanceFile;
    use shoptune_planning::plant::PlantFile;

    /// Renews each file that is out of date, and then fails.
    #[test]
    fn the_published_schemas_are_those_of_the_types() {
        let schemas = [
            ("study", schema_for!(ShopStudy)),
            ("comparison", schema_for!(ComparisonFile)),
            ("instance", schema_for!(InstanceFile)),
            ("plant", schema_for!(PlantFile)),
        ];
        let mut renewed = Vec::new();
        for (format, schema) in schemas {
            let path = format!("{}/schemas/{format}.schema.json", env!("CARGO_MANIFEST_DIR"));
            let derived = format!("{:#}\n", schema.to_value());
            if std::fs::read_to_string(&path).unwrap() != derived {
                std::fs::write(&path, derived).unwrap();
                renewed.push(path);
            }
        }
        assert!(renewed.is_empty(), "these were out of date and are renewed; commit them: {renewed:?}");
    }
}
