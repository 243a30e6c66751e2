//! The flags that say how far the plant has got with an earlier schedule.

use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::formats::earlier::Replanning;
use crate::formats::instance::Loaded;
use crate::limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Replanning a hybrid shop")]
pub struct ReplanningFlags {
    /// An earlier schedule in JSON; what it started before --now stays where it is
    #[arg(long, value_name = "SCHEDULE")]
    from: Option<PathBuf>,
    /// The present, in the instance's unit of time; nothing else starts before it [default: 0]
    #[arg(long, value_name = "TIME", value_parser = moment)]
    now: Option<f64>,
}

fn moment(text: &str) -> std::result::Result<f64, String> {
    let number = text.parse().ok().filter(|number| (0.0..limits::HORIZON as f64).contains(number));
    number.ok_or_else(|| "give a number from 0 on, in the instance's unit of time".to_owned())
}

impl ReplanningFlags {
    /// Binds the one instance by what has started, if either flag is given.
    pub fn apply(&self, loaded: &mut [Loaded]) -> Result<Option<Replanning>> {
        if self.from.is_none() && self.now.is_none() {
            return Ok(None);
        }
        let [Loaded { instance, path, .. }] = loaded else {
            let cause = format!("--from and --now are for one instance, and there are {}", loaded.len());
            return Err(Error::input(cause, "replan them one at a time"));
        };
        let (resumed, replanning) =
            Replanning::read(instance.clone(), self.from.as_deref(), self.now.unwrap_or(0.0))
                .map_err(|error| error.in_file(path))?;
        *instance = resumed;
        Ok(Some(replanning))
    }
}
