//! Draws from a space whose allowed part is too small to hit by chance, such as weights whose sum is limited.

use shoptune_core::random::Random;
use shoptune_core::space::{Configuration, Settings, Space};

/// Draws are tried ever nearer to either end of all ranges, by this factor each time.
const SHRINKING: f64 = 0.8;
const TRIES: i32 = 60;
/// The walk makes so many steps per parameter, which forgets where it began.
const STEPS_PER_PARAMETER: usize = 40;

/// A random walk through the allowed part, from the default or from near a corner. `None` if neither is allowed.
pub fn sample(space: &Space, random: &mut Random) -> Option<Configuration> {
    let mut near_a_corner = |attempt: i32| {
        let reach = SHRINKING.powi(attempt / 2);
        space.build(|_, domain| {
            let share = reach * random.unit();
            domain.at_share(if attempt % 2 == 0 { share } else { 1.0 - share })
        })
    };
    let default = space.configuration(&Settings::new()).ok().flatten();
    let mut current = default.or_else(|| (0..TRIES).find_map(&mut near_a_corner))?;
    let tunable = space.tunable();
    // A step draws one parameter anew, and is taken if that is allowed. So the walk tends to the uniform distribution.
    for _ in 0..STEPS_PER_PARAMETER * tunable.len() {
        let changed = random.pick(&tunable);
        let next = space.build(|position, domain| {
            current
                .get(position)
                .filter(|_| position != changed)
                .unwrap_or_else(|| domain.at_share(random.unit()))
        });
        current = next.unwrap_or(current);
    }
    Some(current)
}
