//! `generate job-shop`, and `generate --like` for plants with rules.

use crate::support::Folder;

#[test]
fn generated_job_shops_and_days_like_them_are_solved_and_checked() {
    let folder = Folder::new();
    folder.ok("generate job-shop --jobs 12 --machines 5 --factories 2 --workers 0.5 --count 3 --out real");
    folder.ok("generate --like real --count 2 --out sets").saying(&["operations that wait for parts (%)"]);
    for day in ["real/n12-m5-f2-01.json", "sets/train/like-002.json"] {
        assert_eq!(folder.json(day)["resources"]["F2 Worker 1"], 1);
        folder.write("plan.json", folder.ok(&format!("solve {day} --work 2000 --json")).out);
        folder.ok(&format!("check {day} plan.json"));
    }
}

#[test]
fn a_flow_plants_orders_keep_their_waits_needs_and_parts() {
    let folder = Folder::new();
    folder.write(
        "day.yaml",
        "problem: hybrid-flow-shop
factories: [{machines: [1, 1], machine_names: [Saw, Oven]}]
resources: {Ann: 1}
jobs:
  - {name: Frame, after: [Leg], operations: [{times: 30, needs: {Ann: 1}}, {times: 50, min_wait: 7, max_wait: 9}]}
  - {name: Leg, operations: [{times: 12}, null]}
",
    );
    folder.ok("generate --like day.yaml --count 1 --out sets");
    let jobs = &folder.json("sets/train/like-001.json")["jobs"];
    assert_eq!((&jobs[0]["after"][0], jobs[1]["operations"][1].is_null()), (&jobs[1]["name"], true));
    let operations = &jobs[0]["operations"];
    assert_eq!(operations[0]["needs"]["Ann"], 1);
    assert_eq!((operations[1]["min_wait"].as_i64(), operations[1]["max_wait"].as_i64()), (Some(7), Some(9)));
}

#[test]
fn too_few_families_draw_a_warning_however_few_days_are_written() {
    let folder = Folder::new();
    folder.ok("generate plant --jobs 110 --stages 2 --factories 1 --families 150 --out real");
    folder
        .ok("generate --like real --count 1 --out sets")
        .saying(&["differ from the real ones in families per day"]);
}

#[test]
fn days_of_job_shops_with_other_machines_are_refused() {
    let folder = Folder::new();
    folder.ok("generate job-shop --jobs 6 --machines 4 --out real");
    folder.ok("generate job-shop --jobs 7 --machines 4 --flexibility 1 --out real");
    folder.refuses("generate --like real --out sets", &["give the instances of one plant"]);
}
