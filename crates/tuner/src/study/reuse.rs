//! Which of a stored study's runs mean the same in the present one, and copying those into its store.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use shoptune_core::error::Result;
use shoptune_core::space::{Configuration, Settings, Value};

use super::changes::Changes;
use super::identity::{has_same_budget, target_changes};
use super::{Set, Study};
use crate::record::{
    Answer, COST, Case, Criterion, Description, Flag, InstanceFacts, Meaning, Outcome, PartOf, Phase, Run,
    RunId, Status,
};
use crate::store::{Epoch, Store, Stored};

const PHASES: [Phase; 2] = [Phase::Train, Phase::Test];

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The same study goes on.
    Resume,
    /// Another study starts from it.
    Import,
}

/// Why a run cannot be used, in words.
type Obstacle = String;

pub struct Reuse<'a> {
    source: &'a Store,
    study: &'a Study,
    purpose: Purpose,
    pub changes: Changes,
    /// What rules every run out.
    general: Option<Obstacle>,
    /// The candidates that the present study could not ask for. The default is tested even if the space lacks it.
    outside_space: HashMap<u32, Obstacle>,
    passed_otherwise: HashMap<u32, Obstacle>,
    /// Per stored instance, its index in the present study.
    train: Vec<std::result::Result<u32, Obstacle>>,
    test: Vec<std::result::Result<u32, Obstacle>>,
    /// The stored and the present study's, if they differ.
    timeouts: Option<(Option<f64>, Option<f64>)>,
    /// The stored runs' criterion, if the present one differs, so that they are judged anew.
    former_criterion: Option<Criterion>,
}

#[derive(Default)]
pub struct Tally {
    pub training_runs: usize,
    pub usable_training_runs: usize,
    /// With the runs that each rules out.
    pub obstacles: IndexMap<Obstacle, usize>,
}

impl<'a> Reuse<'a> {
    /// `stored` is the source's meaning in present terms, and `current` the present study's.
    pub fn new(
        source: &'a Store,
        stored: &Meaning,
        study: &'a Study,
        current: &Meaning,
        purpose: Purpose,
    ) -> Result<Self> {
        let description: Description = source.require()?;
        let changes = Changes::between(stored, current, study, purpose);
        let general = if description.is_comparison() {
            Some("they are a comparison's".to_owned())
        } else {
            let of_parts = || changes.obstacles.get(&PartOf::Target).cloned();
            target_changes(&stored.target, &current.target).into_iter().next().or_else(of_parts)
        };
        let places = |phase: Phase, listed: &[InstanceFacts]| {
            let (before, set) = (stored.instances(phase), study.set(phase));
            if !has_same_budget(before, set) {
                let changed = if phase == Phase::Train { "`run_budget`" } else { "the test set's budget" };
                return vec![Err(format!("{changed} changed")); listed.len()];
            }
            let mut places = instance_places(listed, &before.digests, set, study.rules.scored_by_evaluator);
            for (place, digest) in places.iter_mut().zip(&before.digests) {
                if let Some(obstacle) = changes.obstacles.get(&PartOf::Instance(digest.clone())) {
                    *place = Err(obstacle.clone());
                }
            }
            places
        };
        let timeouts = (stored.timeout_seconds, current.timeout_seconds);
        let mut reuse = Self {
            source,
            study,
            purpose,
            general,
            outside_space: HashMap::new(),
            passed_otherwise: HashMap::new(),
            train: places(Phase::Train, &description.train),
            test: places(Phase::Test, &description.test),
            timeouts: (timeouts.0 != timeouts.1).then_some(timeouts),
            former_criterion: Some(description.criterion.clone())
                .filter(|former| *former != study.rules.criterion),
            changes,
        };
        reuse.examine_candidates(&description)?;
        Ok(reuse)
    }

    fn examine_candidates(&mut self, description: &Description) -> Result<()> {
        let Description { switches, flags, .. } = self.study.description();
        let flag_of = |flags: &[Flag], name: &str| flags.iter().find(|flag| flag.name == name).cloned();
        let respelt: Vec<&String> = description
            .switches
            .iter()
            .filter(|before| switches.iter().any(|now| now.0 == before.0 && now.1 != before.1))
            .map(|(name, _)| name)
            .chain(
                description
                    .parameter_names
                    .iter()
                    .filter(|name| flag_of(&description.flags, name) != flag_of(&flags, name)),
            )
            .collect();
        let mut identities = HashSet::new();
        self.source.each_candidate(|candidate, settings| {
            if let Some(name) = respelt.iter().find(|name| settings.contains_key(**name)) {
                self.passed_otherwise.insert(candidate, format!("the switch of `{name}` changed"));
            }
            let changed_choice = settings.iter().find_map(|(parameter, value)| {
                self.changes
                    .obstacles
                    .get(&PartOf::Choice { parameter: parameter.clone(), label: value.to_string() })
            });
            self.passed_otherwise.extend(changed_choice.map(|obstacle| (candidate, obstacle.clone())));
            match self.study.configuration_of(&settings) {
                Ok(configuration) if identities.insert(configuration.identity()) => {}
                Ok(_) => {
                    drop(self.outside_space.insert(candidate, "two configurations have become one".into()))
                }
                Err(obstacle) => drop(self.outside_space.insert(candidate, obstacle)),
            }
            Ok(())
        })
    }

    /// Gives the run the cost that the present criterion makes of its measures. Returns whether they suffice for that.
    fn judge_anew(&self, Stored { run, details, .. }: &mut Stored) -> Result<bool> {
        let (Some(former), Some(cost)) = (&self.former_criterion, run.status.number()) else {
            return Ok(true);
        };
        let (rules, mut measures) = (&self.study.rules, self.source.observations(details)?.measures);
        let own_cost = measures.shift_remove(COST).or(former.is_plain().then_some(cost));
        let outcome = Outcome {
            measures,
            seconds: run.seconds,
            reported_time: run.reported_time,
            steps: run.steps.map(u64::from),
            ..Outcome::new(own_cost.map_or(Answer::Measured, Answer::Cost))
        };
        let cap = rules.cutoff().and(own_cost).filter(|_| matches!(run.status, Status::Capped(_)));
        let outcome = rules.criterion.judge(outcome, cap, rules.cutoff());
        if outcome.failure().is_some() {
            return Ok(false);
        }
        *run = Run::new(run.id, &outcome, cap);
        details.set_measures(&outcome.measures);
        Ok(true)
    }

    /// The index of the run's instance in the present study, if the run can be used. It is then [judged anew](Self::judge_anew).
    fn place(&self, stored: &mut Stored) -> Result<std::result::Result<u32, &str>> {
        let (has_measures, run) = (self.judge_anew(stored)?, &stored.run);
        let instances = if run.id.phase == Phase::Train { &self.train } else { &self.test };
        let instance = instances.get(run.id.instance as usize).ok_or_else(|| self.source.misfit())?;
        let outside = self.outside_space.get(&run.id.candidate).filter(|_| run.id.phase == Phase::Train);
        let obstacle = self.general.as_ref().or(self.passed_otherwise.get(&run.id.candidate)).or(outside);
        // Under another timeout, a run that failed might have ended, and a slow one might not have.
        let hangs_on_timeout = self.timeouts.is_some_and(|(before, now)| match run.status {
            Status::Failed => before.is_some_and(|before| run.seconds >= before),
            _ => now.is_some_and(|now| run.seconds > now),
        });
        Ok(match (obstacle, instance) {
            (Some(obstacle), _) | (None, Err(obstacle)) => Err(obstacle),
            _ if !has_measures => Err("they lack a measure that `objective` or `constraints` names"),
            _ if hangs_on_timeout => Err("the timeout changed, and would have decided them otherwise"),
            (None, &Ok(instance)) => {
                let cases = &self.study.set(run.id.phase).cases;
                let is_run_here = cases.binary_search(&Case { instance, ..run.id.case() }).is_ok();
                if is_run_here { Ok(instance) } else { Err("their budget is another class's") }
            }
        })
    }

    pub fn tally(&self) -> Result<Tally> {
        let mut tally = Tally::default();
        // Another study's test runs are a saving that nobody counts on.
        let phases = if self.purpose == Purpose::Resume { &PHASES[..] } else { &PHASES[..1] };
        for &phase in phases {
            self.source.each_run(phase, |mut stored| {
                let place = self.place(&mut stored)?;
                tally.training_runs += usize::from(phase == Phase::Train);
                tally.usable_training_runs += usize::from(phase == Phase::Train && place.is_ok());
                if let Err(obstacle) = place {
                    *tally.obstacles.entry(obstacle.to_owned()).or_default() += 1;
                }
                Ok(())
            })?;
        }
        Ok(tally)
    }

    /// The training runs at the full fidelity that cannot be used.
    pub fn unusable_runs(&self) -> Result<Vec<Run>> {
        let mut runs = Vec::new();
        self.source.each_run(Phase::Train, |mut stored| {
            // A cost by another objective would point elsewhere.
            let is_guide = self.judge_anew(&mut stored)? && stored.run.id.budget.is_as_stated();
            let run = stored.run;
            runs.extend((is_guide && self.place(&mut stored)?.is_err()).then_some(run));
            Ok(())
        })?;
        Ok(runs)
    }

    /// Copies the usable runs to the places that the present study gives their pairs. Candidates keep their
    /// numbers. Returns the numbers of those that came along.
    pub fn copy_into(&self, store: &Store) -> Result<HashSet<u32>> {
        let mut candidates = HashSet::new();
        for phase in PHASES {
            let mut pairs =
                if phase == Phase::Train { self.study.pairs.clone() } else { self.study.test_pairs() };
            self.source.each_run(phase, |mut stored| {
                if let Ok(instance) = self.place(&mut stored)? {
                    pairs.inherit_pair_of(RunId { instance, ..stored.run.id });
                }
                Ok(())
            })?;
            let inherited = pairs.inherited_places();
            self.source.each_run(phase, |mut stored| {
                let Ok(instance) = self.place(&mut stored)? else { return Ok(()) };
                stored.run.id.instance = instance;
                let position = pairs.position(stored.run.id.case()).ok_or_else(|| self.source.misfit())?;
                stored.run.id.pair = inherited[&(position, stored.run.id.seed)] as u32;
                if self.purpose == Purpose::Import {
                    stored.epoch = Epoch::IMPORTED;
                }
                candidates.insert(stored.run.id.candidate);
                store.add_run(&stored)
            })?;
        }
        self.source.each_candidate(|candidate, settings| {
            if !candidates.contains(&candidate) {
                return Ok(());
            }
            // The present study's spelling, which has any option that the solver has gained since.
            let respelt = self.study.configuration_of(&settings).map(|one| self.study.space.settings(&one));
            store.add_candidate(
                candidate,
                &serde_json::to_string(&respelt.unwrap_or(settings)).unwrap_or_default(),
            )
        })?;
        Ok(candidates)
    }
}

/// An instance is known by its content. Of several alike, each stored one takes the next in the present study.
fn instance_places(
    listed: &[InstanceFacts],
    digests: &[String],
    set: &Set,
    must_keep_number: bool,
) -> Vec<std::result::Result<u32, Obstacle>> {
    let mut free: HashMap<&str, Vec<u32>> = HashMap::new();
    for (index, instance) in set.instances.iter().enumerate().rev() {
        free.entry(&instance.digest).or_default().push(index as u32);
    }
    let place = |(before, (facts, digest)): (u32, (&InstanceFacts, &String))| {
        match free.get_mut(digest.as_str()).and_then(Vec::pop) {
            None => Err(format!("the instance {} changed or was removed", facts.name)),
            // An evaluator finds a run's output by its instance's number.
            Some(now) if must_keep_number && now != before => {
                Err("the order of the instances changed".to_owned())
            }
            Some(now) => Ok(now),
        }
    };
    (0..).zip(listed.iter().zip(digests)).map(place).collect()
}

impl Study {
    /// The configuration that the target would be given just as it was given `stored`.
    pub(super) fn configuration_of(&self, stored: &Settings) -> std::result::Result<Configuration, Obstacle> {
        let parameters = self.space.parameters();
        let coordinate = |position: usize, domain: &shoptune_core::space::Domain| {
            let value = stored.get(&parameters[position].name).or(parameters[position].default.as_ref());
            value.and_then(|value| domain.coordinate(value).ok()).unwrap_or_else(|| domain.at_share(0.0))
        };
        let configuration =
            self.space.build(coordinate).ok_or("their configurations are no longer allowed")?;
        let settings = self.space.settings(&configuration);
        let is_same = |before: &Value, now: &Value| before == now || before.to_string() == now.to_string();
        for (name, value) in &settings {
            let default =
                || self.space.position(name).ok().and_then(|position| parameters[position].default.as_ref());
            match stored.get(name) {
                Some(before) if is_same(before, value) => {}
                Some(_) => return Err(format!("`{name}` can no longer take their values")),
                // A solver's new option, at its default, does what the solver did before.
                None if self.target.kind().solver().is_some() && default() == Some(value) => {}
                None => return Err(format!("they have no value of `{name}`")),
            }
        }
        match stored.keys().find(|name| !settings.contains_key(*name)) {
            Some(name) => Err(format!("`{name}` was removed or is no longer active")),
            None => Ok(configuration),
        }
    }
}

impl Tally {
    /// The commonest obstacles, a line each.
    pub fn obstacle_lines(&self) -> String {
        const SHOWN: usize = 8;
        let mut obstacles: Vec<(&Obstacle, &usize)> = self.obstacles.iter().collect();
        obstacles.sort_by_cached_key(|(_, runs)| std::cmp::Reverse(**runs));
        let line = |&(obstacle, &runs): &(&Obstacle, &usize)| {
            format!("\n    {}: {obstacle}", shoptune_core::plural::counted(runs, "run"))
        };
        let more =
            (obstacles.len() > SHOWN).then(|| format!("\n    and {} more reasons", obstacles.len() - SHOWN));
        obstacles.iter().take(SHOWN).map(line).chain(more).collect()
    }
}
