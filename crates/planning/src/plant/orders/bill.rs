//! A bill of material: which parts go into which assemblies, and so which orders supply which.

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_sheets::{Row, Table, Wanted};

use super::Reader;
use super::links::{JobNames, Link};
use super::routed::RoutedJob;
use crate::plant::routing::key;
use crate::plant::rule_keys::{BillNames, BillOfMaterial};

/// Quantities that differ by less are the same, since they are products of decimals.
const NOISE: f64 = 1e-9;

/// One part of one assembly.
struct Line<'a> {
    row: &'a Row,
    parent: String,
    part: String,
    /// Per piece of the assembly.
    quantity: f64,
}

/// An order's need of a part.
struct Demand {
    parent: usize,
    step: Option<usize>,
    pieces: f64,
}

impl Reader<'_> {
    pub(super) fn links_of_bill(&self, jobs: &[RoutedJob], names: &JobNames) -> Result<Vec<Link>> {
        let Some(keys) = &self.plant.file.bill_of_material else { return Ok(Vec::new()) };
        let required: Vec<&str> = [&keys.parent, &keys.part]
            .into_iter()
            .chain(&keys.step)
            .chain(&keys.quantity)
            .map(String::as_str)
            .collect();
        let contents = self.plant.contents_of(keys.table.as_deref(), self.contents)?;
        let table = &Table::read(
            &contents,
            &Wanted::columns(&required).in_sheet(keys.sheet.as_deref()),
            &self.plant.notices,
        )?;
        let (lines, step_column) = (self.lines(keys, table)?, table.optional_column(keys.step.as_deref())?);
        let step_of = |line: &Line, parent: usize| {
            let Some(column) = step_column.filter(|&it| !line.row.cell(it).is_blank()) else {
                return Ok(None);
            };
            self.step_in(&jobs[parent], &line.row.cell(column).text())
                .map_err(|it| table.at(it, line.row, column))
        };
        let item = self.columns.item.filter(|_| keys.names != Some(BillNames::Orders));
        let mut by_item: IndexMap<String, Vec<usize>> = IndexMap::new();
        for (index, job) in jobs.iter().enumerate() {
            if let Some(fact) = self.fact(job.order, item)? {
                by_item.entry(key(&fact.cell().text())).or_default().push(index);
            }
        }
        let orders_of = |name: &str| match item {
            Some(_) => by_item.get(&key(name)).cloned().unwrap_or_default(),
            None => names.find(name).flatten().into_iter().collect(),
        };
        let (mut demands, mut is_used) = (IndexMap::<String, Vec<Demand>>::new(), false);
        for line in &lines {
            let is_made = !orders_of(&line.part).is_empty();
            for parent in orders_of(&line.parent) {
                is_used = true;
                let step = if is_made { step_of(line, parent)? } else { continue };
                // An assembly that has begun the step has had its parts, and those that are on order are for others.
                if item.is_none() || step.is_none_or(|step| step >= jobs[parent].first_free) {
                    let pieces = line.quantity * jobs[parent].quantity.unwrap_or(1.0);
                    demands.entry(key(&line.part)).or_default().push(Demand { parent, step, pieces });
                }
            }
        }
        if !is_used {
            let what = if item.is_some() {
                "the item of an open order; `names: orders` reads them as orders"
            } else {
                "an open order"
            };
            table.warn(format_args!("nothing waits for a part, since no `{}` is {what}", keys.parent));
        }
        let mut links = Vec::new();
        for (part, demands) in demands {
            links.extend(self.supply(keys, jobs, orders_of(&part), demands)?);
        }
        Ok(links)
    }

    fn lines<'t>(&self, keys: &BillOfMaterial, table: &'t Table) -> Result<Vec<Line<'t>>> {
        let (parent, part) = (table.column(&keys.parent)?, table.column(&keys.part)?);
        let quantity = table.optional_column(keys.quantity.as_deref())?;
        let numbers = table.numbers(quantity.as_slice(), self.plant.decimal());
        let (mut lines, mut assembly) = (Vec::new(), None);
        for row in &table.rows {
            // An assembly may be named in its first row only.
            if !row.cell(parent).is_blank() {
                assembly = Some(table.label(row, parent)?);
            }
            if row.cell(part).is_blank() {
                continue;
            }
            let amount = |column: usize| {
                let negative = || Error::input("the number is negative", "give 0 or more");
                let pieces = numbers
                    .count(row.cell(column))
                    .and_then(|it| if it < 0.0 { Err(negative()) } else { Ok(it) });
                pieces.map_err(|error| table.at(error, row, column))
            };
            let quantity = quantity.filter(|&it| !row.cell(it).is_blank()).map_or(Ok(1.0), amount)?;
            let parent = assembly.clone().map_or_else(|| table.label(row, parent), Ok)?;
            lines.extend((quantity > 0.0).then_some(Line {
                row,
                parent,
                part: table.label(row, part)?,
                quantity,
            }));
        }
        Ok(lines)
    }

    /// Shares the orders of one part among those that need it, within each project.
    fn supply(
        &self,
        keys: &BillOfMaterial,
        jobs: &[RoutedJob],
        parts: Vec<usize>,
        demands: Vec<Demand>,
    ) -> Result<Vec<Link>> {
        let column = self.table.optional_column(keys.within.as_deref())?;
        let project = |job: usize| {
            Ok::<_, Error>(self.fact(jobs[job].order, column)?.map(|fact| key(&fact.cell().text())))
        };
        let mut projects: IndexMap<Option<String>, (Vec<usize>, Vec<Demand>)> = IndexMap::new();
        for part in parts {
            projects.entry(project(part)?).or_default().0.push(part);
        }
        for demand in demands {
            // A project that makes none of the part takes it from orders that are for no project.
            let own = project(demand.parent)?.filter(|own| projects.contains_key(&Some(own.clone())));
            projects.entry(own).or_default().1.push(demand);
        }
        let due = |job: usize| jobs[job].entry.due.map_or(f64::INFINITY, |due| due.0);
        let mut links = Vec::new();
        for (mut parts, mut demands) in projects.into_values() {
            if parts.len() > 1 && !demands.is_empty() {
                self.table.notices.note("where several orders make a part, those that are due first supply the assemblies that are due first");
            }
            // The names settle ties, so that the order of the rows changes nothing.
            let by_due_date = |a: usize, b: usize| {
                due(a).total_cmp(&due(b)).then(jobs[a].order.name.cmp(&jobs[b].order.name))
            };
            parts.sort_by(|&a, &b| by_due_date(a, b));
            demands.sort_by(|a, b| by_due_date(a.parent, b.parent));
            let pieces: Vec<f64> = parts.iter().map(|&part| jobs[part].quantity.unwrap_or(1.0)).collect();
            for (demand, suppliers) in
                demands.iter().zip(suppliers(&pieces, demands.iter().map(|it| it.pieces)))
            {
                links.extend(parts[suppliers].iter().map(|&part| Link {
                    part,
                    parent: demand.parent,
                    step: demand.step,
                }));
            }
        }
        Ok(links)
    }
}

/// Per demand, the supplies that it takes from, first come first served. What none covers waits for the last.
fn suppliers(supplies: &[f64], demands: impl Iterator<Item = f64>) -> Vec<std::ops::Range<usize>> {
    let totals: Vec<f64> = supplies
        .iter()
        .scan(0.0, |sum, pieces| {
            *sum += pieces;
            Some(*sum)
        })
        .collect();
    let holding =
        |piece: f64| totals.partition_point(|&total| total <= piece).min(totals.len().saturating_sub(1));
    let mut taken = 0.0;
    let next = |pieces: f64| {
        let first = holding(taken + NOISE);
        taken += pieces;
        first..(holding(taken - NOISE).max(first) + 1).min(totals.len())
    };
    demands.map(next).collect()
}

#[cfg(test)]
mod tests {
    use super::suppliers;

    #[test]
    fn demands_take_from_the_supplies_in_turn() {
        assert_eq!(
            suppliers(&[10.0, 10.0, 5.0], [4.0, 6.0, 12.0, 3.0, 7.0].into_iter()),
            [0..1, 0..1, 1..3, 2..3, 2..3]
        );
        assert!(suppliers(&[], [4.0].into_iter())[0].is_empty());
    }
}
