//! `solve --time auto`.

use std::io::{BufRead, BufReader};

use crate::support::{Ending, Folder, interrupt};

#[test]
fn it_stops_by_itself_when_longer_searches_gain_nothing() {
    let folder = Folder::new();
    let jobs =
        "[{name: A, due: 1, times: [3]}, {name: B, due: 1, times: [2]}, {name: C, due: 1, times: [4]}]";
    let shop =
        "problem: hybrid-flow-shop\nobjective: weighted-tardiness\nfactories: [{name: F, machines: [1]}]";
    folder.write("shop.yaml", format!("{shop}\njobs: {jobs}\n"));
    let ending = folder
        .ok("solve shop.yaml --time auto --json --seed 7")
        .saying(&["weighted tardiness 13; searching"]);
    assert_eq!([&ending.json()["objective"], &ending.json()["seed"]], [13, 7]);
    assert_eq!(ending.err.matches("searching for another").count(), 2, "{}", ending.err);
}

#[test]
fn ctrl_c_keeps_the_best_plan() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    let mut child =
        folder.start("solve tomorrow.xlsx --start 2027-03-25 --time auto --threads 1 --out plan --json");
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let progress = lines.find(|line| line.contains("searching for another")).unwrap();
    interrupt(&child);
    let plan = Ending::of(child).with_status(130).json();
    let reported = progress.split("tardiness ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(plan["objective"].as_f64().unwrap() <= reported.parse().unwrap());
    folder.ok("check tomorrow.xlsx plan/tomorrow.schedule.xlsx");
}
