//! YAML studies whose cost is a running time, or stands somewhere in a program's usual output.

use crate::support::Folder;

const GRID: &str = "train: {names: [a]}\nstrategy: factorial\nrepeats: 1\nparameters: {x: [1, 2]}";

/// The cost and the status of each run, in the order of x.
fn outcomes(folder: &Folder) -> Vec<(f64, String)> {
    let mut table = csv::Reader::from_path(folder.path("out/runs.csv")).unwrap();
    let column = |name: &str| table.headers().unwrap().iter().position(|known| known == name).unwrap();
    let [cost, status] = ["cost", "status"].map(column);
    let outcome = |row: csv::StringRecord| (row[cost].parse().unwrap_or(f64::NAN), row[status].to_owned());
    table.records().map(|row| outcome(row.unwrap())).collect()
}

fn tuned(body: &str, keys: &str) -> Vec<(f64, String)> {
    let folder = Folder::with_target(body, &format!("{GRID}\n{keys}"));
    assert_eq!(folder.ok("tune study.yaml --out out --json").json()["winner"]["parameters"]["x"], 1);
    outcomes(&folder)
}

#[test]
fn cpu_time_is_measured_without_sleep_and_a_busy_grandchild_is_stopped_at_the_cutoff() {
    let body = "if [ $3 = 1 ]; then sleep 0.6; exit 10; fi; sh -c 'while :; do :; done'; exit 10";
    let runs = tuned(body, "running_time: {cutoff: 300ms}\nsuccess_codes: [10, 20]");
    assert!(runs[0].0 > 0.0 && runs[0].1 == "ok", "{runs:?}");
    assert_eq!(runs[1], (0.3, "capped".into()));
}

#[test]
fn a_program_that_reports_its_seconds_is_stopped_if_it_ignores_its_bound() {
    let body = "[ $3 = 2 ] && sleep 600; echo 'time: 0.01 s'; echo bye";
    let runs = tuned(body, "running_time: {cutoff: 2s}\ncost: {pattern: 'time: (\\S+)'}");
    assert_eq!(runs, [(0.01, "ok".into()), (2.0, "capped".into())]);
}

#[test]
fn a_cost_is_read_from_json_far_up_in_the_output_and_other_exit_codes_fail() {
    let body = "echo \"{\\\"result\\\": {\\\"cost\\\": $3}}\"; seq 50000; exit $((20 - 20 * ($3 - 1)))";
    let runs = tuned(body, "cost: {json: result.cost}\nsuccess_codes: [20]");
    assert_eq!((runs[0].0, runs[1].1.as_str()), (1.0, "failed"));
}

#[test]
fn a_run_that_outgrows_the_memory_limit_fails() {
    let body = "[ $3 = 2 ] && head -c 2000000000 /dev/zero | tail -n 1 > /dev/null; echo $3";
    let folder = Folder::with_target(body, &format!("{GRID}\nmemory_limit: 50MB"));
    folder.ok("tune study.yaml --out out").saying(&["more than 50 MiB"]);
    assert_eq!(outcomes(&folder)[1].1, "failed");
}

#[test]
fn a_counter_gets_adaptive_bounds_and_a_budget_that_can_be_extended() {
    let folder = Folder::new();
    folder.script(
        "target",
        "echo $1 >> bounds; need=$((20 + $3 * $3)); echo \"steps $((need < $1 ? need : $1))\"",
    );
    let keys =
        "cost: {pattern: 'steps (\\d+)'}\nrunning_time: {cutoff: 1000, budget: 8000}\ntest: {names: [c, d]}";
    let space = "parameters: {x: {type: integer, min: 0, max: 300, default: 9}}";
    folder.write(
        "study.yaml",
        format!("command: ./target {{bound}} {{instance}} {{x}}\ntrain: {{names: [a, b]}}\n{keys}\n{space}"),
    );
    let summary = folder.ok("tune study.yaml --out out --json").json();
    assert!(
        summary["aim"] == "mean" && summary["async"] == false && summary["verdict"]["result"] == "better",
        "{summary}"
    );
    assert!((6000.0..9000.0).contains(&summary["time_used"].as_f64().unwrap()), "{summary}");
    let bounds: Vec<u32> = folder.read("bounds").lines().map(|bound| bound.parse().unwrap()).collect();
    assert!(
        bounds.iter().all(|&bound| bound <= 1000) && bounds.iter().any(|&bound| bound < 500),
        "{bounds:?}"
    );
    folder.edit("study.yaml", "8000", "16000");
    assert!(
        folder.ok("tune study.yaml --out out --resume --json").json()["runs"].as_u64()
            > summary["runs"].as_u64()
    );
    folder.edit("study.yaml", "steps (", "step. (");
    folder.refuses("tune study.yaml --out out --resume", &["`cost` changed"]);
}

#[test]
fn contradictory_keys_are_refused_at_their_line() {
    let cases = [
        ("running_time: {cutoff: soon}", "running_time.cutoff"),
        ("running_time: {cutoff: 2s, penalty: 0.5}", "running_time.penalty"),
        ("running_time: {cutoff: 2s, budget: 1s}", "running_time.budget"),
        ("running_time: {measure: reported, cutoff: 90, budget: 1h}", "running_time.budget"),
        ("running_time: {measure: reported, cutoff: 90, capping: true}", "{bound}"),
        ("running_time: {measure: cpu, cutoff: 2s}\ncost: {json: a}", "running_time.measure"),
        ("cost: {pattern: '('}", "cost.pattern"),
        ("memory_limit: 500", "500MB"),
        ("success_codes: []", "success_codes"),
    ];
    for (keys, part) in cases {
        Folder::with_target("echo 1", &format!("{keys}\n{GRID}"))
            .refuses("tune study.yaml", &["line 2", part]);
    }
}

#[test]
fn the_shipped_example_is_a_valid_study() {
    let folder = Folder::new();
    folder.copy_in("examples/minisat", "minisat");
    let ending = folder.ok("tune minisat/study.yaml --dry-run --json");
    assert!(ending.json()["train_instances"] == 50 && ending.err.is_empty(), "{}", ending.err);
}

#[test]
fn the_cpu_time_of_a_worker_that_nobody_waits_for_counts() {
    // The worker spins until it has used 30 ticks of 10 ms, so the answer does not depend on the machine's load.
    let worker =
        "while read -r line < /proc/$$/stat; set -- $line; [ $((${14} + ${15})) -lt 30 ]; do :; done";
    // Its parent never waits for it, ends before it, or puts it in a session of its own.
    for start in ["sh -c './worker & exec sleep 600' &", "(./worker &)", "(setsid ./worker &)"] {
        let body = format!("[ $3 = 1 ] && exit\n{start}\nread -r line < done");
        let folder = Folder::with_target(&body, &format!("{GRID}\nrunning_time: {{cutoff: 5s}}"));
        folder.script("worker", &format!("{worker}\necho > done"));
        folder.shell("mkfifo done").with_status(0);
        folder.ok("tune study.yaml --out out");
        let runs = outcomes(&folder);
        assert!(runs[0].0 < 0.1 && (0.2..0.5).contains(&runs[1].0), "{start}: {runs:?}");
    }
}

#[test]
fn the_cpu_time_of_a_child_that_is_waited_for_counts_once() {
    let worker =
        "while read -r line < /proc/$$/stat; set -- $line; [ $((${14} + ${15})) -lt 20 ]; do :; done";
    let folder = Folder::with_target(
        "sh -c './worker; :'; sleep 0.1",
        &format!("{GRID}\nrunning_time: {{cutoff: 5s}}"),
    );
    folder.script("worker", worker);
    folder.ok("tune study.yaml --out out");
    assert!(outcomes(&folder).iter().all(|run| (0.19..0.3).contains(&run.0)), "{:?}", outcomes(&folder));
}
