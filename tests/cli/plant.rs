use crate::support::{Folder, repository};

#[test]
fn the_commands_of_the_walk_through_work() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    let page = std::fs::read_to_string(repository("docs/walk-through.md")).unwrap();
    let commands: Vec<&str> = page.lines().filter(|line| line.starts_with("shoptune ")).collect();
    assert!(commands.len() >= 5);
    for command in commands {
        // The same commands, with less time.
        let command = command.replace("--time 1m", "--time 4s").replace("100ms", "5ms");
        folder.shell(&command).with_status(0);
    }
    let schedule = folder.read("schedule/tomorrow.schedule.csv");
    assert!(["WO-", "Weld", "Riverside"].iter().all(|name| schedule.contains(name)), "{schedule}");
}

#[test]
fn a_workbook_with_durations_reads_as_its_csv() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    assert_eq!(folder.ok("convert tomorrow.xlsx").out, folder.ok("convert tomorrow.csv").out);
}

#[test]
fn days_held_out_have_no_part_in_the_fit() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    folder.ok("generate --like orders --count 3 --hold-out 2 --out first");
    folder.shell("cp orders/day-4.csv orders/day-5.csv").with_status(0);
    folder.ok("generate --like orders --count 3 --hold-out 2 --out second");
    let all = |set: &str| folder.shell(&format!("cat {set}/*")).with_status(0).out;
    assert!(all("first/train") == all("second/train") && all("first/test") != all("second/test"));
}
