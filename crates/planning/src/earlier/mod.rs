//! Binds today's instance by an earlier schedule, or by the past that a replanned schedule carries.

mod differences;
mod file;
mod freeze;
mod lookup;
mod making_way;
pub(crate) mod move_price;
mod options;
mod pins;
mod present;
mod steps;

#[cfg(test)]
mod tests;

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use shoptune_core::error::Result;
use shoptune_core::front_end::Argument;
use shoptune_core::notices::Notices;
use shoptune_core::text::Contents;
use shoptune_sheets as table;
use shoptune_shop::plant::replan::{Changes, Planned};
use shoptune_shop::plant::{Period, PlantShop, Preparation, ensure_jobs_possible, replan};
use shoptune_shop::{Instance, Schedule, Shop, Time};

pub use self::differences::{Change, ChangedOperation, Differences, LaterOrder, Placement};
use self::file::EarlierFile;
use self::lookup::{MachineStates, PlantLookup, admit_families};
pub use self::options::{Edits, ReplanOptions};
pub use self::pins::{NamedOperation, NewPin};
use super::events::{self, Event, EventReader};
use super::floor::edited::Edited;
use super::instance::cautions::clear_first_waits;
use super::instance::{Loaded, Loader};
use super::plan_state::PlanState;
use super::plant::{AddedOrder, PastFamily, Present};
use super::schedule::ScheduleFile;
use super::start::span_in_units;

/// The schedule that is planned again, and the moment from which.
pub struct Replanning {
    earlier: Vec<Planned>,
    pub now: Time,
    /// Those that the earlier schedule carried, and the new ones.
    pub events: Vec<Event>,
    /// The operations that a planner has placed, and that have not begun.
    pub pins: Vec<NamedOperation>,
    /// The operations that are pinned for lying in the frozen time.
    frozen: usize,
}

/// What the options say, in the instance's unit.
struct Report<'a> {
    edits: &'a Edits,
    now: f64,
    events: Vec<Event>,
    frozen_span: Option<f64>,
}

/// What must be known of an earlier schedule before today's orders can be read.
#[derive(Default)]
struct Outline {
    /// The new plan keeps the same time 0.
    start: Option<String>,
    added_orders: Vec<AddedOrder>,
}

/// Today's plant, with the history and the running orders that are known, before what has started is pinned.
struct Situation {
    instance: Instance,
    now: Time,
    /// The earlier schedule's operations as it has them,
    planned: Vec<Planned>,
    /// and with those postponed that the running orders have held up.
    followed: Vec<Planned>,
    /// The families of the past for which the plant has no changeovers.
    unknown_families: Range<usize>,
}

impl Replanning {
    /// Binds `loaded` by what has started. Without an earlier schedule nothing has.
    fn bind(loader: &Loader, loaded: &mut Loaded, options: &ReplanOptions) -> Result<Self> {
        let earlier = options.earlier.as_ref();
        let notices = &loader.notices;
        // Another kind of shop is the instance's fault, and not the earlier schedule's.
        let path = loaded.path.clone();
        replan::as_plant(loaded.instance.clone()).map_err(|error| error.in_file(&path))?;
        let file = earlier
            .map(|earlier| EarlierFile::read(earlier, &loaded.instance, notices))
            .transpose()?
            .unwrap_or_default();
        let now = present::present(options.now.as_deref(), &file, loaded, notices)?;
        let events = reported_events(options, loaded, now)?;
        let span = |text| {
            span_in_units(text, loaded.instance.scale.unit).map_err(|error| error.at("the frozen time"))
        };
        let frozen_span = options.freeze.as_deref().map(span).transpose()?;
        let report = Report { edits: &options.edits, now, events, frozen_span };
        let replanning = Self::resume(loader, loaded, &file, report).map_err(|error| error.in_file(&path))?;
        move_price::set(loaded, options.move_price.as_deref())?;
        if earlier.is_some() && replanning.earlier.iter().all(|planned| planned.job.is_none()) {
            notices.warn(
                "the earlier schedule has none of the instance's jobs, so all of its own count as cancelled",
            );
        }
        Ok(replanning)
    }

    fn resume(loader: &Loader, loaded: &mut Loaded, file: &EarlierFile, report: Report) -> Result<Self> {
        let (Report { edits, now, events: mut news, frozen_span }, notices) = (report, &loader.notices);
        let carried = file.plan_state.as_ref().map_or(&[][..], |state| &state.events);
        news.retain(|event| !carried.contains(event));
        let events = events::merged(carried, &news);
        // The plant file's outages are not carried, since it states them again.
        news.extend(outages(loaded));
        let all_events = [&events[..], &outages(loaded)].concat();
        if loaded.table.is_some() {
            // Which changeovers the plant's tables must give depends on what its machines have run.
            let families = Situation::new(loaded, file, now)?.past_families();
            loader.reload(loaded, Present { now, families })?;
        }
        events::amend_calendars(loaded, &all_events)?;
        let Situation { mut instance, now, planned, mut followed, unknown_families } =
            Situation::new(loaded, file, now)?;
        events::interrupt(&instance, &news, &mut followed, now, notices);
        events::retire_machines(&mut instance, &all_events, &begun(&followed, now))?;
        mention_outages(&instance, &all_events, now, notices);
        clear_first_waits(&mut instance, notices);
        if let Shop::Plant(shop) = &instance.shop
            && !all_events.is_empty()
        {
            if shop.steps().any(|step| step.size > 1) {
                // Machines that are held together must close together, and that is no fault of the past.
                ensure_jobs_possible(&instance)?;
            }
            let resumed = replan::go_on(shop, &followed, now);
            events::give_up_lost_waits(&mut instance, &resumed, &all_events, notices);
        }
        loaded.instance = replan::resume(&instance, &followed, now)?;
        mention_last_families(&loaded.instance, &unknown_families, notices);
        let pins = pins::place(&mut loaded.instance, file, &planned, edits, notices)?;
        let frozen = frozen_span.map_or(0, |span| {
            let until = now.saturating_add(instance.scale.ticks(span));
            freeze::freeze(&mut loaded.instance, &followed, until, notices)
        });
        Ok(Self { earlier: planned, now, events, pins, frozen })
    }

    /// What else may be wrong with the file is found when it is read in full.
    fn outline(earlier: &Contents, notices: &Notices) -> Result<Outline> {
        let (start, state) = if table::is_table(&earlier.path) {
            let edited = Edited::read(earlier, None, notices)?;
            (edited.start(), edited.plan_state().ok().flatten())
        } else {
            ScheduleFile::read(earlier, notices).map_or((None, None), |file| (file.start(), file.plan_state))
        };
        Ok(Outline { start, added_orders: state.map(|state| state.added_orders).unwrap_or_default() })
    }

    /// Gives the operations that have begun the times at which their crews made their changeovers. A search leaves those out.
    pub fn recall_changeovers(&self, instance: &Instance, schedule: &mut Schedule) {
        let Shop::Plant(shop) = &instance.shop else { return };
        let begun = self.earlier.iter().filter(|it| it.start < self.now && it.changeover_start.is_some());
        let begun: HashMap<_, _> =
            begun.map(|it| ((it.job, it.step, it.start), it.changeover_start)).collect();
        if begun.is_empty() {
            return;
        }
        let lengths = schedule.changeovers(shop);
        for (operation, lengths) in schedule.operations.iter_mut().zip(lengths) {
            let machine = shop.layout.held_by(operation).next().unwrap_or_default();
            let (crew, key) =
                (&shop.machines[machine].crew, (Some(operation.job), operation.step, operation.start));
            if let Some(&Some(from)) = begun.get(&key).filter(|_| lengths[0] > 0 && !crew.is_empty()) {
                let to = shop.calendar_with(machine, crew).finish(from, lengths[0]);
                operation.changeover = (to <= operation.start).then_some(Period { from, to });
            }
        }
    }

    /// `instance` is the one that [`ReplanOptions::apply`] has bound.
    pub fn changes(&self, instance: &Instance, schedule: &Schedule) -> Changes {
        match &instance.shop {
            Shop::Plant(shop) => replan::changes(shop, &self.earlier, self.now, schedule),
            _ => Changes::default(),
        }
    }

    /// `None` without an earlier schedule.
    pub fn differences(&self, instance: &Instance, schedule: &Schedule) -> Option<Differences> {
        let Shop::Plant(shop) = &instance.shop else { return None };
        (!self.earlier.is_empty()).then(|| Differences::between(shop, &self.earlier, schedule, self.frozen))
    }

    /// Per job of today, its end in the earlier schedule.
    pub fn earlier_ends(&self, instance: &Instance) -> Vec<Option<Time>> {
        differences::ends_of(&self.earlier, instance.names.jobs.len())
    }
}

/// Binds `loaded` as it was bound when `schedule` was replanned. Its instance must have
/// [admitted](PlanState::admitted_to) the `state`.
pub fn restore(loaded: &mut Loaded, state: &PlanState, schedule: &Schedule, notices: &Notices) -> Result<()> {
    admit_families(&mut loaded.instance, state.families())?;
    let Shop::Plant(shop) = &loaded.instance.shop else { return Ok(()) };
    let now = loaded.instance.scale.ticks(state.now);
    // The checker names what is wrong with the others.
    let placed = schedule.operations.iter().filter(|operation| shop.has_place_for(operation));
    let mut operations: Vec<Planned> = placed.map(|operation| Planned::of(shop, operation)).collect();
    let (shop, prepared) = with_reports(loaded, &loaded.instance, shop, Some(state), &mut operations, now);
    loaded.instance.shop = Shop::Plant(shop);
    let all_events = [&state.events[..], &outages(loaded)].concat();
    events::retire_machines(&mut loaded.instance, &all_events, &begun(&operations, now))?;
    clear_first_waits(&mut loaded.instance, notices);
    if let Shop::Plant(shop) = &mut loaded.instance.shop {
        replan::restore(shop, &operations, &prepared, now);
        let resumed = shop.clone();
        events::give_up_lost_waits(&mut loaded.instance, &resumed, &all_events, notices);
    }
    notices.note(format_args!(
        "the schedule was replanned at {}, and is checked from the state of the machines that it carries",
        loaded.instance.moment_text(now)
    ));
    Ok(())
}

fn reported_events(options: &ReplanOptions, loaded: &Loaded, now: f64) -> Result<Vec<Event>> {
    let (reader, mut events) = (EventReader::new(loaded, now)?, Vec::new());
    for text in &options.breakdowns {
        events.extend(reader.breakdown(text)?);
    }
    for text in &options.extra_shifts {
        events.push(reader.extra_shift(text)?);
    }
    Ok(events)
}

fn outages(loaded: &Loaded) -> Vec<Event> {
    loaded.table.iter().flat_map(|table| table.outages.clone()).collect()
}

/// By job and step.
fn begun(operations: &[Planned], now: Time) -> HashSet<(usize, usize)> {
    operations.iter().filter(|it| it.start < now).filter_map(|it| Some((it.job?, it.step))).collect()
}

/// A breakdown that was reported for an earlier plan is easily forgotten.
fn mention_outages(instance: &Instance, events: &[Event], now: Time, notices: &Notices) {
    for event in events {
        let Event::Down { machine, from, to } = event else { continue };
        let from = instance.moment_text(instance.scale.ticks(*from));
        match to.map(|to| instance.scale.ticks(to)) {
            None => notices.note(format_args!(
                "{machine} is down from {from} until further notice, and gets no new work"
            )),
            Some(until) if until > now => {
                notices.note(format_args!(
                    "{machine} is down from {from} until {}",
                    instance.moment_text(until)
                ));
            }
            Some(_) => {}
        }
    }
}

/// The `shop` of `instance`, with the histories of the stored `state`, the jobs' finished work and the running orders
/// of `loaded`. Returns the stored changeovers that had begun, too.
fn with_reports(
    loaded: &Loaded,
    instance: &Instance,
    shop: &PlantShop,
    state: Option<&PlanState>,
    operations: &mut [Planned],
    now: Time,
) -> (PlantShop, Vec<Option<Preparation>>) {
    let (lookup, mut shop) = (PlantLookup::new(instance, shop), shop.clone());
    let MachineStates { histories, prepared } = lookup.states(state);
    shop.machines.iter_mut().zip(histories).for_each(|(machine, history)| machine.history = history);
    replan::admit_finished(&mut shop, &lookup.finished(state, operations, now));
    if let Some(running) = loaded.table.as_ref().and_then(|table| table.running.as_ref()) {
        replan::admit_running(&mut shop, operations, &lookup.running(running), now);
    }
    (shop, prepared)
}

impl Situation {
    fn new(loaded: &Loaded, file: &EarlierFile, now: f64) -> Result<Self> {
        let instance = file.admitted_to(&loaded.instance)?;
        let mut instance = instance.admitting([now].into_iter()).map_err(|error| error.at(Argument::Now))?;
        let (now, state) = (instance.scale.ticks(now), file.plan_state.as_ref());
        let steps = match &instance.shop {
            Shop::Plant(shop) => PlantLookup::new(&instance, shop).steps(&file.operations, now),
            _ => Vec::new(),
        };
        let gone = file.operations.iter().zip(&steps).filter(|(_, today)| today.is_none());
        let families = gone.map(|(entry, _)| entry.family.as_deref().unwrap_or_default());
        let unknown_families =
            admit_families(&mut instance, families.chain(state.into_iter().flat_map(PlanState::families)))?;
        let (mut planned, mut followed) = (Vec::new(), Vec::new());
        if let Shop::Plant(shop) = &instance.shop {
            let lookup = PlantLookup::new(&instance, shop);
            planned
                .extend(file.operations.iter().zip(steps).map(|(entry, today)| lookup.planned(entry, today)));
            followed.clone_from(&planned);
            instance.shop = Shop::Plant(with_reports(loaded, &instance, shop, state, &mut followed, now).0);
        }
        Ok(Self { instance, now, planned, followed, unknown_families })
    }

    /// Those of the unlisted work that bears on the new schedule.
    fn past_families(&self) -> Vec<PastFamily> {
        let (Shop::Plant(shop), names) = (&self.instance.shop, &self.instance.names) else {
            return Vec::new();
        };
        let shop = replan::go_on(shop, &self.followed, self.now);
        let mut families = Vec::new();
        for (machine, last) in shop.families_now().into_iter().enumerate() {
            families.extend(shop.machines[machine].history.unlisted.iter().map(|work| PastFamily {
                name: names.families[work.family].clone(),
                left_on: (last == Some(work.family)).then(|| names.machines[machine].clone()),
            }));
        }
        families
    }
}

/// Says where a machine is left in a family that the plant does not know, or in another than `machine_states` gives it.
fn mention_last_families(instance: &Instance, unknown: &Range<usize>, notices: &Notices) {
    let (Shop::Plant(shop), names) = (&instance.shop, &instance.names) else { return };
    for (machine, last) in shop.families_now().into_iter().enumerate() {
        let Some(last) = last.filter(|_| shop.changeovers.tables() > 0) else { continue };
        let (own, machine) = (&shop.machines[machine], &names.machines[machine]);
        let family = match names.families[last].as_str() {
            "" => "a family that the earlier schedule does not name",
            name => name,
        };
        if unknown.contains(&last) {
            notices.warn(format!(
                "{machine} last ran {family}, for which the instance has no changeovers, so the longest from any \
                 family is allowed for; list the family, or state the machine's under `machine_states`"
            ));
        } else if own.family.is_some_and(|stated| stated != last) && !own.history.unlisted.is_empty() {
            notices.note(format_args!(
                "{machine} has run {family} since the time of its entry under `machine_states`; \
                 a later `free` there makes the entry count"
            ));
        }
    }
}
