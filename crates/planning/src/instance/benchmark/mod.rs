//! The layouts of the public benchmark sets: whitespace-separated numbers, told apart by their count and keywords.

mod job_shop;
mod words;

use serde::{Deserialize, Serialize};
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::limits;
use shoptune_core::shape::Shape;
use shoptune_shop::plant::Objective;
use shoptune_shop::{Form, Instance};

use self::job_shop::{JobShop, Mismatch, Source};
use self::words::{Words, before_comment, without_comments};
use super::collection::{Part, Style};
use super::file::{
    AssemblyKind, FactoryEntry, InstanceFile, JobEntry, Problem, ProductEntry, Span, StageTime,
};
use super::{Loader, Reading};

/// What the rows of a benchmark file's table of times stand for.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Rows {
    Jobs,
    Stages,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Taillard,
    /// The same with the number of factories, as PyJobShop's files have it.
    WithFactories,
    /// OR-Library's rows of (machine, time).
    Pairs,
    NaderiRuiz,
    Hatami,
    Hybrid,
    ValladaRuiz,
}

pub fn looks_like_one(text: &str) -> bool {
    let mut words = text.lines().map(before_comment).flat_map(str::split_whitespace);
    (0..2).all(|_| words.next().is_some_and(|word| word.parse::<f64>().is_ok()))
}

pub fn read(text: &str, loader: &Loader) -> Result<(Instance, Reading)> {
    let text = without_comments(text);
    let words = Words::new(&text, 1);
    let flow_shop = Reader::new(words.clone(), loader).and_then(|reader| {
        let layout = detect(&text, reader.jobs, reader.machines, loader.reading)?;
        Ok((reader, layout))
    });
    if let Some(shop) = job_shop(words, flow_shop.as_ref().ok().map(|(_, layout)| *layout), loader)? {
        return finish_job_shop(shop, loader);
    }
    flow_shop.and_then(|(reader, layout)| reader.finish(layout))
}

/// `None` for a file that is a flow shop, or more like a damaged one. `flow_layout` is that which has as many numbers.
fn job_shop(words: Words, flow_layout: Option<Layout>, loader: &Loader) -> Result<Option<JobShop>> {
    let source = Source::new(words)?;
    if let Some(reading) = loader.reading.filter(|reading| reading.form() == Form::JobShop) {
        // A file of the other reading is refused as that, and not for its first odd number.
        let shop = source.read(Some(reading), true).or_else(|it| source.read(None, false).map_err(|_| it));
        return shop.map(Some).map_err(|mismatch| mismatch.error);
    }
    let likely = loader.likely_reading.filter(|it| it.form() == Form::JobShop && loader.reading.is_none());
    if let Some(shop) = likely.and_then(|likely| source.read(Some(likely), true).ok()) {
        return Ok(Some(shop));
    }
    let has_pairs = flow_layout == Some(Layout::Pairs);
    if flow_layout.is_some() && !has_pairs && source.is_rectangular() {
        return Ok(None);
    }
    match source.read(None, flow_layout.is_none() || has_pairs) {
        Ok(shop) => Ok(Some(shop).filter(|shop| !shop.is_flow_shop())),
        Err(Mismatch { error, jobs_read: 1.. }) if flow_layout.is_none() && loader.reading.is_none() => {
            Err(error)
        }
        Err(_) => Ok(None),
    }
}

fn finish_job_shop(shop: JobShop, loader: &Loader) -> Result<(Instance, Reading)> {
    let reading = shop.reading();
    if let Some(stated) = loader.reading.filter(|&stated| stated != reading) {
        let remedy = format!("leave {} out, or pass it with `{reading}`", Argument::Reading);
        return Err(Error::input(
            format!("the file is a job shop, and cannot be read as `{stated}`"),
            remedy,
        ));
    }
    Ok((shop.into_file(&loader.notices).build(&loader.notices)?, reading))
}

pub fn read_part(part: &Part, loader: &Loader) -> Result<(Instance, Reading)> {
    let words = Words::new(part.text, part.line);
    if part.style == Style::OrLibrary {
        return match job_shop(words.clone(), Some(Layout::Pairs), loader)? {
            Some(shop) => finish_job_shop(shop, loader).map_err(|error| error.at_line(part.line)),
            None => Reader::new(words, loader)?.finish(Layout::Pairs),
        };
    }
    let has_heading = |heading| part.text.lines().any(|line| line.trim().to_lowercase().starts_with(heading));
    if has_heading("machines") {
        // Taillard's open shops have the same two tables, and head the first `processing times`.
        if !has_heading("times") && loader.reading != Some(Reading::Jsp) {
            let remedy =
                format!("shoptune has no open shops; if it is a job shop, pass {} jsp", Argument::Reading);
            return Err(not_a_flow_shop().with_remedy(remedy).at_line(part.line));
        }
        return finish_job_shop(Source::new(words)?.read_two_tables()?, loader);
    }
    let loader = Loader { rows: Some(Rows::Stages), ..loader.clone() };
    let mut reader = Reader::new(words, &loader)?;
    // The seed and the bounds, and then the heading of the table.
    while reader.words.clone().time().is_ok() {
        reader.words.next();
    }
    reader.words.keyword("processing")?;
    reader.words.rest_of_line();
    reader.finish(Layout::Taillard)
}

fn not_a_flow_shop() -> Error {
    Error::input(
        "the jobs visit the machines in orders of their own, as in a job shop or an open shop",
        format!("pass {} jsp for a job shop", Argument::Reading),
    )
}

fn detect(text: &str, jobs: usize, machines: usize, reading: Option<Reading>) -> Result<Layout> {
    if text.contains("SSD") {
        return Ok(Layout::ValladaRuiz);
    }
    if text.contains("NumAssemblySet") {
        return Ok(Layout::Hatami);
    }
    let mut words = Words::new(text, 1);
    let mut count = 0;
    while words.clone().next().is_some() {
        words.time()?;
        count += 1;
    }
    let times = jobs * machines;
    let layouts = [
        (2 + times, Layout::Taillard),
        (2 + machines + times, Layout::Hybrid),
        (3 + 2 * times, Layout::NaderiRuiz),
        (3 + times, Layout::WithFactories),
        (2 + 2 * times, Layout::Pairs),
    ];
    // With one job or one machine, two layouts have the same count.
    let mut fitting = layouts.iter().filter(|layout| layout.0 == count).map(|layout| layout.1);
    let as_stated = fitting.clone().find(|layout| reading.is_some_and(|it| layout.readings().contains(&it)));
    as_stated.or_else(|| fitting.next()).ok_or_else(|| {
        let [plain, hybrid, distributed, with_factories, pairs] = layouts.map(|layout| layout.0);
        let cause = format!(
            "it holds {count} numbers, but {jobs} jobs on {machines} machines make {plain} (Taillard), {with_factories} \
             (with factories), {hybrid} (hybrid), {pairs} (pairs of machine and time) or {distributed} (Naderi and Ruiz)"
        );
        Error::input(cause, "check the header, and that the file is complete").at_line(words.line)
    })
}

impl Layout {
    fn readings(self) -> &'static [Reading] {
        match self {
            Self::Taillard | Self::WithFactories | Self::Pairs | Self::NaderiRuiz => {
                &[Reading::Bfsp, Reading::Dpfsp]
            }
            Self::Hatami => &[
                Reading::DabfspMakespan,
                Reading::DabfspFlowtime,
                Reading::DapfspMakespan,
                Reading::DapfspFlowtime,
            ],
            Self::Hybrid => &[Reading::Hfsp],
            Self::ValladaRuiz => &[Reading::Upmsp],
        }
    }
}

fn choose_reading(layout: Layout, loader: &Loader) -> Result<Reading> {
    let possible = layout.readings();
    let remedy = |readings: &[Reading]| {
        format!(
            "pass {} (in a study, `as:`) with one of: {}",
            Argument::Reading,
            readings.iter().map(Reading::to_string).collect::<Vec<_>>().join(", ")
        )
    };
    let handled: Vec<Reading> = possible
        .iter()
        .copied()
        .filter(|reading| loader.forms.as_ref().is_none_or(|forms| forms.contains(&reading.form())))
        .collect();
    match (loader.reading, handled.as_slice()) {
        (Some(reading), _) if possible.contains(&reading) => Ok(reading),
        (Some(reading), _) => Err(Error::input(
            format!("a file of this layout cannot be read as `{reading}`"),
            remedy(possible),
        )),
        (None, [only]) => Ok(*only),
        // The caller then says which solvers handle it.
        (None, []) => Ok(possible[0]),
        (None, several) => match loader.likely_reading.filter(|likely| several.contains(likely)) {
            Some(likely) => {
                loader.notices.warn(format!(
                    "reading benchmark files as {likely}, the problem of the solver or its study; {} picks another", Argument::Reading
                ));
                Ok(likely)
            }
            None => Err(Error::input("the file can be read in several ways", remedy(several))),
        },
    }
}

struct Reader<'a> {
    words: Words<'a>,
    jobs: usize,
    machines: usize,
    one_line_header: bool,
    loader: &'a Loader,
}

impl<'a> Reader<'a> {
    /// Reads the counts of jobs and machines.
    fn new(mut words: Words<'a>, loader: &'a Loader) -> Result<Self> {
        let jobs = words.count("jobs", limits::JOBS)?;
        let first_line = words.line;
        let machines = words.count("machines or stages", limits::STAGES)?;
        limits::ensure("operations", (jobs * machines) as u64, limits::OPERATIONS)
            .map_err(|error| error.at_line(words.line))?;
        Ok(Self { one_line_header: words.line == first_line, words, jobs, machines, loader })
    }

    fn finish(mut self, layout: Layout) -> Result<(Instance, Reading)> {
        let reading = choose_reading(layout, self.loader)?;
        let file = match layout {
            Layout::Hybrid => self.hybrid()?,
            Layout::ValladaRuiz => self.parallel()?,
            _ => self.flow_shop(layout, reading)?,
        };
        self.words.end()?;
        Ok((file.build(&self.loader.notices)?, reading))
    }

    /// Pairs whose order is the job's route. Job shops are published in the same layout.
    fn routed_jobs(&mut self) -> Result<Vec<JobEntry>> {
        let first_machine = usize::from(self.words.clone().next() == Some("1"));
        let mut time_on = |machine: usize| {
            let word = self.words.next();
            match word.and_then(|word| word.parse::<usize>().ok()) {
                Some(listed) if listed == first_machine + machine => self.words.time(),
                Some(listed) if listed <= self.machines => Err(not_a_flow_shop().at_line(self.words.line)),
                _ => Err(self.words.unexpected(word, &format!("machine {}", first_machine + machine))),
            }
        };
        let machines = 0..self.machines;
        (0..self.jobs)
            .map(|job| Ok(Self::job(job, machines.clone().map(&mut time_on).collect::<Result<_>>()?)))
            .collect()
    }

    fn job(job: usize, times: Vec<Span>) -> JobEntry {
        let times = times.into_iter().map(StageTime::Same).collect();
        JobEntry { name: Some(format!("J{}", job + 1)), times, ..JobEntry::default() }
    }

    fn paired_jobs(&mut self) -> Result<Vec<JobEntry>> {
        (0..self.jobs)
            .map(|job| Ok(Self::job(job, self.words.pairs("machine", 0, self.machines, Words::time)?)))
            .collect()
    }

    /// The rest of the file, as a plain table of times.
    fn table_jobs(&mut self, published: Option<Rows>) -> Result<Vec<JobEntry>> {
        let rows = self.orientation(published)?;
        let times: Vec<Span> =
            (0..self.jobs * self.machines).map(|_| self.words.time()).collect::<Result<_>>()?;
        let cell = |job: usize, stage: usize| {
            times[if rows == Rows::Jobs { job * self.machines + stage } else { stage * self.jobs + job }]
        };
        Ok((0..self.jobs)
            .map(|job| Self::job(job, (0..self.machines).map(|stage| cell(job, stage)).collect()))
            .collect())
    }

    /// By the length of the rows. A square table leaves only the convention of the `published` set.
    fn orientation(&self, published: Option<Rows>) -> Result<Rows> {
        let lengths: Vec<usize> = self
            .words
            .rest
            .lines()
            .map(|line| line.split_whitespace().count())
            .filter(|&length| length > 0)
            .collect();
        let fitting = [(Rows::Jobs, self.machines), (Rows::Stages, self.jobs)]
            .map(|(rows, length)| lengths.iter().all(|&found| found == length).then_some(rows));
        match (fitting, self.loader.rows, published) {
            _ if self.jobs == 1 || self.machines == 1 => Ok(Rows::Jobs),
            ([Some(rows), None] | [None, Some(rows)], _, _) | (_, Some(rows), _) => Ok(rows),
            ([Some(_), Some(_)], None, Some(rows)) => {
                let what = if rows == Rows::Jobs { "jobs" } else { "stages" };
                self.loader.notices.warn(format!(
                    "the rows of a square table are read as {what}, as in the published set with that header; {} says otherwise", Argument::Rows
                ));
                Ok(rows)
            }
            (_, None, _) => {
                let cause = if fitting[0].is_some() {
                    "the table of times is square"
                } else {
                    "the lines of the table differ in length"
                };
                let remedy = format!(
                    "pass {0} jobs or {0} stages (in a study, `rows:`); Carlier and Néron's files have stages",
                    Argument::Rows
                );
                Err(Error::input(format!("{cause}, so its rows could be jobs or stages"), remedy)
                    .at_line(self.words.line + 1))
            }
        }
    }

    fn hybrid(&mut self) -> Result<InstanceFile> {
        let counts = (0..self.machines)
            .map(|_| Ok(self.words.count("machines at a stage", limits::MACHINES)? as u64))
            .collect::<Result<_>>();
        let machines = Some(Shape::List(counts?));
        let published =
            self.loader.reading.map(|_| if self.one_line_header { Rows::Stages } else { Rows::Jobs });
        let factories = Some(Shape::List(vec![FactoryEntry { machines, ..FactoryEntry::default() }]));
        Ok(InstanceFile { factories, jobs: Some(self.table_jobs(published)?), ..InstanceFile::default() })
    }

    fn flow_shop(&mut self, layout: Layout, reading: Reading) -> Result<InstanceFile> {
        let (factories, jobs) = match layout {
            Layout::Taillard => (1, self.table_jobs((!self.one_line_header).then_some(Rows::Jobs))?),
            Layout::Pairs => (1, self.routed_jobs()?),
            Layout::WithFactories => {
                (self.words.count("factories", limits::FACTORIES)?, self.table_jobs(Some(Rows::Jobs))?)
            }
            _ => (self.words.count("factories", limits::FACTORIES)?, self.paired_jobs()?),
        };
        let products = match layout {
            Layout::Hatami => self.products(jobs)?,
            _ => jobs
                .into_iter()
                .map(|job| ProductEntry { name: None, assembly_time: Span(0.0), jobs: vec![job] })
                .collect(),
        };
        let central = matches!(reading.form(), Form::CentralFlowtime | Form::CentralMakespan);
        Ok(InstanceFile {
            problem: Problem::AssemblyFlowShop,
            factories: Some(Shape::Scalar(factories as u64)),
            blocking: Some(reading.blocks()),
            assembly: Some(if central { AssemblyKind::Central } else { AssemblyKind::PerFactory }),
            objective: (reading.form() == Form::CentralFlowtime)
                .then_some(Shape::Scalar(Objective::TotalFlowtime)),
            products: Some(products),
            ..InstanceFile::default()
        })
    }

    fn products(&mut self, jobs: Vec<JobEntry>) -> Result<Vec<ProductEntry>> {
        self.words.keyword("NumAssemblySet")?;
        let count = self.words.count("products", limits::JOBS)?;
        self.words.keyword("ProTimeAssemblySet")?;
        let product = |(index, assembly_time)| ProductEntry {
            name: Some(format!("P{}", index + 1)),
            assembly_time,
            jobs: Vec::new(),
        };
        let mut products: Vec<ProductEntry> = self
            .words
            .pairs("product", 1, count, Words::time)?
            .into_iter()
            .enumerate()
            .map(product)
            .collect();
        self.words.keyword("NumJob_NumSet")?;
        let owners =
            self.words.pairs("job", 1, self.jobs, |words| words.count("the job's product", count as u64))?;
        jobs.into_iter().zip(owners).for_each(|(job, owner)| products[owner - 1].jobs.push(job));
        Ok(products)
    }

    fn parallel(&mut self) -> Result<InstanceFile> {
        let (jobs, machines) = (self.jobs, self.machines);
        limits::ensure("setup times", (jobs * jobs * machines) as u64, limits::SETUPS)
            .map_err(|error| error.at_line(self.words.line))?;
        self.words.keyword("1")?;
        self.words.keyword(&machines.to_string())?;
        let entries = self.paired_jobs()?;
        self.words.keyword("SSD")?;
        let mut table = |machine: usize| {
            self.words.keyword(&format!("M{machine}"))?;
            (0..jobs).map(|_| (0..jobs).map(|_| self.words.time()).collect()).collect()
        };
        Ok(InstanceFile {
            problem: Problem::ParallelMachines,
            factories: Some(Shape::List(vec![FactoryEntry {
                machines: Some(Shape::Scalar(machines as u64)),
                ..FactoryEntry::default()
            }])),
            setups: Some((0..machines).map(&mut table).collect::<Result<_>>()?),
            jobs: Some(entries),
            ..InstanceFile::default()
        })
    }
}
