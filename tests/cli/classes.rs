//! A winner per class of instances.

use serde_json::{Value, json};

use crate::support::Folder;

/// On a budget that is very short for 8 jobs, `hha` is best with few `tries` there, and with many on 60.
fn study(keys: &str) -> Folder {
    let folder = Folder::new();
    let set = |seed: u32| {
        format!(
            "{{generate: {{kind: dupmsp, jobs: [8, 60], machines: [3], factories: [1], count: 12, seed: {seed}}}}}"
        )
    };
    let (train, test) = (set(1), set(2));
    let parameters = "{tries: [2, 20], tries_per_job: 100, scale: [1000, 1001]}";
    folder.write(
        "study.yaml",
        format!("solver: hha\ntrain: {train}\ntest: {test}\nrun_budget: {{work: 3 * n * n * n}}\nparameters: {parameters}\n{keys}"),
    );
    folder.ok("generate dupmsp --jobs 8,60 --machines 3 --factories 1 --count 1 --seed 3 --out new");
    folder
}

fn best(folder: &Folder) -> Value {
    serde_yaml::from_str(&folder.read("out/best.yaml")).unwrap()
}

#[test]
fn stated_classes_get_winners_of_their_own_within_the_budget_and_solve_picks_by_the_instance() {
    let folder = study("max_runs: 400\nclasses: {small: n <= 10, large: n > 10}");
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!(summary["complete"] == true && summary["runs"].as_u64() <= Some(400), "{summary}");
    let (best, text) = (best(&folder), folder.read("out/best.yaml"));
    assert_eq!([&best["classes"][0]["when"], &best["classes"][1]["when"]], ["n <= 10", "n > 10"]);
    assert_ne!(best["classes"][0]["parameters"]["tries"], best["classes"][1]["parameters"]["tries"]);
    assert!(best["parameters"]["tries"].is_number() && folder.path("out/classes/small/report.html").exists());

    for (file, class) in [("n8", &best["classes"][0]), ("n60", &best["classes"][1])] {
        let solve = |how: &str| folder.ok(&format!("solve new/{file}-* --work 1e5 --json {how}")).json();
        let settings = class["parameters"].as_object().unwrap().iter();
        let flags: Vec<String> = settings.map(|(name, value)| format!("--set {name}={value}")).collect();
        let (picked, stated) =
            (solve("--config out/best.yaml"), solve(&format!("--solver hha {}", flags.join(" "))));
        assert_eq!((&picked["class"], &picked["operations"]), (&class["name"], &stated["operations"]));
    }
    folder.ok("tune study.yaml --out out --resume");
    assert_eq!(folder.read("out/best.yaml"), text);
}

#[test]
fn a_learnt_split_is_kept_where_the_winners_differ_and_dropped_where_they_do_not() {
    let keys = "strategy: factorial\nrepeats: 3\nclasses: learn";
    let folder = study(keys);
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert_eq!([&summary["classes"][0]["when"], &summary["classes"][1]["when"]], ["n <= 21", "n > 21"]);
    assert_eq!(summary["runs"], 4 * 24 * 3, "the classes of a factorial study make no training runs");

    let folder = study(keys);
    folder.edit("study.yaml", "tries: [2, 20], tries_per_job: 100", "tries_per_job: 0.2");
    folder.ok("tune study.yaml --out out").saying(&["there are no classes"]);
    assert_eq!(best(&folder)["classes"], json!(null));
}

#[test]
fn faulty_classes_are_refused_with_their_place() {
    let faults = [
        ("{a: jobs > 5}", ["classes.a", "unknown variable `jobs`"]),
        ("{a: n + 5}", ["classes.a", "not true or false"]),
        ("{a: n > 5, b: n > 20}", ["classes.b", "no training instance"]),
        ("{../a: n > 5}", ["classes", "cannot be a folder's"]),
        ("lern", ["classes", "learn"]),
    ];
    for (classes, parts) in faults {
        study(&format!("classes: {classes}")).refuses("tune study.yaml --dry-run", &parts);
    }
    let folder = study("");
    folder.write("best.yaml", "solver: hha\nclasses:\n  - {name: a, when: n > 5, parameters: {scail: 1}}");
    folder.refuses("solve new --config best.yaml", &["best.yaml: line 3", "`scale`"]);
}

#[test]
fn a_solve_sends_classes_by_folders_to_pick_and_takes_what_that_writes() {
    let folder = Folder::new();
    for (name, jobs) in [("few", 6), ("many", 12)] {
        folder
            .ok(&format!("generate dupmsp --jobs {jobs} --machines 3 --factories 1 --count 4 --out {name}"));
    }
    let keys = "run_budget: {work: 2000}\nparameters: {tries: [2, 20]}\nmax_runs: 40\nclasses: folders";
    folder.write("study.yaml", format!("solver: hha\ntrain: [few, many]\n{keys}"));
    folder.ok("tune study.yaml --out out");
    folder
        .refuses("solve few --work 2000 --config out/best.yaml", &["best.yaml", "`in_few`", "shoptune pick"]);
    let instance = std::fs::read_dir(folder.path("few")).unwrap().next().unwrap().unwrap().file_name();
    let instance = format!("few/{}", instance.to_str().unwrap());
    assert_eq!(
        folder.ok(&format!("pick out --instance {instance} --out this.yaml --json")).json()["class"],
        "few"
    );
    folder.ok(&format!("solve {instance} --work 2000 --config this.yaml"));
}
