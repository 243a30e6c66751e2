//! Gathers the rows of each order.

use indexmap::IndexMap;
use shoptune_core::error::Result;
use shoptune_core::limits;
use shoptune_sheets::Row;

use super::{Order, OrderRow, Reader};
use crate::instance::file::Problem;
use crate::plant::file::RepeatedRows;
use crate::plant::row_kinds::RowClassifier;
use crate::plant::times::{TimeReader, is_alike};

/// What reports write for "as above".
const DITTO: [&str; 4] = ["\"", "''", "〃", "dto."];

impl Reader<'_> {
    pub(super) fn gather(&self) -> Result<Vec<Order<'_>>> {
        let (table, job, station) = (self.table, self.columns.job, self.station_column());
        let time_columns = self.times.as_ref().map(TimeReader::value_columns).unwrap_or_default();
        let classifier = RowClassifier {
            plant: self.plant,
            table,
            numbers: &self.numbers,
            name: job,
            station,
            item: self.columns.item.filter(|_| self.routing.is_some()),
            values: time_columns.iter().copied().chain(self.columns.quantity).collect(),
        };
        let mut orders: IndexMap<String, Order> = IndexMap::new();
        let (mut name, mut is_ruled_out, mut ruled_out) = (String::new(), false, 0);
        for row in classifier.orders()? {
            let is_ditto = row.cell(job).is_blank() || DITTO.contains(&row.cell(job).text().as_str());
            // With a row per operation, an order's name and status may stand in its first row only.
            if station.is_none() || name.is_empty() || !is_ditto {
                (name, is_ruled_out) = (table.label(row, job)?, self.filter.rules_out(row));
            }
            let is_left_out = is_ruled_out || self.filter.rules_out(row);
            ruled_out += usize::from(is_left_out);
            if is_left_out || self.filter.is_hidden(row) {
                continue;
            }
            if let Some(earlier) = orders.get_mut(&name).filter(|_| station.is_none()) {
                self.ensure_row_repeats(earlier, row)?;
                earlier.rows.push(OrderRow { row, stage: None });
                continue;
            }
            limits::ensure("or more jobs", orders.len() as u64, limits::JOBS)?;
            let order = orders.entry(name.clone()).or_insert_with(|| Order {
                name: name.clone(),
                rows: Vec::new(),
                times: Vec::new(),
                visits: Vec::new(),
            });
            let times = self.times.as_ref();
            let visit = times
                .map(|times| times.read_or_wait(row, &self.rules, &mut order.times))
                .transpose()?
                .flatten();
            let stage = visit.as_ref().and_then(|visit| visit.stage(&self.plant.layout));
            order.visits.extend(visit);
            order.rows.push(OrderRow { row, stage });
        }
        // A job shop's orders pass few of its work centres.
        let stages =
            if self.plant.file.problem == Problem::JobShop { 1 } else { self.plant.layout.stages.len() };
        limits::ensure("operations", (orders.len() * stages) as u64, limits::OPERATIONS)?;
        self.mention_left_out(ruled_out, "row", "by `leave_out`");
        Ok(orders.into_values().collect())
    }

    /// In a table with a row per order, a second row may only say the same again, as for another component.
    fn ensure_row_repeats(&self, order: &Order, row: &Row) -> Result<()> {
        let (first, columns) = (order.rows[0].row, self.known_columns());
        let agrees = |column: &usize| {
            columns.free.contains(column) || is_alike(&first.cell(*column).text(), &row.cell(*column).text())
        };
        let remedy = match columns.used.iter().all(agrees) {
            true if self.plant.file.repeated_rows == RepeatedRows::Once => return Ok(()),
            true => {
                "give each job one row; if the rows state the same work, add `repeated_rows: once` to the plant file"
            }
            false => "give each job one row, or name a `stage` column in the plant file",
        };
        let cause = format!("job {} is in row {} already", order.name, first.number);
        Err(self.refuse(row, self.columns.job, &cause, remedy))
    }
}
