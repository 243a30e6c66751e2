//! Seeded mutations of a sample of each format. `SHOPTUNE_FUZZ=5000` makes that many of each.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use crate::support::Folder;

const READERS: [(&str, &str); 34] = [
    ("hybrid.yaml", "solve hybrid.yaml --work 999 --out out"),
    ("assembly.json", "solve assembly.json --work 999 --out out"),
    ("parallel.yaml", "solve parallel.yaml --work 999 --out out"),
    ("hatami.txt", "solve hatami.txt --as dabfsp-makespan --work 999"),
    ("vallada.txt", "solve vallada.txt --work 999"),
    ("taillard.txt", "solve taillard.txt --as dpfsp --work 999"),
    ("library.txt", "solve library.txt --as bfsp --work 999"),
    ("carlier.txt", "solve carlier.txt --as hfsp --work 999"),
    ("orders.csv", "solve orders.csv --work 999 --out out"),
    ("setups.csv", "solve orders.csv --work 999"),
    ("plant.yaml", "solve orders.csv --work 999"),
    ("dated/plant.yaml", "solve dated/orders.csv --work 999 --out out"),
    ("dated/orders.csv", "solve dated/orders.csv --work 999 --out out"),
    ("dated/routing.csv", "solve dated/orders.csv --work 999"),
    ("dated/edited.csv", "check dated/orders.csv dated/edited.csv"),
    ("results.csv", "analyze results.csv --response cost --factors heat,method --out out"),
    ("study.yaml", "tune study.yaml --dry-run"),
    ("best.yaml", "solve hybrid.yaml --config best.yaml --work 999"),
    ("scenario.txt", "tune scenario.txt --dry-run"),
    ("parameters.txt", "tune scenario.txt --check"),
    ("configurations.txt", "tune scenario.txt --dry-run"),
    ("instances.txt", "tune scenario.txt --dry-run"),
    ("space.pcs", "tune program.yaml --check"),
    ("schedule.json", "check parallel.yaml schedule.json"),
    ("gears.yaml", "solve gears.yaml --work 999 --out out"),
    ("cured.yaml", "solve cured.yaml --work 999 --out out"),
    ("classic.txt", "solve classic.txt --work 999"),
    ("setups.fjs", "solve setups.fjs --work 999"),
    ("workers.fjs", "solve workers.fjs --work 999"),
    ("plans/gears.schedule.json", "check gears.yaml plans/gears.schedule.json"),
    ("plans/gears.schedule.csv", "check gears.yaml plans/gears.schedule.csv"),
    (
        "plans/later.yaml",
        "solve plans/later.yaml --from plans/gears.schedule.json --now 90 --work 999 --out out",
    ),
    ("plans/later.schedule.json", "check plans/later.yaml plans/later.schedule.json"),
    (
        "plans/gears.schedule.json",
        "solve gears.yaml --from plans/gears.schedule.json --now 72 --work 999 --out out",
    ),
];

const NASTY: [&str; 28] = [
    "",
    "0",
    "-1",
    "1e308",
    "1e-320",
    ".nan",
    "NaN",
    "Inf",
    "9223372036854775807",
    "-9223372036854775808",
    "4294967296",
    "65536",
    "0.0000001",
    "null",
    "NA",
    "é",
    "\u{feff}",
    "\"",
    "'",
    "[]",
    "{}",
    "(",
    ")",
    "\n",
    ",",
    "\\",
    "99:99",
    "%",
];

fn mutated(text: &str, random: &mut Pcg64) -> String {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '.' || letter == '_';
    let letters: Vec<char> = text.chars().collect();
    let mut tokens: Vec<String> =
        letters.chunk_by(|&a, &b| is_word(a) && is_word(b)).map(String::from_iter).collect();
    let words: Vec<usize> = (0..tokens.len()).filter(|&index| tokens[index].starts_with(is_word)).collect();
    for _ in 0..random.random_range(1..3) {
        let (anywhere, word) =
            (random.random_range(0..tokens.len()), words[random.random_range(0..words.len())]);
        let nasty = NASTY[random.random_range(0..NASTY.len())].to_owned();
        match random.random_range(0..8) {
            0 => tokens[anywhere] = nasty,
            1 => tokens[anywhere..].iter_mut().take(random.random_range(1..40)).for_each(String::clear),
            2 => tokens[word] = tokens[anywhere].clone(),
            _ => tokens[word] = nasty,
        }
    }
    tokens.concat()
}

#[test]
fn no_mutation_ends_in_a_panic_or_an_error_without_a_remedy() {
    let count = std::env::var("SHOPTUNE_FUZZ").map_or(30, |count| count.parse().unwrap());
    let (folder, mut random) = (Folder::new(), Pcg64::seed_from_u64(count));
    folder.copy_in("tests/samples/.", ".");
    folder.copy_in("tests/stored/v3/job-shop", "plans");
    let mut faults = Vec::new();
    for (name, arguments) in READERS {
        folder.ok(arguments);
        let clean = folder.read(name);
        for text in (0..count).map(|_| mutated(&clean, &mut random)) {
            folder.write(name, &text);
            let ending = folder.run(arguments);
            let explained = matches!(ending.status, Some(1 | 2)) && ending.err.contains("help: ");
            if !(explained || ending.status == Some(0))
                || ending.err.contains("panicked")
                || ending.err.contains("a bug")
            {
                faults.push(format!("{name}:\n{text}\n{}", ending.err));
            }
        }
        folder.write(name, clean);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
