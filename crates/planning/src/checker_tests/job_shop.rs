//! The rules of job shops, on schedules as another program would write them.

use serde_json::{Value, json};
use shoptune_core::text::Contents;

use crate::earlier::ReplanOptions;
use crate::instance::Loader;
use crate::verify::{Feasibility, verify};

/// Timed on paper for `tests/samples/gears.yaml`. Nut's second operation pauses for Ann, and Gearbox's third for the break.
fn sound() -> Value {
    let operations = [
        ("Shaft", 1, "Lathe 1", 0, 20),
        ("Bush", 1, "Lathe 2", 0, 40),
        ("Bush", 2, "Bench", 30, 50),
        ("Gearbox", 1, "Lathe 1", 20, 80),
        ("Gearbox", 2, "Furnace", 110, 230),
        ("Gearbox", 3, "Lathe 1", 230, 305),
        ("Gearbox", 4, "Bench", 305, 335),
        ("Nut", 1, "Lathe 2", 45, 70),
        ("Nut", 2, "Lathe 2", 75, 140),
    ];
    let entry = |(job, operation, machine, start, end)| json!({"job": job, "operation": operation, "machine": machine, "start": start, "end": end});
    let mut operations = json!(operations.map(entry));
    operations[5]["mode"] = json!(1);
    operations
}

/// What is wrong once `old` is `new` in the instance, and the operation at `index` has the `keys`.
fn fault((old, new): (&str, &str), index: usize, keys: Value) -> Option<String> {
    let (folder, text) = (tempfile::tempdir().unwrap(), include_str!("../../../../tests/samples/gears.yaml"));
    assert!(text.contains(old), "{old}");
    let instance = folder.path().join("gears.yaml");
    std::fs::write(&instance, text.replacen(old, new, 1).replace("start: 2027", "# 2027")).unwrap();
    let mut operations = sound();
    operations[index].as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    let schedule = Contents::new("plan.json", json!({"objective": 5, "operations": operations}).to_string());
    match verify(
        &crate::instance::Source::File(instance),
        &schedule,
        &Loader::new(&Default::default()),
        &ReplanOptions::default(),
    ) {
        Ok(Feasibility::Feasible { .. }) => None,
        Ok(Feasibility::Infeasible { rule }) => Some(rule),
        Err(error) => Some(error.to_string()),
    }
}

#[track_caller]
fn assert_names(fault: Option<String>, rule: &str) {
    assert!(fault.as_ref().is_some_and(|it| it.contains(rule)), "expected `{rule}`, got {fault:?}");
}

#[test]
fn takes_a_schedule_with_only_the_required_keys_or_with_foreign_ones() {
    assert_eq!(fault(("", ""), 0, json!({})), None);
    assert_eq!(
        fault(("", ""), 0, json!({"factory": "north", "stage": null, "needs": ["Bob"], "name": 7})),
        None
    );
    assert_eq!(fault(("", ""), 7, json!({"changeover": {"start": 40, "end": 45}})), None);
}

#[test]
fn names_each_rule_that_a_changed_schedule_breaks() {
    let cases = [
        (0, json!({"operation": 2}), "job Shaft at operation 2 is scheduled, but the job has 1 operation"),
        (0, json!({"operation": null}), "operations[0]: the key `operation` is missing"),
        (0, json!({"machine": "Lathe 9"}), "the instance has no machine `Lathe 9`"),
        (0, json!({"machine": "Bench"}), "is on machine Bench, which cannot run it"),
        (8, json!({"operation": 1}), "job Nut at operation 1 (10 Turning) is scheduled twice"),
        (5, json!({"mode": null}), "has 2 modes on machine Lathe 1, and names none"),
        (5, json!({"mode": 3}), "has no mode 3 on machine Lathe 1"),
        (5, json!({"mode": "first"}), "operations[5].mode: it holds \"first\""),
        (
            5,
            json!({"mode": 2}),
            "has 45 of open time on machine Lathe 1, but its processing time there is 50",
        ),
        (
            8,
            json!({"end": 110}),
            "has 25 of open time on machine Lathe 2, but its processing time there is 35",
        ),
        (
            4,
            json!({"start": 109, "end": 229}),
            "starts at 109 on machine Furnace, but must wait 30 after its previous operation ends at 80",
        ),
        (2, json!({"start": 19, "end": 39}), "before the first part of its previous operation is done at 20"),
        (2, json!({"start": 29, "end": 49}), "ends at 49, but its last part arrives at 40 and takes 10"),
        (
            7,
            json!({"changeover": {"start": 39, "end": 44}}),
            "is from 39 to 44, but must lie between 40 and 45",
        ),
        (
            7,
            json!({"changeover": {"start": 40, "end": 44}}),
            "takes 5, but the machine and its crew are both there for only 4",
        ),
    ];
    for (index, keys, rule) in cases {
        assert_names(fault(("", ""), index, keys), rule);
    }
}

#[test]
fn names_each_rule_of_a_stricter_shop() {
    let cases = [
        (
            "min_wait: 30, max_wait: 90",
            "max_wait: 29",
            "begins at 110, 30 after its previous operation ends, but may wait 29 at most",
        ),
        (
            "{from: 240, to: 270}",
            "{from: 240, to: 270}\n  - {from: 42, to: 43, resources: [Setters]}",
            "both there for only 4",
        ),
        ("family: brass}", "family: brass, unbroken: true}", "may not pause, but has 30 of closed time"),
        (
            "after: [Shaft]",
            "after: [Bush]",
            "job Gearbox at operation 1 (10 Turning) starts at 20 on machine Lathe 1, before job Bush ends at 50",
        ),
        ("job: Bush, min_wait: 10", "job: Bush, min_wait: 256", "must wait 256 after job Bush ends at 50"),
        (
            "{from: 180, to: 240,",
            "{from: 30, to: 240,",
            "at 30, 2 of Operators are needed where there are 1: by job Bush at operation 1",
        ),
        (
            "{Lathe 1: 60, Lathe 2: 70}, needs: {",
            "{Lathe 1: 60}, needs: {Setters: 1, ",
            "2 of Setters are needed where there are 1: by the changeover for job Nut",
        ),
        (
            "[20, 5, 0]]",
            "[20, null, 0]]",
            "is brass and follows bronze on machine Lathe 2, which is forbidden",
        ),
        (
            "after: [Shaft]",
            "pinned: [{machine: Lathe 1, operation: 3, mode: 2, start: 230}]",
            "too few of Operators",
        ),
        (
            "after: [Shaft]",
            "pinned: [{machine: Bench, start: 306}]",
            "must stay on machine Bench and start at 306",
        ),
    ];
    for (old, new, rule) in cases {
        assert_names(fault((old, new), 0, json!({})), rule);
    }
}
