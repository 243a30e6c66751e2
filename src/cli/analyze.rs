use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_core::text::Contents;
use shoptune_report as report;
use shoptune_sheets::{Cell, Decimal, Row, Table, Wanted};
use shoptune_stats::anova::{Factor, Interactions, MOST_COEFFICIENTS, Observations};
use unicode_normalization::UnicodeNormalization;

use super::console;

/// Sums of squares of larger responses overflow.
const LARGEST_RESPONSE: f64 = 1e100;
/// Longer numbers are codes, whose digits a float would not keep.
const LARGEST_LEVEL: f64 = 1e15;

#[derive(clap::Args)]
pub struct Arguments {
    /// A CSV, TSV or xlsx file with a row per observation, such as a study's runs.csv
    table: PathBuf,
    /// The column to explain
    #[arg(long, value_name = "COLUMN")]
    response: String,
    /// The columns whose values are the levels
    #[arg(long, required = true, value_delimiter = ',', value_name = "A,B,C")]
    factors: Vec<String>,
    /// A column to block on, such as the instance; it has no interactions
    #[arg(long, value_name = "COLUMN")]
    block: Option<String>,
    /// Leave the interactions out
    #[arg(long)]
    main_effects: bool,
    /// Leave out the rows whose response is blank or NA
    #[arg(long)]
    drop_missing: bool,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Also write a report with plots and exported tables here
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments, decimal: Option<Decimal>) -> Result<()> {
    let names: Vec<&str> = [&arguments.response]
        .into_iter()
        .chain(&arguments.factors)
        .chain(&arguments.block)
        .map(|name| name.trim())
        .collect();
    let (contents, wanted) =
        (Contents::of_file(&arguments.table)?, Wanted::columns(&names).in_sheet(arguments.sheet.as_deref()));
    let table = console::showing_notices(|notices| Table::read(&contents, &wanted, notices))?;
    let columns: Vec<usize> = names.iter().map(|name| table.column(name)).collect::<Result<_>>()?;
    if let Some(index) = (0..columns.len()).find(|&index| columns[..index].contains(&columns[index])) {
        return Err(Error::input(
            format!("the column `{}` is named twice", names[index]),
            "use each once: as the response, a factor or the block",
        ));
    }
    let is_missing = |row: &Row| ["", "NA", "NaN", "nan"].contains(&row.cell(columns[0]).text().as_str());
    let rows: Vec<&Row> =
        table.rows.iter().filter(|row| !(arguments.drop_missing && is_missing(row))).collect();
    let numbers = table.numbers(&columns, decimal);
    let observe = |row: &&Row| {
        let value = match numbers.number(row.cell(columns[0])) {
            Ok(value) if value.abs() > LARGEST_RESPONSE => {
                Err(Error::input("the number is too large to square", "rescale the column"))
            }
            Err(error) if is_missing(row) => Err(error.with_remedy("fill it in, or pass --drop-missing")),
            other => other,
        };
        value.map_err(|error| table.at(error, row, columns[0]))
    };
    let response: Vec<f64> = rows.iter().map(observe).collect::<Result<_>>()?;
    if response.len() < 2 {
        return Err(
            Error::input("fewer than two rows have a response", "add observations").in_file(&arguments.table)
        );
    }
    let factor = |(name, &column): (&&str, &usize)| {
        let cells = || rows.iter().map(|row| row.cell(column));
        let number = |cell: &Cell| numbers.number(cell).ok().filter(|number| number.abs() < LARGEST_LEVEL);
        let as_numbers: Option<Vec<String>> =
            cells().map(|cell| Some(numeric_level(cell, number(cell)?))).collect();
        let as_text = |cell: &Cell| match cell {
            Cell::Empty => "(blank)".to_owned(),
            _ => cell.text().nfc().collect(),
        };
        let labels = as_numbers.unwrap_or_else(|| cells().map(as_text).collect());
        let factor = Factor::from_labels((*name).to_owned(), labels);
        if factor.levels.iter().any(|level| level == "(blank)") {
            console::warn(format!("`{name}` has blank cells, which are taken as a level of their own"));
        }
        if let Some((first, second)) =
            text::lookalikes(&factor.levels).or_else(|| equal_numbers(&factor.levels))
        {
            console::warn(format!(
                "`{first}` and `{second}` are taken as two levels of `{name}`; if they are one, spell them alike"
            ));
        }
        factor
    };
    let mut factors: Vec<Factor> = names.iter().zip(&columns).skip(1).map(factor).collect();
    let block = factors.pop_if(|_| arguments.block.is_some());
    let interactions = if arguments.main_effects { Interactions::None } else { Interactions::Estimable };
    let observations = Observations {
        response: &response,
        factors: &factors,
        block: block.as_ref(),
        interactions,
        confidence: 0.95,
    };
    if observations.coefficients() > MOST_COEFFICIENTS {
        let widest = factors.iter().max_by_key(|factor| factor.levels.len()).unwrap_or(&factors[0]);
        let cause = format!(
            "the model has {} coefficients, and the limit is {MOST_COEFFICIENTS}; `{}` has {} levels",
            observations.coefficients(),
            widest.name,
            widest.levels.len()
        );
        return Err(Error::input(cause, "pass that column as --block, leave it out, or pass --main-effects")
            .in_file(&arguments.table));
    }
    let result = observations.analyse();
    let text = report::analysis(
        &observations,
        &result,
        (&arguments.table.file_name().unwrap_or_default().to_string_lossy(), names[0]),
        arguments.out.as_deref(),
    )?;
    if arguments.json { console::result(serde_json::json!(result)) } else { console::result(text) }
}

/// `0,5` and `.5` are one level, and so are `2` and `2.0`. Other zeros stay, since `1.10` may be the version after `1.9`.
fn numeric_level(cell: &Cell, number: f64) -> String {
    let written = cell.text().replace(',', ".");
    let is_plain = written.parse() == Ok(number) && !written.contains(['e', 'E', '+']);
    match written.split_once('.') {
        Some((_, decimals)) if is_plain && decimals != "0" => format!("{number:.0$}", decimals.len()),
        None if is_plain => written,
        _ => number.to_string(),
    }
}

/// The first two levels that are one number, written in two ways.
fn equal_numbers(levels: &[String]) -> Option<(&String, &String)> {
    let mut seen = std::collections::HashMap::new();
    let number = |level: &String| level.parse::<f64>().ok().filter(|number| number.abs() < LARGEST_LEVEL);
    levels.iter().find_map(|level| Some((seen.insert(number(level)?.to_bits(), level)?, level)))
}
