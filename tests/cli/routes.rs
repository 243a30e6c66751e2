//! No step of an order vanishes or changes place.

use serde_json::{Value, json};

use crate::support::Folder;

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

#[test]
fn step_numbers_against_the_stages_are_refused_under_any_header() {
    for header in ["Op no", "Operation", "OpSeq", "step_nr", "Seq.", "Vorgang", "Pos", "Työvaihe"] {
        let table =
            format!("Order,{header},Place,Time\nP,10,Mill,1\nQ,20,Mill,2\nP,20,Wash,3\nQ,10,Wash,4\n");
        for folder in both_ways("", &table) {
            folder.refuses(CONVERT, &["order Q", "Wash (step 10, row 5) before Mill (step 20, row 3)"]);
        }
    }
}

#[test]
fn steps_compare_as_numbers_however_they_are_written() {
    for [first, second] in [["90", "100"], ["0090", "0100"], ["OP90", "OP100"], ["1.5", "2"]] {
        let table = |mill, wash| format!("Order,Op,Place,Time\nQ,{wash},Wash,4\nQ,{mill},Mill,2\n");
        assert_eq!(times_of_q(&shop(OWN_TIMES, &table(first, second))), json!([2, 4]));
        shop(OWN_TIMES, &table(second, first)).refuses(CONVERT, &["order Q"]);
    }
}

#[test]
fn the_plant_file_can_name_the_column_of_steps() {
    let table = "Order,Key,Place,Time\nQ,7,Mill,2\nQ,3,Wash,4\n";
    assert_eq!(times_of_q(&shop(OWN_TIMES, table)), json!([2, 4]));
    shop(&OWN_TIMES.replace('}', ", step: Key}"), table).refuses(CONVERT, &["order Q", "step 3"]);
}

#[test]
fn a_second_visit_to_a_stage_is_refused() {
    let cases = [
        ("Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,2,Mill B,6\nQ,3,Bath,7\n", "two steps at Mill"),
        ("Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,2,Mill A,6\n", "two steps at Mill"),
        ("Order,Op,Place,Time\nP,1,Mill,1\nQ,1,Mill A,5\nQ,3,Mill B,6\nQ,2,Bath,7\n", "comes back"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\n,Bath,7\n,Mill B,6\n", "comes back"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Bath,7\nQ,Mill A,6\n", "comes back"),
        ("Order,Place,Time\nP,Mill,1\nQ,Bath,7\nQ,Mill,6\n", "against the order of `stages`"),
        ("Order,Step,Place,Time\nP,Rough,Mill,1\nQ,Rough,Mill A,5\nQ,Fine,Mill B,6\n", "`Rough` and `Fine`"),
        ("Order,Place,Time\nP,Mill,1\nQ,Mill A,5\nQ,Mill A,6\n", "two rows for Mill A"),
    ];
    for (table, cause) in cases {
        both_ways("", table).iter().for_each(|folder| folder.refuses(CONVERT, &["order Q", cause]));
    }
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
fn a_route_that_is_spelt_out_must_follow_the_stages() {
    let table = |route: &str| format!("Order,Route,Mill,Wash\nQ,{route},2,4\n");
    assert_eq!(times_of_q(&shop("columns: {job: Order}", &table("Mill > Wash"))), json!([2, 4]));
    shop("columns: {job: Order}", &table("Wash-Mill"))
        .refuses(CONVERT, &["order Q has the route `Wash-Mill`"]);
}

#[test]
fn only_routes_with_work_left_are_refused() {
    let keys = OWN_TIMES.replace('}', ", done: Done}");
    let table = |last: &str| format!("Order,Place,Time,Done\nQ,Mill,2,\nP,Wash,1,yes\nP,Mill,1,{last}\n");
    assert_eq!(times_of_q(&shop(&keys, &table("yes"))), json!([2, null]));
    shop(&keys, &table("no")).refuses(CONVERT, &["order P"]);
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
fn a_draft_finds_the_order_of_stages_that_all_routes_follow() {
    let orders = "Order,Step,Time\nP,Saw,1\nP,Pack,2\nQ,Bore,3\nQ,Pack,4\nR,Saw,5\nR,Bore,6\n";
    assert_eq!(drafted(orders, "3 stages").ok(CONVERT).json()["stages"], json!(["Saw", "Bore", "Pack"]));
}

#[test]
fn a_draft_names_the_order_that_no_order_of_stages_suits() {
    let orders = "Order,Op,Machine,Hours\nP,1,Saw,1\nQ,2,Saw,2\nP,2,Bore,3\nQ,1,Bore,4\n";
    drafted(orders, "order Q goes to Bore").refuses(CONVERT, &["order Q"]);
}
