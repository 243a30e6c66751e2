//! What a replanned schedule keeps of the past: what each machine last ran, until when, and what is running.

use serde_json::{Value, json};

use crate::support::{Folder, HYBRID};

const KINDS: [&str; 3] = ["json", "csv", "xlsx"];
const PLANT: &str = "problem: hybrid-flow-shop
unit: minutes
stages: [Mix]
factories: [{name: Dairy, machines: [[Vat]]}]
columns: {job: Batch, family: Flavour, due: Due, release: Ready}
timezone: Europe/Dublin
start: 2027-05-03 06:00
";
const TABLE: &str = "setups: {table: washes.csv}";
const WASHES: &str = "Flavour,plain,cocoa,mint\nstart,50,0,0\nplain,0,5,10\ncocoa,40,0,70\nmint,30,20,0\n";
const MORNING: &str = "C,cocoa,30,,30\nP,plain,200,,100";

/// A plant with a first plan in `p0`. The rows are of batch, flavour, due, ready and time.
fn planned(keys: &str, rows: &str) -> Folder {
    let folder = Folder::new();
    folder.write("plant.yaml", format!("{PLANT}{keys}\n"));
    folder.write("washes.csv", WASHES);
    export(&folder, rows);
    folder.ok("solve orders.csv --work 9999 --out p0");
    folder
}

fn export(folder: &Folder, rows: &str) {
    folder.write("orders.csv", format!("Batch,Flavour,Due,Ready,Mix\n{rows}\n"));
}

/// Replans into `out`, which must then pass `check` with and without the flags. Returns its list.
#[track_caller]
fn replan(folder: &Folder, from: &str, kind: &str, now: i64, out: &str) -> Vec<String> {
    let flags = format!("--from {from}/orders.schedule.{kind} --now {now}");
    folder.ok(&format!("solve orders.csv {flags} --work 9999 --out {out}"));
    let check = format!("check orders.csv {out}/orders.schedule.{kind}");
    assert_eq!(folder.ok(&check).out, folder.ok(&format!("{check} {flags}")).out);
    list(folder, out)
}

/// Each operation as `job start-end after changeover`.
fn list(folder: &Folder, out: &str) -> Vec<String> {
    let line = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        format!("{} {}-{} after {}", cells[3], cells[4], cells[5], cells[7])
    };
    folder.read(&format!("{out}/orders.schedule.csv")).lines().skip(1).map(line).collect()
}

#[test]
fn a_machine_stays_set_up_for_an_order_that_has_left() {
    // With a default, nothing but the earlier schedule knows of cocoa.
    for keys in [TABLE, "setups: {default: 40}"] {
        let folder = planned(keys, MORNING);
        export(&folder, "P,plain,200,,100");
        for (kind, now) in KINDS.into_iter().zip([29, 31, 69]) {
            assert_eq!(replan(&folder, "p0", kind, now, "p1"), ["P 70-170 after 40"], "{keys} {now}");
            assert_eq!(replan(&folder, "p1", kind, 100, "p2"), ["P 70-170 after 40"], "{keys} {now}");
        }
    }
}

#[test]
fn a_cancelled_order_keeps_its_machine_through_a_chain_of_replans() {
    let folder = planned(TABLE, "C,cocoa,300,,300\nP,plain,500,,100");
    export(&folder, "P,plain,500,,100");
    for (round, kind) in (1..).zip(["json", "csv", "xlsx", "json"]) {
        let (from, out) = (format!("p{}", round - 1), format!("p{round}"));
        assert_eq!(replan(&folder, &from, kind, 10 * round, &out), ["P 340-440 after 40"]);
    }
    let ran = json!({"machine": "Vat", "place": [1, 1, 1], "state": "ran", "family": "cocoa", "start": 0.0, "end": 300.0});
    assert_eq!(folder.json("p4/orders.schedule.json")["plan_state"], json!({"now": 40.0, "machines": [ran]}));
    for (start, rule) in [(20, "before the machine's earlier work ends"), (320, "for a changeover of 40")] {
        let edited = format!("P,{start},{}", start + 100);
        folder.write("edited.csv", folder.read("p4/orders.schedule.csv").replace("P,340,440", &edited));
        folder.run("check orders.csv edited.csv").with_status(1).saying(&[rule]);
    }
}

#[test]
fn an_order_that_has_left_from_between_two_others_still_explains_the_second_changeover() {
    let folder = planned(TABLE, "C,cocoa,30,,30\nP,plain,80,,10\nM,mint,150,,60");
    export(&folder, "C,cocoa,30,,30\nM,mint,150,,60");
    // Straight from cocoa to mint would have taken 70.
    assert_eq!(replan(&folder, "p0", "csv", 100, "p1"), ["C 0-30 after 0", "M 90-150 after 10"]);
    assert_eq!(replan(&folder, "p1", "xlsx", 110, "p2"), ["C 0-30 after 0", "M 90-150 after 10"]);
}

#[test]
fn a_changeover_counts_from_when_a_plan_had_it_begin() {
    let folder = planned(TABLE, MORNING);
    export(&folder, "M,mint,0,,10");
    let turned = folder.ok("solve orders.csv --from p0/orders.schedule.json --now 50 --work 9999 --out p1");
    turned.saying(&["Vat was to change over to plain from 2027-05-03 06:30"]);
    assert_eq!(list(&folder, "p1"), ["M 120-130 after 70"]);
    assert_eq!(replan(&folder, "p1", "csv", 60, "p2"), ["M 120-130 after 70"]);
    folder.write("edited.csv", folder.read("p2/orders.schedule.csv").replace("M,120,130", "M,110,120"));
    folder.run("check orders.csv edited.csv").with_status(1).saying(&["after the changeover begins"]);

    let folder = planned(TABLE, "C,cocoa,30,,30\nP,plain,500,400,100");
    export(&folder, "P,plain,500,,100");
    assert_eq!(replan(&folder, "p0", "json", 200, "p1"), ["P 240-340 after 40"]);
}

#[test]
fn what_has_started_is_not_refused_for_a_changeover_that_has_grown() {
    let folder = planned(TABLE, MORNING);
    folder.edit("washes.csv", "cocoa,40", "cocoa,90");
    assert_eq!(replan(&folder, "p0", "json", 80, "p1"), ["C 0-30 after 0", "P 70-170 after 0"]);
}

#[test]
fn a_pin_is_held_to_what_the_machine_really_ran_before_it() {
    let folder = planned(TABLE, MORNING);
    folder.edit("plant.yaml", "release: Ready", "pinned_on: On, pinned_start: At");
    let pin = |start: i64| {
        folder.write("orders.csv", format!("Batch,Flavour,Due,Mix,On,At\nP,plain,200,100,Vat,{start}\n"));
    };
    // As a first batch, plain would need 50.
    folder.edit("washes.csv", "cocoa,40", "cocoa,10");
    pin(45);
    assert_eq!(replan(&folder, "p0", "json", 20, "p1"), ["P 45-145 after 10"]);
    let solve = "solve orders.csv --from p0/orders.schedule.csv --now 20";
    pin(35);
    folder.refuses(solve, &["free only from 2027-05-03 06:30, and a changeover of 10"]);
    pin(45);
    folder.write("plant.yaml", folder.read("plant.yaml") + "machine_states: [{machine: Vat, free: 60}]\n");
    folder.refuses(solve, &["free only from 2027-05-03 07:00"]);
}

#[test]
fn a_machines_stated_state_holds_at_its_own_time() {
    let folder =
        planned(&format!("{TABLE}\nmachine_states: [{{machine: Vat, family: mint}}]"), "C,cocoa,50,,30");
    export(&folder, "P,plain,200,,100");
    assert_eq!(replan(&folder, "p0", "json", 60, "p1"), ["P 100-200 after 40"]);
    folder.edit("plant.yaml", "family: mint", "family: mint, free: 80");
    assert_eq!(replan(&folder, "p1", "csv", 65, "p2"), ["P 110-210 after 30"]);
    assert_eq!(replan(&folder, "p2", "xlsx", 120, "p3"), ["P 110-210 after 30"]);
}

#[test]
fn a_changeover_from_the_last_family_is_never_taken_for_nothing() {
    let folder = planned(TABLE, "C,cocoa,30,,30");
    export(&folder, "P,plain,200,,100");
    let solve = "solve orders.csv --from p0/orders.schedule.json --now 30 --work 9999 --out p1";
    folder.write("washes.csv", "from,to,time\nplain,cocoa,5\n");
    folder.refuses(solve, &["no setup time from cocoa to plain"]);
    folder.write("washes.csv", "from,to,time\nplain,mint,10\nmint,plain,30\n");
    folder.ok(solve).saying(&["Vat last ran cocoa, for which the instance has no changeovers"]);
    assert_eq!(list(&folder, "p1"), ["P 60-160 after 30"]);
    folder.ok("check orders.csv p1/orders.schedule.xlsx");
}

#[test]
fn the_state_survives_deleted_rows_and_its_loss_is_refused() {
    let folder = planned(TABLE, &format!("{MORNING}\nQ,plain,900,,10"));
    export(&folder, "P,plain,200,,100\nQ,plain,900,,10");
    replan(&folder, "p0", "json", 10, "p1");
    folder.shell("sed -i.old 2d p1/orders.schedule.csv").with_status(0);
    export(&folder, "Q,plain,900,,10");
    assert_eq!(replan(&folder, "p1", "csv", 20, "p2"), ["Q 70-80 after 40"]);
    folder.edit("p1/orders.schedule.csv", "machines\"\":[", "");
    folder
        .refuses("solve orders.csv --from p1/orders.schedule.csv --now 20", &["`plan_state`", "incomplete"]);
}

#[test]
fn a_replanned_schedule_goes_on_from_its_own_now_and_not_from_before() {
    let folder = planned(TABLE, MORNING);
    replan(&folder, "p0", "json", 45, "p1");
    assert_eq!(
        folder.ok("solve orders.csv --from p1/orders.schedule.csv --work 99 --json").json()["now"],
        45
    );
    folder.refuses(
        "solve orders.csv --from p1/orders.schedule.csv --now 44",
        &["replanned at 2027-05-03 06:45"],
    );
}

#[test]
fn a_chain_of_replans_can_outlast_the_shifts_that_the_first_plan_needed() {
    let folder = planned("shifts: [{from: '06:00', to: '14:00'}]", MORNING);
    export(&folder, "N,mint,,,500");
    let day = 100 * 1440;
    assert_eq!(replan(&folder, "p0", "csv", day, "p1"), [format!("N {day}-{} after 0", day + 1460)]);
}

fn with_progress() -> Folder {
    let folder = Folder::new();
    let plant = PLANT.replace("[Mix]", "[Mix, Fill]").replace("[[Vat]]", "[[Vat], [Line]]");
    folder
        .write("plant.yaml", plant.replace("release: Ready", "done: Done, running_on: On, remaining: Left"));
    report(&folder, ",,", ",,");
    folder.ok("solve orders.csv --work 9999 --out p0");
    assert_eq!(
        list(&folder, "p0"),
        ["A 0-60 after 0", "B 60-120 after 0", "A 60-80 after 0", "B 120-140 after 0"]
    );
    folder
}

/// Each order's cells for done, on and left.
fn report(folder: &Folder, first: &str, second: &str) {
    let rows = format!("A,mint,80,60,20,{first}\nB,mint,140,60,20,{second}\n");
    folder.write("orders.csv", format!("Batch,Flavour,Due,Mix,Fill,Done,On,Left\n{rows}"));
}

#[test]
fn what_remains_of_a_running_order_counts_from_now_and_holds_up_what_was_planned_after_it() {
    let folder = with_progress();
    report(&folder, ",Vat,25", ",,");
    for kind in KINDS {
        let expected = ["A 70-95 after 0", "B 95-155 after 0", "A 95-115 after 0", "B 155-175 after 0"];
        assert_eq!(replan(&folder, "p0", kind, 70, "p1"), expected);
    }
    // The export has not caught up with A, and gives its whole time again.
    report(&folder, ",,", ",Vat,50");
    let expected = ["A 70-95 after 0", "B 105-155 after 0", "A 95-115 after 0", "B 155-175 after 0"];
    assert_eq!(replan(&folder, "p1", "csv", 105, "p2"), expected);
    report(&folder, ",Vat,25", ",Vat,25");
    folder.refuses("solve orders.csv --now 70", &["jobs A and B are both running on Vat"]);
}

#[test]
fn a_running_order_with_no_remaining_time_goes_on_as_planned_unless_it_is_overdue() {
    let folder = with_progress();
    report(&folder, ",Vat,", ",,");
    assert_eq!(replan(&folder, "p0", "json", 40, "p1")[0], "A 0-60 after 0");
    assert_eq!(replan(&folder, "p1", "csv", 61, "p2")[0], "A 61-121 after 0");
}

#[test]
fn a_plain_hybrid_shop_is_replanned_from_each_kind_of_file() {
    let folder = Folder::new();
    folder.write("shop.yaml", HYBRID);
    folder.ok("solve shop.yaml --work 9999 --out p0");
    folder.edit("shop.yaml", "{name: J1, times: [2, 6]", "{name: J3, times: [1, 1]");
    for kind in KINDS {
        folder.ok(&format!("solve shop.yaml --from p0/shop.schedule.{kind} --now 3 --work 9999 --out p1"));
        folder.ok(&format!("check shop.yaml p1/shop.schedule.{kind}"));
        let again =
            folder.ok(&format!("solve shop.yaml --from p1/shop.schedule.{kind} --now 4 --work 9999 --json"));
        // J1 holds both machines of the second stage until 8.
        assert_eq!(again.json()["objective"], Value::from(10), "{kind}");
    }
}
