//! The cells that say which operation a row is, and in which mode it is done.

use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Row, Table};
use shoptune_shop::Instance;
use shoptune_shop::plant::{Mode, PlantShop};

use super::{Purpose, headers};
use crate::floor::workbook::OPERATION_NAME_HEADING;
use crate::floor::{MODE, NEEDS, OPERATION, OPERATION_NAME};
use crate::needs::{self, NamedNeeds, Resources};

/// What a row of a plant with rules says beyond that of a flow plant.
#[derive(Default)]
pub struct StepCells {
    /// A job shop's operation, by its place in the route from 0.
    pub step: Option<usize>,
    pub name: Option<String>,
    /// From 0.
    pub mode: Option<usize>,
    /// `None` for a blank cell.
    pub needs: Option<NamedNeeds>,
}

pub struct StepColumns<'a> {
    table: &'a Table,
    instance: &'a Instance,
    resources: &'a Resources<'a>,
    operation: Option<usize>,
    name: Option<usize>,
    mode: Option<usize>,
    needs: Option<usize>,
}

impl<'a> StepColumns<'a> {
    pub fn find(
        table: &'a Table,
        instance: &'a Instance,
        resources: &'a Resources<'a>,
        is_by_machine: bool,
    ) -> Result<Self> {
        let own = |name: &str| headers::own_column(table, instance, name);
        let is_job_shop = instance.is_job_shop();
        Ok(Self {
            operation: is_job_shop
                .then(|| own(OPERATION).map_or_else(|| table.column(OPERATION), Ok))
                .transpose()?,
            name: own(if is_by_machine { OPERATION_NAME_HEADING } else { OPERATION_NAME })
                .filter(|_| is_job_shop),
            mode: own(MODE),
            needs: own(NEEDS),
            table,
            instance,
            resources,
        })
    }

    pub fn read(&self, row: &Row) -> Result<StepCells> {
        let text =
            |column: Option<usize>| column.map_or(Ok(None), |column| self.table.optional_label(row, column));
        let number = |column: usize, text: String| {
            let number = text.trim().parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let error = || Error::input(format!("`{text}` is not a whole number from 1"), "correct the cell");
            number.ok_or_else(|| self.table.at(error(), row, column))
        };
        Ok(StepCells {
            step: self.operation.map(|column| number(column, self.table.label(row, column)?)).transpose()?,
            name: text(self.name)?,
            mode: self.mode.zip(text(self.mode)?).map(|(column, text)| number(column, text)).transpose()?,
            needs: text(self.needs)?.map(|text| self.resources.parse(&text)),
        })
    }

    /// The mode that a row means for a step on a machine; `None` if the machine has none. A planner who moves a row to
    /// another machine need not correct its mode or its needs, as long as they leave no doubt.
    pub fn mode<'s>(
        &self,
        row: &Row,
        cells: &StepCells,
        shop: &'s PlantShop,
        Assignment { job, step, machine }: Assignment,
        purpose: Purpose,
    ) -> Result<Option<&'s Mode>> {
        let Some(step) = shop.orders[job].steps.get(step) else { return Ok(None) };
        let there: Vec<&Mode> = step.modes.iter().filter(|mode| mode.machine == machine).collect();
        let by_number = there.iter().copied().find(|mode| mode.number.is_some() && mode.number == cells.mode);
        let by_needs = cells.needs.as_ref().map(|it| self.resources.mode_with(step, machine, it, cells.mode));
        match (by_number, by_needs, &there[..]) {
            (_, _, []) => Ok(None),
            (Some(numbered), Some(Some(needing)), _) if numbered == needing => Ok(Some(numbered)),
            (Some(mode), None, _) | (None, Some(Some(mode)), _) | (None, _, &[mode]) => Ok(Some(mode)),
            // The instance may have changed since an earlier plan was written.
            _ if purpose == Purpose::Replanning => Ok(by_needs.flatten().or(by_number)),
            _ => Err(self.unclear_mode(row, &there)),
        }
    }

    fn unclear_mode(&self, row: &Row, there: &[&Mode]) -> Error {
        let choice = |mode: &&Mode| {
            let needs = Some(needs::text_of_mode(self.instance, mode)).filter(|text| !text.is_empty());
            let needs = needs.map(|text| format!(" needs {text}")).unwrap_or_default();
            format!("mode {}{needs}", mode.number.unwrap_or(0) + 1)
        };
        let error = Error::input(
            format!(
                "`{MODE}` and `{NEEDS}` name no one way to do it on {}, where {}",
                self.instance.names.machines[there[0].machine],
                there.iter().map(choice).collect::<Vec<_>>().join(", and ")
            ),
            "make the two cells agree, or fill one and clear the other",
        );
        self.table.at(error, row, self.mode.or(self.needs).unwrap_or(0))
    }
}

/// A job's step on a machine, which is numbered through the whole plant.
#[derive(Clone, Copy)]
pub struct Assignment {
    pub job: usize,
    pub step: usize,
    pub machine: usize,
}
