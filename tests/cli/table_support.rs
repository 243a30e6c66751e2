//! A job shop's plant file and orders in a folder, and short ways to tell what `convert` makes of them.

use serde_json::Value;

use crate::support::Folder;

/// Each plan starts on a Monday.
pub const CONVERT: &str = "convert orders.csv --start 2027-03-22";
const SHOP: &str = "problem: job-shop\nunit: minutes\ntimezone: UTC\nstart: '06:00'
work_centres: {Saw: 1, Turning: [Lathe A, Lathe B], Furnace: 1, Bench: 1}\n";

/// The table has the columns `Order`, `Op`, `Place` and `Time`, and then its `own`. `columns` and `keys` are the plant's others.
pub fn job_shop(columns: &str, keys: &str, own: &str, rows: &str) -> Folder {
    let folder = Folder::new();
    folder.write(
        "plant.yaml",
        format!("{SHOP}columns: {{job: Order, work_centre: Place, time: Time, {columns}}}\n{keys}\n"),
    );
    folder.write("orders.csv", format!("Order;Op;Place;Time;{own}\n{}\n", rows.replace(" / ", "\n")));
    folder
}

pub fn converted(folder: &Folder) -> Value {
    folder.ok(CONVERT).json()
}

/// A plan that the checker has passed.
pub fn solved(folder: &Folder) -> Value {
    let plan = folder.ok("solve orders.csv --start 2027-03-22 --work 20000 --out plan --json").json();
    folder.ok("check orders.csv plan/orders.schedule.xlsx --start 2027-03-22");
    plan
}

#[track_caller]
pub fn job<'a>(instance: &'a Value, name: &str) -> &'a Value {
    instance["jobs"].as_array().unwrap().iter().find(|job| job["name"] == name).unwrap()
}

/// What each of a job's operations has under a key.
pub fn of_steps(job: &Value, key: &str) -> Value {
    job["operations"].as_array().unwrap().iter().map(|operation| operation[key].clone()).collect()
}

pub fn step_names(job: &Value) -> Vec<String> {
    serde_json::from_value(of_steps(job, "name")).unwrap()
}

/// As in `Saw 5 with Ann > Lathe A 7 | Lathe B 8 with 2 Fitters`.
pub fn route(instance: &Value, name: &str) -> String {
    let entries = |map: &Value| map.as_object().cloned().unwrap_or_default().into_iter();
    let mode = |machine: &str, time: &Value, needs: [&Value; 2]| {
        let need = |(name, count): (String, Value)| if count == 1 { name } else { format!("{count} {name}") };
        let mut needs: Vec<String> = needs.into_iter().flat_map(entries).map(need).collect();
        needs.sort();
        format!("{machine} {time}{}{}", if needs.is_empty() { "" } else { " with " }, needs.join(" + "))
    };
    let operation = |own: &Value| {
        let by_machine = entries(&own["times"])
            .map(|(machine, time)| mode(&machine, &time, [&own["needs"], &Value::Null]));
        let modes = own["modes"].as_array().into_iter().flatten();
        let modes =
            modes.map(|it| mode(it["machine"].as_str().unwrap(), &it["time"], [&own["needs"], &it["needs"]]));
        by_machine.chain(modes).collect::<Vec<_>>().join(" | ")
    };
    job(instance, name)["operations"]
        .as_array()
        .unwrap()
        .iter()
        .map(operation)
        .collect::<Vec<_>>()
        .join(" > ")
}
