//! The numbers that a user gives for each instance, and the flags that say which folder it is in.

use std::path::Path;
use std::sync::Arc;

use shoptune_core::discovery::stem;
use shoptune_core::error::{Error, Result, excerpt};
use shoptune_core::selector::{Feature, FeatureKind, Features, MILLISECONDS};

use super::{Set, Study};
use crate::target::Instance;

/// Each row with the name of its instance.
pub struct FeatureTable(pub Vec<(String, Features)>);

/// A word that a condition can use: any other character becomes `_`.
pub fn variable(name: &str) -> String {
    let plain: String =
        name.trim().chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if plain.starts_with(|c: char| c.is_ascii_alphabetic()) { plain } else { format!("x{plain}") }
}

pub fn folder_of(path: &Path) -> Option<String> {
    let absolute = std::path::absolute(path).ok()?;
    Some(absolute.parent()?.file_name()?.to_string_lossy().into_owned())
}

/// The flag that the instances in a folder of this name have.
pub fn folder_flag(folder: &str) -> String {
    variable(&format!("in_{folder}"))
}

impl FeatureTable {
    /// The row with the instance's name; or else the longest that ends its path; or else the only one with its stem.
    pub fn row(&self, name: &str, path: Option<&Path>) -> Option<&Features> {
        let (rows, path) = (|| self.0.iter(), path.unwrap_or(name.as_ref()));
        let by_path = || {
            rows().filter(|row| path.ends_with(row.0.trim_start_matches("./"))).max_by_key(|row| row.0.len())
        };
        let by_stem = || {
            let own = stem(path);
            let mut alike = rows().filter(|row| stem(row.0.as_ref()) == own);
            alike.next().filter(|_| alike.next().is_none())
        };
        rows().find(|row| row.0 == name).or_else(by_path).or_else(by_stem).map(|row| &row.1)
    }
}

impl Study {
    /// Gives every instance the `features`, with the values that `of` finds for it.
    fn add_features(
        &mut self,
        features: Vec<Feature>,
        of: impl Fn(&Instance) -> Result<Features>,
    ) -> Result<()> {
        for feature in features {
            if feature.name == MILLISECONDS || self.features.iter().any(|known| known.name == feature.name) {
                return Err(Error::input(
                    format!("the name `{}` is taken", feature.name),
                    "rename that feature",
                ));
            }
            self.features.push(feature);
        }
        for set in [&mut self.train, &mut self.test] {
            let mut own = Set::clone(set);
            for instance in &mut own.instances {
                let values = of(instance)?;
                instance.facts.features.extend(values);
            }
            *set = Arc::new(own);
        }
        Ok(())
    }

    pub(super) fn add_table(&mut self, table: &FeatureTable) -> Result<()> {
        let names = table.0.first().into_iter().flat_map(|row| row.1.keys());
        let features = names.map(|name| Feature::new(name, "a feature", FeatureKind::Number)).collect();
        self.add_features(features, |Instance { facts, path, .. }| {
            table.row(&facts.name, path.as_deref()).cloned().ok_or_else(|| {
                Error::input(
                    format!("no row is clearly that of the instance {}", excerpt(&facts.name)),
                    "give each training and test instance one row, named by its path or its file's name",
                )
            })
        })
    }

    /// Gives every instance a flag for each folder that holds training instances, and returns those folders' names.
    pub(super) fn add_folders(&mut self) -> Result<Vec<String>> {
        let folder = |instance: &Instance| folder_of(instance.path.as_deref()?);
        let mut folders: Vec<String> = self.train.instances.iter().filter_map(folder).collect();
        folders.sort();
        folders.dedup_by_key(|folder| folder_flag(folder));
        if folders.len() < 2 {
            let remedy =
                "keep each kind of instance in a folder of its own, as in train/random and train/crafted";
            return Err(Error::input("the training instances are not files in several folders", remedy));
        }
        let flags: Vec<String> = folders.iter().map(|folder| folder_flag(folder)).collect();
        let features =
            flags.iter().map(|flag| Feature::new(flag, "TRUE or FALSE", FeatureKind::Flag)).collect();
        self.add_features(features, |instance| {
            let own = folder(instance).map(|folder| folder_flag(&folder));
            Ok(flags
                .iter()
                .map(|flag| (flag.clone(), f64::from(u8::from(own.as_ref() == Some(flag)))))
                .collect())
        })?;
        Ok(folders)
    }
}
