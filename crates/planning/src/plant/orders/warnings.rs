//! Warnings about orders that can be read, but perhaps not as they were meant.

use shoptune_core::text;

use super::{Order, Reader};
use crate::instance::file::Problem;
use crate::plant::file::{Blank, Zero};
use crate::plant::layout::Station;
use crate::plant::times::Given;

impl Reader<'_> {
    pub(super) fn warn_of_likely_mistakes(&self, orders: &[Order]) {
        let warn = |warning: Option<String>| {
            if let Some(warning) = warning {
                self.table.warn(warning);
            }
        };
        warn(text::lookalikes(orders.iter().map(|order| &order.name)).map(|(first, second)| {
            format!("`{first}` and `{second}` are taken as two jobs; if they are one, spell them alike")
        }));
        let is_shortened =
            |order: &&Order| order.name.contains("E+") && order.name.replace(',', ".").parse::<f64>().is_ok();
        warn(orders.iter().find(is_shortened).map(|order| {
            format!(
                "a spreadsheet seems to have shortened the name `{}`; export that column as text",
                order.name
            )
        }));
        warn(self.zero_time_warning(orders));
    }

    fn zero_time_warning(&self, orders: &[Order]) -> Option<String> {
        let file = &self.plant.file;
        let could_skip =
            |given: &Given| matches!(given.station, Station::Machine(_)) || file.blank == Blank::Skip;
        let is_zero = |given: &&Given| {
            could_skip(given) && given.work.is_some_and(|work| work.time + work.fixed == 0.0)
        };
        let (order, given) =
            orders.iter().find_map(|order| Some((order, self.given(order).iter().find(is_zero)?)))?;
        let meaning = match given.station {
            Station::Machine(_) => "the machine cannot run the job",
            Station::Stage(_) => "the job skips the stage",
        };
        (file.zero == Zero::Warn && file.problem != Problem::AssemblyFlowShop).then(|| {
            format!(
                "job {} in row {} has a time of 0 at {}, so it waits its turn there and takes no time; if 0 means that \
                 {meaning}, add `zero: skip` to the plant file, and otherwise `zero: instant`",
                order.name,
                order.rows[0].row.number,
                self.plant.layout.name(given.station)
            )
        })
    }

    /// Its own times, or its item's.
    pub(super) fn given<'a>(&'a self, order: &'a Order) -> &'a [Given] {
        self.item_of(order).ok().flatten().map_or(&order.times, |item| &item.times)
    }
}
