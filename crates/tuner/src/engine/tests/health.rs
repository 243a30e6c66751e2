use std::ops::Range;

use super::*;
use crate::engine::health::{Action, Health};

const INSTANCES: usize = 100;
/// The pair of the run that has succeeded.
const PROOF: u32 = 99;

fn proven() -> Health {
    let mut health = Health::new(INSTANCES);
    health.note_run(&request(PROOF), &success());
    health
}

fn fail(health: &mut Health, pairs: Range<u32>) {
    for pair in pairs {
        health.note_run(&request(pair), &failure());
    }
}

/// The instance of the check that is due, if one is.
fn check_due(health: &mut Health, at_end: bool) -> Option<u32> {
    match health.next_action(at_end) {
        Action::None => None,
        Action::Check(request) => Some(request.id.instance),
        Action::Stop { error, .. } => panic!("it stopped: {error}"),
    }
}

struct Stopped {
    checked_instances: Vec<u32>,
    failed_pairs: Vec<u32>,
    message: String,
}

fn fail_every_check(health: &mut Health, at_end: bool) -> Stopped {
    let mut checked_instances = Vec::new();
    loop {
        match health.next_action(at_end) {
            Action::None => panic!("it goes on after checks on {checked_instances:?}"),
            Action::Check(request) => {
                checked_instances.push(request.id.instance);
                health.note_check(&failure());
            }
            Action::Stop { failed_runs, error } => {
                let failed_pairs = failed_runs.iter().map(|id| id.pair).collect();
                return Stopped { checked_instances, failed_pairs, message: error.to_string() };
            }
        }
    }
}

#[test]
fn failures_between_successes_lead_to_no_check() {
    let mut health = proven();
    for _ in 0..10 {
        fail(&mut health, 0..7);
        assert_eq!(check_due(&mut health, false), None);
        health.note_run(&request(7), &success());
    }
}

#[test]
fn an_outage_stops_the_study_after_three_repeats_and_takes_the_streak_back() {
    let mut health = proven();
    fail(&mut health, 0..8);
    let Stopped { checked_instances, failed_pairs, message } = fail_every_check(&mut health, false);
    assert_eq!((checked_instances, failed_pairs), (vec![PROOF; 3], (0..8).collect()));
    assert!(
        message.contains("stopped working: 8 runs") && message.contains("the licence ran out"),
        "{message}"
    );
}

#[test]
fn a_check_that_passes_doubles_the_streak_to_the_next_up_to_a_limit() {
    let mut health = proven();
    for streak in [8, 16, 32, 64, 64] {
        fail(&mut health, 1..streak);
        assert_eq!(check_due(&mut health, false), None);
        fail(&mut health, 0..1);
        assert_eq!(check_due(&mut health, false), Some(PROOF));
        // One check at a time, and a target that fails at random gets another chance.
        assert!(health.is_checking() && check_due(&mut health, false).is_none());
        health.note_check(&failure());
        assert_eq!(check_due(&mut health, false), Some(PROOF));
        health.note_check(&success());
        assert!(!health.is_checking());
    }
}

#[test]
fn the_check_repeats_the_quickest_success_also_one_from_before_this_start() {
    let mut health = Health::new(INSTANCES);
    health.remember(&Run::new(request(50).id, &failure(), None), None);
    for (pair, seconds) in [(51, 5.0), (52, 1.0), (53, 3.0)] {
        health.remember(&Run { seconds, ..finished(pair) }, None);
    }
    fail(&mut health, 0..8);
    assert_eq!(check_due(&mut health, false), Some(52));
}

#[test]
fn a_target_that_never_worked_is_tried_on_other_instances_across_the_set() {
    let mut health = Health::new(INSTANCES);
    fail(&mut health, 0..8);
    let stopped = fail_every_check(&mut health, false);
    assert_eq!(stopped.checked_instances, [8, 24, 40, 56, 72, 88]);
    assert!(stopped.message.contains("no success in 8 runs"), "{}", stopped.message);
}

#[test]
fn a_long_run_does_not_vouch_for_failures_that_came_while_it_ran() {
    let mut health = proven();
    fail(&mut health, 0..7);
    health.note_run(&request(50), &Outcome { seconds: 3600.0, ..success() });
    fail(&mut health, 7..8);
    assert_eq!(check_due(&mut health, false), Some(PROOF));
}

#[test]
fn a_run_that_succeeds_during_the_checks_lets_the_study_go_on() {
    let mut health = proven();
    fail(&mut health, 0..8);
    for _ in 0..3 {
        assert_eq!(check_due(&mut health, false), Some(PROOF));
        health.note_check(&failure());
    }
    health.note_run(&request(8), &success());
    assert!(check_due(&mut health, false).is_none() && !health.is_checking());
}

#[test]
fn a_phase_that_ends_on_a_short_streak_is_checked_too() {
    let mut health = proven();
    fail(&mut health, 0..2);
    assert_eq!(check_due(&mut health, true), None);
    fail(&mut health, 2..3);
    assert_eq!(fail_every_check(&mut health, true).failed_pairs, [0, 1, 2]);

    let mut unproven = Health::new(1);
    fail(&mut unproven, 0..1);
    assert_eq!(fail_every_check(&mut unproven, true).failed_pairs, [0]);
}
