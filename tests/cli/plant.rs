//! A plant's whole path: from an order file to a plant file, a tuned solver and the shop floor.

use crate::support::{Folder, repository};

fn with_example() -> Folder {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    folder
}

#[test]
fn the_commands_of_the_walk_through_work() {
    let folder = with_example();
    let page = std::fs::read_to_string(repository("docs/walk-through.md")).unwrap();
    let commands: Vec<&str> = page.lines().filter(|line| line.starts_with("shoptune ")).collect();
    assert!(commands.len() >= 5);
    for command in commands {
        // The same commands, with less time.
        let command =
            command.replace("--time 5m", "--time 6s").replace("100ms", "5ms").replace("auto", "5ms");
        if command.starts_with("shoptune tune") {
            // On a busy machine, a short wall time would end before the verdict.
            folder.edit("study.yaml", "max_time: 6.0s", "max_runs: 100");
        }
        folder.shell(&command).with_status(0);
    }
    let schedule = folder.read("plan/tomorrow.schedule.csv");
    let expected = ["004600", "Booth 3", "Hospitals", "2027-03-25 06:00", "2027-03-30"];
    assert!(expected.iter().all(|text| schedule.contains(text)), "{schedule}");
    assert!(
        folder.read("tuned/report.html").contains("late orders")
            || folder.json("tuned/summary.json")["verdict"]["result"] == "same configuration"
    );
}

#[test]
fn the_first_releases_plant_reads_as_before() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v1/cabinets/.", ".");
    let converted = folder.ok("convert tomorrow.xlsx");
    assert_eq!((&converted.out, converted.err.as_str()), (&folder.ok("convert tomorrow.csv").out, ""));
    let job =
        serde_json::json!({"name": "WO-6001", "times": [16, 29.5, 36, 31, 18.5], "sizes": [1, 1, 2, 1, 1]});
    assert_eq!(converted.json()["jobs"][1], job);
    folder.ok("solve orders --solver cmcs --work 999");
}

#[test]
fn days_held_out_have_no_part_in_the_fit() {
    let folder = with_example();
    folder
        .ok("generate --like 'orders/2027-01-1*' 'orders/2027-01-2[01]*' --count 3 --hold-out 1 --out first");
    folder.shell("cp orders/2027-01-22.csv orders/2027-01-21.csv").with_status(0);
    folder.ok(
        "generate --like 'orders/2027-01-1*' 'orders/2027-01-2[01]*' --count 3 --hold-out 1 --out second",
    );
    let all = |set: &str| folder.shell(&format!("cat {set}/*")).with_status(0).out;
    assert!(all("first/train") == all("second/train") && all("first/test") != all("second/test"));
}

#[test]
fn generated_days_keep_the_families_machines_due_dates_and_shifts() {
    let folder = with_example();
    folder.ok("generate --like 'orders/2027-02-01*' 'orders/2027-02-08*' --count 1 --hold-out 0 --out sets");
    let (real, made) =
        (folder.ok("convert orders/2027-02-01.csv").json(), folder.json("sets/train/like-001.json"));
    assert_eq!((&real["family_setups"], &real["closed"][5]), (&made["family_setups"], &made["closed"][5]));
    for job in made["jobs"].as_array().unwrap() {
        let is_light = ["White", "Cream", "Light grey"].contains(&job["family"].as_str().unwrap());
        assert_eq!(job["times"][2].is_number(), is_light, "{job}");
        // Every due date is at 16:00, ten hours after a day's start.
        assert_eq!(job["due"].as_i64().unwrap().rem_euclid(1440), 600, "{job}");
    }
}

#[test]
fn init_drafts_a_plant_file_that_reads_the_orders() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/tomorrow.xlsx", ".");
    folder.ok("init tomorrow.xlsx").saying(&["4 stages"]);
    let draft = folder.read("plant.yaml");
    let lines = [
        "stages: [Cut, Bend, Paint, Assemble]",
        "  due: Due",
        "  quantity: Quantity",
        "  family: Colour",
        "Rush: 3",
        "blank: skip",
    ];
    assert!(lines.iter().all(|line| draft.contains(line)), "{draft}");
    folder.ok("solve tomorrow.xlsx --start 2027-03-25 --work 9999");

    let folder = Folder::new();
    folder.write("erp.csv", "Auftrag;Vorgang;Arbeitsplatz;Dauer (Std.);Liefertermin\n7;Sägen;S1;1,5;03.04.2027\n;Lack: rot;L;2;\n8;Sägen;S2;1;05.04.2027\n;Bohren;B;1;\n;Lack: rot;L;1;\n");
    folder.ok("init erp.csv").saying(&["2 orders and 3 stages"]);
    let instance = folder.ok("convert erp.csv --start 2027-04-03").json();
    assert_eq!(instance["stages"], serde_json::json!(["Sägen", "Bohren", "Lack: rot"]));
    assert_eq!(instance["jobs"][0], serde_json::json!({"name": "7", "times": [1.5, null, 2], "due": 18}));
}

#[test]
fn init_drafts_short_runs_for_a_plant_only_where_full_ones_are_long_and_few() {
    let folder = Folder::new();
    folder.ok("generate plant --jobs 10 --stages 2 --factories 1 --count 4 --out days");
    for (name, flags, has_short_runs) in [
        ("few", "--run-time 2s --time 20s", true),
        ("many", "--run-time 2s --time 8h", false),
        ("brief", "--run-time 100ms --time 1s", false),
    ] {
        folder.ok(&format!("init days {flags} --out {name}.yaml"));
        assert_eq!(folder.read(&format!("{name}.yaml")).contains("fidelity:"), has_short_runs, "{name}");
    }
    folder.ok("tune few.yaml --dry-run");
}

const PLANT_STUDY: &str = "solver: auto
train: {generate: {kind: plant, jobs: [30], machines: [2], count: 6, seed: 1, plant: {tightness: 0.8, shifts: always}}}
test: {generate: {kind: plant, jobs: [30], machines: [2], count: 6, seed: 2, plant: {tightness: 0.8, shifts: always}}}
run_budget: {work: 30000}
strategy: search
max_runs: 700
";

#[test]
fn a_plants_report_speaks_of_late_orders_and_time_and_leaves_out_what_has_no_effect() {
    let folder = Folder::new();
    folder.write(
        "study.yaml",
        format!(
            "{PLANT_STUDY}parameters: {{fine_hot: {{}}, dispatch_share: {{}}, blur: {{}}, line_hot: {{}}}}"
        ),
    );
    let ending = folder.ok("tune study.yaml --out out").saying(&[
        "no effect on the training instances: line_hot, blur",
        "late orders",
        "More time gains the default",
    ]);
    let summary = folder.json("out/summary.json");
    let mut explained: Vec<&String> = summary["importance"].as_object().unwrap().keys().collect();
    explained.sort();
    assert_eq!(explained, ["dispatch_share", "fine_hot"]);
    assert!(summary["plant"]["more_time"][2]["gain"].as_f64().unwrap() > 0.0, "{summary}");
    let is_better = summary["verdict"]["result"] == "better";
    assert_eq!(
        (summary["recommended"] == "winner", ending.out.contains("keep the default")),
        (is_better, !is_better)
    );
    assert_eq!(folder.ok("report out --json").json()["plant"], summary["plant"]);

    folder.ok("generate plant --jobs 30,90 --stages 2 --factories 1 --out days");
    let warnings = |flags: &str| folder.ok(&format!("solve {flags} --config out/best.yaml")).err;
    assert!(!warnings("'days/*n30*' --work 40000").contains("was tuned for"));
    assert!(warnings("'days/*n30*' --work 400000").contains("was tuned for 3e4 of work"));
    assert!(warnings("'days/*n90*' --work 30000").contains("30 jobs, and this solve has 90 jobs"));
}
