//! Reads a study from an irace scenario.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use shoptune_core::error::{Error, Result};
use shoptune_core::expr::Expr;
use shoptune_core::limits;
use shoptune_core::notices::Notices;
use shoptune_core::os::files::{has_folder, program_at, program_on_path};
use shoptune_core::shell::split_words;
use shoptune_core::space::{Settings, Space};

use super::definition::{Overrides, Study};
use super::from_yaml::confidence;
use super::program::{Program, executable};
use super::program_space;
use super::program_target::{InstanceWords, ProgramTarget};
use crate::formats::irace;
use crate::formats::irace::{ProgramSpace, Scenario};
use crate::record::Aim;
use crate::runner::Reply;
use crate::strategy::{Capping, IteratedRules, Rules, StrategyKind, TestKind};
use crate::target::Baseline;

const USUAL_ARGUMENTS: &str = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}";
/// Options that shape irace's own algorithm and no other.
const ITERATED_ONLY: [&str; 11] = [
    "nbIterations",
    "nbExperimentsPerIteration",
    "minNbSurvival",
    "nbConfigurations",
    "mu",
    "eachTest",
    "elitist",
    "elitistNewInstances",
    "elitistLimit",
    "softRestart",
    "postselection",
];

/// irace 4 refuses these, so a scenario with one of them expects irace 3's defaults.
const IRACE_3_ONLY: [&str; 4] = ["digits", "forbiddenFile", "forbiddenExps", "targetRunnerLauncherArgs"];

pub fn study(path: &Path, overrides: &Overrides, notices: &Notices) -> Result<Study> {
    let scenario = &Scenario::read(path, &overrides.irace, notices)?;
    let ProgramSpace { space, switches } = read_space(scenario)?;
    let reported_time = overrides.reported_time.or(scenario.real("maxTime")).filter(|&time| time > 0.0);
    let mut rules =
        rules(scenario, overrides.strategy.unwrap_or(StrategyKind::Search), reported_time.is_some())?;
    let program = program(
        scenario,
        &space,
        switches,
        reported_time.is_some() || rules.capping.as_ref().is_some_and(|capping| capping.adaptive),
    )?;
    let (train, test) =
        (instances(scenario, true, &program.folder)?, instances(scenario, false, &program.folder)?);
    let stated_seed = overrides.seed.or(scenario.count("seed").map(|seed| seed as u64));
    let block = scenario.positive("blockSize").unwrap_or(1);
    if train.len() % block != 0 {
        return Err(scenario.blame(
            "blockSize",
            Error::input(
                format!("{} instances do not make whole blocks", train.len()),
                "make their number a multiple of it",
            ),
        ));
    }
    let at_least = scenario
        .positive("minExperiments")
        .map(|runs| (runs as u64).max(rules.least_iterated_budget(space.tunable().len(), block)));
    let max_runs =
        overrides.max_runs.or(at_least).or(scenario.positive("maxExperiments").map(|runs| runs as u64));
    limits::ensure("runs", max_runs.unwrap_or(0), limits::RUNS)
        .map_err(|error| scenario.blame("maxExperiments", error))?;
    if max_runs.is_none() && reported_time.is_none() && overrides.wall_time.is_none() {
        return Err(Error::input("the scenario has no budget", "set maxExperiments or maxTime").in_file(path));
    }
    rules.batch = overrides.batch;
    rules.scored_by_evaluator = program.evaluator.is_some();
    rules.asynchronous = overrides.asynchronous.unwrap_or(overrides.wall_time.is_some());
    rules.aim = overrides.aim.unwrap_or(rules.aim);
    rules.target_cost = overrides.target_cost;
    rules.patience = overrides.patience;
    if rules.strategy != StrategyKind::IteratedRace {
        rules.first_test *= block;
    }
    let mut initial = scenario
        .path("configurationsFile")
        .map(|file| irace::configurations::read(&file, &space, notices))
        .transpose()?
        .unwrap_or_default();
    // A PCS file has defaults of its own.
    initial.extend(space.configuration(&Settings::new()).ok().flatten());
    let mut notes = space.doubts().to_vec();
    notes.extend(program_space::missing_default(&space, true));
    let baseline =
        initial.first().map(|first| Baseline { settings: space.settings(first), by_class: None, name: None });
    let target = ProgramTarget::new(program, space, rules.bound(), InstanceWords { train, test }, &|_| None);
    let mut study = Study {
        is_seed_drawn: stated_seed.is_none(),
        wall_time: overrides.wall_time,
        target_version: overrides.target_version.clone(),
        workers: Some(scenario.positive("parallel").unwrap_or(1).min(limits::WORKERS as usize)),
        baseline,
        notes,
        max_runs,
        reported_time,
        initial,
        ..Study::new(path.to_owned(), Arc::new(target), rules, stated_seed.unwrap_or_else(drawn_seed))
    };
    study.notes.extend(study.train.overlap(&study.test));
    study.pairs.shuffled = scenario.flag("sampleInstances").unwrap_or(true);
    study.pairs.deterministic = scenario.flag("deterministic").unwrap_or(false);
    study.pairs.block = block;
    study.design = study
        .rules
        .candidates(&study.space, &study.pairs, max_runs)
        .map_err(|error| error.in_file(&scenario.path_or("parameterFile", "parameters.txt")))?;
    Ok(study)
}

/// Small enough to be given to irace too.
fn drawn_seed() -> u64 {
    RandomState::new().hash_one(()) % i32::MAX as u64
}

fn read_space(scenario: &Scenario) -> Result<ProgramSpace> {
    let digits = scenario
        .positive("digits")
        .map(|digits| digits.min(15) as u8)
        .or(scenario.flag("aclib").filter(|&aclib| aclib).map(|_| 15));
    let mut described = program_space::read_file(
        &scenario.path_or("parameterFile", "parameters.txt"),
        digits,
        &scenario.notices,
    )?;
    match (scenario.texts("forbiddenExps"), scenario.path("forbiddenFile")) {
        (Some(rules), _) => rules
            .iter()
            .try_for_each(|rule| described.space.forbid(Expr::parse(rule)?.in_r()))
            .map_err(|error| scenario.blame("forbiddenExps", error))?,
        (None, Some(file)) => {
            irace::parameters::read_forbidden(&file, &mut described.space, &scenario.notices)?
        }
        (None, None) => {}
    }
    Ok(described)
}

fn choice<T: Copy>(scenario: &Scenario, option: &str, known: &[(&str, T)]) -> Result<Option<T>> {
    let find = |text: String| {
        let found = known.iter().find(|choice| choice.0.eq_ignore_ascii_case(&text)).map(|choice| choice.1);
        found.ok_or_else(|| {
            scenario.blame(option, Error::unknown("value", &text, known.iter().map(|choice| choice.0)))
        })
    };
    scenario.text(option).map(find).transpose()
}

fn rules(scenario: &Scenario, strategy: StrategyKind, timed: bool) -> Result<Rules> {
    let usual = IteratedRules::default();
    let small = |option: &str| scenario.count(option).map(|count| count.min(limits::INSTANCES as usize));
    let positive = |option: &str| small(option).filter(|&count| count > 0);
    let iterated = IteratedRules {
        elitist: scenario.flag("elitist").unwrap_or(true),
        new_instances: small("elitistNewInstances").unwrap_or(usual.new_instances),
        fruitless_limit: small("elitistLimit").unwrap_or(usual.fruitless_limit),
        each_test: positive("eachTest").unwrap_or(usual.each_test),
        mu: positive("mu").unwrap_or(usual.mu),
        iterations: positive("nbIterations"),
        runs_per_iteration: scenario.positive("nbExperimentsPerIteration"),
        survivors: positive("minNbSurvival"),
        race_size: positive("nbConfigurations"),
        soft_restart: scenario
            .real("softRestartThreshold")
            .or(usual.soft_restart)
            .filter(|_| scenario.flag("softRestart") != Some(false)),
        post_selection: scenario.real("postselection") != Some(0.0),
    };
    let idle: Vec<&str> = ITERATED_ONLY
        .into_iter()
        .filter(|option| strategy != StrategyKind::IteratedRace && scenario.mentions(option))
        .collect();
    if !idle.is_empty() {
        scenario.notices.warn(format!(
            "only irace's own algorithm uses {}; --strategy iterated-race runs it",
            idle.join(", ")
        ));
    }
    if scenario.count("testNbElites").is_some_and(|elites| elites > 1)
        || scenario.flag("testIterationElites") == Some(true)
    {
        scenario.notices.warn(
            "only the winner and the first initial configuration are tested; --only-test FILE tests others",
        );
    }
    let capping = capping(scenario, timed && iterated.elitist)?;
    let tests = [
        ("F-test", TestKind::Friedman),
        ("friedman", TestKind::Friedman),
        ("t-test", TestKind::TTest),
        ("t.none", TestKind::TTest),
        ("t-test-holm", TestKind::TTestHolm),
        ("t.holm", TestKind::TTestHolm),
        ("t-test-bonferroni", TestKind::TTestBonferroni),
        ("t.bonferroni", TestKind::TTestBonferroni),
    ];
    let usual_test = if capping.as_ref().is_some_and(|capping| capping.adaptive) {
        TestKind::TTest
    } else {
        TestKind::Friedman
    };
    let stated_test = choice(scenario, "testType", &tests)?;
    // A bound says that costs are running times, unless the scenario asks for ranks.
    let is_about_means = stated_test.map_or(capping.is_some(), |test| test != TestKind::Friedman);
    Ok(Rules {
        test: stated_test.unwrap_or(usual_test),
        aim: if is_about_means { Aim::Mean } else { Aim::Relative },
        least_time: least_time(scenario),
        confidence: confidence("", scenario.real("confidence"))
            .map_err(|error| scenario.blame("confidence", error))?,
        first_test: positive("firstTest").unwrap_or(5).max(2),
        iterated,
        capping,
        ..Rules::new(strategy)
    })
}

fn capping(scenario: &Scenario, by_default: bool) -> Result<Option<Capping>> {
    let Some(bound_max) = scenario.real("boundMax").filter(|&bound| bound > 0.0) else {
        let unbounded =
            scenario.blame("capping", Error::input("capping needs a largest bound", "set boundMax"));
        return if scenario.flag("capping") == Some(true) { Err(unbounded) } else { Ok(None) };
    };
    let is_for_irace_3 = IRACE_3_ONLY.into_iter().any(|option| scenario.mentions(option));
    let is_automatic = scenario.flag("capping").is_none() && by_default && !is_for_irace_3;
    if is_automatic {
        scenario.notices.warn(
            "capping is on, as in irace 4, since maxTime and boundMax are set; irace 3 had it off. Set capping = 0 or 1",
        );
    }
    Ok(Some(Capping {
        bound_max,
        is_time: false,
        adaptive: scenario.flag("capping").unwrap_or(is_automatic),
        quantile: choice(
            scenario,
            "cappingType",
            &[("median", Some(0.5)), ("mean", None), ("worst", Some(1.0)), ("best", Some(0.0))],
        )?
        .unwrap_or(Some(0.5)),
        by_instance: choice(scenario, "boundType", &[("candidate", false), ("instance", true)])?
            .unwrap_or(false),
        after_first_test: scenario.flag("cappingAfterFirstTest").unwrap_or(false),
        digits: scenario.count("boundDigits").unwrap_or(0).min(15) as u8,
        least_time: least_time(scenario),
        penalty: scenario.real("boundPar").unwrap_or(1.0).max(1.0),
        as_timeout: scenario.flag("boundAsTimeout").unwrap_or(true),
    }))
}

fn least_time(scenario: &Scenario) -> f64 {
    scenario.real("minMeasurableTime").unwrap_or(0.01).max(1e-9)
}

fn program(scenario: &Scenario, space: &Space, switches: Vec<String>, timed: bool) -> Result<Program> {
    let located = |option: &str, path: PathBuf, launched: bool| {
        let by_name = || program_on_path(&scenario.text(option)?);
        let path = if path.exists() { path } else { program_at(&path).or_else(by_name).unwrap_or(path) };
        executable(&path, launched).map_err(|error| scenario.blame(option, error))
    };
    let launcher = match scenario.text("targetRunnerLauncher").zip(scenario.path("targetRunnerLauncher")) {
        Some((text, path)) if has_folder(&text) && path.exists() => {
            vec![located("targetRunnerLauncher", path, false)?]
        }
        Some((text, _)) => split_words(&text),
        None => Vec::new(),
    };
    let runner =
        located("targetRunner", scenario.path_or("targetRunner", "target-runner"), !launcher.is_empty())?;
    let aclib = scenario.flag("aclib") == Some(true);
    let usual = match (aclib, scenario.real("boundMax").is_some_and(|bound| bound > 0.0)) {
        (true, true) => "--cutoff {bound} --instance {instance} --seed {seed} --config {targetRunnerArgs}",
        (true, false) => "--instance {instance} --seed {seed} --config {targetRunnerArgs}",
        (false, _) => USUAL_ARGUMENTS,
    };
    let old_template = scenario
        .text("targetRunnerLauncherArgs")
        .filter(|_| !launcher.is_empty())
        .map(|text| text.replace("{targetRunnerArgs}", usual));
    let mut words =
        split_words(&scenario.text("targetCmdline").or(old_template).unwrap_or_else(|| usual.to_owned()));
    let mut fixed = launcher;
    let runner_at =
        words.iter().position(|word| word.contains("{targetRunner}")).filter(|_| !fixed.is_empty());
    fixed.extend(runner_at.map_or_else(
        || vec![runner.clone()],
        |at| words.drain(..=at).map(|word| word.replace("{targetRunner}", &runner)).collect(),
    ));
    words.iter_mut().for_each(|word| *word = word.replace("{targetRunner}", &runner.replace('{', "{{")));
    let switch = |switch: String| {
        if aclib && !switch.starts_with('-') { format!("-{} ", switch.trim()) } else { switch }
    };
    let switches = space
        .parameters()
        .iter()
        .map(|parameter| parameter.name.clone())
        .zip(switches.into_iter().map(switch))
        .collect();
    let folder = scenario.path_or("execDir", ".");
    if !folder.is_dir() {
        return Err(scenario.blame(
            "execDir",
            Error::input(format!("there is no folder {}", folder.display()), "create it"),
        ));
    }
    let mut program = Program::new(fixed, &words, switches, &folder)
        .map_err(|error| scenario.blame("targetCmdline", error))?;
    program.evaluator =
        scenario.path("targetEvaluator").map(|path| located("targetEvaluator", path, false)).transpose()?;
    program.protocol.reply = match (program.evaluator.is_some(), aclib, timed) {
        (true, _, _) => Reply::TimeOnly,
        (_, true, _) => Reply::Aclib,
        (_, _, true) => Reply::CostAndTime,
        _ => Reply::Cost,
    };
    program.splits_values = true;
    program.protocol.timeout = scenario
        .real("targetRunnerTimeout")
        .filter(|&seconds| seconds > 0.0)
        .map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
    program.protocol.retries = scenario.count("targetRunnerRetries").unwrap_or(0).min(1000) as u32;
    Ok(program)
}

fn instances(scenario: &Scenario, training: bool, run_folder: &Path) -> Result<Vec<Vec<String>>> {
    let [vector, folder_option, list_option] = if training {
        ["instances", "trainInstancesDir", "trainInstancesFile"]
    } else {
        ["testInstances", "testInstancesDir", "testInstancesFile"]
    };
    if let Some(lines) = scenario.texts(vector) {
        let words =
            lines.iter().map(|line| irace::instances::listed(None, line, run_folder, &scenario.notices));
        return Ok(words.filter(|words| !words.is_empty()).collect());
    }
    let list = scenario.path(list_option);
    let mut words = irace::instances::read(
        scenario.path(folder_option).as_deref(),
        list.as_deref(),
        run_folder,
        &scenario.notices,
    )?;
    // irace 3 looks in ./Instances by default, and 4 does not: take it if that is where the files are.
    let old_default = scenario.path_or(folder_option, "Instances");
    if training && !scenario.mentions(folder_option) && old_default.is_dir() {
        let there =
            irace::instances::read(Some(&old_default), list.as_deref(), run_folder, &scenario.notices)?;
        if there.iter().all(|words| Path::new(&words[0]).exists()) {
            words = there;
        }
    }
    if words.is_empty() && (training || list.is_some() || scenario.path(folder_option).is_some()) {
        let error = Error::input(
            format!("the {} set is empty", if training { "training" } else { "test" }),
            format!("set {folder_option} or {list_option} to some instances"),
        );
        return Err(scenario.blame(if list.is_some() { list_option } else { folder_option }, error));
    }
    Ok(words)
}
