//! The flags that say how far the plant has got with an earlier schedule.

use std::path::PathBuf;

use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_planning::earlier::Replanning;
use shoptune_planning::instance::{Loaded, Loader};
use shoptune_planning::plant::{Present, Rounding};
use shoptune_planning::start::parse_start;
use shoptune_shop::Instance;

#[derive(clap::Args)]
#[command(next_help_heading = "Replanning a hybrid shop")]
pub struct ReplanningFlags {
    /// An earlier schedule, as JSON, CSV or workbook; what it started before --now stays where it is
    #[arg(long, value_name = "SCHEDULE")]
    from: Option<PathBuf>,
    /// The present, as a date and time or in the instance's unit; nothing else starts before it [default: that of --from, or 0]
    #[arg(long, value_name = "TIME")]
    now: Option<String>,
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

impl ReplanningFlags {
    pub fn are_given(&self) -> bool {
        self.from.is_some() || self.now.is_some()
    }

    /// `loader`, with the time 0 of the earlier schedule.
    pub fn guide(&self, mut loader: Loader) -> Result<Loader> {
        let earlier = self.from.as_deref().map(Replanning::start_of).transpose()?.flatten();
        if earlier.is_some() && loader.tables.start.is_some() {
            return Err(Error::input(
                "a new plan keeps the start of the one that it is --from",
                "leave --start out, and give --now",
            ));
        }
        loader.tables.start = loader.tables.start.or(earlier);
        // Its moment is known once the instance's clock is.
        loader.tables.present = self.are_given().then(Present::default);
        Ok(loader)
    }

    /// Binds the one instance by what has started, if either flag is given.
    pub fn apply(&self, loader: &Loader, loaded: &mut [Loaded]) -> Result<Option<Replanning>> {
        if !self.are_given() {
            return Ok(None);
        }
        let [loaded] = loaded else {
            let cause = format!("--from and --now are for one instance, and there are {}", loaded.len());
            return Err(Error::input(cause, "replan them one at a time"));
        };
        let now = self.now.as_deref().map(|text| moment(text, &loaded.instance));
        let now = now.transpose().map_err(|error| error.at("--now"))?;
        let replanning = Replanning::bind(loader, loaded, self.from.as_deref(), now)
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
        let from = self.from.as_deref().filter(|_| loaded.table.is_some())?;
        let mut loader = loader.clone();
        loader.tables.rounding = Rounding::Nearest;
        loader.reload(loaded, Present::default()).ok()?;
        Replanning::bind(&loader, loaded, Some(from), now).ok()
    }
}
