//! Replanning with a frozen time, breakdowns and extra shifts, and the list of what has changed.

use calamine::Reader;
use serde_json::{Value, json};

use crate::support::Folder;

/// The plan starts on a Friday, and its one shift ends at 480.
const PLANT: &str = "unit: minutes\ntimezone: UTC\nstart: '2027-04-16 06:00'
shifts: [{days: Mon-Fri, from: '06:00', to: '14:00'}]\nobjective: [weighted-tardiness, makespan]\n";
const LAYOUTS: [&str; 2] = [
    "problem: hybrid-flow-shop\nstages: [Saw]\nfactories: [{name: F, machines: [2]}]
columns: {job: Order, stage: Place, time: Time, due: Due}",
    "problem: job-shop\nwork_centres: {Saw: 2}\ncolumns: {job: Order, work_centre: Place, time: Time, due: Due}",
];
/// Each saw runs one of these pairs after the other.
const ORDERS: &str = "Order,Place,Time,Due\nA,Saw,100,100\nB,Saw,100,100\nC,Saw,100,200\nD,Saw,100,200\nE,Saw,100,300\nF,Saw,100,300\n";
const MONDAY: u64 = 3 * 1440;

/// A flow plant and a job shop, each with its first plan.
fn plants() -> [Folder; 2] {
    LAYOUTS.map(|layout| {
        let folder = Folder::new();
        folder.write("plant.yaml", format!("{PLANT}{layout}\n"));
        folder.write("orders.csv", ORDERS);
        folder.ok("solve orders.csv --work 50000 --out plan");
        folder
    })
}

/// Replaces the plan. Each of its files must pass the check without being told the news again.
#[track_caller]
fn replan(folder: &Folder, flags: &str) -> Value {
    let plan = folder
        .ok(&format!(
            "solve orders.csv --from plan/orders.schedule.xlsx {flags} --work 200000 --out plan --json"
        ))
        .json();
    for kind in ["json", "csv", "xlsx"] {
        folder.ok(&format!("check orders.csv plan/orders.schedule.{kind}"));
    }
    plan
}

fn start_of(plan: &Value, job: &str) -> u64 {
    plan["operations"].as_array().unwrap().iter().find(|it| it["job"] == job).unwrap()["start"]
        .as_u64()
        .unwrap()
}

#[test]
fn a_rush_order_waits_for_the_frozen_time() {
    for (flags, start, frozen) in
        [("--now 07:00 --freeze 1h", 200, 2), ("--now 07:00 --freeze 30min", 100, 0)]
    {
        for folder in plants() {
            folder.write("orders.csv", format!("{ORDERS}Rush,Saw,10,0\n"));
            let plan = replan(&folder, flags);
            assert_eq!((start_of(&plan, "Rush"), &plan["changes"]["frozen"]), (start, &json!(frozen)));
        }
    }
}

/// At 100 the rush order saves 200 minutes, delays two others by 10 each, and gives one of them another predecessor.
#[test]
fn a_rush_order_goes_first_only_if_that_gains_the_price_of_the_move() {
    for (in_file, flags, start, moved) in [
        ("", "", 100, 1),
        ("", "--move-price 170", 100, 1),
        ("", "--move-price 190min", 300, 0),
        ("move_price: 4h\n", "", 300, 0),
        ("move_price: 4h\n", "--free", 100, 1),
    ] {
        for (folder, layout) in plants().into_iter().zip(LAYOUTS) {
            folder.write("plant.yaml", format!("{PLANT}{in_file}{layout}\n"));
            folder.write("orders.csv", format!("{ORDERS}Rush,Saw,10,0\n"));
            let plan = replan(&folder, &format!("--now 07:00 {flags}"));
            assert_eq!(start_of(&plan, "Rush"), start, "{in_file} {flags}");
            assert!(flags == "--free" || plan["changes"]["resequenced"] == moved, "{in_file} {flags}");
        }
    }
}

#[test]
fn a_price_of_a_move_must_suit_the_first_objective() {
    let [folder, _] = plants();
    folder.refuses(
        "solve orders.csv --from plan/orders.schedule.json --move-price dear",
        &["the price of a move", "dear"],
    );
    let plant = PLANT.replace("weighted-tardiness", "late-jobs");
    folder.write("plant.yaml", format!("{plant}move_price: 20min\n{}\n", LAYOUTS[0]));
    folder.refuses("solve orders.csv", &["plant.yaml: line 6", "no number of late jobs"]);
}

#[test]
fn the_workbook_lists_what_has_changed_and_which_orders_end_later() {
    for folder in plants() {
        assert_eq!(replan(&folder, "--now 07:00")["changes"]["resequenced"], 0);
        folder.write("orders.csv", format!("{ORDERS}Rush,Saw,10,0\n"));
        let changes = &replan(&folder, "--now 07:00")["changes"];
        assert_eq!((&changes["waiting"], changes["later_orders"].as_array().unwrap().len()), (&json!(4), 2));
        let mut workbook = calamine::open_workbook_auto(folder.path("plan/orders.schedule.xlsx")).unwrap();
        let sheet = workbook.worksheet_range("Changes").unwrap();
        let count = |text: &str| sheet.cells().filter(|(.., cell)| *cell == text).count();
        assert_eq!([count("now late"), count("new")], [2, 1]);
        assert!(count("another predecessor") + count("another machine") > 0);
    }
}

#[test]
fn running_work_pauses_for_a_breakdown_with_an_end() {
    for wording in ["Saw until 07:30", "Saw for 30min", "Saw 1, Saw 2 from 07:00 until 2027-04-16 07:30"] {
        for folder in plants() {
            assert_eq!(
                replan(&folder, &format!("--now 07:00 --down '{wording}'"))["measures"]["makespan"],
                330
            );
        }
    }
}

#[test]
fn a_breakdown_without_an_end_is_remembered_until_it_gets_one() {
    for folder in plants() {
        // The order that was on the saw begins again, so the other has five to run.
        let alone = MONDAY + 120;
        assert_eq!(replan(&folder, "--now 07:00 --down 'Saw 2'")["measures"]["makespan"], alone);
        assert_eq!(replan(&folder, "--now 07:20")["measures"]["makespan"], alone);
        assert_eq!(replan(&folder, "--now 07:30 --down 'Saw 2 until 07:40'")["measures"]["makespan"], 400);
        let from = "solve orders.csv --from plan/orders.schedule.json";
        folder.refuses(&format!("{from} --down Saw"), &["down without an end", "no other machine"]);
        folder.refuses(&format!("{from} --down 'Saw 3 for 1h'"), &["unknown machine `Saw 3`"]);
    }
}

#[test]
fn frozen_work_leaves_a_machine_that_is_down() {
    for folder in plants() {
        let command = "solve orders.csv --from plan/orders.schedule.json --now 07:00 --freeze 1h --down 'Saw 2' --work 50000";
        folder.ok(command).saying(&["cannot stay as planned", "1 frozen"]);
    }
}

#[test]
fn an_extra_shift_opens_one_date_from_a_flag_or_the_plant_file() {
    for folder in plants() {
        folder.write("orders.csv", "Order,Place,Time,Due\nLong,Saw,600,0\n");
        let end = |flags: &str| {
            folder.ok(&format!("solve orders.csv --work 9999 --json --out plan {flags}")).json()["objective"]
                .clone()
        };
        assert_eq!(end(""), MONDAY + 120);
        for shift in ["2027-04-17 06:00-14:00", "Sat 06:00-14:00 on Saw 1"] {
            assert_eq!(end(&format!("--extra-shift '{shift}'")), 1440 + 120);
        }
        assert_eq!(replan(&folder, "--now 12:00")["objective"], 1440 + 120);
        folder.refuses("solve orders.csv --extra-shift Saturday", &["it has no hours"]);
        folder.edit("plant.yaml", "'14:00'}]", "'14:00'}, {days: 2027-04-17, from: '06:00', to: '14:00'}]");
        assert_eq!(end(""), 1440 + 120);
    }
}

#[test]
fn the_plant_file_takes_a_stop_over_midnight_and_one_from_now_on() {
    for folder in plants() {
        let plant = folder.read("plant.yaml");
        folder.write(
            "plant.yaml",
            format!("{plant}maintenance: [{{machines: Saw 2, from: '2027-04-16 07:40'}}]\n"),
        );
        assert_eq!(
            replan(&folder, "--now 07:40 --start '2027-04-16 06:00'")["measures"]["makespan"],
            MONDAY + 20
        );
        folder.write(
            "plant.yaml",
            format!("{plant}maintenance: [{{from: '2027-04-15 22:00', to: '07:00'}}]\n"),
        );
        assert_eq!(folder.ok("solve orders.csv --work 9999 --json").json()["measures"]["makespan"], 360);
    }
}

#[test]
fn a_longest_wait_that_a_breakdown_breaks_is_given_up_with_a_warning() {
    let folder = Folder::new();
    let steps = "[{times: {Oven: 50}}, {times: {Press: 10}, max_wait: 5}, {times: {Bath: 10}, max_wait: 5}]";
    folder.write(
        "shop.yaml",
        format!(
            "problem: job-shop\nmachines: [Oven, Press, Bath]\njobs: [{{name: A, operations: {steps}}}]\n"
        ),
    );
    folder.ok("solve shop.yaml --work 999 --out plan");
    for (machine, step, makespan) in [("Press", "operation 2", 220), ("Bath", "operation 3", 210)] {
        let flags = format!(
            "--from plan/shop.schedule.json --now 20 --down '{machine} until 200' --work 9999 --out new --json"
        );
        let ending = folder.ok(&format!("solve shop.yaml {flags}")).saying(&["must wait longer", step]);
        assert_eq!(ending.json()["objective"], makespan);
        folder.ok("check shop.yaml new/shop.schedule.json");
    }
}

#[test]
fn work_that_broke_off_begins_again_if_its_operator_has_gone_on_to_other_work() {
    let folder = Folder::new();
    let job = |name: &str, machine: &str, due: u32| {
        format!(
            "  - {{name: {name}, due: {due}, operations: [{{times: {{{machine}: 50}}, needs: {{Ann: 1}}}}]}}\n"
        )
    };
    let shop = "problem: job-shop\nobjective: weighted-tardiness\nmachines: [Saw, Mill]\nresources: {Ann: 1}\njobs:\n";
    folder.write("shop.yaml", format!("{shop}{}{}", job("A", "Saw", 50), job("B", "Mill", 100)));
    folder.ok("solve shop.yaml --work 9999 --out plan");
    let flags = "--from plan/shop.schedule.json --now 60 --down 'Saw from 40 until 80' --work 9999 --json";
    let ending = folder.ok(&format!("solve shop.yaml {flags}")).saying(&["again from its beginning"]);
    assert_eq!([start_of(&ending.json(), "A"), start_of(&ending.json(), "B")], [100, 50]);
}
