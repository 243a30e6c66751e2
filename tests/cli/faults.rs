use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::support::{BINARY, Ending, Folder};

#[test]
fn a_disk_that_fills_ends_the_study_clearly_and_it_resumes() {
    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out whole");
    for blocks in [1, 40, 70] {
        // With the signal ignored, a write past the limit fails as one to a full disk does.
        let line = format!("trap '' XFSZ; ulimit -f {blocks}; shoptune tune study.yaml --out out-{blocks}");
        folder.shell(&line).with_status(1).saying(&[&format!("out-{blocks}"), "disk"]);
        folder.ok(&format!("tune study.yaml --out out-{blocks} --resume"));
        assert_eq!(folder.answer(&format!("out-{blocks}")), folder.answer("whole"));
    }
}

#[test]
fn a_read_only_folder_is_named_and_left_whole() {
    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out out");
    let answer = folder.answer("out");
    folder.shell(&format!("cp '{BINARY}' . && chmod -R a+rX,a-w .")).with_status(0);
    for arguments in ["tune study.yaml --out new", "tune study.yaml --out out --resume", "report out"] {
        let mut command = Command::new(folder.path("shoptune"));
        command.args(arguments.split(' ')).current_dir(folder.path(""));
        // Permissions do not bind root.
        if rustix::process::geteuid().is_root() {
            command.uid(65534);
        }
        Ending::from(command.output().unwrap()).with_status(1).saying(&["cannot"]);
    }
    std::fs::set_permissions(folder.path(""), std::fs::Permissions::from_mode(0o700)).unwrap();
    folder.shell("chmod -R u+w .").with_status(0);
    assert_eq!(folder.answer("out"), answer);
}

#[test]
fn a_damaged_store_is_refused_and_left_as_it_is() {
    let folder = Folder::with_instances();
    folder.ok("tune study.yaml --out out");
    let (whole, best) = (std::fs::read(folder.path("out/study.db")).unwrap(), folder.read("out/best.yaml"));
    let mut scribbled = whole.clone();
    scribbled[4096..].iter_mut().step_by(7).for_each(|byte| *byte = 0xff);
    for damaged in
        [Vec::new(), b"not a database at all".to_vec(), whole[..whole.len() / 2].to_vec(), scribbled]
    {
        folder.write("out/study.db", &damaged);
        for arguments in ["report out", "tune study.yaml --out out --resume"] {
            folder.refuses(arguments, &["study.db", "damaged"]);
        }
        assert!(
            std::fs::read(folder.path("out/study.db")).unwrap() == damaged
                && folder.read("out/best.yaml") == best
        );
    }
}

#[test]
fn closed_pipes_lose_nothing() {
    let folder = Folder::with_instances();
    let mut child = folder.start("tune study.yaml --out out");
    drop((child.stdout.take(), child.stderr.take()));
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(folder.json("out/summary.json")["complete"], true);
    let mut child = folder.start("solve test --work 1e5 --json --out schedules");
    drop(child.stdout.take());
    Ending::of(child).with_status(0);
    assert_eq!(std::fs::read_dir(folder.path("schedules")).unwrap().count(), 4 * 5);
}
