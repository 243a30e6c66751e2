//! A unit counts wherever it stands, and neither a unit nor a rounding moves a date.

use serde_json::{Value, json};

use crate::support::Folder;

const SHOP: &str = "problem: hybrid-flow-shop\nstages: [Saw]\nfactories: [{name: Main, machines: [1]}]
timezone: UTC\nstart: 2027-06-04 06:00\n";
const DATED: &str = "unit: minutes\ncolumns: {job: Order, due: Due}\ndue_time: '16:00'";
const BY_PIECE: &str = "unit: minutes\ncolumns: {job: Order, quantity: Qty}";
const CONVERT: &str = "convert orders.csv";

fn shop(keys: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{SHOP}{keys}"));
    folder.write("orders.csv", orders);
    folder
}

#[track_caller]
fn of_jobs(keys: &str, orders: &str, key: &str) -> Value {
    shop(keys, orders).ok(CONVERT).json()["jobs"]
        .as_array()
        .unwrap()
        .iter()
        .map(|job| job[key].clone())
        .collect()
}

fn dated(header: &str, [first, second]: [&str; 2]) -> String {
    format!("Order,Saw,{header}\nA,1,{first}\nB,1,{second}\n")
}

#[test]
fn a_date_as_a_time_after_the_start_has_its_stated_unit() {
    let cases = [
        ("Date (days)", ["0.5", "2"]),
        ("date_day", ["0.5", "2"]),
        ("DateHours", ["12", "48"]),
        ("Days until date", ["0.5", "2"]),
        ("Date [s]", ["43200", "172800"]),
        ("Date (h)", ["12:00", "48"]),
        ("Date", ["12 h", "2 days"]),
        ("Date", ["12:00", "48:00"]),
        ("Date,Unit", ["12,h", "2,d"]),
    ];
    for key in ["due", "release"] {
        for (header, cells) in cases {
            let keys = format!(
                "unit: minutes\ncolumns: {{job: Order, {key}: '{}'}}",
                header.split(',').next().unwrap()
            );
            assert_eq!(of_jobs(&keys, &dated(header, cells), key), json!([720, 2880]), "{header} {cells:?}");
        }
    }
    let keys = format!("{DATED}\nunits: {{Due: days}}");
    assert_eq!(of_jobs(&keys, &dated("Due", ["0.5", "-1"]), "due"), json!([720, -1440]));
    assert_eq!(of_jobs(DATED, "Order,Saw,Due\n,min,h\nA,1,12\n", "due"), json!([720]));
    assert_eq!(of_jobs(DATED, &dated("Due (min)", ["43200", "50400"]), "due"), json!([43200, 50400]));
}

#[test]
fn a_time_of_day_stays_one() {
    assert_eq!(of_jobs(DATED, &dated("Due", ["14:30", "9h15"]), "due"), json!([510, 195]));
}

#[test]
fn a_unit_that_cannot_be_converted_is_refused() {
    for header in ["Due (working days)", "Due week", "Due (shifts)"] {
        let keys = format!("unit: minutes\ncolumns: {{job: Order, due: {header}}}");
        shop(&keys, &dated(header, ["1", "2"])).refuses(CONVERT, &["cell C2", "does not tell the moment"]);
    }
    let keys = "unit: minutes\ncolumns: {job: Order, times: {Saw: Saw (shifts)}}";
    shop(keys, "Order,Saw (shifts)\nA,2\n").refuses(CONVERT, &["cell B2", "cannot be converted"]);
}

#[test]
fn a_plant_without_a_unit_takes_only_tables_that_agree() {
    let (keys, orders) = ("columns: {job: Order, due: Due}", "Order,Saw (min),Due (days)\nA,5,2\n");
    let folder = shop(keys, orders);
    folder.edit("plant.yaml", "start: 2027-06-04 06:00\n", "");
    folder.refuses(CONVERT, &["cell C2", "unit: minutes"]);
    folder.edit("orders.csv", "(days)", "(min)");
    assert_eq!(folder.ok(CONVERT).json()["jobs"][0]["due"], 2);
}

#[test]
fn a_written_midnight_is_a_moment_unless_every_date_has_it() {
    let (midnight, at_due_time) = (18 * 60, 34 * 60);
    for (cells, first) in [
        (["2027-06-05 00:00", "2027-06-05 09:30"], midnight),
        (["6/5/2027 12:00 AM", "6/15/2027"], midnight),
        (["202706050000", "202706050930"], midnight),
        (["2027-06-04 24:00", ""], midnight),
        (["2027-06-05", "2027-06-05 09:30"], at_due_time),
        (["2027-06-05 00:00:00", "9999-12-31 23:59:59"], at_due_time),
    ] {
        assert_eq!(of_jobs(DATED, &dated("Due", cells), "due")[0], first, "{cells:?}");
    }
    let days = dated("Due", ["2027-06-05 00:00", "2027-06-06 00:00"]);
    shop(DATED, &days).ok(CONVERT).saying(&["taken as days with no time"]);
}

#[test]
fn maintenance_from_midnight_ends_on_that_day() {
    let keys = format!("{DATED}\nmaintenance: [{{from: 2027-06-05 00:00, to: '02:00'}}]");
    let instance = shop(&keys, &dated("Due", ["1", "2"])).ok(CONVERT).json();
    assert_eq!(instance["closed"], json!([{"from": 1080, "to": 1200}]));
}

#[test]
fn rates_and_times_per_piece_count_in_headers_cells_and_columns_of_units() {
    let cases = [
        ("Saw", "0.05 h/pc"),
        ("Saw", "20 pcs/h"),
        ("Saw (min)", "5 h per 100 pcs"),
        ("Saw (pcs/8h)", "160"),
        ("Saw (h/order)", "0.5"),
        ("Saw,Unit", "20,pcs/h"),
        ("Time unit,Note,Saw", "h,soon,0.05"),
    ];
    for (header, cells) in cases {
        let orders = format!("Order,Qty,Text,{header}\nA,10,x,{cells}\n");
        assert_eq!(of_jobs(BY_PIECE, &orders, "times"), json!([[30]]), "{orders}");
    }
    shop("unit: minutes\ncolumns: {job: Order}", "Order,Saw\nA,20 pcs/h\n")
        .refuses(CONVERT, &["cell B2", "quantity"]);
}

#[test]
fn a_machine_called_a_has_times_and_no_rates() {
    let folder = Folder::new();
    folder.write("orders.csv", "Order,Kiln A (h),Kiln B (h)\nP,4,4\nQ,5,5\n");
    folder.ok("init orders.csv");
    assert_eq!(folder.ok(CONVERT).json()["jobs"][0]["times"], json!([4]));
}

#[test]
fn the_time_that_remains_has_its_stated_unit() {
    let keys = "unit: minutes\ncolumns: {job: Order, running_on: On, remaining: Hours left}";
    assert_eq!(of_jobs(keys, "Order,Saw,On,Hours left\nA,90,Saw 1,0.5\n", "times"), json!([[30]]));
}

#[test]
fn work_that_fills_a_shift_ends_in_it_whatever_the_unit() {
    for unit in ["seconds", "minutes", "hours", "days"] {
        for orders in [3, 7, 18] {
            let keys = format!(
                "unit: {unit}\ncolumns: {{job: Order, quantity: Qty, due: Due}}\nshifts: [{{days: Mon-Fri, from: 6, to: 14}}]"
            );
            let rows: String =
                (0..orders).map(|order| format!("A{order},80,{},2027-06-04\n", 10 * orders)).collect();
            let folder = shop(&keys, &format!("Order,Qty,Saw (pcs/h),Due\n{rows}"));
            let schedule = folder.ok("solve orders.csv --work 99 --json --out plan").json();
            assert_eq!(schedule["measures"]["late-jobs"], 0, "{orders} orders in {unit}");
            for kind in ["json", "csv", "xlsx"] {
                folder.ok(&format!("check orders.csv plan/orders.schedule.{kind}"));
            }
        }
    }
}

#[test]
fn a_plan_whose_times_were_rounded_to_the_nearest_decimal_is_checked_and_replanned() {
    let keys = "unit: hours\ncolumns: {job: Order, quantity: Qty, due: Due}\n";
    let orders = "Order,Qty,Saw (pcs/h),Due\nA,4,3,2\nB,8,3,4\nC,4,3,6\nD,4,3,9\n";
    let folder = shop(&format!("{keys}decimals: 4"), orders);
    folder.ok("solve orders.csv --work 9999 --out plan");
    folder.edit("plant.yaml", "decimals: 4", "");
    for kind in ["json", "csv", "xlsx"] {
        folder.ok(&format!("check orders.csv plan/orders.schedule.{kind}"));
        folder.ok(&format!("solve orders.csv --from plan/orders.schedule.{kind} --now 4.5 --work 999"));
    }
}
