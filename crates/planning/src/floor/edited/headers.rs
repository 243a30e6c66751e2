//! The columns of a written plan, after a person has tidied their headers.

use shoptune_core::text;
use shoptune_sheets::Table;
use shoptune_shop::Instance;

/// The columns whose header is `name`, but for case, blanks and punctuation: `Start Time` for `start_time`.
pub fn alike(table: &Table, name: &str) -> impl Iterator<Item = usize> {
    let letters = |name: &str| text::key(name).replace(|c: char| !c.is_alphanumeric(), "");
    let wanted = letters(name);
    (0..table.width()).filter(move |&column| letters(table.name(column)) == wanted)
}

/// Whether the header is that of a column which the plan carries over from the orders.
pub fn is_carried(table: &Table, instance: &Instance, column: usize) -> bool {
    instance.names.details.columns.iter().any(|name| text::key(name) == text::key(table.name(column)))
}

/// The column that shoptune wrote as `name`, if only one can be that.
pub fn own_column(table: &Table, instance: &Instance, name: &str) -> Option<usize> {
    table.column(name).ok().or_else(|| {
        let all: Vec<usize> = alike(table, name).collect();
        // The orders' columns come last, so of two with one name the first is ours.
        match all[..] {
            [only] if !is_carried(table, instance, only) => Some(only),
            [first, second] if is_carried(table, instance, second) => Some(first),
            _ => None,
        }
    })
}
