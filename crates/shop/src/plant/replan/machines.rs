//! Where each machine stands "now", from its pins, its unlisted work and the state that the instance gives it.

use super::Planned;
use crate::Time;
use crate::plant::{Period, PlantShop, Preparation, Resumption, Unlisted};

/// An operation that is pinned to a machine.
#[derive(Clone, Copy)]
struct Fixture {
    span: Period,
    family: usize,
}

/// Per machine, the pinned operations that start by `now`, in the order of time.
fn fixtures(shop: &PlantShop, now: Time) -> Vec<Vec<Fixture>> {
    let mut all = Vec::new();
    for pins in shop.pins_by_machine() {
        let begun = pins.into_iter().filter(|pin| pin.start <= now);
        all.push(
            begun
                .map(|pin| Fixture { span: shop.span_of(pin), family: shop.family(pin.job, pin.step) })
                .collect(),
        );
    }
    all
}

/// A machine's `free` and `family` hold at the moment `free`. If work began before that, they are not its first state
/// but a later report, and go into its history.
pub(super) fn admit_stated(shop: &mut PlantShop, now: Time) {
    let fixtures = fixtures(shop, now);
    for (own, fixtures) in shop.machines.iter_mut().zip(fixtures) {
        let (free, unlisted) = (own.free, &mut own.history.unlisted);
        let moment = free.min(now);
        let listed =
            fixtures.iter().map(|it| Unlisted { family: it.family, start: it.span.from, end: it.span.to });
        let before = unlisted.iter().copied().chain(listed).filter(|work| work.start < free);
        let last = before.max_by_key(|work| (work.start, work.end));
        // A listed operation that runs across that moment contradicts the report, which is refused as a conflict.
        let is_contradicted = fixtures.iter().any(|it| it.span.from < free && it.span.to > moment);
        let mut resumption = Resumption { now, at: now, prepared: None };
        if let Some(last) = last.filter(|_| !is_contradicted) {
            for work in unlisted.iter_mut().filter(|work| work.start < free) {
                work.end = work.end.min(free);
            }
            unlisted.push(Unlisted { family: own.family.unwrap_or(last.family), start: moment, end: moment });
            (own.free, own.family, resumption.at) = (0, None, free.max(now));
        }
        unlisted.sort_by_cached_key(|work| (work.start, work.end));
        own.resumption = Some(resumption);
    }
}

/// Makes the unlisted work give way to the pins, which are newer, and keeps only what bears on a listed operation.
pub(super) fn tidy_histories(shop: &mut PlantShop, now: Time) {
    let fixtures = fixtures(shop, now);
    for (own, fixtures) in shop.machines.iter_mut().zip(fixtures) {
        let spans = || fixtures.iter().map(|fixture| fixture.span);
        let mut kept: Vec<Unlisted> = Vec::new();
        for mut work in std::mem::take(&mut own.history.unlisted) {
            if spans().any(|span| (span.from..span.to).contains(&work.start) && work.end > span.from) {
                continue;
            }
            work.end =
                spans().map(|span| span.from).filter(|&from| from > work.start).fold(work.end, Time::min);
            let is_followed_by_listed = |last: &Unlisted| {
                spans().any(|span| (last.start, last.end) <= (span.from, span.to) && span.from < work.start)
            };
            if let Some(superseded) = kept.pop_if(|last| !is_followed_by_listed(last)) {
                work.end = work.end.max(superseded.end);
            }
            kept.push(work);
        }
        own.history.unlisted = kept;
        own.history.found_set_up.retain(|&start| spans().any(|span| span.from == start));
        own.history.found_set_up.dedup();
    }
}

/// An operation that has started had its changeover, even if today's data leave no time for it: the table may have
/// changed, or the earlier schedule may not tell what ran before.
pub(super) fn accept_past_changeovers(shop: &mut PlantShop, now: Time) {
    for (machine, fixtures) in fixtures(shop, now).into_iter().enumerate() {
        let (mut standing, mut unexplained) = (shop.standing(machine), Vec::new());
        for Fixture { span, family } in fixtures.into_iter().filter(|it| it.span.from < now) {
            let changeover = standing.approach(span, family);
            if changeover > 0 && shop.calendar(machine).finish(standing.free, changeover) > span.from {
                unexplained.push(span.from);
            }
            standing.run(span, family);
        }
        shop.machines[machine].history.found_set_up.extend(unexplained);
    }
}

/// A crew may make a changeover well before its operation. One that was over by `now` has left its machine set up,
/// whatever is planned there next. `next` is each machine's first operation that had not begun.
pub(super) fn admit_finished_changeovers(shop: &mut PlantShop, next: &[Option<&Planned>], now: Time) {
    let finished = |(machine, pins): (usize, &Vec<_>)| {
        let (planned, crew) = (next[machine]?, &shop.machines[machine].crew);
        let (standing, _) = shop.standing_now(machine, pins);
        let length = shop.changeover(machine, standing.family, planned.family);
        let start =
            planned.changeover_start.filter(|&it| it >= standing.free && length > 0 && !crew.is_empty())?;
        let end = shop.calendar_with(machine, crew).finish(start, length);
        (end <= now).then_some(Unlisted { family: planned.family, start, end })
    };
    let finished: Vec<_> = shop.pins_by_machine().iter().enumerate().map(finished).collect();
    for (machine, changeover) in shop.machines.iter_mut().zip(finished) {
        machine.history.unlisted.extend(changeover);
    }
}

/// Lets each machine resume once the work that has begun on it is over. `prepared` tells the changeover that it has
/// begun, from the shop, the machine and the family that it is set up for.
pub(super) fn set_resumptions(
    shop: &mut PlantShop,
    prepared: impl Fn(&PlantShop, usize, Option<usize>) -> Option<Preparation>,
) {
    let resumption = |(machine, pins): (usize, &Vec<_>)| {
        let Resumption { now, at, .. } = shop.machines[machine].resumption?;
        let (standing, _) = shop.standing_now(machine, pins);
        let at = at.max(standing.free);
        let prepared = prepared(shop, machine, standing.family)
            .map(|it| Preparation { since: it.since.max(standing.free), ..it })
            .filter(|it| it.since < now && at == now);
        Some(Resumption { now, at, prepared })
    };
    let resumptions: Vec<_> = shop.pins_by_machine().iter().enumerate().map(resumption).collect();
    for (machine, resumption) in shop.machines.iter_mut().zip(resumptions) {
        machine.resumption = resumption;
    }
}
