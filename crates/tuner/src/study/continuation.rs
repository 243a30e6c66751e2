//! How a study takes up its folder: afresh, from another study's runs, by replay, or in a new epoch.

use std::path::Path;

use shoptune_core::error::{Error, Result};
use shoptune_core::front_end::Argument::{MaxRuns, Out, StartFrom, WallTime};
use shoptune_core::plural::{count, counted};

use super::changes::in_present_terms;
use super::identity::{has_same_budget, revision_change};
use super::reuse::{Purpose, Reuse};
use super::{Folder, Study};
use crate::engine::{Event, EventSink};
use crate::record::{Conclusion, Description, Meaning, Phase, Standing, StopReason, Usage};
use crate::store::{Epoch, Prior, Showcase, Store};
use crate::target::Identity;

/// What a store says of its study, apart from the runs.
struct Earlier {
    description: Description,
    meaning: Meaning,
    epoch: Epoch,
    conclusion: Conclusion,
    standing: Standing,
    usage: Usage,
}

impl Earlier {
    fn of(store: &Store, study: &Study, identity: &Identity) -> Result<Self> {
        Ok(Self {
            description: store.require()?,
            meaning: in_present_terms(store.require()?, study, identity),
            epoch: store.require()?,
            conclusion: store.get()?.unwrap_or_default(),
            standing: store.get()?.unwrap_or_default(),
            usage: store.get()?.unwrap_or_default(),
        })
    }

    fn leader(&self) -> Option<u32> {
        self.conclusion.winner.or(self.standing.leader)
    }
}

/// A new study, with the runs of the one in `from` that it can use.
pub fn start(study: &Study, folder: &Folder, from: Option<&Path>, events: &mut EventSink) -> Result<Store> {
    let identity = study.target.identity();
    let (mut description, meaning) = (study.description(), study.meaning(&identity));
    let mut epoch = Epoch { number: Epoch::FIRST, choices: Some(study.choices()), ..Epoch::default() };
    let mut conclusion = Conclusion::default();
    let source = from.map(Store::open_to_read).transpose()?;
    Store::prepare(&folder.path, |store| {
        if let Some((source, from)) = source.as_ref().zip(from) {
            let earlier = Earlier::of(source, study, &identity)?;
            let reuse = Reuse::new(source, &earlier.meaning, study, &meaning, Purpose::Import)?;
            let tally = reuse.tally()?;
            let leader = earlier.leader().filter(|_| earlier.description.criterion == description.criterion);
            let (usable, all) = (tally.usable_training_runs, tally.training_runs);
            let found =
                format!("{} of the {} in {}", count(usable), counted(all, "training run"), from.display());
            // A class is meant to leave the other classes' instances out.
            let prior = match folder.is_of_class() {
                true => None,
                false => study.prior_from(source, &reuse.unusable_runs()?, leader)?,
            };
            events(match (usable, all - usable) {
                _ if folder.is_of_class() => Event::Status(format!("reusing {found}")),
                _ if prior.is_some() => Event::Warning(format!(
                    "reusing {found}; the others only suggest where to look:{}",
                    tally.obstacle_lines()
                )),
                (0, _) => Event::Warning(format!(
                    "{found} can be used, so the study starts afresh{}",
                    tally.obstacle_lines()
                )),
                (_, 0) => Event::Status(format!("reusing {found}")),
                _ => Event::Status(format!(
                    "reusing {found}; the others are left out:{}",
                    tally.obstacle_lines()
                )),
            });
            description
                .history
                .push(format!("The study started from {found}. They do not count against its budget."));
            description.history.extend(warn_of_changes(&reuse, usable, Purpose::Import, events));
            prior.map_or(Ok(()), |prior| store.set(&prior))?;
            let candidates = reuse.copy_into(store)?;
            epoch.first_candidate = candidates.iter().max().map_or(0, |last| last + 1);
            epoch.leader = leader.filter(|leader| candidates.contains(leader));
            if earlier.meaning.test.digests.iter().any(|digest| meaning.test.digests.contains(digest)) {
                conclusion.consultations = earlier.conclusion.consultations;
            }
        }
        store.set(&description)?;
        store.set(&meaning)?;
        store.set(&conclusion)?;
        store.set(&epoch)
    })?
    .install()
}

/// A new study in a temporary store.
pub fn start_without_folder(study: &Study) -> Result<Store> {
    let store = Store::temporary()?;
    store.set(&study.description())?;
    store.set(&Conclusion::default())?;
    store.set(&Epoch { number: Epoch::FIRST, ..Epoch::default() })?;
    Ok(store)
}

/// The store to go on in; `None` if there is nothing left to do.
pub fn resume(
    study: &Study,
    folder: &Folder,
    source: Store,
    events: &mut EventSink,
) -> Result<Option<Store>> {
    let identity = study.target.identity();
    let (earlier, meaning, choices) =
        (Earlier::of(&source, study, &identity)?, study.meaning(&identity), study.choices());
    if let Some(change) = revision_change(&earlier.meaning, &meaning) {
        let has_same_instances = [Phase::Train, Phase::Test]
            .into_iter()
            .all(|phase| earlier.meaning.instances(phase).digests == meaning.instances(phase).digests);
        if earlier.conclusion.complete
            && has_same_instances
            && !trains_on(&earlier, &study.description(), true)
        {
            events(Event::Status(format!("the study is complete already, though {change}")));
            return Ok(None);
        }
        drop(source);
        folder.set_aside(&change, events)?;
        return start(study, folder, None, events).map(Some);
    }
    let reuse = Reuse::new(&source, &earlier.meaning, study, &meaning, Purpose::Resume)?;
    let runs = ensure_same_study(study, &earlier, &reuse).map_err(|error| error.in_file(&folder.path))?;
    let mut description = Description { history: earlier.description.history.clone(), ..study.description() };
    description.history.extend(warn_of_changes(&reuse, runs, Purpose::Resume, events));
    let same_training = earlier.meaning.train.digests == meaning.train.digests;
    let is_replayable = same_training && earlier.epoch.choices.as_ref() == Some(&choices);
    let same_test = earlier.meaning.test.digests == meaning.test.digests
        && has_same_budget(&earlier.meaning.test, &study.test)
        && earlier.description.test_pairs == description.test_pairs
        && (earlier.description.measures_ablation || !description.measures_ablation)
        && has_same_default(&earlier.description, &description);
    let same_criterion = earlier.description.criterion == description.criterion;
    let same_goal = same_criterion && earlier.description.aim == description.aim;
    let keeps_winner =
        earlier.conclusion.winner.is_some() && same_goal && !trains_on(&earlier, &description, is_replayable);
    if keeps_winner && same_test && earlier.conclusion.complete {
        events(Event::Status(format!(
            "the study is complete already{}",
            how_to_extend(earlier.conclusion.stop_reason)
        )));
        return Ok(None);
    }
    if is_replayable && same_test && (keeps_winner || earlier.conclusion.winner.is_none()) {
        events(Event::Status(format!("resuming with {}", counted(runs, "recorded run"))));
        drop(reuse);
        drop(source);
        let store = Store::open_to_write(&folder.path)?;
        store.set(&description)?;
        return store.set(&meaning).map(|()| Some(store));
    }
    events(Event::Status(format!("going on from {}", counted(runs, "recorded run"))));
    if !same_goal {
        let runs = counted(runs, "training run");
        description.history.push(format!(
            "The objective, the constraints or the aim changed after {runs}, which were judged anew."
        ));
    } else if earlier.conclusion.winner.is_some() && !keeps_winner {
        description.history.push(format!("The study was extended after {}.", counted(runs, "training run")));
    }
    let next = Store::prepare(&folder.path, |store| {
        let candidates = reuse.copy_into(store)?;
        store.set(&Epoch {
            number: earlier.epoch.number + 1,
            choices: Some(choices),
            first_candidate: candidates.iter().max().map_or(0, |last| last + 1),
            leader: earlier.leader().filter(|leader| same_goal && candidates.contains(leader)),
            began_at_seconds: earlier.usage.wall_seconds,
        })?;
        store.set(&description)?;
        store.set(&meaning)?;
        store.set(&earlier.usage)?;
        source.get::<Prior>()?.filter(|_| same_criterion).map_or(Ok(()), |prior| store.set(&prior))?;
        if !keeps_winner {
            return store.set(&Conclusion {
                consultations: earlier.conclusion.consultations,
                ..Conclusion::default()
            });
        }
        // Other instances move the pairs to other places, and a design is known by those places.
        let design = earlier.standing.design.clone().filter(|_| same_training);
        store.set(&Standing { design, ..earlier.standing.clone() })?;
        store.set(&source.get()?.unwrap_or(Showcase(None)))?;
        store.set(&Conclusion { complete: false, default: None, ..earlier.conclusion.clone() })
    })?;
    drop(reuse);
    drop(source);
    next.install().map(Some)
}

/// A resumed study keeps every run, its seed and its strategy. Returns the number of its training runs.
fn ensure_same_study(study: &Study, earlier: &Earlier, reuse: &Reuse) -> Result<usize> {
    let (tally, before) = (reuse.tally()?, &earlier.description);
    let change = if !tally.obstacles.is_empty() {
        format!("the study has changed, and some of its runs would be lost:{}", tally.obstacle_lines())
    } else if tally.training_runs == 0 {
        return Ok(0);
    } else if before.seed != study.pairs.seed {
        format!("the seed changed from {} to {}", before.seed, study.pairs.seed)
    } else if before.strategy != study.rules.strategy.name() {
        format!("the strategy changed from {} to {}", before.strategy, study.rules.strategy.name())
    } else {
        return Ok(tally.training_runs);
    };
    let remedy = if reuse.changes.can_be_vouched_for {
        format!(
            "undo the change, or choose another {Out}; if the change leaves all costs as they were, name a `target_version` to keep the runs"
        )
    } else if !StartFrom.is_offered() {
        format!("undo the change, or choose another {Out}")
    } else {
        format!(
            "undo the change, or start another study from these runs: {StartFrom} this folder, with another {Out}"
        )
    };
    Err(Error::input(format!("cannot resume, because {change}"), remedy))
}

/// Says why the `runs` that are kept may not hold. Returns a line for the study's history, if there is a reason.
fn warn_of_changes(reuse: &Reuse, runs: usize, purpose: Purpose, events: &mut EventSink) -> Option<String> {
    if runs == 0 {
        return None;
    }
    for caveat in reuse.changes.caveats(&counted(runs, "run")) {
        events(Event::Warning(format!("{caveat}; {}", reuse.changes.remedy(purpose))));
    }
    reuse.changes.history(&counted(runs, "training run"))
}

/// A solver's default may have gained options since.
fn has_same_default(before: &Description, now: &Description) -> bool {
    match (&before.default, &now.default) {
        (Some(before), Some(now)) => before.iter().all(|(name, value)| now.get(name) == Some(value)),
        (before, now) => before.is_none() && now.is_none(),
    }
}

/// Whether a study that has its winner has reason and budget to look for a better one.
fn trains_on(earlier: &Earlier, now: &Description, is_unchanged: bool) -> bool {
    // No limit is the highest.
    fn is_raised<T: PartialOrd>(before: Option<T>, now: Option<T>) -> bool {
        before.is_some_and(|before| now.is_none_or(|now| now > before))
    }
    let before = &earlier.description;
    let more_runs = is_raised(before.max_runs, now.max_runs);
    let more_wall_time = is_raised(before.max_wall_seconds, now.max_wall_seconds);
    let more_reported_time = is_raised(before.max_reported_time, now.max_reported_time);
    match earlier.conclusion.stop_reason {
        Some(StopReason::MaxRuns) => more_runs,
        Some(StopReason::MaxTime) => more_wall_time,
        Some(StopReason::ReportedTime) => more_reported_time,
        Some(StopReason::Decided | StopReason::TargetCost | StopReason::Patience) => !is_unchanged,
        // Format 1 kept no reason.
        None => more_runs || more_wall_time || more_reported_time,
    }
}

fn how_to_extend(reason: Option<StopReason>) -> String {
    match reason {
        Some(StopReason::MaxRuns) | None => format!("; a larger {MaxRuns} extends it"),
        Some(StopReason::MaxTime) => format!("; a longer {WallTime} extends it"),
        Some(StopReason::ReportedTime) => "; a larger `running_time.budget` or maxTime extends it".into(),
        Some(StopReason::Decided | StopReason::TargetCost | StopReason::Patience) => String::new(),
    }
}
