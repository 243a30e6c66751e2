//! Rules among parameters that conditions cannot express, such as which components a chain can reach.

use super::{Configuration, Space};
use crate::error::Result;

/// What an outline says of one parameter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pin {
    /// It takes each of its values in turn.
    Free,
    At(f64),
    Inactive,
}

pub trait Structure: Send + Sync {
    /// Deactivates the parameters that have no effect. False if the configuration is not allowed.
    fn prune(&self, space: &Space, configuration: &mut Configuration) -> bool;

    /// Changes a drawn configuration that is not allowed into a near one that is, if it can.
    fn repair(&self, space: &Space, configuration: &mut Configuration);

    /// Refuses a grid of more than `most` configurations, without building any.
    fn ensure_grid_fits(&self, space: &Space, most: u64) -> Result<()>;

    /// Visits each distinct way to set the parameters that it governs, as a pin per parameter of the space.
    fn each_outline(&self, space: &Space, visit: &mut dyn FnMut(&[Pin]) -> Result<()>) -> Result<()>;
}
