//! Instances from any file that holds one: a document, a public benchmark layout, or a table of orders.

mod benchmark;
mod build;
mod build_parallel;
mod build_plant;
pub(crate) mod cautions;
mod collection;
pub mod file;
mod reading;
mod write;
mod write_plant;
mod write_rules;

#[cfg(test)]
mod job_shop_tests;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use shoptune_core::discovery::Found;
use shoptune_core::document::Document;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_core::{discovery, output};
use shoptune_sheets as table;
use shoptune_shop::{Form, Instance, Operation, Schedule};

pub use self::benchmark::Rows;
use self::file::InstanceFile;
pub use self::reading::Reading;
pub use self::write::to_json;
use super::plant::{Plant, Present, Spelling, TableFacts, TableOptions};

/// A plant file of this name is found beside the orders, or one folder up.
pub const PLANT_FILE: &str = "plant.yaml";

/// How to read what a file leaves open.
#[derive(Clone)]
pub struct Loader {
    pub reading: Option<Reading>,
    /// Taken, with a notice, when the file leaves several readings.
    pub likely_reading: Option<Reading>,
    /// The problems that the solver handles; `None` for all.
    pub forms: Option<Vec<Form>>,
    pub rows: Option<Rows>,
    /// Taken from a file of several instances, where only one is wanted and the path names none.
    pub likely_part: Option<String>,
    pub plant: Option<PathBuf>,
    pub tables: TableOptions,
    /// Gets what reading has to tell, also if it then fails.
    pub notices: Notices,
}

/// Where one instance is.
#[derive(Clone)]
pub enum Source {
    File(PathBuf),
    Given(Contents),
}

impl Source {
    pub fn path(&self) -> &Path {
        match self {
            Self::File(path) => path,
            Self::Given(contents) => &contents.path,
        }
    }

    pub fn load(&self, loader: &Loader) -> Result<Loaded> {
        match self {
            Self::File(path) => loader.load(path),
            Self::Given(contents) => loader.read(contents),
        }
    }
}

#[derive(Clone)]
pub struct Loaded {
    pub path: PathBuf,
    pub instance: Instance,
    /// Set for a benchmark file.
    pub reading: Option<Reading>,
    /// Set for a table of orders.
    pub table: Option<TableFacts>,
}

impl Loaded {
    /// Refuses a schedule that runs on after the last shift that the instance lists.
    pub fn ensure_within_shifts(&self, schedule: &Schedule) -> Result<()> {
        let (instance, until) = (&self.instance, self.table.as_ref().and_then(|table| table.shifts_until));
        let is_beyond =
            |operation: &&Operation| until.is_some_and(|until| instance.scale.units(operation.end) > until);
        let Some(operation) = schedule.operations.iter().find(is_beyond) else { return Ok(()) };
        let (job, end) = (&instance.names.jobs[operation.job], instance.moment_text(operation.end));
        Err(Error::input(
            format!("job {job} ends at {end}, which is many weeks after all work could be done"),
            "correct the date, or give the order a release date near it",
        ))
    }
}

impl Loader {
    pub fn new(notices: &Notices) -> Self {
        Self {
            reading: None,
            likely_reading: None,
            forms: None,
            rows: None,
            likely_part: None,
            plant: None,
            tables: TableOptions::default(),
            notices: notices.clone(),
        }
    }

    /// The one instance of a file.
    pub fn load(&self, path: &Path) -> Result<Loaded> {
        self.only_one(self.load_found(&Found { path: path.to_owned(), named: true })?, path)
    }

    /// The one instance of the `contents`. Orders find their plant file as a file of that path would.
    pub fn read(&self, contents: &Contents) -> Result<Loaded> {
        self.only_one(self.read_all(contents, None, true)?, &contents.path)
    }

    /// `all` are the instances that were found at `path`.
    pub fn only_one(&self, mut all: Vec<Loaded>, path: &Path) -> Result<Loaded> {
        let part_of = |loaded: &Loaded| Some(discovery::address(&loaded.path)?.1.to_owned());
        match all
            .iter()
            .position(|it| all.len() == 1 || part_of(it).is_some_and(|it| Some(it) == self.likely_part))
        {
            Some(only) => Ok(all.swap_remove(only)),
            None if all.is_empty() => {
                Err(Error::input("this is not an instance", "give an instance file").in_file(path))
            }
            None => {
                let remedy = format!("name one, such as {}", all[0].path.display());
                Err(Error::input(format!("it holds {} instances", all.len()), remedy).in_file(path))
            }
        }
    }

    /// Reads a table of orders again, as of the `present`. Other instances do not depend on that.
    pub fn reload(&self, loaded: &mut Loaded, present: Present) -> Result<()> {
        if let Some(table) = &loaded.table {
            // A start that was taken from this computer's clock must not move.
            let start = loaded.instance.names.start.clone().map(String::from);
            let tables = TableOptions { start, present: Some(present), ..self.tables.clone() };
            *loaded = Self { tables, ..self.clone() }.read(&table.contents)?;
        }
        Ok(())
    }

    /// The instances in files, folders and globs; at least one.
    pub fn load_patterns(&self, patterns: &[PathBuf]) -> Result<Vec<Loaded>> {
        let found = patterns.iter().map(|pattern| discovery::find(Path::new(""), pattern));
        let all = self.load_all(&found.collect::<Result<Vec<_>>>()?.concat())?;
        if all.is_empty() {
            let remedy = "give instance files, or a folder that holds some directly";
            return Err(Error::input("there is no instance here", remedy).in_file(&patterns[0]));
        }
        Ok(all)
    }

    /// All of them, leaving out the strays that folders hold.
    pub fn load_all(&self, found: &[Found]) -> Result<Vec<Loaded>> {
        let mut all = Vec::new();
        for found in found {
            all.extend(self.load_found(found)?);
        }
        Ok(all)
    }

    /// Empty for a file that was found in a folder and is plainly something else.
    fn load_found(&self, found: &Found) -> Result<Vec<Loaded>> {
        let address = discovery::address(&found.path);
        let file = address.as_ref().map_or(&found.path, |(file, _)| file);
        if !found.named && table::is_table(file) && self.plant_path(file).is_none() {
            self.skip(file, &format!("a table of orders needs a plant file ({})", Argument::Plant));
            return Ok(Vec::new());
        }
        let part = address.as_ref().map(|(_, part)| *part);
        self.read_all(&Contents::of_file(file)?, part, found.named)
    }

    fn skip(&self, stray: &Path, why: &str) {
        self.notices.warn(format!("skipped {}: {why}", stray.display()));
    }

    /// Only the `wanted_part`, if there is one. `named` is false for a file that was found in a folder.
    fn read_all(&self, contents: &Contents, wanted_part: Option<&str>, named: bool) -> Result<Vec<Loaded>> {
        let file = &contents.path;
        let text = if table::is_table(file) { String::new() } else { contents.text(&self.notices)? };
        let parts = if is_document(file, &text) { Vec::new() } else { collection::parts(&text) };
        let load_part = |part: &collection::Part| {
            let (instance, reading) =
                benchmark::read_part(part, self).map_err(|error| error.in_file(file))?;
            let path = if parts.len() > 1 { collection::path_of(file, part) } else { file.clone() };
            self.started(path, instance, Some(reading))
        };
        match wanted_part {
            Some(name) => {
                Ok(vec![load_part(collection::find(&parts, name).map_err(|it| it.in_file(file))?)?])
            }
            None if parts.is_empty() => {
                let read = self.read_single(contents, text.clone(), named);
                Ok(read
                    .or_else(|error| self.read_with_names_as_numbers(contents, text).map(Some).ok_or(error))?
                    .into_iter()
                    .collect())
            }
            None => parts.iter().map(load_part).collect(),
        }
    }

    /// Where a table has `4100.1` for the plant file's `4100.10`, they agree only as numbers.
    fn read_with_names_as_numbers(&self, contents: &Contents, text: String) -> Option<Loaded> {
        self.plant_path(&contents.path)?;
        let mut loader = Self { notices: Notices::default(), ..self.clone() };
        loader.tables.spelling = Spelling::AsNumbers;
        let loaded =
            loader.read_single(contents, text, true).ok()?.filter(|loaded| loaded.table.is_some())?;
        loader.notices.take().into_iter().for_each(|notice| self.notices.add(notice));
        Some(loaded)
    }

    /// The instance, with the start that the caller gives it.
    fn started(&self, path: PathBuf, mut instance: Instance, reading: Option<Reading>) -> Result<Loaded> {
        if let Some(text) = &self.tables.start {
            let start = build::start(text, instance.scale.unit, &self.notices)
                .map_err(|error| error.at(Argument::Start).in_file(&path))?;
            instance.names.start = Some(start);
        }
        Ok(Loaded { path, instance, reading, table: None })
    }

    /// `text` is the file's, unless it is a table.
    fn read_single(&self, contents: &Contents, text: String, named: bool) -> Result<Option<Loaded>> {
        let path = &contents.path;
        let loaded = |instance, reading| self.started(path.clone(), instance, reading).map(Some);
        let orders = |plant: Plant| {
            let (instance, table) = plant.read_orders(contents)?;
            Ok(Some(Loaded { path: path.clone(), instance, reading: None, table: Some(table) }))
        };
        if table::is_table(path) {
            return match self.plant_for(path)? {
                Some(plant) if !named && plant.is_own_table(path) => Ok(None),
                Some(plant) => orders(plant),
                None => Err(Error::input(
                    "a table of orders needs a plant file",
                    format!("put {PLANT_FILE} beside it, or pass {} FILE; `shoptune init` on the table drafts one", Argument::Plant),
                )
                .in_file(path)),
            };
        }
        let has_key = |key: &str| has_key(&text, key);
        if !is_document(path, &text) {
            if benchmark::looks_like_one(&text) {
                let (instance, reading) =
                    benchmark::read(&text, self).map_err(|error| error.in_file(path))?;
                return loaded(instance, Some(reading));
            }
            return match (named, self.plant_for(path)?) {
                (false, _) => {
                    self.skip(path, "it is not an instance");
                    Ok(None)
                }
                (true, Some(plant)) => orders(plant),
                (true, None) => Err(unrecognised(&text).in_file(path)),
            };
        }
        if !named
            && !has_key("jobs")
            && ["solver", "solvers", "command", "columns", "operations"].into_iter().any(has_key)
            || !named && has_key("train") && has_key("solver")
        {
            return Ok(None);
        }
        let instance = Document::new(path, text)
            .convert(|file: InstanceFile| self.tables.build(&file, &self.notices))?;
        cautions::warn_of_operations_longer_than_any_shift(&instance, &self.notices);
        match self.reading.filter(|reading| !reading.describes(&instance)) {
            Some(reading) => {
                let cause = format!("the file states its own problem, which is not `{reading}`");
                Err(Error::input(cause, "leave the reading out: it is for benchmark files").in_file(path))
            }
            None => loaded(instance, None),
        }
    }

    fn plant_path(&self, orders: &Path) -> Option<PathBuf> {
        self.plant.clone().or_else(|| plant_near(orders))
    }

    fn plant_for(&self, orders: &Path) -> Result<Option<Plant>> {
        self.plant_path(orders)
            .map(|path| Plant::read(&Contents::of_file(&path)?, &self.tables, &self.notices))
            .transpose()
    }
}

/// The [`PLANT_FILE`] of the `orders`, if there is one.
pub fn plant_near(orders: &Path) -> Option<PathBuf> {
    let folder = orders.parent().unwrap_or(Path::new(""));
    [folder.join(PLANT_FILE), folder.join("..").join(PLANT_FILE)].into_iter().find(|path| path.is_file())
}

/// Distinct file names without extensions, for outputs named after instances.
pub fn output_stems(loaded: &[Loaded]) -> Vec<String> {
    let stem = |path: &Path| match discovery::address(path) {
        Some((file, part)) => {
            format!("{}-{}", discovery::stem(&file), shoptune_core::os::files::allowed_name(part))
        }
        None => discovery::stem(path),
    };
    let mut taken = std::collections::HashSet::new();
    let distinct = |stem: String| {
        (1..)
            .map(|copy| if copy == 1 { stem.clone() } else { format!("{stem}-{copy}") })
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or(stem)
    };
    loaded.iter().map(|loaded| stem(&loaded.path)).map(distinct).collect()
}

/// Writing the same instance again is fine; replacing another is not.
pub fn write_new(folder: &Path, name: &str, instance: &Instance) -> Result<()> {
    let (path, json) = (folder.join(format!("{name}.json")), to_json(instance));
    if std::fs::read(&path).is_ok_and(|existing| existing != json.as_bytes()) {
        return Err(Error::input(
            "another instance has this name already",
            format!("remove it, or choose another {}", Argument::Out),
        )
        .in_file(&path));
    }
    output::write(&path, json)
}

fn has_key(text: &str, key: &str) -> bool {
    text.contains(&format!("\"{key}\"")) || text.contains(&format!("{key}:"))
}

fn is_document(path: &Path, text: &str) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["json", "yaml", "yml"].iter().any(|known| extension.eq_ignore_ascii_case(known))
        || has_key(text, "problem") && !benchmark::looks_like_one(text)
}

fn unrecognised(text: &str) -> Error {
    let cause = if text.trim().is_empty() {
        "the file is empty"
    } else {
        "it has no `problem` key, and does not start as a benchmark file does"
    };
    Error::input(
        cause,
        format!(
            "give a JSON or YAML instance, a benchmark file, or a table of orders with {}",
            Argument::Plant
        ),
    )
}
