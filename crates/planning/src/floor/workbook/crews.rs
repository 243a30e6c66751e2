//! The sheets for people, crews and tools.

use super::grid::{CellStyle, Grid, Value};
use super::{Column, Writer, Written, add_rows, names};
use crate::floor::duties::{Duty, workload};

impl Writer<'_> {
    /// Its headers are not those of a machine's list, so that `check` passes over it.
    pub(super) fn duty_list(&self, mut grid: Grid, name: &str, duties: &[Duty]) -> Written {
        let instance = self.instance;
        let step = |duty: &Duty| match instance.step_label(duty.job, duty.step) {
            Some(label) => label.to_owned(),
            None => instance.step_name(duty.job, duty.step),
        };
        let family = |duty: &Duty| instance.step_family_name(duty.job, duty.step).unwrap_or_default().into();
        let mut columns = vec![
            Column::of("From", duties, |duty| self.moment(duty.span.from)),
            Column::of("Until", duties, |duty| self.moment(duty.span.to)),
            Column::of("Machine", duties, |duty| instance.names.machines[duty.machine].as_str().into()),
            Column::of("Task", duties, |duty| {
                if duty.is_changeover { "Changeover" } else { "Operation" }.into()
            }),
            Column::of("Order", duties, |duty| instance.names.jobs[duty.job].as_str().into()),
            Column::of("Step", duties, |duty| step(duty).as_str().into()),
            Column::of("Family", duties, family),
            Column::of("How many", duties, |duty| Value::Number(duty.count.into())),
            Column::of(self.in_units("Work"), duties, |duty| Value::Number(instance.scale.units(duty.work))),
        ];
        columns.retain(|column| column.is_filled() || duties.is_empty());
        grid.add(CellStyle::Title, [name.into()])?;
        grid.add(
            CellStyle::Note,
            ["To change the plan, edit the machines' sheets. This one is not read back.".into()],
        )?;
        grid.add_fixed_header(&names(&columns))?;
        add_rows(&mut grid, &columns, duties.iter().map(|duty| self.plan.orders[duty.job].late > 0))?;
        grid.finish()
    }

    /// A row per resource, for the summary.
    pub(super) fn workloads(&self, grid: &mut Grid) -> Written {
        let resources: Vec<(&String, &Vec<Duty>)> =
            self.instance.names.resources.iter().zip(&self.plan.duties).collect();
        if resources.is_empty() {
            return Ok(());
        }
        let count = |duties: &[Duty], is_changeover: bool| {
            Value::Number(duties.iter().filter(|duty| duty.is_changeover == is_changeover).count() as f64)
        };
        let columns = [
            Column::of("Resource", &resources, |(name, _)| name.as_str().into()),
            Column::of("Operations", &resources, |(_, duties)| count(duties, false)),
            Column::of("Changeovers", &resources, |(_, duties)| count(duties, true)),
            Column::of(self.in_hours("Work"), &resources, |(_, duties)| self.hours(workload(duties))),
        ];
        grid.add(CellStyle::Header, columns.iter().map(|column| column.name.as_str().into()))?;
        add_rows(grid, &columns, resources.iter().map(|_| false))?;
        grid.skip_a_row();
        Ok(())
    }
}
