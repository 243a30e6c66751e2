use crate::support::{Folder, STUDY, repository};

#[test]
fn the_quick_start_prints_matrices_a_verdict_and_a_command_that_works_twice_in_a_row() {
    let folder = Folder::new();
    folder.copy_in("configs", "configs");
    folder.copy_in("training_sets", "training_sets");
    let plan = folder.ok("tune configs/quickstart.yaml --dry-run --json").json();
    assert_eq!(plan["candidates"], 1090);
    assert!(!folder.path("runs").exists());
    let tune = |runs: u32| folder.ok(&format!("tune configs/quickstart.yaml --max-runs {runs}"));
    let first = tune(60).saying(&["M^succ", "M^fail", "interval", "component calls", "successive halving"]);
    let kept = folder.read("runs/quickstart/runs.csv");
    tune(20).saying(&["runs/quickstart-2"]);
    assert_eq!(folder.read("runs/quickstart/runs.csv"), kept);
    let next = first.out.lines().last().unwrap();
    assert!(next.contains("solve") && next.contains("--config"), "{next}");
    folder.shell(next).with_status(0).saying(&["gap"]);
}

#[test]
fn every_strategy_gives_the_same_answer_for_any_number_of_jobs_and_writes_every_output() {
    let folder = Folder::with_instances();
    for strategy in ["race", "factorial", "search", "iterated-race"] {
        for jobs in [1, 5] {
            folder
                .ok(&format!("tune study.yaml --strategy {strategy} --jobs {jobs} --out {strategy}-{jobs}"));
        }
        let (answer, runs) = folder.answer(&format!("{strategy}-1"));
        assert_eq!((answer.clone(), runs.clone()), folder.answer(&format!("{strategy}-5")));
        assert_eq!(answer[2], runs.lines().count() - 1);
        assert!(answer[2].as_u64().unwrap() <= 240);
        assert!(folder.read(&format!("{strategy}-1/report.html")).contains("<svg"));
        folder.ok(&format!("solve test --config {strategy}-1/best.yaml --work 1e4"));
    }
    folder.ok("tune study.yaml --strategy race --seed 2 --out other");
    assert_ne!(folder.answer("other").1, folder.answer("race-1").1);
}

#[test]
fn a_winner_like_the_default_is_no_significant_difference() {
    let folder = Folder::with_instances();
    folder.write(
        "same.yaml",
        STUDY.split("  popsize").next().unwrap().to_owned() + "  gamma: [0.7, 0.7000001]",
    );
    folder.ok("tune same.yaml").saying(&["no significant difference"]);
}

#[test]
fn too_few_component_calls_and_overlapping_sets_draw_warnings() {
    let folder = Folder::new();
    folder.ok("generate dhfsp-mt --jobs 30 --stages 5 --factories 2 --count 2 --out set");
    folder.write(
        "study.yaml",
        "solver: cmcs\ntrain: set\ntest: set\npool: [lbc, coc]\nrun_budget: {work: 5000}\nmax_runs: 52",
    );
    let ending = folder.ok("tune study.yaml");
    assert!(ending.err.contains("component calls") && ending.err.contains("overlap"), "{}", ending.err);
}

#[test]
fn a_study_trains_on_a_subset_of_each_size_group() {
    let folder = Folder::new();
    folder.ok("generate dupmsp --jobs 8,12 --machines 2 --factories 2 --count 5 --out set");
    folder.write("study.yaml", "solver: ica\ntrain: set\nper_group: 2\nstrategy: factorial\nrepeats: 1\nrun_budget: {work: 2000}\nparameters: {countries: [10, 20]}");
    folder.ok("tune study.yaml --out out");
    let runs = folder.read("out/runs.csv");
    assert_eq!((runs.matches(",n8-").count(), runs.matches(",n12-").count()), (4, 4));
}

#[test]
fn a_study_ends_with_an_answer_when_its_wall_time_is_up() {
    let folder = Folder::with_instances();
    folder.write("timed.yaml", "solver: qlhhea\ntrain: train\nstrategy: search\nrun_budget: {cpu_ms: 20}\nmax_runs: 1000000\nmax_time: 1s");
    let summary = folder.ok("tune timed.yaml --jobs 2 --json").json();
    assert!(summary["complete"] == true && summary["runs"].as_u64().unwrap() <= 110, "{summary}");
}

#[test]
fn the_papers_full_calibration_costs_what_the_paper_says() {
    let study = repository("configs/papers/full/qlhhea-calibration.yaml");
    let plan = Folder::new().ok(&format!("tune '{}' --dry-run --json", study.display())).json();
    assert_eq!((&plan["candidates"], &plan["max_runs"]), (&256.into(), &691_200.into()));
}

#[test]
fn every_scaled_study_can_be_planned() {
    for entry in std::fs::read_dir(repository("configs/papers/scaled")).unwrap() {
        let study = entry.unwrap().path();
        let command =
            if std::fs::read_to_string(&study).unwrap().contains("\nsolvers:") { "compare" } else { "tune" };
        let plan = Folder::new().ok(&format!("{command} '{}' --dry-run --json", study.display())).json();
        assert!(plan["max_runs"].as_u64().unwrap() > 0);
    }
}

#[test]
fn every_study_on_hatamis_files_can_be_planned_on_a_folder_of_them() {
    let folder = Folder::new();
    let sample = std::fs::read(repository("tests/samples/hatami.txt")).unwrap();
    for name in ["files/small/I_8_2 _2_2_1.txt", "files/large/I_100_5 _4_30_1.txt"] {
        folder.write(name, &sample);
    }
    for entry in std::fs::read_dir(repository("configs/papers/hatami")).unwrap() {
        let command =
            format!("compare '{}' --instance-dir files --dry-run --json", entry.unwrap().path().display());
        assert!(folder.ok(&command).json()["max_runs"].as_u64().unwrap() > 0);
    }
}

#[test]
fn init_writes_an_example_that_runs_in_an_empty_folder() {
    let folder = Folder::new();
    folder.ok("init");
    folder.ok("tune study.yaml --max-runs 20").saying(&["best.yaml"]);
    folder.refuses("init", &["study.yaml"]);
}

#[test]
fn the_published_schemas_are_the_binarys() {
    for format in ["study", "comparison", "instance", "plant"] {
        let published =
            std::fs::read_to_string(repository(&format!("schemas/{format}.schema.json"))).unwrap();
        assert!(Folder::new().ok(&format!("schema {format}")).out == published, "{format}");
    }
    Folder::new().ok("completions bash").saying(&["--dry-run"]);
}
