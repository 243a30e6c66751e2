use super::*;
use crate::engine::open_runs::{OpenRuns, Order};
use crate::strategy::Step;

const IN_THREES: Order = Order::AsAsked { window: 3 };

/// With pairs 0, 1 and 2 asked for, whose tickets are the same numbers.
fn three_asked(order: Order, stored: Vec<Run>) -> OpenRuns {
    let mut open = OpenRuns::new(order, stored);
    for pair in 0..3 {
        open.note(Step::Run(request(pair)));
    }
    open
}

fn submitted(open: &mut OpenRuns, capacity: usize) -> Vec<u32> {
    std::iter::from_fn(|| open.next_to_submit(capacity)).map(|(_, request)| request.id.pair).collect()
}

fn finish(open: &mut OpenRuns, pair: u32) {
    open.finish(pair.into(), finished(pair));
}

fn told(open: &mut OpenRuns) -> Vec<u32> {
    std::iter::from_fn(|| open.next_to_tell()).map(|(run, _)| run.id.pair).collect()
}

#[test]
fn a_repeatable_study_is_told_in_the_order_asked_and_another_as_runs_end() {
    for (order, at_once, later) in
        [(IN_THREES, vec![], vec![0, 1, 2]), (Order::AsFinished, vec![2], vec![0, 1])]
    {
        let mut open = three_asked(order, Vec::new());
        submitted(&mut open, 3);
        finish(&mut open, 2);
        assert_eq!(told(&mut open), at_once);
        finish(&mut open, 1);
        finish(&mut open, 0);
        assert_eq!(told(&mut open), later);
    }
}

#[test]
fn the_window_and_not_the_workers_says_how_far_a_repeatable_study_asks_ahead() {
    let mut open = OpenRuns::new(IN_THREES, Vec::new());
    for pair in 0..3 {
        assert!(open.wants_more(1));
        open.note(Step::Run(request(pair)));
    }
    assert!(!open.wants_more(100));
}

#[test]
fn an_asynchronous_study_hears_what_has_ended_before_it_fills_the_free_worker() {
    let mut open = three_asked(Order::AsFinished, Vec::new());
    submitted(&mut open, 3);
    assert!(!open.wants_more(3) && open.wants_more(4));
    finish(&mut open, 1);
    assert!(!open.wants_more(4));
    told(&mut open);
    assert!(open.wants_more(3));
}

#[test]
fn the_runner_gets_no_more_than_its_capacity() {
    let mut open = three_asked(IN_THREES, Vec::new());
    assert_eq!((submitted(&mut open, 2), open.in_hand()), (vec![0, 1], 2));
    finish(&mut open, 1);
    assert_eq!((submitted(&mut open, 2), open.in_hand()), (vec![2], 2));
}

#[test]
fn a_stored_run_is_told_in_its_turn_without_being_made_again() {
    let mut open = three_asked(IN_THREES, vec![finished(1), finished(7)]);
    assert_eq!((submitted(&mut open, 3), told(&mut open)), (vec![0, 2], vec![]));
    finish(&mut open, 0);
    assert_eq!(told(&mut open), [0, 1]);
}

#[test]
fn a_second_report_of_a_run_finds_no_request() {
    let mut open = three_asked(IN_THREES, Vec::new());
    submitted(&mut open, 3);
    assert!(open.request(0).is_some());
    finish(&mut open, 0);
    assert!(open.request(0).is_none());
    told(&mut open);
    assert!(open.request(0).is_none());
}

#[test]
fn the_journal_gets_every_ask_since_the_last_telling_and_can_tell_only_what_is_stored() {
    let mut open = three_asked(Order::AsFinished, vec![finished(0), finished(1), finished(2)]);
    open.note(Step::Wait);
    let asks = |open: &mut OpenRuns| open.next_to_tell().map(|(_, asks)| asks);
    assert_eq!([asks(&mut open), asks(&mut open)], [Some(4), Some(0)]);

    let mut replayed = three_asked(Order::AsFinished, vec![finished(2), finished(7)]);
    let mut is_told = |pair| replayed.take_finished(request(pair).id.key()).is_some();
    assert_eq!([is_told(0), is_told(7), is_told(2), is_told(2)], [false, false, true, false]);
}

#[test]
fn a_waiting_agenda_is_asked_again_once_it_is_told_and_is_stuck_if_nothing_is_open() {
    let mut open = OpenRuns::new(IN_THREES, vec![finished(0)]);
    open.note(Step::Run(request(0)));
    open.note(Step::Wait);
    assert!(!open.wants_more(3) && !open.is_stuck());
    told(&mut open);
    assert!(open.wants_more(3));
    open.note(Step::Wait);
    assert!(open.is_stuck());
}

#[test]
fn only_a_repeatable_study_finishes_its_open_runs_once_it_has_its_answer() {
    let mut asynchronous = three_asked(Order::AsFinished, Vec::new());
    asynchronous.note(Step::Done);
    assert!(asynchronous.is_over() && submitted(&mut asynchronous, 3).is_empty());

    let mut repeatable = three_asked(IN_THREES, Vec::new());
    repeatable.note(Step::Done);
    for pair in submitted(&mut repeatable, 3) {
        finish(&mut repeatable, pair);
    }
    assert!(!repeatable.is_over());
    assert_eq!(told(&mut repeatable), [0, 1, 2]);
    assert!(repeatable.is_over() && !repeatable.wants_more(3));
}

#[test]
fn a_spent_budget_lets_no_run_start_or_be_told() {
    let mut open = three_asked(IN_THREES, vec![finished(0)]);
    open.note(Step::Halt);
    assert!(open.is_over() && submitted(&mut open, 3).is_empty() && told(&mut open).is_empty());
}
