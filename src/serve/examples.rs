//! The manual's two plants, which the program carries so that it can be tried with nothing else.

use serde_json::{Value, json};
use shoptune_core::output;
use shoptune_planning::instance::PLANT_FILE;

use super::problem::Answer;
use super::{App, lock, routes};

/// A path from the plant's folder, and the content.
type File = (&'static str, &'static [u8]);

struct Example {
    name: &'static str,
    plant: &'static [u8],
    changeovers: &'static [u8],
    /// Its name has the day for which it is.
    tomorrow: File,
    earlier_days: [File; 30],
}

macro_rules! example_file {
    ($($part:literal),+) => {
        include_bytes!(concat!("../../examples/", $($part),+)).as_slice()
    };
}

/// Both plants have exports of these days.
macro_rules! earlier_days {
    ($example:literal) => {
        earlier_days!($example:
            "2027-02-08", "2027-02-09", "2027-02-10", "2027-02-11", "2027-02-12", "2027-02-15", "2027-02-16", "2027-02-17",
            "2027-02-18", "2027-02-19", "2027-02-22", "2027-02-23", "2027-02-24", "2027-02-25", "2027-02-26", "2027-03-01",
            "2027-03-02", "2027-03-03", "2027-03-04", "2027-03-05", "2027-03-08", "2027-03-09", "2027-03-10", "2027-03-11",
            "2027-03-12", "2027-03-15", "2027-03-16", "2027-03-17", "2027-03-18", "2027-03-19")
    };
    ($example:literal: $($day:literal),+) => {
        [$((concat!("orders/", $day, ".csv"), example_file!($example, "/orders/", $day, ".csv"))),+]
    };
}

static EXAMPLES: [Example; 2] = [
    Example {
        name: "Cabinet works",
        plant: example_file!("plant/plant.yaml"),
        changeovers: example_file!("plant/changeovers.csv"),
        tomorrow: ("orders/2027-03-25.xlsx", example_file!("plant/tomorrow.xlsx")),
        earlier_days: earlier_days!("plant"),
    },
    Example {
        name: "Machine shop",
        plant: example_file!("machine-shop/complete.yaml"),
        changeovers: example_file!("machine-shop/changeovers.csv"),
        tomorrow: ("orders/2027-03-22.csv", example_file!("machine-shop/tomorrow.csv")),
        earlier_days: earlier_days!("machine-shop"),
    },
];

/// Writes the example into a folder of its name. Files that are there already stay as their user has left them.
pub fn open(app: &App, name: &str) -> Answer<Value> {
    let example = EXAMPLES.iter().find(|example| example.name == name).ok_or_else(routes::not_found)?;
    let own = [(PLANT_FILE, example.plant), ("changeovers.csv", example.changeovers), example.tomorrow];
    let _writing = lock(&app.writing);
    for (file, content) in example.earlier_days.into_iter().chain(own) {
        let path = app.workspace.path(&format!("{name}/{file}"))?;
        if !path.exists() {
            output::write(&path, content)?;
        }
    }
    Ok(json!({"orders": format!("{name}/{}", example.tomorrow.0)}))
}
