//! A table of features: its first column names an instance, and each other holds a number.

use std::collections::HashSet;
use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::notices::Notices;
use shoptune_core::selector::Features;
use shoptune_core::text::Contents;
use shoptune_sheets::{Decimal, Table, Wanted};
use shoptune_tuner::study::features::{FeatureTable, variable};

pub fn read_features(path: &Path, decimal: Option<Decimal>, notices: &Notices) -> Result<FeatureTable> {
    let table = Table::read(&Contents::of_file(path)?, &Wanted::columns(&[]), notices)?;
    let columns: Vec<usize> = (1..table.width()).collect();
    let names: Vec<String> = columns.iter().map(|&column| variable(&table.name_or_letter(column))).collect();
    if names.is_empty() || table.rows.is_empty() {
        let remedy = "write a heading such as `instance,size`, and then a row for each instance";
        return Err(table.at_header(Error::input("the table holds no features", remedy)));
    }
    if let Some(twice) = (1..names.len()).find(|&index| names[..index].contains(&names[index])) {
        return Err(
            table.at_header(Error::input(format!("two columns are called `{}`", names[twice]), "rename one"))
        );
    }
    let numbers = table.numbers(&columns, decimal);
    let (mut rows, mut seen) = (Vec::new(), HashSet::new());
    for row in &table.rows {
        let value =
            |&column: &usize| numbers.number(row.cell(column)).map_err(|error| table.at(error, row, column));
        let values: Vec<f64> = columns.iter().map(value).collect::<Result<_>>()?;
        let (instance, features): (_, Features) =
            (table.label(row, 0)?, names.iter().cloned().zip(values).collect());
        if !seen.insert(instance.clone()) {
            return Err(table.at(
                Error::input(format!("{instance} has a row already"), "remove one of the two"),
                row,
                0,
            ));
        }
        rows.push((instance, features));
    }
    Ok(FeatureTable(rows))
}
