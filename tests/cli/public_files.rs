//! The layouts of public flow shop files, and files that hold several instances.

use crate::support::Folder;

const HEADING: &str = "number of jobs, number of machines, initial seed, upper bound and lower bound :";
const RULE: &str = " +++++++++++++++++++++++++++++";

/// Jobs of times (1, 2), (3, 4) and (5, 6); and a square table, whose rows are machines all the same.
fn taillard() -> String {
    let part = |counts: &str, rows: &str| {
        format!("{HEADING}\r\n   {counts}  873654221  14  12\r\nprocessing times :\r\n{rows}")
    };
    part("3  2", " 1 3 5\r\n 2 4 6\r\n") + &part("2  2", " 7 9\r\n 8 1\r\n")
}

fn or_library(second_job: &str) -> String {
    let part = |name: &str| {
        format!(
            "{RULE}\n \n instance {name}\n \n{RULE}\n A 3x2 instance (no. 1)\n 3 2\n 0 1 1 2\n {second_job}\n 0 5 1 6\n"
        )
    };
    format!(
        "This file has 2 instances.\nEach instance consists of a line\n{}{}{RULE} EOF {RULE}\n",
        part("a1"),
        part("b2")
    )
}

fn times(folder: &Folder, file: &str) -> String {
    let instance = folder.ok(&format!("convert '{file}' --as dpfsp")).json();
    let products = instance["products"].as_array().unwrap().iter();
    format!(
        "{} {}",
        instance["factories"],
        products.map(|it| it["jobs"][0]["times"].to_string()).collect::<String>()
    )
}

#[test]
fn each_layout_gives_the_same_shop() {
    let folder = Folder::new();
    folder.write("tai.txt", taillard());
    folder.write("library.txt", or_library("0 3 1 4"));
    folder.write("pairs", "3 2\n 0 1  1 2\n 0 3  1 4\n 0 5  1 6\n");
    folder.write("by-job.txt", "3\n2\n2\n1\t2\t\n3\t4\t\n5\t6\t\n");
    for file in ["tai.txt#1", "library.txt#b2", "library.txt#1", "pairs"] {
        assert_eq!(times(&folder, file), "1 [1,2][3,4][5,6]", "{file}");
    }
    assert_eq!(times(&folder, "tai.txt#2"), "1 [7,8][9,1]");
    assert_eq!(times(&folder, "by-job.txt"), "2 [1,2][3,4][5,6]");
}

#[test]
fn a_file_of_several_instances_is_solved_checked_and_studied_as_all_of_them() {
    let folder = Folder::new();
    folder.write("set/tai.txt", taillard());
    folder.ok("solve set --as dpfsp --work 1e4 --out out").saying(&["tai.txt#1", "tai.txt#2"]);
    folder.ok("check set/tai.txt out/tai-1.schedule.json").saying(&["makespan 15"]);
    folder.ok("check 'set/tai.txt#2' out/tai-2.schedule.json").saying(&["makespan 17"]);
    folder.write("study.yaml", "solvers: [auto]\ninstances: [set]\nas: bfsp\nrun_budget: {work: 1000}");
    assert_eq!(folder.ok("compare study.yaml --dry-run --json").json()["train_instances"], 2);
    folder.refuses("convert set/tai.txt --as dpfsp", &["holds 2 instances", "set/tai.txt#1"]);
    folder.refuses("convert 'set/tai.txt#3' --as dpfsp", &["unknown instance `3`"]);
}

#[test]
fn other_shops_and_cut_files_are_refused_at_their_line() {
    let folder = Folder::new();
    folder.write("jobshop.txt", or_library("1 4 0 3"));
    folder.refuses("solve jobshop.txt --as dpfsp", &["line 9", "job shop"]);
    folder.write("openshop.txt", taillard() + "machines :\n 1 2\n 2 1\n");
    folder.refuses("solve openshop.txt --as dpfsp", &["line 7", "open shop"]);
    folder.write("cut.txt", taillard().trim_end().trim_end_matches('1'));
    folder.refuses("solve cut.txt --as dpfsp", &["line 10", "the end of the file"]);
}
