use std::time::Instant;

use crate::support::{Ending, Folder, STUDY, interrupt, wait_until};

const RANGES: &str = "solver: qlhhea\ntrain: train\ntest: test\nrun_budget: {work: 100000}\nmax_runs: 150\n";

fn long_study() -> Folder {
    let folder = Folder::with_instances();
    folder.write("study.yaml", STUDY.replace("20000", "400000"));
    folder
}

#[test]
fn a_study_killed_at_100_moments_resumes_to_the_same_answer() {
    let folder = Folder::with_instances();
    let grid = STUDY.replace("20000", "50000");
    let studies = [
        grid.clone() + "strategy: race",
        grid.clone() + "strategy: factorial",
        grid + "strategy: factorial\nthen: race\nrepeats: 2",
        RANGES.to_owned() + "strategy: search",
        RANGES.to_owned() + "strategy: iterated-race",
    ];
    let (mut moment, mut cut_short, mut partly_recorded) = (0.0_f64, 0, 0);
    for (index, study) in studies.iter().enumerate() {
        folder.write("study.yaml", study);
        let began = Instant::now();
        folder.ok(&format!("tune study.yaml --out whole-{index}"));
        let length = began.elapsed();
        for kill in 0..20 {
            let tune = format!("tune study.yaml --out {index}-{kill} --resume");
            let mut child = folder.start(&tune);
            moment = (moment + 0.618_034).fract();
            std::thread::sleep(length.mul_f64(moment));
            child.kill().unwrap();
            cut_short += usize::from(!child.wait().unwrap().success());
            let kept = folder.recorded(&format!("{index}-{kill}"));
            partly_recorded += usize::from(0 < kept && kept < folder.recorded(&format!("whole-{index}")));
            folder.ok(&tune);
            assert_eq!(folder.answer(&format!("{index}-{kill}")), folder.answer(&format!("whole-{index}")));
        }
    }
    assert!(cut_short >= 20, "only {cut_short} kills met a running study");
    assert!(partly_recorded >= 10, "only {partly_recorded} kills left a part of the runs on record");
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
