//! Where a table of orders has each thing but the times.

use shoptune_core::error::Result;
use shoptune_sheets::Table;

use crate::plant::Plant;
use crate::plant::file::Columns;
use crate::plant::time_column::TimeColumn;

/// The fields are those of [`Columns`].
pub struct OrderColumns {
    pub job: usize,
    /// Per stage.
    pub sizes: Vec<Option<usize>>,
    pub product: Option<usize>,
    pub assembly_time: Option<TimeColumn>,
    pub origin: Option<usize>,
    pub family: Option<usize>,
    pub quantity: Option<usize>,
    pub item: Option<usize>,
    pub due: Option<usize>,
    pub release: Option<usize>,
    pub weight: Option<usize>,
    pub priority: Option<usize>,
    pub factory: Option<usize>,
    pub allowed: Option<usize>,
    pub done: Option<usize>,
    pub running_on: Option<usize>,
    pub remaining: Option<TimeColumn>,
    pub pinned_on: Option<usize>,
    pub pinned_start: Option<usize>,
    pub parent: Option<usize>,
    pub parent_step: Option<usize>,
    pub parts: Option<usize>,
}

/// Of all the columns that [`OrderColumns`] finds, and those of rules.
pub fn headers(keys: &Columns) -> Vec<&str> {
    let optional = [
        &keys.size,
        &keys.product,
        &keys.assembly_time,
        &keys.origin,
        &keys.family,
        &keys.quantity,
        &keys.item,
        &keys.due,
        &keys.release,
        &keys.weight,
        &keys.priority,
        &keys.factory,
        &keys.allowed,
        &keys.done,
        &keys.running_on,
        &keys.remaining,
        &keys.pinned_on,
        &keys.pinned_start,
        &keys.parent,
        &keys.parent_step,
        &keys.parts,
    ];
    [&keys.job]
        .into_iter()
        .chain(keys.sizes.0.values())
        .chain(optional.into_iter().flatten())
        .map(String::as_str)
        .chain(keys.rules().headers())
        .collect()
}

impl OrderColumns {
    pub fn find(plant: &Plant, table: &Table) -> Result<Self> {
        let (keys, layout) = (&plant.file.columns, &plant.layout);
        let find = |name: &Option<String>| table.optional_column(name.as_deref());
        let of_times = |column: usize| TimeColumn::new(plant, table, column, None);
        let mut sizes = vec![find(&keys.size)?; layout.stages.len()];
        for (stage, header) in &keys.sizes.0 {
            sizes[layout.stage_of(layout.station(stage)?)] = Some(table.column(header)?);
        }
        Ok(Self {
            job: table.column(&keys.job)?,
            sizes,
            product: find(&keys.product)?,
            assembly_time: find(&keys.assembly_time)?.map(of_times),
            origin: find(&keys.origin)?,
            family: find(&keys.family)?,
            quantity: find(&keys.quantity)?,
            item: find(&keys.item)?,
            due: find(&keys.due)?,
            release: find(&keys.release)?,
            weight: find(&keys.weight)?,
            priority: find(&keys.priority)?,
            factory: find(&keys.factory)?,
            allowed: find(&keys.allowed)?,
            done: find(&keys.done)?,
            running_on: find(&keys.running_on)?,
            remaining: find(&keys.remaining)?.map(of_times),
            pinned_on: find(&keys.pinned_on)?,
            pinned_start: find(&keys.pinned_start)?,
            parent: find(&keys.parent)?,
            parent_step: find(&keys.parent_step)?,
            parts: find(&keys.parts)?,
        })
    }

    /// Those whose numbers show the table's decimal mark.
    pub fn numeric(&self) -> Vec<usize> {
        let times = [self.assembly_time, self.remaining].map(|time| time.map(|time| time.column));
        times.into_iter().chain([self.quantity, self.weight]).flatten().collect()
    }
}
