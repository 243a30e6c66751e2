//! From a hybrid shop's document to a plant, when it has any of the keys that a plain shop lacks.

use std::collections::HashMap;

use indexmap::IndexSet;
use shoptune_core::error::{Error, Result};
use shoptune_core::limits;
use shoptune_core::shape::Shape;
use shoptune_shop::plant::{
    CANNOT, Calendar, Changeovers, Done, Kind, Layout, Machine, Objective, Order, Period, Pin, PlantShop,
    WeightScale,
};
use shoptune_shop::{Time, TimeScale};

use super::build::{Builder, each, ensure_length, names, required};
use super::file::{ClosedEntry, DoneEntry, FamilySetups, InstanceFile, JobEntry, PinEntry, Span, StageTime};

/// Where a closed period without an end ends. A later end could not be held, and means the same.
const NEVER: Time = Time::MAX;

impl JobEntry {
    /// The keys that only a plant's jobs have, and whether this one does.
    pub(super) fn plant_keys(&self) -> [(&'static str, bool); 5] {
        [
            ("release", self.release.is_some()),
            ("due", self.due.is_some()),
            ("weight", self.weight.is_some()),
            ("done", self.done.is_some()),
            ("pinned", self.pinned.is_some()),
        ]
    }
}

impl InstanceFile {
    pub fn is_plant(&self) -> bool {
        let names_machines = matches!(&self.factories, Some(Shape::List(factories))
            if factories.iter().any(|factory| factory.machine_names.is_some()));
        let of_a_plant = |job: &JobEntry| {
            job.family.is_some()
                || job.plant_keys().iter().any(|&(_, given)| given)
                || job.times.iter().any(|time| matches!(time, StageTime::ByMachine(_)))
        };
        names_machines
            || self.objectives() != [Objective::Makespan]
            || self.family_setups.is_some()
            || self.closed.is_some()
            || self.machine_states.is_some()
            || self.jobs.iter().flatten().any(of_a_plant)
    }

    /// Every moment that the document names.
    pub(super) fn dates(&self) -> impl Iterator<Item = Span> {
        let of_jobs = self.jobs.iter().flatten().flat_map(|job| {
            let pins = job.pinned.iter().flatten().map(|pin| Some(pin.start));
            [job.release, job.due, job.done.as_ref().and_then(|done| done.end)].into_iter().chain(pins)
        });
        let periods = self.closed.iter().flatten().flat_map(|period| [Some(period.from), period.to]);
        of_jobs.chain(periods).chain(self.machine_states.iter().flatten().map(|state| state.free)).flatten()
    }
}

impl Builder<'_> {
    pub(super) fn plant(&mut self) -> Result<PlantShop> {
        let file = self.file;
        let counts = self.machine_counts()?;
        let layout = Layout::new(&counts);
        let jobs = required("jobs", &file.jobs)?;
        self.name_jobs("jobs", &jobs.iter().collect::<Vec<_>>(), layout.stages)?;
        PlantShop::ensure_size(jobs.len(), layout.machines()).map_err(|error| error.under("jobs"))?;
        self.name_machines(&layout)?;
        self.name_families(jobs)?;
        let weight_scale = weight_scale(jobs)?;
        let weights =
            WeightScale { parts: weight_scale.ticks_per_unit, ticks_per_part: self.scale.ticks_per_unit };
        self.scale.ticks_per_unit *= weights.parts;

        let reader = Reader {
            builder: self,
            layout: &layout,
            machines: positions(&self.names.machines),
            families: positions(&self.names.families),
            weight_scale,
        };
        let mut machines = vec![Machine::default(); layout.machines()];
        let changeovers = match &file.family_setups {
            Some(setups) => {
                reader.changeovers(setups, &mut machines).map_err(|error| error.under("family_setups"))?
            }
            None => Changeovers::none(self.names.families.len().max(1)),
        };
        reader.machine_states(&mut machines)?;
        let Calendars { calendars, out_of_use } = reader.calendars(&mut machines)?;
        let (mut orders, mut pins) = (Vec::new(), Vec::new());
        each("jobs", jobs, |entry| {
            let job = orders.len();
            let sizes = Self::sizes(entry, &self.names.jobs[job], &counts)?;
            let mut order = reader.order(entry)?;
            order.steps = layout.steps(&reader.times(job, entry, &order, &out_of_use)?, &sizes);
            pins.extend(each("pinned", entry.pinned.iter().flatten(), |pin| reader.pin(job, pin))?);
            orders.push(order);
            Ok(())
        })?;
        let objectives = file.objectives().to_vec();
        let earlier = Vec::new();
        Ok(PlantShop {
            kind: Kind::Flow,
            objectives,
            layout,
            machines,
            calendars,
            changeovers,
            orders,
            resources: Vec::new(),
            pins,
            weights,
            earlier,
        })
    }

    fn name_machines(&mut self, layout: &Layout) -> Result<()> {
        let mut given: Vec<Option<&String>> = Vec::new();
        for (index, factory) in self.factories()?.iter().enumerate() {
            let count = layout.in_factory(index).len();
            match &factory.machine_names {
                Some(own) => {
                    let key = format!("factories[{index}].machine_names");
                    ensure_length(&key, own.len(), count, "machine, stage by stage")?;
                    given.extend(own.iter().map(Some));
                }
                None => given.extend(std::iter::repeat_n(None, count)),
            }
        }
        self.names.machines = names("factories", "M", given.into_iter())?;
        Ok(())
    }

    /// Those of `family_setups`. Without it they are mere labels, and a job may go without.
    fn name_families(&mut self, jobs: &[JobEntry]) -> Result<()> {
        self.names.families = match &self.file.family_setups {
            Some(setups) => names("family_setups.families", "", setups.families.iter().map(Some))?,
            None => {
                let of_jobs = jobs.iter().map(|job| job.family.clone().unwrap_or_default());
                let of_machines =
                    self.file.machine_states.iter().flatten().filter_map(|it| it.family.clone());
                of_jobs.chain(of_machines).collect::<IndexSet<_>>().into_iter().collect()
            }
        };
        Ok(())
    }
}

fn positions(names: &[String]) -> HashMap<&str, usize> {
    names.iter().map(String::as_str).zip(0..).collect()
}

/// Parts fine enough for every weight, found as ticks are for times.
fn weight_scale(jobs: &[JobEntry]) -> Result<TimeScale> {
    let mut scale = TimeScale::default();
    each("jobs", jobs, |job| {
        let Some(Span(weight)) = job.weight else { return Ok(()) };
        scale.admit(weight).map_err(|_| {
            let remedy = "give a number from 0 to some millions, with at most six decimals";
            Error::input(format!("{weight} cannot be a weight"), remedy).under("weight")
        })
    })?;
    Ok(scale)
}

struct Calendars {
    calendars: Vec<Calendar>,
    /// Per machine, whether it never opens.
    out_of_use: Vec<bool>,
}

/// Reads what refers to machines and families, once they are named.
struct Reader<'a> {
    builder: &'a Builder<'a>,
    layout: &'a Layout,
    machines: HashMap<&'a str, usize>,
    families: HashMap<&'a str, usize>,
    weight_scale: TimeScale,
}

impl Reader<'_> {
    fn machine(&self, name: &str) -> Result<usize> {
        self.machines
            .get(name)
            .copied()
            .ok_or_else(|| Error::unknown("machine", name, &self.builder.names.machines))
    }

    fn family(&self, name: &str) -> Result<usize> {
        let unknown = || Error::unknown("family", name, &self.builder.names.families).under("family");
        self.families.get(name).copied().ok_or_else(unknown)
    }

    /// A moment, which may lie before 0.
    fn date(&self, key: &str, Span(date): Span) -> Result<Time> {
        if date.is_nan() {
            return Err(Error::input("the time is missing", "give a number").under(key));
        }
        let distance = self.builder.ticks(&Span(date.abs())).map_err(|error| error.under(key))?;
        Ok(if date < 0.0 { -distance } else { distance })
    }

    fn optional_date(&self, key: &str, date: Option<Span>) -> Result<Option<Time>> {
        date.map(|date| self.date(key, date)).transpose()
    }

    /// Which of so many tables a machine uses: one is for all, or each stage or machine has its own.
    fn table_of(&self, key: &str, tables: usize, machine: usize) -> Result<usize> {
        let (stages, machines) = (self.layout.stages, self.layout.machines());
        match tables {
            1 => Ok(0),
            _ if tables == machines => Ok(machine),
            _ if tables == stages => Ok(self.layout.stage_of(machine)),
            _ => Err(Error::input(
                format!("it has {tables} tables"),
                format!("give one for all, one per stage ({stages}) or one per machine ({machines})"),
            )
            .under(key)),
        }
    }

    /// Also tells each machine its table.
    fn changeovers(&self, setups: &FamilySetups, machines: &mut [Machine]) -> Result<Changeovers> {
        let (builder, families) = (self.builder, setups.families.len());
        if families == 0 {
            return Err(Error::input("there are no families", "list at least one").under("families"));
        }
        let zeros = vec![vec![Span(0.0); families]];
        let first = setups.first.as_ref().unwrap_or(&zeros);
        let mut tables = IndexSet::new();
        for (index, machine) in machines.iter_mut().enumerate() {
            let between = self.table_of("between", setups.between.len(), index)?;
            machine.table = tables.insert_full((between, self.table_of("first", first.len(), index)?)).0;
        }
        limits::ensure("setup times", (tables.len() * families * families) as u64, limits::SETUPS)?;
        let mut times = Vec::new();
        for (between, own_first) in tables {
            let key = format!("between[{between}]");
            times.extend(builder.square(&key, &setups.between[between], families, "family")?.concat());
            times.extend(builder.row(
                &format!("first[{own_first}]"),
                &first[own_first],
                families,
                "family",
            )?);
        }
        Ok(Changeovers::new(families, times))
    }

    fn machine_states(&self, machines: &mut [Machine]) -> Result<()> {
        let mut stated = vec![false; machines.len()];
        each("machine_states", self.builder.file.machine_states.iter().flatten(), |state| {
            let machine = self.machine(&state.machine).map_err(|error| error.under("machine"))?;
            if std::mem::replace(&mut stated[machine], true) {
                return Err(Error::input(
                    format!("machine {} is listed twice", state.machine),
                    "keep one entry",
                ));
            }
            machines[machine].free = self.optional_date("free", state.free)?.unwrap_or(0).max(0);
            machines[machine].family = state.family.as_deref().map(|name| self.family(name)).transpose()?;
            Ok(())
        })
        .map(drop)
    }

    fn period(&self, entry: &ClosedEntry) -> Result<Period> {
        let from = self.date("from", entry.from)?;
        let to =
            self.optional_date("to", entry.to.filter(|to| to.0 < limits::HORIZON as f64))?.unwrap_or(NEVER);
        if to < from {
            return Err(Error::input("the period ends before it begins", "swap `from` and `to`"));
        }
        Ok(Period { from, to })
    }

    /// Also tells each machine its calendar.
    fn calendars(&self, machines: &mut [Machine]) -> Result<Calendars> {
        let (mut common, mut own) = (Vec::new(), vec![Vec::new(); machines.len()]);
        each("closed", self.builder.file.closed.iter().flatten(), |entry| {
            let period = self.period(entry)?;
            match entry.machines.as_deref() {
                None => common.push(period),
                Some([]) => {
                    let remedy = "name some, or leave the key out to close all";
                    return Err(Error::input("no machine is listed", remedy).under("machines"));
                }
                Some(named) => each("machines", named, |name| self.machine(name))?
                    .into_iter()
                    .for_each(|machine| own[machine].push(period)),
            }
            Ok(())
        })?;
        let mut exceptions = IndexSet::new();
        let exception_of: Vec<usize> = own.into_iter().map(|own| exceptions.insert_full(own).0).collect();
        limits::ensure("closed periods", (exceptions.len() * common.len()) as u64, limits::CLOSED_PERIODS)
            .map_err(|error| error.under("closed"))?;
        let (mut calendars, mut closes_for_good) = (Vec::new(), Vec::new());
        for own in exceptions {
            let mut calendar = Calendar::new([&common[..], &own].concat());
            closes_for_good.push(calendar.closed.pop_if(|last| last.to == NEVER).map(|last| last.from));
            calendars.push(calendar);
        }
        let mut out_of_use = Vec::new();
        for (index, (machine, calendar)) in machines.iter_mut().zip(exception_of).enumerate() {
            machine.calendar = calendar;
            if let Some(from) = closes_for_good[calendar].filter(|&from| from > machine.free) {
                let (name, from) = (&self.builder.names.machines[index], self.builder.scale.text(from));
                let cause = format!("machine {name} closes at {from} and never opens again");
                let remedy =
                    "give the period an end; only a machine that is closed from the start needs none";
                return Err(Error::input(cause, remedy).under("closed"));
            }
            out_of_use.push(closes_for_good[calendar].is_some());
        }
        Ok(Calendars { calendars, out_of_use })
    }

    fn order(&self, job: &JobEntry) -> Result<Order> {
        if job.family.is_none() && self.builder.file.family_setups.is_some() {
            return Err(Error::input("the job has no `family`", "name one of those in `family_setups`"));
        }
        Ok(Order {
            steps: Vec::new(),
            family: self.family(job.family.as_deref().unwrap_or_default())?,
            release: self.optional_date("release", job.release)?.unwrap_or(0),
            due: self.optional_date("due", job.due)?,
            weight: self.weight_scale.ticks(job.weight.map_or(1.0, |weight| weight.0)),
            done: job
                .done
                .as_ref()
                .map_or(Ok(None), |done| self.done(job, done))
                .map_err(|it| it.under("done"))?,
        })
    }

    fn done(&self, job: &JobEntry, done: &DoneEntry) -> Result<Option<Done>> {
        let (factories, stages) = (&self.builder.names.factories, self.layout.stages);
        let count = done.stages.or(done.operations).unwrap_or(0);
        if count > stages as u64 {
            let cause = format!("{count} stages are done, of {stages}");
            return Err(Error::input(cause, "count the stages that are behind the job").under("stages"));
        }
        let (behind, ahead) = job.times.split_at(count as usize);
        if behind.iter().all(StageTime::is_blank) {
            return Ok(None);
        }
        let factory = match &done.factory {
            Some(name) => factories
                .iter()
                .position(|known| known == name)
                .ok_or_else(|| Error::unknown("factory", name, factories).under("factory"))?,
            None if factories.len() == 1 || ahead.iter().all(StageTime::is_blank) => 0,
            None => {
                return Err(Error::input(
                    "the key `factory` is missing",
                    "name the factory that has the job",
                ));
            }
        };
        let end = self.optional_date("end", done.end)?.unwrap_or(0);
        if end < self.optional_date("release", job.release)?.unwrap_or(Time::MIN) {
            return Err(Error::input(
                "the work ended before the job's release",
                "correct `end` or `release`",
            ));
        }
        Ok(Some(Done { steps: behind.len(), end, factory }))
    }

    /// The job's time on every machine of the plant.
    fn times(&self, job: usize, entry: &JobEntry, order: &Order, out_of_use: &[bool]) -> Result<Vec<Time>> {
        let names = &self.builder.names;
        let mut times = vec![CANNOT; self.layout.machines()];
        for (stage, time) in entry.times.iter().enumerate().filter(|(_, time)| !time.is_blank()) {
            let under_stage = |error: Error| error.under(format!("times[{stage}]"));
            self.fill_stage(stage, time, &mut times).map_err(under_stage)?;
            if order.done.is_some_and(|done| stage < done.steps) {
                continue;
            }
            let able: Vec<usize> = self.layout.at_stage(stage).filter(|&at| times[at] != CANNOT).collect();
            if let Some(&machine) = able.first().filter(|_| able.iter().all(|&at| out_of_use[at])) {
                let (machine, job) = (&names.machines[machine], &names.jobs[job]);
                let cause = format!("machine {machine} never opens, and no open machine can run job {job}");
                return Err(under_stage(Error::input(cause, "give its period under `closed` an end")));
            }
            able.into_iter().filter(|&at| out_of_use[at]).for_each(|at| times[at] = CANNOT);
        }
        Ok(times)
    }

    fn fill_stage(&self, stage: usize, time: &StageTime, times: &mut [Time]) -> Result<()> {
        match time {
            StageTime::Same(span) => {
                let time = self.builder.ticks(span)?;
                self.layout.at_stage(stage).for_each(|machine| times[machine] = time);
            }
            StageTime::ByMachine(entries) => {
                for (name, span) in &entries.0 {
                    let machine = self.machine(name)?;
                    let own_stage = self.layout.stage_of(machine);
                    if own_stage != stage {
                        let cause =
                            format!("machine {name} is at stage {}, not {}", own_stage + 1, stage + 1);
                        return Err(Error::input(cause, "`machine_names` lists the machines stage by stage"));
                    }
                    if !span.is_blank() {
                        times[machine] = self.builder.ticks(span).map_err(|error| error.under(name))?;
                    }
                }
            }
        }
        Ok(())
    }

    fn pin(&self, job: usize, pin: &PinEntry) -> Result<Pin> {
        let named = pin.machine.iter().chain(pin.machines.iter().flatten());
        let mut machines = named.map(|name| self.machine(name)).collect::<Result<Vec<_>>>()?;
        machines.sort_unstable();
        machines.dedup();
        if machines.is_empty() {
            return Err(Error::input("the pin names no machine", "add `machine`"));
        }
        Ok(Pin {
            job,
            step: self.layout.stage_of(machines[0]),
            machines,
            mode: None,
            start: self.date("start", pin.start)?,
        })
    }
}
