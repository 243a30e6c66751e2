//! What a problem provides to the components.

use shoptune_core::budget::Meter;
use shoptune_core::random::Random;
use shoptune_core::run::Run;
use shoptune_shop::{Schedule, Time};

/// A current solution with whatever makes its moves quick to price.
///
/// An item is what gets placed: a job, or a product.
pub trait Workspace {
    /// Just enough to come back to a solution.
    type Layout: Clone + Default + Send + Sync + 'static;

    /// Whether another thread's workspace can load a layout of this one.
    const CAN_BE_SHARED: bool = true;

    fn save(&self, layout: &mut Self::Layout);
    fn load(&mut self, layout: &Self::Layout, meter: &mut Meter);
    /// It may be asked for between any two moves, and changes nothing but scratch space.
    fn schedule(&mut self) -> Schedule;

    fn items(&self) -> usize;
    /// A typical processing time, which temperatures are measured in.
    fn unit(&self) -> f32;
    fn objective(&self) -> Time;
    /// What the search lowers: the objective, and what tells equal objectives apart.
    fn energy(&self, pressure: &Pressure) -> f64;

    /// The objective in the instance's ticks, or a bound above it.
    fn exact(&self, objective: Time) -> Time {
        objective
    }

    /// Called before each component, with how far the cooling has come, from 0 to 1.
    fn prepare(&mut self, _progress: f64, _meter: &mut Meter) {}

    /// Tries a move, or a batch of them. Returns whether the solution changed.
    fn attempt(&mut self, attempt: &Attempt, run: &mut Run) -> bool;
}

/// A workspace whose items can be placed one by one, which constructing and rebuilding need.
pub trait Placing: Workspace {
    /// The items that a new workspace has yet to place, in a good order for that.
    fn unplaced(&self) -> Vec<usize>;
    /// Takes a random item out.
    fn remove(&mut self, run: &mut Run) -> usize;
    fn insert_best(&mut self, item: usize, pressure: &Pressure, run: &mut Run);
    /// Places the items quickly, when there is no budget to place them well.
    fn append(&mut self, items: &[usize], meter: &mut Meter);
}

/// Turns each factory's load into energy. Above the target it counts in full and more, and below it a
/// little, so that slack is made where the critical factory can use it.
#[derive(Clone, Copy)]
pub struct Pressure {
    pub target: Time,
    pub slack_weight: f32,
    pub overload_weight: f32,
    pub curvature: f32,
    pub smoothing: f32,
}

impl Pressure {
    #[inline(always)]
    pub fn of_excess(&self, excess: f32) -> f32 {
        let over = if excess > 0.0 { excess } else { 0.0 };
        self.slack_weight * excess + over * (self.overload_weight + self.curvature * over)
    }

    #[inline(always)]
    pub fn of(&self, load: Time) -> f32 {
        self.of_excess((load - self.target) as f32)
    }

    /// With one factory there is nothing to balance.
    #[inline]
    pub fn among(&self, factories: usize) -> Self {
        if factories > 1 {
            *self
        } else {
            Self { slack_weight: 1.0, overload_weight: 0.0, curvature: 0.0, ..*self }
        }
    }
}

/// What kind of move a workspace is to try, and how to judge it.
pub struct Attempt {
    pub temperature: f32,
    pub swap: bool,
    /// Between two factories or machines, if there are two.
    pub between: bool,
    pub reach: f32,
    pub pressure: Pressure,
}

impl Attempt {
    /// The largest rise in energy that Metropolis accepts this time.
    #[inline]
    pub fn tolerance(&self, random: &mut Random) -> f32 {
        super::annealer::tolerance(self.temperature, random)
    }

    /// Another position among `count`: mostly near `position`, and further the larger the reach.
    #[inline]
    pub fn near(&self, position: usize, count: usize, random: &mut Random) -> usize {
        let distance = 1
            + (super::noise::exponential(random) * self.reach * count as f32 * random.unit() as f32) as usize;
        let moved = if random.below(2) == 0 { position.wrapping_sub(distance) } else { position + distance };
        if moved < count { moved } else { random.other_than(position.min(count.saturating_sub(1)), count) }
    }
}

/// A (line, position) drawn uniformly among all items. There must be one.
pub fn random_place(lengths: impl Iterator<Item = usize> + Clone, random: &mut Random) -> (usize, usize) {
    let mut index = random.below(lengths.clone().sum());
    for (line, length) in lengths.enumerate() {
        if index < length {
            return (line, index);
        }
        index -= length;
    }
    (0, 0)
}

/// Indices by descending `size`, the order of the NEH heuristic.
pub fn largest_first(count: usize, size: impl Fn(usize) -> Time) -> Vec<usize> {
    let mut items: Vec<usize> = (0..count).collect();
    items.sort_by_cached_key(|&item| -size(item));
    items
}
