//! What only Windows does: batch files, backslashes, files that are held open, and jobs.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;

use crate::support::{Folder, HYBRID, wait_until};

const GRID: &str = "strategy: factorial\nparameters: {x: [3, 1, 2]}";

fn batch_file(folder: &Folder, name: &str, lines: &[&str]) {
    folder.write(name, format!("@echo off\r\n{}\r\n", lines.join("\r\n")));
}

fn best_x(folder: &Folder, arguments: &str) -> serde_json::Value {
    let summary = folder.ok(&format!("tune {arguments} --json")).json();
    assert_eq!(summary["failed_runs"], 0, "{summary}");
    summary["winner"]["parameters"]["x"].clone()
}

/// As Excel holds a workbook: others may read it, and no more.
fn hold_open(folder: &Folder, name: &str) -> File {
    const FILE_SHARE_READ: u32 = 1;
    File::options().read(true).write(true).share_mode(FILE_SHARE_READ).open(folder.path(name)).unwrap()
}

#[test]
fn a_batch_file_is_tuned_under_every_spelling_of_its_path() {
    let folder = Folder::new();
    batch_file(&folder, "my tools/cost.cmd", &["if not exist %2 exit /b 3", "echo %1"]);
    batch_file(&folder, "cost.bat", &["echo %1"]);
    folder.write("my data/A.TXT", "1");
    for command in
        [r#"'".\my tools\cost.cmd" {x} {instance}'"#, r#"'"my tools/cost" {x} {instance}'"#, "cost {x}"]
    {
        folder.write("study.yaml", format!("command: {command}\ntrain: ['my data\\*.txt']\n{GRID}"));
        assert_eq!(best_x(&folder, "study.yaml"), 1, "{command}");
    }
    assert_eq!(best_x(&folder, "study.yaml --launcher 'cmd /c' --jobs 2 --workers-per-job 2"), 1);
}

#[test]
fn an_irace_folder_finds_its_runner_and_its_instances() {
    let folder = Folder::new();
    batch_file(&folder, "target-runner.bat", &["if not exist %4 exit /b 3", "echo %6"]);
    folder.write("parameters.txt", "x \"--x \" c (3, 1, 2)\r\n");
    folder.write("Instances/small/a.txt", "1");
    folder.write("list.txt", "small\\a.txt\r\n");
    folder.write("scenario.txt", "trainInstancesFile = \"list.txt\"\r\nmaxExperiments = 100\r\n");
    folder.ok("tune scenario.txt --check").saying(&["The set-up works."]);
}

#[test]
fn a_script_needs_its_interpreter_and_a_class_a_name_that_windows_allows() {
    let folder = Folder::new();
    folder.write("cost.py", "print(1)");
    folder.write("study.yaml", format!("command: .\\cost.py {{x}}\n{GRID}"));
    folder.refuses("tune study.yaml", &["name its interpreter"]);
    let folder = Folder::with_instances();
    folder.write("study.yaml", folder.read("study.yaml") + "classes: {aux: n > 0}");
    folder.refuses("tune study.yaml", &["aux", "reserved"]);
}

#[test]
fn a_plan_is_kept_beside_a_workbook_that_excel_has_open() {
    let folder = Folder::new();
    folder.write("a.yaml", HYBRID);
    folder.write("b.yaml", HYBRID);
    folder.ok("solve a.yaml --work 1000 --out plan");
    folder.edit("a.yaml", "[2, 6]", "[2, 60]");
    let held = [hold_open(&folder, "plan/a.schedule.xlsx"), hold_open(&folder, "plan/a.schedule.csv")];
    let ending = folder.run("solve a.yaml b.yaml --work 1000 --out plan").with_status(1);
    ending.saying(&["Excel", "a (2).schedule.xlsx", "a (2).schedule.csv"]);
    folder.ok("check a.yaml 'plan/a (2).schedule.xlsx'");
    folder.ok("check a.yaml plan/a.schedule.json");
    folder.ok("check b.yaml plan/b.schedule.xlsx");
    drop(held);
    folder.ok("solve a.yaml --work 1000 --out plan");
    folder.ok("check a.yaml plan/a.schedule.xlsx");
}

#[test]
fn a_run_and_its_children_end_with_a_killed_study_which_then_resumes() {
    let folder = Folder::new();
    // The inner `cmd` holds the file open for as long as it lives.
    batch_file(&folder, "wait.bat", &[":again", "if not exist go goto again"]);
    batch_file(&folder, "cost.bat", &["cmd /c wait.bat > held", "echo %1"]);
    folder.write("study.yaml", format!("command: cost {{x}}\n{GRID}"));
    let is_held = || shoptune_core::os::files::is_held_open(&folder.path("held"));
    let mut child = folder.start("tune study.yaml --out out --jobs 1");
    wait_until("the run has begun", || folder.path("held").exists());
    folder.refuses("tune study.yaml --out out --resume", &["another shoptune process"]);
    assert!(is_held());
    child.kill().unwrap();
    child.wait().unwrap();
    wait_until("the run has ended", || !is_held());
    folder.write("go", "");
    assert_eq!(best_x(&folder, "study.yaml --out out --jobs 1 --resume"), 1);
}

#[test]
fn a_timeout_ends_a_run_and_a_cutoff_that_cannot_be_kept_draws_a_warning() {
    let folder = Folder::new();
    batch_file(&folder, "cost.bat", &[":again", "goto again"]);
    folder.write("study.yaml", format!("command: cost {{x}}\ntimeout: 500ms\n{GRID}"));
    folder.run("tune study.yaml --check").with_status(1).saying(&["timed out"]);
    batch_file(&folder, "cost.bat", &["echo 1"]);
    folder.write(
        "study.yaml",
        "command: cost {x}\nrunning_time: {cutoff: 5s}\nmax_runs: 9\nparameters: {x: [1, 2]}",
    );
    let is_warned =
        folder.ok("tune study.yaml --check").err.contains("does not tell a running program's CPU time");
    assert_eq!(is_warned, !shoptune_core::os::process::can_measure_cpu());
}
