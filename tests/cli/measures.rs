//! Runs with several measures: objectives, constraints, fronts and unsolved runs.

use serde_json::{Value, json};

use crate::support::Folder;

/// Its arguments are the instance, the seed and x. A larger x makes a smaller file, in more memory.
const PACKER: &str =
    r#"echo "{\"size\": $(($1 * 9000 / (20 + $3) + $2 % 3)), \"memory\": $(($1 + 2 * $3))}""#;
const SETS: &str = "train: {names: ['4', '5', '6']}
test: {names: ['1', '2', '3', '7', '8', '9']}
test_repeats: 1
max_runs: 60
parameters: {x: {type: integer, min: 1, max: 200, default: 10}}";

fn packer(keys: &str) -> Folder {
    Folder::with_target(PACKER, &format!("{SETS}\n{keys}"))
}

fn tune(folder: &Folder, flags: &str) -> Value {
    folder.ok(&format!("tune study.yaml --out out --json {flags}")).json()
}

fn best_x(summary: &Value) -> i64 {
    summary["best"]["x"].as_i64().unwrap()
}

#[test]
fn measures_are_stored_exported_and_shown_and_another_objective_repeats_no_run() {
    let folder = packer("objective: size");
    let summary = tune(&folder, "");
    assert!(best_x(&summary) > 180 && summary["verdict"]["result"] == "better", "{summary}");
    let memory = &summary["verdict"]["measures"][1];
    assert!(
        memory["name"] == "memory" && memory["default"] == 25.0 && memory["gain"].as_f64() < Some(0.0),
        "{memory}"
    );
    for file in ["out/runs.csv", "out/test-runs.csv"] {
        assert!(folder.read(file).lines().next().unwrap().ends_with(",size,memory"));
    }
    let runs = summary["runs"].clone();
    folder.edit("study.yaml", "objective: size", "objective: size\nmaximize: true");
    let summary = tune(&folder, "--resume");
    assert!(best_x(&summary) <= 30 && summary["verdict"]["winner_mean"].as_f64() > Some(0.0), "{summary}");
    assert!(summary["runs"].as_u64() >= runs.as_u64() && summary["runs"].as_u64() <= Some(60));
    folder.edit("study.yaml", "objective: size\nmaximize: true", "objective: [size, memory]");
    assert!(tune(&folder, "--resume --max-runs 120")["front"].as_array().unwrap().len() > 3);
    assert!(folder.distinct_calls("calls") > 120);
    folder.edit("study.yaml", "[size, memory]", "speed");
    folder.refuses("tune study.yaml --out out --resume", &["they lack a measure"]);
}

#[test]
fn a_measure_that_is_not_reported_is_named_with_those_that_are() {
    for (keys, cause) in [("", "choose among them with `objective`"), ("objective: sise", "no finite `sise`")]
    {
        packer(keys).run("tune study.yaml --check").with_status(1).saying(&[cause, "`size` and `memory`"]);
    }
}

#[test]
fn measures_are_picked_out_of_usual_output_and_one_may_be_added_on_the_way() {
    let keys = format!("{SETS}\nmaximize: [score]\nmeasures: {{score: {{pattern: 'score (\\d+)'}}}}");
    let folder = Folder::with_target(
        "echo score $((500 - ($3 - 70) * ($3 - 70) / 50)); echo used $3 >&2; echo bye",
        &keys,
    );
    assert!((best_x(&tune(&folder, "")) - 70).abs() < 12);
    folder.edit("study.yaml", "measures: {", "measures: {used: {pattern: 'used (\\d+)'}, ");
    tune(&folder, "--resume --max-runs 70");
    assert!(folder.read("out/runs.csv").lines().next().unwrap().contains(",used"));
    folder.edit("study.yaml", "score (\\d+)", "score (\\d)");
    folder.refuses("tune study.yaml --out out --resume", &["the measure `score` changed"]);
}

#[test]
fn the_verdict_says_whether_a_constraint_held_and_a_flag_makes_it_the_exit_status() {
    let folder = packer("objective: size\nconstraints: ['mean(memory) <= 105']");
    let summary = tune(&folder, "--require-better");
    assert!((45..=50).contains(&best_x(&summary)) && summary["feasible"] == true, "{summary}");
    assert!(summary["verdict"]["constraints_held"] == true && summary["verdict"]["result"] == "better");

    // The test set has heavier instances than the training set.
    let folder = packer("objective: size\nconstraints: [memory <= 106]");
    folder.edit("study.yaml", "'9'", "'40'");
    let ending = folder.run("tune study.yaml --out out --require-better").with_status(3);
    ending.saying(&["The winner breaks `memory <= 106` on the test set: keep the default."]);
    let summary = folder.json("out/summary.json");
    assert!(summary["verdict"]["result"] == "infeasible" && best_x(&summary) == 10, "{summary}");

    let folder = packer("objective: size\nconstraints: ['mean(memory) <= 20']");
    folder.ok("tune study.yaml --out out --require-better").saying(&["The default breaks", "use the winner"]);

    let folder = packer("objective: size\nconstraints: [memory <= 3]");
    folder.ok("tune study.yaml --out out").saying(&["No feasible configuration was found"]);
    assert!(
        folder.json("out/summary.json")["feasible"] == false
            && folder.read("out/best.yaml").contains("not feasible")
    );
}

#[test]
fn a_front_is_written_member_by_member_and_one_is_picked_by_a_limit() {
    let folder = packer("objective: [size, memory]\nconstraints: [memory <= 300]");
    let summary = tune(&folder, "");
    let front = summary["front"].as_array().unwrap();
    assert!(front.len() >= 4 && folder.read("out/front.csv").lines().count() == front.len() + 1, "{summary}");
    for member in front {
        let file: Value =
            serde_yaml::from_str(&folder.read(&format!("out/front/member-{}.yaml", member["member"])))
                .unwrap();
        let x = member["parameters"]["x"].as_f64().unwrap();
        assert!(
            file["parameters"] == member["parameters"]
                && member["test_measures"]["memory"] == 5.0 + 2.0 * x
                && x <= 147.0
        );
        assert_eq!(member["is_compromise"] == true, member["parameters"] == summary["winner"]["parameters"]);
    }
    assert!(
        folder.read("out/best.yaml").contains("the compromise: ")
            && folder.path("out/plots/front-test-1-2.svg").exists()
    );
    let within = front.iter().find(|member| member["measures"]["memory"].as_f64() <= Some(100.0)).unwrap();
    assert_eq!(
        folder.ok("pick out --where 'memory <= 100' --json").json()["parameters"],
        within["parameters"]
    );
    folder.refuses("pick out --where 'memory <= 1'", &["no member", "`memory` goes from"]);
    folder.edit("study.yaml", "[size, memory]", "size");
    tune(&folder, "--resume");
    assert!(!folder.path("out/front.csv").exists() && !folder.path("out/front/member-1.yaml").exists());
}

#[test]
fn a_constrained_front_that_is_interrupted_resumes_to_the_answer_of_an_unbroken_one() {
    let kill = "if [ -e fuse ] && [ $(wc -l < calls) -ge $(cat fuse) ]; then rm fuse; kill -INT $(cat pid); sleep 1; fi";
    let keys = format!("{SETS}\nobjective: [size, memory]\nconstraints: [memory <= 300]");
    let folder = Folder::with_target(&format!("{kill}; {PACKER}"), &keys);
    for calls in [25, 52, 80] {
        folder.write("fuse", calls.to_string());
        let study = folder.start("tune study.yaml --out broken --resume --jobs 1");
        folder.write("pid", study.id().to_string());
        crate::support::Ending::of(study).with_status(130);
    }
    folder.ok("tune study.yaml --out broken --resume");
    folder.ok("tune study.yaml --out whole --jobs 3");
    assert_eq!(folder.answer("broken"), folder.answer("whole"));
    assert_eq!(folder.read("broken/front.csv"), folder.read("whole/front.csv"));
}

#[test]
fn runs_that_all_reach_the_cutoff_are_ranked_by_their_gap() {
    let keys =
        format!("{SETS}\nrunning_time: {{cutoff: 100, measure: reported, unsolved: gap}}\ntimeout: 20s");
    let folder = Folder::with_target(
        r#"echo "{\"cost\": 100, \"gap\": $((1 + ($3 - 120) * ($3 - 120) / 40))e-3}""#,
        &keys,
    );
    let summary = tune(&folder, "");
    assert!((best_x(&summary) - 120).abs() < 25 && summary["verdict"]["result"] == "better", "{summary}");
    assert!(
        summary["verdict"]["winner_timeouts"] == 6 && folder.read("out/runs.csv").contains(",100,capped,")
    );
}

#[test]
fn the_verdict_of_the_aim_worst_is_on_the_worst_instance() {
    let summary = tune(&packer("objective: size\naim: worst"), "");
    let verdict = &summary["verdict"];
    assert!(
        verdict["result"] == "better"
            && (2700.0..2703.0).contains(&verdict["default_mean"].as_f64().unwrap()),
        "{verdict}"
    );
}

#[test]
fn a_plant_has_a_front_of_its_own_measures() {
    let folder = Folder::new();
    let set = |seed: u32| {
        format!(
            "{{generate: {{kind: plant, jobs: [12], machines: [2], factories: [1], count: 3, seed: {seed}}}}}"
        )
    };
    let keys = "solver: auto\nrun_budget: {work: 20000}\nmax_runs: 30\ntest_repeats: 1\nobjective: [time_late, changeover]";
    folder.write("study.yaml", format!("{keys}\ntrain: {}\ntest: {}", set(1), set(2)));
    folder.refuses("tune study.yaml --dry-run", &["objective", "`changeover_time`"]);
    folder.edit("study.yaml", "changeover]", "changeover_time]");
    assert!(tune(&folder, "")["front"][0]["test_measures"]["time_late"].is_number());
    assert!(folder.read("out/plots/front-1-2.svg").contains("changeovers"));
}

#[test]
fn a_finished_study_can_have_its_ablation_path_measured() {
    let keys = SETS.replace("default: 10}", "default: 10}, y: {values: [a, b], default: a}");
    let folder = Folder::with_target(
        "[ $5 = a ] && f=2 || f=1; echo $(($1 * $f * (100 + 9000 / (20 + $3)) + $2 % 3))",
        &keys,
    );
    assert_eq!(tune(&folder, "")["measured_ablation"], json!([]));
    assert!(
        ["best-so-far", "predicted-effect-1", "winner-against-default"]
            .iter()
            .all(|it| folder.path(&format!("out/plots/{it}.svg")).exists())
    );
    let before = folder.distinct_calls("calls");
    let summary = tune(&folder, "--resume --measure-ablation");
    let path = summary["measured_ablation"].as_array().unwrap();
    assert!(path.len() == 2 && path[1]["gain"] == summary["verdict"]["gain"], "{summary}");
    assert!(
        path[0]["gain"].as_f64() < path[1]["gain"].as_f64() && folder.distinct_calls("calls") == before + 6
    );
}

#[test]
fn a_criterion_that_makes_no_sense_is_refused_with_its_place() {
    for (keys, parts) in [
        ("objective: [a, b, c, d, e]", ["objective", "from 1 to 4"]),
        ("objective: [a, a]", ["objective", "listed twice"]),
        ("objective: size\nmaximize: [sise]", ["maximize", "`size`"]),
        ("constraints: [memory = 3]", ["constraints[0]", "memory <= 512"]),
        ("objective: [a, b]\nstrategy: iterated-race", ["strategy", "`search` or `race`"]),
        ("objective: size\nrunning_time: {cutoff: 1s}", ["objective", "[cost, size]"]),
        ("measures: {cost: {json: a}}", ["measures.cost", "the key `cost`"]),
    ] {
        packer(keys).refuses("tune study.yaml --dry-run", &parts);
    }
}
