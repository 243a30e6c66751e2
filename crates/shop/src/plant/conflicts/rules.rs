//! Waits, needs and links that no schedule can keep.

use shoptune_core::error::{Error, Result};

use super::{Plant, under_job};
use crate::Time;
use crate::plant::{Kind, Need};

/// A message names no more jobs of a cycle than this.
const LONGEST_CYCLE_SHOWN: usize = 8;

impl Plant<'_> {
    pub(super) fn rules_can_be_kept(&self) -> Result<()> {
        let shop = self.shop;
        if shop.kind == Kind::Flow {
            return Ok(());
        }
        for (machine, own) in shop.machines.iter().enumerate() {
            self.has_enough(&own.crew, || format!("a changeover on {}", self.machine(machine)))
                .map_err(|error| error.under("changeover_crews"))?;
        }
        for job in 0..shop.jobs() {
            shop.route(job).try_for_each(|step| self.step_is_possible(job, step)).map_err(under_job(job))?;
        }
        self.has_no_cycle()
    }

    fn step_is_possible(&self, job: usize, step: usize) -> Result<()> {
        let (own, name) = (self.shop.step(job, step), || self.operation(job, step));
        if own.size > 1 {
            let cause =
                format!("{} holds several machines, in a plant with resources, waits or parts", name());
            return Err(Error::input(
                cause,
                "drop `sizes`, and let it need a resource for the other machines",
            ));
        }
        own.modes.iter().try_for_each(|mode| self.has_enough(&mode.needs, name))?;
        let Some(max_wait) = own.max_wait else { return Ok(()) };
        let longest = self.time(max_wait);
        if own.min_wait > max_wait {
            let cause =
                format!("{} must wait {} at least, but {longest} at most", name(), self.time(own.min_wait));
            return Err(Error::input(cause, "lower `min_wait`, or raise `max_wait`"));
        }
        let forced = self.forced_changeover(job, step);
        if let Some((machine, _)) =
            forced.filter(|&(machine, _)| max_wait == 0 && self.is_forbidden(job, step, machine))
        {
            let cause = format!(
                "{} may not wait, but it stays on {}, where its family may not follow the one before",
                name(),
                self.machine(machine)
            );
            return Err(Error::input(
                cause,
                "raise `max_wait`, or let another machine run one of the two operations",
            ));
        }
        match forced.filter(|&(_, changeover)| changeover > max_wait) {
            None => Ok(()),
            Some((machine, changeover)) => Err(Error::input(
                format!(
                    "{} may wait {longest} at most, but it stays on {}, which needs a changeover of {}",
                    name(),
                    self.machine(machine),
                    self.time(changeover)
                ),
                "raise `max_wait`, or let another machine run one of the two operations",
            )),
        }
    }

    /// Where a step and the one before it can only run on the same machine: that machine, and the least time between them.
    fn forced_changeover(&self, job: usize, step: usize) -> Option<(usize, Time)> {
        let shop = self.shop;
        let before = shop.step_before(job, step).filter(|&before| shop.size(job, before) > 0)?;
        let mut machines =
            [before, step].into_iter().flat_map(|it| &shop.step(job, it).modes).map(|it| it.machine);
        let machine = machines.next().filter(|&first| machines.all(|other| other == first))?;
        // Another job might go between them, by way of its own family.
        let (from, to) = (shop.family(job, before), shop.family(job, step));
        let by_way_of =
            |other| shop.changeover(machine, Some(from), other) + shop.changeover(machine, Some(other), to);
        let direct = shop.changeover(machine, Some(from), to);
        Some((machine, (0..shop.changeovers.families).map(by_way_of).fold(direct, Ord::min)))
    }

    /// Whether a step may not follow the one before it at once on this machine.
    fn is_forbidden(&self, job: usize, step: usize, machine: usize) -> bool {
        let shop = self.shop;
        let before = shop.step_before(job, step).map(|before| shop.family(job, before));
        shop.forbids(machine, before, shop.family(job, step))
    }

    fn has_enough(&self, needs: &[Need], subject: impl Fn() -> String) -> Result<()> {
        let there = |need: &Need| self.shop.resources[need.resource].count;
        let Some(need) = needs.iter().find(|need| need.count > there(need)) else { return Ok(()) };
        let resource = &self.instance.names.resources[need.resource];
        let cause =
            format!("{} needs {} of {resource}, and the plant has {}", subject(), need.count, there(need));
        Err(Error::input(cause, "lower the need, or raise the number under `resources`"))
    }

    fn has_no_cycle(&self) -> Result<()> {
        let shop = self.shop;
        let mut is_stuck = vec![true; shop.jobs()];
        shop.jobs_in_order().into_iter().for_each(|job| is_stuck[job] = false);
        let Some(mut job) = is_stuck.iter().position(|&is_stuck| is_stuck) else { return Ok(()) };
        // Every stuck job waits for a stuck one, so following them must come round.
        let (mut path, mut place_on_path) = (Vec::new(), vec![None; shop.jobs()]);
        while place_on_path[job].is_none() {
            place_on_path[job] = Some(path.len());
            path.push(job);
            let links = shop.route(job).flat_map(move |step| &shop.step(job, step).after);
            job = links.map(|link| link.job).find(|&other| is_stuck[other]).unwrap_or(job);
        }
        let others = &path[place_on_path[job].unwrap_or(0) + 1..];
        let names = &self.instance.names.jobs;
        let mut chain: Vec<&str> =
            others.iter().take(LONGEST_CYCLE_SHOWN).map(|&it| names[it].as_str()).collect();
        chain.extend((others.len() > LONGEST_CYCLE_SHOWN).then_some("others"));
        chain.push(if others.is_empty() { "itself" } else { &names[job] });
        let cause = format!(
            "the jobs wait in a cycle: {} waits for {}",
            self.job(job),
            chain.join(", which waits for ")
        );
        Err(under_job(job)(Error::input(cause, "take one of them out of an `after`")))
    }
}
