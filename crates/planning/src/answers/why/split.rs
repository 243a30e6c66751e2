//! Gives each moment of an order's time its cause. Where several hold at once, the first that is tried here counts.

use indexmap::IndexMap;
use shoptune_shop::plant::{Need, Period, PlantShop};
use shoptune_shop::{Operation, Schedule, Time};

use super::{Cause, StepTimes};
use crate::answers::ends;
use crate::floor::duties::{Duty, changeover_span, duties};

/// An operation on one of its machines.
struct Booking<'a> {
    operation: &'a Operation,
    /// Of no length if it needs none.
    changeover: Period,
}

pub struct Splitter<'a> {
    shop: &'a PlantShop,
    /// Per job, in the order of its steps.
    routes: Vec<Vec<&'a Operation>>,
    ends: Vec<Time>,
    /// Per machine, in the order of time.
    bookings: Vec<Vec<Booking<'a>>>,
    /// Per resource.
    duties: Vec<Vec<Duty<'a>>>,
}

/// A stretch of time that is being explained.
struct Account {
    unexplained: Vec<Period>,
    times: IndexMap<Cause, Time>,
}

impl Account {
    /// Gives the cause whatever of the period has none yet.
    fn charge(&mut self, cause: Cause, period: Period) {
        let overlap = |own: &Period| (own.to.min(period.to) - own.from.max(period.from)).max(0);
        let length: Time = self.unexplained.iter().map(overlap).sum();
        if length > 0 {
            *self.times.entry(cause).or_default() += length;
            let around = |own: &Period| {
                [
                    Period { to: own.to.min(period.from), ..*own },
                    Period { from: own.from.max(period.to), ..*own },
                ]
            };
            self.unexplained =
                self.unexplained.iter().flat_map(around).filter(|it| it.from < it.to).collect();
        }
    }
}

fn until(to: Time) -> Period {
    Period { from: Time::MIN / 2, to }
}

impl<'a> Splitter<'a> {
    pub fn new(shop: &'a PlantShop, schedule: &'a Schedule) -> Self {
        let mut routes = vec![Vec::new(); shop.jobs()];
        let mut bookings: Vec<Vec<Booking>> = shop.machines.iter().map(|_| Vec::new()).collect();
        for (operation, lengths) in schedule.operations.iter().zip(schedule.changeovers(shop)) {
            routes[operation.job].push(operation);
            for (machine, length) in shop.layout.held_by(operation).zip(lengths) {
                let changeover = changeover_span(shop, operation, machine, length);
                bookings[machine].push(Booking { operation, changeover });
            }
        }
        routes.iter_mut().for_each(|route| route.sort_by_key(|operation| operation.step));
        bookings.iter_mut().for_each(|own| own.sort_by_key(|it| (it.operation.start, it.operation.end)));
        Self { shop, routes, ends: ends(shop, schedule), bookings, duties: duties(shop, schedule) }
    }

    /// Work that has begun may lie before a release that was moved since.
    pub fn ready(&self, job: usize) -> Time {
        let first_start = self.routes[job].first().map_or(Time::MAX, |operation| operation.start);
        self.shop.orders[job].ready().min(first_start)
    }

    pub fn steps(&self, job: usize) -> Vec<StepTimes> {
        let (mut steps, mut from) = (Vec::new(), self.ready(job));
        let mut previous_end = self.shop.orders[job].done.map(|done| done.end);
        for &operation in &self.routes[job] {
            let span = Period { from, to: operation.end.max(from) };
            let mut account = Account { unexplained: vec![span], times: IndexMap::new() };
            self.explain(operation, previous_end, &mut account);
            let machine = self.shop.layout.held_by(operation).next().unwrap_or_default();
            steps.push(StepTimes {
                step: operation.step,
                machine,
                times: account.times.into_iter().collect(),
            });
            (from, previous_end) = (span.to, Some(operation.end));
        }
        steps
    }

    fn explain(&self, operation: &Operation, previous_end: Option<Time>, account: &mut Account) {
        let (shop, start) = (self.shop, operation.start);
        let step = shop.step(operation.job, operation.step);
        let machines: Vec<usize> = shop.layout.held_by(operation).collect();
        let needs = shop.mode_of(operation).map_or(&[][..], |mode| &mode.needs);
        let work = shop.mode_of(operation).map_or(0, |mode| mode.time);
        let calendar = shop.calendar_with(machines[0], needs);
        let closed = || calendar.closed.iter().copied().take_while(|period| period.from < operation.end);

        for part in calendar.open_parts(start, operation.end) {
            account.charge(Cause::Work, part);
        }
        if let Some(end) = previous_end {
            account.charge(Cause::RequiredWait, until(start.min(end + step.min_wait)));
        }
        if let Some(last) = step.after.iter().max_by_key(|link| self.ends[link.job] + link.wait) {
            account.charge(Cause::Part { job: last.job }, until(self.ends[last.job]));
            account.charge(Cause::RequiredWait, until(self.ends[last.job] + last.wait));
        }
        closed().for_each(|period| account.charge(Cause::Closed, period));
        for &machine in &machines {
            self.charge_machine(operation, machine, account);
        }
        needs.iter().for_each(|&need| self.charge_resource(need, start, work, account));
        for &machine in &machines {
            self.charge_crew(operation, machine, account);
        }
        if step.is_unbroken {
            for period in closed().filter(|period| period.to <= start) {
                account.charge(Cause::ShiftTooShort, Period { from: period.from - work, to: period.from });
            }
        }
        account.charge(Cause::HeldBack, until(operation.end));
    }

    /// The bookings of a machine before an operation, and the operation's own.
    fn queue(&self, operation: &Operation, machine: usize) -> (&[Booking<'a>], Period) {
        let all = &self.bookings[machine];
        let own = all.iter().position(|it| std::ptr::eq(it.operation, operation)).unwrap_or_default();
        (&all[..own], all[own].changeover)
    }

    fn charge_machine(&self, operation: &Operation, machine: usize, account: &mut Account) {
        let (own, (ahead, changeover)) = (&self.shop.machines[machine], self.queue(operation, machine));
        account.charge(Cause::Changeover, changeover);
        let other_work = Cause::Machine { machine, job: None };
        account.charge(other_work, until(own.free));
        for work in &own.history.unlisted {
            account.charge(other_work, Period { from: work.start, to: work.end });
        }
        let behind = |booking: &Booking| Cause::Machine { machine, job: Some(booking.operation.job) };
        for booking in ahead {
            account
                .charge(behind(booking), Period { from: booking.changeover.from, to: booking.operation.end });
        }
        if let Some(now) = self.shop.now().filter(|&now| now <= operation.start) {
            account.charge(Cause::BeforeReplanning, until(now));
        }
        // Where it stands idle between them, it waits for the next.
        ahead.iter().for_each(|booking| account.charge(behind(booking), until(booking.operation.end)));
    }

    fn charge_crew(&self, operation: &Operation, machine: usize, account: &mut Account) {
        let (_, changeover) = self.queue(operation, machine);
        if changeover.from < changeover.to {
            let crew = &self.shop.machines[machine].crew;
            for &need in crew {
                self.charge_resource(need, changeover.from, changeover.to - changeover.from, account);
            }
            // The machine is open, but none of the crew is there.
            for &Need { resource, .. } in crew {
                for period in
                    self.shop.resources[resource].closed().take_while(|it| it.from < changeover.from)
                {
                    account.charge(Cause::Resource { resource, job: None }, period);
                }
            }
        }
    }

    /// Charges the times before a task at which fewer than the need are free, and then those at which they would not
    /// have stayed free for all of its `length`.
    fn charge_resource(&self, need: Need, task_start: Time, length: Time, account: &mut Account) {
        let Some(from) = account.unexplained.first().map(|period| period.from) else { return };
        let shortages = self.shortages(need, Period { from, to: task_start });
        shortages.iter().for_each(|&(cause, period)| account.charge(cause, period));
        for (cause, period) in shortages {
            account.charge(cause, Period { from: period.from - length, to: period.from });
        }
    }

    /// The periods `within` in which fewer than the need are free. They may begin earlier.
    fn shortages(&self, need: Need, within: Period) -> Vec<(Cause, Period)> {
        let (resource, meets) =
            (&self.shop.resources[need.resource], |it: Period| it.to > within.from && it.from < within.to);
        let holders: Vec<&Duty> = self.duties[need.resource].iter().filter(|duty| meets(duty.span)).collect();
        let absences: Vec<_> = resource.shortages().filter(|absence| meets(absence.period)).collect();
        let periods =
            holders.iter().map(|duty| duty.span).chain(absences.iter().map(|absence| absence.period));
        let mut edges: Vec<Time> = periods.flat_map(|it| [it.from, it.to.min(within.to)]).collect();
        edges.sort_unstable();
        edges.dedup();
        let shortage = |pair: &[Time]| {
            let holds = |period: Period| (period.from..period.to).contains(&pair[0]);
            let present = absences.iter().find(|it| holds(it.period)).map_or(resource.count, |it| it.present);
            let holding = || holders.iter().filter(|duty| holds(duty.span));
            let job = holding().min_by_key(|duty| duty.span.to).map(|duty| duty.job);
            let is_short = holding().map(|duty| duty.count).sum::<u32>() + need.count > present;
            is_short.then_some((
                Cause::Resource { resource: need.resource, job },
                Period { from: pair[0], to: pair[1] },
            ))
        };
        edges.windows(2).filter_map(shortage).collect()
    }
}
