//! The commands that the manual shows, run on the files that it shows.
//!
//! The walk-through has a test of its own in `plant.rs`, and the Python examples are run by pytest.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::support::{Ending, Folder, repository};

/// Every page with commands of shoptune's.
const TESTED_PAGES: [&str; 17] = [
    "README.md",
    "docs/analysis.md",
    "docs/answers.md",
    "docs/cluster.md",
    "docs/exact-models.md",
    "docs/measures.md",
    "docs/formats.md",
    "docs/generating.md",
    "docs/job-shops.md",
    "docs/machine-shop.md",
    "docs/plant.md",
    "docs/programs.md",
    "docs/scheduling.md",
    "docs/serve.md",
    "docs/shop-floor.md",
    "docs/studies.md",
    "docs/walk-through.md",
];

/// What makes the examples quick.
const SHORTER: [(&str, &str); 6] = [
    ("--time 2s", "--work 20000"),
    ("work: 2000000", "work: 5000"),
    ("cpu_ms: 200", "work: 2000"),
    ("max_runs: 5000", "max_runs: 100"),
    ("max_runs: 1000", "max_runs: 40"),
    ("--max-runs 2000", "--max-runs 200"),
];

const SET: &str = "--jobs 12 --machines 2 --factories 2 --count 3";

struct Page(String);

impl Page {
    fn read(path: &str) -> Self {
        let text = fs::read_to_string(repository(path)).unwrap();
        Self(SHORTER.iter().fold(text, |text, (long, short)| text.replace(long, short)))
    }

    fn blocks(&self, language: &str) -> Vec<&str> {
        let fenced = self.0.split("```").skip(1).step_by(2);
        fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
    }

    fn commands(&self) -> Vec<&str> {
        self.blocks("sh")
            .into_iter()
            .flat_map(str::lines)
            .filter(|line| line.starts_with("shoptune "))
            .collect()
    }

    fn run_in(&self, folder: &Folder) {
        assert!(!self.commands().is_empty());
        for command in self.commands() {
            folder.shell(command).with_status(0);
        }
    }
}

fn pages() -> Vec<String> {
    let mut pages = vec!["README.md".to_owned(), "results/README.md".to_owned()];
    for folder in ["docs", "docs/solvers"] {
        let names = fs::read_dir(repository(folder)).unwrap().map(|entry| entry.unwrap().file_name());
        pages.extend(
            names.map(|name| format!("{folder}/{}", name.display())).filter(|it| it.ends_with(".md")),
        );
    }
    pages
}

/// The example plant, with tomorrow's orders as `orders.xlsx`.
fn with_orders() -> Folder {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    fs::rename(folder.path("tomorrow.xlsx"), folder.path("orders.xlsx")).unwrap();
    folder
}

/// Gives solvers that have no budget on the page a small one.
fn run_briefly(page: &Page, folder: &Folder) {
    let brief = page.0.replace("--time auto ", "").replace("--out plan", "--work 20000 --out plan");
    // Nobody is there to answer a draft's questions.
    let brief = brief.replace("init orders.xlsx", "init orders.xlsx --yes");
    Page(brief).run_in(folder);
}

#[test]
fn no_page_has_commands_without_a_test() {
    for page in pages() {
        assert_eq!(Page::read(&page).commands().is_empty(), !TESTED_PAGES.contains(&page.as_str()), "{page}");
    }
}

#[test]
fn every_file_of_the_repository_that_a_page_names_exists() {
    let path =
        regex_lite::Regex::new(r"[ `]((?:benches|configs|crates|examples|schemas|tests|\.ci)/[\w./-]*\w)")
            .unwrap();
    for page in pages() {
        for named in path.captures_iter(&Page::read(&page).0) {
            assert!(repository(&named[1]).exists(), "{page} names {}", &named[1]);
        }
    }
}

/// The tests in `tests/browser` go on from here.
#[test]
fn the_server_prints_the_address_of_its_page_and_ends_at_ctrl_c() {
    let (folder, page) = (Folder::new(), Page::read("docs/serve.md"));
    let mut server = folder.start(&format!("{} --no-open", &page.commands()[0]["shoptune ".len()..]));
    let address = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (host, path) = address.strip_prefix("http://").unwrap().split_once('/').unwrap();
    let (mut connection, mut answer) = (TcpStream::connect(host).unwrap(), String::new());
    write!(connection, "GET /{path} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
    connection.read_to_string(&mut answer).unwrap();
    #[cfg(unix)]
    {
        crate::support::interrupt(&server);
        Ending::of(server).with_status(0);
    }
    #[cfg(windows)]
    {
        server.kill().unwrap();
        server.wait().unwrap();
    }
    assert!(answer.starts_with("HTTP/1.1 200") && answer.contains("<title>shoptune</title>"), "{answer}");
    folder.refuses("serve missing --no-open", &["missing: there is no such folder"]);
}

#[test]
fn every_link_leads_to_a_page_and_a_heading() {
    let link = regex_lite::Regex::new(r"\]\(([\w./-]*)(?:#([\w-]+))?\)").unwrap();
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
    };
    for page in pages() {
        for found in link.captures_iter(&Page::read(&page).0) {
            let here = repository(&page);
            let target = if found[1].is_empty() { here } else { here.parent().unwrap().join(&found[1]) };
            assert!(target.exists(), "{page} links to {}", &found[0]);
            if let Some(wanted) = found.get(2) {
                let text = fs::read_to_string(target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|it| anchor(it) == wanted.as_str()), "{page} links to {}", &found[0]);
            }
        }
    }
}

#[test]
fn the_readme() {
    let (page, folder) = (Page::read("README.md"), with_orders());
    fs::remove_file(folder.path("plant.yaml")).unwrap();
    folder.script("anneal", "echo 1");
    folder.write("instances/a.txt", "");
    folder.write("study.yaml", page.blocks("yaml")[0]);
    run_briefly(&page, &folder);
    assert!(folder.path("plan/orders.schedule.xlsx").exists());
}

#[test]
fn studies() {
    let (page, folder) = (Page::read("docs/studies.md"), Folder::new());
    folder.ok(&format!("generate dabfsp-makespan {SET} --products 4 --seed 1 --out sets/train"));
    folder.ok(&format!("generate dabfsp-makespan {SET} --products 4 --seed 2 --out sets/test"));
    let study = page.blocks("yaml")[0];
    folder.write("study.yaml", study);
    folder.write("wider.yaml", study.replace("[10, ", "[5, 10, "));
    page.run_in(&folder);
    assert!(folder.path("b/best.yaml").exists());
}

#[test]
fn programs() {
    let (page, folder) = (Page::read("docs/programs.md"), Folder::new());
    folder.script("anneal", "echo \"$*\" >> calls\necho 1");
    folder.write("instances/a.txt", "a");
    folder.write("unseen/b.txt", "b");
    folder.write("study.yaml", page.blocks("yaml")[0]);
    folder.write("parameters.txt", "heat \"--heat \" r (0, 1)\n");
    folder.write(
        "scenario.txt",
        "targetRunner = \"./anneal\"\ntrainInstancesDir = \"instances\"\nmaxExperiments = 40\n",
    );
    page.run_in(&folder);
    assert!(folder.read("calls").contains("--move insert"));
}

#[test]
fn measures() {
    let (page, folder) = (Page::read("docs/measures.md"), Folder::new());
    folder.script("pack", r#"echo "{\"size\": $((9000 / (20 + $3))), \"memory\": $((2 * $3))}""#);
    folder.write("files/a.txt", "a");
    folder.write("unseen/b.txt", "b");
    folder
        .write("front.yaml", page.blocks("yaml")[0].replace("objective: size", "objective: [size, memory]"));
    page.run_in(&folder);
    assert!(folder.read("small.yaml").contains("level"));
}

#[test]
fn comparing_and_analysing() {
    let (page, folder) = (Page::read("docs/analysis.md"), Folder::new());
    folder.ok(&format!("generate dupmsp {SET} --out sets/test"));
    folder.write("runs/study/best.yaml", "solver: hha\nparameters: {tries: 2}\n");
    folder.write("comparison.yaml", page.blocks("yaml")[0]);
    let rows = (0..12).map(|row| format!("{},{},{},{}\n", row % 2, row / 2 % 2, row / 4, row * row % 7));
    folder.write("results.csv", format!("heat,method,instance,cost\n{}", rows.collect::<String>()));
    page.run_in(&folder);
    assert!(folder.path("compared/report.html").exists() && folder.path("analysis/report.html").exists());
}

/// `slurm.rs` runs such studies on a real Slurm.
#[test]
fn the_cluster_commands_can_be_planned() {
    let (page, folder) = (Page::read("docs/cluster.md"), Folder::with_instances());
    for command in page.commands() {
        folder.shell(&format!("{command} --dry-run")).with_status(0);
    }
}

#[test]
fn instances_and_schedules() {
    let page = Page::read("docs/formats.md");
    for instance in page.blocks("yaml") {
        let folder = Folder::new();
        folder.write("shop.yaml", instance);
        page.run_in(&folder);
    }
}

#[test]
fn exact_models() {
    let folder = Folder::new();
    folder.copy_in("tests/samples/assembly.json", "shop.json");
    Page::read("docs/exact-models.md").run_in(&folder);
    assert!(folder.read("model.lp").contains("Subject To"));
}

#[test]
fn generated_instances() {
    let folder = with_orders();
    Page::read("docs/generating.md").run_in(&folder);
    assert!(folder.path("classic/n20-m15-f1-01.json").exists() && folder.path("sets/test").exists());
}

#[test]
fn scheduling_a_plant() {
    let (page, folder) = (Page::read("docs/scheduling.md"), Folder::new());
    folder.write("works.yaml", page.blocks("yaml")[0]);
    page.run_in(&folder);
    assert!(folder.path("noon/works.schedule.json").exists());
}

#[test]
fn job_shops() {
    let page = Page::read("docs/job-shops.md");
    for instance in page.blocks("yaml").into_iter().filter(|block| block.starts_with("problem:")) {
        let folder = Folder::new();
        folder.write("gears.yaml", instance);
        run_briefly(&Page(page.0.replace("--out later", "--work 9999 --out later")), &folder);
    }
}

#[test]
fn tables_of_orders() {
    let folder = with_orders();
    fs::rename(folder.path("plant.yaml"), folder.path("orders/plant.yaml")).unwrap();
    fs::rename(folder.path("changeovers.csv"), folder.path("orders/changeovers.csv")).unwrap();
    run_briefly(&Page::read("docs/plant.md"), &folder);
    assert!(folder.path("sets/test").exists());
}

#[test]
fn the_shop_floor() {
    run_briefly(&Page::read("docs/shop-floor.md"), &with_orders());
}

#[test]
fn a_planners_questions() {
    let folder = Folder::new();
    folder.copy_in("examples/plant/.", ".");
    Page::read("docs/answers.md").run_in(&folder);
    assert!(folder.path("plan/tomorrow.load.svg").exists() && folder.path("promised").exists());
}

#[test]
fn the_machine_shop() {
    let (page, folder) = (Page::read("docs/machine-shop.md"), Folder::new());
    folder.copy_in("examples/machine-shop/.", ".");
    for command in page.blocks("sh").into_iter().flat_map(str::lines) {
        if command.starts_with("shoptune tune") {
            // On a busy machine, a short wall time would end before the verdict.
            let study = folder.read("study.yaml");
            let limit = study.lines().find(|line| line.starts_with("max_time")).unwrap();
            folder.edit("study.yaml", limit, "max_runs: 100");
            folder.edit("study.yaml", "test_repeats: 10", "test_repeats: 1");
        }
        folder.shell(&command.replace("200ms", "5ms").replace("--time auto", "--time 5ms")).with_status(0);
    }
    let schedule = folder.read("plan/tomorrow.schedule.csv");
    let expected = ["Finish turning", "Operators", "Lathe 3", "2027-03-22 06:00"];
    assert!(expected.iter().all(|text| schedule.contains(text)), "{schedule}");
    assert!(page.blocks("yaml").iter().all(|block| folder.read("complete.yaml").contains(block)));
}
