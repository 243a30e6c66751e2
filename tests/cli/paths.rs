//! Paths as people on other systems write them.

use crate::support::{Folder, STUDY};

#[test]
fn a_study_with_backslashes_finds_its_instances_on_every_system() {
    let folder = Folder::with_instances();
    folder.write(
        "studies/study.yaml",
        STUDY.replace("[train]", r"[..\train\*.json]").replace("[test]", r"[..\test]"),
    );
    folder.ok("tune studies/study.yaml --dry-run").saying(&["on 4 instances"]);
}

#[test]
fn a_backslash_in_double_quotes_is_explained() {
    let folder = Folder::with_instances();
    for path in [r#"["C:\Users\ann"]"#, r#"["data\monday"]"#, r#"[".\train"]"#] {
        folder.write("study.yaml", STUDY.replace("[train]", path));
        folder.refuses("tune study.yaml", &["study.yaml", "write / between folders"]);
    }
}
