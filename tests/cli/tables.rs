//! The cells of a table, and the layouts in which a plant file finds orders.

use serde_json::{Value, json};

use crate::support::Folder;

const TWO_STAGES: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut, Weld]\nfactories: [{name: Nord, machines: [2, 1]}]\n";
const ONE_STAGE: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Time]\nfactories: [{name: Nord, machines: [1]}]\ncolumns: {job: Job}";
const CONVERT: &str = "convert orders.csv";

fn with_orders(plant: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", plant);
    folder.write("orders.csv", orders);
    folder
}

/// The minutes in the column `Time`.
#[track_caller]
fn times(orders: &str, flags: &str) -> Value {
    let instance = with_orders(ONE_STAGE, orders).ok(&format!("{CONVERT} {flags}")).json();
    instance["jobs"].as_array().unwrap().iter().map(|job| job["times"][0].clone()).collect()
}

#[test]
fn exports_as_they_come_give_the_clean_result() {
    let variants = [
        "Job,Time\na,12.5\nb,1250\n",
        "sep=;\nJob;Time\na;12,5\nb;1.250\n",
        "Orders, week 3\n\n\tJOB \t time\t\n\t\t\t\n\ta\t12,5\n\tb\t1\u{a0}250\n",
        "Job,Time\na,\"12,5\"\nJob,Time\nb,20:50\n,\n",
        "Job|Note|Time\na|\"two\nlines\"|0:12:30\nb||1,250.00\n",
        "\"Job\", \"Time\"\n\"a\", \"750 s\"\n\"b\", \"1.25e3\"\n",
        "Job,Time\na,12 Min. 30 Sek.\nb,20h50\n",
        "Job,Time\na,PT12M30S\nb,１２５０\n",
        "Job,Times\n,Time\na,12.5\nb,1250\n",
        "Week 3\n|Job|Time (min)|\n|---|----|\n|a|12.5|\nWeek 3\n|Job|Time (min)|\n|b|1250|\n",
        "<html><table><tr><th>Job<th>Time<tr><td>a&nbsp;</td><td><b>12,5</b></td><tr><td>b<td>1250</table>",
        r#"<Workbook><Worksheet ss:Name="W"><Table><Row><Cell ss:Index="2"><Data>Job</Data></Cell><Cell ss:Index="4"><Data>Time</Data></Cell></Row>
           <Row><Cell/><Cell><Data>a</Data></Cell><Cell/><Cell><Data ss:Type="Number">12.5</Data></Cell></Row>
           <Row><Cell/><Cell ss:MergeAcross="1"><Data>b</Data></Cell><Cell><Data ss:Type="Number">1250</Data></Cell></Row></Table></Worksheet></Workbook>"#,
    ];
    for text in variants {
        assert_eq!(times(text, ""), json!([12.5, 1250]), "{text}");
    }
}

#[test]
fn an_ambiguous_number_names_its_cell_and_the_flag() {
    let ambiguous = "Title\n\nJob;Time\na;7\nb;1,250\n";
    with_orders(ONE_STAGE, ambiguous)
        .refuses(CONVERT, &["cell B5 (row 5, column `Time`): `1,250` is ambiguous", "--decimal"]);
    assert_eq!(times(ambiguous, "--decimal point"), json!([7, 1250]));
    assert_eq!(times(ambiguous, "--decimal comma"), json!([7, 1.25]));
    with_orders(ONE_STAGE, "Job,Time\na,\"1,250\"\n").refuses(CONVERT, &["ambiguous"]);
    assert_eq!(times("Job,Time\na,1.250\n", ""), json!([1.25]));
}

#[test]
fn what_could_be_misread_is_refused() {
    let tables = [
        ("Job,Time\na,12,5\n", "row 2: the row has 3 cells"),
        ("Job,Time,Note\na,1,\"open\nb,2,x\n", "not closed"),
        ("Job,Time,Time\na,1,2\n", "several columns"),
        ("Job,Tme\na,1\n", "did you mean `Tme`"),
    ];
    for (orders, cause) in tables {
        with_orders(ONE_STAGE, orders).refuses(CONVERT, &[cause]);
    }
    for cell in ["1:75", "12 5", "inf", "NaN", "1,2,3", "-", "2 days", "5 kg"] {
        with_orders(ONE_STAGE, &format!("Job;Time\na;{cell}\n")).refuses(CONVERT, &["cell B2"]);
    }
}

#[test]
fn a_row_per_job_and_a_row_per_operation_give_the_same_instance() {
    let instance = |columns: &str, orders: &str| {
        with_orders(&format!("{TWO_STAGES}blank: skip\ncolumns: {columns}"), orders).ok(CONVERT).json()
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
        with_orders(&plant, &format!("Order,Cut,Weld\nA,1,2\n{row}")).refuses(CONVERT, parts);
    }
}

#[test]
fn a_fault_of_the_plant_is_reported_in_the_plant_file() {
    let plant = format!("{}columns: {{job: Order}}", TWO_STAGES.replace("[2, 1]", "[2, 0]"));
    with_orders(&plant, "").refuses(CONVERT, &["plant.yaml: line 4: factories[0].machines"]);
}

#[test]
fn jobs_are_grouped_into_products() {
    let plant = "problem: assembly-flow-shop\nstages: [Mill]\nfactories: [East, West]\nassembly: central\ncolumns: {job: Part, product: Pump, assembly_time: Build}";
    let instance = with_orders(plant, "Part,Pump,Build,Mill\na,P,7,1\nb,Q,8,2\nc,P,,3\n").ok(CONVERT).json();
    assert_eq!(
        instance["products"],
        json!([
            {"name": "P", "assembly_time": 7, "jobs": [{"name": "a", "times": [1]}, {"name": "c", "times": [3]}]},
            {"name": "Q", "assembly_time": 8, "jobs": [{"name": "b", "times": [2]}]},
        ])
    );
    with_orders(plant, "Part,Pump,Build,Mill\na,P,7,1\nc,P,9,3\n")
        .refuses(CONVERT, &["another assembly time"]);
}

#[test]
fn family_setups_come_from_a_matrix_or_a_list() {
    let plant = "problem: parallel-machines\nfactories: [{name: N, machines: [Press]}]\nsetups: {table: setups.csv}\ncolumns: {job: Lot, family: Colour}";
    let folder = with_orders(plant, "Lot,Colour,Press\na,red,10\nb,Red,10\nc,blue,10\n");
    for setups in [
        "from,red,blue\nred,,4\nblue,9,-\nstart,1,2\n",
        "From;To;Time\nred;blue;4\nblue;red;9\nstart;red;1\nstart;blue;2\n",
    ] {
        folder.write("setups.csv", setups);
        let instance = folder.ok(CONVERT).json();
        assert_eq!([0, 1, 2].map(|job| &instance["jobs"][job]["family"]), ["red", "red", "blue"]);
        assert_eq!(
            instance["family_setups"],
            json!({"families": ["red", "blue"], "between": [[[0, 4], [9, 0]]], "first": [[1, 2]]})
        );
    }
    folder.write("setups.csv", "from,to,time\nred,blue,4\n");
    folder.refuses(CONVERT, &["no setup time from blue to red"]);
}
