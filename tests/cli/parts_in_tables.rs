//! Assemblies wait for their parts, by a column or by a bill of material.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::table_support::{CONVERT, converted, job, job_shop, solved};

/// Per operation, what it waits for. An instance may list those of the first under the job.
fn links(folder: &Folder, name: &str) -> Value {
    let instance = converted(folder);
    let own = job(&instance, name);
    let mut links = crate::table_support::of_steps(own, "after");
    if !own["after"].is_null() {
        links[0] = own["after"].clone();
    }
    links
}

#[test]
fn a_part_is_needed_at_its_parents_first_step_or_at_the_one_that_it_names() {
    let rows = "007;10;Saw;10;007; / 007;20;Bench;10;007; / P;10;Lathe A;30;7; / Q;10;Lathe B;100;007;20 / R;10;Furnace;1;Gone;";
    let folder = job_shop("parent: For, parent_step: At", "", "For;At", rows);
    assert_eq!(links(&folder, "007"), json!([["P"], ["Q"]]));
    folder.ok(CONVERT).saying(&["names 1 order that the table does not have", "Gone"]);
    assert_eq!(solved(&folder)["objective"], 110);
    folder.edit("orders.csv", "007;20\nR", "007;30\nR");
    folder.refuses(CONVERT, &["cell F5", "its route ends before the step `30`"]);
}

#[test]
fn parts_that_are_finished_or_have_left_are_no_error() {
    let rows = "A;10;Saw;1;; / A;20;Bench;1;P, Q, Gone; / P;10;Saw;1;;yes / Q;10;Saw;1;;";
    assert_eq!(
        links(&job_shop("parts: Needs, done: Done", "", "Needs;Done", rows), "A"),
        json!([null, ["Q"]])
    );
}

#[test]
fn an_assembly_that_has_begun_waits_at_its_next_step() {
    let rows = "A;10;Saw;1;;yes; / A;20;Furnace;5;;;Furnace / A;30;Bench;1;;; / P;10;Saw;30;A;;";
    let folder = job_shop("parent: For, done: Done, running_on: On", "", "For;Done;On", rows);
    assert_eq!(links(&folder, "A"), json!([null, null, ["P"]]));
    assert_eq!(solved(&folder)["objective"], 31);
}

#[test]
fn a_part_is_ready_after_its_last_wait_even_if_its_work_is_done() {
    let rows = |done: &str| format!("A;10;Bench;5;; / P;10;Saw;30;A;{done} / P;20;Plating;4 h;A;");
    let shop =
        |done: &str| job_shop("parent: For, done: Done", "wait_steps: Plating", "For;Done", &rows(done));
    assert_eq!(solved(&shop(""))["objective"], 30 + 240 + 5);
    assert_eq!(solved(&shop("2027-03-22 05:00"))["objective"], 180 + 5);
    assert_eq!(solved(&shop("2027-03-19"))["objective"], 5);
}

#[test]
fn orders_that_wait_for_each_other_are_refused_by_name() {
    job_shop("parent: For", "", "For", "Axle;10;Saw;1;Body / Body;10;Saw;1;Axle")
        .refuses(CONVERT, &["orders.csv", "Axle", "Body"]);
}

const BILL: &str =
    "bill_of_material: {table: bom.csv, parent: Assembly, part: Part, step: Op, quantity: Each";

fn with_bill(keys: &str) -> Folder {
    let rows = "A;10;Saw;1;Pump;5;100;X / A;20;Bench;1;;;; / B;10;Saw;1;Pump;5;200;Y / B;20;Bench;1;;;; / \
                S1;10;Lathe A;1;Shaft;8;50;Y / S2;10;Lathe A;1;Shaft;12;150;X / H;10;Lathe B;1;Housing;10;50;";
    let folder = job_shop(
        "item: Item, quantity: Qty, due: Due",
        &format!("{BILL}{keys}}}"),
        "Item;Qty;Due;Project",
        rows,
    );
    folder.write(
        "bom.csv",
        "Assembly,Part,Op,Each\nPump,Housing,,1\n,Shaft,20,2\n,Bought screw,99,8\nValve,Shaft,10,1\n",
    );
    folder
}

#[test]
fn a_bill_of_material_shares_the_parts_by_due_date_or_by_project() {
    let by_date = with_bill("");
    assert_eq!(
        [links(&by_date, "A"), links(&by_date, "B")],
        [json!([["H"], ["S1", "S2"]]), json!([["H"], ["S2"]])]
    );
    let by_project = with_bill(", within: Project");
    assert_eq!(
        [links(&by_project, "A"), links(&by_project, "B")],
        [json!([["H"], ["S2"]]), json!([["H"], ["S1"]])]
    );
}

#[test]
fn a_bill_of_material_may_name_orders_and_says_if_it_fits_none() {
    let folder = with_bill(", names: orders");
    folder.ok(CONVERT).saying(&["nothing waits for a part"]);
    folder.write("bom.csv", "Assembly,Part,Op,Each\nB,S1,20,\n");
    assert_eq!(links(&folder, "B"), json!([null, ["S1"]]));
    // The bill is no day of orders.
    assert_eq!(folder.ok("solve . --start 2027-03-22 --work 999 --json").out.lines().count(), 1);
}
