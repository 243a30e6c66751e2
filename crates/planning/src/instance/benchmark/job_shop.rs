//! The layouts of the public job-shop sets. Each begins with the numbers of jobs and machines.

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument;
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::shape::{Entries, Shape};
use shoptune_shop::numbered;

use super::words::Words;
use crate::instance::Reading;
use crate::instance::file::{
    FamilySetups, InstanceFile, JobEntry, ModeEntry, OperationEntry, Problem, Span, StageTime,
};

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// Per job, pairs of machine and time.
    Pairs,
    /// Taillard's: a table of times, and then one of machines.
    TwoTables,
    /// Per job a count of operations; per operation a count of pairs of machine and time. Setups may follow.
    Flexible,
    /// As that, with a count of pairs of worker and time in the place of each time.
    Workers,
}

/// One way to do an operation, by the file's own numbers.
struct Choice {
    machine: usize,
    worker: Option<usize>,
    time: Span,
}

/// Per operation, its choices.
type Route = Vec<Vec<Choice>>;

/// A file that was read as a job shop.
pub struct JobShop {
    layout: Layout,
    machines: usize,
    workers: usize,
    routes: Vec<Route>,
    /// `[machine][previous][next]`, over all operations.
    setups: Option<Vec<Vec<Vec<Span>>>>,
}

/// Why a file is not of a layout.
pub struct Mismatch {
    pub error: Error,
    /// How many jobs were read before that.
    pub jobs_read: usize,
}

pub struct Source<'a> {
    jobs: usize,
    machines: usize,
    /// The rest of the header's line: a mean number of machines, the number of workers, or seeds and bounds.
    extras: Vec<&'a str>,
    body: Words<'a>,
}

impl<'a> Source<'a> {
    pub fn new(mut words: Words<'a>) -> Result<Self> {
        let jobs = words.count("jobs", limits::JOBS)?;
        let machines = words.count("machines or stages", limits::MACHINES)?;
        let extras = words.rest_of_line().split_whitespace().collect();
        Ok(Self { jobs, machines, extras, body: words })
    }

    /// Whether all lines are as long as those of a flow shop's table can be.
    pub fn is_rectangular(&self) -> bool {
        let length = |line: Words| line.rest.split_whitespace().count();
        [self.machines, 2 * self.machines, self.jobs]
            .into_iter()
            .any(|expected| self.body.lines().all(|line| length(line) == expected))
    }

    /// In whichever layout of the `reading` fits. With `may_wrap`, a job need not have a line to itself.
    pub fn read(&self, reading: Option<Reading>, may_wrap: bool) -> std::result::Result<JobShop, Mismatch> {
        let layouts: &[Layout] = match (reading, self.extras.len()) {
            (Some(Reading::Fjsp), 1) | (None, 1) => &[Layout::Flexible, Layout::Workers],
            (Some(Reading::Fjsp), _) => &[Layout::Flexible],
            (None, 0) => &[Layout::Pairs, Layout::Flexible, Layout::TwoTables],
            _ => &[Layout::Pairs, Layout::TwoTables],
        };
        let mut mismatches = Vec::new();
        for wraps in [false, true].into_iter().filter(|&wraps| may_wrap || !wraps) {
            let mut fitting = Vec::new();
            for &layout in layouts {
                match self.read_as(layout, wraps) {
                    Ok(shop) => fitting.push(shop),
                    Err(mismatch) if !wraps => mismatches.push(mismatch),
                    Err(_) => {}
                }
            }
            if fitting.iter().any(|shop| shop.reading() != fitting[0].reading()) {
                let remedy = format!("pass {} (in a study, `as:`) with one of: jsp, fjsp", Argument::Reading);
                let error = Error::input("the file can be read in several ways", remedy);
                return Err(Mismatch { error, jobs_read: self.jobs });
            }
            if !fitting.is_empty() {
                return Ok(fitting.swap_remove(0));
            }
        }
        let furthest = (0..mismatches.len()).rev().max_by_key(|&index| mismatches[index].jobs_read);
        Err(mismatches.swap_remove(furthest.unwrap_or(0)))
    }

    /// With its headings, as in Taillard's own files.
    pub fn read_two_tables(&self) -> Result<JobShop> {
        self.read_as(Layout::TwoTables, true).map_err(|mismatch| mismatch.error)
    }

    fn read_as(&self, layout: Layout, wraps: bool) -> std::result::Result<JobShop, Mismatch> {
        let mut shop =
            JobShop { layout, machines: self.machines, workers: 0, routes: Vec::new(), setups: None };
        match self.fill(&mut shop, wraps) {
            Ok(()) => Ok(shop),
            Err(error) => Err(Mismatch { error, jobs_read: shop.routes.len() }),
        }
    }

    fn fill(&self, shop: &mut JobShop, wraps: bool) -> Result<()> {
        let mut words = self.body.clone();
        if shop.layout == Layout::Workers {
            shop.workers = words.with(self.extras[0]).count("workers", limits::RESOURCES)?;
        }
        if shop.layout == Layout::TwoTables {
            shop.routes = self.two_tables(&mut words)?;
        }
        while shop.routes.len() < self.jobs {
            let route = if wraps {
                self.route(shop, &mut words, true)?
            } else {
                let wanted = || format!("job {} of {}", shop.routes.len() + 1, self.jobs);
                let mut line = words.next_line().ok_or_else(|| words.unexpected(None, &wanted()))?;
                let route = self.route(shop, &mut line, false)?;
                line.end().map(|()| route)?
            };
            shop.routes.push(route);
        }
        if shop.layout == Layout::Flexible && !words.is_at_end() {
            shop.setups = Some(self.setups(&mut words, shop.routes.iter().map(Vec::len).sum())?);
        }
        words.end()?;
        shop.count_from_zero()
    }

    fn route(&self, shop: &JobShop, words: &mut Words, wraps: bool) -> Result<Route> {
        let mut route = Vec::new();
        if shop.layout == Layout::Pairs {
            // Only the end of its line tells that a route is not as long as there are machines.
            while route.is_empty() || if wraps { route.len() < self.machines } else { !words.is_at_end() } {
                route.push(vec![self.choice(words)?]);
                // Some sets close each route so.
                if words.rest.split_whitespace().take(2).eq(["-1", "-1"]) {
                    words.next();
                    words.next();
                    break;
                }
            }
            return Ok(route);
        }
        for _ in 0..words.count("a job's operations", limits::OPERATIONS)? {
            let mut choices = Vec::new();
            for _ in 0..words.count("an operation's machines", limits::MACHINES)? {
                if shop.layout == Layout::Flexible {
                    choices.push(self.choice(words)?);
                    continue;
                }
                let machine = words.number("machine", self.machines)?;
                for _ in 0..words.count("a machine's workers", limits::RESOURCES)? {
                    let worker = Some(words.number("worker", shop.workers)?);
                    choices.push(Choice { machine, worker, time: words.time()? });
                }
            }
            route.push(choices);
        }
        Ok(route)
    }

    fn choice(&self, words: &mut Words) -> Result<Choice> {
        Ok(Choice { machine: words.number("machine", self.machines)?, worker: None, time: words.time()? })
    }

    fn two_tables(&self, words: &mut Words) -> Result<Vec<Route>> {
        words.skip_heading();
        let times: Vec<Span> = (0..self.jobs * self.machines).map(|_| words.time()).collect::<Result<_>>()?;
        words.skip_heading();
        let mut route = |times: &[Span]| {
            let mut is_visited = vec![false; self.machines + 1];
            let operation = |&time: &Span| {
                let machine = words.number("machine", self.machines)?;
                if std::mem::replace(&mut is_visited[machine], true) {
                    return Err(words
                        .unexpected(Some(&machine.to_string()), "a machine that the job has not visited"));
                }
                Ok(vec![Choice { machine, worker: None, time }])
            };
            times.iter().map(operation).collect()
        };
        times.chunks(self.machines).map(&mut route).collect()
    }

    fn setups(&self, words: &mut Words, operations: usize) -> Result<Vec<Vec<Vec<Span>>>> {
        let (found, expected) =
            (words.rest.split_whitespace().count(), self.machines * operations * operations);
        if found != expected {
            words.next();
            let cause = format!(
                "{found} numbers follow the {} jobs, but setups between {operations} operations on {} machines make {expected}",
                self.jobs, self.machines
            );
            return Err(
                Error::input(cause, "check the header, and that the file is complete").at_line(words.line)
            );
        }
        let mut table =
            |_| (0..operations).map(|_| (0..operations).map(|_| words.time()).collect()).collect();
        (0..self.machines).map(&mut table).collect()
    }
}

impl JobShop {
    pub fn reading(&self) -> Reading {
        match self.layout {
            Layout::Pairs | Layout::TwoTables => Reading::Jsp,
            Layout::Flexible | Layout::Workers => Reading::Fjsp,
        }
    }

    /// Whether every job visits all machines in the order of their numbers.
    pub fn is_flow_shop(&self) -> bool {
        let in_order = |route: &Route| route.iter().map(|choices| choices[0].machine).eq(0..self.machines);
        self.layout == Layout::Pairs && self.routes.iter().all(in_order)
    }

    /// Copies of one set differ in whether they number machines and workers from 0 or from 1.
    fn count_from_zero(&mut self) -> Result<()> {
        let choices = || self.routes.iter().flatten().flatten();
        let first = |what: &str, numbers: Vec<usize>, count: usize, usual: usize| match (
            numbers.contains(&0),
            numbers.contains(&count),
        ) {
            (true, true) => Err(Error::input(
                format!("it has {what} 0 and {what} {count}, but the header gives {count} of them"),
                "correct the header",
            )),
            (true, false) => Ok(0),
            (false, true) => Ok(1),
            (false, false) => Ok(usual),
        };
        let usual = usize::from(self.layout != Layout::Pairs);
        let first_machine = first("machine", choices().map(|it| it.machine).collect(), self.machines, usual)?;
        let first_worker = first("worker", choices().filter_map(|it| it.worker).collect(), self.workers, 1)?;
        for choice in self.routes.iter_mut().flatten().flatten() {
            choice.machine -= first_machine;
            choice.worker = choice.worker.map(|worker| worker - first_worker);
        }
        Ok(())
    }

    /// Machines are `M1`.., workers `W1`.., and with setups each operation is a family such as `J2.1`.
    pub fn into_file(self, notices: &Notices) -> InstanceFile {
        self.warn_if_cut_short(notices);
        let (machines, workers) = (numbered("M", self.machines), numbered("W", self.workers));
        let family = |job: usize, step: usize| format!("J{}.{}", job + 1, step + 1);
        let job = |(job, route): (usize, &Route)| {
            let operation = |(step, choices): (usize, &Vec<Choice>)| {
                let family = self.setups.is_some().then(|| family(job, step));
                Some(OperationEntry { family, ..operation(choices, &machines, &workers) })
            };
            JobEntry {
                operations: Some(route.iter().enumerate().map(operation).collect()),
                ..JobEntry::default()
            }
        };
        let jobs = self.routes.iter().enumerate().map(job).collect();
        let family_setups = self.setups.map(|mut between| {
            clear_impossible_setups(&mut between, &self.routes);
            let of_job = |(job, route): (usize, &Route)| (0..route.len()).map(move |step| family(job, step));
            FamilySetups {
                families: self.routes.iter().enumerate().flat_map(of_job).collect(),
                between,
                first: None,
            }
        });
        InstanceFile {
            problem: Problem::JobShop,
            machines: Some(machines.into_iter().map(Shape::Scalar).collect()),
            resources: (self.workers > 0).then(|| Entries(workers.into_iter().map(|it| (it, 1)).collect())),
            jobs: Some(jobs),
            family_setups,
            ..InstanceFile::default()
        }
    }

    /// Routes may differ in length, so a file of pairs that lost its end is still a job shop.
    fn warn_if_cut_short(&self, notices: &Notices) {
        let [others @ .., last] = &self.routes[..] else { return };
        let are_whole = others.len() > 1 && others.iter().all(|route| route.len() == self.machines);
        if self.layout == Layout::Pairs && are_whole && last.len() < self.machines {
            notices.warn(format!(
                "the last job visits {} machines, and every other all {}; check that the file is complete",
                last.len(),
                self.machines
            ));
        }
    }
}

fn operation(choices: &[Choice], machines: &[String], workers: &[String]) -> OperationEntry {
    if choices[0].worker.is_some() {
        let mode = |choice: &Choice| ModeEntry {
            machine: machines[choice.machine].clone(),
            time: choice.time,
            needs: choice.worker.map(|worker| Entries([(workers[worker].clone(), 1)].into())),
        };
        return OperationEntry {
            modes: Some(choices.iter().map(mode).collect()),
            ..OperationEntry::default()
        };
    }
    // Of a machine that is listed twice, only the shorter time matters.
    let mut times: IndexMap<String, Span> = IndexMap::with_capacity(choices.len());
    for choice in choices {
        let time = times.entry(machines[choice.machine].clone()).or_insert(choice.time);
        time.0 = time.0.min(choice.time.0);
    }
    OperationEntry {
        times: Some(StageTime::ByMachine(Box::new(Entries(times)))),
        ..OperationEntry::default()
    }
}

/// The files give a huge time where the machine cannot run one of the two operations. It would distort every mean.
fn clear_impossible_setups(tables: &mut [Vec<Vec<Span>>], routes: &[Route]) {
    for (machine, table) in tables.iter_mut().enumerate() {
        let can_run: Vec<bool> =
            routes.iter().flatten().map(|choices| choices.iter().any(|it| it.machine == machine)).collect();
        for (previous, row) in table.iter_mut().enumerate() {
            for (next, time) in row.iter_mut().enumerate() {
                if !(can_run[previous] && can_run[next]) {
                    *time = Span(0.0);
                }
            }
        }
    }
}
