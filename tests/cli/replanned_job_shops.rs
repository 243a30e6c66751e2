//! Replanning where waits, people and crews meet a changed export.

use serde_json::{Value, json};

use crate::support::{Ending, Folder};

const SHOP: &str = "problem: job-shop\nmachines: [Lathe, Mill]\nresources: {Ann: 1, Bob: 1}\n";

/// Plans the `jobs` again at `now`, from an earlier schedule with these operations. The result has passed `check`.
#[track_caller]
fn replan(keys: &str, jobs: &str, earlier: Value, now: u32) -> Ending {
    let folder = Folder::new();
    folder.write("shop.yaml", format!("{SHOP}{keys}\njobs: [{jobs}]"));
    folder.write("earlier.json", json!({"operations": earlier}).to_string());
    let ending =
        folder.ok(&format!("solve shop.yaml --from earlier.json --now {now} --work 5000 --json --out o"));
    for kind in ["json", "csv", "xlsx"] {
        folder.ok(&format!("check shop.yaml o/shop.schedule.{kind}"));
    }
    ending
}

fn operation(job: &str, number: u32, machine: &str, start: u32, end: u32, keys: Value) -> Value {
    let mut entry = json!({"job": job, "operation": number, "machine": machine, "start": start, "end": end});
    entry.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    entry
}

fn of_each(plan: &Ending, key: &str) -> Value {
    plan.json()["operations"].as_array().unwrap().iter().map(|it| it[key].clone()).collect()
}

#[test]
fn a_step_waits_for_one_that_has_left_the_orders() {
    let jobs = "{name: A, operations: [{times: {Mill: 5}, min_wait: 30}]}";
    let earlier =
        json!([operation("A", 1, "Lathe", 0, 10, json!({})), operation("A", 2, "Mill", 50, 55, json!({}))]);
    let plan = replan("", jobs, earlier, 12);
    assert_eq!(of_each(&plan, "start"), json!([40]));
    assert!(!plan.err.contains("follows no other"), "{}", plan.err);
}

#[test]
fn steps_with_one_name_are_paired_from_the_end() {
    let jobs = "{name: A, operations: [{name: Turn, times: {Lathe: 10}}]}";
    let turn = |number, start| operation("A", number, "Lathe", start, start + 10, json!({"name": "Turn"}));
    assert_eq!(of_each(&replan("", jobs, json!([turn(1, 0), turn(2, 10)]), 12), "start"), json!([10]));
}

#[test]
fn work_that_is_done_without_an_end_ended_as_planned() {
    let jobs = "{name: A, done: {operations: 1}, operations: [{}, {times: {Mill: 5}, min_wait: 30}]}";
    let earlier = json!([operation("A", 1, "Lathe", 0, 10, json!({}))]);
    assert_eq!(of_each(&replan("", jobs, earlier, 12), "start"), json!([40]));
}

#[test]
fn a_wait_that_has_run_out_is_given_up_with_a_warning() {
    let jobs = "{name: A, done: {operations: 1, end: 10}, operations: [{}, {times: {Mill: 5}, max_wait: 5}]}";
    let plan = replan("", jobs, json!([operation("A", 2, "Mill", 30, 35, json!({}))]), 20);
    assert_eq!(of_each(&plan, "start"), json!([20]));
    plan.saying(&["job A has already waited longer for operation 2 than its `max_wait` allows"]);
}

#[test]
fn a_step_that_began_on_a_first_part_stays_when_the_one_before_is_done() {
    let jobs =
        "{name: A, done: {operations: 1, end: 10}, operations: [{}, {times: {Mill: 20}, first_part: 0.5}]}";
    let earlier =
        json!([operation("A", 1, "Lathe", 0, 10, json!({})), operation("A", 2, "Mill", 5, 25, json!({}))]);
    assert_eq!(of_each(&replan("", jobs, earlier, 12), "start"), json!([5]));
}

#[test]
fn a_running_operation_keeps_its_person_when_the_modes_are_renumbered() {
    let modes = "[{machine: Lathe, time: 9, needs: {Bob: 1}}, {machine: Lathe, time: 20, needs: {Ann: 1}}]";
    let earlier = json!([operation("A", 1, "Lathe", 0, 20, json!({"mode": 1, "needs": {"Ann": 1}}))]);
    let plan = replan("", &format!("{{name: A, operations: [{{modes: {modes}}}]}}"), earlier, 5);
    assert_eq!((of_each(&plan, "mode"), of_each(&plan, "end")), (json!([2]), json!([20])));
}

#[test]
fn an_order_that_is_gone_holds_its_people_unless_a_pin_needs_them() {
    let earlier = json!([operation("Gone", 1, "Lathe", 0, 20, json!({"needs": {"Ann": 1, "Carl": 1}}))]);
    let job = "name: A, operations: [{times: {Mill: 5}, needs: {Ann: 1}}]";
    assert_eq!(of_each(&replan("", &format!("{{{job}}}"), earlier.clone(), 5), "start"), json!([20]));
    let pinned = format!("{{{job}, pinned: [{{machine: Mill, start: 6}}]}}");
    assert_eq!(of_each(&replan("", &pinned, earlier, 5), "start"), json!([6]));
}

#[test]
fn a_changeover_that_a_crew_has_finished_stays_made() {
    let keys = "family_setups: {families: [red, blue], between: [[[0, 5], [7, 0]]]}
changeover_crews: [{needs: {Bob: 1}}]\nmachine_states: [{machine: Lathe, family: red}]";
    let changeover = json!({"family": "blue", "changeover": {"start": 0, "end": 5}});
    let earlier = json!([operation("A", 1, "Lathe", 50, 60, changeover)]);
    let job =
        |name, family| format!("{{name: {name}, family: {family}, operations: [{{times: {{Lathe: 10}}}}]}}");
    assert_eq!(of_each(&replan(keys, &job("A", "blue"), earlier.clone(), 20), "start"), json!([20]));
    assert_eq!(of_each(&replan(keys, &job("B", "red"), earlier.clone(), 20), "start"), json!([27]));
    // Once its operation has begun, the crew's list still has it.
    let begun = replan(keys, &job("A", "blue"), earlier, 55);
    assert_eq!(of_each(&begun, "changeover"), json!([{"start": 0, "end": 5}]));
}

#[test]
fn a_step_is_known_by_its_name_after_a_spreadsheet_has_dropped_the_zeros() {
    let folder = Folder::new();
    let first = "{name: '0010', times: {Lathe: 10}}, ";
    folder.write(
        "shop.yaml",
        format!("{SHOP}jobs: [{{operations: [{first}{{name: '0020', times: {{Lathe: 10}}}}]}}]"),
    );
    folder.ok("solve shop.yaml --work 999 --out o");
    folder.edit("o/shop.schedule.csv", ",00", ",");
    folder.edit("shop.yaml", first, "");
    let plan = folder.ok("solve shop.yaml --from o/shop.schedule.csv --now 12 --work 999 --json");
    assert_eq!(of_each(&plan, "start"), json!([10]));
}
