use shoptune_core::notices::Notices;
use shoptune_core::random::Random;
use shoptune_core::space::{Domain, Settings, Value};

use super::*;

const PARAMETERS: &str = r#"
# name   switch     type  domain            condition
method   "--"       c     (sa, "tabu search", 0.90 ,)
flag     ""         c     ("", "--fast")
size     "--size "  i,log (1, 2^4)          | method %in% c("sa", 0.9) && flag != "--fast"
k        "-k="      i     (1, "min(size, 8)")
rate     "--rate "  r     (-.5, 1e0)        # no condition
[forbidden]
method == "sa" & rate < 0
[global]
digits = 2
"#;

fn scenario(text: &str) -> shoptune_core::error::Result<Scenario> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("base.txt"), "firstTest = 7\n").unwrap();
    std::fs::write(folder.path().join("scenario.txt"), text).unwrap();
    Scenario::read(&folder.path().join("scenario.txt"), &[("mu".into(), "9".into())], &Notices::default())
}

#[test]
fn reads_domains_conditions_and_sections() {
    let ProgramSpace { space, switches } = parameters::parse(PARAMETERS, None).unwrap();
    assert_eq!(switches, ["--", "", "--size ", "-k=", "--rate "]);
    assert_eq!(space.parameters()[0].domain, Domain::categorical(["sa", "tabu search", "0.90"]));
    let mut random = Random::new(1);
    let samples: Vec<Settings> =
        (0..500).filter_map(|_| space.sample(&mut random)).map(|sample| space.settings(&sample)).collect();
    for settings in &samples {
        let number = |name: &str| settings.get(name).and_then(Value::number);
        assert_eq!(
            settings.contains_key("size"),
            settings["method"] != "tabu search".into() && settings["flag"] == "".into()
        );
        assert!(
            number("k").is_some() == number("size").is_some()
                && number("k") <= number("size").map(|size| size.min(8.0))
        );
        assert!(
            settings["rate"].to_string().len() <= 5
                && (settings["method"] != "sa".into() || number("rate") >= Some(0.0))
        );
    }
    assert!(samples.iter().any(|settings| settings.get("k") == Some(&Value::Integer(8))));
}

#[test]
fn a_log_range_finer_than_the_default_digits_reaches_its_low_end() {
    let (space, mut random) =
        (parameters::parse("x \"\" r,log (0.00001, 1)", None).unwrap().space, Random::new(1));
    let values: Vec<f64> = (0..1000).map(|_| space.sample(&mut random).unwrap().get(0).unwrap()).collect();
    assert!(
        values.iter().all(|value| (0.00001..=1.0).contains(value))
            && values.iter().any(|&value| value < 0.000012)
    );
}

#[test]
fn a_faulty_parameter_is_named_with_its_line() {
    let refusal =
        |line: &str| parameters::parse(&format!("a \"\" c (x, y)\n{line}"), None).err().unwrap().to_string();
    assert!(refusal("b \"\" r (2, 1)").starts_with("line 2: b: 2 to 1"));
    assert!(refusal("b \"\" r (0,5, 1,5)").starts_with("line 2: b: a range has 2 bounds, not 4"));
    assert!(refusal("b \"\" i (1, 3) | aa == 'x'").starts_with("line 2: b: unknown parameter `aa`"));
    assert!(refusal("b \"\" i (1, 3) | grepl('x', a)").starts_with("line 2: b: unknown function `grepl`"));
    assert!(refusal("b --b i (1, 3)").starts_with("line 2: cannot find a switch"));
}

#[test]
fn configurations_with_row_labels_and_our_own_both_read_back() {
    let space = parameters::parse(PARAMETERS, None).unwrap().space;
    let printed = "  method flag size k rate\n12 'tabu search' \"\" <NA> NA -0.25\n7 0.90 \"\" 4 2 1\n";
    let read: Vec<Settings> = configurations::parse(printed, &space, &Notices::default())
        .unwrap()
        .iter()
        .map(|row| space.settings(row))
        .collect();
    assert_eq!(
        (read[0].len(), &read[0]["method"], &read[1]["k"]),
        (3, &"tabu search".into(), &Value::Integer(2))
    );
    for settings in read {
        let written = configurations::to_text(&["method", "flag", "size", "k", "rate"], &settings);
        assert_eq!(
            space.settings(&configurations::parse(&written, &space, &Notices::default()).unwrap()[0]),
            settings
        );
    }
    assert!(
        configurations::parse("method flag size k rate\nsa \"\" 4 5 1\n", &space, &Notices::default())
            .unwrap_err()
            .to_string()
            .starts_with("line 2: k:")
    );
}

#[test]
fn a_scenario_may_compute_include_and_be_overridden() {
    let text = ".n <- 50L; maxExperiments = .n * 2\ninclude.scenario('base.txt')\nmu = 5\ninstances = paste0('i', 1:2)\nmpi = 0\nlogFile = ''\n";
    let scenario = scenario(text).unwrap();
    assert_eq!(
        ["maxExperiments", "firstTest", "mu"].map(|name| scenario.count(name)),
        [Some(100), Some(7), Some(9)]
    );
    assert_eq!(scenario.texts("instances").unwrap(), ["i1", "i2"]);
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name_and_line() {
    let refusal = |line: &str| scenario(&format!("seed = 1\n{line}")).err().unwrap().to_string();
    assert!(
        refusal("targetRunner <- function(e, s) { 1 }").contains("line 2: targetRunner: R code (`function`)")
    );
    assert!(refusal("batchmode = 'slurm'").contains("line 2: batchmode: this option cannot be honoured"));
    assert!(refusal("maxExperiment = 5").contains("line 2: unknown option `maxExperiment`"));
    assert!(refusal("firstTest = 2.5").contains("line 2: firstTest: `2.5` is not a valid value"));
    assert!(refusal("source('scenario.txt')").contains("included files"));
}

#[test]
fn words_split_as_in_a_shell_without_expansion() {
    assert_eq!(shoptune_core::shell::split_words("a 'b c' $(x) #1 \"\""), ["a", "b c", "$(x)", "#1", ""]);
}

#[test]
fn a_path_in_an_included_file_is_relative_to_the_top_scenario() {
    let folder = tempfile::tempdir().unwrap();
    let [common, top] = ["common", "top"].map(|name| folder.path().join(name));
    for folder in [&common, &top] {
        std::fs::create_dir(folder).unwrap();
    }
    std::fs::write(common.join("paths.txt"), "parameterFile = 'space.txt'\n").unwrap();
    std::fs::write(common.join("base.txt"), "include.scenario('paths.txt')\nexecDir = 'work'\n").unwrap();
    std::fs::write(top.join("scenario.txt"), "include.scenario('../common/base.txt')\n").unwrap();
    let scenario = Scenario::read(&top.join("scenario.txt"), &[], &Notices::default()).unwrap();
    assert_eq!(scenario.path("parameterFile"), Some(top.join("space.txt")));
    assert_eq!(scenario.path("execDir"), Some(top.join("work")));

    // `source` stays in the working folder unless it is told otherwise, so there the name means another file.
    std::fs::write(top.join("paths.txt"), "parameterFile = 'own.txt'\n").unwrap();
    for (arguments, expected) in [("local = TRUE", "own.txt"), ("local = TRUE, chdir = TRUE", "space.txt")] {
        std::fs::write(top.join("scenario.txt"), format!("source('../common/base.txt', {arguments})\n"))
            .unwrap();
        let scenario = Scenario::read(&top.join("scenario.txt"), &[], &Notices::default()).unwrap();
        assert_eq!(scenario.path("parameterFile"), Some(top.join(expected)));
    }
}
