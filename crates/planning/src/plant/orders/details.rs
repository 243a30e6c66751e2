//! The columns that the plan does not use, which are carried into its output.

use shoptune_sheets::Cell;
use shoptune_shop::{Details, DetailsRow};

use super::{Order, OrderRow, Reader};

impl Reader<'_> {
    /// `found_step` is a column of step numbers that the plan has followed, though the plant file does not name it.
    /// `operation_of` gives the place among its job's operations of the one that a row is about.
    pub(super) fn details(
        &self,
        orders: &[Order],
        found_step: Option<usize>,
        operation_of: impl Fn(&Order, &OrderRow) -> Option<usize>,
    ) -> Details {
        let (table, own) = (self.table, &self.columns);
        let step =
            self.plant.file.columns.step.as_deref().and_then(|name| table.column(name).ok()).or(found_step);
        let used: Vec<usize> = self.used_columns().into_iter().chain(step).collect();
        let rows = || orders.iter().flat_map(|order| &order.rows);
        let is_filled = |&column: &usize| rows().any(|own| !own.row.cell(column).text().is_empty());
        let unused: Vec<usize> =
            (0..table.width()).filter(|column| !used.contains(column)).filter(is_filled).collect();
        if !unused.is_empty() {
            let names: Vec<String> =
                unused.iter().map(|&column| format!("`{}`", table.name_or_letter(column))).collect();
            let advice = "; `columns` in the plant file can name a `due`, `release`, `quantity`, `priority` or `family`";
            table.notices.note(format_args!(
                "these columns are not used for planning, and are carried into the output: {}{}",
                names.join(", "),
                if own.due.is_none() { advice } else { "" }
            ));
        }
        // The shop floor needs these too, though the plan has used them.
        let mut carried: Vec<usize> = [step, own.item, own.quantity, own.priority, own.weight, own.parent]
            .into_iter()
            .flatten()
            .chain(unused)
            .collect();
        carried.sort_unstable();
        carried.dedup();
        let text = |cell: &Cell| match cell {
            Cell::Days(days) => {
                format!("{}:{:02}", (days * 1440.0).round() as i64 / 60, (days * 1440.0).round() as i64 % 60)
            }
            other => other.text(),
        };
        let row = |order: &Order, own: &OrderRow| DetailsRow {
            stage: operation_of(order, own),
            cells: carried.iter().map(|&it| text(own.row.cell(it))).collect(),
        };
        let by_job = orders
            .iter()
            .filter(|_| !carried.is_empty())
            .map(|order| (order.name.clone(), order.rows.iter().map(|own| row(order, own)).collect()));
        Details {
            by_job: by_job.collect(),
            columns: carried.iter().map(|&column| table.name_or_letter(column)).collect(),
        }
    }
}
