//! Files that hold one instance: documents, and the layouts of public benchmarks.

use serde_json::{Value, json};

use super::*;

fn loader(reading: Option<Reading>) -> Loader {
    Loader { reading, ..Loader::new(&Notices::default()) }
}

#[track_caller]
fn instance(text: &str, loader: Loader) -> Value {
    serde_json::from_str(&to_json(&loader.read(&Contents::new("shop", text)).unwrap().instance)).unwrap()
}

#[track_caller]
fn refuses(text: &str, loader: Loader, cause: &str) {
    let error = loader.read(&Contents::new("shop", text)).err().unwrap().to_string();
    assert!(error.contains(cause) && error.contains("help: "), "{error}");
}

/// The value of `key` for each job, whether or not the jobs are grouped into products.
fn of_each_job(instance: &Value, key: &str) -> Value {
    let groups = instance["products"].as_array().map_or(std::slice::from_ref(instance), Vec::as_slice);
    groups.iter().flat_map(|group| group["jobs"].as_array().unwrap()).map(|job| job[key].clone()).collect()
}

#[test]
fn reads_each_public_layout() {
    let flow_shops = [
        ("3\r\n2\r\n1\t2\r\n3\t4\r\n5\t6\r\n", loader(Some(Reading::Bfsp))),
        ("3 2\n2\n0 1 1 2\n1 4 0 3\n0 5 1 6\n", loader(Some(Reading::Dpfsp))),
        ("3\t2\n2 1\n1 3 5\n2 4 6\n", loader(None)),
        ("3\n2\n2 1\n1 2\n3 4\n5 6\n", loader(None)),
    ];
    for (text, loader) in flow_shops {
        assert_eq!(of_each_job(&instance(text, loader), "times"), json!([[1, 2], [3, 4], [5, 6]]), "{text}");
    }
    let hatami = "3\r 2\r\n2\r\n\r0\r1\r1\r2\r\n0 3 1 4\n0 5 1 6\nNumAssemblySet\r\n2\nProTimeAssemblySet\n1\r7\n2 8\nNumJob_NumSet\n1 2\n2 1\n3 2\n";
    let hatami = instance(hatami, loader(Some(Reading::DabfspFlowtime)));
    assert_eq!([&hatami["assembly"], &hatami["objective"]], ["central", "total-flowtime"]);
    assert_eq!(of_each_job(&hatami, "name"), json!(["J2", "J1", "J3"]));
    let vallada = instance("2 1 1\n1\n0 5\n0 6\nSSD\nM0\n0 3\n4 0\n", loader(None));
    assert_eq!(of_each_job(&vallada, "times"), json!([[5], [6]]));
    assert_eq!(vallada["setups"], json!([[[0, 3], [4, 0]]]));
}

#[test]
fn an_ambiguous_file_asks_for_the_argument_that_settles_it() {
    let square = "2 2\n1 1\n1 2\n3 4\n";
    refuses(square, loader(None), "pass `rows` jobs");
    assert_eq!(
        of_each_job(&instance(square, Loader { rows: Some(Rows::Jobs), ..loader(None) }), "times"),
        json!([[1, 2], [3, 4]])
    );
    assert_eq!(of_each_job(&instance(square, loader(Some(Reading::Hfsp))), "times"), json!([[1, 3], [2, 4]]));
    refuses("3\n2\n1 2\n3 4\n5 6\n", loader(None), "one of: bfsp, dpfsp");
}

#[test]
fn damaged_benchmark_files_are_refused_with_their_line() {
    refuses("1000000000000 5\n1 2 3", loader(None), "line 1: 1000000000000 jobs, but the limit");
    refuses("3\n2\n1 2\n3 x\n5 6\n", loader(Some(Reading::Bfsp)), "line 4: expected a number");
    refuses("3\n2\n1 2\n3 4\n", loader(Some(Reading::Bfsp)), "holds 6 numbers");
    refuses(
        "2 2\n1\n0 1 1 2\n0 3 0 4\n",
        loader(Some(Reading::Dpfsp)),
        "line 4: expected a new machine number",
    );
}

#[test]
fn inconsistent_documents_are_refused_with_line_and_key() {
    let shop = "problem: hybrid-flow-shop\nfactories: [{machines: [2, 1]}, {machines: [1, 2]}]";
    let jobs = [
        ("{times: [1, 1], sizes: [2, 2]}", "line 4: jobs[0].sizes: job J1 is wider than every factory"),
        ("{times: [1]}", "jobs[0].times: it has 1 entries, not 2"),
        ("{times: [1, -1]}", "jobs[0].times[1]: the time -1"),
        ("{times: [1, 9223372036854775807]}", "overflow"),
        ("{times: [1, .nan]}", "jobs[0].times[1]"),
        ("{times: [null, null]}", "skips every stage"),
        ("{name: a, times: [1, 1]}\n  - {name: a, times: [1, 1]}", "`a` is used twice"),
    ];
    for (job, cause) in jobs {
        refuses(&format!("{shop}\njobs:\n  - {job}"), loader(None), cause);
    }
}

#[test]
fn names_that_look_like_numbers_stay_as_typed() {
    let yaml = "problem: hybrid-flow-shop\nfactories: [{machines: [1]}]\njobs: [{name: 1.10, times: [1]}, {name: 007, times: [2.5]}]";
    assert_eq!(of_each_job(&instance(yaml, loader(None)), "name"), json!(["1.10", "007"]));
    let json = r#"{"problem": "hybrid-flow-shop", "factories": [{"machines": [1]}], "jobs": [{"name": 17, "times": [1]}]}"#;
    assert_eq!(of_each_job(&instance(json, loader(None)), "name"), json!(["17"]));
}
