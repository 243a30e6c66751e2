//! The coordinator against workers that a shell script plays.

use super::*;
use crate::record::Answer;
use crate::runner::{Invocation, Reply};

/// Lets a script greet, answer a run by its number, and know whether it is the first launch.
fn remote(script: &str, folder: &tempfile::TempDir) -> Remote {
    let line = |message: &FromWorker| {
        let mut bytes = Vec::new();
        protocol::send(&mut bytes, message).unwrap();
        String::from_utf8(bytes).unwrap().trim_end().to_owned()
    };
    let hello = line(&FromWorker::Hello(Greeting { version: "1".into(), processor: "any".into() }));
    let answer =
        line(&FromWorker::Results(vec![(777, Outcome::new(Answer::Cost(1.0)))])).replace("777", "'$1'");
    let script = format!(
        "cd \"$0\"; hello() {{ echo '{hello}'; }}; answer() {{ echo '{answer}'; }}
         is_first() {{ mkdir first 2>/dev/null; }}; {script}"
    );
    let launcher = ["sh".into(), "-c".into(), script, folder.path().display().to_string()];
    Remote::new(Plan::of_launcher(&launcher, 1, 1), "1").unwrap()
}

fn call() -> Call {
    Call::Program(Invocation {
        words: Vec::new(),
        folder: ".".into(),
        protocol: crate::runner::Protocol::new(Reply::Cost),
        timing: None,
    })
}

fn report(remote: &mut Remote) -> Report {
    remote.next(Duration::from_secs(120)).unwrap().expect("a report")
}

fn finished(remote: &mut Remote) -> Ticket {
    loop {
        if let Report::Finished { ticket, .. } = report(remote) {
            return ticket;
        }
    }
}

#[test]
fn a_silent_worker_is_replaced_and_its_run_is_made_again() {
    let folder = tempfile::tempdir().unwrap();
    let script = "if is_first; then hello; exec sleep 600; fi; hello; read run; answer 0; read end";
    let mut remote = remote(script, &folder);
    remote.submit(5, call());
    remote.longest_silence = Duration::ZERO;
    let loss =
        std::iter::repeat_with(|| report(&mut remote)).find(|report| matches!(report, Report::Status(_)));
    assert!(format!("{loss:?}").contains("no sign of life"), "{loss:?}");
    remote.longest_silence = LONGEST_SILENCE;
    assert_eq!(finished(&mut remote), 5);
}

#[test]
fn a_late_result_of_a_cancelled_run_is_not_taken_for_the_next() {
    let folder = tempfile::tempdir().unwrap();
    let script = "hello; read run; read cancel; answer 0; read run; touch asked; answer 1; read end";
    let mut remote = remote(script, &folder);
    remote.submit(5, call());
    while remote.running == 0 {
        remote.next(ROUND_INTERVAL).unwrap();
    }
    remote.cancel_all();
    remote.submit(6, call());
    assert_eq!(finished(&mut remote), 6);
    assert!(folder.path().join("asked").exists());
    assert_eq!(remote.next(Duration::ZERO).unwrap(), None);
}

#[test]
fn workers_at_their_time_limit_are_held_against_a_run_less_than_new_ones() {
    let losses_until_it_fails = |worker_had_answered: bool| {
        let mut job = Job::new(0, 0, call());
        (1..).find(|_| job.blame(worker_had_answered, "").is_some()).unwrap()
    };
    assert_eq!([losses_until_it_fails(false), losses_until_it_fails(true)], [5, 20]);
}
