//! What each strategy decides is pinned to [`REVISION`], since a stored study replays its journal only under the same decisions.

use xxhash_rust::xxh3::Xxh3;

use super::criteria::{constrained, with_two_objectives};
use super::*;
use crate::record::Aim;
use crate::strategy::{Capping, REVISION, TestKind};

/// Per revision and strategy, a digest for each of [`Setting::ALL`]. Rows are added, and never edited.
#[rustfmt::skip]
const DIGESTS: &[(u32, StrategyKind, [u32; 6])] = &[
    (3, StrategyKind::Race, [0x66fe5c00, 0xf754ce2a, 0xf1e61e51, 0xcbd10491, 0x065bae1a, 0xcb4ea70e]),
    (3, StrategyKind::Search, [0x46a88dc7, 0xfac1edb2, 0x049aab31, 0x29971633, 0x74e056d1, 0x8baadd25]),
    (3, StrategyKind::IteratedRace, [0x0eb514f4, 0x9566d22f, 0x39afa202, 0xc5bdeaad, 0xbcc85982, 0x8d8f976c]),
    (3, StrategyKind::Factorial, [0xdf7bd9e4, 0x8aaf312a, 0x10e4f3ae, 0xd1dbde4d, 0xd1dbde4d, 0x5f79b320]),
    (4, StrategyKind::Race, [0x66fe5c00, 0xf754ce2a, 0xf1e61e51, 0xcbd10491, 0x065bae1a, 0xcb4ea70e]),
    (4, StrategyKind::Search, [0xe96c0a8a, 0x160e6938, 0xa948a2f9, 0x10012864, 0x350fa82d, 0xc5ab4808]),
    (4, StrategyKind::IteratedRace, [0x0eb514f4, 0x9566d22f, 0x39afa202, 0xc5bdeaad, 0xbcc85982, 0x8d8f976c]),
    (4, StrategyKind::Factorial, [0xdf7bd9e4, 0x8aaf312a, 0x10e4f3ae, 0xd1dbde4d, 0xd1dbde4d, 0x5f79b320]),
    (5, StrategyKind::Race, [0x66fe5c00, 0xf754ce2a, 0xf1e61e51, 0xcbd10491, 0x065bae1a, 0xcb4ea70e]),
    (5, StrategyKind::Search, [0xe96c0a8a, 0x160e6938, 0xa948a2f9, 0x10012864, 0x350fa82d, 0xc5ab4808]),
    (5, StrategyKind::IteratedRace, [0x0eb514f4, 0x9566d22f, 0x39afa202, 0xc5bdeaad, 0xbcc85982, 0x8d8f976c]),
    (5, StrategyKind::Factorial, [0xdf7bd9e4, 0x8aaf312a, 0x10e4f3ae, 0xd1dbde4d, 0xd1dbde4d, 0x5f79b320]),
    (6, StrategyKind::Race, [0x66fe5c00, 0xf754ce2a, 0xf1e61e51, 0xcbd10491, 0x065bae1a, 0xcb4ea70e]),
    (6, StrategyKind::Search, [0xe96c0a8a, 0x160e6938, 0xa948a2f9, 0x10012864, 0x350fa82d, 0xc5ab4808]),
    (6, StrategyKind::IteratedRace, [0x0eb514f4, 0x9566d22f, 0x39afa202, 0xc5bdeaad, 0xbcc85982, 0x8d8f976c]),
    (6, StrategyKind::Factorial, [0xdf7bd9e4, 0x8aaf312a, 0x10e4f3ae, 0xd1dbde4d, 0xd1dbde4d, 0x5f79b320]),
];

/// Per revision, the digests of a search with a constraint and of one for a front.
const DIGESTS_WITH_MEASURES: &[(u32, [u32; 2])] = &[(6, [0xf16ca8e4, 0x5ed9360e])];

const STRATEGIES: [StrategyKind; 4] =
    [StrategyKind::Race, StrategyKind::Search, StrategyKind::IteratedRace, StrategyKind::Factorial];
const RUNS: u64 = 240;
const INSTANCES: usize = 6;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Setting {
    /// The target ignores its seed, and the study says so.
    Exact,
    Noisy,
    /// Running times under a cutoff and adaptive capping, tuned for their mean.
    Capped,
    /// One region always fails, one is rejected, and some other runs fail by chance.
    Failing,
    /// Runs are told as they end, on several workers.
    Asynchronous,
    /// A second epoch goes on from the runs of a first.
    Extended,
}

impl Setting {
    const ALL: [Self; 6] =
        [Self::Exact, Self::Noisy, Self::Capped, Self::Failing, Self::Asynchronous, Self::Extended];

    fn rules(self, strategy: StrategyKind) -> Rules {
        let mut rules = Rules { asynchronous: self == Self::Asynchronous, ..Rules::new(strategy) };
        rules.factorial.then_race = self == Self::Noisy;
        if self == Self::Capped {
            (rules.aim, rules.test) = (Aim::Mean, TestKind::TTest);
            rules.capping = Some(Capping { digits: 2, penalty: 10.0, is_time: true, ..Capping::new(8.0) });
        }
        rules
    }

    fn cost(self, x: &Configuration, instance: usize, noise: &mut Random) -> f64 {
        let depth = x.get(2).map_or(0.6, |depth| 0.2 * depth);
        let usual = (1.0 + instance as f64 / 3.0) * (1.0 + 0.3 * (at(x, 0) - 2.0).abs() + depth);
        match self {
            Self::Exact => usual,
            Self::Failing if at(x, 0) >= 4.0 && at(x, 1) == 0.0 => f64::NAN,
            Self::Failing if at(x, 0) < 1.5 || noise.chance(0.05) => f64::INFINITY,
            _ => usual * libm::exp(0.3 * noise.normal()),
        }
    }
}

/// A number, a choice, and an integer that only some of the choices have.
fn mixed_space(strategy: StrategyKind) -> Space {
    let size = if strategy.enumerates() { Range::integer(1, 4) } else { Range::real(0.5, 5.0).log() };
    let parameters = vec![
        Parameter::new("size", Domain::Range(size)),
        Parameter::new("method", Domain::categorical(["a", "b", "c"])),
        Parameter::new("depth", Domain::Range(Range::integer(1, 2))).when("method", &["b", "c"]),
    ];
    Space::new(parameters).unwrap()
}

fn digest(strategy: StrategyKind, setting: Setting) -> u32 {
    let space = mixed_space(strategy);
    let mut simulation = Simulation::new(&space, setting.rules(strategy), INSTANCES, 1, RUNS);
    simulation.pairs.deterministic = setting == Setting::Exact;
    simulation.workers = 4;
    simulation.initial.extend(space.build(|_, domain| domain.at_share(0.6)));
    let cost: Cost = &|x, instance, noise| setting.cost(x, instance, noise);
    let mut outcome = simulate_with(&simulation, cost);
    if setting == Setting::Extended {
        outcome = checked(&simulation, Some(&outcome), &mut timed_by_cost(cost));
    }
    digest_of(&outcome)
}

/// Of every run that is asked for, in order and with its bound, and of the winner.
fn digest_of(outcome: &Simulated) -> u32 {
    let mut hasher = Xxh3::new();
    for id in outcome.runs.iter().map(|run| run.id) {
        hasher.update(&[id.candidate, id.pair, id.instance, id.seed].map(u32::to_le_bytes).concat());
    }
    for bound in outcome.bounds.iter().flatten() {
        hasher.update(&bound.to_le_bytes());
    }
    for configuration in outcome.configurations.iter().map(|(_, one)| one).chain([&outcome.winner]) {
        hasher.update(&configuration.identity().to_le_bytes());
    }
    hasher.digest() as u32
}

#[test]
fn every_strategy_decides_as_it_did_when_the_revision_was_set() {
    let (mut rows, mut changes, mut is_unrecorded) = (String::new(), Vec::new(), false);
    for strategy in STRATEGIES {
        let digests = Setting::ALL.map(|setting| digest(strategy, setting));
        let written = digests.map(|digest| format!("{digest:#010x}")).join(", ");
        rows += &format!("    ({REVISION}, StrategyKind::{strategy:?}, [{written}]),\n");
        match DIGESTS.iter().find(|row| (row.0, row.1) == (REVISION, strategy)) {
            Some((_, _, recorded)) => changes.extend(
                (0..digests.len())
                    .filter(|&index| digests[index] != recorded[index])
                    .map(|index| (strategy, Setting::ALL[index])),
            ),
            None => is_unrecorded = true,
        }
    }
    assert!(
        changes.is_empty(),
        "Decisions have changed within revision {REVISION}, in {changes:?}.\n\
         If that is not meant, undo it. If it is, raise REVISION in strategy/mod.rs, so that stored studies go on in a new \
         epoch, and run this test again for the rows to add. Do not edit the rows of revision {REVISION}."
    );
    assert!(!is_unrecorded, "Add the rows that DIGESTS in {} lacks:\n{rows}", file!());
}

#[test]
fn a_search_with_several_measures_decides_as_it_did_when_the_revision_was_set() {
    let search = StrategyKind::Search;
    let space = mixed_space(search);
    let load = |run: &SimulatedRun| [("load".into(), 6.0 - at(run.configuration, 0))].into();
    let digests = [constrained(search, "mean(load) <= 3"), with_two_objectives(search)].map(|rules| {
        let simulation = Simulation { measures: &load, ..Simulation::new(&space, rules, INSTANCES, 1, 80) };
        digest_of(&simulate_with(&simulation, &|x, instance, noise| Setting::Noisy.cost(x, instance, noise)))
    });
    assert!(
        DIGESTS_WITH_MEASURES.contains(&(REVISION, digests)),
        "If the change is meant, raise REVISION and add a row with {digests:#010x?}."
    );
}
