use super::*;
use crate::random::Random;
use crate::shop::{Shop, samples};

fn load(name: &str, text: &str, loader: &Loader) -> Result<Instance> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    loader.load(&folder.path().join(name)).map(|loaded| loaded.instance)
}

fn reading(reading: Reading) -> Loader {
    Loader { reading: Some(reading), ..Loader::default() }
}

fn refusal(text: &str, loader: &Loader) -> String {
    load("a", text, loader).unwrap_err().to_string()
}

fn times(instance: Instance) -> Vec<i64> {
    match instance.shop {
        Shop::Hybrid(shop) => shop
            .all_jobs()
            .flat_map(|job| (0..shop.stages).map(|stage| shop.time(job, stage)).collect::<Vec<_>>())
            .collect(),
        Shop::Assembly(shop) => shop.times,
        Shop::Parallel(shop) => shop.times,
        Shop::Plant(shop) => shop.times,
    }
}

#[test]
fn written_instances_read_back_the_same() {
    let mut random = Random::new(1);
    for form in Form::ALL.into_iter().cycle().take(210) {
        let mut instance = samples::instance(form, 6, &mut random);
        instance.scale.ticks_per_unit = random.pick(&[1, 4, 60]);
        let json = to_json(&instance);
        let again = load("a.json", &json, &Loader::default()).unwrap();
        assert_eq!(to_json(&again), json);
    }
}

#[test]
fn reads_each_public_layout() {
    let all = [1, 2, 3, 4, 5, 6];
    assert_eq!(
        times(load("J3M2", "3\r\n2\r\n1\t2\r\n3\t4\r\n5\t6\r\n", &reading(Reading::Bfsp)).unwrap()),
        all
    );
    assert_eq!(
        times(load("a.txt", "3 2\n2\n0 1 1 2\n1 4 0 3\n0 5 1 6\n", &reading(Reading::Dpfsp)).unwrap()),
        all
    );
    assert_eq!(times(load("a.txt", "3\t2\n2 1\n1 3 5\n2 4 6\n", &Loader::default()).unwrap()), all);
    assert_eq!(times(load("a.txt", "3\n2\n2 1\n1 2\n3 4\n5 6\n", &Loader::default()).unwrap()), all);
    let hatami = "3\r 2\r\n2\r\n\r0\r1\r1\r2\r\n0 3 1 4\n0 5 1 6\nNumAssemblySet\r\n2\nProTimeAssemblySet\n1\r7\n2 8\nNumJob_NumSet\n1 2\n2 1\n3 2\n";
    let instance = load("a b.txt", hatami, &reading(Reading::DabfspFlowtime)).unwrap();
    assert_eq!(
        (instance.form(), instance.names.jobs.clone()),
        (Form::CentralFlowtime, ["J2", "J1", "J3"].map(String::from).to_vec())
    );
    let Shop::Parallel(shop) =
        load("a", "2 1 1\n1\n0 5\n0 6\nSSD\nM0\n0 3\n4 0\n", &Loader::default()).unwrap().shop
    else {
        panic!("not parallel")
    };
    assert_eq!([shop.load(0, &[0, 1]), shop.load(0, &[1, 0])], [14, 15]);
}

#[test]
fn an_ambiguous_file_asks_for_the_flag_that_settles_it() {
    let square = "2 2\n1 1\n1 2\n3 4\n";
    assert!(refusal(square, &Loader::default()).contains("--rows"));
    assert_eq!(
        times(load("a", square, &Loader { rows: Some(Rows::Jobs), ..Loader::default() }).unwrap()),
        [1, 2, 3, 4]
    );
    assert_eq!(times(load("a", square, &reading(Reading::Hfsp)).unwrap()), [1, 3, 2, 4]);
    assert!(refusal("3\n2\n1 2\n3 4\n5 6\n", &Loader::default()).contains("one of: bfsp, dpfsp"));
}

#[test]
fn damaged_benchmark_files_are_refused_with_their_line() {
    assert!(
        refusal("1000000000000 5\n1 2 3", &Loader::default())
            .contains("line 1: 1000000000000 jobs, but the limit")
    );
    assert!(refusal("3\n2\n1 2\n3 x\n5 6\n", &reading(Reading::Bfsp)).contains("line 4: expected a number"));
    assert!(refusal("3\n2\n1 2\n3 4\n", &reading(Reading::Bfsp)).contains("holds 6 numbers"));
    assert!(
        refusal("2 2\n1\n0 1 1 2\n0 3 0 4\n", &reading(Reading::Dpfsp))
            .contains("line 4: expected a new machine number")
    );
}

#[test]
fn inconsistent_documents_are_refused_with_line_and_key() {
    let hybrid = |job: &str| {
        refusal(
            &format!(
                "problem: hybrid-flow-shop\nfactories: [{{machines: [2, 1]}}, {{machines: [1, 2]}}]\njobs:\n  - {job}"
            ),
            &Loader::default(),
        )
    };
    assert!(
        hybrid("{times: [1, 1], sizes: [2, 2]}")
            .contains("line 4: jobs[0].sizes: job J1 is wider than every factory")
    );
    assert!(hybrid("{times: [1]}").contains("jobs[0].times: it has 1 entries, not 2"));
    assert!(hybrid("{times: [1, -1]}").contains("jobs[0].times[1]: the time -1"));
    assert!(hybrid("{times: [1, 9223372036854775807]}").contains("overflow"));
    assert!(hybrid("{times: [1, .nan]}").contains("jobs[0].times[1]"));
    assert!(hybrid("{times: [null, null]}").contains("skips every stage"));
    assert!(hybrid("{name: a, times: [1, 1]}\n  - {name: a, times: [1, 1]}").contains("`a` is used twice"));
}

#[test]
fn names_that_look_like_numbers_stay_as_typed() {
    let yaml = "problem: hybrid-flow-shop\nfactories: [{machines: [1]}]\njobs: [{name: 1.10, times: [1]}, {name: 007, times: [2.5]}]";
    assert_eq!(load("a.yaml", yaml, &Loader::default()).unwrap().names.jobs, ["1.10", "007"]);
    let json = r#"{"problem": "hybrid-flow-shop", "factories": [{"machines": [1]}], "jobs": [{"name": 17, "times": [1]}]}"#;
    assert_eq!(load("a.json", json, &Loader::default()).unwrap().names.jobs, ["17"]);
}
