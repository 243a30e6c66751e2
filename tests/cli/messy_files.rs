//! Every reader gives the clean file's result for the forms that files really come in.

use crate::support::{Folder, HYBRID};

/// The text with a byte-order mark, CRLF, UTF-16 of both orders, and Windows-1252.
fn encodings(text: &str) -> [Vec<u8>; 5] {
    let marked = format!("\u{feff}{text}");
    [
        marked.clone().into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ]
}

#[test]
fn every_reader_takes_every_encoding() {
    let folder = Folder::new();
    folder.script("target-runner", "echo ${#5}");
    let files = [
        ("shop.yaml", HYBRID.replace("J1", "Gehäuse"), "convert shop.yaml"),
        ("flow", "2\n3\n1 2 3\n4 5 6\n".into(), "convert flow --as bfsp"),
        ("best.yaml", "# für\nversion: 1\nsolver: cmcs\nparameters:\n  start: coc\n".into(), "solve shop.yaml --config best.yaml --work 99"),
        ("study.yaml", "# für\nsolver: cmcs\ntrain: shop.yaml\nrun_budget: {cpu_ms: 9}\nmax_runs: 9\n".into(), "tune study.yaml --dry-run"),
        ("table.csv", "größe,y\na,1\na,2\né,4\né,7\n".into(), "analyze table.csv --response y --factors größe"),
        ("plant.yaml", "problem: hybrid-flow-shop\nstages: [Säge]\nfactories: [{name: Köln, machines: [2]}]\ncolumns: {job: Nr}\n".into(), ""),
        ("orders.csv", "Nr,Säge\né,1.5\n".into(), "convert orders.csv"),
        ("instances.txt", "é\nb\n".into(), ""),
        ("parameters.txt", "x \"\" c (\"é\", long)\n".into(), ""),
        ("scenario.txt", "trainInstancesDir = \"\"\ntrainInstancesFile = \"instances.txt\"\nmaxExperiments = 99\nseed = 1\n".into(), "tune scenario.txt --dry-run"),
    ];
    files.iter().for_each(|(name, text, _)| folder.write(name, text));
    for (index, (name, text, _)) in files.iter().enumerate() {
        // A file without a command of its own is read by the next one.
        let arguments = files[index..].iter().find(|file| !file.2.is_empty()).unwrap().2;
        let clean = folder.ok(arguments).out;
        for bytes in encodings(text) {
            folder.write(name, bytes);
            assert_eq!(folder.ok(arguments).out, clean, "{name}");
        }
    }
}

#[test]
fn an_untidy_table_reads_as_the_tidy_one_and_an_ambiguous_one_names_the_flag() {
    let folder = Folder::new();
    folder.write("plant.yaml", "problem: hybrid-flow-shop\nstages: [Cut, Weld]\nfactories: [{name: 工場, machines: [2, 1]}]\ncolumns: {job: Order}\n");
    folder.write("tidy.csv", "Order,Cut,Weld\nΑ,1.25,2\nБ,3,4\n");
    folder.write("untidy.csv", "Orders of Monday\n\n; ORDER ;cut;;Weld \n;Α;1,25;;2\n;;;;\n;Б;3;;4\n\n");
    folder.write("doubtful.tsv", "Order\tCut\tWeld\nΑ\t1,250\t2\nБ\t3\t4\n");
    let tidy = folder.ok("convert tidy.csv").out;
    assert_eq!(folder.ok("convert untidy.csv").out, tidy);
    folder.refuses("convert doubtful.tsv", &["1,250", "--decimal"]);
    assert_eq!(folder.ok("convert doubtful.tsv --decimal comma").out, tidy);
}

#[test]
fn analyze_joins_accents_however_composed_and_warns_of_levels_that_look_alike() {
    let folder = Folder::new();
    folder.write("table.csv", "a,y\né,1\ne\u{301},2\nfast,4\nFast,7\n");
    let ending =
        folder.ok("analyze table.csv --response y --factors a --json").saying(&["`fast` and `Fast`"]);
    assert_eq!(ending.json()["anova"][0]["df"], 2);
}

#[test]
fn a_table_of_setups_may_hold_remarks() {
    let folder = Folder::new();
    folder.copy_in("tests/samples/.", ".");
    let plain = folder.ok("convert orders.csv").out;
    folder.write("setups.csv", "from,red,blue,Note\nstart,1,2,cold\nred,0,5,\nblue,6,0,rinse twice\n");
    assert_eq!(folder.ok("convert orders.csv").out, plain);
}
