//! Commands and published values in a comparison.

use serde_json::Value;

use crate::support::Folder;

const GENERATED: &str =
    "{generate: {kind: dupmsp, jobs: [6], machines: [2], factories: [2], count: 3, seed: 1}}";

fn contender<'a>(summary: &'a Value, name: &str) -> &'a Value {
    summary["solvers"].as_array().unwrap().iter().find(|solver| solver["name"] == name).unwrap()
}

#[test]
fn a_command_gets_the_same_instances_seeds_and_budgets_as_a_solver() {
    let folder = Folder::new();
    let command = "shoptune solve {instance} --solver hha --seed {seed} --work {work} --json";
    folder.write(
        "versus.yaml",
        format!(
            "solvers: [hha, {{name: mine, command: '{command}', cost: {{json: objective}}}}]\ninstances: {GENERATED}\n\
             run_budget: {{work: [20 * n, 100 * n]}}\nrepeats: 1\nsensitivity: [50]"
        ),
    );
    let summary = folder.ok("compare versus.yaml --out out --json").json();
    let (own, embedded) = (contender(&summary, "mine"), contender(&summary, "hha"));
    assert!(own["failures"] == 0 && own["mean_objective"] == embedded["mean_objective"], "{summary}");
    assert!(own["sensitivity"] == embedded["sensitivity"] && own["sensitivity"][1][1].as_f64() > Some(0.0));
    folder.ok("compare versus.yaml --out out --resume");
    folder.edit("versus.yaml", "--solver hha", "--solver ica");
    folder.refuses("compare versus.yaml --out out --resume", &["the command of solvers[1] changed"]);
}

#[test]
fn commands_alone_are_compared_on_any_files_with_their_tuned_parameters() {
    let folder = Folder::new();
    folder.write("data/graphs/small.col", "3");
    folder.write("data/graphs/large.col", "30");
    folder.script("colour", "echo $(($(cat $1) * $3))");
    folder.write("best.yaml", "solver: external\nparameters: {factor: 1}\n");
    folder.write(
        "versus.yaml",
        "solvers:\n- {name: tuned, command: './colour {instance}', config: best.yaml}\n\
         - {name: plain, command: './colour {instance}', parameters: {factor: 2}}\ninstances: [graphs]\nrepeats: 1",
    );
    let summary = folder.ok("compare versus.yaml --instance-dir data --out out --json").json();
    assert!(
        contender(&summary, "tuned")["arpd"] == 0.0 && contender(&summary, "plain")["arpd"] == 100.0,
        "{summary}"
    );
    assert!(!folder.read("out/report.html").contains("Convergence"));
}

#[test]
fn published_values_stand_for_every_seed_and_are_read_afresh() {
    let folder = Folder::new();
    folder.write("set/I_8 _1.txt", "100");
    folder.write("set/I_8 _2.txt", "200");
    folder.write("table.csv", "Instance;IGA;ILS\nI_8_2;220,5;1\nI_8_1;110,25;1\nI_9_9;-;-\n");
    let study = "solvers: [{name: mine, command: 'cat {instance}'}, {name: IGA, published: table.csv}]\ninstances: [set]";
    folder.write("versus.yaml", format!("{study}\nrepeats: 2"));
    folder.ok("compare versus.yaml --out out").saying(&["IGA was not run"]);
    let summary = folder.json("out/summary.json");
    let table = contender(&summary, "IGA");
    assert!(
        summary["runs"] == 4 && table["arpd"] == 10.25 && table["coefficient_of_variation"].is_null(),
        "{summary}"
    );

    folder.edit("table.csv", "110,25", "50");
    folder.write("versus.yaml", format!("{study}\nrepeats: 3"));
    let summary = folder.ok("compare versus.yaml --out out --resume --json").json();
    assert!(summary["runs"] == 6 && contender(&summary, "mine")["arpd"] == 50.0, "{summary}");

    folder.edit("table.csv", "I_8_2", "I_8_3");
    folder.refuses("compare versus.yaml --dry-run", &["table.csv", "no row for I_8 _2.txt"]);
}

#[test]
fn a_contender_that_cannot_take_part_is_refused() {
    let folder = Folder::new();
    folder.write("table.csv", "instance,A,B\nx,1,2\n");
    for (entry, keys, cause) in [
        ("{solver: hha, command: echo 1}", "run_budget: {work: 9}", "solvers[0].solver"),
        ("{solver: hha, timeout: 1s}", "run_budget: {work: 9}", "it is for a `command`"),
        ("{command: 'echo {cpu_ms}'}", "run_budget: {work: 9}", "takes {cpu_ms}"),
        ("hha", "", "`run_budget` is missing"),
        ("{name: C, published: table.csv}", "", "`column`"),
        ("{name: A, published: table.csv}", "sensitivity: [10]", "changed instances"),
    ] {
        folder.write("versus.yaml", format!("solvers: [{entry}]\ninstances: {GENERATED}\n{keys}"));
        folder.refuses("compare versus.yaml --dry-run", &[cause]);
    }
}
