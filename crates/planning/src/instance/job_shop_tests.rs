//! Job shops and flow plants with rules: their documents, their public layouts, and what is refused of them.

use serde_json::{Value, json};

use super::*;

const SHOP: &str = "problem: job-shop\nmachines: [Lathe, Mill]\nresources: {Ann: 1, Fitters: 2}\n";
const SETUPS: &str = "family_setups: {families: [red, blue], between: [[[0, 9], [null, 0]]]}\n";
const FLOW: &str =
    "problem: hybrid-flow-shop\nfactories: [{machines: [2, 1], machine_names: [Saw 1, Saw 2, Oven]}]\n";

/// The instance, and the warnings.
fn read_as(text: &str, reading: Option<Reading>) -> Result<(Loaded, String)> {
    let notices = Notices::default();
    let loaded = Loader { reading, ..Loader::new(&notices) }.read(&Contents::new("shop", text))?;
    Ok((loaded, notices.take().into_iter().map(|notice| notice.text).collect()))
}

#[track_caller]
fn read(text: &str) -> Instance {
    read_as(text, None).unwrap().0.instance
}

#[track_caller]
fn document(text: &str) -> Value {
    serde_json::from_str(&to_json(&read(text))).unwrap()
}

#[track_caller]
fn refuses(text: &str, cause: &str) {
    let error = read_as(text, None).err().unwrap_or_else(|| panic!("no `{cause}` for\n{text}"));
    assert!(error.to_string().contains(cause) && error.exit_status() == 2, "expected `{cause}`, got {error}");
}

fn routes(text: &str) -> Value {
    let times = |job: &Value| {
        job["operations"].as_array().unwrap().iter().map(|it| it["times"].clone()).collect::<Value>()
    };
    document(text)["jobs"].as_array().unwrap().iter().map(times).collect()
}

#[test]
fn a_converted_document_has_the_same_digest() {
    let flow = format!(
        "{FLOW}resources: {{Ann: 1}}\nclosed: [{{from: 5, to: 9, machines: [Oven]}}, {{from: 9, to: 12}}]
jobs: [{{name: A, times: [2.5, 3]}}, {{after: [A], operations: [null, {{times: 4, needs: {{Ann: 1}}}}]}}]"
    );
    let two_factories = "problem: job-shop
machines: [{name: A, factory: north}, {name: B, factory: south}, {name: C, factory: north}]
jobs: [{operations: [{times: {A: 1, B: 2}}, {modes: [{machine: C, time: 1}, {machine: B, time: 2}]}],
        done: {operations: 1, end: 3, factory: north}, pinned: [{machine: C, start: 8}]}]";
    for text in [include_str!("../../../../tests/samples/gears.yaml"), &flow, two_factories] {
        let (instance, again) = (read(text), read(&to_json(&read(text))));
        assert_eq!(
            (again.form(), again.digest(), again.names),
            (Form::JobShop, instance.digest(), instance.names)
        );
    }
}

#[test]
fn any_key_of_the_rules_gives_a_flow_plant_the_job_shops_form() {
    let jobs = "jobs: [{family: red, times: [1, 1]}]\n";
    assert_eq!(read(&format!("{FLOW}{jobs}")).form(), Form::Plant);
    for keys in ["resources: {}", "changeover_crews: []", SETUPS] {
        assert_eq!(read(&format!("{FLOW}{jobs}{keys}")).form(), Form::JobShop, "{keys}");
    }
    assert_eq!(read(&format!("{FLOW}jobs: [{{times: [1, 1], after: []}}]")).form(), Form::JobShop);
}

#[test]
fn changeover_tables_follow_the_machines_as_they_are_listed() {
    let shop = document(
        "problem: job-shop
machines: [{name: A, factory: north}, {name: B, factory: south}, {name: C, factory: north}]
family_setups: {families: [red], between: [[[1]], [[2]], [[3]]]}
jobs: [{family: red, operations: [{times: {A: 1}}]}]",
    );
    assert_eq!(shop["machines"][1]["name"], "C");
    assert_eq!(shop["family_setups"]["between"], json!([[[1]], [[3]], [[2]]]));
}

#[test]
fn machines_and_awaited_jobs_may_be_named_by_numbers() {
    let shop = document(
        "problem: job-shop\nmachines: [10, 20]
jobs: [{name: 4711, operations: [{times: {10: 1}}]}, {after: [4711], operations: [{modes: [{machine: 20, time: 1}]}]}]",
    );
    assert_eq!((&shop["machines"], &shop["jobs"][1]["after"]), (&json!(["10", "20"]), &json!(["4711"])));
}

#[test]
fn modes_of_those_who_never_come_are_dropped() {
    let modes = "[{machine: Lathe, time: 1, needs: {Ann: 1}}, {machine: Mill, time: 2}]";
    let shop = document(&format!(
        "{SHOP}closed: [{{from: 0, resources: [Ann]}}]\njobs: [{{operations: [{{modes: {modes}}}]}}]"
    ));
    assert_eq!(shop["jobs"][0]["operations"][0]["modes"], json!([{"machine": "Mill", "time": 2}]));
}

#[test]
fn each_misuse_of_an_operations_keys_is_refused_in_its_place() {
    let cases = [
        ("{}", "operations[1]: an operation of job A has neither `times` nor `modes`"),
        ("null", "an operation of job A is empty"),
        ("{times: 5}", "operations[1].times: the time names no machine"),
        ("{times: {}}", "no machine can run job A at operation 2"),
        ("{modes: []}", "no machine can run job A at operation 2"),
        ("{times: {Mil: 5}}", "did you mean `Mill`"),
        ("{times: {Mill: 5}, modes: []}", "has both `times` and `modes`"),
        ("{modes: [{machine: Mill, time: -1}]}", "modes[0].time: the time -1"),
        ("{times: {Mill: 5}, needs: {Anne: 1}}", "did you mean `Ann`"),
        ("{times: {Mill: 5}, needs: {Ann: 9999999999}}", "but the limit is"),
        ("{needs: {Ann: 1}, modes: [{machine: Mill, time: 1, needs: {Ann: 1}}]}", "and again by its mode"),
        ("{times: {Mill: 5}, min_wait: -1}", "operations[1].min_wait: the time -1"),
        ("{times: {Mill: 5}, first_part: 25}", "first_part: 25 is no share of job A"),
        ("{times: {Mill: 5}, after: [B]}", "job A waits for `B`, which is not among the jobs"),
        ("{times: {Mill: 5}, after: [1.5]}", "put it in quotes"),
    ];
    for (operation, cause) in cases {
        refuses(
            &format!("{SHOP}jobs: [{{name: A, operations: [{{times: {{Lathe: 1}}}}, {operation}]}}]"),
            cause,
        );
    }
}

#[test]
fn each_misuse_of_the_other_keys_is_refused() {
    let twice = "operations: [{times: {Lathe: 1}}, {times: {Lathe: 2}}]";
    let of_jobs = [
        ("times: [1, 2]".to_owned(), "job A has no `operations`"),
        (format!("{twice}, times: [1, 2]"), "has both `times` and `operations`"),
        (format!("{twice}, sizes: [2, 1]"), "holds several machines at once"),
        (format!("{twice}, done: {{operations: 3}}"), "3 operations are done, of 2"),
        (format!("{twice}, done: {{end: 3}}"), "the key `operations` is missing"),
        (format!("{twice}, pinned: [{{machine: Lathe, start: 5}}]"), "can run operations 1 and 2 of job A"),
        (format!("{twice}, pinned: [{{machine: Mill, start: 5}}]"), "can run nothing that is left of it"),
        (
            format!("{twice}, pinned: [{{machine: Lathe, operation: 3, start: 5}}]"),
            "job A has no operation 3",
        ),
        (format!("{twice}, pinned: [{{machine: Lathe, operation: 1, mode: 1, start: 5}}]"), "has no `modes`"),
    ];
    for (keys, cause) in of_jobs {
        refuses(&format!("{SHOP}jobs: [{{name: A, {keys}}}]"), cause);
    }
    let of_the_shop = [
        ("factories: [{machines: [1]}]", "a job shop does not list its factories"),
        ("stages: [Cut]", "stages: this problem has no such key"),
        ("closed: [{from: 1, to: 2, present: 1}]", "only resources can be present in part"),
        ("closed: [{from: 1, to: 2, resources: []}]", "no resource is listed"),
        (
            "closed: [{from: 1, to: 2, resources: [Ann], present: 2}]",
            "2 of Ann are present, and the plant has 1",
        ),
        ("closed: [{from: 1, resources: [Ann]}]", "resource Ann is away from 1 and never comes back"),
        (
            "changeover_crews: [{needs: {Ann: 1}}, {needs: {Ann: 1}, machines: [Mill]}]",
            "Mill are given Ann twice",
        ),
        ("changeover_crews: [{needs: {Ann: 2}}]", "a changeover on machine Lathe needs 2 of Ann"),
    ];
    for (keys, cause) in of_the_shop {
        refuses(&format!("{SHOP}{keys}\njobs: [{{{twice}}}]"), cause);
    }
    refuses("problem: job-shop\nmachines: [A, {name: B, factory: x}]", "machine A has no `factory`");
    refuses("problem: job-shop\nmachines: [A, A]", "`A` is used twice");
    refuses(&format!("{FLOW}machines: [A]"), "machines: this problem has no such key");
    refuses(&format!("{FLOW}jobs: [{{operations: [{{times: 1}}]}}]"), "it has 1 entries, not 2");
    refuses(
        &format!("{FLOW}jobs: [{{operations: [{{times: {{Oven: 1}}}}, null]}}]"),
        "Oven is at stage 2, not 1",
    );
    refuses(
        &format!("{FLOW}jobs: [{{operations: [{{times: 1, needs: {{Ann: 1}}}}, null]}}]"),
        "resources: {Ann: 1}",
    );
    refuses(
        &format!("{FLOW}resources: {{}}\njobs: [{{times: [1, 1], sizes: [2, 1]}}]"),
        "job J1 at stage 1 holds several",
    );
    refuses("problem: parallel-machines\nresources: {Ann: 1}", "resources: this problem has no such key");
}

#[test]
fn what_no_schedule_can_keep_is_refused_with_the_job() {
    let (lathe, mill) = ("times: {Lathe: 5}", "times: {Mill: 5}");
    let cases = [
        (format!("{{name: A, after: [A], operations: [{{{lathe}}}]}}"), "job A waits for itself"),
        (
            format!("{{name: A, after: [B], operations: [{{{lathe}}}]}}, {{name: B, operations: [{{{lathe}}}, {{{mill}, after: [A]}}]}}"),
            "job A waits for B, which waits for A",
        ),
        (
            format!("{{name: A, operations: [{{name: Turning, {lathe}, needs: {{Fitters: 3}}}}]}}"),
            "job A at operation 1 (Turning) needs 3 of Fitters, and the plant has 2",
        ),
        (
            format!("{{name: A, operations: [{{{lathe}}}, {{{mill}, min_wait: 5, max_wait: 4}}]}}"),
            "job A at operation 2 must wait 5 at least, but 4 at most",
        ),
        (
            format!("{{name: A, operations: [{{{lathe}}}, {{{mill}, max_wait: 2}}], pinned: [{{machine: Lathe, start: 0}}, {{machine: Mill, start: 8}}]}}"),
            "job A at operation 2 must start by 7 to keep its longest wait, but cannot start before 8",
        ),
        (
            format!("{{name: A, operations: [{{{lathe}}}, {{{mill}, max_wait: 2}}], done: {{operations: 1, end: -3}}, release: -9}}"),
            "job A at operation 2 must start by -1",
        ),
        (
            format!("{{name: A, operations: [{{{lathe}}}]}}, {{name: B, after: [A], operations: [{{{mill}}}], pinned: [{{machine: Mill, start: 4}}]}}"),
            "job B is pinned to machine Mill at 4, but it cannot be there before 5",
        ),
        (
            format!(
                "{{name: A, operations: [{{{lathe}, needs: {{Ann: 1}}}}], pinned: [{{machine: Lathe, start: 0}}]}},
                 {{name: B, operations: [{{{mill}, needs: {{Ann: 1}}}}], pinned: [{{machine: Mill, start: 4}}]}}"
            ),
            "job B is pinned to machine Mill at 4, but too few of Ann are free",
        ),
        (
            format!("{{name: A, operations: [{{{lathe}, unbroken: true}}], pinned: [{{machine: Lathe, start: 98}}]}}"),
            "job A is pinned to machine Lathe at 98, but it may not pause",
        ),
    ];
    for (jobs, cause) in cases {
        refuses(&format!("{SHOP}closed: [{{from: 100, to: 110}}]\njobs: [{jobs}]"), cause);
    }
    let on_one_machine = |first: &str, then: &str, wait: u32| {
        format!(
            "{SHOP}{SETUPS}jobs: [{{name: A, family: {first}, operations: [{{{lathe}}}, {{{lathe}, family: {then}, max_wait: {wait}}}]}}]"
        )
    };
    refuses(
        &on_one_machine("red", "blue", 8),
        "job A at operation 2 may wait 8 at most, but it stays on machine Lathe",
    );
    refuses(
        &on_one_machine("blue", "red", 0),
        "job A at operation 2 may not wait, but it stays on machine Lathe",
    );
    let away = format!(
        "{SHOP}closed: [{{from: 0, resources: [Ann]}}]\njobs: [{{name: A, operations: [{{{lathe}, needs: {{Ann: 1}}}}]}}]"
    );
    refuses(&away, "job A needs Ann, which is away for good");
}

#[test]
fn rules_that_cannot_act_as_written_are_warned_of() {
    let warnings = |keys: &str, operation: &str| {
        let text =
            format!("{SHOP}{keys}\njobs: [{{name: A, operations: [{{times: {{Lathe: 50}}, {operation}}}]}}]");
        read_as(&text, None).unwrap().1
    };
    assert_eq!(warnings("", "max_wait: 0"), "");
    assert!(warnings("", "min_wait: 5").contains("the first operation of job A follows no other"));
    let shifts =
        |length: u32| format!("closed: [{{from: 40, to: 100}}, {{from: {}, to: 200}}]", 100 + length);
    assert_eq!(warnings(&shifts(50), "unbroken: true"), "");
    assert!(
        warnings(&shifts(49), "unbroken: true").contains("job A may not pause and is longer than any shift")
    );
}

#[test]
fn reads_the_variations_of_the_classic_layout() {
    let texts = [
        "2 3\n0 4 2 5 1 3\n2 6 1 2 0 7\n",
        "#+++\n# problem: two jobs\n2 3 # jobs and machines\r\n 0 4\t2 5 1 3 \r\n\r\n2 6 1 2 0 7\r\n\u{1a}",
        "2\n3\n1 4 3 5 2 3\n3 6 2 2 1 7",
        "2 3\n0 4 2 5\n1 3 2 6\n1 2 0 7\n",
        "2 3\n0 4 2 5 1 3 -1 -1\n2 6 1 2 0 7 -1 -1\n",
        "2 3\n4 5 3\n6 2 7\n1 3 2\n3 2 1\n",
        "Nb of jobs, Nb of Machines, Time seed\n2 3 8406 3981 15 12\nTimes\n4 5 3\n6 2 7\nMachines\n1 3 2\n3 2 1\n",
        " instance two\n +++++\n Two jobs\n 2 3\n 0 4 2 5 1 3\n 2 6 1 2 0 7\n +++++\n",
    ];
    for text in texts {
        let expected = json!([[{"M1": 4}, {"M3": 5}, {"M2": 3}], [{"M3": 6}, {"M2": 2}, {"M1": 7}]]);
        assert_eq!(routes(text), expected, "{text}");
    }
    assert_eq!(routes("2 2\n0 4 1 5 0 3\n1 6\n"), json!([[{"M1": 4}, {"M2": 5}, {"M1": 3}], [{"M2": 6}]]));
    assert!(
        read_as("3 2\n1 4 0 5\n0 1 1 2\n1 6\n", None).unwrap().1.contains("check that the file is complete")
    );
}

#[test]
fn reads_the_variations_of_the_flexible_layouts() {
    let texts = [
        "2 3 1.5\n2 2 1 4 2 6 1 3 5\n1 1 3 7\n",
        "2\t3\t2\r\n2 2 1 4 2 6 1 3 5\r\n1 1 3 7\r\n\r\n",
        "2 3\n2 2 0 4 1 6 1 2 5\n1 1 2 7\n",
        "2 3 1,5\n2\n2 1 4 2 6\n1 3 5\n1\n1 3 7\n",
    ];
    for text in texts {
        assert_eq!(routes(text), json!([[{"M1": 4, "M2": 6}, {"M3": 5}], [{"M3": 7}]]), "{text}");
    }
    let workers = document("1 2 2\n1 2 1 2 1 5 2 6 2 1 2 7\n");
    let mode = |machine, time, worker: &str| json!({"machine": machine, "time": time, "needs": {worker: 1}});
    let modes = json!([mode("M1", 5, "W1"), mode("M1", 6, "W2"), mode("M2", 7, "W2")]);
    assert_eq!(workers["jobs"][0]["operations"][0]["modes"], modes);
    let setups = document("2 2 1.5\n1 2 1 4 2 6\n1 1 1 7\n\n1 2\n3 4\n5 1000000\n1000000 1000000\n");
    assert_eq!(setups["family_setups"]["between"], json!([[[1, 2], [3, 4]], [[5, 0], [0, 0]]]));
    assert_eq!(setups["jobs"][1]["family"], "J2.1");
}

#[test]
fn a_flow_shop_is_a_job_shop_only_when_asked() {
    let text = "2 2\n0 4 1 5\n0 6 1 2\n";
    refuses(text, "one of: bfsp, dpfsp");
    assert_eq!(read_as(text, Some(Reading::Jsp)).unwrap().0.instance.form(), Form::JobShop);
    // These times would also do as pairs of machine and time.
    assert_eq!(
        read_as("3 2\n1 4\n0 5\n1 6\n", Some(Reading::Dpfsp)).unwrap().0.instance.form(),
        Form::Permutation
    );
}

#[test]
fn damaged_job_shop_files_are_refused_with_their_line() {
    refuses(
        "# two\n3 2\n0 4 1 5 0 1\n1 6 0\n1 1\n",
        "line 4: expected a number, 0 or more, found the end of the line",
    );
    refuses("3 3 1.5\n2 2 1 4 2 6 1 3 5\n1 1 3 7\n", "expected job 3 of 3, found the end of the file");
    refuses(
        "2 3 1.5\n2 2 1 4 2 6 1 3 5\n1 1 4 7\n",
        "line 3: expected the number of a machine, of 3, found `4`",
    );
    refuses("2 3 1.5\n2 2 1 4 2 6 1 3 5\n1 1 3 7\n1 2 3\n", "line 4: 3 numbers follow the 2 jobs");
    let misread = read_as("2 3 1.5\n2 2 1 4 2 6 1 3 5\n1 1 3 7\n", Some(Reading::Jsp)).err().unwrap();
    assert!(misread.to_string().contains("pass it with `fjsp`"), "{misread}");
}
