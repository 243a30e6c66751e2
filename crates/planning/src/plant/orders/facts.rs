//! What an order's rows say of it besides its times.

use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Cell, Row};

use super::{Order, Reader};
use crate::plant::RunningOrder;
use crate::plant::layout::find;
use crate::plant::routing::Item;
use crate::plant::timeline::Edge;
use crate::plant::times::is_alike;

/// A filled cell of an order.
#[derive(Clone, Copy)]
pub struct OrderCell<'a> {
    pub row: &'a Row,
    pub column: usize,
}

impl OrderCell<'_> {
    pub fn cell(&self) -> &Cell {
        self.row.cell(self.column)
    }
}

/// An operation that is bound to a machine and a time.
#[derive(PartialEq)]
pub struct Pin {
    pub machine: usize,
    pub start: f64,
}

pub struct Running {
    pub machine: usize,
    /// The whole operation, if the table does not say.
    pub remaining: Option<f64>,
}

impl Reader<'_> {
    pub(super) fn facts<'a>(&self, order: &Order<'a>, column: Option<usize>) -> Vec<OrderCell<'a>> {
        let cells = column
            .into_iter()
            .flat_map(|column| order.rows.iter().map(move |it| OrderCell { row: it.row, column }));
        cells.filter(|fact| !fact.cell().is_blank()).collect()
    }

    /// An order's rows need state a fact only once, but must not disagree.
    pub(super) fn fact<'a>(&self, order: &Order<'a>, column: Option<usize>) -> Result<Option<OrderCell<'a>>> {
        let facts = self.facts(order, column);
        match facts.iter().skip(1).find(|fact| !is_alike(&fact.cell().text(), &facts[0].cell().text())) {
            Some(other) => Err(self.refuse(
                other.row,
                other.column,
                "an earlier row of this job says otherwise",
                if column == self.columns.family {
                    "make the job's rows agree; if each step has its own family, name the column `step_family` instead"
                } else {
                    "make the job's rows agree"
                },
            )),
            None => Ok(facts.first().copied()),
        }
    }

    /// As [`Self::fact`], where the column must be filled if the table has it.
    pub(super) fn needed_fact<'a>(
        &self,
        order: &Order<'a>,
        column: Option<usize>,
    ) -> Result<Option<OrderCell<'a>>> {
        let Some(column) = column else { return Ok(None) };
        let first = OrderCell { row: order.rows[0].row, column };
        self.fact(order, Some(column))?
            .map_or_else(|| self.table.label(first.row, column).map(|_| Some(first)), |it| Ok(Some(it)))
    }

    /// Applies `read` to the cell's text, and places its error at the cell.
    pub(super) fn named<T>(&self, fact: OrderCell, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(&self.table.label(fact.row, fact.column)?)
            .map_err(|error| self.table.at(error, fact.row, fact.column))
    }

    pub(super) fn amount(&self, fact: OrderCell) -> Result<f64> {
        let amount =
            self.numbers.count(fact.cell()).map_err(|error| self.table.at(error, fact.row, fact.column))?;
        if amount < 0.0 {
            Err(self.refuse(fact.row, fact.column, "the number is negative", "give 0 or more"))
        } else {
            Ok(amount)
        }
    }

    pub(super) fn factory(&self, fact: OrderCell) -> Result<usize> {
        self.named(fact, |name| find("factory", name, &self.plant.layout.factories))
    }

    /// With a date per operation, an order is released with its first and due with its last.
    pub(super) fn date(&self, order: &Order, column: Option<usize>, edge: Edge) -> Result<Option<f64>> {
        let moments =
            self.facts(order, column).into_iter().map(|fact| self.moment(fact.row, fact.column, edge));
        let moments = moments.collect::<Result<Vec<_>>>()?.into_iter().flatten();
        Ok(moments.reduce(if matches!(edge, Edge::Beginning) { f64::min } else { f64::max }))
    }

    pub(super) fn weight(&self, order: &Order) -> Result<Option<f64>> {
        let Some(fact) = self.fact(order, self.columns.priority)? else {
            return self.fact(order, self.columns.weight)?.map(|fact| self.amount(fact)).transpose();
        };
        let priorities = &self.plant.file.priorities.0;
        if priorities.is_empty() && self.numbers.number(fact.cell()).is_ok() {
            self.table.notices.warn(
                "priorities are taken as weights, so 3 counts three times as much as 1; if 1 is the most urgent, \
                 add `priorities: {1: 5, 2: 2, 3: 1}` to the plant file",
            );
            return self.amount(fact).map(Some);
        }
        self.named(fact, |name| {
            let weight =
                priorities.iter().find(|(known, _)| is_alike(known, name)).map(|(_, &weight)| Some(weight));
            let remedy = format!(
                "give it a weight in the plant file, as in `priorities: {{{name}: 3}}`; a blank counts 1"
            );
            weight.ok_or_else(|| Error::input(format!("the priority `{name}` has no weight"), remedy))
        })
    }

    pub(super) fn allowed_machines(&self, order: &Order) -> Result<Vec<usize>> {
        let lists =
            self.facts(order, self.columns.allowed).into_iter().map(|fact| self.listed_machines(fact));
        Ok(lists.collect::<Result<Vec<_>>>()?.concat())
    }

    pub(super) fn listed_machines(&self, fact: OrderCell) -> Result<Vec<usize>> {
        let layout = &self.plant.layout;
        self.named(fact, |list| match layout.machine(list) {
            Ok(machine) => Ok(vec![machine]),
            Err(_) => list.split([',', ';', '/', '|']).map(|name| layout.machine(name.trim())).collect(),
        })
    }

    /// `None` also for an order that is at a step which only lets time pass.
    pub(super) fn running(&self, order: &Order) -> Result<Option<Running>> {
        let fact = self.fact(order, self.columns.running_on)?;
        let Some(fact) = fact.filter(|it| !self.plant.rules.is_wait_step(&it.cell().text())) else {
            return Ok(None);
        };
        let machine = self.named(fact, |name| self.plant.layout.machine(name))?;
        Ok(Some(Running { machine, remaining: self.remaining(fact.row)? }))
    }

    pub(super) fn remaining(&self, row: &Row) -> Result<Option<f64>> {
        let column = self.columns.remaining.filter(|time| !row.cell(time.column).is_blank());
        column.map(|time| time.read(self.plant, self.table, &self.numbers, row)).transpose()
    }

    pub(super) fn origin(&self, order: &Order) -> Result<Option<String>> {
        let factory =
            self.needed_fact(order, self.columns.origin)?.map(|fact| self.factory(fact)).transpose()?;
        Ok(factory.map(|it| self.plant.layout.factories[it].clone()))
    }

    /// Its entry in the routing table, if there is one.
    pub(super) fn item_of(&self, order: &Order) -> Result<Option<&Item>> {
        let Some(routing) = &self.routing else { return Ok(None) };
        self.needed_fact(order, self.columns.item)?
            .map(|fact| self.named(fact, |it| routing.of(it)))
            .transpose()
    }

    /// For an order that has begun.
    pub(super) fn ensure_factory_is_known(&self, order: &Order, factory: Option<usize>) -> Result<()> {
        if factory.is_some() || self.plant.layout.factories.len() <= 1 {
            return Ok(());
        }
        let remedy = "name the column `factory` in the plant file, and fill it in for such orders";
        Err(self.refuse_order(order, "the order has begun, and nothing says in which factory", remedy))
    }

    /// `None` if the table has no column for them.
    pub(super) fn running_orders<'a>(
        &self,
        orders: impl Iterator<Item = &'a Order<'a>>,
    ) -> Result<Option<Vec<RunningOrder>>> {
        let mut all: Vec<RunningOrder> = Vec::new();
        for order in orders {
            let Some(Running { machine, remaining }) = self.running(order)? else { continue };
            let machine = self.plant.layout.machines[machine].name.clone();
            if let Some(other) = all.iter().find(|other| other.machine == machine) {
                let cause = format!("jobs {} and {} are both running on {machine}", other.job, order.name);
                return Err(self.refuse_order(order, &cause, "clear the machine of the one that is waiting"));
            }
            all.push(RunningOrder { job: order.name.clone(), machine, is_remainder: remaining.is_some() });
        }
        Ok(self.columns.running_on.map(|_| all))
    }

    /// Each with its row.
    pub(super) fn pins<'a>(&self, order: &Order<'a>) -> Result<Vec<(&'a Row, Pin)>> {
        let Some((on, start)) = self.columns.pinned_on.zip(self.columns.pinned_start) else {
            return Ok(Vec::new());
        };
        let mut pins = Vec::new();
        for row in order
            .rows
            .iter()
            .map(|own| own.row)
            .filter(|row| !row.cell(on).is_blank() || !row.cell(start).is_blank())
        {
            let machine =
                self.named(OrderCell { row, column: on }, |name| self.plant.layout.machine(name))?;
            let no_start =
                || self.refuse(row, start, "the pin has no start", "fill it in, or clear its machine");
            let pin = Pin { machine, start: self.moment(row, start, Edge::Beginning)?.ok_or_else(no_start)? };
            // Rows that repeat a step repeat its pin.
            if pins.iter().all(|(_, known)| *known != pin) {
                pins.push((row, pin));
            }
        }
        Ok(pins)
    }

    pub(super) fn size(&self, order: &Order, stage: usize) -> Result<u64> {
        let row = order.rows.iter().find(|own| own.stage == Some(stage) || self.station_column().is_none());
        let Some((own, column)) = row.zip(self.columns.sizes[stage]) else { return Ok(1) };
        let size =
            if own.row.cell(column).is_blank() { Ok(1.0) } else { self.numbers.number(own.row.cell(column)) };
        let whole = size.ok().filter(|size| *size >= 1.0 && size.fract() == 0.0).map(|size| size as u64);
        whole.ok_or_else(|| {
            self.refuse(own.row, column, "this is not a number of machines", "give a whole number, 1 or more")
        })
    }
}
