//! The flags that say how far the plant has got with an earlier schedule.

use std::path::PathBuf;

use shoptune_core::error::Result;
use shoptune_core::text::Contents;
use shoptune_planning::earlier::ReplanOptions;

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

impl ReplanningFlags {
    pub fn options(&self) -> Result<ReplanOptions> {
        Ok(ReplanOptions {
            earlier: self.from.as_deref().map(Contents::of_file).transpose()?,
            now: self.now.clone(),
        })
    }
}
