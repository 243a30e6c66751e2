//! What a class's condition or a budget's formula may ask about a shop.

use shoptune_core::selector::{Feature, FeatureKind, Features};
use shoptune_shop::{Instance, Shop};

pub const PRODUCTS: &str = "p";

/// In the order of [`of`].
pub fn declared() -> Vec<Feature> {
    vec![
        Feature::new("n", "jobs", FeatureKind::Size),
        Feature::new("m", "machines or stages", FeatureKind::Size),
        Feature::new("f", "factories", FeatureKind::Size),
        Feature::new(PRODUCTS, "products", FeatureKind::Number),
        Feature::new("blocking", "TRUE or FALSE", FeatureKind::Flag),
    ]
}

/// Without assembly, every job is a product.
pub fn of(instance: &Instance) -> Features {
    let size = instance.size();
    let is_blocking = matches!(&instance.shop, Shop::Assembly(shop) if shop.blocking);
    let values = [
        size.jobs,
        size.machines,
        size.factories,
        instance.products().unwrap_or(size.jobs),
        is_blocking.into(),
    ];
    declared().into_iter().zip(values).map(|(feature, value)| (feature.name, value as f64)).collect()
}
