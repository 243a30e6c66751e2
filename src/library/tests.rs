use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::*;

const TRAIN: [f64; 4] = [1.0, 2.0, 3.0, 4.0];
const TEST: [f64; 8] = [5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0];

/// Half as much at a rate of 0.2 as at 0.7.
fn bowl(parameters: &Parameters, size: &f64, _: u64) -> f64 {
    size * (1.0 + 4.0 * (parameters.real("rate") - 0.2).powi(2))
}

fn rate_tuner(max_runs: u64) -> Tuner {
    Tuner::new(max_runs).real("rate", 0.0, 1.0).default("rate", 0.7)
}

fn recorded(folder: &Path, max_runs: u64) -> Tuner {
    rate_tuner(max_runs).folder(folder).target_version("1")
}

/// Also returns how often the closure was called.
fn counted(tuner: Tuner, train: &[f64], test: &[f64]) -> (Result<Tuned>, usize) {
    let calls = AtomicUsize::new(0);
    let tuned = tuner.tune(train, test, |parameters, size, seed| {
        calls.fetch_add(1, Relaxed);
        bowl(parameters, size, seed)
    });
    (tuned, calls.into_inner())
}

#[track_caller]
fn assert_refused(tuner: Tuner, train: &[f64], words: &[&str]) {
    let (tuned, calls) = counted(tuner, train, &TEST);
    let message = tuned.unwrap_err().to_string();
    assert!(calls == 0 && words.iter().all(|word| message.contains(word)), "{calls} calls: {message}");
    assert!(!["--", "start_from", "levels:"].iter().any(|foreign| message.contains(foreign)), "{message}");
}

#[test]
fn finds_a_small_rate_and_a_count_although_some_calls_fail() {
    let cost = |parameters: &Parameters, (): &(), _| match parameters.integer("count") {
        1 => f64::NAN,
        count => 1.0 + (parameters.real("rate").log10() + 4.0).powi(2) + (count - 6).abs() as f64,
    };
    let tuner = Tuner::new(200).seed(2).log_real("rate", 1e-6, 1.0).integer("count", 1, 9);
    let best = tuner.clone().minimise(&[()], cost).unwrap();
    assert!(best.integer("count") == 6 && (3e-5..3e-4).contains(&best.real("rate")), "{best:?}");
    let message = tuner.minimise(&[()], |_, (), _| f64::NAN).unwrap_err().to_string();
    assert!(message.contains("every call of the closure failed, one because its cost is NaN"), "{message}");
}

#[test]
fn without_a_folder_a_long_streak_of_failures_neither_stops_the_study_nor_adds_calls() {
    let calls = AtomicUsize::new(0);
    let cost = |parameters: &Parameters, size: &f64, seed| {
        if calls.fetch_add(1, Relaxed) < 40 { f64::NAN } else { bowl(parameters, size, seed) }
    };
    rate_tuner(120).workers(1).minimise(&TRAIN, cost).unwrap();
    assert!((41..=120).contains(&calls.into_inner()));
}

#[test]
fn bounds_and_values_reach_the_closure_as_they_were_declared() {
    let tuner = Tuner::new(u64::MAX)
        .real("tiny", -1e-200, -1e-200)
        .real("huge", 1e200, 1e200)
        .integer("count", -3, -2)
        .choice("label", &["1.0", "true", "1"]);
    let cost = |parameters: &Parameters, (): &(), _| {
        -parameters.integer("count") as f64 + parameters.choice("label").len() as f64
    };
    let best = tuner.minimise(&[()], cost).unwrap();
    assert_eq!(
        (best.real("tiny"), best.real("huge"), best.integer("count"), best.choice("label")),
        (-1e-200, 1e200, -2, "1")
    );
}

#[test]
fn minimise_takes_any_number_of_instances_and_of_parameters() {
    assert!(rate_tuner(20).minimise(&vec![1.0; 100_001], bowl).is_ok());
    assert!(Tuner::new(20).minimise(&[()], |_, (), _| 1.0).is_ok());
}

#[test]
fn the_verdict_measures_the_gain_over_the_defaults_on_any_number_of_workers() {
    let tuned = rate_tuner(100).workers(1).tune(&TRAIN, &TEST, bowl).unwrap();
    let verdict = tuned.verdict.as_ref().unwrap();
    assert_eq!((verdict.result, verdict.gain_unit), (Judgement::Better, GainUnit::Percent));
    assert!((verdict.default_mean.unwrap() - 17.0).abs() < 1e-9, "{verdict:?}");
    assert!((verdict.gain.unwrap() - 50.0).abs() < 1.0, "{verdict:?}");
    assert!(tuned.best == tuned.winner && tuned.warnings.is_empty(), "{tuned:?}");
    assert_eq!(rate_tuner(100).workers(3).tune(&TRAIN, &TEST, bowl).unwrap(), tuned);
    let untested = rate_tuner(100).tune(&TRAIN, &[], bowl).unwrap();
    assert_eq!((untested.winner, untested.verdict), (tuned.winner, None));
}

#[test]
fn the_defaults_are_best_if_the_winner_loses_on_the_test_instances() {
    let cost = |parameters: &Parameters, size: &f64, _| {
        let ideal = if TRAIN.contains(size) { 0.2 } else { 0.7 };
        size * (1.0 + (parameters.real("rate") - ideal).abs())
    };
    let tuned = rate_tuner(100).tune(&TRAIN, &TEST, cost).unwrap();
    assert_eq!((tuned.verdict.unwrap().result, tuned.best.real("rate")), (Judgement::Worse, 0.7));
    assert!(tuned.winner.real("rate") < 0.3);
}

#[test]
fn every_strategy_keeps_to_conditions_and_forbidden_combinations() {
    let tuner = Tuner::new(400)
        .choice("method", &["plain", "clever"])
        .integer("width", 1, 2)
        .integer("depth", 1, 5)
        .when("depth", "method == 'clever'")
        .when("depth", "width == 2")
        .forbidden("depth > 3");
    let cost = |parameters: &Parameters, size: &f64, _| {
        let is_deep = parameters.choice("method") == "clever" && parameters.integer("width") == 2;
        assert_eq!(parameters.settings.contains_key("depth"), is_deep);
        size * if is_deep { 10.0 - parameters.integer("depth") as f64 } else { 20.0 }
    };
    for strategy in [Strategy::Race, Strategy::Factorial, Strategy::Search, Strategy::IteratedRace] {
        let tuned = tuner.clone().strategy(strategy).tune(&TRAIN, &[], cost).unwrap();
        assert_eq!(tuned.best.integer("depth"), 3, "{strategy:?}");
        assert!(!tuned.warnings.concat().contains("failed"), "{strategy:?}: {tuned:?}");
    }
}

#[test]
fn a_mistake_in_the_builder_is_named_before_any_run() {
    let refused = |tuner, words: &[&str]| assert_refused(tuner, &TRAIN, words);
    refused(rate_tuner(50).default("rat", 0.5), &["default:", "did you mean `rate`"]);
    refused(rate_tuner(50).default("rate", 2), &["rate", "outside its domain"]);
    refused(rate_tuner(50).when("rat", "rate > 0"), &["when:", "did you mean `rate`"]);
    refused(rate_tuner(50).integer("n", 1, 2).when("n", "rate >"), &["when.n"]);
    refused(rate_tuner(50).forbidden("speed > 1"), &["forbidden[0]", "`speed`"]);
    refused(rate_tuner(50).integer("rate", 1, 2), &["rate", "declared twice"]);
    refused(rate_tuner(50).real("x", 0.0, f64::INFINITY), &["x", "endless"]);
    refused(rate_tuner(50).strategy(Strategy::Race), &["rate", "`Strategy::Search`"]);
    refused(rate_tuner(50).workers(0), &["workers"]);
    refused(rate_tuner(0), &["no runs"]);
}

#[test]
fn half_of_the_defaults_overlapping_sets_and_failed_runs_draw_warnings() {
    let cost = |parameters: &Parameters, size: &f64, seed| {
        if parameters.integer("n") == 1 { f64::INFINITY } else { bowl(parameters, size, seed) }
    };
    let tuned = rate_tuner(60).integer("n", 1, 3).tune(&TRAIN, &TRAIN[..2], cost).unwrap();
    assert_eq!(tuned.verdict.unwrap().result, Judgement::NoDefault);
    for words in ["defaults are not whole", "overlap in 2 instances", "one because its cost is inf"] {
        assert!(tuned.warnings.concat().contains(words), "{words}: {:?}", tuned.warnings);
    }
}

#[test]
fn a_folder_gets_the_report_and_serves_again_for_the_same_or_a_longer_study() {
    let folder = tempfile::tempdir().unwrap();
    let tuned = recorded(folder.path(), 60).tune(&TRAIN, &TEST, bowl).unwrap();
    assert_eq!(tuned, rate_tuner(60).tune(&TRAIN, &TEST, bowl).unwrap());
    for file in ["report.html", "best.yaml", "summary.json", "runs.csv"] {
        assert!(folder.path().join(file).is_file(), "{file}");
    }
    let (again, calls) = counted(recorded(folder.path(), 60), &TRAIN, &TEST);
    assert_eq!((again.unwrap(), calls), (tuned, 0));

    let training_calls = AtomicUsize::new(0);
    let longer = recorded(folder.path(), 100).tune(&TRAIN, &TEST, |parameters, size, seed| {
        training_calls.fetch_add(usize::from(TRAIN.contains(size)), Relaxed);
        bowl(parameters, size, seed)
    });
    assert_eq!(longer.unwrap().verdict.unwrap().result, Judgement::Better);
    assert!((1..=40).contains(&training_calls.into_inner()));
}

#[test]
fn a_study_that_an_outage_stopped_resumes_with_its_good_runs() {
    let folder = tempfile::tempdir().unwrap();
    let calls = AtomicUsize::new(0);
    let stopped = recorded(folder.path(), 100).workers(1).tune(&TRAIN, &[], |parameters, size, seed| {
        if calls.fetch_add(1, Relaxed) < 50 { bowl(parameters, size, seed) } else { f64::NAN }
    });
    let message = stopped.unwrap_err().to_string();
    assert!(message.contains("stopped working") && message.contains("the same `folder`"), "{message}");
    assert!(folder.path().join("report.html").is_file());

    let (tuned, calls) = counted(recorded(folder.path(), 100), &TRAIN, &[]);
    let tuned = tuned.unwrap();
    assert!((1..=50).contains(&calls) && tuned.warnings.is_empty(), "{calls} calls: {tuned:?}");
    assert!((tuned.best.real("rate") - 0.2).abs() < 0.1);
}

#[test]
fn the_runs_of_another_closure_instance_or_space_are_never_reused() {
    let folder = tempfile::tempdir().unwrap();
    let tuner = || recorded(folder.path(), 60);
    tuner().tune(&TRAIN, &TEST, bowl).unwrap();
    assert_refused(tuner().target_version("2"), &TRAIN, &["`target_version` changed", "another `folder`"]);
    assert_refused(tuner(), &[1.0, 2.0, 3.5, 4.0], &["the instance train[2] changed"]);
    assert_refused(tuner().integer("n", 1, 3), &TRAIN, &["no value of `n`"]);
    assert_refused(tuner().seed(2), &TRAIN, &["the seed changed"]);
    assert_refused(rate_tuner(60).folder(folder.path()), &TRAIN, &["needs a `target_version`"]);
    assert!(tuner().minimise(&TRAIN, bowl).unwrap_err().to_string().contains("call `tune`"));

    let (reordered, calls) = counted(tuner(), &[4.0, 3.0, 2.0, 1.0], &TEST);
    assert!(reordered.is_ok() && calls == 0, "{calls} calls: {reordered:?}");
}

#[test]
fn two_objectives_give_a_front_that_is_measured_on_the_test_instances() {
    let tuner =
        Tuner::new(40).integer("level", 1, 200).default("level", 5).objective("memory").maximize("ratio");
    let measures = |parameters: &Parameters, size: &f64, _| {
        let level = parameters.integer("level") as f64;
        [("ratio", level.sqrt()), ("memory", size * level)]
    };
    let tuned = tuner.tune_measures(&[1.0, 2.0], &[3.0, 5.0], measures).unwrap();
    assert!(tuned.front.len() >= 3 && tuned.front.iter().any(|member| member.parameters == tuned.winner));
    for member in &tuned.front {
        let (level, tested) =
            (member.parameters.integer("level") as f64, member.test_measures.as_ref().unwrap());
        assert!(tested["memory"] == 4.0 * level && (member.measures["ratio"] - level.sqrt()).abs() < 1e-9);
    }
    assert_eq!(tuned.verdict.unwrap().default_measures["memory"], 20.0);
}

#[test]
fn runs_that_are_stopped_on_their_way_pay_their_share_also_across_an_extension_and_on_any_workers() {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
    let study = |workers: usize| {
        let (folder, calls, epochs) = (tempfile::tempdir().unwrap(), AtomicU32::new(0), AtomicU32::new(0));
        let loss = |parameters: &Parameters, _: &(), _| {
            let floor = 1.0 + (parameters.real("a") - 0.3).abs() + (parameters.real("b") - 0.6).abs();
            calls.fetch_add(1, Relaxed);
            let mut losses = (1..=20).map(|epoch| floor + 1.0 / f64::from(epoch));
            let stopped = losses.find(|&loss| {
                epochs.fetch_add(1, Relaxed);
                parameters.should_stop(loss)
            });
            stopped.unwrap_or(floor + 0.05)
        };
        let tune = |runs| {
            let tuner = Tuner::new(runs).real("a", 0.0, 1.0).real("b", 0.0, 1.0).workers(workers);
            tuner.folder(folder.path()).target_version("1").tune(&[()], &[], loss).unwrap().best
        };
        let best = [tune(15), tune(30)];
        (best, calls.into_inner(), epochs.into_inner())
    };
    let (best, calls, epochs) = study(1);
    assert!(calls > 30 && (28 * 20..=30 * 20).contains(&epochs), "{calls} {epochs}");
    assert!((best[1].real("a") - 0.3).abs() < 0.05 && (best, calls, epochs) == study(3));
}

#[test]
fn a_class_by_a_feature_gets_its_own_best() {
    let (folder, sizes) = (tempfile::tempdir().unwrap(), [1.0, 2.0, 8.0, 9.0]);
    let tuner = Tuner::new(80)
        .choice("way", &["few", "many"])
        .feature("size", &sizes, &[])
        .class("large", "size > 5");
    let cost =
        |parameters: &Parameters, &size: &f64, _| if parameters.choice("way") == "few" { size } else { 6.0 };
    assert!(tuner.clone().tune(&sizes, &[], cost).unwrap_err().to_string().contains("`folder`"));
    let tuned = tuner.folder(folder.path()).target_version("1").tune(&sizes, &[], cost).unwrap();
    assert_eq!([1.5, 7.0].map(|size| tuned.best_for(&[("size", size)]).choice("way")), ["few", "many"]);
}
