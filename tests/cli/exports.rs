//! Tables of orders as programs export them and planners keep them.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use serde_json::{Value, json};

use crate::support::Folder;

const PLANT: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut, Paint]\nfactories: [{name: Main, machines: [1, 1]}]\n";
const BY_JOB: &str = "columns: {job: Order}\n";
const BY_OPERATION: &str = "columns: {job: Order, stage: Step, time: Time}\n";
const THREE: &str = "Order,Cut,Paint\nA1,10,20\nA2,30,15\nA3,5,8\n";

fn plant(keys: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{PLANT}{keys}"));
    folder
}

/// Each job's name and times, and what was said of them.
#[track_caller]
fn jobs_in(folder: &Folder, arguments: &str) -> (Value, String) {
    let ending = folder.ok(&format!("convert {arguments}"));
    let jobs = ending.json()["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| json!([job["name"], job["times"]]))
        .collect();
    (jobs, ending.err)
}

#[track_caller]
fn jobs(keys: &str, orders: &str) -> (Value, String) {
    let folder = plant(keys);
    folder.write("orders.csv", orders);
    jobs_in(&folder, "orders.csv")
}

fn three() -> Value {
    json!([["A1", [10, 20]], ["A2", [30, 15]], ["A3", [5, 8]]])
}

#[test]
fn totals_in_any_language_are_passed_over_with_a_warning() {
    let labels = ["Total", "North Total", "Totaal", "合计", "Итого", "Total général", "Jumlah", "Σ", ""];
    let mut tables: Vec<String> = labels.iter().map(|label| format!("{THREE}{label},45,43\n")).collect();
    tables.push(format!("{THREE}Average,15,14.33\n"));
    tables.push("Order,Cut,Paint\nTotal,45,43\nA1,10,20\nA2,30,15\nA3,5,8\n".into());
    tables.push("Order,Cut,Paint\nA1,10,20\nA2,30,15\nNorth Total,40,35\nA3,5,8\nSouth Total,5,8\nGrand Total,45,43\n".into());
    for table in tables {
        let (jobs, said) = jobs(BY_JOB, &table);
        assert!(jobs == three() && said.contains("passed over as totals"), "{table}{jobs}{said}");
    }
    let (found, _) = jobs(
        BY_OPERATION,
        "Order,Step,Time\nA1,Cut,10\n,Paint,20\nA1 Total,,30\nA2,Cut,30\n,Paint,15\n,,45\nA3,Cut,5\n,Paint,8\n",
    );
    assert_eq!(found, three());
}

#[test]
fn an_order_that_only_resembles_a_total_stays() {
    let (found, said) = jobs(BY_JOB, "Order,Cut,Paint\nA1,10,20\nA2,30,15\nA3,40,35\n");
    assert!(found[2] == json!(["A3", [40, 35]]) && said.contains("read as an order"), "{said}");
    let folder = plant(BY_JOB);
    folder.write("orders.csv", format!("{THREE}Total Ltd,7,7\n"));
    folder.refuses("convert orders.csv", &["cell A5", "totals: none"]);
    assert_eq!(
        jobs(&format!("{BY_JOB}totals: none"), &format!("{THREE}Total Ltd,7,7\n")).0[3][0],
        "Total Ltd"
    );
}

#[test]
fn units_are_taken_from_wherever_a_table_states_them() {
    let tables = [
        "Order,Cut (s),Paint [h]\nA,90,2\n",
        "Order,Cut,Paint\n,sec,Std.\nA,90,2\n",
        "Order,Seconds,Hours\n,Cut,Paint\nA,90,2\n",
        "Order,Cut,Unit,Paint,Unit\nA,90,S,2,H\n",
        "Order,Cut (mm:ss),Paint\nA,1:30,2 hours\n",
    ];
    tables
        .into_iter()
        .for_each(|table| assert_eq!(jobs(BY_JOB, table).0, json!([["A", [1.5, 120]]]), "{table}"));
    assert_eq!(
        jobs(&format!("{BY_JOB}units: {{Paint: hours}}"), "Order,Cut,Paint\nA,1.5,2\n").0,
        json!([["A", [1.5, 120]]])
    );
    assert!(jobs(BY_JOB, &format!("All times in hours\n\n{THREE}")).1.contains("the title mentions hours"));
    let by_piece = "Order,Qty,Cut (pcs/h),Paint (min/100 pcs)\nA,50 pcs,2000,240\n";
    assert_eq!(jobs("columns: {job: Order, quantity: Qty}", by_piece).0, json!([["A", [1.5, 120]]]));
}

#[test]
fn notes_are_passed_over_but_an_order_without_times_is_not() {
    let report = "Order,Cut,Paint\nCustomer: North\nA1,10,20\nA2,30,15\nPage 1 of 2\nOrder,Cut,Paint\nA3,5,8\n\nPrinted,2026-03-01,by planning\n";
    let (found, said) = jobs(BY_JOB, report);
    assert!(
        found == three() && said.contains("rows 2 (Customer: North), 5 (Page 1 of 2), 9 (Printed)"),
        "{said}"
    );
    let folder = plant(BY_JOB);
    folder.write("orders.csv", format!("{THREE}A4,,\n"));
    folder.refuses("convert orders.csv", &["cell B5", "blank"]);
}

#[test]
fn dashes_are_blank_and_zeros_draw_a_warning_until_the_plant_settles_them() {
    let with = |keys: &str| jobs(&format!("{BY_JOB}blank: skip\n{keys}"), "Order,Cut,Paint\nA,1,-\nB,2,0\n");
    assert!(with("").0 == json!([["A", [1, null]], ["B", [2, 0]]]) && with("").1.contains("zero: skip"));
    assert_eq!(with("zero: skip"), (json!([["A", [1, null]], ["B", [2, null]]]), String::new()));
}

#[test]
fn doubtful_names_draw_a_warning() {
    let said =
        |rows: &str| jobs(&format!("{BY_OPERATION}blank: skip"), &format!("Order,Step,Time\n{rows}")).1;
    assert!(said("wo-1,Cut,1\nWO-1,Paint,2\n").contains("`wo-1` and `WO-1` are taken as two jobs"));
    assert!(said("1.00E+11,Cut,1\n").contains("shortened"));
    assert_eq!(said("A1,Cut,1\nA2,Cut,4\nA1,Paint,2\nA2,Paint,3\n"), "");
}

#[test]
fn rows_can_be_left_out_by_a_status_that_heads_their_order() {
    let orders = "Order,Status,Step,Time\nA1,open,,\n,,Cut,1\n,,Paint,2\nA2,Cancelled,Cut,3\n,,Paint,4\n";
    assert_eq!(
        jobs(&format!("{BY_OPERATION}leave_out: {{Status: cancelled}}"), orders).0,
        json!([["A1", [1, 2]]])
    );
}

#[test]
fn a_blank_among_parallel_machines_means_that_it_cannot_run_the_job() {
    let folder = Folder::new();
    folder.write("plant.yaml", "problem: parallel-machines\nfactories: [{name: Main, machines: [A, B]}]\ncolumns: {job: Order, family: F}\nsetups: {table: s.csv}");
    folder.write("s.csv", ",Red,Blue\nRed,,5\nBlue,7,\n");
    folder.write("orders.csv", "Order,F,A,B\nJ1,Red,10,\nJ2,Blue,3,40\n");
    assert_eq!(folder.ok("solve orders.csv --work 9999 --json").json()["objective"], 18);
    folder.write("orders.csv", "Order,F,A,B\nJ1,Red,10,0\nJ2,Blue,3,40\n");
    folder.ok("convert orders.csv").saying(&["parallel-machines", "the machine cannot run the job"]);
}

#[test]
fn too_many_rows_are_refused_before_they_are_read() {
    let folder = plant(BY_JOB);
    folder.write("orders.csv", format!("no header\n{}", "A,1,1\n".repeat(200_001)));
    folder.refuses("convert orders.csv", &["more than 200000 rows"]);
}

fn with_workbook(keys: &str, fill: impl FnOnce(&mut Worksheet)) -> Folder {
    let (folder, mut workbook) = (plant(keys), Workbook::new());
    let sheet = workbook.add_worksheet().set_name("Monday").unwrap();
    sheet.write_row(0, 0, ["Order", "Cut", "Paint"]).unwrap();
    fill(sheet);
    workbook
        .add_worksheet()
        .set_name("Tuesday")
        .unwrap()
        .write_row_matrix(0, 0, [["Order", "Cut", "Paint"], ["B", "1", "2"]])
        .unwrap();
    workbook.save(folder.path("orders.xlsx")).unwrap();
    folder
}

#[test]
fn a_workbooks_formats_and_hidden_rows_count() {
    let fill = |sheet: &mut Worksheet| {
        sheet.write_with_format(1, 0, 123, &Format::new().set_num_format("000000")).unwrap();
        sheet.write_with_format(1, 1, 1.5, &Format::new().set_num_format("0.0 \"h\"")).unwrap();
        sheet.write(1, 2, Formula::new("=100/7").set_result("14.2857142857143")).unwrap();
        sheet.write_row(2, 0, ["X", "1", "1"]).unwrap().set_row_hidden(2).unwrap();
        sheet.write_row_with_format(3, 0, ["Y", "2", "3"], &Format::new().set_font_strikethrough()).unwrap();
    };
    let folder = with_workbook(BY_JOB, fill);
    folder.refuses("convert orders.xlsx", &["Monday, Tuesday", "--sheet"]);
    let (found, said) = jobs_in(&folder, "orders.xlsx --sheet monday");
    assert_eq!(found, json!([["000123", [90, 14.28]], ["X", [1, 1]], ["Y", [2, 3]]]));
    assert!(
        ["1 hidden row: row 3", "1 struck-out row: row 4", "rounded"].iter().all(|part| said.contains(part)),
        "{said}"
    );
    let folder = with_workbook(&format!("{BY_JOB}hidden: skip\nsheet: Monday"), fill);
    assert_eq!(jobs_in(&folder, "orders.xlsx").0, json!([["000123", [90, 14.28]]]));
}

#[test]
fn a_formula_without_a_stored_value_is_no_blank_and_no_zero() {
    for stored in ["", "0"] {
        let folder = with_workbook(&format!("{BY_JOB}blank: skip\nsheet: Monday"), |sheet| {
            sheet
                .set_formula_result_default(stored)
                .write_row(1, 0, ["A", "", "7"])
                .unwrap()
                .write(1, 1, Formula::new("=2*5"))
                .unwrap();
        });
        folder.refuses("convert orders.xlsx", &["cell B2", "no stored value", "save it"]);
    }
}

#[test]
fn one_workbook_reads_alike_as_xlsx_xls_and_ods() {
    let folder = plant(
        "columns: {job: Order, stage: Step, time: Time, due: Due, family: Colour}\nstart: 2027-03-22 06:00\ntimezone: UTC\nsetups: {sheet: Changeovers}",
    );
    for extension in ["xlsx", "xls", "ods"] {
        folder.copy_in(&format!("tests/samples/kept.{extension}"), ".");
        let instance =
            folder.ok(&format!("convert kept.{extension}")).saying(&["1 hidden row", "totals"]).json();
        let expected = json!([
            {"name": "000123", "family": "red", "times": [90, 45], "due": 1080},
            {"name": "000124", "family": "blue", "times": [12.5, 1560], "due": 1950},
        ]);
        assert_eq!(
            (&instance["jobs"], &instance["family_setups"]["between"]),
            (&expected, &json!([[[0, 5], [9, 0]]])),
            "{extension}"
        );
        let mut bytes = std::fs::read(folder.path(&format!("kept.{extension}"))).unwrap();
        bytes.truncate(bytes.len() / 3);
        folder.write("cut.xls", bytes);
        folder.refuses("convert cut.xls", &["cannot be read as a workbook"]);
    }
}
