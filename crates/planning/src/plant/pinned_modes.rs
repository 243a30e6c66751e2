//! Picks who does a running or pinned operation, where its row leaves a choice among people.

use shoptune_core::notices::Notices;
use shoptune_core::shape::Entries;

use super::resources::Team;
use crate::instance::file::{ClosedEntry, JobEntry, PinEntry, StageTime};

/// The search for people who are all free gives up after so many tries. The instance then says who is taken twice.
const MOST_TRIES: usize = 100_000;

/// One way to do a pinned operation. Pauses are left out of its period.
struct Choice {
    /// From 1; `None` for an operation without `modes`.
    mode: Option<u64>,
    from: f64,
    to: f64,
    team: Team,
}

pub fn choose_pinned_modes(
    jobs: &mut [JobEntry],
    resources: &Team,
    closed: &[ClosedEntry],
    notices: &Notices,
) {
    let mut choices: Vec<Vec<Choice>> = jobs
        .iter()
        .flat_map(|job| job.pinned.iter().flatten().map(move |pin| choices_of(job, pin)))
        .collect();
    if choices.iter().all(|own| own.len() < 2) {
        return;
    }
    let is_away = |name: &String, moment: f64| {
        let is_now = |it: &&ClosedEntry| {
            it.present.is_none() && it.from.0 <= moment && it.to.is_none_or(|to| moment < to.0)
        };
        closed.iter().filter(is_now).any(|it| it.resources.iter().flatten().any(|own| own == name))
    };
    for own in &mut choices {
        own.sort_by_cached_key(|choice| choice.team.keys().any(|name| is_away(name, choice.from)));
    }
    let picks = free_picks(&choices, resources).unwrap_or_else(|| vec![0; choices.len()]);
    let pins = jobs.iter_mut().flat_map(|job| job.pinned.iter_mut().flatten());
    for ((pin, own), pick) in pins.zip(&choices).zip(picks).filter(|((_, own), _)| own.len() > 1) {
        pin.mode = own[pick].mode;
    }
    notices.note("a running or pinned step that leaves a choice among people gets the first who is free; name one in its row to settle it");
}

fn choices_of(job: &JobEntry, pin: &PinEntry) -> Vec<Choice> {
    let mut choices = Vec::new();
    let is_meant = |&(_, number): &(_, u64)| pin.operation.is_none_or(|own| own == number);
    for operation in
        job.operations.iter().flatten().zip(1..).filter(is_meant).filter_map(|(it, _)| it.as_ref())
    {
        let modes = operation
            .modes
            .iter()
            .flatten()
            .zip(1..)
            .filter(|(mode, _)| pin.machine.as_ref() == Some(&mode.machine));
        let team = |needs: &Option<Entries<u64>>| needs.clone().unwrap_or_default().0;
        let from = pin.start.0;
        choices.extend(modes.map(|(mode, number)| Choice {
            mode: Some(number),
            from,
            to: from + mode.time.0,
            team: team(&mode.needs),
        }));
        if let Some(StageTime::ByMachine(times)) = &operation.times {
            let time = pin.machine.as_ref().and_then(|machine| times.0.get(machine));
            choices.extend(time.map(|time| Choice {
                mode: None,
                from,
                to: from + time.0,
                team: team(&operation.needs),
            }));
        }
    }
    choices
}

/// A choice for each pin, so that those which overlap hold no more than there is. It backtracks.
fn free_picks(choices: &[Vec<Choice>], resources: &Team) -> Option<Vec<usize>> {
    let (mut picks, mut next) = (Vec::<usize>::new(), 0);
    for _ in 0..MOST_TRIES {
        let Some(own) = choices.get(picks.len()) else { return Some(picks) };
        let is_free = |choice: &Choice| {
            let picked = || choices.iter().zip(&picks).filter_map(|(own, &pick)| own.get(pick));
            let overlapping = || picked().filter(|other| other.from < choice.to && choice.from < other.to);
            choice.team.iter().all(|(name, count)| {
                count + overlapping().filter_map(|other| other.team.get(name)).sum::<u64>() <= resources[name]
            })
        };
        match (next..own.len().max(1)).find(|&pick| own.get(pick).is_none_or(is_free)) {
            Some(pick) => {
                picks.push(pick);
                next = 0;
            }
            None => next = picks.pop()? + 1,
        }
    }
    None
}
