//! Refuses a plant file whose keys do not go together.

use shoptune_core::error::{Error, Result};

use super::file::{Blank, Columns, PlantFile, Routes, Zero};
use crate::instance::file::Problem;

fn refuse_if(is_broken: bool, key: &str, remedy: &str) -> Result<()> {
    if is_broken {
        Err(Error::input("this does not fit the rest of the plant", remedy).under(key))
    } else {
        Ok(())
    }
}

pub fn ensure(file: &PlantFile) -> Result<()> {
    ensure_times(file)?;
    ensure_pairs(file)?;
    ensure_problem(file)
}

fn ensure_times(file: &PlantFile) -> Result<()> {
    let columns = &file.columns;
    let (key, stage, time, fixed_time, times) = match &file.routing {
        Some(routing) => ("routing", &routing.stage, &routing.time, &routing.fixed_time, &routing.times),
        None => ("columns", &columns.stage, &columns.time, &columns.fixed_time, &columns.times),
    };
    let is_parallel = file.problem == Problem::ParallelMachines;
    refuse_if(stage.is_some() && time.is_none(), key, "a row per operation needs the column `time` too")?;
    let lacks_stage = time.is_some() && stage.is_none() && !is_parallel;
    refuse_if(lacks_stage, key, "a row per operation needs the column `stage` too")?;
    refuse_if(
        time.is_some() && !times.0.is_empty(),
        &format!("{key}.times"),
        "give either `time` or `times`",
    )?;
    refuse_if(fixed_time.is_some() && time.is_none(), key, "`fixed_time` goes with the column `time`")?;
    let step = file.routing.as_ref().map_or(&columns.step, |routing| &routing.step);
    refuse_if(step.is_some() && stage.is_none(), key, "`step` goes with the column `stage`")?;
    refuse_if(
        step.is_some() && file.routes == Routes::Stages,
        "routes",
        "give either this or the column `step`",
    )?;
    let has_own_times = columns.step.is_some()
        || columns.stage.is_some()
        || columns.time.is_some()
        || !columns.times.0.is_empty();
    refuse_if(
        file.routing.is_some() && has_own_times,
        "columns",
        "with `routing`, name the columns of times there",
    )?;
    refuse_if(
        columns.size.is_some() && columns.stage.is_none(),
        "columns.size",
        "with a row per job, use `sizes`",
    )?;
    let has_sizes = !columns.sizes.0.is_empty();
    refuse_if(has_sizes && columns.stage.is_some(), "columns.sizes", "with a row per operation, use `size`")
}

/// Keys that need another.
fn ensure_pairs(file: &PlantFile) -> Result<()> {
    let columns = &file.columns;
    let lacks_assembly_time = columns.product.is_some() && columns.assembly_time.is_none();
    refuse_if(lacks_assembly_time, "columns", "products need the column `assembly_time` too")?;
    let travels = file.transport.iter().flatten().flatten().any(|span| span.0 > 0.0);
    refuse_if(travels && columns.origin.is_none(), "columns", "transport needs the column `origin`")?;
    refuse_if(file.setups.is_some() && !file.has_families(), "columns", "`setups` need the column `family`")?;
    refuse_if(!file.can_run.0.is_empty() && !file.has_families(), "can_run", "it needs the column `family`")?;
    refuse_if(
        file.routing.is_some() && columns.item.is_none(),
        "columns",
        "`routing` needs the column `item`",
    )?;
    let is_nowhere =
        file.routing.as_ref().is_some_and(|routing| routing.table.is_none() && routing.sheet.is_none());
    refuse_if(is_nowhere, "routing", "give its `table`, or its `sheet` in the orders' workbook")?;
    let is_empty =
        file.setup_tables().iter().any(|it| it.table.is_none() && it.sheet.is_none() && it.default.is_none());
    refuse_if(is_empty, "setups", "give a `table`, a `sheet` of the orders' workbook, or a `default` time")?;
    refuse_if(
        file.per_order.is_some() && columns.quantity.is_none(),
        "per_order",
        "it needs the column `quantity`",
    )?;
    let lacks_priority = !file.priorities.0.is_empty() && columns.priority.is_none();
    refuse_if(lacks_priority, "priorities", "it needs the column `priority`")?;
    refuse_if(
        columns.priority.is_some() && columns.weight.is_some(),
        "columns",
        "give either `priority` or `weight`",
    )?;
    let lacks_machine = columns.remaining.is_some() && columns.running_on.is_none();
    refuse_if(lacks_machine, "columns", "`remaining` needs the column `running_on`")?;
    let is_half_a_pin = columns.pinned_on.is_some() != columns.pinned_start.is_some();
    refuse_if(is_half_a_pin, "columns", "`pinned_on` and `pinned_start` go together")
}

/// Keys that only some problems have.
fn ensure_problem(file: &PlantFile) -> Result<()> {
    let columns = &file.columns;
    let is_assembly = file.problem == Problem::AssemblyFlowShop;
    let has_sizes = columns.size.is_some() || !columns.sizes.0.is_empty();
    refuse_if(
        has_sizes && file.problem != Problem::HybridFlowShop,
        "columns",
        "only a hybrid shop's jobs have sizes",
    )?;
    let has_products = columns.product.is_some() || columns.assembly_time.is_some();
    refuse_if(has_products && !is_assembly, "columns", "only an assembly shop has products")?;
    let is_parallel = file.problem == Problem::ParallelMachines;
    refuse_if(columns.origin.is_some() && !is_parallel, "columns", "only parallel machines have origins")?;
    refuse_if(
        file.transport.is_some() && !is_parallel,
        "transport",
        "only parallel machines have transport",
    )?;
    refuse_if(file.stages.is_some() && is_parallel, "stages", "parallel machines have no stages")?;
    let skips = file.blank == Blank::Skip || file.zero == Zero::Skip;
    refuse_if(skips && is_assembly, "problem", "an assembly shop's jobs cannot skip a stage")?;
    let remedy =
        "an assembly shop has no families, dates, shifts or machines of its own; a hybrid-flow-shop has";
    refuse_if(is_assembly && (file.has_families() || file.needs_plant_model()), "problem", remedy)
}

impl PlantFile {
    /// Whether it has a key that only a hybrid shop's instance can hold.
    pub(super) fn needs_plant_model(&self) -> bool {
        let Columns { due, release, weight, priority, factory, allowed, done, running_on, pinned_on, .. } =
            &self.columns;
        [due, release, weight, priority, factory, allowed, done, running_on, pinned_on]
            .iter()
            .any(|it| it.is_some())
            || !self.can_run.0.is_empty()
            || !self.shifts.is_empty()
            || !self.holidays.is_empty()
            || !self.maintenance.is_empty()
            || !self.machine_states.is_empty()
    }
}
