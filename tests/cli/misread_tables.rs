//! Tables and plant files that are easily misread, each with its right reading.

use serde_json::Value;

use crate::support::Folder;

const PRESSES: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Press]\nfactories: [{name: F, machines: [[P1, P2]]}]\n";

fn plant(plant: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", plant);
    folder.write("orders.csv", orders);
    folder
}

fn makespan(folder: &Folder) -> Value {
    folder.ok("solve orders.csv --work 9999 --json").json()["objective"].clone()
}

#[test]
fn a_column_called_a_rate_draws_a_warning_until_its_unit_is_stated() {
    let keys = format!("{PRESSES}columns: {{job: Order, stage: Machine, time: Rate, quantity: Qty}}\n");
    let folder = plant(&keys, "Order,Machine,Qty,Rate\nA,P1,1000,500\nA,P2,1000,250\n");
    folder.ok("convert orders.csv").saying(&["called like a rate"]);
    folder.write("plant.yaml", format!("{keys}units: {{Rate: pcs/h}}\n"));
    assert_eq!(makespan(&folder), 120);
    folder.edit("plant.yaml", "pcs/h", "furlongs");
    folder.refuses("convert orders.csv", &["unknown unit `furlongs`"]);
}

#[test]
fn machines_that_look_like_numbers_keep_their_spelling() {
    let keys = PRESSES.replace("P1, P2", "4100.10, 1E5") + "columns: {job: Order}\n";
    let instance = plant(&keys, "Order,Press\nA,1\n").ok("convert orders.csv").json();
    assert_eq!(instance["factories"][0]["machine_names"], serde_json::json!(["4100.10", "1E5"]));
}

#[test]
fn the_column_of_items_holds_no_times_even_if_a_stage_has_its_name() {
    let keys = format!(
        "{PRESSES}columns: {{job: Order, item: Article}}\nrouting: {{table: routing.csv, item: Press}}\n"
    );
    let folder = plant(&keys, "Order,Article\nA,Cap\n");
    folder.write("routing.csv", "Press,P1,P2\nCap,12,10\n");
    assert_eq!(makespan(&folder), 10);
}

#[test]
fn the_calendar_is_long_enough_for_one_long_order_among_many_machines() {
    let keys = "problem: hybrid-flow-shop\nunit: hours\nstages: [Press]\nfactories: [{name: F, machines: [10]}]
columns: {job: Order}\ntimezone: UTC\nstart: '2027-03-22 06:00'\nshifts: [{days: Mon-Fri, from: '06:00', to: '14:00'}]\n";
    plant(keys, "Order,Press\nA,480\n").ok("solve orders.csv --work 999").saying(&["ends 2027-06-11 14:00"]);
}

#[test]
fn a_web_page_is_read_as_a_browser_shows_it() {
    let folder = plant(&format!("{PRESSES}columns: {{job: Order}}\n"), "");
    let table =
        |row: &str| format!("<table><tr><td>Order</td><td>Press</td></tr>{row}<td>5</td></tr></table>");
    let page = |head: &str, row: &str| format!("<html><head>{head}</head><body>{}</body></html>", table(row));
    let polish = page("<meta charset=\"windows-1250\">", "<tr><td>Łódź</td>");
    let archive = format!(
        "MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary=\"part\"\r\n\r\n--part\r\n\
         Content-Type: text/html; charset=utf-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n{}\r\n--part--\r\n",
        page("", "<tr><td>S=C3=A4ge</td>")
    );
    let pages = [
        (page("", "<tr><td>&Oslash;20&scaron;</td>").into_bytes(), "Ø20š"),
        (encoding_rs::WINDOWS_1250.encode(&polish).0.into_owned(), "Łódź"),
        (page("<script>if (a < b) say('x');</script>", "<tr><td>A7</td>").into_bytes(), "A7"),
        (page("", "<tr style='display: none'><td>A7</td>").into_bytes(), "1 hidden row"),
        (archive.into_bytes(), "Säge"),
    ];
    for (page, said) in pages {
        folder.write("orders.xls", page);
        folder.ok("convert orders.xls").saying(&[said]);
    }
}

#[test]
fn tables_and_stored_plans_may_have_such_machines_as_numbers() {
    let keys =
        PRESSES.replace("P1, P2", "4100.10, 1E5") + "columns: {job: Order, stage: Machine, time: Time}\n";
    let folder = plant(&keys, "Order,Machine,Time\nA,4100.1,10\nB,100000,20\n");
    folder.ok("solve orders.csv --work 999 --out plan");
    folder.write("orders.csv", "Order,Machine,Time\nA,4100.10,10\nB,1E5,20\n");
    for kind in ["json", "csv", "xlsx"] {
        folder.ok(&format!("check orders.csv plan/orders.schedule.{kind}"));
        let replan = format!("solve orders.csv --from plan/orders.schedule.{kind} --now 5 --work 999");
        folder.ok(&replan).saying(&["2 had started"]);
    }
}
