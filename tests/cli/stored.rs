//! What users stored with a release opens whole.

use std::collections::HashSet;

use crate::support::Folder;

fn format_of(folder: &Folder, file: &str) -> u32 {
    let store = rusqlite::Connection::open(folder.path(file)).unwrap();
    store.pragma_query_value(None, "user_version", |row| row.get(0)).unwrap()
}

/// A list of runs without the columns that were added since. Format 1 called a run that reached its cutoff `ok`.
fn as_in_format_1(csv: &str) -> String {
    let header = csv.lines().next().unwrap().split(',');
    let columns = header.take_while(|name| !["rpd", "n"].contains(name)).count();
    let cut = |line: &str| line.split(',').take(columns).collect::<Vec<_>>().join(",") + "\n";
    csv.lines().map(cut).collect::<String>().replace(",capped,", ",ok,")
}

fn runs(folder: &Folder, out: &str) -> String {
    as_in_format_1(&folder.read(&format!("{out}/runs.csv")))
}

#[test]
fn a_solver_study_of_format_1_reports_resumes_extends_and_solves() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v1", "v1");
    let (before, stored, test_runs) =
        (folder.json("v1/out/summary.json"), runs(&folder, "v1/out"), folder.read("v1/out/test-runs.csv"));
    folder.shell("rm v1/out/summary.json v1/out/*runs.csv").with_status(0);
    folder.ok("solve v1/test --config v1/out/best.yaml --work 1e3");
    folder.shell("shoptune check v1/test/*-01.json v1/schedule.json").with_status(0);
    for command in ["report v1/out --json", "tune v1/study.yaml --out v1/out --resume --json"] {
        let summary = folder.ok(command).json();
        for field in ["candidate", "runs", "arpd", "parameters"] {
            assert_eq!(summary["winner"][field], before["winner"][field]);
        }
        for field in ["result", "pairs", "winner_mean", "default_mean"] {
            assert_eq!(summary["verdict"][field], before["verdict"][field]);
        }
        assert!(before.as_object().unwrap().keys().all(|field| summary.get(field).is_some()));
        assert_eq!(
            (runs(&folder, "v1/out"), as_in_format_1(&folder.read("v1/out/test-runs.csv"))),
            (stored.clone(), test_runs.clone())
        );
    }
    // The solver has been revised since, so the old runs must be kept, and kept apart.
    let extended = folder.ok("tune v1/study.yaml --out v1/out --resume --max-runs 90 --json");
    let extended = extended.saying(&["`qlhhea` has changed", "v1/out/earlier-1"]).json();
    assert!(extended["runs"].as_u64() > Some(40) && extended["reused_runs"] == 0, "{extended}");
    folder.ok("report v1/out/earlier-1");
    assert_eq!(runs(&folder, "v1/out/earlier-1"), stored);
}

#[test]
fn format_1_studies_of_every_strategy_keep_all_their_runs_whether_finished_or_killed() {
    let capping = "scenario.txt --strategy iterated-race";
    let mut studies = vec![
        ("factorial-killed-testing".to_owned(), "factorial.yaml".to_owned()),
        ("timed-killed".into(), "timed.yaml".into()),
        ("capping-finished".into(), capping.into()),
        ("capping-killed".into(), capping.into()),
    ];
    for strategy in ["race", "factorial", "search", "iterated-race"] {
        studies.extend(
            ["finished", "killed"].map(|end| (format!("{strategy}-{end}"), format!("{strategy}.yaml"))),
        );
    }
    for (out, study) in studies {
        let folder = Folder::new();
        folder.copy_in("tests/stored/v1/programs/.", ".");
        let stored = runs(&folder, &out);
        folder.ok(&format!("report {out}"));
        assert_eq!(runs(&folder, &out), stored, "{out}");
        let summary = folder.ok(&format!("tune {study} --out {out} --resume --json")).json();
        assert!(summary["complete"] == true && summary["verdict"]["result"] == "better", "{out}: {summary}");
        let now = runs(&folder, &out);
        assert!(stored.lines().all(|run| now.contains(run)), "{out}");
        let pairs: HashSet<Vec<&str>> = now.lines().map(|run| run.split(',').take(3).collect()).collect();
        assert_eq!(pairs.len(), now.lines().count(), "{out}");
        let new_runs = now.lines().count() - stored.lines().count();
        let calls = folder.distinct_calls("calls");
        assert!(new_runs <= calls && calls <= new_runs + 16, "{out}: {calls} calls for {new_runs} new runs");
        if out.contains("killed") {
            let formats =
                ["study.db", "study.format-1.db"].map(|file| format_of(&folder, &format!("{out}/{file}")));
            assert!(formats == [3, 1] && calls > 0, "{out}");
        }
    }
}

#[test]
fn a_migration_that_fails_leaves_the_original_whole() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v1/programs/.", ".");
    let (stored, extend) =
        (runs(&folder, "race-finished"), "tune race.yaml --out race-finished --resume --max-runs 150");
    folder.shell(&format!("trap '' XFSZ; ulimit -f 16; shoptune {extend}")).with_status(1);
    assert_eq!(format_of(&folder, "race-finished/study.db"), 1);
    folder.ok(extend);
    assert!(stored.lines().all(|run| runs(&folder, "race-finished").contains(run)));
}

#[test]
fn a_comparison_of_format_1_reports_and_takes_more_repeats() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v1", "v1");
    let stored = runs(&folder, "v1/compared");
    folder.ok("report v1/compared");
    assert_eq!(runs(&folder, "v1/compared"), stored);
    folder.edit("v1/compare.yaml", "repeats: 3", "repeats: 4");
    assert_eq!(folder.ok("compare v1/compare.yaml --out v1/compared --resume --json").json()["runs"], 16);
    folder.ok("report v1/compared/earlier-1");
    assert_eq!(runs(&folder, "v1/compared/earlier-1"), stored);
    let revised = runs(&folder, "v1/compared");
    folder.edit("v1/compare.yaml", "repeats: 4", "repeats: 5");
    folder.ok("compare v1/compare.yaml --out v1/compared --resume");
    assert!(runs(&folder, "v1/compared").starts_with(&revised));
    folder.refuses("compare v1/compare.yaml --out v1/compared --resume --seed 4", &["seed"]);
}

#[test]
fn studies_of_format_2_report_and_go_on_with_all_their_runs() {
    for (out, consultations) in [("extended", 3), ("killed", 1)] {
        let folder = Folder::new();
        folder.copy_in("tests/stored/v2/.", ".");
        let stored = runs(&folder, out);
        folder.ok(&format!("report {out}"));
        assert_eq!(runs(&folder, out), stored, "{out}");
        let summary =
            folder.ok(&format!("tune search.yaml --out {out} --resume --max-runs 160 --json")).json();
        assert!(
            summary["verdict"]["result"] == "better" && summary["test_consultations"] == consultations,
            "{summary}"
        );
        assert!(
            summary["runs"].as_u64() > Some(140)
                && stored.lines().all(|run| runs(&folder, out).contains(run))
        );
    }
}

#[test]
fn a_study_with_classes_reports_solves_and_goes_on_with_all_its_runs() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/classes/.", ".");
    let studies = ["out", "out/classes/small", "out/classes/large"];
    let (before, stored) = (folder.json("out/summary.json"), studies.map(|out| runs(&folder, out)));
    for command in ["report out --json", "tune study.yaml --out out --resume --json"] {
        let summary = folder.ok(command).json();
        assert_eq!(summary["runs"], before["runs"]);
        for class in 0..2 {
            assert_eq!(summary["classes"][class]["parameters"], before["classes"][class]["parameters"]);
        }
        assert_eq!(studies.map(|out| runs(&folder, out)), stored);
    }
    folder.ok("generate dupmsp --jobs 20 --machines 3 --factories 1 --count 1 --seed 3 --out new");
    folder.ok("solve new --config out/best.yaml --work 1e4").saying(&["large"]);
    let extended = folder.ok("tune study.yaml --out out --resume --max-runs 160 --json").json();
    assert!(extended["runs"].as_u64() > before["runs"].as_u64(), "{extended}");
    for (out, stored) in studies.into_iter().zip(stored) {
        assert!(stored.lines().all(|run| runs(&folder, out).contains(run)), "{out}");
    }
}

#[test]
fn a_python_study_reports_all_its_runs() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/python/out", "out");
    let (before, stored) = (folder.json("out/summary.json"), runs(&folder, "out"));
    folder.shell("rm out/runs.csv").with_status(0);
    assert_eq!(folder.ok("report out --json").json()["best"], before["best"]);
    assert_eq!(runs(&folder, "out"), stored);
}

#[test]
fn a_study_that_knows_only_the_start_of_a_large_file_keeps_its_runs_and_says_so() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/.", ".");
    folder.write("large/zeros", vec![0; 17_000_000]);
    let (stored, resume) = (runs(&folder, "large/out"), "tune large/study.yaml --out large/out --resume");
    folder.ok(&format!("{resume} --max-runs 20")).saying(&["cannot tell", "all of the instance zeros"]);
    assert!(stored.lines().all(|run| runs(&folder, "large/out").contains(run)));
    assert!(!folder.ok(&format!("{resume} --max-runs 24")).err.contains("cannot tell"));
    folder.shell("echo more >> large/zeros").with_status(0);
    folder.refuses(resume, &["the instance zeros changed"]);
}

#[test]
fn a_plant_study_of_format_2_keeps_its_late_orders_and_its_longer_runs() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/plant-study/.", ".");
    let before = folder.json("out/summary.json")["plant"].clone();
    let lists = || ["runs.csv", "test-runs.csv"].map(|file| folder.read(&format!("out/{file}")));
    let stored = lists();
    assert_eq!(folder.ok("report out --json").json()["plant"], before);
    assert_eq!((&lists()[0], format_of(&folder, "out/study.db")), (&stored[0], 2));
    // The test runs keep their columns, and show their measures behind them.
    let [_, tested] = lists();
    let without_measures = tested.lines().map(|row| row.rsplitn(5, ',').last().unwrap());
    assert!(without_measures.eq(stored[1].lines()) && tested.contains(",late_orders,"), "{tested}");
    // The solver has been revised since, so the old runs must be kept, and kept apart.
    assert_eq!(folder.ok("tune study.yaml --out out --resume --json").json()["plant"], before);
    let other = folder.ok("tune study.yaml --out other --from out --json");
    assert_eq!(other.saying(&["640 runs: the revision of `auto` changed"]).json()["reused_runs"], 0);
    folder.edit("study.yaml", "repeats: 20", "repeats: 21");
    let extended = folder.ok("tune study.yaml --out out --resume --json").saying(&["out/earlier-1"]).json();
    assert_eq!(extended["runs"], 672);
    assert_eq!(folder.ok("report out/earlier-1 --json").json()["plant"], before);
    assert_eq!(folder.read("out/earlier-1/runs.csv"), stored[0]);
}

#[test]
fn format_2_studies_and_comparisons_with_several_budgets_keep_each_runs_budget() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v2/budgets/.", ".");
    let files =
        ["out/runs", "out/test-runs", "out/classes/long/runs", "compared/runs", "compared/sensitivity-runs"];
    let lists = || files.map(|file| folder.read(&format!("{file}.csv")));
    let (stored, compared) = (lists(), folder.json("compared/summary.json"));
    for command in [
        "report out",
        "tune study.yaml --out out --resume",
        "report compared",
        "compare compare.yaml --out compared --resume",
    ] {
        folder.ok(command);
        assert_eq!(lists(), stored, "{command}");
        let mut summary = folder.json("compared/summary.json");
        // That release did not have this field.
        for at_budget in summary["budgets"].as_array_mut().unwrap() {
            at_budget.as_object_mut().unwrap().remove("tukey_half_width");
        }
        for key in ["solvers", "budgets", "wilcoxon"] {
            assert_eq!(summary[key], compared[key], "{command}");
        }
    }
    folder.ok("tune study.yaml --out out --resume --max-runs 120");
    for out in ["out", "out/classes/long"] {
        let earlier = as_in_format_1(&stored[if out == "out" { 0 } else { 2 }]);
        assert!(earlier.lines().all(|run| runs(&folder, out).contains(run)), "{out}");
    }
}

#[test]
fn studies_of_format_3_report_resume_and_extend_with_all_their_runs() {
    for (home, study, out, more) in [
        (".", "search.yaml", "killed", "--max-runs 160"),
        ("plant-study", "study.yaml", "out", ""),
        ("classes", "study.yaml", "out", "--max-runs 120"),
    ] {
        let folder = Folder::new();
        folder.copy_in(&format!("tests/stored/v3/{home}/."), ".");
        let stored = runs(&folder, out);
        folder.ok(&format!("report {out}"));
        assert_eq!(runs(&folder, out), stored, "{home}");
        for flags in ["", more] {
            folder.ok(&format!("tune {study} --out {out} --resume {flags}"));
            assert!(stored.lines().all(|run| runs(&folder, out).contains(run)), "{home} {flags}");
        }
    }
}

#[test]
fn a_plant_study_of_format_3_keeps_its_late_orders() {
    let folder = Folder::new();
    folder.copy_in("tests/stored/v3/plant-study/.", ".");
    let before = folder.json("out/summary.json")["plant"].clone();
    assert!(before["default"].is_object(), "{before}");
    assert_eq!(folder.ok("report out --json").json()["plant"], before);
}
