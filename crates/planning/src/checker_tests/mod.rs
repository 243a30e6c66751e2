//! The checker's rules for plants, on an instance file. They stand here because the checker's own crate reads no files.

mod job_shop;

use shoptune_shop::check::{verified_measures, verify};
use shoptune_shop::plant::{replan, samples};
use shoptune_shop::{Instance, Operation, Schedule, Shop, Time};

use crate::instance::file::InstanceFile;

type Damage = fn(&mut Schedule);

fn shift(schedule: &mut Schedule, job: usize, stage: usize, by: Time) {
    let operation =
        schedule.operations.iter_mut().find(|o| (o.job + 1, o.stage + 1) == (job, stage)).unwrap();
    operation.start += by;
    operation.end += by;
}

fn works() -> Instance {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/samples/works.yaml");
    serde_yaml::from_str::<InstanceFile>(&std::fs::read_to_string(path).unwrap())
        .unwrap()
        .build(&Default::default())
        .unwrap()
}

/// A weight of 1.5 makes the ticks half minutes.
const MINUTE: Time = 2;

/// Timed on paper. D pauses from 20 to 30 on its saw, and B in the oven.
fn sound() -> Schedule {
    let operation = |job, stage, machine, start: Time, end: Time| {
        Operation::new(job, 0, stage, vec![machine], start * MINUTE, end * MINUTE)
    };
    let operations = vec![
        operation(0, 0, 0, 1, 5),
        operation(1, 0, 1, 3, 10),
        operation(3, 0, 0, 18, 33),
        operation(2, 1, 0, 2, 6),
        operation(0, 1, 0, 6, 11),
        operation(1, 1, 0, 16, 32),
    ];
    // B is 7 minutes late, with a weight of 1.5.
    Schedule { objective: 21, operations, assemblies: Vec::new() }
}

#[test]
fn measures_a_plant_from_its_times() {
    let (instance, measures) = (works(), verified_measures(&works(), &sound()).unwrap());
    assert_eq!(
        instance.describe_all(&measures),
        "makespan 33 minutes, total flowtime 80 minutes, weighted tardiness 10.5 minutes, late jobs 1.5, \
         setup time 12 minutes"
    );
}

#[test]
fn names_each_broken_rule_of_a_plant() {
    let cases: [(Damage, &str); 11] = [
        (|s| s.objective += 1, "states the objective 11"),
        (|s| s.operations[1].machines = vec![0], "job B at Sawing is on machine Saw 1, which cannot run it"),
        (
            |s| s.operations[0].machines = vec![1],
            "has 4 of open time on machine Saw 2, but its processing time there is 6",
        ),
        (|s| s.operations[5].end = 22 * MINUTE, "job B at Baking has 4 of open time on machine Oven"),
        (
            |s| shift(s, 1, 1, -MINUTE),
            "leaves 0 of open time for a changeover of 1 after the machine is free",
        ),
        (|s| shift(s, 2, 2, -MINUTE), "leaves 4 of open time for a changeover of 5 after job A ends at 11"),
        (|s| shift(s, 2, 1, -MINUTE), "starts at 2 on machine Saw 2, before the machine is free at 3"),
        (|s| shift(s, 1, 2, -MINUTE), "starts at 5 on machine Oven, before job C ends at 6"),
        (
            |s| shift(s, 3, 2, -MINUTE),
            "job C at Baking starts at 1 on machine Oven, before its previous stage ends at 2",
        ),
        (|s| shift(s, 4, 1, MINUTE), "job D at Sawing must stay on machine Saw 1 and start at 18"),
        (|s| s.operations[3].stage = 0, "job C at Sawing is scheduled, but it is done"),
    ];
    for (damage, rule) in cases {
        let mut schedule = sound();
        damage(&mut schedule);
        let broken = verify(&works(), &schedule).expect_err(rule);
        assert!(broken.contains(rule), "expected `{rule}`, got `{broken}`");
    }
}

#[test]
fn nothing_starts_before_its_release() {
    let mut instance = works();
    let Shop::Plant(shop) = &mut instance.shop else { panic!("not a plant") };
    shop.orders[0].release = 2 * MINUTE;
    assert_eq!(
        verify(&instance, &sound()),
        Err("job A at Sawing starts at 1 on machine Saw 1, before its release at 2".into())
    );
}

#[test]
fn after_replanning_only_the_changeover_that_was_planned_can_have_begun() {
    let instance = works();
    let Shop::Plant(shop) = &instance.shop else { panic!("not a plant") };
    let mut earlier = samples::planned(shop, &sound());
    assert_eq!(verify(&replan::resume(&instance, &earlier, 14 * MINUTE).unwrap(), &sound()), Ok(21));
    earlier.pop();
    let broken = verify(&replan::resume(&instance, &earlier, 14 * MINUTE).unwrap(), &sound()).unwrap_err();
    assert!(
        broken.contains("leaves 2 of open time for a changeover of 5 after planning resumes at 14"),
        "{broken}"
    );
}
