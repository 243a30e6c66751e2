//! Clock times that must not be lost: after midnight, under a changed header, and in a zone with no name.

use calamine::{Reader, Xlsx};
use serde_json::json;

use crate::support::{Ending, Folder};

const PLANT: &str = "problem: hybrid-flow-shop
unit: minutes
stages: [Press]
factories: [{name: Works, machines: [[Big]]}]
";

fn plant(keys: &str, orders: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{PLANT}{keys}\n"));
    folder.write("orders.csv", orders);
    folder
}

#[test]
fn a_time_of_day_alone_is_after_midnight_when_a_night_shift_starts() {
    let keys = "columns: {job: Order, release: Ready, due: Due}\ntimezone: UTC
machine_states: [{machine: Big, free: '00:45'}]
maintenance: [{from: '23:30', to: '00:15'}, {from: '03:00', to: '04:00'}]";
    let folder = plant(keys, "Order,Press,Ready,Due\nA,10,02:00,05:00\n");
    let instance = folder.ok("convert orders.csv --start '2027-05-03 21:00'").json();
    assert_eq!(instance["machine_states"][0]["free"], 225);
    assert_eq!(instance["closed"], json!([{"from": 150, "to": 195}, {"from": 360, "to": 420}]));
    assert_eq!((&instance["jobs"][0]["release"], &instance["jobs"][0]["due"]), (&json!(300), &json!(480)));
    let days_later = "solve orders.csv --start '2027-05-03 21:00' --now '2027-05-05 01:00' --work 99";
    folder.ok(days_later).saying(&["not on that of --now"]);

    let morning = folder.ok("convert orders.csv --start '2027-05-03 06:45'");
    assert!(
        morning.saying(&["Big is free at 00:45", "6.0 hours before"]).json().get("machine_states").is_none()
    );
}

#[test]
fn an_edit_under_a_changed_header_is_read_or_refused() {
    let keys = "columns: {job: Order}\ntimezone: UTC\nstart: 2027-05-03 06:00";
    let folder = plant(keys, "Order,Press,Start time,Packed\nA,30,2027-01-01 09:00,10:15\n");
    folder.ok("solve orders.csv --work 99 --out o");
    folder.ok("check orders.csv o/orders.schedule.xlsx").saying(&["makespan 30 minutes"]);
    let written = folder.read("o/orders.schedule.csv");
    let check = |old: &str, new: &str| {
        folder.write("edited.csv", written.replace("06:00,2027-05-03 06:30", "07:00,2027-05-03 07:30"));
        folder.edit("edited.csv", old, new);
        folder.run("check orders.csv edited.csv")
    };
    for (old, new) in [
        ("start_time,end_time", "Start Time,End Time"),
        ("start_time,end_time", "StartTime,end-time"),
        ("planned_start,planned_end,plan_start", "Planned Start,Planned End,Plan Start"),
    ] {
        check(old, new).with_status(0).saying(&["makespan 90 minutes"]);
    }
    check("end_time", "Finish").with_status(2).saying(&["`Finish`", "lacks `end_time`"]);
    check("planned_start", "was").with_status(2).saying(&["disagree", "`planned_start`"]);
    folder.shell("cut -d, -f1-13,16- o/orders.schedule.csv > edited.csv").with_status(0);
    folder.ok("check orders.csv edited.csv").saying(&["makespan 30 minutes"]);
}

#[test]
fn a_machines_list_with_a_changed_header_is_not_passed_over() {
    let folder = plant("columns: {job: Order}", "Order,Press\nA,30\nB,30\n");
    folder.edit("plant.yaml", "[Big]", "[Big, Small]");
    folder.ok("solve orders.csv --work 999 --out o");
    let mut source: Xlsx<_> = calamine::open_workbook(folder.path("o/orders.schedule.xlsx")).unwrap();
    let mut edited = rust_xlsxwriter::Workbook::new();
    for (name, header) in [("Big", "Start"), ("Small", "Begin")] {
        let sheet = edited.add_worksheet().set_name(name).unwrap();
        for (row, column, value) in source.worksheet_range(name).unwrap().used_cells() {
            sheet.write(row as u32, column as u16, value.to_string().replace("Start", header)).unwrap();
        }
    }
    edited.save(folder.path("edited.xlsx")).unwrap();
    folder.refuses("solve orders.csv --from edited.xlsx --now 5", &["sheet Small", "column `Start`"]);
}

/// The clocks go back in the night before Sunday, 7 November 2027.
const EASTERN: &str = "EST5EDT,M3.2.0,M11.1.0";

fn over_a_weekend() -> Folder {
    let keys = "columns: {job: Order}\nstart: 2027-11-05 08:00\nshifts: [{days: Mon-Fri, from: 8, to: 16}]";
    plant(keys, "Order,Press\nA,540\n")
}

fn run_in(zone: &str, folder: &Folder, arguments: &str) -> Ending {
    folder.command(arguments).env("TZ", zone).output().unwrap().into()
}

#[test]
fn a_zone_with_no_name_keeps_its_change_of_the_clocks() {
    let folder = over_a_weekend();
    let ends_on_monday = |zone: &str, arguments: &str| {
        run_in(zone, &folder, arguments).with_status(0).saying(&["4440", "ends 2027-11-08 09:00"]);
    };
    ends_on_monday(EASTERN, "solve orders.csv --work 99 --out o");
    run_in(EASTERN, &folder, "convert orders.csv --out i.json").with_status(0);
    ends_on_monday("UTC", "solve i.json --work 99");
    for kind in ["json", "csv", "xlsx"] {
        ends_on_monday("UTC", &format!("check orders.csv o/orders.schedule.{kind}"));
    }

    // A plan may have been stored with an offset in place of the zone.
    let start = folder.json("o/orders.schedule.json")["start"].as_str().unwrap().to_owned();
    folder.edit("o/orders.schedule.csv", &start, "2027-11-05T08:00:00-04:00[-04:00]");
    ends_on_monday(EASTERN, "check orders.csv o/orders.schedule.csv");
    folder.write("plant.yaml", folder.read("plant.yaml") + "timezone: America/Toronto\n");
    ends_on_monday("UTC", "check orders.csv o/orders.schedule.csv");
}

#[test]
fn a_zone_like_no_named_one_is_refused_only_if_its_clocks_change_and_the_plan_has_dates() {
    let (folder, solve, odd) = (over_a_weekend(), "solve orders.csv --work 99", "AAA5BBB,M2.1.3,M11.1.0");
    run_in(odd, &folder, solve).with_status(2).saying(&["time zone has no name", "`timezone: "]);
    run_in("AAA-2:17", &folder, solve).with_status(0).saying(&["4380"]);
    run_in(odd, &plant("columns: {job: Order}", "Order,Press\nA,5\n"), solve).with_status(0);
}
