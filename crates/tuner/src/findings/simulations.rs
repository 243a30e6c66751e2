//! How often the verdict and `compare` are wrong, and how often they find a real effect, where the truth is known.
//!
//! `cargo test --lib findings::simulations -- --nocapture` prints the rates.

use shoptune_core::random::Random;
use shoptune_core::space::Settings;
use shoptune_stats::mean;
use shoptune_stats::paired::MeanDifference;

use super::References;
use super::comparison::Comparison;
use super::verdict::{Judgement, Recommendation, Verdict};
use crate::record::{
    Aim, Conclusion, Cutoff, Description, Entrant, InstanceFacts, Phase, Record, Run, RunId, Status,
};
use crate::strategy::Pairs;

const STUDIES: u64 = 1000;
/// 7% of the studies.
const MOST_FALSE_ALARMS: usize = 70;

/// Costs around `level` on an instance.
struct Noise {
    name: &'static str,
    cost: fn(f64, u32, &mut Random) -> f64,
    /// The scale on which a t-test is at its best, given the instance.
    right_scale: fn(f64, u32) -> f64,
    /// A level that this t-test tells from 1 about every other time, on 30 instances.
    cheaper: f64,
}

/// Instances are a hundredfold apart.
fn size(instance: u32) -> f64 {
    libm::pow(10.0, f64::from(instance % 3))
}

const NOISES: [Noise; 6] = [
    Noise {
        name: "log-normal",
        cost: |level, _, random| level * libm::exp(random.normal()),
        right_scale: |cost, _| libm::log(cost),
        cheaper: 0.55,
    },
    Noise {
        name: "heavy tails",
        cost: |level, _, random| level * libm::pow(1.0 - random.unit(), -1.0),
        right_scale: |cost, _| libm::log(cost),
        cheaper: 0.55,
    },
    Noise {
        name: "ties",
        cost: |level, _, random| 10.0 + f64::from(u8::from(random.chance(0.5 * level))),
        right_scale: |cost, _| cost,
        cheaper: 0.45,
    },
    Noise {
        name: "zeros",
        cost: |level, instance, random| {
            if random.chance(0.6 * level) { size(instance) * (1.0 + random.unit()) } else { 0.0 }
        },
        right_scale: |cost, instance| cost / size(instance),
        cheaper: 0.5,
    },
    Noise {
        name: "hundredfold",
        cost: |level, instance, random| level * size(instance) * libm::exp(0.2 * random.normal()),
        right_scale: |cost, _| libm::log(cost),
        cheaper: 0.89,
    },
    Noise {
        name: "both signs",
        cost: |level, _, random| level - 1.0 + random.normal(),
        right_scale: |cost, _| cost,
        cheaper: 0.4,
    },
];

#[derive(Clone, Copy, Debug)]
struct Shape {
    instances: u32,
    repeats: u32,
}

const SHAPES: [Shape; 7] = [
    Shape { instances: 1, repeats: 10 },
    Shape { instances: 2, repeats: 1 },
    Shape { instances: 2, repeats: 10 },
    Shape { instances: 4, repeats: 1 },
    Shape { instances: 5, repeats: 6 },
    Shape { instances: 10, repeats: 3 },
    THIRTY,
];
const THIRTY: Shape = Shape { instances: 30, repeats: 1 };

fn runs(phase: Phase, shape: Shape, candidates: u32, mut status: impl FnMut(u32, u32) -> Status) -> Vec<Run> {
    let ids = (0..shape.instances * shape.repeats).flat_map(|pair| {
        (0..candidates).map(move |candidate| RunId {
            phase,
            pair,
            candidate,
            instance: pair % shape.instances,
            seed: pair,
            budget: crate::record::RunBudget::USUAL,
        })
    });
    ids.map(|id| Run {
        id,
        status: status(id.candidate, id.instance),
        seconds: 0.0,
        reported_time: None,
        steps: None,
    })
    .collect()
}

/// The winner is candidate 0, and the default 1.
fn tested(shape: Shape, aim: Aim, status: impl FnMut(u32, u32) -> Status) -> Record {
    Record {
        description: Description {
            aim,
            confidence: 0.95,
            default: Some(Settings::new()),
            test: vec![InstanceFacts::default(); shape.instances as usize],
            ..Description::default()
        },
        conclusion: Conclusion { winner: Some(0), default: Some(1), ..Conclusion::default() },
        test: runs(Phase::Test, shape, 2, status),
        ..Record::default()
    }
}

/// Candidate 0 has the `level`, and all others have 1.
fn drawn(noise: &Noise, level: f64, seed: u64) -> impl FnMut(u32, u32) -> Status {
    let mut random = Random::new(seed);
    move |candidate, instance| {
        Status::Cost((noise.cost)(if candidate == 0 { level } else { 1.0 }, instance, &mut random))
    }
}

fn judged(record: &Record) -> Judgement {
    Verdict::of(record).map_or(Judgement::NoSignificantDifference, |verdict| verdict.result)
}

fn studies_where(holds: impl Fn(u64) -> bool) -> usize {
    (0..STUDIES).filter(|&seed| holds(seed)).count()
}

/// Whether a paired t-test on `scale` finds candidate 0 cheaper than candidate 1, with one pair per instance.
fn t_test_finds_it(runs: &[Run], scale: impl Fn(f64, u32) -> f64) -> bool {
    let scaled = |run: &Run| scale(run.status.counted(None), run.id.instance);
    let differences: Vec<f64> = runs.chunks(2).map(|pair| scaled(&pair[1]) - scaled(&pair[0])).collect();
    MeanDifference::of(&differences).is_some_and(|test| test.p < 0.05 && test.mean > 0.0)
}

#[test]
fn equal_configurations_are_called_different_in_at_most_7_percent_of_studies() {
    for (noise, aim) in NOISES.iter().flat_map(|noise| [(noise, Aim::Relative), (noise, Aim::Mean)]) {
        let alarms = SHAPES.map(|shape| {
            studies_where(|seed| {
                judged(&tested(shape, aim, drawn(noise, 1.0, seed))) != Judgement::NoSignificantDifference
            })
        });
        println!("{}, {aim:?}: false alarms {alarms:?} of {STUDIES}", noise.name);
        assert!(
            alarms.iter().all(|&alarms| alarms <= MOST_FALSE_ALARMS),
            "{}, {aim:?}: {alarms:?}",
            noise.name
        );
    }
}

#[test]
fn equal_configurations_that_crash_or_time_out_at_random_are_seldom_called_different() {
    let cutoff = Cutoff { time: 8.0, penalty: 10.0 };
    for (fault, cutoff, aim) in
        [(Status::Failed, None, Aim::Relative), (Status::Capped(8.0), Some(cutoff), Aim::Mean)]
    {
        let alarms = studies_where(|seed| {
            let mut random = Random::new(seed);
            let mut record = tested(THIRTY, aim, |_, _| {
                if random.chance(0.05) { fault } else { Status::Cost(1.0 + random.unit()) }
            });
            record.description.cutoff = cutoff;
            judged(&record) != Judgement::NoSignificantDifference
        });
        println!("{fault:?}: false alarms {alarms} of {STUDIES}");
        assert!(alarms <= MOST_FALSE_ALARMS, "{fault:?}: {alarms}");
    }
}

#[test]
fn the_verdict_finds_a_gain_about_as_often_as_a_t_test_on_the_right_scale() {
    for noise in &NOISES {
        for aim in [Aim::Relative, Aim::Mean] {
            let record = |seed| tested(THIRTY, aim, drawn(noise, noise.cheaper, seed));
            let found = studies_where(|seed| judged(&record(seed)) == Judgement::Better);
            let scale = if aim == Aim::Mean { |cost, _| cost } else { noise.right_scale };
            let ideal = studies_where(|seed| t_test_finds_it(&record(seed).test, scale));
            println!("{}, {aim:?}: found {found}, a t-test {ideal} of {STUDIES}", noise.name);
            assert!(found as f64 >= 0.85 * ideal as f64, "{}, {aim:?}: {found} against {ideal}", noise.name);
        }
    }
}

#[test]
fn swapping_winner_and_default_only_turns_the_verdict_round() {
    for (seed, noise) in (0..60).zip(NOISES.iter().cycle()) {
        let mut record = tested(SHAPES[5], Aim::Relative, drawn(noise, noise.cheaper, seed));
        let forward = Verdict::of(&record).unwrap();
        (record.conclusion.winner, record.conclusion.default) = (Some(1), Some(0));
        let backward = Verdict::of(&record).unwrap();
        assert!((forward.p.unwrap() - backward.p.unwrap()).abs() < 1e-9);
        assert_eq!(forward.result == Judgement::Better, backward.result == Judgement::Worse);
    }
}

#[test]
fn the_gain_is_the_true_one_and_the_instances_said_to_be_needed_show_it() {
    let verdict =
        |shape, seed| Verdict::of(&tested(shape, Aim::Relative, drawn(&NOISES[0], 0.6, seed))).unwrap();
    let large = verdict(Shape { instances: 5000, repeats: 1 }, 1);
    assert!((large.gain.unwrap() - 40.0).abs() < 2.5, "{large:?}");
    // Of small studies, those that happened to measure about the true gain.
    let small = (0..STUDIES).map(|seed| verdict(Shape { instances: 15, repeats: 1 }, seed));
    let typical = small.filter(|verdict| (verdict.gain.unwrap() - 40.0).abs() < 3.0);
    let needed =
        mean(&typical.filter_map(|verdict| Some(verdict.instances_needed? as f64)).collect::<Vec<_>>());
    let found = studies_where(|seed| {
        verdict(Shape { instances: needed as u32, repeats: 1 }, seed).result == Judgement::Better
    });
    assert!((740..880).contains(&found), "{needed} instances showed it in {found} studies");
}

#[test]
fn a_cheap_winner_that_crashes_where_the_default_does_not_is_never_recommended() {
    for crashing in 1..10 {
        let verdict = Verdict::of(&tested(SHAPES[5], Aim::Relative, |candidate, instance| match candidate {
            0 if instance < crashing => Status::Failed,
            0 => Status::Cost(50.0),
            _ => Status::Cost(100.0),
        }))
        .unwrap();
        assert!(
            verdict.result != Judgement::Better && verdict.recommended == Recommendation::Default,
            "{verdict:?}"
        );
    }
}

#[test]
fn timeouts_count_at_their_penalty() {
    let mut record =
        tested(Shape { instances: 10, repeats: 1 }, Aim::Mean, |candidate, instance| match candidate {
            0 if instance < 2 => Status::Capped(10.0),
            0 => Status::Cost(1.0),
            _ => Status::Cost(6.0),
        });
    record.description.cutoff = Some(Cutoff { time: 10.0, penalty: 10.0 });
    let verdict = Verdict::of(&record).unwrap();
    assert_eq!(
        (verdict.winner_mean, verdict.default_mean, verdict.result),
        (20.8, Some(6.0), Judgement::Worse)
    );
}

fn compared(shape: Shape, solvers: u32, status: impl FnMut(u32, u32) -> Status) -> Record {
    let entrant =
        |index: u32| Entrant { name: index.to_string(), solver: String::new(), parameters: Settings::new() };
    let instance = InstanceFacts::default();
    let description = Description {
        confidence: 0.95,
        entrants: (0..solvers).map(entrant).collect(),
        train: vec![instance; shape.instances as usize],
        ..Description::default()
    };
    Record { description, train: runs(Phase::Train, shape, solvers, status), ..Record::default() }
}

#[test]
fn compare_seldom_parts_equal_solvers_and_finds_a_better_one() {
    /// A comparison takes longer than a verdict.
    const STUDIES: u64 = 200;
    let comparison = |record: &Record| Comparison::of(record, &References::of(record)).unwrap();
    let (mut all_alarms, mut all_studies) = (0, 0);
    for noise in &NOISES {
        let alarms = [(SHAPES[5], 2), (THIRTY, 4)].map(|(shape, solvers)| {
            let has_alarm = |&seed: &u64| {
                comparison(&compared(shape, solvers, drawn(noise, 1.0, seed)))
                    .wilcoxon
                    .iter()
                    .any(|pair| pair.p_holm < 0.05)
            };
            (0..STUDIES).filter(has_alarm).count()
        });
        let records: Vec<Record> =
            (0..STUDIES).map(|seed| compared(THIRTY, 2, drawn(noise, noise.cheaper, seed))).collect();
        let is_found = |record: &&Record| {
            let comparison = comparison(record);
            comparison.solvers[0].name == "0" && comparison.level_with_best(0.05).is_empty()
        };
        let found = records.iter().filter(is_found).count();
        let ideal = records.iter().filter(|record| t_test_finds_it(&record.train, noise.right_scale)).count();
        println!(
            "compare, {}: false alarms {alarms:?}; found {found}, a t-test {ideal} of {STUDIES}",
            noise.name
        );
        assert!(found as f64 >= 0.8 * ideal as f64, "{}: {found} against {ideal}", noise.name);
        all_alarms += alarms.iter().sum::<usize>();
        all_studies += 2 * STUDIES as usize;
    }
    assert!(100 * all_alarms <= 7 * all_studies, "{all_alarms} of {all_studies}");
}

#[test]
fn the_interval_of_a_saving_in_the_mean_holds_the_truth_agrees_with_the_test_and_stays_within_100_percent() {
    for (noise, level) in [&NOISES[0], &NOISES[4]].into_iter().flat_map(|noise| [(noise, 0.8), (noise, 0.2)])
    {
        let covered = [SHAPES[3], SHAPES[5], THIRTY].map(|shape| {
            studies_where(|seed| {
                let verdict = Verdict::of(&tested(shape, Aim::Mean, drawn(noise, level, seed))).unwrap();
                let (gain, (low, high)) = (verdict.gain.unwrap(), verdict.interval.unwrap());
                assert!(low <= gain && gain <= high && high <= 100.0, "{verdict:?}");
                assert_eq!(low > 0.0, verdict.result == Judgement::Better, "{verdict:?}");
                (low..=high).contains(&(100.0 * (1.0 - level)))
            })
        });
        println!("{} at {level}: the interval holds the truth in {covered:?} of {STUDIES}", noise.name);
        // Of four instances a hundredfold apart, one makes the mean, and its noise cannot be measured.
        assert!(covered[0] >= 850 && covered[1].min(covered[2]) >= 930, "{}: {covered:?}", noise.name);
    }
}

/// A test whose runs start in the study's own order, on a machine that makes the n-th of them `slowdown` times as costly.
fn tested_in_order(shape: Shape, level: f64, seed: u64, slowdown: fn(usize, bool) -> f64) -> Record {
    let (pairs, mut random) = (Pairs::new(shape.instances as usize, seed), Random::new(seed));
    let mut record = tested(shape, Aim::Relative, |_, _| Status::Failed);
    for (pair, runs) in record.test.chunks_mut(2).enumerate() {
        for (turn, run) in pairs.in_running_order(pair, runs.iter_mut().collect()).into_iter().enumerate() {
            let is_first_on_instance = turn == 0 && pair < shape.instances as usize;
            let cost = if run.id.candidate == 0 { level } else { 1.0 } * libm::exp(0.02 * random.normal());
            run.status = Status::Cost(cost * slowdown(2 * pair + turn, is_first_on_instance));
        }
    }
    record
}

#[test]
fn a_cold_cache_and_drift_raise_no_false_alarms_and_hide_no_clear_gain() {
    type Slowdown = fn(usize, bool) -> f64;
    let machines: [(&str, Slowdown); 2] = [
        ("cold cache", |_, is_first| if is_first { 1.3 } else { 1.0 }),
        ("drift", |started, _| libm::pow(1.02, started as f64)),
    ];
    for (name, slowdown) in machines {
        let count = |shape, level, result| {
            studies_where(|seed| judged(&tested_in_order(shape, level, seed, slowdown)) == result)
        };
        let alarms =
            SHAPES.map(|shape| STUDIES as usize - count(shape, 1.0, Judgement::NoSignificantDifference));
        let found = count(SHAPES[5], 0.9, Judgement::Better);
        println!("{name}: false alarms {alarms:?}; a gain of 10% is found in {found} of {STUDIES}");
        assert!(alarms.iter().all(|&alarms| alarms <= MOST_FALSE_ALARMS) && found >= 900, "{name}");
    }
}

#[test]
fn costs_near_the_largest_float_give_the_verdict_that_small_ones_do() {
    for (noise, aim) in
        [&NOISES[2], &NOISES[5]].into_iter().flat_map(|it| [(it, Aim::Relative), (it, Aim::Mean)])
    {
        let mut record = tested(THIRTY, aim, drawn(noise, noise.cheaper, 1));
        let (small, factor) = (Verdict::of(&record).unwrap(), 1e307);
        for run in record.test.iter_mut() {
            run.status = Status::Cost(factor * run.status.full_cost(None));
        }
        let huge = Verdict::of(&record).unwrap();
        let figures = |it: &Verdict| {
            [
                it.p.unwrap(),
                it.interval.unwrap().0 / it.gain.unwrap(),
                it.winner_mean / it.default_mean.unwrap(),
            ]
        };
        assert!(
            figures(&small).iter().zip(figures(&huge)).all(|(a, b)| (a - b).abs() < 1e-9),
            "{small:?} {huge:?}"
        );
        assert!((huge.winner_mean / factor - small.winner_mean).abs() < 1e-9);
    }
}
