//! Random job shops, replanned again and again from exports that change as a plant's do.

use std::path::Path;

use serde_json::{Value, json};
use shoptune_core::budget::Budget;
use shoptune_core::cancel::Cancel;
use shoptune_core::random::Random;
use shoptune_core::space::Settings;
use shoptune_sheets::Dialect;
use shoptune_shop::plant::job_shop_samples;

use super::*;
use crate::instance::to_json;
use crate::solve::{ConfiguredSolver, Destination, Request, solve};
use crate::verify::{Feasibility, verify};

const KINDS: [&str; 3] = ["json", "csv", "xlsx"];

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Its operations have names, by which the test follows them.
fn random_shop(random: &mut Random) -> Value {
    let instance = Instance::unnamed(Shop::Plant(job_shop_samples::job_shop(6, random))).unwrap();
    let mut shop: Value = serde_json::from_str(&to_json(&instance)).unwrap();
    for job in shop["jobs"].as_array_mut().unwrap() {
        for (step, operation) in job["operations"].as_array_mut().unwrap().iter_mut().enumerate() {
            operation["name"] = json!(format!("step {step}"));
        }
    }
    if random.chance(0.5) {
        (shop["unit"], shop["start"]) = (json!("minutes"), json!("2027-03-22T06:00[Europe/Berlin]"));
    }
    shop
}

/// Writes `shop.json` and its plan `STEM.schedule.*`, and returns the plan.
fn plan(folder: &Path, shop: &Value, replan: &ReplanOptions, stem: &str, seed: u64) -> Result<Value> {
    std::fs::write(folder.join("shop.json"), shop.to_string()).unwrap();
    let notices = Notices::default();
    let loader = replan.guide(Loader::new(&notices))?;
    let mut loaded = loader.load(&folder.join("shop.json"))?;
    let replanning = replan.apply(&loader, std::slice::from_mut(&mut loaded))?;
    let solver = shoptune_solvers::find("auto")?;
    let settings = solver.defaults(loaded.instance.form(), &Settings::new())?;
    let solver = &ConfiguredSolver { solver, settings, is_tuned: false };
    let budget = Budget::Work(3000);
    let request =
        Request { loaded: &loaded, solver, budget, seed, threads: 1, replanning: replanning.as_ref() };
    let plan = solve(request, &Cancel::default(), None)?;
    plan.write_files("shop", &Destination { folder, stem, dialect: Dialect::STANDARD }, &notices)?;
    Ok(serde_json::from_str(&plan.to_json("shop")).unwrap())
}

/// The first objective, or what is wrong.
fn checked(shop: &Path, schedule: &Contents, replan: &ReplanOptions) -> std::result::Result<f64, String> {
    match verify(
        &crate::instance::Source::File(shop.to_owned()),
        schedule,
        &Loader::new(&Notices::default()),
        replan,
    )
    .map_err(|it| it.to_string())?
    {
        Feasibility::Feasible { instance, scorecard, .. } => {
            Ok(instance.scale.units(scorecard.measures[instance.objectives()[0]]))
        }
        Feasibility::Infeasible { rule } => Err(rule),
    }
}

/// The orders at `now`, after the `begun` operations. Finished steps are marked or left out, finished orders may be
/// gone, and modes come in another order.
fn export(shop: &Value, begun: &[Value], now: i64, random: &mut Random) -> Value {
    let is_awaited = |name: &Value| shop.to_string().matches(&name.to_string()).count() > 1;
    let mut jobs = Vec::new();
    for mut job in list(&shop["jobs"]).to_vec() {
        let end_of = |operation: &Value| {
            let ran = begun.iter().find(|it| it["job"] == job["name"] && it["name"] == operation["name"]);
            ran.and_then(|it| it["end"].as_i64()).filter(|&end| end <= now)
        };
        let done_before = job["done"]["operations"].as_u64().unwrap_or(0) as usize;
        let mut ends: Vec<i64> = list(&job["operations"])[done_before..].iter().map_while(end_of).collect();
        // A step that is marked as done no longer tells when its first part was, which a tight wait after it may need.
        let needs_first_part = |next: &Value| {
            let has_begun = begun.iter().any(|it| it["job"] == job["name"] && it["name"] == next["name"]);
            !has_begun && ["first_part", "min_wait", "max_wait"].iter().all(|key| next[key].is_number())
        };
        if list(&job["operations"]).get(done_before + ends.len()).is_some_and(needs_first_part) {
            ends.pop();
        }
        let (done, steps) = (done_before + ends.len(), list(&job["operations"]).len());
        if done == steps && !is_awaited(&job["name"]) && !jobs.is_empty() {
            continue;
        }
        if !ends.is_empty() && done < steps && random.chance(0.6) {
            job["operations"].as_array_mut().unwrap().drain(..done);
            (job["done"], job["after"]) = (Value::Null, Value::Null);
        } else if let Some(end) = ends.last() {
            let machine = &begun.iter().find(|it| it["job"] == job["name"]).unwrap()["machine"];
            let factory =
                list(&shop["machines"]).iter().find(|it| it["name"] == *machine).map(|it| &it["factory"]);
            job["done"] = json!({"operations": done, "end": end, "factory": factory});
        }
        for operation in job["operations"].as_array_mut().unwrap() {
            let modes = operation["modes"].as_array_mut().unwrap();
            // Modes that differ only in their time are known by their numbers alone.
            let is_alike =
                |a: &Value, b: &Value| (&a["machine"], &a["needs"]) == (&b["machine"], &b["needs"]);
            if modes.iter().all(|a| modes.iter().filter(|b| is_alike(a, b)).count() == 1) {
                random.shuffle(modes);
            }
        }
        jobs.push(job);
    }
    let mut today = shop.clone();
    today["jobs"] = jobs.into();
    today
}

/// All that ran, as one schedule for the `shop` of the first day.
fn whole_story(shop: &Value, operations: &[Value]) -> Value {
    let renumbered = |ran: &Value| {
        let job = list(&shop["jobs"]).iter().find(|job| job["name"] == ran["job"]).unwrap();
        let step = list(&job["operations"]).iter().position(|it| it["name"] == ran["name"]).unwrap();
        let modes = list(&job["operations"][step]["modes"]);
        let needs = |it: &Value| it["needs"].as_object().cloned().unwrap_or_default();
        let is_it =
            |mode: &usize| modes[*mode]["machine"] == ran["machine"] && needs(&modes[*mode]) == needs(ran);
        let stated = ran["mode"].as_u64().unwrap() as usize - 1;
        let mode = [stated].into_iter().chain(0..modes.len()).find(is_it).unwrap();
        let mut ran = ran.clone();
        (ran["operation"], ran["mode"]) = (json!(step + 1), json!(mode + 1));
        ran
    };
    json!({"operations": operations.iter().map(renumbered).collect::<Vec<_>>()})
}

#[test]
fn what_runs_over_a_chain_of_replans_keeps_every_rule_of_the_first_day() {
    let count = std::env::var("SHOPTUNE_FUZZ").map_or(15, |count| count.parse().unwrap());
    // In shop 35 a job with two factories to choose from has a step marked as done, and then left out.
    // In shop 226 two operations that take no time share a moment on one machine, and the changeovers depend on their order.
    for seed in (0..count).chain([35, 226]) {
        let (scratch, mut random) = (tempfile::tempdir().unwrap(), Random::new(seed));
        let (folder, mut shop) = (scratch.path(), random_shop(&mut random));
        let file =
            |day: u64, kind: &str| Contents::of_file(&folder.join(format!("{day}.schedule.{kind}"))).unwrap();
        let mut latest = plan(folder, &shop, &ReplanOptions::default(), "0", seed).unwrap();
        let (mut begun, mut now): (Vec<Value>, i64) = (Vec::new(), 0);
        let is_new = |begun: &[Value], it: &Value| {
            !begun.iter().any(|old| (&old["job"], &old["name"]) == (&it["job"], &it["name"]))
        };
        for day in 1..=3 {
            now += random.between(0, 15);
            let has_begun = |it: &&Value| it["start"].as_i64().unwrap() < now && is_new(&begun, it);
            begun.extend(list(&latest["operations"]).iter().filter(has_begun).cloned().collect::<Vec<_>>());
            if list(&latest["operations"]).is_empty() {
                break;
            }
            let today = export(&shop, &begun, now, &mut random);
            let replan = ReplanOptions {
                earlier: Some(file(day - 1, random.pick(&KINDS))),
                now: Some(now.to_string()),
                ..ReplanOptions::default()
            };
            let case = format!("seed {seed}, day {day}, now {now}:\n{today}\n{latest}");
            latest = plan(folder, &today, &replan, &day.to_string(), day)
                .unwrap_or_else(|it| panic!("{it}\n{case}"));
            for kind in KINDS.into_iter().filter(|_| !list(&latest["operations"]).is_empty()) {
                for options in [&replan, &ReplanOptions::default()] {
                    let objective = checked(&folder.join("shop.json"), &file(day, kind), options);
                    assert_eq!(
                        objective,
                        Ok(latest["objective"].as_f64().unwrap()),
                        "{kind}, {case}\n{latest}"
                    );
                }
            }
        }
        begun.extend(
            list(&latest["operations"]).iter().filter(|it| is_new(&begun, it)).cloned().collect::<Vec<_>>(),
        );
        // A crew may have made a changeover for an operation that a later plan took away, which no schedule can tell.
        if shop["changeover_crews"].is_array() {
            (shop["changeover_crews"], shop["family_setups"]) = (Value::Null, Value::Null);
        }
        std::fs::write(folder.join("first.json"), shop.to_string()).unwrap();
        let story = whole_story(&shop, &begun);
        let verdict = checked(
            &folder.join("first.json"),
            &Contents::new("all.json", story.to_string()),
            &ReplanOptions::default(),
        );
        assert!(verdict.is_ok(), "seed {seed}: {verdict:?}\n{shop}\n{story}");
    }
}

#[test]
fn what_the_plan_has_under_way_gives_way_to_a_running_order_that_needs_its_person() {
    let text = "problem: job-shop\nmachines: [Lathe, Mill]\nresources: {Ann: 1}
jobs: [{operations: [{times: {Lathe: 20}, needs: {Ann: 1}}]}, {operations: [{times: {Mill: 5}, needs: {Ann: 1}}]}]";
    let mut instance = Loader::new(&Notices::default()).read(&Contents::new("shop", text)).unwrap().instance;
    let Shop::Plant(shop) = &mut instance.shop else { panic!("not a plant") };
    let operation = |job, start, end| shoptune_shop::Operation::new(job, 0, 0, vec![job], start, end);
    let mut earlier = [operation(0, 0, 20), operation(1, 20, 25)].map(|it| Planned::of(shop, &it));
    let running = replan::Running { job: 1, step: 0, machine: 1, is_remainder: false };
    replan::admit_running(shop, &mut earlier, &[running], 8);
    let Shop::Plant(resumed) = replan::resume(&instance, &earlier, 8).unwrap().shop else {
        panic!("not a plant")
    };
    assert_eq!(resumed.pins.iter().map(|pin| (pin.job, pin.start)).collect::<Vec<_>>(), [(1, 8)]);
}
