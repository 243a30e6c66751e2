use crate::support::{Folder, HYBRID, STUDY};

#[test]
fn a_faulty_study_is_refused_with_file_place_cause_and_remedy() {
    let folder = Folder::with_instances();
    std::fs::create_dir(folder.path("empty")).unwrap();
    let cases: [(&str, &str, &[&str]); 9] = [
        ("max_runs", "max_rnus", &["line 5", "max_rnus", "did you mean `max_runs`"]),
        ("popsize", "popsise", &["line 7", "did you mean `popsize`"]),
        ("[train]", "[empty]", &["line 2", "empty"]),
        ("[train]", "[trian]", &["line 2", "trian"]),
        ("qlhhea", "qlhea", &["line 1", "did you mean `qlhhea`"]),
        ("[0.1, 0.4]", "[0.1, 4]", &["line 8", "phi"]),
        ("20000", "'60 * n * q'", &["line 4", "`q`"]),
        ("240", "0", &["line 5"]),
        ("solver", "version: 2\nsolver", &["version 2", "newer"]),
    ];
    for (right, wrong, parts) in cases {
        folder.write("bad.yaml", STUDY.replace(right, wrong));
        folder.refuses("tune bad.yaml", &[parts, &["bad.yaml"]].concat());
    }
    assert!(!folder.path("runs").exists());
}

#[test]
fn a_faulty_instance_is_refused_with_its_place() {
    let folder = Folder::new();
    let cases: [(&str, &str, &[&str]); 5] = [
        ("sizes: [2, 2]", "sizes: [2, 3]", &["line 5", "J1", "wider than every factory"]),
        ("sizes", "size", &["line 5", "did you mean `sizes`"]),
        ("[3, 1]", "[3]", &["line 6", "jobs[1].times"]),
        ("[3, 1]", "[3, -1]", &["line 6", "negative"]),
        ("[3, 1]", "[3, 9000000000000000000]", &["large"]),
    ];
    for (right, wrong, parts) in cases {
        folder.write("shop.yaml", HYBRID.replace(right, wrong));
        folder.refuses("solve shop.yaml", &[parts, &["shop.yaml"]].concat());
    }
}

#[test]
fn a_solver_or_configuration_for_another_problem_names_those_that_fit() {
    let folder = Folder::with_instances();
    folder.write("shop.yaml", HYBRID);
    folder.ok("tune study.yaml --out out");
    folder.refuses("solve shop.yaml --config out/best.yaml", &["best.yaml", "line 3", "hybrid-flow-shop"]);
    folder.refuses("solve shop.yaml --solver hha", &["cmcs", "auto"]);
}

#[test]
fn input_past_a_limit_is_refused_within_2_gb() {
    let folder = Folder::new();
    let aliases: String =
        (1..30).map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1)).collect();
    let cases = [
        ("claim.txt", "1000000000000 5\n1 2 3 4 5\n".to_owned(), "solve claim.txt --as bfsp"),
        ("laughs.yaml", format!("a0: &a0 [x]\n{aliases}"), "solve laughs.yaml"),
        ("deep.yaml", format!("jobs: {}", "[".repeat(100_000)), "solve deep.yaml"),
        ("deep.json", format!("{{\"jobs\": {}", "[".repeat(100_000)), "solve deep.json"),
        ("wide.yaml", HYBRID.replace("[4, 2]", "[4000000000, 2]"), "solve wide.yaml"),
        ("grid.yaml", "command: 'true'\nstrategy: race\ntrain: {names: [a]}\nmax_runs: 9\nparameters: {x: {min: 1, max: 9999, type: integer, levels: 999}, y: {min: 0, max: 0.5, levels: 999}, z: [1, 2, 3]}".to_owned(), "tune grid.yaml"),
    ];
    for (name, text, arguments) in cases {
        folder.write(name, text);
        folder
            .shell(&format!("ulimit -v 2000000; shoptune {arguments}"))
            .with_status(2)
            .saying(&[name, "limit"]);
    }
    std::fs::File::create(folder.path("huge.json")).unwrap().set_len(1 << 40).unwrap();
    folder.refuses("solve huge.json", &["limit"]);
}
