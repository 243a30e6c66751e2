//! Puts the open questions of a drafted plant file to a user at a terminal.

use std::io::{BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

use shoptune_core::error::Result;
use shoptune_core::notices::Notices;
use shoptune_core::text;
use shoptune_planning::instance::plant_near;
use shoptune_planning::plant::questions::{self, Question};
use shoptune_sheets::is_table;

use super::console;

fn has_terminal() -> bool {
    std::io::stdin().is_terminal() && std::io::stderr().is_terminal()
}

/// Asks about the plant file of the `orders`. Whatever stays open, or is wrong with the file, stops its reading later.
pub fn before_reading(orders: &Path, plant: Option<&Path>) -> Result<()> {
    let near = || match orders.is_dir() {
        true => plant_near(&orders.join("orders")),
        false => plant_near(orders).filter(|_| is_table(orders)),
    };
    let Some(plant) = plant.map(PathBuf::from).or_else(near).filter(|_| has_terminal()) else {
        return Ok(());
    };
    let content = text::read(&plant, &Notices::default()).unwrap_or_default();
    ask_at_terminal(&plant, questions::open(&content)).map(drop)
}

/// Takes the questions that are answered with yes out of the file, and returns the others.
pub fn ask_at_terminal(plant: &Path, open: Vec<Question>) -> Result<Vec<Question>> {
    if open.is_empty() || !has_terminal() {
        return Ok(open);
    }
    let mut answers = std::io::stdin().lock().lines();
    let (confirmed, left): (Vec<Question>, _) = open.into_iter().partition(|question| {
        let _ = write!(std::io::stderr(), "{}, {question} [y/N] ", plant.display());
        let answer = answers.next().and_then(std::io::Result::ok).unwrap_or_default();
        ["y", "yes"].contains(&answer.trim().to_lowercase().as_str())
    });
    if !confirmed.is_empty() {
        console::showing_notices(|notices| questions::confirm(plant, &confirmed, notices))?;
    }
    Ok(left)
}
