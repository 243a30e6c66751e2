//! A plant file and its tables reach every rule of a job shop.

use serde_json::{Value, json};

use crate::support::Folder;
use crate::table_support::{CONVERT, converted, job, job_shop, of_steps, route, solved};

const DAY_SHIFT: &str = "shifts: [{days: Mon-Fri, from: '06:00', to: '14:00'}]";

fn route_of_a(folder: &Folder) -> String {
    route(&converted(folder), "A")
}

fn of_a(folder: &Folder, key: &str) -> Value {
    of_steps(job(&converted(folder), "A"), key)
}

#[test]
fn a_step_runs_on_its_work_centre_or_on_the_machines_that_its_rows_name() {
    let rows = "A;40;Saw;4;Bench / A;10;Turning;10; / A;30;Lathe A, Bench;3; / A;20;Saw;5; / A;20;Lathe B;6; / A;10;Lathe B;7;";
    let folder = job_shop("alternatives: Also", "speeds: {Lathe A: 2}", "Also", rows);
    assert_eq!(
        route_of_a(&folder),
        "Lathe A 5 | Lathe B 7 > Saw 5 | Lathe B 6 > Lathe A 3 | Bench 3 > Saw 4 | Bench 4"
    );
}

#[test]
fn a_machine_may_be_in_two_work_centres_and_a_work_centre_in_two_factories() {
    let folder = job_shop("factory: Site", "", "Site", "A;1;Any;5;North / A;2;Big;6; / B;1;Any;7;");
    let factories = "factories: [{name: North, work_centres: {Any: [M1, M2], Big: [M2]}}, {name: South, work_centers: {Any: 1}}]\n#";
    folder.edit("plant.yaml", "work_centres:", factories);
    let instance = converted(&folder);
    assert_eq!(
        [route(&instance, "A"), route(&instance, "B")],
        ["M1 5 | M2 5 > M2 6", "M1 7 | M2 7 | South Any 7"]
    );
    assert_eq!(instance["machines"][2], json!({"name": "South Any", "factory": "South"}));
}

#[test]
fn an_allowed_machine_binds_only_its_own_step() {
    let folder = job_shop("allowed: On", "", "On", "A;10;Turning;5;Lathe B / A;20;Saw;1; / A;30;Turning;6;");
    assert_eq!(route_of_a(&folder), "Lathe B 5 > Saw 1 > Lathe A 6 | Lathe B 6");
    folder.edit("orders.csv", "Saw;1;", "Saw;1;Lathe A");
    folder.refuses(CONVERT, &["cell E3", "Lathe A is not a machine of Saw"]);
}

#[test]
fn each_step_may_have_its_own_quantity() {
    let folder = job_shop(
        "quantity: Qty, fixed_time: Setup",
        "per_order: Furnace",
        "Qty;Setup",
        "A;10;Saw;2;12;5 / A;20;Furnace;90;11; / A;30;Bench;3;10;",
    );
    assert_eq!(route_of_a(&folder), "Saw 29 > Furnace 90 > Bench 30");
}

#[test]
fn steps_that_cannot_be_put_in_order_are_refused() {
    job_shop("", "", "", "A;10;Saw;1 / A;;Bench;2 / A;20;Furnace;2")
        .refuses(CONVERT, &["cell B3", "has no number"]);
    let sorted = job_shop("", "", "", "A;;Saw;1 / B;;Saw;1 / A;;Bench;2 / B;;Bench;2");
    sorted.refuses(CONVERT, &["sorted by work centre", "`routes: rows`"]);
    sorted.edit("plant.yaml", "unit:", "routes: rows\nunit:");
    assert_eq!(route_of_a(&sorted), "Saw 1 > Bench 2");
    job_shop("", "", "", "A;10;Saw;1 / A;20;Bench;").refuses(CONVERT, &["cell D3", "`blank: skip`"]);
}

#[test]
fn people_and_tools_come_from_the_machine_and_from_the_row() {
    let keys = "resources: {Operators: 3, Welders: [Ann, Bob], Crane: 1}\nneeds: {Turning: Operators, Lathe B: {Operators: 2}, Bench: Welders}";
    let rows = "A;10;Turning;1;;; / A;20;Bench;2;;; / A;30;Bench;3;Bob;jig 7, Crane; / A;40;Lathe A;4;;JIG 7;3 / A;50;Lathe A;5;;;0";
    let folder = job_shop("operator: Who, tool: Tool, needs: {Operators: Crew}", keys, "Who;Tool;Crew", rows);
    let expected = "Lathe A 1 with Operators | Lathe B 1 with 2 Operators > Bench 2 with Ann | Bench 2 with Bob > \
                    Bench 3 with Bob + Crane + jig 7 > Lathe A 4 with 3 Operators + jig 7 > Lathe A 5";
    assert_eq!(route_of_a(&folder), expected);
    assert_eq!(
        converted(&folder)["resources"],
        json!({"Operators": 3, "Crane": 1, "Ann": 1, "Bob": 1, "jig 7": 1})
    );
    folder.edit("orders.csv", ";Bob;", ";Bop;");
    folder.refuses(CONVERT, &["cell E4", "unknown resource `Bop`", "did you mean `Bob`"]);
}

#[test]
fn people_who_differ_in_speed_have_a_row_each() {
    let folder = job_shop(
        "operator: Who",
        "resources: {Team: [Ann, Bob]}",
        "Who",
        "A;10;Saw;5;Ann / A;10;Saw;8;Bob / A;20;Bench;1;",
    );
    assert_eq!(route_of_a(&folder), "Saw 5 with Ann | Saw 8 with Bob > Bench 1");
}

#[test]
fn a_need_above_what_there_is_names_its_place() {
    let folder = job_shop(
        "operator: Who, crew_size: Crew",
        "resources: {Fitters: 2}",
        "Who;Crew",
        "A;10;Saw;5;Fitters;3",
    );
    folder.refuses(CONVERT, &["cell E2", "asks for 3 of Fitters, and the plant has 2"]);
    job_shop("", "resources: {Fitters: 2}\nneeds: {Saw: {Fitters: 3}}", "", "A;10;Saw;5")
        .refuses(CONVERT, &["plant.yaml: line 8"]);
}

#[test]
fn one_operator_makes_two_machines_take_turns() {
    let folder = job_shop(
        "",
        "resources: {Operators: 1}\nneeds: {Turning: Operators}",
        "",
        "A;10;Lathe A;30 / B;10;Lathe B;40",
    );
    assert_eq!(solved(&folder)["objective"], 70);
}

#[test]
fn changeovers_have_a_crew_bans_and_a_family_per_step() {
    let keys = "resources: {Setters: 1}\nsetups: {table: setups.csv, machines: Turning, crew: Setters}";
    let folder =
        job_shop("step_family: Chuck", keys, "Chuck", "A;10;Lathe A;10;1 / A;20;Saw;1; / B;10;Lathe A;10;3");
    folder.write("setups.csv", ",1,2,3\n1,0,15,x\n2,30,0,10\n3,50,5,0\n");
    let instance = folder.ok(CONVERT).saying(&["`x` is taken to mean"]).json();
    assert_eq!(
        instance["changeover_crews"],
        json!([{"needs": {"Setters": 1}, "machines": ["Lathe A", "Lathe B"]}])
    );
    assert_eq!(instance["family_setups"]["between"][1][0][2], Value::Null);
    // The free changeover is the forbidden one.
    assert_eq!(solved(&folder)["objective"], 10 + 50 + 10 + 1);
    folder.edit("orders.csv", "10;3", "10;");
    folder.refuses(CONVERT, &["order B", "no family, and Lathe A has changeovers"]);
    folder.edit("plant.yaml", "{Setters: 1}", "{Setters: [Ann, Bob]}");
    folder.refuses(CONVERT, &["crew cannot be a choice"]);
}

#[test]
fn a_flow_plant_keeps_a_ban_in_a_matrix_of_numbered_families() {
    let folder = Folder::new();
    folder.write("plant.yaml", "problem: hybrid-flow-shop\nstages: [Paint]\nfactories: [{name: Main, machines: [1]}]\ncolumns: {job: Order, family: Colour}\nsetups: {table: setups.csv}");
    folder.write("orders.csv", "Order,Colour,Paint\nP1,1,10\nP3,3,5\n");
    folder.write("setups.csv", ",1,2,3\n1,0,15,x\n2,30,0,10\n3,25,5,0\n");
    assert_eq!(folder.ok("solve orders.csv --work 2000 --json").json()["objective"], 5 + 25 + 10);
}

/// In the first day, as `[from, to, present]`.
fn shortages(instance: &Value, resource: &str) -> Value {
    let is_own = |it: &&Value| {
        it["resources"].as_array().is_some_and(|all| all.contains(&json!(resource)))
            && it["from"].as_i64() < Some(1440)
    };
    let own = instance["closed"].as_array().unwrap().iter().filter(is_own);
    own.map(|it| json!([it["from"], it["to"], it["present"].as_u64().unwrap_or(0)])).collect()
}

#[test]
fn shifts_and_absences_give_a_headcount() {
    let keys = "resources: {Operators: 4, Ann: 1, Crane: 1}\nholidays: [2027-03-23]
shifts:
  - {from: '06:00', to: '22:00'}
  - {days: Mon-Fri, from: '06:00', to: '14:00', resources: {Operators: 3, Ann: 1}}
  - {days: Mon-Fri, from: '13:00', to: '22:00', resources: {Operators: 2}}
absences:
  - {resources: {Operators: 1}, from: 2027-03-22 07:00, to: '08:00'}
  - {resources: Crane, days: Mon, from: '10:00', to: '11:00'}";
    let instance = converted(&job_shop("", keys, "", "A;10;Saw;5"));
    assert_eq!(
        shortages(&instance, "Operators"),
        json!([[0, 60, 3], [60, 120, 2], [120, 420, 3], [480, 960, 2], [960, 2880, 0]])
    );
    assert_eq!(shortages(&instance, "Ann"), json!([[480, 2880, 0]]));
    assert_eq!(shortages(&instance, "Crane"), json!([[240, 300, 0]]));
}

#[test]
fn an_order_that_fits_no_shift_is_refused_by_name() {
    let rows = "A;10;Saw;5 / B;10;Saw;60 / B;20;Furnace;500";
    job_shop("", &format!("{DAY_SHIFT}\nunbroken: Furnace"), "", rows)
        .refuses(CONVERT, &["order B fits no shift", "step 20", "may not pause"]);
    let keys = "waits: {Furnace: {max_before: 1 h}}\nshifts: [{from: '06:00', to: '14:00'}, {from: '18:00', to: '23:00', machines: Furnace}]";
    job_shop("", keys, "", rows)
        .refuses(CONVERT, &["order B fits no shift", "step 20 begin within its longest wait"]);
    let keys = "resources: {Ann: 1}\nneeds: {Furnace: Ann}\nshifts: [{from: '06:00', to: '14:00'}, {from: '14:00', to: '22:00', resources: Ann}]";
    job_shop("", keys, "", rows).refuses(CONVERT, &["order B fits no shift", "whom step 20 needs"]);
}

#[test]
fn shifts_are_laid_out_for_long_waits_scarce_crews_and_rare_windows() {
    const WEEK: i64 = 7 * 1440;
    let waiting = job_shop(
        "",
        &format!("{DAY_SHIFT}\nwaits: {{Saw: {{after: 140 days}}}}"),
        "",
        "A;10;Saw;5 / A;20;Bench;5",
    );
    assert_eq!(solved(&waiting)["objective"], 20 * WEEK + 10);
    let orders =
        |time: u32| (0..20).map(|it| format!("J{it};10;Turning;{time}")).collect::<Vec<_>>().join(" / ");
    let keys = "resources: {Ann: 1}\nneeds: {Turning: Ann}\nshifts: [{from: '06:00', to: '22:00'}, {days: Mon, from: '06:00', to: '07:00', resources: Ann}]";
    assert_eq!(solved(&job_shop("", keys, "", &orders(60)))["objective"], 19 * WEEK + 60);
    let keys = "unbroken: Turning\nshifts: [{from: '06:00', to: '14:00', machines: Lathe A}, {days: Mon, from: '06:00', to: '16:00'}]";
    assert_eq!(solved(&job_shop("", keys, "", &orders(500)))["objective"], 19 * WEEK + 500);
}

#[test]
fn waits_lie_before_or_after_their_rows_step_and_add_up() {
    let columns = "wait_before: Queue, wait_after: [Wait, Move], max_wait_after: Limit";
    let rows = "A;10;Saw;1;9;2 days;15; / A;20;Furnace;1;0,5;;;600 / A;30;Bench;1;;;;";
    let folder = job_shop(
        columns,
        "waits: {Furnace: {after: 4 h}, Bench: {max_before: 8 h}}",
        "Queue (h);Wait;Move;Limit",
        rows,
    );
    assert_eq!(of_a(&folder, "min_wait"), json!([null, 2880 + 15 + 30, 240]));
    assert_eq!(of_a(&folder, "max_wait"), json!([null, null, 480]));
    folder.edit("orders.csv", "600", "60");
    folder
        .refuses(CONVERT, &["order A must wait 240 before Bench (step 30, row 4), and may wait 60 at most"]);
}

#[test]
fn a_longest_wait_of_0_is_questioned() {
    let shop = |keys: &str| job_shop("max_wait_after: Limit", keys, "Limit", "A;10;Saw;1;0 / A;20;Bench;1;0");
    shop("").ok(CONVERT).saying(&["`zero_max_wait: no-limit`"]);
    assert_eq!(of_a(&shop(""), "max_wait"), json!([null, 0]));
    assert_eq!(of_a(&shop("zero_max_wait: no-limit"), "max_wait"), json!([null, null]));
}

#[test]
fn a_step_that_is_only_a_wait_needs_no_machine() {
    let rows = "A;5;Plating;1 h;10;5000; / A;10;Saw;1;;; / A;20;Cooling;;;; / A;25;;;;;7 / A;30;Bench;2;;; / A;40;Plating;3 days;;;";
    let folder = job_shop(
        "quantity: Qty, due: Due, wait_after: Rest",
        "wait_steps: {Cooling: 4 h, Plating: 1}",
        "Qty;Due;Rest",
        rows,
    );
    let instance = converted(&folder);
    assert_eq!(route(&instance, "A"), "Saw 10 > Bench 20");
    assert_eq!(of_a(&folder, "min_wait"), json!([null, 247]));
    assert_eq!([&job(&instance, "A")["release"], &job(&instance, "A")["due"]], [60, 5000 - 3 * 1440]);
    job_shop("", "", "", "A;10;Saw;1 / A;20;Cooling;5").refuses(CONVERT, &["cell C3", "`wait_steps`"]);
}

#[test]
fn a_next_step_starts_after_the_pieces_that_are_sent_ahead() {
    let rows = "A;10;Saw;2;40;20;10 / A;20;Furnace;1;;; / A;30;Bench;1;;;40 / A;40;Saw;1;;;0";
    let folder = job_shop(
        "quantity: Qty, fixed_time: Setup, send_ahead: Ahead",
        "send_ahead: {Furnace: 25%}",
        "Qty;Setup;Ahead",
        rows,
    );
    // The setup and ten pieces take 40 of the saw's 100 minutes.
    assert_eq!(of_a(&folder, "first_part"), json!([null, 0.4, 0.25, null]));
}

#[test]
fn a_column_marks_unbroken_steps() {
    let folder = job_shop("unbroken: Whole", DAY_SHIFT, "Whole", "A;10;Saw;400;no / A;20;Furnace;100;x");
    assert_eq!(solved(&folder)["objective"], 1440 + 100);
    folder.edit("orders.csv", ";x", ";perhaps");
    folder.refuses(CONVERT, &["cell E3", "neither yes nor no"]);
}

#[test]
fn a_wait_counts_from_the_date_on_which_the_last_step_was_finished() {
    let shop = |done: &str| {
        job_shop(
            "done: Done",
            "waits: {Furnace: {after: 4 h, max_after: 8 h}}",
            "Done",
            &format!("A;10;Furnace;9;{done} / A;20;Bench;5;"),
        )
    };
    assert_eq!(solved(&shop("2027-03-22 05:00"))["objective"], 180 + 5);
    assert_eq!(solved(&shop("yes"))["objective"], 240 + 5);
    shop("2027-03-19").ok(CONVERT).saying(&["order A has waited longer than it may"]);
    assert_eq!(solved(&shop("2027-03-19"))["objective"], 5);
    assert_eq!(solved(&shop("19 March 2027"))["objective"], 5);
    job_shop("done: Done", "", "Done", "A;10;Saw;9; / A;20;Bench;5;yes / A;30;Saw;1;")
        .refuses(CONVERT, &["order A is done at Bench", "is open"]);
}

#[test]
fn a_running_step_is_pinned_and_its_waits_are_past() {
    let (columns, keys) =
        ("running_on: On, remaining: Left", "waits: {Furnace: {after: 4 h}}\nwait_steps: Cooling");
    let folder = job_shop(
        columns,
        keys,
        "On;Left",
        "A;10;Turning;9;; / A;20;Furnace;9;; / A;30;Turning;50;Lathe B;20 / A;40;Bench;5;;",
    );
    assert_eq!(solved(&folder)["objective"], 25);
    let cooling =
        job_shop(columns, keys, "On;Left", "A;10;Saw;9;; / A;20;Cooling;300;Cooling;45 / A;30;Bench;5;;");
    assert_eq!(solved(&cooling)["objective"], 50);
    let unclear = job_shop(
        columns,
        keys,
        "On;Left",
        "A;10;Turning;9;Lathe A; / A;20;Saw;9;Lathe A; / A;30;Turning;50;Lathe A;",
    );
    unclear.refuses(CONVERT, &["order A has several open steps at Lathe A"]);
}

#[test]
fn running_steps_get_different_people() {
    let rows = "A;10;Saw;30;Ann or Bob;Saw / B;10;Bench;20;Ann;Bench / C;10;Furnace;10;Team;Furnace";
    assert_eq!(
        solved(&job_shop(
            "operator: Who, running_on: On",
            "resources: {Team: [Ann, Bob, Cy]}",
            "Who;On",
            rows
        ))["objective"],
        30
    );
}

#[test]
fn a_pin_is_for_the_step_of_its_row() {
    let rows = "A;10;Turning;5;; / A;20;Saw;5;; / A;30;Turning;5;Lathe A;2027-03-22 08:00";
    let folder = job_shop("pinned_on: On, pinned_start: At", "", "On;At", rows);
    assert_eq!(job(&converted(&folder), "A")["pinned"][0]["operation"], 3);
    assert_eq!(solved(&folder)["objective"], 125);
}

#[test]
fn a_routing_table_has_steps_and_rules_and_the_order_says_how_far_it_is() {
    let folder = job_shop(
        "",
        "resources: {Ann: 1}\nrouting: {table: routing.csv, work_centre: Place, time: Each, wait_after: Rest, operator: Who}",
        "",
        "",
    );
    folder.edit(
        "plant.yaml",
        "work_centre: Place, time: Time, ",
        "item: Item, quantity: Qty, done: Last, tool: Jig",
    );
    folder.write(
        "routing.csv",
        "Item,Seq,Place,Each,Rest,Who\nPin,30,Saw,1,,\nPin,10,Saw,2,,Ann\nPin,20,Furnace,3,60,\n",
    );
    folder.write(
        "orders.csv",
        "Order,Item,Qty,Last,Jig\nA,Pin,10,,J1\nB,Pin,1,20,\nC,Pin,1,yes,\nD,Pin,1,Furnace,\n",
    );
    let instance = converted(&folder);
    assert_eq!(route(&instance, "A"), "Saw 20 with Ann + J1 > Furnace 30 with J1 > Saw 10 with J1");
    assert_eq!(of_steps(job(&instance, "B"), "min_wait"), json!([null, null, 60]));
    assert_eq!(["B", "D"].map(|name| job(&instance, name)["done"]["operations"].clone()), [2, 2]);
    assert_eq!(instance["jobs"].as_array().unwrap().len(), 3);
    folder.edit("orders.csv", "Furnace", "Saw");
    folder.refuses(CONVERT, &["cell D5", "several steps at `Saw`"]);
}

#[test]
fn a_flow_plant_takes_the_rules_and_keeps_its_stages() {
    let folder = Folder::new();
    let plant = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Cut, Paint, Pack]\nfactories: [{name: Main, machines: [2, 1, 1]}]
blank: skip\nresources: {Operators: 1}\nneeds: {Cut: Operators}\ncolumns: {job: Order, wait_after: {Paint: Drying}, parent: For}";
    folder.write("plant.yaml", plant);
    folder.write("orders.csv", "Order,Cut,Paint,Drying (h),Pack,For\nA,10,20,1,5,B\nB,7,,,3,\n");
    let instance = converted(&folder);
    assert_eq!(
        (&instance["problem"], &job(&instance, "B")["operations"][1]),
        (&json!("hybrid-flow-shop"), &Value::Null)
    );
    assert_eq!(solved(&folder)["objective"], 10 + 20 + 60 + 5 + 7 + 3);
}

#[test]
fn parallel_machines_take_a_tool_and_keep_their_transport() {
    let folder = Folder::new();
    let plant = "problem: parallel-machines\nunit: minutes\nfactories: [{name: East, machines: [P1]}, {name: West, machines: [P2]}]
transport: [[0, 4], [4, 0]]\ncolumns: {job: Order, time: Time, origin: Site, tool: Mould}";
    folder.write("plant.yaml", plant);
    folder.write("orders.csv", "Order,Time,Site,Mould\nA,10,East,M1\nB,10,West,M1\n");
    assert_eq!(route_of_a(&folder), "P1 10 with M1 | P2 18 with M1");
}

#[test]
fn a_replan_knows_the_steps_when_finished_rows_have_left() {
    let keys = "resources: {Team: [Ann, Bob]}\nneeds: {Turning: Team}\nwaits: {Furnace: {after: 30}}";
    let folder = job_shop(
        "running_on: On, remaining: Left",
        keys,
        "On;Left",
        "A;10;Lathe A;60;; / A;20;Furnace;60;; / A;30;Lathe A;60;;",
    );
    assert_eq!(solved(&folder)["objective"], 210);
    let replan = |from: &str, now: &str, out: &str| {
        let flags = format!("--from {from}/orders.schedule.json --now '2027-03-22 {now}' --out {out}");
        let plan = folder.ok(&format!("solve orders.csv --work 20000 --json {flags}")).json();
        folder.ok(&format!("check orders.csv {out}/orders.schedule.xlsx"));
        plan["objective"].clone()
    };
    folder
        .write("orders.csv", "Order;Op;Place;Time;On;Left\nA;20;Furnace;60;Furnace;50\nA;30;Lathe A;60;;\n");
    assert_eq!(replan("plan", "07:30", "second"), 90 + 50 + 30 + 60);
    folder.write("orders.csv", "Order;Op;Place;Time;On;Left\nA;30;Lathe A;60;Lathe A;\nB;10;Lathe B;5;;\n");
    assert_eq!(replan("second", "09:00", "third"), 230);
}

#[test]
fn a_replan_keeps_the_wait_before_a_step_whose_forerunner_has_left() {
    let folder = job_shop("", "waits: {Bench: {before: 2 h}}", "", "A;10;Saw;60 / A;20;Bench;5");
    assert_eq!(solved(&folder)["objective"], 185);
    folder.edit("orders.csv", "A;10;Saw;60\n", "");
    let replan =
        "solve orders.csv --work 2000 --json --from plan/orders.schedule.json --now '2027-03-22 07:30'";
    assert_eq!(folder.ok(replan).json()["objective"], 185);
}

#[test]
fn the_schema_has_every_spelling_of_a_key() {
    let schema = Folder::new().ok("schema plant").json();
    let spellings = [
        ("Columns", "machine"),
        ("RoutingTable", "machine"),
        ("RoutingTable", "work_center"),
        ("SetupTable", "stage"),
        ("Maintenance", "machine"),
    ];
    for (table, key) in spellings {
        assert!(schema["$defs"][table]["properties"][key].is_object(), "{table}.{key}");
    }
    assert!(schema["properties"]["work_centers"].is_object());
}
