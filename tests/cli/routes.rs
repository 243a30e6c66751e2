//! No step of an order vanishes or changes place.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::table_support::{job, route, step_names};

const SHOP: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Mill, Wash]
factories: [{name: Main, machines: [[Mill A, Mill B], [Bath]]}]\nblank: skip\n";
const OWN_TIMES: &str = "columns: {job: Order, stage: Place, time: Time}\n";
const ROUTED: &str =
    "columns: {job: Order, item: Item}\nrouting: {table: routing.csv, stage: Place, time: Time}\n";
const CONVERT: &str = "convert orders.csv";

fn shop(keys: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{SHOP}{keys}"));
    folder.write("orders.csv", orders);
    folder
}

/// The same rows as an order table, and as a routing whose items are called as the orders.
fn both_ways(keys: &str, table: &str) -> [Folder; 2] {
    let routed = shop(&format!("{ROUTED}{keys}"), "Order,Item\nP,P\nQ,Q\n");
    routed.write("routing.csv", table.replacen("Order", "Item", 1));
    [shop(&format!("{OWN_TIMES}{keys}"), table), routed]
}

fn times_of_q(folder: &Folder) -> Value {
    let instance = folder.ok(CONVERT).json();
    instance["jobs"].as_array().unwrap().iter().find(|job| job["name"] == "Q").unwrap()["times"].clone()
}

fn route_of_q(folder: &Folder) -> String {
    route(&folder.ok(CONVERT).saying(&["planned as a job shop", "`problem: job-shop`"]).json(), "Q")
}

#[test]
fn step_numbers_against_the_stages_are_followed_under_any_header() {
    for header in ["Op no", "Operation", "OpSeq", "step_nr", "Seq.", "Vorgang", "Pos", "Työvaihe"] {
        let table =
            format!("Order,{header},Place,Time\nP,10,Mill,1\nQ,20,Mill,2\nP,20,Wash,3\nQ,10,Wash,4\n");
        for folder in both_ways("", &table) {
            folder.ok(CONVERT).saying(&["order Q", "Wash (step 10, row 5) before Mill (step 20, row 3)"]);
            assert_eq!(route_of_q(&folder), "Bath 4 > Mill A 2 | Mill B 2");
        }
    }
}

#[test]
fn steps_compare_as_numbers_however_they_are_written() {
    for [first, second] in [["90", "100"], ["0090", "0100"], ["OP90", "OP100"], ["1.5", "2"]] {
        let table = |mill, wash| format!("Order,Op,Place,Time\nQ,{wash},Wash,4\nQ,{mill},Mill,2\n");
        assert_eq!(times_of_q(&shop(OWN_TIMES, &table(first, second))), json!([2, 4]));
        assert_eq!(route_of_q(&shop(OWN_TIMES, &table(second, first))), "Bath 4 > Mill A 2 | Mill B 2");
    }
}

#[test]
fn the_plant_file_can_name_the_column_of_steps() {
    let table = "Order,Key,Place,Time\nQ,7,Mill,2\nQ,3,Wash,4\n";
    assert_eq!(times_of_q(&shop(OWN_TIMES, table)), json!([2, 4]));
    assert_eq!(
        route_of_q(&shop(&OWN_TIMES.replace('}', ", step: Key}"), table)),
        "Bath 4 > Mill A 2 | Mill B 2"
    );
}

#[test]
fn a_second_visit_to_a_stage_is_planned() {
    let cases = [
        (
            "Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,2,Mill B,6\nQ,3,Bath,7\n",
            "Mill A 5 > Mill B 6 > Bath 7",
        ),
        ("Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,2,Mill A,5\n", "Mill A 5 > Mill A 5"),
        (
            "Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,3,Mill B,6\nQ,2,Bath,7\n",
            "Mill A 5 > Bath 7 > Mill B 6",
        ),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\n,Bath,7\n,Mill B,6\n", "Mill A 5 > Bath 7 > Mill B 6"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Bath,7\nQ,Mill A,5\n", "Mill A 5 > Bath 7 > Mill A 5"),
        ("Order,Place,Time\nP,Mill,1\nQ,Bath,7\nQ,Mill,6\n", "Bath 7 > Mill A 6 | Mill B 6"),
        ("Order,Step,Place,Time\nP,Rough,Mill,1\nQ,Rough,Mill A,5\nQ,Fine,Mill B,6\n", "Mill A 5 > Mill B 6"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Mill A,6\n", "Mill A 5 > Mill A 6"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A or Bath,5\n", "Mill A 5 | Bath 5"),
    ];
    for (table, expected) in cases {
        both_ways("", table).iter().for_each(|folder| assert_eq!(route_of_q(folder), expected, "{table}"));
    }
}

#[test]
fn a_plan_of_a_second_visit_has_every_step_and_passes_the_check() {
    let table =
        "Order,Op,Text,Place,Time\nQ,30,Finish,Mill A,45\nQ,10,Rough,Mill A,60\nQ,20,Rinse,Bath,120\n";
    let folder = shop(OWN_TIMES, table);
    assert_eq!(folder.ok("solve orders.csv --work 2000 --out plan --json").json()["objective"], 225);
    folder.ok("check orders.csv plan/orders.schedule.xlsx");
    let plan = folder.read("plan/orders.schedule.csv");
    let line = |text: &str| plan.lines().find(|line| line.contains(text)).unwrap().to_owned();
    assert!(line("Finish").contains(",180,225") && line("Rough").contains(",0,60"), "{plan}");
}

#[test]
fn one_changed_line_makes_every_day_a_job_shop() {
    let folder = shop(OWN_TIMES, "");
    for (day, [first, second]) in [["Mill", "Wash"], ["Wash", "Mill"]].into_iter().cycle().take(4).enumerate()
    {
        folder.write(
            &format!("days/{day}.csv"),
            format!("Order,Op,Place,Time\nQ,1,{first},2\nQ,2,{second},{}\n", day + 1),
        );
    }
    folder.write(
        "study.yaml",
        "solver: auto\ntrain: [days]\nrun_budget: {work: 100}\nmax_runs: 100\nstrategy: search\n",
    );
    folder.refuses("tune study.yaml --dry-run", &["with `problem: job-shop` in the plant file every day is"]);
    folder.edit("plant.yaml", "hybrid-flow-shop", "job-shop");
    assert_eq!(route(&folder.ok("convert days/0.csv").json(), "Q"), "Mill A 2 | Mill B 2 > Bath 1");
    folder.ok("init days --out drafted.yaml");
}

#[test]
fn a_flow_plants_plan_is_replanned_when_an_order_that_goes_its_own_way_arrives() {
    let usual = "Order,Op,Place,Time\nP,10,Wash,60\nR,10,Mill A,20\nR,20,Wash,5\n";
    let folder = shop(OWN_TIMES, usual);
    folder.ok("solve orders.csv --work 2000 --out first");
    folder.write("orders.csv", format!("{usual}Q,10,Wash,1\nQ,20,Mill B,100\n"));
    let replan = |from: &str, out: &str| {
        format!(
            "solve orders.csv --from {from}/orders.schedule.json --now 10 --free --work 5000 --json --out {out}"
        )
    };
    // P has begun, and keeps the bath until 60.
    assert_eq!(folder.ok(&replan("first", "second")).json()["objective"], 60 + 1 + 100);
    folder.ok("check orders.csv second/orders.schedule.json");
    folder.write("orders.csv", usual);
    folder.refuses(&replan("second", "third"), &["write `problem: job-shop` in the plant file"]);
    folder.edit("plant.yaml", "hybrid-flow-shop", "job-shop");
    assert_eq!(folder.ok(&replan("second", "third")).json()["objective"], 65);
}

#[test]
fn rows_that_could_be_one_step_or_two_are_refused() {
    let cases = [
        (
            "",
            "Order,Op,Place,Time\nP,10,Mill,1\nQ,10,Bath,5\nQ,10,Bath,6\nQ,20,Mill,1\n",
            "which differ in `Time`",
        ),
        ("", "Order,Op,Place,Time\nP,10,Mill,1\nQ,10A,Bath,5\nQ,10B,Bath,5\n", "`10A` and `10B`"),
        ("", "Order,Place,Time\nP,Mill,1\nQ,Bath,5\nQ,Bath,5\n", "`repeated_rows: once`"),
        ("routes: stages", "Order,Place,Time\nP,Mill,1\nQ,Bath,5\nQ,Bath,6\n", "two rows for Bath: 3 and 4"),
        ("", "Order,Place,Time\nP,Mill,1\nQ,Mill,5\nQ,Mill,6\nP,Wash,1\nQ,Wash,1\n", "number the steps"),
    ];
    for (keys, table, cause) in cases {
        both_ways(keys, table).iter().for_each(|folder| folder.refuses(CONVERT, &[" Q ", cause]));
    }
}

#[test]
fn a_step_that_is_repeated_per_component_counts_once() {
    let tables = [
        ("", "Order,Place,Time,Component\nP,Mill,1,Board\nQ,Wash,2,Board\nQ,Wash,2,Glue\n"),
        ("", "Order,Op,Place,Time\nP,10,Mill,1\nP,20,Wash,1\nQ,10,Wash,2\nQ,10,Wash,2\n"),
        ("repeated_rows: once", "Order,Place,Time\nP,Mill,1\nQ,Wash,2\nQ,Wash,2\n"),
    ];
    for (keys, table) in tables {
        both_ways(keys, table)
            .iter()
            .for_each(|folder| assert_eq!(times_of_q(folder), json!([null, 2]), "{table}"));
    }
    shop(OWN_TIMES, tables[0].1).ok(CONVERT).saying(&["count once, such as rows 3 and 4 of order Q"]);
    assert_eq!(
        route_of_q(&shop(&format!("{OWN_TIMES}repeated_rows: steps"), tables[0].1)),
        "Bath 2 > Bath 2"
    );

    let by_order = "Order,Mill,Wash,Component\nQ,1,2,Board\nQ,1,2,Glue\n";
    shop("columns: {job: Order}", by_order).refuses(CONVERT, &["`repeated_rows: once`"]);
    assert_eq!(times_of_q(&shop("columns: {job: Order}\nrepeated_rows: once", by_order)), json!([1, 2]));
}

#[test]
fn a_step_keeps_its_name_when_earlier_rows_leave() {
    let names = |header: &str, rows: &[&str]| {
        let folder = shop(OWN_TIMES, &format!("{header}\n{}\n", rows.join("\n")));
        folder.edit("plant.yaml", "hybrid-flow-shop", "job-shop");
        step_names(job(&folder.ok(CONVERT).json(), "Q"))
    };
    let numbered = ["Q,0010,Mill,1", "Q,0020,Wash,1", "Q,0030,Mill,1"];
    assert_eq!(names("Order,Op,Place,Time", &numbered), ["10", "20", "30"]);
    assert_eq!(names("Order,Op,Place,Time", &numbered[2..]), ["30"]);
    let bare = ["Q,Mill,1", "Q,Wash,1", "Q,Mill,1"];
    assert_eq!(names("Order,Place,Time", &bare), ["Mill (last but 1)", "Wash", "Mill"]);
    assert_eq!(names("Order,Place,Time", &bare[1..]), ["Wash", "Mill"]);
}

#[test]
fn machines_to_choose_from_are_no_second_visit() {
    let tables = [
        "Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Mill B,6\nQ,Bath,7\n",
        "Order,Op,Place,Time\nP,10,Mill,1\nQ,10,Mill A,5\nQ,20,Bath,7\nQ,10,Mill B,6\n",
        "Order,Op,Place,Time\nP,10,Mill,1\nQ,10,Mill A,5\n,,Mill B,6\n,20,Bath,7\n",
        "Order,Seq,Op,Place,Time\nP,1,10,Mill,1\nQ,1,10,Mill A,5\nQ,2,10,Mill B,6\nQ,3,20,Bath,7\n",
        "Order,No,Op cost,Place,Time\nP,1,9,Mill,1\nQ,2,8,Mill A,5\nQ,3,7,Mill B,6\nQ,4,6,Bath,7\n",
        "Order,Choice,Place,Time\nP,1,Mill A,1\nP,1,Bath,1\nQ,1,Mill A,5\nQ,2,Mill B,6\nQ,1,Bath,7\n",
        "Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Mill B,6\nQ,Bath,7\nQ,Mill,\n",
    ];
    for table in tables {
        for folder in both_ways("", table) {
            assert_eq!(times_of_q(&folder), json!([{"Mill A": 5, "Mill B": 6}, 7]), "{table}");
        }
    }
}

#[test]
fn alternatives_that_are_described_apart_draw_a_warning() {
    let table = "Order,Description,Place,Time\nQ,Rough,Mill A,5\nQ,Fine,Mill B,6\n";
    shop(OWN_TIMES, table).ok(CONVERT).saying(&["rows 2 and 3 of order Q", "only one is planned"]);
}

#[test]
fn rows_in_no_order_are_read_if_the_table_or_the_plant_file_shows_that() {
    let sorted = "Order,Place,Time\nP,Wash,3\nQ,Wash,4\nP,Mill,1\nQ,Mill,2\n";
    shop(OWN_TIMES, sorted).ok(CONVERT).saying(&["sorted by stage or machine"]);
    for folder in both_ways("routes: stages", "Order,Place,Time\nP,Mill,1\nQ,Wash,4\nQ,Mill,2\n") {
        assert_eq!(times_of_q(&folder), json!([2, 4]));
    }
}

#[test]
fn a_route_that_is_spelt_out_is_followed() {
    let table = |route: &str| format!("Order,Route,Mill,Wash\nQ,{route},2,4\n");
    assert_eq!(times_of_q(&shop("columns: {job: Order}", &table("Mill > Wash"))), json!([2, 4]));
    assert_eq!(
        route_of_q(&shop("columns: {job: Order}", &table("Wash-Mill"))),
        "Bath 4 > Mill A 2 | Mill B 2"
    );
    shop("columns: {job: Order}", &table("Mill > Wash > Mill"))
        .refuses(CONVERT, &["order Q comes back to Mill"]);
}

#[test]
fn only_routes_with_work_left_make_a_job_shop() {
    let keys = OWN_TIMES.replace('}', ", done: Done}");
    let table = |last: &str| format!("Order,Place,Time,Done\nQ,Mill,2,\nP,Wash,1,yes\nP,Mill,1,{last}\n");
    assert_eq!(times_of_q(&shop(&keys, &table("yes"))), json!([2, null]));
    assert_eq!(job(&shop(&keys, &table("no")).ok(CONVERT).json(), "P")["done"]["operations"], 1);
    let [_, routed] = both_ways("", "Order,Place,Time\nP,Mill,1\nQ,Mill,2\nUnused,Wash,1\nUnused,Mill,1\n");
    assert_eq!(times_of_q(&routed), json!([2, null]));
}

#[test]
fn a_routings_time_without_a_machine_is_refused() {
    let [_, routed] = both_ways("", "Order,Place,Time\nP,Mill,1\nQ,Mill,2\nQ,,9\n");
    routed.refuses(CONVERT, &["routing.csv", "cell B4", "blank"]);
}

fn drafted(orders: &str, said: &str) -> Folder {
    let folder = Folder::new();
    folder.write("orders.csv", orders);
    folder.ok("init orders.csv").saying(&[said]);
    folder
}

#[test]
fn a_draft_follows_the_step_numbers_and_joins_alternatives() {
    let orders = "Order,Operation,Work centre,Minutes\nP,20,Bath,3\nQ,20,Bath,7\nQ,10,Mill A,5\nP,10,Mill B,1\nQ,10,Mill B,6\n";
    let folder = drafted(orders, "2 orders and 2 stages");
    assert!(folder.read("plant.yaml").contains("step: Operation"));
    assert_eq!(times_of_q(&folder), json!([{"Mill A": 5, "Mill B": 6}, 7]));
}

#[test]
fn a_draft_does_not_take_step_numbers_for_times() {
    let folder = drafted(
        "Order,Operation,Work centre,Minutes\nP,10,Saw,35\nP,20,Drill,240\nQ,10,Saw,50\nQ,20,Drill,180\n",
        "2 stages",
    );
    assert_eq!(times_of_q(&folder), json!([50, 180]));
}

#[test]
fn a_draft_asks_whether_machines_with_like_names_are_steps() {
    let folder =
        drafted("heat_id,mc_id,pt\nP,F-1,4\nP,F-2,5\nP,C-1,3\nQ,F-1,7\nQ,F-2,4\nQ,C-1,3\n", "2 stages");
    folder.refuses("solve orders.csv", &["does an order need only one of F-1 and F-2?"]);
}

#[test]
fn a_draft_finds_the_order_of_stages_that_all_routes_follow() {
    let orders = "Order,Step,Time\nP,Saw,1\nP,Pack,2\nQ,Bore,3\nQ,Pack,4\nR,Saw,5\nR,Bore,6\n";
    assert_eq!(drafted(orders, "3 stages").ok(CONVERT).json()["stages"], json!(["Saw", "Bore", "Pack"]));
}

#[test]
fn a_draft_is_a_job_shop_if_no_order_of_stages_suits_all_routes() {
    let orders = "Order,Op,Machine,Hours\nP,1,Saw,1\nQ,2,Saw,2\nP,2,Bore,3\nQ,1,Bore,4\n";
    assert_eq!(route(&drafted(orders, "2 orders and 2 machines").ok(CONVERT).json(), "Q"), "Bore 4 > Saw 2");
}
