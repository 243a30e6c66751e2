//! The sheet that says what a replanned schedule changes.

use super::grid::{CellStyle, Grid, Value};
use super::{Column, Writer, Written, add_rows};
use crate::earlier::{Change, ChangedOperation, Differences, LaterOrder, Placement};
use crate::summary;

pub const CHANGES: &str = "Changes";

impl Writer<'_> {
    /// No table here has all the headers of a dispatch list, so reading the workbook back passes the sheet over.
    pub(super) fn changes(&self, mut grid: Grid, differences: &Differences) -> Written {
        grid.add(CellStyle::Title, ["What has changed".into()])?;
        grid.add(CellStyle::Note, [summary::differences(self.instance, differences).as_str().into()])?;
        let (later, operations) = (&differences.later_orders, &differences.operations);
        let is_late = |job: usize| self.plan.orders[job].late > 0;
        let tables: [(&str, Vec<Column>, Vec<bool>); 2] = [
            (
                "Orders that end later",
                self.later_columns(later),
                later.iter().map(|it| is_late(it.job)).collect(),
            ),
            (
                "Operations",
                self.change_columns(operations),
                operations.iter().map(|it| is_late(it.job)).collect(),
            ),
        ];
        for (title, mut columns, are_late) in tables.into_iter().filter(|(.., rows)| !rows.is_empty()) {
            columns.retain(Column::is_filled);
            grid.skip_a_row();
            grid.add(CellStyle::Title, [title.into()])?;
            grid.add(CellStyle::Header, columns.iter().map(|column| column.name.as_str().into()))?;
            add_rows(&mut grid, &columns, are_late.into_iter())?;
        }
        grid.finish()
    }

    fn later_columns(&self, orders: &[LaterOrder]) -> Vec<Column> {
        let line = |it: &LaterOrder| self.plan.orders[it.job];
        let standing = |it: &LaterOrder| match line(it).due {
            None => "",
            Some(due) if it.end <= due => "still on time",
            Some(due) if it.earlier_end <= due => "now late",
            Some(_) => "was late already",
        };
        vec![
            Column::of("Order", orders, |it| self.instance.names.jobs[it.job].as_str().into()),
            Column::of("Earlier end", orders, |it| self.moment(it.earlier_end)),
            Column::of("New end", orders, |it| self.moment(it.end)),
            Column::of(self.in_hours("Later by"), orders, |it| self.hours(it.end - it.earlier_end)),
            Column::of("Promised", orders, |it| self.promised(line(it).due)),
            Column::of("Standing", orders, |it| standing(it).into()),
        ]
    }

    fn change_columns(&self, operations: &[ChangedOperation]) -> Vec<Column> {
        let names = &self.instance.names;
        let words = |it: &ChangedOperation| match it.change {
            Change::New => "new",
            Change::Machine => "another machine",
            Change::Predecessor => "another predecessor",
            Change::Time => "another time",
        };
        let machines = |at: &Placement| -> Value {
            at.machines
                .iter()
                .map(|&it| names.machines[it].as_str())
                .collect::<Vec<_>>()
                .join(" + ")
                .as_str()
                .into()
        };
        let predecessor = |at: &Placement| -> Value {
            at.predecessors.first().copied().flatten().map_or("", |(job, _)| &names.jobs[job]).into()
        };
        let earlier = |name: &str, value: &dyn Fn(&Placement) -> Value| {
            Column::of(name, operations, |it| it.before.as_ref().map_or(Value::Blank, value))
        };
        vec![
            Column::of("Order", operations, |it| names.jobs[it.job].as_str().into()),
            Column::of("Step", operations, |it| self.instance.step_name(it.job, it.step).as_str().into()),
            Column::of("Change", operations, |it| words(it).into()),
            Column::of("New machine", operations, |it| machines(&it.after)),
            Column::of("New start", operations, |it| self.moment(it.after.start)),
            Column::of("New predecessor", operations, |it| predecessor(&it.after)),
            earlier("Earlier machine", &machines),
            earlier("Earlier start", &|at| self.moment(at.start)),
            earlier("Earlier predecessor", &predecessor),
        ]
    }
}
