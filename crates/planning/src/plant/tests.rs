//! The layouts in which a plant file finds orders.

use serde_json::{Value, json};

use super::*;

const TWO_STAGES: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut, Weld]\nfactories: [{name: Nord, machines: [2, 1]}]\n";

/// `folder` is where the plant's other tables are.
fn read_in(folder: &Path, plant: &str, orders: &str) -> Result<Value> {
    let plant = Contents::new(folder.join("plant.yaml"), plant);
    let plant = Plant::read(&plant, &TableOptions::default(), &Notices::default())?;
    let (instance, _) = plant.read_orders(&Contents::new("orders.csv", orders))?;
    Ok(serde_json::from_str(&crate::instance::to_json(&instance)).unwrap())
}

fn read(plant: &str, orders: &str) -> Result<Value> {
    read_in(Path::new(""), plant, orders)
}

#[track_caller]
fn assert_refused(result: Result<Value>, parts: &[&str]) {
    let error = result.unwrap_err().to_string();
    assert!(parts.iter().all(|part| error.contains(part)) && error.contains("help: "), "{error}");
}

#[test]
fn a_row_per_job_and_a_row_per_operation_give_the_same_instance() {
    let instance = |columns: &str, orders: &str| {
        read(&format!("{TWO_STAGES}blank: skip\ncolumns: {columns}"), orders).unwrap()
    };
    let by_job = instance(
        "{job: Order, times: {Weld: Welding}, sizes: {Cut: Saws}}",
        "Order;Cut;Saws;Welding\nA;12,5;2;0:45\nB;;;3\n",
    );
    let by_operation = instance(
        "{job: Order, stage: Step, time: Minutes, size: Crew}",
        "Order,Step,Minutes,Crew\nA,weld,45,\nB,Weld,3,1\nA,Cut,12.5,2\n",
    );
    assert_eq!(by_job, by_operation);
    assert_eq!(
        by_job["jobs"],
        json!([{"name": "A", "times": [12.5, 45], "sizes": [2, 1]}, {"name": "B", "times": [null, 3]}])
    );
}

#[test]
fn doubtful_rows_are_errors_that_name_the_cell() {
    let rows: [(&str, &[&str]); 4] = [
        ("B,,3", &["orders.csv: cell B3 (row 3, column `Cut`): the cell is blank", "blank: skip"]),
        ("A,1,2", &["in row 2 already"]),
        ("Total,7,9", &["row of totals"]),
        ("B,-1,2", &["cell B3"]),
    ];
    let plant = format!("{TWO_STAGES}columns: {{job: Order}}");
    for (row, parts) in rows {
        assert_refused(read(&plant, &format!("Order,Cut,Weld\nA,1,2\n{row}")), parts);
    }
}

#[test]
fn a_fault_of_the_plant_is_reported_in_the_plant_file() {
    let plant = format!("{}columns: {{job: Order}}", TWO_STAGES.replace("[2, 1]", "[2, 0]"));
    assert_refused(read(&plant, ""), &["plant.yaml: line 4: factories[0].machines"]);
}

#[test]
fn jobs_are_grouped_into_products() {
    let plant = "problem: assembly-flow-shop\nstages: [Mill]\nfactories: [East, West]\nassembly: central\ncolumns: {job: Part, product: Pump, assembly_time: Build}";
    let instance = read(plant, "Part,Pump,Build,Mill\na,P,7,1\nb,Q,8,2\nc,P,,3\n").unwrap();
    assert_eq!(
        instance["products"],
        json!([
            {"name": "P", "assembly_time": 7, "jobs": [{"name": "a", "times": [1]}, {"name": "c", "times": [3]}]},
            {"name": "Q", "assembly_time": 8, "jobs": [{"name": "b", "times": [2]}]},
        ])
    );
    assert_refused(read(plant, "Part,Pump,Build,Mill\na,P,7,1\nc,P,9,3\n"), &["another assembly time"]);
}

#[test]
fn family_setups_come_from_a_matrix_or_a_list() {
    let plant = "problem: parallel-machines\nfactories: [{name: N, machines: [Press]}]\nsetups: {table: setups.csv}\ncolumns: {job: Lot, family: Colour}";
    let folder = tempfile::tempdir().unwrap();
    let with_setups = |setups: &str| {
        std::fs::write(folder.path().join("setups.csv"), setups).unwrap();
        read_in(folder.path(), plant, "Lot,Colour,Press\na,red,10\nb,Red,10\nc,blue,10\n")
    };
    for setups in [
        "from,red,blue\nred,,4\nblue,9,-\nstart,1,2\n",
        "From;To;Time\nred;blue;4\nblue;red;9\nstart;red;1\nstart;blue;2\n",
    ] {
        let instance = with_setups(setups).unwrap();
        assert_eq!([0, 1, 2].map(|job| &instance["jobs"][job]["family"]), ["red", "red", "blue"]);
        assert_eq!(
            instance["family_setups"],
            json!({"families": ["red", "blue"], "between": [[[0, 4], [9, 0]]], "first": [[1, 2]]})
        );
    }
    assert_refused(with_setups("from,to,time\nred,blue,4\n"), &["no setup time from blue to red"]);
}

/// The job that order B comes to, with these `rows`.
fn with_steps(rows: &str) -> Result<Value> {
    let plant = "problem: hybrid-flow-shop\nstages: [Cut, Weld, Paint]\nblank: skip\nzero: skip\n\
        factories: [{name: Nord, machines: [[Saw, Laser], [Torch], [Booth]]}]\n\
        columns: {job: Order, stage: Place, time: Time, done: Done, running_on: On}";
    read(plant, &format!("Order,Place,Time,Done,On\nA,Cut,1,,\n{rows}")).map(|shop| shop["jobs"][1].clone())
}

#[test]
fn an_open_step_before_a_finished_one_is_refused_by_name() {
    for open in ["no", "open", ""] {
        let rows = format!("B,Cut,5,{open},\nB,Weld,6,yes,\nB,Paint,7,no,\n");
        assert_refused(with_steps(&rows), &["cell D3", "order B is done at Weld", "step at Cut is open"]);
        // The whole order would count as finished.
        let rows = format!("B,Cut,5,yes,\nB,Weld,6,{open},\nB,Paint,7,2027-03-22,\n");
        assert_refused(with_steps(&rows), &["cell D4", "order B is done at Paint", "step at Weld is open"]);
    }
    assert_refused(
        with_steps("B,Cut,5,no,\nB,Weld,6,,Torch\n"),
        &["order B is running at Weld", "Cut is open"],
    );
}

#[test]
fn an_earlier_step_needs_no_mark_of_its_own_where_no_work_is_lost() {
    let cases = [
        ("B,Saw,5,no,\nB,Laser,4,yes,\nB,Weld,6,yes,\nB,Paint,7,,\n", "it ran on another machine"),
        ("B,Cut,5,,\nB,Weld,6,Weld,\nB,Paint,7,,\n", "the last finished stage is named"),
        ("B,Cut,0,no,\nB,Weld,6,yes,\nB,Paint,7,,\n", "the order skips it"),
        ("B,Cut,5,,\nB,Weld,6,,\nB,Paint,7,,Booth\n", "the order is on a later machine"),
    ];
    for (rows, why) in cases {
        assert_eq!(with_steps(rows).unwrap()["done"]["stages"], 2, "{why}");
    }
}
