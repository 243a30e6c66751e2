use std::ops::Range;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::support::{Ending, Folder, STUDY, interrupt, signal, wait_until};

const RANGES: &str = "solver: qlhhea\ntrain: train\ntest: test\nrun_budget: {work: 10000}\nmax_runs: 150\n";

fn long_study() -> Folder {
    let folder = Folder::with_instances();
    folder.write("study.yaml", STUDY.replace("20000", "400000"));
    folder
}

/// Longer than the time between two commits of a study's runs.
const PAUSE: Duration = Duration::from_millis(60);
/// The share of the time to a kill that passes before the pause. The rest gives runs that are not yet committed.
const BEFORE_PAUSE: f64 = 0.8;

/// What a kill met.
struct Kill {
    was_running: bool,
    left_part_of_the_runs: bool,
}

/// Kills the study once `delay` of its own time has passed, resumes it, and expects the answer in the folder `whole`.
fn kill_and_resume(folder: &Folder, out: &str, delay: Duration) -> Kill {
    let tune = format!("tune study.yaml --out {out} --resume");
    let mut child = folder.start(&tune);
    // A short study would commit next to nothing before its end. After the pause it commits the runs that it has by then.
    sleep(delay.mul_f64(BEFORE_PAUSE));
    signal(&child, Signal::STOP);
    sleep(PAUSE);
    signal(&child, Signal::CONT);
    sleep(delay.mul_f64(1.0 - BEFORE_PAUSE));
    child.kill().unwrap();
    let was_running = !child.wait().unwrap().success();
    let kept = folder.recorded(out);
    folder.ok(&tune);
    assert_eq!(folder.answer(out), folder.answer("whole"));
    Kill { was_running, left_part_of_the_runs: 0 < kept && kept < folder.recorded("whole") }
}

/// Kill number n comes at the fractional part of 0.618 n of the study's length. The golden ratio spreads them evenly.
fn kill_at(study: &str, moments: Range<u32>) -> Vec<Kill> {
    let folder = Folder::with_instances();
    folder.write("study.yaml", study);
    let began = Instant::now();
    folder.ok("tune study.yaml --out whole");
    let length = began.elapsed();
    let delay = |moment: u32| length.mul_f64((f64::from(moment) * 0.618_034).fract());
    moments.map(|moment| kill_and_resume(&folder, &format!("killed-{moment}"), delay(moment))).collect()
}

#[test]
fn a_study_killed_at_100_moments_resumes_to_the_same_answer() {
    let grid = STUDY.replace("20000", "10000");
    let studies = [
        grid.clone() + "strategy: race",
        grid.clone() + "strategy: factorial",
        grid + "strategy: factorial\nthen: race\nrepeats: 2",
        RANGES.to_owned() + "strategy: search",
        RANGES.to_owned() + "strategy: iterated-race",
    ];
    // Side by side, since they spend much of their time in pauses.
    let threads: Vec<_> = (0..)
        .zip(studies)
        .map(|(index, study)| std::thread::spawn(move || kill_at(&study, 20 * index..20 * (index + 1))))
        .collect();
    let kills: Vec<Kill> = threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect();
    let running = kills.iter().filter(|kill| kill.was_running).count();
    assert!(running >= 40, "only {running} kills met a running study");
    let partial = kills.iter().filter(|kill| kill.left_part_of_the_runs).count();
    assert!(partial >= 20, "only {partial} kills left a part of the runs on record");
}

#[test]
fn ctrl_c_writes_the_best_so_far_and_a_second_process_is_refused() {
    let folder = long_study();
    let child = folder.start("tune study.yaml --out out --jobs 1");
    wait_until("runs are recorded", || folder.recorded("out") > 0);
    folder.refuses("tune study.yaml --out out --resume", &["another"]);
    folder.ok("report out");
    interrupt(&child);
    Ending::of(child).with_status(130).saying(&["--resume"]);
    assert_eq!(folder.json("out/summary.json")["complete"], false);
    folder.ok("solve test --config out/best.yaml --work 1e3");
    folder.ok("tune study.yaml --out out --resume");
    folder.ok("tune study.yaml --out whole");
    assert_eq!(folder.answer("out"), folder.answer("whole"));
}

#[test]
fn resuming_a_changed_study_names_the_change_and_keeps_the_record() {
    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out out");
    let (answer, resume) = (folder.answer("out"), "tune study.yaml --out out --resume");
    folder.refuses("tune study.yaml --out out", &["--resume"]);
    folder.refuses(&format!("{resume} --seed 9"), &["seed"]);
    folder.write("study.yaml", STUDY.replace("0.4]", "0.3]"));
    folder.refuses(resume, &["phi", "--from"]);
    folder.write("study.yaml", STUDY);
    folder.shell("cp test/*-02.json train/*-01.json").with_status(0);
    folder.refuses(resume, &["p6-01"]);
    assert_eq!(folder.answer("out"), answer);
}
