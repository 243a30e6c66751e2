//! External programs, from irace's files and from YAML studies.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::{Ending, Folder, has_ended, interrupt, wait_until};

/// The runner gets the candidate, the instance's number, the seed and the instance, and then `$5`.
fn scenario(options: &str, parameters: &str, runner: &str) -> Folder {
    let folder = Folder::new();
    folder.write("scenario.txt", format!("trainInstancesDir = \"./Instances\"\nseed = 1\n{options}\n"));
    folder.write("parameters.txt", parameters);
    ["a", "b"].iter().for_each(|name| folder.write(&format!("Instances/{name}"), name));
    folder.script("target-runner", &format!("echo \"$*\" >> calls\n{runner}"));
    folder
}

fn tune(folder: &Folder, flags: &str) -> Value {
    folder.ok(&format!("tune scenario.txt --json {flags}")).json()
}

fn arguments(folder: &Folder, position: usize) -> Vec<String> {
    folder.read("calls").lines().map(|call| call.split(' ').nth(position - 1).unwrap().to_owned()).collect()
}

const STRATEGIES: [&str; 2] = ["--strategy search", "--strategy iterated-race"];
const DIGIT: &str = "x \"\" i (1, 9)";

#[test]
fn a_warning_on_stderr_is_not_the_cost() {
    let folder = scenario("maxExperiments = 20", DIGIT, "echo 1; echo 'warning: 7' >&2");
    assert_eq!(tune(&folder, "--out out")["failed_runs"], 0);
    assert!(folder.read("out/runs.csv").lines().skip(1).all(|run| run.split(',').nth(3) == Some("1")));
}

#[test]
fn a_deterministic_target_is_never_called_twice_alike() {
    for strategy in STRATEGIES {
        let folder =
            scenario("deterministic = 1\nmaxExperiments = 500", DIGIT, "echo $((($5 - 7) * ($5 - 7)))");
        assert_eq!(tune(&folder, strategy)["winner"]["parameters"]["x"], 7);
        assert!(arguments(&folder, 5).len() <= 18);
    }
}

#[test]
fn eleven_reals_get_their_100_runs() {
    let parameters: String = (0..11).map(|index| format!("x{index} \"\" r (0, 1)\n")).collect();
    for strategy in STRATEGIES {
        let folder = scenario("maxExperiments = 100", &parameters, "echo $5");
        assert!(tune(&folder, strategy)["winner"]["parameters"]["x0"].as_f64().unwrap() < 0.25);
        assert!((60..=100).contains(&arguments(&folder, 5).len()));
    }
}

#[test]
fn a_log_range_below_the_default_digits_is_kept_and_its_low_end_reached() {
    for strategy in STRATEGIES {
        let folder = scenario("maxExperiments = 300", "x \"\" r,log (0.00001, 1)", "echo $5");
        assert!(tune(&folder, strategy)["winner"]["parameters"]["x"].as_f64().unwrap() < 0.00003);
        assert!(arguments(&folder, 5).iter().all(|x| (0.00001..=1.0).contains(&x.parse::<f64>().unwrap())));
    }
}

#[test]
fn the_last_value_of_a_falling_ordinal_wins() {
    for strategy in STRATEGIES {
        let folder = scenario("maxExperiments = 200", "x \"\" o (aaaa, bbb, cc, d)", "echo ${#5}");
        assert_eq!(tune(&folder, strategy)["winner"]["parameters"]["x"], "d");
    }
}

#[test]
fn six_noisy_configurations_are_repeated_until_the_best_shows() {
    let runner = "echo $(($5 + $(echo $3 $5 | cksum | cut -d' ' -f1) % 12))";
    let folder = scenario("maxExperiments = 2000", "x \"\" c (1, 2, 3, 4, 5, 6)", runner);
    let summary = tune(&folder, "");
    assert_eq!(summary["winner"]["parameters"]["x"].to_string().trim_matches('"'), "1");
    assert_eq!(arguments(&folder, 1).into_iter().collect::<HashSet<_>>().len(), 6);
    assert!(summary["winner"]["runs"].as_u64().unwrap() > 10);
}

#[test]
fn configurations_with_row_labels_are_read_and_so_are_ours() {
    let parameters = "algo \"--algo \" c (a, b)\nx \"--x=\" i (1, 900) | algo == \"b\"";
    let options = "maxExperiments = 60\nconfigurationsFile = \"start.txt\"";
    let folder = scenario(options, parameters, "[ \"$7\" = --x=417 ] && echo 1 || echo 5");
    folder.write("start.txt", "  algo    x\n1    a <NA>\n2    b  417\n");
    assert_eq!(tune(&folder, "--out first")["winner"]["parameters"]["x"], 417);
    folder.write("start.txt", folder.read("first/configurations.txt"));
    assert_eq!(tune(&folder, "--seed 5")["winner"]["parameters"]["x"], 417);
}

#[test]
fn more_workers_than_candidates_stay_busy_and_agree_with_one() {
    let runner = "touch live.$$; sleep 0.2; ls live.* | wc -l >> crowd; rm live.$$; echo $(($5 + $3 % 7))";
    let folder = scenario("maxExperiments = 24", "x \"\" c (1, 2)", runner);
    tune(&folder, "--out eight --parallel 8");
    assert!(folder.read("crowd").lines().any(|count| count.trim().parse::<u32>().unwrap() > 4));
    tune(&folder, "--out one --parallel 1");
    assert_eq!(folder.answer("eight"), folder.answer("one"));
}

#[test]
fn forbidden_file_evaluator_and_test_instances_are_honoured() {
    let options = "maxExperiments = 80\nforbiddenFile = \"no.txt\"\ntargetEvaluator = \"./evaluate\"\ntestInstancesDir = \"./Test\"";
    let folder = scenario(options, DIGIT, "echo $5 > result-$1-$2-$3");
    folder.script("evaluate", "cat result-$1-$2-$3");
    folder.write("no.txt", "x < 3\n");
    folder.write("Test/unseen", "c");
    assert_eq!(tune(&folder, "")["winner"]["parameters"]["x"], 3);
    assert!(
        arguments(&folder, 5).iter().all(|x| x.as_str() >= "3") && folder.read("calls").contains("unseen")
    );
}

#[test]
fn an_r_function_is_refused_by_name_and_line() {
    let folder = scenario("maxExperiments = 80\nrepairConfiguration = function(c, p) { c }", DIGIT, "echo 1");
    folder.refuses("tune scenario.txt", &["scenario.txt", "line 4", "repairConfiguration"]);
}

#[test]
fn failures_are_retried_counted_and_shown_and_the_study_goes_on() {
    let folder = Folder::new();
    folder.write("space.pcs", "x integer [1, 5] [5]\n");
    folder.script("flaky", "case $1 in 1) echo 'out of luck' >&2; exit 3;; 2) echo garbage;; 3) mkdir tried-$2 2>/dev/null || echo 3;; *) echo $1;; esac");
    folder.write("study.yaml", "command: ./flaky {x} {seed}\nparameter_file: space.pcs\ntrain: {names: [a]}\nmax_runs: 60\nretries: 1");
    folder.ok("tune study.yaml --out out").saying(&["out of luck"]);
    assert!(folder.read("out/report.html").contains("{x} = 3"));
    let (summary, report) = (folder.json("out/summary.json"), folder.read("out/report.html"));
    assert!(summary["winner"]["parameters"]["x"] == 3 && summary["failed_runs"].as_u64().unwrap() >= 2);
    assert!(report.contains("out of luck") && report.contains("flaky 1"));
}

#[test]
fn a_runner_that_always_fails_stops_the_study_at_once() {
    let folder = scenario("maxExperiments = 5000", "x \"\" r (0, 1)", "echo 'no licence' >&2; exit 1");
    folder.run("tune scenario.txt --check").with_status(1).saying(&["no licence"]);
    assert!(arguments(&folder, 1).len() <= 2 && !folder.path("runs").exists());
    folder.run("tune scenario.txt").with_status(1).saying(&["no licence", "target-runner"]);
    assert!(arguments(&folder, 1).len() < 40);
}

#[test]
fn a_timeout_and_ctrl_c_kill_the_whole_group_and_endless_output_is_capped() {
    let runner = "sleep 600 & echo $! >> children; wait";
    let folder = scenario("maxExperiments = 50\ntargetRunnerTimeout = 1", DIGIT, runner);
    folder.run("tune scenario.txt --check").with_status(1).saying(&["time"]);
    wait_until("the timed-out children end", || folder.read("children").lines().all(has_ended));

    let folder = scenario("maxExperiments = 50", DIGIT, runner);
    let child = folder.start("tune scenario.txt");
    wait_until("a run starts", || folder.path("children").exists());
    interrupt(&child);
    Ending::of(child).with_status(130);
    wait_until("the interrupted children end", || folder.read("children").lines().all(has_ended));

    let folder = scenario("maxExperiments = 50", DIGIT, "yes");
    assert!(folder.run("tune scenario.txt --check").with_status(1).err.len() < 20_000);
}

#[test]
fn values_never_meet_a_shell() {
    let folder = scenario(
        "maxExperiments = 20",
        "x \"--x=\" c (\"$(touch${IFS}hit)\", \";touch${IFS}hit\")",
        "echo 1",
    );
    tune(&folder, "");
    assert!(!folder.path("hit").exists() && folder.read("calls").contains("--x=$(touch${IFS}hit)"));
}
