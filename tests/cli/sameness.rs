//! A program's run is reused only if it is the same run.

use crate::support::Folder;

const GRID: &str = "max_runs: 6\nparameters: {x: [1, 2, 3]}";

fn reused(folder: &Folder, out: &str) -> u64 {
    folder.ok(&format!("tune study.yaml --from a --out {out} --json")).json()["reused_runs"].as_u64().unwrap()
}

#[test]
fn a_change_at_the_end_of_a_large_file_makes_another_instance() {
    let folder = Folder::with_target("echo $3", &format!("train: [large]\n{GRID}"));
    let mut content = vec![7; 17 << 20];
    folder.write("large", &content);
    folder.ok("tune study.yaml --out a");
    assert!(reused(&folder, "b") > 0);
    content[(17 << 20) - 1] = 8;
    folder.write("large", &content);
    assert_eq!(reused(&folder, "c"), 0);
}

#[test]
fn a_folder_is_known_by_its_files_unless_the_user_vouches_for_it() {
    let folder = Folder::with_target("echo $3", &format!("train: {{names: [one, two]}}\n{GRID}"));
    folder.write("one/deep/data", "1");
    folder.write("two/deep/data", "2");
    folder.ok("tune study.yaml --out a");
    let all = reused(&folder, "b");
    folder.write("two/deep/data", "3");
    assert!((1..all).contains(&reused(&folder, "c")));
    folder.refuses("tune study.yaml --out a --resume", &["the folder two changed", "target_version"]);
    folder.ok("tune study.yaml --out a --resume --target-version 1").saying(&["the folder two changed"]);
}

#[test]
fn runs_of_two_versions_are_never_mixed() {
    let folder =
        Folder::with_target("echo $3", &format!("train: {{names: [a]}}\ntarget_version: 1.1\n{GRID}"));
    folder.ok("tune study.yaml --out one");
    folder.edit("study.yaml", "1.1", "1.10");
    folder.refuses("tune study.yaml --out one --resume", &["`target_version` changed from 1.1 to 1.10"]);
    assert_eq!(folder.ok("tune study.yaml --from one --out two --json").json()["reused_runs"], 0);
}

#[test]
fn an_edited_file_among_the_arguments_draws_a_warning() {
    let folder = Folder::with_target("echo $3", &format!("train: {{names: [i]}}\n{GRID}"));
    folder.edit("study.yaml", "{x}", "{x} --weights=weights.txt");
    folder.write("weights.txt", "1");
    folder.ok("tune study.yaml --out a");
    folder.write("weights.txt", "2");
    folder.ok("tune study.yaml --from a --out b").saying(&["the file weights.txt changed"]);
}
