//! `init` on invented exports in the manner of several ERP systems. Each draft reads its file as it stands.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::table_support::{converted, job, of_steps, route, solved};

fn draft(table: &str) -> Folder {
    let folder = Folder::new();
    folder.write("orders.csv", table);
    folder.ok("init orders.csv --yes").saying(&["With it, the file has"]);
    folder
}

/// Its jobs, which must not depend on the order of the rows. The draft must have the `lines`.
#[track_caller]
fn drafted(table: &str, lines: &[&str]) -> Value {
    let (header, rows) = table.split_once('\n').unwrap();
    let reversed = format!("{header}\n{}\n", rows.lines().rev().collect::<Vec<_>>().join("\n"));
    let [instance, other] = [table, &reversed].map(|table| {
        let folder = draft(table);
        let plant = folder.read("plant.yaml");
        lines.iter().for_each(|line| assert!(plant.contains(line), "no `{line}` in:\n{plant}"));
        solved(&folder);
        converted(&folder)
    });
    for own in instance["jobs"].as_array().unwrap() {
        assert_eq!(own, job(&other, own["name"].as_str().unwrap()));
    }
    instance
}

#[test]
fn german_with_numbered_work_centres_a_status_and_a_superior_order() {
    let table = "Auftrag;Übergeordneter Auftrag;Vorgang;Kurztext Vorgang;Arbeitsplatz;Vorgangsmenge;Rüstzeit (min);Bearbeitungszeit (min/Stk);Liegezeit (h);Systemstatus;Eckendtermin
1000101;1000100;0010;Sägen;1100;20;10;1,5;0;CNF REL;24.03.2027
1000101;1000100;0020;Drehen;1200;20;30;4;0;REL;24.03.2027
1000101;1000100;0030;Härten;1300;20;0;2;4,5;REL;24.03.2027
1000101;1000100;0040;Fertigdrehen;1200;19;15;2;0;REL;24.03.2027
1000100;;0010;Montieren;1400;5;0;12;0;REL;26.03.2027
1000100;;0020;Prüfen;1300;5;0;3;0;REL;26.03.2027";
    let instance = drafted(
        table,
        &["problem: job-shop", "job: Auftrag", "step: Vorgang", "parent: ", "done_words: [CNF REL]"],
    );
    assert!(route(&instance, "1000101").ends_with("1200 110 > 1300 40 > 1200 53"), "{instance}");
    assert_eq!(of_steps(job(&instance, "1000101"), "min_wait")[3], 270);
    assert_eq!(job(&instance, "1000101")["done"]["operations"], 1);
    assert!(job(&instance, "1000100").to_string().contains(r#""after":["1000101"]"#));
}

#[test]
fn routing_lines_with_units_apart_from_their_times_and_a_send_ahead_quantity() {
    let table = "Status,Prod. Order No.,Operation No.,Work Center No.,Description,Input Quantity,Setup Time,Run Time,Wait Time,Move Time,Setup Time Unit of Meas. Code,Run Time Unit of Meas. Code,Wait Time Unit of Meas. Code,Move Time Unit of Meas. Code,Send-Ahead Quantity,Routing Status
Released,101004,10,100,Wheel assembly,10,20,0.1,0,5,MINUTES,HOURS,HOURS,MINUTES,5,Planned
Released,101004,20,300,Painting,10,0,3,2,5,MINUTES,MINUTES,HOURS,MINUTES,0,Planned
Released,101004,30,100,Final assembly,10,10,4,0,0,MINUTES,MINUTES,HOURS,MINUTES,0,Planned
Released,101005,10,300,Painting,4,0,3,1,0,MINUTES,MINUTES,HOURS,MINUTES,0,Finished
Released,101005,20,200,Packing,4,0,1,0,0,MINUTES,MINUTES,HOURS,MINUTES,0,Planned";
    drafted(
        table,
        &["wait_after: [Wait Time, Move Time]", "# quantity: Input Quantity", "done: Routing Status"],
    );
    let folder = draft(table);
    folder.edit("plant.yaml", "# quantity", "quantity");
    folder.edit("plant.yaml", "# send_ahead", "send_ahead");
    let instance = converted(&folder);
    assert_eq!(route(&instance, "101004"), "100 80 > 300 30 > 100 50");
    assert_eq!(of_steps(job(&instance, "101004"), "min_wait"), json!([null, 5, 125]));
    assert_eq!(of_steps(job(&instance, "101004"), "first_part"), json!([null, 0.625, null]));
}

#[test]
fn work_orders_that_name_the_step_and_have_no_numbers() {
    let table = "Work Order,Work Center,Alternative Work Centers,Manufacturing Order,Quantity,Real Duration,Expected Duration,Status,Deadline
Cutting,Saw,,WH/MO/11,10.00,88.00,90.00,Finished,2027-04-14 12:00:00
Drilling,Drill 1,Drill 2,WH/MO/11,10.00,0.00,60.00,Ready,2027-04-14 12:00:00
Trimming,Saw,,WH/MO/11,10.00,0.00,20.00,Waiting for another WO,2027-04-14 12:00:00
Drilling,Drill 1,,WH/MO/12,4.00,0.00,30.00,Ready,2027-04-15 12:00:00
Cutting,Saw,,WH/MO/12,4.00,0.00,45.00,Waiting for another WO,2027-04-15 12:00:00";
    let instance = converted(&draft(table));
    assert!(route(&instance, "WH/MO/11").ends_with("Drill 1 60 | Drill 2 60 > Saw 20"));
    assert_eq!(job(&instance, "WH/MO/11")["done"]["operations"], 1);
    assert_eq!(route(&instance, "WH/MO/12"), "Drill 1 30 > Saw 45");
}

#[test]
fn french_with_people_tools_and_a_step_that_is_only_a_wait() {
    let table = "N° OF;Phase;Poste de charge;Temps (h);Opérateur;Outillage;Délai
OF-1;10;Tour;1,5;Régleur;Mandrin 3;25/03/2027
OF-1;20;Refroidissement;4;;;25/03/2027
OF-1;30;Fraiseuse;0,5;Régleur + Aide;;25/03/2027
OF-2;10;Fraiseuse;2;;Mandrin 3;26/03/2027
OF-2;20;Tour;1;Aide;;26/03/2027";
    let instance = drafted(table, &["wait_steps: [Refroidissement]", "  Aide: 1"]);
    assert_eq!(
        route(&instance, "OF-1"),
        "Tour 1.5 with Mandrin 3 + Régleur > Fraiseuse 0.5 with Aide + Régleur"
    );
    assert_eq!(of_steps(job(&instance, "OF-1"), "min_wait"), json!([null, 4]));
}

#[test]
fn headers_in_camel_case_with_a_crew_size_and_a_queue() {
    let table = "JobNum,OprSeq,MachineRequired,CycleTime (h),CrewSize,QueueHours,MaxWaitHours
K1,OP10,Lathe,4,1,0,0
K1,OP20,Mill,2,2,1.5,8
K1,OP30,Lathe,4,0,0,0
K2,OP10,Lathe,3,1,0,0
K2,OP20,Mill,2,1,0,0";
    let instance = drafted(table, &["zero_max_wait: no-limit", "  Operators: 2"]);
    assert_eq!(route(&instance, "K1"), "Lathe 4 with Operators > Mill 2 with 2 Operators > Lathe 4");
    assert_eq!(of_steps(job(&instance, "K1"), "min_wait"), json!([null, 1.5, null]));
    assert_eq!(of_steps(job(&instance, "K1"), "max_wait"), json!([null, null, 8]));
}

#[test]
fn work_centres_get_the_machines_that_some_rows_name() {
    let table = "Sales order,Order,Op,Work centre,Machine,Minutes
S1,A,10,Turning,Lathe 2,5\nS1,A,20,Saw,,6\nS1,A,30,Turning,,7\nS1,B,10,Turning,Lathe 1,8\nS1,B,20,Saw,,9";
    let instance = drafted(table, &["job: Order", "Turning: [Lathe 1, Lathe 2]", "allowed: Machine"]);
    assert_eq!(route(&instance, "A"), "Lathe 2 5 > Saw 6 > Lathe 1 7 | Lathe 2 7");
}
