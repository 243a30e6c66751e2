use crate::support::{Folder, HYBRID, repository};

const SOLVERS: [(&str, &[&str]); 8] = [
    ("dhfsp-mt", &["auto", "cmcs"]),
    ("dhfsp", &["auto", "ga", "pso", "de", "abc"]),
    ("dabfsp-makespan", &["auto", "qlhhea"]),
    ("dabfsp-flowtime", &["auto", "slhh"]),
    ("dapfsp-makespan", &["auto"]),
    ("bfsp", &["auto"]),
    ("dupmsp", &["auto", "hha", "ica"]),
    ("plant", &["auto"]),
];

#[test]
fn every_solver_writes_schedules_that_check_at_their_objective() {
    let folder = Folder::new();
    for (kind, solvers) in SOLVERS {
        let products = if kind.starts_with("da") { "--products 4" } else { "" };
        folder.ok(&format!("generate {kind} --jobs 12 --machines 3 --factories 2 {products} --out {kind}"));
        folder.shell(&format!("mv {kind}/* {kind}.json")).with_status(0);
        for solver in solvers {
            let schedule = folder
                .ok(&format!("solve {kind}.json --solver {solver} --work 5e4 --json --out {solver}"))
                .json();
            let stem = format!("{solver}/{kind}.schedule");
            folder
                .ok(&format!("check {kind}.json {stem}.json"))
                .saying(&[&schedule["objective"].to_string()]);
            assert!(folder.read(&format!("{stem}.csv")).lines().count() > 12);
            assert!(folder.read(&format!("{stem}.svg")).contains("<rect"));
        }
    }
}

#[test]
fn check_names_the_broken_rule_and_exits_1() {
    let folder = Folder::new();
    folder.write("shop.yaml", HYBRID);
    let mut schedule = folder.ok("solve shop.yaml --work 1e4 --json").json();
    schedule["operations"][0]["end"] = 99.into();
    folder.write("wrong.json", schedule.to_string());
    folder.run("check shop.yaml wrong.json").with_status(1).saying(&["stage 1"]);
}

#[test]
fn a_folder_gives_a_table_with_gaps_and_skips_strays() {
    let folder = Folder::with_instances();
    for stray in [".DS_Store", "~$orders.xlsx", "README.md"] {
        folder.write(&format!("test/{stray}"), "\0stray");
    }
    folder.ok("solve test --work 1e4").saying(&["lower bound", "gap"]);
    let lines = |jobs: usize| folder.ok(&format!("solve test --work 1e4 --json --jobs {jobs}")).out;
    let objectives = |out: String| {
        out.lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["objective"].clone())
            .collect::<Vec<_>>()
    };
    let alone = objectives(lines(1));
    assert_eq!((alone.len(), &alone), (4, &objectives(lines(3))));
}

#[test]
fn threads_repeat_under_a_work_budget_and_solve_warns_of_runs_that_are_too_short() {
    let folder = Folder::new();
    for kind in ["dhfsp", "bfsp", "dabfsp-makespan", "dabfsp-flowtime", "dupmsp", "plant"] {
        folder.ok(&format!("generate {kind} --jobs 40 --machines 3 --factories 2 --count 1 --out {kind}"));
        let solve =
            |threads: usize| folder.ok(&format!("solve {kind} --work 2e6 --json --threads {threads}")).out;
        assert_eq!(solve(3), solve(3), "{kind}");
    }
    let objective = |threads: usize| {
        folder.ok(&format!("solve dhfsp --solver ga --work 1e5 --json --threads {threads}")).json()["objective"].as_i64()
    };
    assert!(objective(4) <= objective(1));
    folder.ok("solve dhfsp --solver cmcs --work 1e4").saying(&["too few component calls", "raise --work"]);
}

#[test]
fn the_papers_two_winners_ship_as_configurations() {
    let folder = Folder::new();
    folder.write("shop.yaml", HYBRID);
    for size in ["small", "large"] {
        let config = repository(&format!("configs/cmcs-{size}.yaml"));
        assert_eq!(
            folder.ok(&format!("solve shop.yaml --config '{}' --work 1e4 --json", config.display())).json()["objective"],
            9
        );
    }
}

#[test]
fn generate_repeats_for_a_seed_over_the_papers_57_groups() {
    let folder = Folder::new();
    ["--out a", "--out b", "--out c --seed 2"]
        .iter()
        .for_each(|options| drop(folder.ok(&format!("generate {options}"))));
    assert_eq!(std::fs::read_dir(folder.path("a")).unwrap().count(), 57);
    let all = |name: &str| folder.shell(&format!("cat {name}/*")).out;
    assert!(all("a") == all("b") && all("a") != all("c"));
}

#[test]
fn names_stay_text_in_every_output() {
    let folder = Folder::new();
    let shop = HYBRID.replace("J1", "'=1+1'").replace("J2", "'<script>&'");
    folder.write("set/=a_<script>.yaml", &shop);
    folder.write("set/b.yaml", shop.replace("[2, 6]", "[5, 4]"));
    folder.ok("solve set/b.yaml --work 1e3 --out out");
    let (table, chart) = (folder.read("out/b.schedule.csv"), folder.read("out/b.schedule.svg"));
    assert!(table.contains("'=1+1") && chart.contains("&lt;script&gt;&amp;") && !chart.contains("<script"));
    folder.write("versus.yaml", "solvers: [{name: '<script>50%_', solver: cmcs}, {name: '=1+1', solver: auto}]\ninstances: set\nrun_budget: {work: 1000}");
    folder.ok("compare versus.yaml --out versus");
    // The one script is the page's own, which sorts its tables.
    let report = folder.read("versus/report.html");
    assert!(report.matches("<script").count() == 1 && report.contains("&lt;script&gt;50%_"));
    let all = |pattern: &str| folder.shell(&format!("cat versus/{pattern}")).out;
    assert!(all("tables/*.tex").contains(r"50\%\_") && !all("plots/*.svg").contains("<script"));
    let lists = all("runs.csv versus/tables/*.csv versus/plots/*.csv");
    assert!(!lists.split([',', '\n']).any(|cell| cell.starts_with('=')));
}
