//! Short runs and those of earlier studies, as a guide to a study's own.

use crate::support::Folder;

/// Its arguments are the instance, the seed, x, and then the fidelity's switch and value.
const SLOW_START: &str = "echo $((100 + ($3 - 120) * ($3 - 120) / 50 + ($2 + 7 * $3) % 11 + 900 / $5))";
const KEYS: &str = "train: {names: [a, b, c]}
test: {names: [t, u, v]}
test_repeats: 2
max_runs: 30
parameters: {x: {type: integer, min: 1, max: 400, default: 390}}
fidelity: {name: rounds, min: 10, max: 90}";

fn runs_at(folder: &Folder, out: &str, rounds: u32) -> usize {
    folder.read(&format!("{out}/runs.csv")).lines().filter(|run| run.ends_with(&format!(",{rounds}"))).count()
}

#[test]
fn a_program_is_given_its_fidelity_and_pays_for_a_short_run_in_proportion() {
    let folder = Folder::with_target(SLOW_START, KEYS);
    let summary = folder.ok("tune study.yaml --out out --json").json();
    let (short, full) = (runs_at(&folder, "out", 10), runs_at(&folder, "out", 90));
    assert!(short > 50 && full > 18 && short + 9 * full <= 9 * 30, "{short} {full}");
    assert!(
        summary["runs"] == short + full && summary["fidelity"]["levels"][0]["runs"] == short,
        "{summary}"
    );
    assert!(summary["verdict"]["result"] == "better" && summary["best"].get("rounds").is_none(), "{summary}");
    assert!((summary["best"]["x"].as_i64().unwrap() - 120).abs() < 30, "{summary}");
    assert!(folder.read("out/report.html").contains("short runs at rounds = 10 predicted"));
    let calls = folder.read("calls");
    assert!(
        calls.lines().filter(|call| call.starts_with("t ")).all(|call| call.ends_with("--rounds 90")),
        "{calls}"
    );
}

#[test]
fn a_study_with_a_fidelity_is_extended_without_repeating_a_run_and_refuses_another_full_length() {
    let folder = Folder::with_target(SLOW_START, KEYS);
    folder.ok("tune study.yaml --out out");
    let before = [10, 90].map(|rounds| runs_at(&folder, "out", rounds));
    folder.edit("study.yaml", "min: 10", "min: 15");
    let summary = folder.ok("tune study.yaml --out out --resume --max-runs 60 --json").json();
    let spent = summary["fidelity"]["spent"].as_f64().unwrap();
    assert!((54.0..60.001).contains(&spent), "{summary}");
    assert!(runs_at(&folder, "out", 10) == before[0] && runs_at(&folder, "out", 15) > 30);
    assert!(runs_at(&folder, "out", 90) > before[1] + 18 && folder.distinct_calls("calls") > 0);
    folder.edit("study.yaml", "max: 90", "max: 180");
    folder.refuses(
        "tune study.yaml --out out --resume --max-runs 90",
        &["rounds up to 90 to rounds up to 180"],
    );
}

#[test]
fn a_study_that_is_killed_at_either_level_resumes_to_the_answer_of_an_unbroken_one() {
    let kill = "if [ -e fuse ] && [ $(wc -l < calls) -ge $(cat fuse) ]; then rm fuse; kill -INT $(cat pid); sleep 1; fi";
    let folder = Folder::with_target(&format!("{kill}; {SLOW_START}"), KEYS);
    for calls in [30, 70] {
        folder.write("pid", "");
        folder.write("fuse", calls.to_string());
        let study = folder.start("tune study.yaml --out broken --resume --jobs 1");
        folder.write("pid", study.id().to_string());
        crate::support::Ending::of(study).with_status(130);
    }
    folder.ok("tune study.yaml --out broken --resume").saying(&["resuming with"]);
    folder.ok("tune study.yaml --out whole --jobs 3");
    assert_eq!(folder.answer("broken"), folder.answer("whole"));
}

#[test]
fn a_solver_makes_its_short_runs_on_a_share_of_its_budget() {
    let folder = Folder::new();
    let keys =
        "solver: pso\ntrain: {generate: {kind: dhfsp, jobs: [10], machines: [2], factories: [2], count: 3, seed: 1}}
run_budget: {work: 40000}\nmax_runs: 20\nfidelity: {min: 0.25}";
    folder.write("study.yaml", keys);
    folder.ok("tune study.yaml --out out");
    let runs = folder.read("out/runs.csv");
    let header: Vec<&str> = runs.lines().next().unwrap().split(',').collect();
    let cell = |run: &str, name: &str| -> f64 {
        run.split(',').nth(header.iter().position(|it| *it == name).unwrap()).unwrap().parse().unwrap()
    };
    let median_steps = |scale: f64| {
        let at_scale = runs.lines().skip(1).filter(|run| cell(run, "fidelity") == scale);
        let mut steps: Vec<f64> = at_scale.map(|run| cell(run, "steps")).collect();
        steps.sort_by(f64::total_cmp);
        steps[steps.len() / 2]
    };
    assert!(median_steps(0.25) < median_steps(1.0), "{runs}");
    folder.edit("study.yaml", "{min: 0.25}", "{name: work, min: 0.25}");
    folder.refuses("tune study.yaml --dry-run", &["fidelity.name", "share of its `run_budget`"]);
}

#[test]
fn a_fidelity_that_makes_no_sense_is_refused_with_its_place() {
    for (entry, cause) in [
        ("{min: 10, max: 90}", "needs a `name` and a `max`"),
        ("{name: x, min: 10, max: 90}", "`x` is a parameter too"),
        ("{name: rounds, min: 0, max: 90}", "`0` is not a number above 0"),
        ("{name: rounds, min: 90, max: 10}", "90 is not below the 10"),
    ] {
        let folder =
            Folder::with_target(SLOW_START, &KEYS.replace("{name: rounds, min: 10, max: 90}", entry));
        folder.refuses("tune study.yaml --dry-run", &["study.yaml", "fidelity", cause]);
    }
}

#[test]
fn an_earlier_study_of_another_program_guides_a_search_also_once_it_is_gone_and_the_search_is_extended() {
    let keys = "train: {names: [a, b, c]}\nmax_runs: 60\nparameters: {x: {type: integer, min: 1, max: 4000}}";
    let folder = Folder::with_target("echo $((100 + ($3 - 1200) * ($3 - 1200) / 500 + ($2 + $3) % 5))", keys);
    folder.ok("tune study.yaml --out first");
    folder.script("target", "echo $((300 + ($3 - 1230) * ($3 - 1230) / 200 + ($2 + $3) % 5))");
    folder.edit("study.yaml", "max: 4000}", "max: 3000}, mode: [plain, fancy]");
    let ending = folder.ok("tune study.yaml --out second --from first --max-runs 8 --json");
    let summary = ending.saying(&["reusing 0", "only suggest where to look"]).json();
    assert!(summary["runs"].as_u64() <= Some(8) && summary["reused_runs"] == 0, "{summary}");
    assert!((summary["best"]["x"].as_i64().unwrap() - 1230).abs() < 120, "{summary}");
    std::fs::remove_dir_all(folder.path("first")).unwrap();
    let summary = folder.ok("tune study.yaml --out second --resume --max-runs 30 --json").json();
    assert!(summary["prior"]["agreement"].as_f64().unwrap() > 0.5, "{summary}");
    assert!(folder.read("second/report.html").contains("of the earlier study predicted"));
}
