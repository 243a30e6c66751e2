//! Refuses a plant file whose keys do not go together.

use shoptune_core::error::{Error, Result};
use shoptune_core::shape::Shape;

use super::file::{Blank, Columns, NamedFactory, PlantFile, Routes, Zero};
use super::rule_keys::BillNames;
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
    ensure_machines(file)?;
    ensure_rules(file)?;
    ensure_problem(file)
}

/// A plant lists its machines by stage or by work centre.
fn ensure_machines(file: &PlantFile) -> Result<()> {
    let is_job_shop = file.problem == Problem::JobShop;
    let in_factories =
        file.listed_factories().iter().any(|it| matches!(it, Shape::Map(own) if own.work_centres.is_some()));
    let key = if in_factories { "factories" } else { "work_centres" };
    let has_centres = in_factories || file.work_centres.is_some();
    refuse_if(
        has_centres && !is_job_shop,
        key,
        "only `problem: job-shop` has work centres; a flow shop has `stages`",
    )?;
    refuse_if(has_centres && file.stages.is_some(), key, "give either `work_centres` or `stages`")?;
    let has_both = file.work_centres.is_some() && file.factories.is_some();
    refuse_if(has_both, "factories", "with several factories, give each its own `work_centres`")?;
    refuse_if(
        has_centres && file.routes == Routes::Stages,
        "routes",
        "work centres have no order; `stages` have",
    )?;
    if file.factories.is_none() && (!is_job_shop || file.stages.is_some()) {
        let remedy = "add it, as in `factories: [{name: Main, machines: [2, 1]}]`";
        return Err(Error::input("missing field `factories`", remedy));
    }
    let lacks_machines = |it: &NamedFactory| !matches!(it, Shape::Map(own) if own.machines.is_some());
    let factories = file.listed_factories();
    let is_bare = factories.is_empty() || factories.iter().any(lacks_machines);
    refuse_if(
        is_job_shop && file.stages.is_some() && is_bare,
        "factories",
        "give each its `machines` per stage",
    )
}

fn ensure_rules(file: &PlantFile) -> Result<()> {
    let (columns, routing) = (&file.columns, file.routing.as_ref());
    if let Some(key) = file.first_rule() {
        let remedy =
            "an assembly flow shop has no resources, waits or parts; a job-shop has, and assembles too";
        refuse_if(file.problem == Problem::AssemblyFlowShop, key, remedy)?;
    }
    let (key, stage, alternatives) = match routing {
        Some(routing) => ("routing", &routing.stage, &routing.alternatives),
        None => ("columns", &columns.stage, &columns.alternatives),
    };
    refuse_if(
        alternatives.is_some() && stage.is_none(),
        key,
        "`alternatives` goes with a row per operation",
    )?;
    let is_misplaced = routing.is_some() && columns.alternatives.is_some();
    refuse_if(is_misplaced, "columns.alternatives", "with `routing`, name the column there")?;
    let remedy = "these are rows of a table with a row per operation; name a column of waits like \
                  `columns: {wait_after: {Paint: Drying}}`";
    refuse_if(file.wait_steps.is_some() && stage.is_none(), "wait_steps", remedy)?;
    for (key, rules) in
        [("columns", columns.rules())].into_iter().chain(routing.map(|it| ("routing", it.rules())))
    {
        let remedy =
            "`crew_size` needs the column `operator`; for one pool, write `needs: {Operators: Crew}` here";
        refuse_if(rules.crew_size.is_some() && rules.operator.is_none(), key, remedy)?;
    }
    let lacks_parent = columns.parent_step.is_some() && columns.parent.is_none();
    refuse_if(lacks_parent, "columns", "`parent_step` needs the column `parent`")?;
    let Some(bill) = &file.bill_of_material else { return Ok(()) };
    let is_nowhere = bill.table.is_none() && bill.sheet.is_none();
    refuse_if(is_nowhere, "bill_of_material", "give its `table`, or its `sheet` in the orders' workbook")?;
    let lacks_item = bill.names == Some(BillNames::Items) && columns.item.is_none();
    refuse_if(lacks_item, "bill_of_material", "items need the column `item` in the orders")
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
        step.is_some() && file.routes != Routes::Detect,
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
            || self.first_rule().is_some()
            || !self.can_run.0.is_empty()
            || !self.shifts.is_empty()
            || !self.holidays.is_empty()
            || !self.maintenance.is_empty()
            || !self.machine_states.is_empty()
    }
}
