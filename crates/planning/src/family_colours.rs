//! A family that is named as a colour is drawn in it.

use std::collections::HashMap;

use shoptune_figures::colour_names::Rgb;
use shoptune_shop::Instance;

/// Per family. Families that name the same colour, as `Red matt` and `Red gloss` do, get none, so that they stay apart.
pub fn of(instance: &Instance) -> Vec<Option<Rgb>> {
    let named: Vec<Option<Rgb>> = instance.names.families.iter().map(|name| Rgb::named(name)).collect();
    let mut uses: HashMap<Rgb, usize> = HashMap::new();
    named.iter().flatten().for_each(|&colour| *uses.entry(colour).or_default() += 1);
    named.into_iter().map(|colour| colour.filter(|it| uses[it] == 1)).collect()
}
