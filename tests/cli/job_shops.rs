//! Job shops and flow plants with rules, from the command to the shop floor's lists and back.

use calamine::{Reader, Xlsx};

use crate::support::Folder;

const KINDS: [&str; 3] = ["json", "csv", "xlsx"];

/// The stored plan of the sample, so that the edits do not depend on the search.
fn planned() -> Folder {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v3/job-shop/.", ".");
    folder
}

fn rows(folder: &Folder, workbook: &str, sheet: &str) -> Vec<Vec<String>> {
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.path(workbook)).unwrap();
    let cells = workbook.worksheet_range(sheet).unwrap();
    cells.rows().map(|row| row.iter().map(ToString::to_string).collect()).collect()
}

#[test]
fn every_output_shows_steps_and_resources_and_passes_check() {
    let folder = planned();
    folder.ok("solve gears.yaml --work 2e4 --out o").saying(&[
        "1 of 4 orders late",
        "work of Ann",
        "changeover",
    ]);
    for kind in KINDS {
        folder
            .ok(&format!("check gears.yaml o/gears.schedule.{kind}"))
            .saying(&["weighted tardiness 5 minutes"]);
    }
    assert!(
        folder
            .read("o/gears.schedule.csv")
            .contains("Lathe 1,Gearbox,3,30 Finishing,230,305,steel,0,,30,330,5,1,Ann,")
    );
    let (chart, page) = (folder.read("o/gears.schedule.svg"), folder.read("o/gears.schedule.html"));
    assert!(
        chart.contains("operation 3 (30 Finishing) on Lathe 1 with Ann") && chart.contains("Operators · 1")
    );
    assert!(page.contains(r#""stepName":"30 Finishing""#) && page.contains(r#""name":"Setters""#));
    let sheet = |name: &str| rows(&folder, "o/gears.schedule.xlsx", name);
    assert_eq!(sheet("Ann").last().unwrap()[2..6], ["Bench", "Operation", "Gearbox", "40 Assembly"]);
    assert_eq!(sheet("Setters")[3][3], "Changeover");
    // A row can go from one machine's sheet to another's only if they have the same columns.
    assert_eq!(sheet("Lathe 2")[2], sheet("Furnace")[2]);
}

#[test]
fn check_follows_a_planners_edits_of_machines_modes_and_changeovers() {
    let finishing = "Lathe 1,Gearbox,3,30 Finishing,230,305,steel,0,,30,330,5,1,Ann,";
    let cases = [
        // The mode and the needs are left as they were, and the machine has only one way to do it.
        (
            finishing,
            "Lathe 2,Gearbox,3,30 Finishing,230,,steel,0,,30,330,5,1,Ann,",
            1,
            "ends at 2027-03-22 11:15",
        ),
        (
            finishing,
            "Lathe 1,Gearbox,3,30 Finishing,230,,steel,0,,30,330,5,,2 x operators,",
            1,
            "ends at 2027-03-22 11:10",
        ),
        (
            finishing,
            "Lathe 1,Gearbox,3,30 Finishing,230,305,steel,0,,30,330,5,2,Ann,",
            2,
            "mode 2 needs 2 x Operators",
        ),
        (
            finishing,
            "Lathe 1,Gearbox,3,30 Finishing,230,305,steel,0,,30,330,5,1,Bob,",
            2,
            "name no one way to do it",
        ),
        (
            finishing,
            "Lathe 1,Gearbox,third,30 Finishing,230,305,steel,0,,30,330,5,1,Ann,",
            2,
            "`third` is not a whole number",
        ),
        ("45,70,bronze,5,40,", "45,70,bronze,5,41,", 1, "the changeover for job Nut at operation 1"),
        ("45,70,bronze,5,40,", "45,70,bronze,5,,", 0, "feasible"),
        ("20 Deburring,30,50,", "20 Deburring,32.5,,", 0, "total flowtime 517.5"),
    ];
    for (old, new, status, words) in cases {
        let folder = planned();
        folder.edit("gears.schedule.csv", old, new);
        folder.run("check gears.yaml gears.schedule.csv").with_status(status).saying(&[words]);
    }
}

#[test]
fn stored_plans_of_a_job_shop_are_checked_and_replanned() {
    let folder = planned();
    for kind in KINDS {
        folder.ok(&format!("check gears.yaml gears.schedule.{kind}")).saying(&["total flowtime 515 minutes"]);
        folder
            .ok(&format!("check later.yaml later.schedule.{kind}"))
            .saying(&["weighted tardiness 5 minutes"]);
        // Only the stored state tells that Gearbox must cool until 110, and that the vanished Nut holds Ann until 140.
        let plan =
            folder.ok(&format!("solve later.yaml --from later.schedule.{kind} --now 100 --work 1e4 --out o"));
        plan.saying(&["weighted tardiness"]);
        let list = folder.read("o/later.schedule.csv");
        assert!(
            list.contains("Gearbox,1,20 Hardening,110,230") && list.contains("Cover,1,,140,150"),
            "{list}"
        );
    }
}

#[test]
fn a_flow_plant_with_rules_keeps_its_stages_in_every_output() {
    let folder = Folder::new();
    folder.copy_in("tests/samples/cured.yaml", ".");
    let plan = folder.ok("solve cured.yaml --work 2e4 --out o --json").json();
    assert_eq!(plan["operations"][0]["stage"], 1);
    assert!(folder.read("o/cured.schedule.csv").starts_with("factory,stage,machines,job,start,end,"));
    for kind in KINDS {
        folder.ok(&format!("check cured.yaml o/cured.schedule.{kind}"));
        let flags = format!("--from o/cured.schedule.{kind} --now 12");
        let later = folder.ok(&format!("solve cured.yaml {flags} --work 1e4 --out new --json")).json();
        assert_eq!((&later["objective"], &later["changes"]["new"]), (&plan["objective"], &0.into()));
        folder.ok(&format!("check cured.yaml new/cured.schedule.{kind}"));
    }
}

#[test]
fn a_benchmark_file_is_solved_and_checked_without_a_reading() {
    let folder = Folder::new();
    folder.write("set/plain", "# two jobs\n2 3\n0 4 2 5 1 3\n2 6 1 2 0 7\n");
    folder.write("set/tiny.fjs", "2 3 1.5\n2 2 1 4 2 6 1 3 5\n2 1 3 7 2 1 2 2 3\n");
    folder.ok("solve set --work 1e4 --out o");
    folder.ok("check set/plain o/plain.schedule.json").saying(&["makespan 15"]);
    folder.ok("check set/tiny.fjs o/tiny.schedule.csv").saying(&["makespan 12"]);
    folder.refuses("solve set/plain --as dpfsp", &["is a job shop", "`jsp`"]);
    folder.refuses("solve set/plain --solver qlhhea", &["job-shop", "auto"]);
}

#[test]
fn a_study_of_job_shops_reports_the_plants_measures() {
    let folder = Folder::new();
    folder.ok("generate job-shop --jobs 5 --machines 4 --count 3 --seed 1 --out train");
    folder.ok("generate job-shop --jobs 5 --machines 4 --count 3 --seed 2 --out test");
    let keys = "strategy: race\nrun_budget: {work: 2000}\nmax_runs: 24\nparameters: {hot: [0.5, 2]}";
    folder.write("study.yaml", format!("solver: auto\ntrain: [train]\ntest: [test]\n{keys}\n"));
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!(summary["plant"]["default"]["late_orders"].is_number(), "{summary}");
    assert!(folder.ok("solvers auto --json").json()[0]["job_shop_parameters"].is_array());
}

#[test]
fn a_drafted_study_tunes_the_chain_if_it_has_the_runs_for_that() {
    let folder = Folder::new();
    folder.ok("generate job-shop --jobs 8 --machines 4 --factories 1 --count 12 --out days");
    folder.ok("init days --time 10s --run-time 5s --out few.yaml");
    assert!(!folder.read("few.yaml").contains("succ_"));

    folder.ok("init days --time 60s --run-time 5ms");
    let study = folder.read("study.yaml");
    assert!(
        study.contains("succ_shift: [critical, shift]") && study.contains("fail_batches: [tabu, rebuild]"),
        "{study}"
    );
    folder.edit("study.yaml", "test_repeats: 10", "test_repeats: 2");
    folder.edit("study.yaml", "{cpu_ms: 5}", "{work: 100000}");
    let summary = folder.ok("tune study.yaml --max-runs 60 --json").json();
    assert!(summary["gain_split"]["component"].is_string(), "{summary}");
}
