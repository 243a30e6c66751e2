//! `why`, `bottleneck`, `promise` and `what-if`, on plants that are small enough to work out by hand.

use serde_json::{Value, json};

use crate::support::Folder;

/// One booth, which closes from 100 to 200.
const BOOTH: &str = "problem: hybrid-flow-shop
unit: minutes
objective: weighted-tardiness
stages: [Paint]
factories: [{name: F, machines: [1], machine_names: [Booth]}]
family_setups: {families: [red, blue], between: [[[0, 10], [10, 0]]]}
closed: [{from: 100, to: 200}]
jobs:
  - {name: A, family: red, due: 60, weight: 9, times: [60]}
  - {name: B, family: blue, due: 90, times: [50]}
";

/// Two machines share one operator, and the gearbox waits for its shaft and then cools.
const GEARS: &str = "problem: job-shop
unit: minutes
objective: weighted-tardiness
machines: [Lathe, Mill, Bench]
resources: {Ann: 1}
jobs:
  - {name: Rush, due: 30, weight: 9, operations: [{times: {Mill: 30}, needs: {Ann: 1}}]}
  - {name: Shaft, operations: [{times: {Lathe: 20}, needs: {Ann: 1}}]}
  - {name: Gearbox, due: 40, after: [Shaft], operations: [{times: {Bench: 10}}, {times: {Bench: 5}, min_wait: 15}]}
";

/// One saw. There is room for 20 minutes before A and B, and for any more after them.
const SAW: &str = "problem: hybrid-flow-shop
unit: minutes
objective: weighted-tardiness
factories: [{name: F, machines: [1], machine_names: [Saw]}]
jobs:
  - {name: A, due: 60, times: [40]}
  - {name: B, due: 100, times: [40]}
  - {name: C, due: 500, times: [40]}
";

fn planned(shop: &str) -> Folder {
    let folder = Folder::new();
    folder.write("shop.yaml", shop);
    folder.ok("solve shop.yaml --work 50000 --out plan");
    folder
}

fn why(folder: &Folder, order: &str) -> Value {
    folder.ok(&format!("why shop.yaml plan/shop.schedule.json {order} --json")).json()["orders"][0].clone()
}

fn with_new_order(folder: &Folder, time: u32) {
    folder.write("shop.yaml", format!("{}  - {{name: New, times: [{time}]}}\n", folder.read("shop.yaml")));
}

#[test]
fn an_orders_time_is_split_and_the_order_in_its_way_is_named() {
    let folder = planned(BOOTH);
    let late = why(&folder, "");
    assert_eq!(
        late["times"],
        json!({"work": 50, "changeovers": 10, "closed": 100, "required_waits": 0, "waiting": 60})
    );
    let wait = json!({"operation": 1, "for": "machine", "name": "Booth", "time": 60, "behind": [{"job": "A", "time": 60}]});
    assert_eq!(late["waits"], json!([wait]));
    assert_eq!(
        [&late["late_by"], &late["end_alone"], &late["late_even_alone"]],
        [&json!(130), &json!(50), &json!(false)]
    );
    folder
        .ok("why shop.yaml plan/shop.schedule.xlsx b")
        .saying(&["At Paint it waits 1.0 hours for Booth, behind A"]);
    folder.refuses("why shop.yaml plan/shop.schedule.json Z", &["unknown order `Z`"]);
    folder.edit("shop.yaml", "times: [50]", "times: [55]");
    folder.refuses("why shop.yaml plan/shop.schedule.json", &["the plan does not hold"]);
}

#[test]
fn waits_for_people_and_parts_are_told_apart_and_so_is_an_order_that_is_late_even_alone() {
    let folder = planned(GEARS);
    let wait = json!({"operation": 1, "for": "resource", "name": "Ann", "time": 30, "behind": [{"job": "Rush", "time": 30}]});
    assert_eq!(why(&folder, "Shaft")["waits"], json!([wait]));
    let gearbox = why(&folder, "Gearbox");
    assert_eq!(
        gearbox["times"],
        json!({"work": 15, "changeovers": 0, "closed": 0, "required_waits": 15, "waiting": 50})
    );
    assert_eq!([&gearbox["waits"][0]["for"], &gearbox["waits"][0]["name"]], ["part", "Shaft"]);
    assert_eq!((&gearbox["end_alone"], &gearbox["late_even_alone"]), (&json!(50), &json!(true)));
}

#[test]
fn alone_in_a_replanned_plant_an_order_still_waits_for_the_work_that_has_begun() {
    let folder = planned(BOOTH);
    folder.ok("solve shop.yaml --from plan/shop.schedule.json --now 30 --work 50000 --out plan");
    assert_eq!(why(&folder, "B")["end_alone"], 220);
}

#[test]
fn every_orders_times_add_up_in_both_examples_also_after_replanning() {
    let examples = [
        ("plant", "tomorrow.xlsx", "2027-03-25"),
        ("machine-shop", "tomorrow.csv --plant complete.yaml", "2027-03-22"),
    ];
    for (example, orders, day) in examples {
        let folder = Folder::new();
        folder.copy_in(&format!("examples/{example}/."), ".");
        let again = format!("--from plan/tomorrow.schedule.json --now '{day} 13:00'");
        for flags in [format!("--start {day}"), again] {
            folder.ok(&format!("solve {orders} {flags} --work 9999 --out plan"));
            let answer = folder.ok(&format!("why {orders} plan/tomorrow.schedule.json --json")).json();
            assert!(!answer["orders"].as_array().unwrap().is_empty());
            for order in answer["orders"].as_array().unwrap() {
                let number = |value: &Value| value.as_f64().unwrap();
                let sum: f64 = order["times"].as_object().unwrap().values().map(number).sum();
                assert!((sum - (number(&order["end"]) - number(&order["ready"]))).abs() < 1e-6, "{order}");
            }
            let load = folder.ok(&format!("bottleneck {orders} plan/tomorrow.schedule.json --json")).json();
            let rows = ["machines", "resources"].into_iter().flat_map(|key| load[key].as_array().unwrap());
            for day in rows.flat_map(|row| row["days"].as_array().unwrap()) {
                assert!(day["load"].as_f64().is_none_or(|share| share <= 1.0), "{day}");
            }
        }
    }
}

#[test]
fn the_load_counts_open_time_only_and_is_split_at_midnight() {
    let folder = planned(&format!("{BOOTH}start: '2027-03-22 22:30'\n"));
    let load = folder.ok("bottleneck shop.yaml plan/shop.schedule.json --json --out load").json();
    assert_eq!([&load["days"][0]["label"], &load["days"][1]["label"]], ["Mon 2027-03-22", "Tue 2027-03-23"]);
    let days = json!([
        {"load": 1.0, "work": 80, "changeovers": 10, "open": 90},
        {"load": 1.0, "work": 30, "changeovers": 0, "open": 30}
    ]);
    assert_eq!((&load["machines"][0]["days"], &load["machines"][0]["queue"]), (&days, &json!(70)));
    assert!(
        folder.read("load/shop.load.svg").contains("The busiest is Booth")
            && folder.path("load/shop.load.xlsx").exists()
    );
}

#[test]
fn a_person_can_be_the_bottleneck() {
    planned(GEARS).ok("bottleneck shop.yaml plan/shop.schedule.json").saying(&["The busiest is Ann: 62%"]);
}

#[test]
fn a_promise_takes_the_first_room_that_costs_no_other_order_its_date() {
    let promise = "promise shop.yaml New --from plan/shop.schedule.json --work 200000 --json";
    let folder = planned(SAW);
    with_new_order(&folder, 20);
    let answer = folder.ok(promise).json();
    assert_eq!((&answer["end"], &answer["earlier"]), (&json!(20), &json!([])));

    folder.edit("shop.yaml", "times: [20]", "times: [30]");
    let answer = folder.ok(&format!("{promise} --out promised")).json();
    let delay = |job: &str, end: u32| json!({"job": job, "by": 10, "end": end});
    let earlier = json!([{"end": 70, "delays": [delay("B", 110)]}, {"end": 30, "delays": [delay("A", 70), delay("B", 110)]}]);
    assert_eq!((&answer["end"], &answer["earlier"]), (&json!(110), &earlier));
    folder.ok("check shop.yaml promised/shop.schedule.xlsx").saying(&["none late"]);
    for (date, verdict) in
        [(120, "can be kept"), (75, "would delay B by 10 minutes"), (25, "cannot be kept, even")]
    {
        folder.ok(&promise.replace("--json", &format!("--by {date}"))).saying(&[verdict]);
    }
}

#[test]
fn a_promise_makes_a_late_order_no_later_and_respects_what_has_begun() {
    let folder = planned(&SAW.replace("due: 100", "due: 70"));
    with_new_order(&folder, 5);
    let promise = "promise shop.yaml New --from plan/shop.schedule.json --work 200000 --json";
    let answer = folder.ok(&format!("{promise} --now 10")).json();
    assert_eq!([&answer["end"], &answer["end_alone"]], [85, 45]);
}

#[test]
fn scenarios_gain_what_they_add_and_one_that_adds_nothing_gains_nothing() {
    let scenarios = "'shift 100-200' 'another Booth' 'shift 900-950' 'down Booth from 0 until 10' 'another Paint; shift 100-200'";
    let answer =
        planned(BOOTH).ok(&format!("what-if shop.yaml {scenarios} --work 50000 --seeds 3 --json")).json();
    let outcome = |it: &Value| (it["values"][0].as_f64().unwrap(), it["verdict"].as_str().map(str::to_owned));
    let found: Vec<_> = answer["scenarios"].as_array().unwrap().iter().map(outcome).collect();
    let expected = [
        (130.0, ""),
        (30.0, "better"),
        (0.0, "better"),
        (130.0, "no difference"),
        (230.0, "worse"),
        (0.0, "better"),
    ];
    assert_eq!(
        found,
        expected.map(|(value, verdict)| (value, (!verdict.is_empty()).then(|| verdict.to_owned())))
    );
}

#[test]
fn a_job_shop_takes_another_person_or_machine_also_when_it_is_replanned() {
    let folder = planned(GEARS);
    let scenarios =
        "'another Ann' 'another Lathe' --from plan/shop.schedule.json --now 10 --work 50000 --json";
    let answer = folder.ok(&format!("what-if shop.yaml {scenarios}")).json();
    assert_eq!([1, 2].map(|it| answer["scenarios"][it]["gain"]["mean"].as_f64()), [Some(20.0), Some(0.0)]);
}

#[test]
fn a_scenario_that_cannot_be_read_is_refused_before_any_search() {
    let folder = planned(BOOTH);
    folder.refuses("what-if shop.yaml 'buy a booth'", &["not a change to try", "another Booth 1"]);
    folder.refuses("what-if shop.yaml 'another Oven'", &["the scenario `another Oven`", "unknown machine"]);
    folder.refuses("what-if shop.yaml 'another Booth' --seeds 1", &["give 3 to"]);
}
