//! The command's part in reading: its flags reach the readers, and their notices reach the user.

use serde_json::json;

use crate::support::Folder;

const PLANT: &str = "problem: hybrid-flow-shop\nunit: minutes\nstages: [Time]\nfactories: [{name: Nord, machines: [1]}]\ncolumns: {job: Job}";

#[test]
fn an_ambiguous_file_asks_for_the_flag_that_settles_it() {
    let folder = Folder::new();
    folder.write("plant.yaml", PLANT);
    folder.write("orders.csv", "Job;Time\na;1,250\n");
    folder.refuses("convert orders.csv", &["--decimal comma"]);
    assert_eq!(folder.ok("convert orders.csv --decimal comma").json()["jobs"][0]["times"], json!([1.25]));
    folder.write("square", "2 2\n1 1\n1 2\n3 4\n");
    folder.refuses("convert square", &["--rows jobs"]);
    assert_eq!(folder.ok("convert square --rows jobs").json()["jobs"][0]["times"], json!([1, 2]));
}

#[test]
fn each_command_shows_a_notice_once_also_if_it_then_fails() {
    let folder = Folder::new();
    // The plant file is read again for each table, and it is in Windows-1252.
    folder.write("plant.yaml", [b"# Gr\xf6\xdfe\n", PLANT.as_bytes()].concat());
    folder.write("days/a.csv", "Job,Time\na,1\n");
    folder.write("days/b.csv", "Job,Time\na,soon\n");
    folder.write("plan.json", r#"{"operations": []}"#);
    folder.write("study.yaml", "solver: auto\ntrain: days\nrun_budget: {work: 99}\nmax_runs: 9");
    let commands = [
        "solve days",
        "convert days/b.csv",
        "check days/b.csv plan.json",
        "generate --like days --out sets",
        "init days --out new.yaml",
        "tune study.yaml",
    ];
    for command in commands {
        let printed = folder.run(command).with_status(2).err;
        assert_eq!(printed.matches("plant.yaml is not UTF-8").count(), 1, "{command}: {printed}");
        assert!(printed.starts_with("warning: ") && printed.contains("soon"), "{command}: {printed}");
    }
}
