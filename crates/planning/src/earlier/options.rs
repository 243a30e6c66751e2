//! What the user says of how far the plant has got.

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{EarlierPlan, Now, Start};
use shoptune_core::text::Contents;

use super::{NamedOperation, NewPin, Outline, Replanning};
use crate::instance::{Loaded, Loader};
use crate::plant::{AddedOrder, Present, Rounding};

/// With none of them, a plan is a first one. Times are as they were written.
#[derive(Clone, Default)]
pub struct ReplanOptions {
    /// A schedule as JSON, CSV or workbook. What it started before `now` stays where it is.
    pub earlier: Option<Contents>,
    /// The present: a date and time, or a number in the instance's unit.
    pub now: Option<String>,
    /// What `earlier` starts within this span after `now` stays too.
    pub freeze: Option<String>,
    /// What a move must gain in the first objective, in place of the plant file's price or the usual one.
    pub move_price: Option<String>,
    /// Each like `Saw 2 until 14:00`.
    pub breakdowns: Vec<String>,
    /// Each like `2027-04-17 06:00-14:00`.
    pub extra_shifts: Vec<String>,
    pub edits: Edits,
}

/// What a planner changes by hand in the earlier schedule. The new one carries the pins and the orders on.
#[derive(Clone, Default)]
pub struct Edits {
    pub pin: Option<NewPin>,
    pub unpinned: Vec<NamedOperation>,
    pub added_order: Option<AddedOrder>,
}

impl ReplanOptions {
    pub fn are_given(&self) -> bool {
        let Self { earlier, now, freeze, move_price, breakdowns, extra_shifts, edits: _ } = self;
        earlier.is_some()
            || now.is_some()
            || freeze.is_some()
            || move_price.is_some()
            || !breakdowns.is_empty()
            || !extra_shifts.is_empty()
    }

    /// `loader`, with the time 0 of the earlier schedule.
    pub fn guide(&self, mut loader: Loader) -> Result<Loader> {
        if self.freeze.is_some() && self.earlier.is_none() {
            return Err(Error::input("there is no plan to freeze", format!("give it as {EarlierPlan}")));
        }
        if self.move_price.is_some() && self.earlier.is_none() {
            return Err(Error::input(
                "moves have a price only against an earlier plan",
                format!("give it as {EarlierPlan}"),
            ));
        }
        let Outline { start, added_orders } = self.outline(&loader)?;
        loader.tables.start = loader.tables.start.or(start);
        loader.tables.added_orders = added_orders.into_iter().chain(self.edits.added_order.clone()).collect();
        // Its moment is known once the instance's clock is.
        loader.tables.present = self.are_given().then(Present::default);
        Ok(loader)
    }

    /// Binds the one instance by what has started, if any option is given.
    pub fn apply(&self, loader: &Loader, loaded: &mut [Loaded]) -> Result<Option<Replanning>> {
        if !self.are_given() {
            return Ok(None);
        }
        let [loaded] = loaded else {
            let cause =
                format!("{EarlierPlan} and {Now} are for one instance, and there are {}", loaded.len());
            return Err(Error::input(cause, "replan them one at a time"));
        };
        let (earlier, own) = (self.outline(loader)?.start, loaded.instance.names.start.as_ref());
        let earlier = earlier.and_then(|text| text.parse::<jiff::ZonedDateTime>().ok());
        if let Some((earlier, _)) =
            earlier.zip(own).filter(|(earlier, own)| earlier.timestamp() != own.0.timestamp())
        {
            return Err(Error::input(
                format!(
                    "a new plan keeps the start of the one given as {EarlierPlan}, {}",
                    earlier.strftime("%Y-%m-%d %H:%M")
                ),
                format!("leave {Start} out, and give {Now}"),
            ));
        }
        let replanning = Replanning::bind(loader, loaded, self)
            .or_else(|error| self.bind_as_rounded_to_nearest(loader, loaded).ok_or(error));
        replanning.map(Some)
    }

    fn outline(&self, loader: &Loader) -> Result<Outline> {
        let outline = |earlier| Replanning::outline(earlier, &loader.notices);
        self.earlier.as_ref().map_or_else(|| Ok(Outline::default()), outline)
    }

    /// A stored plan for a table of orders may fit only the times that it was made with.
    fn bind_as_rounded_to_nearest(&self, loader: &Loader, loaded: &mut Loaded) -> Option<Replanning> {
        self.earlier.as_ref().filter(|_| loaded.table.is_some())?;
        let mut loader = loader.clone();
        loader.tables.rounding = Rounding::Nearest;
        loader.reload(loaded, Present::default()).ok()?;
        Replanning::bind(&loader, loaded, self).ok()
    }
}
