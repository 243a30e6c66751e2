//! What the user says of how far the plant has got.

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{EarlierPlan, Now, Start};
use shoptune_core::limits;
use shoptune_core::text::Contents;
use shoptune_shop::Instance;

use super::Replanning;
use crate::instance::{Loaded, Loader};
use crate::plant::{Present, Rounding};
use crate::start::parse_start;

/// With neither of the two, a plan is a first one.
#[derive(Default)]
pub struct ReplanOptions {
    /// A schedule as JSON, CSV or workbook. What it started before `now` stays where it is.
    pub earlier: Option<Contents>,
    /// The present as it was written: a date and time, or a number in the instance's unit.
    pub now: Option<String>,
}

/// In the instance's unit.
fn moment(text: &str, instance: &Instance) -> Result<f64> {
    let time = match (text.parse::<f64>(), instance.wall_clock()) {
        (Ok(number), _) => Some(number),
        (_, Some(clock)) => {
            Some(clock.units_until(parse_start(text, clock.start.0.time_zone(), None, 0)?.timestamp()))
        }
        (_, None) => None,
    };
    time.filter(|time| (0.0..limits::HORIZON as f64).contains(time)).ok_or_else(|| {
        Error::input(
            format!("`{text}` is not a time from the start of the plan on"),
            "give a number from 0 on, in the instance's unit of time; or a date and time, if the plan has a start",
        )
    })
}

impl ReplanOptions {
    pub fn are_given(&self) -> bool {
        self.earlier.is_some() || self.now.is_some()
    }

    /// `loader`, with the time 0 of the earlier schedule.
    pub fn guide(&self, mut loader: Loader) -> Result<Loader> {
        let earlier = self
            .earlier
            .as_ref()
            .map(|earlier| Replanning::start_of(earlier, &loader.notices))
            .transpose()?
            .flatten();
        if earlier.is_some() && loader.tables.start.is_some() {
            return Err(Error::input(
                format!("a new plan keeps the start of the one given as {EarlierPlan}"),
                format!("leave {Start} out, and give {Now}"),
            ));
        }
        loader.tables.start = loader.tables.start.or(earlier);
        // Its moment is known once the instance's clock is.
        loader.tables.present = self.are_given().then(Present::default);
        Ok(loader)
    }

    /// Binds the one instance by what has started, if either option is given.
    pub fn apply(&self, loader: &Loader, loaded: &mut [Loaded]) -> Result<Option<Replanning>> {
        if !self.are_given() {
            return Ok(None);
        }
        let [loaded] = loaded else {
            let cause =
                format!("{EarlierPlan} and {Now} are for one instance, and there are {}", loaded.len());
            return Err(Error::input(cause, "replan them one at a time"));
        };
        let now = self.now.as_deref().map(|text| moment(text, &loaded.instance));
        let now = now.transpose().map_err(|error| error.at(Now))?;
        let replanning = Replanning::bind(loader, loaded, self.earlier.as_ref(), now)
            .or_else(|error| self.bind_as_rounded_to_nearest(loader, loaded, now).ok_or(error));
        replanning.map(Some).map_err(|error| error.in_file(&loaded.path))
    }

    /// A stored plan for a table of orders may fit only the times that it was made with.
    fn bind_as_rounded_to_nearest(
        &self,
        loader: &Loader,
        loaded: &mut Loaded,
        now: Option<f64>,
    ) -> Option<Replanning> {
        let earlier = self.earlier.as_ref().filter(|_| loaded.table.is_some())?;
        let mut loader = loader.clone();
        loader.tables.rounding = Rounding::Nearest;
        loader.reload(loaded, Present::default()).ok()?;
        Replanning::bind(&loader, loaded, Some(earlier), now).ok()
    }
}
