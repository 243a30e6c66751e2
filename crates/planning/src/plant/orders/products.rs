//! Groups the jobs of an assembly shop into products.

use indexmap::IndexMap;
use shoptune_core::error::Result;

use super::{Order, Reader};
use crate::instance::file::{JobEntry, ProductEntry, Span};

impl Reader<'_> {
    /// Without a product column, each job is its own product.
    pub(super) fn products(&self, jobs: Vec<(&Order, JobEntry)>) -> Result<Vec<ProductEntry>> {
        let mut products: IndexMap<String, (&Order, ProductEntry)> = IndexMap::new();
        for (order, job) in jobs {
            let name = self
                .needed_fact(order, self.columns.product)?
                .map_or_else(|| order.name.clone(), |fact| fact.cell().text());
            let unknown_yet = if self.columns.assembly_time.is_some() { Span::BLANK } else { Span(0.0) };
            let new = ProductEntry { name: Some(name.clone()), assembly_time: unknown_yet, jobs: Vec::new() };
            let (_, product) = products.entry(name).or_insert((order, new));
            product.jobs.push(job);
            self.add_assembly_time(order, &mut product.assembly_time)?;
        }
        let complete = |(order, product): (&Order, ProductEntry)| match self.columns.assembly_time {
            Some(time) if product.assembly_time.is_blank() => Err(self.refuse(
                order.rows[0].row,
                time.column,
                "the product has no assembly time",
                "give it in one of its rows; it may be 0",
            )),
            _ => Ok(product),
        };
        products.into_values().map(complete).collect()
    }

    fn add_assembly_time(&self, order: &Order, known: &mut Span) -> Result<()> {
        let Some(column) = self.columns.assembly_time else { return Ok(()) };
        for row in order.rows.iter().map(|own| own.row).filter(|row| !row.cell(column.column).is_blank()) {
            let time = column.read(self.plant, self.table, &self.numbers, row)?;
            let time =
                self.plant.rounded(time, false).map_err(|error| self.table.at(error, row, column.column))?;
            if !known.is_blank() && known.0 != time {
                let cause = "an earlier row of this product has another assembly time";
                return Err(self.refuse(row, column.column, cause, "give a product one assembly time"));
            }
            *known = Span(time);
        }
        Ok(())
    }
}
