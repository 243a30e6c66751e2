//! A plan that a release stored, as JSON, CSV or workbook, is checked and replanned by every later one.

use serde_json::json;

use crate::support::Folder;

const KINDS: [&str; 3] = ["json", "csv", "xlsx"];

fn stored() -> Folder {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/plan/.", ".");
    folder
}

#[test]
fn a_stored_plan_passes_check_with_the_same_values() {
    let folder = stored();
    for kind in KINDS {
        folder.ok(&format!("check lots.csv lots.schedule.{kind}")).saying(&[
            "feasible: weighted tardiness 115.5 minutes",
            "makespan 4410 minutes, total flowtime 5801.5 minutes",
            "setup time 125 minutes",
            "ends 2027-03-29 09:30",
        ]);
    }
}

#[test]
fn a_stored_plan_serves_as_the_earlier_one_of_a_replan() {
    let folder = stored();
    for kind in KINDS {
        let flags = format!("--from lots.schedule.{kind} --now '2027-03-26 09:00'");
        let plan = folder.ok(&format!("solve lots.csv {flags} --work 1e4 --json --out new")).json();
        let changes = json!({"started": 5, "kept": 7, "moved": 0, "reassigned": 0, "new": 0, "cancelled": 0});
        assert_eq!(plan["objective"], 115.5, "{kind}");
        for (key, count) in changes.as_object().unwrap() {
            assert_eq!(&plan["changes"][key], count, "{kind}: {key}");
        }
        folder.ok(&format!("check lots.csv new/lots.schedule.{kind} {flags}"));
    }
}

#[test]
fn a_stored_plan_tells_what_its_machines_ran_of_orders_that_have_left() {
    let folder = stored();
    let rows = "L5,indigo,2027-03-26,150,90\nL7,ecru,2027-03-26,10,10\n";
    folder.write("lots.csv", format!("Lot,Shade,Ship by,Dye,Dry\n{rows}"));
    folder.write("plant.yaml", folder.read("plant.yaml") + "can_run: {Vat 1: indigo}\n");
    for kind in KINDS {
        folder.ok(&format!("solve lots.csv --from lots.schedule.{kind} --now 90 --work 1e4 --out new"));
        // Vat 2 holds the ochre of L2 until 95, and L5 had followed the indigo of L1.
        let list = folder.read("new/lots.schedule.csv");
        assert!(list.contains("Vat 2,L7,135,145,ecru,40,") && list.contains("L5,80,230,indigo,0,"), "{list}");
    }
}
