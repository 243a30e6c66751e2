//! Hybrid shops with changeovers, dates, shifts and work under way.

use serde_json::{Value, json};

use crate::support::{Folder, HYBRID};

fn with_works() -> Folder {
    let folder = Folder::new();
    folder.copy_in("tests/samples/works.yaml", "works.yaml");
    folder
}

fn operations(schedule: &Value) -> &Vec<Value> {
    schedule["operations"].as_array().unwrap()
}

#[test]
fn a_plant_is_solved_with_all_measures_and_shown_with_changeovers_closed_time_and_lateness() {
    let folder = with_works();
    let schedule = folder.ok("solve works.yaml --work 1e6 --json --out out").json();
    assert_eq!((&schedule["objective"], schedule["measures"].as_object().unwrap().len()), (&json!(10.5), 5));
    assert_eq!(schedule["measures"]["late-jobs"], 1.5);
    folder
        .ok("check works.yaml out/works.schedule.json")
        .saying(&["weighted tardiness 10.5", "late jobs 1.5"]);
    let table = folder.read("out/works.schedule.csv");
    assert!(table.contains("north,Baking,Oven,B,16,32,blue,5,11,10,25,7"), "{table}");
    let chart = folder.read("out/works.schedule.svg");
    for shown in ["closed: 20 to 30", "B, setup of 5: 11 to 16", "due at 25, late by 7", ">late job<"] {
        assert!(chart.contains(shown), "{shown}");
    }
    folder.ok("convert works.yaml -o works.json");
    folder.ok("check works.json out/works.schedule.json");
}

#[test]
fn the_names_of_machines_and_families_stay_text() {
    let folder = with_works();
    folder.write("odd.yaml", folder.read("works.yaml").replace("Oven", "'=<b>1'").replace("blue", "'@<i>'"));
    folder.ok("solve odd.yaml --work 1e4 --out out");
    let (table, chart) = (folder.read("out/odd.schedule.csv"), folder.read("out/odd.schedule.svg"));
    assert!(table.contains(",'=<b>1,") && table.contains(",'@<i>,"), "{table}");
    assert!(chart.contains("=&lt;b&gt;1") && !chart.contains("<b>") && !chart.contains("<i>"));
}

#[test]
fn an_impossible_plant_is_refused_with_the_job_or_machine_named() {
    let pin = "times: [{Saw 1: 4, Saw 2: 6}, 5]";
    let cases = [
        ("{Saw 2: 7}", "{}", "no machine can run job B at Sawing"),
        ("{Saw 2: 7}", "{Saw 3: 7}", "unknown machine `Saw 3`"),
        ("{Saw 2: 7}", "{Oven: 7}", "machine Oven is at stage 2, not 1"),
        ("from: 20, to: 30", "from: 0", "machine Saw 1 never opens, and no open machine can run job A"),
        ("from: 40, to: 44,", "from: 40,", "machine Oven closes at 40 and never opens again"),
        ("name: A, family: red", "name: A, family: rde", "unknown family `rde`"),
        (
            pin,
            "times: [4, 5], pinned: [{machine: Saw 1, start: 16}]",
            "job D is pinned to machine Saw 1 at 18, but job A",
        ),
        (pin, "times: [4, 5], pinned: [{machine: Oven, start: 3}]", "it cannot be there before 4"),
        (pin, "times: [{Saw 1: 4, Saw 2: 6}, 5], sizes: [2, 1]", "job A holds several machines at Sawing"),
        ("setup-time]", "weighted-tardiness]", "`weighted-tardiness` is listed twice"),
    ];
    let folder = with_works();
    for (sound, faulty, cause) in cases {
        folder.write("faulty.yaml", folder.read("works.yaml").replace(sound, faulty));
        folder.refuses("solve faulty.yaml", &["faulty.yaml", "line", cause]);
    }
}

#[test]
fn pins_that_no_schedule_keeps_together_are_named() {
    let folder = Folder::new();
    folder.write(
        "tight.yaml",
        "problem: hybrid-flow-shop
factories: [{machines: [1, 2]}]
jobs:
  - {name: A, times: [5, 1], pinned: [{machine: M2, start: 5}]}
  - {name: B, times: [5, 1], pinned: [{machine: M3, start: 9}]}",
    );
    folder.run("solve tight.yaml --work 1e5").with_status(1).saying(&["keeps every pin", "job B at stage 2"]);
}

#[test]
fn a_plant_with_nothing_left_to_do_gets_an_empty_schedule_and_its_measures() {
    let folder = Folder::new();
    let job = "{times: [1, 2], due: 1, done: {stages: 2, end: 5}}";
    folder.write(
        "done.yaml",
        format!("{{problem: hybrid-flow-shop, factories: [{{machines: [1, 1]}}], jobs: [{job}]}}"),
    );
    let schedule = folder.ok("solve done.yaml --json --out out").json();
    assert!(
        operations(&schedule).is_empty() && schedule["measures"]["weighted-tardiness"] == 4,
        "{schedule}"
    );
}

#[test]
fn the_papers_solvers_refuse_a_plant_and_name_auto() {
    with_works()
        .refuses("solve works.yaml --solver cmcs", &["does not handle", "use a solver that does: auto"]);
}

#[test]
fn replanning_keeps_what_has_started_and_takes_in_new_and_cancelled_orders() {
    const NOW: i64 = 200;
    let folder = Folder::new();
    folder.ok("generate plant --jobs 20 --stages 3 --out set");
    folder.shell("mv set/* monday.json").with_status(0);
    let earlier = folder.ok("solve monday.json --work 1e6 --json --out out").json();
    let mut plant = folder.json("monday.json");
    let last_to_start =
        operations(&earlier).iter().filter(|it| it["stage"] == 1).max_by_key(|it| it["start"].as_i64());
    let cancelled = &last_to_start.unwrap()["job"];
    let jobs = plant["jobs"].as_array_mut().unwrap();
    let rush = jobs.iter_mut().find(|job| job["name"] == *cancelled).unwrap();
    (rush["name"], rush["due"], rush["weight"]) = (json!("rush"), json!(NOW), json!(50));
    folder.write("tuesday.json", plant.to_string());

    let flags = format!("--from out/monday.schedule.json --now {NOW}");
    let later = folder.ok(&format!("solve tuesday.json {flags} --work 1e6 --json --out out")).json();
    let has_started = |operation: &&Value| operation["start"].as_i64() < Some(NOW);
    let started = |schedule| operations(schedule).iter().filter(has_started).collect::<Vec<_>>();
    assert!(
        started(&earlier).len() == started(&later).len()
            && started(&later).iter().all(|it| started(&earlier).contains(it))
    );
    let of_rush = operations(&later).iter().filter(|it| it["job"] == "rush").count();
    let moved = operations(&later).iter().filter(|it| !operations(&earlier).contains(it)).count() - of_rush;
    let changes = ["started", "moved", "new", "cancelled"]
        .map(|name| later["changes"][name].as_u64().unwrap() as usize);
    assert!(moved > 0 && changes == [started(&earlier).len(), moved, of_rush, of_rush], "{changes:?}");

    folder.ok("check tuesday.json out/tuesday.schedule.json");
    folder.ok(&format!("check tuesday.json out/tuesday.schedule.json {flags}"));
    folder.write("afresh.json", folder.ok("solve tuesday.json --work 1e6 --json").out);
    folder.run(&format!("check tuesday.json afresh.json {flags}")).with_status(1).saying(&["must stay on"]);
    folder.ok(&format!("solve tuesday.json {flags} --work 1e4")).saying(&["moved", "had started"]);
}

#[test]
fn a_plain_hybrid_shop_can_be_replanned_too() {
    let folder = Folder::new();
    folder.write("shop.yaml", HYBRID);
    assert_eq!(folder.ok("solve shop.yaml --now 2.5 --work 1e5 --json").json()["objective"], 11.5);
    folder.copy_in("tests/samples/parallel.yaml", "parallel.yaml");
    folder
        .refuses("solve parallel.yaml --now 1", &["only a hybrid flow shop or a job shop can be replanned"]);
}

#[test]
fn a_stored_plant_is_checked_replanned_and_solved_with_its_stored_configuration() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v1/plant/.", ".");
    folder.ok("check works.json works.schedule.json").saying(&["weighted tardiness 10.5"]);
    let replanned =
        folder.ok("solve works.json --config best.yaml --from works.schedule.json --now 8 --work 1e5 --json");
    assert_eq!(replanned.json()["changes"]["moved"], 0);
}
