//! For how many weeks the shifts must be laid out, where work also waits for people, parts and time to pass.

use std::collections::HashMap;

use indexmap::IndexMap;
use shoptune_core::error::{Error, Result};

use super::Plant;
use super::attendance::Attendance;
use super::orders::waited_for;
use super::resources::Team;
use super::weekly::{MINUTES_A_WEEK, Weekly};
use crate::instance::file::{JobEntry, OperationEntry, StageTime};

/// A poor plan may take so many times as long as its busiest machine or resource and its longest order together.
const SLACK: f64 = 4.0;

/// The work of jobs that have explicit operations.
pub struct Load<'a> {
    pub jobs: &'a [JobEntry],
    /// The longest.
    pub changeover: f64,
}

#[derive(Default)]
pub struct Weeks {
    /// What the busiest machine or resource, or the longest order, may need.
    pub least: f64,
    /// Enough for a poor plan too.
    pub ample: f64,
}

/// When machines and resources are there in a week without holidays.
pub struct UsualWeek<'a> {
    pub plant: &'a Plant,
    pub shifts: &'a [Weekly],
    /// The machines, by the shifts that they work in.
    pub groups: &'a IndexMap<Vec<usize>, Vec<usize>>,
    pub stops: &'a [Weekly],
    pub attendance: &'a Attendance<'a>,
    /// The plant's, in seconds.
    pub unit: f64,
}

/// The lengths of the stretches of a week in which some work can go on, in the plant's unit.
type Windows = Vec<f64>;

/// How many of each resource some work holds.
type Needs<'a> = Vec<(&'a str, u64)>;

/// One way to do an operation.
struct Mode<'a> {
    machine: &'a str,
    time: f64,
    needs: Needs<'a>,
}

/// Adds up weeks of work.
struct Tally<'a> {
    week: &'a UsualWeek<'a>,
    machines: HashMap<&'a str, usize>,
    /// Of the resources that are not always there.
    headcounts: HashMap<&'a str, Vec<u64>>,
    windows: HashMap<(usize, Needs<'a>), Windows>,
    /// Per machine, what its changeover takes at most, and who makes it.
    changeovers: Vec<(f64, Needs<'a>)>,
    of_machines: Vec<f64>,
    of_resources: HashMap<&'a str, f64>,
}

fn listed(team: &Team) -> impl Iterator<Item = (&str, u64)> {
    team.iter().map(|(name, &count)| (name.as_str(), count))
}

fn modes_of(operation: &OperationEntry) -> Vec<Mode<'_>> {
    let common = || operation.needs.iter().flat_map(|needs| listed(&needs.0));
    if let Some(StageTime::ByMachine(times)) = &operation.times {
        return times
            .0
            .iter()
            .map(|(machine, time)| Mode { machine, time: time.0, needs: common().collect() })
            .collect();
    }
    let modes = operation.modes.iter().flatten();
    modes
        .map(|it| Mode {
            machine: &it.machine,
            time: it.time.0,
            needs: it.needs.iter().flat_map(|own| listed(&own.0)).collect(),
        })
        .collect()
}

impl Load<'_> {
    pub fn weeks(&self, week: &UsualWeek) -> Result<Weeks> {
        if self.jobs.iter().all(|job| job.operations.is_none()) {
            return Ok(Weeks::default());
        }
        let mut tally = Tally::new(week, self.changeover)?;
        let of_jobs: Vec<f64> = self.jobs.iter().map(|job| tally.add(job)).collect();
        let busiest =
            tally.of_machines.iter().chain(tally.of_resources.values()).copied().fold(0.0, f64::max);
        let longest = longest_chain(self.jobs, &of_jobs);
        // Orders that may not wait can keep each other out of the whole plant.
        let is_bound =
            |job: &JobEntry| job.operations.iter().flatten().flatten().any(|it| it.max_wait.is_some());
        let bound: f64 =
            self.jobs.iter().zip(&of_jobs).filter(|(job, _)| is_bound(job)).map(|(_, own)| own).sum();
        let one_after_another: f64 = of_jobs.iter().sum();
        Ok(Weeks {
            least: busiest.max(longest),
            ample: one_after_another.min(SLACK * (busiest + longest) + bound),
        })
    }
}

/// The most `weeks` of jobs that each wait for the one before. Jobs in a cycle are left out, and refused later.
fn longest_chain(jobs: &[JobEntry], weeks: &[f64]) -> f64 {
    let places: HashMap<&str, usize> = jobs.iter().filter_map(|job| job.name.as_deref()).zip(0..).collect();
    let (mut waiting, mut open) = (vec![Vec::new(); jobs.len()], vec![0; jobs.len()]);
    for (parent, job) in jobs.iter().enumerate() {
        let links = job.operations.iter().flatten().flatten().flat_map(|it| it.after.iter().flatten());
        for &part in links.filter_map(|link| places.get(waited_for(link).0)) {
            waiting[part].push(parent);
            open[parent] += 1;
        }
    }
    let (mut ends, mut ready): (Vec<f64>, Vec<usize>) =
        (weeks.to_vec(), (0..jobs.len()).filter(|&it| open[it] == 0).collect());
    while let Some(part) = ready.pop() {
        for &parent in &waiting[part] {
            ends[parent] = ends[parent].max(ends[part] + weeks[parent]);
            open[parent] -= 1;
            ready.extend((open[parent] == 0).then_some(parent));
        }
    }
    ends.into_iter().fold(0.0, f64::max)
}

impl<'a> Tally<'a> {
    fn new(week: &'a UsualWeek<'a>, changeover: f64) -> Result<Self> {
        let (plant, machines) = (week.plant, &week.plant.layout.machines);
        let usual = |name: &'a String| Some((name.as_str(), week.attendance.usual_week(name)?));
        let mut tally = Self {
            week,
            machines: machines.iter().map(|machine| machine.name.as_str()).zip(0..).collect(),
            headcounts: plant.resources.counts.keys().filter_map(usual).collect(),
            windows: HashMap::new(),
            changeovers: Vec::new(),
            of_machines: vec![0.0; machines.len()],
            of_resources: HashMap::new(),
        };
        for (index, machine) in machines.iter().enumerate() {
            let crew = plant
                .rules
                .crews
                .iter()
                .find(|crew| crew.machines.iter().flatten().any(|it| *it == machine.name));
            let crew: Vec<(&str, u64)> = crew.iter().flat_map(|crew| listed(&crew.needs.0)).collect();
            let weeks = tally.weeks_of(index, &crew, changeover, false);
            if weeks.is_none() && tally.weeks_of(index, &[], changeover, false).is_some() {
                let cause = format!(
                    "the crew for the changeovers of {} is never there while that is open",
                    machine.name
                );
                return Err(Error::input(cause, "give them some hours in common").under("shifts"));
            }
            tally.changeovers.push((weeks.unwrap_or(0.0), crew));
        }
        Ok(tally)
    }

    /// Returns the weeks that the job may take with the plant to itself.
    fn add(&mut self, job: &'a JobEntry) -> f64 {
        let done = job.done.as_ref().and_then(|done| done.stages.or(done.operations)).unwrap_or(0);
        let mut total = 0.0;
        for operation in job.operations.iter().flatten().skip(done as usize).flatten() {
            let (modes, mut slowest) = (modes_of(operation), 0.0_f64);
            let share = 1.0 / modes.len() as f64;
            for mode in &modes {
                let machine = self.machines[mode.machine];
                // A mode that fits no shift is of no use to a plan.
                let Some(work) =
                    self.weeks_of(machine, &mode.needs, mode.time, operation.unbroken == Some(true))
                else {
                    continue;
                };
                let (changeover, crew) = self.changeovers[machine].clone();
                self.of_machines[machine] += share * (work + changeover);
                self.hold(&mode.needs, share * work);
                self.hold(&crew, share * changeover);
                slowest = slowest.max(work + changeover);
            }
            let links = operation.after.iter().flatten().map(|link| waited_for(link).1);
            let wait = links.fold(operation.min_wait.map_or(0.0, |wait| wait.0), f64::max);
            total += slowest + wait * self.week.unit / 60.0 / MINUTES_A_WEEK as f64;
        }
        total
    }

    /// Those who are there share the work.
    fn hold(&mut self, needs: &[(&'a str, u64)], weeks: f64) {
        for &(name, count) in needs {
            let all = self.week.plant.resources.counts.get(name).copied().unwrap_or(1);
            let fewest = |week: &Vec<u64>| week.iter().copied().filter(|&there| there >= count).min();
            let there = self.headcounts.get(name).and_then(fewest).unwrap_or(all);
            *self.of_resources.entry(name).or_default() += weeks / (there / count.max(1)).max(1) as f64;
        }
    }

    /// The part of a week's chances that some work uses up; `None` if it has none.
    fn weeks_of(
        &mut self,
        machine: usize,
        needs: &[(&'a str, u64)],
        time: f64,
        is_unbroken: bool,
    ) -> Option<f64> {
        let needs: Vec<(&str, u64)> =
            needs.iter().copied().filter(|(name, _)| self.headcounts.contains_key(name)).collect();
        let (week, headcounts) = (self.week, &self.headcounts);
        let windows = self.windows.entry((machine, needs)).or_insert_with_key(|(machine, needs)| {
            let mut is_open = week.of_machine(*machine);
            for (name, count) in needs {
                is_open.iter_mut().zip(&headcounts[name]).for_each(|(open, there)| *open &= there >= count);
            }
            week.windows(&is_open)
        });
        let is_never_closed = windows[..] == [MINUTES_A_WEEK as f64 * 60.0 / week.unit];
        let fits = |length: &f64| {
            if is_unbroken && !is_never_closed { (length / time).floor() } else { length / time }
        };
        let a_week: f64 = windows.iter().map(fits).sum();
        (a_week > 0.0).then(|| 1.0 / a_week)
    }
}

impl UsualWeek<'_> {
    /// Of the machine that is open least, among those that ever are.
    pub fn least_open_seconds(&self) -> f64 {
        // Without maintenance, the machines of a group are alike.
        let distinct =
            self.groups.values().flat_map(|all| if self.stops.is_empty() { &all[..1] } else { all });
        let minutes =
            distinct.map(|&machine| self.of_machine(machine).into_iter().filter(|&open| open).count());
        60.0 * minutes.filter(|&minutes| minutes > 0).min().unwrap_or(MINUTES_A_WEEK) as f64
    }

    /// Per minute, whether it is open.
    fn of_machine(&self, machine: usize) -> Vec<bool> {
        let own = self
            .groups
            .iter()
            .find(|(_, machines)| machines.contains(&machine))
            .map_or(&[][..], |(own, _)| own);
        let mut is_open = vec![own.is_empty(); MINUTES_A_WEEK];
        own.iter().flat_map(|&shift| self.shifts[shift].minutes()).for_each(|minute| is_open[minute] = true);
        let stops = self.stops.iter().filter(|stop| stop.is_for(machine));
        stops.flat_map(Weekly::minutes).for_each(|minute| is_open[minute] = false);
        is_open
    }

    /// One may run from Sunday into Monday.
    fn windows(&self, is_open: &[bool]) -> Windows {
        let mut week = is_open.to_vec();
        week.rotate_left(is_open.iter().position(|&open| !open).unwrap_or(0));
        week.split(|&open| !open)
            .filter(|run| !run.is_empty())
            .map(|run| run.len() as f64 * 60.0 / self.unit)
            .collect()
    }
}
