//! From the rows of an order or an item to its steps, in the order in which they are done.

mod grouping;
mod ordering;

use std::cell::Cell;
use std::collections::HashMap;

use shoptune_core::error::{Error, Result};
use shoptune_core::text;
use shoptune_sheets::{Row, Table};

use super::Plant;
use super::file::Routes;
use super::layout::{Layout, Station};
use super::resources::Requirement;
use super::rule_columns::RuleColumns;
use super::rules::StepRules;
use super::step_column::{self, Operations};
use super::times::{Given, Work, is_alike};

/// The headers of a column that spells a route out, as in `Cut > Weld`.
const ROUTE_WORDS: &str = "route routing sequence steps operations arbeitsplan reihenfolge gamme ruta";

/// The row of one operation.
pub struct Visit<'a> {
    pub row: &'a Row,
    /// Those to choose from. A step that only lets time pass has none.
    pub stations: Vec<Station>,
    /// `None` for a blank.
    pub work: Option<Work>,
}

/// One way to do a step, as a row gives it.
#[derive(Clone)]
pub struct Way {
    pub given: Given,
    /// The people and tools that the row names.
    pub needs: Vec<Requirement>,
}

#[derive(Clone, Default)]
pub struct RouteStep {
    /// It stays the same when earlier steps leave the table.
    pub name: String,
    pub number: Option<f64>,
    /// Of its first row. `None` for a step that only lets time pass.
    pub stage: Option<usize>,
    /// Their numbers in the table.
    pub rows: Vec<usize>,
    pub ways: Vec<Way>,
    /// How long it takes, if it only lets time pass.
    pub wait: f64,
    pub rules: StepRules,
    pub family: Option<String>,
}

#[derive(Clone, Default)]
pub struct Route {
    pub steps: Vec<RouteStep>,
    /// The numbers of the rows that have no time, and are no part of a step.
    pub untimed_rows: Vec<usize>,
    /// When the order of the steps would be a misreading, as in `if the rows are in no order`.
    pub doubt: String,
}

/// The columns of a table that hold other things than routes.
pub struct KnownColumns {
    /// That of the order's or the item's name.
    pub name: usize,
    pub used: Vec<usize>,
    /// Of the `used` ones, those in which the rows of one step may differ at will.
    pub free: Vec<usize>,
    pub times: Vec<usize>,
}

/// What one table shows of its routes.
pub struct RouteReader<'a> {
    plant: &'a Plant,
    table: &'a Table,
    rules: &'a RuleColumns<'a>,
    columns: KnownColumns,
    unused: Vec<usize>,
    step: Option<usize>,
    /// The table is sorted by stage or machine, so that the order of an order's rows says nothing.
    is_sorted_by_station: bool,
    /// Those that may spell a route out.
    route_columns: Vec<usize>,
    /// Of rows that are taken as alternatives, and of those that count once. One example of each is enough.
    has_warned: Cell<bool>,
    has_told_of_repeats: Cell<bool>,
}

/// A row that has work, or a wait.
#[derive(Clone, Copy)]
struct StepRow<'a> {
    visit: &'a Visit<'a>,
    /// `None` for a wait.
    stage: Option<usize>,
    number: Option<f64>,
    /// It only repeats another row.
    is_repeat: bool,
}

impl Visit<'_> {
    /// That of its first station.
    pub fn stage(&self, layout: &Layout) -> Option<usize> {
        self.stations.first().map(|&station| layout.stage_of(station))
    }
}

impl RouteStep {
    pub fn is_wait(&self) -> bool {
        self.stage.is_none()
    }

    pub fn stations(&self) -> Vec<Station> {
        self.ways.iter().map(|way| way.given.station).collect()
    }

    /// Whether the machine is one of those that the rows name, or of their stages.
    pub fn may_be_on(&self, machine: usize, layout: &Layout) -> bool {
        self.ways.iter().any(|way| way.given.work.is_some() && layout.has(way.given.station, machine))
    }

    /// Such as `Lathe 1 (step 10, row 2)`.
    pub fn in_words(&self, layout: &Layout) -> String {
        let place = self.ways.first().map_or("a wait", |way| layout.name(way.given.station));
        let number = self.number.map(|number| format!("step {number}, ")).unwrap_or_default();
        format!("{place} ({number}row {})", self.rows[0])
    }
}

impl Route {
    /// How it fails to pass the stages once and in their order, as the end of a sentence that begins with the order.
    pub fn departure(&self, layout: &Layout) -> Option<String> {
        let steps: Vec<&RouteStep> = self.steps.iter().filter(|step| !step.is_wait()).collect();
        let spans_stages = |step: &&&RouteStep| {
            step.ways.iter().any(|way| Some(layout.stage_of(way.given.station)) != step.stage)
        };
        if let Some(step) = steps.iter().find(spans_stages) {
            return Some(format!("may go to another stage in place of {}", step.in_words(layout)));
        }
        let back = (1..steps.len()).find(|&index| steps[index].stage <= steps[index - 1].stage)?;
        let (before, step) = (steps[back - 1].in_words(layout), steps[back].in_words(layout));
        let what = match steps[..back].iter().rposition(|earlier| earlier.stage == steps[back].stage) {
            Some(first) if first + 1 == back => format!("has two steps at one stage, {before} and {step}"),
            Some(first) => format!(
                "comes back to a stage: it goes to {}, {before} and then {step}",
                steps[first].in_words(layout)
            ),
            None => format!("goes to {before} before {step}, against the order of `stages`"),
        };
        Some(what)
    }

    /// The step that a text names by its number, its name or its place. A number that no step has means the next.
    pub fn find_step(&self, text: &str, layout: &Layout) -> Result<FoundStep> {
        let with = |test: &dyn Fn(&RouteStep) -> bool| {
            (0..self.steps.len()).filter(|&it| test(&self.steps[it])).collect()
        };
        let mut found: Vec<usize> = with(&|step| step.number.is_none() && is_alike(&step.name, text));
        let number = step_column::number(&shoptune_sheets::Cell::of_text(text));
        let number = number.filter(|_| self.steps.iter().any(|step| step.number.is_some()));
        if let Some(number) = number.filter(|_| found.is_empty()) {
            found = with(&|step| step.number == Some(number));
        }
        let station = layout.known_station(text);
        if let Some(station) = station.filter(|_| number.is_none() || found.is_empty()) {
            found = with(&|step| layout.machines_of(station).iter().any(|&it| step.may_be_on(it, layout)));
        }
        let count_before = |is_before: &dyn Fn(&RouteStep) -> bool| {
            self.steps.iter().rposition(is_before).map_or(0, |it| it + 1)
        };
        match (&found[..], number, station) {
            (&[only], ..) => Ok(FoundStep::At(only)),
            ([], _, Some(station)) if !layout.has_work_centres && self.departure(layout).is_none() => {
                Ok(FoundStep::Before(count_before(&|step| {
                    step.stage.is_some_and(|it| it < layout.stage_of(station))
                })))
            }
            ([], Some(number), None) => {
                Ok(FoundStep::Before(count_before(&|step| step.number.is_some_and(|it| it < number))))
            }
            ([], ..) => Err(Error::unknown("step", text, self.steps.iter().map(|step| &step.name))),
            _ => Err(Error::input(
                format!("the order has several steps at `{text}`"),
                "give the step's number",
            )),
        }
    }
}

pub enum FoundStep {
    At(usize),
    /// The route does not have it, but it would lie just before this one.
    Before(usize),
}

impl<'a> RouteReader<'a> {
    /// `step` is the header that the plant file gives.
    pub fn new(
        plant: &'a Plant,
        table: &'a Table,
        rules: &'a RuleColumns<'a>,
        step: Option<&str>,
        columns: KnownColumns,
        orders: &[&[Visit]],
    ) -> Result<Self> {
        let unused: Vec<usize> = (0..table.width()).filter(|column| !columns.used.contains(column)).collect();
        let operations: Vec<Operations> = orders
            .iter()
            .map(|visits| {
                visits.iter().map(|it| (it.row, it.stage(&plant.layout).unwrap_or(usize::MAX))).collect()
            })
            .collect();
        let step = table.optional_column(step)?.or_else(|| step_column::find(table, &unused, &operations));
        let route_columns =
            unused.iter().copied().filter(|&it| text::has_word_among(table.name(it), ROUTE_WORDS)).collect();
        Ok(Self {
            plant,
            table,
            rules,
            columns,
            unused,
            step: step.filter(|_| plant.file.routes == Routes::Detect),
            is_sorted_by_station: ordering::is_sorted_by_station(&plant.layout, orders),
            route_columns,
            has_warned: Cell::new(false),
            has_told_of_repeats: Cell::new(false),
        })
    }

    /// The column that numbers the steps, if there is one.
    pub fn step_column(&self) -> Option<usize> {
        self.step
    }

    /// `name` is as in `order 17`. In a table with a row for each order or item, that has no `visits`, but what is
    /// `given` in its `first_row`.
    pub fn route(&self, name: &str, first_row: &Row, visits: &[Visit], given: &[Given]) -> Result<Route> {
        let mut route = if visits.is_empty() {
            self.of_one_row(name, first_row, given)?
        } else {
            self.of_visits(name, first_row, visits)?
        };
        name_apart(&mut route.steps, &self.plant.layout);
        Ok(route)
    }

    fn of_one_row(&self, name: &str, row: &Row, given: &[Given]) -> Result<Route> {
        let layout = &self.plant.layout;
        let mut route = Route::default();
        for at_stage in given.chunk_by(|a, b| layout.stage_of(a.station) == layout.stage_of(b.station)) {
            if at_stage.iter().all(|given| given.work.is_none()) {
                continue;
            }
            let stage = layout.stage_of(at_stage[0].station);
            let mut step =
                RouteStep { name: layout.stages[stage].clone(), stage: Some(stage), ..RouteStep::default() };
            for given in at_stage {
                self.add_row(&mut step, &Visit { row, stations: vec![given.station], work: given.work })?;
            }
            route.steps.push(step);
        }
        match self.spelt_route(row)? {
            Some(spelt) => self.follow(name, row, &spelt, &mut route)?,
            None if layout.has_work_centres && route.steps.len() > 1 => self.table.warn(
                "an order or item with no route such as `Cut > Weld`, in a column `Route`, passes the work centres in \
                 the order in which the plant file lists them",
            ),
            None => {}
        }
        Ok(route)
    }

    fn of_visits(&self, name: &str, first_row: &Row, visits: &[Visit]) -> Result<Route> {
        let layout = &self.plant.layout;
        let (mut rows, untimed) = self.step_rows(visits)?;
        let is_numbered = rows.iter().all(|it| it.number.is_some());
        let spelt = if is_numbered { None } else { self.spelt_route(first_row)? };
        let basis = self.sort(name, &mut rows, spelt.is_some())?;
        let mut route = Route { doubt: self.doubt(basis), ..Route::default() };
        for group in self.group(name, rows, basis)? {
            let StepRow { visit, stage, number, .. } = group[0];
            let mut step =
                RouteStep { name: self.step_name(group[0]), number, stage, ..RouteStep::default() };
            for own in &group {
                if own.is_repeat {
                    step.rows.push(own.visit.row.number);
                } else {
                    self.add_row(&mut step, own.visit)?;
                }
            }
            if step.is_wait() {
                step.ways.clear();
                step.wait = visit.work.map_or(0.0, |work| work.time + work.fixed);
            }
            route.steps.push(step);
        }
        // A machine's blank takes it out of those that its stage's time is for.
        for own in untimed {
            let is_its_step = |step: &&mut RouteStep| {
                step.stage == own.stage
                    && step.number.zip(own.number).is_none_or(|(first, second)| first == second)
            };
            match route.steps.iter_mut().find(is_its_step) {
                Some(step) => {
                    let has_no_time = |it: &&Station| {
                        !step.stations().contains(it) && Some(layout.stage_of(**it)) == own.stage
                    };
                    let blank = |&station| Way { given: Given { station, work: None }, needs: Vec::new() };
                    let ways: Vec<Way> = own.visit.stations.iter().filter(has_no_time).map(blank).collect();
                    step.ways.extend(ways);
                    step.rows.push(own.visit.row.number);
                }
                None => route.untimed_rows.push(own.visit.row.number),
            }
        }
        if let Some(spelt) = spelt {
            self.follow(name, first_row, &spelt, &mut route)?;
        }
        Ok(route)
    }

    /// Those that have work or a wait, in the order of the table, and those that have neither.
    fn step_rows<'v>(&self, visits: &'v [Visit<'v>]) -> Result<(Vec<StepRow<'v>>, Vec<StepRow<'v>>)> {
        let (mut rows, mut blanks): (Vec<StepRow>, Vec<StepRow>) = (Vec::new(), Vec::new());
        for visit in visits {
            let stage = visit.stage(&self.plant.layout);
            // An alternative may leave its number to the row above.
            let above =
                rows.last().filter(|above| above.stage == stage && stage.is_some()).and_then(|it| it.number);
            let cell = self.step.map(|column| visit.row.cell(column));
            let number =
                cell.and_then(|cell| if cell.is_blank() { above } else { step_column::number(cell) });
            let own = StepRow { visit, stage, number, is_repeat: false };
            if visit.work.is_some() { &mut rows } else { &mut blanks }.push(own);
        }
        let mut untimed = Vec::new();
        for own in blanks {
            let is_alternative =
                own.stage.is_some() && rows.iter().any(|it| (it.stage, it.number) == (own.stage, own.number));
            if !is_alternative && self.rules.has_wait(own.visit.row)? {
                rows.push(StepRow { stage: None, ..own });
            } else if own.stage.is_none() {
                let remedy = "fill it in, or give its usual time as in `wait_steps: {Cooling: 4 h}`";
                return Err(self.table.at(
                    Error::input("the wait has no time", remedy),
                    own.visit.row,
                    self.columns.times[0],
                ));
            } else {
                untimed.push(own);
            }
        }
        rows.sort_by_key(|it| it.visit.row.number);
        Ok((rows, untimed))
    }

    fn add_row(&self, step: &mut RouteStep, visit: &Visit) -> Result<()> {
        let said = self.rules.read(visit.row, &visit.stations)?;
        step.rules.tighten(&said.rules);
        if step
            .family
            .as_ref()
            .zip(said.family.as_ref())
            .is_some_and(|(first, second)| !is_alike(first, second))
        {
            let cause = format!("row {} gives this step another family", step.rows[0]);
            return Err(self.refuse(visit.row, cause, "give a step one family"));
        }
        step.family = step.family.take().or(said.family);
        let way = |&station: &Station| Way {
            given: Given { station, work: visit.work },
            needs: said.needs.clone(),
        };
        step.ways.extend(visit.stations.iter().map(way));
        step.rows.push(visit.row.number);
        Ok(())
    }

    /// Its number, or else its label, or else where it is done.
    fn step_name(&self, own: StepRow) -> String {
        let label = self.step.map(|column| own.visit.row.cell(column)).filter(|cell| !cell.is_blank());
        match (own.number, label, own.stage) {
            (Some(number), ..) => number.to_string(),
            (None, Some(label), _) => label.text(),
            (None, None, Some(stage)) => self.plant.layout.stages[stage].clone(),
            (None, None, None) => {
                let mut names = own.visit.row.filled_cells().map(|cell| cell.text());
                names.find(|name| self.plant.rules.is_wait_step(name)).unwrap_or_else(|| "Wait".to_owned())
            }
        }
    }

    fn refuse(&self, row: &Row, cause: String, remedy: &str) -> Error {
        self.table.at(Error::input(cause, remedy), row, self.columns.name)
    }
}

/// Namesakes are counted from the end, since finished steps may leave the table at the front.
fn name_apart(steps: &mut [RouteStep], layout: &Layout) {
    let mut later: HashMap<String, usize> = HashMap::new();
    for step in steps.iter_mut().rev() {
        let namesakes = later.entry(text::key(&step.name)).or_default();
        match (*namesakes, step.number.and(step.stage)) {
            (0, _) => {}
            (_, Some(stage)) => step.name = format!("{} {}", step.name, layout.stages[stage]),
            (count, None) => step.name = format!("{} (last but {count})", step.name),
        }
        *namesakes += 1;
    }
}
