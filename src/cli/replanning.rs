//! The flags that say how far the plant has got with an earlier schedule.

use std::path::PathBuf;

use shoptune_core::error::Result;
use shoptune_core::text::Contents;
use shoptune_planning::earlier::ReplanOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Replanning")]
pub struct ReplanningFlags {
    /// An earlier schedule, as JSON, CSV or workbook; what it started before --now stays where it is
    #[arg(long, value_name = "SCHEDULE")]
    from: Option<PathBuf>,
    /// The present, as a date and time or in the instance's unit; nothing else starts before it [default: that of --from, or 0]
    #[arg(long, value_name = "TIME")]
    now: Option<String>,
    /// What --from starts within this span after --now stays as it is too, such as 2h
    #[arg(long, value_name = "SPAN", requires = "from")]
    freeze: Option<String>,
    /// What another machine or predecessor for an operation must gain in the first objective, such as 20min [default: the plant's]
    #[arg(long, value_name = "PRICE", requires = "from")]
    move_price: Option<String>,
    /// Move any operation for any gain; the same as --move-price 0
    #[arg(long, requires = "from", conflicts_with = "move_price")]
    free: bool,
    /// A breakdown, such as "Saw 2", "Saw 2 until 14:00" or "Saw 2 for 3h"; may be repeated
    #[arg(long, value_name = "MACHINE")]
    down: Vec<String>,
    /// One more shift, such as "2027-04-17 06:00-14:00" or "Sat 06:00-14:00 on Paint"; may be repeated
    #[arg(long, value_name = "HOURS")]
    extra_shift: Vec<String>,
}

impl ReplanningFlags {
    pub fn options(&self) -> Result<ReplanOptions> {
        Ok(ReplanOptions {
            earlier: self.from.as_deref().map(Contents::of_file).transpose()?,
            now: self.now.clone(),
            freeze: self.freeze.clone(),
            move_price: if self.free { Some("0".to_owned()) } else { self.move_price.clone() },
            breakdowns: self.down.clone(),
            extra_shifts: self.extra_shift.clone(),
            ..ReplanOptions::default()
        })
    }
}
