//! What users' own irace, PCS and YAML files hold.

use crate::support::Folder;

/// The runner logs the arguments from the instance on, and costs 1.
fn scenario(options: &str, parameters: &str) -> Folder {
    let folder = Folder::new();
    folder.write("scenario.txt", format!("trainInstancesFile = \"list\"\n{options}\n"));
    folder.write("list", "a\nb\n");
    folder.write("parameters.txt", parameters);
    folder.script("target-runner", "shift 3; echo \"$*\" >> calls; echo 1 1");
    folder
}

const NUMBER: &str = "x \"\" i (1, 1000)";

#[test]
fn a_scenario_without_a_seed_draws_one_and_keeps_it_on_resuming() {
    let folder = scenario("maxExperiments = 20", NUMBER);
    let tune = |flags: &str| folder.ok(&format!("tune scenario.txt --json {flags}"));
    let seed = tune("--out a").saying(&["was drawn"]).json()["seed"].clone();
    assert_ne!(tune("--out b").json()["seed"], seed);
    tune(&format!("--out c --seed {seed}"));
    assert!(
        folder.read("a/runs.csv") == folder.read("c/runs.csv")
            && folder.read("a/runs.csv") != folder.read("b/runs.csv")
    );
    assert_eq!(tune("--out a --resume --max-runs 40").json()["seed"], seed);
}

#[test]
fn capping_is_off_for_a_scenario_of_irace_3_and_announced_otherwise() {
    for (option, is_capped) in [("digits = 2", false), ("", true)] {
        let folder = scenario(&format!("maxTime = 100\nboundMax = 20\n{option}"), NUMBER);
        let ending = folder.ok("tune scenario.txt");
        let has_lower_bound = folder.read("calls").lines().any(|call| call.split(' ').nth(1) != Some("20"));
        assert_eq!((has_lower_bound, ending.err.contains("capping is on")), (is_capped, is_capped));
    }
}

#[test]
fn variables_and_functions_of_r_work_and_a_misspelt_option_is_still_refused() {
    let options = "runs <- as.numeric(Sys.getenv(\"NO_SUCH_VARIABLE\", unset = \"15\"))\nmaxExperiments = 2 * runs\nparallel = max(1, parallel::detectCores() - 1)";
    let parameters = "a \"\" i (0, 9)\nb \"\" i (0, 9)\n[forbidden]\nsum(a, b) > 9\nany(c(a, b) == 0)";
    let folder = scenario(options, parameters);
    assert_eq!(folder.ok("tune scenario.txt --dry-run --json").json()["max_runs"], 30);
    folder.ok("tune scenario.txt");
    for call in folder.read("calls").lines() {
        let values: Vec<u32> = call.split(' ').skip(1).map(|value| value.parse().unwrap()).collect();
        assert!(values[0] + values[1] <= 9 && !values.contains(&0), "{call}");
    }
    folder.edit("scenario.txt", "parallel =", "paralel =");
    folder.refuses("tune scenario.txt", &["line 4", "did you mean `parallel`"]);
}

#[test]
fn a_condition_that_could_never_hold_is_mended_or_named() {
    let parameters =
        "a \"\" c (p, q, r)\nx \"--x \" i (1, 9) | a == c(\"p\", \"q\")\ny \"\" i (1, 9) | a == \"s\"";
    let folder = scenario("maxExperiments = 200\nseed = 1", parameters);
    folder.ok("tune scenario.txt").saying(&["%in%", "condition of `y`", "not among its values"]);
    assert!(folder.read("calls").lines().all(|call| call.contains("--x") != call.ends_with('r')));
}

#[test]
fn a_runner_may_be_on_the_path_or_lack_its_first_line_and_its_file_may_be_misnamed() {
    let on_path =
        "targetRunner = \"sh\"\ntargetCmdline = \"target-runner 0 0 {seed} {instance} {targetRunnerArgs}\"";
    for options in ["", on_path] {
        let folder = scenario(&format!("maxExperiments = 9\nparameterFile = \"space.pcs\"\n{options}"), "");
        folder.write("space.pcs", "x \"\" c (\"$(touch${IFS}hacked)\")\ny \"\" i (1, 9)");
        folder.shell("tail -n +2 target-runner > body; cat body > target-runner").with_status(0);
        folder.ok("tune scenario.txt --check");
        assert!(folder.read("calls").contains("$(touch") && !folder.path("hacked").exists());
    }
}

#[test]
fn instance_lines_are_pasted_to_their_folder_and_expanded() {
    let folder = scenario("maxExperiments = 30\ntrainInstancesDir = \"data\"\nsampleInstances = 0", NUMBER);
    ["data/1.txt", "data/set/2.txt"].iter().for_each(|name| folder.write(name, name));
    folder.write("list", "/1.txt\n$PART/2.t* ~/notes\n");
    folder.shell("HOME=/home/u PART=set shoptune tune scenario.txt").with_status(0);
    let calls = folder.read("calls");
    assert!(calls.contains("data//1.txt ") && calls.contains("data/set/2.txt /home/u/notes "), "{calls}");
}

#[test]
fn a_studys_own_output_is_no_instance() {
    let folder = scenario("", NUMBER);
    folder.write("scenario.txt", "trainInstancesDir = \"./\"\nmaxExperiments = 10");
    folder.script("target-runner", "echo 1");
    let instances = || folder.ok("tune scenario.txt --dry-run --json").json()["train_instances"].clone();
    let before = instances();
    folder.ok("tune scenario.txt");
    folder.ok("tune scenario.txt --resume").saying(&["complete already"]);
    assert_eq!(instances(), before);
}

#[test]
fn listed_values_reach_the_program_as_written_and_best_yaml_quotes_what_needs_it() {
    let space = "x: [3.9, 3.10]\n  flag: [True]\n  rate: {values: [1.0, 2e1], default: 1.0}\n  mode: [\"on\"]\n  span: [\"1:30\"]";
    let keys = format!("train: {{names: [a]}}\nstrategy: factorial\nrepeats: 1\nparameters:\n  {space}");
    let folder = Folder::with_target("echo $3", &keys);
    folder.ok("tune study.yaml --out out");
    let calls = folder.read("calls");
    assert!(
        calls.contains(" 3.10 --flag True --rate 2e1 ") && calls.contains(" 3.9 --flag True --rate 1.0 "),
        "{calls}"
    );
    let best = folder.read("out/best.yaml");
    assert!(best.contains("mode: \"on\"") && best.contains("span: \"1:30\""), "{best}");
}

#[test]
fn a_forbidden_default_draws_a_warning_and_never_runs() {
    let keys = "train: {names: [a]}\ntest: {names: [b]}\nmax_runs: 20\nforbidden: [x == 2]\nparameters: {x: {values: [1, 2, 3], default: 2}}";
    let folder = Folder::with_target("echo $3", keys);
    folder.ok("tune study.yaml").saying(&["default configuration is forbidden"]);
    assert!(!folder.read("calls").contains(" 2\n"));
}

#[test]
fn ten_thousand_parameters_are_read_and_one_more_is_refused() {
    let lines = |count: usize| -> String {
        (1..count)
            .map(|index| format!("p{index} \"\" c (a, b) | p{} == \"a\"\n", index / 2))
            .chain(["p0 \"\" c (a, b)".into()])
            .collect()
    };
    let folder = scenario("maxExperiments = 100", &lines(10_000));
    folder.ok("tune scenario.txt --check");
    folder.write("parameters.txt", lines(10_001));
    folder.refuses("tune scenario.txt --check", &["parameters.txt", "parameters"]);
}
