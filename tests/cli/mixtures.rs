//! Classes of a program's instances, by their features or their folders.

use serde_json::Value;

use crate::support::Folder;

/// An instance's file holds its best x.
const TARGET: &str = "read best < $1; echo $((100 + ($3 - $best) * ($3 - $best) / 20 + $2 % 3))";

/// Each kind is in a folder of its own, and has a range of densities.
fn mixture(bests: &[u32], per_kind: u32, keys: &str) -> Folder {
    let space = "parameters: {x: {type: integer, min: 1, max: 100, default: 50}}";
    let folder = Folder::with_target(
        TARGET,
        &format!("train: [train/*/*]\ntest: [test/*/*]\ntest_repeats: 1\n{space}\n{keys}"),
    );
    let mut table = "instance,density,noise\n".to_owned();
    for (set, count) in [("train", per_kind), ("test", 4), ("new", 1)] {
        for (kind, index) in (0..bests.len()).flat_map(|kind| (0..count).map(move |index| (kind, index))) {
            let name = format!("{set}/kind {kind}/{index}.txt");
            folder.write(&name, format!("{}\n{name}\n", bests[kind]));
            table += &format!("{name},{kind}.{},{}\n", 3 + index % 5, (index * 7 + 3) % 10);
        }
    }
    folder.write("features.csv", table);
    folder.script("target", &TARGET.replace("< $1", "< \"$1\""));
    folder
}

fn picked(folder: &Folder, how: &str) -> Value {
    folder.ok(&format!("pick out --json {how}")).json()
}

fn is_near(picked: &Value, best: i64) -> bool {
    (picked["parameters"]["x"].as_i64().unwrap() - best).abs() <= 10
}

#[test]
fn each_folder_can_be_a_class_and_the_selector_is_judged_as_a_whole() {
    let folder = mixture(&[10, 90], 3, "max_runs: 120\nclasses: folders");
    folder
        .ok("tune study.yaml --out out")
        .saying(&["the winner of its class is better than the single winner"]);
    let selector = &folder.json("out/summary.json")["selector"];
    assert!(selector["instances"] == 8 && selector["gain"].as_f64() > Some(30.0), "{selector}");
    assert!(is_near(&picked(&folder, "--instance 'new/kind 0/0.txt'"), 10));
    assert!(is_near(&picked(&folder, "--instance 'new/kind 1/0.txt'"), 90));
    assert_eq!(picked(&folder, "--instance study.yaml")["class"], Value::Null);
}

#[test]
fn three_kinds_are_learnt_from_a_table_of_features() {
    let folder = mixture(&[10, 50, 90], 10, "max_runs: 1200\nfeatures: features.csv\nclasses: learn");
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!(
        summary["classes"].as_array().unwrap().len() == 3 && summary["selector"]["result"] == "better",
        "{}",
        summary["classes"]
    );
    for (kind, best) in [(0, 10), (1, 50), (2, 90)] {
        assert!(is_near(
            &picked(&folder, &format!("--instance 'new/kind {kind}/0.txt' --features features.csv")),
            best
        ));
        assert!(is_near(&picked(&folder, &format!("--feature density={kind}.5")), best));
    }
    folder.refuses("pick out --feature noise=1", &["asks for `density`"]);
}

#[test]
fn features_that_are_missing_or_are_no_numbers_are_refused_with_their_place() {
    let folder = mixture(&[10, 90], 2, "classes: {thin: density < 1}");
    folder.refuses("tune study.yaml --dry-run", &["classes", "give `features`"]);
    folder.edit("study.yaml", "classes:", "features: features.csv\nclasses:");
    folder.ok("tune study.yaml --dry-run");
    folder.edit("features.csv", "train/kind 1/1.txt", "other.txt");
    folder.refuses("tune study.yaml --dry-run", &["features", "kind 1/1"]);
    folder.edit("features.csv", "other.txt,1.4", "other.txt,dense");
    folder.refuses("tune study.yaml --dry-run", &["features.csv", "dense"]);
}
