//! Reads a schedule back from its CSV or workbook, after a planner has edited it and a spreadsheet has saved it.

mod headers;
mod steps;
mod times;

use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::text;
use shoptune_core::text::Contents;
use shoptune_sheets::{Decimal, Row, Table, Wanted};
use shoptune_shop::plant::Mode;
use shoptune_shop::{Instance, Shop, Time};

pub use self::steps::StepCells;
use self::steps::{Assignment, StepColumns};
use self::times::TimeColumns;
use super::csv::AND;
use super::workbook::{DISPATCH_COLUMNS, ORDERS, SUMMARY, sheet_names};
use super::{
    ASSEMBLY, CENTRAL, OPERATION, PLAN_START, Place, has_rules, lanes, lists_assemblies, stages, state_cells,
};
use crate::needs::Resources;
use crate::plan_state::PlanState;
use crate::plant::as_number;

const CSV_COLUMNS: [&str; 6] = ["job", "start", "end", "factory", "stage", "machines"];
const JOB_SHOP_CSV_COLUMNS: [&str; 5] = ["job", "start", "end", OPERATION, "machine"];

/// What a schedule is read for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Checking,
    /// Its operations and modes may be numbered otherwise than the instance's.
    Replanning,
}

/// An operation or an assembly. Times are in the instance's unit.
pub struct Entry {
    /// The job or product, as the instance spells it if it has it.
    pub name: String,
    /// Of one stage and factory; an assembly has one.
    pub places: Vec<Place>,
    pub start: f64,
    pub end: f64,
    pub family: Option<String>,
    pub cells: StepCells,
    /// When the changeover before it begins, in a plant with resources.
    pub changeover_start: Option<f64>,
}

pub struct Edited {
    tables: Vec<Table>,
    /// Sheets that lack the columns of a list.
    others: Vec<Table>,
    /// It has a sheet per machine, and not one table of all.
    is_by_machine: bool,
    decimal: Option<Decimal>,
}

impl Edited {
    pub fn read(contents: &Contents, decimal: Option<Decimal>, notices: &Notices) -> Result<Self> {
        let headers = [&CSV_COLUMNS[..], &DISPATCH_COLUMNS].concat();
        let tables = Table::read_every_sheet(
            contents,
            &Wanted { optional: &headers, ..Wanted::columns(&[]) },
            notices,
        )?;
        let has = |table: &Table, columns: &[&str]| columns.iter().all(|name| table.has_column(name));
        let is_alone = tables.len() == 1;
        // A machine's list may carry columns of the orders that have these names.
        let is_whole = |table: &Table| {
            has(table, &CSV_COLUMNS)
                || has(table, &JOB_SHOP_CSV_COLUMNS) && (is_alone || !has(table, &DISPATCH_COLUMNS))
        };
        let is_by_machine = !tables.iter().any(is_whole);
        let is_list =
            |table: &Table| table.sheet.as_ref().is_some_and(|name| name != SUMMARY && name != ORDERS);
        let (tables, others): (Vec<Table>, _) = tables.into_iter().partition(|table| {
            if is_by_machine { is_list(table) && has(table, &DISPATCH_COLUMNS) } else { is_whole(table) }
        });
        if tables.is_empty() || !is_by_machine && tables.len() > 1 {
            let remedy = format!(
                "give the CSV or the workbook that a solve with {} wrote, with its headers unchanged",
                Argument::Out
            );
            return Err(Error::input("this is not one schedule", remedy).in_file(&contents.path));
        }
        tables.iter().try_for_each(Table::ensure_rectangular)?;
        Ok(Self { tables, others, is_by_machine, decimal })
    }

    /// When the plan starts, if it has a clock.
    pub fn start(&self) -> Option<String> {
        let of_table = |table: &Table| {
            let text = |column| Some(table.cells(column).find(|cell| !cell.is_blank())?.text());
            // Under any other header, a start is known by the zone in brackets that ends it.
            let is_start = |text: &String| text.ends_with(']') && text.parse::<jiff::ZonedDateTime>().is_ok();
            let renamed = || headers::alike(table, PLAN_START).filter_map(text).find(is_start);
            table.column(PLAN_START).ok().map_or_else(renamed, text)
        };
        self.tables.iter().find_map(of_table)
    }

    /// That of a schedule that was replanned.
    pub fn plan_state(&self) -> Result<Option<PlanState>> {
        state_cells::read(&self.tables)
    }

    pub fn entries(&self, instance: &Instance, purpose: Purpose) -> Result<Vec<Entry>> {
        let reader = Reader {
            instance,
            purpose,
            jobs: Names::new(&instance.names.jobs),
            products: Names::new(&instance.names.products),
        };
        let resources = Resources::new(instance);
        let lanes = lanes(instance).filter(|_| self.is_by_machine).unwrap_or_default();
        let sheets = sheet_names(&lanes);
        let keys: Vec<String> = sheets.iter().map(|sheet| text::key(sheet)).collect();
        let lane_of = |sheet: &str| {
            let wanted = text::key(sheet);
            let as_a_number = || keys.iter().position(|key| as_number(key) == wanted);
            keys.iter().position(|key| *key == wanted).or_else(as_a_number)
        };
        let is_of_a_machine = |table: &&Table| {
            !table.rows.is_empty() && lane_of(table.sheet.as_deref().unwrap_or_default()).is_some()
        };
        // To pass over a machine's list for a changed header would lose its work.
        for table in self.others.iter().filter(is_of_a_machine) {
            let remedy = format!("keep the headers {} as they were written", DISPATCH_COLUMNS.join(", "));
            for name in DISPATCH_COLUMNS {
                table.column(name).map_err(|error| error.with_remedy(&remedy))?;
            }
        }
        let mut entries: Vec<Entry> = Vec::new();
        // An operation that holds several machines is on the list of each.
        let mut listed: HashMap<(String, usize, usize, [u64; 2]), usize> = HashMap::new();
        for table in &self.tables {
            let sheet = table.sheet.as_deref().unwrap_or_default();
            let lane = || {
                lane_of(sheet)
                    .map(|lane| lanes[lane].place)
                    .ok_or_else(|| table.at_header(Error::unknown("machine", sheet, &sheets)))
            };
            let lane = self.is_by_machine.then(lane).transpose()?;
            let times = TimeColumns::find(table, instance, self.decimal, self.is_by_machine)?;
            let steps = has_rules(instance)
                .then(|| StepColumns::find(table, instance, &resources, self.is_by_machine))
                .transpose()?;
            // A remark below the list has no times.
            for row in table.rows.iter().filter(|row| row.filled_cells().count() > 1) {
                let entry = reader.entry(table, row, lane, &times, steps.as_ref())?;
                if let Some(Place::Machine { factory, stage, .. }) = lane.filter(|_| steps.is_none()) {
                    let key =
                        (entry.name.clone(), factory, stage, [entry.start.to_bits(), entry.end.to_bits()]);
                    let index = *listed.entry(key).or_insert(entries.len());
                    if let Some(same) = entries.get_mut(index) {
                        same.places.extend(entry.places);
                        continue;
                    }
                }
                entries.push(entry);
            }
        }
        Ok(entries)
    }
}

/// Finds a name also after a spreadsheet has dropped its leading zeros, or a person has changed its case.
pub struct Names<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` where two names are alike.
    loose: HashMap<String, Option<usize>>,
}

impl<'a> Names<'a> {
    pub fn new(names: &'a [String]) -> Self {
        let mut loose = HashMap::new();
        for (index, name) in names.iter().enumerate() {
            loose.entry(Self::loosely(name)).and_modify(|known| *known = None).or_insert(Some(index));
        }
        Self { exact: names.iter().map(String::as_str).zip(0..).collect(), loose }
    }

    fn loosely(name: &str) -> String {
        text::key(name.trim_start_matches('\'')).trim_start_matches('0').to_owned()
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied().or_else(|| *self.loose.get(&Self::loosely(name))?)
    }
}

struct Reader<'a> {
    instance: &'a Instance,
    purpose: Purpose,
    jobs: Names<'a>,
    products: Names<'a>,
}

impl Reader<'_> {
    fn entry(
        &self,
        table: &Table,
        row: &Row,
        lane: Option<Place>,
        times: &TimeColumns,
        steps: Option<&StepColumns>,
    ) -> Result<Entry> {
        let places = lane.map_or_else(|| self.places(table, row), |place| Ok(vec![place]))?;
        let is_assembly = matches!(places[0], Place::Assembly { .. });
        let header = if lane.is_some() {
            DISPATCH_COLUMNS[0]
        } else if is_assembly {
            "product"
        } else {
            "job"
        };
        let written = table.label(row, table.column(header)?)?;
        let names = &self.instance.names;
        let (index, spellings) = if is_assembly {
            (self.products.find(&written), &names.products)
        } else {
            (self.jobs.find(&written), &names.jobs)
        };
        let mut cells = steps.map(|steps| steps.read(row)).transpose()?.unwrap_or_default();
        cells.name = cells.name.map(|name| index.and_then(|job| self.step_label(job, &name)).unwrap_or(name));
        let mut mode = None;
        if let (Shop::Plant(shop), Some(steps), Some(job)) = (&self.instance.shop, steps, index)
            && let Some(assignment) = self.assignment(job, places[0], &cells)
        {
            mode = steps.mode(row, &cells, shop, assignment, self.purpose)?;
        }
        if self.purpose == Purpose::Checking {
            cells.mode = mode.and_then(|mode| mode.number);
        }
        let (start, end) = times.read(row, |start| match steps {
            Some(_) => self.end_in(mode?, start),
            None => self.end_of(index?, places[0], start),
        })?;
        let family =
            table.column("family").ok().map(|column| row.cell(column).text()).filter(|name| !name.is_empty());
        Ok(Entry {
            name: index.map_or(written, |index| spellings[index].clone()),
            places,
            start,
            end,
            family,
            cells,
            changeover_start: times.changeover_start(row)?,
        })
    }

    /// As the instance spells it.
    fn step_label(&self, job: usize, written: &str) -> Option<String> {
        let labels = self.instance.names.steps.get(job)?;
        let alike = || {
            labels.iter().find(|label| !label.is_empty() && Names::loosely(label) == Names::loosely(written))
        };
        labels.iter().find(|label| *label == written).or_else(alike).cloned()
    }

    /// `None` where the row's number is that of an operation with another name today.
    fn assignment(&self, job: usize, place: Place, cells: &StepCells) -> Option<Assignment> {
        let (Shop::Plant(shop), Place::Machine { factory, stage, machine }) = (&self.instance.shop, place)
        else {
            return None;
        };
        let step = cells.step.unwrap_or(stage);
        let is_the_same =
            self.purpose == Purpose::Checking || cells.name.as_deref() == self.instance.step_label(job, step);
        is_the_same.then_some(Assignment { job, step, machine: shop.layout.at(factory, stage).nth(machine)? })
    }

    fn end_in(&self, mode: &Mode, start: Time) -> Option<Time> {
        let Shop::Plant(shop) = &self.instance.shop else { return None };
        Some(shop.calendar_with(mode.machine, &mode.needs).finish(start, mode.time))
    }

    /// When work that starts then ends, if the machine can do it.
    fn end_of(&self, subject: usize, place: Place, start: Time) -> Option<Time> {
        let job = subject as shoptune_shop::Job;
        Some(match (&self.instance.shop, place) {
            (Shop::Assembly(shop), Place::Assembly { .. }) => start + shop.assembly_times[subject],
            (_, Place::Assembly { .. }) => return None,
            (Shop::Assembly(shop), Place::Machine { stage, .. }) => start + shop.times_of(job)[stage],
            (Shop::Hybrid(shop), Place::Machine { stage, .. }) => start + shop.time(job, stage),
            (Shop::Parallel(shop), Place::Machine { factory, machine, .. }) => {
                start + shop.time(job, shop.machines_of(factory).nth(machine)?)
            }
            (Shop::Plant(shop), Place::Machine { factory, stage, machine }) => {
                let machine = shop.layout.at(factory, stage).nth(machine)?;
                shop.calendar(machine)
                    .finish(start, shop.step(subject, shop.layout.stage_of(machine)).time_on(machine)?)
            }
        })
    }

    /// From a row of the CSV. A machine's name tells its factory, so that a planner need change one cell only.
    fn places(&self, table: &Table, row: &Row) -> Result<Vec<Place>> {
        let (instance, names) = (self.instance, &self.instance.names);
        let read = |header: &str, known: &[String]| {
            let column = table.column(header)?;
            let name = table.label(row, column)?;
            Names::new(known)
                .find(&name)
                .ok_or_else(|| table.at(Error::unknown(header, &name, known), row, column))
        };
        if instance.is_job_shop() {
            let column = table.column("machine")?;
            let place = self.machine(&table.label(row, column)?, 0);
            return Ok(vec![place.map_err(|error| table.at(error, row, column))?]);
        }
        let is_assembly = lists_assemblies(instance) && row.cell(table.column("job")?).is_blank();
        if is_assembly && text::key(&row.cell(table.column("stage")?).text()) == ASSEMBLY {
            let is_central = matches!(&instance.shop, Shop::Assembly(shop) if shop.central);
            let factory = if is_central {
                read("factory", &[CENTRAL.to_owned()])?
            } else {
                read("factory", &names.factories)?
            };
            return Ok(vec![Place::Assembly { factory }]);
        }
        let stage = read(
            "stage",
            &(0..stages(instance)).map(|stage| instance.stage_name(stage)).collect::<Vec<_>>(),
        )?;
        let column = table.column("machines")?;
        let list = table.label(row, column)?;
        if instance.machine_name(0, stage, 0).is_some() {
            let whole = self.machine(&list, stage).map(|place| vec![place]);
            let each = || {
                list.split(AND.trim())
                    .map(|name| self.machine(name.trim(), stage))
                    .collect::<Result<Vec<_>>>()
            };
            return whole.or_else(|_| each()).map_err(|error| table.at(error, row, column));
        }
        let factory = read("factory", &names.factories)?;
        let numbered = |number: &str| {
            Some(Place::Machine { factory, stage, machine: number.parse::<usize>().ok()?.checked_sub(1)? })
        };
        let places: Option<Vec<Place>> = list.split_whitespace().map(numbered).collect();
        places.ok_or_else(|| {
            table.at(
                Error::input("these are not machines", "give their numbers within the stage, from 1"),
                row,
                column,
            )
        })
    }

    fn machine(&self, name: &str, stage: usize) -> Result<Place> {
        let instance = self.instance;
        let count = |factory: usize| match &instance.shop {
            Shop::Plant(shop) => shop.layout.at(factory, stage).len(),
            Shop::Parallel(shop) => shop.machines_of(factory).len(),
            _ => 0,
        };
        let all = (0..instance.names.factories.len())
            .flat_map(|factory| (0..count(factory)).map(move |machine| (factory, machine)));
        let name_of = |(factory, machine): (usize, usize)| {
            instance.machine_name(factory, stage, machine).unwrap_or_default()
        };
        let loosely = |name: &str| Names::loosely(&as_number(name));
        let exact = all.clone().find(|&it| name_of(it) == name);
        match exact.or_else(|| all.clone().find(|&it| loosely(name_of(it)) == loosely(name))) {
            Some((factory, machine)) => Ok(Place::Machine { factory, stage, machine }),
            None if instance.is_job_shop() => Err(Error::unknown("machine", name, all.map(name_of))),
            None => Err(Error::unknown(
                &format!("machine at {}:", instance.stage_name(stage)),
                name,
                all.map(name_of),
            )),
        }
    }
}
