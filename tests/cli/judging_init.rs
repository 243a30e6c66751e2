//! `init` on invented exports whose right readings are known. A draft must be right, or ask.

use serde_json::Value;

use crate::support::{Folder, repository};

#[derive(Debug, PartialEq)]
enum Outcome {
    RightUnaided,
    /// It asks, and yes is the answer to every question.
    RightAndAsks,
    /// It asks, or is refused, and needs an edit.
    Stopped,
    WrongInSilence,
}

/// Per job, the shortest time of each of its steps.
fn minutes(instance: &Value) -> Vec<Vec<f64>> {
    let per_unit = match instance["unit"].as_str().unwrap() {
        "seconds" => 1.0 / 60.0,
        "hours" => 60.0,
        "days" => 1440.0,
        _ => 1.0,
    };
    let shortest = |time: &Value| match time.get("times").unwrap_or(time) {
        Value::Object(by_machine) => by_machine.values().filter_map(Value::as_f64).reduce(f64::min),
        plain => plain.as_f64(),
    };
    let of_job = |job: &Value| {
        let steps = job.get("operations").unwrap_or(&job["times"]).as_array().unwrap();
        steps.iter().filter_map(shortest).map(|time| time * per_unit).collect()
    };
    instance["jobs"].as_array().unwrap().iter().map(of_job).collect()
}

/// What the drafted plant file reads wrongly.
fn misreading(folder: &Folder, file: &str, truth: &Value) -> Option<String> {
    let converted = folder.run(&format!("convert {file} --start 2027-04-12"));
    if converted.status != Some(0) {
        return Some(converted.err);
    }
    let instance = converted.json();
    let (found, right) =
        (minutes(&instance), serde_json::from_value::<Vec<Vec<f64>>>(truth["minutes"].clone()).unwrap());
    let agree = |(own, right): (&Vec<f64>, &Vec<f64>)| {
        own.len() == right.len() && own.iter().zip(right).all(|(own, right)| (own - right).abs() < 0.05)
    };
    if found.len() != right.len() || !found.iter().zip(&right).all(agree) {
        return Some(format!("the minutes are {found:?}"));
    }
    folder.ok(&format!("solve {file} --plant confirmed.yaml --start 2027-04-12 --work 999 --out plan"));
    let plan = format!("plan/{}.schedule.json", file.split('.').next().unwrap());
    let ask = |question: &str, order: &str| {
        folder.ok(&format!("{question} {file} {plan} {order} --plant confirmed.yaml --json")).json()
    };
    let machines = ask("bottleneck", "")["machines"].as_array().unwrap().len();
    let first = ask("why", &shlex::try_quote(instance["jobs"][0]["name"].as_str().unwrap()).unwrap());
    // A day alone is due at its end, which is the next midnight.
    let due = first["orders"][0]["due_time"].as_str().map(|text| {
        let (day, time) = text.split_once(' ').unwrap();
        let (month, date) = day.rsplit_once('-').unwrap();
        format!("{month}-{:02}", date.parse::<u32>().unwrap() - u32::from(time == "00:00"))
    });
    let found = (machines as u64, due.as_deref(), instance.get("family_setups").is_some());
    let right =
        (truth["machines"].as_u64().unwrap(), truth["first_due"].as_str(), truth["changeovers"] == true);
    (found != right)
        .then(|| format!("the machines, the first due date and the changeovers are {found:?}, not {right:?}"))
}

fn judge(set: &str) -> Vec<Outcome> {
    let truths = std::fs::read_to_string(repository(&format!("tests/exports/{set}.json"))).unwrap();
    let judge_one = |(file, truth): (&String, &Value)| {
        let folder = Folder::new();
        folder.copy_in(&format!("tests/exports/{set}/{file}"), file);
        folder.run(&format!("init {file} --yes --out confirmed.yaml"));
        let drafted = folder.run(&format!("init {file}"));
        let solves = folder.run(&format!("solve {file} --start 2027-04-12 --work 999")).status == Some(0);
        let misreading = misreading(&folder, file, truth);
        let outcome = match (solves, &misreading) {
            (true, None) => Outcome::RightUnaided,
            (false, None) => Outcome::RightAndAsks,
            (false, Some(_)) => Outcome::Stopped,
            (true, Some(_)) => Outcome::WrongInSilence,
        };
        println!("{file}: {outcome:?}");
        if outcome != Outcome::RightUnaided {
            println!("{}{}{}", drafted.out, drafted.err, misreading.unwrap_or_default());
        }
        outcome
    };
    serde_json::from_str::<Value>(&truths).unwrap().as_object().unwrap().iter().map(judge_one).collect()
}

#[track_caller]
fn assert_mostly_right_and_never_wrong_in_silence(set: &str) {
    let outcomes = judge(set);
    let right = outcomes.iter().filter(|&it| *it == Outcome::RightUnaided).count();
    assert!(right >= 7 && !outcomes.contains(&Outcome::WrongInSilence), "{outcomes:?}");
}

#[test]
fn the_first_ten_exports() {
    assert_mostly_right_and_never_wrong_in_silence("first");
}

#[test]
fn the_second_ten_exports() {
    assert_mostly_right_and_never_wrong_in_silence("second");
}
